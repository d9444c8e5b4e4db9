"""A building's plan as plain geometry, which a page draws as SVG and a report as a picture.

The unit is the room that one mark needs. x runs right and y down, and all lies within a drawing's width and height.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, select

from grading.text import Text
from grading.validation import validate
from inventory.model import schema
from inventory.model.layouts import LAYOUTS, Axis, Layout, Level, Point, Slot
from inventory.queries.lists import Row, buildings, members
from inventory.queries.selection import Selection

_IN_A_ROW = 12


class Mark(NamedTuple):
    member: Row
    """As `queries.members` gives it, with its `sizes`, and whether it is `complete` or `out_of_date`."""
    at: Point
    line: tuple[Point, Point] | None = None


class Drawing(NamedTuple):
    title: Text
    width: float
    height: float
    axes: list[tuple[str, Point, Point]]
    """Each with its label, which stands at its first point."""
    marks: list[Mark]
    is_plan: bool = True
    """False for the members that have no place, and are only set out in rows."""


def layout_of(db: Connection, building: str) -> Layout | None:
    row = db.execute(select(schema.layouts).filter_by(building=building)).first()
    return validate(LAYOUTS[row.shape], row.body) if row else None


def plan_of(db: Connection, building: str, as_of: dt.date | None = None) -> list[Drawing]:
    """Drawings that together show each member once, with the grade that it has or had on a day."""
    table, layout = schema.members.c, layout_of(db, building)
    query = select(*table["code", "slot", "drawing", "sizes"]).where(table.building == building)
    places = {row.code: row for row in db.execute(query)}
    levels = list(layout.levels()) if layout else []
    slots = {slot.code: (number, slot) for number, level in enumerate(levels) for slot in level.slots}
    placed: dict[tuple[int, str], list[tuple[Row, Slot]]] = {}
    others = []
    chosen = Selection(buildings=(building,), as_of=as_of)
    out_of_date = any(row["out_of_date"] for row in list(buildings(db, chosen)))
    for member in members(db, chosen):
        place = places[member["member"]]
        member |= {"sizes": place.sizes or {}, "complete": member["coverage"] == "surveyed", "out_of_date": out_of_date}
        if place.slot in slots:
            number, slot = slots[place.slot]
            placed.setdefault((number, place.drawing or ""), []).append((member, slot))
        else:
            others.append(member)
    drawings = [_drawn(levels[number], own, placed[number, own]) for number, own in sorted(placed)]
    return [*drawings, _in_rows(others, bool(drawings))] if others else drawings


def members_on(drawings: Iterable[Drawing]) -> Iterator[Row]:
    return (mark.member for drawing in drawings for mark in drawing.marks)


def _drawn(level: Level, own_title: str, found: Sequence[tuple[Row, Slot]]) -> Drawing:
    xs, ys = zip(*(point for slot in level.slots for point in (slot.at, *(slot.line or ()))), strict=True)
    left, right, bottom, top = min(xs) - bool(level.up) * 1.1, max(xs), min(ys) - 1.1, max(ys)

    def moved(x: float, y: float) -> Point:
        return round(x - left + 0.5, 2), round(top - y + 0.5, 2)

    def upright(axis: Axis) -> tuple[str, Point, Point]:
        return axis.label, moved(axis.at, bottom), moved(axis.at, top)

    axes = [*map(upright, level.across), *((label, moved(left, y), moved(right, y)) for label, y in level.up)]
    marks = [
        Mark(member, moved(*slot.at), slot.line and (moved(*slot.line[0]), moved(*slot.line[1])))
        for member, slot in found
    ]
    title = Text("{level}: {own}", "{level}：{own}").format(level=level.title, own=own_title)
    return Drawing(
        title if own_title else level.title, round(right - left + 1, 2), round(top - bottom + 1, 2), axes, marks
    )


def _in_rows(found: Sequence[Row], beside_a_plan: bool) -> Drawing:
    marks = [Mark(member, (n % _IN_A_ROW + 0.5, n // _IN_A_ROW + 0.5)) for n, member in enumerate(found)]
    title = Text("Not on the plan", "图外构件") if beside_a_plan else Text("Members", "构件")
    return Drawing(title, _IN_A_ROW, marks[-1].at[1] + 0.5, [], marks, is_plan=False)
