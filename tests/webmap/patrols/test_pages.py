import html
import re
from io import BytesIO

from openpyxl import load_workbook
from playwright.sync_api import expect

from inventory.access import accounts
from inventory.access.accounts import Right
from tests.browsing import PASSWORD, watched
from tests.patrols import ledger, photo, risk
from tests.records import site_rows

JSON = {"Accept": "application/json"}


def test_a_danger_is_entered_at_a_desk_assigned_mended_and_checked(file_sample, serve, page):
    def picture(colour):
        return {"name": f"{colour}.jpg", "mimeType": "image/jpeg", "buffer": photo(colour).data}

    def take(step, **typed):
        for name, words in typed.items():
            page.fill(f"#{step} [name={name}]", words)
        page.click(f"#{step} button")

    page.goto(f"{serve(file_sample)}/sites/SC12/new-patrol")
    page.get_by_text("添加隐患").click()
    page.fill("[name=danger-0-description]", "<b>墓道塌陷</b>")
    page.select_option("[name=danger-0-severity]", "urgent")
    page.set_input_files("[name=danger-0-photos]", picture("red"))
    page.click(".save-bar button")
    page.locator("#patrols").get_by_text("<b>墓道塌陷</b>").first.click()
    assert risk(file_sample, "SC12") == ("urgent", "inspection")

    take("assigned", responsible="镇政府")
    expect(page.locator("#mended")).to_have_attribute("open", "")
    page.set_input_files("#mended [name=photos]", picture("blue"))
    take("mended", note="已回填")
    expect(page.locator("#checked")).to_have_attribute("open", "")
    take("checked", note="回填密实")
    expect(page.locator(".stages .reached")).to_have_count(4)
    expect(page.locator(".before-after img")).to_have_count(2)
    assert ledger(file_sample)["SC12-H1"]["reason"] == "回填密实"
    assert risk(file_sample, "SC12") == ("unknown", None)


def test_a_rainstorm_over_three_counties_goes_from_event_to_report_on_a_phone(file_sample, serve, browser):
    with watched(browser, width=390) as page:
        page.goto(f"{serve(file_sample)}/events/new?region=110000")
        page.fill("[name=name]", "七月暴雨")
        for county in ("门头沟区", "房山区", "怀柔区"):
            page.get_by_label(county).check()
        page.click(".save-bar button")
        page.locator("#list tr", has_text="松崖塔").get_by_text("登记排查").click()
        page.get_by_label("严重破坏").check()
        page.click(".save-bar button")
        with page.expect_download() as download:
            page.get_by_text("导出受灾统计表").click()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        *lines, total = load_workbook(BytesIO(download.value.path().read_bytes())).active.values
    sites = sum(len(site_rows(file_sample, region=code)) for code in ("110109", "110111", "110116"))
    assert total == ("合计", None, sites, 1, sites - 1, 1, 0, 0, 0, 1, 0)
    assert ("北京市 房山区", "县级文物保护单位", 1, 1, 0, 1, 0, 0, 0, 1, 0) in lines
    assert risk(file_sample, "BJ08") == ("urgent", "inspection")


def test_each_figure_of_the_dashboard_is_the_length_of_the_list_that_it_opens(file_sample, client_of):
    client = client_of(file_sample)
    page = client.get("/monitor?as_of=2026-12-16").text.partition("已勘查的建筑</h2>")[0]
    links = re.findall(r'<a [^>]*href="(/(?:dangers|patrols|events|monitor/risen)\?[^"]*)"[^>]*>(.*?)</a>', page, re.S)
    figures = {
        html.unescape(address): re.findall(r"\d+", re.sub("<.*?>", "", words))
        for address, words in links
        if "%" not in words
    }
    figures = {address: int(found[0]) for address, found in figures.items() if found}
    assert sum(map(bool, figures.values())) > 20
    for address, figure in figures.items():
        assert int(re.search(r"共 (\d+) 条", client.get(address).text)[1]) == figure, address


def test_a_countys_event_is_its_own_and_in_its_history(sample, client_of):
    def signed_in(name, region):
        accounts.add(sample, name, PASSWORD, Right.ADMIN, region)
        client = client_of(sample)
        client.post("/sign-in", data={"name": name, "password": PASSWORD})
        return client

    ours, theirs = signed_in("ours", "510181"), signed_in("theirs", "110109")
    form = {"name": "山洪", "kind": "flood", "date": "2026-08-01", "regions": "都江堰", "submission": "once"}
    refused = theirs.post("/events/new", data=form, headers=JSON)
    assert [each["field"] for each in refused.json["problems"]] == ["regions"]
    (address,) = {ours.post("/events/new", data=form, headers=JSON).json["go"] for _ in range(2)}
    assert (ours.get(address).status_code, theirs.get(address).status_code) == (200, 404)

    seen = re.search(r'name="seen" value="(\d+)"', ours.get(f"{address}/edit").text)[1]
    edits = (form | {"name": name, "seen": seen} for name in ("八月山洪", "旧页面上的名称"))
    assert [ours.post(f"{address}/edit", data=edit, headers=JSON).status_code for edit in edits] == [200, 409]
    renamed = ours.get(f"/history/{int(seen) + 1}").text
    assert re.search(r"山洪</span> → <b>八月山洪", renamed)
    assert theirs.get(f"/history/{seen}").status_code == 404
    assert [ours.post(f"/history/{number}/undo").status_code for number in (int(seen) + 1, seen)] == [200, 200]
    assert ours.get(address).status_code == 404
