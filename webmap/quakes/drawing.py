"""An earthquake on the map."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np
import shapely
from flask import url_for
from shapely.geometry import mapping

from inventory.derived.quake_sources import Source, shaking_of
from inventory.earthquakes.impact import Impact
from inventory.earthquakes.listings import HEADERS
from inventory.queries import Row
from webmap import palette
from webmap.maps.window import Window
from webmap.palette import Tone
from webmap.visit import language

DEGREE_TONES = {
    degree: Tone(f"degree-{degree}", colour, shape.path)
    for degree, colour, shape in (
        (12, "#2d0a31", palette.GRAVE),
        (11, "#560d42", palette.GRAVE),
        (10, "#8a1140", palette.GRAVE),
        (9, "#c62828", palette.DANGER),
        (8, "#e3641c", palette.WARNING),
        (7, "#e69a1d", palette.CAUTION),
        (6, "#dbb92f", palette.FAIR),
    )
}
"""Worst first. None is green, as even the least may be damaged."""

_MOST_NAMED = 2000
_CELL_PIXELS = 20
_MOST_CELLS = 60


def drawing(source: Source) -> dict[str, Any]:
    """The isoseismals and the origin as GeoJSON, and the look of each degree."""
    areas = shaking_of(source).isoseismals()
    west, south, east, north = shapely.total_bounds(list(areas.values())) if areas else (0, 0, 0, 0)
    tolerance = max(east - west, north - south) / 4000

    def drawn(shape: shapely.Geometry) -> Any:
        return mapping(shapely.transform(shape.simplify(tolerance), lambda points: points.round(5)))

    return {
        "areas": [(degree, drawn(area)) for degree, area in areas.items()],
        "origin": source.origin and drawn(source.origin),
        "classes": [
            asdict(tone) | {"degree": degree, "label": HEADERS[f"degree_{degree}"](language())}
            for degree, tone in DEGREE_TONES.items()
        ],
    }


def marks(impact: Impact, window: Window) -> list[list[Any]]:
    """The sites in view as rows for marks.js. Where they are many, those of each degree are counted in small cells."""
    sites = impact.sites
    places = np.flatnonzero(window.holds(sites["lon"], sites["lat"]))
    counts = np.ones(len(places), dtype=int)
    if len(places) > _MOST_NAMED:
        lon, lat = sites["lon"][places], sites["lat"][places]
        size = max(window.pixel * _CELL_PIXELS, np.ptp(lon) / _MOST_CELLS, np.ptp(lat) / _MOST_CELLS)
        cells = (lon // size * 16 + sites["degree"][places]) + 1j * (lat // size)
        _, first, counts = np.unique(cells, return_index=True, return_counts=True)
        places = places[first]
    return [_mark(site, count) for site, count in zip(impact.rows(places), counts.tolist(), strict=True)]


def _mark(site: Row, count: int) -> list[Any]:
    row = [round(site["lon"], 6), round(site["lat"], 6), max(DEGREE_TONES) - site["degree"], count]
    return row if count > 1 else [*row, site["code"], site["name"], url_for("records.site", site=site["code"])]
