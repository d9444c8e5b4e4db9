"""From members to a building's condition and urgency. None of the documents does this: it is all a house rule."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

from grading.appraisal import Appraisal
from grading.concerns import Weight, is_finish, is_main
from grading.damage import Damage, DamageResult
from grading.fields import declared
from grading.findings import Outcome, Ruling
from grading.members import MemberResult
from grading.terms import DamageGrade, Grade, Role, Tier, Verdict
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
        "The tiers are a house rule, not part of any standard. Within a tier the extent of the danger comes first "
        "(danger to the whole building, then the share of main members at d and at c), then protection level, then "
        "hazard.",
        "优先等级是本系统规则，并非标准的规定。同一等级内先按危险范围（整体危险，其次是 d 级、c 级主要构件的占比），"
        "再按保护级别、地震危险性排序。",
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
_CONCERN_TIERS = {Weight.DANGER: Tier.ACT_NOW, Weight.MONITORED: Tier.REPAIR, Weight.FINISH: Tier.INVESTIGATE}
_ROLES = {Role.MAIN: Text("main", "主要构件"), Role.COMMON: Text("common", "一般构件")}
_MILDER = {Grade.A: Grade.A, Grade.B: Grade.A, Grade.C: Grade.B, Grade.D: Grade.C}
_CODES_SHOWN = 5
WHOLE_BUILDING = 100_000_000
"""The least `extent` of a danger to the whole building."""
MOST_EXTENT = 2 * WHOLE_BUILDING


@dataclass(frozen=True)
class Priority:
    """A building's state in a few values, and the reasons for its tier, the most urgent first."""

    tier: Tier
    reasons: list[Text]
    grade: Grade | None
    damage: DamageGrade | None
    """The post-earthquake grade that counts: the last assessment's, or an unrepaired earlier one if that is worse."""
    complete: bool
    extent: int
    """Of the danger, which orders a tier: the greater comes first.

    It is `WHOLE_BUILDING` or 0, plus the thousandths of the main members at d times 10,000, plus those at c.
    """


def prioritise(appraisal: Appraisal) -> Priority:
    """Place a building in a tier. Routine care is only for one that was examined in full."""
    assessed, weights = appraisal.damage, {concern.weight for concern in appraisal.concerns}
    damage = max(filter(None, (assessed.governing_grade if assessed else None, appraisal.unrepaired)), default=None)
    gaps = list(_gaps(appraisal))
    reasons = [
        (_CONCERN_TIERS[each.weight], each.reason) for each in appraisal.concerns if each.weight in _CONCERN_TIERS
    ]
    reasons += _member_reasons(appraisal.members)
    if damage in _DAMAGE_TIERS:
        reasons.append((_DAMAGE_TIERS[damage], _damage_reason(assessed, damage)))
    if appraisal.seismic.verdict in _VERDICT_REASONS and Weight.FINISH not in weights:
        reasons.append(_VERDICT_REASONS[appraisal.seismic.verdict])
    if gaps:
        reason = Text("the survey is incomplete ({gaps})", "勘查不全（{gaps}）").format(gaps=joined(gaps))
        reasons.append((Tier.INVESTIGATE, reason))
    reasons.sort(key=lambda each: each[0])
    notes = [concern.reason for concern in appraisal.concerns if concern.weight is Weight.NOTE] if reasons else []
    reasons = reasons or [
        (Tier.ROUTINE, Text("examined in full, with nothing beyond its limit", "勘查完整，未见超限项"))
    ]
    whole = bool(weights & {Weight.DANGER, Weight.MONITORED}) or damage in (DamageGrade.C, DamageGrade.D)
    return Priority(
        reasons[0][0],
        [text for _, text in reasons] + notes[:_CODES_SHOWN],
        condition(appraisal.members),
        damage,
        not gaps,
        whole * WHOLE_BUILDING + _shares(appraisal.members),
    )


def condition(members: list[MemberResult]) -> Grade | None:
    """See `CONDITION_RULE`."""
    grades = (each.grade if is_main(each) else _MILDER[each.grade] for each in members if each.grade)
    return max(grades, default=None)


def _shares(members: list[MemberResult]) -> int:
    grades = [member.grade for member in members if is_main(member)]
    at_d, at_c = (ceil(1000 * grades.count(grade) / (len(grades) or 1)) for grade in (Grade.D, Grade.C))
    return 10_000 * at_d + at_c


def _damage_reason(assessed: DamageResult | None, grade: DamageGrade) -> Text:
    if assessed and assessed.grade is not grade:
        for name, field in declared(Damage).items():
            if field.models and getattr(assessed, name).grade is grade:
                reason = Text("post-earthquake grade {grade} in the {part}", "{part}震后破坏等级为 {grade} 级")
                return reason.format(grade=grade, part=Text(name, field.label.zh))
    return Text("post-earthquake grade {grade}", "震后破坏等级为 {grade} 级").format(grade=grade)


def _member_reasons(members: list[MemberResult]) -> Iterator[tuple[Tier, Text]]:
    failing = [member for member in members if member.grade and member.grade >= Grade.C]
    for (role, grade), tier in _MEMBER_TIERS.items():
        if found := [each for each in failing if each.grade is grade and each.role is role and not is_finish(each)]:
            reason = Text("{role} member {codes} is graded {grade}", "{role} {codes} 为 {grade} 级")
            if len(found) > 1:
                reason = reason._replace(en="{role} members {codes} are graded {grade}")
            if all(member.provisional for member in found):
                reason = joined([reason, Text("(provisional)", "（待确认）")], Text(" ", ""))
            yield tier, reason.format(role=_ROLES[role], codes=_codes(found), grade=grade)
    if boards := list(filter(is_finish, failing)):
        yield Tier.INVESTIGATE, Text("damaged floorboards ({codes})", "楼板 {codes} 残损").format(codes=_codes(boards))


def _gaps(appraisal: Appraisal) -> Iterator[Text]:
    yield from (concern.reason for concern in appraisal.concerns if concern.weight is Weight.GAP)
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
