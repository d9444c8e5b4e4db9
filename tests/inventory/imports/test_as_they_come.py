"""Small invented lists in the shapes that offices, web systems and GIS programs give them."""

import io
import json
import math
import zipfile

import docx
import numpy as np
import pyogrio.raw
import pytest
import shapely
from xlsxwriter import Workbook

from inventory.imports import fields
from inventory.model import schema

HEADER, ROW = ["名称", "级别", "经度", "纬度"], ["白杨寺", "县级", 113.25, 39.5]
CIRCLE = "CURVEPOLYGON(CIRCULARSTRING(113.249 39.5,113.25 39.501,113.251 39.5,113.25 39.499,113.249 39.5))"
SS = "urn:schemas-microsoft-com:office:spreadsheet"


def cells(form, row):
    return "".join(form.format(cell) for cell in row)


def word():
    document, data = docx.Document(), io.BytesIO()
    document.add_paragraph("某县文物名录")
    for row in (HEADER, ROW):  # a table to each page, the second with no header
        for cell, words in zip(document.add_table(1, 4).rows[0].cells, row, strict=True):
            cell.text = str(words)
    document.save(data)
    return data.getvalue()


def with_dimension(reference):
    with Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ROW)
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"A1:D2"', reference))
    return out.getvalue()


def kml(description):
    point = "<Point><coordinates>113.25,39.5</coordinates></Point>"
    words = f"<name>白杨寺</name><description><![CDATA[{description}]]></description>"
    return f"<kml><Placemark>{words}{point}</Placemark></kml>"


PAGE = f"<table><tr><td>查询<table><tr>{cells('<th>{}', HEADER)}<tr>{cells('<td><b>{}</b>&nbsp;', ROW)}</table></table>"
ONE_SITE = {
    "gps.csv": "名称,级别,GPS坐标 ⏎ 白杨寺,县级,北纬39°30′00″ 东经113°15′00″ 海拔1012米",
    "height.csv": "名称,级别,坐标 ⏎ 白杨寺,县级,N39°30′ E113°15′ (高程：998.5m)",
    "kobo.csv": "name,level,geopoint ⏎ 白杨寺,县级,39.5 113.25 1012.0 4.9",
    "entities.csv": "名称&nbsp;,级别,经度,纬度 ⏎ &#30333;杨寺&nbsp;,县级&nbsp;,113.25,39.5",
    "traditional.csv": "名稱,級別,經度,緯度 ⏎ 白杨寺,縣級,113.25,39.5",
    "chart.json": json.dumps([{"name": "白杨寺", "level": "县级", "value": [113.25, 39.5, 7]}]),
    "rows.json": json.dumps([HEADER, ROW]),
    "split.json": json.dumps({"columns": HEADER, "data": [ROW]}),
    "table.kml": kml("<table><tr><td>白杨寺<tr><td><table><tr><td>级别</td><td>县级</td></tr></table></table>"),
    "lines.kml": kml("级别：县级<br>年代：明"),
    "page.xls": PAGE,
    "gbk.xls": f"<html>{PAGE}".encode("gbk"),
    "page.mht": f"MIME-Version: 1.0\nContent-Type: text/html\n\n{PAGE}",
    "2003.xls": f'<Workbook xmlns="{SS}" xmlns:ss="{SS}"><Worksheet ss:Name="甲"><Table>'
    + cells("<Row>{}</Row>", (cells("<Cell><Data>{}</Data></Cell>", row) for row in (HEADER, ROW)))
    + "</Table></Worksheet></Workbook>",
    "list.docx": word(),
    "zero.xlsx": with_dimension(b'"A0"'),
    "zeros.xlsx": with_dimension(b'"A1:D0"'),
}


@pytest.mark.parametrize("name", ONE_SITE)
def test_one_site_in_many_shapes(desk, name):
    desk.load(desk.file(ONE_SITE[name], name))
    (site,) = desk.rows()
    found = [site[each] for each in ("name", "level", "lon", "lat", "address")]
    assert found == ["白杨寺", "county", 113.25, 39.5, None]


def test_merged_cells_of_a_web_page(desk):
    page = "<table><tr><td colspan=3>名录<tr><td>县<td>名称<td>级别"
    desk.load(desk.file(page + "<tr><td rowspan=2>应县<td>甲<td>县级<tr><td>乙<td>省级", "a.html"))
    assert [(row["name"], row["region"]) for row in desk.rows()] == [("甲", "140622"), ("乙", "140622")]


def test_a_curve_becomes_segments_in_a_cell_and_in_a_layer(desk, tmp_path):
    ring = [(113.249, 39.5), (113.25, 39.501), (113.251, 39.5), (113.25, 39.499), (113.249, 39.5)]
    wkb = b"\1\x0a\0\0\0\1\0\0\0" + b"\1\x08\0\0\0\5\0\0\0" + np.array(ring).tobytes()
    names = [np.array(["乙"], dtype=object)]
    pyogrio.raw.write(
        tmp_path / "a.gpkg", np.array([wkb], dtype=object), names, ["名称"], geometry_type="Unknown", crs="EPSG:4326"
    )
    desk.load(f'名称,WKT ⏎ 甲,"{CIRCLE}"', tmp_path / "a.gpkg")
    assert list(shapely.area(desk.values("outline"))) == pytest.approx([math.pi * 0.001**2] * 2, rel=0.01)
    assert desk.values("address") == [None, None]


def test_a_position_in_words_is_an_address_only_under_a_vague_header(desk):
    desk.load("编号,名称,位置 ⏎ A,甲,应县东村")
    assert "nothing in it reads as a Position" in desk.warnings("编号,名称,GPS坐标 ⏎ B,乙,见附图")
    assert desk.values("address") == ["应县东村", None]
    desk.load("文物点编号,建筑名称,位置 ⏎ A,大殿,中轴线北端")
    assert desk.values("extra", schema.buildings) == [{"位置": "中轴线北端"}]


@pytest.mark.parametrize(
    ("value", "written"),
    {
        "national": "国家级;省级 县保/国保 國保",
        "provincial": "省级、县级 县级，省级 省、市级",
        "county": "市、县级 县级市文物保护单位 縣級",
        "registered": "文物普查登记项目 文物保护点 区级文物保护点 登记不可移动文物 三普登记",
        "historic": "优秀历史建筑 历史风貌建筑 控制保护建筑",
    }.items(),
)
def test_levels_as_offices_word_them(value, written):
    assert {fields.level(cell) for cell in written.split()} == {value}


def test_numbers_that_restart_are_no_codes_even_without_a_one(desk):
    assert desk.counts("编号,名称 ⏎ 3,甲 ⏎ 4,乙 ⏎ 3,丙 ⏎ 7,丁") == (4, 0, 0, 0)
    assert "same code" in str(desk.refusal("编号,名称 ⏎ 23,戊 ⏎ 24,己 ⏎ 24,庚"))


def test_rows_with_no_position_get_their_region(desk):
    desk.load("名称,管辖 ⏎ 甲,应县 ⏎ 乙,浑源县")
    desk.load("名称,地址 ⏎ 丙,位于山西省朔州市應縣東村")
    desk.load("名称,地址,经度,纬度 ⏎ 丁,,, ⏎ 戊,城区东街,, ⏎ 己,应县东村,, ⏎ 庚,,116.4,39.9", region="晋城")
    assert desk.values("region") == ["140622", "140225", "140622", "140500", "140502", "140622", "110101"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("白杨寺,县级,113.25,39.5 ⏎ 河口桥,县级,113.3,39.6", "there is no header"),
        ("编号,名称,断层性质,长度 ⏎ F1,甲断裂,正断,40", "a table of faults, but it has no lines"),
    ],
)
def test_a_refusal_names_the_true_cause(desk, text, cause):
    assert cause in str(desk.refusal(text))


def test_only_a_copy_is_called_a_repeat(desk):
    said = desk.warnings("编号,名称,年代 ⏎ A,甲,明 ⏎ A,甲,明 ⏎ A,甲,清").splitlines()
    assert [("row 3" in line, "repeats" in line, "left out" in line) for line in said] == [
        (True, True, False),
        (False, False, True),
    ]
