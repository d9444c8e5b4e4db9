"""Membership of the grades A to D: from a measurement (section 3.2), and back to one grade (section 4)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from grading.findings import exceeds
from grading.terms import DamageGrade

Membership = tuple[float, ...]
"""Four shares, of A, B, C and D, that sum to 1."""
Limits = tuple[float, float, float]
"""x₁, x₂ and x₃: where A ends, where B ends and where C ends."""

GRADES = tuple(DamageGrade)
CAPACITY: Limits = (1.0, 0.95, 0.90)
DRIFT: Limits = (1 / 148, 1 / 48, 1 / 16)
DECAY: Limits = (1 / 16, 1 / 10.5, 1 / 8)
AGE: Limits = (100, 300, 500)


def deflection_limits(span_mm: float, depth_mm: float, over_300_years: bool) -> Limits:
    """Table 10."""
    if exceeds(depth_mm / span_mm, 1 / 14):
        limits = [span_mm**2 / (divisor * depth_mm) for divisor in (3150, 2730, 2100)]
    else:
        limits = [span_mm / divisor for divisor in (225, 195, 150)]
    creep = depth_mm if over_300_years else 0
    return limits[0] + creep / 75, limits[1] + creep / 65, limits[2] + creep / 50


def measured(value: float, limits: Limits) -> Membership:
    """Formula 5 where the limits rise, and formula 4 where they fall.

    >>> [round(share, 4) for share in measured(100, AGE)]
    [0.75, 0.25, 0.0, 0.0]
    """
    x1, x2, x3 = limits
    knots = (x1 / 2 if x1 < x3 else x1, (x1 + x2) / 2, (x2 + x3) / 2, x3)
    along = (min(1, max(0, (value - start) / (end - start))) for start, end in pairwise(knots))
    return _from_cumulative((1 + math.cos(math.pi * part)) / 2 for part in along)


def certain(grade: DamageGrade) -> Membership:
    return tuple(float(each is grade) for each in GRADES)


def combined(memberships: Sequence[Membership], weights: Sequence[float]) -> Membership:
    """The weighted mean, Wᵀ·R."""
    total = sum(weights)
    columns = zip(*memberships, strict=True)
    return tuple(sum(w * share for w, share in zip(weights, column, strict=True)) / total for column in columns)


def worst(memberships: Iterable[Membership]) -> Membership:
    """The mildest membership that is no better than any of these, at any grade."""
    return _from_cumulative(map(min, zip(*(accumulate(each[:-1]) for each in memberships), strict=True)))


def median_grade(membership: Membership) -> DamageGrade:
    """The best grade at or above which more than half of the membership lies."""
    return next(grade for grade, share in zip(GRADES, accumulate(membership), strict=True) if exceeds(share, 0.5))


def peak_grade(membership: Membership) -> DamageGrade:
    """The paper's rule of maximum membership. A tie goes to the worse grade."""
    return max(grade for grade, share in zip(GRADES, membership, strict=True) if not exceeds(max(membership), share))


def _from_cumulative(shares: Iterable[float]) -> Membership:
    return tuple(max(0.0, upper - lower) for lower, upper in pairwise((0.0, *shares, 1.0)))
