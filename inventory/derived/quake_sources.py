"""Declares what is known of one earthquake, in the form in which a saved event keeps it."""

from __future__ import annotations

import datetime as dt
from functools import lru_cache
from typing import Any

import msgspec
import numpy as np
import shapely
import zstandard
from msgspec import Struct
from sqlalchemy import Connection, select

from grading.shaking import Circle, Contours, Ellipse, Grid, Isoseismals, Lines, Rupture, Shaking, Zone, strike_near
from grading.text import Text
from inventory.model import schema
from inventory.store import Bounds, store_of

NEAR_FAULT_KM = 50
"""A fault further from the epicentre than this says nothing of the rupture's direction."""
_STRETCH_KM = 100

_FROM_FAULT = Text(
    "No azimuth was given, so it is the strike of the nearest fault: {name}, {km:.0f} km away.",
    "未指定长轴方位角，已取最近断层的走向：{name}，距震中 {km:.0f} km。",
)
_NO_FAULT = Text(
    "No azimuth was given and no imported fault lies within {km} km, so the isoseismals are circles.",
    "未指定长轴方位角，{km} km 内也没有已导入的断层，故等震线按圆形计算。",
)


class Source(Struct, frozen=True, kw_only=True, tag=True, omit_defaults=True):
    note: Text | None = None
    """What was assumed, or which file was read."""
    name: str | None = None
    date: dt.date | None = None
    """The earthquake's name and day, where its file states them."""

    def shaking(self) -> Shaking:
        raise NotImplementedError

    @property
    def origin(self) -> shapely.Geometry | None:
        """The epicentre or the trace, for drawing."""
        return None


class Epicentre(Source, frozen=True):
    lon: float
    lat: float
    magnitude: float
    zone: Zone
    azimuth: float | None = None

    def shaking(self) -> Shaking:
        if self.azimuth is None:
            return Circle(self.lon, self.lat, self.magnitude, self.zone)
        return Ellipse(self.lon, self.lat, self.magnitude, self.zone, self.azimuth)

    @property
    def origin(self) -> shapely.Geometry:
        return shapely.Point(self.lon, self.lat)


class Trace(Source, frozen=True):
    wkt: str
    magnitude: float
    zone: Zone

    def shaking(self) -> Shaking:
        return Rupture(self.origin, self.magnitude, self.zone)

    @property
    def origin(self) -> shapely.Geometry:
        return shapely.from_wkt(self.wkt)


class Drawn(Source, frozen=True):
    """Isoseismal polygons or contour lines: each intensity with its shape as WKT."""

    levels: tuple[tuple[float, str], ...]

    def shaking(self) -> Shaking:
        levels = [(level, shapely.from_wkt(wkt)) for level, wkt in self.levels]
        return Isoseismals(levels) if shapely.get_dimensions(levels[0][1]) == 2 else Contours(levels)


class Gridded(Source, frozen=True):
    extent: Bounds
    columns: int
    hundredths: bytes
    """The intensities, in rows from the south, as compressed 16-bit integers."""
    sigma: float | None = None

    @staticmethod
    def packed(values: Any) -> bytes:
        return zstandard.compress(np.round(values * 100).astype("<u2").tobytes())

    def shaking(self) -> Shaking:
        values = np.frombuffer(zstandard.decompress(self.hundredths), "<u2").reshape(-1, self.columns) / 100
        return Grid(self.extent, values, self.sigma)


@lru_cache(maxsize=8)
def shaking_of(source: Source) -> Shaking:
    """Made once for all the requests about one earthquake, as a detailed map takes a second to index."""
    return source.shaking()


def from_stored(stored: Any) -> Source:
    source: Source = msgspec.convert(stored, Epicentre | Trace | Drawn | Gridded)
    return source


def oriented(db: Connection, source: Source) -> Source:
    """An epicentre with no azimuth takes the nearest fault's, or else says that it is a circle."""
    if not isinstance(source, Epicentre) or source.azimuth is not None:
        return source
    source.shaking()  # refuses a position that is not on the globe
    lon, lat, faults = source.lon, source.lat, schema.faults
    near = store_of(db).in_bounds(faults, (lon - 2, lat - 1, lon + 2, lat + 1))
    if rows := db.execute(select(faults.c.name, faults.c.geom).where(near).order_by(faults.c.code)).all():
        (which,), (km,) = Lines([row.geom for row in rows]).nearest([lon], [lat])
        if km <= NEAR_FAULT_KM:
            name, line = rows[which]
            note = _FROM_FAULT.format(name=name or Text("unnamed", "未命名"), km=km)
            return msgspec.structs.replace(source, azimuth=round(strike_near(line, lon, lat, _STRETCH_KM)), note=note)
    return msgspec.structs.replace(source, note=_NO_FAULT.format(km=NEAR_FAULT_KM))
