"""The wood's class and design values: GB 50005-2003, LY/T 3141 6.3 and annex A."""

import pytest

from grading.timber.materials import (
    CLASS_VALUES,
    DEAD_LOAD_ALONE,
    StrengthClass,
    ageing_factors,
    class_of,
    service_factors,
)
from grading.timber.strength import derived_values
from tests.grading.timber.sound import finding, graded, missing

# a species, then fm, fc, ft, fv, fc,90 and E
CLASSES = {
    "TC17A": ("柏木", 17, 16, 10, 1.7, 2.3, 10000),
    "TC17B": ("东北落叶松", 17, 15, 9.5, 1.6, 2.3, 10000),
    "TC15A": ("铁杉", 15, 13, 9, 1.6, 2.1, 10000),
    "TC15B": ("鱼鳞云杉", 15, 12, 9, 1.5, 2.1, 10000),
    "TC13A": ("chinese Pine", 13, 12, 8.5, 1.5, 1.9, 10000),
    "TC13B": ("红松", 13, 10, 8, 1.4, 1.9, 9000),
    "TC11A": ("杉木", 11, 10, 7.5, 1.4, 1.8, 9000),
    "TC11B": ("冷杉", 11, 10, 7, 1.2, 1.8, 9000),
    "TB20": ("青冈", 20, 18, 12, 2.8, 4.2, 12000),
    "TB17": ("栎木", 17, 16, 11, 2.4, 3.8, 11000),
    "TB15": ("桦木", 15, 14, 10, 2.0, 3.1, 10000),
    "TB13": ("深红梅兰蒂", 13, 12, 9, 1.4, 2.4, 8000),
    "TB11": ("大叶椴", 11, 10, 8, 1.3, 2.1, 7000),
}


@pytest.mark.parametrize("wood", StrengthClass)
def test_classes(wood):
    species, *values = CLASSES[wood]
    assert class_of(species) is wood
    assert list(CLASS_VALUES[wood]) == values


def values(species, **service):
    return CLASS_VALUES[class_of(species)].times(service_factors(**service))


def test_published_design_values():
    assert values("水曲柳", short_side_mm=200).times(DEAD_LOAD_ALONE).bending == pytest.approx(13.2)
    log = values("西南云杉", uncut_log=True)
    assert (log.bending, log.modulus) == pytest.approx((17.25, 11500))
    assert values("马尾松", green=True, outdoors=True, design_life_years=25).modulus == pytest.approx(8032.5)


@pytest.mark.parametrize(
    ("service", "bending", "bearing", "modulus"),
    [
        ({"short_side_mm": 149}, 1, 1, 1),
        ({"short_side_mm": 150}, 1.1, 1.1, 1),
        ({"outdoors": True}, 0.9, 0.9, 0.85),
        ({"green": True}, 1, 0.9, 0.9),
        ({"green": True, "larch": True}, 0.9, 0.9, 0.9),
        ({"design_life_years": 5}, 1.1, 1.1, 1.1),
        ({"design_life_years": 75}, 0.95, 0.95, 0.95),
        ({"design_life_years": 200}, 0.9, 0.9, 0.9),
    ],
)
def test_service_factors(service, bending, bearing, modulus):
    factors = service_factors(**service)
    assert (factors.bending, factors.bearing, factors.modulus) == pytest.approx((bending, bearing, modulus))


@pytest.mark.parametrize(
    ("age", "compression", "bending", "modulus"),
    [
        (40, 0.95, 0.9, 0.9),
        (100, 0.95, 0.9, 0.9),
        (200, 0.9, 0.85, 0.875),
        (300, 0.85, 0.8, 0.85),
        (400, 0.8, 0.75, 0.8),
        (500, 0.75, 0.7, 0.75),
        (900, 0.75, 0.7, 0.75),
        (None, 0.75, 0.7, 0.75),
    ],
)
def test_table_10(age, compression, bending, modulus):
    factors = ageing_factors(age)
    assert factors.compression == pytest.approx(compression)
    assert (factors.bending, factors.shear) == pytest.approx((bending, bending))
    assert (factors.modulus, factors.bearing) == pytest.approx((modulus, modulus))


def test_derived_strengths():
    # Fm = (9600 − 4500)/300 = 17; Fc = 35.7 − 16.184 + 2.751; Fv = 4.08 − 1.503 + 0.246; Fc,90 = 12.75 − 5.61
    assert derived_values(9600, 0.5) == pytest.approx((17, 22.267, 10.88, 2.823, 7.14, 9600), abs=1e-3)


def zones(*speeds_km_per_s, distance_mm=1200):
    return [{"distance_mm": distance_mm, "time_us": distance_mm / speed} for speed in speeds_km_per_s]


@pytest.mark.parametrize(("wood", "density"), [("pine", 0.0066 * 110 - 0.23), ("poplar", 0.0061 * 110 - 0.27)])
def test_the_modulus_is_from_the_slowest_zone_and_the_drilled_density(wood, density):
    result = graded("column", drilling_resistance=110, drilled_wood=wood, wave_zones=zones(5, 4.4))
    assert finding(result, "Density").value == pytest.approx(density)
    assert finding(result, "Modulus").value == pytest.approx(density * 1000 * 4400**2 / 1e6)


@pytest.mark.parametrize(
    ("species", "modulus", "wood", "outcome"),
    [
        ("杉木", 15000, "TC11A", "noted"),
        ("柏木", 10000, "TC17A", "noted"),
        ("柏木", 9990, "TC13B", "noted"),
        ("柏木", 9000, "TC13B", "noted"),
        ("柏木", 8990, "TC11B", "advisory"),
        ("青冈", 11000, "TB17", "noted"),
    ],
)
def test_stress_waves_only_lower_the_class(species, modulus, wood, outcome):
    result = graded("column", species=species, density_g_per_cm3=modulus / 25000, wave_zones=zones(5, 5))
    found = finding(result, "strength_class")
    assert (found.value, found.outcome) == (wood, outcome)


def test_the_lower_of_the_species_and_the_engineers_class_counts():
    assert finding(graded("column", species="油松", strength_class="TC17A"), "strength_class").value == "TC13A"
    assert finding(graded("column", species="油松", strength_class="TC11B"), "strength_class").value == "TC11B"


def test_wood_below_every_class_is_checked_on_its_derived_strength():
    # E = 0.375 × 4² × 1000 = 6000 MPa, so Fm = 5 MPa
    tested = {"species": "杉木", "density_g_per_cm3": 0.375, "wave_zones": zones(4, 4)}
    result = graded("column", diameter_mm=300, axial_kn=100, aged=False, **tested)
    assert finding(result, "Design bending").value == pytest.approx(5 * 0.9)


def test_a_stress_wave_test_needs_two_zones_of_a_metre_and_a_density():
    def wanted(*tested, **more):
        return missing(graded("column", wave_zones=[zone for each in tested for zone in each], **more))

    assert wanted(zones(5, 5, distance_mm=1000), density_g_per_cm3=0.5) == set()
    assert wanted(zones(5), zones(5, distance_mm=999), density_g_per_cm3=0.5) == {"wave_zones"}
    assert wanted(zones(5, 5)) == {"density_g_per_cm3"}
    assert wanted(zones(5, 5), drilling_resistance=110) == {"density_g_per_cm3", "drilled_wood"}
