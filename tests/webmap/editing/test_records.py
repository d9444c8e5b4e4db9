import prcoords
import pytest

from tests.records import building_rows, put_repair, put_sites, site_rows


def test_a_site_a_building_and_a_member_are_added_edited_and_deleted(store, editor_of):
    editor = editor_of(store)
    extra = {"extra-name-1": "{{7*7}}", "extra-text-1": "</script><b>"}
    site = editor.save("/new-site", extra, code="晋/1", name="${7*7}", lon="113°10′55.2″", lat="北纬39度33分")
    row = site_rows(store)["晋/1"]
    assert (row["lon"], row["lat"], row["region"]) == (113.182, 39.55, "140622")
    assert row["extra"] == {"{{7*7}}": "</script><b>"}
    assert "<b>" not in editor.client.get(f"{site}/edit").text.partition("</header>")[2].replace("<b ", "")

    editor.save(f"{site}/edit", {"extra-text-0": ""}, level="county", world_heritage="false")
    row = site_rows(store)["晋/1"]
    assert (row["name"], row["level"], row["world_heritage"], row["extra"]) == ("${7*7}", "county", False, None)

    building = editor.save(f"{site}/new-building", code="殿/一", structure="timber", storeys="2")
    editor.save(f"{building}/new-member", code="柱/1", kind="timber_column")
    editor.save(f"{building}/members/柱~2F1/edit", name="檐柱", role="common")
    assert "木柱 · 一般构件" in editor.text(f"{building}/members/柱~2F1")
    assert "檐柱" in editor.text(building)

    assert editor.save(f"{site}/delete") == "/sites"
    assert site_rows(store) == building_rows(store) == {}


def test_a_position_is_taken_in_gcj02_and_as_one_pasted_pair(file_store, editor_of):
    lat, lon = prcoords.wgs_gcj((39.56, 113.19))
    editor = editor_of(file_store)
    editor.save("/new-site", code="S", name="寺", lon=f"{lon},{lat}", crs="gcj02")
    row = site_rows(file_store)["S"]
    assert (row["lon"], row["lat"]) == pytest.approx((113.19, 39.56), abs=1e-6)
    editor.save("/sites/S/edit", lon="103.62", lat="31")
    assert site_rows(file_store)["S"]["region"] == "510181"
    editor.save("/sites/S/edit", lon="", lat="", region="应县")
    assert site_rows(file_store)["S"]["region"] == "140622"


def test_each_mistake_is_named_beside_its_field(file_sites, editor_of):
    editor = editor_of(file_sites)
    assert editor.problems("/new-site", lon="东", lat="95", level="x").keys() == {"code", "name", "lon", "lat", "level"}
    assert editor.problems("/new-site", code="S", name="寺", parent="无此", region="无此县").keys() == {
        "code",
        "parent",
        "region",
    }
    assert editor.problems("/sites/S/edit", lon="11.3") == {"lon": "该位置不在中国境内，请核对经纬度"}
    for lon, lat, words in (
        ("0", "0", "不是有效位置"),
        ("11.319", "39.56", "不在中国"),
        ("113.19", "3.956", "不在任何区县"),
    ):
        assert words in editor.problems("/new-site", code="N", name="新", lon=lon, lat=lat)["lon"]
    assert "写反" in editor.problems("/buildings/B/edit", lon="39.56", lat="76")["lon"]
    editor.save("/buildings/B/edit", built_year="1950")
    for date in ("0026-05-12", "1949-12-31"):
        typed = {"date": date, "ground.settlement_crack_mm": "1"}
        assert editor.problems("/buildings/B/new-survey", typed).keys() == {"date"}
        assert editor.problems("/buildings/B/new-repair", date=date, description="修", ground="true").keys() == {"date"}
    assert editor.problems("/sites/S/edit", {"extra-text-1": "无名"}).keys() == {"extra-name-1"}
    editor.save("/sites/S/edit", parent="FAR")
    assert editor.problems("/sites/FAR/edit", parent="S") == {"parent": "这会使该文物点隶属于自身"}
    assert editor.problems("/buildings/B/edit", built_year="9" * 12).keys() == {"built_year"}
    assert editor.problems("/buildings/B/new-member", code="Z1", kind="stone").keys() == {"code"}


def test_the_second_editor_sees_what_changed_and_both_edits_stand(two_sites, editor_of):
    editor = editor_of(two_sites)
    second = editor.opened("/sites/S/edit") | {"name": "乙改", "period": "辽"}
    editor.save("/sites/S/edit", name="甲改", address="东街")
    answer = editor.post("/sites/S/edit", second)
    assert answer.status_code == 409
    assert answer.json["moves"] == [["名称", "甲寺", "甲改", "乙改"], ["地址", "—", "东街", ""]]
    assert site_rows(two_sites)["S"]["period"] is None

    assert editor.post("/sites/S/edit", second, seen=answer.json["seen"]).status_code == 200
    row = site_rows(two_sites)["S"]
    assert (row["name"], row["address"], row["period"]) == ("乙改", "东街", "辽")


def test_a_deletion_stops_for_what_was_added_since_and_can_be_undone(two_sites, editor_of):
    editor = editor_of(two_sites)
    put_sites(two_sites, {"code": "PART", "parent": "S"})
    before = site_rows(two_sites)
    form = editor.opened("/sites/S/delete")
    put_repair(two_sites, "2020-01-01")
    answer = editor.post("/sites/S/delete", form)
    assert answer.status_code == 409
    assert "构件 2" in answer.json["description"]
    assert "修缮记录 1" in answer.json["description"]

    editor.post("/sites/S/delete", seen=answer.json["seen"])
    assert site_rows(two_sites)["PART"]["parent"] is None
    assert "删除文物点 1" in editor.text("/history?site=S&action=delete")
    assert "甲寺" in editor.text("/history/5")
    assert "B Z1" in editor.text("/history/2?site=S")
    assert editor.post("/history/5/undo").json["go"] == "/history/6"
    assert site_rows(two_sites) == before


def test_buttons_and_forms_are_only_for_roles_that_may_use_them(file_sites, editor_of):
    viewer, surveyor = editor_of(file_sites, "viewer"), editor_of(file_sites, "surveyor")
    for address in ("/import", "/buildings/B/edit", "/buildings/B/new-survey", "/buildings/B/members/Z1/confirm"):
        assert f'"{address}"' in surveyor.text("/buildings/B")
        assert f'"{address}"' not in viewer.text("/buildings/B")
        assert viewer.client.get(address).status_code == 403
    assert "/delete" not in surveyor.text("/buildings/B/edit")
    assert "/undo" not in surveyor.text("/history/2")
    assert surveyor.post("/buildings/B/delete").status_code == surveyor.post("/history/2/undo").status_code == 403
