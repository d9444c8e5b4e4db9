"""Real lists, as they are passed round."""

from collections import Counter

import pyproj
import pytest

from inventory.model.regions import gazetteer
from inventory.model.terms import Division


def test_the_geocoded_national_list(each_desk, shared):
    path = shared / "data" / "national-sites-gcj02.json"
    assert each_desk.counts(path, crs="gcj02", level="national", columns={"release_id": "code"}) == (5150, 0, 0, 0)
    sites = each_desk.rows()
    (pagoda,) = (site for site in sites if site["name"].startswith("佛宫寺释迦塔"))
    assert pyproj.Geod(ellps="WGS84").inv(pagoda["lon"], pagoda["lat"], 113.18199, 39.56528)[2] < 10
    assert pagoda["region"] == "140622"
    assert Counter((site["region"] or "")[:2] for site in sites).most_common(1)[0][0] == "14"


def test_the_official_national_list(desk, shared):
    path = shared / "data" / "national-sites-official-list.xls"
    assert desk.counts(path, level="national") == (5066, 0, 0, 0)
    sites = desk.rows()
    assert all(site["extra"]["序号"].isdigit() for site in sites)
    with desk.store.read() as db:
        regions = gazetteer(db)
    provinces = [regions.containing(site["region"], Division.PROVINCE) for site in sites]
    # The English name of the province is a column that the import does not read.
    pairs = Counter(zip(provinces, (site["extra"].get("省级政区名称（英文）") for site in sites), strict=True))
    usual = {province: count for (province, _), count in reversed(pairs.most_common()) if province}
    assert sum(usual.values()) >= 0.99 * 5066
    assert desk.counts(path, level="national") == (0, 0, 5066, 0)


def test_a_wikidata_query(desk, shared):
    path = shared / "data" / "shanghai-wikidata.geojson"
    assert desk.counts(path, columns={"item": "code"}, dry_run=True) == (1116, 0, 0, 86)
    assert desk.counts(path) == (1202, 0, 0, 0)
    assert desk.counts(path) == (0, 0, 1202, 0)


def test_a_list_from_abroad(desk, shared):
    assert desk.counts(shared / "data" / "england-heritage-at-risk.csv") == (5464, 0, 0, 0)
    first = desk.rows()[0]
    assert (first["lon"], first["lat"], first["region"]) == (-2.141775, 52.692762, None)
    assert "NA" not in first["extra"].values()


@pytest.mark.parametrize("step", [1, -1], ids=["geocoded first", "official first"])
def test_the_two_national_lists_make_one(desk, shared, step):
    for name, crs in (("national-sites-gcj02.json", "gcj02"), ("national-sites-official-list.xls", None))[::step]:
        (part,) = desk.load(shared / "data" / name, crs=crs, level="national").parts
    sites = desk.rows()
    assert 5150 <= len(sites) <= 5300
    assert 530 <= sum((site["region"] or "").startswith("14") for site in sites) <= 545
    assert sum(site["lon"] is not None for site in sites) == 5149
    assert part.doubtful > 0.8 * (len(sites) - 5150)
