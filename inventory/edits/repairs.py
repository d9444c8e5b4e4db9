"""Records a repair, or corrects one."""

from __future__ import annotations

from collections.abc import Sequence

from sqlalchemy import select

from grading.errors import InputError, Problem
from grading.standing import Part
from grading.text import Text, joined
from inventory.access.region_limit import beyond
from inventory.change_set import ChangeSet, Values
from inventory.derived.timeline import timelines
from inventory.edits.surveys import FUTURE, TOO_EARLY, is_future
from inventory.model import schema
from inventory.model.records import Repair

_FIRST_YEAR = 100
"""A stele may record a repair of long ago, but 0026 is a slip for 2026."""
_NO_BUILDING = Text("there is no building {code}", "没有编号为 {code} 的建筑")
_NO_MEMBER = Text("the building has no member {codes}", "该建筑没有构件 {codes}")


def record_repair(change: ChangeSet, repair: Repair, picked: Sequence[str] = (), old: Values | None = None) -> bool:
    """Store a repair unless the same one is on record, or correct the `old` one.

    The codes of `picked` members may hold commas.
    """
    db, table = change.db, schema.repairs
    timeline = timelines(db, [repair.building]).get(repair.building)
    if timeline is None or beyond(db, schema.buildings, [repair.building], change.within):
        raise InputError([Problem(_NO_BUILDING.format(code=repair.building), ("building",))])
    listed = (repair.members or "").translate(str.maketrans("，、;；", ",,,,")).split(",")
    members = [code.strip() for code in (*listed, *picked) if code.strip()]
    parts = [part.value for part in Part if getattr(repair, part)]
    problems = [Problem(FUTURE.format(date=repair.date), ("date",))] if is_future(repair.date) else []
    if repair.date.year < (first := max(timeline.building.built_year or 0, _FIRST_YEAR)):
        problems.append(Problem(TOO_EARLY.format(date=repair.date, year=first), ("date",)))
    if unknown := [code for code in members if code not in timeline.members]:
        problems.append(Problem(_NO_MEMBER.format(codes=joined(unknown)), ("members",)))
    if problems:
        raise InputError(problems)
    row = repair.model_dump(include={"building", "date", "description"}) | {"members": members, "parts": parts}
    if old:
        return bool(change.update(table, {old["id"]: row}, seen_in=old["changed_in"]))
    earlier = db.execute(select(*table.c[*row]).where(table.c.building == repair.building)).mappings()
    if row in map(dict, earlier.all()):
        return False
    change.insert(table, [row])
    return True
