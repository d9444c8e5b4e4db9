import datetime as dt
import io

import docx

from inventory.access import accounts
from inventory.access.accounts import Right
from inventory.edits.undo import undo
from tests.browsing import PASSWORD
from tests.records import building_rows, column, put_surveys, survey

YEAR = dt.date.today().year


def words_of(answer):
    return "".join(docx.Document(io.BytesIO(answer.data)).element.body.xpath(".//w:t/text()"))


def test_a_report_is_issued_once_checked_and_is_kept_as_it_was(two_sites, editor_of):
    chief, address = editor_of(two_sites, "admin"), "/buildings/B/surveys/2025-05-12"
    assert editor_of(two_sites, "admin", "140622").post("/sign-off", required="yes").status_code == 403
    chief.save("/sign-off", required="yes")
    put_surveys(two_sites, survey(column("Z1"), date="2025-05-12"))
    far = editor_of(two_sites, "surveyor", "510181")
    assert ("甲寺" in chief.text("/sign-off"), "甲寺" in far.text("/sign-off")) == (True, False)
    assert "不得签发" in chief.text("/buildings/B/report.html")
    assert "尚未通过审核" in chief.post("/buildings/B/reports").json["description"]
    form = chief.opened(address)
    assert chief.post(f"{address}/sign", form, step="sent_back").json["problems"][0]["field"] == "reason"
    assert chief.post(f"{address}/sign", form, step="waived").status_code == 400
    chief.post(f"{address}/sign", form, step="checked", reason="<b>同意</b>")
    assert "<b>同意" not in chief.client.get(address).text
    assert "同意" in chief.text("/history/5")

    chief.post("/buildings/B/reports")
    first = chief.client.get("/buildings/B/reports/1")
    assert f"报告编号{YEAR}-0001" in words_of(first)
    assert "审核人adminNone" in words_of(first)
    assert "现行有效" in chief.text("/buildings/B")
    assert far.client.get("/buildings/FARB/reports/1").status_code == 404
    put_surveys(two_sites, survey(column("Z2", "c"), date="2025-06-01"))
    assert "已被取代" in chief.text("/buildings/B")
    assert chief.client.get("/buildings/B/reports/1").data == first.data
    undo(two_sites, None, "tester")
    assert "已被取代" not in chief.text("/buildings/B")
    assert chief.post("/buildings/B/reports", number=f"{YEAR}-0001").status_code == 422
    undo(two_sites, None, "tester")
    chief.post("/buildings/B/reports")
    assert f"{YEAR}-0002" in chief.text("/buildings/B")


def test_a_draft_follows_its_author_and_counts_only_once_submitted(file_sites, serve, browser):
    for name, role in (("chief", Right.ADMIN), ("engineer", Right.SURVEYOR)):
        accounts.add(file_sites, name, PASSWORD, role, None)
    root, before = serve(file_sites), building_rows(file_sites)["B"]

    def opened(name, path):
        page = browser.new_context(locale="zh-CN").new_page()
        page.goto(f"{root}/sign-in?next={path}")
        page.fill("[name=name]", name)
        page.fill("[name=password]", PASSWORD)
        with page.expect_navigation():
            page.press("[name=password]", "Enter")
        return page

    chief = opened("chief", "/sign-off")
    with chief.expect_navigation():
        chief.get_by_role("button", name="要求审核").click()
    phone = opened("engineer", "/buildings/B/new-survey")
    phone.locator("[data-member='Z2']").click()
    phone.locator("[name$='.bow_mm']").fill("95")
    phone.locator(".put-down:visible").click()
    phone.get_by_role("button", name="存草稿").click()
    phone.get_by_text("草稿已保存").wait_for()
    assert building_rows(file_sites)["B"] == before
    desk = opened("engineer", "/sign-off")
    desk.locator("#drafts a").click()
    desk.locator("[data-member='Z2']").click()
    assert desk.locator("[name$='.bow_mm']").input_value() == "95"
    desk.locator(".put-down:visible").click()
    desk.get_by_role("button", name="提交审核").click()
    assert "待审核" in desk.locator("#unchecked").inner_text()
    assert "勘查草稿" not in desk.inner_text("main")
    assert (before["grade"], building_rows(file_sites)["B"]["grade"]) == ("c", "d")
    chief.reload()
    chief.locator("#waiting a").click()
    chief.fill("[name=reason]", "请附照片")
    chief.get_by_role("button", name="退回").click()
    assert "请附照片" in chief.locator("#unchecked").inner_text()
    for page in (chief, phone, desk):
        page.context.close()
