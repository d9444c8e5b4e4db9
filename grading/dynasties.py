"""Groups the periods that registers write by the dynasty in which they begin."""

from __future__ import annotations

import re
from bisect import bisect_right

from grading.periods import span_of
from grading.text import Choice


class Dynasty(Choice):
    PREHISTORIC = "prehistoric", "Prehistoric", "史前"
    PRE_QIN = "pre_qin", "Xia, Shang and Zhou", "夏商周"
    HAN = "han", "Qin and Han", "秦汉"
    SIX_DYNASTIES = "six_dynasties", "Three Kingdoms to Northern and Southern", "三国两晋南北朝"
    TANG = "tang", "Sui and Tang", "隋唐"
    SONG = "song", "Five Dynasties, Song, Liao and Jin", "五代宋辽金"
    YUAN = "yuan", "Yuan", "元"
    MING = "ming", "Ming", "明"
    QING = "qing", "Qing", "清"
    MODERN = "modern", "Modern", "近现代"


_BEGINNINGS = (-2100, -221, 220, 581, 907, 1271, 1368, 1644, 1912)


def dynasty_of(period: str) -> Dynasty | None:
    """Where not every word is understood, the longest opening that is counts.

    >>> [str(dynasty_of(each)) for each in ("唐至清", "清乾隆二十年", "元代遗构", "近代", "明以前")]
    ['tang', 'qing', 'yuan', 'modern', 'None']
    """
    if period.startswith(("近代", "近现代")):
        return Dynasty.MODERN
    # 明以前 is not of the Ming, and neither is 1985年重修 of 1985.
    partly = re.match(r"\D{0,8}", period)[0] if not re.search("以前|之前|不详", period) else ""  # type: ignore[index]
    openings = (period, *(partly[:length] for length in range(len(partly), 0, -1)))
    span = next(filter(None, map(span_of, openings)), None)
    return list(Dynasty)[bisect_right(_BEGINNINGS, span[0])] if span else None
