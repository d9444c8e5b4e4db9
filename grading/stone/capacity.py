"""Load-bearing capacity of stone: DB11/T 1190.2 table 2 and annex E."""

from __future__ import annotations

from collections.abc import Iterator

from grading.findings import Check, Finding, Ruling
from grading.items import CAPACITY, NOTED, A, capacity_finding, lacking
from grading.sections import Section, lacking_dimension, whole_section
from grading.stone.members import STANDARD, Rock, Stone, Weathering
from grading.text import Text

DESIGN_STRENGTHS_MPA = {
    Rock.QINGBAISHI: {"bending": 2.9, "compression": 75.3, "shear": 2.9},
    Rock.HANBAIYU: {"bending": 2.9, "compression": 59.4, "shear": 2.9},
}
"""Table E.1, for unweathered stone."""


def _ratio(clause: str, en: str, zh: str, formula: str) -> Check:
    return Check(STANDARD, clause, Text(en, zh), relation="≥", formula=formula, item=CAPACITY)


SUPPLIED = _ratio("table 2", "Capacity R/(γ₀S)", "承载能力 R/(γ₀S)", "R/(γ₀S) = {}/({} × {})")
_COMPRESSION = _ratio("E.1, table 2", "Compression R/(γ₀S)", "轴心受压 R/(γ₀S)", "fc·A/(γ₀N) = {} × {}/({} × {})")
_ECCENTRIC = _ratio(
    "9.2.8, table 2",
    "Compression with bending R/(γ₀S)",
    "偏心受压 R/(γ₀S)",
    "fc·A/[γ₀(N + M·A/W)] = {} × {}/({} × {})",
)
_BENDING = _ratio("E.2, table 2", "Bending R/(γ₀S)", "抗折 R/(γ₀S)", "fb·W/(γ₀M) = {} × {}/({} × {})")
_SHEAR = _ratio("E.3, table 2", "Shear R/(γ₀S)", "抗剪 R/(γ₀S)", "fs·(I·b/S)/(γ₀V) = {} × {}/({} × {})")
_DISPLACED = Check(
    STANDARD,
    "9.2.8",
    Text("Moment of the lean and offset", "倾斜与错位产生的弯矩"),
    "kN·m",
    "",
    "N·e = {} × {}/1000",
    item=CAPACITY,
)
_AT_LEAST = Ruling(
    Text(
        "A column's moment is at least its axial force times its lean and offset, less any built-in batter. "
        "Of that moment, E.2 takes the part that puts the section in tension.",
        "柱的弯矩不小于轴力与倾斜量（扣除侧脚）及错位量之和的乘积；其中使截面受拉的部分按 E.2 验算。",
    ),
    house_rule=True,
)

_RULINGS = {
    _COMPRESSION: Ruling(
        Text(
            "Formula E.1 is missing from the published text. From its legend it is taken as fc·A/(γ₀N).",
            "公布文本中式 E.1 缺失，按其符号说明取 fc·A/(γ₀N)。",
        )
    ),
    _ECCENTRIC: Ruling(
        Text(
            "Annex E has no formula for compression with bending. The stress at the edge is checked against fc, "
            "and the moment by E.2 with no relief from the axial force.",
            "附录 E 未给出偏心受压公式：按截面边缘压应力验算抗压，并按 E.2 验算抗折，不计轴力的有利作用。",
        ),
        house_rule=True,
    ),
}


def computed_capacity(stone: Stone, importance: float, *, slow: bool) -> Iterator[Finding]:
    """Annex E for each force that is given, in N and mm. `slow` is whether its wave speed shows weathering."""
    if stone.shear_kn and not stone.moment_knm:
        yield lacking(_BENDING, Stone, "moment_knm")
    if stone.moment_knm and not stone.axial_kn and not stone.shear_kn:
        yield lacking(_SHEAR, Stone, "shear_kn")
    if not (section := _net_section(stone)):
        yield lacking(SUPPLIED, Stone, lacking_dimension(stone.width_mm, stone.depth_mm))
        return
    eroded = stone.section_loss or stone.weathering is Weathering.HEAVY or stone.is_flawed
    measured = not eroded or bool(stone.net_diameter_mm or stone.net_width_mm or stone.net_depth_mm)
    if not measured:
        yield lacking(SUPPLIED, Stone, "net_diameter_mm" if stone.diameter_mm else "net_depth_mm")
    if stone.axial_kn and (arm_mm := stone.eccentricity_mm):
        terms: tuple[float, ...] = stone.axial_kn, arm_mm
        yield Finding(_DISPLACED, NOTED, stone.axial_kn * arm_mm / 1e3, terms=terms, rests_on=(_AT_LEAST,))
    for check, kind, size, effect in _checks(stone, section):
        strength, wanted = _strength(stone, kind, slow)
        if wanted:
            yield lacking(check, Stone, wanted)
        if strength:
            rulings = [_RULINGS[check]] if check in _RULINGS else []
            ratio, terms = strength * size / (importance * effect), (strength, size, importance, effect)
            finding = capacity_finding(check, ratio, terms, stone.role, "", *rulings)
            # On a strength or a section that is too generous, a shortfall is still a shortfall. A pass means nothing.
            if finding.grade is not A or (measured and not wanted):
                yield finding


def _net_section(stone: Stone) -> Section | None:
    if stone.net_width_mm and stone.net_depth_mm:
        return whole_section(None, stone.net_width_mm, stone.net_depth_mm)
    width, depth = stone.net_width_mm or stone.width_mm, stone.net_depth_mm or stone.depth_mm
    return whole_section(stone.net_diameter_mm or stone.diameter_mm, width, depth)


def _checks(stone: Stone, section: Section) -> Iterator[tuple[Check, str, float, float]]:
    """Each check, with the strength and the property of the section that resist, and the force."""
    axial, moment = (stone.axial_kn or 0) * 1e3, (stone.moment_knm or 0) * 1e6
    if axial:
        yield _COMPRESSION, "compression", section.area_mm2, axial
    displaced, core_mm = axial * stone.eccentricity_mm, section.modulus_mm3 / section.area_mm2
    if axial and (moment or displaced):
        yield _ECCENTRIC, "compression", section.area_mm2, axial + max(moment, displaced) / core_mm
    if bending := max(moment, displaced - axial * core_mm):
        yield _BENDING, "bending", section.modulus_mm3, bending
    if stone.shear_kn:
        yield _SHEAR, "shear", section.shear_area_mm2, stone.shear_kn * 1e3


def _strength(stone: Stone, kind: str, slow: bool) -> tuple[float | None, str]:
    """The tested strength or table E.1's, and the field that is still wanted before it can be relied on (E.4)."""
    name = f"{kind}_strength_mpa"
    if tested := vars(stone)[name]:
        return tested, ""
    if stone.stone not in DESIGN_STRENGTHS_MPA:
        return None, name if stone.stone else "stone"
    tabled = DESIGN_STRENGTHS_MPA[stone.stone][kind]
    if stone.weathering is None and not slow:
        return tabled, "weathering"
    return tabled, "" if stone.weathering is Weathering.NONE and not slow else name
