"""Finds which of a list's rows are sites that the catalogue already has, and which may be."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

from sqlalchemy import func, or_, select

from inventory.access.region_limit import reached
from inventory.change_set import ChangeSet
from inventory.imports.matching.entries import Entry, Index, read_entries
from inventory.imports.matching.likeness import Likeness, compare
from inventory.imports.places import Places
from inventory.model import schema
from inventory.model.regions import in_region
from inventory.store import one_of

MOST_DOUBTS = 3
"""Of one row."""
_DIGITS = re.compile(r"\d+")


@dataclass
class Recognised:
    """By row."""

    again: dict[int, str] = field(default_factory=dict)
    """The codes of rows that name and place a site just as the catalogue does."""
    same: dict[int, Likeness] = field(default_factory=dict)
    doubts: dict[int, list[Likeness]] = field(default_factory=dict)


class Known:
    """The sites from before one table was begun. They are read a province at a time, as its rows call for them."""

    def __init__(self, change: ChangeSet, places: Places) -> None:
        self.db, self.places = change.db, places
        last = self.db.scalar(select(func.max(schema.sites.c.id))) or 0
        self._ours = reached(schema.sites, change.within) & (schema.sites.c.id <= last)
        self.claimed: set[str] = set()
        """The codes of the sites that some row already is."""
        self._provinces: set[str] = set()
        self._names: set[str] = set()
        self._read: set[str] = set()
        self._by_facts: dict[tuple[object, ...], list[str]] = defaultdict(list)
        """The codes of the sites that have a name which some row had, the oldest last."""
        self._index = Index()

    def recognise(self, rows: Mapping[int, Entry], coded: Collection[int]) -> Recognised:
        """Each site goes to one row at most. The `coded` rows bring codes that the catalogue does not know."""
        self._load(rows)
        found = Recognised()
        for row, entry in rows.items():
            twins = [] if row in coded else self._by_facts.get(_facts(entry), [])
            while twins and row not in found.again:
                if (code := twins.pop()) not in self.claimed:
                    found.again[row] = code
                    self.claimed.add(code)
        likenesses = {
            row: self._likenesses(entry, row in coded) for row, entry in rows.items() if row not in found.again
        }
        self._assign(likenesses, found.same)
        for row, theirs in likenesses.items():
            if row not in found.same and (left := [each for each in theirs if each.other.code not in self.claimed]):
                found.doubts[row] = sorted(left, key=lambda each: each.strength, reverse=True)[:MOST_DOUBTS]
        return found

    def _likenesses(self, entry: Entry, is_coded: bool) -> list[Likeness]:
        others = (each for each in self._index.candidates(entry) if each.code not in self.claimed)
        if is_coded:
            others = (each for each in others if series(each.code) != series(entry.code))
        return [likeness for other in others if (likeness := compare(entry, other))]

    def _assign(self, likenesses: Mapping[int, list[Likeness]], same: dict[int, Likeness]) -> None:
        """The strongest first. A row or a site with two that are as strong stays in doubt."""
        sure = [
            (each.strength, row, each.other.code)
            for row, theirs in likenesses.items()
            for each in theirs
            if each.is_sure
        ]
        torn: set[int | str] = set()
        for _, equals in groupby(sorted(sure, reverse=True), key=lambda each: each[0]):
            free = [(row, code) for _, row, code in equals if row not in same and code not in self.claimed]
            rivals = Counter[int | str](end for pair in free for end in pair)
            for row, code in free:
                if rivals[row] == rivals[code] == 1 and torn.isdisjoint((row, code)):
                    same[row] = next(each for each in likenesses[row] if each.other.code == code)
                    self.claimed.add(code)
                else:
                    torn.update((row, code))

    def _load(self, rows: Mapping[int, Entry]) -> None:
        sites = schema.sites.c
        provinces = {"", *((entry.region or "")[:2] for entry in rows.values())} - self._provinces
        self._provinces |= provinces
        near = [in_region(sites.region, f"{each}0000") if each else sites.region.is_(None) for each in provinces]
        names = {entry.name for entry in rows.values()} - self._names
        self._names |= names
        entries = read_entries(self.db, self.places, self._ours & or_(*near, one_of(self.db, sites.name, names)))
        self._index.add(each for each in entries if each.code not in self._read)
        self._read.update(entry.code for entry in entries)
        for entry in (each for each in reversed(entries) if each.name in names):
            self._by_facts[_facts(entry)].append(entry.code)

    @cached_property
    def only_series(self) -> str | None:
        """The form of every known code, if they have but one. No row with such a code then needs comparing."""
        forms = set(map(series, self.db.scalars(select(schema.sites.c.code).where(self._ours))))
        return forms.pop() if len(forms) == 1 else None


def series(code: str) -> str:
    """The form of a code. Two codes of one form come from one register, which thereby says that the sites are two.

    >>> series("140622-0017") == series("140101-0230") != series("SX-17")
    True
    """
    return _DIGITS.sub("0", code)


def _facts(entry: Entry) -> tuple[object, ...]:
    """With nothing to place it in its county, a namesake of another level is not plainly the same row."""
    place = (entry.region, entry.address, entry.township, entry.village, entry.lon, entry.lat)
    return entry.name, *place, entry.is_bare and entry.level
