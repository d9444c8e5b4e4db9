"""Saves and finds events of any kind. An earthquake is saved by `inventory.earthquakes.events`."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import shapely
from sqlalchemy import Connection, func, select

from grading.errors import GujiError, InputError, Problem
from grading.text import Text
from inventory.change_set import ChangeSet, as_frame
from inventory.inspections.recording import concerns
from inventory.inspections.records import EARLIEST, IMPOSSIBLE_DAY, LONGEST_NAME, last_day
from inventory.model import schema
from inventory.model.inspection_terms import EventKind
from inventory.model.regions import gazetteer, holds

LASTS_DAYS = 90
"""How long an event that nobody has ended counts as in progress."""

_PREFIXES = dict(zip(EventKind, ("RS", "FL", "LS", "FI", "WI", "SN", "EQ"), strict=True))
_ABSENT = Text("No saved event has the code or name {words}.", "没有编号或名称为“{words}”的灾害事件。")
_BAD_NAME = Text("an event needs a name of 1 to 100 characters", "事件名称应为 1 至 100 个字符")
_TAKEN = Text("another event has this name", "已有同名的事件")
_NOWHERE = Text("name a region, or draw an area", "请指定受灾的行政区，或圈定范围")
_BEYOND = Text("this is outside your region", "不在您的辖区之内")
_BAD_END = Text(
    "It ends on a day from {began} up to today, not on {day}.", "结束日期应在 {began} 至今天之间，而不是 {day}。"
)
_TOO_LATE = Text("it has an inspection of {day}, before this day", "该事件已有 {day} 的排查记录，早于此日期")


@dataclass(frozen=True)
class Disaster:
    code: str
    name: str
    kind: EventKind
    date: dt.date
    source: Any
    """An earthquake's as it is stored. For any other, the codes of its `regions` and the WKT of its `area`."""
    region: str | None
    """That of the account that saved it."""
    ended_on: dt.date | None
    exercise: bool | None
    changed_in: int

    @property
    def regions(self) -> list[str]:
        return list(self.source.get("regions", ()))

    @property
    def area(self) -> Any:
        return None if self.kind is EventKind.EARTHQUAKE else shapely.from_wkt(self.source.get("area"))

    def in_progress(self, day: dt.date) -> bool:
        return 0 <= (day - self.date).days + 1 <= LASTS_DAYS + 1 and not (self.ended_on and self.ended_on <= day)


def disasters(db: Connection, within: str | None = None, as_of: dt.date | None = None) -> list[Disaster]:
    """Those that an account may know of, newest first."""
    table = schema.events.c
    query = select(*table[*Disaster.__dataclass_fields__]).where(table.date <= (as_of or dt.date.max))
    rows = db.execute(query.order_by(table.date.desc(), table.id.desc())).mappings()
    found = (Disaster(**{**row, "kind": EventKind(row["kind"])}) for row in rows)
    return [each for each in found if concerns(each.kind, each.region, within)]


def find_disaster(db: Connection, words: str, within: str | None = None) -> Disaster:
    """By its code or its name."""
    known, tidy = disasters(db, within), " ".join(words.split())
    for each in (*(each for each in known if each.code == tidy), *(each for each in known if each.name == tidy)):
        return each
    raise GujiError(_ABSENT.format(words=words))


def save_disaster(
    change: ChangeSet,
    name: str,
    kind: EventKind,
    date: dt.date,
    regions: Sequence[str] = (),
    area: Any = None,
    *,
    revising: Disaster | None = None,
) -> str:
    """Keep an event that covers some regions and a drawn area, or either, and return its code.

    One that is revised keeps its code and its inspections. If it has changed since it was read, that is a conflict.
    """
    name, table, code = " ".join(name.split()), schema.events.c, revising and revising.code
    known = {row.code: row for row in change.db.execute(select(*table["id", "code", "name", "kind", "region"]))}
    namesakes = (row for row in known.values() if row.name == name and row.code != code)
    problems = []
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        problems.append(Problem(_BAD_NAME, ("name",)))
    elif any(concerns(row.kind, row.region, change.within) for row in namesakes):
        problems.append(Problem(_TAKEN, ("name",)))
    if not EARLIEST <= date <= last_day():
        problems.append(Problem(IMPOSSIBLE_DAY.format(found=date), ("date",)))
    elif code and (first := _first_inspected(change.db, code)) and first < date:
        problems.append(Problem(_TOO_LATE.format(day=first), ("date",)))
    if not regions and (area is None or not area.area):
        problems.append(Problem(_NOWHERE, ("regions",)))
    elif not all(holds(change.within, region) for region in regions):
        problems.append(Problem(_BEYOND, ("regions",)))
    if problems:
        raise InputError(problems)
    source = {"regions": sorted(set(regions)), "area": None if area is None else shapely.to_wkt(area, 6)}
    values = {"name": name, "kind": kind.value, "date": date, "source": source}
    if revising:
        ids = [known[revising.code].id] if revising.code in known else [0]
        change.update(schema.events, dict.fromkeys(ids, values), seen_in=revising.changed_in)
        return revising.code
    stem = f"{_PREFIXES[kind]}{date:%Y%m%d}"
    code = next(code for n in count(1) if (code := f"{stem}-{n}") not in known)
    change.insert(schema.events, [values | {"code": code, "region": change.within}])
    return code


def end_disaster(change: ChangeSet, event: Disaster, day: dt.date | None) -> None:
    """Record that its work was done on this day, or with `None` that it goes on."""
    if day and not event.date <= day <= last_day():
        raise GujiError(_BAD_END.format(began=event.date, day=day))
    change.update_known(schema.events, as_frame([{"code": event.code, "ended_on": day}]))


def regions_in(db: Connection, words: str) -> list[str]:
    """The codes of a list of regions, each by its code or its name."""
    try:
        return [gazetteer(db).resolve(each) for each in re.split(r"[\s,，、;；]+", words) if each]
    except GujiError as error:
        raise InputError([Problem(error.text, ("regions",))]) from None


def _first_inspected(db: Connection, code: str) -> dt.date | None:
    table = schema.inspections.c
    first: dt.date | None = db.scalar(select(func.min(table.date)).where(table.event == code))
    return first
