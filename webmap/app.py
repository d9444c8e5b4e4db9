"""The web application."""

from __future__ import annotations

import datetime as dt
import gzip
import hashlib
import re
from contextlib import ExitStack
from functools import cache
from importlib.resources import files
from typing import Any

from flask import Blueprint, Flask, Response, g, request
from flask_bootstrap import Bootstrap5
from markupsafe import Markup
from xstatic.pkg import leaflet

from grading.text import Text
from inventory.access.accounts import secret_key
from inventory.access.sessions import WARDEN_IDLE_S
from inventory.model import columns, labels
from inventory.model.regions import gazetteer
from inventory.store import Store
from webmap import api, editing, guide, monitor, palette, patrols, phone, planning, quakes, visit
from webmap.failures import explain_failures
from webmap.guard import LOCAL, guard
from webmap.maps import embedding, live, settings
from webmap.pages import exports, home, lists, records, signing, users
from webmap.papers import pages as papers
from webmap.reports import pages as reports

_PAGES = (
    api,
    embedding,
    live,
    settings,
    lists,
    exports,
    records,
    reports,
    monitor,
    patrols,
    planning,
    papers,
    *phone.PAGES,
    signing,
    home,
    guide,
    quakes,
    users,
    editing,
)


def create_app(store: Store, *, https: bool = False) -> Flask:
    """The application for an open catalogue. With `https`, browsers never send its cookie in the clear."""
    app = Flask(__name__)
    app.extensions["store"] = store
    key = secret_key(store)
    app.config.update(
        SECRET_KEY=key,
        # Cookies ignore the port, so two catalogues on one machine would sign each other's users out.
        SESSION_COOKIE_NAME=f"guji-{hashlib.sha256(key.encode()).hexdigest()[:8]}",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=https,
        PERMANENT_SESSION_LIFETIME=WARDEN_IDLE_S,
        WTF_CSRF_TIME_LIMIT=None,
        MAX_CONTENT_LENGTH=512 * 2**20,
        MAX_FORM_MEMORY_SIZE=8 * 2**20,
        MAX_FORM_PARTS=50_000,
    )
    app.json.ensure_ascii = app.json.sort_keys = False  # type: ignore[attr-defined]
    app.before_request(_begin)
    app.after_request(_finish)
    app.teardown_request(lambda _: g.pop("closing", ExitStack()).close())
    guard(app)
    explain_failures(app)
    Bootstrap5(app)
    app.register_blueprint(Blueprint("leaflet", __name__, leaflet.BASE_DIR, "/leaflet"))
    for pages in _PAGES:
        app.register_blueprint(pages.blueprint)
    _equip_templates(app)
    return app


def _begin() -> None:
    g.closing = ExitStack()


def _finish(response: Response) -> Response:
    if request.args.get("lang") == visit.language():
        response.set_cookie("lang", visit.language(), max_age=dt.timedelta(days=365), samesite="Lax")
    # Pages are left as they are: compression would let an eavesdropper guess the token in their forms.
    if response.is_json and response.is_sequence and request.accept_encodings["gzip"] and not response.content_encoding:
        response.set_data(gzip.compress(response.get_data(), 3))
        response.content_encoding = "gzip"
        response.vary.add("Accept-Encoding")
    return response


def _equip_templates(app: Flask) -> None:
    def written(value: Any) -> Any:
        return value(visit.language()) if isinstance(value, Text) else "" if value is None else value

    templates = app.jinja_env
    templates.finalize = written
    templates.trim_blocks = templates.lstrip_blocks = True
    templates.filters["grouped"] = lambda number: f"{number or 0:,}"
    templates.globals.update(
        t=visit.t,
        language=visit.language,
        linked=visit.linked,
        shown=lambda column, value: labels.shown(column, value, visit.language()),
        regions=lambda: gazetteer(visit.db()),
        in_reach=visit.in_reach,
        icon_paths=_icon_paths,
        tone_of=palette.tone_of,
        risk_tone=palette.risk_tone,
        today=dt.date.today,
        TONES=palette.TONES,
        LABELS=labels.LABELS,
        CHOICES=labels.CHOICES,
        FILTERED=tuple(columns.FILTERED),
        LOCAL=LOCAL,
    )


@cache
def _icon_paths(name: str) -> Markup:
    """One of Bootstrap's icons. To link to it would make a browser fetch all 2,000."""
    sprite = files("flask_bootstrap").joinpath("static/bootstrap5/icons/bootstrap-icons.svg").read_text("utf-8")
    return Markup(re.findall(f'<symbol [^>]*id="{name}"[^>]*>(.*?)</symbol>', sprite)[0])
