"""The properties of a member's cross-section."""

from __future__ import annotations

from math import pi, sqrt
from typing import NamedTuple


class Section(NamedTuple):
    """A cross-section that bends in the direction of its depth."""

    area_mm2: float
    inertia_mm4: float
    modulus_mm3: float
    shear_area_mm2: float
    """I·b/S at the neutral axis, so that the greatest shear stress is V over this."""
    shift_mm: float = 0.0
    """How far a defect has moved the centroid from the member's axis."""

    @property
    def radius_of_gyration_mm(self) -> float:
        return sqrt(self.inertia_mm4 / self.area_mm2)


def circle(diameter_mm: float) -> Section:
    area = pi * diameter_mm**2 / 4
    return Section(area, area * diameter_mm**2 / 16, area * diameter_mm / 8, area * 3 / 4)


def rectangle(width_mm: float, depth_mm: float) -> Section:
    area = width_mm * depth_mm
    return Section(area, area * depth_mm**2 / 12, area * depth_mm / 6, area * 2 / 3)


def whole_section(diameter_mm: float | None, width_mm: float | None, depth_mm: float | None) -> Section | None:
    """The round or rectangular section that the dimensions describe, if they describe one."""
    if diameter_mm:
        return circle(diameter_mm)
    return rectangle(width_mm, depth_mm) if width_mm and depth_mm else None


def lacking_dimension(width_mm: float | None, depth_mm: float | None) -> str:
    """The field to ask for where the dimensions describe no section."""
    if width_mm:
        return "depth_mm"
    return "width_mm" if depth_mm else "diameter_mm"
