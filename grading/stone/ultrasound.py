"""The arithmetic of DB11/T 1190.2 annexes B and C. Millimetres over microseconds are kilometres a second."""

from __future__ import annotations

from collections.abc import Sequence
from math import atan2, cos, degrees, dist, hypot, radians, sqrt

from grading.findings import exceeds


def fitted_speed_km_per_s(readings: Sequence[tuple[float, float]]) -> float:
    """One over the slope of the least-squares line of time on distance through the origin (B.2.5.4)."""
    return sum(distance**2 for distance, _ in readings) / sum(distance * time for distance, time in readings)


def crack_depth_mm(d1_mm: float, d2_mm: float, path_mm: float, dip_deg: float = 90) -> float | None:
    """The depth along a crack round which a wave travelled `path_mm`, or `None` where the path is too short.

    With l₁ = p − q·h from the difference of the two path equations, the first is a quadratic in h.
    At 90° it is formula C.3.

    >>> round(crack_depth_mm(100, 150, 4.5 * 61.816), 1)
    60.0
    """
    if not exceeds(path_mm, d1_mm + d2_mm):
        return None
    cosine = cos(radians(dip_deg))
    p = ((d1_mm**2 - d2_mm**2) / path_mm + path_mm) / 2
    q = cosine * (d1_mm + d2_mm) / path_mm
    a, half_b, c = 1 - q**2, p * q - d1_mm * cosine, d1_mm**2 - p**2
    return (sqrt(max(0, half_b**2 - a * c)) - half_b) / a


def orientation(points: Sequence[Sequence[float]]) -> tuple[float, float] | None:
    """The dip and its direction, in degrees, of the plane through three points, or `None` if they are in line."""
    first, second, third = points
    ux, uy, uz = (b - a for a, b in zip(first, second, strict=True))
    vx, vy, vz = (b - a for a, b in zip(first, third, strict=True))
    east, north, up = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
    if not hypot(east, north, up) > 1e-9 * dist(first, second) * dist(first, third):
        return None
    if up < 0:
        east, north, up = -east, -north, -up
    return degrees(atan2(hypot(east, north), up)), degrees(atan2(east, north)) % 360
