"""Finds what a catalogue holds of a parcel's records, and leaves out those that it may not or cannot take."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from msgspec.structs import replace
from sqlalchemy import Connection, select

from grading.text import Text
from inventory.change_set.tracked_writes import links_to
from inventory.exchange.holdings import Holdings, owners, placed
from inventory.exchange.records import OWNED, SHARED, TABLES, Record, files_of, links, unique_key
from inventory.model import schema
from inventory.model.regions import gazetteer, holds
from inventory.store import one_of

_OUTSIDE = Text(
    "Left out, as they lie outside your region: {n:,} records.", "有 {n} 条记录不在您的辖区之内，未予接收。"
)
_INCOMPLETE = Text(
    "Left out, as a photo or a record that they need is not in this file: {n:,} records. Ask for a whole file.",
    "有 {n} 条记录所需的照片或所属记录不在本文件中，未予接收。请对方发送全部数据。",
)


class Admitted:
    """`held` is all here that the parcel can touch, and `records` are those of its own that go further."""

    def __init__(self, db: Connection, sent: dict[str, Record], files: Collection[str], within: str | None) -> None:
        order = list(TABLES)
        for each in sorted(sent.values(), key=lambda each: order.index(each.table)):
            sent[each.uuid] = placed(each, sent)
        self._sent, self._within = sent, within
        named = {uuid for each in sent.values() for uuid in (each.uuid, each.twin, *dict(each.parents()).values())}
        self.held = Holdings(db, _in_the_way(db, sent.values()), {uuid for uuid in named if uuid})
        here = self.held.records
        self.beyond = {uuid for uuid, each in here.items() if not _is_within(each, here, within)}
        """What is here, and out of the account's reach."""
        self.skipped: Counter[str] = Counter()
        self._reasons: Counter[Text] = Counter()
        self._astray = _astray(db, sent.values(), within)
        self._needed = {uuid for each in sent.values() if each.site and self._may(each) for _, uuid in each.parents()}
        digests = schema.contents.c.sha256
        wanted = {digest for each in sent.values() for digest in files_of(each)}
        self._files = {*files, *db.scalars(select(digests).where(one_of(db, digests, wanted)))}
        self._taken: dict[str, Record] = {}
        for each in sorted(sent.values(), key=lambda each: order.index(each.table)):
            self._admit(each)
        self.records = list(self._taken.values())

    def warnings(self) -> Iterator[Text]:
        return (reason.format(n=count) for reason, count in self._reasons.items())

    def _admit(self, record: Record) -> None:
        table, here = TABLES[record.table], self.held.records.get(record.uuid)
        if here and here.table != record.table:
            return self._skip(record, _INCOMPLETE)
        if table in SHARED and not self._may(record):
            if record.uuid in self.beyond or record.uuid not in self._needed or not record.values:
                return None
            # An office with a catalogue of its own gives its events no region. Here they are its account's.
            record = replace(record.amended(region=self._within), region=self._within)
        elif not self._may(record):
            return self._skip(record, _OUTSIDE)
        for name, uuid in record.parents():
            parent = self._taken.get(uuid) or self.held.records.get(uuid)
            if parent is None or parent.table != links(table)[name].name:
                # Of a pair, the other site may well be another county's.
                return None if table is schema.pairs else self._skip(record, _INCOMPLETE)
        if not self._files.issuperset(files_of(record)):
            return self._skip(record, _INCOMPLETE)
        self._taken[record.uuid] = record
        return None

    def _may(self, record: Record) -> bool:
        if self._within is None:
            return True
        named = (record.uuid, record.twin, record.site, record.get("building"))
        return (
            self.beyond.isdisjoint(named)
            and record.site not in self._astray
            and _is_within(record, self._sent, self._within)
        )

    def _skip(self, record: Record, reason: Text) -> None:
        here = self.held.records.get(record.uuid)
        if record.values and not (here and record.head in here.lineage):
            self.skipped[record.table] += 1
            self._reasons[reason] += 1


def _is_within(record: Record, others: dict[str, Record], within: str | None) -> bool:
    owner = others.get(record.site) if record.site else record
    return holds(within, owner.region if owner else None)


def _astray(db: Connection, records: Collection[Record], within: str | None) -> set[str]:
    """The sites whose position is in a county outside the region, whatever region they state."""
    if within is None:
        return set()
    sites = [each for each in records if each.table == schema.sites.name and each.get("lon") is not None]
    counties = gazetteer(db).locate(db, *([each.get(axis) for each in sites] for axis in ("lon", "lat")))
    return {each.uuid for each, county in zip(sites, counties, strict=True) if county and not holds(within, county)}


def _in_the_way(db: Connection, records: Collection[Record]) -> set[str]:
    """The records' sites, those here that have any of their codes, and those that refer to a shared row which goes."""
    found = {each.site for each in records if each.site}
    codes: defaultdict[str, dict[str, str | None]] = defaultdict(dict)
    for each in records:
        codes[each.table][each.uuid] = each.get("code")
    for table in (each for each in OWNED if unique_key(each) == ("code",)):
        found |= owners(db, table, one_of(db, table.c.code, {code for code in codes[table.name].values() if code}))
    for table in SHARED:
        sent, rows = codes[table.name], db.execute(select(*table.c["uuid", "code"])).all()
        upset = [code for uuid, code in rows if (sent[uuid] != code if uuid in sent else code in sent.values())]
        for link in links_to(table) if upset else ():
            found |= owners(db, link.table, one_of(db, link, upset))
    return found
