"""Remembers how an office matched a table's columns, for its next table with those headers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, select

from inventory.change_set import ChangeSet
from inventory.files import Table, match_headers
from inventory.files.headers import override_for
from inventory.imports.job import CAUSE
from inventory.imports.positions import POSITION_FIELDS
from inventory.model import schema

_MOST = 200
_SHARED = 0.75
"""The share of headers that two tables of one kind have in common."""
_AXES = ("lon", "lat", "x", "y")


class Remembered(NamedTuple):
    headers: list[str]
    matches: dict[str, str]


def remembered_matches(db: Connection, within: str | None) -> list[Remembered]:
    """Those of the accounts of one region, the latest first. To undo an import is to forget its matches."""
    table, undos = schema.column_matches.c, schema.change_sets.c.undoes
    stands = table.change_set.not_in(select(undos).where(undos.is_not(None)))
    query = select(table.headers, table.matches).where(stands, table.region.is_not_distinct_from(within))
    return list(map(Remembered._make, db.execute(query.order_by(table.id.desc()).limit(_MOST))))


def recalled(table: Table, remembered: Sequence[Remembered]) -> dict[str, str]:
    """The matches of the last table that had much the same headers."""
    ours = set(_headers(table))
    for headers, matches in remembered:
        if len(ours.intersection(headers)) >= _SHARED * max(len(ours), len(headers)):
            return {header: field for header, field in matches.items() if header in ours}
    return {}


def remember(change: ChangeSet, tables: Iterable[Table], columns: Mapping[str, str]) -> None:
    for table in tables:
        matches = {
            each.name: columns[key] for each in table.headers if (key := override_for(each, columns)) is not None
        }
        # Swapped axes are one file's mistake, and the next may be right.
        for field, match in match_headers(table.headers, POSITION_FIELDS).columns.items():
            if field in _AXES:
                matches.pop(match.header, None)
        if matches:
            row = {"change_set": change.id, "region": change.within, "headers": _headers(table), "matches": matches}
            change.db.execute(schema.column_matches.insert().values(row))


def _headers(table: Table) -> list[str]:
    return [name for name in table.columns if name not in CAUSE]
