"""Reads and writes sums of money. They are held in whole yuan, and papers give them in 万元."""

from __future__ import annotations

import math
import re
import unicodedata
from decimal import Decimal

from grading.errors import InputError, Problem
from grading.text import Text

WAN = 10_000
MOST = 10**13

_UNITS = {"元": 1, "万": WAN, "万元": WAN, "亿": WAN**2, "亿元": WAN**2}
_SUM = re.compile(rf"((?:\d{{1,3}}(?:,\d{{3}}){{1,5}}|\d{{1,15}})(?:\.\d{{1,8}})?) *({'|'.join(_UNITS)})?", re.ASCII)
_REFUSED = Text("'{found}' is not a sum such as 120 or 35.5万", "“{found}”不是金额，应形如 120 或 35.5万")
_TOO_MUCH = Text("'{found}' is too great a sum", "金额“{found}”过大")


def read_sum(words: str, field: str, unit: int = 1) -> int | None:
    """In yuan, or `None` for a blank. A bare number is of the `unit`.

    >>> read_sum("35.5", "budget", WAN), read_sum("1,200,000", "budget"), read_sum("２亿", "budget")
    (355000, 1200000, 200000000)
    """
    if not (text := unicodedata.normalize("NFKC", words).strip()):
        return None
    if not (found := _SUM.fullmatch(text)):
        raise InputError([Problem(_REFUSED.format(found=words[:30]), (field,))])
    if (yuan := int(Decimal(found[1].replace(",", "")) * _UNITS.get(found[2], unit))) > MOST:
        raise InputError([Problem(_TOO_MUCH.format(found=words[:30]), (field,))])
    return yuan


def whole(cost: float | None) -> int | None:
    """A cost of nothing is no cost, since no work is free."""
    return math.ceil(cost) if cost and cost > 0 else None


def in_wan(yuan: int | None) -> str:
    """The figure in 万元, to the last yuan, so that a column adds up to its total.

    >>> in_wan(355_000), in_wan(12_345), in_wan(10**8), in_wan(0)
    ('35.5', '1.2345', '10000', '0')
    """
    return "" if yuan is None else f"{Decimal(yuan) / WAN:f}"


def in_words(yuan: int) -> Text:
    return Text(f"¥{yuan:,}", f"{in_wan(yuan)} 万元")
