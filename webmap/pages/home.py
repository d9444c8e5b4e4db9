"""Says where each role's day begins."""

from __future__ import annotations

from flask import Blueprint, g, url_for

from inventory.access.accounts import Right
from inventory.change_set.history import count_change_sets
from webmap.guard import LOCAL
from webmap.visit import db, user

blueprint = Blueprint("home", __name__)

_HOMES = {
    Right.WARDEN: "phone.page",
    Right.VIEWER: "map.page",
    Right.SURVEYOR: "lists.survey_first",
    Right.ADMIN: "monitor.dashboard",
}


@blueprint.app_template_global()
def awaits_import() -> bool:
    """Whether nothing was ever written to the catalogue, and this account could begin."""
    return "user" in g and user().may(Right.SURVEYOR) and not count_change_sets(db())


@blueprint.app_template_global()
def home() -> str:
    """With no accounts there is no role to go by, and the map comes first."""
    if awaits_import():
        return url_for("editing.importing.index")
    return url_for(_HOMES[user().role] if "user" in g and user() is not LOCAL else "map.page")
