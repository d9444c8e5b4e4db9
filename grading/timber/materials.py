"""Design values of wood: GB 50005-2003's classes and factors, then those of LY/T 3141 6.3."""

from __future__ import annotations

from itertools import pairwise
from math import prod
from typing import NamedTuple

from grading.text import Choice, folded


class StrengthClass(Choice):
    """Conifers (TC), then broadleaves (TB), each strongest first."""

    TC17A = "TC17A", "TC17A", "TC17A"
    TC17B = "TC17B", "TC17B", "TC17B"
    TC15A = "TC15A", "TC15A", "TC15A"
    TC15B = "TC15B", "TC15B", "TC15B"
    TC13A = "TC13A", "TC13A", "TC13A"
    TC13B = "TC13B", "TC13B", "TC13B"
    TC11A = "TC11A", "TC11A", "TC11A"
    TC11B = "TC11B", "TC11B", "TC11B"
    TB20 = "TB20", "TB20", "TB20"
    TB17 = "TB17", "TB17", "TB17"
    TB15 = "TB15", "TB15", "TB15"
    TB13 = "TB13", "TB13", "TB13"
    TB11 = "TB11", "TB11", "TB11"


class Properties(NamedTuple):
    """Strengths and modulus in MPa, or a factor on each of them."""

    bending: float = 1.0
    compression: float = 1.0
    tension: float = 1.0
    shear: float = 1.0
    bearing: float = 1.0
    """Across the grain, on the whole face."""
    modulus: float = 1.0

    def times(self, *factors: Properties) -> Properties:
        return Properties(*map(prod, zip(self, *factors, strict=True)))


def on_strengths(factor: float, modulus: float = 1.0) -> Properties:
    """One factor on every strength, and another on the modulus."""
    return Properties(factor, factor, factor, factor, factor, modulus)


CLASS_VALUES = {
    StrengthClass.TC17A: Properties(17, 16, 10, 1.7, 2.3, 10000),
    StrengthClass.TC17B: Properties(17, 15, 9.5, 1.6, 2.3, 10000),
    StrengthClass.TC15A: Properties(15, 13, 9.0, 1.6, 2.1, 10000),
    StrengthClass.TC15B: Properties(15, 12, 9.0, 1.5, 2.1, 10000),
    StrengthClass.TC13A: Properties(13, 12, 8.5, 1.5, 1.9, 10000),
    StrengthClass.TC13B: Properties(13, 10, 8.0, 1.4, 1.9, 9000),
    StrengthClass.TC11A: Properties(11, 10, 7.5, 1.4, 1.8, 9000),
    StrengthClass.TC11B: Properties(11, 10, 7.0, 1.2, 1.8, 9000),
    StrengthClass.TB20: Properties(20, 18, 12, 2.8, 4.2, 12000),
    StrengthClass.TB17: Properties(17, 16, 11, 2.4, 3.8, 11000),
    StrengthClass.TB15: Properties(15, 14, 10, 2.0, 3.1, 10000),
    StrengthClass.TB13: Properties(13, 12, 9.0, 1.4, 2.4, 8000),
    StrengthClass.TB11: Properties(11, 10, 8.0, 1.3, 2.1, 7000),
}
"""GB 50005-2003 table 4.2.1-3."""

_SPECIES = {
    StrengthClass.TC17A: "柏木, cypress, 长叶松, longleaf pine, 湿地松, slash pine, 粗皮落叶松, western larch",
    StrengthClass.TC17B: "东北落叶松, Dahurian larch, 欧洲赤松, Scots pine, 欧洲落叶松, European larch",
    StrengthClass.TC15A: "铁杉, Chinese hemlock, 油杉, keteleeria, 太平洋海岸黄柏, 花旗松-落叶松, 西部铁杉, 南方松",
    StrengthClass.TC15B: "鱼鳞云杉, Jezo spruce, 西南云杉, 南亚松",
    StrengthClass.TC13A: "油松, Chinese pine, 新疆落叶松, Siberian larch, 云南松, Yunnan pine, 马尾松, Masson pine, "
    "扭叶松, 北美落叶松",
    StrengthClass.TC13B: "红皮云杉, 丽江云杉, 樟子松, Mongolian pine, 红松, Korean pine, 西加云杉, 欧洲云杉",
    StrengthClass.TC11A: "西北云杉, 新疆云杉, 北美黄松, 东部铁杉, 杉木, Chinese fir",
    StrengthClass.TC11B: "冷杉, fir, 速生马尾松, 速生杉木, 新西兰辐射松",
    StrengthClass.TB20: "青冈, 椆木",
    StrengthClass.TB17: "栎木, oak",
    StrengthClass.TB15: "锥栗, 栲木, 桦木, birch, 水曲柳, Manchurian ash",
    StrengthClass.TB13: "深红梅兰蒂, 浅红梅兰蒂",
    StrengthClass.TB11: "大叶椴, 小叶椴",
}
_CLASSES = {folded(name): wood for wood, names in _SPECIES.items() for name in names.split(",")}

EXISTING_BUILDING = on_strengths(0.9, 0.9)
"""LY/T 3141 6.3 a)."""
DEAD_LOAD_ALONE = on_strengths(0.8, 0.8)
"""LY/T 3141 6.3 c)."""

_DESIGN_LIFE = {5: on_strengths(1.1, 1.1), 25: on_strengths(1.05, 1.05), 50: Properties(), 100: on_strengths(0.9, 0.9)}
_TABLE_10 = {
    100: Properties(bending=0.9, compression=0.95, shear=0.9, bearing=0.9, modulus=0.9),
    300: Properties(bending=0.8, compression=0.85, shear=0.8, bearing=0.85, modulus=0.85),
    500: Properties(bending=0.7, compression=0.75, shear=0.7, bearing=0.75, modulus=0.75),
}


def class_of(species: str) -> StrengthClass | None:
    """The class of a species by its Chinese or English name, or `None` where GB 50005 does not list it."""
    return _CLASSES.get(folded(species))


def is_larch(species: str) -> bool:
    return "落叶松" in species or "larch" in species.casefold()


def service_factors(
    *,
    uncut_log: bool = False,
    short_side_mm: float = 0,
    outdoors: bool = False,
    green: bool = False,
    larch: bool = False,
    design_life_years: float = 50,
) -> Properties:
    """The product of GB 50005's factors for a member's form and service. `short_side_mm` is a rectangle's.

    >>> round(CLASS_VALUES[StrengthClass.TC15B].times(service_factors(uncut_log=True)).bending, 2)
    17.25
    """
    conditions = (
        (uncut_log, Properties(bending=1.15, compression=1.15, modulus=1.15)),
        (short_side_mm >= 150, on_strengths(1.1)),
        (outdoors, on_strengths(0.9, 0.85)),
        (green, Properties(bending=0.9 if larch else 1.0, bearing=0.9, modulus=0.9)),
    )
    return _between(_DESIGN_LIFE, design_life_years).times(*(factors for holds, factors in conditions if holds))


def ageing_factors(age_years: float | None) -> Properties:
    """LY/T 3141 table 10. An unknown age takes the last row."""
    return _between(_TABLE_10, max(_TABLE_10) if age_years is None else age_years)


def _between(rows: dict[int, Properties], years: float) -> Properties:
    for start, end in pairwise(rows):
        if years <= end:
            share = max(0, years - start) / (end - start)
            return Properties(*(a + (b - a) * share for a, b in zip(rows[start], rows[end], strict=True)))
    return rows[max(rows)]
