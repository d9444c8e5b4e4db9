"""Declares column types that mean the same in both stores, and that GeoPackage readers accept."""

from __future__ import annotations

import struct
from collections.abc import Callable
from typing import Any

import msgspec
import numpy as np
import shapely
from geoalchemy2 import Geometry
from sqlalchemy import Dialect, Text
from sqlalchemy.types import TypeDecorator, TypeEngine, UserDefinedType

SRID = 4326
GPKG_HEADER = struct.pack("<2sBBi", b"GP", 0, 0b1, SRID)
"""Version 0, little-endian and with no envelope."""
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_hexadecimal = np.frompyfunc(lambda data: data and data.hex(), 1, 1)
"""GEOS writes and reads hexadecimal far more slowly than Python does."""

Key = Text().with_variant(Text(collation="C"), "postgresql")
"""A code. It sorts by its bytes in both stores."""


def to_gpkg(shape: Any) -> bytes | None:
    return None if shape is None else GPKG_HEADER + shapely.to_wkb(shape, output_dimension=2, byte_order=1)


def from_gpkg(blob: bytes | None) -> Any:
    return None if blob is None else shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 0b111] :])


def to_ewkb(shape: Any) -> Any:
    """Hexadecimal EWKB, of one shape or an array of them."""
    return _hexadecimal(shapely.to_wkb(shapely.set_srid(shape, SRID), output_dimension=2, include_srid=True))


def to_json(value: Any) -> str | None:
    return None if value is None else msgspec.json.encode(value).decode()


class Json(TypeDecorator[Any]):
    """JSON kept as text: GeoPackage has no JSON type, and `jsonb` would reorder a user's columns."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return to_json(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else msgspec.json.decode(value)


class Shape(UserDefinedType[Any]):
    """A shapely geometry as a GeoPackage blob. Declare columns with `shape`."""

    cache_ok = True

    def __init__(self, kind: str) -> None:
        self.kind = kind

    def get_col_spec(self, **_: Any) -> str:
        return self.kind

    def bind_processor(self, dialect: Dialect) -> Callable[[Any], Any]:
        return to_gpkg

    def result_processor(self, dialect: Dialect, coltype: object) -> Callable[[Any], Any]:
        return from_gpkg


class PostgisShape(Geometry):
    """A shapely geometry in PostGIS, which itself reads and writes hexadecimal EWKB."""

    cache_ok = True

    def bind_expression(self, bindvalue: Any) -> Any:
        return bindvalue

    def column_expression(self, col: Any) -> Any:
        return col

    def bind_processor(self, dialect: Dialect) -> Callable[[Any], Any]:
        return to_ewkb

    def result_processor(self, dialect: Dialect, coltype: object) -> Callable[[Any], Any]:
        return lambda digits: digits and shapely.from_wkb(bytes.fromhex(digits))


def shape(kind: str) -> TypeEngine[Any]:
    """A geometry column of the kind `POINT` or `GEOMETRY`.

    A GeoPackage table has one such column, so any further geometry is of the kind `BLOB`.
    """
    postgis = PostgisShape("GEOMETRY" if kind == "BLOB" else kind, srid=SRID, spatial_index=False)
    return Shape(kind).with_variant(postgis, "postgresql")
