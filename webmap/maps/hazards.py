"""The layers of zoning, faults and past earthquakes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from sqlalchemy import Connection, select

from inventory.derived.exposure import BUILT_IN, describe_earthquake, zone_intensity
from inventory.model import schema
from inventory.model.regions import gazetteer, prefix
from inventory.queries import remembered
from inventory.store import store_of
from webmap.maps.base import atlas
from webmap.maps.colourings import ZONED, band_of
from webmap.maps.window import Window

MOST_EARTHQUAKES = 1500


def zoning(db: Connection, window: Window) -> dict[str, Any]:
    """In the order in which they overrule each other: large regions, small ones, then polygons from low to high."""

    def read() -> list[Any]:
        zones = schema.zones.c
        query = select(*zones["region", "name", "pga_g", "design_group", "geom"])
        rows = db.execute(query.order_by(zones.pga_g, zones.design_group.nulls_first())).all()
        tabled = BUILT_IN | {row.region: (row.pga_g, row.design_group) for row in rows if row.region}
        names, outlines = gazetteer(db), atlas(db).outlines
        found = [
            (outlines.get(code), names.full_name(code), *tabled[code])
            for code in sorted(tabled, key=lambda code: len(prefix(code)))
        ]
        found += [(row.geom, row.name, row.pga_g, row.design_group) for row in rows]
        return [
            (shape, name, pga, group, min(int(band_of(zone_intensity(pga))), len(ZONED) - 1))
            for shape, name, pga, group in found
            if shape is not None
        ]

    return _traced(db, window, "zoning", read)


def faults(db: Connection, window: Window) -> dict[str, Any]:
    return _traced(db, window, "faults", lambda: list(db.execute(select(*schema.faults.c["geom", "name"]))))


def earthquakes(db: Connection, window: Window) -> dict[str, Any]:
    """The strongest in the window first. `more` says that weaker ones are left out."""
    table = schema.earthquakes.c
    query = select(*table["lon", "lat", "date", "magnitude", "name"])
    query = query.where(store_of(db).in_bounds(schema.earthquakes, window.bounds))
    found = db.execute(query.order_by(table.magnitude.desc(), table.id).limit(MOST_EARTHQUAKES + 1)).all()
    rows = [(lon, lat, size, describe_earthquake(date, size, name)) for lon, lat, date, size, name in found]
    return {"rows": rows[:MOST_EARTHQUAKES], "more": len(rows) > MOST_EARTHQUAKES}


LAYERS = {layer.__name__: layer for layer in (zoning, faults, earthquakes)}


def _traced(db: Connection, window: Window, name: str, read: Callable[[], list[Any]]) -> dict[str, Any]:
    """Rows that begin with a shape, each with its trace in that place."""

    def with_boxes() -> tuple[list[Any], Any]:
        rows = read()
        return rows, shapely.bounds([row[0] for row in rows]).reshape(-1, 4)

    rows, boxes = remembered(db, ("layer", name), with_boxes)
    seen = [rows[index] for index in np.flatnonzero(window.meets(boxes))]
    traces = window.traces([row[0] for row in seen])
    return {"step": window.step, "rows": [(trace, *row[1:]) for trace, row in zip(traces, seen, strict=True) if trace]}
