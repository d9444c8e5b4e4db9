"""Columns and beams: LY/T 3141 tables 5 and 7."""

from __future__ import annotations

from msgspec.structs import replace

from grading.findings import Check, Finding, Ruling, exceeds
from grading.items import FAIL, MISSING, NOTED, PASS, A, B, C, D, Graded, PastRepair, lacking, picks
from grading.setting import Setting
from grading.text import Text
from grading.timber.decay import beam_decay, column_decay, decay_ratios
from grading.timber.defects import ONLY_WITH_DAMAGE, OVER_LIMIT, has_natural_defects, natural_defects
from grading.timber.limits import (
    SEVERITY,
    STANDARD,
    at_least,
    at_most,
    failing,
    observation,
    reading,
    unjudged,
    within_share,
)
from grading.timber.members import Beam, Column, Spanning, Support
from grading.timber.wood import Wood

BEARING_LIMITS_MM = {Support.TIMBER: 60, Support.MASONRY: 120}
"""Table 8's, for purlins."""
SLIGHT_CUT = 0.025

_FRACTURED = observation(Column, "fractured", "table 5", D)
_THROUGH_CRACK = observation(Column, "through_crack", "table 5")
_BOW = reading(Column, "bow_mm", "table 5", relation="≤", formula="L₀/250 = {}/{}")
_BEARING = reading(Column, "bearing_ratio", "table 5", relation="≥")
_ECCENTRICITY = reading(Column, "bearing_eccentricity_mm", "table 5")
_ECCENTRIC_CHECK = Check(STANDARD, "table 5", Text("Holds on its eccentric bearing", "偏心验算合格"), item="bearing")
_OFFSET = reading(Column, "offset_ratio", "table 5", relation="≤")

_DEEP_SAG = reading(Beam, "deflection_mm", "table 7", relation="≤", formula="L²/(2100h) = {}²/(2100 × {})")
_SHALLOW_SAG = replace(_DEEP_SAG, formula="L/150 = {}/150")
_OLD_DEEP_SAG = replace(_DEEP_SAG, formula="L²/(2100h) + h/50 = {}²/(2100 × {}) + {}/50")
_OLD_SHALLOW_SAG = replace(_DEEP_SAG, formula="L/150 + h/50 = {}/150 + {}/50")
_BEAM_BOW = reading(Beam, "bow_mm", "table 7", relation="≤", formula="L/200 = {}/{}")
_CRACKED_ACROSS = observation(Beam, "fractured", "table 7", D)
_END_SPLIT = observation(Beam, "end_split", "table 7")
_NOTCHED = reading(Beam, "notched", "table 7")
_NOTCH_CHECK = Check(
    STANDARD, "table 7", Text("Holds at its cuts and holes", "削弱后的剩余截面验算合格"), item="damage"
)

_CUT = reading(Beam, "notch_ratio", "table 7", relation="≤")
_BEAM_BEARING = reading(Beam, "bearing_length_mm", "table 8", relation="≥")

_COLUMN_REMAINS = reading(Wood, "remaining_section_holds", "table 5")
_BEAM_REMAINS = reading(Wood, "remaining_section_holds", "table 7")

_UNCHECKED = Text(
    "Needs its loads, or R and S, or the engineer's conclusion.", "缺少荷载、抗力 R 与作用效应 S，或工程师的验算结论。"
)
_HOLDS = Ruling(
    Text(
        "A section holds where R/(γS) is at least 1 in every check, or the engineer says that it does.",
        "各验算项目的 R/(γS) 均不小于 1，或工程师给出合格结论时，视为验算合格。",
    )
)
_ALLOWANCE = Ruling(
    Text(
        "The allowance of h/50 needs an age over 300 years, and nothing else on the beam that fails.",
        "建成超过 300 年且梁枋无其他残损点时，挠度限值方可增加 h/50。",
    )
)
SLIGHT_CUT_RULE = Ruling(
    Text(
        "A cut of up to 2.5 % of the section takes under 5 % from its strength, which table 3 allows a member of "
        "grade b. It needs no check of its own.",
        "削弱不超过截面 2.5% 的锯口槽孔，承载力降低不足 5%，在表 3 的 b 级范围内，可不单独验算。",
    ),
    house_rule=True,
)
_AS_A_PURLIN = Ruling(
    Text(
        "Table 7 sets no least bearing for a beam, so it takes table 8's for a purlin.",
        "表 7 未规定梁枋的最小支承长度，按表 8 檩条的限值采用。",
    ),
    house_rule=True,
)
INFERRED = frozenset({ONLY_WITH_DAMAGE, _HOLDS, _ALLOWANCE, _AS_A_PURLIN})
"""A failure that rests on one of these is no reading beyond a printed limit, so a surveyor may not have foreseen it."""


def _repairs(check: Check) -> dict[PastRepair | None, Finding]:
    return {
        None: Finding(check, MISSING),
        PastRepair.NONE: Finding(check, NOTED, PastRepair.NONE.label),
        PastRepair.SOUND: Finding(check, PASS, PastRepair.SOUND.label, grade=A),
        PastRepair.FAILED: failing(check, PastRepair.FAILED.label),
    }


_COLUMN_REPAIR = _repairs(reading(Column, "past_repair", "table 5"))
_BEAM_REPAIR = _repairs(reading(Beam, "past_repair", "table 7"))


def column_findings(column: Column, holds: bool | None) -> list[Finding]:
    """Table 5. `holds` is the outcome of any check of its capacity."""
    material = column_decay(column)
    if holds is not None and is_weakened(column):
        material.append(_section_check(_COLUMN_REMAINS, holds))
    rest = [_FRACTURED[column.fractured]]
    if column.through_crack:
        rest.append(_THROUGH_CRACK[True])
    rest += within_share(_BOW, column, "length_mm", 250)
    rest.append(at_least(_BEARING, column.bearing_ratio, 3 / 5, whole=1))
    eccentric = bool(column.moment_knm or column.eccentricity_mm)
    if column.bearing_eccentricity_mm:
        rest.append(Finding(_ECCENTRICITY, NOTED, column.bearing_eccentricity_mm))
        rest.append(_section_check(_ECCENTRIC_CHECK, holds))
    elif eccentric and column.bearing_ratio != 1 and column.bearing_eccentricity_mm is None:
        rest.append(Finding(_ECCENTRICITY, MISSING))
    rest += at_most(_OFFSET, column.offset_ratio, 1 / 6), _COLUMN_REPAIR[column.past_repair]
    bending = eccentric or bool(column.bearing_eccentricity_mm)
    return with_natural_defects(column, material, rest, bending=bending)


def beam_findings(beam: Beam, holds: bool | None, setting: Setting) -> list[Finding]:
    """Table 7."""
    material = span_material(beam, holds)
    rest = within_share(_BEAM_BOW, beam, "span_mm", 200)
    rest += _CRACKED_ACROSS[beam.fractured], _END_SPLIT[beam.end_split]
    rest += *_cuts(beam, holds), *_short_bearing(beam), _BEAM_REPAIR[beam.past_repair]
    bending = not beam.secondary
    old = (setting.least_age_years or 0) > 300
    sag = _deflection(beam, allowance=old)
    if old and _is_damaged(beam, with_natural_defects(beam, material, rest, bending=bending), "deformation_grade"):
        allowed, sag = sag[0], _deflection(beam, allowance=False)
        if allowed.outcome is not sag[0].outcome:
            sag[0] = replace(sag[0], rests_on=(_ALLOWANCE, *sag[0].rests_on))
    return with_natural_defects(beam, material, sag + rest, bending=bending)


def is_slightly_cut(beam: Beam) -> bool:
    """See `SLIGHT_CUT_RULE`."""
    return bool(beam.notch_ratio) and not exceeds(beam.notch_ratio or 0, SLIGHT_CUT)


def _cuts(beam: Beam, holds: bool | None) -> list[Finding]:
    if not beam.notched and not beam.notch_ratio:
        return [Finding(_NOTCHED, MISSING) if beam.notched is None else Finding(_NOTCHED, PASS, False, grade=A)]
    cut = Finding(_NOTCHED, PASS, True, grade=B, rests_on=(SEVERITY,))
    if holds is None and is_slightly_cut(beam):
        return [cut, Finding(_CUT, PASS, beam.notch_ratio, SLIGHT_CUT, rests_on=(SLIGHT_CUT_RULE,))]
    return [cut, _section_check(_NOTCH_CHECK, holds)]


def _short_bearing(beam: Beam) -> list[Finding]:
    """The table does not ask for the bearing, but one that was measured and is too short counts."""
    if beam.bearing_length_mm is None:
        return []
    finding = at_least(_BEAM_BEARING, beam.bearing_length_mm, BEARING_LIMITS_MM[beam.support or Support.TIMBER])
    return [replace(finding, rests_on=(_AS_A_PURLIN, *finding.rests_on))] if finding.outcome is FAIL else []


def deflection_limit_mm(span_mm: float, depth_mm: float) -> float:
    """Largest sag of a sound beam (table 7, item 2)."""
    return span_mm**2 / (2100 * depth_mm) if exceeds(depth_mm / span_mm, 1 / 14) else span_mm / 150


def span_material(member: Spanning, holds: bool | None) -> list[Finding]:
    """Decay and insects by table 7, with any check of the section that they leave."""
    material = beam_decay(member)
    if holds is not None and is_weakened(member):
        material.append(_section_check(_BEAM_REMAINS, holds))
    return material


def with_natural_defects(member: Wood, material: list[Finding], rest: list[Finding], *, bending: bool) -> list[Finding]:
    """All of a member's findings. Natural defects are judged last, because they fail only beside other damage."""
    if not has_natural_defects(member):
        return [*material, OVER_LIMIT[member.natural_defect_over_limit], *rest]
    readings = vars(member)
    wood_lost = any(decay_ratios(member)) or bool(readings.get("notched") or readings.get("notch_ratio"))
    other_damage = wood_lost or _is_damaged(member, material + rest, "material_grade")
    return material + natural_defects(member, bending=bending, other_damage=other_damage) + rest


def is_weakened(member: Wood) -> bool:
    """Whether decay or insects have taken any of the section, or the engineer has judged what is left."""
    sizes = member.decay_depth_mm or member.hollow_diameter_mm or member.defect_outlines
    ratios = member.surface_decay_ratio or member.heart_decay_ratio
    seen = member.insect_damage or vars(member).get("end_decay")
    return bool(ratios or sizes or seen) or member.remaining_section_holds is not None


def _is_damaged(member: Graded, findings: list[Finding], own_pick: str) -> bool:
    if any(finding.outcome is FAIL for finding in findings):
        return True
    readings = vars(member)
    others = (check.field for check in picks(type(member), STANDARD, "5.1") if check.field != own_pick)
    return any(readings[name] in (C, D) for name in others)


def _section_check(check: Check, holds: bool | None) -> Finding:
    if holds is None:
        return lacking(check, Wood, "remaining_section_holds", _UNCHECKED)
    return Finding(check, PASS, True, rests_on=(_HOLDS,)) if holds else failing(check, False, C, None, _HOLDS)


def _deflection(beam: Beam, *, allowance: bool) -> list[Finding]:
    span, depth = beam.span_mm, beam.diameter_mm or beam.depth_mm
    if not span or not depth:
        findings = unjudged(_DEEP_SAG, beam, "depth_mm" if span else "span_mm")
        if span and exceeds(beam.deflection_mm or 0, span / 150):
            # No depth gives a limit above L/150, and the allowance for age cannot be had without one.
            findings[0] = at_most(_SHALLOW_SAG, beam.deflection_mm, span / 150, (span,))
        return findings
    limit = deflection_limit_mm(span, depth)
    deep = exceeds(depth / span, 1 / 14)
    terms = (span, depth) if deep else (span,)
    if not allowance:
        return [at_most(_DEEP_SAG if deep else _SHALLOW_SAG, beam.deflection_mm, limit, terms)]
    check = _OLD_DEEP_SAG if deep else _OLD_SHALLOW_SAG
    finding = at_most(check, beam.deflection_mm, limit + depth / 50, (*terms, depth))
    return [finding if finding.outcome is FAIL else replace(finding, rests_on=(_ALLOWANCE, *finding.rests_on))]
