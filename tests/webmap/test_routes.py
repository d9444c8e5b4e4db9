"""Every route of the application, walked. A new route is walked too, and a new kind of argument must be given here."""

import datetime as dt
import html
import re
import zipfile
from io import BytesIO
from itertools import product

import pytest
from PIL import Image
from sqlalchemy import select

from inventory.access import accounts
from inventory.access.accounts import Right
from inventory.change_set.history import change_sets
from inventory.edits.attachments import attach
from inventory.edits.transaction import writing
from inventory.exports import What
from inventory.model import schema
from inventory.model.terms import Action
from tests.browsing import PASSWORD
from tests.records import column, put_sites, put_surveys, survey

COUNTY = "510181"
OURS = {
    "danger": ["SC02-H1"],
    "site": ["SC02"],
    "building": ["SC02-01"],
    "code": ["SC02", "SC02-01"],
    "day": ["2026-11-05"],
}
THEIRS = {
    "danger": ["BJ01-H1"],
    "site": ["BJ01"],
    "building": ["BJ01-01"],
    "code": ["BJ01", "BJ01-01"],
    "day": ["2023-05-11"],
}
ANY = {
    "member": ["Z1"],
    "visit": ["none"],
    "number": [1, 2, 3, 4],
    "event": ["EQ20261102-1"],
    "ticket": ["0" * 32],
    "what": [each.value for each in What],
    "suffix": ["csv"],
    "name": ["chief"],
    "filename": [],
}
QUERIES = ("region=110109&site=BJ01&code=BJ01", "search=BJ01&as_of=2025-01-01", "view=115,39,117,41&zoom=12")
TYPED = "${7*7}</script><b>{{7*7}}\"'"


def addresses(client, method, records):
    app = client.application
    for rule in app.url_map.iter_rules():
        if method in rule.methods:
            listed = {name: re.findall(r"\w+", words) for words, name in re.findall(r"<any\((.+?)\):(\w+)>", rule.rule)}
            names = sorted(rule.arguments - set(rule.defaults or ()))
            for values in product(*((records | ANY | listed)[name] for name in names)):
                yield rule.build(dict(zip(names, values, strict=True)))[1]


def queries_for(address, store):
    """Only a map has a view. A document is slow to write, and filters become SQL by the same code in both stores."""
    if address.endswith((".xlsx", ".docx")) or not store.name.endswith(".gpkg"):
        return QUERIES[:1]
    return QUERIES if address == "/" or "map" in address else QUERIES[:2]


def answer(client, address):
    """The status, and the content without what differs from one second to the next."""
    response = client.get(address)
    content = response.data
    if zipfile.is_zipfile(BytesIO(content)):
        with zipfile.ZipFile(BytesIO(content)) as packed:
            content = b"".join(packed.read(name) for name in packed.namelist() if "docProps" not in name)
    return response.status_code, re.sub(
        rb'((?:csrf_token|submission)" value=|submission" value=|"(?:timeStamp|token)": ?)"[^"]*"', b"", content
    )


def with_photos(store):
    Image.new("RGB", (8, 8)).save(photo := BytesIO(), "PNG")
    for site, caption in (("BJ01", "别处"), ("SC02", TYPED)):
        with writing(store, Action.EDIT, "tester") as change:
            attach(change, site, f"{site}-01", "photo.png", photo.getvalue(), caption)


def signed_in(store, client_of, name, role, region=None):
    accounts.add(store, name, PASSWORD, role, region)
    client = client_of(store)
    assert client.post("/sign-in", data={"name": name, "password": PASSWORD}).status_code == 302
    return client


def test_nothing_outside_a_county_shows_in_any_answer_to_its_account(sample, client_of):
    """Each answer, counts and all, is the same once every other site is gone."""
    with_photos(sample)
    chief = signed_in(sample, client_of, "chief", Right.ADMIN)
    local = signed_in(sample, client_of, "local office", Right.ADMIN, COUNTY)
    ours, theirs = (set(addresses(local, "GET", records)) for records in (OURS, THEIRS))
    everywhere = [
        f"{address}?{query}"
        for address in ours & theirs
        for query in queries_for(address, sample)
        if "/BJ01" not in address
    ]
    asked = sorted({*ours, *theirs, *everywhere})
    before = {address: answer(local, address) for address in asked}
    assert {before[address][0] for address in theirs - ours} == {404}
    assert {before[address][0] for address in ours - theirs} <= {200, 404}
    assert sum(status == 200 for status, _ in before.values()) > 150
    assert all(status < 500 for status, _ in before.values())

    with sample.read() as db:
        history = change_sets(db)
    for address in set(addresses(local, "POST", THEIRS)) - set(addresses(local, "POST", OURS)):
        assert local.post(address).status_code == 404, address
    with sample.read() as db:
        assert change_sets(db) == history

    national = answer(chief, "/map/legend")
    with writing(sample, Action.DELETE, "tester") as change:
        change.delete(schema.sites, schema.sites.c.region.is_distinct_from(COUNTY))
    assert answer(chief, "/map/legend") != national
    assert [address for address in asked if answer(local, address) != before[address]] == []


def test_no_route_but_the_sign_in_answers_a_stranger_and_a_viewer_changes_nothing(file_sample, client_of):
    accounts.add(file_sample, "chief", PASSWORD, Right.ADMIN)
    viewer, stranger = signed_in(file_sample, client_of, "reader", Right.VIEWER), client_of(file_sample)
    token = {"Authorization": f"Bearer {accounts.new_token(file_sample, 'reader')}"}
    for method in ("GET", "POST"):
        for address in set(addresses(stranger, method, OURS)) - {"/sign-in"}:
            if address.startswith("/api"):
                assert stranger.open(address, method=method).status_code == 401, address
            else:
                assert stranger.open(address, method=method, headers=token).location.startswith("/sign-in"), address
    for address in set(addresses(viewer, "POST", OURS)) - {"/sign-in", "/sign-out", "/account"}:
        assert viewer.post(address).status_code == 403, address


@pytest.mark.parametrize("language", ["zh", "en"])
def test_users_text_stays_text_on_every_page(file_sample, client_of, language):
    with_photos(file_sample)
    put_sites(file_sample, {"code": "SC02", "name": TYPED, "address": TYPED, "extra": {TYPED: TYPED}})
    facts = {"code": "SC02-01", "name": TYPED}
    typed = survey(
        column(TYPED, "d", name=TYPED), site="SC02", date=dt.date(2026, 11, 20), surveyor=TYPED, reason=TYPED
    )
    put_surveys(file_sample, typed.model_copy(update={"building": typed.building.model_copy(update=facts)}))
    with writing(file_sample, Action.EDIT, TYPED, source=TYPED) as change:
        change.update(schema.events, {change.db.scalar(select(schema.events.c.id)): {"name": TYPED}})
    client, showing = client_of(file_sample), []
    for address in addresses(client, "GET", OURS):
        response = client.get(address, query_string={"lang": language})
        if response.mimetype == "text/html":
            assert "</script><b>" not in response.text, address
            showing += [address] * (TYPED in html.unescape(response.text))
    assert {"/priorities", "/sites", "/sites/SC02", "/buildings/SC02-01", "/buildings/SC02-01/report.html"} < {*showing}
    assert {"/monitor", "/history", "/quakes", "/quakes/EQ20261102-1", "/sites/SC02/edit"} < {*showing}


@pytest.mark.parametrize("code", ["a/b", "..", "~2F", "甲 1?#%", "a\\b"])
def test_any_code_has_a_page(file_store, client_of, code):
    put_sites(file_store, {"code": code, "name": "某寺"})
    client = client_of(file_store)
    link = re.search(r'<a href="(/sites/[^"]+)">某寺', client.get("/sites").text)[1]
    assert not re.search(r"/\.|%2F|%5C", link)
    assert "<h1>某寺</h1>" in client.get(link).text


def test_no_odd_parameter_crashes_a_page(file_sample, client_of):
    client = client_of(file_sample)
    names = "page region search code as_of near area bbox tier by measure view zoom colour site member since limit"
    pages = [address for address in addresses(client, "GET", OURS) if not address.endswith(("xlsx", "docx"))]
    pages = [address for address in pages if client.get(address).status_code != 404]
    for address, odd in product(pages, ("\0", "-1", "9" * 30, "0001-01-01")):
        for some in (names.split()[:1] + names.split()[9:], ["as_of", "search", "_external", "endpoint"]):
            assert client.get(address, query_string=dict.fromkeys(some, odd)).status_code < 500, address
