"""The phone and its queue, in Chromium."""

import datetime as dt
from contextlib import contextmanager
from io import BytesIO

from PIL import Image
from playwright.sync_api import expect

from inventory.access import wardens
from inventory.model import schema
from inventory.model.contents import content
from tests.browsing import PLAIN_HOST, sign_in, watched
from tests.records import column, put_surveys, survey
from tests.webmap.maps.mapped import settled
from tests.webmap.phone.visits import WARDEN, photo, rows

_IS_KEPT = "caches.match('/phone/').then(Boolean)"
_OF_THE_NETWORK = ("ERR_INTERNET_DISCONNECTED", "ERR_FAILED", "status of 4")


@contextmanager
def phone(browser, **options):
    with watched(browser, width=360, height=740, has_touch=True, is_mobile=True, **options) as page:
        page.context.on("page", lambda tab: tab.on("pageerror", lambda error: page.faults.append(str(error))))
        yield page
        page.faults[:] = [fault for fault in page.faults if not any(words in fault for words in _OF_THE_NETWORK)]


def reopen(page, address):
    page.close()
    page = page.context.new_page()
    page.goto(address)
    return page


def tap(page, *labels):
    for words in labels:
        page.locator("a, button, label").filter(has_text=words).locator("visible=true").first.tap()


def take(page, selector, colour, size=(64, 48)):
    page.set_input_files(selector, {"name": "IMG.jpg", "mimeType": "image/jpeg", "buffer": photo(colour, size)})


def test_a_leaning_wall_goes_from_a_phone_with_no_signal_to_a_closed_danger(file_county, serve, browser, page):
    address = serve(file_county)
    here = {"permissions": ["geolocation"], "geolocation": {"longitude": 113.19, "latitude": 39.56, "accuracy": 12}}
    with phone(browser, **here) as tab:
        sign_in(tab, address, WARDEN)
        expect(tab.locator(".site b")).to_have_text(["虚构关帝庙", "虚构戏台"])
        assert tab.context.new_cdp_session(tab).send("Page.getAppManifest")["errors"] == []
        assert any(tab.wait_for_timeout(50) or tab.evaluate(_IS_KEPT) for _ in range(400))
        tab.context.set_offline(True)

        tab = reopen(tab, f"{address}/phone/?site=Y1")
        tap(tab, "发现问题", "墙柱歪了", "提交")
        expect(tab.locator("[data-problem]")).to_have_text("请先选一项：有多严重？")
        tap(tab, "很危险")
        take(tab, "[data-photo=danger-0-far]", "red", (3200, 2400))
        take(tab, "[data-photo=danger-0-near]", "blue")
        expect(tab.locator(".photo img:visible")).to_have_count(2)
        tab.fill("[name=danger-0-description]", "东墙向外歪了")
        tap(tab, "返回")
        expect(tab.locator("[data-site=Y1]")).to_contain_text("填了一半")

        tab = reopen(tab, f"{address}/phone/?site=Y1")
        expect(tab.locator(".photo img:visible")).to_have_count(2)
        tap(tab, "提交")
        expect(tab.locator("#waiting")).to_contain_text("1 条等待发送")
        expect(tab.locator("#waiting")).to_contain_text("已保存在本机")
        assert rows(file_county, schema.inspections) == []
        tab.context.set_offline(False)
        expect(tab.locator("#told")).to_have_text("已送到文物部门：虚构关帝庙")
        expect(tab.locator("[data-site=Y1]")).to_contain_text("1 个问题未了结")
        expect(tab.locator("#waiting")).to_be_empty()

        (visit,) = rows(file_county, schema.inspections)
        assert (visit.inspector, visit.date) == (WARDEN, dt.date.today())
        assert (visit.phone_lon, visit.phone_lat, visit.phone_accuracy_m) == (113.19, 39.56, 12)
        far, near = rows(file_county, schema.photos)
        assert far.taken_at == near.taken_at == "2024-05-12T14:28:04"
        with file_county.read() as db:
            assert Image.open(BytesIO(content(db, far.sha256))).size == (1200, 1600)

        sign_in(page, address, "chief")
        page.goto(address)
        settled(page)
        page.click(".spot[data-tone=danger]")
        expect(page.locator("#card")).to_contain_text("东墙向外歪了")
        expect(page.locator("#card")).to_contain_text("紧急")
        page.goto(f"{address}/dangers/Y1-H1")
        page.fill("#assigned [name=responsible]", "东乡人民政府")
        page.click("#assigned button")
        expect(page.locator(".heading")).to_contain_text("整改中")

        tap(tab, "虚构关帝庙", "修好了", "没有新问题", "提交")
        expect(tab.locator("#told")).to_contain_text("已送到")
        page.reload()
        page.fill("#checked [name=note]", "已支顶并重砌")
        page.click("#checked button")
        expect(page.locator(".heading")).to_contain_text("已销号")

        tab.click(".bar summary")
        tap(tab, "退出登录")
        tab.wait_for_url("**/sign-in")
        assert not tab.evaluate(_IS_KEPT)
    steps = [(each.step, each.person) for each in rows(file_county, schema.danger_steps)]
    assert steps == [("seen", WARDEN), ("assigned", "chief"), ("mended", WARDEN), ("checked", "chief")]


def test_on_plain_http_an_entry_outlasts_a_session_another_user_a_lost_answer_and_a_refusal(
    file_county, serve, browser
):
    address = serve(file_county).replace("127.0.0.1", PLAIN_HOST)
    with phone(browser) as tab:
        sign_in(tab, address, WARDEN)
        assert not tab.evaluate("isSecureContext")
        tab.context.clear_cookies()
        for site in ("虚构戏台", "虚构关帝庙"):
            tap(tab, site, "一切正常", "提交")
        expect(tab.locator("#waiting")).to_contain_text("2 条等待发送")
        expect(tab.locator("#waiting")).to_contain_text(f"用“{WARDEN}”重新登录")

        # The tab stays open, and tries again in the session of someone who may patrol the same site.
        other = tab.context.new_page()
        sign_in(other, address, "护庙乙")
        expect(other.locator("#waiting")).to_contain_text(f"还有“{WARDEN}”的记录未发送")
        other.close()
        with tab.expect_response("**/session"):
            tab.evaluate("dispatchEvent(new Event('online'))")
        tab = reopen(tab, "about:blank")
        assert rows(file_county, schema.inspections) == []

        def lose_the_answer(route):
            sent = route.request
            route.fetch(url=sent.url.replace(PLAIN_HOST, "127.0.0.1"), headers=sent.all_headers())
            route.abort()

        wardens.assign(file_county, WARDEN, remove=["Y2"])
        tab.context.clear_cookies()
        tab.route("**/phone/sites/Y1", lose_the_answer, times=1)
        sign_in(tab, address, WARDEN)
        expect(tab.locator("#waiting .tone-danger")).to_contain_text("虚构戏台")
        expect(tab.locator("#waiting .tone-caution")).to_contain_text("有网时")
        assert [each.site for each in rows(file_county, schema.inspections)] == ["Y1"]
        tap(tab, "现在发送")
        expect(tab.locator("#told")).to_contain_text("虚构关帝庙")

        wardens.assign(file_county, WARDEN, ["Y2"])
        tab.reload()
        tap(tab, "打开修改")
        expect(tab.locator("[value=well]")).to_be_checked()
        tap(tab, "提交")
        expect(tab.locator("#told")).to_contain_text("虚构戏台")
        expect(tab.locator("#waiting")).to_be_empty()
    visits = [(each.site, each.inspector, each.phone_lon) for each in rows(file_county, schema.inspections)]
    assert visits == [("Y1", WARDEN, None), ("Y2", WARDEN, None)]


def test_a_survey_waits_in_the_same_queue_and_comes_back_when_refused(file_county, serve, browser):
    put_surveys(file_county, survey(column(), site="Y1"))
    address = serve(file_county)
    with phone(browser) as tab:
        sign_in(tab, address, "chief")
        tab.goto(f"{address}/buildings/B/new-survey")
        tab.fill("[name=surveyor]", "勘查员甲")
        tab.fill("[name=date]", "2999-01-01")
        tab.tap("[data-member=Z1]")
        tab.fill(".in-hand [name$=bow_mm]", "30")
        with tab.expect_file_chooser() as asking:
            tap(tab, "添加照片")
        asking.value.set_files({"name": "柱.jpg", "mimeType": "image/jpeg", "buffer": photo("red")})
        expect(tab.get_by_role("button", name="✕")).to_be_visible()
        tab.tap(".in-hand .put-down")
        tab.context.set_offline(True)
        tap(tab, "保存并评定")
        expect(tab.locator("#waiting")).to_contain_text("已保存在本机")
        tab.close()
        tab.context.set_offline(False)

        tab = reopen(tab, f"{address}/account")
        expect(tab.locator("#waiting .tone-danger")).to_contain_text("2999-01-01")
        tap(tab, "打开修改")
        expect(tab.locator("[name=date]")).to_have_attribute("aria-invalid", "true")
        tab.fill("[name=date]", "2025-01-01")
        tab.context.set_offline(True)
        tap(tab, "保存并评定")
        expect(tab.locator("#waiting")).to_contain_text("已保存在本机")
        expect(tab.locator("#waiting .tone-danger")).to_have_count(0)
        tab.context.set_offline(False)
        tab.wait_for_url("**/buildings/B")
        assert tab.evaluate("Object.keys(localStorage).filter((key) => key.includes('survey'))") == []
    _, sent = rows(file_county, schema.surveys)
    assert (sent.date, sent.body["surveyor"]) == (dt.date(2025, 1, 1), "勘查员甲")
    assert [(each.member, each.defect) for each in rows(file_county, schema.attachments)] == [("Z1", "bow_mm")]
