"""Every site's position, kind and state as arrays in memory, for the questions that count or search all of them.

Grouping 800,000 rows takes either store a second or more, and these arrays some milliseconds. After a change, only
the rows that it touched are read again.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import ColumnElement, Connection, Text, func, select, true, type_coerce

from inventory import schema
from inventory.labels import CHOICES
from inventory.queries.revision import Revision, remembered, revision
from inventory.queries.selection import Selection, coverage_of
from inventory.regions import prefix
from inventory.store import Store, store_of
from inventory.terms import Coverage

Arrays = dict[str, Any]

COUNTS = tuple(name for name in schema.SITE_STATE if name.startswith(("members", "buildings")))
_NUMBERS = ("lon", "lat", "precedence", "hazard", "zone_pga_g")
_KINDS = ("level", "category")
_STATES = ("tier", "grade", "verdict", "damage", "coverage")
_BLANK_STATE = dict.fromkeys(_STATES, np.int8(-1)) | dict.fromkeys(COUNTS, np.int32(0))
_BLANK_STATE |= {"coverage": np.int8(list(Coverage).index(Coverage.NEVER))}
_NEVER = np.datetime64("NaT", "D")


@dataclass(frozen=True)
class Picked:
    """The sites of a selection, in order of `id`, as one numpy array for each name:

    - `id`; `region`, its code as a number or 0; `surveyed_on`, days or NaT; the `COUNTS`;
    - `lon`, `lat`, `precedence`, `hazard` and `zone_pga_g`, NaN where not known;
    - `level`, `category`, `tier`, `grade`, `verdict`, `damage` and `coverage`: the place in `labels.CHOICES`, or −1.
    """

    arrays: Arrays
    rows: Any = None
    """Places in the arrays, or `None` for all."""

    def __len__(self) -> int:
        return len(self.arrays["id"] if self.rows is None else self.rows)

    def __getitem__(self, name: str) -> Any:
        return self.arrays[name] if self.rows is None else self.arrays[name].take(self.rows)

    def where(self, mask: Any) -> Picked:
        return Picked(self.arrays, np.flatnonzero(mask) if self.rows is None else self.rows[mask])


@dataclass(frozen=True)
class Census:
    arrays: Arrays
    texts: pa.Array
    """Each site's name, code and address in lower case."""

    def having(self, word: str) -> Any:
        """Which sites' texts have this word. Narrowing by one byte after another beats any search row by row."""
        data, starts = self._bytes
        needle = pc.utf8_lower(pa.scalar(word)).as_py().encode()
        # The first byte of a Chinese character is one of six, so begin with the last.
        found = np.flatnonzero(data[len(needle) - 1 :] == needle[-1])
        for offset, byte in reversed(list(enumerate(needle[:-1]))):
            found = found[data[found + offset] == byte]
        mask = np.zeros(len(self.texts), dtype=bool)
        mask[np.searchsorted(starts, found, side="right") - 1] = True
        return mask

    @cached_property
    def _bytes(self) -> tuple[Any, Any]:
        _, offsets, data = self.texts.buffers()
        starts = np.frombuffer(offsets, np.int64, len(self.texts) + 1)
        return np.frombuffer(data or b"", np.uint8, starts[-1]), starts


def pick(db: Connection, selection: Selection) -> Picked:
    """The same sites as `Selection.of_sites` picks in SQL."""
    census = _census(db)
    arrays = census.arrays
    if day := selection.as_of:
        states = remembered(db, ("states", day), lambda: _read_states(db, Selection(as_of=day), true()))
        arrays = arrays | _spread(arrays["id"], states)
    masks = [census.having(word) for word in selection.search.split()]
    for code in filter(None, (selection.within, selection.region)):
        masks.append((arrays["region"] >= int(code)) & (arrays["region"] <= int(prefix(code).ljust(6, "9"))))
    for name in (*_KINDS, *_STATES):
        if allowed := getattr(selection, name):
            masks.append(np.array([*(value in allowed for value in CHOICES[name]), False])[arrays[name]])
    if selection.surveyed_from or selection.surveyed_to:
        first, last = selection.surveyed_from or dt.date.min, selection.surveyed_to or dt.date.max
        masks.append((arrays["surveyed_on"] >= np.datetime64(first)) & (arrays["surveyed_on"] <= np.datetime64(last)))
    if selection.unsurveyed:
        masks.append((arrays["tier"] < 0) | (arrays["buildings_surveyed"] < arrays["buildings"]))
    if selection.bounds:
        west, south, east, north = selection.bounds
        lon, lat = arrays["lon"], arrays["lat"]
        masks.append((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))
    if (rest := Selection(codes=selection.codes, structure=selection.structure, area=selection.area)) != Selection():
        query = select(schema.sites.c.id).where(*rest.of_sites(db, schema.sites.c))
        ids = remembered(db, rest, lambda: np.array(db.scalars(query).all(), dtype=np.int32))
        masks.append(np.isin(arrays["id"], ids))
    return Picked(arrays).where(np.logical_and.reduce(masks)) if masks else Picked(arrays)


_censuses: WeakKeyDictionary[Store, dict[Revision, Census]] = WeakKeyDictionary()
_lock = Lock()


def _census(db: Connection) -> Census:
    """The one before the latest is kept too, for the requests that began before a change landed."""
    now = revision(db)
    with _lock:
        kept = _censuses.setdefault(store_of(db), {})
        if now not in kept:
            last = next(reversed(kept), None)
            follows = last is not None and revision(db, up_to=last[0]) == last
            kept[now] = _updated(db, kept[last], last[0]) if last and follows else _read(db, true())
            if len(kept) > 2:
                del kept[next(iter(kept))]
        return kept[now]


def _updated(db: Connection, old: Census, since: int) -> Census:
    sites, log = schema.sites.c, schema.changes.c
    added = _read(db, sites.id > int(old.arrays["id"].max(initial=0)))
    revised = _read(db, sites.revised_in > since)
    deletions = select(log.row_id).where(log.change_set > since, log.table_name == "sites", log.after.is_(None))
    deleted = db.scalars(deletions).all()
    if not (len(added.texts) or len(revised.texts) or deleted):
        return old
    parts = (revised, added, old)
    ids = np.concatenate([part.arrays["id"] for part in parts])
    _, rows = np.unique(ids, return_index=True)
    rows = rows[(rows < len(ids) - len(old.texts)) | ~np.isin(ids[rows], deleted)]
    arrays = {name: np.concatenate([part.arrays[name] for part in parts])[rows] for name in old.arrays}
    return Census(arrays, pa.concat_arrays([part.texts for part in parts]).take(rows))


def _read(db: Connection, where: ColumnElement[bool]) -> Census:
    sites = schema.sites.c
    text = sites.name + "\n" + type_coerce(sites.code, Text) + "\n" + func.coalesce(sites.address, "") + "\n"
    query = select(*sites["id", "region", *_NUMBERS, *_KINDS], text.label("text")).where(where)
    types = dict.fromkeys(_NUMBERS, pa.float64()) | {"id": pa.int32()}
    table = _table(db, query, types).sort_by("id")
    arrays = {name: table[name].to_numpy() for name in ("id", *_NUMBERS)}
    arrays["region"] = table["region"].cast(pa.int32()).fill_null(0).to_numpy()
    arrays |= {name: _places(table, name) for name in _KINDS}
    arrays |= _spread(arrays["id"], _read_states(db, Selection(), where))
    return Census(arrays, pc.utf8_lower(table["text"]).combine_chunks())


def _read_states(db: Connection, selection: Selection, where: ColumnElement[bool]) -> Arrays:
    """Of the sites that have buildings, which are few."""
    source, state = selection.site_source()
    columns = [state[name] for name in ("tier", "grade", "verdict", "damage", "surveyed_on", *COUNTS)]
    query = select(schema.sites.c.id, coverage_of(state), *columns).select_from(source)
    types = dict.fromkeys(("id", "tier", *COUNTS), pa.int32()) | {"surveyed_on": pa.date32()}
    table = _table(db, query.where(where, state.buildings.is_not(None)), types)
    arrays = {name: table[name].fill_null(0).to_numpy() for name in ("id", *COUNTS)}
    return arrays | {name: _places(table, name) for name in _STATES} | {"surveyed_on": table["surveyed_on"].to_numpy()}


def _spread(ids: Any, states: Arrays) -> Arrays:
    known = np.isin(states["id"], ids)
    places = np.searchsorted(ids, states["id"][known])
    arrays = {name: np.full(len(ids), blank) for name, blank in (_BLANK_STATE | {"surveyed_on": _NEVER}).items()}
    for name, array in arrays.items():
        array[places] = states[name][known]
    return arrays


def _places(table: pa.Table, name: str) -> Any:
    choices = pa.array(list(CHOICES[name]), table[name].type)
    return pc.index_in(table[name], choices).fill_null(-1).to_numpy().astype(np.int8)


def _table(db: Connection, query: Any, types: dict[str, pa.DataType]) -> pa.Table:
    columns = pa.schema((name, types.get(name, pa.large_string())) for name in query.selected_columns.keys())  # noqa: SIM118
    result = db.execute(query, execution_options={"yield_per": 20_000})
    batches = (pa.record_batch(list(zip(*rows, strict=True)), schema=columns) for rows in result.partitions())
    return pa.Table.from_batches(batches, columns)
