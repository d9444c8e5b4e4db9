"""The risk map in Chromium."""

import re
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browsing import watched
from tests.webmap.maps.mapped import AWKWARD, SITES, settled

YINGXIAN = "at=113.19,39.56,10"


def address(page):
    return {name: values[0] for name, values in parse_qs(urlsplit(page.url).query).items()}


def click_from_middle(page, right, down):
    box = page.locator("#map").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2 + right, box["y"] + box["height"] / 2 + down)


def test_from_the_country_to_the_most_urgent_building(file_mapped, serve, page):
    page.goto(serve(file_mapped))
    settled(page)
    expect(page.locator("#total")).to_have_text(f"共 {SITES:,} 处文物点")
    assert sorted(page.locator(".cell").all_inner_texts()) == ["1200", "3", "3"]
    red = page.locator(".cell[data-tone=danger]")
    expect(red).to_have_css("background-color", "rgb(198, 40, 40)")
    expect(red).to_have_attribute("aria-label", "3 处文物点; 紧急 1; 中 1; 未评定 1")
    page.click("text=其中 1 处无坐标")
    expect(page.locator("#card")).to_contain_text("示例无坐标")
    page.keyboard.press("Escape")
    red.click()
    page.click(".spot[data-tone=danger]")
    expect(page.locator("#card")).to_contain_text("主要构件 Z1 为 d 级")
    page.click("#card a >> text=RED-1")
    expect(page.locator("#small-map path.protection_zone")).to_be_visible()
    expect(page.locator("#small-map path.outline")).to_have_css("fill", "none")
    page.click("text=在风险地图中查看")
    expect(page.locator("#card h2")).to_have_text("示例危殿")
    expect(page.locator("#zone-key")).to_be_visible()


def test_sites_at_one_position_are_all_reached_and_show_as_typed(file_mapped, serve, page):
    page.goto(f"{serve(file_mapped)}/?region=110101")
    page.locator(".cell").press("Enter")
    for name in AWKWARD:
        page.locator("#card li button", has_text=name).click()
        expect(page.locator("#card h2")).to_have_text(name)
        page.click("text=返回列表")
    page.fill("#find", "</script>")
    expect(page.locator("[role=option]")).to_contain_text(AWKWARD[1])
    page.fill("#find", "7*7")
    expect(page.locator("[role=option]")).to_have_count(3)
    page.press("#find", "ArrowDown")
    page.press("#find", "Enter")
    expect(page.locator("#card h2")).to_have_text(AWKWARD[2])
    page.click("text=查看详情")
    page.hover("#small-map .spot")
    expect(page.locator(".leaflet-tooltip")).to_have_text(f"{AWKWARD[2]} · 未评定")


def test_the_address_holds_the_view_through_a_filter_and_the_language_switch(file_mapped, serve, page):
    page.goto(f"{serve(file_mapped)}/?at=116.41,39.93,8")
    page.select_option("#colour", "hazard")
    page.check("[value=zoning]")
    expect(page.locator(".cell[data-tone=zoned]")).to_be_visible()
    page.click(".leaflet-control-zoom-in")
    page.wait_for_url(re.compile(r"at=[\d.,]+,9(&|$)"))
    page.click(".fold > summary")
    page.click("summary:has-text('保护级别')")
    page.check("[name=level][value=national]")
    page.click(".filters button")
    expect(page.locator("#total")).to_have_text("共 6 处文物点")
    page.click("[data-language]")
    expect(page.locator("#legend")).to_contain_text("Zoning: 0.20–0.30 g5")
    expect(page.locator("path.zone").first).to_be_attached()
    expect(page.locator(".cell")).to_have_text("3")
    found = address(page)
    assert [round(float(each), 2) for each in found.pop("at").split(",")] == [116.41, 39.93, 9]
    assert found == {"level": "national", "colour": "hazard", "layers": "zoning"}


def test_shaded_regions_lead_down_to_a_county(file_mapped, serve, page):
    page.goto(f"{serve(file_mapped)}/?show=surveyed")
    for name, figure in (("山西", "50% (2/4)"), ("朔州", "67% (2/3)"), ("应县", "67% (2/3)")):
        page.locator(".figure", has_text=name + figure).click()
    expect(page.locator("h1")).to_have_text("应县文物风险地图")
    expect(page.locator(".spot")).to_have_count(3)
    page.click(".trail >> text=全国")
    expect(page.locator(".figure", has_text="四川")).to_have_text("四川<1% (1/1,200)")
    page.select_option("#show", "share")
    expect(page.locator(".figure", has_text="山西")).to_have_text("山西25% (1/4)")
    page.select_option("#colour", "tier")
    # Of Sichuan's 1,200 sites one is known, and it is to be repaired.
    expect(page.locator(".figure", has_text="四川")).to_have_text("四川100% (1/1)")


def test_a_drawn_circle_or_area_leads_to_its_lists(file_mapped, serve, page):
    # At zoom 10 a pixel is 118 m here. PART is 80 pixels east of RED, and GREY 104 south.
    server = serve(file_mapped)
    page.goto(f"{server}/?{YINGXIAN}")
    page.click("[aria-label=画圆]")
    click_from_middle(page, 0, 0)
    click_from_middle(page, 0, -92)
    expect(page.locator("#total")).to_have_text("共 2 处文物点")
    expect(page.locator("path.area")).to_be_visible()
    page.click(".sheet >> text=优先顺序")
    expect(page.locator("tbody tr")).to_contain_text(["示例危殿", "示例半殿"])
    page.goto(f"{server}/?{YINGXIAN}")
    page.click("[aria-label=圈定范围]")
    for corner in ((-50, 50), (50, 50), (0, 200), (-50, 50)):
        click_from_middle(page, *corner)
    expect(page.locator("#total")).to_have_text("共 1 处文物点")
    page.click(".sheet >> text=优先勘查")
    expect(page.locator("tbody tr")).to_contain_text(["示例荒寺"])


def test_it_prints_on_one_sheet_fits_a_phone_and_says_when_it_is_incomplete(file_mapped, serve, browser):
    with watched(browser, width=390, height=800) as page:
        page.goto(f"{serve(file_mapped)}/?{YINGXIAN}&tier=1")
        settled(page)
        assert page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [
            390,
            800,
        ]
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == 1
        page.emulate_media(media="print")
        for part in (
            "h1",
            "header >> text=优先等级：立即处置",
            "#legend h2",
            ".leaflet-control-scale",
            ".imprint",
            ".spot",
        ):
            expect(page.locator(part)).to_be_visible()
        page.emulate_media(media="screen")
        page.context.set_offline(True)
        page.click(".leaflet-control-zoom-out")
        expect(page.locator(".failure")).to_have_text("地图未能完整显示。服务器没有响应。")
        expect(page.locator(".map[aria-busy=false]")).to_be_visible()
        page.context.set_offline(False)
        page.click(".leaflet-control-zoom-out")
        settled(page)
        page.faults[:] = [fault for fault in page.faults if "ERR_INTERNET_DISCONNECTED" not in fault]
