"""The part of the world that a map shows, and shapes cut and thinned to fit it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from grading.errors import GujiError
from grading.text import Text
from inventory.store import Bounds

WORLD: Bounds = (-180, -90, 180, 90)
CHINA: Bounds = (73.5, 17.5, 135.1, 53.6)
"""Without the South China Sea islands, which have their inset."""
CLOSEST_ZOOM = 19

Trace = list[list[int]]
"""A shape's rings or lines. Each is x, y, x, y… in the window's `step`, every corner counted from the one before."""

_REFUSED = Text(
    "A map's view is west,south,east,north in degrees, and its zoom a whole number from 0 to 19.",
    "地图范围 view 应为以度计的 西,南,东,北，缩放级别 zoom 应为 0 至 19 的整数。",
)


@dataclass(frozen=True)
class Window:
    bounds: Bounds
    zoom: int
    """Of Web Mercator tiles: the world is 256 × 2^zoom pixels wide."""

    @classmethod
    def parse(cls, view: str, zoom: str) -> Window:
        try:
            west, south, east, north = map(float, view.split(","))
            if not (-1e4 < west < east < 1e4 and -1e4 < south < north < 1e4 and 0 <= int(zoom) <= CLOSEST_ZOOM):
                raise ValueError
        except ValueError:
            raise GujiError(_REFUSED) from None
        return cls((west, south, east, north), int(zoom))

    @property
    def pixel(self) -> float:
        """In degrees of longitude."""
        return 360 / (256 << self.zoom)

    @property
    def step(self) -> float:
        return self.pixel / 2

    def widened(self, degrees: float) -> Window:
        west, south, east, north = self.bounds
        return Window((west - degrees, south - degrees, east + degrees, north + degrees), self.zoom)

    def meets(self, boxes: Any) -> Any:
        """Which of these rows of bounds reach into the window."""
        west, south, east, north = self.bounds
        return (boxes[:, 0] <= east) & (boxes[:, 2] >= west) & (boxes[:, 1] <= north) & (boxes[:, 3] >= south)

    def holds(self, lon: Any, lat: Any) -> Any:
        west, south, east, north = self.bounds
        return (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)

    def traces(self, shapes: Any) -> list[Trace]:
        """What can be seen of each line or polygon, true to a pixel."""
        cut = shapely.clip_by_rect(np.asarray(shapes, dtype=object), *self.bounds)
        parts, owners = shapely.get_parts(cut, return_index=True)
        # As lines, the smallest islands become dots. As polygons they would vanish.
        lines = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
        paths, parents = shapely.get_parts(lines, return_index=True)
        paths = shapely.simplify(paths, 0.6 * self.pixel, preserve_topology=False)
        corners = np.rint(shapely.get_coordinates(paths) / self.step).astype(np.int64)
        steps = np.diff(corners, axis=0, prepend=0).ravel().tolist()
        ends = np.cumsum(shapely.get_num_coordinates(paths)).tolist()
        traces: list[Trace] = [[] for _ in cut]
        for owner, start, end in zip(owners[parents].tolist(), [0, *ends], ends, strict=False):
            if start < end:
                traces[owner].append(corners[start].tolist() + steps[2 * start + 2 : 2 * end])
        return traces
