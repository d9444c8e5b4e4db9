"""Gathers what the catalogue knows of the buildings that a workbook is for."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection
from itertools import count

from sqlalchemy import Connection, select

from grading.errors import GujiError
from grading.survey import BuildingFacts, SiteFacts, Survey
from grading.text import Text, joined
from grading.validation import validate
from inventory.derived.timeline import Timeline, timelines
from inventory.model import schema
from inventory.store import one_of

_NO_BUILDING = Text("There is no building {codes}.", "没有编号为 {codes} 的建筑。")
_NO_SITE = Text("There is no site {codes}.", "没有编号为 {codes} 的文物点。")
_NO_SURVEY = Text("None of these buildings was surveyed on {date}.", "所选建筑在 {date} 均没有勘查记录。")


def prefilled(db: Connection, buildings: Collection[str] = (), sites: Collection[str] = ()) -> list[Survey]:
    """The standing readings of the buildings, and of every building of the sites, in the order given.

    A site that has no building gets one with a free code. What was never surveyed has no date.
    """
    table = schema.sites.c
    query = select(*table[*SiteFacts.model_fields]).where(one_of(db, table.code, sites))
    facts = {row["code"]: validate(SiteFacts, row) for row in map(dict, db.execute(query).mappings())}
    if unknown := [code for code in sites if code not in facts]:
        raise GujiError(_NO_SITE.format(codes=joined(unknown)))
    theirs: dict[str, list[str]] = {site: [] for site in sites}
    table = schema.buildings.c
    for site, code in db.execute(
        select(table.site, table.code).where(one_of(db, table.site, sites)).order_by(table.code)
    ):
        theirs[site].append(code)
    found = timelines(db, {*buildings, *(code for codes in theirs.values() for code in codes)})
    if unknown := [code for code in buildings if code not in found]:
        raise GujiError(_NO_BUILDING.format(codes=joined(unknown)))
    for site, codes in theirs.items():
        if not codes:
            codes.append(_free_code(db, site))
            found[codes[0]] = Timeline(facts[site], BuildingFacts(code=codes[0]))
    wanted = dict.fromkeys([*buildings, *(code for codes in theirs.values() for code in codes)])
    return [_standing(found[code]) for code in wanted]


def recorded(db: Connection, buildings: Collection[str], date: dt.date) -> list[Survey]:
    """The surveys of one day as they were last revised, to be corrected."""
    if surveys := [each.surveys[date].survey for each in timelines(db, buildings).values() if date in each.surveys]:
        return surveys
    raise GujiError(_NO_SURVEY.format(date=date))


def _free_code(db: Connection, site: str) -> str:
    codes = (f"{site[:96]}-{number:02}" for number in count(1))
    column = schema.buildings.c.code
    return next(code for code in codes if not db.scalar(select(column).where(column == code)))


def _standing(timeline: Timeline) -> Survey:
    if states := list(timeline.states()):
        return states[-1].survey.model_copy(update={"date": states[-1].surveyed_on})
    members = [row.unexamined() for row in timeline.members.values()]
    return Survey.model_construct(site=timeline.site, building=timeline.building, date=None, members=members)
