"""Gives the sites of an older catalogue what importing them today would: the register's facts, zoning and risk."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import pandas as pd
from sqlalchemy import Connection, select

from grading.text import Text
from inventory.change_set import batches
from inventory.derived.risk import STATE
from inventory.derived.state import worked_out
from inventory.imports.register import kept_facts
from inventory.model import schema
from inventory.store import store_of

_STATED = ("id", "code", "name", "level", "category", "site_class", "lon", "lat", "region", "extra")
_UNREAD = Text(
    "Cells of the kept column {header} that were not understood, and stay as written: {n:,}.",
    "保留列“{header}”中有 {n} 个单元格未能解读，仍按原样保留。",
)


def rework(db: Connection, tell: Callable[[Text], None]) -> None:
    """Each row is written once, and outside history: no user changed anything."""
    table = schema.sites.c
    unread: Counter[str] = Counter()
    for ids in batches(db.scalars(select(table.id).order_by(table.id)).all(), 50_000):
        rows = db.execute(select(*table[*_STATED, *STATE]).where(table.id.between(ids[0], ids[-1])))
        sites = pd.DataFrame(rows.all(), columns=list(rows.keys()), dtype=object)
        facts, more = kept_facts(sites["extra"].tolist())
        unread += more
        values: dict[str, Any] = {**facts, **worked_out(db, sites.assign(**facts)), "id": sites["id"]}
        store_of(db).update(db, schema.sites, pd.DataFrame(values).dropna(axis=1, how="all"))
    for header, count in unread.items():
        tell(_UNREAD.format(header=header, n=count))
