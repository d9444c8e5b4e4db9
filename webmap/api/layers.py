"""The two collections of features."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from sqlalchemy import Connection, Table, func, select

from grading.text import Language, Text
from inventory import queries
from inventory.exports.contents import COLUMNS, What
from inventory.exports.features import flat, point
from inventory.model import columns, schema
from inventory.model.columns import FILTERS
from inventory.model.labels import CHOICES, LABELS, shown
from inventory.model.terms import Division
from inventory.queries import Row, Selection
from inventory.queries.lists import SHAPES
from inventory.store import one_of

_SITE, _BUILDING = schema.sites.c, schema.buildings.c
_POSITION = [func.coalesce(_BUILDING[axis], _SITE[axis]) for axis in ("lon", "lat")]
PROPERTY_LABELS = LABELS | {"priority": Text("Priority in words", "优先等级（文字）")}


@dataclass(frozen=True)
class Layer:
    what: What
    description: Text
    table: Table
    key: str
    """The property that is also a feature's id."""
    exact: Mapping[str, Any]
    """The properties that can be matched exactly, beyond the lists' filters, with their columns."""

    @property
    def properties(self) -> list[str]:
        names = [name for name in COLUMNS[self.what] if name not in tuple(Division)]
        return [*names, "region_name", "priority"]

    @property
    def queryables(self) -> list[str]:
        return [name for name in self.properties if name in self.exact or name in FILTERS]

    def matching(self, db: Connection, selections: Iterable[Selection], equal: Mapping[str, Any]) -> Any:
        """The ids of the rows in any of the selections. They ascend, so a row added meanwhile shifts no page."""
        return reduce(np.union1d, (self._ids(db, each, equal) for each in selections))

    def extent(self, db: Connection, selection: Selection) -> list[float] | None:
        """West, south, east and north, if anything has a position."""
        if self.what is What.SITES:
            picked = queries.pick(db, selection)
            box = [end.reduce(picked[axis], initial=np.nan) for end in (np.fmin, np.fmax) for axis in ("lon", "lat")]
        else:
            source, state = selection.building_source()
            query = select(*(end(axis) for end in (func.min, func.max) for axis in _POSITION)).select_from(source)
            query = query.where(*selection.of_buildings(db, state))
            box = queries.remembered(db, ("extent", selection), lambda: list(db.execute(query).one()))
        return None if box[0] is None or np.isnan(box[0]) else list(map(float, box))

    def rows(self, db: Connection, ids: Sequence[int], selection: Selection) -> list[Row]:
        query = select(self.table.c.code).where(one_of(db, self.table.c.id, ids)).order_by(self.table.c.id)
        if not (codes := tuple(db.scalars(query))):
            return []
        if self.what is What.SITES:
            found = queries.sites(db, Selection(codes=codes, as_of=selection.as_of))
        else:
            found = queries.buildings(db, Selection(buildings=codes, as_of=selection.as_of))
        by_code = {row[self.key]: row for row in found}
        return [by_code[code] for code in codes]

    def features(self, rows: Iterable[Row], language: Language) -> list[Row]:
        names = self.properties
        words = {tier: shown("tier", tier, language) for tier in (None, *CHOICES["tier"])}
        fields = {name: name for name in names}
        return [
            {
                "type": "Feature",
                "id": row[self.key],
                "geometry": point(row),
                "properties": flat(row, fields, language)
                | {"priority": words[row["tier"]], "extra": row["extra"]}
                | {name: row[name].wkt for name in SHAPES if row.get(name) is not None},
            }
            for row in rows
        ]

    def _ids(self, db: Connection, selection: Selection, equal: Mapping[str, Any]) -> Any:
        conditions = [self.exact[name] == value for name, value in equal.items()]

        def ids(query: Any) -> Any:
            return np.array(db.scalars(query.where(*conditions).order_by(self.table.c.id)).all(), dtype=np.int32)

        if self.what is What.SITES:
            picked = queries.pick(db, selection)["id"]
            if not equal:
                return picked
            return np.intersect1d(
                picked, queries.remembered(db, ("sites", *equal.items()), lambda: ids(select(_SITE.id)))
            )
        source, state = selection.building_source()
        conditions += selection.of_buildings(db, state)
        if selection.bounds:
            # The spatial index rounds outwards.
            lon, lat = _POSITION
            conditions += [lon.between(*selection.bounds[::2]), lat.between(*selection.bounds[1::2])]
        question = ("buildings", selection, *equal.items())
        return queries.remembered(db, question, lambda: ids(select(_BUILDING.id).select_from(source)))


def _exact(table: Table, stated: Iterable[columns.Column]) -> dict[str, Any]:
    return {each.name: table.c[each.name] for each in stated if each.name not in FILTERS and each.kind is not float}


LAYERS = {
    "sites": Layer(
        What.SITES,
        Text(
            "Protected sites, each with the state of its worst building. One never surveyed is not known to be safe.",
            "文物点及其状况最差的建筑的现状。未勘查并不表示安全。",
        ),
        schema.sites,
        "code",
        _exact(schema.sites, columns.SITE) | {"region_code": _SITE.region},
    ),
    "buildings": Layer(
        What.BUILDINGS,
        Text(
            "Buildings with their current grades. One with no position of its own is at its site's.",
            "建筑及其当前等级。没有自身坐标的建筑取所属文物点的坐标。",
        ),
        schema.buildings,
        "building",
        _exact(schema.buildings, columns.BUILDING)
        | {"site": _BUILDING.site, "building": _BUILDING.code, "building_name": _BUILDING.name}
        | {"site_name": _SITE.name, "region_code": _SITE.region},
    ),
}
