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
from inventory.model.columns import REGISTER
from inventory.store import store_of
from inventory.store.columns import to_json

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
    _complete_history(db)
    for header, count in unread.items():
        tell(_UNREAD.format(header=header, n=count))


def _complete_history(db: Connection) -> None:
    """Give the logged versions of sites the facts of their kept columns too, so that an undo brings both back."""
    log = schema.changes.c
    query = select(log.id).where(log.table_name == schema.sites.name, log.before.is_not(None)).order_by(log.id)
    for ids in batches(db.scalars(query).all()):
        rows = db.execute(query.add_columns(log.before, log.after).where(log.id.between(ids[0], ids[-1])))
        entries, completed = [row for row in rows if "extra" in row.before], []
        befores = _facts([row.before for row in entries])
        for row, was, now in zip(entries, befores, _facts([row.after or {} for row in entries]), strict=True):
            if names := [name for name in was if was[name] != now[name]]:
                before = {name: was[name] for name in names} | row.before
                after = row.after and {name: now[name] for name in names} | row.after
                completed.append({"id": row.id, "before": to_json(before), "after": to_json(after)})
        store_of(db).update(db, schema.changes, pd.DataFrame(completed, dtype=object))


def _facts(versions: list[dict[str, Any]]) -> list[dict[str, Any]]:
    facts = {name: values.tolist() for name, values in kept_facts([each.get("extra") for each in versions])[0].items()}
    blank = dict.fromkeys(each.name for each in REGISTER)
    return [blank | {name: values[row] for name, values in facts.items()} for row in range(len(versions))]
