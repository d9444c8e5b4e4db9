"""The bearing of natural ground, under static load and in an earthquake (7.4.1 a, b and 7.4.2)."""

from __future__ import annotations

from grading.findings import Ruling, exceeds
from grading.seismic.checklists.ground import Ground, Soil
from grading.seismic.sheet import FAIL, Sheet, check_of
from grading.seismic.site import Site
from grading.text import Text

_SEISMIC_FACTORS = {
    Soil.ROCK: 1.5,
    Soil.DENSE_GRAVEL: 1.5,
    Soil.DENSE_COARSE_SAND: 1.5,
    Soil.GRAVEL: 1.3,
    Soil.COARSE_SAND: 1.3,
    Soil.DENSE_FINE_SAND: 1.3,
    Soil.HARD_LOESS: 1.3,
    Soil.FINE_SAND: 1.1,
    Soil.PLASTIC_LOESS: 1.1,
    Soil.SOFT: 1.0,
}
_COHESIVE_FACTORS = {300: 1.5, 150: 1.3, 100: 1.1}
"""Of clay and silt, by the least f_ak in kPa."""
_COMPACTION_FACTORS = {1.0: 1.2, 0.8: 1.1, 0.4: 1.05}
"""By the least p₀/f."""
_YEARS_TO_COMPACT = {
    Soil.DENSE_COARSE_SAND: 2,
    Soil.COARSE_SAND: 2,
    Soil.DENSE_FINE_SAND: 2,
    Soil.FINE_SAND: 2,
    Soil.SILT: 5,
    Soil.CLAY: 8,
}

_STATIC = check_of(Ground, "static_pressure_kpa", "≤", "ζ_c·f_a = {} × {}")
_MEAN = check_of(Ground, "seismic_pressure_kpa", "≤", "ζ_a·ζ_c·f_a = {} × {} × {}")
_EDGE = check_of(Ground, "edge_pressure_kpa", "≤", "1.2·ζ_a·ζ_c·f_a = 1.2 × {} × {} × {}")
_STEPS = Ruling(
    Text(
        "ζ_c is from GB 50023-2009 table 4.2.7. Between two of its columns the lower value counts.",
        "ζ_c 按 GB 50023-2009 表 4.2.7 取值，介于两列之间时取较小值。",
    )
)


def seismic_factor(soil: Soil, characteristic_kpa: float | None) -> float:
    """ζ_a (GB 50011 table 4.2.3). Clay and silt of unknown strength take none."""
    if soil in _SEISMIC_FACTORS:
        return _SEISMIC_FACTORS[soil]
    return next((factor for least, factor in _COHESIVE_FACTORS.items() if (characteristic_kpa or 0) >= least), 1.0)


def compaction_factor(ground: Ground, age_years: int | None) -> float:
    """ζ_c (GB 50023 4.2.7), which is 1 unless all that it depends on is known."""
    if ground.soil not in _YEARS_TO_COMPACT or (age_years or 0) <= _YEARS_TO_COMPACT[ground.soil]:
        return 1.0
    if ground.soil is Soil.CLAY and (ground.characteristic_bearing_kpa or 0) <= 100:
        return 1.0
    ratio = (ground.static_pressure_kpa or 0) / ground.bearing_kpa if ground.bearing_kpa else 0
    return next((factor for least, factor in _COMPACTION_FACTORS.items() if not exceeds(least, ratio)), 1.0)


def static(ground: Ground, site: Site, sheet: Sheet) -> None:
    """7.4.2: ground that cannot carry its static load fails outright."""
    if ground.static_defects or ground.static_pressure_kpa:
        sheet.given("static_pressure_kpa", "bearing_kpa")
    if ground.static_pressure_kpa and ground.bearing_kpa:
        compaction = compaction_factor(ground, site.setting.least_age_years)
        limit = compaction * ground.bearing_kpa
        sheet.limit(_STATIC, limit, compaction, ground.bearing_kpa, otherwise=FAIL, rests_on=(_STEPS,))


def seismic(ground: Ground, site: Site, sheet: Sheet) -> None:
    """7.4.1 a): the mean and the edge pressure of the seismic combination."""
    sheet.given("seismic_pressure_kpa", "edge_pressure_kpa")
    if readings := sheet.given("soil", "bearing_kpa"):
        soil, bearing_kpa = readings
        raised = seismic_factor(soil, ground.characteristic_bearing_kpa)
        compaction = compaction_factor(ground, site.setting.least_age_years)
        for check, times in ((_MEAN, 1), (_EDGE, 1.2)):
            limit = times * raised * compaction * bearing_kpa
            sheet.limit(check, limit, raised, compaction, bearing_kpa, otherwise=FAIL, rests_on=(_STEPS,))
