from playwright.sync_api import expect

from inventory.edits.undo import undo
from tests.records import YINGXIAN, put_sites, site_rows

NAME = "<b>${7*7}云峰寺"


def test_a_reviewer_goes_from_pair_to_pair(file_store, serve, page):
    near = {**YINGXIAN, "lon": YINGXIAN["lon"] + 0.001}
    put_sites(
        file_store,
        {"code": "A", "name": NAME, "level": "county", **YINGXIAN},
        {"code": "C", "name": "河口桥", "region": "140622"},
    )
    put_sites(
        file_store,
        {"code": "B", "name": NAME, "level": "provincial", **near},
        {"code": "D", "name": "河口橋", "region": "140622"},
    )
    page.goto(f"{serve(file_store)}/sites")
    page.get_by_role("link", name="疑似重复").click()
    page.get_by_role("link", name="逐对核对").click()
    expect(page.locator("#pair-map .numbered")).to_have_text(["1", "2"])
    page.get_by_label("省级文物保护单位").check()
    page.get_by_role("button", name="是同一处，合并").click()
    expect(page.locator(".compared")).to_contain_text("河口橋")
    page.get_by_role("button", name="不是同一处").click()
    expect(page.locator(".empty")).to_have_text("没有疑似重复的文物点。")
    assert {code: row["level"] for code, row in site_rows(file_store).items() if row["name"] == NAME} == {
        "A": "provincial"
    }
    assert list(site_rows(file_store)) == ["A", "C", "D"]


def test_a_county_merges_and_recodes_its_own_sites_only(file_sites, editor_of):
    put_sites(file_sites, {"code": "T", "name": "甲寺", "period": "明", **YINGXIAN})
    admin, surveyor = editor_of(file_sites, "admin", "140622"), editor_of(file_sites, "surveyor", "140622")
    assert "远方祠" not in admin.text("/sites/S/compare?other=FAR")
    assert [admin.post(f"/sites/S/{act}", other="FAR").status_code for act in ("merge", "not-same")] == [404, 404]
    form = admin.opened("/sites/S/compare?other=T") | {"other": "T", "keep": "1"}
    assert surveyor.post("/sites/S/merge", form).status_code == 403
    assert admin.post("/sites/S/merge", form, seen="0 0").status_code == 409
    assert admin.post("/sites/S/merge", form).json == {"go": "/sites/T"}
    assert "S 甲寺" in admin.text("/sites/S")
    undo(file_sites, None, "tester", within="140622")
    assert "其他编号和名称" in admin.text("/history/5")
    assert list(admin.problems("/sites/S/code", code="FAR")) == ["code"]
    assert admin.save("/sites/S/code", code="Ｎ/1") == "/sites/N~2F1"
    assert admin.save("/buildings/B/code", code="B2") == "/buildings/B2"


def test_a_doubt_is_shown_from_the_import_on_and_holds_no_site_fast(file_store, editor_of):
    put_sites(file_store, {"code": "S", "name": "云峰寺大殿", **YINGXIAN})
    editor, county = editor_of(file_store, "admin"), editor_of(file_store, "admin", "140622")
    address = editor.upload("a.csv", "名称,级别\n云峰寺大殿,省级\n")
    editor.awaited(editor.post(address, do="read", region="山阴"))
    assert "有 1 处可能与已有的重复" in editor.text(editor.awaited(editor.post(address, do="import", region="山阴")))
    assert "可能与“云峰寺大殿”（140621-" in editor.text("/sites/S")
    assert "140621-" not in county.text("/sites/S") + county.text("/duplicates")
    county.save("/sites/S/delete")
    assert [row["region"] for row in site_rows(file_store).values()] == ["140621"]
