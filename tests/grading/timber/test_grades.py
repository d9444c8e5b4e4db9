"""LY/T 3141 4.3 and 5.1: from items to a member's grade, and the surveyor's say in it."""

import json

import pytest

from grading.appraisal import appraise
from grading.errors import InputError
from grading.survey import Survey
from grading.timber.grades import damage_grade
from grading.validation import validate
from tests.grading.timber.sound import SOUND, finding, graded, member, missing


@pytest.mark.parametrize(
    ("items", "applying", "grade"),
    [
        ("aaaaa", 5, "a"),
        ("aaaab", 5, "a"),
        ("aab", 3, "a"),
        ("ab", 2, "b"),
        ("aaabb", 5, "b"),
        ("aabbb", 5, "b"),
        ("aaaac", 5, "c"),
        ("cc", 5, "c"),
        ("aaaccc", 6, "c"),
        ("ccc", 5, "d"),
        ("acc", 3, "d"),
        ("aaaad", 5, "d"),
    ],
)
def test_table_2(items, applying, grade):
    assert damage_grade(*map(items.count, "abcd"), applying) == grade


def test_a_repair_adds_to_the_items_that_apply():
    three_fail = {"insect_damage": True, "bow_mm": 20, "offset_ratio": 0.2}
    assert graded("column", **three_fail).grade == "d"
    repaired = graded("column", past_repair="sound", **three_fail)
    assert repaired.grade == "c"
    assert finding(repaired, "Damage grade").working == "a′ × 3, b′ × 0, c′ × 3, d′ × 0; n = 6"


@pytest.mark.parametrize("kind", SOUND)
@pytest.mark.parametrize(
    ("role", "limits"), [("main", (1, 0.95, 0.9)), (None, (1, 0.95, 0.9)), ("common", (1, 0.9, 0.85))]
)
def test_capacity_grades_of_timber_and_stone(kind, role, limits):
    for limit, on, below in zip(limits, "abc", "bcd", strict=True):
        for ratio, grade in [(limit + 0.001, on), (limit, on), (limit - 0.001, below)]:
            result = graded(kind, role=role, importance=1.1, resistance=round(ratio * 110, 6), effect=100)
            assert (result.grade, result.complete, result.provisional) == (grade, True, False)


@pytest.mark.parametrize(
    ("resistance", "limit", "outcome"), [(101, 1, "pass"), (96, 0.95, "pass"), (92, 0.95, "fail"), (50, 0.9, "fail")]
)
def test_a_capacity_is_shown_against_the_limit_that_decides_it(resistance, limit, outcome):
    found = finding(graded("column", resistance=resistance, effect=100), "Capacity")
    assert (found.limit, found.outcome) == (limit, outcome)


def test_a_member_takes_the_worse_of_damage_and_capacity():
    assert graded("column", bow_mm=20, resistance=200, effect=100).grade == "c"
    settled = graded("column", bow_mm=20, resistance=50, effect=100)
    assert (settled.grade, settled.provisional) == ("d", False)


@pytest.mark.parametrize(("given", "wanted"), [("resistance", "effect"), ("effect", "resistance")])
def test_half_a_capacity_check_is_unfinished(given, wanted):
    assert missing(graded("column", **{given: 100})) == {wanted}


@pytest.mark.parametrize(
    ("changes", "treatment"),
    [
        ({}, "不必采取措施"),
        ({"bow_mm": 1, "offset_ratio": 0.1}, "可不采取措施"),
        ({"bow_mm": 20}, "可采取措施"),
        ({"fractured": True, "bow_mm": None}, "必须立即采取措施"),
        ({"bow_mm": None}, "应先补查缺项，再确定处理措施"),
    ],
)
def test_table_4(changes, treatment):
    assert graded("column", **changes).treatment.zh == treatment


@pytest.mark.parametrize(("bow", "pick"), [(5, "a"), (0, "b"), (20, "c"), (20, "d"), (40, "c"), (40, "d")])
def test_a_pick_within_the_band_stands_and_confirms(bow, pick):
    result = graded("column", bow_mm=bow, bow_grade=pick)
    assert (result.items["bow"], result.provisional) == (pick, False)


def test_confirming_one_item_leaves_another_provisional():
    assert graded("column", bow_mm=20, bow_grade="c", insect_damage=True).provisional


def test_a_better_band_is_refused_naming_the_limit():
    objections = []
    result = graded("column", bow_mm=25, bow_grade="b", objections=objections)
    assert (result.grade, result.provisional) == ("c", True)
    assert [each.text.en for each in objections] == [
        "bow_grade: grade b is better than the readings allow: Bow: 25 mm, limit ≤ 18 mm (LY/T 3141-2019 table 5)"
    ]


@pytest.mark.parametrize(("reason", "objected"), [(None, True), ("  ", True), ("Growing each year", False)])
def test_a_worse_band_needs_a_reason(reason, objected):
    objections = []
    result = graded("column", bow_mm=5, bow_grade="c", grade_reason=reason, objections=objections)
    assert result.grade == "c"
    assert [each.path for each in objections] == [("bow_grade",)] * objected


def test_a_pick_does_not_stand_in_for_a_reading():
    assert missing(graded("column", bow_mm=None, bow_grade="a")) == {"bow_mm"}


@pytest.mark.parametrize(
    ("changes", "severe"),
    [
        ({"surface_decay_ratio": 0.39}, False),
        ({"surface_decay_ratio": 0.4}, True),
        ({"surface_decay_ratio": 0.4, "material_grade": "c"}, False),
        ({"insect_damage": True}, False),
        ({"insect_damage": True, "material_grade": "d"}, True),
        ({"surface_decay_ratio": 0.1, "material_grade": "d", "grade_reason": "Soft throughout"}, True),
        ({"natural_defect_over_limit": True, "fractured": True, "material_grade": "d"}, False),
    ],
)
def test_severe_decay_is_decay_or_insects_at_d(changes, severe):
    assert graded("column", **changes).severe_decay is severe


@pytest.mark.parametrize(
    ("kind", "field", "changes"),
    [
        ("beam", "span_mm", {"span_mm": -6000}),
        ("beam", "span_mm", {"span_mm": 0}),
        ("beam", "deflection_mm", {"deflection_mm": 6001}),
        ("rafter", "deflection_mm", {"deflection_mm": 1501}),
        ("column", "surface_decay_ratio", {"surface_decay_ratio": 7}),
        ("column", "bow_mm", {"bow_mm": float("nan")}),
        ("column", "bow_mm", {"bow_mm": 4501}),
        ("column", "resistance", {"resistance": float("inf")}),
        ("column", "effect", {"resistance": 1, "effect": 0}),
        ("column", "heart_decay_ratio", {"surface_decay_ratio": 0.6, "heart_decay_ratio": 0.5}),
        ("column", "hollow_diameter_mm", {"diameter_mm": 400, "hollow_diameter_mm": 401}),
        ("column", "decay_depth_mm", {"width_mm": 200, "depth_mm": 400, "decay_depth_mm": 101}),
        ("column", "bearing_eccentricity_mm", {"diameter_mm": 400, "bearing_eccentricity_mm": 401}),
        ("column", "small_end_diameter_mm", {"diameter_mm": 400, "small_end_diameter_mm": 401}),
        ("column", "diameter_mm", {"diameter_mm": 400, "width_mm": 300, "depth_mm": 300}),
        ("column", "time_us", {"wave_zones": [{"distance_mm": 1200, "time_us": 2}]}),
        ("column", "span_mm", {"span_mm": 6000}),
        ("column", "bearing_ratio", {"bearing_ratio": True}),
        ("column", "fractured", {"fractured": 0.3}),
        ("column", "face_width_mm", {"width_mm": 200, "depth_mm": 400, "face_width_mm": 401}),
        ("beam", "deflection_mm", {"deflection_mm": False}),
        ("beam", "diameter_mm", {"diameter_mm": 200, "depth_mm": 500}),
        ("beam", "bearing_width_mm", {"width_mm": 140, "bearing_width_mm": 141}),
        ("beam", "dead_load_factor", {"dead_load_factor": 0.99}),
        ("purlin", "bearing_length_mm", {"bearing_length_mm": 3601}),
    ],
)
def test_impossible_readings_are_refused_by_name(kind, field, changes):
    with pytest.raises(InputError) as refusal:
        member(kind, **changes)
    assert [each.path[-1] for each in refusal.value.problems] == [field]


KNOTTED = {"natural_defect_over_limit": True, "surface_decay_ratio": 0.1}
LOADED = {"species": "油松", "diameter_mm": 300, "axial_kn": 300, "surface_decay_ratio": 0.05}


@pytest.mark.parametrize(
    ("kind", "item", "changes"),
    [
        ("column", "material", KNOTTED),
        ("column", "material", LOADED),
        ("beam", "deformation", KNOTTED | {"deflection_mm": 48}),
        ("beam", "damage", {"bearing_length_mm": 50}),
    ],
)
def test_a_mild_grade_against_an_inferred_failure_is_set_aside_and_not_refused(kind, item, changes):
    result = graded(kind, age=700, **changes, **{f"{item}_grade": "b"})
    assert (result.items[item], finding(result, f"{item}_grade").outcome) == ("c", "advisory")


def test_a_mild_grade_is_still_refused_where_even_the_allowance_would_not_do():
    objections = []
    graded("beam", age=700, **KNOTTED, deflection_mm=48.1, deformation_grade="b", objections=objections)
    assert [each.path for each in objections] == [("deformation_grade",)]


def test_the_example_hall(shared):
    survey = validate(Survey, json.loads((shared / "examples/timber-hall.json").read_text(encoding="utf-8")))
    results = {each.code: each for each in appraise(survey).members}
    assert {code: (each.grade, each.complete, each.provisional) for code, each in results.items()} == {
        "Z1": ("a", True, False),
        "Z2": ("c", True, True),
        "Z3": ("b", True, False),
        "Z4": ("c", False, True),
        "L1": ("c", False, True),  # nothing is said of cuts
        "S1": ("d", False, False),
    }
    assert finding(results["Z3"], "Capacity").value == pytest.approx(0.964, abs=5e-4)
    assert finding(results["L1"], "deflection_mm").limit == pytest.approx(34.3, abs=0.05)
