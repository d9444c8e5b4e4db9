"""What is left of a timber section after decay, by its ratios or by measured outlines (LY/T 3141 6.2 c, annex B)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import hypot, sqrt
from typing import TYPE_CHECKING

from grading.fields import ImpossibleError
from grading.sections import Section, circle, rectangle
from grading.text import Text

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

Points = Sequence[Sequence[float]]

NOTHING = Section(0.0, 0.0, 0.0, 0.0)
_GRID_MM = 1e-6


def after_decay(whole: Section, surface_ratio: float, heart_ratio: float) -> Section:
    """The section without an even outer layer and a central core, each of its own shape."""
    outer, core = 1 - surface_ratio, heart_ratio
    if outer - core < 1e-9:
        return NOTHING
    inertia = outer**2 - core**2
    shear = inertia * (sqrt(outer) - sqrt(core)) / (outer**1.5 - core**1.5)
    return Section(
        whole.area_mm2 * (outer - core),
        whole.inertia_mm4 * inertia,
        whole.modulus_mm3 * inertia / sqrt(outer),
        whole.shear_area_mm2 * shear,
    )


def after_sizes(width_mm: float, depth_mm: float, layer_mm: float, hollow_mm: float, *, log: bool) -> Section:
    """The section without an outer layer of even depth and a round hollow at its centre."""
    width, depth = width_mm - 2 * layer_mm, depth_mm - 2 * layer_mm
    if min(width, depth) - hollow_mm < 1e-6:
        return NOTHING
    outer, core = circle(width) if log else rectangle(width, depth), circle(hollow_mm)
    inertia = outer.inertia_mm4 - core.inertia_mm4
    first_moment = (width**3 / 12 if log else width * depth**2 / 8) - hollow_mm**3 / 12
    shear_area = inertia * (width - hollow_mm) / first_moment
    return Section(outer.area_mm2 - core.area_mm2, inertia, inertia * 2 / depth, shear_area)


def after_notch(section: Section, ratio: float) -> Section:
    """The section with a share of its depth cut away, which is where a cut costs most.

    The cut may be at a support, where it also raises the shear stress by h/hₙ (GB 50005-2003 5.2.5).
    """
    left = 1 - ratio
    area, inertia, modulus, shear_area, shift = section
    return Section(area * left, inertia * left**3, modulus * left**2, shear_area * left**2, shift)


def weakest(sections: Iterable[Section]) -> Section:
    """The least of each property, and the greatest shift."""
    area, inertia, modulus, shear_area, shift = zip(*sections, strict=True)
    return Section(min(area), min(inertia), min(modulus), min(shear_area), max(shift))


def shape(diameter_mm: float | None, width_mm: float | None, depth_mm: float | None) -> BaseGeometry | None:
    """The whole section about its centre, if the dimensions describe one."""
    import shapely  # slow to load, and few surveys have outlines

    if diameter_mm:
        return shapely.Point(0, 0).buffer(diameter_mm / 2, quad_segs=90)
    return shapely.box(-width_mm / 2, -depth_mm / 2, width_mm / 2, depth_mm / 2) if width_mm and depth_mm else None


def covered(whole: BaseGeometry, outlines: Iterable[Points]) -> BaseGeometry:
    """The part of a section that lies within any of the outlines."""
    return whole.intersection(_union(outlines))


def check_outline(
    points: Points, diameter_mm: float | None, width_mm: float | None, depth_mm: float | None, *, inside: bool
) -> None:
    """Refuse an outline that encloses nothing or misses its section. One of surface decay may overhang the edge."""
    import shapely

    pairs = len(points) >= 3 and all(len(point) == 2 and hypot(*point) < 1e5 for point in points)
    if not pairs or not (outline := shapely.Polygon(points)).is_valid:
        cause = Text(
            "an outline needs at least three x, y points, in order and without crossing itself",
            "轮廓应至少有三个依次排列的 x、y 坐标点，且不得自相交",
        )
        raise ImpossibleError("defect_outlines", cause)
    whole = shape(diameter_mm, width_mm, depth_mm)
    if whole and not (whole.buffer(1).covers(outline) if inside else whole.intersection(outline).area):
        cause = Text(
            "an outline lies outside the section: its points are measured from the centre",
            "轮廓超出构件截面：坐标应以截面中心为原点",
        )
        raise ImpossibleError("defect_outlines", cause)


def after_outlines(whole: BaseGeometry, outlines: Iterable[Points], *, any_direction: bool) -> Section:
    """The section without its defects: bent along its depth or, as a column may be, in its weakest direction."""
    import shapely
    from shapely.affinity import rotate

    defects = _union(outlines)
    turned = []
    for angle in range(0, 180 if any_direction else 1, 15):
        # Turning can make outlines that only touch cross by a rounding error, so they are mended and put on a grid.
        pair = shapely.make_valid([rotate(each, angle, (0, 0)) for each in (whole, defects)], method="structure")
        left = shapely.difference(*shapely.set_precision(pair, _GRID_MM))
        turned.append(_properties(left) if left.area > 1e-6 * whole.area else NOTHING)
    return weakest(turned)


def _union(outlines: Iterable[Points]) -> BaseGeometry:
    import shapely

    return shapely.union_all([shapely.Polygon(points) for points in outlines])


def _properties(region: BaseGeometry) -> Section:
    import shapely

    x, y = region.centroid.coords[0]
    left, bottom, right, top = region.bounds
    inertia = _second_moment(region, y)
    above = region.intersection(shapely.box(left, y, right, top))
    width = region.intersection(shapely.LineString([(left, y), (right, y)])).length
    shear_area = inertia * width / (above.area * (above.centroid.y - y))
    return Section(region.area, inertia, inertia / max(top - y, y - bottom), shear_area, hypot(x, y))


def _second_moment(region: BaseGeometry, axis_y: float) -> float:
    """By Green's theorem round each ring. The holes run the other way, and so subtract."""
    import shapely

    total = 0.0
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(region))):
        for (x0, y0), (x1, y1) in pairwise((x, y - axis_y) for x, y in ring.coords):
            total += (x0 * y1 - x1 * y0) * (y0**2 + y0 * y1 + y1**2) / 12
    return total
