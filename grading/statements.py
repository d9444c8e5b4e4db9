"""What a surveyor's statement means: "examined, no defect found" and "could not be reached".

The first answers only what has no reading. So it undoes no defect and no grade, and no number is recorded for it.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from msgspec.structs import replace

from grading.fields import declared
from grading.findings import Check, Finding, Ruling
from grading.items import MISSING, NOTED, UNFINISHED, A, C, Graded, PastRepair
from grading.members import MemberResult, Statement
from grading.stone.members import Cracking, State, Weathering
from grading.terms import MemberKind
from grading.text import Text

G = TypeVar("G", bound=Graded)

RULE = Ruling(
    Text(
        "“No defect found” grades as sound each item that has no reading, and records no measurement. Every reading "
        "and grade on record stands beside it. A member that could not be reached is not examined in full.",
        "“已检查，未见残损”使没有读数的项目按完好评定，但不生成实测值；已有的读数和等级继续有效。"
        "“无法到达”的构件按勘查不全对待。",
    ),
    house_rule=True,
)
NONE_FOUND = Text("none found", "未见残损")

_STATED = Check("", "house rule", Text("Surveyor's statement", "勘查人声明"), field="statement")


def _no(*names: str) -> dict[str, Any]:
    return dict.fromkeys(names, False)


def _nil(*names: str) -> dict[str, Any]:
    return dict.fromkeys(names, 0.0)


_WOOD = _nil("surface_decay_ratio", "heart_decay_ratio") | _no("insect_damage", "natural_defect_over_limit")
_SPAN = _WOOD | _no("end_decay") | _nil("deflection_mm")
_UNREPAIRED = {"past_repair": PastRepair.NONE}
_ANCHORED = {"anchored": True}
_SOUND: dict[MemberKind, dict[str, Any]] = {
    MemberKind.COLUMN: _WOOD
    | _no("fractured", "through_crack")
    | _nil("crack_depth_mm", "bow_mm", "top_displacement_mm", "offset_ratio")
    | {"bearing_ratio": 1.0, **_UNREPAIRED},
    MemberKind.BEAM: _SPAN | _nil("bow_mm") | _no("fractured", "end_split", "notched") | _UNREPAIRED,
    MemberKind.PURLIN: _SPAN | _no("sag_leaks", "dislodged") | {"bearing_length_mm": 120.0, **_ANCHORED},
    MemberKind.JOIST: _SPAN | _nil("bow_mm") | _no("vibrates") | _ANCHORED,
    MemberKind.DOUGONG: _nil("deflection_ratio", "twist_mm", "crush_mm")
    | _no("distorted", "fractured", "split_or_shifted", "decayed", "key_set_damaged"),
    MemberKind.RAFTER: _no("decayed", "insect_damage", "damp") | _nil("deflection_mm") | _ANCHORED,
    MemberKind.SHORT_POST: _no("decayed", "insect_damage", "dislodged", "split"),
    MemberKind.CORNER_BEAM: _no("decayed", "insect_damage", "end_split", "fractured", "drooping") | _ANCHORED,
    MemberKind.FLOORBOARD: _no("decayed", "stiffness_lost"),
    MemberKind.STONE: _no("section_loss", "internal_defect", "structural_damage", "use_changed", "leaning")
    | {"detailing": State.SOUND, "joints": State.SOUND, "crack": Cracking.NONE, "weathering": Weathering.NONE}
    | _UNREPAIRED,
}
"""What the rules are given for a member without a defect. None of it is stored or shown."""


def as_stated(member: G, grade: Callable[[G], MemberResult]) -> G:
    """The member with a sound answer in each blank, where it is said to have no other defect.

    An answer that would excuse a defect, or settle a question that one raises, must be given by itself.
    """
    if member.statement is not Statement.NO_DEFECT:
        return member
    readings, fields = vars(member), declared(type(member))
    answers = {name: value for name, value in _SOUND[member.kind].items() if readings[name] is None}
    if all(value is None or fields[name].lasting or name == "statement" for name, value in readings.items()):
        return member.model_copy(update=answers)
    alone = grade(member)
    asked = {each.check.field for each in alone.findings if each.outcome is MISSING and each.note}
    answers = {name: value for name, value in answers.items() if name not in asked}
    items = grade(member.model_copy(update=answers)).items
    excused = {item for item, was in alone.items.items() if items.get(item, A) < was}
    return member.model_copy(update={name: each for name, each in answers.items() if fields[name].item not in excused})


def answered(member: Graded, graded_as: Graded) -> dict[str, Any]:
    """What `as_stated` added."""
    own = vars(member)
    return {name: value for name, value in vars(graded_as).items() if own[name] is None and value is not None}


def in_words(finding: Finding, answers: Mapping[str, Any]) -> Finding:
    """A finding that rests on the statement says so, where it would show a number that nobody measured."""
    if (answer := answers.get(finding.check.field)) is None or finding.value != getattr(answer, "label", answer):
        return finding
    return replace(finding, value=NONE_FOUND)


def signature(surveyor: str | None, date: dt.date) -> Text:
    return Text("Stated by {name} on {date}.", "{name} 于 {date} 声明。").format(name=surveyor, date=date)


def with_statement(result: MemberResult, statement: Statement, answers: Mapping[str, Any], by: Text) -> MemberResult:
    """A member's result, with who made the statement and when."""
    reached = statement is Statement.NO_DEFECT
    said = Finding(_STATED, NOTED if reached else MISSING, statement.label, note=by, rests_on=(RULE,))
    findings = [said, *(in_words(each, answers) for each in result.findings)]
    if reached:
        return replace(result, findings=findings, statement=statement)
    needed = result.treatment if (result.grade or A) >= C else UNFINISHED
    return replace(result, findings=findings, statement=statement, complete=False, treatment=needed)


def outlived(members: Collection[Graded], results: Collection[MemberResult]) -> list[str]:
    """The members that a survey says have no other defect, and that keep one which it did not measure again."""
    items, found = {result.code: result.items for result in results}, []
    for member in (member for member in members if member.statement is Statement.NO_DEFECT):
        given = (declared(type(member))[name] for name, value in vars(member).items() if value is not None)
        seen = {field.item or field.judges for field in given if not field.lasting}
        if any(grade > A and item not in seen for item, grade in items.get(member.code, {}).items()):
            found.append(member.code)
    return found
