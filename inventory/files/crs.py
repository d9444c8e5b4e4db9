"""Names coordinate systems, and converts each to WGS 84."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from types import FunctionType
from typing import Any

import numpy as np
import prcoords
import pyproj
import shapely
from numpy.typing import NDArray
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import TransverseMercatorConversion

from grading.text import Text, folded
from inventory.files.cells import refused

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_CGCS2000 = 4490
_NAMES = {
    "gcj02|高德|腾讯|火星": "GCJ-02",
    "bd09|百度": "BD-09",
    "wgs(19)?84|crs84": "EPSG:4326",
    "cgcs2000|2000国家|国家2000": f"EPSG:{_CGCS2000}",
    "beijing(19)?54|北京(19)?54|54年?北京": "EPSG:4214",
    "xian(19)?80|西安(19)?80|80年?西安": "EPSG:4610",
}
_MARGIN_DEG = 3
"""How far outside its stated area a projection is still used in practice."""


@dataclass(frozen=True)
class Crs:
    """A coordinate system: one of pyproj's, or the offset degrees of China's web maps."""

    name: str
    system: pyproj.CRS | None = None

    @property
    def in_degrees(self) -> bool:
        return self.system is None or self.system.is_geographic

    @property
    def is_wgs84(self) -> bool:
        """CGCS2000 counts: the two differ by centimetres."""
        return bool(self.system and self.in_degrees and re.match("WGS 84|China Geodetic", self.system.name))

    @property
    def caution(self) -> Text | None:
        if not re.search("beijing1954|newbeijing|xian1980", folded(self._datum.name) if self.system else ""):
            return None
        return Text(
            "{name} has no published exact shift to CGCS2000, so positions may be out by 100 m or more; "
            "have them converted with the local parameters if that matters",
            "{name} 与 CGCS2000 之间没有公开的精确转换参数，位置可能偏差百米以上；如需精确位置，请先用当地参数转换",
        ).format(name=self.name)

    def to_wgs84(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Longitudes and latitudes, which are NaN where the numbers cannot be of this system.

        Gauss-Krüger metres are known by their size, so either may come first, with or without the zone's prefix.
        """
        if self.system is None:
            return _without_offset(x, y, baidu=self.name == "BD-09")
        easting, northing, zones = gauss_kruger(x, y)
        lon, lat = np.full_like(x, np.nan), np.full_like(x, np.nan)
        plain = np.ones(len(x), dtype=bool)
        if self.in_degrees or self._meridian is not None:
            for zone in np.unique(zones[zones >= int(self.in_degrees)]):
                rows = zones == zone
                meridian = self._meridian if zone == 0 else 3 * zone if zone > 23 else 6 * zone - 3
                lon[rows], lat[rows] = _from_meridian(self._datum, float(meridian or 0))(easting[rows], northing[rows])
                plain &= ~rows
        lon[plain], lat[plain] = self._transformed(x[plain], y[plain])
        return lon, lat

    def shapes_to_wgs84(self, shapes: Any) -> Any:
        """Flat copies of the shapes in WGS 84. One that cannot be of this system becomes None."""
        points, owners = shapely.get_coordinates(shapes, return_index=True)
        moved = np.column_stack(self.to_wgs84(*points.T))
        flat = shapely.set_coordinates(shapely.force_2d(shapes), np.nan_to_num(moved))
        flat[owners[np.isnan(moved).any(axis=1)]] = None
        return flat

    def _transformed(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        assert self.system
        lon, lat = (x, y) if self.is_wgs84 else _transform(self.system)(x, y)
        sound = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
        if not self.in_degrees:
            sound &= (np.abs(x) > 180) | (np.abs(y) > 180)
            if (area := self.system.area_of_use) and area.west < area.east:
                sound &= (lon > area.west - _MARGIN_DEG) & (lon < area.east + _MARGIN_DEG)
                sound &= (lat > area.south - _MARGIN_DEG) & (lat < area.north + _MARGIN_DEG)
        return np.where(sound, lon, np.nan), np.where(sound, lat, np.nan)

    @cached_property
    def _datum(self) -> pyproj.CRS:
        assert self.system
        return self.system.geodetic_crs or self.system

    @cached_property
    def _meridian(self) -> float | None:
        """The central meridian, if this is a Gauss-Krüger system."""
        operation = self.system.coordinate_operation if self.system else None
        if not operation or "Transverse Mercator" not in operation.method_name:
            return None
        given: dict[str, Any] = {parameter.code: parameter.value for parameter in operation.params}
        is_gauss = given.get("8805") == 1 and given.get("8806", 0) % 1e6 == 5e5 and given.get("8801") == 0
        return float(given["8802"]) if is_gauss and not given.get("8807") else None


@cache
def crs_named(words: str) -> Crs:
    """The system that a user or a file names: an EPSG code, a well-known name, or WKT."""
    definition = words.strip()
    if code := re.fullmatch(r"(?:.*epsg[:/ ]*(?:[\d.]+[:/])?)?(\d{4,6})", definition, re.I):
        definition = f"EPSG:{code[1]}"
    elif "[" not in definition:
        definition = "" if re.search("utm|mercator|墨卡托", definition, re.I) else mentioned_in(definition) or ""
    if definition in ("GCJ-02", "BD-09"):
        return Crs(definition)
    try:
        system = pyproj.CRS(definition).to_2d()
        system = system.source_crs if system.is_bound and system.source_crs else system
        _transform(system)
    except (pyproj.exceptions.ProjError, UnicodeError):
        system = None
    if system is None or not (system.is_geographic or system.is_projected):
        raise refused(
            words,
            "{cell} is not a coordinate system; give --crs an EPSG code such as 4490, or gcj02 or bd09",
            "{cell} 不是坐标系，请用 --crs 指定 EPSG 代码（如 4490）、gcj02 或 bd09",
        )
    name = system.name.replace("China Geodetic Coordinate System 2000", "CGCS2000")
    return Crs(f"{name} ({definition})" if definition.startswith("EPSG") else name, system)


def mentioned_in(words: str) -> str | None:
    """The system that a header or a file's name speaks of, as `crs_named` takes it."""
    return next((name for pattern, name in _NAMES.items() if re.search(pattern, folded(words))), None)


def in_china(lon: Floats, lat: Floats) -> Mask:
    """Within the rectangle round China."""
    return (lon > 72) & (lon < 137.9) & (lat > 0.8) & (lat < 55.9)


def gauss_kruger(x: Floats, y: Floats) -> tuple[Floats, Floats, NDArray[np.int64]]:
    """Eastings without their prefix, northings, and zones: 0 with no prefix, -1 where these are no such metres.

    In China a northing has seven digits and an easting six, or eight with its zone: 13 to 23 are the 6° zones,
    and 25 to 45 the 3° zones.
    """
    x_is_north = (x > 1e6) & (x < 6.2e6)
    easting, northing = np.where(x_is_north, y, x), np.where(x_is_north, x, y)
    zones, easting = np.divmod(np.nan_to_num(easting).clip(0, 1e9), 1e6)
    sound = (northing > 1e6) & (northing < 6.2e6) & (np.abs(easting - 5e5) < 4e5)
    sound &= (zones == 0) | ((zones >= 13) & (zones <= 45) & (zones != 24))
    return easting, northing, np.where(sound, zones, -1).astype(np.int64)


@cache
def _transform(system: pyproj.CRS) -> Callable[[Floats, Floats], tuple[Floats, Floats]]:
    # The shifts that EPSG lists for Beijing 1954 each fit one oil field, so none is better than one taken by chance.
    datum = system.geodetic_crs
    target = datum if datum and re.search("beijing|xian|china", folded(datum.name)) else 4326
    return pyproj.Transformer.from_crs(system, target, always_xy=True).transform


@cache
def _from_meridian(datum: pyproj.CRS, meridian: float) -> Callable[[Floats, Floats], tuple[Floats, Floats]]:
    projection = TransverseMercatorConversion(longitude_natural_origin=meridian, false_easting=500_000)
    return _transform(ProjectedCRS(projection, geodetic_crs=datum))


def _on_arrays(function: Any) -> Any:
    """One of prcoords' formulas with numpy in the place of `math`, so that it takes a whole column at once."""
    return FunctionType(function.__code__, vars(prcoords) | {"math": np}, argdefs=function.__defaults__)


def _without_offset(x: Floats, y: Floats, *, baidu: bool) -> tuple[Floats, Floats]:
    """The exact inverse. The offset varies so slowly that each round gains two digits; abroad there is none."""
    to_gcj, to_baidu = _on_arrays(prcoords.wgs_gcj), _on_arrays(prcoords.gcj_bd)
    sound = (np.abs(x) <= 180) & (np.abs(y) <= 90)
    lon, lat = np.where(sound, x, np.nan), np.where(sound, y, np.nan)
    rows = in_china(x, y)
    for _ in range(5 if baidu else 4):
        offset = to_gcj((lat[rows], lon[rows]), False)
        offset = to_baidu(offset) if baidu else offset
        lon[rows] -= offset.lon - x[rows]
        lat[rows] -= offset.lat - y[rows]
    return lon, lat
