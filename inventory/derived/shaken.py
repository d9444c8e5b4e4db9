"""Finds which saved earthquakes were felt at some sites. An exercise shakes nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import msgspec
import shapely
from sqlalchemy import Connection, Text, cast, select

from grading.standing import Quake
from grading.survey import SiteFacts
from inventory.model import schema
from inventory.model.inspection_terms import EventKind
from inventory.store import one_of, store_of

if TYPE_CHECKING:
    import datetime as dt

    from grading.shaking import Shaking

FELT = 6
"""The least intensity at which a site is on an earthquake's list."""


@dataclass(frozen=True)
class Shaken:
    recorded_in: int
    quake: Quake

    @property
    def date(self) -> dt.date:
        return self.quake.date


def earthquakes_at(db: Connection, sites: Collection[SiteFacts]) -> dict[str, list[Shaken]]:
    """By the code of each site. One with no position takes the greatest intensity in its region."""
    found: dict[str, list[Shaken]] = defaultdict(list)
    placed = [site for site in sites if site.lon is not None]
    unplaced = [site for site in sites if site.lon is None and site.region]
    table = schema.events.c
    query = select(table.created_in, table.date, table.name, cast(table.source, Text))
    query = query.where(table.kind == EventKind.EARTHQUAKE.value, table.exercise.is_not(True))
    for created_in, date, name, source in db.execute(query.order_by(table.id)).all():
        for site, intensity in _felt(_shaking(source), placed):
            found[site.code].append(Shaken(created_in, Quake(date, name, intensity)))
        reached = _greatest_in(db, source, {site.region for site in unplaced})
        for site in (site for site in unplaced if site.region in reached):
            found[site.code].append(Shaken(created_in, Quake(date, name, reached[site.region], placed=False)))
    return found


def surveyed_sites_in_reach(db: Connection, sources: Iterable[Any]) -> Iterator[str]:
    """The codes of the surveyed sites that felt any of these earthquakes, each given as its stored source."""
    table = schema.sites
    for text in {each if isinstance(each, str) else msgspec.json.encode(each).decode() for each in sources}:
        if bounds := (shaking := _shaking(text)).bounds():
            near = select(*table.c["code", "lon", "lat"]).where(store_of(db).in_bounds(table, bounds))
            sites = db.execute(near.where(table.c.tier.is_not(None))).all()
            yield from (site.code for site, _ in _felt(shaking, sites))
            query = select(*table.c["code", "region"]).where(table.c.lon.is_(None), table.c.tier.is_not(None))
            sites = db.execute(query).all()
            reached = _greatest_in(db, text, {site.region for site in sites})
            yield from (site.code for site in sites if site.region in reached)


def _greatest_in(db: Connection, source: str, regions: Collection[str | None]) -> dict[str | None, int]:
    """The greatest whole intensity in each of these regions that felt an earthquake."""
    table = schema.regions.c
    query = select(table.code, table.geom).where(table.geom.is_not(None))
    return {
        code: degree
        for code, shape in (db.execute(query.where(one_of(db, table.code, set(regions) - {None}))) if regions else ())
        for degree, area in _isoseismals(source).items()
        if area.intersects(shape)
    }


@lru_cache(maxsize=64)
def _isoseismals(stored: str) -> dict[int, shapely.Geometry]:
    return {degree: shapely.make_valid(area) for degree, area in _shaking(stored).isoseismals(FELT).items()}


def _felt(shaking: Shaking, sites: Collection[Any]) -> list[tuple[Any, float]]:
    if not sites:
        return []
    intensities = shaking.intensity([site.lon for site in sites], [site.lat for site in sites]).tolist()
    return [pair for pair in zip(sites, intensities, strict=True) if pair[1] >= FELT]


@lru_cache(maxsize=64)
def _shaking(stored: str) -> Shaking:
    from inventory.derived.quake_sources import from_stored, shaking_of

    return shaking_of(from_stored(msgspec.json.decode(stored)))
