"""Adds a surveyor's grade or word to the survey that it is about, and takes a deleted member out of its surveys."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from grading.concerns import LISTED
from grading.errors import GujiError
from grading.fields import declared
from grading.lapses import after_correction
from grading.survey import MEMBER_MODELS, Survey
from grading.terms import Grade, Role
from grading.text import Text
from grading.validation import validate
from inventory.change_set import ChangeSet
from inventory.derived.events import Revising
from inventory.derived.timeline import timelines
from inventory.edits.surveys import record_surveys

_NEVER_SURVEYED = Text("The building {code} has no survey yet.", "建筑 {code} 尚无勘查记录。")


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
def resizing(change: ChangeSet, building: str) -> Iterator[None]:
    """A change of members' typical sizes corrects the surveys that used them, so what it overtakes in those lapses."""
    before = timelines(change.db, [building])[building].by_day()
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
