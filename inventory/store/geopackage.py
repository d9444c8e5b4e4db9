"""Keeps a catalogue in one GeoPackage 1.3 file, through plain `sqlite3`. It is the default store."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import shapely
from sqlalchemy import URL, ColumnElement, Connection, Table, column, create_engine, event, func, select, table
from sqlalchemy.exc import OperationalError
from sqlalchemy.pool import NullPool

from grading.text import Text
from inventory.store.base import (
    BUSY,
    DISK_FULL,
    VERSION_TABLE,
    Bounds,
    Store,
    StoreError,
    as_arrow,
    fixed_width,
    packed_points,
)
from inventory.store.columns import GPKG_HEADER, SRID, from_gpkg, to_gpkg, to_json
from inventory.store.rtree import pack

if TYPE_CHECKING:
    import pandas as pd

_POINT = GPKG_HEADER + struct.pack("<BI", 1, 1)
_ROWS_AT_ONCE = 500
_FOR_THE_SHELF = "PRAGMA auto_vacuum = FULL"
"""Or the file would stay as large as the largest upload."""
_OLDEST_SQLITE = (3, 33)
_TOO_OLD = Text(
    "Guji needs SQLite 3.33 or later, and this Python has {found}. Use a newer Python, or PostGIS.",
    "古迹需要 SQLite 3.33 或更新的版本，而当前 Python 所带的是 {found}。请改用较新的 Python，或使用 PostGIS。",
)
_CORE = (
    "PRAGMA application_id = 1196444487",  # "GPKG"
    "PRAGMA user_version = 10300",  # GDAL 3.6, which many offices have, warns on 1.4
    """CREATE TABLE gpkg_spatial_ref_sys (
        srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
        organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT)""",
    """CREATE TABLE gpkg_contents (
        table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
        description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
        srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id))""",
    """CREATE TABLE gpkg_geometry_columns (
        table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name), column_name TEXT NOT NULL,
        geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
        z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name))""",
    """CREATE TABLE gpkg_extensions (
        table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL,
        scope TEXT NOT NULL, UNIQUE (table_name, column_name, extension_name))""",
    # With one attribute table declared, GDAL stops offering all the undeclared ones, such as the accounts.
    "INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES ('members', 'attributes', 'members')",
)
_PRESENT = "NEW.geom NOT NULL AND NOT ST_IsEmpty(NEW.geom)"
_ENTER = (
    "INSERT OR REPLACE INTO {rtree} VALUES "
    "(NEW.id, ST_MinX(NEW.geom), ST_MaxX(NEW.geom), ST_MinY(NEW.geom), ST_MaxY(NEW.geom))"
)
_LEAVE = "DELETE FROM {rtree} WHERE id = OLD.id"
_TRIGGERS = {
    "insert": ("INSERT", _PRESENT, _ENTER),
    "update1": ("UPDATE OF geom", f"OLD.id = NEW.id AND {_PRESENT}", _ENTER),
    "update2": ("UPDATE OF geom", f"OLD.id = NEW.id AND NOT ({_PRESENT})", _LEAVE),
    "update3": ("UPDATE", f"OLD.id != NEW.id AND {_PRESENT}", f"{_LEAVE}; {_ENTER}"),
    "update4": ("UPDATE", f"OLD.id != NEW.id AND NOT ({_PRESENT})", "DELETE FROM {rtree} WHERE id IN (OLD.id, NEW.id)"),
    "delete": ("DELETE", "OLD.geom NOT NULL", _LEAVE),
}
"""The R-tree extension's triggers: the event, the condition and the action of each."""


class GeoPackage(Store):
    driver_error = sqlite3.Error

    def __init__(self, path: Path) -> None:
        if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
            raise StoreError(_TOO_OLD.format(found=sqlite3.sqlite_version))
        self.path = path
        self.name = str(path)
        self._unindexed: Table | None = None
        url = URL.create("sqlite", database=str(path))
        engine = create_engine(url, connect_args={"isolation_level": None}, pool_size=8, max_overflow=-1)
        # SQLite has one writer to a file, and people must sign in while an import runs.
        beside = create_engine(url.set(database=f"{path}-shelf"), connect_args={"timeout": 30}, poolclass=NullPool)
        event.listen(beside, "connect", lambda connection, _: connection.executescript(_FOR_THE_SHELF))
        super().__init__(engine, beside)
        event.listen(self.engine, "connect", _set_up)

    @contextmanager
    def write(self, patience_s: float = 300) -> Iterator[Connection]:
        with super().write(patience_s) as db:
            yield db
            if db.in_transaction():
                # QGIS stores the extent that it has worked out, and would go on zooming to it.
                unknown = "min_x = NULL, min_y = NULL, max_x = NULL, max_y = NULL"
                db.exec_driver_sql(f"UPDATE gpkg_contents SET {unknown} WHERE min_x NOT NULL")

    def _begin(self, db: Connection, patience_s: float | None) -> None:
        db.exec_driver_sql(f"PRAGMA busy_timeout = {1000 * (30 if patience_s is None else patience_s):.0f}")
        db.exec_driver_sql("BEGIN" if patience_s is None else "BEGIN IMMEDIATE")

    def _explain(self, error: Any) -> Text | None:
        unusable = Text("{name} cannot be opened or written: {detail}.", "无法打开或写入 {name}：{detail}。")
        damaged = Text(
            "{name} is damaged or is not a GeoPackage ({detail}). `guji restore` loads a backup.",
            "{name} 已损坏或不是 GeoPackage 文件（{detail}）。可用 `guji restore` 从备份恢复。",
        )
        causes = {
            sqlite3.SQLITE_BUSY: BUSY,
            sqlite3.SQLITE_FULL: DISK_FULL,
            sqlite3.SQLITE_IOERR: DISK_FULL,
            sqlite3.SQLITE_CANTOPEN: unusable,
            sqlite3.SQLITE_READONLY: unusable,
            sqlite3.SQLITE_CORRUPT: damaged,
            sqlite3.SQLITE_NOTADB: damaged,
        }
        cause = causes.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        return cause and cause.format(name=self.name, detail=error)

    def prepare(self, db: Connection) -> None:
        from pyproj import CRS

        for statement in _CORE:
            db.exec_driver_sql(statement)
        db.exec_driver_sql(
            "INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
            [
                ("Undefined Cartesian SRS", -1, "NONE", -1, "undefined"),
                ("Undefined geographic SRS", 0, "NONE", 0, "undefined"),
                ("WGS 84", SRID, "EPSG", SRID, CRS.from_epsg(SRID).to_wkt("WKT1_GDAL")),
            ],
        )

    def index_layers(self, db: Connection, layers: list[Table]) -> None:
        known = set(db.exec_driver_sql("SELECT table_name FROM gpkg_geometry_columns").scalars())
        for layer in (layer for layer in layers if layer.name not in known):
            name, kind = layer.name, layer.c.geom.type.compile(db.dialect)
            for statement in (
                "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
                f"VALUES ('{name}', 'features', '{name}', {SRID})",
                f"INSERT INTO gpkg_geometry_columns VALUES ('{name}', 'geom', '{kind}', {SRID}, 0, 0)",
                f"INSERT INTO gpkg_extensions VALUES ('{name}', 'geom', 'gpkg_rtree_index', "
                "'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')",
                f"CREATE VIRTUAL TABLE {_rtree(layer)} USING rtree(id, minx, maxx, miny, maxy)",
                *(_trigger(layer, trigger) for trigger in _TRIGGERS),
            ):
                db.exec_driver_sql(statement)

    def show_to_gis(self, db: Connection, layer: Table, shown: Mapping[str, str]) -> None:
        view, plain = f"gis_{layer.name}", ", ".join(f'"{name}"' for name in shown)
        due = ", ".join(shown.values()).format(today="date('now', 'localtime')")
        for statement in (
            f"DROP VIEW IF EXISTS {view}",
            # A GIS needs each column's declared type, which a view takes from its first SELECT.
            f"CREATE VIEW {view} AS SELECT {plain} FROM {layer.name} WHERE 0 UNION ALL SELECT {due} FROM {layer.name}",
            "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
            f"VALUES ('{view}', 'features', '{view}', {SRID})",
            f"INSERT OR IGNORE INTO gpkg_geometry_columns VALUES ('{view}', 'geom', 'POINT', {SRID}, 0, 0)",
        ):
            db.exec_driver_sql(statement)

    def insert(self, db: Connection, table: Table, rows: pd.DataFrame) -> None:
        import pyarrow as pa

        arrays = as_arrow(table, rows, lambda shapes: [to_gpkg(shape) for shape in shapes])
        points = "lon" in arrays
        if points:
            arrays["geom"] = fixed_width(*packed_points(_POINT, rows))
            # The trigger costs 80 µs a row, so the index is filled directly.
            db.exec_driver_sql(f"DROP TRIGGER {_rtree(table)}_insert")
            last = db.scalar(select(func.coalesce(func.max(table.c.id), 0)))
        values = {
            name: (array.cast(pa.string()) if pa.types.is_date(array.type) else array).to_pylist()
            for name, array in arrays.items()
            if array.null_count < len(array)
        }
        names, row = ", ".join(f'"{name}"' for name in values), f"({', '.join('?' * len(values))})"
        cells, cursor = chain.from_iterable(zip(*values.values(), strict=True)), db.connection.cursor()
        # Many rows to a statement are twice as fast, if it need not undo itself: a failure rolls everything back.
        while part := list(islice(cells, _ROWS_AT_ONCE * len(values))):
            marks = ", ".join([row] * (len(part) // len(values)))
            cursor.execute(f"INSERT OR FAIL INTO {table.name} ({names}) VALUES {marks}", part)
        if points:
            new = self.one_of(table.c.id, values["id"]) if "id" in values else table.c.id > last
            boxes = select(table.c.id, table.c.lon, table.c.lon, table.c.lat, table.c.lat)
            index = _index(table)
            if table is not self._unindexed:
                db.execute(index.insert().from_select(list(index.c), boxes.where(new, table.c.lon.is_not(None))))
            db.exec_driver_sql(_trigger(table, "insert"))

    @contextmanager
    def filling(self, db: Connection, layer: Table) -> Iterator[None]:
        try:
            db.exec_driver_sql(f"DELETE FROM {_rtree(layer)}_rowid")
        except OperationalError:
            yield  # a build of SQLite that guards an R-tree's own tables
            return
        self._unindexed = layer
        try:
            yield
        finally:
            self._unindexed = None
        pack(db.connection.cursor(), _rtree(layer), layer.name)

    def analyse(self, db: Connection, table: Table | None = None) -> None:
        db.exec_driver_sql("PRAGMA analysis_limit = 2000")
        db.exec_driver_sql(f"ANALYZE {'' if table is None else table.name}")

    def one_of(self, column: ColumnElement[Any], values: Collection[Any]) -> ColumnElement[bool]:
        return column.in_(select(func.json_each(to_json(list(values))).table_valued("value")))

    def contains(self, column: ColumnElement[Any], words: str) -> ColumnElement[bool]:
        return column.contains(words, autoescape=True)

    def in_bounds(self, layer: Table, bounds: Bounds) -> ColumnElement[bool]:
        west, south, east, north = bounds
        box = _index(layer).c
        meets = (box.maxx >= west, box.minx <= east, box.maxy >= south, box.miny <= north)
        return layer.c.id.in_(select(box.id).where(*meets))

    def in_area(self, layer: Table, area: Any) -> ColumnElement[bool]:
        return self.in_bounds(layer, area.bounds) & (func.guji_meets(to_gpkg(area), layer.c.geom) == 1)


def _rtree(layer: Table) -> str:
    return f"rtree_{layer.name}_geom"


def _index(layer: Table) -> Any:
    return table(_rtree(layer), *map(column, ("id", "minx", "maxx", "miny", "maxy")))


def _trigger(layer: Table, name: str) -> str:
    happening, condition, action = _TRIGGERS[name]
    rtree = _rtree(layer)
    return (
        f"CREATE TRIGGER {rtree}_{name} AFTER {happening} ON {layer.name} WHEN {condition} "
        f"BEGIN {action.format(rtree=rtree)}; END"
    )


def _set_up(connection: sqlite3.Connection, _: object) -> None:
    # In WAL mode readers go on while an import writes. The mode is kept in the file, so another program's is spared.
    tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    if not tables or VERSION_TABLE in tables:
        connection.execute("PRAGMA page_size = 16384")  # a survey or its findings would overflow a smaller page
        connection.execute("PRAGMA journal_mode = WAL")
    for pragma in ("foreign_keys = ON", "cache_size = -65536", "journal_size_limit = 0"):
        connection.execute(f"PRAGMA {pragma}")
    for side, name in enumerate(("ST_MinX", "ST_MinY", "ST_MaxX", "ST_MaxY")):
        connection.create_function(name, 1, partial(_side, side), deterministic=True)
    connection.create_function("ST_IsEmpty", 1, lambda blob: blob and bool(blob[3] & 0b10000), deterministic=True)
    connection.create_function("guji_meets", 2, _meets, deterministic=True)


def _side(side: int, blob: bytes) -> float:
    if blob.startswith(_POINT):
        return float(struct.unpack_from("<2d", blob, len(_POINT))[side % 2])
    return float(_prepared(blob).bounds[side])


def _meets(area: bytes, blob: bytes | None) -> bool:
    return bool(_prepared(area).intersects(from_gpkg(blob)))


@lru_cache(maxsize=8)
def _prepared(blob: bytes) -> Any:
    shape = from_gpkg(blob)
    shapely.prepare(shape)
    return shape
