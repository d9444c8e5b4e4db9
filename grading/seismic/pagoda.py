"""The second level of a pagoda: a cantilever of varying section, checked storey by storey (10.3.3)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import hypot, pi, sqrt, tan
from typing import NamedTuple

from grading.findings import Check, Finding, Ruling, exceeds
from grading.seismic.calculation import LESS_SAFE, Factors, every_storey, factors_of, overturning, storey_name
from grading.seismic.checklists.masonry import Method, Pagoda, PagodaForm, Plan
from grading.seismic.sheet import ADVISORY, FAIL, MISSING, NOTED, STANDARD, Sheet, check_of
from grading.seismic.site import SITE_CLASS, Site
from grading.seismic.spectrum import GRAVITY_M_S2, curve, from_the_top, shared_by_height
from grading.text import Text

COVERED = ("10.3.2.2", "10.3.2.3 b)", "lean_mm")
"""The first-level shortfalls that the calculation takes into account: height, slenderness, mortar and lean."""

_MASSES = 40
_MODES = 5
_LIGHTEST_KN_M3 = 14
"""No brick or stone masonry weighs less."""
_SIDES = {Plan.SQUARE: 4, Plan.HEXAGON: 6, Plan.OCTAGON: 8, Plan.DODECAGON: 12}
_SHEAR_STRENGTHS_MPA = {10: 0.17, 7.5: 0.14, 5: 0.11, 2.5: 0.08, 1: 0.06, 0.4: 0.04}
"""Of clay brick, by the mortar's grade: GB 50003-2011, and below M2.5 GB 50023 annex A."""
_MORTAR_SOFTNESS = {5: 0.0015, 2.5: 0.002}
"""α of GB 50003 annex D, by the mortar's grade. Weaker mortar takes the 0.009 of mortar with no strength."""
_STRESS_FACTORS = {0: 0.80, 1: 0.99, 3: 1.25, 5: 1.47, 7: 1.65, 10: 1.90, 12: 2.05}
"""ζ_N by σ₀/f_v: GB 50011 table 7.2.6."""

_PERIOD = Check(STANDARD, "10.3.3.4", Text("Calculated first period", "计算基本周期"), "s")
_MODAL_SHEAR = Check(STANDARD, "10.3.3.4", Text("Base shear, by modes", "底部剪力（振型分解法）"), "kN")
_BASE_SHEAR = Check(STANDARD, "10.3.3.4", Text("Base shear", "底部剪力"), "kN", formula="α₁·G_eq = {} × {}")
_SHEAR = Check(
    STANDARD, "10.3.3.6", Text("Design shear", "剪力设计值"), "kN", "≤", "ζ_N·f_v·A/γ_Ra = {} × {} × {} × 1000/{}"
)
_COMPRESSION = Check(
    STANDARD, "10.3.3.6", Text("Design compression", "轴向压力设计值"), "kN", "≤", "φ·f·A/γ_Ra = {} × {} × {} × 1000/{}"
)
_EAVES = Check(
    STANDARD,
    "10.3.3.5",
    Text("Moment at the eaves' root, with vertical shaking", "计入竖向地震作用的挑檐根部弯矩"),
    "kN·m",
    "≤",
    "(γ_G + 0.1γ_E)·M = ({} + 0.1 × {}) × {}",
)
_TOO_SHORT = Text("Their heights add up to less than the pagoda's.", "各层层高之和小于塔高。")
_WEIGHT = Check(
    STANDARD, "10.3.3.3", Text("Least weight of the masonry", "砌体的最小自重"), "kN", formula="γ·V = {} × {}"
)
_TOO_LIGHT = Text(
    "The gravity load given, {given:g} kN, is less. This one is used.",
    "所填重力荷载 {given:g} kN 小于此值，按此值计算。",
)
_LONGER = Text(
    "The measured period is longer, which contradicts the stiffness. This one draws more force, and is used.",
    "实测周期更长，与所填刚度不符；本周期的地震作用较大，故按本周期计算。",
)
_AS_A_PIER = Ruling(
    Text(
        "Compression is checked by GB 50003-2011 5.1.1 and annex D, with twice the height above the bed as the "
        "effective height.",
        "受压承载力按 GB 50003-2011 第 5.1.1 条和附录 D 验算，计算高度取验算截面以上高度的 2 倍。",
    ),
    house_rule=True,
)
_CANTILEVER = Ruling(
    Text(
        "The pagoda is a cantilever that deforms in bending alone, under the frequent earthquake of GB 50011. "
        "Openings take their share from its area and its stiffness. A measured period rescales every mode.",
        "塔按仅有弯曲变形的悬臂杆、GB 50011 的多遇地震计算；洞口按其截面率折减面积和刚度；"
        "有实测周期时，各振型周期按其等比例修正。",
    ),
    house_rule=True,
)


class Lift(NamedTuple):
    """A storey, or a slice of one."""

    height_m: float
    width_m: float
    area_m2: float
    inertia_m4: float
    weight_kn: float


def calculate(pagoda: Pagoda, site: Site) -> list[Finding]:
    factors = factors_of(pagoda)
    eaves = _eaves(pagoda, site, factors)
    if not pagoda.pagoda_storeys:
        return [finding for finding in eaves if finding.outcome is FAIL]
    sheet = Sheet(pagoda, [*site.action(), factors.finding()])
    if site.site_class is None:
        sheet.add(SITE_CLASS, MISSING)
    storeys = _storeys(pagoda, site, sheet)
    stiff = sheet.record("period_s", needed=False) or sheet.given("modulus_mpa", "stiffness_factor")
    strength_mpa = _shear_strength_mpa(pagoda, sheet)
    # A pagoda that fails upright fails whatever its lean.
    sheet.given("lean_mm", "compression_strength_mpa")
    if storeys and stiff and strength_mpa and site.site_class:
        _check_storeys(pagoda, site, storeys, strength_mpa, factors, sheet)
    return sheet.findings + eaves


def compression_factor(eccentricity_m: float, effective_m: float, radius_m: float, mortar_mpa: float) -> float:
    """φ of GB 50003 annex D, for a section of any shape, whose thickness is 3.5 times its radius of gyration."""
    thickness_m = 3.5 * radius_m
    slenderness = effective_m / thickness_m
    softness = next((value for grade, value in _MORTAR_SOFTNESS.items() if not exceeds(grade, mortar_mpa)), 0.009)
    added = slenderness * sqrt(softness / 12) if exceeds(slenderness, 3) else 0
    return 1 / (1 + 12 * (eccentricity_m / thickness_m + added) ** 2)


def _eaves(pagoda: Pagoda, site: Site, factors: Factors) -> list[Finding]:
    """10.3.3.5: vertical shaking adds a tenth of their weight."""
    sheet = Sheet(pagoda)
    tall = pagoda.form is PagodaForm.STOREYED and (site.setting.storeys or 0) >= 5
    wanted = sheet.record("has_long_eaves", needed=tall) or pagoda.eaves_moment_knm
    if wanted and (eaves := sheet.given("eaves_moment_knm", "eaves_resistance_knm")):
        moment_knm = (factors.gravity + 0.1 * factors.seismic) * eaves[0]
        sheet.compare(_EAVES, moment_knm, eaves[1], factors.gravity, factors.seismic, eaves[0], otherwise=FAIL)
    return sheet.findings


def stress_factor(ratio: float) -> float:
    """ζ_N for σ₀/f_v, interpolated, and no more than the table's last value."""
    for (start, low), (end, high) in pairwise(_STRESS_FACTORS.items()):
        if ratio <= end:
            return low + (high - low) * (ratio - start) / (end - start)
    return high


def _shear_strength_mpa(pagoda: Pagoda, sheet: Sheet) -> float | None:
    mortar_mpa = min(pagoda.mortar_mpa or 0, pagoda.brick_mpa or 0)
    tabled = next((value for grade, value in _SHEAR_STRENGTHS_MPA.items() if not exceeds(grade, mortar_mpa)), None)
    return sheet.record("shear_strength_mpa", needed=not tabled) or tabled


def _storeys(pagoda: Pagoda, site: Site, sheet: Sheet) -> list[Lift]:
    entries = pagoda.pagoda_storeys or []
    # A solid pagoda is cut into lifts at will, so its own height says whether they are all there.
    count = site.setting.storeys if pagoda.form is PagodaForm.STOREYED else 1
    rows = [
        Sheet(entry, sheet.findings, storey_name(entry.storey)).given(
            "height_m", "outer_width_m", "inner_width_m", "opening_ratio", "weight_kn"
        )
        for entry in every_storey(sheet, "pagoda_storeys", entries, count)
    ]
    if not sheet.given("plan") or not pagoda.plan or not all(rows):
        return []
    lifts = []
    for number, (height_m, outer_m, inner_m, openings, given_kn) in enumerate(filter(None, rows), 1):
        (outer_m2, outer_m4), (inner_m2, inner_m4) = _section(pagoda.plan, outer_m), _section(pagoda.plan, inner_m)
        left = 1 - openings
        terms = _LIGHTEST_KN_M3, left * (outer_m2 - inner_m2) * height_m
        if exceeds(weight_kn := max(given_kn, terms[0] * terms[1]), given_kn):
            of, note = storey_name(number), _TOO_LIGHT.format(given=given_kn)
            sheet.add(_WEIGHT, ADVISORY, weight_kn, terms=terms, of=of, note=note, rests_on=(LESS_SAFE,))
        lifts.append(Lift(height_m, outer_m, left * (outer_m2 - inner_m2), left * (outer_m4 - inner_m4), weight_kn))
    if lifts and pagoda.height_m and exceeds(0.95 * pagoda.height_m, sum(lift.height_m for lift in lifts)):
        sheet.add(check_of(Pagoda, "pagoda_storeys"), MISSING, note=_TOO_SHORT)
        return []
    return lifts


def _section(plan: Plan, width_m: float) -> tuple[float, float]:
    """The area and second moment of a regular polygon or a circle, by its width across the flats."""
    slope = tan(pi / _SIDES[plan]) if plan in _SIDES else 0
    area_m2 = width_m**2 / 4 * (_SIDES[plan] * slope if slope else pi)
    return area_m2, area_m2 * width_m**2 * (3 + slope**2) / 48


def _check_storeys(
    pagoda: Pagoda, site: Site, storeys: Sequence[Lift], strength_mpa: float, factors: Factors, sheet: Sheet
) -> None:
    each = -(-_MASSES // len(storeys))
    slices = [
        storey._replace(height_m=storey.height_m / each, weight_kn=storey.weight_kn / each)
        for storey in storeys
        for _ in range(each)
    ]
    tops_m = list(accumulate(piece.height_m for piece in slices))
    heights_m = [top_m - piece.height_m / 2 for top_m, piece in zip(tops_m, slices, strict=True)]
    weights_kn = [piece.weight_kn for piece in slices]
    cases = _forces_kn(pagoda, site, slices, heights_m, sheet)
    tilt = (pagoda.lean_mm or 0) / 1000 / tops_m[-1]
    for number, storey in enumerate(storeys):
        row = Sheet(pagoda, sheet.findings, storey_name(number + 1))
        first = number * each
        arms_m = [height_m - tops_m[first] + slices[first].height_m for height_m in heights_m[first:]]
        weight_kn = from_the_top(weights_kn)[first]

        shear_kn = factors.seismic * hypot(*(sum(forces[first:]) for forces in cases))
        raised = stress_factor(weight_kn / storey.area_m2 / 1000 / strength_mpa)
        holds_kn = raised * strength_mpa * storey.area_m2 * 1000 / factors.resistance
        row.compare(
            _SHEAR, shear_kn, holds_kn, raised, strength_mpa, storey.area_m2, factors.resistance, otherwise=FAIL
        )

        shaking_knm = hypot(*(_moment_knm(forces[first:], arms_m) for forces in cases))
        lean_knm = tilt * _moment_knm(weights_kn[first:], arms_m)
        moment_knm = factors.seismic * shaking_knm + factors.gravity * lean_knm
        overturning(row, moment_knm, weight_kn, storey.width_m, factors)

        if crushing_mpa := pagoda.compression_strength_mpa:
            axial_kn, above_m = factors.gravity * weight_kn, sum(piece.height_m for piece in slices[first:])
            radius_m = sqrt(storey.inertia_m4 / storey.area_m2)
            phi = compression_factor(moment_knm / axial_kn, 2 * above_m, radius_m, pagoda.mortar_mpa or 0)
            holds_kn = phi * crushing_mpa * storey.area_m2 * 1000 / factors.resistance
            terms = phi, crushing_mpa, storey.area_m2, factors.resistance
            row.compare(_COMPRESSION, axial_kn, holds_kn, *terms, otherwise=FAIL, rests_on=(_AS_A_PIER,))


def _moment_knm(forces_kn: Sequence[float], arms_m: Sequence[float]) -> float:
    return sum(force * arm for force, arm in zip(forces_kn, arms_m, strict=True))


def _forces_kn(
    pagoda: Pagoda, site: Site, slices: Sequence[Lift], heights_m: Sequence[float], sheet: Sheet
) -> list[list[float]]:
    """The force on each slice in each mode, or in the one case of the base-shear method."""
    rigidity_kpa = 1000 * (pagoda.modulus_mpa or 1000) * (pagoda.stiffness_factor or 1)
    modes = _modes(slices, heights_m, rigidity_kpa)
    first_s = modes[0][0]
    scale = (pagoda.period_s or first_s) / first_s
    if pagoda.modulus_mpa and pagoda.stiffness_factor:
        if exceeds(scale, 1):
            scale = 1
            sheet.add(_PERIOD, ADVISORY, first_s, note=_LONGER, rests_on=(LESS_SAFE,))
        else:
            sheet.add(_PERIOD, NOTED, first_s)
    peak, damping = site.zone.frequent * site.terrain_factor, pagoda.damping_ratio or 0.05
    # Bending alone makes a squat pagoda too stiff, so a first period under 0.1 s earns no relief.
    periods_s = [max(scale * first_s, 0.1), *(scale * period_s for period_s, _ in modes[1:])]
    influences = [peak * curve(period_s, site.characteristic_period_s(), damping) for period_s in periods_s]
    if pagoda.method is Method.BASE_SHEAR and pagoda.regular_layout:
        weights_kn = [piece.weight_kn for piece in slices]
        terms = influences[0], 0.85 * sum(weights_kn)
        sheet.add(_BASE_SHEAR, NOTED, terms[0] * terms[1], terms=terms, rests_on=(_CANTILEVER,))
        return [shared_by_height(terms[0] * terms[1], weights_kn, heights_m, pagoda.top_force_ratio or 0)]
    cases = [[influence * load for load in loads] for influence, (_, loads) in zip(influences, modes, strict=True)]
    sheet.add(_MODAL_SHEAR, NOTED, hypot(*map(sum, cases)), rests_on=(_CANTILEVER,))
    return cases


def _modes(slices: Sequence[Lift], heights_m: Sequence[float], modulus_kpa: float) -> list[tuple[float, list[float]]]:
    """Each mode's period, and its γ·X·G at each slice, whose weight acts at `heights_m`."""
    import numpy as np  # slow to load, and few surveys come this far

    weights = np.array([piece.weight_kn for piece in slices])
    heights = np.array(heights_m)
    # Unit loads give the flexibility, ∫mᵢmⱼ/EI. Two Gauss points in each half slice make that exact.
    halves = np.array([piece.height_m / 2 for piece in slices])
    offsets = np.array([-1 - 3**-0.5, -1 + 3**-0.5, 1 - 3**-0.5, 1 + 3**-0.5]) / 2
    points = (heights[:, None] + halves[:, None] * offsets).ravel()
    pliancy = np.repeat(halves / 2 / (modulus_kpa * np.array([piece.inertia_m4 for piece in slices])), 4)
    moments = np.maximum(heights[:, None] - points, 0) * np.sqrt(weights)[:, None]
    values, vectors = np.linalg.eigh((moments * pliancy) @ moments.T / GRAVITY_M_S2)
    modes = []
    for index in range(-1, -_MODES - 1, -1):
        loads = vectors[:, index] * np.sqrt(weights)
        modes.append((2 * pi * abs(float(values[index])) ** 0.5, (loads * loads.sum()).tolist()))
    return modes
