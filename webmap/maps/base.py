"""The base map: the catalogue's own boundaries, region names, official border lines and landmarks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from sqlalchemy import Connection, select

from inventory.model import schema
from inventory.model.regions import Gazetteer, gazetteer
from inventory.model.terms import Division
from inventory.queries import remembered
from webmap.maps.landmarks import landmarks
from webmap.maps.window import Trace, Window

FIRST_ZOOM = {Division.PROVINCE: 0, Division.CITY: 6, Division.COUNTY: 8}
"""From which each rank of region is drawn."""


class Rank:
    """The regions of one division, ready to draw."""

    def __init__(self, db: Connection, names: Gazetteer, division: Division) -> None:
        self.outlines = names.shapes(db, division)
        self._regions = [names.regions[division][code] for code in self.outlines]
        self._shapes = np.array(list(self.outlines.values()), dtype=object)
        self._boxes = shapely.bounds(self._shapes)
        self._middles = _middles(self._shapes)

    def seen_in(self, window: Window, codes: Container[str | None] | None = None) -> list[dict[str, Any]]:
        """Each with its `trace`, its `box` and the place `at` which to name it."""
        seen = np.flatnonzero(window.meets(self._boxes)).tolist()
        seen = [index for index in seen if codes is None or self._regions[index].code in codes]
        regions, traces = [self._regions[index] for index in seen], window.traces(self._shapes[seen])
        boxes, middles = (each[seen].round(3).tolist() for each in (self._boxes, self._middles))
        return [
            {"code": region.code, "name": region.short_name, "box": box, "at": at, "trace": trace}
            for region, box, at, trace in zip(regions, boxes, middles, traces, strict=True)
            if trace
        ]


class Atlas:
    """A catalogue's boundaries. Get it with `atlas`."""

    def __init__(self, db: Connection, names: Gazetteer) -> None:
        self.ranks = {division: Rank(db, names, division) for division in Division}
        self.outlines: dict[str | None, Any] = {
            code: shape for rank in self.ranks.values() for code, shape in rank.outlines.items()
        }


_atlases: WeakKeyDictionary[Gazetteer, Atlas] = WeakKeyDictionary()


def atlas(db: Connection) -> Atlas:
    if (names := gazetteer(db)) not in _atlases:
        _atlases[names] = Atlas(db, names)
    return _atlases[names]


def base(db: Connection, window: Window, focus: str | None = None) -> dict[str, Any]:
    """All that is drawn under the data. `focus` is a region to stand out."""
    kinds, lines, boxes = remembered(db, "borders", lambda: _border_lines(db))
    seen = window.meets(boxes)
    borders: dict[str, Trace] = defaultdict(list)
    for kind, trace in zip(kinds[seen], window.traces(lines[seen]), strict=True):
        borders[kind] += trace
    found = atlas(db)
    shown = (division for division in Division if window.zoom >= FIRST_ZOOM[division])
    return {
        "step": window.step,
        "regions": {division: found.ranks[division].seen_in(window) for division in shown},
        "borders": list(borders.items()),
        "focus": window.traces([found.outlines[focus]])[0] if focus in found.outlines else None,
        "landmarks": landmarks(db, window),
    }


def _middles(shapes: Any) -> Any:
    """The centre of gravity, or where that is at or beyond the edge, as in Hebei and Gansu, of the widest part."""
    middles, sizes = shapely.centroid(shapes), np.sqrt(shapely.area(shapes))
    cramped = ~shapely.contains(shapes, shapely.buffer(middles, sizes / 8, quad_segs=1)) & (sizes > 0)
    widest = shapely.maximum_inscribed_circle(shapes[cramped], sizes[cramped] / 20)
    middles[cramped] = shapely.get_point(widest, 0)
    return np.column_stack([shapely.get_x(middles), shapely.get_y(middles)])


def _border_lines(db: Connection) -> tuple[Any, Any, Any]:
    """The kind, the shape and the bounds of each."""
    rows = db.execute(select(*schema.borders.c["kind", "geom"]).order_by(schema.borders.c.id)).all()
    lines, owners = shapely.get_parts(np.array([row.geom for row in rows], dtype=object), return_index=True)
    return np.array([row.kind for row in rows], dtype=object)[owners], lines, shapely.bounds(lines)
