"""Distances and directions on the globe, for many points at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Geod

from grading.errors import GujiError
from grading.text import Text

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

RADIUS_KM = 6371.0088
_WGS84 = Geod(ellps="WGS84")
_PIECE_KM = 0.5
_MOST_PIECES = 1_000_000


class Plane(NamedTuple):
    """A map in km east and north of a centre, on which distances and azimuths from that centre are true."""

    lon: float
    lat: float

    def of(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        azimuth, _, metres = _WGS84.inv(np.full_like(lon, self.lon), np.full_like(lat, self.lat), lon, lat)
        angle, km = np.radians(azimuth), np.asarray(metres) / 1000
        return km * np.sin(angle), km * np.cos(angle)

    def drawn(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, self.of, interleaved=False)

    def on_globe(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Longitudes run on past ±180°, so that a shape across the date line stays in one piece."""

        def placed(east: Floats, north: Floats) -> tuple[Floats, Floats]:
            start = np.full_like(east, self.lon), np.full_like(east, self.lat)
            lon, lat, _ = _WGS84.fwd(*start, np.degrees(np.arctan2(east, north)), np.hypot(east, north) * 1000)
            return self.lon + (np.asarray(lon) - self.lon + 180) % 360 - 180, np.asarray(lat)

        return shapely.transform(shapely.segmentize(shape, 20), placed, interleaved=False)


def in_space(lon: ArrayLike, lat: ArrayLike) -> Floats:
    """Rows of x, y, z in km on the mean sphere. Distances on it are within 0.6% of the ellipsoid's."""
    east, north = np.radians(lon), np.radians(lat)
    points: Floats = RADIUS_KM * np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    return points


def arc_km(chord_km: Floats) -> Floats:
    return np.asarray(2 * RADIUS_KM * np.arcsin(np.minimum(chord_km / (2 * RADIUS_KM), 1)))


def check_on_globe(shape: shapely.Geometry) -> None:
    if not (np.abs(shapely.get_coordinates(shape)) <= (180, 90)).all():
        cause = Text(
            "positions must be longitude (−180 to 180) then latitude (−90 to 90)",
            "位置应先经度（−180 至 180）后纬度（−90 至 90）",
        )
        raise GujiError(cause)


def strike_near(line: shapely.Geometry, lon: float, lat: float, stretch_km: float) -> float:
    """The azimuth, 0 to 180°, of the stretch of a line that is nearest to a point."""
    drawn = Plane(lon, lat).drawn(shapely.segmentize(line, 0.1))
    nearest = shapely.get_point(shapely.shortest_line(drawn, shapely.Point(0, 0)), 0)
    points = shapely.get_coordinates(shapely.segmentize(drawn.intersection(nearest.buffer(stretch_km / 2)), 1))
    east, north = np.linalg.eigh(np.cov(points.T)).eigenvectors[:, -1]
    return float(np.degrees(np.arctan2(east, north)) % 180)


class Lines:
    """Lines indexed for the distance to the nearest. They are cut into short pieces, found by their middles."""

    def __init__(self, lines: Sequence[shapely.Geometry]) -> None:
        from scipy.spatial import cKDTree  # a third of a second, which an epicentre alone need not wait for

        parts, owners = shapely.get_parts(lines, return_index=True)
        degrees = max(_PIECE_KM / 111, shapely.length(parts).sum() / _MOST_PIECES)
        corners, part = shapely.get_coordinates(shapely.segmentize(parts, degrees), return_index=True)
        points = in_space(*corners.T)
        joined = part[:-1] == part[1:]
        self._starts, self._steps = points[:-1][joined], np.diff(points, axis=0)[joined]
        self._owners = owners[part[:-1][joined]]
        self._tree = cKDTree(self._starts + self._steps / 2, leafsize=32, balanced_tree=False, compact_nodes=False)

    def nearest(self, lon: ArrayLike, lat: ArrayLike) -> tuple[Integers, Floats]:
        """For each point, which line is nearest and how many km away, to within half a piece."""
        points = in_space(lon, lat)
        _, piece = self._tree.query(points, workers=-1)
        offset, step = points - self._starts[piece], self._steps[piece]
        along = np.clip((offset * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-18), 0, 1)
        return self._owners[piece], arc_km(np.linalg.norm(offset - along[:, None] * step, axis=1))
