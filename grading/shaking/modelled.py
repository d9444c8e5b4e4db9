"""Shaking worked out from an earthquake's magnitude and its epicentre or rupture."""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely import affinity

from grading.errors import GujiError
from grading.shaking.attenuation import MODELS, Zone, greatest
from grading.shaking.field import Shaking
from grading.shaking.geodesy import Floats, Lines, Plane, check_on_globe
from grading.text import Text, figure

MAGNITUDES = 3.0, 9.5
_LONGEST_RUPTURE_DEGREES = 30
_NEWTON_STEPS = 4
_NOWHERE = shapely.Polygon()


def _check_range(what: Text, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        cause = Text(
            "{what} must be from {least:g} to {most:g}, not {found:g}",
            "{what}应在 {least:g} 至 {most:g} 之间，而不是 {found:g}",
        )
        raise GujiError(cause.format(what=what, least=least, most=most, found=value))


class _Modelled(Shaking):
    def __init__(self, lon: float, lat: float, magnitude: float, zone: Zone, shape: Text) -> None:
        _check_range(Text("the longitude", "经度"), lon, -180, 180)
        _check_range(Text("the latitude", "纬度"), lat, -90, 90)
        _check_range(Text("the magnitude", "震级"), magnitude, *MAGNITUDES)
        self._plane, self._magnitude = Plane(lon, lat), magnitude
        self._long, self._short, self.sigma = MODELS[zone]
        method = Text(
            "Yu et al. 2013, {zone}, Ms {ms:.1f}: {shape}.", "俞言祥等（2013）衰减关系，{zone}，Ms {ms:.1f}：{shape}。"
        )
        self.method = method.format(zone=zone.label, ms=magnitude, shape=shape)


class Ellipse(_Modelled):
    """Each isoseismal is an ellipse about the epicentre, with its long axis at `azimuth`, clockwise from north.

    >>> round(float(Ellipse(110, 35, 7.0, Zone.EAST, azimuth=0).intensity(110, 35.2704)[0]), 2)  # 30 km north
    7.78
    """

    def __init__(self, lon: float, lat: float, magnitude: float, zone: Zone, azimuth: float) -> None:
        _check_range(Text("the azimuth", "长轴方位角"), azimuth, -360, 360)
        shape = Text("an ellipse with its long axis at {azimuth}°", "椭圆模型，长轴方位角 {azimuth}°")
        super().__init__(lon, lat, magnitude, zone, shape.format(azimuth=figure(round(azimuth % 360, 1))))
        self._azimuth = azimuth

    def _intensity(self, lon: Floats, lat: Floats) -> Floats:
        east, north = self._plane.of(lon, lat)
        sin, cos = math.sin(math.radians(self._azimuth)), math.cos(math.radians(self._azimuth))
        # In units of each axis's R₀, a drop d from the epicentre's intensity reaches e^(kd) − 1 along that axis.
        along = (np.abs(east * sin + north * cos) + 1e-9) / self._long.r0
        across = (np.abs(east * cos - north * sin) + 1e-9) / self._short.r0
        k_long, k_short = -math.log(10) / self._long.c, -math.log(10) / self._short.c
        drop = np.maximum(np.log1p(along) / k_long, np.log1p(across) / k_short)
        for _ in range(_NEWTON_STEPS):  # on ln((x/a)² + (y/b)²) = 0, which is convex, from below its root
            a, b = np.expm1(k_long * drop), np.expm1(k_short * drop)
            x, y = (along / a) ** 2, (across / b) ** 2
            drop += np.log(x + y) * (x + y) / (2 * (x * k_long * (1 + 1 / a) + y * k_short * (1 + 1 / b)))
        result: Floats = self._long.intensity(self._magnitude, np.zeros(1)) - drop
        return result

    def _area(self, least: float) -> shapely.Geometry:
        long, short = (law.reach_km(self._magnitude, least) for law in (self._long, self._short))
        if min(long, short) <= 0:
            return _NOWHERE
        upright = affinity.scale(shapely.Point(0, 0).buffer(1, quad_segs=32), short, long)
        return self._plane.on_globe(affinity.rotate(upright, -self._azimuth))


class Circle(_Modelled):
    """For an unknown azimuth: each place gets the most that an ellipse at any azimuth would give it."""

    def __init__(self, lon: float, lat: float, magnitude: float, zone: Zone) -> None:
        shape = Text(
            "a circle, which gives every direction the stronger of the two axes",
            "圆形模型，各方向均取长、短轴中的较大烈度",
        )
        super().__init__(lon, lat, magnitude, zone, shape)

    def _intensity(self, lon: Floats, lat: Floats) -> Floats:
        return greatest((self._long, self._short), self._magnitude, np.hypot(*self._plane.of(lon, lat)))

    def _area(self, least: float) -> shapely.Geometry:
        reach = max(law.reach_km(self._magnitude, least) for law in (self._long, self._short))
        return self._plane.on_globe(shapely.Point(0, 0).buffer(reach, quad_segs=32))


class Rupture(_Modelled):
    """The short-axis law on the distance to the trace of the rupture."""

    def __init__(self, trace: shapely.Geometry, magnitude: float, zone: Zone) -> None:
        check_on_globe(trace)
        if trace.geom_type not in ("LineString", "MultiLineString") or not 0 < trace.length < _LONGEST_RUPTURE_DEGREES:
            cause = Text(
                "a rupture trace is one or more lines, 3,000 km long at most", "破裂迹线应为线要素，总长不超过 3000 km"
            )
            raise GujiError(cause)
        shape = Text("the short-axis law on the distance to the rupture trace", "按至破裂迹线的距离采用短轴衰减关系")
        super().__init__(trace.centroid.x, trace.centroid.y, magnitude, zone, shape)
        self._lines = Lines([trace])
        self._drawn = self._plane.drawn(shapely.segmentize(trace, 0.1)).simplify(0.05)

    def _intensity(self, lon: Floats, lat: Floats) -> Floats:
        return self._short.intensity(self._magnitude, self._lines.nearest(lon, lat)[1])

    def _area(self, least: float) -> shapely.Geometry:
        return self._plane.on_globe(self._drawn.buffer(self._short.reach_km(self._magnitude, least), quad_segs=32))
