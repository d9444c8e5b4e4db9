"""Liquefaction of saturated sand and silt: its screening (7.3.1 d, e) and its index (7.4.1 c), by GB 50011 4.3."""

from __future__ import annotations

from math import log, sqrt

from grading.findings import Check, exceeds
from grading.seismic.checklists.ground import Ground, Saturated
from grading.seismic.sheet import FAIL, LEVEL_2, NOTED, PASS, Sheet, check_of, within
from grading.seismic.site import DESIGN_CODE, Site
from grading.text import Text

_CLAY_PERCENT = {8: 13, 9: 16}
"""By intensity: silt with this much clay does not liquefy."""
_SOIL_DEPTH_M = {Saturated.SILT: {8: 7, 9: 8}, Saturated.SAND: {8: 8, 9: 9}}
"""d₀, by intensity."""
_GROUP_FACTORS = (0.80, 0.95, 1.05)
_DEEPEST_M = 20

_SATURATED = check_of(Ground, "saturated_soil")
_CLAY = check_of(Ground, "clay_percent", "≥")
_COVER = check_of(Ground, "cover_m", ">", "d₀ + d_b − 2 = {} + {} − 2")
_WATER = check_of(Ground, "water_depth_m", ">", "d₀ + d_b − 3 = {} + {} − 3")
_TOGETHER = Check(
    DESIGN_CODE,
    "4.3.3",
    Text("Cover and water depth together", "上覆土层厚度与地下水位深度之和"),
    "m",
    ">",
    "1.5d₀ + 2d_b − 4.5 = 1.5 × {} + 2 × {} − 4.5",
)
_BLOWS = Check(
    DESIGN_CODE,
    "4.3.4",
    Text("Blow count against the critical count", "标贯锤击数与临界值"),
    "",
    ">",
    "N₀·β·[ln(0.6d_s + 1.5) − 0.1d_w]·√(3/ρ_c) = {} × {} × [ln(0.6 × {} + 1.5) − 0.1 × {}] × √(3/{})",
)
_INDEX = Check(DESIGN_CODE, "4.3.5", Text("Liquefaction index", "液化指数"))
_GRADES = {
    18: Text("Severe liquefaction.", "液化等级：严重。"),
    6: Text("Moderate liquefaction.", "液化等级：中等。"),
    0: Text("Slight liquefaction.", "液化等级：轻微。"),
}
_SHARE = Text("Adds {share:.2f} to the index.", "对液化指数的贡献为 {share:.2f}。")


def screen(ground: Ground, site: Site, sheet: Sheet) -> bool:
    """Whether there is saturated soil that nothing clears, and so needs penetration tests."""
    soil = ground.saturated_soil
    if soil is None:
        sheet.missing("saturated_soil")
        return False
    liquefiable = soil is not Saturated.NONE and not _cleared(ground, soil, site.zone.intensity, sheet)
    sheet.add(_SATURATED, LEVEL_2 if liquefiable else PASS, soil)
    return liquefiable


def _cleared(ground: Ground, soil: Saturated, intensity: int, sheet: Sheet) -> bool:
    insensitive = sheet.record("liquefaction_insensitive", needed=False)
    cleared = bool((sheet.record("old_deposit", needed=False) and intensity <= 8) or insensitive)
    tests: list[tuple[Check, float | None, float, tuple[float, ...]]] = []
    if soil is Saturated.SILT:
        tests.append((_CLAY, ground.clay_percent, _CLAY_PERCENT[intensity], ()))
    if ground.footing_depth_m is not None:
        depths = soil_m, footing_m = _SOIL_DEPTH_M[soil][intensity], max(2, ground.footing_depth_m)
        cover_m, water_m = ground.cover_m, ground.water_depth_m
        together_m = None if cover_m is None or water_m is None else cover_m + water_m
        tests += [
            (_COVER, cover_m, soil_m + footing_m - 2, depths),
            (_WATER, water_m, soil_m + footing_m - 3, depths),
            (_TOGETHER, together_m, 1.5 * soil_m + 2 * footing_m - 4.5, depths),
        ]
    for check, value, limit, terms in tests:
        if value is not None:
            clears = within(value, check.relation, limit)
            sheet.add(check, PASS if clears else NOTED, value, limit, terms=terms)
            cleared |= clears
    return cleared


def index(ground: Ground, site: Site, sheet: Sheet) -> None:
    """The index from one borehole's penetration tests. Soil that liquefies fails unless it has been treated."""
    if not ground.penetration_tests:
        sheet.missing("penetration_tests")
    if not sheet.given("water_depth_m") or not ground.penetration_tests:
        return
    water_m = ground.water_depth_m or 0
    shares = []
    for number, test in enumerate(ground.penetration_tests, 1):
        row = Sheet(test, sheet.findings, Text("Test {n}", "标贯点 {n}").format(n=number))
        if readings := row.given("depth_m", "blows", "top_m", "bottom_m"):
            depth_m, blows, top_m, bottom_m = readings
            clay = 3 if ground.saturated_soil is Saturated.SAND else max(3, test.clay_percent or 0)
            base, group = site.zone.blows, _GROUP_FACTORS[site.group - 1]
            critical = base * group * (log(0.6 * depth_m + 1.5) - 0.1 * water_m) * sqrt(3 / clay)
            share = (1 - blows / critical) * _weighted_m(max(top_m, water_m), bottom_m) if critical > blows else 0
            terms = base, group, depth_m, water_m, clay
            row.compare(_BLOWS, blows, critical, *terms, otherwise=NOTED, note=_SHARE.format(share=share))
            shares.append(share)
    if len(shares) == len(ground.penetration_tests):
        total = sum(shares)
        grade = next((words for least, words in _GRADES.items() if exceeds(total, least)), None)
        sheet.add(_INDEX, NOTED if grade else PASS, total, note=grade)
        if grade:
            sheet.expect(True, "liquefaction_treated", otherwise=FAIL)


def _weighted_m(top_m: float, bottom_m: float) -> float:
    """dᵢ·Wᵢ of a slice: the weight is 10 down to 5 m, and falls to nothing at 20 m."""
    bottom_m = min(bottom_m, _DEEPEST_M)
    middle_m = (top_m + bottom_m) / 2
    return (bottom_m - top_m) * min(10, 10 * (_DEEPEST_M - middle_m) / 15) if bottom_m > top_m else 0
