"""Serves the pages that lay a building out, and edit its members in bulk."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Connection, select

from grading.errors import InputError, Problem
from grading.fields import Record, declared, field
from grading.items import size
from grading.terms import MemberKind, Role, StructureType
from grading.text import Text
from inventory.access.accounts import Right
from inventory.access.region_limit import reached
from inventory.change_set import ChangeSet
from inventory.edits import layouts, members
from inventory.model import schema
from inventory.model.layouts import LAYOUTS
from inventory.model.terms import Action
from inventory.queries import Row
from inventory.queries.plans import layout_of, members_on, plan_of
from webmap.editing.answers import conflict, done, placing, typed
from webmap.editing.cells import Reader, as_typed
from webmap.guard import needs
from webmap.visit import changing, db, language, t, user

blueprint = Blueprint("members", __name__, url_prefix="/buildings/<code:building>")
_FORM = ["GET", "POST"]

_SHAPES = {StructureType.PAGODA: "pagoda", StructureType.CITY_WALL: "wall", StructureType.BRIDGE: "bridge"}
_MOST_SOURCES = 200
_NONE_CHOSEN = Text("Choose some members first.", "请先选择构件。")
_NEEDED = Text("this is required", "此项必填")


class Bulk(Record):
    """The inputs of the page that edits members."""

    length_mm: float | None = size("Column height", "柱高")
    span_mm: float | None = size("Span", "跨度")
    diameter_mm: float | None = size("Diameter", "直径")
    width_mm: float | None = size("Section width", "截面宽度")
    depth_mm: float | None = size("Section depth", "截面高度")
    role: Role | None = field("Role", "构件类别")
    name: str | None = field("Member name", "构件名称")
    old: str | None = field(
        "In their codes, replace", "把编号中的", hint=Text("Blank for the whole code.", "留空则替换整个编号。")
    )
    new: str | None = field(
        "With",
        "改为",
        hint=Text(
            "Several whole codes are numbered: Z gives Z1, Z2…", "替换多个构件的整个编号时自动编序：Z 得到 Z1、Z2…"
        ),
    )
    code: str | None = field(
        "Codes",
        "构件编号",
        hint=Text(
            "Such as Z1..Z8, L1. With members chosen, give a prefix: one is added at the place of each.",
            "如 Z1..Z8, L1。已选构件时只填前缀，即在每个所选构件的位置各加一件。",
        ),
    )
    kind: MemberKind | None = field("Kind", "构件类型")
    added_role: Role | None = field("Role", "构件类别")
    added_name: str | None = field("Member name", "构件名称")


@blueprint.route("/layout", methods=_FORM)
@needs(Right.SURVEYOR)
def layout(building: Row) -> ResponseReturnValue:
    code, reader = building["building"], Reader()
    old = layout_of(db(), code)
    usual = next((name for name in LAYOUTS if type(old) is LAYOUTS[name]), _SHAPES.get(building["structure"], "hall"))
    shape = request.values.get("shape", usual)
    model = LAYOUTS.get(shape) or abort(404)
    if request.method != "POST":
        known = vars(old) if isinstance(old, model) else {"storeys": building["storeys"]}
        return render_template(
            "editing/layout.html",
            building=building,
            old=old,
            shape=shape,
            shapes=LAYOUTS,
            fields=declared(model),
            texts={name: as_typed(value) for name, value in known.items() if value is not None},
            sources=[] if old else _laid_out(db(), building),
            seen=_version(db(), code),
        )
    form = typed()
    with placing(reader.place), changing(Action.EDIT, code) as change:
        _as_seen(change, code)
        layouts.lay_out(change, code, reader.validated(model, reader.values(model, form)), language())
    return _saved(change, code)


@blueprint.post("/layout/copy")
def copy(building: Row) -> ResponseReturnValue:
    code = building["building"]
    with placing(lambda _: ("source", Text("Building", "建筑"))), changing(Action.EDIT, code) as change:
        layouts.copy_layout(change, typed().get("source", ""), code)
    return _saved(change, code)


@blueprint.route("/members", methods=_FORM)
@needs(Right.SURVEYOR)
def edit(building: Row) -> ResponseReturnValue:
    code = building["building"]
    if request.method != "POST":
        drawings = plan_of(db(), code)
        return render_template(
            "editing/members.html",
            building=building,
            drawings=drawings,
            members=list(members_on(drawings)),
            fields=declared(Bulk),
            sizes=members.SIZES,
            seen=_version(db(), code),
        )
    reader, chosen = Reader(), request.form.getlist("member")
    with placing(reader.place), changing(Action.EDIT, code) as change:
        _as_seen(change, code)
        _apply(change, code, chosen, reader.validated(Bulk, reader.values(Bulk, typed())))
    return _saved(change, code)


def _apply(change: ChangeSet, building: str, chosen: list[str], asked: Bulk) -> None:
    action = request.form.get("do")
    if action == "add":
        if lacking := [name for name in ("code", "kind") if getattr(asked, name) is None]:
            raise InputError(Problem(_NEEDED, (name,)) for name in lacking)
        facts: dict[str, Any] = {"kind": asked.kind, "role": asked.added_role, "name": asked.added_name}
        if chosen:
            members.add_beside(change, building, chosen, asked.code or "", facts)
        else:
            members.add(change, building, members.codes_in(asked.code or ""), facts)
    elif not chosen:
        raise InputError([Problem(_NONE_CHOSEN)])
    elif action == "describe":
        facts = asked.model_dump(include={*members.SIZES, "role", "name"}, exclude_none=True)
        members.describe(change, building, chosen, facts)
    elif action == "rename":
        members.rename(change, building, _new_codes(chosen, asked.old, asked.new or ""))
    elif action == "remove":
        members.remove(change, building, chosen, surveyed_too=user().may(Right.ADMIN))
    else:
        abort(400)


def _new_codes(codes: list[str], old: str | None, new: str) -> dict[str, str]:
    if old:
        return {code: code.replace(old, new) for code in codes}
    if not new:
        raise InputError([Problem(_NEEDED, ("new",))])
    return {code: f"{new}{number if codes[1:] else ''}" for number, code in enumerate(codes, 1)}


def _saved(change: ChangeSet, building: str) -> ResponseReturnValue:
    return done(url_for(".edit", building=building), layouts.summary(change)(language()))


def _version(db: Connection, building: str) -> str:
    rows = members.rows_of(db, building).values()
    return f"{len(rows)}:{max((row['changed_in'] for row in rows), default=0)}"


def _as_seen(change: ChangeSet, building: str) -> None:
    """A code on a page that is out of date may by now be another member's."""
    if request.form.get("seen") != _version(change.db, building):
        description = t(
            "This building's members have changed since you opened this page, so nothing was saved. Reload it.",
            "打开本页之后，该建筑的构件已有变化，因此尚未保存。请刷新页面。",
        )
        raise conflict(description, request.form.get("seen"))


def _laid_out(db: Connection, building: Row) -> list[Any]:
    """Buildings to copy from: those of its own site first, and then the latest."""
    table = schema.buildings.c
    query = select(table.code, table.name).join(schema.layouts).where(reached(schema.buildings, user().region))
    return list(
        db.execute(query.order_by(table.site != building["site"], schema.layouts.c.id.desc()).limit(_MOST_SOURCES))
    )
