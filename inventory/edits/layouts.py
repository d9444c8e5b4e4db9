"""Lays a building out, or copies another's layout to it."""

from __future__ import annotations

from typing import Any

from sqlalchemy import select

from grading.errors import InputError, Problem
from grading.text import Language, Text, joined
from inventory.access.region_limit import beyond
from inventory.change_set import ChangeSet
from inventory.edits import members
from inventory.edits.amendments import resizing
from inventory.edits.single_records import stored
from inventory.model import schema
from inventory.model.layouts import LAYOUTS, Layout, Slot
from inventory.queries.plans import layout_of

_COPIED = ("code", "kind", "role", "name", "slot", "drawing", "sizes")
_OTHER_KIND = Text(
    "the building already has {codes}, of another kind or in another place; rename that first",
    "该建筑已有构件 {codes}，且类型或位置不同，请先为其改号",
)
_NOTHING_TO_COPY = Text("there is no building {code} with members", "没有编号为 {code} 且已有构件的建筑")
_NO_BUILDING = Text("there is no building {code}", "没有编号为 {code} 的建筑")
_LAID_OUT = Text("this building is already laid out", "该建筑已有布置")


def lay_out(change: ChangeSet, building: str, layout: Layout, language: Language) -> None:
    """Give a building the members of a layout, or bring those of its earlier layout into line.

    What was renamed, sized or removed since stays so. A member whose slot has gone is removed, unless a survey has it.
    """
    _require(change, building)
    old = layout_of(change.db, building)
    before, after, rows = old.slots() if old else {}, layout.slots(), members.rows_of(change.db, building)
    changes: dict[int, dict[str, Any]] = {}
    surveyed, gone = members.surveyed_codes(change.db, building), []
    for row in (row for row in rows.values() if row["slot"] in before):
        if row["slot"] in after:
            if not row["drawing"]:
                changes[row["id"]] = _followed(row, before[row["slot"]], after[row["slot"]], language)
        elif row["code"] in surveyed or row["drawing"]:
            changes[row["id"]] = {"slot": None, "drawing": None}
        else:
            gone.append(row["code"])
    with resizing(change, building):
        change.update(schema.members, changes)
    members.remove(change, building, gone, surveyed_too=False)
    new = [
        {"code": code, "kind": slot.kind, "role": slot.role, "name": slot.name(language), "slot": code}
        | {"drawing": None, "sizes": _sizes(slot) or None}
        for code, slot in after.items()
        if code not in before
    ]
    shape = next(name for name, model in LAYOUTS.items() if isinstance(layout, model))
    _keep(change, building, {"shape": shape, "body": layout.model_dump(mode="json", exclude_none=True)}, new)


def copy_layout(change: ChangeSet, source: str, building: str) -> None:
    """Give a building another's plan, members and typical sizes. No reading and no photo is copied."""
    _require(change, building)
    db = change.db
    rows = (
        {}
        if source == building or beyond(db, schema.buildings, [source], change.within)
        else members.rows_of(db, source)
    )
    if not rows:
        raise InputError([Problem(_NOTHING_TO_COPY.format(code=source), ("source",))])
    if stored(db, schema.layouts, building=building):
        raise InputError([Problem(_LAID_OUT, ("source",))])
    plan = db.execute(select(*schema.layouts.c["shape", "body"]).filter_by(building=source)).mappings().first()
    _keep(
        change, building, dict(plan) if plan else None, [{name: row[name] for name in _COPIED} for row in rows.values()]
    )


def summary(change: ChangeSet) -> Text:
    """What a change set did to members."""
    if not change.counts:
        return Text("Nothing had changed.", "内容没有变化。")
    words = Text(
        "Saved. Members added: {added}, changed: {changed}, removed: {deleted}.",
        "已保存。新增构件 {added} 件，修改 {changed} 件，删除 {deleted} 件。",
    )
    return words.format(**{verb: change.counts["members"][verb] for verb in ("added", "changed", "deleted")})


def _require(change: ChangeSet, building: str) -> None:
    if not stored(change.db, schema.buildings, code=building):
        raise InputError([Problem(_NO_BUILDING.format(code=building))])


def _keep(change: ChangeSet, building: str, plan: dict[str, Any] | None, new: list[dict[str, Any]]) -> None:
    """Store a layout and its new members. One that the building already has, by code, takes its place on the plan."""
    rows = members.rows_of(change.db, building)
    known = [(rows[each["code"]], each) for each in new if each["code"] in rows]
    if clashes := [row["code"] for row, each in known if row["kind"] != each["kind"] or row["slot"]]:
        raise InputError([Problem(_OTHER_KIND.format(codes=joined(clashes)))])
    change.update(
        schema.members, {row["id"]: {name: each[name] for name in ("slot", "drawing")} for row, each in known}
    )
    change.insert(schema.members, [each | {"building": building} for each in new if each["code"] not in rows])
    if plan and (old := stored(change.db, schema.layouts, building=building)):
        change.update(schema.layouts, {old["id"]: plan})
    elif plan:
        change.insert(schema.layouts, [plan | {"building": building}])
    owner = stored(change.db, schema.buildings, code=building)
    if plan and owner and owner["storeys"] is None and plan["shape"] in ("hall", "pagoda"):
        change.update(schema.buildings, {owner["id"]: {"storeys": plan["body"].get("storeys", 1)}})


def _followed(row: dict[str, Any], old: Slot, new: Slot, language: Language) -> dict[str, Any]:
    """A member's name and sizes under a new layout. Those that someone has changed stay."""
    name = new.name(language) if row["name"] in old.name and old.name != new.name else row["name"]
    own = (row["sizes"] or {}) != _sizes(old)
    return {"name": name, "sizes": row["sizes"] if own else _sizes(new) or None}


def _sizes(slot: Slot) -> dict[str, float]:
    return {name: size for name, size in slot.sizes.items() if size}
