"""Downloading a list as a file, with the filters of its page."""

from __future__ import annotations

import datetime as dt
from tempfile import TemporaryFile

from flask import Blueprint, Response, abort, request

from inventory.exports import What, export, suffixes
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from webmap.visit import db, download, language, selection

blueprint = Blueprint("exports", __name__)


@blueprint.get("/export/<what>.<suffix>")
def file(what: str, suffix: str) -> Response:
    if what not in list(What) or f".{suffix}" not in suffixes(What(what)) or suffix == "shp":
        abort(404)
    chosen = selection()
    by = next((each for each in Division if each == request.args.get("by")), Division.PROVINCE)
    # The response closes it.
    out = TemporaryFile()  # noqa: SIM115
    export(db(), chosen, What(what), out, language(), by=by, suffix=f".{suffix}")
    place = gazetteer(db()).full_name(chosen.region or chosen.within)
    return download(out, f"{place} {What(what).label(language())} {dt.date.today()}.{suffix}")
