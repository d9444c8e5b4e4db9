"""DB11/T 1190.2 annexes A to D."""

from math import cos, hypot, radians, sin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grading.stone.ultrasound import crack_depth_mm, orientation
from tests.grading.timber.sound import finding, graded


def waves(path, *readings):
    return [{"path": path, "distance_mm": distance, "time_us": time} for distance, time in readings]


@pytest.mark.parametrize(("rock", "least"), [("qingbaishi", 4.5), ("hanbaiyu", 3.5)])
def test_the_least_speed_of_sound_stone(rock, least):
    for speed, outcome in [(least - 0.01, "advisory"), (least, "pass"), (least + 0.01, "pass")]:
        assert finding(graded("stone", stone=rock, wave_speed_km_per_s=speed), "Wave speed").outcome == outcome


def test_estimates_come_from_the_lowest_speed():
    result = graded("stone", stone="qingbaishi", wave_readings=waves("through", (500, 100), (450, 100)))
    assert finding(result, "Lowest wave speed").value == 4.5
    assert finding(result, "Estimated test strength").value == pytest.approx(174.55)
    assert finding(result, "Estimated modulus").value == pytest.approx(43.44)


def test_other_stone_has_no_range_and_no_estimates():
    result = graded("stone", stone="other", wave_speed_km_per_s=2)
    assert finding(result, "Wave speed").outcome == "noted"
    assert not any(each.subject.en.startswith("Estimated") for each in result.findings)


def test_the_time_distance_line_goes_through_the_origin():
    points = (100, 22), (200, 39), (350, 71), (500, 99)
    slope = (2200 + 7800 + 24850 + 49500) / (100**2 + 200**2 + 350**2 + 500**2)
    result = graded("stone", wave_readings=waves("surface", *points))
    assert finding(result, "Wave speed along").value == pytest.approx(1 / slope)
    assert not any(each.subject.en == "Receiving points" for each in result.findings)
    assert finding(graded("stone", wave_readings=waves("surface", *points[:3])), "Receiving").outcome == "advisory"


def test_the_depth_of_a_normal_crack():
    assert crack_depth_mm(100, 150, 4.5 * 61.816) == pytest.approx(60, abs=0.05)
    assert crack_depth_mm(100, 150, 250) is None
    assert crack_depth_mm(100, 100, 200.02) == pytest.approx(2.0001**0.5)


def path_mm(d1, d2, depth, dip):
    along, down = depth * cos(radians(dip)), depth * sin(radians(dip))
    return hypot(d1 - along, down) + hypot(d2 + along, down)


@given(st.floats(20, 500), st.floats(20, 500), st.floats(5, 400), st.floats(10, 170))
def test_an_oblique_depth_solves_its_equations(d1, d2, depth, dip):
    assert crack_depth_mm(d1, d2, path_mm(d1, d2, depth, dip), dip) == pytest.approx(depth, rel=1e-6)


@pytest.mark.parametrize(
    ("second", "third", "plane"),
    [((0, 1, 0), (1, 0, -1), (45, 90)), ((1, 0, -1), (0, 1, 0), (45, 90)), ((1, 0, 0), (0, -1, -(3**0.5)), (60, 180))],
)
def test_dip_and_direction_from_three_points(second, third, plane):
    assert orientation([(0, 0, 0), second, third]) == pytest.approx(plane)


def cracked(speed=None, **crack):
    return graded("stone", crack="non_stress", wave_speed_km_per_s=speed, cracks=[{"code": "F1", **crack}])


def test_readings_are_averaged_and_one_without_a_solution_is_reported():
    crossings = [[100, 150, path_mm(100, 150, depth, 45) / 5] for depth in (50, 60, 76)] + [[100, 150, 50]]
    result = cracked(speed=5, crossings=crossings, plane_points=[[0, 0, 0], [0, 9, 0], [9, 0, -9]])
    depth = finding(result, "Crack depth by")
    assert (depth.value, depth.outcome, depth.of) == (pytest.approx(62), "noted", "F1")
    assert finding(result, "Dip of").value == pytest.approx(45)
    assert [each.note.en[:11] for each in result.findings if each.outcome == "advisory"] == ["No solution"]


def test_too_few_readings_or_no_speed_is_said():
    depth = finding(cracked(speed=6, wave_speed_km_per_s=4.5, crossings=[[100, 150, 61.816]]), "Crack depth by")
    assert (depth.value, depth.outcome) == (pytest.approx(60, abs=0.05), "advisory")
    assert "without a wave speed" in finding(cracked(crossings=[[100, 150, 61.816]]), "Crack depth by").note.en


def test_the_register_and_internal_defects_are_recorded():
    result = cracked(location="east face", length_mm=320, width_mm=1.5, cause="non_stress", photo="12")
    assert finding(result, "cracks.width_mm").value == 1.5
    assert finding(result, "cracks.cause").note.zh == "east face；照片 12"
    flawed = graded(
        "stone",
        internal_defect=None,
        flaws=[{"location": "mid-span", "size_mm": 40, "description": "a void", "image": "X3"}],
    )
    flaw = finding(flawed, "Internal defect")
    assert (flaw.of, flaw.value, flaw.note.en) == ("mid-span", 40, "a void; X-ray image X3")
