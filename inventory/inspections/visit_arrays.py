"""Holds the site, day and inspector of every inspection as arrays in memory. After a change, only its own are read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, Connection, String, cast, select, true

from inventory.change_set.cache import Kept
from inventory.model import schema
from inventory.store import one_of

_TYPES: dict[str, Any] = {"id": np.int32, "site": np.int32, "date": "M8[D]", "inspector": np.int32}


@dataclass(frozen=True)
class Visits:
    """Callers must not alter them."""

    arrays: dict[str, Any]
    """In no order: `id`, the id of the `site`, `date`, and the `inspector`'s place in `inspectors`."""
    inspectors: dict[str, int]
    """Nobody, `""`, is first."""


def _read(db: Connection, where: ColumnElement[bool], old: Visits | None = None) -> Visits:
    table = schema.inspections.c
    query = select(table.id, schema.sites.c.id, cast(table.date, String), table.inspector).where(where)
    names = dict(old.inspectors) if old else {"": 0}
    parts = [old.arrays if old else {name: np.array([], kind) for name, kind in _TYPES.items()}]
    result = db.execute(query.join_from(schema.inspections, schema.sites), execution_options={"yield_per": 20_000})
    for rows in result.partitions():
        ids, sites, dates, inspectors = zip(*rows, strict=True)
        places, found = pd.factorize(np.array(inspectors, dtype=object))
        numbers = np.array([*(names.setdefault(name, len(names)) for name in found), 0])
        columns = zip(_TYPES.items(), (ids, sites, dates, numbers[places]), strict=True)
        parts.append({name: np.array(values, kind) for (name, kind), values in columns})
    return Visits({name: np.concatenate([part[name] for part in parts]) for name in _TYPES}, names)


def _updated(db: Connection, old: Visits, since: int) -> Visits:
    table, log = schema.inspections.c, schema.changes.c
    last = int(old.arrays["id"].max(initial=0))
    rewritten = select(log.row_id).where(log.change_set > since, log.table_name == "inspections", log.row_id <= last)
    if ids := db.scalars(rewritten).all():
        stay = ~np.isin(old.arrays["id"], ids)
        kept = Visits({name: values[stay] for name, values in old.arrays.items()}, old.inspectors)
        old = _read(db, one_of(db, table.id, ids), kept)
    return _read(db, table.id > last, old)


visits = Kept(lambda db: _read(db, true()), _updated)
