"""Writes a region's records to a file, whole or since the last time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

from sqlalchemy import Connection, select, true

from grading.text import Text, joined
from inventory.access.region_limit import ReachError
from inventory.backup.archive import open_archive
from inventory.change_set.history import TABLE_LABELS
from inventory.exchange.holdings import Holdings, owners
from inventory.exchange.parcel import Parcel, pack
from inventory.exchange.records import PRIVATE, Record, files_of
from inventory.files.whole_file import replacing
from inventory.model import contents, schema
from inventory.model.regions import holds, in_region
from inventory.store import Store


@dataclass
class Sent:
    is_whole: bool
    counts: Counter[str]
    """The living records, by table."""
    deleted: int
    files: int

    @property
    def summary(self) -> Text:
        counts = (
            Text("{what}: {n:,}", "{what} {n}").format(what=what, n=self.counts[table])
            for table, what in TABLE_LABELS.items()
            if self.counts[table]
        )
        words = Text("{which}: {counts}. Deleted records: {n:,}.", "{which}：{counts}。已删除的记录 {n} 条。")
        which = Text("All records", "全部数据") if self.is_whole else Text("Changes only", "上次发送以来的变更")
        return words.format(which=which, counts=joined(counts) if self.counts else Text("none", "无"), n=self.deleted)


def send(
    store: Store,
    path: Path,
    region: str | None = None,
    *,
    changes: bool = False,
    to: str = "",
    within: str | None = None,
    patience_s: float = 300,
) -> Sent:
    """Write the sites of a region with all that they have, and those that have left it or been deleted.

    With `changes`, write only the sites in which anything changed since the last file of that region `to` that office.
    """
    region = region or within
    if not holds(within, region):
        raise ReachError
    with replacing(path) as draft, store.write(patience_s) as db:
        table = schema.sendings
        earlier = select(table).filter_by(region=region, recipient=to).order_by(table.c.id.desc())
        last = db.execute(earlier).first() if changes else None
        held = Holdings(db, _ever_in(db, region) | owners(db, schema.sites, _in(schema.sites.c.region, region)))
        held.keep(held.records.values())
        records = fresh = _of_region(held.records, region, within)
        if last:
            fresh = _since(held, records, last)
            sites = {each.site for each in fresh}
            records = [each for each in records if each.site in sites or not each.site]
        files = sorted({digest for each in fresh for digest in files_of(each)})
        token, follows = uuid4().hex, last.chain if last else []
        pack(draft, token, region, follows, records, (contents.content(db, digest) for digest in files))
        with open_archive(draft, Parcel) as parcel:
            parcel.verify()
        newest = db.scalar(select(schema.versions.c.id).order_by(schema.versions.c.id.desc()).limit(1)) or 0
        done = {"chain": [*follows, token], "last_version": newest, "undone": sorted(held.undone)}
        db.execute(table.insert().values(region=region, recipient=to, **done))
    deleted = sum(each.values is None and not each.twin for each in fresh)
    return Sent(last is None, Counter(each.table for each in records if each.values), deleted, len(files))


def _in(column: Any, region: str | None) -> Any:
    return in_region(column, region) if region else true()


def _ever_in(db: Connection, region: str | None, up_to: int | None = None) -> set[str]:
    """The sites that were in the region when they were sent or received."""
    table = schema.versions.c
    query = select(table.site).where(table.table_name == schema.sites.name, _in(table.region, region))
    return set(db.scalars(query if up_to is None else query.where(table.id <= up_to)))


def _of_region(records: dict[str, Record], region: str | None, within: str | None) -> list[Record]:
    """A plan goes only with all of its region, as what it funds follows from all of its rows."""
    sites = {uuid for uuid, each in records.items() if each.table == schema.sites.name and holds(within, each.region)}
    own = {uuid for uuid, each in records.items() if not each.site and holds(region, each.region)}
    chosen = [
        each
        for each in records.values()
        if each.site in sites
        and each.table not in PRIVATE
        and (each.table != schema.pairs.name or not each.values or each.get("other") in sites)
        and (not each.get("plan") or each.get("plan") in own)
    ]
    own |= {uuid for each in chosen for _, uuid in each.parents()}
    return [*(each for each in records.values() if not each.site and (each.twin or each.uuid) in own), *chosen]


def _since(held: Holdings, records: Iterable[Record], last: Any) -> list[Record]:
    """Those that are new to the region, or have a version that was made or has come back into force since."""
    known, redone = _ever_in(held.db, last.region, last.last_version) | {None}, set(last.undone) - held.undone
    return [
        each
        for each in records
        if (version := held.versions[each.uuid])["id"] is None
        or version["id"] > last.last_version
        or not redone.isdisjoint(version["rests_on"])
        or each.site not in known
    ]
