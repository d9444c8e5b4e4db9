"""Reads the backup's format: a zip of a manifest and, for each table, a file of JSON lines.

A line is one row, as an array in the order of the manifest's columns. Bytes are base64, and so is a shape's WKB.
"""

from __future__ import annotations

import datetime as dt
import hashlib
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar
from zipfile import BadZipFile, ZipFile

import msgspec
from sqlalchemy import Boolean, Column, Date, Double, Integer, LargeBinary, MetaData, Table, Text

from grading import text
from grading.errors import GujiError
from inventory.model.open_and_upgrade import latest_version
from inventory.store.columns import Shape, shape

MANIFEST = "guji-backup.json"
BATCH_BYTES = 4 * 1024**2

Kind = Literal["text", "integer", "real", "boolean", "date", "bytes", "shape"]
_Name = Annotated[str, msgspec.Meta(pattern=r"^[a-z][a-z0-9_]*\Z")]
_KINDS: dict[Kind, tuple[Any, type]] = {
    "text": (Text, str),
    "integer": (Integer, int),
    "real": (Double, float),
    "boolean": (Boolean, bool),
    "date": (Date, dt.date),
    "bytes": (LargeBinary, bytes),
    "shape": (Shape, bytes),
}

DAMAGED = text.Text(
    "{path} is damaged, cut short, or not a backup that `guji backup` made ({detail}). Nothing was changed.",
    "{path} 已损坏、不完整，或不是 `guji backup` 生成的备份（{detail}）。未作任何更改。",
)
_NEWER = text.Text(
    "{path} was made by a newer release of Guji (format {found}; this one reads up to {latest}). Upgrade Guji.",
    "{path} 由更新版本的古迹生成（格式 {found}，本版本最高支持 {latest}）。请升级古迹。",
)


class Entry(msgspec.Struct):
    """What the manifest says of one table."""

    name: _Name
    columns: dict[_Name, Kind]
    rows: int = 0
    last_id: int | None = None
    sha256: str = ""

    @property
    def member(self) -> str:
        return f"{self.name}.jsonl"

    def table(self) -> Table:
        """The table as the backup's format had it, with its JSON as plain text."""
        types = {name: shape("BLOB") if kind == "shape" else _KINDS[kind][0] for name, kind in self.columns.items()}
        return Table(self.name, MetaData(), *(Column(name, kind) for name, kind in types.items()))


class _Versioned(msgspec.Struct):
    format: Annotated[str, msgspec.Meta(pattern=r"^\d{4}\Z")]
    """The catalogue's format: the last migration that it had."""


class Manifest(_Versioned):
    made_at: dt.datetime
    tables: list[Entry]
    """Parents before their children."""

    def rows(self, table: str) -> int:
        return sum(entry.rows for entry in self.tables if entry.name == table)


def entry_for(table: Table) -> Entry:
    kinds: dict[type, Kind] = {column_type: kind for kind, (column_type, _) in _KINDS.items()}
    return Entry(str(table.name), {str(column.name): kinds.get(type(column.type), "text") for column in table.c})


class Archive:
    """A backup, open for reading."""

    manifest_name, damage = MANIFEST, DAMAGED
    manifest_type: type[Manifest] = Manifest

    def __init__(self, path: Path, file: ZipFile) -> None:
        self.path, self._file = path, file
        with self._explained(self.manifest_name), file.open(self.manifest_name) as member:
            manifest = member.read(BATCH_BYTES)
            if (found := msgspec.json.decode(manifest, type=_Versioned).format) > latest_version():
                raise GujiError(_NEWER.format(path=path, found=found, latest=latest_version()))
            self.manifest = msgspec.json.decode(manifest, type=self.manifest_type)

    def verify(self) -> None:
        for entry in self.manifest.tables:
            digest, rows = hashlib.sha256(), 0
            with self._explained(entry.member), self._file.open(entry.member) as member:
                while block := member.read(BATCH_BYTES):
                    digest.update(block)
                    rows += block.count(b"\n")
            if (digest.hexdigest(), rows) != (entry.sha256, entry.rows):
                raise self.damaged(entry.member)

    def batches(self, entry: Entry) -> Iterator[list[tuple[Any, ...]]]:
        row: Any = tuple[*(_KINDS[kind][1] | None for kind in entry.columns.values())]  # type: ignore[misc]
        decoder = msgspec.json.Decoder(row)
        with self._explained(entry.member), self._file.open(entry.member) as member:
            while block := member.read(BATCH_BYTES):
                yield decoder.decode_lines(block + member.readline())

    def damaged(self, detail: object) -> GujiError:
        return GujiError(self.damage.format(path=self.path, detail=detail))

    @contextmanager
    def _explained(self, part: str) -> Iterator[None]:
        try:
            yield
        except (BadZipFile, KeyError, EOFError, RuntimeError, OSError, ValueError, zlib.error, msgspec.MsgspecError):
            raise self.damaged(part) from None


_Opened = TypeVar("_Opened", bound=Archive)


@contextmanager
def open_archive(path: Path, kind: type[_Opened]) -> Iterator[_Opened]:
    with path.open("rb") as raw:
        try:
            file = ZipFile(raw)
        except (BadZipFile, NotImplementedError, OSError, ValueError):
            raise GujiError(kind.damage.format(path=path, detail="zip")) from None
        yield kind(path, file)
