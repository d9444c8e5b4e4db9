"""Remembers answers until the catalogue next changes."""

from __future__ import annotations

import datetime as dt
from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, Generic, TypeVar, cast
from weakref import WeakKeyDictionary

from sqlalchemy import Connection, select

from inventory.model import schema
from inventory.store import Store, store_of

T = TypeVar("T")
Revision = tuple[int, str]
"""The last change set and its time, which tells it from the same number in a catalogue that was restored over."""

_KEPT = 200
_lock = Lock()


def revision(db: Connection, up_to: int | None = None) -> Revision:
    table = schema.change_sets.c
    query = select(table.id, table.at).order_by(table.id.desc()).limit(1)
    number, at = db.execute(query if up_to is None else query.where(table.id <= up_to)).first() or (0, "")
    return number, at


def remembered(db: Connection, question: Hashable, answer: Callable[[], T]) -> T:
    """The answer, worked out once for each state of the catalogue and day. Callers share it, and must not alter it."""
    answers, question = _answers(db), (question, dt.date.today())
    with _lock:
        if question in answers:
            answers.move_to_end(question)
            return cast(T, answers[question])
    found = answer()
    with _lock:
        answers[question] = found
        if len(answers) > _KEPT:
            answers.popitem(last=False)
    return found


class Kept(Generic[T]):
    """Something large that is read from a catalogue once, and after each change only brought up to date."""

    def __init__(self, read: Callable[[Connection], T], update: Callable[[Connection, T, int], T]) -> None:
        """`update` takes the old value, and the last change set that it has."""
        self._read, self._update = read, update
        self._values: WeakKeyDictionary[Store, dict[Revision, T]] = WeakKeyDictionary()
        self._lock = Lock()

    def __call__(self, db: Connection) -> T:
        now = revision(db)
        with self._lock:
            kept = self._values.setdefault(store_of(db), {})
            if now not in kept:
                last = next(reversed(kept), None)
                follows = last is not None and revision(db, up_to=last[0]) == last
                kept[now] = self._update(db, kept[last], last[0]) if last and follows else self._read(db)
                # The one before the latest stays, for the requests that began before a change landed.
                if len(kept) > 2:
                    del kept[next(iter(kept))]
            return kept[now]


_answers: Kept[OrderedDict[Hashable, Any]] = Kept(lambda _: OrderedDict(), lambda *_: OrderedDict())
