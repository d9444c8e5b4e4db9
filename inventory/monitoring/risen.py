"""Finds the sites whose risk is higher at the end of a period than at its start."""

from __future__ import annotations

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, func, select

from grading.terms import Risk
from inventory.change_set import batches
from inventory.derived.risk import FACTS, edits, rated
from inventory.inspections.sites import member_of
from inventory.model import schema
from inventory.model.inspection_terms import BAD_CONDITIONS, DangerStep
from inventory.queries import Picked, Selection, pick, remembered
from inventory.queries.past_risks import facts_of

_PLACES = {risk.value: place for place, risk in enumerate(Risk)}
_KNOWN = _PLACES[Risk.UNKNOWN]
"""The risks before it are known to be bad. Going from low to unknown is no rise."""


def risen(db: Connection, selection: Selection, since: dt.date) -> Picked:
    """Each has its place in `Risk` at the end of the day `since`, as `risk_before`."""
    sites = pick(db, selection)
    ids, before = remembered(db, ("risks before", since, selection.as_of), lambda: _before(db, since, selection.as_of))
    sites = sites.where(member_of(sites["id"], ids))
    then = before[np.searchsorted(ids, sites["id"])]
    arrays = {name: sites[name] for name in sites.arrays} | {"risk_before": then}
    return Picked(arrays).where(sites["risk"] < np.minimum(then, _KNOWN))


def _before(db: Connection, since: dt.date, until: dt.date | None) -> tuple[Any, Any]:
    """The ids and former risks of the sites of which there was news in the period. No other is assessed."""
    days = since + dt.timedelta(days=1), until or dt.date.max
    steps, visits, states = schema.danger_steps.c, schema.inspections.c, schema.appraisals.c
    sites, sets = schema.sites.c, schema.change_sets.c
    news = [
        select(steps.site).where(steps.date.between(*days), steps.step != DangerStep.CHECKED.value),
        select(visits.site).where(visits.date.between(*days), visits.condition.in_(BAD_CONDITIONS)),
        select(schema.buildings.c.site).join(schema.appraisals).where(states.date.between(*days)),
        select(sites.code).where(sites.tier.is_not(None), sites.pass_until.between(since, until or dt.date.today())),
    ]
    codes = {code for query in news for code in db.scalars(query)}
    first = select(func.min(sets.id)).where(sets.at >= since.isoformat()).scalar_subquery()
    edited = edits(db, schema.changes.c.change_set >= first)
    codes.update(code for code, _, was, _ in edited if was.keys() & {"condition", "danger"})
    found: dict[int, int] = {}
    for part in batches(sorted(codes)):
        facts = pd.DataFrame(facts_of(db, part, since), columns=["id", *FACTS], dtype=object)
        found |= zip(
            facts["id"], (_PLACES.get(risk, 0) for risk in rated(db, facts, since)["risk"].tolist()), strict=True
        )
    return np.array(sorted(found), np.int32), np.array([found[each] for each in sorted(found)], np.int8)
