"""Timber members against this standard's own limits (8.3.4 c and 8.3.5 to 8.3.7), and serious decay in them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from grading.findings import Check, Finding, Ruling, exceeds
from grading.items import PastRepair
from grading.members import Member, MemberResult
from grading.seismic.member_grades import Members, gaps, shortfalls
from grading.seismic.sheet import FAIL, LEVEL_2, MISSING, PASS, STANDARD, Sheet, check_of, within
from grading.terms import Role
from grading.text import Text
from grading.timber import Beam, Column, Joist
from grading.timber.decay import decay_ratios
from grading.timber.frame import SLIGHT_CUT_RULE, is_slightly_cut
from grading.timber.wood import Wood

_COLUMN_SURFACE = check_of(Column, "surface_decay_ratio", "≤", clause="8.3.5 a) 1)")
_COLUMN_HEART = check_of(Column, "heart_decay_ratio", "≤", clause="8.3.5 a) 2)")
_COLUMN_BOTH = Check(STANDARD, "8.3.5 a) 3)", Text("Surface and heart decay together", "表层腐朽与心腐并存"))
_COLUMN_CRACK = check_of(Column, "crack_depth_mm", "≤", "0.5R = 0.5 × {}")
_COLUMN_BOW = check_of(Column, "bow_mm", "≤", "L₀/{1} = {0}/{1}", "8.3.5 c)")
_COLUMN_SWAY = check_of(Column, "top_displacement_mm", "≤", "L₀/{1} = {0}/{1}")
_COLUMN_LEAN = Check(
    STANDARD, "8.3.4 c)", Text("Top displacement less the batter", "扣除侧脚后的柱头位移"), "mm", "≤", "L₀/150 = {}/150"
)
_COLUMN_BEARING = check_of(Column, "bearing_ratio", "≥", clause="8.3.5 d)")
_COLUMN_OFFSET = check_of(Column, "offset_ratio", "≤", clause="8.3.5 e)")
_BEAM_SURFACE = check_of(Beam, "surface_decay_ratio", "≤", clause="8.3.6 a) 1)")
_BEAM_HEART = check_of(Beam, "heart_decay_ratio", "≤", clause="8.3.6 a) 2)")
_CUT = check_of(Beam, "notched", clause="8.3.6 c)")
_DEEP_SAG = check_of(Beam, "deflection_mm", "≤", "l²/(2100h) = {}²/(2100 × {})", "8.3.6 d) 1)")
_SLENDER_SAG = check_of(Beam, "deflection_mm", "≤", "l/150 = {}/150", "8.3.6 d) 2)")
_BEAM_BOW = check_of(Beam, "bow_mm", "≤", "l/{1} = {0}/{1}", "8.3.6 d) 3)")
_REPAIR = check_of(Column, "past_repair", clause="8.3.6 e)")
_JOIST_SAG = check_of(Joist, "deflection_mm", "≤", "L/{1} = {0}/{1}", "8.3.7 a) 1)")
_JOIST_BOW = check_of(Joist, "bow_mm", "≤", "L/{1} = {0}/{1}", "8.3.7 a) 2)")
_JOIST_BEARING = check_of(Joist, "bearing_length_mm", "≥", clause="8.3.7 a) 3)")
_ANY_DECAY = Check(STANDARD, "9.3.10", Text("Any decay or insects", "有腐朽或虫蛀"))
_SEVERE_DECAY = {
    clause: Check(STANDARD, clause, Text("Serious decay or insects in a main member", "主要木构件腐朽虫蛀较严重"))
    for clause in ("8.3.10 b)", "9.3.11 d)")
}

_HOLDS = Text("Beyond the ratio, but the remaining section carries its load.", "面积比超限，但剩余截面验算合格。")
_CUT_HOLDS = Text("The remaining section carries its load.", "剩余截面验算合格。")
_BATTER = Ruling(Text("A column's built-in batter is not lean.", "柱的侧脚不计为倾斜。"))
_ANCHORED = Text("The ends are reliably anchored.", "端部锚固可靠。")
_LOST_LIMIT = Ruling(Text("The limit lost from 8.3.6 d) 2) is l/150.", "8.3.6 d) 2) 缺失的限值按 l/150 采用。"))
_LOST_NEGATIVE = Ruling(Text("8.3.5 f) has lost its “shall not”.", "8.3.5 f) 漏印“不应”，按不应出现理解。"))
_SERIOUS = Ruling(
    Text(
        "Decay or insects are serious where the surveyor says so, or a main member has d′ for either.",
        "勘查人认定，或主要构件的腐朽、虫蛀评为 d′ 级时，视为较严重。",
    )
)


def screen(members: Members, decay_clause: str, *, brief: bool = False) -> list[Finding]:
    """The findings on each member or, if `brief`, only the shortfalls. Serious decay fails under `decay_clause`."""
    findings: list[Finding] = []
    for member, result in members:
        sheet = Sheet(member, findings, member.code, brief=brief)
        if rule := _RULES.get(type(member)):
            rule(member, result, sheet)
        if result.severe_decay and result.role is Role.MAIN:
            sheet.add(_SEVERE_DECAY[decay_clause], FAIL, True, provisional=result.provisional, rests_on=(_SERIOUS,))
    findings += shortfalls(members, framed=True)
    if not brief:
        named = {finding.of for finding in findings if finding.outcome is MISSING}
        findings += (gap for gap in gaps(members) if gap.of not in named)
    return findings


def unframed(members: Members) -> list[Finding]:
    """The shortfalls of members in masonry: by their grades, and by the readings that only this standard limits."""
    findings = shortfalls(members)
    for member, _ in members:
        if isinstance(member, Column):
            _crack_and_lean(member, Sheet(member, findings, member.code, brief=True))
    return findings


def any_decay(members: Members) -> list[Finding]:
    """9.3.10: a brick-and-timber building's main timbers may have no decay at all, whatever its checklist says."""
    return [
        Finding(_ANY_DECAY, LEVEL_2, True, of=member.code)
        for member, result in members
        if isinstance(member, Wood) and result.role is Role.MAIN and (member.insect_damage or any(decay_ratios(member)))
    ]


def _column(column: Column, result: MemberResult, sheet: Sheet) -> None:
    surface, heart = decay_ratios(column)
    _decay(sheet, _COLUMN_SURFACE, surface, 1 / 5, result.remaining_section_holds)
    _decay(sheet, _COLUMN_HEART, heart, 1 / 7, result.remaining_section_holds)
    if surface and heart:
        sheet.add(_COLUMN_BOTH, LEVEL_2, True)
    sheet.expect(False, "insect_damage", "through_crack", clause="8.3.5 b)")
    _crack_and_lean(column, sheet)
    sheet.fraction(_COLUMN_BOW, "length_mm", 100)
    sheet.limit(_COLUMN_BEARING, 0.6)
    sheet.limit(_COLUMN_OFFSET, 1 / 6)
    sheet.expect(False, "fractured", clause="8.3.5 f)", rests_on=(_LOST_NEGATIVE,))
    _repair(column.past_repair, sheet)


def _crack_and_lean(column: Column, sheet: Sheet) -> None:
    if side_mm := column.least_side_mm:
        sheet.limit(_COLUMN_CRACK, side_mm / 4, side_mm / 2)
    else:
        sheet.unmeasured(_COLUMN_CRACK, "diameter_mm")
    if column.batter_mm and column.top_displacement_mm and column.length_mm:
        sheet.record("top_displacement_mm")
        sheet.record("batter_mm")
        sheet.compare(_COLUMN_LEAN, column.lean_mm, column.length_mm / 150, column.length_mm, rests_on=(_BATTER,))
    else:
        sheet.fraction(_COLUMN_SWAY, "length_mm", 150)


def _cuts(beam: Beam, holds: bool | None, sheet: Sheet) -> None:
    """8.3.6 c) forbids only the cuts that affect how the beam carries its load."""
    if not beam.notched and not beam.notch_ratio:
        sheet.expect(False, "notched", clause=_CUT.clause)
    elif holds:
        sheet.add(_CUT, PASS, True, note=_CUT_HOLDS)
    elif holds is None and is_slightly_cut(beam):
        sheet.add(_CUT, PASS, True, rests_on=(SLIGHT_CUT_RULE,))
    else:
        sheet.add(_CUT, LEVEL_2, True)


def _beam(beam: Beam, result: MemberResult, sheet: Sheet) -> None:
    surface, heart = decay_ratios(beam)
    _decay(sheet, _BEAM_SURFACE, surface, 1 / 8, result.remaining_section_holds)
    _decay(sheet, _BEAM_HEART, heart, 0, holds=False)
    sheet.expect(False, "end_decay", clause="8.3.6 a) 1)")
    sheet.expect(False, "insect_damage", clause="8.3.6 b)")
    sheet.expect(False, "fractured", "end_split", clause="8.3.6 c)")
    _cuts(beam, result.remaining_section_holds, sheet)
    span_mm, depth_mm = beam.span_mm, beam.diameter_mm or beam.depth_mm
    if not span_mm or not depth_mm:
        sheet.unmeasured(_DEEP_SAG, "span_mm", *(() if depth_mm else ("depth_mm",)))
    elif exceeds(depth_mm / span_mm, 1 / 14):
        sheet.limit(_DEEP_SAG, span_mm**2 / (2100 * depth_mm), span_mm, depth_mm)
    else:
        sheet.limit(_SLENDER_SAG, span_mm / 150, span_mm, rests_on=(_LOST_LIMIT,))
    sheet.fraction(_BEAM_BOW, "span_mm", 200)
    _repair(beam.past_repair, sheet)


def _joist(joist: Joist, _: MemberResult, sheet: Sheet) -> None:
    sheet.fraction(_JOIST_SAG, "span_mm", 180)
    sheet.expect(False, "vibrates", clause="8.3.7 a) 1)")
    sheet.fraction(_JOIST_BOW, "span_mm", 200)
    if joist.anchored:
        sheet.add(_JOIST_BEARING, PASS, joist.bearing_length_mm, note=_ANCHORED)
    else:
        sheet.limit(_JOIST_BEARING, 60)


def _decay(sheet: Sheet, check: Check, ratio: float | None, limit: float, holds: bool | None) -> None:
    if ratio is None:
        sheet.missing(check.field, check.clause)
    elif holds and not within(ratio, "≤", limit):
        sheet.add(check, PASS, ratio, limit, note=_HOLDS)
    else:
        sheet.compare(check, ratio, limit)


def _repair(repair: PastRepair | None, sheet: Sheet) -> None:
    if repair is None:
        sheet.missing(_REPAIR.field, _REPAIR.clause)
    else:
        sheet.add(_REPAIR, LEVEL_2 if repair is PastRepair.FAILED else PASS, repair)


_RULES: dict[type[Member], Callable[[Any, MemberResult, Sheet], None]] = {Column: _column, Beam: _beam, Joist: _joist}
