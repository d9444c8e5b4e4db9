"""A frame's columns and beams in the seismic combination, on their remaining sections (8.4.2 and A.2.5)."""

from __future__ import annotations

from typing import Generic, NamedTuple, TypeVar

from grading.findings import Check, Finding, Ruling
from grading.members import MemberResult
from grading.sections import Section
from grading.seismic.calculation import Factors
from grading.seismic.sheet import FAIL, STANDARD, Sheet
from grading.setting import Setting
from grading.text import Text
from grading.timber import Beam, Column
from grading.timber.capacity import span_forces
from grading.timber.decay import remaining_section
from grading.timber.materials import Properties, StrengthClass, on_strengths
from grading.timber.stability import bending_factor, stability_factor
from grading.timber.strength import as_aged, design_factors, strength_of

_SPENT = Check(STANDARD, "8.4.2 c)", Text("No section or strength is left", "已无有效截面或强度"))
_SECTION = Check(
    STANDARD,
    "8.4.2",
    Text("Compression with bending", "压弯强度"),
    "",
    "≤",
    "γ_Ra·[N/(f_c·A) + M/(f_m·W)] = {} × [{}/({} × {}) + {}/({} × {})]",
)
_STABILITY = Check(
    STANDARD, "8.4.2 b)", Text("Stability", "压弯稳定"), "kN", "≤", "φ·φₘ·f_c·A/γ_Ra = {} × {} × {} × {}/{}/1000"
)
_BENDING = Check(STANDARD, "8.4.2", Text("Bending", "受弯"), "kN·m", "≤", "f_m·W/γ_Ra = {} × {}/{}/10⁶")
_SHEAR = Check(STANDARD, "8.4.2", Text("Shear", "受剪"), "kN", "≤", "f_v·(I·b/S)/γ_Ra = {} × {}/{}/1000")
_STRENGTHS = Ruling(
    Text(
        "Timber takes the design values of its member grade (GB 50005-2003, with LY/T 3141's 0.9), "
        "and table A.1 unless it is marked as not aged and is not deformed.",
        "木材设计指标与构件评级相同（GB 50005-2003，并乘 LY/T 3141 的 0.9）；"
        "未注明“未老化”或变形超限的构件均乘表 A.1 的系数。",
    ),
    house_rule=True,
)
_BEAM_FORCES = Ruling(
    Text(
        "Each main beam takes the greatest column-head moment on top of its static design forces.",
        "各主要梁枋均在静力内力设计值上叠加最大的柱头弯矩。",
    ),
    house_rule=True,
)

M = TypeVar("M", Column, Beam)


class Timber(NamedTuple, Generic[M]):
    """A member as the calculation sees it."""

    member: M
    section: Section
    wood: StrengthClass
    values: Properties


def timber_of(member: M, result: MemberResult, setting: Setting, findings: list[Finding]) -> Timber[M] | None:
    """The member's section and design values or, with a finding that says why, nothing."""
    sheet = Sheet(member, findings, member.code)
    (strength, _), section = strength_of(member), remaining_section(member)
    if not strength:
        sheet.missing("strength_class", "A.2.5")
    if not section:
        sides = ("width_mm", "depth_mm") if member.width_mm or member.depth_mm else ("diameter_mm",)
        sheet.given(*sides, clause="8.4.1 b)")
    if not strength or not section:
        return None
    member, _ = as_aged(member, result.findings)
    values = strength.values.times(*design_factors(member, setting))
    if not (section.area_mm2 and section.inertia_mm4 and values.bending and values.compression):
        sheet.add(_SPENT, FAIL, True)
        return None
    return Timber(member, section, strength.wood, values)


def check_column(
    timber: Timber[Column], height_mm: float, axial_kn: float, head_knm: float, factors: Factors, sheet: Sheet
) -> None:
    """Under its share of the storey's weight, or its own design force if greater, and the moment at its head."""
    column, section, wood, values = timber
    axial_n = 1e3 * max(axial_kn, column.axial_kn or 0)
    moment_nmm = 1e6 * (head_knm + (column.moment_knm or 0))
    offsets = column.eccentricity_mm, column.bearing_eccentricity_mm, column.bow_mm, column.lean_mm
    eccentricity_mm = section.shift_mm + sum(filter(None, offsets))
    bent_nmm = moment_nmm + axial_n * eccentricity_mm
    area, modulus = section.area_mm2, section.modulus_mm3
    used = factors.resistance * (axial_n / (values.compression * area) + bent_nmm / (values.bending * modulus))
    terms = factors.resistance, axial_n, values.compression, area, bent_nmm, values.bending, modulus
    sheet.compare(_SECTION, used, 1, *terms, otherwise=FAIL, rests_on=(_STRENGTHS,))

    slenderness = (column.length_mm or height_mm) / section.radius_of_gyration_mm
    phi = column.stability_factor or stability_factor(slenderness, wood)
    raised = values.times(on_strengths(1 / factors.resistance))
    phi_m = bending_factor(axial_n, moment_nmm, eccentricity_mm, section, raised)
    limit_kn = phi * phi_m * raised.compression * area / 1e3
    sheet.compare(
        _STABILITY, axial_n / 1e3, limit_kn, phi, phi_m, values.compression, area, factors.resistance, otherwise=FAIL
    )


def check_beam(timber: Timber[Beam], head_knm: float, factors: Factors, sheet: Sheet) -> None:
    beam, section, _, values = timber
    moment_knm, shear_kn = span_forces(beam)
    by_forces = beam.dead_load_kn_per_m is None and (beam.moment_knm is not None or beam.shear_kn is not None)
    loads = ("moment_knm", "shear_kn") if by_forces else ("dead_load_kn_per_m", "live_load_kn_per_m")
    if sheet.given(*loads, "span_mm", clause="8.4.2") and beam.span_mm:
        bending_mpa = values.bending * (beam.lateral_stability_factor or 1)
        sway_kn = 2 * head_knm / (beam.span_mm / 1e3)
        for check, effect, strength_mpa, size, unit in (
            (_BENDING, (moment_knm or 0) + head_knm, bending_mpa, section.modulus_mm3, 1e6),
            (_SHEAR, (shear_kn or 0) + sway_kn, values.shear, section.shear_area_mm2, 1e3),
        ):
            limit = strength_mpa * size / factors.resistance / unit
            terms = strength_mpa, size, factors.resistance
            sheet.compare(check, effect, limit, *terms, otherwise=FAIL, rests_on=(_STRENGTHS, _BEAM_FORCES))
