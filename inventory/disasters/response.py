"""Orders the sites in a disaster's area for quick inspection, and counts what the inspectors found."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from sqlalchemy import Connection, select

from grading.findings import Ruling
from grading.text import Text, joined
from inventory.change_set import batches
from inventory.derived.quake_sources import from_stored, shaking_of
from inventory.disasters.events import Disaster
from inventory.earthquakes.impact import Impact
from inventory.earthquakes.inspections import Status, assessments
from inventory.inspections.sites import member_of, sites_at
from inventory.model import schema
from inventory.model.inspection_terms import EventKind, Harm
from inventory.model.labels import CHOICES, NO_REGION
from inventory.model.regions import gazetteer, prefix
from inventory.queries import Picked, Row, Selection, pick, remembered
from inventory.queries.lists import risk_order
from inventory.store import one_of, store_of

ORDER_RULE = Ruling(
    Text(
        "The order is a house rule: the worst damage found comes first, and then what is still to inspect, by risk. "
        "After an earthquake, intensity comes before risk.",
        "排序是本系统规则：已查出受损的按受损程度在前；待排查的按风险等级排序，地震则先按烈度。",
    ),
    house_rule=True,
)
COUNTS = ("sites", "inspected", "to_go", "damaged", *(harm.value for harm in Harm))
"""The figures of a line of the report."""

_HEADING = Text("{name} ({kind}, {date}), as known on {day}.", "{name}（{kind}，{date}），截至 {day}。")
_AREA = Text("a drawn area", "所绘范围")
_COVERS = Text("It covers {places}.", "受灾范围：{places}。")
_ONLY = Text("Only: {limits}.", "统计范围：{limits}。")
_UNPLACED = Text(
    "It lists the sites with no position in the counties that it touches, for they may lie inside it.",
    "所涉区县内没有坐标的文物点可能位于受灾范围，一并列入。",
)
_NOT_INTACT = Text(
    "A site that is still to inspect is not known to be intact.", "待排查的文物点情况不明，不得计为完好。"
)
_EXERCISE = Text("This is an exercise.", "本事件为演练。")
_ASSESSED = Text(
    "By a house rule, a site is at least as damaged as an engineer found any of its buildings: B is moderate, "
    "C and D are severe. An A does not speak for the whole site.",
    "按本系统规则，文物点的受损程度不轻于其任一建筑的震后评估结果：B 级计为中等破坏，C、D 级计为严重破坏；"
    "单座建筑评为 A 级，不代表整处文物点完好。",
)
_BY_ENGINEER = Text("Post-earthquake assessment of {building}: grade {grade}", "{building}震后评估为 {grade} 级")
_AT_LEAST = {"B": Harm.MODERATE, "C": Harm.SEVERE, "D": Harm.SEVERE}


class _Finding(NamedTuple):
    date: dt.date
    damage: str
    notes: Text
    inspector: None = None


@dataclass(frozen=True)
class Response:
    """The selected sites that an event reached, or that were inspected for it. Each array has an entry for each."""

    db: Connection
    event: Disaster
    selection: Selection

    def __len__(self) -> int:
        return len(self.sites)

    @cached_property
    def sites(self) -> Picked:
        chosen = pick(self.db, self.selection)
        reached = member_of(chosen["id"], np.concatenate([self._struck[0], self._found[0]]))
        for code in () if self.event.kind is EventKind.EARTHQUAKE else self.event.regions:
            reached |= (chosen["region"] >= int(code)) & (chosen["region"] <= int(prefix(code).ljust(6, "9")))
        return chosen.where(reached)

    @cached_property
    def harms(self) -> Any:
        """Places in `Harm`, or −1 for a site that is still to inspect."""
        harms, assessed = self._spread(*self._found, blank=-1), self._assessed
        least = np.array([_GRADES[each.damage] for each in assessed.values()], np.int8)
        return np.maximum(harms, self._spread(np.array(list(assessed), np.int32), least, blank=-1))

    @property
    def notes(self) -> list[Text]:
        event, regions, chosen = self.event, gazetteer(self.db), self.selection
        day = chosen.as_of or dt.date.today()
        notes = [_HEADING.format(name=event.name, kind=event.kind.label, date=event.date, day=day)]
        notes += [_EXERCISE] if event.exercise else []
        if event.kind is not EventKind.EARTHQUAKE:
            notes.append(_COVERS.format(places=source_in_words(self.db, event)))
        else:
            notes.append(_ASSESSED)
        limits: list[Text | str] = [
            regions.full_name(code) for code in dict.fromkeys((chosen.within, chosen.region)) if code
        ]
        if limits := limits + [CHOICES["level"][level].label for level in chosen.level]:
            notes.append(_ONLY.format(limits=joined(limits)))
        return [*notes, *[_UNPLACED] * (not event.regions and bool(np.isnan(self.sites["lon"]).any())), _NOT_INTACT]

    def mask(self, found: str | None) -> Any:
        """Which sites one of the `COUNTS` counts."""
        harms = self.harms
        masks = {"inspected": harms >= 0, "to_go": harms < 0, "damaged": harms > 0}
        return harms == list(Harm).index(Harm(found)) if found in list(Harm) else masks.get(found or "", harms >= -1)

    def totals(self) -> Row:
        return _figures(np.bincount(self.harms + 1, minlength=len(Harm) + 1))

    def report(self, *by: str) -> list[Row]:
        """The `COUNTS` by `region`, by `level`, or by both."""
        levels, sites, regions = [*CHOICES["level"], None], self.sites, gazetteer(self.db)
        keys = sites["region"].astype(np.int64) * ("region" in by) * 16 + sites["level"] % len(levels) * ("level" in by)
        keys, which = np.unique(keys, return_inverse=True)
        width = len(Harm) + 1
        table = np.bincount(which * width + self.harms + 1, minlength=len(keys) * width).reshape(-1, width)
        rows = []
        for key, counts in zip(keys.tolist(), table, strict=True):
            code, row = str(key // 16) if key >= 16 else None, {}
            if "region" in by:
                row = {"region": code, "region_name": regions.full_name(code) or NO_REGION}
            rows.append(row | ({"level": levels[key % 16]} if "level" in by else {}) | _figures(counts))
        return rows

    def rows(self, mask: Any = None, *, limit: int | None = None, offset: int = 0) -> Iterator[Row]:
        """In the order of `ORDER_RULE`, each with its last quick inspection, or an engineer's worse finding."""
        places = np.arange(len(self)) if mask is None else np.flatnonzero(mask)
        sites, degrees, table = self.sites, self._spread(*self._struck, blank=0), schema.inspections.c
        stage = np.where(self.harms < 0, 0.5, self.harms)
        order = np.lexsort((risk_order(sites)[places], -degrees[places], -stage[places]))
        for part in batches(places[order][offset:][:limit], 2000):
            rows = sites_at(self.db, sites, part)
            query = select(*table["site", "date", "inspector", "notes", "damage"]).where(self.inspections)
            found = self.db.execute(query.where(one_of(self.db, table.site, [row["site"] for row in rows])))
            last: dict[str, Any] = {each.site: each for each in sorted(found, key=_lateness)}
            for place, row in zip(part.tolist(), rows, strict=True):
                offset, visit = offset + 1, last.get(row["site"])
                if not visit or _GRADES[visit.damage] < self.harms[place]:
                    visit = self._assessed.get(int(sites["id"][place]))
                yield {
                    "rank": offset,
                    **row,
                    "degree": int(degrees[place]) or None,
                    "status": Status.INSPECTED if visit else Status.TO_GO,
                    "damage": visit and Harm(visit.damage),
                    "inspected_on": visit and visit.date,
                    "inspector": visit and visit.inspector,
                    "notes": visit and visit.notes,
                }

    @property
    def inspections(self) -> Any:
        """The condition that picks the event's quick inspections."""
        table = schema.inspections.c
        return (table.event == self.event.code) & (table.date <= (self.selection.as_of or dt.date.max))

    @cached_property
    def _found(self) -> tuple[Any, Any]:
        """The ids of the inspected sites, and their places in `Harm`."""

        def read() -> tuple[Any, Any]:
            query = select(schema.sites.c.id, *schema.inspections.c["date", "damage"]).where(self.inspections)
            rows = self.db.execute(query.join_from(schema.inspections, schema.sites))
            last = {row.id: _GRADES[row.damage] for row in sorted(rows, key=_lateness)}
            return np.array(list(last), np.int32), np.array(list(last.values()), np.int8)

        return remembered(self.db, ("harms", self.event.code, self.selection.as_of), read)

    @cached_property
    def _assessed(self) -> dict[int, _Finding]:
        """By site id, the worst damage that an engineer found in a building after the earthquake."""
        if self.event.kind is not EventKind.EARTHQUAKE:
            return {}
        table, found = schema.buildings.c, assessments(self.db, self.event.date, self.selection.as_of)
        damaged = [key for key, each in found.items() if each.damage in _AT_LEAST]
        query = select(schema.sites.c.id, *table["id", "name", "code"]).join_from(schema.buildings, schema.sites)
        graded = [
            (str(found[key].damage), found[key].date, site, name or code)
            for site, key, name, code in self.db.execute(query.where(one_of(self.db, table.id, damaged)))
        ]
        return {
            site: _Finding(day, _AT_LEAST[grade], _BY_ENGINEER.format(building=name, grade=grade))
            for grade, day, site, name in sorted(graded)
        }

    @cached_property
    def _struck(self) -> tuple[Any, Any]:
        """The ids of the sites that were shaken or lie in the drawn area, and their degrees of intensity."""
        db, event = self.db, self.event
        if event.kind is EventKind.EARTHQUAKE:
            impact = Impact(db, from_stored(event.source), Selection(within=self.selection.within), resident=True)
            ids = np.concatenate([impact.sites["id"], impact.unplaced]).astype(np.int32)
            return ids, np.concatenate([impact.sites["degree"], np.zeros(len(impact.unplaced), np.int8)])
        if (area := event.area) is None:
            return np.array([], np.int32), np.array([], np.int8)
        touched = db.scalars(select(schema.regions.c.code).where(store_of(db).in_area(schema.regions, area))).all()
        near, theirs = (pick(db, Selection(within=event.region, bounds=box)) for box in (area.bounds, None))
        unplaced = theirs.where(np.isnan(theirs["lon"]))
        inside = near["id"][shapely.intersects_xy(area, near["lon"], near["lat"])]
        ids = np.concatenate([inside, unplaced["id"][np.isin(unplaced["region"], list(map(int, touched)))]])
        return ids, np.zeros(len(ids), np.int8)

    def _spread(self, ids: Any, values: Any, blank: int) -> Any:
        ours = self.sites["id"]
        table = np.full(int(max(ids.max(initial=0), ours.max(initial=0))) + 1, blank)
        table[ids] = values
        return table[ours]


def source_in_words(db: Connection, event: Disaster) -> Text:
    """Where an earthquake's intensities come from, or what another event covers."""
    if event.kind is EventKind.EARTHQUAKE:
        return shaking_of(from_stored(event.source)).method
    places: list[Text | str] = list(map(gazetteer(db).full_name, event.regions))
    return joined(places if event.area is None else [*places, _AREA])


_GRADES = {harm.value: place for place, harm in enumerate(Harm)}


def _lateness(inspection: Any) -> tuple[dt.date, int]:
    """The latest word stands, and of one day's the worst."""
    return inspection.date, _GRADES[inspection.damage]


def _figures(counts: Any) -> Row:
    to_go, *harms = counts.tolist()
    figures = (to_go + sum(harms), sum(harms), to_go, sum(harms[1:]), *harms)
    return dict(zip(COUNTS, figures, strict=True))
