"""A stone member's grade: DB11/T 1190.2 chapter 9."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from operator import attrgetter

from grading.findings import Check, Finding, Ruling, exceeds
from grading.items import (
    ADVISORY,
    CAPACITY,
    FAIL,
    MAIN,
    MISSING,
    NOTED,
    PASS,
    A,
    B,
    C,
    D,
    PastRepair,
    check_of,
    is_provisional,
    item_grades,
    lacking,
    picks,
    supplied_capacity,
    treatment,
)
from grading.members import MemberResult, Objections
from grading.sections import lacking_dimension
from grading.setting import Setting
from grading.stone.capacity import SUPPLIED, computed_capacity
from grading.stone.instruments import crack_measurements, flaw_findings, remarks, wave_findings, wave_speeds
from grading.stone.members import STANDARD, Cracking, Rock, State, Stone, Weathering
from grading.terms import Grade
from grading.text import Choice, Text

TREATMENTS = {
    A: Text("No measures are needed", "不必采取措施"),
    B: Text("Measures may be taken where conditions allow", "有条件时可采取措施"),
    C: Text("Measures shall be taken", "应采取措施"),
    D: Text("Measures shall be taken promptly or at once", "应及时或立即采取措施"),
}
"""Table 1."""

_SEVERITY = Ruling(
    Text(
        "Until a surveyor grades an item, it is a where sound, b with minor surface defects, and c where it fails.",
        "鉴定人员未评级时：完好为 a 级，仅有局部表面缺陷为 b 级，不符合要求为 c 级。",
    ),
    house_rule=True,
)
_reading = partial(check_of, STANDARD, Stone)


def _judged(check: Check, value: Text | bool, grade: Grade) -> Finding:
    return Finding(check, FAIL if grade is C else PASS, value, None, (), grade, grade is C, rests_on=_BY_GRADE[grade])


def _answers(check: Check, grades: dict[Choice, Grade]) -> dict[Choice | None, Finding]:
    """The finding for each answer to a reading. Every member shares them."""
    return {None: Finding(check, MISSING), **{each: _judged(check, each.label, grades[each]) for each in grades}}


_BY_GRADE = {A: (), B: (_SEVERITY,), C: (_SEVERITY,)}
_STATES: dict[Choice, Grade] = {State.SOUND: A, State.MINOR: B, State.DEFECTIVE: C}
_DETAILING = _answers(_reading("detailing", "table 3"), _STATES)
_JOINTS = _answers(_reading("joints", "table 3"), _STATES)
_REPAIRS = _answers(_reading("past_repair", "table 4"), {PastRepair.SOUND: A, PastRepair.FAILED: C})
_REPAIRS[PastRepair.NONE] = Finding(_REPAIRS[None].check, NOTED, PastRepair.NONE.label)
_DAMAGE = _reading("structural_damage", "9.2.7")

_CRACK = _reading("crack", "9.2.5")
_CRACK_GRADES = {Cracking.NONE: A, Cracking.NON_STRESS: C, Cracking.STRESS: D}
_CRACKING: dict[Cracking | None, Finding] = {
    None: Finding(_CRACK, MISSING),
    **{
        each: Finding(_CRACK, PASS if each is Cracking.NONE else FAIL, each.label, grade=grade)
        for each, grade in _CRACK_GRADES.items()
    },
}
_REGISTERED = Check(STANDARD, "9.2.5, annex D", Text("Crack type", "裂隙类型"), field="cracks.cause", item="crack")
_NO_CAUSE = Text("Cause not recorded", "类型未记录")
_MONITOR = Finding(
    Check(STANDARD, "9.2.5 b)", Text("Monitoring", "定期观测")),
    ADVISORY,
    note=Text("Monitor the crack before grade d is made final.", "宜对裂隙定期观测后，再最终判定为 d 级。"),
)

_RECORDED = (
    _reading("weathering", "9.1.1"),
    _reading("section_loss", "9.1.1"),
    _reading("internal_defect", "9.1.3 b)"),
    _reading("use_changed", "9.1.3 d)"),
    _reading("base_offset_mm", "8.3.3 a)"),
    _reading("top_displacement_mm", "8.3.3 b)"),
    _reading("batter_mm", "8.3.3 b)"),
    _reading("leaning", "9.2.8"),
)
_ASKED = {"weathering", "section_loss", "internal_defect", "use_changed", "leaning"}
"""Without these, nobody can tell whether the member needs a capacity check."""
_recorded = attrgetter(*(check.field for check in _RECORDED))
_ERODED = Check(
    STANDARD, "9.1.1", Text("Capacity after weathering or loss of section", "风化或缺损后的承载力验算"), item=CAPACITY
)
_CHANGED = Check(STANDARD, "9.1.3 d)", Text("Capacity under its new use", "用途改变后的承载力验算"), item=CAPACITY)
_FLAWED = Check(
    STANDARD,
    "9.1.3 b)",
    Text("Capacity with an internal defect or a slow wave", "有内部缺陷或波速偏低时的承载力验算"),
    item=CAPACITY,
)
_REPAIRED = Check(STANDARD, "9.1.3 d)", Text("Capacity after its repair", "修复加固后的承载力验算"), item=CAPACITY)
_LEANING = Check(STANDARD, "9.2.8", Text("Capacity of the displaced column", "柱顶位移后的承载力验算"), item=CAPACITY)
_UNCHECKED = Text("Needs its design forces, or R and S.", "缺少内力设计值，或抗力 R 与作用效应 S。")
_UNBENT = Text("Needs its axial force, or R and S.", "缺少轴力设计值，或抗力 R 与作用效应 S。")
_OUT_OF_LINE = Check(
    STANDARD, "9.2.8", Text("Lean and offset together", "倾斜量与错位量之和"), "mm", "≤", "b/6 = {}/6", item=CAPACITY
)
_MARKED = Ruling(
    Text(
        "A lean and offset of over a sixth of a column's narrower side are marked, whatever the survey calls them.",
        "倾斜量与错位量之和超过柱截面短边的 1/6 时，不论勘查记录如何判断，均视为位移较大。",
    ),
    house_rule=True,
)
_MEETS_9_1_3 = Finding(
    Check(STANDARD, "9.1.3", Text("Safe without a capacity check", "可不经验算直接确定为安全构件")), PASS, True
)

_SCOPE = Check(STANDARD, "1", Text("Scope", "适用范围"))
_BEYOND_BEIJING = Finding(
    _SCOPE,
    NOTED,
    note=Text(
        "This is Beijing's standard, and the site is not known to be there. It is applied by analogy.",
        "本标准为北京市地方标准，该文物点不在北京或所在地未知，系参照执行。",
    ),
)
_OTHER_STONE = Finding(
    _SCOPE,
    NOTED,
    note=Text(
        "The standard is for qingbaishi and hanbaiyu. It is applied to this stone by analogy.",
        "本标准适用于青白石和汉白玉，对该石材系参照执行。",
    ),
)
_WORST = Check(STANDARD, "9.2.9", Text("The worst of its items", "各检查项目中的最低一级"))
_SUMMARIES = {each: Finding(_WORST, NOTED, each.label, grade=each) for each in Grade}


def grade(stone: Stone, setting: Setting, objections: Objections) -> MemberResult:
    """Grade a member. Unlike timber, it takes its worst item (9.2.9)."""
    findings = [_DETAILING[stone.detailing], _JOINTS[stone.joints], *_cracking(stone), _REPAIRS[stone.past_repair]]
    damaged = stone.structural_damage
    findings.append(Finding(_DAMAGE, MISSING) if damaged is None else _judged(_DAMAGE, damaged, C if damaged else A))
    for check, value in zip(_RECORDED, _recorded(stone), strict=True):
        if value is not None:
            findings.append(Finding(check, NOTED, value.label if isinstance(value, Weathering) else value))
        elif check.field in _ASKED and not (check.field == "internal_defect" and stone.flaws):
            findings.append(Finding(check, MISSING))
    slow = False
    if stone.wave_speed_km_per_s or stone.wave_readings:
        speeds = wave_speeds(stone)
        slow = any(finding.outcome is ADVISORY for finding in speeds)
        findings += wave_findings(stone, speeds)
        if stone.stone is None:
            findings.append(lacking(speeds[0].check, Stone, "stone"))
    if stone.flaws:
        findings += flaw_findings(stone)
    findings += _capacity(stone, setting.importance, slow)
    items, complete = item_grades(stone, findings, picks(Stone, STANDARD, "9.2"), objections)
    worst = max(items.values(), default=None)
    provisional = is_provisional(findings, worst)
    findings += _conclusions(stone, items, complete and worst is A)
    if worst:
        findings.append(_SUMMARIES[worst])
    if not setting.in_beijing:
        findings.append(_BEYOND_BEIJING)
    needed = treatment(TREATMENTS, worst, complete)
    return MemberResult(
        stone.code, stone.kind, stone.role or MAIN, worst, complete, provisional, findings, items, needed
    )


def _cracking(stone: Stone) -> Iterator[Finding]:
    """9.2.5. A crack in the register counts, whatever is said of the member as a whole."""
    cracked = stone.crack in (Cracking.NON_STRESS, Cracking.STRESS)
    if cracked or not stone.cracks:
        yield _CRACKING[stone.crack]
    for crack in stone.cracks or ():
        photo = crack.photo and Text("photograph {number}", "照片 {number}").format(number=crack.photo)
        note = remarks(crack.location, photo)
        value = crack.cause.label if crack.cause else _NO_CAUSE
        yield Finding(
            _REGISTERED, FAIL, value, grade=_CRACK_GRADES[crack.cause or Cracking.NON_STRESS], of=crack.code, note=note
        )
        if not crack.cause and not cracked:
            yield Finding(_REGISTERED, MISSING, of=crack.code)
        yield from crack_measurements(stone, crack)


def _capacity(stone: Stone, importance: float, slow: bool) -> list[Finding]:
    """Table 2. A member that does not meet 9.1.3 requires the check, and so does a displaced column (9.2.8)."""
    findings = supplied_capacity(stone, SUPPLIED, importance)
    supplied = bool(findings)
    if stone.axial_kn or stone.moment_knm or stone.shear_kn:
        findings += computed_capacity(stone, importance, slow=slow)
    if not findings:
        if stone.section_loss or stone.weathering is Weathering.HEAVY:
            findings.append(lacking(_ERODED, Stone, "resistance", _UNCHECKED))
        elif stone.use_changed:
            findings.append(lacking(_CHANGED, Stone, "resistance", _UNCHECKED))
        elif slow or stone.is_flawed:
            findings.append(lacking(_FLAWED, Stone, "resistance", _UNCHECKED))
        elif stone.past_repair is PastRepair.SOUND:
            findings.append(lacking(_REPAIRED, Stone, "resistance", _UNCHECKED))
    return findings if supplied else [*findings, *_displacement(stone)]


def _displacement(stone: Stone) -> Iterator[Finding]:
    """What annex E needs, to check a column that has moved."""
    marked = stone.leaning
    if not marked and (arm_mm := stone.eccentricity_mm):
        if not (side_mm := stone.diameter_mm or min(stone.width_mm or 0, stone.depth_mm or 0)):
            yield lacking(_OUT_OF_LINE, Stone, lacking_dimension(stone.width_mm, stone.depth_mm))
        elif marked := exceeds(arm_mm, side_mm / 6):
            yield Finding(_OUT_OF_LINE, ADVISORY, arm_mm, side_mm / 6, (side_mm,), rests_on=(_MARKED,))
    if marked and not stone.axial_kn:
        yield lacking(_LEANING, Stone, "resistance", _UNBENT)
    elif stone.leaning and not stone.top_displacement_mm:
        yield lacking(_LEANING, Stone, "top_displacement_mm")


def _conclusions(stone: Stone, items: dict[str, Grade], sound: bool) -> Iterator[Finding]:
    if sound and CAPACITY not in items:
        yield _MEETS_9_1_3
    if items.get("crack") is D and Cracking.STRESS not in (stone.crack, *(each.cause for each in stone.cracks or ())):
        yield _MONITOR
    if stone.stone is Rock.OTHER:
        yield _OTHER_STONE
