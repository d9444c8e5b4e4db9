import re
from io import BytesIO

import pytest
from openpyxl import load_workbook

from tests.records import YINGXIAN, column, put_sites, put_surveys, survey

HALL = {"category": "building", **YINGXIAN}


@pytest.fixture
def client(file_store, client_of):
    put_sites(
        file_store,
        {"code": "T", "name": "释迦塔", **HALL},
        {"code": "E", "name": "关帝庙", **HALL, "condition": "endangered", "township": "东乡", "extra": {"批次": "一"}},
        {"code": "L", "name": "龙王庙", **HALL, "lost": True},
        {"code": "S", "name": "文庙", **HALL},
    )
    put_surveys(file_store, survey(column(grade="c")), survey(column(grade="d"), building="配殿"))
    return client_of(file_store)


def listed(page):
    return list(dict.fromkeys(re.findall(r'href="/sites/(\w+)"', page.text)))


def tiles(page):
    return re.findall(r"<strong>(.*?)</strong>", page.text)


def test_the_lists_and_their_tiles_agree(client):
    for address, codes, counts in (
        ("/priorities", "SET", "2 1 0 0 0"),
        ("/priorities?page=9", "SET", "2 1 0 0 0"),
        ("/priorities?search=塔&near=113.18, 39.57", "T", "0 1 0 0 0"),
        ("/priorities?where=批次=一", "E", "1 0 0 0 0"),
        ("/priorities/buildings?search=配殿", "S", "1 0 0 0"),
        ("/survey-first?surveyed_from=2020-01-01&coverage=surveyed", "ET", "1 1 0 0 0"),
        ("/sites?lost=true", "L", ""),
    ):
        page = client.get(address, follow_redirects=True)
        assert (listed(page), tiles(page)) == (list(codes), counts.split()), address
    assert [row["code"] for row in client.get("/api/risks").json["items"]] == list("SET")
    assert [(row["name"], row["risk_urgent"]) for row in client.get("/api/summary?by=township").json["items"]] == [
        ("东乡", 1),
        (None, 1),
    ]


def test_a_sites_page_shows_the_working_and_where_its_hazard_comes_from(client):
    page = client.get("/sites/T?lang=en").text
    for words in (
        "expected damage of 2.2",
        "6.25 × 0.776 − 13.1) / 2.3)] = 2.229",
        "county seat",
        "No earthquake list",
    ):
        assert words in page
    assert "该文物点已消失" in client.get("/sites/L?lang=zh").text


def test_an_export_says_what_it_is_of(client):
    def sheets(address):
        return [list(sheet.values) for sheet in load_workbook(BytesIO(client.get(address).data))]

    (ranked,) = sheets("/export/risks.xlsx?township=东乡")
    rows, about = sheets("/export/sites.xlsx?township=东乡")
    assert all(
        re.fullmatch(r"[\d-]{10} 导出，筛选条件：乡镇：东乡。", each)
        for each in (ranked[1][0].splitlines()[-1], about[0][0])
    )
    assert (ranked[-1][:5], len(rows)) == ((1, "紧急", "台账", "关帝庙", "抢险排险"), 2)
