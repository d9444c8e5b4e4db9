"""Holds every state of every building as arrays in memory. After a change, only the new states are read."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
from sqlalchemy import Connection, select

from inventory.change_set.cache import Kept
from inventory.model import schema
from inventory.queries.site_arrays import Arrays, as_arrays

COMPARED = ("tier", "grade", "verdict", "damage", "members_d", "members_c")

_COUNTS = ("id", "tier", "members_c", "members_d")
_DATES = ("date", "surveyed_on", "unrepaired_since", "provisional_since", "crosses_on")
_FLAGS = ("complete", "unverified")
_CHOICES = ("grade", "verdict", "damage")
_FOR_EVER = np.datetime64("9999-12-31") + 1


def _updated(db: Connection, old: Arrays, since: int) -> Arrays:
    table, log = schema.appraisals.c, schema.changes.c
    retired = db.scalars(select(table.id).where(table.retired_in > since)).all()
    deletions = select(log.row_id).where(log.change_set > since, log.table_name == "buildings", log.after.is_(None))
    new = _read(db, since)
    gone = np.isin(old["id"], [*retired, *new["id"].tolist()]) | np.isin(old["building"], db.scalars(deletions).all())
    return _linked({name: np.concatenate([old[name][~gone], values]) for name, values in new.items()})


def _read(db: Connection, since: int) -> Arrays:
    table = schema.appraisals.c
    columns = table[*_COUNTS, *_DATES, *_FLAGS, *_CHOICES, "settlement_mm"]
    query = select(*columns, schema.buildings.c.id.label("building")).join_from(schema.appraisals, schema.buildings)
    types = dict.fromkeys((*_COUNTS, "building"), pa.int32()) | dict.fromkeys(_DATES, pa.date32())
    types |= dict.fromkeys(_FLAGS, pa.bool_()) | {"settlement_mm": pa.float64()}
    arrays = as_arrays(db, query.where(table.retired_in.is_(None), table.made_in > since), types)
    return arrays | {"tier": arrays["tier"] + 1} | {name: arrays[name].astype(bool) for name in _FLAGS}


def _linked(arrays: Arrays) -> Arrays:
    order = np.argsort((arrays["building"].astype(np.int64) << 32) + arrays["date"].astype(np.int64), kind="stable")
    arrays = {name: values[order] for name, values in arrays.items()}
    first: Any = np.diff(arrays["building"], prepend=-1) != 0
    changed = np.logical_or.reduce([first, *(arrays[name] != np.roll(arrays[name], 1) for name in COMPARED)])
    return arrays | {
        "first": first,
        "until": np.where(np.roll(first, -1), _FOR_EVER, np.roll(arrays["date"], -1)),
        "changed_on": arrays["date"][changed][changed.cumsum() - 1],
    }


state_arrays = Kept(lambda db: _linked(_read(db, -1)), _updated)
"""The appraisals that are not retired, by building and then date. Callers must not alter them.

`building` is its id, `first` marks its first state, `until` is the day of its next, and `changed_on` the last day on
which one of the `COMPARED` changed. A grade or a verdict is its place in `labels.CHOICES`, or −1.
"""
