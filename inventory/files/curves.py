"""Makes segments of the arcs that CAD and ArcGIS draw, which shapely cannot hold."""

from __future__ import annotations

import csv
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely
from pyogrio import raw

CURVED_WKT = re.compile("(?i)circularstring|compoundcurve|curvepolygon|multicurve|multisurface")
_CURVED_TYPES = range(8, 13)


def from_wkb(blobs: Any) -> Any:
    """The shapes of an array of WKB, with `None` for one that cannot be read."""
    curved = np.array([_is_curved(blob) for blob in blobs], dtype=bool)
    shapes = shapely.from_wkb(np.where(curved, None, blobs), on_invalid="fix")
    if curved.any():
        with _scratch("curves.gpkg") as path:
            raw.write(path, blobs[curved], [], [], geometry_type="Unknown", crs="EPSG:4326")
            shapes[curved] = _straightened(path)
    return shapes


def from_wkt(words: str) -> Any:
    """The shape of WKT that has arcs, or `None`."""
    with _scratch("curve.csv") as path:
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("row", "WKT"), (1, words)])
        return _straightened(path, MAX_LINE_SIZE="-1")[0]


@contextmanager
def _scratch(name: str) -> Iterator[Path]:
    """GDAL does the work, and only as it reads a file. What it cannot read is left `None`, for the caller to refuse."""
    with TemporaryDirectory(prefix="guji-") as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")
        yield Path(folder, name)


def _straightened(path: Path, **options: str) -> Any:
    return shapely.from_wkb(raw.read(path, columns=[], force_2d=True, **options)[2], on_invalid="fix")


def _is_curved(blob: bytes | None) -> bool:
    """A collection may hold a curve, so it counts as one."""
    if not blob:
        return False
    kind = (int.from_bytes(blob[1:5], "little" if blob[0] else "big") & 0xFFFF) % 1000
    return kind in _CURVED_TYPES or kind == shapely.GeometryType.GEOMETRYCOLLECTION
