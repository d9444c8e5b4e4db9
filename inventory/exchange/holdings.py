"""Reads some sites with all that they have as records, and keeps the versions of those.

A version is made only here, when a row is found to differ from its last one. So no other write pays for exchange.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from msgspec.structs import replace
from sqlalchemy import ColumnElement, Connection, Table, select

from grading.risk import Seen
from grading.terms import Condition, Risk
from inventory.access.region_limit import under
from inventory.change_set import as_frame, batches
from inventory.derived.risk import conditions_noted
from inventory.exchange.records import OWNED, SHARED, TABLES, Record, as_values, links
from inventory.model import schema
from inventory.store import one_of, store_of


def undone(db: Connection) -> set[int]:
    """The change sets that stand undone."""
    sets, found = schema.change_sets.c, set[int]()
    for number, target in db.execute(
        select(sets.id, sets.undoes).where(sets.undoes.is_not(None)).order_by(sets.id.desc())
    ):
        if number not in found:
            found.add(target)
    return found


def owners(db: Connection, table: Table, where: ColumnElement[bool]) -> set[str]:
    """The UUIDs of the sites that these rows are, or belong to."""
    sites, buildings = schema.sites.c, schema.buildings.c
    if table is not schema.sites:
        if "site" in table.c:
            codes = select(table.c.site).where(where)
        else:
            codes = select(buildings.site).where(buildings.code.in_(select(table.c.building).where(where)))
        where = sites.code.in_(codes)
    return set(db.scalars(select(sites.uuid).where(where)))


class Holdings:
    """Some sites, living or deleted, with those to which their records have moved, and all the shared rows."""

    def __init__(self, db: Connection, sites: Collection[str], uuids: Collection[str] = ()) -> None:
        """`uuids` are of further records, whose sites are read too."""
        self.db, self.undone = db, undone(db)
        self.records: dict[str, Record] = {}
        self.rows: dict[str, Any] = {}
        """What is stated of the living ones, as it is stored."""
        self.versions: dict[str, Any] = {}
        """The last stored version of each, but for those that rest on a receipt which was undone."""
        self.codes: dict[str, str] = {}
        """By UUID, of all that the rows refer to."""
        self._uuids: dict[Table, dict[str, str]] = {table: {} for table in TABLES.values()}
        self._read_versions(schema.versions.c.site.is_(None))
        for table in SHARED:
            self._read_rows(table, table.c.id.is_not(None))
        read, wanted = set[str](), {*sites, *self._whereabouts(uuids)}
        while wanted := wanted - read:
            read |= wanted
            self._read_sites(wanted)
            wanted = self._whereabouts((self.versions.keys() | wanted) - self.rows.keys())
        self._read_versions(one_of(db, schema.versions.c.uuid, self.rows.keys() - self.versions.keys()))
        for uuid in [*self.records, *sorted(self.versions.keys() - self.records.keys())]:
            self.records[uuid] = self._versioned(self.records.get(uuid), self.versions.get(uuid))

    def keep(self, records: Iterable[Record], receipt: int | None = None) -> None:
        """Store those that are not their row's last version. An undo of the change set `receipt` voids them."""
        rows = []
        for record in records:
            row = {name: getattr(record, name) for name in ("uuid", "site", "region", "digest", "head", "amendments")}
            row |= {"table_name": record.table, "lineage": sorted(record.lineage), "twin": record.twin}
            last = self.versions.get(record.uuid)
            if last is None or any(last[name] != value for name, value in row.items()):
                row["rests_on"] = [*(last["rests_on"] if last else ()), *filter(None, [receipt])]
                rows.append(row)
                self.versions[record.uuid] = row | {"id": None}
        for part in batches(rows):
            store_of(self.db).insert(self.db, schema.versions, as_frame(part))

    def _whereabouts(self, uuids: Collection[str]) -> set[str]:
        """The sites that have or had these records, or into which they were merged."""
        if not uuids:
            return set()
        db, versions = self.db, schema.versions.c
        found = set(db.scalars(select(versions.site).where(one_of(db, versions.uuid, uuids), versions.site != "")))
        found |= owners(db, schema.aliases, one_of(db, schema.aliases.c.merged, uuids))
        return found.union(*(owners(db, each, one_of(db, each.c.uuid, uuids)) for each in OWNED if "uuid" in each.c))

    def _read_sites(self, sites: Collection[str]) -> None:
        db, table, versions = self.db, schema.sites.c, schema.versions.c
        self._read_versions(versions.uuid.in_(select(versions.uuid).where(one_of(db, versions.site, sites))))
        if codes := db.scalars(select(table.code).where(one_of(db, table.uuid, sites))).all():
            for each in OWNED:
                self._read_rows(each, under(each, one_of(db, table.code, codes)))

    def _read_versions(self, where: ColumnElement[bool]) -> None:
        for row in self.db.execute(select(schema.versions).where(where).order_by(schema.versions.c.id)).mappings():
            if self.undone.isdisjoint(row["rests_on"]):
                self.versions[row["uuid"]] = row

    def _read_rows(self, table: Table, where: ColumnElement[bool]) -> None:
        db = self.db
        if table is schema.sign_offs:  # elsewhere, one of a deleted survey would pass for one of its successor
            where &= select(schema.surveys.c.id).where(schema.signs(table)).exists()
        query = select(*schema.stated(table)).where(where).order_by(table.c.id)
        rows = [dict(row) for row in db.execute(query).mappings()]
        if table is schema.sites:
            _date_conditions(db, rows)
        elif table is schema.repairs and rows:
            _order_repairs(db, rows)
        for name, parent in links(table).items():
            if absent := {row[name] for row in rows} - self._uuids[parent].keys() - {None}:
                for code, uuid in db.execute(
                    select(*parent.c["code", "uuid"]).where(one_of(db, parent.c.code, absent))
                ):
                    self._uuids[parent][code], self.codes[uuid] = uuid, code
        for row in rows:
            values = as_values(table, row)
            values |= {name: self._uuids[parent][row[name]] for name, parent in links(table).items() if name in values}
            # A table with no UUIDs has one row for a building.
            uuid = row["uuid"] if "uuid" in table.c else f"{values['building']}/{table.name}"
            self.rows[uuid], self.records[uuid] = row, placed(Record(str(table.name), uuid, values), self.records)

    @staticmethod
    def _versioned(found: Record | None, last: Any) -> Record:
        """A row, or the absence of one, with the version that it has or now gets."""
        record = found or Record(
            last["table_name"], last["uuid"], None, last["site"], last["region"], twin=last["twin"]
        )
        if last:
            record = replace(
                record, head=last["head"], lineage=frozenset(last["lineage"]), amendments=last["amendments"]
            )
        return record if last and last["digest"] == record.digest else record.edited(record.values)


def placed(record: Record, others: dict[str, Record]) -> Record:
    """With the `site` and `region` that follow from its values."""
    if record.values is None:
        return record
    if (table := TABLES[record.table]) is schema.sites or table in SHARED:
        return replace(record, site=record.uuid if table is schema.sites else None, region=record.get("region"))
    building = others.get(record.get("building"))
    return replace(record, site=record.get("site") or (building.site if building else None))


def _date_conditions(db: Connection, sites: list[dict[str, Any]]) -> None:
    """A bad condition with no day is of the day it was recorded. Elsewhere, that would be the day it was received.

    One that is not bad, or is milder than an inspection before it, stays undated: with a day it would replace that.
    """
    undated = {row["code"]: row for row in sites if row["condition"] and not row["condition_on"]}
    undated = {code: row for code, row in undated.items() if Seen(Condition(row["condition"])).risk is not Risk.UNKNOWN}
    if not undated:
        return
    noted, visits, ranks = conditions_noted(db, undated, None), schema.inspections.c, list(Condition)
    query = select(*visits["site", "date", "condition"]).where(one_of(db, visits.site, undated))
    outweighed = {
        site
        for site, date, found in db.execute(query.where(visits.condition.is_not(None)))
        if date <= noted[site].day and ranks.index(found) > ranks.index(undated[site]["condition"])
    }
    for code in noted.keys() - outweighed:
        undated[code]["condition_on"] = noted[code].day


def _order_repairs(db: Connection, repairs: list[dict[str, Any]]) -> None:
    """Mark those that came after all that was surveyed on their day. Here the change sets tell, but they stay here."""
    table, days = schema.surveys.c, defaultdict(list)
    theirs = one_of(db, table.building, {row["building"] for row in repairs})
    for survey in db.execute(select(*table["building", "date", "created_in", "added"]).where(theirs)):
        days[survey.building, survey.date].append(survey)
    for row in repairs:
        day, recorded_in = days[row["building"], row["date"]], row["created_in"]
        follows = row["after_survey"] or any(each.created_in < recorded_in for each in day)
        is_followed = any(each.added and each.created_in >= recorded_in + bool(row["after_survey"]) for each in day)
        row["after_survey"] = True if follows and not is_followed else None
