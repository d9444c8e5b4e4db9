"""The report, from a building's page."""

from __future__ import annotations

import datetime as dt
from io import BytesIO

from flask import Blueprint, Response, request

from inventory.queries import Row
from webmap.reports import FORMATS, compiled
from webmap.reports.document import written
from webmap.visit import db, download, language, selection, t

blueprint = Blueprint("reports", __name__)


@blueprint.get("/buildings/<code:building>/report.<any(docx, html):suffix>")
def report(building: Row, suffix: str) -> Response:
    """Word is a download. HTML opens in the browser, to be printed or saved from there."""
    as_of = selection().as_of
    document = compiled(db(), building, language(), as_of, annex="annex" in request.args)
    data = FORMATS[suffix](document)
    if suffix == "html":
        return Response(data, mimetype="text/html")
    name = (
        f"{written(document.subject, language())[:50]} {t('appraisal report', '鉴定报告')} {as_of or dt.date.today()}"
    )
    return download(BytesIO(data), f"{name}.{suffix}")
