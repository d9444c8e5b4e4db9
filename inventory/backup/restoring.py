"""Loads a backup, whole or not at all."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import shapely
from sqlalchemy import Connection, Table, inspect

from grading.errors import GujiError
from grading.text import Text
from inventory.backup.archive import MANIFEST, Archive, Manifest, entry_for, open_archive
from inventory.backup.dumping import dump
from inventory.derived.checks import missing
from inventory.files.whole_file import scratch_in
from inventory.imports.destination import publish
from inventory.model import contents, schema
from inventory.model.open_and_upgrade import connect, latest_version, migrate, version_of
from inventory.store import Store, StoreError, store_of, upkeep
from inventory.store.columns import Shape
from inventory.store.geopackage import GeoPackage

_IN_THE_WAY = Text(
    "There is already a catalogue at {name}. Name another with --db, or add --replace to discard all that it holds.",
    "{name} 处已有名录。请用 --db 另行指定；或加上 --replace，以备份取代其全部内容。",
)


def restore(
    path: Path, location: str, *, replace: bool = False, files: Path | None = None
) -> tuple[Manifest, Path | None]:
    """Load a backup into either store. The result is its manifest, and where a damaged catalogue file was put.

    Photos go into the folder `files`, or that of the catalogue that is replaced, or else into the catalogue.
    """
    with open_archive(path, Archive) as archive:
        archive.verify()
        with _up_to_date(archive) as current, closing(connect(location, create=True)) as store:
            if not isinstance(store, GeoPackage) or (store.path.exists() and not (replace and _is_damaged(store))):
                _load(store, current, replace, files)
                return archive.manifest, None
            # A file is made aside, so that a failure leaves neither half a catalogue nor the old one gone.
            store.close()
            with scratch_in(store.path.parent.resolve(strict=True)) as folder:
                with closing(GeoPackage(Path(folder, "new.gpkg"))) as draft:
                    _load(draft, current, replace, files)
                aside = _set_aside(store.path) if replace and store.path.exists() else None
                publish(draft.path, store.path)
            return archive.manifest, aside


def _load(store: Store, archive: Archive, replace: bool, files: Path | None) -> None:
    tables = schema.metadata.sorted_tables
    if {each.name: each.columns for each in archive.manifest.tables} != {t.name: entry_for(t).columns for t in tables}:
        raise archive.damaged(MANIFEST)
    with store.write() as db:
        if (found := version_of(db, store)) and not replace:
            raise GujiError(_IN_THE_WAY.format(name=store.name))
        if found != latest_version():
            migrate(db, store)
        # Emptied, not dropped: a running server reads on, and a database keeps its grants and views.
        files = files or contents.folder_of(db)
        _fill(db, archive, files, is_new=found is None)
        contents.name_folder(db, files)
        store.analyse(db)


def _fill(db: Connection, archive: Archive, files: Path | None = None, *, is_new: bool) -> None:
    """Put the backup's rows in place of those that its tables have."""
    entries = archive.manifest.tables
    for entry in reversed(entries):
        db.execute(entry.table().delete())
    try:
        for entry in entries:
            table = entry.table()
            with store_of(db).filling(db, table) if is_new and entry.name == "sites" and entry.rows else nullcontext():
                for rows in archive.batches(entry):
                    frame = pd.DataFrame(rows, columns=list(entry.columns), dtype=object)
                    if files and entry.name == schema.contents.name:
                        frame["data"] = [contents.placed(files, data) for data in frame["data"]]
                    _insert(db, table, frame)
            if entry.last_id:
                upkeep.set_last_id(db, table, entry.last_id)
    except (db.dialect.loaded_dbapi.IntegrityError, shapely.errors.ShapelyError, OverflowError) as error:
        raise archive.damaged(entry.member) from error


def _insert(db: Connection, table: Table, rows: pd.DataFrame) -> None:
    for name in (column.name for column in table.c if isinstance(column.type, Shape)):
        rows[name] = shapely.from_wkb(rows[name].to_numpy())
    parts = [rows]
    if "lon" in rows:
        borrowed = rows["geom"].notna()
        parts = [rows[~borrowed].drop(columns="geom"), rows[borrowed].drop(columns=["lon", "lat"])]
    for part in filter(len, parts):
        store_of(db).insert(db, table, part)


@contextmanager
def _up_to_date(archive: Archive) -> Iterator[Archive]:
    """An older backup is loaded into a scratch catalogue of its own format, which is migrated and dumped."""
    from alembic.util import CommandError

    if archive.manifest.format == latest_version():
        yield archive
        return
    with TemporaryDirectory(prefix="guji-") as folder, closing(GeoPackage(Path(folder, "old.gpkg"))) as store:
        with store.write() as db:
            try:
                migrate(db, store, archive.manifest.format)
            except CommandError:
                raise archive.damaged(MANIFEST) from None
            found = inspect(db)
            for entry in archive.manifest.tables:
                columns = found.get_columns(entry.name) if found.has_table(entry.name) else []
                if {column["name"] for column in columns} != set(entry.columns):
                    raise archive.damaged(MANIFEST)
            _fill(db, archive, is_new=True)
        with store.write() as db:
            migrate(db, store)
            dump(db, path := Path(folder, "new.zip"))
        with open_archive(path, Archive) as current:
            yield current


def _is_damaged(store: GeoPackage) -> bool:
    try:
        with store.read() as db:
            return bool(upkeep.damage(db)) or bool(version_of(db, store) == latest_version() and missing(db))
    except StoreError as error:
        cause = getattr(error.__cause__, "orig", error.__cause__)
        if getattr(cause, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return True
        raise


def _set_aside(path: Path) -> Path:
    """With its log, which SQLite would otherwise replay into the new file."""
    aside = next(each for n in count(1) if not (each := path.with_stem(f"{path.stem}.damaged-{n}")).exists())
    for ending in ("", "-wal", "-shm"):
        if (part := path.with_name(path.name + ending)).exists():
            part.rename(aside.with_name(aside.name + ending))
    return aside
