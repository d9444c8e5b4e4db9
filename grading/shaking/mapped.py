"""Shaking read from a published map: official isoseismals, or a ShakeMap's grid or contours."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import shapely

from grading.errors import GujiError
from grading.shaking.field import GREATEST, Bounds, Shaking
from grading.shaking.geodesy import Floats, Lines, check_on_globe
from grading.text import Text

Levels = Iterable[tuple[float, shapely.Geometry]]

_TOUCHING = 1e-9
_NOT_CONTOURS = Text(
    "the contours do not divide the map into bands: there must be two levels or more, "
    "and each line must close or end at the edge of the map",
    "等值线未能把图幅分成烈度带：至少应有两个烈度值，且每条线应闭合或止于图幅边缘",
)


def _by_level(levels: Levels) -> dict[float, list[shapely.Geometry]]:
    shapes: dict[float, list[shapely.Geometry]] = defaultdict(list)
    for level, shape in levels:
        if not 0 < level <= GREATEST:
            raise GujiError(Text("{n:g} is not an intensity from 1 to 12", "{n:g} 不是 1 至 12 的烈度").format(n=level))
        check_on_globe(shape)
        shapes[level] += list(shapely.get_parts(shapely.force_2d(shape)))
    return dict(sorted(shapes.items()))


class Isoseismals(Shaking):
    """Polygons, each with its intensity. They may be rings or lie on one another: a place takes the highest."""

    method = Text("Isoseismal polygons as published.", "采用已发布的等震线（烈度分区）。")

    def __init__(self, levels: Levels) -> None:
        self._areas = {
            level: shapely.union_all(shapely.make_valid(shapes, method="structure", keep_collapsed=False))
            for level, shapes in _by_level(levels).items()
        }
        if not self._areas or not all(area.area for area in self._areas.values()):
            raise GujiError(Text("every isoseismal must enclose an area", "每条等震线都应围成一个区域"))
        shapely.prepare(list(self._areas.values()))

    def _intensity(self, lon: Floats, lat: Floats) -> Floats:
        result = np.full(lon.shape, np.nan)
        for level, area in self._areas.items():
            result[shapely.intersects_xy(area, lon, lat)] = level
        return result

    def _area(self, least: float) -> shapely.Geometry:
        return shapely.union_all([area for level, area in self._areas.items() if level >= least])


class Grid(Shaking):
    """Intensities at regular points, in rows from south to north, interpolated between them."""

    method = Text("ShakeMap grid (Modified Mercalli intensity).", "采用 ShakeMap 网格（修正麦卡利烈度）。")

    def __init__(self, extent: Bounds, values: Floats, sigma: float | None = None) -> None:
        west, south, east, north = extent
        if not (-360 <= west < east <= min(360, west + 360) and -90 <= south < north <= 90) or min(values.shape) < 2:
            raise GujiError(Text("the grid does not cover an area of the globe", "网格范围无效"))
        if not ((values >= 0) & (values <= GREATEST)).all():
            raise GujiError(Text("the grid has intensities outside 0 to 12", "网格中有 0 至 12 以外的烈度"))
        self._lons, self._lats = np.linspace(west, east, values.shape[1]), np.linspace(south, north, values.shape[0])
        self._values, self.sigma = values, sigma

    def _intensity(self, lon: Floats, lat: Floats) -> Floats:
        from scipy.interpolate import interpn

        lon = lon - 360 * np.floor((lon - self._lons[0]) / 360)
        return np.asarray(interpn((self._lats, self._lons), self._values, (lat, lon), bounds_error=False))

    def _area(self, least: float) -> shapely.Geometry:
        from contourpy import contour_generator

        contours = contour_generator(self._lons, self._lats, self._values, fill_type="OuterOffset")
        points, offsets = contours.filled(least - _TOUCHING, GREATEST + 1)[:2]
        rings = (np.split(np.asarray(each), np.asarray(cuts)[1:-1]) for each, cuts in zip(points, offsets, strict=True))
        return shapely.MultiPolygon([(outer, holes) for outer, *holes in rings])


class Contours(Shaking):
    """Lines of equal intensity, closed or cut off by the edge of the map, interpolated by distance between them."""

    method = Text("Intensity contours, interpolated between the lines.", "采用烈度等值线，线间按距离内插。")

    def __init__(self, levels: Levels) -> None:
        drawn = {level: [line for line in lines if line.length] for level, lines in _by_level(levels).items()}
        drawn = {level: lines for level, lines in drawn.items() if lines}
        if len(drawn) < 2:
            raise GujiError(_NOT_CONTOURS)
        self._lines = {level: Lines(lines) for level, lines in drawn.items()}
        self._bands = _bands(drawn)
        shapely.prepare(list(self._bands.values()))

    def _intensity(self, lon: Floats, lat: Floats) -> Floats:
        result = np.full(lon.shape, np.nan)
        for (low, high), area in self._bands.items():
            inside = shapely.intersects_xy(area, lon, lat)
            if low in self._lines and high in self._lines:
                below, above = (self._lines[level].nearest(lon[inside], lat[inside])[1] for level in (low, high))
                result[inside] = low + (high - low) * below / np.maximum(below + above, _TOUCHING)
            else:
                result[inside] = (low + high) / 2
        return result

    def _area(self, least: float) -> shapely.Geometry:
        return shapely.union_all([area for (_, high), area in self._bands.items() if high > least])


def _bands(drawn: dict[float, list[shapely.Geometry]]) -> dict[tuple[float, float], shapely.Geometry]:
    """The area between each two levels. Published lines are simplified, and where they cross, the higher stands."""
    frame = shapely.box(*shapely.total_bounds([line for lines in drawn.values() for line in lines]))
    order = list(drawn)
    ladder = [2 * order[0] - order[1], *order, 2 * order[-1] - order[-2]]
    bands, higher = {}, shapely.Polygon()
    for low, high in reversed(list(pairwise(ladder))):
        above = _above(low, drawn, frame) if low in drawn else frame
        if (band := above.difference(higher)).area:
            bands[low, high] = band
        higher = higher.union(above)
    return dict(sorted(bands.items()))


def _above(level: float, drawn: dict[float, list[shapely.Geometry]], frame: shapely.Geometry) -> shapely.Geometry:
    """Of the two sides of a level's lines, the one that has the higher lines in it, and not the lower."""
    side = shapely.Polygon()
    for line in drawn[level]:
        side = side.symmetric_difference(_one_side(_to_edge(line, frame), frame))
    lead = sum(
        np.sign(other - level) * (2 * shapely.length(shapely.intersection(lines, side)) - shapely.length(lines)).sum()
        for other, lines in drawn.items()
    )
    return side if lead > 0 else frame.difference(side)


def _one_side(line: shapely.Geometry, frame: shapely.Geometry) -> shapely.Geometry:
    """What a closed line rings, or else all that an open one cuts off from the largest part of the map."""
    edges = shapely.union_all([line] if line.is_closed else [line, frame.boundary])
    faces = sorted(shapely.get_parts(shapely.polygonize(shapely.get_parts(edges))), key=shapely.area)
    return shapely.union_all([shapely.Polygon(), *(faces if line.is_closed else faces[:-1])])


def _to_edge(line: shapely.Geometry, frame: shapely.Geometry) -> shapely.Geometry:
    """An open line, carried to the edge or to its own start: smoothing and rounding leave its ends just short."""
    if line.is_closed:
        return line
    links = shapely.shortest_line(shapely.get_point(line, [0, -1]), frame.boundary)
    corners = shapely.get_coordinates(line)
    if shapely.length(links).max() <= 0.005 * frame.length:
        first, last = shapely.get_coordinates(links)[1::2]
        return shapely.LineString([first, *corners, last])
    if np.hypot(*(corners[0] - corners[-1])) > 0.005 * frame.length:
        raise GujiError(_NOT_CONTOURS)
    return shapely.LineString([*corners, corners[0]])
