import pytest

from grading.seismic.bearing import seismic_factor
from grading.seismic.checklists.ground import Soil
from grading.seismic.site import class_of

L2, FAIL = "needs_level_2", "fail"
SETTLING = {"settlement_signs": True, "settlement_mm_per_month": [0, 0], "settlement_crack_mm": 0}
BEARING = {"soil": "rock", "bearing_kpa": 200, "seismic_pressure_kpa": 100, "edge_pressure_kpa": 150}
SAND = {"saturated_soil": "sand", "footing_depth_m": 1.5}
SILT = {"saturated_soil": "silt", "footing_depth_m": 3}
SOFT = {"soft_soil": True, **BEARING}
CHECKED = {"checks": [{"name": "p", "direction": "both", "effect": 1, "resistance": 2}], "checks_cover_whole": True}
DENSE = {"water_depth_m": 1, "penetration_tests": [{"depth_m": 3, "blows": 40, "top_m": 2, "bottom_m": 4}]}


@pytest.fixture
def ground(screen):
    return lambda site=(), building=(), **readings: (
        screen("other", site=site, building=building, ground=readings).ground
    )


@pytest.mark.parametrize(
    ("readings", "verdict"),
    [
        ({}, "pass"),
        *(
            ({name: True}, L2)
            for name in ("static_defects", "foundation_decayed", "platform_voids", "platform_facing_damaged")
        ),
        ({"terrain": "favourable", "geohazard": None}, "pass"),
        ({"terrain": "unfavourable", "terrain_factor": 1}, "incomplete"),
        ({"geohazard": True, "site_stable": True}, "pass"),
        ({"geohazard": True, "site_stable": False}, FAIL),
        (SETTLING, L2),
        ({"settlement_mm_per_month": [2, 2]}, "pass"),
        ({"settlement_mm_per_month": [3, 1, 3, 2]}, "pass"),
        ({"settlement_mm_per_month": [0, 2.01, 2.01, 0]}, FAIL),
        ({"settlement_mm_per_month": [0, 2.01]}, "incomplete"),
        ({"settlement_crack_mm": 1}, L2),
        (SETTLING | {"settlement_crack_mm": 5, "settlement_crack_active": True}, L2),
        (SETTLING | {"settlement_crack_mm": 5.01, "settlement_crack_active": False}, L2),
        (SETTLING | {"settlement_crack_mm": 5.01, "settlement_crack_active": True}, FAIL),
        ({"below_foundation_code": True, "local_damage": False}, L2),
        ({"below_foundation_code": True, "local_damage": True}, FAIL),
        ({"may_slide_again": True, **BEARING}, FAIL),
        ({"site": {"site_class": "III"}}, L2),
        ({"site": {"site_class": "IV"}, **BEARING}, "pass"),
        ({"site": {"zone_pga_g": 0.2}}, "pass"),
        ({"site": {"zone_pga_g": 0.3}}, L2),
        ({"soft_soil": True, "soft_layer_m": 1}, L2),
        (SOFT | {"soft_layer_m": 5}, "pass"),
        (SOFT | {"soft_layer_m": 5.1}, "incomplete"),
        (SOFT | {"characteristic_bearing_kpa": 80}, "incomplete"),
        (SOFT | {"characteristic_bearing_kpa": 80.1}, "pass"),
        (SOFT | {"characteristic_bearing_kpa": 90, "site": {"zone_pga_g": 0.4}}, "incomplete"),
        (SOFT | {"subsidence_acceptable": False}, FAIL),
        (SETTLING | BEARING, "pass"),
        ({"platform_voids": True, **BEARING}, L2),
        ({"platform_voids": True, "shortfalls_allowed_for": True, **BEARING}, "pass"),
        ({"static_defects": True, **BEARING}, "incomplete"),
        ({"static_defects": True, "static_pressure_kpa": 200, **BEARING}, "pass"),
        ({"static_defects": True, "static_pressure_kpa": 200.1, **BEARING}, FAIL),
        (BEARING | {"seismic_pressure_kpa": 1.5 * 200, "edge_pressure_kpa": 1.2 * 1.5 * 200}, "pass"),
        (BEARING | {"seismic_pressure_kpa": 300.1, "edge_pressure_kpa": 360}, FAIL),
        (BEARING | {"edge_pressure_kpa": 360.1}, FAIL),
        (SAND | BEARING, L2),  # bearing does not answer liquefaction
        (SAND | CHECKED | {"shortfalls_allowed_for": True}, "incomplete"),  # nor do an engineer's S and R
        ({"site": {"site_class": "III"}, **CHECKED}, "pass"),
        ({"site": {"site_class": "III"}, **DENSE, **CHECKED}, "pass"),
        ({"site": {"site_class": "III"}, **DENSE, "checks_cover_whole": True}, L2),  # there are no checks
        (SETTLING | {"below_foundation_code": True}, FAIL),
        ({"below_foundation_code": True, "local_damage": False, "settlement_crack_mm": 1}, FAIL),
        ({"soil": "soft"}, L2),
        (BEARING | {"soil": "soft"}, "incomplete"),  # its subsidence was not assessed
        ({"terrain": "dangerous", "site_stable": True, **BEARING}, L2),
        ({"terrain": "dangerous", "site_stable": True, "shortfalls_allowed_for": True, **BEARING}, "pass"),
    ],
)
def test_clauses(ground, readings, verdict):
    assert ground(**readings).verdict == verdict


@pytest.mark.parametrize(
    ("soil", "name", "limit", "pga_g"),
    [
        (SAND, "cover_m", 8 + 2 - 2, 0.2),
        (SAND, "water_depth_m", 8 + 2 - 3, 0.2),
        (SAND | {"cover_m": 6}, "water_depth_m", 1.5 * 8 + 2 * 2 - 4.5 - 6, 0.2),
        (SILT, "cover_m", 7 + 3 - 2, 0.3),
        (SAND, "cover_m", 9 + 2 - 2, 0.4),
        (SILT, "cover_m", 8 + 3 - 2, 0.4),
        (SILT, "clay_percent", 12.995, 0.2),
        (SILT, "clay_percent", 15.995, 0.4),
    ],
)
def test_screening_for_liquefaction(ground, found, soil, name, limit, pga_g):
    parts = [ground({"zone_pga_g": pga_g}, **soil | {name: limit + step}) for step in (-0.005, 0, 0.005)]
    assert [found(part, "saturated_soil")[0].outcome for part in parts] == [L2, L2, "pass"]


@pytest.mark.parametrize(
    ("name", "pga_g", "outcome"),
    [("old_deposit", 0.3, "pass"), ("old_deposit", 0.4, L2), ("liquefaction_insensitive", 0.4, "pass")],
)
def test_what_else_clears_saturated_soil(ground, found, name, pga_g, outcome):
    assert found(ground({"zone_pga_g": pga_g}, **SAND, **{name: True}), "saturated_soil")[0].outcome == outcome


def borehole(ground, water_m, rows, site=(), **rest):
    tests = [dict(zip(("depth_m", "blows", "top_m", "bottom_m", "clay_percent"), row, strict=False)) for row in rows]
    readings = SAND | BEARING | {"water_depth_m": water_m, "penetration_tests": tests} | rest
    return ground({"zone_group": 1, **dict(site)}, **readings)


@pytest.mark.parametrize(
    ("water_m", "rows", "critical", "index"),
    [
        (
            1,
            [(1.4, 2, 1, 2.1), (4, 15, 3.5, 4.5), (5, 8, 4.5, 5.5), (6, 16, 5.5, 6.5), (7, 12, 6.5, 8)],
            [7.2, 12.11, 13.48, 14.68, 15.75],
            15.04,
        ),
        (
            2,
            [(3, 11, 2, 4), (5, 11, 4, 6), (7, 13, 6, 8), (13, 13, 12, 14), (15, 15, 14, 15)],
            [9.54, 12.52, 14.79, 19.49, 20.65],
            8.63,
        ),
    ],
)
def test_published_liquefaction_answers(ground, found, water_m, rows, critical, index):
    part = borehole(ground, water_m, rows)
    assert [each.limit for each in found(part, "4.3.4")] == pytest.approx(critical, abs=0.01)
    (total,) = found(part, "4.3.5")
    assert total.value == pytest.approx(index, abs=0.02)
    assert total.note.en == "Moderate liquefaction."
    assert part.verdict == L2
    verdicts = [borehole(ground, water_m, rows, liquefaction_treated=each).verdict for each in (True, False)]
    assert verdicts == ["pass", FAIL]


@pytest.mark.parametrize(
    ("thickness_m", "grade"), [(0.6, "Slight"), (0.61, "Moderate"), (1.8, "Moderate"), (1.81, "Severe")]
)
def test_liquefaction_grades(ground, found, thickness_m, grade):
    # With no blows at all, the index is 10 for each metre.
    assert found(borehole(ground, 1, [(2, 0, 2, 2 + thickness_m)]), "4.3.5")[0].note.en.startswith(grade)


@pytest.mark.parametrize(("pga_g", "group", "base"), [(0.1, 1, 12 * 0.8), (0.3, 2, 16 * 0.95), (0.4, 3, 19 * 1.05)])
def test_critical_blows_by_zone_and_clay(ground, found, pga_g, group, base):
    site = {"zone_pga_g": pga_g, "zone_group": group}
    part = borehole(ground, 0, [(2.5, 40, 2, 3, 12)], site, saturated_soil="silt")
    assert found(part, "4.3.4")[0].limit == pytest.approx(base * 1.098612 * 0.5)  # ln 3, and √(3/12)
    assert (part.verdict, part.level) == ("pass", 2)


def test_published_bearing_answer(ground, found):
    part = ground(**BEARING | {"soil": "coarse_sand", "bearing_kpa": 841})
    assert round(found(part, "seismic_pressure_kpa")[0].limit) == 1093


def test_seismic_bearing_factors():
    fixed = {
        1.5: "rock dense_gravel dense_coarse_sand",
        1.3: "gravel coarse_sand dense_fine_sand hard_loess",
        1.1: "fine_sand plastic_loess",
        1.0: "soft",
    }
    for factor, soils in fixed.items():
        assert {seismic_factor(Soil(soil), 500) for soil in soils.split()} == {factor}
    for soil in (Soil.CLAY, Soil.SILT):
        factors = [seismic_factor(soil, kpa) for kpa in (None, 99, 100, 149, 150, 299, 300)]
        assert factors == [1, 1, 1.1, 1.1, 1.3, 1.3, 1.5]


@pytest.mark.parametrize(
    ("soil", "age", "pressure_kpa", "factor"),
    [
        *(("silt", 6, kpa, factor) for kpa, factor in ((79, 1), (80, 1.05), (159, 1.05), (160, 1.1), (199, 1.1))),
        *(("silt", 5, 200, 1), ("silt", 6, 200, 1.2), ("fine_sand", 2, 200, 1), ("fine_sand", 3, 200, 1.2)),
        *(("clay", 8, 200, 1), ("clay", 9, 200, 1.2), ("gravel", 100, 200, 1), ("soft", 100, 200, 1)),
    ],
)
def test_compaction_factors(ground, found, soil, age, pressure_kpa, factor):
    readings = {"soil": soil, "bearing_kpa": 200, "characteristic_bearing_kpa": 101}
    part = ground(building={"built_year": 2026 - age}, static_pressure_kpa=pressure_kpa, **readings)
    assert found(part, "static_pressure_kpa")[0].limit == pytest.approx(200 * factor)


@pytest.mark.parametrize(
    ("speed", "classes"),
    [
        (801, {0: "I0"}),
        (800, {0: "I1"}),
        (501, {0: "I1"}),
        (500, {4.9: "I1", 5: "II", 200: "II"}),
        (251, {4.9: "I1", 5: "II", 200: "II"}),
        (250, {2.9: "I1", 3: "II", 50: "II", 50.1: "III"}),
        (151, {2.9: "I1", 3: "II", 50: "II", 50.1: "III", 200: "III"}),
        (150, {2.9: "I1", 3: "II", 15: "II", 15.1: "III", 80: "III", 80.1: "IV"}),
    ],
)
def test_site_classes(speed, classes):
    assert {depth: class_of(speed, depth) for depth in classes} == classes


def layers(*rows):
    return [{"thickness_m": thickness, "shear_wave_m_s": speed} for thickness, speed in rows]


def test_a_borehole_gives_the_site_class_to_ground_and_structure(screen, found):
    result = screen("timber", ground={"layers": layers((5, 100), (10, 200), (40, 250), (5, 600))})
    assert found(result.ground, "4.1.4")[0].value == 55
    assert found(result.ground, "4.1.5")[0].value == pytest.approx(20 / (5 / 100 + 10 / 200 + 5 / 250))
    (site_class,) = found(result.ground, "site_class")
    assert site_class.value.en == "III"
    assert site_class.house_rule  # the site's own record says II
    assert result.ground.verdict == result.structure.verdict == L2


@pytest.mark.parametrize(
    ("readings", "field"),
    [
        ({"layers": layers((30, 200))}, "overburden_m"),
        ({"layers": layers((10, 200)), "overburden_m": 40}, "layers"),
        ({"layers": layers((60, 120), (5, 600)), "overburden_m": 2}, "overburden_m"),
        ({"layers": layers((10, None), (5, 600))}, "shear_wave_m_s"),
    ],
)
def test_a_borehole_that_falls_short_gives_no_class(ground, readings, field):
    part = ground({"site_class": None}, **readings)
    assert {each.check.field for each in part.findings if each.outcome == "missing"} == {field, "site_class"}
