"""Invented twins of the tests on public files, which skip where those files are absent."""

import json
from pathlib import Path

import pytest

from tests.grading.examples import HALL, WALL
from tests.lookalikes import GEOCODED, GEOCODED_OPTIONS, geocoded_list
from tests.shakemaps import RUPTURE

JSON = ("--format", "json")


def written(name, value):
    Path(name).write_text(json.dumps(value))
    return name


def test_a_hall_with_each_grade(guji):
    hall = guji("appraise", written("hall.json", HALL), *JSON).json
    members = {each["code"]: each for each in hall["members"]}
    assert {code: (each["grade"], each["complete"], each["provisional"]) for code, each in members.items()} == {
        "C1": ("a", True, False),
        "C2": ("c", True, True),
        "C3": ("b", True, False),
        "C4": ("c", False, True),
        "B1": ("c", True, True),
        "P1": ("d", False, False),  # its weathering and inner defects were not examined
    }
    assert pytest.approx(214 / 1.1 / 200) in [finding["value"] for finding in members["C3"]["findings"]]
    sag = next(finding for finding in members["B1"]["findings"] if finding["field"] == "deflection_mm")
    assert (sag["value"], sag["limit"], sag["outcome"], hall["damage"]) == (41, pytest.approx(35), "fail", None)
    seismic = hall["seismic"]
    verdicts = [each["verdict"] for each in (*map(seismic.get, ("ground", "structure", "protected_parts")), seismic)]
    assert verdicts == ["incomplete", "needs_level_2", "pass", "needs_level_2"]
    short = [each["limit"] for each in seismic["structure"]["findings"] if each["outcome"] == "needs_level_2"]
    assert sorted(filter(None, short)) == pytest.approx([1 / 5, 7000 / 250, 35])


def test_a_cracked_and_leaning_wall_fails(guji):
    seismic = guji("appraise", written("wall.json", WALL), "--lang", "zh", *JSON).json["seismic"]
    failed = [each["clause"] for each in seismic["structure"]["findings"] if each["outcome"] == "fail"]
    assert (seismic["verdict"], failed) == ("fail", ["10.2.2.6 d)"])
    assert "加固" in seismic["treatment"]


def test_a_geocoded_list_is_counted_ranked_and_shaken(guji, location):
    db = ("--db", location)
    assert guji("import", geocoded_list(Path()), *GEOCODED_OPTIONS, *db).status == 0
    sites = guji("sites", *db, *JSON).json
    assert [(each["code"], each["region"]) for each in sites] == [(each.code, each.region) for each in GEOCODED]
    assert {(each["level"], each["category"]) for each in sites} == {("national", "building")}
    for site, true in zip(sites[:-1], GEOCODED, strict=False):
        # 0.00001° is about a metre. The file's positions are some hundred metres off.
        assert (site["lon"], site["lat"]) == pytest.approx((true.lon, true.lat), abs=1e-5)
    summary = guji("summary", *db, *JSON).json
    assert [(row["name"], row["sites"]) for row in summary] == [("四川省", 3), ("山西省", 2), (None, 1)]

    assert guji("import", written("hall.json", HALL), written("wall.json", WALL), *db).status == 0
    first, _ = guji("priorities", *db, *JSON).json
    assert (first["building"], first["tier"], first["reasons"][0]) == ("H-1", 1, "main member P1 is graded d")

    size = ("--magnitude", 8, "--zone", "tibet", *JSON, *db)
    rows = guji("quake", "--lon", 103.5, "--lat", 30.9, "--azimuth", 45, *size).json
    assert [row["code"] for row in rows] == ["2-1", "2-2", "2-3"]  # 16, 65 and 150 km away; Shanxi is 1,300
    assert rows[0]["intensity"] > rows[1]["intensity"] > rows[2]["intensity"] >= 6
    Path("rupture.txt").write_text(RUPTURE)
    assert guji("quake", "--rupture", "rupture.txt", "--list", "counties", *size).json[0]["region"] == "510181"
