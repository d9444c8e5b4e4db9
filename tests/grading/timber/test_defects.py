"""LY/T 3141 table 6, and annex B's effective section."""

from math import pi

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from grading.errors import InputError
from grading.merging import merged
from grading.timber.decay import decay_ratios, remaining_section
from tests.grading.timber.sound import finding, graded, member, missing

LOG = {"diameter_mm": 300, "depth_mm": None}
SAWN = {"width_mm": 240, "depth_mm": 400}
GIRTH = 300 * pi
FIELDS = ("knots_mm", "largest_knot_mm", "grain_slope_mm", "check_depth_mm", "ring_width_mm")
COLUMNS = [
    ("beam", LOG, (GIRTH * 2 / 5, GIRTH / 5, 80, 300 / 4, 4)),
    ("column", {**LOG, "eccentricity_mm": 10}, (GIRTH * 2 / 5, GIRTH / 5, 80, 300 / 4, 4)),
    ("column", LOG, (GIRTH * 2 / 3, GIRTH / 4, 120, 300 / 2, 4)),
    ("purlin", {**LOG, "secondary": True}, (GIRTH * 2 / 3, GIRTH / 4, 120, 300 / 2, 4)),
    ("joist", SAWN, (240 / 3, None, 50, 240 / 4, 4)),
    ("beam", {**SAWN, "face_width_mm": 400}, (400 / 3, None, 50, 240 / 4, 4)),
    ("column", SAWN, (240 * 2 / 5, None, 80, 240 / 3, 4)),
    (
        "column",
        {**SAWN, "knots_limit_ratio": 0.5, "grain_limit_mm": 70, "check_limit_ratio": 0.25},
        (120, None, 70, 60, 4),
    ),
]


@pytest.mark.parametrize(("kind", "section", "limits"), COLUMNS)
def test_table_6(kind, section, limits):
    for field, limit in zip(FIELDS, limits, strict=True):
        for times, outcome in [(0.999, "pass"), (1, "pass"), (1.001, "fail")] if limit else ():
            result = graded(kind, **section, insect_damage=True, **{field: times * limit})
            assert finding(result, field).outcome == outcome, (field, times)
    on_plane = graded(kind, **section, insect_damage=True, check_on_shear_plane=True)
    assert finding(on_plane, "check_on_shear_plane").outcome == "fail"


@pytest.mark.parametrize("defect", [{"natural_defect_over_limit": True}, {"grain_slope_mm": 130}])
@pytest.mark.parametrize(
    ("others", "grade"),
    [
        ({}, "b"),
        ({"bow_mm": 10}, "b"),
        ({"bow_mm": 20}, "c"),
        ({"bow_grade": "c", "grade_reason": "Growing"}, "c"),
        ({"bow_mm": 20, "defect_at_key_position": True}, "c"),
        ({"bow_mm": 20, "defect_at_key_position": False}, "b"),
    ],
)
def test_a_natural_defect_fails_only_at_a_key_position_beside_other_damage(defect, others, grade):
    assert graded("column", diameter_mm=300, **defect, **others).items["material"] == grade


@pytest.mark.parametrize("kind", ["column", "beam", "purlin", "joist"])
@pytest.mark.parametrize(("key_position", "grade"), [(None, "c"), (True, "c"), (False, "b")])
def test_decay_within_its_limit_is_other_damage(kind, key_position, grade):
    defect = {"natural_defect_over_limit": True, "defect_at_key_position": key_position}
    assert graded(kind, surface_decay_ratio=0.1, **defect).items["material"] == grade


@pytest.mark.parametrize(("defect", "allowance"), [(False, 400 / 50), (True, 0)])
def test_a_natural_defect_that_fails_takes_away_the_allowance_for_age(defect, allowance):
    result = graded("beam", age=400, surface_decay_ratio=0.12, natural_defect_over_limit=defect)
    assert finding(result, "deflection_mm").limit == pytest.approx(6000 / 150 + allowance)


def test_measurements_stand_in_for_the_yes_or_no_only_when_all_are_there():
    measured = {**dict.fromkeys(FIELDS, 0), "ring_width_mm": 3, "check_on_shear_plane": False}
    unanswered = {"diameter_mm": 300, "natural_defect_over_limit": None}
    result = graded("column", **unanswered, **measured)
    assert (result.items["material"], result.complete) == ("a", True)
    for field in measured:
        assert missing(graded("column", **unanswered, **{**measured, field: None})) == {field}
    assert missing(graded("column", knots_mm=50)) == {"diameter_mm"}


def square(side, x=0, y=0):
    return [[x + dx * side / 2, y + dy * side / 2] for dx, dy in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]


def outline(points, section="1", decay="heart"):
    return {"section": section, "decay": decay, "points": points}


@pytest.mark.parametrize(
    "decay",
    [
        {"decay_depth_mm": 20, "hollow_diameter_mm": 100},
        {"surface_decay_ratio": 1 - 0.9**2, "heart_decay_ratio": 1 / 16},
        {"decay_depth_mm": 20, "heart_decay_ratio": 1 / 16},
    ],
)
def test_a_decayed_log_leaves_a_ring(decay):
    column = member("column", diameter_mm=400, **decay)
    inertia = pi * (360**4 - 100**4) / 64
    shear_area = inertia * (360 - 100) / ((360**3 - 100**3) / 12)
    assert decay_ratios(column) == pytest.approx((0.19, 0.0625))
    assert remaining_section(column) == pytest.approx(
        (pi * (360**2 - 100**2) / 4, inertia, inertia / 180, shear_area, 0)
    )


def test_a_layer_deeper_than_an_earlier_surveys_section_leaves_nothing():
    column = merged(member("column", diameter_mm=100), member("column", decay_depth_mm=100))
    assert decay_ratios(column) == (1, 0)


def test_a_round_hollow_narrows_a_sawn_beam_at_its_neutral_axis():
    section = remaining_section(member("beam", width_mm=200, depth_mm=400, hollow_diameter_mm=150))
    inertia = 200 * 400**3 / 12 - pi * 150**4 / 64
    assert section.inertia_mm4 == pytest.approx(inertia)
    assert section.shear_area_mm2 == pytest.approx(inertia * 50 / (200 * 400**2 / 8 - 150**3 / 12))


def test_the_largest_outline_over_the_tested_sections_counts():
    outlines = [outline(square(100), "1"), outline(square(160), "2"), outline(square(40, 20, 20), "2")]
    readings = {"width_mm": 400, "depth_mm": 400, "heart_decay_ratio": None, "defect_outlines": outlines}
    result = graded("column", **readings)
    assert finding(result, "heart_decay_ratio").value == pytest.approx(160**2 / 400**2)
    assert (result.grade, result.complete) == ("c", True)
    section = remaining_section(member("column", **readings))
    assert section[:2] == pytest.approx((400**2 - 160**2, (400**4 - 160**4) / 12))


def test_surface_decay_on_one_face_leaves_a_shallower_section_off_the_axis():
    underside = outline([[-150, -250], [150, -250], [150, -160], [-150, -160]], decay="surface")
    beam = member("beam", width_mm=200, depth_mm=400, defect_outlines=[underside])
    assert decay_ratios(beam) == pytest.approx((0.1, 0))
    area = 200 * 360
    assert remaining_section(beam) == pytest.approx((area, area * 360**2 / 12, area * 60, area / 1.5, 20))


GRID = st.integers(-4, 4).map(lambda step: 50 * step)


@given(st.lists(st.lists(st.tuples(GRID, GRID), min_size=3, max_size=3, unique=True), min_size=1, max_size=3))
def test_outlines_that_touch_or_overlap_take_their_area_from_the_section(triangles):
    outlines = [outline(points, decay="surface") for points in triangles]
    try:
        column = member("column", width_mm=300, depth_mm=300, defect_outlines=outlines)
    except InputError:
        reject()
    section = remaining_section(column)
    assert section.area_mm2 == pytest.approx(300**2 * (1 - decay_ratios(column)[0]), abs=1)
    assert 0 <= section.inertia_mm4 < 300**4 / 12


def test_measured_decay_needs_the_section():
    assert missing(graded("column", hollow_diameter_mm=100)) == {"diameter_mm"}
    assert missing(graded("beam", defect_outlines=[outline(square(50))])) == {"width_mm"}


@pytest.mark.parametrize(
    "points", [square(300), square(20, 500), [[0, 0], [9, 9]], [[0, 0], [9, 9], [9, 0], [0, 9]], [[0], [1], [2]]]
)
def test_an_outline_that_is_no_shape_or_leaves_its_section_is_refused(points):
    with pytest.raises(InputError, match=r"^defect_outlines: an outline"):
        member("column", diameter_mm=400, defect_outlines=[outline(points)])
