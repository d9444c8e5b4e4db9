"""Holds what must outlive a request and no more: sessions, sign-in tries, uploads and running jobs.

Every process that serves a catalogue sees it. It never waits for the catalogue's writer, and is in no backup.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Column, Connection, Double, Engine, LargeBinary, MetaData, Table, Text, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.schema import CreateTable

_TABLE = Table(
    "guji_shelf",
    MetaData(),
    Column("kind", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("owner", Text, nullable=False),
    Column("until", Double, nullable=False),
    Column("value", LargeBinary, nullable=False),
)
_PIECE_BYTES = 8 * 2**20


class Shelf:
    """Values by kind and key. Each has an owner, by which it is found too, and is kept for some seconds."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._is_made = engine.execution_options(isolation_level="AUTOCOMMIT"), False

    def add(self, kind: str, key: str, owner: str, value: bytes, keep_s: float) -> bool:
        """Put a value there, unless its key is taken. Of two who try at once, one succeeds."""
        row = {"kind": kind, "key": key, "owner": owner, "value": value, "until": time.time() + keep_s}
        with self._open() as db, suppress(IntegrityError):
            db.execute(_TABLE.delete().where(_TABLE.c.until < time.time()))
            db.execute(_TABLE.insert().values(row))
            return True
        return False

    def renew(self, kind: str, keep_s: float, value: bytes | None = None, **which: str) -> None:
        """Keep what has this `key` or `owner` for longer, with a new value if one is given."""
        values = {"until": time.time() + keep_s} | ({} if value is None else {"value": value})
        with self._open() as db:
            db.execute(_TABLE.update().filter_by(kind=kind, **which).values(values))

    def get(self, kind: str, key: str) -> Any:
        """Its row, with `owner`, `value` and `until`, or `None`."""
        return next(iter(self.find(kind, key=key)), None)

    def find(self, kind: str, **which: str) -> list[Any]:
        """The rows of a kind, or those with this `key` or `owner`. The first to expire comes first."""
        query = select(_TABLE).filter_by(kind=kind, **which).where(_TABLE.c.until >= time.time())
        with self._open() as db:
            return list(db.execute(query.order_by(_TABLE.c.until)))

    def drop(self, kind: str, **which: str) -> None:
        with self._open() as db:
            db.execute(_TABLE.delete().filter_by(kind=kind, **which))

    def add_file(self, owner: str, name: str, path: Path, keep_s: float) -> None:
        """Put a file there in pieces, which are of the kind `file`."""
        with path.open("rb") as file:
            for number, piece in enumerate(iter(lambda: file.read(_PIECE_BYTES), b"")):
                self.add("file", f"{owner}/{name}/{number}", owner, piece, keep_s)

    def file(self, owner: str, name: str) -> Iterator[bytes]:
        number = 0
        while piece := self.get("file", f"{owner}/{name}/{number}"):
            yield piece.value
            number += 1

    @contextmanager
    def _open(self) -> Iterator[Connection]:
        with self._engine.connect() as db:
            if not self._is_made:
                with suppress(IntegrityError):  # PostgreSQL's answer when two make it at once
                    db.execute(CreateTable(_TABLE, if_not_exists=True))
                self._is_made = True
            yield db
