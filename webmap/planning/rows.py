"""One row of a saved plan: its evidence, and what an official may decide on it."""

from __future__ import annotations

from flask import Blueprint, Response, abort, render_template
from sqlalchemy import select

from grading.errors import InputError, Problem
from grading.terms import Decision, Progress, Work
from grading.text import Text
from inventory.access.region_limit import reached
from inventory.model import schema
from inventory.model.labels import LABELS
from inventory.model.terms import Action
from inventory.planning import listings, reading, saving
from inventory.planning.money import WAN, read_sum
from inventory.planning.plan import Plan
from inventory.queries import Row
from webmap.editing.answers import done, placing, typed
from webmap.planning.plan import address_of
from webmap.visit import changing, db, language, user

blueprint = Blueprint("rows", __name__, url_prefix="/plan/rows/<int(max=2147483647):number>")

_LABELS = LABELS | {"cost": Text("Cost", "核定经费"), "responsible": listings.PLAN_LABELS["responsible"]}
_NO_CHOICE = Text("choose one from the list", "请从列表中选择")


@blueprint.get("")
def show(number: int) -> str:
    plan, row = _found(number)
    (row,) = reading.described(db(), plan, [row])
    title = listings.title(db(), plan.terms)
    return render_template("planning/row.html", plan=plan, row=row, title=title, back=address_of(plan.terms))


@blueprint.post("")
def rule(number: int) -> Response:
    (plan, row), form = _found(number), typed()
    with placing(lambda problem: (str(problem.path[0]), _LABELS[str(problem.path[0])])):
        allowed = {"work": list(Work), "decision": ["", *Decision], "progress": list(Progress)}
        if wrong := [name for name, values in allowed.items() if form.get(name, "") not in values]:
            raise InputError(Problem(_NO_CHOICE, (name,)) for name in wrong)
        ruled = saving.Ruled(
            Work(form["work"]),
            read_sum(form.get("cost", ""), "cost", WAN),
            Decision(form["decision"]) if form.get("decision") else None,
            form.get("reason", ""),
            form.get("responsible", ""),
            Progress(form["progress"]),
        )
        seen = form.get("seen", "")
        with changing(Action.EDIT, f"{plan.terms.code} {row['name']}") as change:
            saving.rule_on(change, plan.terms, number, ruled, int(seen[:10]) if seen.isdecimal() else 0)
            now = next(each for each in saving.current(change, plan.terms).rows if each["id"] == number)
    said = Text("{name} is saved: {funding}.", "已保存。{name}：{funding}。")
    return done(address_of(plan.terms), said.format(name=row["name"], funding=now["funding"].label)(language()))


def _found(number: int) -> tuple[Plan, Row]:
    plans, rows = schema.plans, schema.plan_rows
    query = select(*plans.c["region", "year"]).join(rows).where(rows.c.id == number, reached(plans, user().region))
    plan = reading.saved(db(), *(db().execute(query).first() or abort(404))) or abort(404)
    return plan, next((row for row in plan.rows if row["id"] == number), None) or abort(404)
