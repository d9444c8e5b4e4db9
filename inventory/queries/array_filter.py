"""Applies a `Selection` to the arrays in memory. Tests hold it to picking the same rows as in SQL."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Connection, select

from inventory.change_set.cache import remembered
from inventory.model import schema
from inventory.model.aliases import also_called
from inventory.model.columns import FILTERED
from inventory.model.labels import CHOICES
from inventory.model.regions import prefix
from inventory.queries.selection import Selection
from inventory.queries.site_arrays import OF_BUILDING, OF_SITE, Arrays, site_arrays

_FROM_SITE = ("region", *OF_SITE, "precedence")
_TEXTS = [name for name, column in FILTERED.items() if not column.choices]
_EVERYTHING = Selection(lost=None)


@dataclass(frozen=True)
class Picked:
    """The sites or buildings of a selection, in order of `id`, as one numpy array for each name.

    - Both have `id`; `region`, its code as a number or 0; `precedence`; and `surveyed_on`, days or NaT.
    - Both have the closed lists that can be filtered on: the place in `labels.CHOICES`, or −1.
    - A site has `lon`, `lat`, `hazard`, `zone_pga_g`, `expected_damage` and `risk_extent`, NaN where not known, and
      the `site_arrays.COUNTS`. One that is lost has no `risk`.
    - A building has the id of its `site`.
    """

    arrays: Arrays
    rows: Any = None
    """Places in the arrays, or `None` for all."""

    def __len__(self) -> int:
        return len(self.arrays["id"] if self.rows is None else self.rows)

    def __getitem__(self, name: str) -> Any:
        return self.arrays[name] if self.rows is None else self.arrays[name].take(self.rows)

    def where(self, mask: Any) -> Picked:
        return Picked(self.arrays, np.flatnonzero(mask) if self.rows is None else self.rows[mask])


def pick(db: Connection, selection: Selection) -> Picked:
    """The selected sites."""
    known = site_arrays(db, selection.as_of)
    sites, buildings = known.sites, known.buildings
    masks = list(_masks(sites, selection))
    for word in selection.search.split():
        others = select(schema.sites.c.id).where(schema.sites.c.code.in_(also_called(db, word)))
        masks.append(known.having(word))
        masks[-1][np.searchsorted(sites["id"], _ids(db, ("also called", word), others))] = True
    for name, allowed in selection.chosen().items():
        if name in OF_BUILDING:
            masks.append(np.isin(sites["id"], buildings["site"][_among(buildings, name, allowed)]))
    if selection.unsurveyed:
        masks.append((sites["tier"] < 0) | (sites["buildings_surveyed"] < sites["buildings"]))
    if selection.bounds:
        (west, south, east, north), lon, lat = selection.bounds, sites["lon"], sites["lat"]
        masks.append((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))
    if (rest := _left_to_sql(selection)) != _EVERYTHING:
        query = select(schema.sites.c.id).where(*rest.of_sites(db, schema.sites.c))
        masks.append(np.isin(sites["id"], _ids(db, ("sites", rest), query)))
    return _picked(sites, masks)


def pick_buildings(db: Connection, selection: Selection) -> Picked:
    """The selected buildings."""

    def with_their_sites() -> Arrays:
        known = site_arrays(db, selection.as_of)
        places = np.searchsorted(known.sites["id"], known.buildings["site"])
        return known.buildings | {name: known.sites[name][places] for name in _FROM_SITE}

    buildings = remembered(db, ("buildings", selection.as_of), with_their_sites)
    masks = list(_masks(buildings, selection))
    if selection.unsurveyed:
        masks.append(buildings["tier"] < 0)
    if (rest := _left_to_sql(selection, "buildings", "search", "bounds")) != _EVERYTHING:
        source, state = rest.building_source()
        query = select(schema.buildings.c.id).select_from(source).where(*rest.of_buildings(db, state))
        masks.append(np.isin(buildings["id"], _ids(db, ("buildings", rest), query)))
    return _picked(buildings, masks)


def _left_to_sql(selection: Selection, *more: str) -> Selection:
    return Selection(
        lost=None, **{name: getattr(selection, name) for name in ("codes", "area", "where", *_TEXTS, *more)}
    )


def _masks(arrays: Arrays, selection: Selection) -> Iterator[Any]:
    for code in filter(None, (selection.within, selection.region)):
        yield (arrays["region"] >= int(code)) & (arrays["region"] <= int(prefix(code).ljust(6, "9")))
    yield from (_among(arrays, name, allowed) for name, allowed in selection.chosen().items() if name in arrays)
    if (lost := selection.asks_lost) is not None and (lost or arrays["risk"].min(initial=0) < 0):
        yield (arrays["risk"] < 0) == lost
    if selection.surveyed_from or selection.surveyed_to:
        first, last = selection.surveyed_from or dt.date.min, selection.surveyed_to or dt.date.max
        yield (arrays["surveyed_on"] >= np.datetime64(first)) & (arrays["surveyed_on"] <= np.datetime64(last))


def _among(arrays: Arrays, name: str, allowed: tuple[Any, ...]) -> Any:
    return np.logical_or.reduce([arrays[name] == list(CHOICES[name]).index(value) for value in allowed])


def _ids(db: Connection, question: Any, query: Any) -> Any:
    return remembered(db, question, lambda: np.array(db.scalars(query).all(), dtype=np.int32))


def _picked(arrays: Arrays, masks: list[Any]) -> Picked:
    return Picked(arrays).where(np.logical_and.reduce(masks)) if masks else Picked(arrays)
