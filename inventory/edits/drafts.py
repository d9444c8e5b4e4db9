"""Keeps what a surveyor has typed and not yet submitted. A draft is its author's alone, and counts for nothing."""

from __future__ import annotations

import datetime as dt
from typing import Any

from sqlalchemy import ColumnElement, Connection, select

from inventory.access.region_limit import reached
from inventory.change_set import ChangeSet
from inventory.model import schema
from inventory.queries import Row


def keep(change: ChangeSet, building: str, corrects: dt.date | None, person: str, body: dict[str, Any]) -> None:
    """A person has one draft of a new survey of a building, and one of each correction. It need not be valid."""
    if old := change.db.scalar(select(schema.drafts.c.id).where(_own(building, corrects, person))):
        change.update(schema.drafts, {old: {"body": body}})
    else:
        change.insert(schema.drafts, [{"building": building, "date": corrects, "person": person, "body": body}])


def drop(change: ChangeSet, building: str, corrects: dt.date | None, person: str) -> None:
    change.delete(schema.drafts, _own(building, corrects, person))


def draft_of(db: Connection, building: str, corrects: dt.date | None, person: str) -> Any:
    return db.scalar(select(schema.drafts.c.body).where(_own(building, corrects, person)))


def drafts_of(db: Connection, person: str, within: str | None) -> list[Row]:
    """The last saved first. Each has the `date` of the survey that it corrects, and when it was saved (`at`)."""
    table, sets, named = schema.drafts, schema.change_sets, schema.buildings
    query = (
        select(*table.c["building", "date"], sets.c.at)
        .add_columns(named.c.name.label("building_name"), schema.sites.c.name.label("site_name"))
        .join_from(table, sets, sets.c.id == table.c.changed_in)
        .join(named, named.c.code == table.c.building)
        .join(schema.sites, schema.sites.c.code == named.c.site)
        .where(table.c.person == person, reached(table, within))
    )
    return [dict(row) for row in db.execute(query.order_by(table.c.changed_in.desc())).mappings()]


def _own(building: str, corrects: dt.date | None, person: str) -> ColumnElement[bool]:
    table = schema.drafts.c
    return (table.building == building) & (table.person == person) & (table.date == corrects)
