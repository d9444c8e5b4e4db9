"""Converts the units that headers and cells are written in."""

from __future__ import annotations

import unicodedata
from decimal import Decimal

# For each quantity: the size of a unit, then its spellings.
_QUANTITIES = {
    # Monthly settlement is a length for each month.
    "length": (
        "0.001 mm 毫米 mm/month mm/月 毫米/月",
        "0.01 cm 厘米 公分",
        "0.1 dm 分米",
        "1 m 米 metres meters",
        "1000 km 千米 公里",
    ),
    "area": ("0.000001 mm2 平方毫米", "0.0001 cm2 平方厘米", "1 m2 平方米", "1000000 km2 平方千米 平方公里"),
    "force": ("1 n 牛", "1000 kn 千牛"),
    "moment": ("1 n·m nm 牛·米", "1000 kn·m knm kn.m 千牛·米"),
    "stress": ("1 pa 帕", "1000 kpa kn/m2 千帕", "1000000 mpa n/mm2 兆帕", "1000000000 gpa"),
    "speed": ("1 m/s 米/秒", "1000 km/s"),
    "time": ("1 μs us 微秒", "1000 ms 毫秒"),
    "line load": ("1 n/m", "1000 kn/m n/mm 千牛/米"),
    "density": ("1 kg/m3", "1000 g/cm3"),
    "unit weight": ("1 kn/m3",),
    "rotational stiffness": ("1 kn·m/rad",),
    "angle": ("1 ° 度 deg degrees",),
    "age": ("1 years year 年",),
    "share": ("0.01 % 百分比 百分数 percent pct", "0.001 ‰"),
}
_UNITS = {
    spelling: (quantity, Decimal(size))
    for quantity, units in _QUANTITIES.items()
    for size, *spellings in map(str.split, units)
    for spelling in spellings
}


def _spelt(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).casefold().replace(" ", "")


def is_unit(words: str) -> bool:
    return _spelt(words) in _UNITS


def factor(written: str, wanted: str) -> Decimal | None:
    """What to multiply by to change units, or None if they measure different things. No unit is a plain ratio.

    >>> factor("厘米", "mm"), factor("%", ""), factor("kg", "mm")
    (Decimal('1E+1'), Decimal('0.01'), None)
    """
    written, wanted = _spelt(written), _spelt(wanted)
    if written == wanted:
        return Decimal(1)
    plain = ("share", Decimal(1))
    source, target = (_UNITS.get(unit) if unit else plain for unit in (written, wanted))
    return source[1] / target[1] if source and target and source[0] == target[0] else None
