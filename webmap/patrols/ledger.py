"""The ledger of dangers, and the page on which one is assigned, mended and checked."""

from __future__ import annotations

import datetime as dt
from typing import Any
from uuid import uuid4

from flask import Blueprint, Response, abort, render_template, request, url_for

from grading.errors import Problem
from grading.fields import declared
from grading.terms import Severity
from grading.text import Text
from inventory.access.region_limit import reached
from inventory.inspections import listings
from inventory.inspections.dangers import move_danger
from inventory.inspections.ledger import Ledger, View, dangers_of, steps_of
from inventory.inspections.records import Move
from inventory.model import schema
from inventory.model.inspection_terms import DangerKind, DangerStep
from inventory.model.terms import Action
from inventory.monitoring.agenda import RULES
from inventory.queries import Row
from webmap.editing.answers import Place, done, placing, typed
from webmap.editing.cells import Reader
from webmap.patrols.sheets import photos_in, window, workbook
from webmap.visit import changing, db, find_site, paging, selection, t, user

blueprint = Blueprint("ledger", __name__)

_DAYS_TO_MEND = {Severity.URGENT: 3, Severity.SERIOUS: 30, Severity.GENERAL: 90}
"""What the form proposes."""
_MONTHS = {
    "found_in": ("found_on", Text("found in {month}", "{month} 发现")),
    "closed_in": ("checked_on", Text("closed in {month}", "{month} 销号")),
}
_LISTS = {"danger_kind": ("kind", DangerKind), "severity": ("severity", Severity)}


@blueprint.get("/dangers")
def index() -> str:
    ledger = Ledger(db(), selection())
    narrowed, months = _narrowed(ledger)
    counts = {view: int((narrowed & ledger.mask(view)).sum()) for view in View}
    view = _view()
    return render_template(
        "patrols/ledger.html",
        selection=ledger.selection,
        view=view,
        counts=counts,
        rule=RULES.get(view),
        months=months,
        lists=_LISTS,
        rows=list(ledger.rows(narrowed & ledger.mask(view), **window(counts[view]))),
        **paging(counts[view]),
    )


@blueprint.get("/dangers.xlsx")
def export() -> Response:
    ledger = Ledger(db(), selection())
    narrowed, months = _narrowed(ledger)
    chosen = [each.label for name in _LISTS for each in _chosen(name)]
    sheet = listings.ledger_sheet(ledger, narrowed & ledger.mask(_view()), [_view().label, *months.values(), *chosen])
    return workbook([sheet], ledger.selection)


@blueprint.get("/dangers/<code:danger>")
def show(danger: str) -> str:
    as_of = selection().as_of
    found = _found(danger, as_of)
    proposed = dt.date.today() + dt.timedelta(days=_DAYS_TO_MEND[found["severity"]])
    return render_template(
        "patrols/danger.html",
        danger=found,
        site=find_site(found["site"]),
        steps=steps_of(db(), danger, as_of),
        as_of=as_of,
        fields=declared(Move),
        deadline=found["deadline"] or proposed,
        submission=uuid4(),
    )


@blueprint.post("/dangers/<code:danger>")
def move(danger: str) -> Response:
    _found(danger)
    form, reader = typed(), Reader()

    def place(problem: Problem) -> Place:
        return ("photos", None) if problem.file else reader.place(problem)

    with placing(place):
        step = reader.validated(Move, reader.values(Move, form))
        with changing(Action.EDIT, danger) as change:
            move_danger(change, danger, step, photos_in("photos"), submission=form.get("submission"))
    said = {
        DangerStep.MENDED: t(
            "Recorded as mended. It stays open until it is checked.", "已登记整改，复查之前不予销号。"
        ),
        DangerStep.CHECKED: t("The danger is checked and closed.", "隐患已复查销号。"),
    }
    return done(url_for(".show", danger=danger), said.get(step.step) or t("Saved.", "已保存。"))


def _found(code: str, as_of: dt.date | None = None) -> Row:
    table = schema.dangers
    return next(iter(dangers_of(db(), (table.c.code == code) & reached(table, user().region), as_of)), None) or abort(
        404
    )


def _view() -> View:
    return next((each for each in View if each == request.args.get("show")), View.OPEN)


def _chosen(name: str) -> list[Any]:
    return [each for each in _LISTS[name][1] if each in request.args.getlist(name)]


def _narrowed(ledger: Ledger) -> tuple[Any, dict[str, Text]]:
    """The dangers that pass the ledger's own filters, and the months among those in words."""
    mask, months = ledger.mask(View.ALL), {}
    for name, (column, _) in _LISTS.items():
        if chosen := _chosen(name):
            mask &= ledger.having(column, *chosen)
    for name, (column, words) in _MONTHS.items():
        if month := request.args.get(name):
            try:
                mask &= ledger.in_month(column, dt.date.fromisoformat(f"{month}-01"))
            except ValueError:
                abort(400, t("A month is written like 2024-05.", "月份应形如 2024-05。"))
            months[name] = words.format(month=month)
    return mask, months
