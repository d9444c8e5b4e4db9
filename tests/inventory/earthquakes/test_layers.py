"""Importing zoning, faults and past earthquakes, and what each site takes from them."""

import math

import pytest
import shapely
from sqlalchemy import select

from grading.errors import InputError
from inventory import queries
from inventory.derived.appraisals import appraisal_of
from inventory.edits.undo import undo
from inventory.importers import import_files
from inventory.imports import Options
from inventory.model import schema
from inventory.queries import Selection
from tests.records import DONGCHENG, DUJIANGYAN, YINGXIAN, column, put_sites, put_surveys, site_rows, survey
from tests.shakemaps import CONTOURS, ISOSEISMALS, grid, layer, square

SITES = {"code": "BJ", **DONGCHENG}, {"code": "SC", **DUJIANGYAN}, {"code": "SX", **YINGXIAN}
FAULTS = layer(
    (shapely.LineString([(103, 31.1), (104, 31.1)]), {"断层名称": "甲断裂"}),
    (shapely.LineString([(113, 39), (114, 39)]), {"断层名称": "乙断裂"}),
)
CATALOGUES = {
    "noaa.tsv": "I_D\tYEAR\tMONTH\tDAY\tFOCAL_DEPTH\tEQ_PRIMARY\tEQ_MAG_MS\tLOCATION_NAME\tLATITUDE\tLONGITUDE\n"
    "1\t1933\t8\t25\t\t7.3\t7.0\tHere\t31.27\t103.62\n2\t-70\t\t\t\t\t\tNo magnitude\t31\t103.6\n"
    "3\t1999\t1\t2\t300\t8.0\t\tDeep\t31\t103.6\n",
    "usgs.csv": "time,latitude,longitude,depth,mag,magType,id,place,type\n"
    '1933-08-25T07:50:32.000Z,31.27,103.62,15,7.0,mw,x1,"Here",earthquake\n',
    "目录.csv": "发震时刻,经度(°),纬度(°),深度(km),震级(M),参考位置\n1933年8月25日,103.62,31.27,15,Ms7.0,Here\n",
}


def zoning(store):
    return {code: (row["zone_pga_g"], row["zone_group"]) for code, row in site_rows(store).items()}


def test_zoning_is_built_in_then_a_countys_then_a_polygons(store, load):
    put_sites(store, *SITES)
    assert zoning(store) == {"BJ": (0.2, 2), "SC": (0.2, 2), "SX": (0.2, 2)}
    load(store, "区划.csv", "省,县,设防烈度,设计基本地震加速度,设计地震分组\n四川省,都江堰市,7度,0.15g,第三组\n")
    assert zoning(store) == {"BJ": (0.2, 2), "SC": (0.15, 3), "SX": (0.2, 2)}
    polygons = load(store, "zones.geojson", layer((square(0.1), {"pga": 0.3}), (square(1), {"pga": 0.1})))
    assert zoning(store)["SC"] == (0.3, 3)
    put_sites(store, {"code": "NEW", "lon": 104.2, "lat": 31.0})
    assert zoning(store)["NEW"] == (0.1, None)
    undo(store, polygons.change_set, "tester")
    assert (zoning(store)["SC"], zoning(store)["NEW"]) == ((0.15, 3), (None, None))
    load(store, "省.csv", "行政区划代码,设计基本地震加速度,设计地震分组\n140000,0.05,1\n")
    assert zoning(store)["SX"] == (0.05, 1)


def test_zoning_reaches_the_appraisal(file_store, load):
    put_sites(file_store, {"code": "S", **DUJIANGYAN, "site_class": "II"})
    put_surveys(file_store, survey(column()))
    with file_store.read() as db:
        before = appraisal_of(db, "B").seismic
    load(file_store, "z.csv", "行政区划代码,设计基本地震加速度,设计地震分组\n510181,0.3,2\n")
    with file_store.read() as db:
        assert appraisal_of(db, "B").seismic != before


def test_an_intensity_alone_takes_its_higher_acceleration_and_says_so(file_store, load):
    put_sites(file_store, *SITES)
    outcome = load(file_store, "z.csv", "区县,抗震设防烈度\n应县,Ⅶ\n")
    assert zoning(file_store)["SX"] == (0.15, None)
    assert "the higher was taken" in outcome.warnings[0].text.en


def test_a_row_with_no_county_zones_its_whole_province_and_says_so(file_store, load):
    put_sites(file_store, *SITES)
    outcome = load(file_store, "z.csv", "省,区县,设计基本地震加速度\n山西省,,0.1\n四川省,都江堰市,0.2\n")
    assert zoning(file_store)["SX"] == (0.1, None)
    assert "whole of their province or prefecture: 1, such as 山西省" in outcome.warnings[0].text.en


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("区县,设计基本地震加速度\n应县,20\n", "row 2.*not an acceleration in g"),
        ("区县,设计基本地震加速度,设防烈度\n应县,0.1,8\n", "0.10 g is not an acceleration of intensity 8"),
        ("省,区县,设计基本地震加速度\n山西省,乌有县,0.1\n", "not one region"),
        ("区县,设计基本地震加速度\n朝阳区,0.1\n", "not one region"),
        ("区县,设计基本地震加速度,设计地震分组\n应县,0.1,4\n", "not group 1, 2 or 3"),
        ("经度,纬度,震级\n103,31,12\n", "not a magnitude"),
        ("震级,地点\n7,某地\n", "needs a magnitude, a longitude and a latitude"),
        ('断层名称,WKT\n甲,"POINT (103 31)"\n', "must be a line"),
    ],
)
def test_a_bad_layer_is_refused_with_its_cause(file_store, load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(file_store, "layer.csv", text)


def test_isoseismals_pass_neither_for_zoning_nor_for_sites(file_store, load):
    put_sites(file_store, *SITES)
    with pytest.raises(InputError, match=r"guji quake --map.*--as zoning"):
        load(file_store, "烈度图.geojson", ISOSEISMALS)
    load(file_store, "烈度图.geojson", ISOSEISMALS, kind="zoning")
    assert zoning(file_store)["SC"] == (0.4, 2)


def test_each_site_has_its_nearest_fault(store, load):
    put_sites(store, *SITES[1:], {"code": "NOWHERE"})
    load(store, "a.geojson", FAULTS)
    found = {code: (row["fault"], row["fault_km"]) for code, row in site_rows(store).items()}
    # 0.1° and 0.56° of latitude, at 111.2 km each
    assert found == {"SC": ("甲断裂", 11.1), "SX": ("乙断裂", 62.3), "NOWHERE": (None, None)}
    assert load(store, "a.geojson", FAULTS).change_set is None


@pytest.mark.parametrize("name", CATALOGUES)
def test_each_kind_of_catalogue_gives_the_same_history(store, load, name):
    put_sites(store, *SITES)
    load(store, name, CATALOGUES[name])
    rows = site_rows(store)
    # Ms 7.0 at 30 km. Of the eight laws, Xinjiang's long axis is the highest.
    assert rows["SC"]["history_intensity"] == pytest.approx(5.6018 + 1.4347 * 7 - 4.4899 * math.log10(55), abs=0.01)
    assert rows["SC"]["history_event"] == "1933-08-25 M7.0 Here"
    assert (rows["SC"]["zone_pga_g"], rows["SX"]["history_intensity"]) == (0.2, None)


def test_survey_first_follows_zoning_where_there_is_some_and_else_history(store, load):
    def order():
        with store.read() as db:
            return [row["code"] for row in queries.survey_first(db, Selection()).rows]

    put_sites(store, *(site | {"region": None} if site["code"] == "SC" else site for site in reversed(SITES)))
    load(store, "a.csv", "经度,纬度,震级\n103.62,31.01,7.5\n")
    assert order() == ["SC", "SX", "BJ"]
    load(store, "z.csv", "区县,设计基本地震加速度\n应县,0.05\n")
    assert order() == ["SC", "BJ", "SX"]


def test_files_in_the_public_forms_import_together(file_store, tmp_path):
    gmt = "# @VGMT1.0 @GLINESTRING\n# @NOBJECTID|断层名称\n# @Tdouble|string\n# FEATURE_DATA\n"
    gmt += ">\n# @D1|甲断裂\n103 31.1\n104 31.1\n>\n# @D2|乙断裂\n113 39\n114 39\n"
    files = {"faults.gmt": gmt, "noaa.tsv": CATALOGUES["noaa.tsv"], "grid.xml": grid(), "contours.json": CONTOURS}
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    put_sites(file_store, *SITES)
    faults, earthquakes, *events = import_files(file_store, [tmp_path / n for n in files], Options(), "tester").parts
    assert (faults.added, earthquakes.added + earthquakes.skipped, [part.added for part in events]) == (2, 3, [1, 1])
    site = site_rows(file_store)["SC"]
    assert (site["fault"], site["fault_km"], site["history_event"]) == ("甲断裂", 11.1, "1933-08-25 M7.0 Here")


def test_the_public_files_import_as_they_are(file_store, shared):
    put_sites(file_store, *SITES)
    names = "china-faults.gmt", "noaa-significant-earthquakes.tsv", "shakemap-loma-prieta-grid.xml"
    paths = [shared / "data" / name for name in (*names, "shakemap-contours.json")]
    faults, earthquakes, *events = import_files(file_store, paths, Options(), "tester").parts
    assert (faults.added, earthquakes.added + earthquakes.unchanged + earthquakes.skipped) == (2181, 6092)
    assert [part.added for part in events] == [1, 1]
    site = site_rows(file_store)["SC"]
    assert site["history_event"].startswith("2008-05-12")
    assert site["fault_km"] < 10
    with file_store.read() as db:
        assert "Loma Prieta, California 1989" in db.scalars(select(schema.events.c.name)).all()
