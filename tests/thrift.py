"""Shares between tests what a real process works out once, but each test's own store would work out again."""

from functools import cache

import typer.main
from sqlalchemy import Engine, event
from werkzeug.routing import Rule

from inventory.model import regions
from inventory.model.terms import Division


class _Statements(dict):
    """SQLAlchemy's compiled statements, by the kind of database and not by each engine's own dialect."""

    def get(self, key):
        return super().get((type(key[0]), *key[1:]))

    def __setitem__(self, key, compiled):
        super().__setitem__((type(key[0]), *key[1:]), compiled)


def share_compiled_statements():
    statements = _Statements()
    event.listen(Engine, "engine_connect", lambda db: db.execution_options(compiled_cache=statements))


def share_the_command_line():
    """Typer builds every command anew for each run."""
    typer.main.get_command = cache(typer.main.get_command)


def compile_routes_when_used():
    """Werkzeug compiles two functions for each route of each application, and a test links to few of them."""
    compile_builder = Rule._compile_builder

    def when_used(rule, append_unknown=True):
        builder = cache(lambda: compile_builder(rule, append_unknown))
        return lambda *arguments, **values: builder()(*arguments, **values)

    Rule._compile_builder = when_used


def share_unchanged_regions():
    """Catalogues whose regions are still those that they were born with get one gazetteer, and so one atlas."""
    read, shared = regions.Gazetteer, {}

    def gazetteer_of(db):
        # One outline tells the simplified boundaries from the exact ones.
        outline = "SELECT geom FROM regions ORDER BY id LIMIT 1"
        changed, *key = db.exec_driver_sql(f"SELECT max(changed_in), sum(id), ({outline}) FROM regions").one()
        if changed != 0:
            return read(db)
        if (key := tuple(key)) not in shared:
            found = read(db)
            # Read now, or a test that goes on to redraw a region could leave its outline to the others.
            for division in Division:
                found.shapes(db, division)
            shared[key] = found
        return shared[key]

    regions.Gazetteer = gazetteer_of
