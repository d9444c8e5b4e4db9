"""Reading one earthquake's trace, isoseismals or ShakeMap."""

import datetime as dt
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from grading.errors import GujiError, InputError
from grading.shaking import Zone
from inventory.earthquakes.events import saved_events
from inventory.earthquakes.source_files import read_map, read_trace
from tests.shakemaps import CONTOURS, ISOSEISMALS, RUPTURE, grid, layer, square

NAN = pytest.approx(math.nan, nan_ok=True)
LINE = shapely.LineString([(103, 31), (104, 31)])


def along(source, *lons):
    return source.shaking().intensity(lons, [31.0] * len(lons)).tolist()


def test_a_grid_is_interpolated_and_names_its_earthquake(tmp_path, written):
    source = read_map(written("grid.xml", grid()))
    assert along(source, 103, 103.625, 104, 104.1) == [5, 7.5, 9, NAN]
    assert (source.name, source.date, source.shaking().sigma) == ("Invented 2020", dt.date(2020, 3, 4), 0.7)
    # 16:00 at Greenwich is midnight in Beijing.
    for when, day in (("2020-03-04T15:59:59Z", 4), ("2020-03-04T16:00:00UTC", 5)):
        (tmp_path / "late.xml").write_text(grid(when))
        assert read_map(tmp_path / "late.xml").date == dt.date(2020, 3, day)


def test_isoseismals_are_polygons_or_closed_lines(written):
    rings = layer(*((square(half).boundary, {"烈度": n}) for half, n in ((0.1, 9), (0.3, 8), (0.6, 6))))
    for text in (ISOSEISMALS, rings):
        assert along(read_map(written("a.geojson", text)), 103.6, 103.8, 104.1, 105) == [9, 8, 6, NAN]


def test_contours_are_interpolated(written):
    assert along(read_map(written("cont_mmi.json", CONTOURS)), 103.9, 104.1) == pytest.approx([7.5, 6.5], abs=0.01)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("rupture.txt", RUPTURE),
        ("latitude first.txt", "31 103\n31 104\n"),
        ("line.geojson", layer((LINE, {}))),
        ("rupture.json", layer((shapely.Polygon([(103, 31, 0), (104, 31, 0), (104, 32, 9), (103, 32, 9)]), {}))),
    ],
    ids=lambda value: value[:14],
)
def test_a_trace_is_a_line_or_the_top_edge_of_a_plane(written, name, text):
    assert read_trace(written(name, text), 7, Zone.EAST).origin.equals(LINE)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("g.xml", grid()[:-40], "not a readable ShakeMap"),
        ("g.xml", grid().replace('nlat="3"', 'nlat="4"'), "do not fill the grid"),
        ("g.xml", grid().replace("MMI", "PGV"), "no LON, LAT and MMI"),
        ("g.xml", grid().replace("1.5 9", "1.5 90"), "outside 0 to 12"),
        ("g.xml", grid().replace("<shakemap_grid", '<!DOCTYPE a [<!ENTITY b "c">]><shakemap_grid'), "not a readable"),
        ("pga.json", CONTOURS.replace("mmi", "pctg"), "not of intensity"),
        ("a.geojson", layer((square(1), {"面积": 3})), "no column gives the intensity"),
        ("a.geojson", layer((square(1), {"烈度": 13})), "row 1.*not an intensity"),
        ("a.geojson", layer((square(1, 31, 103), {"烈度": 8})), "latitude|coordinates"),
        ("a.geojson", ISOSEISMALS.replace('"geometry"', '"shape"', 1), "row 1.*a line or polygon"),
        ("a.csv", "烈度\n8\n", "no lines or polygons"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_map_is_refused_with_its_cause(written, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_map(written(name, text))


def test_an_imported_shakemap_becomes_an_event_once(store, load):
    assert load(store, "grid.xml", grid()).parts[0].added == 1
    assert load(store, "grid.xml", grid()).change_set is None
    with pytest.raises(InputError, match="--save EQ20200304-1 --replace"):
        load(store, "grid.xml", grid().replace("1.5 9", "1.5 8"))
    assert "states no date" in load(store, "cont_mmi.json", CONTOURS).warnings[-1].text.en
    with store.read() as db:
        contours, gridded = saved_events(db)
    assert (contours.name, gridded.name, along(gridded.source, 103.625)) == ("cont_mmi", "Invented 2020", [7.5])


def test_an_imported_rupture_names_the_command_that_takes_it(file_store, load):
    with pytest.raises(InputError, match=r'guji quake --rupture "r\.txt"'):
        load(file_store, "r.txt", RUPTURE)


_PIECES = st.sampled_from(
    [
        *'0159-. \n<>"[],:',
        "",
        "nan",
        "inf",
        "1e999",
        "999999999",
        "null",
        "180",
        "-180",
        "90",
        "\0",
        "&",
        "中",
        "[]",
        "{}",
    ]
)


@given(
    st.sampled_from([("g.xml", grid()), ("c.json", CONTOURS), ("i.geojson", ISOSEISMALS), ("r.txt", RUPTURE)]),
    st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 4), _PIECES), min_size=1, max_size=3),
)
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, file, edits):
    name, text = file
    for place, length, piece in edits:
        place %= len(text)
        text = text[:place] + piece + text[place + length :]
    path = tmp_path_factory.getbasetemp() / name
    path.write_text(text, encoding="utf-8")
    try:
        shaking = (read_trace(path, 7, Zone.EAST) if name == "r.txt" else read_map(path)).shaking()
    except GujiError:
        return
    found = shaking.intensity([103.6, 103.9, 0], [31, 31.2, 0])
    assert (np.isnan(found) | ((found >= 1) & (found <= 12))).all()
    assert all(area.area >= 0 for area in shaking.isoseismals().values())
    assert shaking.bounds() is None or np.isfinite(shaking.bounds()).all()
