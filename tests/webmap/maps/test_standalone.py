"""`guji map`: one file that needs nothing else."""

import json
import re

import numpy as np
import shapely
from playwright.sync_api import expect

from tests.records import put_sites
from tests.webmap.maps.mapped import AWKWARD, SITES, fill, settled
from webmap.maps import standalone


def sites_in(path):
    setup = re.search(r'id="setup">(.*?)</script>', path.read_text(encoding="utf-8"))[1]
    return [site[2] for site in json.loads(setup)["data"]["sites"]]


def opened(page, path):
    """Returns every address that the page asks for."""
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(path.as_uri())
    settled(page)
    return asked


def test_it_draws_by_itself_and_shows_names_as_typed(guji, file_mapped, tmp_path, page):
    ran = guji("map", "地图.html", "--db", file_mapped.name, "--colour", "grade", "--title", "".join(AWKWARD))
    assert f"Sites: {SITES:,}, of which with no position: 1." in ran.out
    asked = opened(page, tmp_path / "地图.html")
    expect(page.locator("h1")).to_have_text("".join(AWKWARD))
    expect(page.locator("#legend")).to_contain_text("a or b, incomplete or old1")
    expect(page.locator(".name", has_text="陕西")).to_be_visible()
    assert sorted(page.locator(".cell").all_inner_texts()) == ["1.2k", "3", "3"]
    page.select_option("#colour", "tier")
    expect(page.locator("[data-tone=danger]")).to_have_attribute("aria-label", re.compile("Act now 1;"))
    page.click("[aria-label='Sites: 3; Not surveyed 3']")
    expect(page.locator("#card li")).to_contain_text(list(AWKWARD))
    page.fill("#find", "木塔路")
    page.press("#find", "Enter")
    expect(page.locator("#card")).to_contain_text("main member Z1 is graded d")
    expect(page.locator("#zone-key")).to_be_visible()
    expect(page.locator(".spot[data-tone=danger]")).to_have_text("示例危殿")
    assert asked == [page.url]


def test_a_map_of_the_whole_country_has_its_inset(guji, file_store, tmp_path, page):
    corners = ((109.5, 18.9), (126.6, 45.8), (76.0, 39.5))
    put_sites(file_store, *({"code": f"S{n}", "lon": lon, "lat": lat} for n, (lon, lat) in enumerate(corners)))
    assert guji("map", "m.html", "--db", file_store.name).status == 0
    assert opened(page, tmp_path / "m.html") == [page.url]
    expect(page.locator(".spot")).to_have_count(3)
    expect(page.locator(".inset")).to_be_visible()


def test_it_holds_only_the_sites_of_its_filters(guji, catalogues, tmp_path):
    assert guji("map", "m.html", "--db", catalogues.new(fill), "--region", "应县", "--level", "national").status == 0
    assert sites_in(tmp_path / "m.html") == ["GREY", "RED"]
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    assert ("Protection level: National" in page, "PART-1" in page) == (True, False)


def test_a_refusal_leaves_the_old_file(guji, file_mapped, tmp_path, monkeypatch):
    (tmp_path / "m.html").write_text("old")
    monkeypatch.setattr(standalone, "MOST_SITES", SITES - 1)
    for arguments, cause in ((["m.html"], "Narrow them with --region"), (["m.png"], "must end in .html")):
        ran = guji("map", *arguments, "--db", file_mapped.name)
        assert (ran.status, cause in ran.err) == (1, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("m.html", "old")]


def test_the_national_list_with_the_example_hall_in_red(guji, geopackage, shared, tmp_path, page):
    db = ("--db", geopackage.new())
    national = ("--crs", "gcj02", "--level", "national", "--column", "release_id=code")
    assert guji("import", shared / "data/national-sites-gcj02.json", *national, *db).status == 0
    assert guji("import", shared / "examples/timber-hall.json", *db).status == 0
    assert guji("map", "m.html", *db).status == 0
    asked = opened(page, tmp_path / "m.html")
    counted = sum(map(int, page.locator(".cell").all_inner_texts())) + page.locator(".spot").count()
    unplaced = sum(site["lon"] is None for site in guji("sites", "--format", "json", *db).json)
    assert counted + unplaced == 5150 + 1
    expect(page.locator("[data-tone=danger]")).to_have_attribute("aria-label", re.compile("Urgent 1;"))
    # 平遥 and 洪洞 are in the Fen valley, and 都江堰 in western Sichuan. 曲阜 and 杭州 are far from both.
    belts = json.loads(re.search(r'id="setup">(.*?)</script>', page.content())[1])["data"]["belts"]
    rings = (
        np.cumsum(np.reshape(ring, (-1, 2)), axis=0) * belts["step"] for trace in belts["traces"] for ring in trace
    )
    areas = [shapely.Polygon(ring) for ring in rings if len(ring) > 3]
    towns = ((112.18, 37.2), (111.67, 36.25), (103.62, 31.0), (116.99, 35.6), (120.15, 30.25))
    assert [shapely.contains_xy(areas, *town).any() for town in towns] == [True, True, True, False, False]
    expect(page.locator(".inset")).to_be_visible()
    assert asked == [page.url]
