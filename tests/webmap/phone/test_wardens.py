"""A warden has the sites assigned, and nothing else."""

import re

import pytest
import segno

from grading.errors import GujiError
from inventory.access import accounts, wardens
from inventory.access.accounts import Right
from inventory.change_set.history import change_sets
from inventory.edits.merging import change_code
from inventory.edits.transaction import writing
from inventory.inspections.coverage import By, Coverage
from inventory.inspections.rounds import Round
from inventory.model import schema
from inventory.model.terms import Action
from inventory.queries import Selection
from tests.browsing import PASSWORD
from tests.records import YINGXIAN, put_sites
from tests.webmap.phone.visits import COUNTY, WARDEN, signed_in
from tests.webmap.test_routes import OURS, QUERIES, THEIRS, addresses, answer

OPEN = {"/", "/account", "/session", "/sign-in", "/sign-out", "/phone/", "/phone/manifest.json", "/phone/worker.js"}
OPEN |= {"/guide/officials", "/guide/surveyors", "/guide/wardens"}


def assigned(store, name=WARDEN):
    with store.read() as db:
        return wardens.assigned(db, accounts.named(db, name))


def test_every_route_but_the_phones_is_closed_to_a_warden(file_sample, client_of):
    """Even with no region, and for the warden's own site. What is open is the same once every other site is gone."""
    accounts.add(file_sample, "chief", PASSWORD, Right.ADMIN)
    accounts.add(file_sample, WARDEN, PASSWORD, Right.WARDEN)
    wardens.assign(file_sample, WARDEN, ["SC02"])
    warden = signed_in(file_sample, client_of)
    with file_sample.read() as db:
        history = change_sets(db)
    asked = {
        (method, each) for method in ("GET", "POST") for at in (OURS, THEIRS) for each in addresses(warden, method, at)
    }
    statuses = {
        address: warden.open(address, method=method).status_code for method, address in asked if address not in OPEN
    }
    assert len(statuses) > 100
    assert {address: status for address, status in statuses.items() if status != 403} == {
        "/phone/sites/SC02": 422,
        "/phone/sites/BJ01": 404,
    }
    token = {"Authorization": f"Bearer {accounts.new_token(file_sample, WARDEN)}"}
    assert client_of(file_sample).get("/api/collections", headers=token).status_code == 403
    with file_sample.read() as db:
        assert change_sets(db) == history

    pages = [f"/phone/?{query}" for query in ("", "site=SC02", "event=EQ20261102-1", *QUERIES)]
    before = [answer(warden, page) for page in pages]
    assert [status for status, _ in before[:4]] == [200, 200, 200, 404]
    with writing(file_sample, Action.DELETE, "tester") as change:
        change.delete(schema.sites, schema.sites.c.code != "SC02")
    assert [answer(warden, page) for page in pages] == before


def test_a_warden_with_no_sites_sees_none(file_county, client_of):
    wardens.assign(file_county, WARDEN, remove=["Y1", "Y2"])
    page = signed_in(file_county, client_of).get("/", follow_redirects=True).text
    assert "还没有给您分配文物点" in page
    assert "data-site" not in page


def test_the_office_assigns_sites_inside_the_wardens_region(county, client_of):
    chief, address = signed_in(county, client_of, "chief"), f"/users/{WARDEN}/sites"
    assert re.findall(r'name="add" value="(\w+)" checked', chief.get(address).text) == ["Y3"]
    refusal = chief.post(address, data={"add": ["Y3", "D1", "\0"]}, follow_redirects=True)
    assert "未作任何更改" in refusal.text
    assert assigned(county) == ("Y1", "Y2")
    chief.post(address, data={"add": "Y3", "remove": "Y1"})
    assert assigned(county) == ("Y2", "Y3")

    put_sites(county, {"code": "Y2", "lost": True})
    assert assigned(county) == ("Y3",)
    accounts.set_rights(county, WARDEN, Right.WARDEN, "110101")
    assert assigned(county) == ()
    assert chief.get(address).status_code == 404
    assert signed_in(county, client_of).post("/phone/sites/Y3").status_code == 404


def test_a_warden_and_a_printed_card_follow_a_site_to_its_new_code(file_county, client_of):
    with writing(file_county, Action.EDIT, "chief") as change:
        change_code(change, schema.sites, "Y1", "NEW")
    warden = signed_in(file_county, client_of)
    assert assigned(file_county) == ("NEW", "Y2")
    assert warden.get("/phone/?site=Y1").location == "/phone/?site=NEW"
    assert warden.post("/phone/sites/Y1", data={"found": "well", "date": "2025-01-01"}).status_code == 200


def test_coverage_counts_a_site_for_its_assigned_wardens_before_the_registers(county):
    wardens.assign(county, "护庙乙", ["Y3"])
    with county.read() as db:
        rows = Coverage(Round(db, Selection(region=COUNTY)), By.WARDEN).rows()
    assert {row["key"]: row["sites"] for row in rows} == {f"护庙乙、{WARDEN}": 1, WARDEN: 1, "护庙乙": 1}


def test_a_new_account_does_not_inherit_a_namesakes_sites(file_county):
    accounts.remove(file_county, WARDEN)
    accounts.add(file_county, WARDEN, PASSWORD, Right.WARDEN)
    assert assigned(file_county) == ()
    with pytest.raises(GujiError, match="no warden called chief"):
        wardens.assign(file_county, "chief", ["Y1"])


def test_the_command_takes_whole_names_from_the_register(file_county, guji):
    put_sites(file_county, {"code": "Y4", "warden": f"{WARDEN}子", **YINGXIAN})
    assign = ("user", "assign", WARDEN, "--db", file_county.path, "--format", "json")
    assert [site["code"] for site in guji(*assign, "--from-register").json] == ["Y1", "Y2", "Y3"]
    assert [site["code"] for site in guji(*assign, "Y1", "Y3", "--remove").json] == ["Y2"]
    assert "Y9" in guji(*assign, "Y9").err


def test_a_card_has_the_address_of_its_form(file_county, client_of):
    chief = client_of(file_county)
    office = {"base_url": "http://10.0.0.5:8000"}
    accounts.add(file_county, "office", PASSWORD, Right.ADMIN)
    chief.post("/sign-in", data={"name": "office", "password": PASSWORD}, **office)
    page = chief.get("/cards?code=Y2", **office).text
    expected = segno.make_qr("http://10.0.0.5:8000/phone/?site=Y2", error="q")
    assert page.count("<article>") == 1
    assert expected.svg_inline(omitsize=True, light="#fff") in page
    assert "手机无法访问" not in page
    assert "手机无法访问" in signed_in(file_county, client_of, "chief").get("/cards").text
