"""`guji quake` and `guji event`."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from inventory.sample import EVENT, SNOW, load_sample
from tests.shakemaps import ISOSEISMALS, RUPTURE

EPICENTRE = ("--lon", 103.5, "--lat", 31.05, "--magnitude", 7, "--zone", "青藏")
JSON = ("--format", "json")


@pytest.fixture
def run(guji, geopackage):
    location = geopackage.new(load_sample)
    return lambda *arguments: guji(*arguments, "--db", location)


def test_wenchuan_hits_dujiangyan_hardest(guji, geopackage, shared):
    db = "--db", geopackage.new()
    assert guji("import", shared / "data/national-sites-gcj02.json", "--crs", "gcj02", *db).status == 0
    wenchuan = "--magnitude", 8, "--zone", "tibet", *JSON, *db
    rows = guji("quake", "--lon", 103.3639, "--lat", 30.9858, "--azimuth", 45, *wenchuan).json
    assert {row["region"] for row in rows[:5]} == {"510181"}
    assert "都江堰" in [row["name"] for row in rows[:8]]
    intensities = [row["intensity"] for row in rows]
    assert intensities == sorted(intensities, reverse=True)
    assert 6 <= intensities[-1] < 6.1
    counties = guji("quake", "--rupture", shared / "data/wenchuan-rupture.txt", "--list", "counties", *wenchuan).json
    assert counties[0]["region"] == "510181"


def test_json_is_alone_on_standard_output_and_the_assumptions_are_said(run):
    ran = run("quake", *EPICENTRE, *JSON)
    assert ran.json[0]["code"] == "SC03"
    assert "strike of the nearest fault: 示例一号断裂（虚构）" in ran.err
    assert "standard deviation of 0.66" in ran.err
    assert "circles" in run("quake", *EPICENTRE[2:], "--lon", 90).out


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        ("sites", "映溪村文昌宫"),
        ("counties", "四川省 阿坝藏族羌族自治州 汶川县"),
        ("levels", "全国重点文物保护单位"),
        ("inspections", "未勘查"),
        ("unplaced", "均有坐标"),
    ],
)
def test_each_list_prints_in_each_format(run, listed, words):
    assert words in run("quake", *EPICENTRE, "--list", listed, "--lang", "zh").out
    rows = run("quake", *EPICENTRE, "--list", listed, *JSON).json
    assert len(run("quake", *EPICENTRE, "--list", listed, "--format", "csv").out.splitlines()) == len(rows) + 1


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (EPICENTRE[:6], 2, "--zone ZONE"),
        ((*EPICENTRE, "--map", "a.json"), 2, "exactly one of"),
        ((*EPICENTRE[:7], "mars"), 2, "east, moderate"),
        ((*EPICENTRE, "--out", "a.doc"), 1, ".xlsx"),
        ((*EPICENTRE, "--date", "2020-01-01"), 2, "need --save"),
        ((*EPICENTRE, "--lat", 103), 1, "latitude must be"),
        ((*EPICENTRE, "--magnitude", "nan", "--azimuth", 0), 1, "magnitude must be"),
        ((*EPICENTRE, "--region", "乌有"), 1, "No region"),
        ((*EPICENTRE, "--save", EVENT), 1, "already an event"),
        ((*EPICENTRE, "--save", "新", "--out", "absent/a.xlsx"), 1, "was not written"),
        (("--map", "absent.json"), 1, "no such file"),
    ],
)
def test_a_mistake_is_explained_and_saves_nothing(run, arguments, status, cause):
    ran = run("quake", *arguments)
    assert (ran.status, cause in ran.err) == (status, True)
    assert [row["name"] for row in run("event", "list", *JSON).json] == [SNOW, EVENT]


def test_an_event_is_saved_given_better_sources_renamed_and_deleted(run):
    Path("r.txt").write_text(RUPTURE)
    Path("烈度.geojson").write_text(ISOSEISMALS, encoding="utf-8")
    assert (
        run("quake", "--rupture", "r.txt", *EPICENTRE[4:], "--save", "甲", "--date", "2026-01-01", "--exercise").status
        == 0
    )
    assert run("quake", "--map", "烈度.geojson", "--save", "甲", "--replace").status == 0
    assert run("event", "set", "EQ20260101-1", "--name", "乙").status == 0
    listed = run("event", "list", *JSON).json[-1]
    assert {name: listed[name] for name in ("code", "name", "date", "source", "exercise")} == {
        "code": "EQ20260101-1",
        "name": "乙",
        "date": "2026-01-01",
        "source": "Isoseismal polygons as published.",
        "exercise": True,
    }
    assert {row["intensity"] for row in run("event", "show", "乙", *JSON).json} == {9, 8, 6}
    assert run("event", "delete", "乙").status == 0
    assert run("event", "show", "乙").status == 1


def test_a_filled_survey_workbook_comes_back_as_an_inspection(run):
    def inspected():
        rows = run("event", "show", EVENT, *JSON).json
        return {row["building"]: row["damage"] for row in rows if row["status"] == "inspected"}

    before = inspected()
    assert before == {"SC01-02": "A", "SC01-01": "B", "SC02-01": "C", "SC03-01": "D"}
    assert run("event", "show", EVENT, "--workbook", "w.xlsx", "--out", "list.xlsx").status == 0
    assert "Inspection list" in load_workbook("list.xlsx").sheetnames
    book = load_workbook("w.xlsx")
    for sheet, header, value in (
        ("Surveys", "Date", "2026-11-09"),
        ("Damage after an earthquake", "Joints and ties", "C"),
    ):
        headers, *rows = book[sheet].iter_rows(min_row=3)
        assert rows[0][0].value == "SC15-01"  # the first on the list, a site with no building yet
        assert not before.keys() & {row[0].value for row in rows}
        rows[0][next(place for place, cell in enumerate(headers) if header.lower() in cell.value.lower())].value = value
    book.save("w.xlsx")
    ran = run("import", "w.xlsx")
    assert ran.status == 0, ran.err
    (begun,) = (row for row in run("event", "show", EVENT, *JSON).json if row["building"] == "SC15-01")
    assert (begun["damage"], begun["status"], inspected()) == ("C", "to_go", before)  # twelve factors are missing
