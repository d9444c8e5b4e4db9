"""Grades every survey again, after the rules have changed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select

from grading.appraisal import RULES_VERSION, Appraisal
from grading.findings import Outcome
from grading.terms import Verdict
from grading.text import Text
from inventory.change_set import ChangeSet, batches
from inventory.change_set.cache import remembered
from inventory.derived.appraisals import in_force, unpacked
from inventory.derived.state import BUILDINGS_AT_ONCE, restate
from inventory.edits.transaction import writing
from inventory.model import schema
from inventory.model.labels import BLANKS, CHOICES, LABELS
from inventory.model.terms import Action
from inventory.store import Store, one_of

MOVE_LABELS = {
    "building": LABELS["building"],
    "member": LABELS["member"],
    "what": Text("What", "项目"),
    "before": Text("Before", "原结果"),
    "after": Text("After", "现结果"),
    "why": Text("Why", "原因"),
}
OLDER_RULES = Text(
    "Older rules gave some of these results, which may look safer than they are until the catalogue is reassessed.",
    "部分结果出自旧版规则，重新评定之前可能低估风险。",
)

_NO_READINGS = Text("none of its surveys has a reading", "其勘查记录均没有读数")
_FINDING = Text("{what}: {outcome} ({source})", "{what}：{outcome}（{source}）")
_BEHIND = {
    Verdict.FAIL: Outcome.FAIL,
    Verdict.NEEDS_LEVEL_2: Outcome.NEEDS_LEVEL_2,
    Verdict.INCOMPLETE: Outcome.MISSING,
}
_MOST_FINDINGS = 3
_WATCHED = ("tier", "grade", "verdict", "damage")


def outdated(db: Connection, building: str | None = None) -> int:
    """How many buildings stand as older rules graded them, or whether this one does."""
    table = schema.appraisals.c
    query = select(func.count()).where(in_force(), table.rules_version != RULES_VERSION)
    return db.execute(query.where(table.building == building) if building else query).scalar_one()


def notices(db: Connection) -> list[Text]:
    """What every list must say until its catalogue is reassessed."""
    return [OLDER_RULES] if remembered(db, ("outdated", RULES_VERSION), lambda: outdated(db)) else []


def reassess(store: Store, author: str, *, dry_run: bool = False) -> list[dict[str, Any]]:
    """`regrade` a catalogue, and return each result that moved."""
    with writing(store, Action.REASSESS, author, dry_run=dry_run) as change:
        regrade(change)
        return list(moves(change.db, change.id))


def regrade(change: ChangeSet) -> None:
    """Store the results that today's rules give, keeping the old ones. All else that is derived is put right too."""
    from inventory.derived.checks import mend

    mend(change)
    building = schema.surveys.c.building
    for codes in batches(change.db.scalars(select(building).distinct().order_by(building)).all(), BUILDINGS_AT_ONCE):
        restate(change, codes)
    table = schema.appraisals
    # A visit that examined nothing loses its appraisal and gets no new one, which is a change all the same.
    if not change.counts and (retired := change.db.scalar(select(func.count()).where(table.c.retired_in == change.id))):
        change.counts[table.name]["changed"] += retired


def moves(db: Connection, change_set: int) -> Iterator[dict[str, Any]]:
    """Each tier, grade and verdict that a reassessment moved, with `why`."""
    table, buildings = schema.appraisals.c, schema.buildings.c
    retired = (table.retired_in == change_set) & (table.made_in != change_set)
    for codes in batches(
        db.scalars(select(table.building).where(retired).distinct().order_by(table.building)).all(), 500
    ):
        theirs = one_of(db, table.building, codes)
        stood = (table.made_in <= change_set) & (table.retired_in.is_(None) | (table.retired_in > change_set))
        before, after = _last(db, theirs & retired & table.until.is_(None)), _last(db, theirs & stood)
        named = select(buildings.code, buildings.name, schema.sites.c.name).join_from(schema.buildings, schema.sites)
        for code, name, site in db.execute(
            named.where(one_of(db, buildings.code, before)).order_by(buildings.code)
        ).all():
            for move in _moves(db, before[code], after.get(code)):
                yield {"building": code, **move, "building_name": name, "site_name": site}


def _last(db: Connection, where: ColumnElement[bool]) -> dict[str, Any]:
    table = schema.appraisals.c
    query = select(*table["id", "building", "reasons", *_WATCHED], schema.results.c.member_grades).join(schema.results)
    return {row.building: row for row in db.execute(query.where(where).order_by(table.date))}


def _results(state: Any) -> dict[tuple[str | None, str], Any]:
    if state is None:
        return {}
    found: dict[tuple[str | None, str], Any] = {(None, name): getattr(state, name) for name in _WATCHED}
    return found | {(code, "grade"): grade for code, (_, grade, *_) in state.member_grades.items()}


def _moves(db: Connection, old: Any, new: Any) -> Iterator[dict[str, Any]]:
    before, after = _results(old), _results(new)
    if not (moved := [key for key in after | before if before.get(key) != after.get(key)]):
        return
    appraisal = new and unpacked(db.scalars(select(schema.results.c.findings).filter_by(id=new.id)).one())
    for member, name in moved:
        values = before.get((member, name)), after.get((member, name))
        was, now = (CHOICES[name][value].label if value else BLANKS.get(name) for value in values)
        why = _why(appraisal, member, name) if new else [_NO_READINGS]
        if not why:
            why = [Text(*each) for each in [each for each in new.reasons if each not in old.reasons] or new.reasons]
        yield {"member": member, "what": LABELS[name], "before": was, "after": now, "why": why}


def _why(appraisal: Appraisal, member: str | None, name: str) -> list[Text]:
    """The findings behind a member's grade or a verdict. The tier's own reasons serve for the rest."""
    screening = appraisal.seismic
    if result := next((each for each in appraisal.members if each.code == member), None):
        behind = [each for each in result.findings if each.grade is result.grade and each.outcome is not Outcome.NOTED]
    elif name == "verdict":
        parts = screening.ground, screening.structure, screening.protected_parts
        behind = [each for part in parts for each in part.findings if each.outcome is _BEHIND.get(screening.verdict)]
    else:
        return []
    return [
        _FINDING.format(what=each.subject, outcome=each.outcome.label, source=each.source)
        for each in behind[:_MOST_FINDINGS]
    ]
