"""What timber and stone members have in common: their identity, their result and the grade by capacity."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

from msgspec import Struct
from pydantic import StringConstraints

from grading.errors import Problem
from grading.fields import Record, field
from grading.findings import Finding, exceeds
from grading.terms import Grade, MemberKind, Role
from grading.text import Choice, Text

Code = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]


class Statement(Choice):
    """What a surveyor says of a member in place of readings: see `grading.statements`."""

    NO_DEFECT = (
        "no_defect",
        "Examined, no defect found",
        "已检查，未见残损",
        "no defect",
        "no defect found",
        "no other defect",
        "未见残损",
        "未见缺陷",
        "未见异常",
        "无残损",
        "无缺陷",
    )
    UNREACHABLE = "unreachable", "Could not be reached", "无法到达", "not reached", "无法检查", "无法触及", "无法勘查"


class Member(Record):
    """The fields of every member. Each kind narrows `kind` and adds its readings."""

    code: Code = field("Member code", "构件编号", required=True, lasting=True, identifies=True)
    kind: MemberKind = field("Kind", "构件类型", required=True, lasting=True)
    role: Role | None = field(
        "Role",
        "构件类别",
        lasting=True,
        clause="LY/T 3141 3.3",
        hint=Text("Blank is taken as main, the safer side.", "留空时从严按主要构件处理。"),
    )
    name: str | None = field("Member name", "构件名称", lasting=True)
    remarks: str | None = field("Remarks", "备注")


class MemberResult(Struct, frozen=True, omit_defaults=True):
    """A member's grade, and the findings that it follows from."""

    code: str
    kind: MemberKind
    role: Role
    grade: Grade | None
    """`None` when no item at all was examined."""
    complete: bool
    provisional: bool
    findings: list[Finding]
    items: dict[str, Grade]
    """The grade of each item that was examined."""
    treatment: Text | None = None
    severe_decay: bool = False
    """Whether decay or insects are d', which the seismic appraisal asks (DB11/T 1689 8.3.10 b)."""
    remaining_section_holds: bool | None = None
    """Whether the section left after decay carries its load, where that was checked."""
    statement: Statement | None = None


def with_sizes(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Two sets of dimensions as one. The later stand, and say whether the section is round or sawn.

    >>> with_sizes({"span_mm": 4000, "diameter_mm": 300}, {"depth_mm": 350})
    {'span_mm': 4000, 'depth_mm': 350}
    """
    log, sawn = {"diameter_mm", "small_end_diameter_mm"}, {"width_mm", "depth_mm"}
    replaced = (log | sawn) if log & later.keys() else log if sawn & later.keys() else set()
    return {name: size for name, size in earlier.items() if name not in replaced} | dict(later)


Objections = list[Problem]
"""Surveyor's grades that a method set aside or that lack their reason. A new survey is refused for them."""

CAPACITY_LIMITS: dict[Role, dict[Grade, float]] = {
    Role.MAIN: {Grade.A: 1.0, Grade.B: 0.95, Grade.C: 0.90},
    Role.COMMON: {Grade.A: 1.0, Grade.B: 0.90, Grade.C: 0.85},
}
"""The least R/(γS) of each grade: LY/T 3141 table 3 and DB11/T 1190.2 table 2."""


def capacity_grade(ratio: float, role: Role) -> Grade:
    """The grade for R/(γS).

    >>> capacity_grade(104.5 / (1.1 * 100), Role.MAIN).value
    'b'
    """
    return next((grade for grade, least in CAPACITY_LIMITS[role].items() if not exceeds(least, ratio)), Grade.D)
