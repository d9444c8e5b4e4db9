"""A printable card for each site, whose QR code opens its patrol form."""

from __future__ import annotations

from functools import lru_cache
from urllib.parse import urlsplit

import segno
from flask import Blueprint, render_template, request, url_for
from markupsafe import Markup

from inventory import queries
from inventory.access.accounts import Right
from webmap.guard import is_loopback, needs
from webmap.visit import db, page_number, paging, selection

blueprint = Blueprint("cards", __name__)

CARDS = 60
"""Ten sheets of A4."""


@blueprint.get("/cards")
@needs(Right.ADMIN)
def page() -> str:
    chosen = selection()
    sites = queries.sites(db(), chosen, limit=CARDS, offset=(page_number() - 1) * CARDS)
    return render_template(
        "phone/cards.html",
        cards=[(site, _qr_code(url_for("phone.page", site=site["code"], _external=True))) for site in sites],
        paging=paging(len(queries.pick(db(), chosen)), CARDS),
        only_here=is_loopback(urlsplit(request.host_url).hostname or ""),
    )


@lru_cache(maxsize=10 * CARDS)
def _qr_code(address: str) -> Markup:
    """A quarter of it may weather away, and it still reads."""
    return Markup(segno.make_qr(address, error="q").svg_inline(omitsize=True, light="#fff"))
