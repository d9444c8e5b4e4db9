from pathlib import Path

import openpyxl
import pytest

SITES = """code,name,level,category,lon,lat,region,condition
A1,甲一,国保,ruin,113.19,39.56,,
A2,甲二,县保,ruin,113.20,39.57,,差
A3,甲三,县保,ruin,,,140622,
B1,乙一,县保,ruin,112.82,39.52,,
C1,丙一,省保,ruin,113.10,39.82,,
FAR,远方,国保,ruin,103.62,31.0,,
"""


@pytest.fixture
def office(guji, geopackage, monkeypatch):
    monkeypatch.setenv("GUJI_DB", location := geopackage.new())

    def run(*arguments, text=None):
        if text:
            Path(arguments[-1]).write_text(text, "utf-8")
        ran = guji(*arguments)
        assert ran.status == 0, ran.err
        return ran

    run("import", "sites.csv", text=SITES)
    yield run
    geopackage.drop(location)


def test_a_rainstorm_over_three_counties_goes_from_event_to_report(office, guji):
    def listed(*arguments):
        return office(*arguments, "--format", "json").json

    office(
        "event",
        "add",
        "七月暴雨",
        "--kind",
        "暴雨",
        "--date",
        "2025-07-21",
        "--region",
        "应县、山阴",
        "--region",
        "怀仁",
    )
    assert [row["site"] for row in listed("event", "show", "七月暴雨")][:2] == ["A2", "A1"]
    office("event", "sites", "七月暴雨", "--out", "form.xlsx", "--lang", "zh")
    sheet = (book := openpyxl.load_workbook("form.xlsx")).active
    header = next(row for row in sheet.iter_rows() if row[0].value == "序号")
    places = {cell.value: cell.column - 1 for cell in header}
    for row in sheet.iter_rows(min_row=header[0].row + 1):
        if found := {"A1": "基本完好", "A2": "倒塌", "B1": "轻微损坏"}.get(row[places["文物点编号"]].value):
            row[places["排查日期"]].value, row[places["受损程度"]].value = "2025-07-22", found
    book.save("form.xlsx")
    office("import", "form.xlsx")

    names = ("region", "level", "sites", "to_go", "intact", "slight", "collapsed")
    assert [tuple(row[name] for name in names) for row in listed("event", "report", "七月暴雨")] == [
        ("140621", "county", 1, 0, 0, 1, 0),
        ("140622", "national", 1, 0, 1, 0, 0),
        ("140622", "county", 2, 1, 0, 0, 1),
        ("140681", "provincial", 1, 1, 0, 0, 0),
    ]
    assert sum(row["to_go"] for row in listed("event", "report", "七月暴雨", "--as-of", "2025-07-21")) == 5
    office("event", "report", "七月暴雨", "--out", "report.xlsx")
    total = list(openpyxl.load_workbook("report.xlsx").active.values)[-1]
    assert total == ("Total", None, 5, 3, 2, 2, 1, 1, 0, 0, 1)
    assert [(row["id"], row["severity"]) for row in listed("dangers")] == [("A2-H1", "urgent"), ("B1-H1", "general")]
    week = listed("monitor", "urgent", "events", "risen", "--until", "2025-07-23")
    assert [(row["list"], row["site"] or row["id"]) for row in week] == [
        ("urgent", "A2"),
        ("events", "RS20250721-1"),
        ("risen", "A2"),
        ("risen", "B1"),
    ]
    assert "Urgent dangers: 1" in office("monitor").out
    scripted = office("monitor", "--format", "json")
    assert (scripted.json, "Urgent dangers: 1" in scripted.err) == ([], True)

    office("dangers", "assign", "A2-H1", "--to", "镇政府", "--deadline", "2025-08-01", "--date", "2025-07-23")
    assert [row["id"] for row in listed("monitor", "late")] == ["A2-H1"]
    office("dangers", "close", "A2-H1", "--reason", "已清理加固")
    assert [len(listed("dangers", *more)) for more in ((), ("--all",))] == [1, 2]
    assert guji("dangers", "close", "A2-H1", "--reason", "再销一次").status == 1

    before = [listed(*each) for each in (("dangers", "--all"), ("inspections",), ("event", "list"))]
    office("backup", "all.zip")
    office("restore", "all.zip", "--db", "copy.gpkg")
    assert [
        listed(*each, "--db", "copy.gpkg") for each in (("dangers", "--all"), ("inspections",), ("event", "list"))
    ] == before
    office("event", "delete", "七月暴雨")
    assert [(row["event"], row["kind"]) for row in listed("inspections")] == [(None, "quick")] * 3
    office("undo")
    assert listed("event", "list") == before[2]
    office("check")


def test_a_drawn_area_takes_the_unplaced_sites_of_its_counties_and_an_exercise_opens_no_danger(office):
    office("event", "add", "山火", "--kind", "fire", "--date", "2025-04-05", "--near", "113.19,39.56,0.5")
    assert {row["site"] for row in office("event", "sites", "山火", "--format", "json").json} == {"A1", "A3"}
    source = ("--lon", 103.6, "--lat", 31, "--magnitude", 7, "--zone", "tibet", "--date", "2025-05-12")
    office("quake", *source, "--save", "演练", "--exercise")
    office("quake", *source, "--save", "实震")
    for event, dangers in (("演练", 0), ("实震", 1)):
        office("import", "quick.csv", text=f"site,date,event,damage\nFAR,2025-05-13,{event},severe\n")
        assert office("event", "report", event, "--format", "json").json[0]["severe"] == 1
        assert len(office("dangers", "--format", "json").json) == dangers
