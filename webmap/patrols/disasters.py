"""Disasters of any kind: saving one, following its quick inspections, and its report."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any
from uuid import uuid4

from flask import Blueprint, Response, abort, render_template, request, url_for
from shapely.geometry import mapping

from grading.errors import GujiError, InputError, Problem
from grading.text import Text
from inventory.access.accounts import Right
from inventory.disasters import events, listings
from inventory.disasters.events import Disaster
from inventory.disasters.response import COUNTS, ORDER_RULE
from inventory.disasters.response import Response as Progress
from inventory.earthquakes.degrees import roman
from inventory.earthquakes.events import delete_event
from inventory.files import CellError, cells
from inventory.model.inspection_terms import EventKind, Harm
from inventory.model.regions import gazetteer, holds
from inventory.model.terms import Action
from inventory.monitoring.agenda import Agenda, Task
from inventory.queries import Selection
from inventory.queries.filter_words import parse
from webmap.editing.answers import deleted, done, placing, typed
from webmap.guard import needs
from webmap.patrols.sheets import window, workbook
from webmap.visit import changing, db, paging, selection, t, user

blueprint = Blueprint("disasters", __name__, url_prefix="/events")

_EVENTS_A_PAGE = 20
_KINDS = [kind for kind in EventKind if kind is not EventKind.EARTHQUAKE]
_FIELDS = {
    "name": Text("Name", "名称"),
    "kind": Text("Kind", "灾害类型"),
    "date": Text("The day on which it began", "发生日期"),
    "regions": Text("Regions", "受灾行政区"),
}
_REQUIRED = Text("this is required", "此项必填")


@blueprint.app_template_global()
def quick_inspections(code: str, chosen: Selection) -> dict[str, Any]:
    """The `Response.totals` of a saved event."""
    return Progress(db(), _saved(code), chosen).totals()


@blueprint.record_once
def _equip(setup: Any) -> None:
    setup.app.jinja_env.globals.update(EVENT_LABELS=listings.HEADERS, Harm=Harm)


@blueprint.get("")
def index() -> str:
    chosen = selection()
    known = events.disasters(db(), user().region, chosen.as_of)
    if request.args.get("show") == "current":
        current = {row["id"] for row in Agenda(db(), chosen).rows(Task.EVENTS)}
        known = [each for each in known if each.code in current]
    pages = paging(len(known), _EVENTS_A_PAGE)
    shown = known[(pages["page"] - 1) * _EVENTS_A_PAGE :][:_EVENTS_A_PAGE]
    rows = [(event, Progress(db(), event, chosen).totals()) for event in shown]
    return render_template("patrols/events.html", rows=rows, selection=chosen, **pages)


@blueprint.get("/<event>")
def show(event: str) -> str:
    response = Progress(db(), _saved(event), selection())
    found = request.args.get("found") if request.args.get("found") in COUNTS else "sites"
    total = int((mask := response.mask(found)).sum())
    return render_template(
        "patrols/event.html",
        event=response.event,
        response=response,
        selection=response.selection,
        found=found,
        rows=list(response.rows(mask, **window(total))),
        rule=ORDER_RULE,
        roman=roman,
        is_own=user().may(Right.SURVEYOR) and _is_own(response.event),
        **paging(total),
    )


@blueprint.get("/<event>/<any(report, form):sheet>.xlsx")
def export(event: str, sheet: str) -> Response:
    response = Progress(db(), _saved(event), selection())
    sheets = listings.report(response) if sheet == "report" else [listings.form(response)]
    return workbook(sheets, response.selection, response.event.name)


@blueprint.get("/new")
@blueprint.get("/<event>/edit")
@needs(Right.SURVEYOR)
def edit(event: str | None = None) -> str:
    old, chosen, regions = event and _editable(event), selection(), gazetteer(db())
    area = old.area if old else chosen.area
    covered = old.regions if old else [chosen.region] * bool(chosen.region and area is None)
    offered = regions.children(user().region or chosen.region) if user().region or chosen.region else []
    offered = offered or regions.lineage(user().region)[-1:]
    others = [code for code in covered if all(code != each.code for each in offered)]
    return render_template(
        "patrols/event_form.html",
        event=old,
        kinds=_KINDS,
        labels=_FIELDS,
        offered=offered,
        covered=covered,
        others=" ".join(_plainly(code) for code in others if code) if old or not offered else "",
        area=None if area is None else mapping(area),
        focus=chosen.region or next(iter(covered), None),
        submission=uuid4(),
    )


@blueprint.post("/new")
@blueprint.post("/<event>/edit")
def save(event: str | None = None) -> Response:
    form, old = typed(), _editable(event) if event else None
    if old:
        old = replace(old, changed_in=request.form.get("seen", 0, type=int))
    placed = placing(lambda problem: (name := str(problem.path[0]), _FIELDS[name]))
    with placed, changing(Action.EDIT, form.get("name", "")[:100]) as change:
        kind, date = _read(form, "kind", lambda cell: cells.choice(cell, _KINDS)), _read(form, "date", cells.date)
        regions = events.regions_in(change.db, " ".join([*request.form.getlist("region"), form.get("regions", "")]))
        area = parse(change.db, {name: [form.get(name, "")] for name in ("area", "near")}).area
        area = old.area if old and area is None and form.get("keeps_area") else area
        if old or not change.repeats(form.get("submission"), str(sorted(request.form.lists()))):
            code = events.save_disaster(change, form.get("name", ""), kind, date, regions, area, revising=old)
        else:
            code = events.find_disaster(change.db, form["name"], user().region).code
    return done(url_for(".show", event=code), t("The event is saved.", "灾害事件已保存。"))


@blueprint.post("/<event>/end")
def end(event: str) -> Response:
    found = _own(event)
    with changing(Action.EDIT, found.name) as change:
        events.end_disaster(change, found, None if "resume" in request.form else max(dt.date.today(), found.date))
    return done(url_for(".show", event=found.code), t("Saved.", "已保存。"))


@blueprint.post("/<event>/delete")
@needs(Right.ADMIN)
def delete(event: str) -> Response:
    found = _own(event)
    with changing(Action.DELETE, found.name) as change:
        delete_event(change, found)
    return deleted(url_for(".index"), change.id)


def _saved(code: str) -> Disaster:
    try:
        return events.find_disaster(db(), code, user().region)
    except GujiError:
        abort(404)


def _is_own(event: Disaster) -> bool:
    return holds(user().region, event.region)


def _own(code: str) -> Disaster:
    if not _is_own(found := _saved(code)):
        abort(
            403,
            t(
                "Other regions rely on this event, so your account cannot change it.",
                "其他地区也在使用该事件，您的账户不能修改。",
            ),
        )
    return found


def _editable(code: str) -> Disaster:
    """An earthquake has a page of its own for that."""
    return _own(code) if _saved(code).kind in _KINDS else abort(404)


def _read(form: dict[str, str], name: str, parser: Any) -> Any:
    try:
        value, cause = parser(form.get(name, "")), _REQUIRED
    except CellError as error:
        value, cause = None, error.text
    if value is None:
        raise InputError([Problem(cause, (name,))])
    return value


def _plainly(code: str) -> str:
    """A region by its name, unless another has that too."""
    regions = gazetteer(db())
    try:
        return name if (name := regions.lineage(code)[-1].name) and regions.resolve(name) == code else code
    except (GujiError, IndexError):
        return code
