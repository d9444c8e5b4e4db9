"""Holds the position, kind and state of every site and building as arrays in memory.

Grouping or searching 800,000 rows takes either store a second or more, and these arrays some milliseconds. After a
change, only the sites that it touched are read again.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import ColumnElement, Connection, Text, func, select, true, type_coerce

from inventory.change_set.cache import Kept, remembered, revision
from inventory.model import columns, schema
from inventory.model.labels import CHOICES
from inventory.model.terms import Coverage
from inventory.queries.past_risks import past_risks
from inventory.queries.selection import OF_RISK, Selection, coverage_of, today_of
from inventory.store import one_of

Arrays = dict[str, Any]

COUNTS = tuple(name for name in schema.SITE_STATE if name.startswith(("members", "buildings")))
OF_SITE, OF_BUILDING, STATES = (
    tuple(each.name for each in group if each.filtered and each.choices)
    for group in (
        (*columns.SITE, *columns.HAZARD, *columns.REGISTER, *columns.RISK),
        columns.BUILDING,
        (*columns.STATE, columns.COVERAGE),
    )
)
"""The closed lists that can be filtered on."""

_NUMBERS = ("lon", "lat", "precedence", "hazard", "zone_pga_g", "expected_damage", "risk_extent", "vulnerability")
_DATES = ("surveyed_on", "pass_until")
_TYPES = {
    **dict.fromkeys(_NUMBERS, pa.float64()),
    **dict.fromkeys(("id", "site", "tier", "extent", *COUNTS), pa.int32()),
    **dict.fromkeys(_DATES, pa.date32()),
}
_NO_BUILDINGS = {
    **dict.fromkeys(STATES, np.int8(-1)),
    **dict.fromkeys((*COUNTS, "extent"), np.int32(0)),
    "coverage": np.int8(list(Coverage).index(Coverage.NEVER)),
    **dict.fromkeys(_DATES, np.datetime64("NaT", "D")),
}


@dataclass(frozen=True)
class SiteArrays:
    """`queries.Picked` says what the arrays hold."""

    sites: Arrays
    buildings: Arrays
    texts: pa.Array
    """Each site's name, code and address, in lower case and in UTF-16, where a Chinese character is one number."""
    day: dt.date = field(default_factory=dt.date.today)
    """The risks are of this day, as an appraisal can go out of date overnight."""

    def having(self, word: str) -> Any:
        """Which sites have this word. Narrowing from its rarest character beats any search row by row."""
        data, starts, frequencies = self._characters
        needle = np.frombuffer(_encoded(word), np.uint16)
        rarest, *others = np.argsort(frequencies[needle])
        found = np.flatnonzero(data[rarest : max(0, len(data) - len(needle) + rarest + 1)] == needle[rarest])
        for offset in others:
            found = found[data[found + offset] == needle[offset]]
        mask = np.zeros(len(self.texts), dtype=bool)
        mask[np.searchsorted(starts, found, side="right") - 1] = True
        return mask

    @cached_property
    def _characters(self) -> tuple[Any, Any, Any]:
        _, offsets, data = self.texts.buffers()
        starts = np.frombuffer(offsets, np.int64, len(self.texts) + 1) // 2
        characters = np.frombuffer(data or b"", np.uint16, starts[-1])
        return characters, starts, np.bincount(characters[::101], minlength=2**16)


def site_arrays(db: Connection, as_of: dt.date | None = None) -> SiteArrays:
    """Of the catalogue as a reading connection sees it, with the states of today or of a past day."""
    if (today := _today(db)).day != dt.date.today():
        today = remembered(db, "overnight", partial(_updated, db, today, revision(db)[0]))
    if as_of is None:
        return today
    states, buildings = remembered(db, ("states", as_of), lambda: _read_states(db, Selection(as_of=as_of), true()))
    risks = remembered(db, ("risk arrays", as_of), lambda: _risks_then(db, today.sites, as_of))
    return SiteArrays(today.sites | _spread(today.sites["id"], states) | risks, buildings, today.texts)


def _risks_then(db: Connection, sites: Arrays, as_of: dt.date) -> Arrays:
    past = past_risks(db, as_of).values()
    places = np.searchsorted(sites["id"], [site["id"] for site in past])
    names = (*OF_RISK, "expected_damage", "risk_extent")
    values = {name: _column(name, tuple(site[name] for site in past), _TYPES) for name in names}
    return {name: _patched(sites[name], places, values[name].to_numpy(zero_copy_only=False)) for name in names}


def _updated(db: Connection, old: SiteArrays, since: int) -> SiteArrays:
    sites, log, known = schema.sites.c, schema.changes.c, old.sites["id"]
    last = int(known.max(initial=0))
    ids = [each for each in db.scalars(select(sites.id).where(sites.revised_in > since)) if each <= last]
    if old.day != dt.date.today():
        ids += known[old.sites["pass_until"] < np.datetime64(dt.date.today())].tolist()
    deletions = select(log.row_id).where(log.change_set > since, log.table_name == "sites", log.after.is_(None))
    deleted, revised = db.scalars(deletions).all(), _read(db, one_of(db, sites.id, ids))
    added = [_read(db, sites.id > last)] if (db.scalar(select(func.max(sites.id))) or 0) > last else []
    parts, stale = [old, revised, *added], [*ids, *deleted]
    buildings = _joined([part.buildings for part in parts], "site", stale)
    places = np.searchsorted(known, revised.sites["id"])
    stay = not added and not deleted and (known[places] == revised.sites["id"]).all()
    if stay and old.texts.take(places).equals(revised.texts):
        patched = {name: _patched(array, places, revised.sites[name]) for name, array in old.sites.items()}
        return SiteArrays(patched, buildings, old.texts)
    texts = pa.concat_arrays([part.texts for part in parts])
    found = _joined([part.sites for part in parts], "id", stale, text=np.arange(len(texts)))
    order = found.pop("text")
    return SiteArrays(found, buildings, texts.take(order))


def _patched(array: Any, places: Any, values: Any) -> Any:
    if not np.array_equal(array[places], values, equal_nan=True):
        array = array.copy()
        array[places] = values
    return array


_today = Kept(lambda db: _read(db, true()), _updated)


def _joined(parts: list[Arrays], site: str, stale: list[int], **more: Any) -> Arrays:
    """In order of `id`, without the first part's rows of the stale sites."""
    ids = np.concatenate([part["id"] for part in parts])
    rows = np.delete(np.arange(len(ids)), np.flatnonzero(np.isin(parts[0][site], stale)))
    rows = rows[np.argsort(ids[rows], kind="stable")]
    whole = {name: np.concatenate([part[name] for part in parts])[rows] for name in parts[0]}
    return whole | {name: values[rows] for name, values in more.items()}


def _read(db: Connection, where: ColumnElement[bool]) -> SiteArrays:
    table = schema.sites.c
    text = table.name + "\n" + type_coerce(table.code, Text) + "\n" + func.coalesce(table.address, "") + "\n"
    query = select(*map(today_of, ("id", "region", *OF_SITE, *_NUMBERS)), text.label("text"))
    sites = as_arrays(db, query.where(where))
    states, buildings = _read_states(db, Selection(), where)
    texts = sites.pop("text")
    return SiteArrays(sites | _spread(sites["id"], states), buildings, texts)


def _read_states(db: Connection, selection: Selection, where: ColumnElement[bool]) -> tuple[Arrays, Arrays]:
    """Of the sites that have buildings, which are few, and of those buildings."""
    source, state = selection.site_source()
    query = select(schema.sites.c.id, coverage_of(state), *state[*STATES[:-1], *_DATES, "extent", *COUNTS])
    sites = as_arrays(db, query.select_from(source).where(where, state.buildings.is_not(None)))
    source, state = selection.building_source()
    query = select(*schema.buildings.c["id", *OF_BUILDING], schema.sites.c.id.label("site"), coverage_of(state))
    query = query.add_columns(*state[*STATES[:-1], *_DATES, "extent"])
    return sites, as_arrays(db, query.select_from(source).where(where))


def _spread(ids: Any, states: Arrays) -> Arrays:
    places = np.searchsorted(ids, states["id"])
    arrays = {name: np.full(len(ids), blank) for name, blank in _NO_BUILDINGS.items()}
    for name, array in arrays.items():
        array[places] = states[name]
    return arrays


def as_arrays(db: Connection, query: Any, types: dict[str, pa.DataType] = _TYPES) -> Arrays:
    """The query's columns, in order of `id`. One with no type is text."""
    result = db.execute(query, execution_options={"yield_per": 4000})
    chunks: dict[str, list[pa.Array]] = {name: [_column(name, (), types)] for name in result.keys()}  # noqa: SIM118
    for rows in result.partitions():
        for (name, chunk), values in zip(chunks.items(), zip(*rows, strict=True), strict=True):
            chunk.append(_column(name, values, types))
    order = pc.sort_indices(pa.concat_arrays(chunks["id"]))
    arrays = {name: pa.concat_arrays(chunks.pop(name)).take(order) for name in list(chunks)}
    return {name: each if name == "text" else each.to_numpy(zero_copy_only=False) for name, each in arrays.items()}


def _column(name: str, values: tuple[Any, ...], types: dict[str, pa.DataType]) -> pa.Array:
    if name == "text":
        return pa.array(list(map(_encoded, values)), pa.large_binary())
    array = pa.array(values, types.get(name, pa.string()))
    if name in CHOICES:
        return pc.index_in(array, pa.array(list(CHOICES[name]), array.type)).fill_null(-1).cast(pa.int8())
    return array.cast(pa.int32()).fill_null(0) if name in ("region", "extent", *COUNTS) else array


def _encoded(words: str) -> bytes:
    return words.lower().encode("utf-16-le", "replace")
