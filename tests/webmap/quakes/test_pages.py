"""The pages on earthquakes, through a test client and in Chromium."""

import re
from io import BytesIO

import pytest
from openpyxl import load_workbook

from inventory.access import accounts
from inventory.earthquakes.events import saved_events
from inventory.edits.site_batches import save_sites
from inventory.edits.transaction import writing
from inventory.model.terms import Action
from inventory.sample import EVENT
from tests.browsing import PASSWORD, watched
from tests.records import DUJIANGYAN, put_sites
from tests.shakemaps import ISOSEISMALS, RUPTURE, grid, layer, square

SAVED = "/quakes/EQ20261102-1"
TRIAL = "lon=103.5&lat=31.05&magnitude=7.4&zone=tibet"
NAMING = {"name": "演练", "date": "2026-01-02"}
VIEW = "view=90,20,120,45&zoom=6"


def names(store):
    with store.read() as db:
        return [event.name for event in saved_events(db)]


def cells(response):
    return {cell for sheet in load_workbook(BytesIO(response.data)) for row in sheet.values for cell in row}


def uploaded(client, name, text, **form):
    return client.post("/quakes/upload", data={"files": (BytesIO(text.encode()), name), **form})


@pytest.fixture
def signed_in(file_sample, client_of):
    accounts.add(file_sample, "chief", PASSWORD, accounts.Right.ADMIN)

    def client(role, region=None):
        accounts.add(file_sample, name := f"{role}{region or ''}", PASSWORD, accounts.Right(role), region)
        client = client_of(file_sample)
        assert client.post("/sign-in", data={"name": name, "password": PASSWORD}).status_code in (302, 303)
        return client

    return client


def test_a_saved_event_tracks_the_response(sample, client_of):
    client = client_of(sample)
    assert re.search(r"已排查 4，待排查 1\d", client.get("/quakes").text)
    inspected = client.get(f"{SAVED}?status=inspected").text
    assert re.search(r"文昌殿.*?日常保养.*?D 级：接近倒塌.*?2026-11-06", inspected, re.S)
    assert "字库塔" not in inspected
    to_go = client.get(f"{SAVED}?status=to_go").text
    assert "文昌殿" not in to_go
    assert client.get(re.search(r'href="([^"]*)#damage"', to_go)[1]).status_code == 200
    assert {"文昌殿", "字库塔"} <= cells(client.get(f"{SAVED}/list.xlsx"))
    assert {"SC03-01", "SC05-01"} & cells(client.get(f"{SAVED}/survey.xlsx")) == {"SC05-01"}


@pytest.mark.parametrize(
    ("name", "text", "form", "words"),
    [
        ("烈度图.geojson", ISOSEISMALS, {}, "等震线"),
        ("grid.xml", grid(), {}, "Invented 2020"),
        ("../r.txt", RUPTURE, {"kind": "rupture", "magnitude": "7", "zone": "tibet"}, "来自 r.txt"),
    ],
    ids=["isoseismals", "grid", "rupture"],
)
def test_an_upload_is_shown_and_can_replace_an_events_source(file_sample, client_of, name, text, form, words):
    client = client_of(file_sample)
    address = uploaded(client, name, text, **form).location
    assert words in client.get(address).text
    assert client.post(f"{address}&revise=EQ20261102-1", data=NAMING).location == SAVED
    assert names(file_sample) == ["演练"]
    assert f"来自 {name.removeprefix('../')}" in client.get(SAVED).text


def test_a_mistake_is_explained_and_what_was_typed_stays(file_sample, client_of):
    client = client_of(file_sample)
    for answer, words in (
        (client.get(f"/quakes/new?lat=103.5&{TRIAL}"), '纬度应在 -90 至 90 之间.*value="7.4"'),
        (client.get(f"/quakes/new?magnitude=七点&{TRIAL}"), "震级 Ms：.*七点"),
        (client.get("/quakes/new?lon=103&lat=31&magnitude=7"), "请填写衰减分区"),
        (client.get("/quakes/new?upload=gone"), "请重新上传"),
        (uploaded(client, "a.xml", grid()[:-40]), "a.xml：无法按 ShakeMap"),
        (client.post("/quakes/upload"), "请选择一个文件"),
        (client.post(f"/quakes/new?{TRIAL}", data=NAMING | {"name": EVENT}), '已有名为.*value="2026-01-02"'),
        (client.post(SAVED, data=NAMING | {"date": "明天"}), '请填写发震日期.*value="演练"'),
    ):
        assert (answer.status_code, bool(re.search(words, answer.text, re.S))) == (400, True), words
    assert names(file_sample) == [EVENT]
    assert {client.get(path).status_code for path in ("/quakes/EQ1", "/quakes/new/list.xlsx")} == {404}


def test_an_account_sees_only_its_region(file_sample, signed_in):
    put_sites(file_sample, {"code": "LOST", "region": "510181"})
    client = signed_in("viewer", "513221")
    for path in (f"{SAVED}?", f"/quakes/new?{TRIAL}&", f"{SAVED}?region=510181&"):
        own = "region" not in path
        page = client.get(path).text
        assert ("映溪村文昌宫" in page, "青霭观" in page, "LOST" in page) == (own, False, False)
        codes = {row[4] for row in client.get(path.replace("?", "/sites?") + VIEW).json["rows"]}
        assert codes == ({"SC03", "SC04", "SC14", "SC19"} if own else set())
        for download in ("list", "survey"):
            found = cells(client.get(path.replace("?", f"/{download}.xlsx?")))
            assert {"SC04-01", "SC07-01", "LOST"} & found == ({"SC04-01"} if own else set())
    assert "已排查 1，待排查 3" in client.get("/quakes").text
    assert client.post(f"/quakes/new?{TRIAL}", data=NAMING).status_code == 403


def test_a_regional_account_changes_only_the_events_that_it_saved(file_sample, signed_in):
    county = signed_in("admin", "510181")
    for path in (SAVED, f"{SAVED}/delete", f"/quakes/new?{TRIAL}&revise=EQ20261102-1"):
        assert county.post(path, data=NAMING).status_code == 403
    assert names(file_sample) == [EVENT]
    local = uploaded(county, "a.geojson", layer((square(0.02, 103.59, 30.96), {"烈度": 8}))).location
    assert signed_in("surveyor").get(local).status_code == 400
    own = county.post(local, data=NAMING).location
    assert county.post(own, data=NAMING | {"name": "更名"}).status_code == 303
    assert signed_in("surveyor", "510181").post(f"{own}/delete").status_code == 403
    assert names(file_sample) == [EVENT, "更名"]
    assert county.post(f"{own}/delete").status_code == 303
    assert names(file_sample) == [EVENT]


def test_a_double_click_saves_one_event_and_a_stale_page_is_a_conflict(file_sample, client_of):
    client = client_of(file_sample)
    trial = "/quakes/new?lon=103°30′&lat=北纬31度3分&magnitude=7&zone=tibet&region=都江堰"
    (address,) = {client.post(trial, data=NAMING | {"submission": "once"}).location for _ in range(2)}
    with file_sample.read() as db:
        _, saved = saved_events(db)
    assert (saved.source.lon, saved.source.lat) == pytest.approx((103.5, 31.05))
    stale = NAMING | {"seen": saved.changed_in}
    assert client.post(address, data=stale | {"name": "新名"}).status_code == 303
    conflict = client.post(f"/quakes/new?{TRIAL}&revise={saved.code}", data=stale)
    assert (conflict.status_code, "现为“新名”" in conflict.text, names(file_sample)) == (409, True, [EVENT, "新名"])


def test_inspected_buildings_stay_when_the_source_shrinks_and_history_says_how(file_sample, client_of):
    client = client_of(file_sample)
    smaller = "/quakes/new?lon=103.5&lat=31.05&magnitude=4.5&zone=tibet&revise=EQ20261102-1"
    assert client.post(smaller, data={"name": EVENT, "date": "2026-11-02", "exercise": "on"}).status_code == 303
    assert "已排查 4，" in client.get("/quakes").text
    assert "修订后低于 VI 度" in client.get(SAVED).text
    assert {"文昌殿", "< VI"} <= cells(client.get(f"{SAVED}/list.xlsx"))
    latest = re.search(r'href="(/history/\d+)', client.get("/history").text)[1]
    assert re.search(r"震级</dt>.*?7\.4</span> → <b>4\.5", client.get(latest).text)


def test_many_sites_are_counted_on_the_map_and_paged_in_the_list(file_store, client_of):
    with writing(file_store, Action.IMPORT, "tester") as change:
        lons = {f"S{n}": 103 + n / 3000 for n in range(3000)}
        save_sites(change, [{"code": code, "name": code, **DUJIANGYAN, "lon": lon} for code, lon in lons.items()])
    client = client_of(file_store)
    rows = client.get(f"/quakes/new/sites?{TRIAL}&{VIEW}").json["rows"]
    assert len(rows) < 20
    assert sum(row[3] for row in rows) == 3000
    ranks = re.findall(r'"number faint">(\d+)', client.get(f"/quakes/new?{TRIAL}&page=60").text)
    assert ranks == [str(n) for n in range(2951, 3001)]


def test_clicking_the_epicentre_then_saving_and_deleting(file_sample, serve, page):
    name = "<img src=x onerror=alert(1)>${7*7}"
    put_sites(file_sample, {"code": "A/B", "name": name, "lon": 102.7, "lat": 31.3, "region": "513227"})
    address = serve(file_sample)
    page.goto(f"{address}/quakes/new")
    page.click("#map[aria-busy=false]", position={"x": 440, "y": 300})
    assert 95 < float(page.input_value("#lon")) < 115
    page.keyboard.type("7")  # the click has put the cursor on the magnitude
    page.fill("#lon", "102.7")
    page.fill("#lat", "31.3")
    page.select_option("#zone", "tibet")
    page.click("text=估算烈度")
    page.wait_for_selector("body:has(#list) #map[aria-busy=false]")
    assert page.locator("path.isoseismal").count() >= 3
    page.locator("#map button[data-tone=degree-8], #map button[data-tone=degree-9]").click()
    assert page.inner_text(".leaflet-popup a.d-block") == name
    assert page.get_attribute(".leaflet-popup a.d-block", "href") == "/sites/A~2FB"
    page.fill("#magnitude", "7.2")
    page.click("text=保存为事件")
    page.fill("#name", name)
    page.click("#save button")
    page.wait_for_selector("#response")
    assert page.inner_text("h1") == name
    with file_sample.read() as db:
        assert saved_events(db)[0].source.magnitude == 7.2
    page.on("dialog", lambda dialog: dialog.accept())
    page.click("text=修改该事件")
    page.click("#save .btn-danger")
    page.wait_for_url(f"{address}/quakes")
    assert names(file_sample) == [EVENT]


def test_the_pages_fit_a_telephone_in_english(file_sample, serve, browser):
    address = serve(file_sample)
    with watched(browser, locale="en", width=390) as page:
        for path in ("/quakes", SAVED, f"/quakes/new?{TRIAL}"):
            page.goto(address + path)
            assert "Earthquakes" in page.inner_text("main")
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
