"""Gives traditional and variant Chinese characters in their simplified form, for comparing words."""

from __future__ import annotations

from functools import cache
from typing import Any

_VARIANTS = dict(zip("靑淸楡覚覌廻後於徵峯硏邨舘脩舖塚郞眞鎭", "青清榆觉观回后于征峰研村馆修铺冢郎真镇", strict=True))
"""Forms that old notices and scanned lists have, and that OpenCC leaves or is never asked about."""


@cache
def _converter() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


class _Simplified(dict[int, str]):
    """A table for `str.translate`. Characters are far quicker than OpenCC's phrases, and as good to compare by."""

    def __missing__(self, point: int) -> str:
        character = chr(point)
        is_plain = not character.isalpha() or character.encode("gb2312", "ignore")
        self[point] = _VARIANTS.get(character) or (character if is_plain else _converter().convert(character))
        return self[point]


_TABLE = _Simplified()


def simplified(words: str) -> str:
    """The words in simplified characters.

    >>> simplified("縣級"), simplified("淸東陵"), simplified("乾陵")
    ('县级', '清东陵', '乾陵')
    """
    return words if words.isascii() else words.translate(_TABLE)
