"""Opens and commits a change set, which is the one way to change a catalogue."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import func, select

from inventory.change_set import ChangeSet
from inventory.derived.state import settle
from inventory.model import schema
from inventory.model.terms import Action
from inventory.store import Store

_LARGE = 5_000


@contextmanager
def writing(
    store: Store,
    action: Action,
    author: str,
    *,
    source: str = "",
    dry_run: bool = False,
    patience_s: float = 300,
    within: str | None = None,
) -> Iterator[ChangeSet]:
    """A change set that lands whole, with every grade and hazard that follows from it, or not at all.

    One that changes nothing leaves no trace. `source` is the file, or the record that was edited.
    With `within`, it is refused for any record outside that region.
    """
    table = schema.change_sets
    with store.write(patience_s) as db:
        change = ChangeSet(db, db.execute(select(func.coalesce(func.max(table.c.id), 0) + 1)).scalar_one(), within)
        now = dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
        db.execute(table.insert().values(id=change.id, at=now, author=author, action=action, source=source))
        yield change
        settle(change)
        if dry_run or not change.counts:
            db.rollback()
            return
        db.execute(table.update().where(table.c.id == change.id).values(counts=change.counts))
        if sum(counts.total() for counts in change.counts.values()) >= _LARGE:
            store.analyse(db)
