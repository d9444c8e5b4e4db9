"""Invented catalogues of earthquakes, and zoning as annex A of GB 50011 lays it out."""

import pytest
from sqlalchemy import select

from inventory.model import schema


def rows(store, table, *columns):
    with store.read() as db:
        return sorted(map(tuple, db.execute(select(*table.c[*columns]))), key=str)


def shocks(store):
    return rows(store, schema.earthquakes, "magnitude", "date", "time")


def test_the_shocks_of_one_day_stay_apart_and_a_revision_finds_its_own(file_store, load):
    load(file_store, "a.csv", "日期,经度,纬度,震级\n2020-06-07,113.3,39.6,6.3\n2020-06-07,113.3,39.6,4.0\n")
    later = "发震时刻,经度,纬度,震级\n2020-06-07 01:02:03,113.3,39.6,6.2\n2020-06-07 11:00:00,113.3,39.6,6.0\n"
    load(file_store, "b.csv", later)
    assert shocks(file_store) == [
        (4.0, "2020-06-07", None),
        (6.0, "2020-06-07", "11:00:00"),
        (6.2, "2020-06-07", "01:02:03"),
    ]
    assert load(file_store, "b.csv", later).change_set is None


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("发震日期（北京时间）", "2020-06-07 01:02:03"),
        ("日期,时间", "2020年6月7日,1时2分3秒"),
        ("time", "2020-06-06T17:02:03.400Z"),
        ("发震时刻(UTC)", "2020/6/6 17:02:03"),
    ],
)
def test_times_are_beijings(file_store, load, headers, cells):
    load(file_store, "a.csv", f"{headers},经度,纬度,震级\n{cells},113.3,39.6,5\n")
    assert shocks(file_store) == [(5, "2020-06-07", "01:02:03")]


def test_a_worldwide_catalogue_has_the_arctic_and_other_scales(file_store, load):
    outcome = load(file_store, "a.csv", "Location,latitude,longitude,mag\nSvalbard,77.1,19.2,6.1\n")
    assert rows(file_store, schema.earthquakes, "name", "lon", "lat") == [("Svalbard", 19.2, 77.1)]
    assert "taken as the surface-wave magnitude" in outcome.warnings[0].text.en


def test_zoning_with_several_counties_in_a_cell(file_store, load):
    text = "城市,烈度,加速度,分组,县级及县级以上城镇\n朔州市,8度,0.20g,第二组,山阴县、应县、怀仁县\n"
    text += ",7度,0.15g,第二组,朔城区（城关）、乌有县\n北京市,8度,0.20g,第二组,朝阳区\n"
    (warning,) = load(file_store, "a.csv", text).warnings
    zones = [("110105", 0.2), ("140602", 0.15), ("140621", 0.2), ("140622", 0.2), ("140681", 0.2)]
    assert rows(file_store, schema.zones, "region", "pga_g") == zones
    assert warning.text.en.endswith("乌有县 (row 3)")
