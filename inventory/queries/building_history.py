"""Lists the surveys and repairs of some buildings, for a page's timeline."""

from __future__ import annotations

from collections.abc import Collection

from sqlalchemy import Connection, select

from inventory.model import schema
from inventory.queries.lists import Row
from inventory.store import one_of


def happenings(db: Connection, buildings: Collection[str]) -> list[Row]:
    """Newest first. Each has its `building`, `date` and `author`, and the `state` in which that day left it.

    A survey, in its last `revision`, has its `body`. A repair has its `description`, `members` and `parts`.
    """
    appraisals, sets = schema.appraisals.c, schema.change_sets
    query = select(*appraisals["building", "date", *schema.BUILDING_STATE]).where(appraisals.retired_in.is_(None))
    states = {
        (row["building"], row["date"]): row
        for row in db.execute(query.where(one_of(db, appraisals.building, buildings))).mappings()
    }
    found = {}
    for table in (schema.surveys, schema.repairs):
        recorded = select(table, sets.c.author).join(sets, sets.c.id == table.c.created_in)
        for row in db.execute(recorded.where(one_of(db, table.c.building, buildings)).order_by(table.c.id)).mappings():
            day = (row["building"], row["date"])
            found[day if table is schema.surveys else row["id"]] = {**row, "state": states.get(day)}
    return sorted(found.values(), key=lambda each: (each["date"], each["created_in"]), reverse=True)
