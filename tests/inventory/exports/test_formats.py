"""What other programs see in the files."""

import csv
import datetime as dt
import io
import json
import shutil
import subprocess
import zipfile

import openpyxl
import pyogrio
import pytest

from grading.errors import GujiError
from grading.text import Text
from inventory.exports import Listing, What, export, suffixes, workbook, write_workbook
from inventory.queries import Selection
from tests import awkward
from tests.stores import need


def records(path, header_row=1):
    header, *rows = openpyxl.load_workbook(path).worksheets[0].iter_rows(min_row=header_row)
    return [{head.value: cell for head, cell in zip(header, row, strict=True)} for row in rows]


def test_a_sheet_has_text_as_text_and_numbers_as_numbers(exported):
    first, second, *_ = records(exported("a.xlsx", language="zh"))
    assert [(first[name].value, first[name].data_type) for name in ("编号", "名称", "经度")] == [
        ("007", "s"),
        ("=1+1", "s"),
        (116.41, "n"),
    ]
    assert (first["优先等级"].value, first["最近勘查日期"].value) == ("立即处置", dt.datetime(2024, 5, 12))
    assert (second["编号"].value, second["县级行政区"].value) == ("1-71", "应县")


def test_what_was_not_surveyed_says_so_in_every_format(exported):
    row = records(exported("a.xlsx"))[3]
    assert [row[name].value for name in ("Priority", "Member grade", "Seismic verdict", "Zoning (g)")] == [
        *("Not surveyed", "Not graded", "Not surveyed", "No zoning")
    ]
    for name in ("a.gpkg", "a.shp", "a.geojson"):
        site = pyogrio.read_dataframe(exported(name), layer=0).set_index("code").loc["A4"]
        assert (site["priority"], site["coverage"], site.geometry) == ("Not surveyed", "never", None)
    assert "<name>Example Abbey</name><styleUrl>#risk-unknown<" in exported("a.kml").read_text("utf-8")


def test_csv_is_marked_as_utf8_and_guarded_against_excel(exported):
    path = exported("a.csv", language="zh")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    first, second, *_ = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))
    assert (first["编号"], first["名称"], second["编号"], second["经度"]) == (
        '="007"',
        "'=1+1",
        '="1-71"',
        "113.181234567",
    )


def test_a_ranked_list_shows_its_rule_and_a_summary_its_total(exported):
    sheet = openpyxl.load_workbook(exported("a.xlsx", "priorities")).active
    assert (sheet["A1"].value, "house rule" in sheet["A2"].value) == ("Priorities", True)
    assert [row["Building code"].value for row in records(exported("a.xlsx", "priorities"), 4)] == ["007-1", "1-71-1"]
    assert [(row["Region"].value, row["Sites"].value) for row in records(exported("a.xlsx", "summary"), 3)] == [
        *[("山西省", 3), ("北京市", 1), ("In no region", 1), ("Total", 5)]
    ]


def test_a_past_state_is_dated(exported):
    path = exported("a.xlsx", "members", as_of=dt.date(2021, 1, 1))
    assert "2021-01-01" in openpyxl.load_workbook(path).active["A2"].value
    assert [row["Coverage"].value for row in records(path, 3)] == ["Surveyed in full", "Never surveyed"]


@pytest.mark.parametrize(("count", "sizes"), [(0, [0]), (3, [3]), (4, [3, 1]), (7, [3, 3, 1])])
def test_rows_past_excels_limit_go_on_in_further_sheets(count, sizes, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    listing = Listing(Text("a/b", "甲"), ["rank"], ({"rank": n} for n in range(count)))
    stream = io.BytesIO()
    assert write_workbook(stream, [listing], "en") == count
    sheets = openpyxl.load_workbook(stream).worksheets
    assert [sheet.max_row - 1 for sheet in sheets] == sizes
    assert [row[0] for sheet in sheets for row in sheet.iter_rows(min_row=2, values_only=True)] == list(range(count))


def test_outlines_and_zones_are_layers(exported):
    path = exported("a.gpkg")
    assert dict(pyogrio.list_layers(path).tolist()) == {
        "sites": "Point",
        "sites_outline": "MultiPolygon",
        "sites_outline_lines": "MultiLineString",
        "sites_protection_zone": "MultiPolygon",
        "sites_control_zone": "MultiPolygon",
        "layer_styles": None,
    }
    assert pyogrio.read_dataframe(path, layer="sites_protection_zone").geometry[0].equals(awkward.WIDE)


def test_a_shapefile_has_short_names_and_keeps_long_values_beside_it(exported):
    path = exported("a.shp")
    frame = pyogrio.read_dataframe(path)
    assert max(len(name.encode()) for name in frame.columns) == 10
    assert {"公布批", "公布_2", "hist_int"} <= set(frame.columns)
    assert frame["address"][1].endswith("]")
    assert awkward.LONG in path.with_suffix(".long.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson", "a.kml", "a.shp"])
def test_gdal_opens_each_file_without_a_warning(name, exported):
    ogrinfo = need(shutil.which("ogrinfo"), "GDAL", "gdal-bin")
    ran = subprocess.run([ogrinfo, "-ro", "-al", exported(name)], capture_output=True, encoding="utf-8", check=True)
    assert ("示例塔𠮷 <b>&" in ran.stdout, ran.stderr) == (True, "")


@pytest.mark.parametrize("what", What)
def test_every_list_in_each_of_its_formats(what, filled, tmp_path):
    rows = {"sites": 5, "risks": 5, "buildings": 3, "members": 2, "summary": 3, "priorities": 2, "survey-first": 4}[
        what
    ]
    with filled.read() as db:
        for suffix in set(suffixes(what)) - {".zip"}:
            assert export(db, Selection(), what, tmp_path / f"all{suffix}", "zh") == rows
            assert export(db, Selection(search="nothing"), what, tmp_path / f"none{suffix}", "zh") == 0


def test_to_a_stream(filled):
    with filled.read() as db:
        export(db, Selection(), What.BUILDINGS, stream := io.BytesIO(), "zh", suffix=".zip")
    assert "buildings.dbf" in zipfile.ZipFile(stream).namelist()


def test_a_failure_leaves_the_earlier_file_and_nothing_else(tmp_path):
    def rows():
        yield {"rank": 1}
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.xlsx").write_text("earlier")
    with pytest.raises(GujiError, match=r"a\.xlsx was not written: No space left"):
        write_workbook(path, [Listing(Text("a", "a"), ["rank"], rows())], "en")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


def test_the_command_takes_the_filters(catalogues, guji, tmp_path):
    location = catalogues.new(awkward.fill)
    assert "Rows: 2." in guji("export", "a.geojson", "--db", location, "--region", "应县").out
    features = json.loads((tmp_path / "a.geojson").read_bytes())["features"]
    assert [each["properties"]["code"] for each in features] == ["1-71", "A3"]
    assert features[0]["properties"]["protection_zone"] == awkward.WIDE.wkt
    assert "Summary by region" in guji("export", "a.csv", "--db", location, "--by", "county").out


def test_the_command_refuses_clearly(filled, guji):
    for arguments, cause in (
        ([filled.name], "is a catalogue, and is never written over"),
        (["a.doc"], ".xlsx, .csv, .gpkg"),
        (["a.kml", "--what", "members"], "ends in .xlsx, .csv, and a.kml does not"),
        (["nowhere/a.csv"], "Its folder must exist"),
    ):
        ran = guji("export", *arguments, "--db", filled.name)
        assert (ran.status, cause in ran.err) == (1, True), ran.err


def test_a_csv_file_and_a_shapefile_say_their_filters(exported):
    header, *rows = csv.reader(exported("a.csv", search="示例").read_text("utf-8-sig").splitlines(keepends=True))
    note = exported("a.shp", search="示例").with_suffix(".about.txt").read_text("utf-8-sig")
    assert header[-1].startswith(f"Exported on {dt.date.today()}, of only: ")
    assert ("示例" in header[-1], header[-1] in note) == (True, True)
    assert {(len(row), row[-1]) for row in rows} == {(len(header), "")}
