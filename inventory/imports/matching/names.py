"""Compares the names of sites."""

from __future__ import annotations

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from inventory.files.characters import simplified

_BRACKETS = re.compile(r"[(\[【〔]([^()\[\]【】〔〕]*)[)\]】〕]")
_SIGNS = re.compile(r"[\W_]+")
_ENDING = re.compile("(?<=..)(?:(?:古?建筑群?|遗址|旧址)群?|(?<=[墓塔窟址])群)$")
_RANK = re.compile("(?<=.)(?:[省市县区旗镇乡村]|街道|社区)")
_NUMBERING = re.compile("[0-9一二三四五六七八九十甲乙丙丁东西南北中上下前后左右大小新老内外a-z]")
_COMMON = re.compile(
    "..?[庙寺阁塔楼桥观宫殿祠堂庵院亭井台坊碑]|.{1,2}[氏家](宗祠|祠堂?|民居|民宅|大院|老宅|宅院?|墓[地群]?|家庙)"
    "|.{0,2}(民居|戏台|乐楼|祠堂|牌坊|城墙|古城|墓|会馆|摩崖石刻|摩崖造像|烽火台|烈士陵园|烈士墓|纪念碑|天主教?堂|清真寺)"
)


class Alike(IntEnum):
    NOT = 0
    SIMILAR = 1
    """One character apart, or one name within the other."""
    VARIANT = 2
    """The same but for a place in front, a part in brackets or an ending such as 遗址."""
    SAME = 3
    """Signs, width and the form of characters apart."""


class Name(NamedTuple):
    whole: str
    stem: str
    """Without its brackets and its ending."""
    aside: str
    """What stood in brackets."""
    ending: str

    @property
    def is_common(self) -> bool:
        """Whether many villages may each have a site of this name."""
        return bool(_COMMON.fullmatch(self.stem))


def plain(words: str) -> str:
    return _SIGNS.sub("", _normal(words))


@lru_cache(maxsize=10_000)
def parsed(name: str) -> Name:
    """The parts by which a name is compared.

    >>> parsed("淸淨寺遺址（聖友寺）")
    Name(whole='清净寺遗址圣友寺', stem='清净寺', aside='圣友寺', ending='遗址')
    """
    words = _normal(name)
    whole = _SIGNS.sub("", words) or words
    main = _SIGNS.sub("", _BRACKETS.sub("", words)) or whole
    stem = _ENDING.sub("", main)
    return Name(whole, stem, _SIGNS.sub("", "".join(_BRACKETS.findall(words))), main[len(stem) :])


def alike(one: Name, other: Name) -> tuple[Alike, str]:
    """How alike two names are, and what one has in front of the other. If that is their place, they are variants.

    >>> alike(parsed("应县文庙"), parsed("文廟")), alike(parsed("东塔"), parsed("西塔"))[0]
    ((<Alike.SIMILAR: 1>, '应县'), <Alike.NOT: 0>)
    """
    if one.whole == other.whole:
        return Alike.SAME, ""
    shorter, longer = (one.stem, other.stem) if len(one.stem) <= len(other.stem) else (other.stem, one.stem)
    if shorter == longer:
        return _by_asides(one, other), ""
    if (one.aside == other.stem or other.aside == one.stem) and len(one.aside or other.aside) > 2:
        return Alike.VARIANT, ""
    if len(shorter) > 1 and longer.endswith(shorter):
        return Alike.SIMILAR, longer.removesuffix(shorter)
    is_similar = len(shorter) > 2 and (longer.startswith(shorter) or _is_misspelt(shorter, longer))
    return Alike.SIMILAR if is_similar else Alike.NOT, ""


def names_place(front: str, place: str) -> bool:
    """Whether the words in front of a name are all among those of a place: 山西应县 of 山西省朔州市应县."""
    if len(front) < 2:
        return False
    if front in place or (len(front) > 2 and _RANK.sub("", front) in _RANK.sub("", place)):
        return True
    return any(front[:cut] in place and names_place(front[cut:], place) for cut in range(2, min(len(front) - 1, 8)))


def _normal(words: str) -> str:
    return simplified(unicodedata.normalize("NFKC", words[:200]).casefold())


def _by_asides(one: Name, other: Name) -> Alike:
    """Of two names with one stem. 民居（一） and 民居（二） are two, and 文庙遗址 need not be 文庙."""
    if one.aside and other.aside and one.aside != other.aside:
        return Alike.SIMILAR if _is_misspelt(one.aside, other.aside) and len(one.aside) > 2 else Alike.NOT
    is_numbered = len(aside := one.aside + other.aside) < 4 and _NUMBERING.match(aside)
    if is_numbered or (one.ending != other.ending and one.is_common):
        return Alike.SIMILAR
    return Alike.VARIANT


def _is_misspelt(one: str, other: str) -> bool:
    """One character apart, unless it is one that tells neighbours apart: 东城门 and 西城门, 张家院 and 李家院."""
    if OSA.distance(one, other, score_cutoff=1) > 1:
        return False
    at = next((at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))
    differing = one[at : at + 1], other[at : at + 1]
    if len(one) != len(other):
        return not max(one, other, key=len)[at].isdigit()
    return not all(map(_NUMBERING.match, differing)) and one[at + 1 : at + 2] not in ("氏", "家")
