"""The guide, and where each role begins."""

import re
from pathlib import Path
from urllib.parse import unquote, urljoin

import pytest

from inventory.access import accounts
from inventory.access.accounts import Right
from tests.browsing import PASSWORD
from webmap.guide import EXPLAINS, READERS, guide_for

ROOT = Path(__file__).parents[2]


def signed_in(store, client_of, role):
    accounts.add(store, "chief", PASSWORD, Right.ADMIN)
    accounts.add(store, "user", PASSWORD, role)
    client = client_of(store)
    return client, client.post("/sign-in?next=/", data={"name": "user", "password": PASSWORD}).location


@pytest.mark.parametrize(
    ("role", "home", "part"),
    [
        (Right.WARDEN, "/phone/", "/guide/wardens"),
        (Right.VIEWER, "/", "/guide/officials#看哪些最危险"),
        (Right.SURVEYOR, "/survey-first", "/guide/surveyors#先去哪里"),
        (Right.ADMIN, "/monitor", "/guide/officials#看本周该办什么"),
    ],
)
def test_each_role_lands_on_its_work_which_links_to_its_guide(file_sample, client_of, role, home, part):
    client, landing = signed_in(file_sample, client_of, role)
    assert landing == home
    assert f'href="{part}"' in unquote(client.get(home).text)
    article = client.get(part.partition("#")[0]).text.partition("<article")[2]
    addresses = re.findall(r'(?:src|href)="([^"#]+)', article)
    assert {client.head(urljoin(part, address)).status_code for address in addresses} == {200}


def test_an_empty_catalogue_leads_to_the_first_import(file_store, client_of):
    client, landing = signed_in(file_store, client_of, Right.ADMIN)
    assert landing == client.get("/").location == "/import"
    assert "导入本单位的台账" in client.get("/priorities?lang=zh").text


def test_every_link_to_the_guide_has_its_heading_and_its_pages(file_store, client_of):
    endpoints = client_of(file_store).application.view_functions
    for (reader, heading), starts in EXPLAINS.items():
        assert heading in guide_for(reader).headings
        assert [start for start in starts if not any(each.startswith(start) for each in endpoints)] == []


def test_words_in_bold_are_the_products_own():
    paths = (path for top in ("grading", "inventory", "webmap") for path in (ROOT / top).rglob("*"))
    source = "".join(path.read_text("utf-8") for path in paths if path.suffix in (".py", ".html", ".js"))
    for reader in READERS:
        html = guide_for(reader).html
        assert "**" not in html
        bold = re.findall("<strong>(.+?)</strong>", html)
        assert [words for words in bold if not re.search(f"[\"'`]{words}\\W", source)] == []
