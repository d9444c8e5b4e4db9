"""Answers that hold until the catalogue next changes."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from sqlalchemy import Connection, select

from inventory import schema
from inventory.store import Store, store_of

T = TypeVar("T")
Revision = tuple[int, str]
"""The last change set and its time, which tells it from the same number in a catalogue that was restored over."""

_KEPT = 200
_answers: WeakKeyDictionary[Store, OrderedDict[Hashable, Any]] = WeakKeyDictionary()
_lock = Lock()


def revision(db: Connection, up_to: int | None = None) -> Revision:
    table = schema.change_sets.c
    query = select(table.id, table.at).order_by(table.id.desc()).limit(1)
    number, at = db.execute(query if up_to is None else query.where(table.id <= up_to)).first() or (0, "")
    return number, at


def remembered(db: Connection, question: Hashable, answer: Callable[[], T]) -> T:
    """The answer, worked out once for each state of the catalogue. Callers share it, and must not alter it."""
    key = (revision(db), question)
    with _lock:
        answers = _answers.setdefault(store_of(db), OrderedDict())
        if key in answers:
            answers.move_to_end(key)
            return cast(T, answers[key])
    found = answer()
    with _lock:
        answers[key] = found
        if len(answers) > _KEPT:
            answers.popitem(last=False)
    return found
