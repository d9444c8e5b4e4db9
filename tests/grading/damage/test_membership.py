import pytest

from grading.damage import membership as shares


@pytest.mark.parametrize(
    ("value", "limits", "expected"),
    [
        (100, shares.AGE, [0.75, 0.25, 0, 0]),  # section 5.1
        (0.95, shares.CAPACITY, [0, 0.5, 0.5, 0]),
        (1 / 49, shares.DRIFT, [0, 0.8674, 0.1326, 0]),
        (1 / 15, shares.DECAY, [0.1535, 0.8465, 0, 0]),
        (0, shares.DRIFT, [1, 0, 0, 0]),
        (5, shares.CAPACITY, [1, 0, 0, 0]),
        (0, shares.CAPACITY, [0, 0, 0, 1]),
    ],
)
def test_worked_memberships(value, limits, expected):
    assert shares.measured(value, limits) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("limits", "knots"),
    [
        (shares.CAPACITY, [1.0, 0.975, 0.925, 0.90]),
        (shares.AGE, [50, 200, 400, 500]),
        (shares.DRIFT, [1 / 296, (1 / 148 + 1 / 48) / 2, (1 / 48 + 1 / 16) / 2, 1 / 16]),
        (shares.DECAY, [1 / 32, (1 / 16 + 1 / 10.5) / 2, (1 / 10.5 + 1 / 8) / 2, 1 / 8]),
    ],
)
def test_each_grade_is_whole_at_its_knot_and_changes_half_way_to_the_next(limits, knots):
    for index, knot in enumerate(knots):
        assert shares.measured(knot, limits)[index] == pytest.approx(1)
    for index in range(3):
        between = (knots[index] + part * (knots[index + 1] - knots[index]) for part in (0.499, 0.5, 0.501))
        grades = "".join(shares.median_grade(shares.measured(value, limits)) for value in between)
        assert grades == ("ABB", "BCC", "CDD")[index]


@pytest.mark.parametrize(
    ("depth", "old", "limits"),
    [
        (300, False, [4200 / 225, 4200 / 195, 4200 / 150]),  # h/l = 1/14 exactly
        (290, False, [4200 / 225, 4200 / 195, 4200 / 150]),
        (310, False, [4200**2 / 3150 / 310, 4200**2 / 2730 / 310, 4200**2 / 2100 / 310]),
        (300, True, [4200 / 225 + 4, 4200 / 195 + 300 / 65, 28 + 6]),
    ],
)
def test_deflection_limits(depth, old, limits):
    assert shares.deflection_limits(4200, depth, old) == pytest.approx(limits)


def test_maximum_membership_can_improve_as_a_building_worsens_and_the_median_cannot():
    before, after = (0.3, 0.3, 0, 0.4), (0, 0.6, 0, 0.4)
    assert [shares.peak_grade(before), shares.peak_grade(after)] == ["D", "B"]
    assert [shares.median_grade(before), shares.median_grade(after)] == ["B", "B"]


@pytest.mark.parametrize("rule", [shares.peak_grade, shares.median_grade])
def test_a_tie_goes_to_the_worse_grade(rule):
    assert rule((0.5, 0, 0, 0.5)) == "D"
