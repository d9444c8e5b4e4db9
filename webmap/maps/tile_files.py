"""Reads the tiles of a map from an MBTiles file or a GeoPackage raster, in whatever grid and system it has them."""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from io import BytesIO
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from grading.errors import GujiError
from grading.text import Text
from inventory.store import Bounds
from webmap.maps.window import CLOSEST_ZOOM

SIZE = 256
_HALF_WORLD_M = math.pi * 6378137
_MERCATOR = "EPSG:3857"
_FORMATS = ("PNG", "JPEG", "WEBP")
_MOST_PIXELS = 48 * SIZE**2
"""Of the file, for one tile of the map. From further off than that, the file is not drawn."""
_CELLS = 4
"""A tile is bent in so many cells each way."""
_UNREADABLE = Text(
    "{path} cannot be read as an MBTiles file or a GeoPackage of raster tiles: {cause}.",
    "无法将 {path} 作为 MBTiles 或 GeoPackage 栅格瓦片读取：{cause}。",
)
_ABSENT = Text("the server has no such file", "服务器上没有该文件")
_DAMAGED = Text("it is damaged, or another kind of file", "文件已损坏，或不是这类文件")
_EMPTY = Text("it holds no tiles", "其中没有瓦片")
_NO_PICTURES = Text(
    "its tiles are not PNG, JPEG or WebP pictures. Vector tiles can be saved as pictures with QGIS",
    "其瓦片不是 PNG、JPEG 或 WebP 图片。矢量瓦片可先用 QGIS 转为图片瓦片",
)
_NO_SYSTEM = Text("its coordinate system is not known", "无法识别其坐标系")


@dataclass(frozen=True)
class _Level:
    number: int
    pixel: tuple[float, float]
    """Its width and height, in the units of the file."""
    tile: tuple[int, int] = (SIZE, SIZE)
    """In pixels."""


@dataclass(frozen=True)
class Pyramid:
    """The grid of a file. Get it with `pyramid`."""

    path: Path
    table: str
    corner: tuple[float, float]
    """The north-western one, from which its tiles are counted."""
    levels: list[_Level]
    """The coarsest first."""
    bounds: Bounds
    closest_zoom: int
    from_mercator: Any = None
    """A pyproj transformer. MBTiles need none, and count their rows from the south."""

    def tile(self, zoom: int, column: int, row: int) -> bytes:
        """A tile of the web's grid. Where the file has nothing, it is clear."""
        with _opened(self.path) as db:
            if not self.from_mercator and (found := self._stored(db, zoom, column, row)):
                return found
            picture = self._bent(db, zoom, column, row)
        if picture.getchannel("A").getextrema()[0] == 255:
            picture.convert("RGB").save(data := BytesIO(), "JPEG", quality=90)
        else:
            picture.save(data := BytesIO(), "PNG", compress_level=1)
        return data.getvalue()

    def _stored(self, db: sqlite3.Connection, level: int, column: int, row: int) -> bytes | None:
        query = f"SELECT tile_data FROM {self.table} WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?"
        found = db.execute(query, (level, column, row if self.from_mercator else 2**level - 1 - row)).fetchone()
        return found[0] if found else None

    def _bent(self, db: sqlite3.Connection, zoom: int, column: int, row: int) -> Image.Image:
        """From the coarsest level that is fine enough."""
        steps, side = np.linspace(0, 1, _CELLS + 1), 2 * _HALF_WORLD_M / 2**zoom
        x, y = np.meshgrid((column + steps) * side - _HALF_WORLD_M, _HALF_WORLD_M - (row + steps) * side)
        if self.from_mercator:
            x, y = self.from_mercator.transform(x, y)
        clear = Image.new("RGBA", (SIZE, SIZE))
        if not np.isfinite([x, y]).all():
            return clear
        level = next((each for each in self.levels if each.pixel[0] <= 1.2 * np.ptp(x) / SIZE), self.levels[-1])
        (width, height), x, y = level.tile, (x - self.corner[0]) / level.pixel[0], (self.corner[1] - y) / level.pixel[1]
        columns = range(int((x.min() - 1) // width), int((x.max() + 1) // width) + 1)
        rows = range(int((y.min() - 1) // height), int((y.max() + 1) // height) + 1)
        if len(columns) * width * len(rows) * height > max(_MOST_PIXELS, 9 * min(width * height, 2**20)):
            return clear
        sheet = Image.new("RGBA", (len(columns) * width, len(rows) * height))
        for (across, its_column), (down, its_row) in product(enumerate(columns), enumerate(rows)):
            if data := self._stored(db, level.number, its_column, its_row):
                piece = Image.open(BytesIO(data), formats=_FORMATS).convert("RGBA").resize(level.tile)
                sheet.paste(piece, (across * width, down * height))
        corners, cell = np.dstack([x - columns[0] * width, y - rows[0] * height]), SIZE // _CELLS
        mesh = [
            (
                (j * cell, i * cell, (j + 1) * cell, (i + 1) * cell),
                corners[[i, i + 1, i + 1, i], [j, j, j + 1, j + 1]].ravel().tolist(),
            )
            for i, j in product(range(_CELLS), repeat=2)
        ]
        return sheet.transform((SIZE, SIZE), Image.Transform.MESH, mesh, Image.Resampling.BILINEAR)


def pyramid(path: Path) -> Pyramid:
    """It is read again when the file has changed."""
    try:
        if path.is_file():
            return _read(path, path.stat().st_mtime_ns)
    except (OSError, ValueError):
        pass
    raise _refusal(path, _ABSENT)


@lru_cache(maxsize=2)
def _read(path: Path, _written: int) -> Pyramid:
    with _opened(path) as db:
        tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
        found = _geopackage(path, db, tables) if "gpkg_contents" in tables else _mbtiles(path, db)
        (sample,) = db.execute(f"SELECT tile_data FROM {found.table} LIMIT 1").fetchone()
        try:
            Image.open(BytesIO(sample), formats=_FORMATS)
        except OSError:
            raise _refusal(path, _NO_PICTURES) from None
    return found


def _mbtiles(path: Path, db: sqlite3.Connection) -> Pyramid:
    """Its metadata are often missing or wrong, so the tiles themselves say where it lies."""
    if not (zooms := [zoom for zoom in range(25) if _has_level(db, "tiles", zoom)]):
        raise _refusal(path, _EMPTY)
    query = "SELECT min(tile_column), min(tile_row), max(tile_column) + 1, max(tile_row) + 1 FROM tiles"
    edges = 2 * np.array(db.execute(f"{query} WHERE zoom_level = ?", zooms[:1]).fetchone()) / 2 ** zooms[0] - 1
    (west, east), (south, north) = 180 * edges[::2], np.degrees(np.arctan(np.sinh(math.pi * edges[1::2])))
    levels = [_Level(zoom, (2 * _HALF_WORLD_M / (SIZE << zoom),) * 2) for zoom in zooms]
    bounds = float(west), float(south), float(east), float(north)
    return Pyramid(path, "tiles", (-_HALF_WORLD_M, _HALF_WORLD_M), levels, bounds, min(zooms[-1], CLOSEST_ZOOM))


def _geopackage(path: Path, db: sqlite3.Connection, tables: set[str]) -> Pyramid:
    """Of its first layer of tiles."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    query = """
        SELECT table_name, definition, grid.min_x, grid.max_y, coalesce(own.min_x, grid.min_x),
            coalesce(own.min_y, grid.min_y), coalesce(own.max_x, grid.max_x), coalesce(own.max_y, grid.max_y)
        FROM gpkg_contents own JOIN gpkg_tile_matrix_set grid USING (table_name)
        JOIN gpkg_spatial_ref_sys system ON system.srs_id = grid.srs_id WHERE data_type = 'tiles' ORDER BY table_name"""
    if "gpkg_tile_matrix_set" not in tables or not (found := db.execute(query).fetchone()):
        raise _refusal(path, _EMPTY)
    name, system, left, top, *extent = found
    table = '"' + name.replace('"', '""') + '"'
    query = "SELECT zoom_level, pixel_x_size, pixel_y_size, tile_width, tile_height FROM gpkg_tile_matrix"
    rows = db.execute(f"{query} WHERE table_name = ? AND pixel_x_size > 0 ORDER BY pixel_x_size DESC", [name])
    if not (levels := [_Level(row[0], row[1:3], row[3:]) for row in rows.fetchall() if _has_level(db, table, row[0])]):
        raise _refusal(path, _EMPTY)
    try:
        from_mercator = Transformer.from_crs(_MERCATOR, system, always_xy=True)
        bounds = Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform_bounds(*extent)
        pixel_degrees = (bounds[2] - bounds[0]) * levels[-1].pixel[0] / (extent[2] - extent[0])
        zoom = math.ceil(math.log2(360 / SIZE / pixel_degrees) - 0.1)
    except (ProjError, ArithmeticError, ValueError):
        raise _refusal(path, _NO_SYSTEM) from None
    return Pyramid(path, table, (left, top), levels, bounds, min(max(zoom, 1), CLOSEST_ZOOM), from_mercator)


def _has_level(db: sqlite3.Connection, table: str, level: int) -> bool:
    return bool(db.execute(f"SELECT 1 FROM {table} WHERE zoom_level = ? LIMIT 1", [level]).fetchone())


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    # SQLite takes no host in an address, so a Windows share goes into its path.
    address = "file:////" + path.as_uri()[7:] if path.drive.startswith("\\\\") else path.as_uri()
    try:
        with closing(sqlite3.connect(f"{address}?mode=ro&immutable=1", uri=True)) as db:
            yield db
    except (sqlite3.Error, OSError, TypeError, ArithmeticError, Image.DecompressionBombError):
        raise _refusal(path, _DAMAGED) from None


def _refusal(path: Path, cause: Text) -> GujiError:
    return GujiError(_UNREADABLE.format(path=path.name, cause=cause))
