"""Deleting a record, after a page that says what goes with it."""

from __future__ import annotations

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import ColumnElement, Connection, Table

from grading.text import Text, joined
from inventory.access.accounts import Right
from inventory.change_set.history import TABLE_LABELS
from inventory.edits import single_records
from inventory.model import schema
from inventory.model.terms import Action
from inventory.queries import Row
from webmap.editing.answers import conflict, deleted
from webmap.editing.surveys import day_of
from webmap.guard import needs
from webmap.visit import changing, db, t

blueprint = Blueprint("deleting", __name__)
_FORM = ["GET", "POST"]

_CONSEQUENCES = {
    "sites": Text(
        "Any sites that are parts of it stay, as sites of their own.", "其所含的文物点仍予保留，成为独立的文物点。"
    ),
    "buildings": Text("The site's state is worked out again without it.", "文物点的状态将按其余建筑重新计算。"),
    "members": Text(
        "Its readings stay only in the earlier revisions of its surveys, and the building is graded again without it.",
        "其读数仅保留在各次勘查记录的旧版中，不再参与评定，建筑将重新评级。",
    ),
    "surveys": Text("The building is graded again from its other surveys.", "建筑将按其余勘查记录重新评级。"),
    "repairs": Text("The readings that this repair made void stand again.", "因这次修缮而失效的读数将恢复有效。"),
}


@blueprint.route("/sites/<code:site>/delete", methods=_FORM)
@needs(Right.ADMIN)
def site(site: Row) -> ResponseReturnValue:
    table, back = schema.sites, url_for("records.site", site=site["code"])
    return _deletion(
        table, table.c.code == site["code"], f"{site['code']} {site['name']}", back, url_for("lists.sites")
    )


@blueprint.route("/buildings/<code:building>/delete", methods=_FORM)
@needs(Right.ADMIN)
def building(building: Row) -> ResponseReturnValue:
    table, code = schema.buildings, building["building"]
    pages = url_for("records.building", building=code), url_for("records.site", site=building["site"])
    return _deletion(table, table.c.code == code, f"{code} {building['building_name'] or ''}".strip(), *pages)


@blueprint.route("/buildings/<code:building>/members/<code:member>/delete", methods=_FORM)
@needs(Right.ADMIN)
def member(building: Row, member: str) -> ResponseReturnValue:
    return _part(building, schema.members, schema.members.c.code == member, member)


@blueprint.route("/buildings/<code:building>/surveys/<day>/delete", methods=_FORM)
@needs(Right.ADMIN)
def survey(building: Row, day: str) -> ResponseReturnValue:
    return _part(building, schema.surveys, schema.surveys.c.date == day_of(day), day)


@blueprint.route("/buildings/<code:building>/repairs/<int(max=2147483647):number>/delete", methods=_FORM)
@needs(Right.ADMIN)
def repair(building: Row, number: int) -> ResponseReturnValue:
    found = single_records.stored(db(), schema.repairs, id=number, building=building["building"]) or abort(404)
    return _part(building, schema.repairs, schema.repairs.c.id == number, str(found["date"]))


def _part(building: Row, table: Table, where: ColumnElement[bool], label: str) -> ResponseReturnValue:
    code = building["building"]
    page = url_for("records.building", building=code)
    return _deletion(table, where & (table.c.building == code), f"{code} {label}", page, page)


def _deletion(table: Table, where: ColumnElement[bool], label: str, back: str, onward: str) -> ResponseReturnValue:
    def reckoned(db: Connection) -> tuple[list[tuple[Text, int]], str]:
        """What would go, and a version that changes with any of it."""
        found = single_records.belongings(db, table, where) or abort(404)
        return [(TABLE_LABELS[name], count) for name, (count, _) in found.items()], str(sorted(found.items()))

    if request.method != "POST":
        going, seen = reckoned(db())
        consequence = _CONSEQUENCES[table.name]
        return render_template(
            "editing/delete.html", label=label, going=going, seen=seen, back=back, consequence=consequence
        )
    with changing(Action.DELETE, label) as change:
        going, seen = reckoned(change.db)
        if request.form.get("seen") != seen:
            description = t(
                "Someone else has just changed this, so nothing was deleted. It now has {going}. "
                "Delete again if you still mean to.",
                "他人刚刚修改了相关内容，因此尚未删除。现有：{going}。如仍要删除，请再次确认。",
                going=joined(Text("{what}: {n}", "{what} {n}").format(what=what, n=n) for what, n in going),
            )
            raise conflict(description, seen)
        single_records.delete(change, table, where)
    return deleted(onward, change.id)
