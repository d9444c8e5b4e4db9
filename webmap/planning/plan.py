"""A region's plan for a year. Terms in the address make it a proposal, or a trial on the saved plan's evidence."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from io import BytesIO
from typing import Any

from flask import Blueprint, Response, abort, render_template, request, url_for
from sqlalchemy import select

from grading.errors import GujiError, InputError, Problem
from grading.funding import FUNDING_RULE
from grading.terms import Progress, Work
from grading.text import Text
from inventory import queries
from inventory.access.accounts import Right
from inventory.exports import write_workbook
from inventory.model import schema
from inventory.model.labels import LABELS
from inventory.model.regions import Region, gazetteer
from inventory.model.terms import Action
from inventory.planning import listings, reading, saving
from inventory.planning.money import WAN, in_wan, in_words, read_sum
from inventory.planning.plan import Part, Plan, Terms
from inventory.store import one_of
from webmap.editing.answers import deleted, done, placing
from webmap.guard import needs
from webmap.maps.embedding import answer
from webmap.visit import PAGE_SIZE, changing, db, download, in_reach, language, page_number, paging, selection, t, user

blueprint = Blueprint("plan", __name__)

_AT_THE_TOP = 5
_LAYERS = 3
_FIELDS = {
    "budget": Text("Budget", "预算"),
    "year": Text("Year", "年度"),
    "set_aside": Text("Set aside", "预留资金"),
    **{f"rate_{work}": Text("Rate: {work}", "{work}定额").format(work=work.label) for work in Work},
}
_NO_BUDGET = Text("give the year's budget", "请填写本年度的预算")
_FOR_WHOM = Text("choose the level or the region that it is for", "请选择为哪一级别或哪一地区预留")


@blueprint.get("/plan")
def page() -> str:
    region, year = _scope()
    stored, problems = reading.saved(db(), region, year), []
    try:
        plan = _asked(stored)
    except InputError as error:
        plan, problems = stored, [(_FIELDS[str(each.path[0])], each.cause) for each in error.problems]
    except GujiError as error:
        plan, problems = stored, [(LABELS["region_name"], error.text)]
    terms = plan.terms if plan else reading.first_terms(db(), region, year)
    plans = reading.saved_terms(db(), region or user().region)
    this_year = dt.date.today().year
    return render_template(
        "planning/plan.html",
        selection=replace(selection(), region=region),
        title=listings.title(db(), terms),
        terms=terms,
        plan=plan,
        stored=stored,
        problems=problems,
        typed=_typed(terms, bool(problems)),
        years=sorted({year, this_year, this_year + 1, *(each.year for each in plans if each.region == region)}),
        below=[each for each in plans if each.region != region and each.year == year],
        rule=FUNDING_RULE,
        **(_shown(plan, stored) if plan else {}),
    )


@blueprint.get("/plan.xlsx")
def export() -> Response:
    plan = _asked(reading.saved(db(), *_scope())) or abort(404)
    write_workbook(out := BytesIO(), listings.listings(db(), plan), language())
    return download(out, f"{listings.title(db(), plan.terms)(language())}.xlsx")


@blueprint.get("/map/layers/plan")
def layer() -> Response:
    """Rows of a position, words, and whether it is funded: the funded sites, and the urgent ones that are not."""
    known = {terms.code: terms for terms in reading.saved_terms(db(), user().region)}
    terms = known.get(request.args.get("plan", ""))
    plan = terms and reading.saved(db(), terms.region, terms.year)
    rows = [*plan.parts[Part.FUNDED], *plan.parts[Part.URGENT]] if plan else []
    sites = schema.sites.c
    query = select(*sites["code", "lon", "lat"]).where(one_of(db(), sites.code, [row["site"] for row in rows]))
    places = {code: [lon, lat] for code, lon, lat in db().execute(query) if lon is not None}
    placed = (row for row in rows if row["site"] in places)
    return answer({"rows": [[*places[row["site"]], _words(row), row["funded"]] for row in placed]})


@blueprint.post("/plan")
def save() -> Response:
    """Keep a proposal, or take a trial's terms for the saved plan."""
    with placing(lambda problem: ("", _FIELDS[str(problem.path[0])])):
        if not (plan := _asked(reading.saved(db(), *_scope()) if _seen() else None)):
            raise InputError([Problem(_NO_BUDGET, ("budget",))])
    ready = None if plan.saved_in else saving.with_reasons(db(), plan)
    with changing(Action.EDIT, plan.terms.code) as change:
        if ready:
            saving.save_plan(change, ready)
        else:
            saving.set_terms(change, plan.terms, _seen())
    return done(address_of(plan.terms), t("The plan is saved.", "计划已保存。"))


@blueprint.post("/plan/renew")
def renew() -> Response:
    terms = _stored().terms
    ready = saving.with_reasons(db(), reading.proposed(db(), terms))
    with changing(Action.EDIT, terms.code) as change:
        saving.save_plan(change, ready, _seen())
    return done(address_of(terms), t("The plan now has today's evidence.", "已按今日的风险和估算经费更新计划。"))


@blueprint.post("/plan/carry")
def carry() -> Response:
    terms = _stored().terms
    with changing(Action.EDIT, terms.code) as change:
        saving.carry_over(change, terms)
    return done(address_of(terms), t("What was unfinished is pinned.", "上年未完成的项目已结转。"))


@blueprint.post("/plan/approve")
def approve() -> Response:
    terms = _stored().terms
    with changing(Action.EDIT, terms.code) as change:
        n = saving.approve(change, terms)
    return done(address_of(terms), t("Rows now approved: {n}.", "已将 {n} 个项目记为已批准。", n=n))


@blueprint.post("/plan/delete")
@needs(Right.ADMIN)
def delete() -> Response:
    terms = _stored().terms
    with changing(Action.DELETE, terms.code) as change:
        change.delete(schema.plans, schema.plans.c.code == terms.code)
    return deleted(address_of(terms), change.id)


def address_of(terms: Terms, **more: Any) -> str:
    return url_for("planning.plan.page", region=terms.region, year=terms.year, **more)


def plans_in(region: str | None) -> dict[str, Text]:
    """The titles of the latest plans that a map of this region can show, by code."""
    found = reading.saved_terms(db(), region if region and in_reach(region) else user().region)
    asked = request.args.get("layers", "").split(",")
    offered = (terms for place, terms in enumerate(found) if place < _LAYERS or f"plan:{terms.code}" in asked)
    return {terms.code: listings.title(db(), terms) for terms in offered}


def groups_in(region: str | None) -> list[Region]:
    """The regions for which a sum can be set aside: those one step down, each with its counties."""
    regions = gazetteer(db())
    below = regions.children(region)
    return [each for child in below for each in (child, *regions.children(child.code))] if region else below


def _scope() -> tuple[str | None, int]:
    """With no year, that of the region's latest plan if it is not past."""
    region, today = reading.region_meant(db(), selection()), dt.date.today()
    years = (each.year for each in reading.saved_terms(db(), region) if each.region == region)
    year = request.args.get("year", 0, type=int)
    return region, year if year in saving.YEARS else max(today.year, next(years, 0))


def _stored() -> Plan:
    return reading.saved(db(), *_scope()) or abort(404)


def _seen() -> int:
    return request.form.get("seen", 0, type=int)


def _asked(stored: Plan | None) -> Plan | None:
    """The plan with the terms in the address, if it has any."""
    if "budget" not in request.args:
        return stored
    region, year = _scope()
    terms = _terms(stored.terms if stored else Terms(region, year, levels=selection().level))
    saving.check_terms(db(), terms)
    if stored:
        return stored if terms == stored.terms else replace(stored, terms=terms)
    if len(queries.pick(db(), reading.sites_of(terms))) > saving.MOST_SITES:
        raise GujiError(saving.TOO_MANY)
    return reading.proposed(db(), terms, carry="carry" in request.args)


def _terms(scope: Terms) -> Terms:
    args, aside = request.args, dict[str, int]()
    if not (budget := read_sum(args["budget"], "budget", WAN)):
        raise InputError([Problem(_NO_BUDGET, ("budget",))])
    rates = {work.value: read_sum(args.get(f"rate_{work}", ""), f"rate_{work}", WAN) for work in Work}
    for group, words in zip(args.getlist("aside_for"), args.getlist("aside"), strict=False):
        if (yuan := read_sum(words, "set_aside", WAN)) and not group:
            raise InputError([Problem(_FOR_WHOM, ("set_aside",))])
        if yuan:
            aside[group] = aside.get(group, 0) + yuan
    return replace(scope, budget=budget, rates={work: n for work, n in rates.items() if n}, set_aside=aside)


def _typed(terms: Terms, refused: bool) -> dict[str, Any]:
    """The form's values, which are also the parameters that give these terms."""
    typed: dict[str, Any] = {"budget": in_wan(terms.budget or None)}
    typed |= {f"rate_{work}": in_wan(terms.rates.get(work)) for work in Work}
    lists = {"aside_for": list(terms.set_aside), "aside": [*map(in_wan, terms.set_aside.values())]}
    if refused:
        typed = {name: request.args.get(name, "") for name in typed}
        lists = {name: request.args.getlist(name) for name in lists}
    return typed | lists


def _shown(plan: Plan, stored: Plan | None) -> dict[str, Any]:
    part = next((each for each in Part if each == request.args.get("part")), Part.FUNDED)
    rows, budget = plan.parts[part], plan.terms.budget
    others = {budget // 2, budget, budget * 3 // 2, budget * 2, *[plan.enough] * bool(plan.missing)}
    least = max(sum(plan.terms.set_aside.values()), 1)
    funded = {row["site"] for row in stored.parts[Part.FUNDED]} if stored else set()
    return {
        "part": part,
        "rows": list(reading.described(db(), plan, rows[(page_number() - 1) * PAGE_SIZE :][:PAGE_SIZE])),
        "top": list(reading.described(db(), plan, plan.parts[Part.URGENT][:_AT_THE_TOP])),
        "shortfalls": listings.shortfalls(plan),
        "conditions": listings.conditions(db(), plan),
        "budgets": [replace(plan, terms=replace(plan.terms, budget=each)) for each in sorted(others) if each >= least],
        "progress": plan.funded_by("progress", Progress),
        "funded_as_saved": funded,
        "cautions": listings.cautions(db(), plan),
        "to_carry": [row for row in plan.parts[Part.UNFINISHED] if not reading.is_ruled_on(row)],
        **paging(len(rows)),
    }


def _words(row: queries.Row) -> str:
    state = Progress(row["progress"]) if row["funded"] else row["funding"]
    parts = (Work(row["work"]).label, *([in_words(row["cost"])] if row["cost"] else ()), state.label)
    return " · ".join([row["name"], *(each(language()) for each in parts)])
