from io import BytesIO

import openpyxl

from tests.records import site_rows
from webmap.editing import uploads

LIST = "应县名单\n编号,叫法,经度,纬度,保护级别\nA,甲寺,113.19,39.56,省保\nB,乙庙,113.2,北边,县保\n"


def files_of(store, address):
    return [row.key.split("/")[1] for row in store.shelf.find("file", owner=address.rpartition("/")[2])]


def test_a_list_is_previewed_mended_and_imported_without_its_bad_rows(store, editor_of):
    editor = editor_of(store)
    assert editor.client.get("/").location == "/import"
    address = editor.upload("名单.csv", LIST, "gbk")
    assert 'name="column:叫法"' in editor.text(address)

    mended = {"column:叫法": "name"}
    editor.awaited(editor.post(address, mended, do="skip"))
    page = editor.text(address)
    assert site_rows(store) == {}
    for words in ("GB", "第 2 行", "甲寺", "有误的行：1 行", "“北边”", "新增 1"):
        assert words in page
    assert "--" not in page.partition("<main")[2]

    editor.awaited(editor.post(address, mended, do="skip"))
    editor.awaited(editor.post(address, mended, do="skip"))
    assert [(row["name"], row["level"]) for row in site_rows(store).values()] == [("甲寺", "provincial")]
    assert "1 号变更集" in editor.text(address)
    assert "B,乙庙,113.2,北边" in editor.client.get(f"{address}/refused/0").text
    assert files_of(store, address) == ["名单-refused.csv"]
    assert editor.client.get("/").location != "/import"


def test_files_wait_for_their_own_account_only_and_are_cleared_away(file_sites, editor_of, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_OF_ONE_ACCOUNT", 2)
    owner, other = editor_of(file_sites, "surveyor"), editor_of(file_sites, "admin")
    first, second = (owner.upload(name, "名称\n寺\n") for name in ("../../con.csv", "b.csv"))
    assert files_of(file_sites, first) == ["_con.csv"]
    assert other.client.get(first).status_code == other.post(first, do="import").status_code == 404

    assert "文件是空的" in owner.text(owner.upload("c.csv", ""))
    owner.post(second, do="dismiss")
    assert files_of(file_sites, first) == files_of(file_sites, second) == []


def test_the_workbook_of_a_building_lists_its_members(file_sites, editor_of):
    data = editor_of(file_sites).client.get("/buildings/B/workbook.xlsx").data
    book = openpyxl.load_workbook(BytesIO(data), read_only=True)
    assert {"Z1", "Z2"} <= {cell for row in book["木柱"].iter_rows(max_row=10, values_only=True) for cell in row}
