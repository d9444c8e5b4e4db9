"""Works out each site's exposure to earthquakes: its zoning, its nearest fault and its strongest past shaking."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from sqlalchemy import Connection, select

from inventory.derived.other_hazards import other_hazards
from inventory.model import schema
from inventory.model.regions import holds
from inventory.store import store_of

if TYPE_CHECKING:
    import pandas as pd

    from grading.shaking import Lines

ZONE_INTENSITIES = {0.05: 6.0, 0.10: 7.0, 0.15: 7.5, 0.20: 8.0, 0.30: 8.5, 0.40: 9.0}
"""The design accelerations of GB 50011 table 3.2.2. Half a degree marks the higher of an intensity's two."""
BUILT_IN: dict[str, tuple[float, int]] = {
    region: (zone["pga_g"], zone["group"])
    for zone in tomllib.loads(Path(__file__).with_name("county_zoning.toml").read_text(encoding="utf-8"))["zone"]
    for region in zone["regions"].split()
}
"""The acceleration and group of each county's seat, by region. Any imported zoning overrules it."""

_fault_index: dict[tuple[str, ...], Lines] = {}


def exposure(db: Connection, places: pd.DataFrame) -> pd.DataFrame:
    """The columns `schema.HAZARD` for places with `lon`, `lat` and `region`, blank where nothing is known.

    `hazard` orders the lists, on the scale of intensity: zoning where there is some, else history. Its ties are
    broken by `severity`, that of the worst of the other hazards, which is not stored.
    """
    import pandas as pd

    lon, lat = (places[axis].to_numpy(dtype=float, na_value=np.nan) for axis in ("lon", "lat"))
    placed = np.flatnonzero(~np.isnan(lon))
    pga, group = _zoning_by_region(db, places["region"])
    found: dict[str, Any] = {name: np.full(len(places), np.nan) for name in ("fault_km", "history_intensity")}
    found |= {name: np.full(len(places), None) for name in ("fault", "history_event", "exposure")}
    found["severity"] = np.zeros(len(places))
    if len(placed):
        lon, lat = lon[placed], lat[placed]
        pga[placed], group[placed] = _zoning_by_polygon(db, lon, lat, pga[placed], group[placed])
        for name, values in (
            _nearest_fault(db, lon, lat) | _history(db, lon, lat) | other_hazards(db, lon, lat)
        ).items():
            found[name][placed] = values
    found |= {
        "zone_pga_g": pga,
        "zone_group": pd.array(group, dtype="Int64"),
        "hazard": np.where(np.isnan(pga), found["history_intensity"], zone_intensity(pga)),
    }
    return pd.DataFrame(found, places.index)[[*schema.HAZARD, "severity"]]


def hazard_sources(db: Connection, site: Mapping[str, Any]) -> dict[str, bool]:
    """Whether a listed site's zoning is the built-in one of its `county_seat`, and any `earthquakes` are loaded."""
    zones, code = schema.zones, site["region_code"] or ""
    imported: Any = zones.c.region.in_([code, code[:4] + "00", code[:2] + "0000"])
    if site["lon"] is not None:
        imported |= store_of(db).in_area(zones, shapely.Point(site["lon"], site["lat"]))
    return {
        "county_seat": bool(site["zone_pga_g"]) and db.scalar(select(zones.c.id).where(imported).limit(1)) is None,
        "earthquakes": db.scalar(select(schema.earthquakes.c.id).limit(1)) is not None,
    }


def zone_intensity(pga_g: Any) -> Any:
    """The intensity of a design acceleration, or of an array of them."""
    return np.interp(pga_g, list(ZONE_INTENSITIES), list(ZONE_INTENSITIES.values())).round(2)


def describe_earthquake(date: str | None, magnitude: float, name: str | None) -> str:
    return " ".join(filter(None, (date, f"M{magnitude:.1f}", name)))


def _zoning_by_region(db: Connection, regions: pd.Series) -> tuple[Any, Any]:
    """The row of the smallest region that holds each place: an imported one if there is any."""
    zones = schema.zones.c
    rows = db.execute(select(zones.region, zones.pga_g, zones.design_group).where(zones.region.is_not(None)))
    imported = {region: (pga, group) for region, pga, group in rows}

    def zoning(code: str) -> tuple[float | None, int | None]:
        for table in (imported, BUILT_IN):
            for outer in _around(code):
                if outer in table:
                    return table[outer]
        return None, None

    which, codes = regions.factorize()
    values = np.array([*map(zoning, codes.tolist()), (None, None)], dtype=float)  # a blank is at −1
    return values[which, 0], values[which, 1]


@cache
def _around(code: str) -> list[str]:
    """A region and those that hold it, the smallest first."""
    return [outer for outer in (code, code[:4] + "00", code[:2] + "0000") if holds(outer, code)]


def _zoning_by_polygon(db: Connection, lon: Any, lat: Any, pga: Any, group: Any) -> tuple[Any, Any]:
    """A polygon is finer than a county's row, and overrules it. Of two that overlap, the higher counts."""
    zones = schema.zones.c
    near = store_of(db).in_bounds(schema.zones, (lon.min(), lat.min(), lon.max(), lat.max()))
    query = select(zones.pga_g, zones.design_group, zones.geom).where(near)
    for its_pga, its_group, area in db.execute(query.order_by(zones.pga_g, zones.design_group.nulls_first())):
        west, south, east, north = area.bounds
        inside = np.flatnonzero((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))
        inside = inside[shapely.intersects_xy(area, lon[inside], lat[inside])]
        pga[inside] = its_pga
        if its_group:  # the map of accelerations often comes without groups, which the county's row then gives
            group[inside] = its_group
    return pga, group


def _nearest_fault(db: Connection, lon: Any, lat: Any) -> dict[str, Any]:
    faults = schema.faults.c
    if not (rows := db.execute(select(faults.code, faults.name).order_by(faults.code)).all()):
        return {}
    from grading.shaking import Lines

    codes, names = zip(*rows, strict=True)
    # A fault's code is a digest of its line, so the same codes mean the same index, whatever was rolled back.
    if (lines := _fault_index.get(codes)) is None:
        _fault_index.clear()
        lines = _fault_index[codes] = Lines(db.scalars(select(faults.geom).order_by(faults.code)).all())
    which, km = lines.nearest(lon, lat)
    return {"fault_km": km.round(1), "fault": np.array(names, dtype=object)[which]}


def _history(db: Connection, lon: Any, lat: Any) -> dict[str, Any]:
    table = schema.earthquakes.c
    rows = db.execute(select(*table["lon", "lat", "magnitude", "date", "name"]).order_by(table.code)).all()
    if not rows:
        return {}
    from grading.shaking import strongest

    found = strongest(lon, lat, np.array([row[:3] for row in rows]))
    labels = np.full(len(rows) + 1, None)
    for index in np.unique(found.earthquake[found.earthquake >= 0]):
        labels[index] = describe_earthquake(rows[index].date, rows[index].magnitude, rows[index].name)
    return {"history_intensity": found.intensity.round(2), "history_event": labels[found.earthquake]}
