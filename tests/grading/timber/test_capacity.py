"""LY/T 3141 chapter 6: R from the wood, the section and the loads."""

from math import inf, pi, sqrt

import pytest

from grading.timber.materials import StrengthClass
from grading.timber.stability import stability_factor
from tests.grading.timber.sound import finding, graded, member, missing

COLUMN = {"species": "油松", "aged": False, "diameter_mm": 300, "axial_kn": 300, "dead_load_ratio": 0.5}
BEAM = {
    "species": "油松",
    "aged": False,
    "width_mm": 140,
    "depth_mm": 400,
    "bearing_length_mm": 200,
    "dead_load_kn_per_m": 4,
    "live_load_kn_per_m": 2,
}
AREA = pi * 300**2 / 4
MODULUS = pi * 300**3 / 32
PHI = 1 / (1 + (60 / 65) ** 2)  # λ = 4500/(300/4)


def value(result, subject):
    return finding(result, subject).value


@pytest.mark.parametrize(
    ("readings", "slenderness", "phi"),
    [
        ({"species": "东北落叶松", "small_end_diameter_mm": 120}, 89.8, 0.37),
        ({"species": "新疆落叶松", "width_mm": 100, "depth_mm": 150}, 103.8, 0.26),
    ],
)
def test_published_columns(readings, slenderness, phi):
    result = graded("column", length_mm=3000, axial_kn=10, **readings)
    assert value(result, "Slenderness") == pytest.approx(slenderness, abs=0.15)  # the answers round i first
    assert finding(result, "Stability").terms[0] == pytest.approx(phi, abs=0.005)


def test_a_log_tapers():
    assert member("column", length_mm=3000, small_end_diameter_mm=120).log_diameter_mm == 133.5


@pytest.mark.parametrize("wood", StrengthClass)
def test_the_stability_factor_on_each_side_of_its_switch(wood):
    switch, stocky, slender = (75, 80, 3000) if wood[:4] in ("TC17", "TC15", "TB20") else (91, 65, 2800)
    for slenderness in (switch - 1, switch):
        assert stability_factor(slenderness, wood) == pytest.approx(1 / (1 + (slenderness / stocky) ** 2))
    assert stability_factor(switch + 1, wood) == pytest.approx(slender / (switch + 1) ** 2)


def test_a_column_takes_the_factor_on_its_strength_and_gamma_on_its_load():
    result = graded("column", importance=1.1, **COLUMN)
    assert value(result, "Compressive strength R") == pytest.approx(12 * 0.9 * AREA / 330e3)
    assert value(result, "Stability") == pytest.approx(PHI * 12 * 0.9 * AREA / 330e3)
    assert finding(result, "Stability").working == "φ·fc·A/(γN) = 0.5399 × 10.8 × 70686/(1.1 × 300000)"
    assert (result.grade, result.complete, result.remaining_section_holds) == ("a", True, True)


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        ({"aged": True, "age": 300}, 0.85),
        ({"aged": False, "age": 300}, 1),
        ({"aged": None, "age": 700}, 0.75),
        ({"aged": False, "age": 300, "bow_mm": 4500 / 250}, 1),
        ({"aged": False, "age": 300, "bow_mm": 18.1}, 0.85),
        ({"uncut": True}, 1.15),
        ({"outdoors": True, "design_life_years": 100}, 0.81),
        ({"outdoors": True, "strength_factor": 0.7}, 0.7),
        ({"compression_strength_mpa": 6}, 0.5),
        ({"dead_load_ratio": 0.8}, 1),
        ({"dead_load_ratio": 0.9}, 0.8 / 0.9),
        ({"dead_load_ratio": None}, 0.8),
        ({"surface_decay_ratio": 0.1}, 0.9),
    ],
)
def test_what_changes_a_columns_strength(changes, factor):
    result = graded("column", **COLUMN | changes)
    assert value(result, "Compressive strength R") == pytest.approx(factor * 10.8 * AREA / 300e3)


def test_compression_with_bending():
    result = graded("column", **COLUMN, moment_knm=4, eccentricity_mm=10, bearing_eccentricity_mm=5)
    moment = 4e6 + 300e3 * 15
    assert value(result, "Compression with") == pytest.approx(1 / (300e3 / (10.8 * AREA) + moment / (11.7 * MODULUS)))
    resisted = MODULUS * 11.7 * (1 + sqrt(300e3 / (AREA * 10.8)))
    phi_m = (1 - moment / resisted) ** 2 * (1 - 300e3 * 15 / resisted)
    assert value(result, "Stability with") == pytest.approx(PHI * phi_m * 10.8 * AREA / 300e3)
    assert (result.items["capacity"], result.items["bearing"]) == ("d", "c")


def test_an_engineers_own_factors_replace_ours():
    result = graded("column", **COLUMN, moment_knm=4, stability_factor=0.8, bending_factor=0.5)
    assert value(result, "Stability with") == pytest.approx(0.4 * 10.8 * AREA / 300e3)


@pytest.mark.parametrize("gone", [{"surface_decay_ratio": 1}, {"hollow_diameter_mm": 300}, {"moment_knm": 500}])
def test_a_column_with_nothing_left_is_d(gone):
    result = graded("column", **COLUMN | gone)
    assert min(each.value for each in result.findings if each.grade and each.check.item == "capacity") == 0
    assert (result.grade, result.remaining_section_holds) == ("d", False)


@pytest.mark.parametrize("kind", ["beam", "purlin", "joist"])
def test_a_uniformly_loaded_span(kind):
    result = graded(kind, importance=1.1, span_mm=6000, **BEAM)
    load = 1.1 * (1.3 * 4 + 1.5 * 2)
    assert value(result, "Bending") == pytest.approx(11.7 * 140 * 400**2 / 6 / (load * 6000**2 / 8))
    assert value(result, "Shear") == pytest.approx(1.35 * 140 * 400 / (1.5 * load * 3000))
    assert value(result, "End bearing") == pytest.approx(1.71 * 140 * 200 / (load * 3000))
    assert (result.grade, result.complete) == ("a", True)


def test_a_log_under_the_engineers_forces():
    forces = {"moment_knm": 20, "shear_kn": 15, "reaction_kn": 30, "dead_load_ratio": 0.7, "aged": False}
    result = graded("purlin", strength_class="TC13A", diameter_mm=300, bearing_width_mm=150, **forces)
    assert value(result, "Bending") == pytest.approx(11.7 * MODULUS / 20e6)
    assert value(result, "Shear") == pytest.approx(1.35 * 3 * AREA / (4 * 15e3))
    assert value(result, "End bearing") == pytest.approx(1.71 * 100 * 150 / 30e3)
    assert result.grade == "d"


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        ({"live_load_kn_per_m": 0.1}, 0.8 * 8.2 / 5.2),
        ({"dead_load_factor": 1.2, "live_load_factor": 1.4}, 8.2 / 7.6),
        ({"notch_ratio": 0.1}, 0.81),
        ({"lateral_stability_factor": 0.6}, 0.6),
        ({"decay_depth_mm": 10}, 120 * 380**2 / (140 * 400**2)),
    ],
)
def test_what_changes_a_beams_bending(changes, factor):
    sound = 11.7 * 140 * 400**2 / 6 / (8.2 * 6000**2 / 8)
    assert value(graded("beam", **BEAM | changes), "Bending") == pytest.approx(factor * sound)


@pytest.mark.parametrize(
    ("kind", "changes", "wanted"),
    [
        ("column", {"species": None}, {"strength_class"}),
        ("column", {"species": "楠木"}, {"strength_class"}),
        ("column", {"diameter_mm": None}, {"diameter_mm"}),
        ("column", {"length_mm": None}, {"length_mm"}),
        ("column", {"heart_decay_ratio": None}, {"heart_decay_ratio"}),
        ("column", {"axial_kn": None, "moment_knm": 5}, {"axial_kn"}),
        ("beam", {"live_load_kn_per_m": None}, {"live_load_kn_per_m"}),
        ("beam", {"bearing_length_mm": None}, {"bearing_length_mm"}),
        ("beam", {"width_mm": None, "diameter_mm": 400}, {"bearing_width_mm"}),
        ("beam", {"width_mm": 120, "depth_mm": 481}, {"lateral_stability_factor"}),
        ("beam", {"notched": True}, {"notch_ratio", "remaining_section_holds"}),
        ("beam", {"dead_load_kn_per_m": None, "live_load_kn_per_m": None, "moment_knm": 5}, {"shear_kn"}),
        ("beam", {"dead_load_kn_per_m": 0, "live_load_kn_per_m": 0, "moment_knm": 5, "shear_kn": 0}, {"shear_kn"}),
        ("beam", {"dead_load_kn_per_m": 0, "live_load_kn_per_m": 0, "moment_knm": 0, "shear_kn": 5}, {"moment_knm"}),
        ("column", {"axial_kn": 0, "moment_knm": 5}, {"axial_kn"}),
    ],
)
def test_an_unfinished_calculation_names_what_it_needs_and_never_holds(kind, changes, wanted):
    result = graded(kind, **(COLUMN if kind == "column" else BEAM) | changes)
    assert (missing(result), result.remaining_section_holds) == (wanted, None)


def test_a_reaction_is_never_less_than_the_line_loads():
    result = graded("beam", **BEAM, reaction_kn=1, dead_load_ratio=0.6)
    assert value(result, "End bearing") == pytest.approx(1.71 * 140 * 200 / (8.2 * 3000))


@pytest.mark.parametrize("kind", ["beam", "purlin", "joist"])
@pytest.mark.parametrize("changes", [{"aged": None}, {"deflection_mm": 51}])
def test_a_span_counts_as_aged_unless_it_is_said_not_to_be_and_looks_it(kind, changes):
    result = graded(kind, age=700, span_mm=6000, **BEAM | changes)
    assert value(result, "Design bending") == pytest.approx(11.7 * 0.7)
    assert finding(result, "aged").house_rule


def test_a_cut_raises_the_shear_stress_by_the_whole_depth_over_the_depth_left():
    # GB 50005-2003 5.2.5: 3V/(2·b·hₙ) × h/hₙ, with hₙ = 240 mm.
    stress = 3 * 8.2 * 3000 / (2 * 140 * 240) * 400 / 240
    assert value(graded("beam", **BEAM, notch_ratio=0.4), "Shear") == pytest.approx(1.35 / stress)


@pytest.mark.parametrize(("displaced", "batter", "arm"), [(30, None, 0), (31, None, 31), (75, 45, 0), (100, 45, 55)])
def test_a_lean_beyond_its_limit_bends_a_column_but_its_batter_does_not(displaced, batter, arm):
    result = graded("column", **COLUMN, eccentricity_mm=1, top_displacement_mm=displaced, batter_mm=batter)
    used = 300e3 / (10.8 * AREA) + 300e3 * (1 + arm) / (11.7 * MODULUS)
    assert value(result, "Compression with") == pytest.approx(1 / used)


@pytest.mark.parametrize(
    ("length", "support", "grade"),
    [
        (None, None, "a"),
        (60, None, "a"),
        (59, None, "c"),
        (30, None, "d"),
        (120, "masonry", "a"),
        (119, "masonry", "c"),
    ],
)
def test_a_beams_short_bearing_counts_without_any_load(length, support, grade):
    result = graded("beam", bearing_length_mm=length, support=support)
    assert (result.grade, result.complete) == (grade, True)


@pytest.mark.parametrize(
    ("changes", "damage", "wanted"),
    [
        ({"notched": None}, "a", {"notched"}),
        ({"notched": True, "notch_ratio": 0.025}, "b", set()),
        ({"notched": True, "notch_ratio": 0.026}, "b", {"remaining_section_holds"}),
        ({"notched": True, "notch_ratio": 0.02, "remaining_section_holds": False}, "c", set()),
    ],
)
def test_cuts_must_be_looked_for_and_all_but_the_slightest_checked(changes, damage, wanted):
    result = graded("beam", **changes)
    assert (result.items["damage"], missing(result)) == (damage, wanted)


def test_a_notched_log_is_not_uncut():
    log = BEAM | {"width_mm": None, "depth_mm": None, "diameter_mm": 300, "uncut": True}
    strengths = [value(graded("beam", **log, notch_ratio=cut), "Design bending") for cut in (0, 0.1)]
    assert strengths == pytest.approx([11.7 * 1.15, 11.7])


@pytest.mark.parametrize(("own", "outcome"), [(12, "noted"), (12.1, "advisory")])
def test_a_strength_that_replaces_the_classes_is_shown(own, outcome):
    found = finding(graded("column", **COLUMN, compression_strength_mpa=own), "compression_strength_mpa")
    assert (found.value, found.outcome, "12 MPa" in found.note.zh) == (own, outcome, True)


def test_a_beam_four_times_as_deep_as_wide_needs_no_lateral_factor():
    assert graded("beam", **BEAM | {"width_mm": 120, "depth_mm": 480}).complete


@pytest.mark.parametrize("load", ["axial_kn", "moment_knm"])
def test_a_load_that_is_next_to_nothing_gives_a_finite_ratio(load):
    result = graded("column", **COLUMN | {"axial_kn": 0, load: 5e-324})
    ratios = [each.value for each in result.findings if each.check.item == "capacity" and each.grade]
    assert ratios
    assert all(1 < ratio < inf for ratio in ratios)
