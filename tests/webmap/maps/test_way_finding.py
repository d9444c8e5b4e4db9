"""A close view, with and without an office's own layers."""

import re

import shapely
from playwright.sync_api import expect

from tests.inventory.layers.test_layers import LINE, NARROW, layer_file, load
from tests.webmap.maps.mapped import AWKWARD, settled
from webmap.maps.landmarks import landmarks
from webmap.maps.window import Window


def test_landmarks_come_with_the_zoom_and_a_crowded_rank_waits_whole(store, tmp_path):
    lanes = [(shapely.LineString([(113.1, 39.5 + n / 100), (113.3, 39.6)]), {"fclass": "track"}) for n in range(3)]
    load(store, layer_file(tmp_path, "roads", (LINE.reverse().offset_curve(0.01), {"fclass": "trunk"}), *lanes))
    with store.read() as db:

        def first_zooms(zoom, most=10, bounds=(113, 39, 114, 40)):
            return [row[1] for row in landmarks(db, Window(bounds, zoom), most)["rows"]]

        assert [first_zooms(zoom) for zoom in (6, 7, 12, 13)] == [[], [7], [7], [7, 13, 13, 13]]
        assert (first_zooms(13, most=3), first_zooms(13, bounds=(100, 30, 101, 31))) == ([7], [])


def test_from_a_bare_close_view_to_one_with_layers_and_onto_one_sheet(file_mapped, serve, page, tmp_path):
    server = serve(file_mapped)
    # RED is 0.03° west of here, which at 39.56° N is 2.6 km.
    page.goto(f"{server}/?at=113.22,39.56,16")
    expect(page.locator(".whereabouts")).to_have_text("山西 › 朔州 › 应县")
    expect(page.locator(".name", has_text="应县")).to_be_visible()
    expect(page.locator(".degrees", has_text="39.560°N")).to_be_visible()
    page.click(".signpost:has-text('示例危殿2.6 公里')")
    expect(page.locator(".spot[data-tone=danger]")).to_be_in_viewport()

    load(file_mapped, layer_file(tmp_path, "道路", (LINE, {"名称": AWKWARD[1]})))
    load(file_mapped, layer_file(tmp_path, "居民点", (shapely.Point(113.25, 39.6), {"名称": "示例村"})))
    page.goto(f"{server}/import")
    page.set_input_files("[type=file]", layer_file(tmp_path, "洪水", (NARROW, {"等级": "高"})))
    page.fill("[name=name]", AWKWARD[0])
    page.click("text=重新预览")
    expect(page.locator("h2", has_text=AWKWARD[0])).to_be_visible()
    page.click("text=确认导入")
    expect(page.locator("h1")).to_have_text("导入完成")
    page.goto(f"{server}/?at=113.19,39.56,11&colour=hazard&layers=zoning,faults,earthquakes,hazard:{AWKWARD[0]}")
    settled(page)
    expect(page.locator(".landmark")).to_have_text([AWKWARD[1], "示例村"])
    expect(page.locator("path.hazard")).to_have_count(1)
    expect(page.locator(".layers")).to_contain_text("尚未导入数据")
    before = page.url
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == 1
    assert page.url == before
    page.click("text=只看其中的文物点")
    expect(page.locator("#total")).to_have_text("共 1 处文物点")
    page.fill("#find", "示例半殿")
    page.press("#find", "Enter")
    expect(page.locator("#card")).to_contain_text("不在当前筛选条件之内")

    page.goto(f"{server}/settings/map")
    page.on("dialog", lambda dialog: dialog.accept())
    page.locator("#layers tr", has_text=AWKWARD[0]).locator("button").click()
    expect(page.locator("#layers tbody b")).to_have_text(["居民点", "道路"])
