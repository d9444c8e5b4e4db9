"""Load-bearing capacity: LY/T 3141 table 3 and chapter 6, with the formulas of GB 50005-2003."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import prod
from operator import attrgetter

from grading.findings import Check, Finding, Ruling, exceeds
from grading.items import CAPACITY, NOTED, capacity_finding, lacking
from grading.sections import Section, lacking_dimension, whole_section
from grading.setting import Setting
from grading.text import Text
from grading.timber.decay import decay_ratios, remaining_section
from grading.timber.limits import STANDARD
from grading.timber.materials import DEAD_LOAD_ALONE, Properties, StrengthClass
from grading.timber.members import Beam, Column, Spanning
from grading.timber.stability import bending_factor, stability_factor
from grading.timber.strength import as_aged, design_factors, lacking_class, strength_of
from grading.timber.wood import Wood

DEAD_LOAD_FACTOR = 1.3
LIVE_LOAD_FACTOR = 1.5
DEAD_LOAD_GOVERNS = 0.8
"""Above this share of a force, dead load is also checked alone, on lower strengths."""
_LEAST_EFFECT = 1e-9
"""Keeps R/(γS) finite under a load that is next to nothing."""


def _ratio(clause: str, en: str, zh: str, formula: str) -> Check:
    return Check(STANDARD, clause, Text(en, zh), relation="≥", formula=formula, item=CAPACITY)


def _noted(clause: str, en: str, zh: str, unit: str, formula: str) -> Check:
    return Check(STANDARD, clause, Text(en, zh), unit, formula=formula, item=CAPACITY)


SUPPLIED = _ratio("table 3", "Capacity R/(γS)", "承载能力 R/(γS)", "R/(γS) = {}/({} × {})")
_RULE = "6.2, table 3"
_COMPRESSION = _ratio(_RULE, "Compressive strength R/(γS)", "受压强度 R/(γS)", "fc·A/(γN) = {} × {}/({} × {})")
_STABILITY = _ratio(_RULE, "Stability R/(γS)", "受压稳定 R/(γS)", "φ·fc·A/(γN) = {} × {} × {}/({} × {})")
_BENT_SECTION = _ratio(
    _RULE,
    "Compression with bending R/(γS)",
    "压弯强度 R/(γS)",
    "1/[γ(N/(fc·A) + M/(fm·W))] = 1/[{} × ({}/({} × {}) + {}/({} × {}))]",
)
_BENT_STABILITY = _ratio(
    _RULE, "Stability with bending R/(γS)", "压弯稳定 R/(γS)", "φ·φm·fc·A/(γN) = {} × {} × {} × {}/({} × {})"
)
_BENDING = _ratio(_RULE, "Bending R/(γS)", "受弯 R/(γS)", "φl·fm·W/(γM) = {} × {} × {}/({} × {})")
_SHEAR = _ratio(_RULE, "Shear R/(γS)", "受剪 R/(γS)", "fv·(I·b/S)/(γV) = {} × {}/({} × {})")
_BEARING = _ratio(_RULE, "End bearing R/(γS)", "端部横纹承压 R/(γS)", "fc,90·A/(γF) = {} × {}/({} × {})")

_AREA = _noted("6.2 c)", "Effective area", "有效截面面积", "mm²", "")
_SLENDERNESS = _noted("6.2 b)", "Slenderness λ", "长细比 λ", "", "l₀/i = {}/{}")
_LINE_LOAD = _noted("6.1 c)", "Design line load", "均布荷载设计值", "kN/m", "q = {} × {} + {} × {}")
_FACTORED = "{} × {} × {} × {}"
_DESIGN_VALUES = {
    "compression": _noted("6.3", "Design compressive strength fc", "顺纹抗压设计强度 fc", "MPa", _FACTORED),
    "bending": _noted("6.3", "Design bending strength fm", "抗弯设计强度 fm", "MPa", _FACTORED),
    "shear": _noted("6.3", "Design shear strength fv", "顺纹抗剪设计强度 fv", "MPa", _FACTORED),
    "bearing": _noted("6.3", "Design bearing strength fc,90", "横纹承压设计强度 fc,90", "MPa", _FACTORED),
    "modulus": _noted("6.3", "Design modulus E", "弹性模量 E", "MPa", _FACTORED),
}
_FACTORS = Text(
    "The class's value × GB 50005's factors × 0.9 × table 10's factor.",
    "强度等级的表列值 × GB 50005 调整系数 × 0.9 × 表 10 调整系数。",
)
_LEAN = _noted("6.1 b)", "Lean added to the eccentricity", "计入偏心距的倾斜量", "mm", "")
_LEAN_COUNTS = Ruling(
    Text(
        "A column's lean of over L₀/150, less its built-in batter, adds to the eccentricity of its load.",
        "柱的倾斜量（扣除侧脚）超过 L₀/150 时，计入荷载偏心距。",
    ),
    house_rule=True,
)
_DEAD_ALONE = Text("Dead load alone (strengths × 0.8)", "仅恒载作用（强度 × 0.8）")
_GB_50005 = Ruling(
    Text(
        "R is by GB 50005-2003, in N and mm. Both 6.3's 0.9 on the strength and table 3's γ on the load apply. "
        "Some of GB 50005's figures are still to be checked against a printed copy.",
        "抗力按 GB 50005-2003 计算，单位为 N、mm；强度乘 6.3 条的 0.9，同时作用效应乘表 3 的 γ。"
        "GB 50005 的部分数值尚待与印刷本核对。",
    )
)

_LOADS = {
    Column: attrgetter("axial_kn", "moment_knm"),
    Spanning: attrgetter("dead_load_kn_per_m", "live_load_kn_per_m", "moment_knm", "shear_kn", "reaction_kn"),
}


@dataclass(frozen=True)
class _Case:
    """One load case on one member: the whole load, or its dead part on lower strengths."""

    member: Wood
    wood: StrengthClass
    section: Section
    values: Properties
    importance: float
    share: float = 1.0
    name: Text | str = ""

    def finding(self, check: Check, effect: float, *resistance: float) -> Finding:
        """The product of the terms of the resistance, over γS."""
        ratio = prod(resistance) / (self.importance * max(effect, _LEAST_EFFECT))
        return self.graded(check, ratio, *resistance, self.importance, effect)

    def graded(self, check: Check, ratio: float, *terms: float) -> Finding:
        return capacity_finding(check, ratio, terms, self.member.role, self.name, _GB_50005)


def computed_capacity(
    member: Column | Spanning, setting: Setting, damage: Callable[[], list[Finding]]
) -> list[Finding]:
    """Chapter 6 where the survey gives any load, and annex A where it gives anything of the wood.

    `damage` gives the member's other findings, which few members need.
    """
    column = isinstance(member, Column)
    if not any(_LOADS[Column if column else Spanning](member)):
        tested = member.species or member.strength_class or member.wave_zones or member.drilling_resistance
        return strength_of(member)[1] if tested else []
    strength, findings = strength_of(member)
    if not strength:
        findings.append(lacking_class(member))
    if not (section := remaining_section(member)):
        findings.append(lacking(_AREA, Wood, lacking_dimension(member.width_mm, member.depth_mm)))
    if not strength or not section:
        return findings
    member, ageing = as_aged(member, damage())
    factors = design_factors(member, setting)
    values = strength.values.times(*factors)
    for name in ("compression", "bending", "modulus") if column else ("bending", "shear", "bearing", "modulus"):
        terms = tuple(getattr(each, name) for each in (strength.values, *factors))
        findings.append(Finding(_DESIGN_VALUES[name], NOTED, getattr(values, name), terms=terms, note=_FACTORS))
    findings += *ageing, Finding(_AREA, NOTED, section.area_mm2)
    decay = zip(("surface_decay_ratio", "heart_decay_ratio"), decay_ratios(member), strict=True)
    findings += [lacking(_AREA, Wood, name) for name, ratio in decay if ratio is None]
    case = _Case(member, strength.wood, section, values, setting.importance)
    if isinstance(member, Column):
        return findings + _worse_case(case, member.dead_load_ratio, partial(_column_checks, member))
    return findings + _span_capacity(member, case)


def _worse_case(case: _Case, dead_share: float | None, checks: Callable[[_Case], Iterator[Finding]]) -> list[Finding]:
    """6.3 c): each check under the whole load or, where that is worse, under dead load alone."""
    share = 1.0 if dead_share is None else dead_share
    if not exceeds(share, DEAD_LOAD_GOVERNS):
        return list(checks(case))
    dead = replace(case, values=case.values.times(DEAD_LOAD_ALONE), share=share, name=_DEAD_ALONE)
    pairs = zip(checks(case), checks(dead), strict=True)
    return [min(pair, key=attrgetter("value")) if pair[0].grade else pair[0] for pair in pairs]


def _column_checks(column: Column, case: _Case) -> Iterator[Finding]:
    if not column.axial_kn:
        yield lacking(_COMPRESSION, Column, "axial_kn")
    section, values, gamma = case.section, case.values, case.importance
    axial = (column.axial_kn or 0) * 1e3 * case.share
    moment = (column.moment_knm or 0) * 1e6 * case.share
    area, modulus = section.area_mm2, section.modulus_mm3
    if not area * modulus * values.compression * values.bending:
        yield case.finding(_COMPRESSION, axial or moment, 0.0, area)
        return
    eccentricity = (column.eccentricity_mm or 0) + (column.bearing_eccentricity_mm or 0) + section.shift_mm
    if exceeds(column.lean_mm, (column.length_mm or 0) / 150):
        eccentricity += column.lean_mm
        yield Finding(_LEAN, NOTED, column.lean_mm, rests_on=(_LEAN_COUNTS,))
    if axial:
        yield case.finding(_COMPRESSION, axial, values.compression, area)
    if bent := moment + axial * eccentricity:
        used = axial / (values.compression * area) + bent / (values.bending * modulus)
        ratio = 1 / (gamma * max(used, _LEAST_EFFECT))
        yield case.graded(_BENT_SECTION, ratio, gamma, axial, values.compression, area, bent, values.bending, modulus)
    if not axial:
        return
    if not (phi := column.stability_factor):
        if not column.length_mm:
            yield lacking(_STABILITY, Column, "length_mm")
            return
        radius = section.radius_of_gyration_mm
        yield Finding(_SLENDERNESS, NOTED, column.length_mm / radius, terms=(column.length_mm, radius))
        phi = stability_factor(column.length_mm / radius, case.wood)
    yield case.finding(_STABILITY, axial, phi, values.compression, area)
    if bent:
        phi_m = column.bending_factor or bending_factor(gamma * axial, gamma * moment, eccentricity, section, values)
        yield case.finding(_BENT_STABILITY, axial, phi, phi_m, values.compression, area)


def span_forces(member: Spanning) -> tuple[float | None, float | None]:
    """Design moment in kN·m and shear in kN: the engineer's, or a uniform load's on a simple span if greater."""
    line = sum(_line_loads(member))
    if not line or not member.span_mm:
        return member.moment_knm, member.shear_kn
    moment_knm = line * (member.span_mm / 1000) ** 2 / 8
    return max(member.moment_knm or 0, moment_knm), max(member.shear_kn or 0, _line_shear_kn(member))


def _line_shear_kn(member: Spanning) -> float:
    return sum(_line_loads(member)) * (member.span_mm or 0) / 1000 / 2


def _line_terms(member: Spanning) -> tuple[float, float, float, float]:
    on_dead, on_live = member.dead_load_factor or DEAD_LOAD_FACTOR, member.live_load_factor or LIVE_LOAD_FACTOR
    return on_dead, member.dead_load_kn_per_m or 0, on_live, member.live_load_kn_per_m or 0


def _line_loads(member: Spanning) -> tuple[float, float]:
    on_dead, dead, on_live, live = _line_terms(member)
    return on_dead * dead, on_live * live


def _span_capacity(member: Spanning, case: _Case) -> list[Finding]:
    findings = []
    share = member.dead_load_ratio
    dead, live = _line_loads(member)
    if dead or live:
        wanted = ("dead_load_kn_per_m", "live_load_kn_per_m", "span_mm")
        findings += [lacking(_LINE_LOAD, Spanning, name) for name in wanted if vars(member)[name] is None]
        findings.append(Finding(_LINE_LOAD, NOTED, dead + live, terms=_line_terms(member)))
        if not (member.moment_knm or member.shear_kn or member.reaction_kn):
            share = max(share or 0, dead / (dead + live))
    return findings + _worse_case(case, share, partial(_span_checks, member, *span_forces(member)))


def _span_checks(member: Spanning, moment_knm: float | None, shear_kn: float | None, case: _Case) -> Iterator[Finding]:
    section, values = case.section, case.values
    if isinstance(member, Beam) and member.notched and not member.notch_ratio:
        yield lacking(_AREA, Beam, "notch_ratio")
    # A loaded span has both a moment and a shear, so a 0 for one of them is a blank.
    if not moment_knm:
        yield lacking(_BENDING, Spanning, "moment_knm")
    else:
        phi = member.lateral_stability_factor
        if not phi and member.width_mm and exceeds((member.depth_mm or 0) / member.width_mm, 4):
            yield lacking(_BENDING, Spanning, "lateral_stability_factor")
        yield case.finding(_BENDING, moment_knm * 1e6 * case.share, phi or 1, values.bending, section.modulus_mm3)
    if not shear_kn:
        yield lacking(_SHEAR, Spanning, "shear_kn")
    else:
        yield case.finding(_SHEAR, shear_kn * 1e3 * case.share, values.shear, section.shear_area_mm2)
    if reaction_kn := max(member.reaction_kn or shear_kn or 0, _line_shear_kn(member)):
        yield _end_bearing(member, reaction_kn, case)


def _end_bearing(member: Spanning, reaction_kn: float, case: _Case) -> Finding:
    if member.bearing_length_mm is None:
        return lacking(_BEARING, Spanning, "bearing_length_mm")
    if not (width := member.bearing_width_mm or member.width_mm):
        return lacking(_BEARING, Spanning, "bearing_width_mm")
    area = member.bearing_length_mm * width
    if member.end_decay and (whole := whole_section(member.diameter_mm, member.width_mm, member.depth_mm)):
        area *= case.section.area_mm2 / whole.area_mm2
    return case.finding(_BEARING, reaction_kn * 1e3 * case.share, case.values.bearing, area)
