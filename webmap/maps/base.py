"""The base map: the catalogue's own boundaries, region names and official border lines."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from sqlalchemy import Connection, select

from inventory import schema
from inventory.queries import remembered
from inventory.regions import Gazetteer, Region, gazetteer
from inventory.terms import Division
from webmap.maps.window import Window

FIRST_ZOOM = {Division.PROVINCE: 0, Division.CITY: 6, Division.COUNTY: 8}
"""From which each rank of region is drawn."""


@dataclass(frozen=True)
class _Atlas:
    regions: list[Region]
    shapes: Any
    boxes: Any


_atlases: WeakKeyDictionary[Gazetteer, dict[Division, _Atlas]] = WeakKeyDictionary()


def base(db: Connection, window: Window, focus: str | None = None) -> dict[str, Any]:
    """All that is drawn under the data. `focus` is a region to stand out."""
    borders = remembered(db, "borders", lambda: db.execute(select(*schema.borders.c["kind", "geom"])).all())
    shape = outline(db, focus)
    return {
        "step": window.step,
        "regions": {rank: regions_in(db, window, rank) for rank, zoom in FIRST_ZOOM.items() if window.zoom >= zoom},
        "borders": list(zip((row.kind for row in borders), window.traces([row.geom for row in borders]), strict=True)),
        "focus": None if shape is None else window.traces([shape])[0],
    }


def regions_in(db: Connection, window: Window, division: Division, codes: set[str] | None = None) -> list[Any]:
    """The regions of a rank that reach into the window, each with its `trace` and the place `at` which to name it."""
    atlas = _atlas(db, division)
    seen = np.flatnonzero(window.meets(atlas.boxes)).tolist()
    seen = [index for index in seen if codes is None or atlas.regions[index].code in codes]
    shapes = atlas.shapes[seen]
    regions, boxes = [atlas.regions[index] for index in seen], atlas.boxes[seen].round(2).tolist()
    return [
        {"code": region.code, "name": region.short_name, "box": box, "at": at, "trace": trace}
        for region, box, at, trace in zip(regions, boxes, _middles(shapes), window.traces(shapes), strict=True)
        if trace
    ]


def outline(db: Connection, code: str | None) -> Any:
    """A region's shape, or `None` if it has none."""
    regions = gazetteer(db)
    shapes = (regions.shapes(db, division) for division in Division if code in regions.regions[division])
    return next((each[code] for each in shapes if code and code in each), None)


def _atlas(db: Connection, division: Division) -> _Atlas:
    regions = gazetteer(db)
    kept = _atlases.setdefault(regions, {})
    if division not in kept:
        drawn = regions.shapes(db, division)
        shapes = np.array(list(drawn.values()), dtype=object)
        kept[division] = _Atlas([regions.regions[division][code] for code in drawn], shapes, shapely.bounds(shapes))
    return kept[division]


def _middles(shapes: Any) -> Any:
    """The centre of gravity, unless that lies outside, as it does for a crescent like Gansu."""
    points = shapely.centroid(shapes)
    outside = ~shapely.contains_xy(shapes, shapely.get_x(points), shapely.get_y(points))
    points[outside] = shapely.point_on_surface(shapes[outside])
    return shapely.get_coordinates(points).round(3).tolist()
