"""The layers of zoning, faults, past earthquakes and other hazards."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np
import shapely
from sqlalchemy import Connection, Table, select

from inventory.derived.exposure import BUILT_IN, describe_earthquake, zone_intensity
from inventory.derived.other_hazards import entry, hazard_classes
from inventory.model import schema
from inventory.model.regions import gazetteer, prefix
from inventory.queries import remembered
from inventory.store import store_of
from webmap.maps.base import atlas
from webmap.maps.colourings import ZONED, band_of
from webmap.maps.window import Trace, Window

MOST_EARTHQUAKES = 1500
_MOST_PATHS = 500
_HUES = ((0, 92, 175), (122, 74, 26), (163, 32, 120), (0, 122, 135), (70, 70, 90))
"""Of the other hazards, in turn. None is a colour of risk."""


def zoning(db: Connection, window: Window) -> dict[str, Any]:
    """Each overrules those before it: built in, imported for large regions, for small, polygons from low to high."""

    def read() -> list[Any]:
        zones = schema.zones.c
        query = select(*zones["region", "name", "pga_g", "design_group", "geom"])
        rows = db.execute(query.order_by(zones.pga_g, zones.design_group.nulls_first())).all()
        imported = {row.region: (row.pga_g, row.design_group) for row in rows if row.region}
        names, outlines = gazetteer(db), atlas(db).outlines
        found = [
            (outlines.get(code), names.full_name(code), *tabled[code])
            for tabled in (BUILT_IN, imported)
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
    found = _traced(db, window, "faults", lambda: list(db.execute(select(*schema.faults.c["geom", "name"]))))
    return found | {"unloaded": not is_loaded(db, schema.faults)}


def earthquakes(db: Connection, window: Window) -> dict[str, Any]:
    """The strongest in the window first. `more` says that weaker ones are left out."""
    table = schema.earthquakes.c
    query = select(*table["lon", "lat", "date", "magnitude", "name"])
    query = query.where(store_of(db).in_bounds(schema.earthquakes, window.bounds))
    found = db.execute(query.order_by(table.magnitude.desc(), table.id).limit(MOST_EARTHQUAKES + 1)).all()
    rows = [(lon, lat, size, describe_earthquake(date, size, name)) for lon, lat, date, size, name in found]
    unloaded = not is_loaded(db, schema.earthquakes)
    return {"rows": rows[:MOST_EARTHQUAKES], "more": len(rows) > MOST_EARTHQUAKES, "unloaded": unloaded}


def other_hazard(db: Connection, window: Window, name: str) -> dict[str, Any]:
    """The worst areas last, so that they lie on top."""

    def read() -> list[Any]:
        if not (colours := hazard_colours(db).get(name)):
            return []
        table = schema.hazard_areas.c
        query = select(table.geom, table.name).where(table.layer == name, table.severity > 0).order_by(table.severity)
        return [(shapely.orient_polygons(shape), entry(name, each), colours[each]) for shape, each in db.execute(query)]

    # A browser is slow with thousands of paths, so the areas of a class that have no holes go as one.
    found = _traced(db, window, f"hazard:{name}", read)
    joined: dict[tuple[Any, ...], Trace] = defaultdict(list)
    for place, (trace, *look) in enumerate(found["rows"]):
        is_plain = len(trace) == 1 and len(found["rows"]) > _MOST_PATHS
        joined[(*look, None if is_plain else place)] += trace
    rows = [(trace, words, colour, place is None) for (words, colour, place), trace in joined.items()]
    return found | {"rows": rows}


def hazard_colours(db: Connection) -> dict[str, dict[str, str]]:
    """Of each class of each other hazard: the worse, the deeper."""

    def tints(hue: tuple[int, ...], classes: dict[str, float]) -> dict[str, str]:
        steps = sorted(set(classes.values()))
        depths = {name: (steps.index(severity) + 1.3) / (len(steps) + 0.6) for name, severity in classes.items()}
        return {
            name: "#" + bytes(round(255 - (255 - part) * depth) for part in hue).hex() for name, depth in depths.items()
        }

    hazards = zip(remembered(db, "hazard classes", lambda: hazard_classes(db)).items(), cycle(_HUES))
    return {name: tints(hue, classes) for (name, classes), hue in hazards}


def is_loaded(db: Connection, table: Table) -> bool:
    return db.scalar(select(table.c.id).limit(1)) is not None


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
