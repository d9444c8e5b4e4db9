"""Saves and finds the earthquakes whose response is tracked."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Protocol

import msgspec
from sqlalchemy import Connection, func, select

from grading.errors import GujiError
from grading.text import Text
from inventory.change_set import ChangeSet
from inventory.derived.quake_sources import Source, from_stored
from inventory.model import schema
from inventory.model.inspection_terms import EventKind

LONGEST_NAME = 100
_EARLIEST = dt.date(1000, 1, 1)
_EARTHQUAKES = select(schema.events).where(schema.events.c.kind == EventKind.EARTHQUAKE.value)

NO_DATE = Text("An event needs a date, such as 2008-05-12.", "请填写发震日期，形如 2008-05-12。")
_BAD_NAME = Text("An event needs a name of 1 to 100 characters.", "地震事件的名称应为 1 至 100 个字符。")
_BAD_DATE = Text(
    "An event is dated from the year 1000 up to today, not {date}. Give an exercise today's date.",
    "发震日期应在公元 1000 年至今天之间，而不是 {date}。演练请填今天的日期。",
)
_TAKEN = Text(
    "There is already an event called {name}. Choose another name, or revise that event.",
    "已有名为“{name}”的地震事件。请改用其他名称，或修订该事件。",
)
_ABSENT = Text("No saved event has the code or name {words}.", "没有编号或名称为“{words}”的地震事件。")


@dataclass(frozen=True)
class Event:
    code: str
    name: str
    date: dt.date
    source: Source
    exercise: bool = False
    """An exercise unsettles no survey."""
    changed_in: int | None = field(default=None, compare=False)
    """The version that was read. To revise one that has changed since is a conflict."""


class _Coded(Protocol):
    @property
    def code(self) -> str: ...


def save_event(
    change: ChangeSet,
    name: str,
    date: dt.date,
    source: Source,
    *,
    revising: Event | None = None,
    exercise: bool | None = None,
    region: str | None = None,
) -> Event:
    """Keep an earthquake under a name. One that is revised, as when a better source comes, keeps its code.

    It stays an `exercise`, or a real one, unless that is given. `region` is that of the account that saves it.
    """
    name, events = " ".join(name.split()), schema.events.c
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        raise GujiError(_BAD_NAME)
    # It may be tomorrow already where the earthquake was.
    if not _EARLIEST <= date <= dt.date.today() + dt.timedelta(days=1):
        raise GujiError(_BAD_DATE.format(date=date))
    known = change.db.execute(select(*events["id", "name", "code"])).all()
    codes, ids = {row.name: row.code for row in known}, {row.code: row.id for row in known}
    free = (code for n in count(1) if (code := f"EQ{date.isoformat().replace('-', '')}-{n}") not in ids)
    exercise = bool(revising and revising.exercise) if exercise is None else exercise
    event = Event(revising.code if revising else next(free), name, date, source, exercise)
    if codes.get(name, event.code) != event.code:
        raise GujiError(_TAKEN.format(name=name))
    values = {"name": name, "date": date, "source": msgspec.json.decode(msgspec.json.encode(source))}
    if revising:
        revised = {ids.get(event.code, 0): values | {"exercise": exercise}}
        change.update(schema.events, revised, seen_in=revising.changed_in)
    else:
        change.insert(schema.events, [values | {"code": event.code, "exercise": exercise, "region": region}])
    return event


def event_called(db: Connection, words: str) -> Event | None:
    """By its code or its name."""
    events, words = schema.events.c, " ".join(words.replace("\0", "").split())
    query = _EARTHQUAKES.where((events.code == words) | (events.name == words))
    row = db.execute(query.order_by(events.code != words)).first()
    return _event(row) if row else None


def find_event(db: Connection, words: str) -> Event:
    if (event := event_called(db, words)) is None:
        raise GujiError(_ABSENT.format(words=words))
    return event


def saved_events(db: Connection, *, limit: int | None = None, offset: int = 0) -> list[Event]:
    """Newest first."""
    events = schema.events.c
    query = _EARTHQUAKES.order_by(events.date.desc(), events.id.desc())
    rows = db.execute(query.limit(limit).offset(offset or None))
    return list(map(_event, rows))


def former_sources(db: Connection, event: Event) -> list[Source]:
    """Those that it had before it was revised."""
    log, table = schema.changes.c, schema.events.c
    query = select(log.before).where(log.site.is_(None), log.table_name == "events", log.after.is_not(None))
    befores = db.scalars(query.where(log.row_id == select(table.id).where(table.code == event.code).scalar_subquery()))
    return [from_stored(before["source"]) for before in befores if before and "source" in before]


def count_events(db: Connection) -> int:
    return db.execute(select(func.count()).select_from(_EARTHQUAKES.subquery())).scalar_one()


def delete_event(change: ChangeSet, event: _Coded) -> None:
    """Of any kind. The surveys and inspections made after it stay."""
    table = schema.inspections.c
    theirs = change.db.scalars(select(table.id).where(table.event == event.code)).all()
    change.update(schema.inspections, {each: {"event": None} for each in theirs})
    change.delete(schema.events, schema.events.c.code == event.code)


def saved_by(db: Connection, event: Event) -> str | None:
    """Who first saved it."""
    table, sets = schema.events.c, schema.change_sets.c
    author: str | None = db.scalar(select(sets.author).where(sets.id == table.created_in, table.code == event.code))
    return author


def _event(row: Any) -> Event:
    return Event(row.code, row.name, row.date, from_stored(row.source), bool(row.exercise), row.changed_in)
