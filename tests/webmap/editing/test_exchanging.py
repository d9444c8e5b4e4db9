from contextlib import closing
from io import BytesIO

from inventory.model.open_and_upgrade import open_store
from tests.offices import edit, sent, take
from tests.records import YINGXIAN, put_sites, site_rows


def test_a_file_is_written_received_and_its_conflicts_settled(geopackage, file_store, serve, page, tmp_path):
    put_sites(file_store, *({"code": code, **YINGXIAN} for code in "AB"))
    with closing(open_store(geopackage.new())) as county:
        page.goto(f"{serve(file_store)}/import")
        page.get_by_role("link", name="数据交换").click()
        page.get_by_label("行政区").fill("应县")
        with page.expect_download() as download:
            page.get_by_role("button", name="生成交换文件").click()
        assert download.value.suggested_filename.startswith("应县-")
        take(county, download.value.path())
        for code in "AB":
            edit(county, code, name=f"<b>县{code}</b>")
            edit(file_store, code, name=f"省{code}")
        page.set_input_files("[name=files]", sent(county, tmp_path, changes=True))
    page.locator("section", has_text="<b>县A</b>").first.get_by_label("采用对方").check()
    page.get_by_role("button", name="确认接收").click()
    page.get_by_text("还有 1 处冲突").wait_for()
    assert site_rows(file_store)["A"]["name"] == "省A"
    page.locator("section", has_text="<b>县B</b>").first.get_by_label("保留本方").check()
    page.get_by_role("button", name="确认接收").click()
    page.get_by_text("已接收，记为").wait_for()
    assert [row["name"] for row in site_rows(file_store).values()] == ["<b>县A</b>", "省B"]


def test_a_file_that_is_no_parcel_is_refused_with_its_cause(file_store, client_of):
    client = client_of(file_store)
    address = client.post("/exchange", data={"files": (BytesIO(b"no zip"), "名单.zip")}).json["go"]
    assert "名单.zip 已损坏" in client.get(address, follow_redirects=True).text
    assert client.get(address).status_code == 404
