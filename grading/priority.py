"""From members to a building's condition and urgency. None of the documents does this: it is all a house rule."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from grading.appraisal import Appraisal
from grading.findings import Outcome, Ruling
from grading.members import MemberResult
from grading.terms import DamageGrade, Grade, Role, StructureType, Tier, Verdict
from grading.text import Text, joined

CONDITION_RULE = Ruling(
    Text(
        "A building's condition is its worst main member, or its worst common member made one grade milder.",
        "建筑的构件等级取最差的主要构件；最差的一般构件放宽一级后若更差，则取后者。",
    ),
    house_rule=True,
)
TIER_RULE = Ruling(
    Text(
        "The tiers are a house rule, not part of any standard. Within a tier the order is protection level, "
        "then hazard, then the share of members at c or d.",
        "优先等级是本系统规则，并非标准的规定。同一等级内依次按保护级别、地震危险性、c 级和 d 级构件占比排序。",
    ),
    house_rule=True,
)


_MEMBER_TIERS = {
    (Role.MAIN, Grade.D): Tier.ACT_NOW,
    (Role.MAIN, Grade.C): Tier.REPAIR,
    (Role.COMMON, Grade.D): Tier.REPAIR,
    (Role.COMMON, Grade.C): Tier.INVESTIGATE,
}
_DAMAGE_TIERS = {DamageGrade.D: Tier.ACT_NOW, DamageGrade.C: Tier.ACT_NOW, DamageGrade.B: Tier.REPAIR}
_VERDICT_REASONS = {
    Verdict.FAIL: (Tier.REPAIR, Text("fails the seismic appraisal", "抗震鉴定不满足要求")),
    Verdict.NEEDS_LEVEL_2: (Tier.INVESTIGATE, Text("needs a second-level seismic appraisal", "需进行第二级抗震鉴定")),
}
_ROLES = {Role.MAIN: Text("main", "主要构件"), Role.COMMON: Text("common", "一般构件")}
_MILDER = {Grade.A: Grade.A, Grade.B: Grade.A, Grade.C: Grade.B, Grade.D: Grade.C}
_FRAMED = (StructureType.TIMBER, StructureType.BRICK_TIMBER, None)
_CODES_SHOWN = 5


@dataclass(frozen=True)
class Priority:
    """A building's state in a few values, and the reasons for its tier, the most urgent first."""

    tier: Tier
    reasons: list[Text]
    grade: Grade | None
    damage: DamageGrade | None
    """The overall post-earthquake grade, or the superstructure's where that is worse."""
    complete: bool


def prioritise(appraisal: Appraisal, structure: StructureType | None) -> Priority:
    """Place a building in a tier. Routine care is only for one that was examined in full."""
    damage = appraisal.damage.governing_grade if appraisal.damage else None
    gaps = list(_gaps(appraisal, structure))
    reasons = list(_member_reasons(appraisal.members))
    if damage in _DAMAGE_TIERS:
        reason = Text("post-earthquake grade {grade}", "震后破坏等级为 {grade} 级")
        if (whole := appraisal.damage) and whole.grade != damage == whole.superstructure.grade:
            reason = Text("post-earthquake grade {grade} in the superstructure", "上部结构震后破坏等级为 {grade} 级")
        reasons.append((_DAMAGE_TIERS[damage], reason.format(grade=damage)))
    if appraisal.seismic.verdict in _VERDICT_REASONS:
        reasons.append(_VERDICT_REASONS[appraisal.seismic.verdict])
    if gaps:
        reason = Text("the survey is incomplete ({gaps})", "勘查不全（{gaps}）").format(gaps=joined(gaps))
        reasons.append((Tier.INVESTIGATE, reason))
    reasons.sort(key=lambda each: each[0])
    reasons = reasons or [
        (Tier.ROUTINE, Text("examined in full, with nothing beyond its limit", "勘查完整，未见超限项"))
    ]
    return Priority(reasons[0][0], [text for _, text in reasons], condition(appraisal.members), damage, not gaps)


def condition(members: list[MemberResult]) -> Grade | None:
    """See `CONDITION_RULE`."""
    grades = (each.grade if each.role is Role.MAIN else _MILDER[each.grade] for each in members if each.grade)
    return max(grades, default=None)


def _member_reasons(members: list[MemberResult]) -> Iterator[tuple[Tier, Text]]:
    for (role, grade), tier in _MEMBER_TIERS.items():
        if found := [member for member in members if member.grade is grade and member.role is role]:
            reason = Text("{role} member {codes} is graded {grade}", "{role} {codes} 为 {grade} 级")
            if len(found) > 1:
                reason = reason._replace(en="{role} members {codes} are graded {grade}")
            if all(member.provisional for member in found):
                reason = joined([reason, Text("(provisional)", "（待确认）")], Text(" ", ""))
            yield tier, reason.format(role=_ROLES[role], codes=_codes(found), grade=grade)


def _gaps(appraisal: Appraisal, structure: StructureType | None) -> Iterator[Text]:
    if not appraisal.members and structure in _FRAMED:
        yield Text("no members examined", "未勘查构件")
    if unfinished := [member for member in appraisal.members if not member.complete]:
        yield Text("items missing on {codes}", "构件 {codes} 有缺项").format(codes=_codes(unfinished))
    seismic = appraisal.seismic
    parts = (seismic.ground, seismic.structure, seismic.protected_parts)
    if any(finding.outcome is Outcome.MISSING for part in parts for finding in part.findings):
        yield Text("seismic checks missing", "抗震鉴定有缺项")
    if appraisal.damage and not appraisal.damage.complete:
        yield Text("post-earthquake factors missing", "震后评估有缺项")


def _codes(members: list[MemberResult]) -> Text:
    shown = joined(member.code for member in members[:_CODES_SHOWN])
    if len(members) <= _CODES_SHOWN:
        return shown
    more = Text("{shown} and {more} more", "{shown} 等 {count} 件")
    return more.format(shown=shown, more=len(members) - _CODES_SHOWN, count=len(members))
