"""What a view knows of the request in hand: the catalogue, the language, the account and what it may see."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, cast

from flask import Response, abort, current_app, g, redirect, request, send_file, url_for
from sqlalchemy import Connection

from grading.text import Language, Text
from inventory import queries
from inventory.access.accounts import Account
from inventory.change_set import ChangeSet
from inventory.edits.transaction import writing
from inventory.model.columns import FILTERS
from inventory.model.regions import holds
from inventory.model.terms import Action
from inventory.queries import Row, Selection
from inventory.queries.filter_words import parse
from inventory.store import Store
from webmap.file_names import safe_name

PAGE_SIZE = 50


def store() -> Store:
    return cast(Store, current_app.extensions["store"])


def db() -> Connection:
    """One unchanging view of the catalogue for the whole request. It does not see the request's own writes."""
    if "db" not in g:
        g.db = g.closing.enter_context(store().read())
    return cast(Connection, g.db)


def language() -> Language:
    """The one that was chosen, else the browser's."""
    if "language" not in g:
        wishes = (request.args.get("lang"), request.cookies.get("lang"), *request.accept_languages.values())
        g.language = next((wish[:2] for wish in wishes if wish and wish[:2] in ("zh", "en")), "zh")
    return cast(Language, g.language)


def t(en: str, zh: str, **values: object) -> str:
    """Words in the visitor's language, with any placeholders filled."""
    return (Text(en, zh).format(**values) if values else Text(en, zh))(language())


def user() -> Account:
    return cast(Account, g.user)


def selection() -> Selection:
    """The filters in the address, within the account's region. Every list, count and map starts from this."""
    return parse(db(), request.args.to_dict(flat=False), within=user().region)


def in_reach(region: str | None) -> bool:
    """Whether the account may see a site in this region."""
    return holds(user().region, region)


def find_site(code: str) -> Row:
    """A site with its shapes, as of the day in the address. One out of reach is as absent as one that never was."""
    found = queries.sites(db(), Selection(codes=(code,), **_scope()), shapes=True)
    return next((site for site in list(found) if user().sees(site["code"])), None) or abort(404)


def find_building(code: str) -> Row:
    found = queries.buildings(db(), Selection(buildings=(code,), **_scope()))
    return next((building for building in list(found) if user().sees(building["site"])), None) or abort(404)


@contextmanager
def changing(action: Action, source: str = "") -> Iterator[ChangeSet]:
    """A change set in the account's name and region. While a long import runs it gives up soon, and says so."""
    with writing(store(), action, user().name, source=source, patience_s=10, within=user().region) as change:
        yield change


def download(data: IO[bytes], name: str) -> Response:
    """A file to save, under a name that Windows accepts whatever users' text is in it."""
    data.seek(0)
    stem, dot, suffix = safe_name(name).rpartition(".")
    return send_file(data, as_attachment=True, download_name=f"{stem[:80]}{dot}{suffix[:80]}" or "file")


def page_number() -> int:
    return min(max(request.args.get("page", 1, type=int), 1), 10**6)


def paging(total: int, size: int = PAGE_SIZE) -> dict[str, int]:
    """What the `pager` macro takes. A page past the end leads to the last."""
    if page_number() > max(pages := -(-total // size), 1) and request.method == "GET":
        abort(redirect(linked(page=max(pages, 1), lang=request.args.get("lang"))))
    return {"total": total, "page": page_number(), "pages": pages}


def linked(endpoint: str | None = None, **changes: Any) -> str:
    """The address of this page with some parameters changed, or of another with the same filters. `None` drops one."""
    kept: dict[str, Any] = {
        name: values for name, values in request.args.lists() if any(values) and name not in ("page", "lang")
    }
    if endpoint:
        return url_for(endpoint, **{name: kept[name] for name in FILTERS if name in kept} | changes)
    # `url_for` would take `_external` and its like from the query as orders.
    kept = {name: values for name, values in kept.items() if not name.startswith("_") and name != "endpoint"}
    return url_for(request.endpoint or "", **kept | g.get("route_values", {}) | changes)


def _scope() -> dict[str, Any]:
    return {"within": user().region, "as_of": parse(db(), {"as_of": request.args.getlist("as_of")}).as_of}
