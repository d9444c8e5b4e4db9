"""Records a survey that someone submits, once, and joins it with what others have saved of that day."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from grading.errors import InputError, Problem
from grading.survey import Survey
from grading.text import Text
from grading.validation import validate
from inventory.change_set import ChangeSet, ConflictError
from inventory.derived.events import Revising
from inventory.edits.surveys import check_is_required, record_surveys
from inventory.model import schema
from inventory.queries import Row

DELETED = "deleted"
"""What a submission has `seen` once it knows that the survey which it corrects is gone."""

_DAY_TAKEN = Text("that day already has a survey of this building", "该建筑在这一天已有勘查记录")
_FIXED = Text(
    "where surveys are checked, a correction cannot move one; enter it anew, and delete the old one",
    "实行审核时不能通过更正改动日期；请按正确日期重新录入，再删除原记录",
)
_GONE = Text(
    "This survey has since been deleted. Save again to record it anew.", "这次勘查已被删除。再次保存即重新录入。"
)
_OVERTAKEN = Text(
    "{author} has saved a survey of this building for {date} that you have not seen, so yours is not yet saved. "
    "Save again to join the two: where both have a value, yours stands.",
    "{author} 已保存了该建筑 {date} 的勘查记录，您尚未看到，因此您的内容还未保存。"
    "再次保存即合并两份记录；同一项都有填写的，以您的为准。",
)


@dataclass(frozen=True)
class Submission:
    """A new survey merges with another of its day. A correction replaces, and is joined with any that overtook it."""

    survey: Survey
    id: str | None = None
    """Made up by the sender, and the same each time that it is sent."""
    corrects: Row | None = None
    """The revision that its form was filled from, or only its `date` if that has gone."""
    seen: str | None = None
    """The id of the last revision of that day that the sender knows of."""


class OvertakenError(ConflictError):
    """Someone saved or deleted that day's survey first. The submission goes through once it has `seen` that."""

    def __init__(self, theirs: Row | None) -> None:
        super().__init__(_OVERTAKEN.format(**theirs) if theirs else _GONE)
        self.theirs, self.seen = theirs, str(theirs["id"]) if theirs else DELETED


def submit(change: ChangeSet, submission: Submission) -> None:
    """Record a submission, unless it was recorded before. A correction with another date moves its survey."""
    ours, corrects = submission.survey, submission.corrects or {}
    if change.repeats(submission.id, ours.as_text()):
        return
    building, date, body = ours.building.code, corrects.get("date", ours.date), ours.as_json()
    theirs = next(reversed(revisions(change.db, building, date)), None)
    if (theirs or corrects) and (overtaken := OvertakenError(theirs)).seen != submission.seen:
        raise overtaken
    if theirs and corrects:
        body = merged(corrects.get("body", {}), body, theirs["body"])
    if date != ours.date:
        if check_is_required(change.db):
            raise InputError([Problem(_FIXED, ("date",))])
        if revisions(change.db, building, ours.date):
            raise InputError([Problem(_DAY_TAKEN, ("date",))])
        change.delete(schema.surveys, (schema.surveys.c.building == building) & (schema.surveys.c.date == date))
    record_surveys(change, [validate(Survey, body)], Revising.REPLACE if corrects else Revising.ADD)


def revisions(db: Connection, building: str, date: dt.date) -> list[Row]:
    """The revisions of one survey, oldest first, each with its `author` and when it was saved (`at`)."""
    table, sets = schema.surveys, schema.change_sets
    query = select(table, sets.c.author, sets.c.at).join(sets, sets.c.id == table.c.created_in)
    query = query.where(table.c.building == building, table.c.date == date)
    return [dict(row) for row in db.execute(query.order_by(table.c.revision)).mappings()]


def merged(base: Any, ours: Any, theirs: Any) -> Any:
    """Two edits of one JSON value as one. Where both changed the same thing, ours stands. `None` is absent.

    >>> merged({"a": 1, "b": 1, "c": 1}, {"a": 2, "b": 1, "c": 2}, {"a": 1, "c": 3, "d": 3})
    {'a': 2, 'c': 2, 'd': 3}
    """
    if ours == base or theirs == base:
        return theirs if ours == base else ours
    if isinstance(ours, dict) and isinstance(theirs, dict):
        values = {name: merged((base or {}).get(name), ours.get(name), theirs.get(name)) for name in ours | theirs}
        return {name: value for name, value in values.items() if value is not None}
    if isinstance(ours, list) and isinstance(theirs, list):
        lists = (base or [], ours, theirs)
        for key in ("code", "name", "storey"):
            keyed = [
                {entry[key]: entry for entry in each if isinstance(entry, dict) and key in entry} for each in lists
            ]
            if list(map(len, keyed)) == list(map(len, lists)):
                return list(merged(*keyed).values())
    return ours
