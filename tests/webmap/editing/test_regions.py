"""An account of 应县 (140622) against the site FAR in 都江堰, by every way of writing."""

import json

import pytest

from inventory.access.region_limit import ReachError
from inventory.edits.site_batches import save_buildings, save_sites
from inventory.edits.transaction import writing
from inventory.model import schema
from inventory.model.terms import Action
from tests.records import DUJIANGYAN, YINGXIAN, building_rows, column, put_sites, site_rows, survey

SECRETS = ("远方祠", "103.62", "西柱")
WRITES = {
    "add": lambda change: save_sites(change, [{"code": "N", "name": "新", **DUJIANGYAN}]),
    "add in no region": lambda change: save_sites(change, [{"code": "N", "name": "新"}]),
    "move out": lambda change: save_sites(change, [{"code": "S", **DUJIANGYAN}]),
    "move in": lambda change: save_sites(change, [{"code": "FAR", **YINGXIAN}]),
    "guess its name": lambda change: save_sites(change, [{"code": "FAR", "name": "远方祠"}]),
    "add a building": lambda change: save_buildings(change, [{"code": "N", "site": "FAR"}]),
    "take a building": lambda change: save_buildings(change, [{"code": "FARB", "site": "S"}]),
    "add a member": lambda change: change.insert(schema.members, [{"building": "FARB", "code": "N", "kind": "stone"}]),
    "delete": lambda change: change.delete(schema.surveys, schema.surveys.c.building == "FARB"),
    "a setting": lambda change: change.upsert(schema.settings, [{"code": "x", "value": "1"}]),
}


def test_a_change_set_refuses_all_that_lies_outside(two_sites):
    before = site_rows(two_sites), building_rows(two_sites)
    for write in WRITES.values():
        with pytest.raises(ReachError), writing(two_sites, Action.EDIT, "tester", within="140622") as change:
            write(change)
    assert (site_rows(two_sites), building_rows(two_sites)) == before


def test_forms_neither_reach_nor_tell_of_another_region(file_sites, editor_of):
    put_sites(file_sites, {"code": "S", "parent": "FAR"})
    editor = editor_of(file_sites, region="140622")
    assert editor.problems("/sites/S/edit", lon="103.6", lat="31") == {"lon": "该文物点不在您的辖区之内，或未注明位置"}
    assert editor.problems("/new-site", code="FAR", name="寺", region="140622") == {"code": "该编号已被占用，请另选"}
    assert editor.problems("/sites/S/new-building", code="FARB") == {"code": "该编号已被占用，请另选"}
    real, invented = (
        editor.problems("/new-site", code="N", name="寺", region="140622", parent=code) for code in ("FAR", "X")
    )
    assert real == invented
    assert "FAR" not in editor.text("/sites/S/edit") + editor.text("/history/3")
    editor.save("/sites/S/edit", name="改名")
    assert site_rows(file_sites)["S"]["parent"] == "FAR"


def _survey_file(**codes):
    return json.dumps(survey(column("西柱"), **codes).as_json())


UPLOADS = [
    ("a.csv", "编号,名称,经度,纬度\nFAR,改名,113.19,39.56\n", "该编号已被占用"),
    ("a.csv", "编号,名称,经度,纬度\nN,新寺,103.6,31\n", "不在您的辖区之内"),
    ("a.csv", "编号,名称,经度,纬度\nS,甲寺,103.6,31\n", "不在您的辖区之内"),
    ("a.csv", "编号,年代\nFAR,唐\n", "名称必填"),
    ("a.csv", "编号,名称,行政区划代码,所属文物点\nN,新寺,140622,FAR\n", "没有编号或名称为“FAR”的文物点"),
    ("a.csv", "建筑编号,文物点编号\nFARB,S\n", "该编号已被占用"),
    ("a.csv", "建筑编号,文物点编号\nN,FAR\n", "没有编号或名称为“FAR”的文物点"),
    ("a.csv", "建筑编号,修缮日期,修缮内容,修缮构件\nFARB,2025-01-01,墩接,X\n", "没有编号为 FARB 的建筑"),
    ("a.json", _survey_file(site="S", building="FARB"), "该编号已被占用"),
    ("a.json", _survey_file(site="FAR", building="FARB"), "该编号已被占用"),
    ("a.json", _survey_file(site="N", building="N"), "不在您的辖区之内"),
    ("a.csv", "发震日期,震级,经度,纬度\n1303-09-25,8,113.19,39.56\n", "只有不限辖区的管理员"),
]


def test_previews_tell_nothing_of_another_region(file_sites, editor_of):
    editor = editor_of(file_sites, region="140622")
    for name, text, cause in UPLOADS:
        address = editor.upload(name, text)
        page = editor.text(address)
        assert cause in page, text
        assert not [secret for secret in SECRETS if secret in page], text


def test_an_import_takes_only_the_rows_of_the_region(two_sites, editor_of):
    editor = editor_of(two_sites, region="140622")
    address = editor.upload(
        "a.csv", "编号,名称,经度,纬度\nFAR,改名,113.19,39.56\nN,新寺,113.19,39.56\nS,迁走,103.6,31\n"
    )
    editor.awaited(editor.post(address, do="skip"))
    assert {code: row["name"] for code, row in site_rows(two_sites).items()} == {
        "FAR": "远方祠",
        "N": "新寺",
        "S": "甲寺",
    }


def test_a_surveyor_of_all_regions_imports_no_hazard_data(file_sites, editor_of):
    editor = editor_of(file_sites, "surveyor")
    assert UPLOADS[-1][2] in editor.text(editor.upload(*UPLOADS[-1][:2]))


def test_history_and_undo_end_at_the_border(two_sites, editor_of):
    editor, chief = editor_of(two_sites, region="140622"), editor_of(two_sites, "admin")
    address = chief.upload("川晋名单.csv", "编号,年代\nS,辽\nFAR,唐\n")
    chief.awaited(chief.post(address, do="import"))
    chief.save("/sites/FAR/delete")
    # The code of the deleted site goes to one of this region, which must not inherit its history.
    editor.save("/new-site", code="FAR", name="新寺", region="140622")
    editor.save("/sites/FAR/delete")

    pages = "".join(editor.text(f"/history{rest}") for rest in ("", "?site=FAR", "/1", "/2", "/3", "/5", "/6"))
    assert "新增建筑 1、新增构件 2、新增勘查记录 1" in pages
    assert not [secret for secret in (*SECRETS, "川晋名单", "唐", "文物点 2") if secret in pages]
    assert editor.client.get("/history/4").status_code == editor.post("/history/4/undo").status_code == 404
    assert "辖区以外" in editor.post("/history/3/undo").json["description"]
    assert editor.post("/history/6/undo").status_code == 200
    assert site_rows(two_sites)["FAR"]["name"] == "新寺"
