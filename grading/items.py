"""Grading a member item by item: the readings fix each item's band, and the surveyor may pick within it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from grading.errors import Problem
from grading.fields import Choice, ImpossibleError, field
from grading.findings import Check, Finding, Outcome, Ruling
from grading.members import CAPACITY_LIMITS, Member, Objections, capacity_grade
from grading.terms import Grade, Role
from grading.text import Text, joined

# Looking a member up on its enum costs more than most rules do.
A, B, C, D = Grade
PASS, FAIL, MISSING, NOTED = Outcome.PASS, Outcome.FAIL, Outcome.MISSING, Outcome.NOTED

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


def refuse_larger(name: str, value: float | None, whole: float | None, what: Text) -> None:
    """Refuse a reading that is larger than the part of the member which it is taken on."""
    if value is not None and whole is not None and value > whole:
        cause = Text("{value:g} mm is more than {what}, {whole:g} mm", "{value:g} mm 大于{what}（{whole:g} mm）")
        raise ImpossibleError(name, cause.format(value=value, what=what, whole=whole))


_OWN_ANALYSIS = Text("From the engineer's own analysis, R and S in one unit.", "由工程师自行验算，R 与 S 单位一致。")


class Graded(Member):
    """A member whose items a surveyor may grade, and whose capacity an engineer may supply."""

    grade_reason: str | None = field("Reason for a worse grade", "从严评级理由")
    resistance: float | None = field("Resistance R", "抗力 R", ge=0, le=1e15, item=CAPACITY, hint=_OWN_ANALYSIS)
    effect: float | None = field("Load effect S", "作用效应 S", ge=1e-9, le=1e15, item=CAPACITY, hint=_OWN_ANALYSIS)


def needs(check: Check, what: Text, value: float | bool | None = None) -> Finding:
    """A check that could not be made for want of something other than its own reading."""
    return Finding(check, MISSING, value, note=Text(f"Needs {what.en}.", f"缺少{what.zh}。"))


def capacity_finding(
    check: Check, ratio: float, terms: tuple[float, ...], role: Role, of: Text | str = "", *rests_on: Ruling
) -> Finding:
    """R/(γS) against the least ratio of the grade that it reaches, or of grade c where it reaches none."""
    grade = capacity_grade(ratio, role)
    limit = CAPACITY_LIMITS[role][min(grade, C)]
    return Finding(check, PASS if grade < C else FAIL, ratio, limit, terms, grade, of=of, rests_on=rests_on)


def supplied_capacity(member: Graded, check: Check, importance: float) -> Finding:
    """The grade by an engineer's own R and S, of which at least one is given."""
    if member.resistance is None or member.effect is None:
        return needs(check, Text("both R and S", "抗力 R 或作用效应 S"))
    terms = member.resistance, importance, member.effect
    return capacity_finding(check, member.resistance / (importance * member.effect), terms, member.role or Role.MAIN)


def picks(standard: str, clause: str, **items: Text) -> dict[str, Check]:
    """The check that shows the surveyor's grade of each item, by the name of the field that holds it."""
    subject = Text("{item}: surveyor's grade", "{item}：鉴定人员评级")
    return {
        f"{item}_grade": Check(standard, clause, subject.format(item=label), field=f"{item}_grade", item=item)
        for item, label in items.items()
    }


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
    "grade {grade} is worse than the readings show, so it needs a reason (grade_reason)",
    "所评 {grade} 级差于实测结果，应填写从严评级理由",
)


def item_grades(
    member: Graded, findings: list[Finding], checks: Mapping[str, Check], objections: Objections
) -> tuple[dict[str, Grade], bool]:
    """The grade of each item, and whether all were examined. The surveyor's picks are added to the findings."""
    items: dict[str, Grade] = {}
    complete = True
    for finding in findings:
        if grade := finding.grade:
            item = finding.check.item
            if grade is A:
                items.setdefault(item, A)
            elif grade > items.get(item, A):
                items[item] = grade
        elif finding.outcome is MISSING:
            complete = False
    readings = vars(member)
    for name in checks:
        if readings[name]:
            _apply_pick(checks[name], readings[name], member.grade_reason, findings, items, objections)
    return items, complete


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
        why = joined(map(_breach, binding), Text("; ", "；"))
        objections.append(Problem(_TOO_GOOD.format(grade=grade.value, why=why), (check.field,)))
        return
    reason = (reason or "").strip()
    if grade >= C > items.get(check.item, A) and not reason:
        objections.append(Problem(_NO_REASON.format(grade=grade.value), (check.field,)))
    for index, finding in own.items():
        if finding.provisional:
            findings[index] = replace(finding, provisional=False)
    items[check.item] = grade
    note = Text(reason, reason) if reason else None
    findings.append(Finding(check, PASS if grade < C else FAIL, grade.label, grade=grade, note=note, rests_on=(_BAND,)))


def _least(finding: Finding) -> Grade:
    return C if finding.provisional else finding.grade or A


def _breach(finding: Finding) -> Text:
    words = Text("{what}: {value}", "{what}：{value}").format(what=finding.subject, value=finding.value_text)
    if finding.limit is not None:
        words = Text(f"{words.en}, limit {finding.limit_text}", f"{words.zh}，限值 {finding.limit_text}")
    return Text("{words} ({source})", "{words}（{source}）").format(words=words, source=finding.source)
