import re
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import requests

from inventory.access import accounts
from inventory.access.accounts import Right
from inventory.model.open_and_upgrade import open_store
from tests.browsing import PASSWORD
from tests.records import put_sites, site_rows
from webmap.pages import exports

PAGE = {"Accept": "text/html"}


def wait_for(ask):
    while not ask()["ended"]:
        time.sleep(0.05)


@contextmanager
def another_process(location):
    command = [sys.executable, "-m", "guji", "serve", "--port", "0", "--db", location]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://[\d.:]+", server.stdout.readline())[0]
        finally:
            server.kill()


def test_two_processes_share_sessions_the_throttle_and_uploads(postgis, serve):
    with closing(open_store(location := postgis.new())) as store, another_process(location) as other:
        accounts.add(store, "chief", PASSWORD, Right.ADMIN)
        one, browser = serve(store), requests.Session()
        browser.trust_env = False

        def post(address, files=None, **form):
            page = browser.get(f"{one}/sign-in?next=/import").text
            token = re.search(r'name="csrf_token" value="(.+?)"', page)[1]
            return browser.post(address, form | {"csrf_token": token}, files=files, allow_redirects=False)

        tries = [post(f"{each}/sign-in", name="nobody", password="x").status_code for each in (one, other) * 3]
        assert tries == [401] * 5 + [429]
        post(f"{one}/sign-in", name="chief", password=PASSWORD)
        upload = post(f"{one}/import", {"files": ("名单.csv", "编号,名称\nA,虚构寺\n")}).json()["go"]
        wait_for(lambda: browser.get(f"{other}{upload}/progress").json())
        assert "虚构寺" in browser.get(other + upload).text
        post(other + upload, do="import")
        wait_for(lambda: browser.get(f"{one}{upload}/progress").json())
        assert list(site_rows(store)) == ["A"]
        cookies = browser.cookies.copy()
        post(f"{other}/sign-out")
        assert browser.get(f"{one}/sites", cookies=cookies, allow_redirects=False).status_code == 302


def test_a_long_export_runs_by_itself_and_is_found_again(store, client_of, monkeypatch):
    monkeypatch.setattr(exports, "LONG_SITES", 1)
    put_sites(store, {"code": "A"}, {"code": "B"})
    client = client_of(store)
    direct = client.get("/export/sites.csv").data
    asking = re.search('data-ask="(.+?)"', client.get("/export/sites.csv", headers=PAGE).text)[1].replace("&amp;", "&")
    wait_for(lambda: client.get(asking).json)
    page = client_of(store).get("/export/sites.csv", headers=PAGE).text
    assert client.get(re.search('href="(.+?step=download)"', page)[1].replace("&amp;", "&")).data == direct
