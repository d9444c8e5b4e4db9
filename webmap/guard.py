"""The checks that every request passes before its view runs, so that no view can forget one.

- Reading needs a viewer and anything else a surveyor, unless the view is marked with `needs` or `public`.
- A warden is refused every view that is not marked `for_wardens`.
- A route's `<code:site>` and `<code:building>` reach the view as rows, and only from the account's region. For a
  warden, only from the sites assigned.
- With no accounts, whoever sits at the server is its administrator, and nobody else gets in.
"""

from __future__ import annotations

import ipaddress
import re
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import quote

from flask import Flask, Response, abort, current_app, g, redirect, request, session, url_for
from flask_wtf import CSRFProtect
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized
from werkzeug.routing import BaseConverter, ValidationError

from inventory.access import accounts, sessions
from inventory.access.accounts import Account, Right
from webmap.visit import db, find_building, find_site, t

View = TypeVar("View", bound=Callable[..., Any])

LOCAL = Account("local", Right.ADMIN)
API = "/api"

_FINDERS = {"site": find_site, "building": find_building}
_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:{tiles}; style-src 'self' 'unsafe-inline'; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_HEADERS = {"X-Content-Type-Options": "nosniff", "Referrer-Policy": "strict-origin-when-cross-origin"}


def needs(role: Right, *, everywhere: bool = False) -> Callable[[View], View]:
    """Mark a view with the least role that may use it. One that alters every region's data needs `everywhere`."""

    def mark(view: View) -> View:
        vars(view).update(role=role, everywhere=everywhere)
        return view

    return mark


def for_wardens(view: View) -> View:
    """Open a view to wardens too. It must show no site but those that `find_site` or the account's `sites` give."""
    vars(view)["for_wardens"] = True
    return view


def public(view: View) -> View:
    """Mark a view that shows nothing of the catalogue."""
    vars(view)["public"] = True
    return view


class CodeConverter(BaseConverter):
    """Any code as one step of a path. Servers and browsers undo `%2F` and `%2E`, so those are written with a tilde."""

    def to_url(self, value: Any) -> str:
        return quote(re.sub(r"[~/\\]|^\.", lambda found: f"~{ord(found[0]):02X}", str(value)), safe="")

    def to_python(self, value: str) -> str:
        if "\0" in value:
            raise ValidationError
        return re.sub("~(7E|2F|5C|2E)", lambda found: chr(int(found[1], 16)), value)


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def guard(app: Flask) -> None:
    app.url_map.converters["code"] = CodeConverter
    app.before_request(_admit)
    CSRFProtect(app)
    app.after_request(_harden)


def _signed_in() -> Account | None:
    """By its session, or in the API by its token. QGIS and GDAL give that as the password of basic authentication."""
    if "key" in session and (account := sessions.account_of(db(), session["key"])):
        return account
    given = request.authorization
    token = given and request.path.startswith(API) and (given.token or given.password)
    return accounts.with_token(db(), token) if token else None


def _came_from() -> str:
    """Where to go on after signing in. A form goes back to its page, which guji.js fills in again."""
    if request.method == "GET":
        return request.full_path.rstrip("?")
    page = (request.referrer or "").removeprefix(request.url_root)
    return "/" if page == (request.referrer or "") else f"/{page}#typed"


def _admit() -> Any:
    if (request.endpoint or "").endswith("static"):
        return None
    roles = accounts.roles_in_use(db())
    host = re.sub(r":\d+$", "", request.host)
    if Right.ADMIN not in roles and not (is_loopback(request.remote_addr or "") and is_loopback(host)):
        cause = t(
            "Until it has an administrator, Guji answers only on its own machine, at http://127.0.0.1.",
            "在设立管理员之前，只能在本机通过 http://127.0.0.1 访问。",
        )
        abort(403, cause)
    if account := _signed_in() if roles else LOCAL:
        g.user = account
    marks = vars(current_app.view_functions[request.endpoint]) if request.endpoint else {"public": True}
    if marks.get("public"):
        return None
    if "user" not in g:
        if request.path.startswith(API):
            challenge = WWWAuthenticate("basic", {"realm": "Guji"})
            raise Unauthorized(t("The API needs a token.", "访问接口需要令牌。"), www_authenticate=challenge)
        return redirect(url_for("signing.sign_in", next=_came_from()))
    if g.user.role is Right.WARDEN and request.path == "/":
        return redirect(url_for("phone.page"))
    if not _allows(marks, g.user):
        abort(403, t("Your account may not do this.", "您的账户没有此项权限。"))
    if values := request.view_args:
        g.route_values = dict(values)
        values.update({name: find(values[name]) for name, find in _FINDERS.items() if name in values})
    return None


def _allows(marks: dict[str, Any], account: Account) -> bool:
    if account.role is Right.WARDEN:
        return bool(marks.get("for_wardens"))
    role = marks.get("role") or (Right.VIEWER if request.method in ("GET", "HEAD", "OPTIONS") else Right.SURVEYOR)
    return account.may(role) and not (marks.get("everywhere") and account.region)


def _harden(response: Response) -> Response:
    """A view that shows a tile service names its hosts in `g.tile_hosts`."""
    tiles = "".join(f" {host}" for host in g.get("tile_hosts", ()))
    response.headers.setdefault("Content-Security-Policy", _POLICY.format(tiles=tiles))
    response.headers.setdefault("Cache-Control", "no-store")
    response.headers.update(_HEADERS)
    return response
