import geopandas
import pyproj
import pytest
import shapely

PAGODA = (113.18199, 39.56528)
"""佛宫寺释迦塔 in WGS 84, in county 140622. In GCJ-02 it is at 113.188963, 39.566455."""
SQUARE = shapely.box(113.18, 39.56, 113.19, 39.57)


def position(desk):
    (site,) = desk.rows()
    return site["lon"], site["lat"]


def metres(code):
    """The pagoda's northing and easting."""
    return "{},{}".format(*pyproj.Transformer.from_crs(pyproj.CRS(code).geodetic_crs, code).transform(*PAGODA[::-1]))


@pytest.mark.parametrize(
    ("cells", "crs"),
    [
        ("113.188963,39.566455", "gcj02"),
        (metres(4547), "4547"),
        (metres(4526), "EPSG:4547"),
        (metres(4547), "4526"),
        (metres(4497), None),
        ("39.56528,113.18199", None),
    ],
    ids=["GCJ-02", "no prefix", "a prefix too many", "a prefix too few", "6° zone", "latitude first"],
)
def test_systems(desk, cells, crs):
    desk.load(f"名称,X,Y ⏎ 塔,{cells}", crs=crs)
    assert position(desk) == pytest.approx(PAGODA, abs=1e-5)
    assert desk.values("region") == ["140622"]


def test_metres_with_no_zone_need_their_system(desk):
    assert "--crs, such as 4547" in str(desk.refusal(f"名称,X,Y ⏎ 塔,{metres(4547)}"))


@pytest.mark.parametrize(("code", "name"), [(2362, "Xian 1980"), (2414, "Beijing 1954")])
def test_the_old_datums_are_warned_of(desk, code, name):
    warnings = desk.warnings(f"名称,X,Y ⏎ 塔,{metres(code)}", crs=str(code))
    assert name in warnings
    assert "no published exact shift" in warnings
    assert position(desk) == pytest.approx(PAGODA, abs=1e-6)


def test_swapped_axes_are_refused_with_the_options_that_mend_them(desk):
    swapped = "名称,经度,纬度 ⏎ 塔,39.56528,113.18199"
    assert '--column "经度=lat" --column "纬度=lon"' in str(desk.refusal(swapped))
    desk.load(swapped, columns={"经度": "lat", "纬度": "lon"})
    assert position(desk) == PAGODA


def test_no_position_is_kept_as_none(desk):
    warnings = desk.warnings("名称,经度,纬度,县 ⏎ 甲,0,0,应县 ⏎ 乙,,,应县 ⏎ 丙,不详,不详,")
    assert "row 2, 甲, column 经度: 0, 0 is not a position" in warnings
    assert (desk.values("lon"), desk.values("region")) == ([None] * 3, ["140622", "140622", None])


def test_a_position_is_held_against_the_region_that_its_row_names(desk):
    rows = "名称,经度,纬度,地址 ⏎ 塔,113.18199,39.56528,{}"
    assert "km outside 广东省" in str(desk.refusal(rows.format("广东省广州市")))
    assert "km outside 山西省运城市" in desk.warnings(rows.format("山西省运城市"), dry_run=True)
    assert desk.warnings(rows.format("山西省朔州市应县")) == ""


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("名称,经度,纬度 ⏎ 塔,113.2,", "column 纬度: a position needs both"),
        ("名称,经度,纬度 ⏎ 塔,113.2,95", "column 纬度: 113.2, 95 is not a position"),
        ("名称,经度 ⏎ 塔,113.2", "--column HEADER=lat"),
        ("名称,经度,纬度,lon ⏎ 塔,113.2,39.5,113.3", '--column "lon=extra"'),
        ('名称,WKT ⏎ 甲,POINT (113 39) ⏎ 乙,"POLYGON ((113 39, 114 39"', "row 3, 乙, column WKT"),
    ],
)
def test_bad_positions(desk, rows, cause):
    assert cause in str(desk.refusal(rows))


def test_what_may_be_a_misread_is_warned_of(desk):
    assert '--column "测点坐标=' in desk.warnings("名称,测点坐标 ⏎ 塔,113.2 39.5")
    assert "name mentions GCJ-02" in desk.warnings(desk.file("name,lon,lat ⏎ 阁,113.2,39.5", "高德.csv"))


@pytest.mark.parametrize("shape", [SQUARE, SQUARE.boundary, shapely.force_3d(SQUARE, 9)], ids=["area", "line", "Z"])
def test_a_line_or_an_area_is_the_outline_and_gives_a_point(desk, shape):
    path = desk.folder / "outline.shp"
    geopandas.GeoDataFrame({"name": ["寺"]}, geometry=[shape], crs=4490).to_crs(4526).to_file(path)
    desk.load(path)
    (site,) = desk.rows()
    assert shapely.hausdorff_distance(site["outline"], shape) < 1e-8
    assert site["geom"].distance(shape) < 1e-8
    assert not site["outline"].has_z


def test_an_outline_that_crosses_itself_is_repaired(desk):
    bow_tie = "POLYGON ((113 39, 113.02 39.02, 113.02 39, 113 39.02, 113 39))"
    assert "crosses itself" in desk.warnings(f'名称,本体范围 ⏎ 寺,"{bow_tie}"')
    (outline,) = desk.values("outline")
    assert outline.is_valid
    assert outline.area == pytest.approx(2 * (0.02 * 0.01 / 2))


def test_a_protection_zone_in_words_is_kept(desk):
    desk.load("名称,保护范围 ⏎ " + "".join(f"庙{n}, ⏎ " for n in range(250)) + "寺,东至围墙外 20 米")
    assert desk.values("extra")[-1] == {"保护范围": "东至围墙外 20 米"}


@pytest.mark.parametrize(
    ("header", "cells", "region"),
    [
        ("行政区划代码", "140622100000", "140622"),
        ("行政区划", "140622", "140622"),
        ("省,市,县", "山西,朔州,应县", "140622"),
        ("省,市,县", "山西省,,", "140000"),
        ("省,所属县区", "广西,桂平县", "450881"),
        ("市,区", "北京市,宣武区", "110102"),
        ("所在地区", "长春市朝阳区", "220104"),
        ("所在地区", "朝阳区", None),
        ("地址", "山西省朔州市应县佛宫寺街", "140622"),
        ("地址", "云南省大理白族自治州崇圣寺", "532900"),
        ("地址", "山西太原柳巷 3 号", "140000"),
        ("地址", "南京路 1 号", None),
    ],
)
def test_the_region_that_a_row_names(desk, header, cells, region):
    desk.load(f"名称,{header} ⏎ 庙,{cells}")
    assert desk.values("region") == [region]
