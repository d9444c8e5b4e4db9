"""The curve of GB 50011, and the second level of pagodas and city walls."""

from math import pi, radians, sqrt, tan

import pytest

from grading.seismic.pagoda import compression_factor, stress_factor
from grading.seismic.site import Site
from grading.seismic.spectrum import curve, shared_by_height
from grading.setting import Setting
from grading.terms import SiteClass


def test_published_base_shear():
    assert 0.16 * curve(0.547, 0.35) * 62890.98 == pytest.approx(6732.57, abs=0.1)


@pytest.mark.parametrize(
    ("period_s", "damping", "expected"),
    [
        (0, 0.05, 0.45),
        (0.05, 0.05, 0.725),
        (0.1, 0.05, 1),
        (0.4, 0.05, 1),
        (0.8, 0.05, 0.5**0.9),
        (2, 0.05, 0.2**0.9),
        (6, 0.05, 0.2**0.9 - 0.02 * 4),
        (0.2, 0.02, 1 + 0.03 / 0.112),
        (3, 0.02, (1 + 0.03 / 0.112) * 0.2 ** (0.9 + 0.03 / 0.42) - (0.02 + 0.03 / 4.64)),
    ],
)
def test_the_curve(period_s, damping, expected):
    assert curve(period_s, 0.4, damping) == pytest.approx(expected)


def test_characteristic_periods():
    table = [[Site(Setting(zone_group=g), each).characteristic_period_s() for each in SiteClass] for g in (1, 2, 3)]
    assert table == [[0.2, 0.25, 0.35, 0.45, 0.65], [0.25, 0.3, 0.4, 0.55, 0.75], [0.3, 0.35, 0.45, 0.65, 0.9]]
    assert [Site(Setting(in_beijing=each), None).group for each in (True, False)] == [2, 3]


def test_forces_grow_with_height():
    assert shared_by_height(100, [20, 10], [3, 9], 0.1) == pytest.approx([90 * 60 / 150, 90 * 90 / 150 + 10])


def test_published_shear_capacity_of_a_wall():
    area_m2 = 1.6 * 0.37
    factor = stress_factor(604 / area_m2 / 170)
    assert (round(factor, 2), round(factor * 170 * area_m2)) == (1.56, 157)
    cells = {0: 0.8, 1: 0.99, 3: 1.25, 5: 1.47, 7: 1.65, 10: 1.9, 12: 2.05, 20: 2.05}
    assert {ratio: stress_factor(ratio) for ratio in cells} == pytest.approx(cells)


@pytest.fixture
def tower(screen):
    """A uniform tower 20 m tall and 6 m across, of 12,000 kN, too slender for the first level."""

    def tower(lift=(), **changes):
        each = {"height_m": 5, "outer_width_m": 6, "inner_width_m": 0, "opening_ratio": 0, "weight_kn": 3000}
        lifts = [each | dict(lift) | {"storey": n} for n in range(1, 5)]
        readings = {"height_m": 20, "plan": "square", "modulus_mpa": 1500, "stiffness_factor": 1, "lean_mm": 0}
        readings["compression_strength_mpa"] = 1.3
        if "period_s" in changes:
            readings["modulus_mpa"] = None
        return screen("pagoda", **readings | {"pagoda_storeys": lifts} | changes).structure

    return tower


@pytest.mark.parametrize(
    ("changes", "inertia_m4"),
    [
        ({}, 6**4 / 12),
        ({"plan": "circle"}, pi * 6**4 / 64),
        ({"plan": "octagon"}, 0.054738 * 6**4),
        ({"plan": "hexagon"}, 0.060141 * 6**4),
        ({"lift": {"inner_width_m": 3, "opening_ratio": 0.2}, "stiffness_factor": 0.5}, 0.4 * (6**4 - 3**4) / 12),
    ],
)
def test_first_period_of_a_uniform_cantilever(tower, found, changes, inertia_m4):
    closed_form = 2 * pi / 1.875104**2 * sqrt(12_000 / 9.81 / 20 * 20**4 / (1.5e6 * inertia_m4))
    assert found(tower(**changes), "Calculated first period")[0].value == pytest.approx(closed_form, rel=5e-4)


def test_modal_shear_of_a_uniform_cantilever(tower, found):
    # Each mode's share of the mass, and its frequency over the first's, from the closed form. T_g is 0.4 s.
    modes = {0.6131: 1, 0.1883: 6.267, 0.0647: 17.55, 0.0331: 34.39, 0.0200: 56.84}
    expected = 0.16 * 12_000 * sqrt(sum((share * curve(0.8 / ratio, 0.4)) ** 2 for share, ratio in modes.items()))
    part = tower(period_s=0.8, modulus_mpa=None)
    assert found(part, "Base shear, by modes")[0].value == pytest.approx(expected, rel=1e-3)
    assert (part.verdict, part.level) == ("pass", 2)


def test_shear_and_overturning_by_base_shear(tower, found):
    part = tower(method="base_shear", period_s=0.8, lean_mm=200)
    total_kn = 0.16 * 0.5**0.9 * 0.85 * 12_000
    shears, moments = found(part, "Design shear"), found(part, "Overturning moment")
    # A triangular load leaves 1 − (z/H)² above height z, and acts at two thirds of the height.
    assert [each.value for each in shears] == pytest.approx([1.3 * total_kn * (1 - (n / 4) ** 2) for n in range(4)])
    assert shears[0].limit == pytest.approx((1.25 + 0.11 * (12_000 / 36 / 80 - 3)) * 80 * 36)
    assert moments[0].value == pytest.approx(1.3 * total_kn * 20 * 2 / 3 + 1.2 * 12_000 * 0.1, rel=1e-3)
    assert moments[0].limit == pytest.approx(0.6 * 3 * 12_000)


def test_compression_at_the_base(tower, found):
    part = tower(method="base_shear", period_s=0.8)
    base, axial_kn, thickness_m = found(part, "Design compression")[0], 1.2 * 12_000, 3.5 * 6 / sqrt(12)
    arm_m = found(part, "Overturning moment")[0].value / axial_kn
    upright = 1 / (1 + 0.002 * (40 / thickness_m) ** 2)
    phi = 1 / (1 + 12 * (arm_m / thickness_m + sqrt((1 / upright - 1) / 12)) ** 2)
    assert (base.value, base.limit) == pytest.approx((axial_kn, phi * 1300 * 36))


@pytest.mark.parametrize(
    ("slenderness", "mortar", "phi"), [(3, 0.4, 1), (10, 5, 1 / 1.15), (10, 2.5, 1 / 1.2), (10, 2.4, 1 / 1.9)]
)
def test_an_upright_pier_loses_strength_with_height_and_soft_mortar(slenderness, mortar, phi):
    assert compression_factor(0, 3.5 * slenderness, 1, mortar) == pytest.approx(phi)


def test_a_pagoda_weighs_at_least_what_its_masonry_does(tower, found):
    part = tower({"weight_kn": 300})
    assert found(part, "Design compression")[0].value == pytest.approx(1.2 * 14 * 36 * 20)
    assert len(found(part, "Least weight of the masonry")) == 4


def test_a_period_too_long_for_the_stiffness_earns_a_pagoda_no_relief(tower, found):
    by_stiffness, both = tower(), tower(period_s=2, modulus_mpa=1500)
    assert found(both, "Design shear") == found(by_stiffness, "Design shear")
    assert found(both, "Calculated first period")[0].house_rule


@pytest.mark.parametrize(("grade", "mpa"), [(0.4, 0.04), (1, 0.06), (2.5, 0.08), (5, 0.11), (7.5, 0.14), (10, 0.17)])
def test_shear_strength_by_mortar(tower, found, grade, mpa):
    on, under = (found(tower(mortar_mpa=each), "Design shear") for each in (grade, grade - 0.01))
    assert on[0].terms[1] == mpa
    assert under[0].terms[1] < mpa if grade > 0.4 else not under


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"period_s": 0.3}, "fail"),
        ({"lean_mm": 2000}, "fail"),
        ({"lean_mm": 200}, "pass"),
        ({"period_s": 0.3, "lean_mm": None}, "fail"),
        ({"period_s": 0.01}, "fail"),
        ({"eaves_moment_knm": 9, "eaves_resistance_knm": 9}, "fail"),
        ({"shear_strength_mpa": 0.005}, "fail"),
        ({"site": {"zone_pga_g": 0.4}}, "fail"),
        ({"ground": {"terrain": "unfavourable"}, "period_s": 0.6}, "fail"),
        ({"period_s": 0.6}, "pass"),
        ({"crack_width_mm": 2}, "needs_level_2"),
        ({"compression_strength_mpa": None}, "needs_level_2"),
        ({"compression_strength_mpa": None, "period_s": 0.3}, "fail"),
        ({"compression_strength_mpa": 0.5}, "fail"),
        ({"leaning": True}, "needs_level_2"),
        ({"leaning": True, "lean_mm": 200}, "pass"),
        ({"height_m": 25}, "needs_level_2"),
        ({"has_long_eaves": True, "eaves_moment_knm": 100, "eaves_resistance_knm": 133}, "pass"),
        ({"has_long_eaves": True, "eaves_moment_knm": 100, "eaves_resistance_knm": 132.9}, "fail"),
        ({"has_long_eaves": True, "eaves_moment_knm": 9, "eaves_resistance_knm": 9, "pagoda_storeys": None}, "fail"),
    ],
)
def test_pagoda_verdicts(tower, changes, verdict):
    assert tower(**{"period_s": 0.8} | changes).verdict == verdict


WALL = {"gate_section": True, "height_m": 10, "base_width_m": 12, "top_width_m": 6, "unit_weight_kn_m3": 20}
WALL |= {"earth_thrust_kn_m": 0, "cohesion_kpa": 20, "friction_deg": 20, "base_friction": 0.4}


def test_a_metre_of_city_wall(screen, found):
    part = screen("city_wall", **WALL | {"top_load_kn_m": 200, "earth_thrust_kn_m": 100, "lean_mm": 30}).structure
    # The width is 12 − 0.6z, so ∫w = 1800, ∫wz = 8000 and ∫wz² = 50,000. The load adds 200 at 10 m.
    weight, first, second = 2000, 10_000, 70_000
    (shear,), (sliding,) = found(part, "Shear in the lowest bed"), found(part, "Sliding force at the base")
    assert shear.value == sliding.value == pytest.approx(1.3 * 0.16 * weight + 1.2 * 100)
    assert (shear.limit, sliding.limit) == pytest.approx((20 * 12 + weight * tan(radians(20)), 0.4 * weight))
    (moment,) = found(part, "Overturning moment")
    assert moment.value == pytest.approx(1.3 * 0.16 * weight * second / first + 1.2 * (100 * 5 + 0.003 * first))
    assert moment.limit == pytest.approx(0.6 * 6 * weight)
    assert (part.verdict, part.level) == ("pass", 2)


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"base_friction": 1.3 * 0.16}, "pass"),
        ({"base_friction": 0.207}, "fail"),
        ({"cohesion_kpa": 0, "friction_deg": 11}, "fail"),
        ({"base_width_m": 3, "top_width_m": 3}, "fail"),
        ({"carries_building": True}, "needs_level_2"),
        ({"carries_building": True, "top_load_kn_m": 100}, "pass"),
        ({"leaning": True}, "needs_level_2"),  # the calculation took it as upright
        ({"leaning": True, "lean_mm": 50}, "pass"),
        ({"lean_mm": 80}, "fail"),
        ({"site": {"zone_pga_g": 0.5}, "base_friction": 0.6, "cohesion_kpa": 50}, "needs_level_2"),
    ],
)
def test_city_wall_verdicts(screen, changes, verdict):
    assert screen("city_wall", **WALL | changes).structure.verdict == verdict


@pytest.mark.parametrize("parts", [[], [{"name": "Tower", "place": "timber", "damaged_ratio": 0, "fixing": "firm"}]])
@pytest.mark.parametrize(("passes", "verdict"), [(None, "incomplete"), (True, "pass"), (False, "fail")])
def test_a_wall_and_the_building_on_it_wait_for_each_others_appraisal(screen, parts, passes, verdict):
    wall = screen("city_wall", **WALL, carries_building=True, top_load_kn_m=100, building_passes=passes, parts=parts)
    assert wall.verdict == wall.protected_parts.verdict == verdict
    assert screen("timber", ground={"stands_on_wall": True, "wall_passes": passes}).verdict == verdict


def missing(part):
    return part.verdict, {each.check.field for each in part.findings if each.outcome == "missing"}


@pytest.mark.parametrize("name", [name for name in WALL if name != "gate_section"])
def test_what_a_walls_calculation_lacks_is_named(screen, name):
    assert missing(screen("city_wall", **WALL | {name: None}).structure) == ("needs_level_2", {name})


def test_what_a_pagodas_calculation_lacks_is_named(tower):
    for name in ("plan", "modulus_mpa", "stiffness_factor", "lean_mm", "compression_strength_mpa"):
        assert missing(tower(**{"site": {"site_class": "I0"}, name: None})) == ("needs_level_2", {name})
    for name in ("height_m", "outer_width_m", "inner_width_m", "opening_ratio", "weight_kn"):
        assert missing(tower({name: None})) == ("needs_level_2", {name})
    assert missing(tower(site={"site_class": None}, period_s=2)) == ("needs_level_2", {"site_class"})
