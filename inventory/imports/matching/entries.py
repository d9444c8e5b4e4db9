"""Holds what matching knows of a site or a row, and finds the entries that are worth comparing with one."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from sqlalchemy import ColumnElement, Connection, select

from inventory.imports.matching.names import Name, parsed, plain
from inventory.imports.places import Places
from inventory.model import schema
from inventory.model.regions import holds

FACTS = ("name", "region", "address", "lon", "lat", "level", "period", "township", "village")
CROWD = 30
"""The most entries that one key may offer. Of thousands of 关帝庙, each is compared only with its neighbours."""

_LOCALITY = re.compile("(?:(.{1,9}?)(?:街道办事处|街道|[镇乡](?!道)|苏木))?(?:(.{1,7}?)(?:行政村|村+|社区|嘎查))?")
_TOWNSHIP_RANK = re.compile("(?<=.)(?:街道办事处|街道|[镇乡]|苏木)$")
_VILLAGE_RANK = re.compile("(?<=.)(?:村民?委员?会|行政村|村+|社区|嘎查)$")
_CELLS_A_DEGREE = 100


@dataclass(eq=False)
class Entry:
    places: Places
    code: str
    name: str
    region: str | None
    address: str | None
    lon: float | None
    lat: float | None
    level: str | None
    period: str | None
    township: str | None
    village: str | None
    lists: tuple[int, ...] = ()
    """The change sets that added it and last changed it."""
    other_names: tuple[str, ...] = ()

    @cached_property
    def names(self) -> tuple[Name, ...]:
        return tuple(map(parsed, (self.name, *self.other_names)))

    @cached_property
    def regions(self) -> tuple[str, ...]:
        """Its own, and its address's if that is another: a position may be wrong, and a county redrawn."""
        addressed = self.places.addressed(self.address, None) if self.address else None
        is_other = not holds(addressed, self.region)
        return tuple(filter(None, (self.region, addressed if is_other else None)))

    @cached_property
    def detail(self) -> str:
        """What it says of its place beyond the county."""
        rest = plain(self.places.detail(self.address)) if self.address else ""
        stated = (plain(words) for words in (self.township, self.village) if words)
        return "".join(words for words in stated if words not in rest) + rest

    @cached_property
    def locality(self) -> tuple[str, str]:
        """The names of its township and its village, without their ranks. Either may be empty."""
        found = _LOCALITY.match(plain(self.places.detail(self.address)) if self.address else "")
        township, village = found.groups("") if found else ("", "")
        return (
            _TOWNSHIP_RANK.sub("", plain(self.township or "")) or township,
            _VILLAGE_RANK.sub("", plain(self.village or "")) or village,
        )

    @cached_property
    def place(self) -> str:
        """All the words for where it is."""
        return "".join(self.places.regions.full_name(code).replace(" ", "") for code in self.regions) + self.detail

    @property
    def names_only_a_city(self) -> bool:
        """Whether its address stops at a prefecture or a municipality."""
        addressed = self.places.addressed(self.address, None) if self.address else None
        return addressed is not None and addressed not in self.places.counties

    @property
    def is_bare(self) -> bool:
        """Whether nothing but its name tells it from the other sites of its region."""
        return self.lon is None and not self.detail


def distance_km(one: Any, other: Any) -> float | None:
    if one.lon is None or other.lon is None:
        return None
    return float(111.2 * math.hypot((one.lon - other.lon) * math.cos(math.radians(one.lat)), one.lat - other.lat))


def read_entries(db: Connection, places: Places, where: ColumnElement[bool]) -> list[Entry]:
    """The catalogue's sites, oldest first, each with its former names."""
    sites, aliases = schema.sites.c, schema.aliases.c
    former = defaultdict(list)
    named = select(aliases.site, aliases.name).join(schema.sites, sites.code == aliases.site)
    for code, name in db.execute(named.where(where, aliases.name.is_not(None))):
        former[code].append(name)
    query = select(sites.code, *sites[FACTS], sites.created_in, sites.changed_in).where(where).order_by(sites.id)
    # A census is held at once, and most of its words are the same few.
    once: Any = cache(lambda value: value)
    found, rows = [], db.execute(query, execution_options={"yield_per": 5000})
    for code, name, region, address, lon, lat, *words, created_in, changed_in in rows:
        facts: Any = (name, once(region), once(address), lon, lat, *map(once, words))
        found.append(entry := Entry(places, code, *facts))
        entry.lists, entry.other_names = once((created_in, changed_in)), tuple(former.get(code, ()))
    return found


_NARROWINGS: tuple[Callable[[Entry], Hashable], ...] = (
    lambda entry: (entry.region or "")[:2],
    lambda entry: entry.region,
    lambda entry: entry.locality[1],
    lambda entry: entry.lon and (int(entry.lon * _CELLS_A_DEGREE), int((entry.lat or 0) * _CELLS_A_DEGREE)),
)


class Index:
    """Entries by their names, and by the ends of those. The work for one entry does not grow with their number."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self._filed: dict[str, list[Entry]] = defaultdict(list)
        self._narrowed: dict[Hashable, dict[Hashable, list[Entry]]] = {}
        self.add(entries)

    def add(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            for key in _keys(entry):
                self._filed[key].append(entry)
            self._narrowed.clear()

    def candidates(self, entry: Entry) -> Iterable[Entry]:
        return dict.fromkeys(found for key in _keys(entry) for found in self._few(key, entry))

    def _few(self, key: str, entry: Entry) -> list[Entry]:
        found, path = self._filed.get(key, []), tuple[Hashable, ...]((key,))
        for narrowing in _NARROWINGS:
            if len(found) <= CROWD:
                return found
            if path not in self._narrowed:
                groups = self._narrowed[path] = defaultdict(list)
                for each in found:
                    groups[narrowing(each)].append(each)
            found = self._narrowed[path].get(value := narrowing(entry), [])
            path = (*path, value)
        return found[:CROWD]


def _keys(entry: Entry) -> set[str]:
    """Not by `entry.names`, which would keep the parts of every name in the catalogue."""
    names = map(parsed, (entry.name, *entry.other_names))
    return {key for name in names for key in _name_keys(name, (entry.region or "")[:4])}


def _name_keys(name: Name, prefecture: str) -> Iterator[str]:
    """Two names that are one character apart, or one of which ends or begins the other, share a key."""
    stem = name.stem
    yield from (stem, f"{prefecture}<{stem[:2]}", f"{prefecture}>{stem[-2:]}")
    if len(stem) == 3:
        yield f"{prefecture}={stem[::2]}"
    if len(name.aside) > 2:
        yield name.aside
