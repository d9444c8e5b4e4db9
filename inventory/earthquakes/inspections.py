"""Orders the buildings that an earthquake shook for inspection, and counts how far the inspectors have come."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import String, select, type_coerce

from grading.findings import Ruling
from grading.text import Choice, Text
from inventory.change_set import batches
from inventory.derived.appraisals import unpacked
from inventory.earthquakes.events import Event
from inventory.earthquakes.impact import Impact
from inventory.model import schema
from inventory.model.labels import CHOICES
from inventory.queries import Row, Selection, remembered
from inventory.store import one_of

ORDER_RULE = Ruling(
    Text(
        "The order is a house rule: degree of intensity, then the building's last known state, then protection level. "
        "One that was never surveyed comes after those known to need repair, and before all others.",
        "排序是本系统规则：依次按烈度、建筑最近一次已知状态、保护级别。未勘查的排在已知需要修缮的之后、其余之前。",
    ),
    house_rule=True,
)
REINSPECTION_DAYS = 90
"""A further survey this soon after the first is of the same earthquake's damage, and replaces its grade."""

_HEADING = Text("{name}, {date}.", "{name}，{date}。")
_NEVER_SURVEYED = 2.5
_BEFORE = ("tier", "grade", "verdict", "complete", "surveyed_on")
_NO_BUILDING = dict.fromkeys(("building", "building_name", "structure", *_BEFORE))


class Status(Choice):
    TO_GO = "to_go", "Still to inspect", "待排查"
    INSPECTED = "inspected", "Inspected", "已排查"


class _Inspected(NamedTuple):
    appraisal: int
    date: dt.date
    damage: str


@dataclass
class Inspections:
    """An entry for each building that was shaken, and for each site that has none, in the order of `ORDER_RULE`."""

    impact: Impact
    event: Event | None = None
    """If it is saved, states are of the day before it, and surveys from its day on are its inspections."""

    @property
    def date(self) -> dt.date | None:
        return self.event.date if self.event else None

    @property
    def notes(self) -> list[Text]:
        """Which earthquake and which sites it is of, and where its intensities come from."""
        heading = [_HEADING.format(name=self.event.name, date=self.date)] if self.event else []
        return heading + self.impact.scope + self.impact.notes

    def __len__(self) -> int:
        return len(self._entries[0])

    def places(self, status: Status | None = None) -> Any:
        """The places in the list of all the entries, or of those with this status."""
        done = np.isin(self._entries[1], list(self._inspected))
        return np.arange(len(self)) if status is None else np.flatnonzero(done == (status is Status.INSPECTED))

    def damage(self) -> Counter[str]:
        """How many of the inspected buildings have each post-earthquake grade."""
        buildings = self._entries[1][self.places(Status.INSPECTED)].tolist()
        return Counter(self._inspected[each].damage for each in buildings)

    def rows(self, places: Any = None) -> Iterator[Row]:
        """Each with its site, its `rank` in the whole list, its state before, and what its inspection found."""
        db, table = self.impact.db, schema.buildings.c
        source, state = self._before.building_source()
        names = table.code.label("building"), table.name.label("building_name")
        query = select(table.id, *names, table.structure, *state[_BEFORE]).select_from(source)
        for part in batches(self.places() if places is None else places, 5000):
            sites, ids = (each[part] for each in self._entries)
            found = db.execute(query.where(one_of(db, table.id, ids[ids > 0].tolist()))).mappings()
            buildings = {row["id"]: {name: row[name] for name in _NO_BUILDING} for row in found}
            after = self._after(buildings)
            for place, site, key in zip(part.tolist(), self.impact.rows(sites), ids.tolist(), strict=True):
                row = {"rank": place + 1, "site": site.pop("code"), "site_name": site.pop("name"), **site}
                yield row | buildings.get(key, _NO_BUILDING) | after.get(key, self._to_go)

    @property
    def _before(self) -> Selection:
        return Selection(as_of=self.date and self.date - dt.timedelta(days=1))

    @property
    def _to_go(self) -> Row:
        return {"status": Status.TO_GO, "inspected_on": None, "damage": None, "damage_complete": None}

    @cached_property
    def _entries(self) -> tuple[Any, Any]:
        """Of each entry, its place among the impact's sites, and its building's id or 0."""
        impact = self.impact
        return remembered(impact.db, ("inspections", impact.source, impact.selection, self.date), self._ordered)

    def _ordered(self) -> tuple[Any, Any]:
        db, sites = self.impact.db, self.impact.sites
        source, state = self._before.building_source()
        theirs = one_of(db, schema.sites.c.id, sites["id"][sites["buildings"] > 0].tolist())
        query = select(schema.sites.c.id, schema.buildings.c.id, state.tier).select_from(source).where(theirs)
        owners, buildings, tiers = np.array(list(map(tuple, db.execute(query))), dtype=float).reshape(-1, 3).T
        by_id, bare = np.argsort(sites["id"]), np.flatnonzero(sites["buildings"] == 0)
        places = np.concatenate([by_id[np.searchsorted(sites["id"], owners, sorter=by_id)], bare])
        buildings = np.concatenate([buildings, np.zeros(len(bare))]).astype(np.int32)
        tiers = np.nan_to_num(np.concatenate([tiers, np.full(len(bare), np.nan)]), nan=_NEVER_SURVEYED)
        levels = sites["level"][places] % (len(CHOICES["level"]) + 1)  # a blank is −1, and comes last
        order = np.lexsort((buildings, places, levels, tiers, -sites["degree"][places]))
        return places[order].astype(np.int32), buildings[order]

    @cached_property
    def _inspected(self) -> dict[int, _Inspected]:
        return remembered(self.impact.db, ("inspected", self.date), self._find_inspected) if self.date else {}

    def _find_inspected(self) -> dict[int, _Inspected]:
        """By building id. A grade that only stands from an earlier survey does not count."""
        surveys, appraisals, buildings = schema.surveys.c, schema.appraisals.c, schema.buildings
        has_damage = type_coerce(surveys.body, String).contains('"damage":{')
        same_day = (surveys.building == appraisals.building) & (surveys.date == appraisals.date)
        query = (
            select(buildings.c.id, *appraisals["id", "date", "damage"])
            .join(buildings, buildings.c.code == appraisals.building)
            .where(appraisals.date >= self.date, appraisals.retired_in.is_(None), appraisals.damage.is_not(None))
            .where(select(surveys.id).where(same_day, has_damage).exists())
        )
        first: dict[int, dt.date] = {}
        latest = {}
        for building, appraisal, date, grade in self.impact.db.execute(query.order_by(appraisals.date)):
            if (date - first.setdefault(building, date)).days <= REINSPECTION_DAYS:
                latest[building] = _Inspected(appraisal, date, grade)
        return latest

    def _after(self, buildings: dict[int, Row]) -> dict[int, Row]:
        db, results = self.impact.db, schema.results.c
        owners = {self._inspected[each].appraisal: each for each in buildings if each in self._inspected}
        found = {}
        for key, findings in db.execute(select(results.id, results.findings).where(one_of(db, results.id, owners))):
            _, date, grade = self._inspected[owners[key]]
            complete = bool((damage := unpacked(findings).damage) and damage.complete)
            after = {"status": Status.INSPECTED, "inspected_on": date, "damage": grade, "damage_complete": complete}
            found[owners[key]] = after
        return found
