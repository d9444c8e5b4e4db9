"""Two counties with a site each, and ways to use their forms as a page does."""

import html
import json
import re
import time
from functools import cache
from io import BytesIO

import pytest

from inventory.access import accounts
from inventory.access.accounts import Right
from tests.browsing import PASSWORD
from tests.records import DUJIANGYAN, YINGXIAN, column, put_sites, put_surveys, survey


class Editor:
    def __init__(self, client):
        self.client = client

    def text(self, address):
        answer = self.client.get(address)
        assert answer.status_code == 200
        # The random token could hold any word that a test looks for.
        return html.unescape(re.sub(r'name="csrf_token" value=".*?"', "", answer.text))

    def opened(self, address):
        """What a page's form would send if nothing were typed."""
        page = self.client.get(address).text
        hidden = re.findall(r"""type="hidden" name="(seen|base|was)" value=(["'])(.*?)\2""", page)
        form = {name: html.unescape(value) for name, _, value in hidden}
        if state := re.search(r'id="state">(.*?)</script>', page):
            return form | dict(json.loads(state[1])[0])
        texts = json.loads(form.get("was", "{}"))
        for number, name in enumerate(name for name in list(texts) if name.startswith("extra:")):
            form |= {f"extra-name-{number}": name.removeprefix("extra:"), f"extra-text-{number}": texts.pop(name)}
        return form | texts

    def post(self, address, form=None, /, **typed):
        return self.client.post(address, data=(form or {}) | typed, headers={"Accept": "application/json"})

    def save(self, address, typed=None, /, **more):
        answer = self.post(address, self.opened(address) | (typed or {}) | more)
        assert answer.status_code == 200, answer.json
        return answer.json["go"]

    def problems(self, address, typed=None, /, **more):
        answer = self.post(address, self.opened(address) | (typed or {}) | more)
        assert answer.status_code == 422, answer.json
        return {problem["field"]: problem["cause"] for problem in answer.json["problems"]}

    def upload(self, name, text, encoding="utf-8"):
        """The address of the preview, once that is ready."""
        return self.awaited(self.post("/import", files=(BytesIO(text.encode(encoding)), name)))

    def awaited(self, answer):
        address = answer.json["go"]
        while not self.client.get(f"{address}/progress").json["ended"]:
            time.sleep(0.05)
        return address


def _fill(store):
    put_sites(store, {"code": "S", "name": "甲寺", **YINGXIAN}, {"code": "FAR", "name": "远方祠", **DUJIANGYAN})
    put_surveys(store, survey(column("Z1", "c"), column("Z2")), survey(column("西柱"), site="FAR", building="FARB"))
    return store


@pytest.fixture
def two_sites(store):
    """Change set 1 adds both sites, and 2 the buildings B and FARB with a survey each."""
    return _fill(store)


@pytest.fixture
def file_sites(file_store):
    return _fill(file_store)


@pytest.fixture
def editor_of(client_of):
    """`editor_of(store)` sits at the server. With a role or a region, it signs in to a new account."""
    app_of = cache(lambda store: client_of(store).application)

    def editor(store, role=None, region=None):
        client = app_of(store).test_client()
        if role or region:
            name = f"{role}{region}"
            accounts.add(store, name, PASSWORD, Right(role or "admin"), region)
            assert client.post("/sign-in", data={"name": name, "password": PASSWORD}).status_code == 302
        return Editor(client)

    return editor
