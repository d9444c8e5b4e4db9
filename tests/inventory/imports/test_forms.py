"""The sample's list of sites, saved again in each way that an office might, gives the same catalogue."""

import json
import shutil
from functools import cache
from xml.sax.saxutils import escape

import geopandas
import pandas as pd
import prcoords
import pyogrio
import pyproj
import pytest
import shapely
import xlsxwriter
import xlwt

from inventory.files.bundled import bundled

FACTS = ("code", "name", "level", "category", "period", "region", "parent", "site_class", "world_heritage", "extra")
WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


@cache
def sample():
    """Without its outlines, which are longer than a Shapefile's field."""
    rows = pd.read_csv(bundled("sample_data") / "sites.csv", dtype=str, keep_default_na=False)
    return rows.drop(columns=["本体范围", "保护范围", "建设控制地带"])


@pytest.fixture(scope="module")
def clean(one_desk):
    one_desk.clear()
    one_desk.load(text(sample()))
    rows = one_desk.rows()
    assert len(rows) == len(sample()) > 60
    assert rows[0]["level"] == "national"
    assert (rows[0]["lon"], rows[0]["region"][:2]) == (float(sample()["经度"][0]), "11")
    return rows


def assert_same(found, clean):
    assert [[row[name] for name in FACTS] for row in found] == [[row[name] for name in FACTS] for row in clean]
    for axis in ("lon", "lat"):
        assert [row[axis] for row in found] == pytest.approx([row[axis] for row in clean], abs=2e-6)


def text(rows, **options):
    return rows.to_csv(index=False, **{"lineterminator": "\n", **options})


def changed(change, *columns):
    return sample().assign(**{name: sample()[name].map(change) for name in columns or sample()})


def placed(headers, convert):
    """With each position written in another way."""
    pairs = zip(sample()["经度"], sample()["纬度"], strict=True)
    cells = [convert(float(lon), float(lat)) if lon else [""] * len(headers) for lon, lat in pairs]
    return text(sample().drop(columns=["经度", "纬度"]).join(pd.DataFrame(cells, columns=headers)))


def angle(degrees, form="{}°{}′{}″"):
    minutes, seconds = divmod(round(degrees * 3600, 3), 60)
    return form.format(*map(int, divmod(minutes, 60)), round(seconds, 3))


def gauss(lon, lat):
    """Northing, and easting with the number of its 3° zone. EPSG 4513 is zone 25."""
    return projection(4513 + round(lon / 3) - 25)(lat, lon)


@cache
def projection(code):
    return pyproj.Transformer.from_crs(4490, code).transform


def offset(formula):
    return lambda lon, lat: formula((lat, lon))[::-1]


def framed(body):
    titles = "不可移动文物名录（虚构）\n填报单位：示例县,填报日期：2024.5.12"
    return f"{titles}\n\n{body}\n合计,{len(sample())}\n注：坐标为估计值\n"


def under(second_row):
    header, body = text(sample()).split("\n", 1)
    return f"{header}\n{second_row}\n{body}"


def spelt(**words):
    return text(changed(lambda cell: words.get(cell, cell)))


ENGLISH = "Code,Name,Protection level,Category,Period,Longitude,Latitude,Region code,Seismic site class,Part of site"
TEXTS = {
    "byte-order mark": lambda: text(sample()).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda: text(sample(), sep="\t", lineterminator="\r\n").encode("utf-16"),
    "GBK": lambda: text(sample(), lineterminator="\r\n").encode("gbk"),
    "GB18030": lambda: text(sample()).encode("gb18030"),
    "every cell quoted": lambda: text(sample(), quoting=1),
    "full-width digits": lambda: text(changed(lambda cell: cell.translate(WIDE), "编号", "经度", "纬度", "场地类别")),
    "full-width commas": lambda: text(sample(), sep="，"),
    "stray spaces": lambda: text(changed(lambda cell: f"　{cell} ").rename(columns={"名称": " 名　称"})),
    "decimal commas": lambda: text(changed(lambda cell: cell.replace(".", ","), "经度", "纬度"), sep=";"),
    "titles, totals and notes": lambda: framed(text(sample())),
    "blank rows": lambda: text(sample()).replace("\nSX", "\n\n,,,\nSX"),
    "group headings": lambda: text(sample()).replace("\nSX01,", "\n二、山西（20处）\n,朔州市\nSX01,"),
    "two languages": lambda: under(f"{ENGLISH},World Heritage,Origin"),
    "a row of units": lambda: under(",,,,,度,度"),
    "English headers": lambda: text(sample(), header=f"{ENGLISH},World Heritage,数据性质".split(",")),
    "asides in headers": lambda: text(sample().rename(columns={"名称": "名称（中文）", "经度": "经度（°）"})),
    **{f"blanks as {mark}": lambda mark=mark: text(changed(lambda cell: cell or mark)) for mark in ("NA", "—", "/")},
    "dittos": lambda: text(
        sample().assign(年代=lambda rows: rows["年代"].mask(rows["年代"] == rows["年代"].shift(), "同上"))
    ),
    "full names of levels": lambda: spelt(
        国保="全国重点文物保护单位", 省保="山西省文物保护单位", 县保="县级文物保护单位"
    ),
    "old categories": lambda: spelt(
        古建筑="古建筑及历史纪念建筑物", 近现代重要史迹及代表性建筑="革命遗址及革命纪念建筑物"
    ),
    "ticks": lambda: spelt(是="√", 否="×"),
    "有 and 无": lambda: spelt(是="有", 否="无"),
    "degrees, minutes, seconds": lambda: placed(["东经", "北纬"], lambda *both: list(map(angle, both))),
    "度分秒": lambda: placed(["GPS坐标"], lambda x, y: [angle(y, "北纬{}度{}分{}秒 ") + angle(x, "东经{}度{}分{}秒")]),
    "a column for each of them": lambda: placed(
        [axis + part for axis in ("经度", "纬度") for part in ("（度）", "（分）", "（秒）")],
        lambda *both: " ".join(angle(each, "{} {} {}") for each in both).split(),
    ),
    "one cell": lambda: placed(["lon,lat"], lambda lon, lat: [f"{lon},{lat}"]),
    "WKT with a height": lambda: placed(["WKT"], lambda lon, lat: [f"POINT Z ({lon} {lat} 1000)"]),
    "GCJ-02 by its header": lambda: placed(["高德经度", "高德纬度"], offset(prcoords.wgs_gcj)),
    "BD-09 by its header": lambda: placed(["经度（BD-09）", "纬度（BD-09）"], offset(prcoords.wgs_bd)),
    "Gauss-Krüger, X as northing": lambda: placed(["X", "Y"], gauss),
    "Gauss-Krüger, X as easting": lambda: placed(["Y", "X"], gauss),
    "JSON": lambda: sample().to_json(orient="records"),
    "JSON under a key, in GBK": lambda: json.dumps(
        {"total": 1, "data": sample().to_dict("records")}, ensure_ascii=False
    ).encode("gbk"),
}


@pytest.mark.parametrize("form", TEXTS)
def test_text(clean, desk, form):
    desk.load(TEXTS[form]())
    assert_same(desk.rows(), clean)


def grid():
    numbers = changed(lambda cell: cell and float(cell), "经度", "纬度")
    return [list(numbers), *numbers.to_numpy().tolist()]


def xlsx(path):
    """A cover, a title, two header rows, and each run of one level merged downwards."""
    header, *rows = grid()
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("说明").write_column(0, 0, ["填表说明", "每处文物点填一行"])
        sheet = book.add_worksheet("名录")
        sheet.merge_range(0, 0, 0, len(header) - 1, "不可移动文物名录（虚构）")
        for place, name in enumerate(header):
            sheet.write(2, place, name) if name in ("经度", "纬度") else sheet.merge_range(1, place, 2, place, name)
        sheet.merge_range(1, header.index("经度"), 1, header.index("纬度"), "坐标")
        for number, row in enumerate(rows, 3):
            sheet.write_row(number, 0, row)
        levels = sample()["保护级别"]
        for _, run in levels.groupby((levels != levels.shift()).cumsum()):
            if len(run) > 1:
                sheet.merge_range(3 + run.index[0], 2, 3 + run.index[-1], 2, run.iloc[0])
        sheet.write(len(rows) + 4, 0, "备注：坐标为估计值")
        book.add_worksheet("空表")


def xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("名录")
    for number, row in enumerate(grid()):
        for place, cell in enumerate(row):
            sheet.write(number + 1, place + 1, cell)
    book.save(path)


def layer(crs=4326, height=None):
    rows = sample().rename(columns={"行政区划代码": "xzqdm", "场地类别": "site_class", "所属文物点编号": "parent"})
    rows = rows.rename(columns={"世界文化遗产": "世界遗产", "保护级别": "级别"})
    pairs = zip(rows.pop("经度"), rows.pop("纬度"), strict=True)
    points = [shapely.Point(float(lon), float(lat), *height or ()) if lon else None for lon, lat in pairs]
    return geopandas.GeoDataFrame(rows, geometry=points, crs=4326).to_crs(crs)


def shapefile(path, cpg=None):
    layer(4490).to_file(path, encoding="GBK")
    path.with_suffix(".cpg").write_text(cpg) if cpg else path.with_suffix(".cpg").unlink()


def zipped(path, write, name):
    (folder := path.parent / "packed" / "图层").mkdir(parents=True)
    write(folder / name)
    shutil.move(shutil.make_archive(path.parent / "archive", "zip", folder.parent), path)


def kml(path):
    marks = []
    for row in sample().to_dict("records"):
        name, lon, lat = (row.pop(key) for key in ("名称", "经度", "纬度"))
        data = "".join(f'<Data name="{key}"><value>{escape(value)}</value></Data>' for key, value in row.items())
        point = lon and f"<Point><coordinates>{lon},{lat},0</coordinates></Point>"
        marks.append(f"<Placemark><name>{name}</name><ExtendedData>{data}</ExtendedData>{point}</Placemark>")
    root = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>{}</Folder></Document></kml>'
    path.write_text(root.format("".join(marks)), "utf-8")


FILES = {
    "list.xlsx": xlsx,
    "list.xls": xls,
    "list.ods": lambda path: pyogrio.write_dataframe(sample(), path),
    "list.geojson": lambda path: layer(height=[50]).to_file(path),
    "mercator.geojson": lambda path: layer(3857).to_file(path),
    "no cpg.shp": shapefile,
    "wrong cpg.shp": lambda path: shapefile(path, "UTF-8"),
    "shapefile.zip": lambda path: zipped(path, shapefile, "文物点.shp"),
    "list.gpkg": lambda path: layer(3857, height=[50]).to_file(path),
    "list.gdb": lambda path: layer().to_file(path, driver="OpenFileGDB"),
    "geodatabase.zip": lambda path: zipped(path, FILES["list.gdb"], "list.gdb"),
    "list.kml": kml,
    "list.kmz": lambda path: zipped(path, kml, "doc.kml"),
}


@pytest.mark.parametrize("name", FILES)
def test_file(clean, desk, name):
    FILES[name](desk.folder / name)
    desk.load(desk.folder / name)
    assert_same(desk.rows(), clean)
