import math

import numpy as np
import pytest
import shapely

from grading.errors import GujiError
from grading.shaking import Contours, Grid, Isoseismals


def square(half):
    return shapely.box(100 - half, -half, 100 + half, half)


def meridian(lon):
    return shapely.LineString([(lon, -1), (lon, 1)])


@pytest.mark.parametrize("outer", [square(2), square(2).difference(square(1))], ids=["stacked", "ring"])
def test_a_place_takes_the_highest_isoseismal_that_holds_it(outer):
    shaking = Isoseismals([(8, square(1)), (6, outer)])
    assert shaking.intensity([100, 101, 101.5, 103], [0] * 4) == pytest.approx([8, 8, 6, math.nan], nan_ok=True)
    assert {degree: area.area for degree, area in shaking.isoseismals().items()} == {6: 16, 7: 4, 8: 4}


def test_a_grid_is_interpolated_and_says_nothing_beyond_its_edge():
    grid = Grid((100, 30, 102, 31), np.array([[5.0, 7, 9], [5, 7, 7]]))
    assert grid.intensity([100.5, 102, 102.1], [30, 30.25, 30]) == pytest.approx([6, 8.5, math.nan], nan_ok=True)
    assert grid.isoseismals()[6].bounds == pytest.approx((100.5, 30, 102, 31))


def test_a_grid_may_cross_the_date_line():
    assert Grid((179, 0, 181, 1), np.array([[6.0, 8], [6, 8]])).intensity(-179.5, 0.5) == pytest.approx([7.5])


def test_closed_contours_rise_to_a_peak():
    shaking = Contours([(level, square(half).boundary) for level, half in ((6, 3), (7, 2), (8, 1))])
    found = shaking.intensity([100, 101.25, 102.5, 104], [0] * 4)
    assert found == pytest.approx([8.5, 7.75, 6.5, math.nan], abs=0.01, nan_ok=True)


def test_where_simplified_contours_cross_the_higher_stands():
    # The ring of 8 pokes out through that of 7, which was also left a little open.
    seven = shapely.LineString([(98, -2), (102, -2), (102, 2), (98, 2), (98, -1.99)])
    eight = shapely.Polygon([(99, -1), (101, -1), (102.2, 0), (101, 1), (99, 1)]).boundary
    shaking = Contours([(6, square(3).boundary), (7, seven), (8, eight)])
    assert shaking.intensity([100, 102.1, 98.5, 97.5], [0] * 4) == pytest.approx([8.5, 8.5, 7.5, 6.5], abs=0.01)


def test_contours_cut_by_the_edge_and_a_hollow_among_them():
    hollow = shapely.box(101.4, -0.1, 101.6, 0.1).boundary
    shaking = Contours([(8, meridian(100)), (7, meridian(101)), (6, meridian(102)), (6, hollow)])
    assert shaking.intensity([100.5, 101.5], [0, 0]) == pytest.approx([7.5, 5.5], abs=0.01)
    assert shaking.isoseismals()[6].area == pytest.approx(4 - 0.04)


@pytest.mark.parametrize(
    ("kind", "levels", "cause"),
    [
        (Contours, [(6, square(1).boundary)], "two levels"),
        (Contours, [(6, square(3).boundary), (7, meridian(100))], "close or end at the edge"),
        (Isoseismals, [], "enclose an area"),
        (Isoseismals, [(13, square(1))], "13 is not an intensity"),
        (Isoseismals, [(7, shapely.box(30, 100, 31, 101))], "longitude .* then latitude"),
    ],
)
def test_an_unusable_map_is_refused(kind, levels, cause):
    with pytest.raises(GujiError, match=cause):
        kind(levels)
