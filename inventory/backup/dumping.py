"""Writes a backup."""

from __future__ import annotations

import datetime as dt
import hashlib
from collections.abc import Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
from sqlalchemy import Connection, Table, case, select, type_coerce

from inventory.backup.archive import MANIFEST, Archive, Entry, Manifest, entry_for, open_archive
from inventory.files.whole_file import replacing
from inventory.model import contents, schema
from inventory.model.open_and_upgrade import latest_version
from inventory.store import Store
from inventory.store.upkeep import last_id

_ROWS_AT_ONCE = {"contents": 1, "results": 200, "surveys": 200, "regions": 200}


def back_up(store: Store, path: Path) -> Manifest:
    """Write the catalogue as it stands at one moment, and read the file back. Nobody has to stop working."""
    with replacing(path) as draft, store.read() as db:
        manifest = dump(db, draft)
        with open_archive(draft, Archive) as archive:
            archive.verify()
    return manifest


def dump(db: Connection, path: Path) -> Manifest:
    manifest = Manifest(latest_version(), dt.datetime.now(dt.UTC).replace(microsecond=0), [])
    # It holds the accounts' password hashes.
    path.touch(0o600)
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as file:
        for table in schema.metadata.sorted_tables:
            entry, digest = entry_for(table), hashlib.sha256()
            with file.open(entry.member, "w", force_zip64=True) as member:
                for lines in _lines(db, entry):
                    member.write(lines)
                    digest.update(lines)
                    entry.rows += lines.count(b"\n")
            entry.sha256, entry.last_id = digest.hexdigest(), last_id(db, table)
            manifest.tables.append(entry)
        file.writestr(MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))
    return manifest


def _lines(db: Connection, entry: Entry) -> Iterator[bytes]:
    table: Table = entry.table()
    columns = dict(table.c.items())
    if "lon" in columns:
        # A point follows from its position. Only one that is borrowed, as a building's from its site, is written.
        columns["geom"] = type_coerce(case((table.c.lon.is_(None), table.c.geom)), table.c.geom.type)  # type: ignore[assignment]
    query = select(*columns.values()).order_by(table.c.id)
    if table.name == schema.secrets.name:
        query = query.where(table.c.name != contents.FOLDER)
    encoder = msgspec.json.Encoder(enc_hook=lambda shape: shape.wkb)
    for rows in db.execute(query, execution_options={"yield_per": _ROWS_AT_ONCE.get(entry.name, 5000)}).partitions():
        if table.name == schema.contents.name:
            yield encoder.encode_lines((id, digest, data or contents.content(db, digest)) for id, digest, data in rows)
        else:
            yield encoder.encode_lines(map(tuple, rows))
