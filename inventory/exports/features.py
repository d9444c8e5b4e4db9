"""Turns rows into what GIS programs take: typed values under their own names, and a point."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from grading.text import Language, Text
from inventory.exports.listing import Listing
from inventory.model.columns import BY_NAME
from inventory.model.labels import shown

_KINDS = {name: column.held_as for name, column in BY_NAME.items() if column.kind is not list}
_KINDS |= {"rank": int, "share_c_d": float, "provisional": bool}


def kind_of(column: str) -> type:
    """The type of a column's values in a list of sites, buildings or members."""
    return _KINDS.get(column, str)


def with_priority(listing: Listing, language: Language) -> Listing:
    """With the tier in words beside its number, since a blank number could be taken for no cause for concern."""
    place = listing.columns.index("tier") + 1 if "tier" in listing.columns else 0
    if not place:
        return listing
    words = {tier: shown("tier", tier, language) for tier in (None, 1, 2, 3, 4)}
    rows = ({**row, "priority": words[row["tier"]]} for row in listing.rows)
    return replace(listing, columns=[*listing.columns[:place], "priority", *listing.columns[place:]], rows=rows)


def flat(row: Mapping[str, Any], fields: Mapping[str, str], language: Language) -> dict[str, Any]:
    """A row's values under their `fields`, with sentences joined and shapes as WKT."""
    values = {called: row.get(name) for name, called in fields.items()}
    for name, value in values.items():
        if value is not None and type(value) not in (str, int, float, bool, dt.date):
            values[name] = shown(name, value, language) or None if isinstance(value, list | Text) else value.wkt
    return values


def point(row: Mapping[str, Any]) -> dict[str, Any] | None:
    return None if row["lon"] is None else {"type": "Point", "coordinates": (row["lon"], row["lat"])}


def write_geojson(path: Path, listing: Listing, language: Language) -> None:
    with path.open("wb") as file:
        file.writelines(_collection(with_priority(listing, language), language))


def _collection(listing: Listing, language: Language) -> Iterator[bytes]:
    fields, separator = listing.fields(), b"\n"
    about = (
        b'"description":%s,' % msgspec.json.encode(listing.scope(language))
        if listing.filters and listing.scope
        else b""
    )
    yield b'{"type":"FeatureCollection",%s"features":[' % about
    for row in listing.rows:
        feature = {"type": "Feature", "geometry": point(row), "properties": flat(row, fields, language)}
        yield separator + msgspec.json.encode(feature)
        separator = b",\n"
    yield b"\n]}\n"
