"""The reference ratio ξ₀ of wall area to floor area (annex B)."""

from __future__ import annotations

from enum import Enum, auto
from math import sqrt

from grading.findings import Ruling, exceeds
from grading.text import Text


class Wall(Enum):
    SELF_BEARING = auto()
    SELF_BEARING_WITH_WINDOWS = auto()
    LONG = auto()
    CROSS = auto()
    CROSS_WITH_DOOR = auto()


MORTAR_GRADES = (0.4, 1, 2.5, 5, 10)

_TABLES = {
    # One storey; the upper of two; the lower of two.
    Wall.SELF_BEARING: (
        (0.0219, 0.0148, 0.0095, 0.0069, 0.0050),
        (0.0292, 0.0197, 0.0127, 0.0092, 0.0066),
        (0.0366, 0.0256, 0.0172, 0.0129, 0.0094),
    ),
    Wall.SELF_BEARING_WITH_WINDOWS: (
        (0.0198, 0.0137, 0.0090, 0.0067, 0.0048),
        (0.0263, 0.0183, 0.0120, 0.0089, 0.0064),
        (0.0322, 0.0228, 0.0157, 0.0120, 0.0089),
    ),
    Wall.LONG: (
        (0.0223, 0.0158, 0.0108, 0.0081, 0.0060),
        (0.0298, 0.0211, 0.0147, 0.0108, 0.0080),
        (0.0346, 0.0253, 0.0180, 0.0139, 0.0106),
    ),
    Wall.CROSS: (
        (0.0258, 0.0179, 0.0118, 0.0088, 0.0064),
        (0.0344, 0.0238, 0.0158, 0.0117, 0.0085),
        (0.0413, 0.0296, 0.0205, 0.0156, 0.0116),
    ),
    Wall.CROSS_WITH_DOOR: (
        (0.0245, 0.0171, 0.0115, 0.0086, 0.0062),
        (0.0326, 0.0228, 0.0153, 0.0114, 0.0085),
        (0.0386, 0.0279, 0.0196, 0.0150, 0.0112),
    ),
}
_STRESS_PER_STOREY_MPA = dict(zip(Wall, (0.06, 0.09, 0.16, 0.10, 0.12), strict=True))
_CHARACTERISTIC_SHEAR_MPA = (0.05, 0.08, 0.13, 0.19, 0.27)
_MEAN_SHEAR_MPA = (0.08, 0.125, 0.20, 0.28, 0.40)
_SELF_BEARING = (Wall.SELF_BEARING, Wall.SELF_BEARING_WITH_WINDOWS)

_MISPRINTS = {
    (Wall.SELF_BEARING_WITH_WINDOWS, 0, 4): Ruling(
        Text(
            "Table B.1 prints 0.0032, a misprint on the unsafe side. We use 0.0048.",
            "表 B.1 所印 0.0032 系偏于不安全的误印，按 0.0048 采用。",
        )
    ),
    (Wall.LONG, 1, 2): Ruling(
        Text(
            "Table B.2 prints 0.0135, a misprint on the unsafe side. We use 0.0147.",
            "表 B.2 所印 0.0135 系偏于不安全的误印，按 0.0147 采用。",
        )
    ),
}
_FORMULA = Ruling(
    Text(
        "Annex B stops at two storeys. Above that we use the formula behind it, from the commentary to GB 50023-2009.",
        "附录 B 只列至二层；三层及以上按 GB 50023-2009 条文说明中编制该表的公式计算。",
    )
)


def reference_ratio(wall: Wall, storeys: int, storey: int, mortar_mpa: float) -> tuple[float, tuple[Ruling, ...]]:
    """ξ₀ for 12 kN/m², with B.1.2's 1.05 on a self-bearing wall, and what it rests on.

    Mortar between grades takes the lower, and the weakest takes M0.4.
    """
    column = max((n for n, grade in enumerate(MORTAR_GRADES) if not exceeds(grade, mortar_mpa)), default=0)
    extra = 1.05 if wall in _SELF_BEARING else 1
    if storeys <= 2:
        row = 0 if storeys == 1 else 3 - storey
        misprint = _MISPRINTS.get((wall, row, column))
        return extra * _TABLES[wall][row][column], (misprint,) if misprint else ()
    above = storeys - storey + 1
    stress_mpa = _STRESS_PER_STOREY_MPA[wall] * above
    strength_mpa = _CHARACTERISTIC_SHEAR_MPA[column] * sqrt(1 + stress_mpa / _MEAN_SHEAR_MPA[column])
    shear_mpa = 0.16 * 0.012 * (storeys + storey) * above / (storeys + 1)
    return extra * (0.75 if wall in _SELF_BEARING else 1) * shear_mpa / strength_mpa, (_FORMULA,)
