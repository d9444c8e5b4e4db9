"""Declares what the two stores have in common, and the few things that each does in its own way."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from sqlalchemy import (
    Boolean,
    Column,
    ColumnElement,
    Connection,
    Date,
    Double,
    Engine,
    Integer,
    LargeBinary,
    MetaData,
    Table,
)
from sqlalchemy.exc import DBAPIError
from sqlalchemy.schema import CreateTable, DropTable

from grading.errors import GujiError
from grading.text import Text
from inventory.store.columns import Json, Shape, to_json
from inventory.store.shelf import Shelf

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

VERSION_TABLE = "guji_version"

Bounds = tuple[float, float, float, float]
"""West, south, east, north."""

BUSY = Text(
    "Another change to the catalogue is still running. Nothing was changed: try again when it has ended.",
    "名录正在进行另一项修改。本次未作任何更改，请待其结束后重试。",
)
DISK_FULL = Text(
    "The catalogue's disk is full or cannot be written. Nothing was changed: free some space and try again.",
    "名录所在磁盘已满或无法写入。本次未作任何更改，请腾出空间后重试。",
)


class StoreError(GujiError):
    """The store could not do what was asked, and the catalogue is as it was."""


class Store(ABC):
    """An open catalogue. It has one writer at a time, and readers who never wait for that writer."""

    name: str
    """Where it is, with no password."""
    driver_error: type[Exception]

    def __init__(self, engine: Engine, shelf_engine: Engine | None = None) -> None:
        engine.update_execution_options(store=self)
        self.engine = engine
        self.shelf = Shelf(shelf_engine or engine)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection that sees one unchanging state of the catalogue."""
        with self.explained(), self.engine.connect() as db:
            self._begin(db, patience_s=None)
            yield db.execution_options(unchanging={})

    @contextmanager
    def write(self, patience_s: float = 300) -> Iterator[Connection]:
        """The write lock and a transaction. Records are written through change sets, which keep history."""
        with self.explained(), self.engine.connect() as db:
            self._begin(db, patience_s)
            yield db
            db.commit()

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turns the driver's errors that a user can mend into a `StoreError`."""
        try:
            yield
        except (DBAPIError, self.driver_error) as error:
            if cause := self._explain(getattr(error, "orig", error)):
                raise StoreError(cause) from error
            raise

    @abstractmethod
    def _begin(self, db: Connection, patience_s: float | None) -> None:
        """Start a transaction: a reading one, or with `patience_s` one that waits so long for the write lock."""

    @abstractmethod
    def _explain(self, error: Any) -> Text | None:
        """What a driver's error means to a user, unless it is a fault of ours."""

    @abstractmethod
    def prepare(self, db: Connection) -> None:
        """Make an empty database ready for the first migration."""

    @abstractmethod
    def index_layers(self, db: Connection, layers: list[Table]) -> None:
        """Give each table with a `geom` its spatial index and make it known to GIS programs, where it is not yet."""

    @abstractmethod
    def show_to_gis(self, db: Connection, layer: Table, shown: Mapping[str, str]) -> None:
        """Offer the view `gis_NAME`, with the SQL of each of its columns, in which `{today}` is the reader's day."""

    @abstractmethod
    def insert(self, db: Connection, table: Table, rows: pd.DataFrame) -> None:
        """Insert in bulk. A point follows from `lon` and `lat`, and a JSON column may hold JSON text."""

    @abstractmethod
    def filling(self, db: Connection, layer: Table) -> AbstractContextManager[None]:
        """For the first large load of an empty table of points. Its unique and partial indexes are kept up meanwhile.

        The others are built at the end, in a fraction of the time. In PostGIS, readers of that table wait for this.
        """

    def update(self, db: Connection, table: Table, rows: pd.DataFrame) -> None:
        """Update in bulk, by `id`, with no history: for derived columns."""
        if rows.empty:
            return
        columns = (Column(name, table.c[name].type) for name in rows)
        staged = Table("staged", MetaData(), *columns, prefixes=["TEMPORARY"])
        db.execute(CreateTable(staged))
        self.insert(db, staged, rows)
        values = {name: staged.c[name] for name in rows if name != "id"}
        db.execute(table.update().where(table.c.id == staged.c.id).values(values))
        db.execute(DropTable(staged))

    @abstractmethod
    def analyse(self, db: Connection, table: Table | None = None) -> None:
        """Bring the planner's statistics up to date after a large change: of one table, or of all."""

    @abstractmethod
    def one_of(self, column: ColumnElement[Any], values: Collection[Any]) -> ColumnElement[bool]:
        """`column IN values`, for any number of them."""

    @abstractmethod
    def contains(self, column: ColumnElement[Any], words: str) -> ColumnElement[bool]:
        """Whether the text has these words in it, in any case."""

    @abstractmethod
    def in_bounds(self, layer: Table, bounds: Bounds) -> ColumnElement[bool]:
        """Whether a row's bounding box meets this one, by the spatial index."""

    @abstractmethod
    def in_area(self, layer: Table, area: Any) -> ColumnElement[bool]:
        """Whether a row's geometry meets a shapely polygon."""


def store_of(db: Connection) -> Store:
    return cast(Store, db.get_execution_options()["store"])


def unchanging(db: Connection) -> dict[str, Any]:
    """Room for what a reader need ask only once. What a writer puts there is forgotten at once."""
    return cast(dict[str, Any], db.get_execution_options().get("unchanging", {}))


def one_of(db: Connection, column: ColumnElement[Any], values: Collection[Any]) -> ColumnElement[bool]:
    return store_of(db).one_of(column, values)


def as_arrow(table: Table, rows: pd.DataFrame, encode_shapes: Callable[[Any], Any]) -> dict[str, pa.Array]:
    """The rows as typed arrays, with every kind of blank made null."""
    import pyarrow as pa

    types = {
        Boolean: pa.bool_(),
        Date: pa.date32(),
        Double: pa.float64(),
        Integer: pa.int64(),
        LargeBinary: pa.large_binary(),
    }
    arrays = {}
    for name, values in rows.items():
        kind = table.c[name].type
        if values.isna().all():
            arrays[name] = pa.nulls(len(values))
        elif isinstance(kind, Shape):
            arrays[name] = pa.array(encode_shapes(values.to_numpy(dtype=object, na_value=None)))
        else:
            if isinstance(kind, Json) and values.dtype == object:
                values = values.map(lambda each: each if isinstance(each, str) else to_json(each), na_action="ignore")
            arrays[name] = pa.array(values, types.get(type(kind), pa.large_string()), from_pandas=True)
    return arrays


def packed_points(prefix: bytes, rows: pd.DataFrame) -> tuple[bytes, int, Any]:
    """Each row's point as `prefix`, x and y, end to end; the size of one; and which rows have none.

    This is twenty times as fast as making shapely points and asking for their WKB.
    """
    packed = np.empty(len(rows), dtype=[("prefix", f"V{len(prefix)}"), ("lon", "<f8"), ("lat", "<f8")])
    packed["prefix"] = prefix
    for axis in ("lon", "lat"):
        packed[axis] = rows[axis].to_numpy(dtype=float, na_value=np.nan)
    return packed.tobytes(), packed.itemsize, np.isnan(packed["lon"])


def fixed_width(data: bytes, size: int, absent: Any) -> pa.Array:
    import pyarrow as pa

    present = pa.py_buffer(np.packbits(~absent, bitorder="little"))
    return pa.Array.from_buffers(pa.binary(size), len(absent), [present, pa.py_buffer(data)]).cast(pa.binary())
