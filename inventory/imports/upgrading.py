"""Gives the sites of an older catalogue what importing them today would: the register's facts, zoning and risk."""

from __future__ import annotations

from typing import Any

import pandas as pd
from sqlalchemy import Connection, select

from inventory.change_set import batches
from inventory.derived.risk import STATE
from inventory.derived.state import worked_out
from inventory.imports.register import kept_facts
from inventory.model import schema
from inventory.store import store_of

_STATED = ("id", "code", "name", "level", "category", "site_class", "lon", "lat", "region", "extra")


def rework(db: Connection) -> None:
    """Each row is written once, and outside history: no user changed anything."""
    table = schema.sites.c
    for ids in batches(db.scalars(select(table.id).order_by(table.id)).all(), 50_000):
        rows = db.execute(select(*table[*_STATED, *STATE]).where(table.id.between(ids[0], ids[-1])))
        sites = pd.DataFrame(rows.all(), columns=list(rows.keys()), dtype=object)
        facts = kept_facts(sites["extra"].tolist())
        values: dict[str, Any] = {**facts, **worked_out(db, sites.assign(**facts)), "id": sites["id"]}
        store_of(db).update(db, schema.sites, pd.DataFrame(values).dropna(axis=1, how="all"))
