"""Reads and writes the file that travels. It has a backup's form, with two tables: records, and files' bytes."""

from __future__ import annotations

import datetime as dt
import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec

from grading.text import Text
from inventory.backup.archive import Archive, Entry, Kind, Manifest
from inventory.exchange.records import PRIVATE, SHARED, TABLES, Record, as_row
from inventory.model.open_and_upgrade import latest_version

_Token = Annotated[str, msgspec.Meta(pattern=r"^[0-9a-f]{32}\Z")]
_COLUMNS: dict[str, dict[str, Kind]] = {"records": {"record": "text"}, "contents": {"data": "bytes"}}
_LONGEST_NAME = 100


class Label(Manifest):
    """What a parcel says of itself. `made_at` is only shown."""

    token: _Token
    region: Annotated[str, msgspec.Meta(pattern=r"^\d{6}\Z")] | None
    follows: list[_Token]
    """The parcels since the last whole one, and that one. A whole one follows none."""


class Parcel(Archive):
    """A file of `guji send`, open for reading."""

    manifest: Label
    manifest_name, manifest_type = "guji-exchange.json", Label
    damage = Text(
        "{path} is damaged, cut short, or not a file that `guji send` made ({detail}). Nothing was changed.",
        "{path} 已损坏、不完整，或不是古迹生成的交换文件（{detail}）。未作任何更改。",
    )

    def records(self) -> dict[str, Record]:
        """By UUID, once the whole file is verified and each value has its column's type."""
        if [(each.name, each.columns) for each in self.manifest.tables] != list(_COLUMNS.items()):
            raise self.damaged(self.manifest_name)
        self.verify()
        found: dict[str, Record] = {}
        decoder = msgspec.json.Decoder(Record)
        for line, text in enumerate(self._column(0), 1):
            try:
                record = _sound(decoder.decode(text or ""))
            except (ValueError, RecursionError, msgspec.MsgspecError) as error:
                raise self.damaged(f"records.jsonl:{line}: {str(error)[:80]}") from None
            if found.setdefault(record.uuid, record) is not record:
                raise self.damaged(f"records.jsonl:{line}: uuid")
        return found

    def files(self) -> Iterator[tuple[str, bytes]]:
        """The bytes of each, after their digest."""
        return ((hashlib.sha256(data).hexdigest(), data) for data in self._column(1) if data)

    def _column(self, table: int) -> Iterator[Any]:
        return (row[0] for rows in self.batches(self.manifest.tables[table]) for row in rows)


def pack(
    path: Path, token: str, region: str | None, follows: list[str], records: Iterable[Record], files: Iterable[bytes]
) -> Label:
    label = Label(latest_version(), dt.datetime.now(dt.UTC).replace(microsecond=0), [], token, region, follows)
    cells: dict[str, Iterable[str | bytes]] = {
        "records": (msgspec.json.encode(each).decode() for each in records),
        "contents": files,
    }
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as file:
        for name, columns in _COLUMNS.items():
            entry, digest = Entry(name, columns), hashlib.sha256()
            with file.open(entry.member, "w", force_zip64=True) as member:
                for cell in cells[name]:
                    member.write(line := msgspec.json.encode([cell]) + b"\n")
                    digest.update(line)
                    entry.rows += 1
            entry.sha256 = digest.hexdigest()
            label.tables.append(entry)
        file.writestr(Parcel.manifest_name, msgspec.json.format(msgspec.json.encode(label)))
    return label


def _sound(record: Record) -> Record:
    if (table := TABLES.get(record.table)) is None or record.table in PRIVATE:
        raise ValueError(record.table)
    names = (record.uuid, record.head, record.site or "-", record.region or "-", record.twin or "-", *record.lineage)
    if not all(0 < len(name) <= _LONGEST_NAME and name.isprintable() for name in names):
        raise ValueError("uuid")
    if record.head not in record.lineage or not 0 <= record.amendments < 10**6 or (record.twin and record.values):
        raise ValueError("version")
    if (record.site is None) != (table in SHARED):
        raise ValueError("site")
    if record.values is not None:
        as_row(table, record.values)
        if "uuid" not in table.c and record.uuid != f"{record.get('building')}/{table.name}":
            raise ValueError("uuid")
    return record
