"""Declares which rows travel, and the form in which they are the same in every catalogue."""

from __future__ import annotations

import datetime as dt
import hashlib
from collections.abc import Iterator
from functools import cache
from typing import Any

import msgspec
import shapely
from msgspec.structs import replace
from sqlalchemy import Boolean, Column, Date, Double, Integer, LargeBinary, Table, UniqueConstraint

from inventory.change_set import Values
from inventory.model import schema
from inventory.store.columns import Json, Shape

OWNED = [each for each in schema.TRACKED if each is schema.sites or "site" in each.c or "building" in each.c]
SHARED = [
    each
    for each in schema.TRACKED
    if each not in OWNED and any(key.column.table is each for child in OWNED for key in child.foreign_keys)
]
"""What the rows of several sites refer to, such as an event."""
TABLES = {str(each.name): each for each in schema.TRACKED if each in OWNED or each in SHARED}
"""Parents before their children."""
PRIVATE = (schema.drafts.name,)
"""These follow their building through a receipt, but never leave their catalogue."""

_TYPES: dict[type, Any] = {
    Boolean: bool,
    Date: dt.date,
    Double: float,
    Integer: int,
    Json: dict | list,
    LargeBinary: bytes,
}


class Record(msgspec.Struct, frozen=True, gc=False):
    """One version of a row. Versions are named by what they hold and follow, so no clock or office need be trusted."""

    table: str
    uuid: str
    values: dict[str, Any] | None = None
    """As JSON, without blanks, and with a UUID for each foreign key. `None` once the row is deleted."""
    site: str | None = None
    """The UUID of the site that it is, or belongs to."""
    region: str | None = None
    """Of a site or a shared row. It outlives the row."""
    head: str = ""
    """Names the edit that gave it these values."""
    lineage: frozenset[str] = frozenset()
    """Every edit that this version has followed or been preferred to, and its own."""
    amendments: int = 0
    """How often a receiver has since had to fit it in. Any edit that knows of `head` counts for more."""
    twin: str | None = None
    """The UUID under which it lives on, where two offices had entered the same thing."""

    @property
    def digest(self) -> str | None:
        return None if self.values is None else fingerprint(self.values)

    def edited(self, values: dict[str, Any] | None) -> Record:
        head = fingerprint([values, sorted(self.lineage)])
        return replace(self, values=values, head=head, lineage=self.lineage | {head}, amendments=0)

    def amended(self, **values: Any) -> Record:
        return replace(self, values={**(self.values or {}), **values}, amendments=self.amendments + 1)

    def get(self, name: str) -> Any:
        return self.values.get(name) if self.values else None

    def parents(self) -> Iterator[tuple[str, str]]:
        """Each foreign key that it fills, with the UUID."""
        return ((name, uuid) for name in links(TABLES[self.table]) if (uuid := self.get(name)))


def fingerprint(value: Any) -> str:
    return hashlib.blake2b(msgspec.json.encode(value, order="sorted"), digest_size=8).hexdigest()


@cache
def carried(table: Table) -> dict[str, Column[Any]]:
    """The columns that travel: none that is derived, or that numbers a catalogue's own rows and change sets."""
    own = ("id", "uuid", "created_in", "changed_in")
    return {str(column.name): column for column in schema.stated(table) if column.name not in own}


@cache
def links(table: Table) -> dict[str, Table]:
    found = {str(key.parent.name): key.column.table for key in table.foreign_keys}
    return {name: found[name] for name in carried(table) if name in found and found[name].name in TABLES}


@cache
def unique_key(table: Table) -> tuple[str, ...]:
    keys = (each for each in table.constraints if isinstance(each, UniqueConstraint))
    return next((tuple(str(column.name) for column in each.columns) for each in keys), ())


def files_of(record: Record) -> list[str]:
    """The digests of the contents that it refers to."""
    keys = TABLES[record.table].foreign_keys
    return [found for key in keys if key.column.table is schema.contents and (found := record.get(key.parent.name))]


def as_values(table: Table, row: Values) -> dict[str, Any]:
    stated = {name: row[name] for name in carried(table) if row[name] is not None}
    return dict(msgspec.to_builtins(stated, enc_hook=lambda shape: shapely.to_wkb(shape, hex=True, byte_order=1)))


def as_row(table: Table, values: Values) -> dict[str, Any]:
    """In the columns' own types. What does not fit raises `ValueError`, with the column's name."""
    if unknown := values.keys() - carried(table).keys():
        raise ValueError(min(unknown))
    row: dict[str, Any] = {}
    for name, column in carried(table).items():
        if (value := values.get(name)) is None and column.nullable:
            row[name] = None
            continue
        try:
            row[name] = msgspec.convert(value, _TYPES.get(type(column.type), str))
            if isinstance(column.type, Shape):
                row[name] = shapely.from_wkb(value)
        except (msgspec.ValidationError, shapely.errors.ShapelyError):
            raise ValueError(name) from None
        if (isinstance(value, str) and "\0" in value) or (type(row[name]) is int and abs(row[name]) >= 2**31):
            raise ValueError(name)
    return row
