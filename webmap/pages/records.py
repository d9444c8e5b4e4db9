"""The page of a site, and the page of a building."""

from __future__ import annotations

from flask import Blueprint, render_template
from sqlalchemy import select

from grading.concerns import LISTED, WHOLE
from grading.priority import CONDITION_RULE, TIER_RULE
from grading.standing import Part
from inventory import queries
from inventory.derived.appraisals import appraisal_of
from inventory.model import schema
from inventory.queries import Row, Selection
from inventory.queries.building_history import happenings
from webmap.pages import members
from webmap.visit import db, find_site, selection, user

blueprint = Blueprint("records", __name__)
blueprint.register_blueprint(members.blueprint)

_MOST_PARTS = 200


@blueprint.get("/sites/<code:site>")
def site(site: Row) -> str:
    as_of, table = selection().as_of, schema.sites.c
    buildings = list(queries.buildings(db(), Selection(codes=(site["code"],), as_of=as_of)))
    parts = db().scalars(select(table.code).where(table.parent == site["code"]).limit(_MOST_PARTS)).all()
    family = Selection(codes=(site["code"], site["parent"] or "", *parts), within=user().region, as_of=as_of)
    relatives = list(queries.sites(db(), family))
    return render_template(
        "pages/site.html",
        site=site,
        as_of=as_of,
        buildings=sorted(buildings, key=lambda each: each["tier"] or 3.5),
        parent=next((each for each in relatives if each["code"] == site["parent"]), None),
        children=[each for each in relatives if each["parent"] == site["code"]],
        happenings=happenings(db(), [each["building"] for each in buildings]),
        names={each["building"]: each["building_name"] or each["building"] for each in buildings},
        Part=Part,
    )


@blueprint.get("/buildings/<code:building>")
def building(building: Row) -> str:
    code, as_of = building["building"], selection().as_of
    appraisal = appraisal_of(db(), code, as_of)
    rulings = [ruling for finding in appraisal.findings() for ruling in finding.rests_on] if appraisal else []
    return render_template(
        "pages/building.html",
        building=building,
        site=find_site(building["site"]),
        as_of=as_of,
        appraisal=appraisal,
        found=members.overview(building, appraisal, as_of),
        worst_first=members.worst_first,
        rulings=dict.fromkeys([TIER_RULE, CONDITION_RULE, *rulings]) if appraisal else [],
        WHOLE=WHOLE,
        unlisted=appraisal and any(each.finding.check.field == LISTED for each in appraisal.concerns),
        happenings=happenings(db(), [code]),
        Part=Part,
    )
