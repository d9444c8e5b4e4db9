"""The report, from a building's page."""

from __future__ import annotations

import datetime as dt
from functools import partial
from io import BytesIO

from flask import Blueprint, Response, abort, request, url_for

from inventory.edits import issued_reports
from inventory.model.contents import content
from inventory.model.terms import Action
from inventory.queries import Row
from webmap.editing import answers
from webmap.reports import FORMATS, compiled
from webmap.reports.document import written
from webmap.reports.issuing import issue_report
from webmap.visit import changing, db, download, language, selection, t

blueprint = Blueprint("reports", __name__)
blueprint.register_error_handler(answers.Refusal, answers.refused)
blueprint.add_app_template_global(lambda code, as_of: issued_reports.issued(db(), code, as_of), "issued_reports")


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


@blueprint.post("/buildings/<code:building>/reports")
def issue(building: Row) -> Response:
    if selection().as_of:
        abort(400)
    form, opened = answers.typed(), partial(changing, Action.ISSUE)
    with answers.placing(lambda _: ("number", None)):
        number, _ = issue_report(
            db(), building, language(), opened, number=form.get("number", ""), annex="annex" in form
        )
    said = t("Report {n} is issued, and kept as it is.", "报告 {n} 已签发并存档。", n=number)
    return answers.done(url_for("records.building", building=building["building"]), said)


@blueprint.get("/buildings/<code:building>/reports/<int(max=2147483647):number>")
def issued(building: Row, number: int) -> Response:
    """The file as it was issued. Only its name says that it is superseded."""
    found = next((each for each in issued_reports.issued(db(), building["building"]) if each["id"] == number), None)
    if found is None:
        abort(404)
    name = f"{t('Superseded ', '已被取代 ') * found['superseded']}{found['code']} {building['site_name']}.docx"
    return download(BytesIO(content(db(), found["sha256"])), name)
