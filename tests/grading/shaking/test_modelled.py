import math

import numpy as np
import pytest
import shapely
from defusedxml import ElementTree
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from grading.errors import GujiError
from grading.shaking import Circle, Ellipse, Lines, Rupture, Zone, strongest


def away(azimuth, km, lon=110, lat=35):
    return Geod(ellps="WGS84").fwd(lon, lat, azimuth, km * 1000)[:2]


@pytest.mark.parametrize(("turn", "intensity"), [(0, 7.78), (180, 7.78), (90, 7.41), (270, 7.41)])
def test_the_worked_values_at_30_km(turn, intensity):
    ellipse = Ellipse(110, 35, 7.0, Zone.EAST, azimuth=40)
    assert ellipse.intensity(*away(40 + turn, 30)) == pytest.approx([intensity], abs=0.005)


@pytest.mark.parametrize(
    ("zone", "long", "short", "sigma"),
    [  # Ms 7 where R + R₀ = 100 km, so that I = A + 7B + 2C
        ("east", (75, 5.7123 + 9.5382 - 8.5806), (87, 3.6588 + 9.5382 - 7.0812), 0.5826),
        ("moderate", (85, 5.8410 + 7.4970 - 7.3140), (93, 3.9440 + 7.4970 - 5.6900), 0.5200),
        ("xinjiang", (75, 5.6018 + 10.0429 - 8.9798), (87, 3.6113 + 10.0429 - 7.6954), 0.5924),
        ("tibet", (75, 6.4580 + 8.9222 - 8.9418), (91, 3.3682 + 8.9222 - 6.6238), 0.6636),
    ],
)
def test_every_zone_and_axis(zone, long, short, sigma):
    ellipse = Ellipse(110, 35, 7, Zone(zone), azimuth=0)
    assert ellipse.intensity(*away(0, long[0])) == pytest.approx([long[1]], abs=1e-3)
    assert ellipse.intensity(*away(90, short[0])) == pytest.approx([short[1]], abs=1e-3)
    assert ellipse.sigma == sigma


@given(st.sampled_from(Zone), st.floats(5.5, 9), st.floats(0, 360), st.floats(-180, 180), st.floats(-60, 60))
def test_an_isoseismal_has_its_own_intensity_all_round_and_lies_in_the_bounds(zone, magnitude, azimuth, lon, lat):
    for shaking in (Ellipse(lon, lat, magnitude, zone, azimuth), Circle(lon, lat, magnitude, zone)):
        for degree, area in shaking.isoseismals().items():
            assert shaking.intensity(*shapely.get_coordinates(area).T) == pytest.approx(degree, abs=0.002)
        east, north = shapely.get_coordinates(shaking.isoseismals()[6]).T
        assert shapely.intersects_xy(shapely.box(*shaking.bounds()), (east + 180) % 360 - 180, north).all()


@given(st.sampled_from(Zone), st.floats(0, 360), st.floats(0, 900))
def test_a_circle_gives_no_less_than_any_ellipse(zone, azimuth, km):
    place = away(0, km)
    assert Circle(110, 35, 8, zone).intensity(*place) >= Ellipse(110, 35, 8, zone, azimuth).intensity(*place) - 1e-3


def test_a_rupture_takes_the_short_axis_beside_it_and_beyond_its_end():
    rupture = Rupture(shapely.LineString([(110, 34), (110, 36)]), 7, Zone.EAST)
    assert rupture.intensity(*zip(away(90, 30), away(0, 30, lat=36), strict=True)) == pytest.approx(7.41, abs=0.01)
    assert rupture.intensity(*shapely.get_coordinates(rupture.isoseismals()[7]).T) == pytest.approx(7, abs=0.01)


def test_a_small_earthquake_damages_nothing_and_a_place_with_no_position_has_no_intensity():
    small = Ellipse(110, 35, 4, Zone.EAST, 0)
    assert (small.bounds(), small.isoseismals()) == (None, {})
    assert np.isnan(small.intensity([110, math.nan], [35, math.nan])).tolist() == [False, True]


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ((31, 103, 7, 0), "latitude"),
        ((200, 31, 7, 0), "longitude"),
        ((103, 31, 12, 0), "magnitude"),
        ((103, 31, math.nan, 0), "magnitude"),
        ((103, 31, 7, math.inf), "azimuth"),
    ],
)
def test_an_impossible_earthquake_is_refused_by_name(values, name):
    with pytest.raises(GujiError, match=name):
        Ellipse(*values[:3], Zone.EAST, values[3])


def test_the_nearest_line_is_found_between_its_corners():
    lines = Lines(
        [shapely.LineString([(100, 0), (104, 0)]), shapely.MultiLineString([[(90, 5), (91, 5)], [(102, 1), (102, 3)]])]
    )
    which, km = lines.nearest([101.234, 102], [-0.1, 0.8])
    assert which.tolist() == [0, 1]
    assert km == pytest.approx([11.12, 22.24], abs=0.01)  # 111.2 km to a degree


def test_history_is_the_strongest_of_every_earthquake_zone_and_axis():
    random = np.random.default_rng(1)
    lon, lat = random.uniform(95, 125, 300), random.uniform(20, 45, 300)
    earthquakes = np.column_stack(
        [random.uniform(100, 115, 25), random.uniform(25, 40, 25), random.uniform(3, 7.5, 25)]
    )
    each = np.array([np.max([Circle(*row, zone).intensity(lon, lat) for zone in Zone], axis=0) for row in earthquakes])
    found = strongest(lon, lat, earthquakes)
    felt = found.earthquake >= 0
    assert 0 < felt.sum() < 300
    assert found.intensity[felt] == pytest.approx(each.max(axis=0)[felt], abs=0.01)
    assert found.intensity[felt] == pytest.approx(each[found.earthquake, np.arange(300)][felt], abs=0.01)
    assert each.max(axis=0)[~felt].max() < 4.01
    assert np.isnan(found.intensity[~felt]).all()


@pytest.mark.parametrize(
    ("planes", "strong", "overall"),
    [(None, 1.43, 1.43), ((1, 2), 0.88, 1.39), ((0, 1, 2), 1.21, 1.44)],
    ids=["epicentre", "main rupture", "with the range-front branch"],
)
def test_the_stated_errors_for_wenchuan(shared, planes, strong, overall):
    """Nothing is fitted: the zone is Longmenshan's, and the azimuth is the rupture's north-easterly strike."""
    stations = ElementTree.parse(shared / "data/wenchuan-observations.xml").iter("station")
    lon, lat, observed = np.array(
        [[float(each.get(key)) for key in ("lon", "lat", "intensity")] for each in stations]
    ).T
    shaking = Ellipse(103.3639, 30.9858, 8.0, Zone.TIBET, azimuth=45)
    if planes:
        corners = np.loadtxt(shared / "data/wenchuan-rupture.txt", comments=("#", ">")).reshape(3, 5, 3)
        shaking = Rupture(shapely.multilinestrings(corners[list(planes), :2, :2]), 8.0, Zone.TIBET)
    errors = shaking.intensity(lon, lat) - observed
    assert (len(errors), (observed >= 8).sum()) == (481, 21)
    assert math.sqrt((errors[observed >= 8] ** 2).mean()) == pytest.approx(strong, abs=0.005)
    assert math.sqrt((errors**2).mean()) == pytest.approx(overall, abs=0.005)
