"""A script that upgrades catalogues and dies by SIGKILL in each. Its arguments are pairs: a moment and a location."""

import os
import signal
import sqlite3
import sys
from importlib import import_module

from sqlalchemy import Engine, event

from inventory.model.open_and_upgrade import open_store


def upgrade_until(moment, location):
    """The moment is the start of a statement, `COMMIT`, or anything else for when it is done and still open."""

    def before_statement(db, cursor, statement, *_):
        if isinstance(cursor, sqlite3.Cursor) and statement.startswith("ALTER"):
            cursor.execute("PRAGMA cache_size = 1")  # so that pages reach the disk early, as those of a large one do
        if statement.startswith(moment):
            die()

    event.listen(Engine, "before_cursor_execute", before_statement)
    event.listen(Engine, "commit", lambda _: moment == "COMMIT" and die())
    _still_open = open_store(location)
    die()


def die():
    os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    # Imported once, and not by each process.
    for module in ("alembic.command", "inventory.store.postgis"):
        import_module(module)
    for moment, location in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        if os.fork() == 0:
            upgrade_until(moment, location)
        assert os.waitstatus_to_exitcode(os.wait()[1]) == -signal.SIGKILL
