"""DB11/T 1190.2 chapter 9 and annex E."""

from math import pi

import pytest

from grading import stone
from grading.errors import InputError
from grading.setting import Setting
from tests.grading.timber.sound import finding, graded, member, missing


@pytest.mark.parametrize(
    ("changes", "grade", "provisional", "treatment"),
    [
        ({}, "a", False, "不必采取措施"),
        ({"past_repair": "sound", "resistance": 2, "effect": 1}, "a", False, "不必采取措施"),
        ({"detailing": "minor"}, "b", False, "有条件时可采取措施"),
        ({"joints": "minor"}, "b", False, "有条件时可采取措施"),
        ({"detailing": "defective"}, "c", True, "应采取措施"),
        ({"joints": "defective", "detailing": "defective", "past_repair": "failed"}, "c", True, "应采取措施"),
        ({"past_repair": "failed"}, "c", True, "应采取措施"),
        ({"structural_damage": True}, "c", True, "应采取措施"),
        ({"crack": "non_stress"}, "c", False, "应采取措施"),
        ({"joints": "defective", "joints_grade": "d"}, "d", False, "应及时或立即采取措施"),
        ({"crack": "stress", "joints": "defective"}, "d", False, "应及时或立即采取措施"),
    ],
)
def test_a_member_takes_its_worst_item(changes, grade, provisional, treatment):
    result = graded("stone", **changes)
    assert (result.grade, result.provisional, result.treatment.zh) == (grade, provisional, treatment)
    assert result.complete


def test_a_surveyor_cannot_soften_a_stress_crack():
    objections = []
    assert graded("stone", crack="stress", crack_grade="c", objections=objections).grade == "d"
    assert "From stress (DB11/T 1190.2-2018 9.2.5)" in objections[0].text.en


def test_a_d_for_another_crack_advises_monitoring():
    assert finding(graded("stone", crack="non_stress", crack_grade="d"), "Monitoring").outcome == "advisory"
    assert all(each.outcome != "advisory" for each in graded("stone", crack="stress").findings)


@pytest.mark.parametrize(
    ("whole", "cause", "grade", "wanted"),
    [
        ("none", "stress", "d", set()),
        (None, "non_stress", "c", set()),
        ("non_stress", None, "c", set()),
        ("none", None, "c", {"cracks.cause"}),
    ],
)
def test_a_crack_in_the_register_counts(whole, cause, grade, wanted):
    result = graded("stone", crack=whole, cracks=[{"code": "F1", "cause": cause}])
    assert (result.grade, missing(result)) == (grade, wanted)


@pytest.mark.parametrize(
    "name", ["weathering", "section_loss", "internal_defect", "structural_damage", "use_changed", "leaning"]
)
def test_9_1_3_is_only_claimed_where_all_of_it_is_shown(name):
    assert finding(graded("stone", weathering="slight"), "Safe without").outcome == "pass"
    result = graded("stone", **{name: None})
    assert missing(result) == {name}
    assert all(each.check.clause != "9.1.3" for each in result.findings)


@pytest.mark.parametrize(
    "changes",
    [
        {"weathering": "heavy"},
        {"section_loss": True},
        {"use_changed": True},
        {"past_repair": "sound"},
        {"internal_defect": True},
        {"flaws": [{"location": "foot"}]},
        {"stone": "hanbaiyu", "wave_speed_km_per_s": 3.4},
        {"leaning": True},
        {"diameter_mm": 300, "top_displacement_mm": 51},
        {"diameter_mm": 300, "top_displacement_mm": 26, "base_offset_mm": 25},
    ],
)
def test_what_requires_a_capacity_check(changes):
    assert missing(graded("stone", **changes)) == {"resistance"}
    assert graded("stone", resistance=2, effect=1, **changes).complete


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({"diameter_mm": 300, "top_displacement_mm": 50}, set()),
        ({"diameter_mm": 300, "top_displacement_mm": 90, "batter_mm": 40}, set()),
        ({"top_displacement_mm": 50}, {"diameter_mm"}),
        ({"diameter_mm": 300, "stone": "hanbaiyu", "axial_kn": 9, "leaning": True}, {"top_displacement_mm"}),
    ],
)
def test_what_it_takes_to_judge_a_lean(changes, wanted):
    assert missing(graded("stone", **changes)) == wanted


def test_a_leaning_column_takes_the_moment_of_its_lean_whatever_moment_is_given():
    column = {"stone": "qingbaishi", "diameter_mm": 400, "axial_kn": 600, "leaning": True}
    area, modulus = pi * 200**2, pi * 400**3 / 32
    result = graded("stone", top_displacement_mm=180, moment_knm=1, **column)
    pressing, bending = 600e3 / area, 600e3 * 180 / modulus
    assert finding(result, "Compression with").value == pytest.approx(75.3 / (pressing + bending))
    assert finding(result, "Bending").value == pytest.approx(2.9 / (bending - pressing))
    assert result.grade == "d"
    # Within d/8 of the centre, the load puts nothing in tension.
    slight = graded("stone", top_displacement_mm=49, **column)
    assert (slight.grade, slight.complete) == ("a", True)


def test_a_wave_speed_cannot_be_judged_without_the_stone():
    assert missing(graded("stone", wave_speed_km_per_s=1.5)) == {"stone"}


def test_scope_is_noted_outside_beijing_and_for_other_stone():
    def notes(rock, in_beijing):
        result = stone.grade(member("stone", stone=rock), Setting(in_beijing=in_beijing), [])
        return sum(each.check.subject.en == "Scope" for each in result.findings)

    assert [notes("hanbaiyu", True), notes("hanbaiyu", False), notes("other", False)] == [0, 1, 2]


LINTEL = {
    "stone": "qingbaishi",
    "weathering": "none",
    "width_mm": 300,
    "depth_mm": 400,
    "moment_knm": 20,
    "shear_kn": 50,
}


@pytest.mark.parametrize(("rock", "compression"), [("qingbaishi", 75.3), ("hanbaiyu", 59.4)])
def test_annex_e(rock, compression):
    result = graded("stone", importance=1.1, **LINTEL | {"stone": rock, "axial_kn": 900})
    area, modulus = 300 * 400, 300 * 400**2 / 6
    assert finding(result, "Compression R").value == pytest.approx(compression * area / (1.1 * 900e3))
    assert finding(result, "Compression with").value == pytest.approx(compression / (1.1 * (7.5 + 2.5)))
    assert finding(result, "Bending").value == pytest.approx(2.9 / (1.1 * 20e6 / modulus))
    assert finding(result, "Shear").value == pytest.approx(2.9 / (1.1 * 1.5 * 50e3 / area))
    assert (result.grade, result.complete) == ("a", True)


def test_a_weathered_column_is_checked_on_its_net_section_and_tested_strength():
    column = {"weathering": "heavy", "diameter_mm": 400, "net_diameter_mm": 300, "compression_strength_mpa": 20}
    result = graded("stone", axial_kn=1500, **column)
    assert finding(result, "Compression").value == pytest.approx(20 * pi * 150**2 / 1500e3)
    assert (result.grade, result.complete) == ("c", True)


TESTS = {"bending_strength_mpa", "shear_strength_mpa"}


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({"stone": "other"}, TESTS),
        ({"weathering": "slight"}, TESTS),
        ({"wave_speed_km_per_s": 4.4}, TESTS),
        ({"weathering": None}, {"weathering"}),
        ({"stone": None}, {"stone"}),
        ({"section_loss": True}, {"net_depth_mm"}),
        ({"internal_defect": True}, {"net_depth_mm"}),
        ({"width_mm": None}, {"width_mm"}),
    ],
)
def test_no_pass_on_a_strength_or_section_that_does_not_apply(changes, wanted):
    result = graded("stone", **LINTEL | changes)
    assert (missing(result), result.items.get("capacity")) == (wanted, None)


def test_what_fails_even_on_the_tables_strength_fails():
    result = graded("stone", **LINTEL | {"weathering": "slight", "moment_knm": 40})
    assert (result.grade, result.complete) == ("d", False)


@pytest.mark.parametrize("force", ["moment_knm", "shear_kn"])
@pytest.mark.parametrize("blank", [None, 0])
def test_a_beam_needs_both_of_its_forces(force, blank):
    assert missing(graded("stone", **LINTEL | {force: blank})) == {force}


@pytest.mark.parametrize(
    ("field", "changes"),
    [
        ("net_depth_mm", {"depth_mm": 400, "net_depth_mm": 401}),
        ("net_diameter_mm", {"width_mm": 300, "depth_mm": 400, "net_diameter_mm": 301}),
        ("net_width_mm", {"diameter_mm": 400, "net_width_mm": 300}),
        ("net_depth_mm", {"diameter_mm": 500, "net_width_mm": 300, "net_depth_mm": 402}),
        ("cracks", {"cracks": [{"code": "F1"}, {"code": "F1"}]}),
        ("width_mm", {"cracks": [{"code": "F1", "width_mm": -1}]}),
        ("crossings", {"cracks": [{"code": "F1", "crossings": [[100, 150]]}]}),
        ("plane_points", {"cracks": [{"code": "F1", "plane_points": [[0, 0, 0], [1, 1, 1], [2, 2, 2]]}]}),
        ("time_us", {"wave_readings": [{"path": "through", "distance_mm": 400, "time_us": 39}]}),
        ("wave_speed_km_per_s", {"wave_speed_km_per_s": 4500}),
    ],
)
def test_impossible_readings_are_refused_by_name(field, changes):
    with pytest.raises(InputError) as refusal:
        member("stone", **changes)
    assert [each.path[-1] for each in refusal.value.problems] == [field]
