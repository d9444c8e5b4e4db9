"""Grades every survey again, after the rules have changed."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import Connection, func, select

from grading.appraisal import RULES_VERSION
from grading.text import Text
from inventory.change_set import batches
from inventory.derived.appraisals import in_force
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
}
_WATCHED = ("tier", "grade", "verdict", "damage")


def outdated(db: Connection, building: str | None = None) -> int:
    """How many buildings stand as older rules graded them, or whether this one does."""
    table = schema.appraisals.c
    query = select(func.count()).where(in_force(), table.rules_version != RULES_VERSION)
    return db.execute(query.where(table.building == building) if building else query).scalar_one()


def reassess(store: Store, author: str, *, dry_run: bool = False) -> list[dict[str, Any]]:
    """Store the results that today's rules give, keeping the old ones, and return each one that moved.

    All else that is derived is put right too.
    """
    from inventory.derived.checks import mend

    moves: list[dict[str, Any]] = []
    with writing(store, Action.REASSESS, author, dry_run=dry_run) as change:
        mend(change)
        db, building = change.db, schema.surveys.c.building
        for codes in batches(db.scalars(select(building).distinct().order_by(building)).all(), BUILDINGS_AT_ONCE):
            before = _results(db, codes)
            restate(change, codes)
            moves += _moves(before, _results(db, codes))
    return moves


def _results(db: Connection, codes: Collection[str]) -> dict[tuple[str, str | None, str], Any]:
    table = schema.appraisals.c
    query = select(*table["building", *_WATCHED], schema.results.c.member_grades).join(schema.results)
    found: dict[tuple[str, str | None, str], Any] = {}
    for row in db.execute(query.where(one_of(db, table.building, codes), in_force()).order_by(table.building)):
        found |= {(row.building, None, name): getattr(row, name) for name in _WATCHED}
        found |= {(row.building, code, "grade"): grade for code, (_, grade, *_) in row.member_grades.items()}
    return found


def _moves(before: dict[Any, Any], after: dict[Any, Any]) -> Iterator[dict[str, Any]]:
    for key in after | before:
        building, member, name = key
        if (values := (before.get(key), after.get(key)))[0] != values[1]:
            old, new = (CHOICES[name][value].label if value else BLANKS.get(name) for value in values)
            yield {"building": building, "member": member, "what": LABELS[name], "before": old, "after": new}
