"""Gives templates what they need to show a site's risk, and lets an office set its own vulnerability indices."""

from __future__ import annotations

import datetime as dt

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from grading.estimate import Estimate
from grading.vulnerability import GREATEST, INDICES, LEAST, Form
from inventory.access.accounts import Right
from inventory.derived.exposure import hazard_sources
from inventory.derived.risk import vulnerability_indices
from inventory.edits.vulnerability import set_indices
from inventory.imports.register import understood
from inventory.model.terms import Action
from inventory.queries import Row
from inventory.queries.risk_reasons import assessments, explained
from webmap.guard import needs
from webmap.palette import risk_tone
from webmap.visit import changing, db, t

blueprint = Blueprint("risks", __name__)
blueprint.add_app_template_global(risk_tone)
blueprint.add_app_template_global(lambda site: hazard_sources(db(), site), "hazard_sources")


@blueprint.app_template_global()
def risk_explained(site: Row, as_of: dt.date | None) -> tuple[Row, Estimate | None]:
    """The site with its reasons and next step, and its estimate if one stands."""
    assessment = assessments(db(), [site["code"]], as_of).get(site["code"])
    return next(explained(db(), [site], as_of)), assessment.estimate if assessment else None


@blueprint.app_template_global()
def said_as_fields(site: Row) -> list[str]:
    """The headers of the kept cells that a page need not repeat."""
    return [header for name, header in understood(site["extra"]).items() if site[name] is not None]


@blueprint.route("/settings/vulnerability", methods=["GET", "POST"])
@needs(Right.ADMIN, everywhere=True)
def vulnerability() -> ResponseReturnValue:
    if request.method == "GET":
        indices = vulnerability_indices(db())
        return render_template("pages/vulnerability.html", indices=indices, built_in=INDICES, span=(LEAST, GREATEST))
    with changing(Action.EDIT, t("vulnerability", "易损性指数")) as change:
        set_indices(change, {form: "" if "reset" in request.form else request.form.get(form, "") for form in Form})
    flash(t("The indices are saved, and every estimate follows them.", "易损性指数已保存，全部估算已随之更新。"))
    return redirect(url_for("lists.priorities"))
