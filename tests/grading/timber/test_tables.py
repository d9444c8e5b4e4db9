"""LY/T 3141 5.4 and tables 5, 7, 8 and 9: each limit, on it and on each side."""

import pytest

from tests.grading.timber.sound import finding, graded, missing

# kind, field, item, limit, other readings
UPPER_LIMITS = [
    ("column", "surface_decay_ratio", "material", 1 / 5, {}),
    ("column", "heart_decay_ratio", "material", 1 / 7, {}),
    ("column", "bow_mm", "bow", 4500 / 250, {}),
    ("column", "offset_ratio", "offset", 1 / 6, {}),
    ("beam", "surface_decay_ratio", "material", 1 / 8, {}),
    ("beam", "deflection_mm", "deformation", 6000 / 150, {"depth_mm": 400}),
    ("beam", "deflection_mm", "deformation", 7000 / 150, {"span_mm": 7000, "depth_mm": 500}),
    ("beam", "deflection_mm", "deformation", 7000**2 / (2100 * 501), {"span_mm": 7000, "depth_mm": 501}),
    ("beam", "deflection_mm", "deformation", 6000**2 / (2100 * 600), {"depth_mm": None, "diameter_mm": 600}),
    ("beam", "deflection_mm", "deformation", 6000 / 150, {"age": 300}),
    ("beam", "deflection_mm", "deformation", 6000 / 150 + 400 / 50, {"age": 301}),
    ("beam", "deflection_mm", "deformation", 6000**2 / (2100 * 500) + 10, {"age": 301, "depth_mm": 500}),
    ("beam", "deflection_mm", "deformation", 6000 / 150, {"age": 301, "insect_damage": True}),
    ("beam", "deflection_mm", "deformation", 6000 / 150, {"age": 301, "damage_grade": "c", "grade_reason": "fire"}),
    ("beam", "bow_mm", "deformation", 6000 / 200, {}),
    ("dougong", "deflection_ratio", "deflection", 1 / 120, {}),
    ("dougong", "twist_mm", "parts", 3, {}),
    ("dougong", "crush_mm", "parts", 3, {}),
    ("purlin", "surface_decay_ratio", "material", 1 / 8, {}),
    ("purlin", "deflection_mm", "deflection", 2999 / 100, {"span_mm": 2999}),
    ("purlin", "deflection_mm", "deflection", 3000 / 100, {"span_mm": 3000}),
    ("purlin", "deflection_mm", "deflection", 3001 / 120, {"span_mm": 3001}),
    ("rafter", "deflection_mm", "deflection", 1500 / 100, {"roof_deformed": True}),
    ("joist", "surface_decay_ratio", "material", 1 / 8, {}),
    ("joist", "deflection_mm", "deflection", 3600 / 180, {}),
    ("joist", "bow_mm", "bow", 3600 / 200, {}),
]


@pytest.mark.parametrize(("kind", "field", "item", "limit", "others"), UPPER_LIMITS)
def test_what_fails_by_being_large(kind, field, item, limit, others):
    for times, grade in [(0, "a"), (0.999, "b"), (1, "b"), (1.001, "c"), (1.999, "c"), (2, "d")]:
        result = graded(kind, **others, **{field: times * limit})
        assert result.items[item] == grade, times
        found = finding(result, field)
        assert found.limit == pytest.approx(limit)
        assert found.provisional == (grade in "cd")
        assert found.house_rule == (grade != "a")


@pytest.mark.parametrize(
    ("kind", "field", "limit", "sound", "others"),
    [
        ("column", "bearing_ratio", 3 / 5, "b", {}),
        ("purlin", "bearing_length_mm", 60, "a", {"support": "timber"}),
        ("purlin", "bearing_length_mm", 120, "a", {"support": "masonry"}),
        ("joist", "bearing_length_mm", 60, "b", {"anchored": False}),
    ],
)
def test_what_fails_by_being_small(kind, field, limit, sound, others):
    for times, grade in [(1.001, sound), (1, sound), (0.999, "c"), (0.501, "c"), (0.5, "d"), (0, "d")]:
        assert graded(kind, **others, **{field: times * limit}).items["bearing"] == grade, times


OBSERVATIONS = {
    "column": "insect_damage:material fractured:shaft through_crack:shaft",
    "beam": "end_decay:material insect_damage:material fractured:damage end_split:damage",
    "dougong": "distorted:deformation fractured:breakage split_or_shifted:parts decayed:material "
    "key_set_damaged:damage",
    "rafter": "decayed:material insect_damage:material damp:material anchored:fixing fractured:deflection",
    "purlin": "end_decay:material insect_damage:material sag_leaks:deflection dislodged:fixing anchored:fixing "
    "fractured:fixing",
    "short_post": "decayed:material insect_damage:material dislodged:integrity split:integrity fractured:integrity",
    "corner_beam": "decayed:material insect_damage:material anchored:fixing end_split:damage fractured:damage "
    "drooping:deformation",
    "joist": "end_decay:material insect_damage:material vibrates:deflection fractured:deflection",
    "floorboard": "stiffness_lost:material",
}


@pytest.mark.parametrize(
    ("kind", "field", "item"),
    [(kind, *pair.split(":")) for kind, pairs in OBSERVATIONS.items() for pair in pairs.split()],
)
def test_a_failing_observation_is_c_and_a_fracture_d(kind, field, item):
    result = graded(kind, **{field: field != "anchored"})
    assert {name: grade for name, grade in result.items.items() if grade != "a"} == {
        item: "d" if field == "fractured" else "c"
    }
    assert result.provisional


@pytest.mark.parametrize("kind", ["column", "beam"])
def test_past_repair_is_an_item_only_where_there_is_one(kind):
    grades = [graded(kind, past_repair=state).items.get("repair") for state in ("none", "sound", "failed")]
    assert grades == [None, "a", "c"]


@pytest.mark.parametrize(("surface", "heart", "grade"), [(0.001, 0.001, "c"), (0.19, 0.2, "c"), (0.2, 0.2, "d")])
def test_surface_and_heart_decay_together_fail_a_column_at_any_ratio(surface, heart, grade):
    result = graded("column", surface_decay_ratio=surface, heart_decay_ratio=heart)
    assert (result.items["material"], result.severe_decay) == (grade, grade == "d")


@pytest.mark.parametrize("kind", ["beam", "purlin", "joist"])
@pytest.mark.parametrize(("heart", "grade"), [(0, "a"), (0.001, "c"), (0.249, "c"), (0.25, "d")])
def test_any_heart_decay_fails_a_beam(kind, heart, grade):
    assert graded(kind, heart_decay_ratio=heart).items["material"] == grade


@pytest.mark.parametrize("kind", ["column", "beam", "purlin", "joist"])
def test_decay_fails_by_its_ratio_or_by_the_remaining_section(kind):
    def material(ratio, **check):
        result = graded(kind, surface_decay_ratio=ratio, **check)
        return result.items["material"], result.remaining_section_holds

    assert material(0.1) == ("b", None)
    assert material(0.1, remaining_section_holds=False) == ("c", False)
    assert material(0.1, resistance=100, effect=100) == ("b", True)
    assert material(0.1, resistance=99, effect=100, remaining_section_holds=True) == ("c", False)
    assert material(0.21, remaining_section_holds=True) == ("c", True)
    assert material(0, resistance=99, effect=100) == ("a", False)


@pytest.mark.parametrize(("deflection", "grade"), [(6000 / 150, "a"), (40.1, "c"), (80, "d")])
def test_a_sag_that_no_depth_allows_fails_without_one(deflection, grade):
    result = graded("beam", depth_mm=None, deflection_mm=deflection)
    assert (result.grade, missing(result)) == (grade, {"depth_mm"})


@pytest.mark.parametrize(("kind", "layer", "grade"), [("beam", 0, "c"), ("column", 20, "c"), ("column", 0, "a")])
def test_decay_that_fails_at_any_ratio_fails_without_the_section(kind, layer, grade):
    result = graded(kind, hollow_diameter_mm=100, decay_depth_mm=layer)
    assert (result.grade, result.complete) == (grade, False)


def test_a_later_cut_is_judged_by_the_section_that_it_leaves():
    assert missing(graded("beam", notched=True)) == {"remaining_section_holds"}
    assert graded("beam", notched=True, remaining_section_holds=True).items["damage"] == "b"
    assert graded("beam", notched=True, resistance=99, effect=100).items["damage"] == "c"


def test_an_eccentric_bearing_needs_its_check():
    assert missing(graded("column", bearing_ratio=0.8, eccentricity_mm=20)) == {"bearing_eccentricity_mm"}
    assert missing(graded("column", bearing_eccentricity_mm=30)) == {"remaining_section_holds"}
    assert graded("column", bearing_eccentricity_mm=30, resistance=100, effect=100).items["bearing"] == "a"
    assert graded("column", bearing_eccentricity_mm=30, resistance=99, effect=100).items["bearing"] == "c"


def test_a_rafters_sag_fails_only_with_a_deformed_roof():
    assert graded("rafter", deflection_mm=40, roof_deformed=False).items["deflection"] == "b"
    unknown = graded("rafter", deflection_mm=20)
    assert (unknown.items["deflection"], missing(unknown)) == ("c", {"roof_deformed"})


def test_a_purlin_on_an_unknown_support_is_taken_to_rest_on_masonry():
    assert graded("purlin", support=None, bearing_length_mm=120).complete
    short = graded("purlin", support=None, bearing_length_mm=119)
    assert (short.items["bearing"], missing(short)) == ("c", {"support"})


@pytest.mark.parametrize(
    ("anchored", "length", "grade", "wanted"),
    [
        (True, None, "a", set()),
        (True, 10, "b", set()),
        (None, 59, "c", {"anchored"}),
        (False, None, "c", {"bearing_length_mm"}),
    ],
)
def test_a_joists_end_needs_an_anchor_or_a_long_bearing(anchored, length, grade, wanted):
    result = graded("joist", anchored=anchored, bearing_length_mm=length)
    assert (result.items["bearing"], missing(result)) == (grade, wanted)


def test_a_log_joist_has_no_bow_and_so_three_items():
    failing = {"vibrates": True, "insect_damage": True}
    assert graded("joist", **failing).grade == "c"
    log = graded("joist", diameter_mm=200, bow_mm=None, **failing)
    assert (log.grade, log.complete) == ("d", True)


def test_decayed_floorboards_that_still_stiffen_the_floor_are_b():
    assert [graded("floorboard", decayed=answer).grade for answer in (False, True)] == ["a", "b"]


def test_a_finding_shows_its_clause_and_working():
    found = finding(graded("beam", depth_mm=500, deflection_mm=38), "deflection_mm")
    assert found.source.zh == "LY/T 3141-2019 表 7"
    assert (found.value_text.en, found.limit_text) == ("38 mm", "≤ 34.29 mm")
    assert found.working == "L²/(2100h) = 6000²/(2100 × 500)"
