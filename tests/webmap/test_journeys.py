"""A county office's work from end to end, in Chromium and in Chinese."""

import json

import docx
import openpyxl
import pytest
from playwright.sync_api import expect

from inventory.access import accounts
from inventory.access.accounts import Right
from tests.browsing import PASSWORD, sign_in
from tests.records import column, put_sites, put_surveys, survey
from tests.webmap.maps.mapped import settled

NAMES = ("${7*7}", "</script><b>", "{{7*7}}")


@pytest.fixture
def county(sample, serve, page):
    """The address of a server, with 都江堰市's surveyor signed in."""
    accounts.add(sample, "chief", PASSWORD, Right.ADMIN)
    accounts.add(sample, "都江堰", PASSWORD, Right.SURVEYOR, "510181")
    sign_in(page, address := serve(sample), "都江堰")
    return address


def downloaded(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    return download.value


def go(page, section):
    page.get_by_role("navigation", name="栏目").get_by_role("link", name=section).click()


def test_find_the_most_urgent_building_in_a_county_and_download_its_report(file_sample, serve, page):
    page.goto(serve(file_sample))
    go(page, "优先顺序")
    expect(page.locator("tbody tr").first).to_contain_text("映溪村文昌宫")
    for rank, name in (("省级", "四川省"), ("地级", "成都市"), ("县级", "都江堰市")):
        with page.expect_navigation():
            page.get_by_label(f"{rank}行政区").select_option(label=name)
    assert page.url.endswith("/priorities?region=510181")
    first = page.locator("tbody tr").first
    expect(first).to_contain_text("抢险排险")
    page.get_by_role("link", name="已勘查的建筑").click()
    expect(first).to_contain_text("立即处置")
    expect(first).to_contain_text("震后破坏等级为 C 级")

    with downloaded(page, "导出 Excel").path().open("rb") as file:
        cells = [cell for row in openpyxl.load_workbook(file).active.iter_rows(values_only=True) for cell in row]
    assert "岷源川主庙（虚构）" in cells
    assert "栖霭寺（虚构）" not in cells

    first.get_by_role("link", name="正殿").click()
    report = downloaded(page, "下载鉴定报告")
    assert report.suggested_filename.endswith(".docx")
    words = docx.Document(str(report.path())).element.xml
    assert all(each in words for each in ("岷源川主庙（虚构）", "立即处置", "LY/T 3141"))


def test_upload_a_survey_and_see_the_map_and_the_dashboard_change(county, page):
    def seen():
        page.goto(f"{county}/?code=SC06")
        settled(page)
        tone = page.locator(".spot").get_attribute("data-tone")
        go(page, "监测")
        return tone, "蒲溪安霭桥" in page.locator("#worse").inner_text()

    assert seen() == ("sound", False)
    pier = {"构件编号": "新1", "构件类型": "石质构件", "构件类别": "主要构件", "crack": "stress"}
    values = {"site": {"code": "SC06"}, "building": {"code": "SC06-01"}, "date": "2026-12-01", "members": [pier]}
    go(page, "文物点")
    page.get_by_role("link", name="导入").click()
    file = {"name": "石桥复查.json", "mimeType": "application/json", "buffer": json.dumps(values).encode()}
    page.set_input_files("[name=files]", file)
    page.get_by_role("button", name="确认导入").click()
    expect(page.locator("h1")).to_have_text("导入完成", timeout=30_000)
    assert seen() == ("danger", True)


def test_fail_to_reach_another_countys_site(county, page):
    go(page, "文物点")
    page.get_by_role("searchbox", name="搜索", exact=True).fill("文昌")
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_contain_text("没有符合条件的文物点")
    for path in ("/priorities?region=513221", "/summary?region=510000", "/monitor", "/quakes/EQ20261102-1"):
        page.goto(county + path)
        expect(page.locator("main")).not_to_contain_text("映溪村")
    page.goto(f"{county}/?at=103.55,31.03,11")
    settled(page)
    expect(page.locator("[aria-label*=岷源川主庙]")).to_be_visible()
    expect(page.locator("[aria-label*=映溪村]")).to_have_count(0)
    assert page.faults == []
    for path in ("/sites/SC03", "/buildings/SC03-01", "/buildings/SC03-01/report.docx", "/sites/SC03/edit"):
        assert page.goto(county + path).status == 404
        expect(page.locator("h1")).to_have_text("未找到")
    assert page.goto(f"{county}/api/collections/sites/items/SC03").status == 404
    page.faults.clear()


def test_names_that_look_like_code_show_as_typed(file_store, serve, page):
    for n, name in enumerate(NAMES):
        put_sites(file_store, {"code": f"S{n}", "name": name, "lon": 113.19 + n / 50, "lat": 39.56, "region": "140622"})
        put_surveys(file_store, survey(column(name, "d"), site=f"S{n}", building=name))
    address = serve(file_store)
    for path in ("/priorities", "/sites", "/monitor/unrepaired"):
        page.goto(address + path)
        assert all(name in page.locator("main").inner_text() for name in NAMES)
    for name in NAMES:
        page.goto(address)
        page.fill("#find", name)
        page.get_by_role("option").filter(has_text=name).first.click()
        expect(page.locator("#card h2")).to_have_text(name)
        page.locator("#card").get_by_role("link", name=name).last.click()
        expect(page.locator("h1")).to_have_text(name)
        assert page.title().startswith(name)
