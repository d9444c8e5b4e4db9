"""Works out which areas of flood, landslide or any other imported hazard each site lies in.

A site's `exposure` names each such hazard with its worst class there, as in `洪水: 高; 滑坡: 中`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from sqlalchemy import ColumnElement, Connection, func, or_, select, true

from grading.errors import GujiError
from grading.text import Text, folded, joined
from inventory.model import schema
from inventory.store import store_of

_BETWEEN_HAZARDS, _BEFORE_CLASS = "; ", ": "
_UNKNOWN = Text(
    "No imported hazard or class is called '{found}'. There are: {known}.",
    "没有名为“{found}”的灾害图层或分级。现有：{known}。",
)
_FEW_PLACES = 1000
"""For so few, only the areas near them are read. For more, all are, and are kept for the next batch."""


class _Areas:
    """The polygons of the hazards, the worst last."""

    def __init__(self, db: Connection, where: ColumnElement[bool]) -> None:
        table = schema.hazard_areas.c
        rows = db.execute(select(*table["severity", "layer", "name", "geom"]).where(where, table.severity > 0)).all()
        rows = sorted(rows, key=lambda row: row[:3])
        self.severities = np.array([row.severity for row in rows])
        self.entries = np.array([entry(row.layer, row.name) for row in rows], dtype=object)
        self.hazards = np.unique([row.layer for row in rows], return_inverse=True)[1]
        self.parts, self.owners = shapely.get_parts(np.array([row.geom for row in rows], object), return_index=True)
        shapely.prepare(self.parts)
        self.tree = shapely.STRtree(self.parts)

    def worst(self, lon: Any, lat: Any) -> Any:
        """For each place and hazard, the worst area that holds it, or −1."""
        places, parts = self.tree.query(shapely.points(lon, lat))
        inside = shapely.intersects_xy(self.parts[parts], lon[places], lat[places])
        areas = self.owners[parts[inside]]
        worst = np.full((len(lon), self.hazards.max() + 1), -1)
        np.maximum.at(worst, (places[inside], self.hazards[areas]), areas)
        return worst


_kept: dict[tuple[Any, ...], _Areas] = {}


def other_hazards(db: Connection, lon: Any, lat: Any) -> dict[str, Any]:
    """The `exposure` of places, and the `severity` of its worst class. With no such layer, it asks one question."""
    table = schema.hazard_areas
    if db.scalar(select(table.c.id).limit(1)) is None:
        return {}
    if len(lon) <= _FEW_PLACES:
        areas = _Areas(db, store_of(db).in_bounds(table, (lon.min(), lat.min(), lon.max(), lat.max())))
    else:
        # A code is a digest of the layer and the shape, so the same rows mean the same areas, whatever was rolled back.
        key = tuple(map(tuple, db.execute(select(*table.c["code", "name", "severity"]).order_by(table.c.id))))
        if (known := _kept.get(key)) is None:
            _kept.clear()
            known = _kept[key] = _Areas(db, true())
        areas = known
    if not len(areas.parts):
        return {}
    worst = np.sort(areas.worst(lon, lat), axis=1)[:, ::-1]
    exposure = np.append(areas.entries, np.array([None]))[worst[:, 0]]
    for others in worst.T[1:]:
        exposure[others >= 0] += _BETWEEN_HAZARDS + areas.entries[others[others >= 0]]
    return {"exposure": exposure, "severity": np.append(areas.severities, 0)[worst[:, 0]]}


def entry(hazard: str, its_class: str) -> str:
    """How an exposure, or a filter on it, names a hazard's class."""
    return hazard + _BEFORE_CLASS + its_class if its_class else hazard


def hazard_classes(db: Connection) -> dict[str, dict[str, float]]:
    """Each hazard's classes with their severities, the worst first. Those that mean no hazard are left out."""
    table = schema.hazard_areas.c
    query = select(table.layer, table.name, func.max(table.severity)).group_by(table.layer, table.name)
    found: dict[str, dict[str, float]] = {}
    for hazard, name, severity in sorted(db.execute(query), key=lambda row: (row[0], -row[2], row[1])):
        classes = found.setdefault(hazard, {})
        if severity:
            classes[name] = severity
    return found


def entries_named(db: Connection, words: Iterable[str]) -> tuple[str, ...]:
    """A misspelt hazard is refused: an empty list would say that no site lies in it."""
    known = [
        entry(hazard, each) for hazard, classes in hazard_classes(db).items() for each in dict.fromkeys(("", *classes))
    ]
    spellings = {folded(each): each for each in known} | {each: each for each in known}
    found = []
    for each in filter(None, (part.strip() for value in words for part in re.split("[,，]", value))):
        if not (
            meant := spellings.get(re.sub(" ?[=＝：] ?", _BEFORE_CLASS, each, count=1)) or spellings.get(folded(each))
        ):
            raise GujiError(_UNKNOWN.format(found=each[:60], known=joined(known) if known else Text("none", "无")))
        found.append(meant)
    return tuple(found)


def exposed_to(db: Connection, entries: tuple[str, ...]) -> ColumnElement[bool]:
    """Whether a site lies in any of these hazards, or classes of hazards."""
    exposure = schema.sites.c.exposure
    listed, store = _BETWEEN_HAZARDS + exposure + _BETWEEN_HAZARDS, store_of(db)
    words = (_BETWEEN_HAZARDS + each + end for each in entries for end in (_BETWEEN_HAZARDS, _BEFORE_CLASS))
    return exposure.is_not(None) & or_(*(store.contains(listed, each) for each in words))
