"""Judges whether two entries are surely one site, may be one, or are two, and says why."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache

from grading.periods import span_of
from grading.terms import Level
from grading.text import Text
from inventory.imports.matching.entries import Entry, distance_km
from inventory.imports.matching.names import Alike, alike, names_place
from inventory.model.regions import holds

SAME_SPOT_KM = 0.2
NEAR_KM = 2
"""Positions of one site, taken by different people, are seldom further apart."""
_UNMISTAKABLE = 7
"""No two national sites of one province share a name of so many characters."""
_SLACK_YEARS = 50
_HIGH = (Level.NATIONAL, Level.PROVINCIAL)

_span = lru_cache(maxsize=10_000)(span_of)


class Reach(IntEnum):
    """How near two entries' regions are."""

    ELSEWHERE = 0
    PROVINCE = 1
    PREFECTURE = 2
    UNKNOWN = 3
    """One of them is in no region."""
    NESTED = 4
    """One is known only by a province or a prefecture, which holds the other."""
    COUNTY = 5


_NAMES = {
    Alike.SAME: Text("the same name", "名称相同"),
    Alike.VARIANT: Text("one name is a variant of the other", "名称仅差地名、括注或通名"),
    Alike.SIMILAR: Text("similar names", "名称相近"),
}
_REACHES = {
    Reach.COUNTY: Text("the same county", "同在一县"),
    Reach.NESTED: Text("the county of one is not known", "其中一处所在县不详"),
    Reach.UNKNOWN: Text("one is in no region", "其中一处未归入行政区"),
    Reach.PREFECTURE: Text("different counties of one prefecture", "同市不同县"),
    Reach.PROVINCE: Text("different prefectures of one province", "同省不同市"),
    Reach.ELSEWHERE: Text("different provinces", "不在同一省"),
}
_AGREEMENTS = {
    "address": (Text("the addresses agree", "地址相符"), Text("the addresses differ", "地址不同")),
    "level": (Text("the same level", "级别相同"), Text("different levels", "级别不同")),
    "period": (Text("the periods agree", "年代相符"), Text("different periods", "年代不同")),
}


@dataclass
class Likeness:
    """The evidence on two entries. Where `address`, `level` or `period` is `None`, it says nothing either way."""

    one: Entry
    other: Entry
    names: Alike
    is_common: bool

    @cached_property
    def km(self) -> float | None:
        return distance_km(self.one, self.other)

    @cached_property
    def reach(self) -> Reach:
        reaches = (_reach(a, b, self.one) for a in self.one.regions for b in self.other.regions)
        return max(reaches, default=Reach.UNKNOWN)

    @cached_property
    def address(self) -> bool | None:
        one, other = self.one, self.other
        if not one.detail or not other.detail:
            return None
        townships, villages = (_agree(at, one, other) for at in (0, 1))
        if townships is False or villages is False:
            return False
        shorter, longer = sorted((one, other), key=lambda entry: len(entry.detail))
        # A township alone has room for many namesakes.
        is_exact = len(shorter.detail) > len(shorter.locality[0]) + 2 or not shorter.locality[0]
        return villages or (is_exact and len(shorter.detail) > 1 and _within(shorter.detail, longer.detail)) or None

    @cached_property
    def level(self) -> bool | None:
        return self.one.level == self.other.level if self.one.level and self.other.level else None

    @cached_property
    def period(self) -> bool | None:
        one, other = (_span(each.period) if each.period else None for each in (self.one, self.other))
        return max(one[0], other[0]) - min(one[1], other[1]) <= _SLACK_YEARS if one and other else None

    @property
    def is_on_the_spot(self) -> bool:
        return self.km is not None and self.km <= SAME_SPOT_KM

    @property
    def is_far(self) -> bool:
        return self.km is not None and self.km > NEAR_KM

    @property
    def is_national(self) -> bool:
        """The national list is short, and names its sites so as to tell them apart."""
        return self.one.level == self.other.level == Level.NATIONAL

    @cached_property
    def is_sure(self) -> bool:
        if self.names < Alike.VARIANT or self.address is False or (self.level is False and self.period is False):
            return False
        if self.is_on_the_spot:
            return True
        if self.reach < Reach.NESTED:
            return self._is_one_entry
        if self.is_far:
            # A list that comes again with one position put right.
            return bool(self.address) and self.names is Alike.SAME and self.one.address == self.other.address
        if self.address or self.is_national:
            return True
        if self.period is False or (self.one.detail and self.other.detail and self.is_common):
            return False
        if self.is_common:
            return self.reach is Reach.COUNTY and self.km is None and self.level is not False
        return self.reach is Reach.COUNTY or self.level is not False

    @property
    def _is_one_entry(self) -> bool:
        """Of the national list. Its notices often name only the city, and each copy has guessed at the district."""
        if not (self.is_national and self.names is Alike.SAME and self.period and self.km is None):
            return False
        if self.reach is Reach.PREFECTURE:
            return not self.is_common or self.one.names_only_a_city or self.other.names_only_a_city
        return self.reach is Reach.PROVINCE and len(self.one.names[0].whole) >= _UNMISTAKABLE

    @cached_property
    def is_possible(self) -> bool:
        if self.is_sure:
            return True
        if self.names is Alike.SIMILAR:
            is_close = self.reach >= (Reach.PREFECTURE if self.is_national else Reach.NESTED) or self.is_on_the_spot
            agree = False not in (self.level, self.period) and (self.is_national or self.address is not False)
            return is_close and agree and not self.is_far and (self.reach is not Reach.UNKNOWN or self.is_on_the_spot)
        if self.is_national and not (self.is_common and self.reach is Reach.ELSEWHERE and self.km is not None):
            return self.reach > Reach.ELSEWHERE or self.period is not False
        if self.is_on_the_spot:
            return self.address is not False or not self.is_common
        if self.is_common and (self.address is False or (self.is_far and not self.address)):
            return False
        if self.reach >= Reach.UNKNOWN:
            return not (self.is_far and (self.address is False or self.reach is Reach.UNKNOWN))
        is_high = bool(self.level) and self.one.level in _HIGH
        return (
            not self.is_common and self.reach >= (Reach.PROVINCE if is_high else Reach.PREFECTURE) and not self.is_far
        )

    @property
    def strength(self) -> tuple[float, ...]:
        """Orders the likenesses of one entry. Two that tie cannot be told apart."""
        nearness = -round(self.km or 0, 2) if self.is_on_the_spot else -1
        return (
            self.is_sure,
            self.is_on_the_spot,
            bool(self.address),
            self.names,
            self.reach,
            nearness,
            bool(self.period),
        )

    def reasons(self) -> list[Text]:
        found = [_NAMES[self.names], _REACHES[self.reach]]
        if self.km is not None:
            apart = (
                Text("{m:.0f} m apart", "相距 {m:.0f} 米")
                if self.km < 1
                else Text("{km:.1f} km apart", "相距 {km:.1f} 公里")
            )
            found.append(apart.format(m=1000 * self.km, km=self.km))
        agreements = {name: getattr(self, name) for name in _AGREEMENTS}
        return found + [_AGREEMENTS[name][not agree] for name, agree in agreements.items() if agree is not None]


def compare(one: Entry, other: Entry, *, least: Alike = Alike.SIMILAR) -> Likeness | None:
    """`None` if they are two sites, or if their names are less alike than `least`."""
    best, is_common = Alike.NOT, False
    for ours in one.names:
        for theirs in other.names:
            found, front = alike(ours, theirs)
            shorter, bare = (ours, one) if len(ours.stem) < len(theirs.stem) else (theirs, other)
            if front and ours.aside == theirs.aside and names_place(front, bare.place):
                found = Alike.VARIANT
            elif front and shorter.is_common and bare.locality[1]:
                found = Alike.NOT  # 东村关帝庙 is not the 关帝庙 of another village
            if found > best:
                best, is_common = found, shorter.is_common
    return likeness if best >= least and (likeness := Likeness(one, other, best, is_common)).is_possible else None


def _reach(one: str, other: str, entry: Entry) -> Reach:
    if one == other and one in entry.places.counties:
        return Reach.COUNTY
    if holds(one, other) or holds(other, one):
        return Reach.NESTED
    return Reach.PREFECTURE if one[:4] == other[:4] else Reach.PROVINCE if one[:2] == other[:2] else Reach.ELSEWHERE


def _agree(at: int, one: Entry, other: Entry) -> bool | None:
    """On the township or the village. One list's township is often another's village."""
    ours, theirs = one.locality[at], other.locality[at]
    if not ours or not theirs:
        return None
    if ours == theirs:
        return True
    return None if ours in other.locality or theirs in one.locality or (at and _has_township(ours, theirs)) else False


def _has_township(one: str, other: str) -> bool:
    """白石河口 may be 河口 of 白石, but 上河口 is another village."""
    shorter, longer = sorted((one, other), key=len)
    return len(shorter) > 1 and len(longer) - len(shorter) > 1 and longer.endswith(shorter)


def _within(shorter: str, longer: str) -> bool:
    """1号院 is not within 21号院."""
    return bool(re.search(rf"(?<!\d(?=\d)){re.escape(shorter)}(?!(?<=\d)\d)", longer)) if shorter in longer else False
