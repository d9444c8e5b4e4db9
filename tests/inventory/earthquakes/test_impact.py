"""An earthquake against the catalogue: who was shaken, whom to inspect first, and how far that has come."""

import datetime as dt
from io import BytesIO

import pytest
import shapely
from openpyxl import load_workbook

from grading.errors import GujiError
from grading.shaking import Zone
from inventory.derived.quake_sources import Drawn, Epicentre, oriented
from inventory.earthquakes import events, listings
from inventory.earthquakes.impact import Impact
from inventory.earthquakes.inspections import Inspections, Status
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.exports import write_workbook
from inventory.model.terms import Action
from inventory.queries import Selection
from tests.records import DUJIANGYAN, YINGXIAN, column, put_sites, put_surveys, survey
from tests.shakemaps import layer, square

MAP = Drawn(levels=((8, square(0.1).wkt), (6, square(0.6).wkt)))
PENGZHOU = {"lon": 103.95, "lat": 31.0, "region": "510182"}


def damaged(grade, building, date, site="S"):
    return survey(site=site, building=building, date=date, damage={"superstructure": {"joints": grade}})


def save(store, name="地震", date=dt.date(2024, 6, 1), source=MAP, **more):
    with writing(store, Action.EDIT, "tester") as change:
        return events.save_event(change, name, date, source, **more)


@pytest.fixture
def shaken(store):
    put_sites(
        store,
        {"code": "FAR", **YINGXIAN},
        {"code": "EDGE", **PENGZHOU},
        {"code": "MINOR", **DUJIANGYAN, "level": "county"},
        {"code": "NO LEVEL", **DUJIANGYAN, "level": None, "region": None},
        {"code": "MAJOR", **DUJIANGYAN},
        {"code": "S", **DUJIANGYAN, "level": "county"},
        {"code": "LOST", "region": "510181"},
        {"code": "LOST FAR", "region": "140622"},
    )
    put_surveys(store, survey(column(grade="a"), building="FAIR"), survey(column(grade="d"), building="BAD"))
    return store


def test_the_worked_values_come_out_of_the_catalogue(store):
    # 30 km north and 30 km east of 110 E, 35 N on the ellipsoid
    put_sites(store, {"code": "N", "lon": 110, "lat": 35.27041}, {"code": "E", "lon": 110.32863, "lat": 34.99956})
    with store.read() as db:
        rows = Impact(db, Epicentre(lon=110, lat=35, magnitude=7, zone=Zone.EAST, azimuth=0)).rows()
        assert [(row["code"], round(row["intensity"], 2), row["sigma"]) for row in rows] == [
            ("N", 7.78, 0.5826),
            ("E", 7.41, 0.5826),
        ]


@pytest.mark.parametrize("resident", [False, True])
def test_sites_are_counted_by_county_and_level_and_those_with_no_position_are_named(shaken, resident):
    with shaken.read() as db:
        impact = Impact(db, MAP, resident=resident)
        assert impact.degrees == {8: 4, 7: 0, 6: 1}
        assert [(row["region"], row["degree_8"], row["sites"]) for row in impact.by_county()] == [
            ("510181", 3, 3),
            (None, 1, 1),
            ("510182", 0, 1),
        ]
        assert [(row["level"], row["sites"]) for row in impact.by_level()] == [
            ("national", 2),
            ("county", 2),
            (None, 1),
        ]
        assert [row["code"] for row in impact.described(impact.unplaced)] == ["LOST"]
        limited = Impact(db, MAP, Selection(within="510182"), resident)
        assert ([row["code"] for row in limited.rows()], limited.unplaced) == (["EDGE"], [])
        assert "Only: 四川省 成都市 彭州市." in [note.en for note in Inspections(limited).notes]
        slight = Impact(db, Epicentre(lon=103.6, lat=31, magnitude=3, zone=Zone.EAST), resident=resident)
        assert (list(Inspections(slight).rows()), slight.by_county(), slight.unplaced) == ([], [], [])


def test_the_order_is_degree_then_state_then_level(shaken):
    with shaken.read() as db:
        rows = Inspections(Impact(db, MAP)).rows()
        assert [row["building"] or row["site"] for row in rows] == ["BAD", "MAJOR", "MINOR", "NO LEVEL", "FAIR", "EDGE"]


def test_only_a_post_earthquake_survey_from_the_day_on_is_an_inspection(shaken):
    put_surveys(
        shaken,
        damaged("B", "BAD", "2024-05-31"),
        survey(column(grade="d"), building="BAD", date="2024-06-03"),
        damaged("B", "FAIR", "2024-06-01"),
        damaged("D", "FAIR", "2024-06-20"),
        damaged("A", "FAIR", "2025-06-20"),
    )
    event = save(shaken)
    with shaken.read() as db:
        inspections = Inspections(Impact(db, event.source), event)
        (done,) = (row for row in inspections.rows() if row["inspected_on"])
        assert (done["building"], done["tier"], done["surveyed_on"]) == ("FAIR", 3, dt.date(2024, 5, 12))
        assert (done["damage"], done["damage_complete"], done["inspected_on"]) == ("D", False, dt.date(2024, 6, 20))
        assert inspections.damage() == {"D": 1}
        to_go = inspections.rows(inspections.places(Status.TO_GO))
        assert [(row["rank"], row["damage"]) for row in to_go] == [(n, "D" if n == 5 else None) for n in range(1, 7)]


def test_the_excel_list_says_what_was_not_surveyed_and_what_has_no_position(shaken):
    event, out = save(shaken), BytesIO()
    with shaken.read() as db:
        write_workbook(out, listings.sheets(Inspections(Impact(db, MAP), event)), "zh")
    sheets = {sheet.title: list(sheet.values) for sheet in load_workbook(out)}
    assert list(sheets) == ["震后排查清单", "分县统计", "分级别统计", "无坐标的文物点"]
    assert (
        2,
        "VIII",
        8,
        "MAJOR",
        "（未登记建筑）",
        "四川省 成都市 都江堰市",
        "全国重点文物保护单位",
        "未勘查",
        None,
        "待排查",
    ) in [row[:10] for row in sheets["震后排查清单"]]
    assert sheets["无坐标的文物点"][-1][0] == "LOST"


def test_with_no_azimuth_the_nearest_fault_gives_it_or_else_it_is_a_circle(store, load):
    load(store, "faults.geojson", layer((shapely.LineString([(103, 31.1), (104, 31.1)]), {"name": "甲"})))
    with store.read() as db:
        near, far = (oriented(db, Epicentre(lon=103.5, lat=lat, magnitude=7, zone=Zone.EAST)) for lat in (31, 31.7))
    assert (near.azimuth, far.azimuth) == (90, None)
    assert "nearest fault: 甲, 11 km" in near.note.en
    assert "circles" in far.note.en


def test_an_event_is_revised_deleted_and_brought_back(store):
    first = save(store, source=Epicentre(lon=103.6, lat=31, magnitude=7, zone=Zone.TIBET))
    other = save(store, "另一次")
    with pytest.raises(GujiError, match="already an event"):
        save(store, "另一次", revising=first)
    revised = save(store, " 新  名称 ", revising=first)
    assert (revised.code, other.code) == ("EQ20240601-1", "EQ20240601-2")
    with writing(store, Action.DELETE, "tester") as change:
        events.delete_event(change, revised)
    with store.read() as db, pytest.raises(GujiError, match="No saved event"):
        events.find_event(db, "新 名称")
    undo(store, None, "tester")
    with store.read() as db:
        assert events.find_event(db, "新 名称") == events.Event(first.code, "新 名称", first.date, MAP)


@pytest.mark.parametrize(
    ("values", "cause"),
    [({"name": " "}, "name"), ({"name": "长" * 101}, "name"), ({"date": dt.date.max}, "up to today")],
)
def test_an_event_needs_a_name_and_a_past_date(file_store, values, cause):
    with pytest.raises(GujiError, match=cause):
        save(file_store, **values)
