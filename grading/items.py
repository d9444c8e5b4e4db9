"""Grading a member item by item: the readings fix each item's band, and the surveyor may pick within it."""

from __future__ import annotations

from functools import cache
from typing import Any

from msgspec.structs import replace

from grading.errors import Problem
from grading.fields import ImpossibleError, Record, Vouch, Worse, declared, field
from grading.findings import Check, Finding, Outcome, Ruling
from grading.members import CAPACITY_LIMITS, Member, Objections, Statement, capacity_grade
from grading.terms import Grade, Role
from grading.text import SEMICOLON, Choice, Text, joined

# Looking a member up on its enum costs more than most rules do.
A, B, C, D = Grade
PASS, FAIL, MISSING = Outcome.PASS, Outcome.FAIL, Outcome.MISSING
ADVISORY, NOTED = Outcome.ADVISORY, Outcome.NOTED
MAIN = Role.MAIN

CAPACITY = "capacity"
"""The item that R/(γS) grades. The tables leave no choice in it, so it has no pick."""


class PastRepair(Choice):
    NONE = "none", "None", "未加固", "无"
    SOUND = "sound", "Sound", "完好", "加固完好"
    FAILED = "failed", "Failed", "失效", "加固失效"


def pick(item: str, en: str, zh: str) -> Any:
    """Declare the surveyor's own grade of an item."""
    hint = Text(
        "Optional. It confirms a provisional grade. A worse band than the readings give needs a reason.",
        "选填。填写后即确认待确认的等级；评入比实测更差的档次时应说明理由。",
    )
    return field(f"{en}: grade", f"{zh}评级", judges=item, hint=hint)


def size(en: str, zh: str, **meaning: Any) -> Any:
    """Declare a dimension of a member, which outlives a repair."""
    return field(en, zh, unit="mm", ge=1, le=100_000, lasting=True, **meaning)


def amount(en: str, zh: str, item: str, clause: str, **meaning: Any) -> Any:
    """Declare the size of a defect, which is 0 where there is none."""
    return field(en, zh, unit="mm", ge=0, le=100_000, item=item, clause=clause, **meaning)


def load(en: str, zh: str, unit: str, clause: str, **meaning: Any) -> Any:
    """Declare a load or an internal force."""
    return field(en, zh, unit=unit, ge=0, le=1e6, lasting=True, item=CAPACITY, clause=clause, **meaning)


def strength(en: str, zh: str, clause: str, hint: Text) -> Any:
    """Declare a design strength that takes the place of a table's."""
    return field(en, zh, unit="MPa", ge=0.01, le=500, lasting=True, item=CAPACITY, clause=clause, hint=hint)


def batter(clause: str) -> Any:
    """Declare the inward slope with which a column was built."""
    hint = Text(
        "How far in the head was set when built. It is taken off the top displacement, so give it only where the head "
        "is displaced that way. Blank is 0.",
        "营造时柱头向内收进的尺寸，计算时从柱顶位移中扣除，故仅在位移与侧脚同向时填写；留空时取 0。",
    )
    return field("Built-in batter", "侧脚", unit="mm", ge=0, le=500, lasting=True, clause=clause, hint=hint)


def lean_mm(top_displacement_mm: float | None, batter_mm: float | None) -> float:
    """How far a column's head has moved since it was built."""
    return max(0.0, (top_displacement_mm or 0) - (batter_mm or 0))


def refuse_larger(name: str, value: float | None, whole: float | None, what: Text) -> None:
    """Refuse a reading that is larger than the part of the member which it is taken on."""
    if value is not None and whole is not None and value > whole:
        cause = Text("{value:g} mm is more than {what}, {whole:g} mm", "{value:g} mm 大于{what}（{whole:g} mm）")
        raise ImpossibleError(name, cause.format(value=value, what=what, whole=whole))


def refuse_too_fast(distance_mm: float, time_us: float) -> None:
    if distance_mm > 10 * time_us:
        cause = Text(
            "this time gives over 10 km/s, faster than any wood or stone",
            "按此时间，波速超过 10 km/s，木材和石材均不可能达到",
        )
        raise ImpossibleError("time_us", cause)


def refuse_two_shapes(name: str, diameter_mm: float | None, width_mm: float | None, depth_mm: float | None) -> None:
    """A log may repeat its diameter as one side. Any other side would be passed over in silence."""
    side_mm = width_mm or depth_mm
    if diameter_mm and side_mm and (side_mm != diameter_mm or (width_mm and depth_mm)):
        raise ImpossibleError(
            name, Text("give a diameter, or a width and a depth, not both", "直径与截面宽、高只能填写一种")
        )


_OWN_ANALYSIS = Text("From the engineer's own analysis, R and S in one unit.", "由工程师自行验算，R 与 S 单位一致。")


class Graded(Member):
    """A member whose items a surveyor may grade, and whose capacity an engineer may supply."""

    statement: Statement | None = field(
        "Statement",
        "勘查声明",
        clause="house rule",
        hint=Text(
            "“No defect found” covers every item that has no reading, and undoes none. It needs the surveyor's name.",
            "“未见残损”只涵盖没有读数的项目，不撤销任何读数。须填写勘查人。",
        ),
    )
    grade_reason: str | None = field("Reason for a worse grade", "从严评级理由")
    own_treatment: str | None = field("Treatment of the member", "构件处理建议", clause="DB11/T 1689 11.2")
    resistance: float | None = field(
        "Resistance R", "抗力 R", ge=0, le=1e15, item=CAPACITY, hint=_OWN_ANALYSIS, worse=Worse.LESS, vouches=Vouch()
    )
    effect: float | None = field(
        "Load effect S", "作用效应 S", ge=1e-9, le=1e15, item=CAPACITY, hint=_OWN_ANALYSIS, vouches=Vouch()
    )


def check_of(standard: str, model: type[Record], name: str, clause: str, **rest: Any) -> Check:
    """The check of one reading, under the label, unit and item with which its field is declared."""
    reading = declared(model)[name]
    return Check(standard, clause, reading.label, reading.unit, field=name, item=reading.item, **rest)


@cache
def lacking(check: Check, model: type[Record], name: str, note: Text | None = None) -> Finding:
    """A check that could not be made for want of another field than its own."""
    note = note or Text("Needs: {label}.", "缺少：{label}。").format(label=declared(model)[name].label)
    return Finding(Check(check.standard, check.clause, check.subject, field=name, item=check.item), MISSING, note=note)


def capacity_finding(
    check: Check, ratio: float, terms: tuple[float, ...], role: Role | None, of: Text | str = "", *rests_on: Ruling
) -> Finding:
    """R/(γS) against the limit that it reaches or, where it fails, the nearest that it falls short of."""
    grade = capacity_grade(ratio, role or MAIN)
    limit = CAPACITY_LIMITS[role or MAIN][{C: B, D: C}.get(grade, grade)]
    return Finding(check, PASS if grade < C else FAIL, ratio, limit, terms, grade, of=of, rests_on=rests_on)


def supplied_capacity(member: Graded, check: Check, importance: float) -> list[Finding]:
    """The grade by an engineer's own R and S, if either is given."""
    resistance, effect = member.resistance, member.effect
    if resistance is None:
        return [] if effect is None else [lacking(check, Graded, "resistance")]
    if effect is None:
        return [lacking(check, Graded, "effect")]
    return [capacity_finding(check, resistance / (importance * effect), (resistance, importance, effect), member.role)]


@cache
def picks(model: type[Graded], standard: str, clause: str) -> tuple[Check, ...]:
    """The checks that show the surveyor's own grades, one for each item of a kind of member."""
    return tuple(
        Check(standard, clause, each.label, field=each.name, item=each.judges)
        for each in declared(model).values()
        if each.judges
    )


_BAND = Ruling(
    Text(
        "The readings fix the band, a/b or c/d. The surveyor may pick within it, or a worse grade with a reason.",
        "实测结果确定 a、b 或 c、d 档次；鉴定人员可在档次内选定等级，评入更差档次时应说明理由。",
    )
)
_TOO_GOOD = Text(
    "grade {grade} is better than the readings allow: {why}", "所评 {grade} 级优于实测结果所允许的等级：{why}"
)
_NO_REASON = Text(
    "grade {grade} is worse than the readings show, so it needs a reason: fill in 'Reason for a worse grade'",
    "所评 {grade} 级差于实测结果，应填写从严评级理由",
)
_PICKED = Text("The surveyor's own grade", "鉴定人员评定")
UNFINISHED = Text("Examine the missing items before deciding on treatment", "应先补查缺项，再确定处理措施")


def item_grades(
    member: Graded, findings: list[Finding], checks: tuple[Check, ...], objections: Objections
) -> tuple[dict[str, Grade], bool]:
    """The grade of each item, and whether all were examined. The surveyor's picks are added to the findings."""
    items: dict[str, Grade] = {}
    complete = True
    for finding in findings:
        if grade := finding.grade:
            item = finding.check.item
            if item not in items or grade > items[item]:
                items[item] = grade
        elif finding.outcome is MISSING:
            complete = False
    readings = vars(member)
    for check in checks:
        if picked := readings[check.field]:
            _apply_pick(check, picked, member.grade_reason, findings, items, objections)
    return items, complete


def is_provisional(findings: list[Finding], grade: Grade | None) -> bool:
    """Whether a surveyor's confirmation could still move the member's grade."""
    if grade is not C and grade is not D:
        return False
    settled = any(finding.grade is D and not finding.provisional for finding in findings)
    return not settled and any(finding.provisional for finding in findings)


def treatment(table: dict[Grade, Text], grade: Grade | None, complete: bool) -> Text:
    """What a grade calls for. A member that was only partly examined is never said to need nothing."""
    return table[grade] if grade and (complete or grade >= C) else UNFINISHED


def _apply_pick(
    check: Check,
    grade: Grade,
    reason: str | None,
    findings: list[Finding],
    items: dict[str, Grade],
    objections: Objections,
) -> None:
    own = {index: finding for index, finding in enumerate(findings) if finding.check.item == check.item}
    # A provisional d is only our guess within the band. Any other failing grade is the standard's own.
    if binding := [each for each in own.values() if each.grade and each.grade >= C and grade < _least(each)]:
        why = joined(map(_breach, binding), SEMICOLON)
        objections.append(Problem(_TOO_GOOD.format(grade=grade.value, why=why), (check.field,)))
        return
    reason = (reason or "").strip()
    if grade >= C > items.get(check.item, A) and not reason:
        objections.append(Problem(_NO_REASON.format(grade=grade.value), (check.field,)))
    for index, finding in own.items():
        if finding.provisional:
            rulings = tuple(ruling for ruling in finding.rests_on if not ruling.house_rule)
            findings[index] = replace(finding, grade=grade, provisional=False, rests_on=rulings)
    items[check.item] = grade
    note = joined([_PICKED, reason], Text(": ", "：")) if reason else _PICKED
    findings.append(Finding(check, PASS if grade < C else FAIL, grade.label, grade=grade, note=note, rests_on=(_BAND,)))


def _least(finding: Finding) -> Grade:
    return C if finding.provisional else finding.grade or A


def _breach(finding: Finding) -> Text:
    words = Text("{what}: {value}", "{what}：{value}").format(what=finding.subject, value=finding.value_text)
    if finding.limit is not None:
        words = Text(f"{words.en}, limit {finding.limit_text}", f"{words.zh}，限值 {finding.limit_text}")
    return Text("{words} ({source})", "{words}（{source}）").format(words=words, source=finding.source)
