"""Which sites are due for a patrol, who keeps up, and the log of patrols."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

from flask import Blueprint, Response, flash, redirect, render_template, request, url_for

from grading.text import Text
from inventory.access.accounts import Right
from inventory.exports import Listing
from inventory.inspections import intervals, listings, visits
from inventory.inspections.coverage import By, Coverage
from inventory.inspections.rounds import Due, Round
from inventory.model.terms import Action
from inventory.monitoring.agenda import Agenda
from webmap.guard import needs
from webmap.patrols.sheets import window, workbook
from webmap.visit import changing, db, paging, selection, t

blueprint = Blueprint("rounds", __name__)

_BY = f"<any({', '.join(By)}):by>"
_IN_TIME = "in_time"
_LOGGED_DAYS = 92
"""How far back a workbook of the log goes. A year of a province's is more than a sheet holds."""


@blueprint.get("/patrols")
def index() -> str:
    found = Round(db(), selection())
    group, name = _group(found)
    counts = {due: int((group & found.among(due)).sum()) for due in Due}
    total = int((mask := group & _due(found)).sum())
    return render_template(
        "patrols/round.html",
        selection=found.selection,
        counts=counts,
        group=name,
        rows=list(found.rows(mask, **window(total))),
        rule=intervals.described(found.own_days),
        **paging(total),
    )


@blueprint.get("/patrols.xlsx")
def export() -> Response:
    found = Round(db(), selection())
    group, name = _group(found)
    notes = [
        Text("On {day}.", "截至 {day}。").format(day=found.day),
        *filter(None, [name]),
        intervals.described(found.own_days),
    ]
    rows = found.rows(group & _due(found))
    title = Text("Patrol round", "巡查任务")
    return workbook([Listing(title, listings.ROUND_COLUMNS, rows, listings.HEADERS, notes)], found.selection)


@blueprint.get(f"/patrols/{_BY}")
def coverage(by: str) -> str:
    found = Coverage(Round(db(), selection()), By(by))
    rows = found.rows(**window(len(found)))
    return render_template(
        "patrols/coverage.html", selection=found.round.selection, by=found.by, rows=rows, **paging(len(found))
    )


@blueprint.get(f"/patrols/{_BY}.xlsx")
def export_coverage(by: str) -> Response:
    return workbook([Agenda(db(), selection()).listing(By(by))], selection())


@blueprint.get("/patrols/log")
def log() -> str:
    total = visits.inspections(db(), selection(), limit=0).total
    rows = list(visits.inspections(db(), selection(), None, **window(total)).rows)
    return render_template("patrols/log.html", selection=selection(), rows=rows, days=_LOGGED_DAYS, **paging(total))


@blueprint.get("/patrols/log.xlsx")
def export_log() -> Response:
    chosen = selection()
    until = chosen.as_of or dt.date.today()
    since = dt.date.fromordinal(max(until.toordinal() - _LOGGED_DAYS, 1))
    note = Text("From {since} to {until}.", "{since} 至 {until}。").format(since=since, until=until)
    return workbook([replace(listings.visit_sheet(visits.inspections(db(), chosen, since).rows), notes=[note])], chosen)


@blueprint.route("/settings/patrols", methods=["GET", "POST"])
@needs(Right.ADMIN, everywhere=True)
def set_intervals() -> Any:
    if request.method == "GET":
        return render_template("patrols/intervals.html", own=intervals.own_days(db()), intervals=intervals)
    with changing(Action.EDIT, t("patrol intervals", "巡查周期")) as change:
        if "reset" in request.form:
            intervals.reset_days(change)
        else:
            intervals.set_days(change, {each: request.form.get(each.value, "") for each in intervals.DEFAULTS})
    flash(t("The patrol intervals are saved.", "巡查周期已保存。"))
    return redirect(url_for(".index"))


def _due(found: Round) -> Any:
    asked = request.args.get("due")
    chosen = (Due.SOON, Due.DONE) if asked == _IN_TIME else [each for each in Due if each == asked] or Due
    return found.among(*chosen)


def _group(found: Round) -> tuple[Any, Text | None]:
    """The sites of the township, warden or region that the address names, and its name."""
    by, key = next((each for each in By if each == request.args.get("by")), None), request.args.get("key", "")
    if by is None:
        return found.among(*Due), None
    groups = Coverage(found, by)
    return groups.mask(key), groups.name(key)
