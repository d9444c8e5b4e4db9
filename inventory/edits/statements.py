"""Writes a survey's statements on groups out member by member, and tells which defects outlive them."""

from __future__ import annotations

from sqlalchemy import select

from grading.statements import outlived
from grading.survey import Survey
from grading.terms import MemberKind
from grading.text import Text, joined
from inventory.access.region_limit import reached
from inventory.change_set import ChangeSet
from inventory.derived.appraisals import appraisal_of
from inventory.model import schema

OUTLIVED = Text(
    "“No defect found” does not undo the earlier defects of {codes}. Measure them again, or record a repair.",
    "“未见残损”不会撤销 {codes} 此前查出的残损。如已消除，请重新填写该项读数，或登记修缮。",
)


def written_out(change: ChangeSet, survey: Survey) -> Survey:
    """The survey as it is stored: a statement stands on each member that the building has today."""
    if not survey.statements:
        return survey
    table = schema.members.c
    query = select(table.code, table.kind).where(table.building == survey.building.code).order_by(table.id)
    rows = change.db.execute(query.where(reached(schema.members, change.within)))
    return survey.written_out({code: MemberKind(kind) for code, kind in rows})


def defects_that_stand(change: ChangeSet, survey: Survey) -> Text | None:
    """What to tell whoever has just recorded a survey, if it says "no defect" of a member that keeps one."""
    members = written_out(change, survey).members or []
    appraisal = appraisal_of(change.db, survey.building.code, survey.date)
    codes = outlived(members, appraisal.members if appraisal else ())
    return OUTLIVED.format(codes=joined(codes)) if codes else None
