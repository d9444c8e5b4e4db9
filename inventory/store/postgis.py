"""Keeps a catalogue in PostgreSQL with PostGIS. It is the production store."""

from __future__ import annotations

import binascii
import re
import struct
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import psycopg
from psycopg import errors, sql
from sqlalchemy import ARRAY, ColumnElement, Connection, Table, any_, create_engine, event, func, literal, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.pool import NullPool

from grading.text import Text
from inventory.store.base import BUSY, DISK_FULL, Bounds, Store, StoreError, as_arrow, fixed_width, packed_points
from inventory.store.columns import SRID, to_ewkb

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

_WRITE_LOCK = int.from_bytes(b"guji")
_LARGE_TABLES = "sites, buildings, members, surveys, appraisals, changes"
_FOR_WRITING = (
    "SET LOCAL jit = off; SET LOCAL enable_seqscan = off; SELECT set_config(name, 'lz4', true) FROM pg_settings "
    "WHERE name = 'default_toast_compression' AND 'lz4' = ANY (enumvals)"
)
"""Writes go by keys, which a planner with yesterday's statistics may not see. LZ4 is used where the server has it."""
_AT_SIGNS = re.compile("@(?=[^?]*@)")
"""All but the last, which ends the password."""
_ON_CONNECTING = """
    SET idle_in_transaction_session_timeout = 0;
    SELECT set_config('search_path', current_setting('search_path') || ', ' || extnamespace::regnamespace, false)
    FROM pg_extension JOIN pg_namespace n ON n.oid = extnamespace
    WHERE extname = 'postgis' AND nspname <> ALL (current_schemas(false))
"""
"""An import may read its file for minutes between two statements, and PostGIS may be in a schema of its own."""
_BINARY_TYPES = {
    "bool": "bool",
    "int64": "int4",
    "large_string": "text",
    "large_binary": "bytea",
    "date32[day]": "date",
}
_REFUSALS = (psycopg.DataError, psycopg.NotSupportedError, errors.InsufficientPrivilege, errors.ReadOnlySqlTransaction)
_POINT = struct.pack("<BII", 1, 0x20000001, SRID)


class PostGIS(Store):
    driver_error = psycopg.Error

    def __init__(self, location: str) -> None:
        try:
            url = make_url(_AT_SIGNS.sub("%40", location)).set(drivername="postgresql")
        except (ArgumentError, ValueError):
            example = "postgresql://user:password@host/database"
            cause = Text("The database address should look like {example}.", "数据库地址应形如 {example}。")
            raise StoreError(cause.format(example=example)) from None
        self.name = url.difference_update_query(["password"]).render_as_string(hide_password=True)
        # A plan made for one viewport or region is wrong for the next, so statements are never prepared.
        options: dict[str, Any] = {"connect_timeout": 10, "client_encoding": "utf8", "prepare_threshold": None}
        options["keepalives_idle"] = 60  # or a firewall drops a quiet connection, and tells neither end
        url = url.set(drivername="postgresql+psycopg")
        super().__init__(create_engine(url, connect_args=options, pool_pre_ping=True, pool_size=8, max_overflow=32))
        event.listen(self.engine, "connect", _set_up, insert=True)

    def create_database(self) -> None:
        """Create the database if it is absent and the account may. If not, connecting will say what is wrong."""
        url = self.engine.url
        engine = create_engine(url.set(database="postgres"), isolation_level="AUTOCOMMIT")
        with suppress(DBAPIError), engine.connect() as db:
            create = sql.SQL("CREATE DATABASE {} ENCODING 'UTF8' TEMPLATE template0")
            db.exec_driver_sql(create.format(sql.Identifier(url.database or "")).as_string())
        engine.dispose()

    def lacks_database(self) -> bool:
        """Whether the server answers, and has no such database."""
        url = self.engine.url
        engine = create_engine(url.set(database="postgres"), poolclass=NullPool, connect_args={"connect_timeout": 10})
        with suppress(DBAPIError), engine.connect() as db:
            return url.database not in db.exec_driver_sql("SELECT datname FROM pg_database").scalars().all()
        return False

    def _begin(self, db: Connection, patience_s: float | None) -> None:
        if patience_s is None:
            db.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SET LOCAL jit = off")
        else:
            db.exec_driver_sql(f"{_FOR_WRITING}; SET LOCAL lock_timeout = {max(1, 1000 * patience_s):.0f}")
            db.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")

    def _explain(self, error: Any) -> Text | None:
        if isinstance(error, errors.LockNotAvailable):
            return BUSY
        if isinstance(error, errors.DiskFull):
            return DISK_FULL
        if isinstance(error, psycopg.OperationalError):
            cause = Text(
                "The database {name} cannot be reached ({detail}). No change is left half made: try again.",
                "无法连接数据库 {name}（{detail}）。不会留下未完成的修改，请稍后重试。",
            )
        elif isinstance(error, _REFUSALS):
            cause = Text("The database {name} refused: {detail}.", "数据库 {name} 拒绝了操作：{detail}。")
        else:
            return None
        return cause.format(name=self.name, detail=str(error).partition("\n")[0])

    def prepare(self, db: Connection) -> None:
        db.exec_driver_sql("CREATE EXTENSION IF NOT EXISTS postgis")

    def index_layers(self, db: Connection, layers: list[Table]) -> None:
        for layer in layers:
            db.exec_driver_sql(f"CREATE INDEX IF NOT EXISTS {layer.name}_by_geom ON {layer.name} USING gist (geom)")

    def show_to_gis(self, db: Connection, layer: Table, shown: Mapping[str, str]) -> None:
        names = ", ".join(f'{sql} AS "{name}"' for name, sql in shown.items()).format(today="CURRENT_DATE")
        db.exec_driver_sql(f"CREATE OR REPLACE VIEW gis_{layer.name} AS SELECT {names} FROM {layer.name}")

    def insert(self, db: Connection, table: Table, rows: pd.DataFrame) -> None:
        import pyarrow as pa

        arrays = as_arrow(table, rows, to_ewkb)
        if "lon" in arrays:
            data, size, absent = packed_points(_POINT, rows)
            arrays["geom"] = fixed_width(binascii.hexlify(data), 2 * size, absent)
        filled = pa.table({name: array for name, array in arrays.items() if array.null_count < len(array)})
        names = ", ".join(f'"{name}"' for name in filled.column_names)
        # Arrow writes many short rows quickest, but documents and blobs are slow to quote and to parse.
        bulky = "body" in table.c or any(map(pa.types.is_large_binary, filled.schema.types))
        statement = f"COPY {table.name} ({names}) FROM STDIN (FORMAT {'binary' if bulky else 'csv'})"
        with db.connection.cursor().copy(statement) as copy:
            (_copy_binary if bulky else _copy_csv)(copy, filled)

    @contextmanager
    def filling(self, db: Connection, layer: Table) -> Iterator[None]:
        ours = (
            "SELECT indexrelid::regclass::text, pg_get_indexdef(indexrelid) FROM pg_index JOIN pg_class c "
            f"ON c.oid = indrelid WHERE c.oid = '{layer.name}'::regclass AND pg_has_role(relowner, 'USAGE') "
            "AND NOT indisunique AND NOT indisexclusion AND indpred IS NULL"
        )
        indexes = db.exec_driver_sql(ours).all()
        for name, _ in indexes:
            db.connection.cursor().execute(f"DROP INDEX {name}")
        yield
        db.exec_driver_sql("SET LOCAL maintenance_work_mem = '256MB'")
        for _, definition in indexes:
            db.connection.cursor().execute(definition)

    def analyse(self, db: Connection, table: Table | None = None) -> None:
        db.exec_driver_sql("SET LOCAL default_statistics_target = 30")
        db.exec_driver_sql(f"ANALYZE {_LARGE_TABLES if table is None else table.name}")

    def one_of(self, column: ColumnElement[Any], values: Collection[Any]) -> ColumnElement[bool]:
        return column == any_(literal(list(values), ARRAY(column.type)))

    def contains(self, column: ColumnElement[Any], words: str) -> ColumnElement[bool]:
        # ILIKE is several times slower, and Chinese has no case.
        caseless = words.lower() == words.upper()
        return (column.contains if caseless else column.icontains)(words, autoescape=True)

    def in_bounds(self, layer: Table, bounds: Bounds) -> ColumnElement[bool]:
        return layer.c.geom.bool_op("&&")(func.ST_MakeEnvelope(*map(float, bounds), SRID))

    def in_area(self, layer: Table, area: Any) -> ColumnElement[bool]:
        return func.ST_Intersects(layer.c.geom, func.ST_GeomFromWKB(area.wkb, SRID))


def _set_up(connection: psycopg.Connection, _: object) -> None:
    connection.autocommit = True
    connection.execute(_ON_CONNECTING)
    connection.autocommit = False


def _copy_csv(copy: psycopg.Copy, rows: pa.Table) -> None:
    import pyarrow as pa
    from pyarrow import csv

    for part in rows.to_batches(2_000):  # the server reads one while the next is written
        sink = pa.BufferOutputStream()
        csv.write_csv(part, sink, csv.WriteOptions(include_header=False))
        copy.write(memoryview(sink.getvalue()))


def _copy_binary(copy: psycopg.Copy, rows: pa.Table) -> None:
    copy.set_types([_BINARY_TYPES[str(kind)] for kind in rows.schema.types])
    for row in zip(*rows.to_pydict().values(), strict=True):
        copy.write_row(row)
