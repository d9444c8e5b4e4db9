"""The ranked lists and the search."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from typing import Any

import numpy as np
from flask import Blueprint, render_template

from grading.priority import TIER_RULE
from grading.risk import RISK_RULE
from grading.terms import Tier
from inventory import queries
from inventory.queries import Selection
from inventory.queries.filter_words import described
from inventory.queries.lists import SURVEY_RULE
from webmap.pages import risks
from webmap.pages.summary import summary
from webmap.visit import PAGE_SIZE, db, page_number, paging, selection

blueprint = Blueprint("lists", __name__)
blueprint.get("/summary")(summary)
blueprint.register_blueprint(risks.blueprint)
blueprint.add_app_template_global(lambda chosen: described(db(), chosen), "described")

_BUILDINGS_FOUND = 10


@blueprint.get("/priorities")
def priorities() -> str:
    chosen = selection()
    return _ranked("risks", queries.risks, chosen, totals=queries.risk_totals(db(), chosen), rule=RISK_RULE.text)


@blueprint.get("/priorities/buildings")
def buildings() -> str:
    chosen = selection()
    picked = queries.pick_buildings(db(), chosen)
    places = picked["tier"] + 1
    old = (places == Tier.ROUTINE) & (picked["pass_until"] < np.datetime64(chosen.as_of or dt.date.today()))
    tiers = np.bincount(places[~old], minlength=len(Tier) + 1).tolist()
    return _ranked("priorities", queries.priorities, chosen, tiers=tiers, old=int(old.sum()), rule=TIER_RULE.text)


@blueprint.get("/survey-first")
def survey_first() -> str:
    chosen = selection()
    totals, cautions = queries.risk_totals(db(), chosen.to_survey()), queries.not_applied(chosen)
    return _ranked("survey_first", queries.survey_first, chosen, totals=totals, rule=SURVEY_RULE, cautions=cautions)


@blueprint.get("/sites")
def sites() -> str:
    chosen = selection()
    found = []
    if chosen.search and page_number() == 1:
        found = queries.buildings_called(db(), chosen, _BUILDINGS_FOUND)
    return _ranked("sites", queries.found_sites, chosen, buildings=found)


def _ranked(name: str, query: Callable[..., queries.Page], chosen: Selection, **more: Any) -> str:
    page = query(db(), chosen, limit=PAGE_SIZE, offset=(page_number() - 1) * PAGE_SIZE)
    return render_template(f"pages/{name}.html", selection=chosen, rows=list(page.rows), **paging(page.total), **more)
