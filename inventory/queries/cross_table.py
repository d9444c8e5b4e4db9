"""Counts the selected sites by two things at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection

from grading.text import Choice, Text, joined
from inventory.model.grouping import Grouping
from inventory.model.labels import LABELS, NO_REGION
from inventory.model.regions import gazetteer
from inventory.queries.array_filter import Picked, pick
from inventory.queries.groups import NOT_STATED, grouped
from inventory.queries.selection import Selection

MOST_OWNERS = 20
"""Ownership is free text, and some registers name each owner."""

_OTHER_OWNERS = Text("All others", "其余各类")


class Axis(Choice):
    REGION = "region", "Region", "地区"
    LEVEL = "level", *Grouping.LEVEL.label
    CATEGORY = "category", *Grouping.CATEGORY.label
    PERIOD = "period", *Grouping.PERIOD.label
    CONDITION = "condition", *Grouping.CONDITION.label
    OWNERSHIP = "ownership", *LABELS["ownership"]
    RISK = "risk", *LABELS["risk"]


@dataclass(frozen=True)
class Group:
    name: Text
    filters: dict[str, str] | None
    """Those that list its sites, if any do."""


@dataclass(frozen=True)
class CrossTable:
    down: Axis
    across: Axis
    rows: list[Group]
    columns: list[Group]
    counts: Any
    """A matrix. Every site is in one cell."""


def cross_table(db: Connection, selection: Selection, down: Axis, across: Axis) -> CrossTable:
    """Only the groups that have sites. Regions are those one step down, and in a county its townships."""
    picked = pick(db, selection)
    (rows, in_row), (columns, in_column) = (_groups(db, selection, picked, axis) for axis in (down, across))
    counts = np.bincount(in_row * len(columns) + in_column, minlength=len(rows) * len(columns))
    return CrossTable(down, across, rows, columns, counts.reshape(len(rows), len(columns)))


def _groups(db: Connection, selection: Selection, picked: Picked, axis: Axis) -> tuple[list[Group], Any]:
    if not len(picked):
        return [], np.zeros(0, int)
    below = gazetteer(db).children(selection.region or selection.within)
    division = Grouping(below[0].division) if below else Grouping.TOWNSHIP
    by = {Axis.REGION: division, Axis.PERIOD: Grouping.PERIOD}.get(axis, axis)
    names, which = grouped(db, selection, picked, by)
    key = "region" if axis is Axis.REGION and below else by.value
    groups = [
        Group(
            joined([each["name"] or (NO_REGION if key == "region" else NOT_STATED)]),
            {key: each[key]} if each.get(key) and axis is not Axis.PERIOD else None,
        )
        for each in names
    ]
    if axis not in (Axis.REGION, Axis.OWNERSHIP):
        return groups, which
    sizes = np.bincount(which, minlength=len(groups))
    order = sorted(range(len(groups)), key=lambda n: (not groups[n].filters, -sizes[n], groups[n].name))
    groups, places = [groups[n] for n in order], np.argsort(order)
    if axis is Axis.OWNERSHIP and (stated := sum(bool(each.filters) for each in groups)) > MOST_OWNERS:
        groups[MOST_OWNERS:stated] = [Group(_OTHER_OWNERS, None)]
        places = np.minimum(places, MOST_OWNERS) + (places >= stated)
    return groups, places[which]
