"""Tells a browser's queue whose session it has, and refuses what another account entered."""

from __future__ import annotations

from urllib.parse import unquote

from flask import Blueprint, Response, abort, g, jsonify, request
from flask_wtf.csrf import generate_csrf

from webmap.guard import for_wardens
from webmap.visit import t, user

blueprint = Blueprint("queue", __name__)


@blueprint.get("/session")
@for_wardens
def session() -> Response:
    """The token that an entry was made with has usually expired by the time that it is sent."""
    return jsonify(name=user().name, token=generate_csrf())


@blueprint.before_app_request
def _only_its_author() -> None:
    author = request.headers.get("X-Entered-By")
    if author is not None and "user" in g and unquote(author) != user().name:
        abort(401, t("This was entered under another account.", "这条记录是用另一个账户填写的。"))
