"""Works out the writes that make a catalogue's rows those of some records, and does them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Table, select

from inventory.change_set import ChangeSet, Values, as_frame, batches
from inventory.change_set.tracked_writes import links_to
from inventory.edits.site_batches import add_sites
from inventory.exchange.holdings import Holdings
from inventory.exchange.joining import members_read
from inventory.exchange.reconciling import Reconciled
from inventory.exchange.records import TABLES, Record, as_row, unique_key
from inventory.model import schema
from inventory.store import one_of


@dataclass
class Write:
    """A record as it is here, and as it will be."""

    record: Record
    before: Values | None
    after: dict[str, Any] | None

    @property
    def verb(self) -> str:
        return "added" if self.before is None else "deleted" if self.after is None else "changed"


def writes_of(held: Holdings, result: Reconciled) -> list[Write]:
    """Also for each record whose parent gets another code, as rows refer to each other by code."""
    records = result.records
    codes = held.codes | {uuid: each.get("code") for uuid, each in records.items() if each.get("code")}
    found = []
    for uuid, record in records.items():
        table, after = TABLES[record.table], None
        former = uuid if uuid in held.rows else result.formerly.get(uuid, uuid)
        if record.twin and result.formerly.get(record.twin) == uuid and record.twin not in held.rows:
            continue
        if record.values:
            after = as_row(table, record.values | {name: codes[parent] for name, parent in record.parents()})
            after |= {"uuid": uuid} if "uuid" in table.c else {}
        before = held.rows.get(former)
        if (before is None) != (after is None) or (before and after and any(before[n] != after[n] for n in after)):
            found.append(Write(record, before, after))
    return found


def apply(change: ChangeSet, writes: list[Write], records: dict[str, Record]) -> None:
    by_table = defaultdict(list)
    for each in writes:
        by_table[each.record.table].append(each)
    spare = {table: _write(change, table, by_table[name]) for name, table in TABLES.items() if name in by_table}
    for table, ids in reversed(spare.items()):
        change.delete(table, one_of(change.db, table.c.id, ids))
    touched = {each.record.get("building") for name in ("members", "surveys") for each in by_table[name]} - {None}
    theirs = [each for each in records.values() if each.get("building") in touched]
    codes = [records[uuid].get("code") for uuid in touched]
    _keep_readings(change, [each for each in theirs if each.table == "surveys"], codes)
    _keep_sign_offs(change, [each.uuid for each in theirs if each.table == "sign_offs"])


def _write(change: ChangeSet, table: Table, writes: list[Write]) -> list[int]:
    """Add and change rows, and return the ids of those to delete.

    A row that has the wanted key is written over, whichever record it held. So no two rows ever have one key, neither
    now nor in an undo, and no code changes under the rows that refer to it.
    """
    names = unique_key(table)
    spare = {each.before["id"]: each.before for each in writes if each.before}
    by_key = {tuple(row[name] for name in names): id for id, row in spare.items()} if names else {}
    changed, homeless, new = {}, [], []
    for each in writes:
        if each.after and (id := by_key.get(tuple(each.after[name] for name in names))):
            changed[id] = each.after
        elif each.after:
            homeless.append((each.before and each.before["id"], each.after))
    for id, row in homeless:
        if id and id not in changed and not links_to(table):
            changed[id] = row
        else:
            new.append(row)
    for ids in batches(list(changed)):
        change.update(table, {id: changed[id] for id in ids})
    for rows in batches(new):
        add_sites(change, as_frame(rows)) if table is schema.sites else change.insert(table, rows)
    return [id for id in spare if id not in changed]


def _keep_readings(change: ChangeSet, surveys: list[Record], buildings: Collection[str]) -> None:
    """A timeline ignores a survey's readings of a member whose row is younger. Such a survey counts as recorded now."""
    by_number = sorted(surveys, key=lambda each: each.get("revision"))
    last = {(each.get("building"), each.get("date")): each for each in by_number}
    read = {each.uuid: members_read(each) for each in last.values()}
    db, members, table = change.db, schema.members.c, schema.surveys.c
    query = select(*members["building", "code", "created_in"]).where(one_of(db, members.building, buildings))
    born = {(building, code): created_in for building, code, created_in in db.execute(query)}
    query = select(*table["id", "uuid", "building", "created_in"]).where(one_of(db, table.building, buildings))
    late = [
        row.id
        for row in db.execute(query)
        if any(born.get((row.building, code), 0) > row.created_in for code in read.get(row.uuid, ()))
    ]
    change.update(schema.surveys, {id: {"created_in": change.id} for id in late})


def _keep_sign_offs(change: ChangeSet, uuids: list[str]) -> None:
    """Nor does a sign-off count that is older than its survey's row."""
    table = schema.sign_offs
    counts = select(schema.surveys.c.id).where(schema.signs(table)).exists()
    late = change.db.scalars(select(table.c.id).where(one_of(change.db, table.c.uuid, uuids), ~counts)).all()
    change.update(table, {id: {"created_in": change.id} for id in late})
