"""Works out the risks of a past day, for the sites whose evidence has changed since."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, func, select

from inventory.change_set import batches
from inventory.change_set.cache import remembered
from inventory.change_set.tracked_writes import decoded
from inventory.derived.risk import FACTS, STATE, WITNESSES, edits, rated
from inventory.derived.state import past_site_states
from inventory.model import schema
from inventory.store import one_of

Row = dict[str, Any]

_REGISTERED = ("condition", "condition_on", "danger", "lost", "lost_on")


def past_risks(db: Connection, as_of: dt.date) -> dict[str, Row]:
    """By code, the `id`, the columns `schema.RISK` and the register's `condition`, `danger` and `lost` of that day."""
    return remembered(db, ("risks", as_of), lambda: _read(db, as_of))


def facts_of(db: Connection, codes: Collection[str], as_of: dt.date | None) -> list[Row]:
    """What the risks of these sites follow from, with their `id`. On a past day, later edits are taken back."""
    table = schema.sites
    query = select(*table.c["id", *FACTS])
    if as_of:
        states = past_site_states(as_of, lambda site: one_of(db, site, codes))
        columns = (states.c[name] if name in STATE else table.c[name] for name in FACTS)
        query = select(table.c.id, *columns).outerjoin(states, states.c.site == table.c.code)
    sites = {row["code"]: dict(row) for row in db.execute(query.where(one_of(db, table.c.code, codes))).mappings()}
    if as_of:
        for code, when, before, _ in reversed(list(edits(db, one_of(db, schema.changes.c.site, codes)))):
            if when.day > as_of and code in sites:
                _take_back(
                    sites[code], decoded(table, {name: before[name] for name in _REGISTERED if name in before}), as_of
                )
    return list(sites.values())


def _take_back(site: Row, before: Row, as_of: dt.date) -> None:
    """What was recorded later of an earlier day is no news of later, and stays."""
    for day, names in (("condition_on", ("condition", "danger")), ("lost_on", ("lost",))):
        if day not in before or not site[day] or site[day] > as_of:
            site |= {name: before[name] for name in (day, *names) if name in before}


def _read(db: Connection, as_of: dt.date) -> dict[str, Row]:
    import pandas as pd

    sites, log, sets = schema.sites.c, schema.changes.c, schema.change_sets.c
    codes = set(
        db.scalars(select(sites.code).where(sites.tier.is_not(None) | sites.lost | (sites.condition_on > as_of)))
    )
    since = select(func.min(sets.id)).where(sets.at >= as_of.isoformat()).scalar_subquery()
    codes.update(code for code, _, was, _ in edits(db, log.change_set >= since) if was.keys() & set(_REGISTERED))
    codes.update(code for witness in WITNESSES for day in (as_of, None) for code, _ in witness(db, None, day))
    found = {}
    for part in batches(sorted(codes)):
        frame = pd.DataFrame(facts := facts_of(db, part, as_of), columns=["id", *FACTS], dtype=object)
        risks = rated(db, frame, as_of).astype(object)
        for site, risk in zip(facts, risks.where(risks.notna(), None).to_dict("records"), strict=True):
            was_seen = not site["condition_on"] or site["condition_on"] <= as_of
            condition = risk["inspected_condition"] or (site["condition"] if was_seen else None)
            then = {"id": site["id"], "condition": condition, "danger": site["danger"], "lost": risk["risk"] is None}
            found[site["code"]] = risk | then
    return found
