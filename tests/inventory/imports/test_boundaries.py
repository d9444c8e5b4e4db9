import geopandas
import pytest
import shapely

from inventory.edits.undo import undo
from inventory.model.regions import gazetteer
from inventory.model.terms import Division

SITES = "编号,名称,经度,纬度 ⏎ A,塔,113.18,39.56 ⏎ B,寺,113.70,39.66 ⏎ C,庙,116.4,39.9"
COUNTIES = ["140622", "140225", "110101"]


def layer(desk, *rows, crs=4326):
    path = desk.folder / "界线.gpkg"
    path.unlink(missing_ok=True)
    geopandas.GeoDataFrame(list(rows), columns=["XZQDM", "XZQMC", "geometry"], crs=4326).to_crs(crs).to_file(path)
    return path


def outlines(desk):
    with desk.store.read() as db:
        return gazetteer(db).shapes(db, Division.COUNTY)


def test_a_redrawn_county_takes_its_sites_until_that_is_undone(each_desk):
    desk = each_desk
    desk.load(SITES)
    assert desk.values("region") == COUNTIES
    # 浑源县 reaches into 应县, whose code is the higher, with an exclave.
    own, exclave = outlines(desk)["140225"], shapely.box(113.17, 39.55, 113.19, 39.57)
    path = layer(desk, ("156140225", "浑源县", own), ("140225", "浑源县", exclave))
    assert "add --as boundaries" in str(desk.refusal(path))
    assert "in another county: 1" in desk.warnings(path, kind="boundaries")
    assert desk.values("region") == ["140225", "140225", "110101"]
    assert desk.counts(path, kind="boundaries") == (0, 0, 1, 0)
    assert desk.counts(SITES) == (0, 0, 3, 0)
    undo(desk.store, None, "tester")
    assert desk.values("region") == COUNTIES
    assert outlines(desk)["140225"] == own


def test_a_county_under_a_new_code_replaces_the_old(each_desk):
    desk = each_desk
    desk.load(SITES)
    path = layer(desk, ("140682000000", "示例市", outlines(desk)["140622"]), crs=4526)
    assert "应县 (140622) lies within the imported counties" in desk.warnings(path, kind="boundaries")
    assert desk.values("region")[0] == "140682"
    assert "140622" not in outlines(desk)
    desk.load("名称,县 ⏎ 阁,示例市")
    assert desk.values("region")[-1] == "140682"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (("140622100", "金城镇", shapely.box(113, 39, 114, 40)), "not the GB/T 2260 code"),
        (("440106", "天河区", shapely.box(113, 39, 114, 40)), "not in the province of its code"),
        (("140622", "应县", shapely.Point(113, 39)), "needs a code, a name and an area"),
    ],
)
def test_bad_boundaries(desk, row, cause):
    assert cause in str(desk.refusal(layer(desk, row), kind="boundaries"))


def test_sites_with_outlines_and_county_codes_stay_sites(desk):
    area = shapely.box(113.18, 39.56, 113.19, 39.57)
    desk.load(layer(desk, ("140622", "佛宫寺", area)), columns={"XZQMC": "name"})
    desk.load(layer(desk, ("140622", "历史文化街区", area)), columns={"XZQMC": "name"}, kind="sites")
    assert desk.values("name") == ["佛宫寺", "历史文化街区"]
