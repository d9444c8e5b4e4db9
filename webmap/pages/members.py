"""Sorts a building's findings into what is wrong, what is missing and the rest, and serves the page of a member."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from typing import Any

from flask import Blueprint, abort, render_template

from grading.appraisal import Appraisal
from grading.findings import Finding, Outcome
from grading.members import Statement
from grading.standing import Part
from grading.terms import Grade
from grading.text import Text
from inventory.derived.appraisals import appraisal_of
from inventory.edits.photos import defects_of, photos_by_member
from inventory.queries import Row
from inventory.queries.plans import members_on, plan_of
from webmap import plans
from webmap.palette import TONES
from webmap.visit import db, selection

blueprint = Blueprint("members", __name__)
blueprint.record_once(lambda setup: setup.app.jinja_env.globals.update(plans=plans, defects_of=defects_of))

_SEISMIC = (Part.GROUND, Part.STRUCTURE, Part.PROTECTED_PARTS)
_SHORT = (Outcome.FAIL, Outcome.NEEDS_LEVEL_2)
_OUTCOMES = (*_SHORT, Outcome.MISSING, Outcome.ADVISORY, Outcome.PASS, Outcome.NOTED)
_UNREACHED = Statement.UNREACHABLE.label
_UNEXAMINED = Text("Not examined", "未勘查")
_UNFINISHED = Text("Some items not examined", "有缺项")


@blueprint.get("/buildings/<code:building>/members/<code:member>")
def member(building: Row, member: str) -> str:
    as_of = selection().as_of
    found = overview(building, appraisal_of(db(), building["building"], as_of), as_of)["members"]
    row = next((each for each in found if each["member"] == member), None) or abort(404)
    return render_template("pages/member.html", building=building, member=row, as_of=as_of, worst_first=worst_first)


def overview(building: Row, appraisal: Appraisal | None, as_of: dt.date | None) -> dict[str, Any]:
    """The plan; the members, worst first; and the findings of each seismic part that are not on one member."""
    drawings = plan_of(db(), building["building"], as_of)
    photos = photos_by_member(db(), building["site"], building["building"], as_of)
    results = {each.code: each for each in appraisal.members} if appraisal else {}
    parts: dict[Part, list[Finding]] = {}
    screened: dict[Any, list[Finding]] = defaultdict(list)
    for part in _SEISMIC if appraisal else ():
        parts[part] = []
        for finding in getattr(appraisal and appraisal.seismic, part).findings:
            on_member = part is Part.STRUCTURE and finding.of in results
            (screened[finding.of] if on_member else parts[part]).append(finding)
    members, gaps = [], defaultdict(list)
    for row in members_on(drawings):
        code, result = row["member"], results.get(row["member"])
        own = result.findings if result else []
        row = row | {"result": result, "screened": screened[code], "photos": photos.get(code, [])}
        members.append(row | {"defects": _defects(own, screened[code])})
        if result and result.statement is Statement.UNREACHABLE:
            gaps[_UNREACHED].append(row)
        elif not row["complete"] or any(each.outcome is Outcome.MISSING for each in screened[code]):
            gaps[_UNFINISHED if row["grade"] else _UNEXAMINED].append(row)
    members.sort(key=lambda row: TONES.index(plans.tone(row)))
    return {"drawings": drawings, "members": members, "parts": parts, "gaps": dict(gaps)}


def worst_first(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: _OUTCOMES.index(finding.outcome))


def _defects(own: list[Finding], screened: list[Finding]) -> list[Finding]:
    """What is worse than a′, and what only the seismic screening holds against the member."""
    found = [each for each in own if (each.grade or Grade.A) > Grade.A and each.outcome is not Outcome.NOTED]
    failed = {each.check.field for each in found if each.outcome is Outcome.FAIL}
    named = {*failed, ""} if failed else set()
    found += (each for each in screened if each.outcome in _SHORT and each.check.field not in named)
    return worst_first(found)
