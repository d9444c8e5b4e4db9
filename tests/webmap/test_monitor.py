import io
import re

import openpyxl
import pytest
from lxml import html

from inventory.access import accounts
from inventory.access.accounts import Right
from inventory.monitoring.terms import Watch
from tests.browsing import PASSWORD
from tests.records import YINGXIAN, column, put_sites, put_surveys, survey

LISTS = [f"/monitor/{name}" for name in (*Watch, "years")]
AWKWARD = "</text></svg><b>{{7*7}}{0}"


def text_of(response):
    assert response.status_code == 200
    if response.mimetype == "text/html":
        return html.fromstring(response.text).text_content()
    return " ".join(str(row) for sheet in openpyxl.load_workbook(io.BytesIO(response.data)) for row in sheet.values)


def test_a_county_sees_its_own_buildings_and_may_not_set_the_intervals(sample, client_of):
    accounts.add(sample, "chief", PASSWORD, Right.ADMIN)
    accounts.add(sample, "county", PASSWORD, Right.ADMIN, "140622")
    client = client_of(sample)
    client.post("/sign-in", data={"name": "county", "password": PASSWORD})
    seen = "".join(
        text_of(client.get(f"{path}?since=2000-01-01")) for path in ("/monitor", "/monitor/all.xlsx", *LISTS)
    )
    assert "水神殿" in seen
    assert not any(name in seen for name in ("大雄宝殿", "黄帝殿", "戏台"))
    assert "大雄宝殿" not in text_of(client.get("/monitor?region=11"))
    assert {client.get(f"/buildings/BJ01-01/{path}").status_code for path in ("readings", "report.docx")} == {404}
    assert client.post("/settings/intervals", data={"reset": ""}).status_code == 403


def test_a_long_list_is_paged_and_exported_whole(file_store, client_of):
    client = client_of(file_store)
    assert all(text_of(client.get(path)) for path in ("/monitor", "/monitor/years", "/monitor?as_of=0001-01-01"))
    put_sites(file_store, {"code": "S", "name": AWKWARD, **YINGXIAN})
    put_surveys(file_store, *(survey(column(AWKWARD, "d"), building=f"B{n:02d}") for n in range(53)))
    pages = [re.findall(r"B\d\d", text_of(client.get(f"/monitor/unrepaired?page={n}"))) for n in (1, 2)]
    assert [len(page) for page in pages] == [50, 3]
    assert client.get("/monitor/unrepaired?page=3").location == "/monitor/unrepaired?page=2"
    assert re.findall(r"B\d\d", text_of(client.get("/monitor/unrepaired.xlsx"))) == pages[0] + pages[1]
    assert f"构件 {AWKWARD}" in text_of(client.get("/monitor"))
    assert f"{AWKWARD} · 侧向弯曲矢高" in text_of(
        client.get("/buildings/B00/readings", query_string={"member": AWKWARD})
    )


def test_a_chart_puts_its_points_and_its_trend_against_the_limit(file_store, client_of):
    put_surveys(file_store, *(survey(column(bow_mm=8 + 2 * n), date=f"202{n}-01-01") for n in (1, 2, 3)))
    (chart,) = html.fromstring(client_of(file_store).get("/buildings/B/readings").text).xpath("//svg[@class='chart']")
    (x0, y0), (x1, y1), _ = ((float(each.get("cx")), float(each.get("cy"))) for each in chart.find_class("point"))
    (crossing,) = chart.xpath("circle[@class='crossing']")
    # From 10 mm to the limit of 18 is four of the steps from 10 to 12.
    assert float(chart.xpath("line[@class='limit']/@y1")[0]) == pytest.approx(y0 + 4 * (y1 - y0), abs=0.5)
    assert float(crossing.get("cx")) == pytest.approx(x0 + 4 * (x1 - x0), abs=0.5)
    assert "2024-12" in chart.text_content()


def test_from_the_dashboard_to_a_chart_a_year_and_the_intervals(file_sample, serve, page):
    address = serve(file_sample)
    page.goto(f"{address}/monitor")
    page.locator(".notice").get_by_role("link", name="水神殿").click()
    assert "已超限" in page.locator(".series", has_text="逐月沉降量").inner_text()

    page.goto(f"{address}/monitor")
    page.locator(".filters summary", has_text="至").click()
    page.fill("#since", "2023-01-01")
    page.fill("#as_of", "2024-12-31")
    page.get_by_role("button", name="筛选").click()
    page.locator(".tile", has_text="状况好转").click()
    assert "优先等级：立即处置 → 日常保养" in page.inner_text("tbody")

    page.get_by_role("link", name="逐年进出").click()
    page.locator(".flows figure").first.locator("svg a", has_text="2023").click()
    assert "修缮后未复查" in page.inner_text("tbody")

    page.locator(".heading").get_by_role("link", name="勘查周期").click()
    assert "本系统规则" in page.inner_text("main")
    page.fill("#tier_1", "240")
    page.get_by_role("button", name="保存").click()
    assert "主管部门设定的勘查周期：立即处置 240 个月" in page.inner_text("main")
    assert "乔岭村戏台" not in page.inner_text("tbody")


def test_a_years_bar_leads_to_the_buildings_that_it_counts(file_store, client_of):
    client = client_of(file_store)
    history = [("B1", "d", "2022-03-01"), ("B2", "d", "2022-09-01"), ("B1", "b", "2023-03-01")]
    put_surveys(file_store, *(survey(column(grade=grade), building=code, date=day) for code, grade, day in history))
    for query, due in {"": ["B2", "B1"], "tier=1": ["B2"], "as_of=2022-06-30": ["B1"]}.items():
        bar = html.fromstring(client.get(f"/monitor/years?{query}").text).xpath("//figure//svg/a")[0]
        assert f" {len(due)}, " in bar.text_content()
        assert re.findall(r"B\d", text_of(client.get(bar.get("href")))) == due


def test_reversed_dates_are_told_beside_the_form(file_store, client_of):
    page = client_of(file_store).get("/monitor?since=2025-01-01&as_of=2024-01-01")
    assert page.status_code == 200
    assert "起始日期 2025-01-01 晚于截止日期 2024-01-01" in text_of(page)
