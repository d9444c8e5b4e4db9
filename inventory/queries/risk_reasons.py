"""Says why sites have their risk. Only a risk is stored, so this is worked out for the rows that are shown."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from sqlalchemy import Connection, select

from grading.risk import Appraised, Assessment, next_step
from grading.terms import Basis, Risk
from grading.text import SEMICOLON, Text, joined
from inventory.derived.appraisals import in_force
from inventory.derived.risk import Assessor
from inventory.model import schema
from inventory.queries.past_risks import facts_of
from inventory.store import one_of

Row = dict[str, Any]

_NO_ZONING = Text("no estimate, as its zoning is not known", "无区划数据，未作震害估算")
_NO_MODEL = Text("no estimate, as its type is not modelled", "该类文物不作震害估算")
_EXPOSED = Text("lies in a hazard area ({areas})", "位于灾害范围内（{areas}）")
_NOTHING = Text("no condition, inspection or appraisal on record", "无保存状况、巡查或鉴定记录")


def assessments(db: Connection, codes: Collection[str], as_of: dt.date | None = None) -> dict[str, Assessment]:
    """All the evidence that stands about these sites. One that is lost is left out."""
    assessor, found = Assessor(db, codes, as_of), {}
    sites = facts_of(db, codes, as_of)
    assessor.date([site["code"] for site in sites if site["condition"] or site["tier"]])
    worst = _worst_buildings(db, [site["code"] for site in sites if site["tier"]], as_of)
    for site in sites:
        if assessment := assessor(site, as_of or dt.date.today()):
            said = worst.get((site["code"], site["tier"]), _SOME_UNSURVEYED)
            evidence = [
                replace(each, found=said) if isinstance(each, Appraised) else each for each in assessment.evidence
            ]
            found[site["code"]] = replace(assessment, evidence=evidence)
    return found


def explained(db: Connection, sites: Iterable[Row], as_of: dt.date | None = None) -> Iterator[Row]:
    """Rows of `queries.sites`, each with its `reasons` and its `next_step`."""
    rows = iter(sites)
    while part := list(islice(rows, 2000)):
        found = assessments(db, [site["code"] for site in part], as_of)
        for site in part:
            step = site["risk"] and next_step(Risk(site["risk"]), site["basis"] and Basis(site["basis"])).value
            yield site | {"reasons": reasons_of(site, found.get(site["code"])), "next_step": step}


def reasons_of(site: Row, assessment: Assessment | None) -> list[Text]:
    """The evidence, and then what is not known."""
    if assessment is None:
        return []
    reasons = [each.reason for each in assessment.evidence] or [_NOTHING]
    if site["vulnerability"] is None and not site["tier"]:
        reasons.append(_NO_MODEL)
    elif site["zone_pga_g"] is None and not site["complete"]:
        reasons.append(_NO_ZONING)
    if site["exposure"]:
        reasons.append(_EXPOSED.format(areas=site["exposure"]))
    return reasons


_SOME_UNSURVEYED = Text("some of its buildings were never surveyed", "尚有建筑从未勘查")


def _worst_buildings(db: Connection, codes: Collection[str], as_of: dt.date | None) -> dict[tuple[str, int], Text]:
    """By site and tier, a building in that tier and its reasons."""
    if not codes:
        return {}
    buildings, states = schema.buildings.c, schema.appraisals.c
    query = select(*buildings["site", "name", "code"], *states["tier", "reasons"]).join(schema.appraisals)
    rows = db.execute(query.where(one_of(db, buildings.site, codes), in_force(as_of)).order_by(buildings.code.desc()))
    return {
        (row.site, row.tier): joined(
            [row.name or row.code, joined((Text(*each) for each in row.reasons), SEMICOLON)], Text(", ", "，")
        )
        for row in rows
    }
