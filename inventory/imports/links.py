"""Finds the site that a cell refers to, by its code or its name, present or former."""

from __future__ import annotations

from collections import defaultdict

import pandas as pd
from sqlalchemy import select

from inventory.access.region_limit import reached
from inventory.change_set import ChangeSet
from inventory.files import cells, parse_column
from inventory.files.cells import refused
from inventory.files.columns import Causes
from inventory.model import schema
from inventory.model.aliases import current_codes
from inventory.store import one_of


def site_codes(change: ChangeSet, column: pd.Series) -> tuple[pd.Series, Causes]:
    """The code of each cell's site, and why the others have none."""
    db, table, ours = change.db, schema.sites.c, reached(schema.sites, change.within)
    column = column.fillna("")
    given = set(parse_column(column, cells.code)[0].dropna())
    former = current_codes(db, given)
    codes = set(db.scalars(select(table.code).where(ours, one_of(db, table.code, {*given, *former.values()}))))
    named = defaultdict(list)
    if given - codes:
        for code, name in db.execute(select(table.code, table.name).where(ours, one_of(db, table.name, set(column)))):
            named[name].append(code)
        aliases = schema.aliases.c
        called = select(aliases.site, aliases.name).where(one_of(db, aliases.name, set(column) - named.keys()))
        for code, name in db.execute(called.where(reached(schema.aliases, change.within)).distinct()):
            named[name].append(code)

    def site(cell: str) -> str | None:
        if (code := cells.code(cell)) is None or (code := former.get(code, code)) in codes:
            return code
        if not named[cell]:
            raise refused(
                cell,
                "no site has the code or name {cell}; import the site first, or in the same command",
                "没有编号或名称为{cell}的文物点，请先导入该文物点，或与本文件一同导入",
            )
        if len(named[cell]) > 1:
            raise refused(
                cell,
                "several sites are called {cell}; give the code, such as {codes}",
                "有多处文物点名为{cell}，请改填编号，如 {codes}",
                codes=", ".join(sorted(named[cell])[:3]),
            )
        return str(named[cell][0])

    return parse_column(column, site)
