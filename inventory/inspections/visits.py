"""Lists patrols and quick inspections."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, select

from grading.terms import Condition
from grading.text import Text
from inventory.change_set import batches
from inventory.inspections.sites import OF_SITE, first, member_of, rows_by_id
from inventory.inspections.visit_arrays import visits
from inventory.model import schema
from inventory.model.inspection_terms import DangerKind, Harm, InspectionKind
from inventory.queries import Page, Row, Selection, pick
from inventory.store import one_of

_STATED = ("date", "kind", "inspector", "condition", "by_surveyor", "checklist", "notes", "event", "damage")
_PHONE = ("phone_lon", "phone_lat", "phone_accuracy_m")


def inspections(
    db: Connection, selection: Selection, since: dt.date | None = None, *, limit: int | None = None, offset: int = 0
) -> Page:
    """The latest first, from the day `since` on."""
    arrays = visits(db).arrays
    chosen = member_of(arrays["site"], pick(db, selection)["id"])
    chosen &= arrays["date"] >= np.datetime64(since or dt.date.min)
    chosen &= arrays["date"] <= np.datetime64(selection.as_of or dt.date.max)
    ids = arrays["id"][chosen]
    keys = -((arrays["date"][chosen].astype(np.int64) << 32) + ids)
    return Page(
        (row for part in batches(ids[first(keys, limit, offset)], 2000) for row in _described(db, part)), len(ids)
    )


def inspections_of(db: Connection, where: ColumnElement[bool], limit: int | None = None) -> list[Row]:
    """A few, such as one site's, the latest first."""
    table = schema.inspections.c
    ids = db.scalars(select(table.id).where(where).order_by(table.date.desc(), table.id.desc()).limit(limit))
    return _described(db, np.array(ids.all()))


def _described(db: Connection, ids: Any) -> list[Row]:
    """Each with the codes of the `dangers` that it saw, and those in words as its `findings`."""
    table, steps = schema.inspections.c, schema.danger_steps.c
    query = select(*OF_SITE, *table[*_STATED, *_PHONE, "extra", "uuid"]).join_from(schema.inspections, schema.sites)
    rows = rows_by_id(db, query, table.id, ids)
    seen: defaultdict[str, dict[str, Text]] = defaultdict(dict)
    sightings = select(*steps["inspection", "danger", "note"], schema.dangers.c.kind)
    sightings = sightings.join_from(schema.danger_steps, schema.dangers).order_by(steps.id)
    for each in db.execute(sightings.where(one_of(db, steps.site, {row["site"] for row in rows}))):
        seen[each.inspection][each.danger] = Text(each.note, each.note) if each.note else DangerKind(each.kind).label
    for row in rows:
        for name, kind in (("kind", InspectionKind), ("condition", Condition), ("damage", Harm)):
            row[name] = row[name] and kind(row[name])
        row.update(dangers=list(seen[row["uuid"]]), findings=list(seen[row["uuid"]].values()))
    return rows
