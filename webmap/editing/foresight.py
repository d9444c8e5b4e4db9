"""Grades a survey while it is being typed, by the rules that will grade it when it is saved. Nothing is written."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from flask import Blueprint, Response, abort, jsonify

from grading.errors import InputError
from grading.findings import Finding, Outcome
from grading.priority import prioritise
from grading.statements import outlived
from grading.survey import Survey
from grading.text import Text, joined
from inventory.derived.events import Revising, filed
from inventory.derived.timeline import timelines
from inventory.edits.statements import OUTLIVED
from inventory.model.labels import shown
from inventory.queries import Row
from webmap import plans
from webmap.editing.answers import typed
from webmap.editing.surveys import day_of, read_form
from webmap.palette import tone_of
from webmap.visit import db, language, t, user

blueprint = Blueprint("foresight", __name__, url_prefix="/buildings/<code:building>")

_TRIES = 6
_SHORT = (Outcome.FAIL, Outcome.NEEDS_LEVEL_2)
_DOT = Text(" · ", " · ")


@blueprint.post("/foresee")
def foresee(building: Row) -> Response:
    """Each member's mark, and a line for each input of the checklists and of the member `in_hand`."""
    form = typed()
    survey, lines = _readable(building, form)
    timeline = timelines(db(), [building["building"]])[building["building"]]
    if (corrects := form.get("corrects")) and day_of(corrects) != survey.date:
        timeline.surveys.pop(day_of(corrects), None)
    try:
        standing = timeline.foreseen(filed(survey), Revising.REPLACE if corrects else Revising.ADD)
    except InputError:
        abort(422)
    appraisal, objections = standing.appraised()
    in_hand = form.get("in_hand", "")
    code, screening = form.get(f"{in_hand}.code"), appraisal.seismic
    marks, found = {}, defaultdict[str, list[Finding]](list)
    for result in appraisal.members:
        # Only what was examined that day is green, so the plan shows how far the survey has got.
        row = {"grade": result.grade, "complete": result.complete}
        row["out_of_date"] = standing.examined.get(("members", result.code)) != survey.date
        words = plans.KEY[plans.tone(row)](language()) + t(", provisional", "（待确认）") * result.provisional
        marks[result.code] = {"tone": plans.tone(row).name, "letter": plans.letter(row), "words": words}
        if result.code == code:
            found[in_hand] += (*result.findings, *(each for each in screening.structure.findings if each.of == code))
    for name in ("ground", "structure"):
        found[name] += (each for each in getattr(screening, name).findings if not each.of)
    objected = {f"{in_hand}.{each.path[2]}": _refusal(each.cause) for each in objections if each.record == code}
    priority, standing_defects = prioritise(appraisal), outlived(survey.members or (), appraisal.members)
    return jsonify(
        marks=marks,
        lines={name: line for prefix, each in found.items() for name, line in _lines(prefix, each, form)}
        | objected
        | lines,
        tier={"tone": tone_of("tier", priority.tier).name, "words": shown("tier", priority.tier, language())},
        reasons=[reason(language()) for reason in priority.reasons],
        outlived=standing_defects and OUTLIVED.format(codes=joined(standing_defects))(language()),
    )


def _readable(building: Row, form: dict[str, str]) -> tuple[Survey, dict[str, Any]]:
    """The survey without the inputs that cannot be read yet, and what is wrong with those."""
    needed = {"date": str(dt.date.today()), "surveyor": user().name}
    texts, lines = dict(form), dict[str, Any]()
    for _ in range(_TRIES):
        reader, values = read_form(building, needed | {name: text for name, text in texts.items() if text}, {})
        try:
            return reader.validated(Survey, values), lines
        except InputError as error:
            for problem in error.problems:
                name = reader.place(problem)[0]
                lines[name] = _refusal(problem.cause)
                # What is required, and blank, takes its whole entry with it.
                gone = name if texts.get(name) else name.rpartition(".")[0] or "danger"
                texts = {key: text for key, text in texts.items() if not f"{key}.".startswith(f"{gone}.")}
    return abort(422)


def _refusal(cause: Text) -> dict[str, Any]:
    return {"tone": "danger", "words": cause(language())}


def _lines(prefix: str, findings: Iterable[Finding], form: dict[str, str]) -> Iterable[tuple[str, dict[str, Any]]]:
    """For each field, its first finding that falls short, or else its first. A sound blank has only its limit."""
    by_field: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda each: each.outcome not in _SHORT):
        by_field.setdefault(finding.check.field, finding)
    for name, each in by_field.items():
        answered = bool(form.get(f"{prefix}.{name}")) or each.outcome in _SHORT
        judged = answered and each.outcome not in (Outcome.MISSING, Outcome.NOTED)
        limit = each.limit_text and Text("limit {limit}", "限值 {limit}").format(limit=each.limit_text)
        outcome = Text("{g}′", "{g}′ 级").format(g=each.grade) if each.grade else each.outcome.label
        words = joined(filter(None, (outcome, limit, each.working, each.source) if judged else (limit,)), _DOT)
        tone = tone_of("grade", each.grade) if each.grade else tone_of("outcome", each.outcome)
        line = {"tone": tone.name if judged else "unknown", "words": words(language())}
        yield f"{prefix}.{name}", line | {"missing": each.outcome is Outcome.MISSING}
