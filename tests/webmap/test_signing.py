import re

import pytest

from grading.errors import GujiError
from inventory.access import accounts
from inventory.access.accounts import Right
from tests import browsing
from tests.browsing import PASSWORD, watched
from webmap.app import create_app


@pytest.fixture
def staffed(file_store):
    accounts.add(file_store, "chief", PASSWORD, Right.ADMIN)
    return file_store


def sign_in(client, name="chief", password=PASSWORD, **options):
    return client.post("/sign-in", data={"name": name, "password": password}, **options)


@pytest.mark.parametrize(
    ("host", "address", "status"),
    [
        ("127.0.0.1:8000", "127.0.0.1", 200),
        ("localhost", "127.0.0.1", 200),
        ("[::1]:8000", "::1", 200),
        ("rebound.example", "127.0.0.1", 403),
        ("localhost.example:8000", "127.0.0.1", 403),
        ("localhost", "192.0.2.7", 403),
    ],
)
def test_with_no_accounts_only_this_machine_is_answered(file_store, client_of, host, address, status):
    """The test client opens no socket: the host and the address are only what the application is told."""
    asked = client_of(file_store).get("/priorities", headers={"Host": host}, environ_base={"REMOTE_ADDR": address})
    assert asked.status_code == status


def test_the_first_account_is_an_administrator_and_ends_the_open_door(file_store, client_of):
    client = client_of(file_store)
    client.post("/users", data={"name": "chief", "password": PASSWORD, "again": PASSWORD, "role": "viewer"})
    assert client.get("/priorities?tier=1").location == "/sign-in?next=/priorities?tier%3D1"
    assert sign_in(client, query_string={"next": "/priorities?tier=1"}).location == "/priorities?tier=1"
    assert client.get("/users").status_code == 200
    client.post("/sign-out")
    assert client.get("/users").status_code == 302


def test_signing_in_leads_to_no_other_host(staffed, client_of):
    client = client_of(staffed)
    sign_in(client)
    for wanted in ("//elsewhere.example", "https://elsewhere.example", "/\\elsewhere.example", "/\t/elsewhere.example"):
        assert client.get("/sign-in", query_string={"next": wanted}).location == "/"


def test_logins_are_throttled(staffed, client_of):
    client = client_of(staffed)
    assert [sign_in(client, password="wrong").status_code for _ in range(6)] == [401] * 5 + [429]
    assert sign_in(client).status_code == 429
    assert sign_in(client, environ_base={"REMOTE_ADDR": "192.0.2.7"}).status_code == 302


def test_a_new_password_ends_other_sessions(staffed, client_of):
    mine, other = client_of(staffed), client_of(staffed)
    sign_in(mine), sign_in(other)
    new = {"password": "another password", "again": "another password"}
    mine.post("/account", data=new | {"old": "wrong"})
    assert other.get("/priorities").status_code == 200
    mine.post("/account", data=new | {"old": PASSWORD})
    assert other.get("/priorities").status_code == 302


def test_a_form_without_its_token_is_refused(staffed):
    client = create_app(staffed).test_client()
    assert sign_in(client).status_code == 400
    form = client.get("/sign-in")
    token = re.search(r'name="csrf_token" value="(.+?)"', form.text)[1]
    signed = client.post("/sign-in", data={"name": "chief", "password": PASSWORD, "csrf_token": token})
    assert signed.status_code == 302
    assert {"HttpOnly", "SameSite=Lax"} <= set(signed.headers["Set-Cookie"].split("; "))
    assert form.headers["Content-Security-Policy"].startswith("default-src 'self';")


def test_each_installation_has_its_own_lasting_key(file_store, store):
    assert create_app(store).secret_key == create_app(store).secret_key != create_app(file_store).secret_key


def test_a_regional_administrator_has_only_the_accounts_of_the_region(staffed, client_of):
    accounts.add(staffed, "shanxi", PASSWORD, Right.ADMIN, "山西省")
    client = client_of(staffed)
    sign_in(client, "shanxi")
    new = {"password": PASSWORD, "again": PASSWORD, "role": "admin"}
    assert client.post("/users", data=new | {"name": "far", "region": "四川省"}).status_code == 400
    client.post("/users", data=new | {"name": "near", "region": ""})
    client.post("/users/shanxi", data={"role": "admin", "region": ""})
    assert client.post("/users/chief", data=new | {"do": "password"}).status_code == 404
    assert "chief" not in client.get("/users").text
    with staffed.read() as db:
        regions = {each.name: each.region for each in accounts.accounts(db)}
    assert regions == {"chief": None, "near": "140000", "shanxi": "140000"}


def test_the_language_follows_the_browser_until_one_is_chosen(file_store, client_of):
    client = client_of(file_store)

    def heading(path, wish):
        return re.search("<h1>(.+?)</h1>", client.get(path, headers={"Accept-Language": wish}).text)[1]

    assert heading("/priorities", "zh-TW,en;q=0.5") == heading("/priorities", "fr") == "优先顺序"
    assert heading("/priorities", "fr,en-GB;q=0.8,zh;q=0.5") == "Priorities"
    assert heading("/priorities?lang=zh", "en") == heading("/priorities", "en") == "优先顺序"


def test_signing_out_ends_the_session_for_every_copy_of_its_cookie(staffed, client_of):
    client = client_of(staffed)
    sign_in(client)
    cookie = client.get_cookie(name := client.application.config["SESSION_COOKIE_NAME"]).value
    client.post("/sign-out")
    client.set_cookie(name, cookie)
    assert client.get("/users").status_code == 302


def test_an_idle_session_ends(staffed, client_of):
    client = client_of(staffed)
    sign_in(client)
    staffed.shelf.renew("session", -1)
    assert client.get("/users").status_code == 302


def test_the_last_administrator_of_all_regions_stays_one(staffed):
    accounts.add(staffed, "shanxi", PASSWORD, Right.ADMIN, "山西省")
    for role, region in ((Right.ADMIN, "山西省"), (Right.VIEWER, None)):
        with pytest.raises(GujiError, match="last administrator"):
            accounts.set_rights(staffed, "chief", role, region)
    accounts.remove(staffed, "shanxi")


def test_a_token_outlives_a_reload_but_not_the_password(staffed, client_of):
    client, program = client_of(staffed), client_of(staffed)
    sign_in(client)
    page = client.post("/account", data={"do": "token"}, follow_redirects=True)
    token = re.search(r'name="token"[^>]* value="(.+?)"', page.text)[1]
    assert token not in client.get(page.request.path).text
    assert program.get("/api", auth=("", token)).status_code == 200
    accounts.set_password(staffed, "chief", "another password")
    assert program.get("/api", auth=("", token)).status_code == 401


def test_a_new_password_unlocks_an_account(staffed, client_of):
    client = client_of(staffed)
    assert [sign_in(client, password="wrong").status_code for _ in range(6)][-1] == 429
    accounts.set_password(staffed, "chief", "another password")
    assert sign_in(client, password="another password").status_code == 302


def test_a_form_that_meets_an_ended_session_comes_back_as_it_was_typed(staffed, serve, browser):
    accounts.add(staffed, "clerk", PASSWORD, Right.VIEWER)
    with watched(browser) as page:
        browsing.sign_in(page, address := serve(staffed), "chief")
        page.goto(f"{address}/users")
        region = page.locator("form[action$='/users/clerk'] [name=region]").first
        region.evaluate("input => { input.value = '应县'; }")
        staffed.shelf.drop("session")
        region.evaluate("input => input.form.requestSubmit()")
        page.wait_for_url(lambda url: "/sign-in" in url)
        page.fill("#name", "chief")
        page.fill("#password", PASSWORD)
        page.press("#password", "Enter")
        page.wait_for_url("**/users#typed")
        assert region.input_value() == "应县"
