"""From findings to a verdict, through the second level where there is one (4.4 and A.2.1)."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from msgspec import Struct
from msgspec.structs import replace

from grading.findings import Check, Finding, Ruling
from grading.seismic.checklists.analysis import Analysed, Direction
from grading.seismic.sheet import ADVISORY, FAIL, LEVEL_2, MISSING, NOTED, STANDARD, Sheet, check_of
from grading.terms import Verdict
from grading.text import Text, joined

DEMANDS = frozenset({"4.2", "4.4", "5.7", "7.1.3", "7.4.1 a)", "8.1.4", "10.2.2.5 a)", "10.2.2.5 b)", "10.2.2.5 c)"})
"""The clauses that ask for a second level without finding any defect."""

_VERDICTS = {FAIL: Verdict.FAIL, LEVEL_2: Verdict.NEEDS_LEVEL_2, MISSING: Verdict.INCOMPLETE}
_SUPPLIED = Check(STANDARD, "A.2.1", Text("Engineer's check, S", "工程师验算，S"), "", "≤", "R/γ_Ra = {}/{}")
_DIRECTIONS = Check(STANDARD, "A.1.2", Text("Checks in both directions", "两个主轴方向的验算"), field="checks")
_SECOND_LEVEL = Check(STANDARD, "4.4", Text("Second level", "第二级鉴定"))
_SETTLED = Text("Beyond the first level, and settled by the second.", "不符合第一级鉴定，已由第二级鉴定判定。")
_DONE = Text("The second level was done.", "已进行第二级鉴定。")
_NOT_DONE = Text("Not done yet. It needs: {inputs}.", "尚未进行。需填写：{inputs}。")
_ALLOWED_FOR = Ruling(
    Text(
        "A calculation settles only the shortfalls that it takes into account. The engineer answers for the rest.",
        "验算只能判定其已计入的不符合项，其余不符合项应由工程师综合评价后确认。",
    ),
    house_rule=True,
)
_OWN_ANALYSIS = Text("An engineer's own analysis is needed.", "需由工程师另行分析验算。")
_OVERRULED = Text("The engineer's own analysis decides.", "以工程师的分析验算为准。")
_OUR_MODEL = Ruling(
    Text(
        "Our frame model leaves out the rocking and friction that carry a real hall. Where the first level finds no "
        "shortfall, it cannot fail a building by itself.",
        "本系统的木构架模型未计入柱的摇摆和摩擦作用；第一级鉴定无不符合项时，不单凭该模型判为不满足要求。",
    ),
    house_rule=True,
)


class PartResult(Struct, frozen=True):
    """The verdict on the ground, the structure or the protected parts."""

    verdict: Verdict
    findings: list[Finding]
    level: int = 1
    """The level of appraisal, 1 or 2, that decided the verdict."""


def judged(findings: list[Finding], level: int = 1) -> PartResult:
    """The worst that the findings show. What is missing is listed once, however many rules ask for it."""
    kept: dict[object, Finding] = {}
    for index, finding in enumerate(findings):
        blank = finding.outcome is MISSING and finding.check.field
        kept.setdefault((blank, finding.of) if blank else index, finding)
    outcomes = {finding.outcome for finding in findings}
    verdict = next((verdict for outcome, verdict in _VERDICTS.items() if outcome in outcomes), Verdict.PASS)
    return PartResult(verdict, list(kept.values()), level)


def concluded(
    record: Analysed,
    first: list[Finding],
    calculation: Sequence[Finding] = (),
    covered: Collection[str] = (),
    start: str = "",
    *,
    severe: bool = False,
) -> PartResult:
    """The verdict of both levels together.

    `calculation` is our own second level, empty where the survey does not start one. It takes account of the
    shortfalls under the `covered` clauses or fields, and is started by the field named `start`. A `severe` one fails
    sound buildings too, so its failure counts only beside a shortfall.
    """
    if any(finding.outcome is FAIL for finding in first):
        return judged(first)
    unproven = severe and any(each.outcome is FAIL for each in calculation) and not any(map(_falls_short, first))
    supplied = _supplied(record, alone=unproven or not calculation)
    whole = record.checks_cover_whole and supplied and not any(finding.outcome in _VERDICTS for finding in supplied)
    if unproven:
        outcome, note = (ADVISORY, _OVERRULED) if whole else (LEVEL_2, _OWN_ANALYSIS)
        calculation = [
            replace(each, outcome=outcome, note=note, rests_on=(*each.rests_on, _OUR_MODEL))
            if each.outcome is FAIL
            else each
            for each in calculation
        ]
    second = [*calculation, *supplied]
    if not second:
        if any(finding.outcome is LEVEL_2 for finding in first):
            labels = (check_of(type(record), name).subject for name in (start, "checks") if name)
            note = _NOT_DONE.format(inputs=joined(labels, Text(", or ", "，或")))
            first = [*first, Finding(_SECOND_LEVEL, LEVEL_2, note=note)]
        return judged(first)
    if any(finding.outcome is FAIL for finding in second):
        return judged(first + second, 2)
    calculated = bool(calculation) and not unproven and not any(each.outcome is MISSING for each in calculation)
    if not calculated and not whole:
        return judged(first + second)
    return judged(_settled(record, first + second, covered if calculated else ()), 2)


def _falls_short(finding: Finding) -> bool:
    return finding.outcome is LEVEL_2 and finding.check.clause not in DEMANDS


def _supplied(record: Analysed, *, alone: bool) -> list[Finding]:
    sheet = Sheet(record)
    for entry in record.checks or ():
        of = joined([entry.name, entry.direction.label], Text(", ", "，")) if entry.direction else entry.name
        row = Sheet(entry, sheet.findings, of)
        if forces := row.given("effect", "resistance"):
            effect, resistance = forces
            factor = entry.resistance_factor or 1
            row.compare(_SUPPLIED, effect, resistance / factor, resistance, factor, otherwise=FAIL)
    if record.checks:
        sheet.record("checks_cover_whole", needed=alone)
        directions = {entry.direction for entry in record.checks}
        both = Direction.BOTH in directions or {Direction.TRANSVERSE, Direction.LONGITUDINAL} <= directions
        if record.checks_cover_whole and not both:
            sheet.add(_DIRECTIONS, MISSING)
    return sheet.findings


def _settled(record: Analysed, findings: list[Finding], covered: Collection[str]) -> list[Finding]:
    settled = []
    left_to_engineer = False
    for finding in findings:
        if finding.outcome is not LEVEL_2:
            settled.append(finding)
        elif finding.check.clause in DEMANDS:
            settled.append(replace(finding, outcome=NOTED, note=_DONE))
        else:
            # A member's reading may have the same name as one of the checklist's.
            counted = finding.check.clause in covered or (finding.check.field in covered and not finding.of)
            left_to_engineer |= not counted
            accepted = counted or record.shortfalls_allowed_for
            settled.append(replace(finding, outcome=ADVISORY, note=_SETTLED) if accepted else finding)
    if left_to_engineer:
        Sheet(record, settled).expect(True, "shortfalls_allowed_for", rests_on=(_ALLOWED_FOR,))
    return settled
