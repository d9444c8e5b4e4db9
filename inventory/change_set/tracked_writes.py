"""Adds, changes and deletes the rows of tracked tables, and logs the old values."""

from __future__ import annotations

import datetime as dt
import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from uuid import uuid4

import msgspec
import shapely
from sqlalchemy import ColumnElement, Connection, Date, Table, bindparam, select

from grading.errors import GujiError
from grading.text import Text
from inventory.access.region_limit import check_rows
from inventory.model import schema
from inventory.model.inspection_terms import BAD_CONDITIONS, EventKind
from inventory.store import one_of, store_of
from inventory.store.columns import Shape, to_json

if TYPE_CHECKING:
    import pandas as pd

Values = Mapping[str, Any]

BATCH = 20_000
_ANALYSED_AT = (500, 5_000, 50_000)
_GRADED_FACTS = {"level", "world_heritage", "site_class", "region", "lon", "lat"}
_PLACING_FACTS = {"level", "lon", "lat", "region"}


class ConflictError(GujiError):
    """Someone else changed a record after it was read."""


@dataclass
class Saved:
    added: int = 0
    changed: int = 0
    unchanged: int = 0


@dataclass
class Stale:
    """What a change has outdated. `inventory.derived.state.settle` brings it up to date before the commit."""

    buildings: set[str] = field(default_factory=set)
    """To be appraised again."""
    regraded_sites: set[str] = field(default_factory=set)
    """Sites whose every building is to be appraised again."""
    sites: set[str] = field(default_factory=set)
    """Sites whose buildings are to be summed up again."""
    risks: set[str] = field(default_factory=set)
    """Sites that were summed up, and whose risk is still to be worked out."""
    exposed_sites: set[str] = field(default_factory=set)
    hazard: bool = False
    """Whether every site's hazard or estimate is outdated."""
    earthquakes: list[Any] = field(default_factory=list)
    """The sources of the saved earthquakes that came, changed or went."""
    intervals: bool = False
    ledgers: set[str] = field(default_factory=set)
    """Sites whose dangers are to be worked out from their steps."""


class ChangeSet:
    """The writes of one transaction. Get one from `inventory.edits.transaction.writing`."""

    def __init__(self, db: Connection, id: int, within: str | None = None) -> None:
        self.db = db
        self.id = id
        self.within = within
        """The only region whose records it may write, as they were and as they become."""
        self.counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        """Rows added, changed and deleted, by table."""
        self.stale = Stale()

    def repeats(self, submission: str | None, content: str) -> bool:
        """Whether a submission was recorded before. If not, this change set is now its record.

        Its content counts too, so that what is typed into an old page is never dropped for having that page's id.
        """
        if not submission:
            return False
        table, key = schema.change_sets, hashlib.sha256(f"{submission} {content}".encode()).hexdigest()
        if self.db.scalar(select(table.c.id).where(table.c.submission == key)):
            return True
        self.db.execute(table.update().where(table.c.id == self.id).values(submission=key))
        return False

    def insert(self, table: Table, rows: pd.DataFrame | Sequence[Values]) -> None:
        """Add rows. Sites and buildings have more to them: see `inventory.edits.site_batches`."""
        if not len(rows):
            return
        frame = _identified(table, as_frame(rows))
        if self.within:
            places = frame.reindex(columns=["region", "site", "building"]).drop_duplicates().astype(object).fillna("")
            check_rows(self.db, table, places.to_dict("records"), self.within)
        store_of(self.db).insert(self.db, table, frame.assign(created_in=self.id, changed_in=self.id))
        self.added(table, len(frame))
        if table in (schema.events, schema.settings):
            for row in frame.to_dict("records"):
                self._outdate(table, row, ())
        elif table is schema.inspections:
            self.stale.sites.update(frame["site"][_tell_of_risk(frame)])
        elif table is not schema.sites:
            for row in frame.filter(["building", "site"]).drop_duplicates().to_dict("records") or [{}]:
                self._outdate(table, row, ())

    def added(self, table: Table, rows: int) -> None:
        """Count new rows. A planner that takes a growing table for small would scan it for every key checked."""
        before = self.counts[table.name]["added"]
        self.counts[table.name]["added"] += rows
        if any(before < size <= before + rows for size in _ANALYSED_AT):
            store_of(self.db).analyse(self.db, table)

    def upsert(self, table: Table, rows: pd.DataFrame | Sequence[Values]) -> Saved:
        """Add or update rows by their `code`."""
        if not len(rows):
            return Saved()
        new, saved = self.update_known(table, as_frame(rows))
        self.insert(table, new)
        return saved

    def update_known(self, table: Table, rows: pd.DataFrame) -> tuple[pd.DataFrame, Saved]:
        """Update the rows whose `code` exists, in the columns given, and return the others.

        `extra` is merged, so that one file does not wipe the columns that another brought.
        """
        codes = self.db.scalars(select(table.c.code).where(one_of(self.db, table.c.code, rows["code"].tolist())))
        known = rows["code"].isin(codes.all())
        changed = 0
        for part in batches(rows[known]):
            given = {row["code"]: row for row in part.astype(object).where(part.notna(), None).to_dict("records")}
            olds = self._rows(table, one_of(self.db, table.c.code, given))
            changed += self._update(table, [(old, _with_extra(old, given[old["code"]])) for old in olds])
        return rows[~known], Saved(int((~known).sum()), changed, int(known.sum()) - changed)

    def update(self, table: Table, values: Mapping[int, Values], *, seen_in: int | None = None) -> int:
        """Change rows by id, and say how many differed. `seen_in` is the `changed_in` that the editor last saw."""
        olds = self._rows(table, one_of(self.db, table.c.id, values))
        if seen_in is not None and [old["changed_in"] for old in olds] != [seen_in] * len(values):
            raise ConflictError(
                Text(
                    "Someone else changed this record while you were editing it. Nothing was saved.",
                    "在您编辑期间，他人已修改了这条记录。本次修改未保存。",
                )
            )
        return self._update(table, [(old, values[old["id"]]) for old in olds])

    def delete(self, table: Table, where: ColumnElement[bool]) -> None:
        """Remove rows, and first all that belongs to them."""
        for ids in batches(self.db.scalars(select(table.c.id).where(where)).all()):
            chosen = one_of(self.db, table.c.id, ids)
            olds = self._rows(table, chosen)
            for link in links_to(table):
                self.delete(link.table, one_of(self.db, link, [old["code"] for old in olds]))
            self._log(table, [(old, old, None) for old in olds], "deleted")
            self.db.execute(table.delete().where(chosen))

    def restore(self, table: Table, rows: Sequence[Values]) -> None:
        """Put deleted rows back as they were."""
        store_of(self.db).insert(self.db, table, _identified(table, as_frame(rows)))
        self._log(table, [(row, None, {"changed_in": row["changed_in"]}) for row in rows], "added")

    def _rows(self, table: Table, where: ColumnElement[bool]) -> Sequence[Any]:
        return self.db.execute(select(*schema.stated(table)).where(where)).mappings().all()

    def _update(self, table: Table, pairs: list[tuple[Values, Values]]) -> int:
        check_rows(self.db, table, [old for old, _ in pairs], self.within)
        entries = []
        by_columns = defaultdict(list)
        for old, given in pairs:
            if not (new := {name: value for name, value in given.items() if value != old[name]}):
                continue
            new.setdefault("changed_in", self.id)
            entries.append((old, {name: old[name] for name in new}, new))
            written = {**new, "row_id": old["id"]}
            if "lon" in new or "lat" in new:
                lon, lat = (new.get(axis, old[axis]) for axis in ("lon", "lat"))
                written["geom"] = None if lon is None else shapely.Point(lon, lat)
            by_columns[tuple(written)].append(written)
        for rows in by_columns.values():
            self.db.execute(table.update().where(table.c.id == bindparam("row_id")), rows)
        self._log(table, entries, "changed")
        return len(entries)

    def _log(self, table: Table, entries: Sequence[tuple[Values, Values | None, Values | None]], count: str) -> None:
        """Keep each row's values before and after. `None` is a row that did not exist."""
        if not entries:
            return
        if self.within:
            check_rows(self.db, table, [{**row, **(after or {})} for row, _, after in entries], self.within)
        owners = {}
        if "building" in table.c:
            buildings = schema.buildings.c
            owned = one_of(self.db, buildings.code, {row["building"] for row, _, _ in entries} - {None})
            owners = {
                row.code: row.site for row in self.db.execute(select(buildings.code, buildings.site).where(owned))
            }
        rows = []
        for row, before, after in entries:
            site = row["code"] if table is schema.sites else row.get("site") or owners.get(row.get("building"))
            rows.append(
                {
                    "row_id": row["id"],
                    "label": label_of(row),
                    "site": site,
                    "before": _encoded(before),
                    "after": _encoded(after),
                }
            )
            for version in (row, {**row, **(after or {})}):
                self._outdate(table, version, before or row)
        frame = as_frame(rows).assign(change_set=self.id, table_name=table.name)
        store_of(self.db).insert(self.db, schema.changes, frame)
        self.counts[table.name][count] += len(entries)

    def _outdate(self, table: Table, row: Values, columns: Collection[str]) -> None:
        stale = self.stale
        if table is schema.sites:
            if not _GRADED_FACTS.isdisjoint(columns):
                stale.regraded_sites.add(row["code"])
            if not _PLACING_FACTS.isdisjoint(columns):
                stale.exposed_sites.add(row["code"])
            stale.sites.add(row["code"])
        elif table is schema.buildings:
            stale.sites.add(row["site"])
            if columns:
                stale.buildings.add(row["code"])
        elif table in (schema.members, schema.surveys, schema.repairs, schema.sign_offs):
            stale.buildings.add(row["building"])
        elif table is schema.inspections:
            stale.sites.add(row["site"])
        elif table in (schema.dangers, schema.danger_steps):
            stale.ledgers.add(row["site"])
        else:
            self._outdate_all_sites(table, row)

    def _outdate_all_sites(self, table: Table, row: Values) -> None:
        """For a row that belongs to no one site."""
        stale = self.stale
        if table in (schema.zones, schema.faults, schema.earthquakes, schema.hazard_areas):
            stale.hazard = True
        elif table is schema.events and row.get("kind", EventKind.EARTHQUAKE) == EventKind.EARTHQUAKE:
            stale.earthquakes.append(row["source"])
        elif table is schema.settings:
            stale.intervals |= row["code"] == schema.INTERVALS
            stale.hazard |= row["code"] == schema.VULNERABILITY


def links_to(table: Table) -> list[Any]:
    """The columns by which other tracked rows belong to this table's."""
    return [key.parent for child in schema.TRACKED for key in child.foreign_keys if key.column.table is table]


def label_of(row: Values) -> str:
    """How a user knows a row of any table."""
    return " ".join(str(row[name]) for name in ("building", "code", "name", "date") if row.get(name))


def decoded(table: Table, values: Values) -> dict[str, Any]:
    """Logged values as the table's own types."""
    result = dict(values)
    for name, value in values.items():
        if value is not None and isinstance(table.c[name].type, Shape):
            result[name] = shapely.from_wkb(value)
        elif value is not None and isinstance(table.c[name].type, Date):
            result[name] = dt.date.fromisoformat(value)
    return result


def as_frame(rows: pd.DataFrame | Sequence[Values]) -> pd.DataFrame:
    import pandas as pd

    return rows if isinstance(rows, pd.DataFrame) else pd.DataFrame([*rows], dtype=object)


def batches(items: Any, size: int = BATCH) -> Iterator[Any]:
    """Slices of a list or a frame."""
    return (items[start : start + size] for start in range(0, len(items), size))


def _identified(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """With a UUID for each row, unless they have theirs. Those of one batch share a random stem, which is quick."""
    if "uuid" not in table.c or "uuid" in rows:
        return rows
    stem = str(uuid4())[:28]
    return rows.assign(uuid=[f"{stem}{number:08x}" for number in range(len(rows))])


def _tell_of_risk(inspections: pd.DataFrame) -> pd.Series:
    """Most patrols see nothing, and leave their site's risk as it is."""
    found = inspections.reindex(columns=["condition", "by_surveyor"])
    return found["condition"].isin(BAD_CONDITIONS) | found["by_surveyor"].notna()


def _encoded(values: Values | None) -> str | None:
    if values is None:
        return None
    return to_json({name: getattr(value, "wkb_hex", value) for name, value in values.items()})


def _with_extra(old: Values, given: dict[str, Any]) -> Values:
    if "extra" in given:
        extra = msgspec.json.decode(given["extra"]) if isinstance(given["extra"], str) else given["extra"]
        merged = (old["extra"] or {}) | (extra or {})
        given["extra"] = merged if _filled(merged) != _filled(old["extra"] or {}) else old["extra"]
    return given


def _filled(extra: Values) -> Values:
    return {name: value for name, value in extra.items() if value not in (None, "")}
