"""Horizontal seismic forces: the influence curve and the base-shear method of GB 50011 5.1.5 and 5.2.1."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

GRAVITY_M_S2 = 9.81
_LONGEST_S = 6


def curve(period_s: float, characteristic_s: float, damping: float = 0.05) -> float:
    """α/α_max at a period, for a site's T_g and a damping ratio.

    >>> round(0.16 * curve(0.547, 0.35), 3)
    0.107
    """
    decay = 0.9 + (0.05 - damping) / (0.3 + 6 * damping)
    slope = max(0, 0.02 + (0.05 - damping) / (4 + 32 * damping))
    plateau = max(0.55, 1 + (0.05 - damping) / (0.08 + 1.6 * damping))
    if period_s < 0.1:
        return 0.45 + 10 * (plateau - 0.45) * period_s
    if period_s <= 5 * characteristic_s:
        return plateau * float(min(1, characteristic_s / period_s) ** decay)
    return plateau * float(0.2**decay) - slope * (min(period_s, _LONGEST_S) - 5 * characteristic_s)


def shared_by_height(
    total_kn: float, weights_kn: Sequence[float], heights: Sequence[float], top_ratio: float = 0
) -> list[float]:
    """Fᵢ of each mass from the bottom up: the total in proportion to GᵢHᵢ, but for δₙ of it at the top."""
    moments = [weight * height for weight, height in zip(weights_kn, heights, strict=True)]
    forces = [total_kn * (1 - top_ratio) * moment / sum(moments) for moment in moments]
    forces[-1] += top_ratio * total_kn
    return forces


def from_the_top(loads: Sequence[float]) -> list[float]:
    """For each level from the bottom up, its own load and all those above it."""
    return list(accumulate(reversed(loads)))[::-1]
