"""Adds a surveyor's grade or word to the survey that it is about, and takes a deleted member out of its surveys."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from grading.appraisal import appraise_leniently
from grading.concerns import LISTED
from grading.errors import GujiError, InputError, Problem
from grading.fields import declared
from grading.lapses import after_correction
from grading.members import MemberResult
from grading.survey import MEMBER_MODELS, Survey
from grading.terms import Grade, Role
from grading.text import Text, joined
from grading.validation import validate
from inventory.change_set import ChangeSet
from inventory.derived.events import Revising
from inventory.derived.timeline import timelines
from inventory.edits.surveys import check_is_required, record_surveys

_NEVER_SURVEYED = Text("The building {code} has no survey yet.", "建筑 {code} 尚无勘查记录。")
_EXCUSES = Text(
    "this would make the defects of {codes} count for less; give the size or role in a new survey with their readings, "
    "or in a correction of the survey that found them",
    "此项修改会使 {codes} 的残损显得较轻。请在新的勘查中连同复测读数填写该尺寸或构件类别，或更正查出残损的那次勘查",
)


def confirm(change: ChangeSet, building: str, member: str, grades: Mapping[str, Grade], reason: str | None) -> None:
    """Add a surveyor's own grades, given by field, each to the survey that has the last readings of its item."""
    timeline = timelines(change.db, [building])[building]
    fields = declared(MEMBER_MODELS[timeline.members[member].kind])
    bodies = [survey.survey.as_json() for _, survey in sorted(timeline.surveys.items(), reverse=True)]
    entries = [(body, each) for body in bodies for each in body.get("members", ()) if each["code"] == member]
    amended = {}
    for name, grade in grades.items():
        readings = {each for each, field in fields.items() if field.item == fields[name].judges}
        body, entry = next((pair for pair in entries if readings & pair[1].keys()), entries[0])
        entry |= {name: grade} | ({"grade_reason": reason} if reason else {})
        amended[body["date"]] = body
    _replace(change, *amended.values())


def confirm_listing(change: ChangeSet, building: str) -> None:
    """Add to the last survey the surveyor's word that every main member is listed."""
    if not (surveys := timelines(change.db, [building])[building].surveys):
        raise GujiError(_NEVER_SURVEYED.format(code=building))
    _replace(change, surveys[max(surveys)].survey.as_json() | {LISTED: True})


def forget_members(change: ChangeSet, building: str, codes: Collection[str]) -> None:
    """Revise the surveys of members that are to be deleted, so that no later one of their codes has their readings.

    Without a main member, nobody has said that the list of them is whole.
    """
    timeline = timelines(change.db, [building])[building]
    bodies = []
    for survey in timeline.surveys.values():
        body = survey.survey.as_json()
        if "members" in body:
            body["members"] = [each for each in body["members"] if each["code"] not in codes]
        if body.get(LISTED) and any(timeline.members[code].role != Role.COMMON for code in codes):
            del body[LISTED]
        bodies.append(body)
    _replace(change, *bodies)


@contextmanager
def excusing_nothing(change: ChangeSet, building: str) -> Iterator[None]:
    """Refuse an edit of members that makes a c or a d milder. A new role may, unless good news needs a check."""
    before = _results(change, building)
    yield
    failing = [each for each in before.values() if (each.grade or Grade.A) >= Grade.C]
    after, checking, milder = _results(change, building) if failing else {}, check_is_required(change.db), []
    for was in failing:
        now = after[was.code]
        better, demoted = (now.grade or Grade.A) < (was.grade or Grade.A), was.role != Role.COMMON == now.role
        if checking if demoted else better:
            milder.append(was.code)
    if milder:
        raise InputError([Problem(_EXCUSES.format(codes=joined(milder[:8])))])


def _results(change: ChangeSet, building: str) -> dict[str, MemberResult]:
    states = timelines(change.db, [building])[building].states()
    return {each.code: each for each in appraise_leniently(states[-1].survey)[0].members} if states else {}


@contextmanager
def resizing(change: ChangeSet, building: str) -> Iterator[None]:
    """A change of members' typical sizes corrects the surveys that used them, so what it overtakes in those lapses."""
    before = timelines(change.db, [building])[building].by_day()
    with excusing_nothing(change, building):
        yield
    timeline, bodies = timelines(change.db, [building])[building], []
    for date, after in timeline.by_day().items():
        if date in before and date in timeline.surveys:
            entry = timeline.surveys[date].survey
            if (left := after_correction(entry, entry, before[date], after)) is not entry:
                bodies.append(left.as_json())
    _replace(change, *bodies)


def _replace(change: ChangeSet, *bodies: dict[str, Any]) -> None:
    record_surveys(change, [validate(Survey, body) for body in bodies], Revising.REPLACE)
