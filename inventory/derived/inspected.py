"""Finds what inspections say of the risk of sites: their open dangers, and the conditions that were seen."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterator

from sqlalchemy import Connection, select, true

from grading.risk import Evidence, OpenDanger, Seen, When
from grading.terms import Basis, Condition, Severity
from grading.text import Text
from inventory.derived.danger_states import states_on
from inventory.model import schema
from inventory.model.inspection_terms import BAD_CONDITIONS, DangerKind
from inventory.store import one_of

Witnessed = Iterator[tuple[str, Evidence]]

_LONGEST = 60


def open_dangers(db: Connection, sites: Collection[str] | None, as_of: dt.date | None) -> Witnessed:
    """Among sites of one risk, one with more open dangers comes first."""
    table, steps = schema.dangers.c, schema.danger_steps.c
    chosen = true() if sites is None else one_of(db, table.site, sites)
    chosen &= table.found_on <= (as_of or dt.date.max)
    chosen &= table.checked_on.is_(None) | (table.checked_on > (as_of or dt.date.max))
    rows = db.execute(select(*table["site", "code", "kind", "description", "severity", "found_on"]).where(chosen)).all()
    moved = select(steps.danger).where(steps.date > (as_of or dt.date.max)).correlate(None)
    then = states_on(db, chosen & table.code.in_(moved), as_of) if as_of else {}
    counts: dict[str, int] = {}
    for row in rows:
        counts[row.site] = counts.get(row.site, 0) + 1
    for row in rows:
        severity, words = Severity(then[row.code]["severity"] if row.code in then else row.severity), row.description
        words = words and words[:_LONGEST] + "…" * (len(words) > _LONGEST)
        what = Text(words, words) if words else DangerKind(row.kind).label
        yield row.site, OpenDanger(severity, row.found_on, what, 1 - 1 / counts[row.site])


def conditions(db: Connection, sites: Collection[str] | None, as_of: dt.date | None) -> Witnessed:
    """The last time that each was seen. A warden's good word counts for nothing, and is not read."""
    table = schema.inspections.c
    telling = table.condition.in_(BAD_CONDITIONS) | (table.by_surveyor & table.condition.is_not(None))
    query = select(*table["site", "condition", "by_surveyor", "date", "created_in"])
    query = query.where(
        telling, table.date <= (as_of or dt.date.max), true() if sites is None else one_of(db, table.site, sites)
    )
    latest = {row[:3]: When(*row[3:]) for row in db.execute(query.order_by(table.date, table.id))}
    for (site, condition, by_surveyor), when in latest.items():
        yield site, Seen(Condition(condition), when, Basis.INSPECTION, by_warden=not by_surveyor)
