"""Orders the buildings that an earthquake shook for inspection, and counts how far the inspectors have come."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, select

from grading.findings import Ruling
from grading.standing import REINSPECTION_DAYS
from grading.text import Choice, Text
from inventory.change_set import batches
from inventory.earthquakes.events import Event, former_sources
from inventory.earthquakes.impact import Impact
from inventory.model import schema
from inventory.model.labels import CHOICES
from inventory.queries import Row, Selection, remembered
from inventory.store import one_of

ORDER_RULE = Ruling(
    Text(
        "The order is a house rule: degree of intensity, then the building's last known state, then the site's "
        "expected damage, then protection level. "
        "One that was never surveyed comes after those known to need repair, and before all others.",
        "排序是本系统规则：依次按烈度、建筑最近一次已知状态、预计震害、保护级别。"
        "未勘查的排在已知需要修缮的之后、其余之前。",
    ),
    house_rule=True,
)

EXERCISE = Text("This is an exercise: it changes no building's state.", "本事件为演练，不改变任何建筑的状态。")
_HEADING = Text("{name}, {date}.", "{name}，{date}。")
_NEVER_SURVEYED = 2.5
_BEFORE = ("tier", "grade", "verdict", "complete", "surveyed_on")
_NO_BUILDING = dict.fromkeys(("building", "building_name", "structure", *_BEFORE))
_UNSHAKEN = dict.fromkeys(("intensity", "degree", "sigma", "expected_damage"))


class Status(Choice):
    TO_GO = "to_go", "Still to inspect", "待排查"
    INSPECTED = "inspected", "Inspected", "已排查"


class Assessed(NamedTuple):
    date: dt.date
    damage: str | None
    complete: bool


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
        heading += [EXERCISE] if self.event and self.event.exercise else []
        return heading + self.impact.scope + self.impact.notes

    def __len__(self) -> int:
        return len(self._entries[0])

    def places(self, status: Status | None = None) -> Any:
        """The places in the list of all the entries, or of those with this status."""
        done = np.isin(self._entries[1], [key for key, each in self._inspected.items() if each.complete])
        return np.arange(len(self)) if status is None else np.flatnonzero(done == (status is Status.INSPECTED))

    def damage(self) -> Counter[str]:
        """How many buildings have each post-earthquake grade, whether or not their inspection is complete."""
        buildings = self._entries[1][np.isin(self._entries[1], list(self._inspected))].tolist()
        return Counter(filter(None, (self._inspected[each].damage for each in buildings)))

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
            shaken, left = self.impact.rows(sites[sites >= 0]), self.impact.described((-sites[sites < 0]).tolist())
            described = (next(shaken) if each >= 0 else next(left) | _UNSHAKEN for each in sites)
            for place, site, key in zip(part.tolist(), described, ids.tolist(), strict=True):
                row = {"rank": place + 1, "site": site.pop("code"), "site_name": site.pop("name"), **site}
                yield row | buildings.get(key, _NO_BUILDING) | self._after(key)

    @property
    def _before(self) -> Selection:
        return Selection(as_of=self.date and self.date - dt.timedelta(days=1))

    @cached_property
    def _entries(self) -> tuple[Any, Any]:
        """Of each entry, its place among the impact's sites or its site's id negated, and its building's id or 0."""
        impact = self.impact
        places, buildings = remembered(
            impact.db, ("inspections", impact.source, impact.selection, self.date), self._ordered
        )
        owners, kept = self._kept()
        return np.concatenate([places, -owners]), np.concatenate([buildings, kept])

    def _kept(self) -> Any:
        """The sites and buildings that were inspected under a former source, and that the present one leaves out."""
        impact, sites, buildings = self.impact, schema.sites.c, schema.buildings.c
        sources = former_sources(impact.db, self.event) if self.event and self._inspected else []
        reached = {each for source in sources for each in replace(impact, source=source).sites["id"].tolist()}
        left = one_of(impact.db, sites.id, reached.difference(impact.sites["id"].tolist()) if reached else ())
        query = (
            select(sites.id, buildings.id).join_from(schema.buildings, schema.sites).where(left).order_by(buildings.id)
        )
        return (
            np.array([tuple(row) for row in impact.db.execute(query) if row[1] in self._inspected], np.int32)
            .reshape(-1, 2)
            .T
        )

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
        damage = np.nan_to_num(sites["expected_damage"][places], nan=-1).round(1)
        order = np.lexsort((buildings, places, levels, -damage, tiers, -sites["degree"][places]))
        return places[order].astype(np.int32), buildings[order]

    @cached_property
    def _inspected(self) -> dict[int, Assessed]:
        return assessments(self.impact.db, self.date) if self.date else {}

    def _after(self, building: int) -> Row:
        date, grade, complete = self._inspected.get(building, (None, None, None))
        status = Status.INSPECTED if complete else Status.TO_GO
        return {"status": status, "inspected_on": date, "damage": grade, "damage_complete": complete}


def assessments(db: Connection, since: dt.date, until: dt.date | None = None) -> dict[int, Assessed]:
    """By building id, for the earthquake of the day `since`. One that follows a later earthquake is that one's."""

    def read() -> dict[int, Assessed]:
        table, buildings = schema.appraisals.c, schema.buildings
        query = (
            select(buildings.c.id, *table["date", "assessed_as", "assessed_in_full"])
            .join(buildings, buildings.c.code == table.building)
            .where(table.date.between(since, until or dt.date.max))
            .where(table.retired_in.is_(None), table.assessed_in_full.is_not(None))
            .where(table.assessed_after.is_(None) | (table.assessed_after <= since))
        )
        first: dict[int, dt.date] = {}
        latest = {}
        for building, *found in db.execute(query.order_by(table.date)):
            assessed = Assessed(*found)
            if (assessed.date - first.setdefault(building, assessed.date)).days <= REINSPECTION_DAYS:
                latest[building] = assessed
        return latest

    return remembered(db, ("assessed", since, until), read)
