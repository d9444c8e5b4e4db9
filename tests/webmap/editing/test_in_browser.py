import json

from playwright.sync_api import expect

from inventory.access import accounts
from inventory.access.accounts import Right
from tests.browsing import PASSWORD, sign_in
from tests.records import building_rows, column, put_surveys, site_rows, survey

NAME = "${7*7}</script><b>{{7*7}}"


def forgive(page, status):
    """Chromium logs every refusal as an error."""
    page.faults[:] = [fault for fault in page.faults if f"status of {status}" not in fault]


def test_a_site_is_placed_on_the_map_and_a_second_editor_keeps_what_they_typed(file_store, serve, page, editor_of):
    page.goto(serve(file_store))
    page.get_by_role("link", name="手工新增").click()
    page.get_by_label("名称").first.fill(NAME)
    page.get_by_label("经度").fill("113°11′, 39°33′")
    page.get_by_label("经度").blur()
    expect(page.locator("[data-where]")).to_contain_text("应县")
    page.locator("#picker").click(position={"x": 290, "y": 170})
    page.get_by_role("button", name="添加一项").click()
    page.get_by_label("列名").fill("管理单位")
    page.get_by_label("内容").fill("文管所")
    page.get_by_role("button", name="保存").click()
    expect(page.locator("[data-field=code] .problem")).to_have_text("此项必填")
    page.locator("[name=code]").fill("晋/一")
    page.get_by_role("button", name="保存").click()
    expect(page.locator("h1")).to_have_text(NAME)
    row = site_rows(file_store)["晋/一"]
    assert (row["region"], row["extra"]) == ("140622", {"管理单位": "文管所"})
    assert 0 < abs(row["lon"] - (113 + 11 / 60)) < 0.1

    page.get_by_role("link", name="编辑").click()
    page.get_by_label("年代").fill("辽")
    editor_of(file_store).save("/sites/晋~2F一/edit", address=NAME)
    page.get_by_role("button", name="保存").click()
    expect(page.locator(".answer tbody")).to_contain_text(NAME)
    expect(page.get_by_label("年代")).to_have_value("辽")
    page.get_by_role("button", name="保存").click()
    expect(page.locator("aside .facts").first).to_contain_text(["辽"])
    assert site_rows(file_store)["晋/一"]["address"] == NAME
    forgive(page, 422)
    forgive(page, 409)


def test_a_survey_of_many_members_is_entered_on_a_phone_that_loses_the_page(file_sites, serve, page):
    put_surveys(file_sites, survey(*(column(f"柱{n}") for n in range(100)), column(NAME), date="2025-01-01"))
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{serve(file_sites)}/buildings/B")
    page.get_by_role("link", name="录入勘查").click()
    page.get_by_label("查找构件").fill("7*7")
    assert page.locator("form input").count() < 30
    entry = page.locator(".entry:visible")
    entry.locator("> summary").click()
    expect(entry.locator("[data-field$='.length_mm'] .last")).to_have_text("上次：4500 mm")
    entry.locator("[name$='.surface_decay_ratio']").fill("三成")
    entry.locator("[name$='.insect_damage'][value=true]").check()
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.reload()
    expect(page.locator("p[data-draft]")).to_be_visible()
    page.get_by_role("button", name="添加构件").click()
    page.keyboard.type("新柱")
    page.get_by_role("button", name="保存并评定").click()
    page.locator(".answer li button", has_text=NAME).click()
    expect(page.locator(":focus")).to_have_value("三成")
    page.locator(":focus").fill("30%")
    page.get_by_role("button", name="保存并评定").click()
    expect(page.get_by_role("status").first).to_contain_text("重新评定")
    row = building_rows(file_sites)["B"]
    assert (row["members"], row["members_c"] + row["members_d"]) == (104, 2)
    assert page.evaluate("localStorage.length") == 0
    forgive(page, 422)


def test_a_form_outlives_its_session(file_sites, serve, page):
    accounts.add(file_sites, "勘查员", PASSWORD, Right.ADMIN, None)
    address = serve(file_sites)
    sign_in(page, address, "勘查员")
    page.goto(f"{address}/buildings/B/new-repair")
    page.get_by_label("修缮内容").fill("墩接")
    page.get_by_label("Z1").check()
    page.context.clear_cookies()
    page.get_by_role("button", name="保存").click()
    expect(page.locator(".answer")).to_contain_text("重新登录")
    sign_in(page.context.new_page(), address, "勘查员")
    page.get_by_role("button", name="保存").click()
    expect(page.locator("#timeline")).to_contain_text("墩接 · Z1")


def test_an_uploaded_survey_changes_the_building_until_it_is_undone(file_sites, serve, page):
    address = serve(file_sites)
    document = json.dumps(survey(column("Z2", "d"), date="2025-01-01").as_json()).encode()
    page.goto(f"{address}/sites/S")
    page.locator(".bar").get_by_role("link", name="文物点").click()
    page.get_by_role("link", name="导入").click()
    page.set_input_files("[name=files]", {"name": "勘查.json", "mimeType": "application/json", "buffer": document})
    expect(page.locator("main")).to_contain_text("勘查.json：勘查记录", timeout=30_000)
    assert building_rows(file_sites)["B"]["grade"] == "c"
    page.get_by_role("button", name="确认导入").click()
    expect(page.locator("h1")).to_have_text("导入完成", timeout=30_000)
    page.goto(f"{address}/buildings/B")
    expect(page.locator(".tile").nth(1)).to_contain_text("d 级")

    page.get_by_text("更多").click()
    page.get_by_role("link", name="变更历史").click()
    page.get_by_role("link", name="新增勘查记录 1", exact=True).click()
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="撤销").click()
    expect(page.get_by_role("status").first).to_contain_text("已撤销")
    assert building_rows(file_sites)["B"]["grade"] == "c"
