"""The selected sites as a map shows them: in counted cells, one by one, or by region."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping
from sqlalchemy import Connection, or_, select

from inventory.model import schema
from inventory.model.regions import gazetteer, holds
from inventory.queries import Picked, Selection, pick, remembered
from inventory.queries.lists import SHAPES
from inventory.store import Bounds, one_of
from webmap.maps.base import atlas
from webmap.maps.colourings import COLOURINGS
from webmap.maps.window import CHINA, Window

CELL_PIXELS = 24
MOST_NAMED = 1000
SHAPES_ZOOM = 12
_MOST_CELLS_ACROSS = 200
_NARROW_DEGREES = 0.05
"""In so small a window every site is named, however many share a position."""
_SIGNPOSTED = 10
_SIGNPOST_ZOOM = 11
_SHAPE_REACH_DEGREES = 0.1
"""Outlines have no index, so they are looked for on the sites this near to the window."""


@dataclass(frozen=True)
class Theme:
    """Some sites in one of the `COLOURINGS`."""

    selection: Selection
    colour: str
    today: dt.date

    def kinds(self, sites: Picked) -> Any:
        return COLOURINGS[self.colour].sort(sites, self.selection.as_of or self.today)

    @property
    def width(self) -> int:
        return len(COLOURINGS[self.colour].kinds)


def extent(db: Connection, selection: Selection) -> Bounds | None:
    """Of the sites. If they span most of the country, it takes in all of that."""

    def measure() -> Bounds | None:
        sites = pick(db, selection)
        lon, lat = sites["lon"], sites["lat"]
        if np.isnan(lon).all():
            return None
        if np.nanmax(lon) - np.nanmin(lon) > (CHINA[2] - CHINA[0]) / 2:
            lon, lat = np.append(lon, CHINA[::2]), np.append(lat, CHINA[1::2])
        return float(np.nanmin(lon)), float(np.nanmin(lat)), float(np.nanmax(lon)), float(np.nanmax(lat))

    return remembered(db, ("extent", selection), measure)


def tally(db: Connection, theme: Theme) -> dict[str, Any]:
    """The sites of each kind; and of those with no position, how many there are and the worst as rows."""

    def count() -> dict[str, Any]:
        sites = pick(db, theme.selection)
        unplaced = sites.where(np.isnan(sites["lon"]))
        worst = np.zeros(len(unplaced), dtype=bool)
        worst[np.argsort(theme.kinds(unplaced), kind="stable")[:MOST_NAMED]] = True
        return {
            "counts": np.bincount(theme.kinds(sites), minlength=theme.width).tolist(),
            "unplaced": len(unplaced),
            "rows": [[None, None, *row[2:]] for row in _named(db, theme, unplaced.where(worst))],
        }

    return remembered(db, ("tally", theme), count)


def points(db: Connection, theme: Theme, window: Window) -> dict[str, Any]:
    """Every site in the window, as `rows` of longitude, latitude, kind and count.

    While they are few, each is a row with its code and name. Else a row is the sites of one kind in one cell.
    A close window with next to none also gets the nearest sites `beyond` it.
    """
    selected = pick(db, theme.selection)
    sites = selected.where(window.holds(selected["lon"], selected["lat"]))
    west, south, east, north = window.bounds
    span = max(east - west, north - south)
    cell = max(CELL_PIXELS * window.pixel, span / _MOST_CELLS_ACROSS)
    named = len(sites) <= MOST_NAMED or span <= _NARROW_DEGREES
    lonely = len(sites) < _SIGNPOSTED and window.zoom >= _SIGNPOST_ZOOM
    return {
        "beyond": _named(db, theme, _nearest(selected, window)) if lonely else [],
        "rows": _named(db, theme, sites) if named else _cells(theme, sites, window, cell),
        "shapes": _shapes(db, selected, window) if named and window.zoom >= SHAPES_ZOOM else [],
    }


def by_region(db: Connection, theme: Theme, window: Window) -> dict[str, Any]:
    """The regions one step below the selected one, each with its sites of each kind and how many were `surveyed`."""
    selection, regions = theme.selection, gazetteer(db)
    children = regions.children(selected_region(selection))

    def count() -> dict[str | None, dict[str, Any]]:
        sites = pick(db, selection)
        codes = sites["region"]
        places = {child.code: place for place, child in enumerate(children)}
        place_of = np.zeros(int(codes.max(initial=0)) + 1, dtype=np.int32)
        for code in np.flatnonzero(np.bincount(codes)).tolist():
            holder = regions.containing(f"{code:06d}", children[0].division) if children else None
            place_of[code] = places.get(holder.code if holder else "", len(places))
        groups, size = place_of.take(codes), len(places) + 1
        counts = np.bincount(groups * theme.width + theme.kinds(sites), minlength=size * theme.width)
        surveyed = np.bincount(groups[sites["tier"] >= 0], minlength=size)
        rows = zip([*places, None], counts.reshape(size, -1).tolist(), surveyed.tolist(), strict=True)
        return {code: {"counts": each, "surveyed": seen} for code, each, seen in rows}

    counted = remembered(db, ("by region", theme), count)
    drawn = atlas(db).ranks[children[0].division].seen_in(window, counted) if children else []
    return {
        "step": window.step,
        "regions": [region | counted[region["code"]] for region in drawn],
        "most": max((sum(counted[child.code]["counts"]) for child in children), default=0),
        "elsewhere": sum(counted[None]["counts"]),
    }


def selected_region(selection: Selection) -> str | None:
    """The one in the filters, unless the account's own is narrower or lies elsewhere."""
    return selection.region if selection.region and holds(selection.within, selection.region) else selection.within


def _nearest(selected: Picked, window: Window) -> Picked:
    """Of those outside the window, and within half a degree."""
    near = selected.where(window.widened(0.5).holds(selected["lon"], selected["lat"]))
    near = near.where(~window.holds(near["lon"], near["lat"]))
    west, south, east, north = window.bounds
    distances = np.hypot(0.8 * (near["lon"] - (west + east) / 2), near["lat"] - (south + north) / 2)
    return near.where(np.argsort(np.argsort(distances)) < _SIGNPOSTED)


def _named(db: Connection, theme: Theme, sites: Picked) -> list[list[Any]]:
    table, ids = schema.sites.c, sites["id"].tolist()
    found = db.execute(select(table.code, table.name).where(one_of(db, table.id, ids)).order_by(table.id))
    marks = zip(
        sites["lon"].round(6).tolist(), sites["lat"].round(6).tolist(), theme.kinds(sites).tolist(), strict=True
    )
    return [[*mark, 1, *words] for mark, words in zip(marks, found.all(), strict=True)]


def _cells(theme: Theme, sites: Picked, window: Window, cell: float) -> list[Any]:
    """Each at the middle of its sites. At China's latitudes a square on the map is 0.8 as high as wide in degrees."""
    lon, lat = sites["lon"], sites["lat"]
    west, south, east, _ = window.bounds
    # The grid starts at a multiple of the cell, so that the cells stay as they are when the map moves.
    columns = ((lon - west // cell * cell) / cell).astype(np.int32)
    rows = ((lat - south // (0.8 * cell) * 0.8 * cell) / (0.8 * cell)).astype(np.int32)
    keys = ((rows * (int((east - west) / cell) + 2) + columns) * theme.width + theme.kinds(sites)).astype(np.intp)
    counts = np.bincount(keys)
    filled = np.flatnonzero(counts)
    counts = counts[filled]
    # A lone site keeps its exact position, by which a click finds it.
    means = (np.bincount(keys, axis)[filled] / counts for axis in (lon, lat))
    digits = 1 - int(np.log10(window.pixel))
    middles = (np.where(counts > 1, mean.round(digits), mean.round(6)).tolist() for mean in means)
    return list(zip(*middles, (filled % theme.width).tolist(), counts.tolist(), strict=True))


def _shapes(db: Connection, selected: Picked, window: Window) -> list[tuple[str, Any]]:
    """Outlines and zones as GeoJSON, the widest first."""
    wider = window.widened(_SHAPE_REACH_DEGREES)
    near = selected.where(wider.holds(selected["lon"], selected["lat"]))["id"].tolist()
    columns = [schema.sites.c[name] for name in SHAPES]
    query = select(*columns).where(one_of(db, schema.sites.c.id, near), or_(*(each.is_not(None) for each in columns)))
    rows, view = db.execute(query).mappings().all(), shapely.box(*window.bounds)
    return [
        (name, mapping(shape.simplify(window.step)))
        for name in reversed(SHAPES)
        for row in rows
        if (shape := row[name]) is not None and shape.envelope.intersects(view)
    ]
