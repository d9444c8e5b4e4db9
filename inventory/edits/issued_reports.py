"""Keeps an issued report as it was, under a number, and tells when a later change has superseded it."""

from __future__ import annotations

import datetime as dt
import hashlib
from itertools import count

import msgspec
from sqlalchemy import Connection, func, select

from grading.errors import GujiError, InputError, Problem
from grading.text import Text
from inventory.change_set import ChangeSet, ConflictError
from inventory.derived.appraisals import appraisal_of
from inventory.derived.timeline import timelines
from inventory.edits.reassess import outdated
from inventory.model import contents, schema
from inventory.model.terms import Action
from inventory.queries import Row

LONGEST_NUMBER = 60

_UNSURVEYED = Text("The building has no survey, so there is nothing to issue.", "该建筑未经勘查，没有可签发的报告。")
_UNCHECKED = Text(
    "The survey of {date} has not passed its check. The report can be issued once it has.",
    "{date} 的勘查尚未通过审核，通过后方可签发报告。",
)
_OUTDATED = Text(
    "Older rules gave these results. Have the catalogue reassessed first.", "现有结果出自旧版规则，请先重新评定。"
)
_OVERTAKEN = Text(
    "The building's records changed while the report was being written. Issue it again.",
    "编写报告期间，该建筑的记录有了变动。请重新签发。",
)
_TAKEN = Text("another report has the number {number}", "报告编号 {number} 已被使用")
_UNFIT = Text("a number is one line of at most {n} characters", "报告编号应为一行文字，不超过 {n} 个字符")


def next_number(db: Connection) -> str:
    """The year and a serial number. It counts change sets, so that no undo or deletion frees a number."""
    sets, year = schema.change_sets.c, dt.date.today().year
    issued = db.execute(
        select(func.count()).where(sets.action == Action.ISSUE.value, sets.at >= str(year))
    ).scalar_one()
    return next(number for n in count(issued + 1) if not _is_taken(db, number := f"{year}-{n:04}"))


def basis_of(db: Connection, building: str) -> str:
    """A digest of what a report rests on: the results, the surveys, the repairs and the pictures."""
    timeline, files = timelines(db, [building])[building], schema.attachments.c
    pictures = select(*files["sha256", "caption", "member", "defect"]).where(files.media_type.like("image/%"))
    basis = (
        appraisal_of(db, building),
        [msgspec.json.decode(each.body) for _, each in sorted(timeline.surveys.items())],
        [(each.date, each.description, each.members, each.parts) for each in timeline.repairs],
        list(map(tuple, db.execute(pictures.where(files.building == building).order_by(files.id)))),
    )
    return hashlib.sha256(msgspec.json.encode(basis, order="sorted")).hexdigest()


def issue(change: ChangeSet, building: str, number: str, basis: str, word_file: bytes) -> None:
    """Keep a report that bears this number, and was written from this `basis_of` the building."""
    db = change.db
    if len(number) > LONGEST_NUMBER or not number.isprintable():
        raise InputError([Problem(_UNFIT.format(n=LONGEST_NUMBER), ("number",))])
    if _is_taken(db, number):
        raise InputError([Problem(_TAKEN.format(number=number), ("number",))])
    if unchecked := timelines(db, [building])[building].sorted_out()[1]:
        raise GujiError(_UNCHECKED.format(date=unchecked[0].date))
    if appraisal_of(db, building) is None:
        raise GujiError(_UNSURVEYED)
    if outdated(db, building):
        raise GujiError(_OUTDATED)
    if basis != basis_of(db, building):
        raise ConflictError(_OVERTAKEN)
    row = {"building": building, "code": number, "date": dt.date.today(), "basis": basis}
    change.insert(schema.reports, [row | {"sha256": contents.keep(db, word_file)}])


def issued(db: Connection, building: str, as_of: dt.date | None = None) -> list[Row]:
    """The last first, each with its `author`, and whether it is `superseded` today."""
    table, sets = schema.reports, schema.change_sets
    query = select(table, sets.c.author).join(sets, sets.c.id == table.c.created_in).where(table.c.building == building)
    rows = db.execute(query.order_by(table.c.id.desc())).mappings().all()
    basis = rows and basis_of(db, building)
    found = [{**row, "superseded": bool(at) or row["basis"] != basis} for at, row in enumerate(rows)]
    return [row for row in found if row["date"] <= (as_of or row["date"])]


def _is_taken(db: Connection, number: str) -> bool:
    return db.scalar(select(schema.reports.c.id).filter_by(code=number)) is not None
