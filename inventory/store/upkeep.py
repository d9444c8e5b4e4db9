"""Does what only a backup, a restore or a check asks of a store."""

from __future__ import annotations

from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, case, func, or_, text

from inventory.store.base import store_of
from inventory.store.geopackage import GeoPackage


def last_id(db: Connection, table: Table) -> int | None:
    """The last id given out. A deleted row's is not given again, since an undo may bring the row back."""
    if _is_file(db):
        query = "SELECT seq FROM sqlite_sequence WHERE name = :name"
    else:
        query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(:name, 'id'))"
    found: int | None = db.scalar(text(query), {"name": table.name})
    return found


def set_last_id(db: Connection, table: Table, last: int) -> None:
    values = {"name": table.name, "last": last}
    if _is_file(db):
        db.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
        db.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)
    else:
        # A sequence is not rolled back with its transaction, so it is never lowered.
        values["last"] = max(last, last_id(db, table) or 0)
        db.execute(text("SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"), values)


def damage(db: Connection) -> list[str]:
    """What the database itself finds wrong with its pages and indexes."""
    if _is_file(db):
        return [line for line in db.exec_driver_sql("PRAGMA integrity_check(5)").scalars() if line != "ok"]
    query = "SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid AND pg_table_is_visible(indrelid)"
    return list(db.exec_driver_sql(query).scalars())


def off_position(db: Connection, layer: Table) -> ColumnElement[bool]:
    """Picks the rows whose point is not at their `lon` and `lat`."""
    x, y = ("ST_MinX", "ST_MinY") if _is_file(db) else ("ST_X", "ST_Y")
    row = layer.c
    moved = (getattr(func, side)(row.geom) != axis for side, axis in ((x, row.lon), (y, row.lat)))
    return case((row.lon.is_(None), False), (row.geom.is_(None), True), else_=or_(*moved))


def is_indexed(db: Connection, layer: Table) -> bool:
    """Whether the spatial index is there, and finds each geometry where it is and nothing else."""
    name, rtree = layer.name, f"rtree_{layer.name}_geom"
    if not _is_file(db):
        return bool(_one(db, f"SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass('{name}_by_geom')"))
    if len(_parts(db, rtree)) < 7 or _one(db, f"SELECT rtreecheck('{rtree}')") != "ok":
        return False
    # The index rounds outwards to single precision.
    sides = (("minx", "ST_MinX"), ("maxx", "ST_MaxX"), ("miny", "ST_MinY"), ("maxy", "ST_MaxY"))
    fits = " AND ".join(f"abs(box.{side} - {function}(geom)) < 1e-4" for side, function in sides)
    found = _one(db, f"SELECT count(*) FROM {rtree} box JOIN {name} USING (id) WHERE geom NOT NULL AND {fits}")
    drawn = _one(db, f"SELECT count(*) FROM {name} WHERE geom NOT NULL AND NOT ST_IsEmpty(geom)")
    return bool(found == drawn == _one(db, f"SELECT count(*) FROM {rtree}"))


def drop_index(db: Connection, layer: Table) -> None:
    """Take a spatial index away, for `Store.index_layers` to make anew."""
    name = layer.name
    if _is_file(db):
        for kind, part in _parts(db, f"rtree_{name}_geom"):
            db.exec_driver_sql(f'DROP {kind} "{part}"')
        for register in ("gpkg_extensions", "gpkg_geometry_columns", "gpkg_contents"):
            db.exec_driver_sql(f"DELETE FROM {register} WHERE table_name = '{name}'")
    else:
        db.exec_driver_sql(f"DROP INDEX IF EXISTS {name}_by_geom")


def rebuild_index(db: Connection, layer: Table) -> None:
    drop_index(db, layer)
    store_of(db).index_layers(db, [layer])
    if _is_file(db):
        db.exec_driver_sql(
            f"INSERT INTO rtree_{layer.name}_geom SELECT id, ST_MinX(geom), ST_MaxX(geom), ST_MinY(geom), "
            f"ST_MaxY(geom) FROM {layer.name} WHERE geom NOT NULL AND NOT ST_IsEmpty(geom)"
        )


def _parts(db: Connection, rtree: str) -> list[Any]:
    """An R-tree's triggers and its table."""
    query = "SELECT type, name FROM sqlite_master WHERE name = :rtree OR type = 'trigger' AND name GLOB :rtree || '_*'"
    return list(db.execute(text(f"{query} ORDER BY type DESC"), {"rtree": rtree}))


def _one(db: Connection, query: str) -> Any:
    return db.exec_driver_sql(query).scalar()


def _is_file(db: Connection) -> bool:
    return isinstance(store_of(db), GeoPackage)
