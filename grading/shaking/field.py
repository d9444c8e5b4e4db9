"""What every source of shaking can answer."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
import shapely
from numpy.typing import ArrayLike

from grading.shaking.geodesy import Floats
from grading.text import Text

LEAST_LISTED = 6
"""The intensity at which damage begins."""
GREATEST = 12

Bounds = tuple[float, float, float, float]


class Shaking(ABC):
    """The intensity of one earthquake, everywhere."""

    sigma: float | None = None
    """The standard deviation of an intensity, where the source states one."""
    method: Text
    """Where the intensities come from, in a sentence."""

    def intensity(self, lon: ArrayLike, lat: ArrayLike) -> Floats:
        """Unrounded, from 1 to 12. NaN where a point has no position or the source does not cover it."""
        east, north = np.atleast_1d(np.asarray(lon, dtype=float)), np.atleast_1d(np.asarray(lat, dtype=float))
        placed = np.isfinite(east) & (np.abs(north) <= 90)
        result = np.full(east.shape, np.nan)
        if placed.any():
            result[placed] = np.clip(self._intensity(east[placed], north[placed]), 1, GREATEST)
        return result

    def isoseismals(self, least: int = LEAST_LISTED) -> dict[int, shapely.Geometry]:
        """For each whole degree, the area shaken at least that hard. Each lies inside the one before."""
        areas = {degree: self._area(degree) for degree in range(least, GREATEST + 1)}
        return {degree: area for degree, area in areas.items() if not area.is_empty}

    def bounds(self, least: float = LEAST_LISTED) -> Bounds | None:
        """West, south, east and north, round all that is shaken at least this hard. `None` if nothing is."""
        if (area := self._area(least)).is_empty:
            return None
        west, south, east, north = area.bounds
        margin = 0.01 * max(east - west, north - south)  # an outline's chords cut just inside its curve
        if west - margin < -180 or east + margin > 180:
            return -180, -90, 180, 90
        return west - margin, south - margin, east + margin, north + margin

    @abstractmethod
    def _intensity(self, lon: Floats, lat: Floats) -> Floats: ...

    @abstractmethod
    def _area(self, least: float) -> shapely.Geometry: ...
