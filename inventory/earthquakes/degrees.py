"""Reads and writes degrees of intensity as people write them."""

from __future__ import annotations

import math
import re
import unicodedata

from inventory.files import cells

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_CHINESE = ("一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二")
_DEGREES = {numeral: degree for numerals in (_ROMAN, _CHINESE) for degree, numeral in enumerate(numerals, 1)}


def roman(intensity: float) -> str:
    """The degree that an intensity lies in.

    >>> roman(7.96)
    'VII'
    """
    return _ROMAN[int(intensity) - 1]


def tenths(intensity: float) -> str:
    """Rounded down, so that 7.96 never reads as 8.0 beside its degree VII."""
    return f"{math.floor(intensity * 10 + 1e-9) / 10:.1f}"


def read_intensity(cell: str) -> float | None:
    """An intensity from a cell.

    >>> {read_intensity(cell) for cell in ("8", "Ⅷ度区", "viii", "八度", "≥8度", "Ⅷ（8）度")}
    {8.0}
    """
    if cells.is_blank(cell):
        return None
    words = re.sub(r"\(.*\)|[\s度区°≥]|>=|及?以上", "", unicodedata.normalize("NFKC", cell).upper())
    value = float(words) if re.fullmatch(r"\d\d?(\.\d+)?", words, re.A) else _DEGREES.get(words, 0)
    if not 0 < value <= len(_ROMAN):
        raise cells.refused(cell, "{cell} is not an intensity from I to XII", "{cell} 不是 I 至 XII 度的烈度")
    return float(value)
