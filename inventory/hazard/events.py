"""Saved earthquakes, whose response is tracked."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from itertools import count

import msgspec
from sqlalchemy import Connection, select

from grading.errors import GujiError
from grading.text import Text
from inventory import schema
from inventory.changes import ChangeSet
from inventory.hazard.impact import Impact
from inventory.hazard.sources import Source, from_stored

LONGEST_NAME = 100
_EARLIEST = dt.date(1000, 1, 1)


@dataclass(frozen=True)
class Event:
    code: str
    name: str
    date: dt.date
    source: Source

    def impact(self, db: Connection, within: str | None = None) -> Impact:
        return Impact(db, self.source.shaking(), within, self.date)


def save_event(change: ChangeSet, name: str, date: dt.date, source: Source, *, replace: bool = False) -> Event:
    """Keep an earthquake under a name. With `replace`, one of that name takes this source, as when a better comes."""
    name, events = " ".join(name.split()), schema.events.c
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        raise GujiError(Text("An event needs a name of 1 to 100 characters.", "地震事件的名称应为 1 至 100 个字符。"))
    if not _EARLIEST <= date <= dt.date.today() + dt.timedelta(days=1):
        cause = Text(
            "An event is dated from the year 1000 up to today, not {date}. Give an exercise today's date.",
            "发震日期应在公元 1000 年至今天之间，而不是 {date}。演练请填今天的日期。",
        )
        raise GujiError(cause.format(date=date))
    codes = dict(change.db.execute(select(events.name, events.code)).tuples().all())
    if name in codes and not replace:
        cause = Text(
            "There is already an event called {name}. Choose another name, or replace its source.",
            "已有名为“{name}”的地震事件。请改用其他名称，或选择替换其震源。",
        )
        raise GujiError(cause.format(name=name))
    free = (code for n in count(1) if (code := f"EQ{date:%Y%m%d}-{n}") not in codes.values())
    event = Event(codes.get(name) or next(free), name, date, source)
    change.upsert(schema.events, [vars(event) | {"source": msgspec.json.decode(msgspec.json.encode(source))}])
    return event


def find_event(db: Connection, words: str) -> Event:
    """By its code or its name."""
    events = schema.events.c
    query = select(*events["code", "name", "date", "source"]).where((events.code == words) | (events.name == words))
    if (row := db.execute(query.order_by(events.code != words)).first()) is None:
        raise GujiError(
            Text("No saved event has the code or name {words}.", "没有编号或名称为“{words}”的地震事件。").format(
                words=words
            )
        )
    return Event(row.code, row.name, row.date, from_stored(row.source))


def saved_events(db: Connection) -> list[dict[str, object]]:
    """The code, name and date of each, newest first."""
    events = schema.events.c
    query = select(*events["code", "name", "date"]).order_by(events.date.desc(), events.code.desc())
    return [dict(row) for row in db.execute(query).mappings()]


def delete_event(change: ChangeSet, event: Event) -> None:
    """The surveys made after it stay."""
    change.delete(schema.events, schema.events.c.code == event.code)
