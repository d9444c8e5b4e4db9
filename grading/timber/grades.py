"""A timber member's grade: LY/T 3141 4.3."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, cast

from grading.findings import Check, Finding, Ruling, exceeds
from grading.items import (
    ADVISORY,
    CAPACITY,
    FAIL,
    MAIN,
    MISSING,
    NOTED,
    A,
    B,
    C,
    D,
    PastRepair,
    is_provisional,
    item_grades,
    picks,
    supplied_capacity,
    treatment,
)
from grading.members import MemberResult, Objections
from grading.setting import Setting
from grading.terms import Grade
from grading.text import Text
from grading.timber.capacity import SUPPLIED, computed_capacity
from grading.timber.floor import floorboard_findings, joist_findings
from grading.timber.frame import INFERRED, beam_findings, column_findings
from grading.timber.limits import STANDARD
from grading.timber.members import (
    Beam,
    Column,
    CornerBeam,
    Dougong,
    Floorboard,
    Joist,
    Purlin,
    Rafter,
    ShortPost,
    Spanning,
    TimberMember,
)
from grading.timber.roof import (
    corner_beam_findings,
    dougong_findings,
    purlin_findings,
    rafter_findings,
    short_post_findings,
)

TREATMENTS = {
    A: Text("No measures are needed", "不必采取措施"),
    B: Text("Measures may be left out", "可不采取措施"),
    C: Text("Measures may be taken", "可采取措施"),
    D: Text("Measures must be taken at once", "必须立即采取措施"),
}
"""Table 4."""

_DAMAGE = Check(
    STANDARD, "table 2", Text("Damage grade", "残损等级"), formula="a′ × {}, b′ × {}, c′ × {}, d′ × {}; n = {}"
)
_WORSE = Check(
    STANDARD, "4.3.4", Text("The worse of the damage and capacity grades", "残损等级与承载能力等级中的较低者")
)
_COUNTING = Ruling(
    Text(
        "Table 2 gives d for c′ in more than half of the n items that apply, examined or not, "
        "and a for at most one b′ among more a′. What lies between its a and its b is b.",
        "表 2：c′ 级多于应勘查项目数 n（含未勘查项）的一半时为 d 级；至多一项 b′ 级且 a′ 级较多时为 a 级；"
        "介于 a、b 级标准之间的评为 b 级。",
    )
)
_SET_ASIDE = Text(
    "Set aside: the item fails by the member's readings taken together. Confirm it as c′ or d′.",
    "未予采用：综合该构件各项读数，此项不符合要求，请确认为 c′ 级或 d′ 级。",
)
_CALCULATED: dict[type, Callable[[Any, bool | None, Setting], list[Finding]]] = {
    Column: lambda column, holds, _: column_findings(column, holds),
    Beam: beam_findings,
    Purlin: lambda purlin, holds, _: purlin_findings(purlin, holds),
    Joist: lambda joist, holds, _: joist_findings(joist, holds),
}
_OBSERVED: dict[type, Callable[[Any], list[Finding]]] = {
    Dougong: dougong_findings,
    Rafter: rafter_findings,
    ShortPost: short_post_findings,
    CornerBeam: corner_beam_findings,
    Floorboard: floorboard_findings,
}
_DECAY_FIELDS = {"surface_decay_ratio", "heart_decay_ratio", "end_decay", "insect_damage", "decayed", ""}
"""The blank is surface and heart decay together, which is no one reading."""
_REPAIRED = (PastRepair.SOUND, PastRepair.FAILED)


def grade(member: TimberMember, setting: Setting, objections: Objections) -> MemberResult:
    """Grade a member by its damage and, where that is checked, its capacity. It takes the worse (4.3.4)."""
    findings, holds = _findings(member, setting)
    checks = picks(type(member), STANDARD, "5.1")
    items, complete = item_grades(member, findings, _standing_picks(member, findings, checks), objections)
    summary = _summary(items, len(checks) - _not_applying(member))
    worst = summary[-1].grade if summary else items.get(CAPACITY)
    return MemberResult(
        member.code,
        member.kind,
        member.role or MAIN,
        worst,
        complete,
        is_provisional(findings, worst),
        findings + summary,
        items,
        treatment(TREATMENTS, worst, complete),
        severe_decay=items.get("material") is D and _has_severe_decay(findings),
        remaining_section_holds=holds,
    )


def _standing_picks(member: TimberMember, findings: list[Finding], checks: tuple[Check, ...]) -> tuple[Check, ...]:
    """The picks to apply. A mild one against an `INFERRED` failure is set aside with a finding, and not refused."""
    readings, standing = vars(member), checks
    for check in checks:
        if (picked := readings[check.field]) and picked < C:
            failing = [each for each in findings if each.outcome is FAIL and each.check.item == check.item]
            if failing and all(INFERRED.intersection(each.rests_on) for each in failing):
                findings.append(Finding(check, ADVISORY, picked.label, note=_SET_ASIDE))
                standing = tuple(each for each in standing if each is not check)
    return standing


def damage_grade(a: int, b: int, c: int, d: int, applying: int) -> Grade:
    """Table 2, from how many items have each grade and how many apply."""
    if d or 2 * c > applying:
        return D
    if c:
        return C
    return A if b <= 1 and a > b else B


@cache
def _table_2(*counts: int) -> Finding:
    damage = damage_grade(*counts)
    return Finding(_DAMAGE, NOTED, damage.label, terms=counts, grade=damage, rests_on=(_COUNTING,))


def _summary(items: dict[str, Grade], applying: int) -> list[Finding]:
    """The steps from the items to the member's grade."""
    grades = [each for item, each in items.items() if item != CAPACITY]
    if not grades:
        return []
    damage = _table_2(grades.count(A), grades.count(B), grades.count(C), grades.count(D), applying)
    if CAPACITY not in items:
        return [damage]
    worse = max(items[CAPACITY], damage.grade or A)
    return [damage, Finding(_WORSE, NOTED, worse.label, grade=worse)]


def _findings(member: TimberMember, setting: Setting) -> tuple[list[Finding], bool | None]:
    """The findings on its damage and its capacity, and whether its section holds."""
    capacity = supplied_capacity(member, SUPPLIED, setting.importance)
    if observe := _OBSERVED.get(type(member)):
        return observe(member) + capacity, None
    wood = cast("Column | Spanning", member)
    damage = _CALCULATED[type(member)]
    capacity += computed_capacity(wood, setting, lambda: damage(member, None, setting))
    holds = _holds(capacity, wood.remaining_section_holds) if capacity else wood.remaining_section_holds
    return damage(member, holds, setting) + capacity, holds


def _holds(capacity: list[Finding], stated: bool | None) -> bool | None:
    """Whether the section carries its load. An unfinished calculation can show that it fails, never that it holds."""
    ratios = [finding.value for finding in capacity if finding.grade and isinstance(finding.value, float)]
    if stated is False or any(exceeds(1, ratio) for ratio in ratios):
        return False
    return True if ratios and all(finding.outcome is not MISSING for finding in capacity) else stated


def _not_applying(member: TimberMember) -> bool:
    """Whether one of its kind's items does not apply: past repair where there is none, or the bow of a log joist."""
    readings = vars(member)
    if "past_repair" in readings:
        return readings["past_repair"] not in _REPAIRED
    return type(member) is Joist and bool(member.diameter_mm)


def _has_severe_decay(findings: list[Finding]) -> bool:
    """Whether decay or insects are d′, or are present in a material that the surveyor grades d′."""
    grades = {each.grade for each in findings if each.check.item == "material" and each.check.field in _DECAY_FIELDS}
    picked = any(each.check.field == "material_grade" and each.grade is D for each in findings)
    return D in grades or (picked and B in grades)
