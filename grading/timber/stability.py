"""The stability of timber columns: GB 50005-2003 5.1.4 and 5.3.2."""

from __future__ import annotations

from math import sqrt

from grading.findings import exceeds
from grading.sections import Section
from grading.timber.materials import Properties, StrengthClass

_STIFFER = {StrengthClass.TC17A, StrengthClass.TC17B, StrengthClass.TC15A, StrengthClass.TC15B, StrengthClass.TB20}


def stability_factor(slenderness: float, wood: StrengthClass) -> float:
    """φ for λ = l₀/i.

    >>> round(stability_factor(103.8, StrengthClass.TC13A), 2)
    0.26
    """
    switch, stocky, slender = (75, 80, 3000) if wood in _STIFFER else (91, 65, 2800)
    return slender / slenderness**2 if exceeds(slenderness, switch) else 1 / (1 + (slenderness / stocky) ** 2)


def bending_factor(
    axial_n: float, moment_nmm: float, eccentricity_mm: float, section: Section, values: Properties
) -> float:
    """φₘ = (1 − k)²(1 − k₀), and 0 where bending alone uses up the section."""
    bending = section.modulus_mm3 * values.bending * (1 + sqrt(axial_n / (section.area_mm2 * values.compression)))
    k0 = axial_n * eccentricity_mm / bending
    k = k0 + moment_nmm / bending
    return (1 - k) ** 2 * (1 - k0) if k < 1 else 0.0
