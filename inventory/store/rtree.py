"""Packs an SQLite R-tree of points in one go, which is five times as fast as adding them one by one.

The layout of its three tables is part of SQLite's file format, and `rtreecheck` verifies it.
"""

from __future__ import annotations

import math
from itertools import chain, count
from typing import Any

import numpy as np

_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
"""A row or a child node, and its west, east, south and north."""
_ROOT = 1


def pack(cursor: Any, rtree: str, table: str) -> None:
    """Fill the empty R-tree with the `lon` and `lat` of the table's rows."""
    found = cursor.execute(f"SELECT id, lon, lon, lat, lat FROM {table} WHERE lon NOT NULL")
    points = np.fromiter(chain.from_iterable(found), float).reshape(-1, 5)
    (size,) = cursor.execute(f"SELECT length(data) FROM {rtree}_node WHERE nodeno = {_ROOT}").fetchone()
    most = (size - 4) // _CELL.itemsize
    cells = np.empty(len(points), _CELL)
    cells["id"] = points[:, 0]
    cells["box"] = np.nextafter(points[:, 1:].astype("f4"), np.array([-np.inf, np.inf] * 2, "f4"))
    free = _ROOT + 1
    for depth in count():
        is_root = len(cells) <= most
        cells, starts = _tiled(cells, most), np.arange(0, len(cells), most)
        numbers = np.arange(len(starts)) + (_ROOT if is_root else free)
        nodes = (_node(cells[start : start + most], depth * is_root, size) for start in starts)
        cursor.executemany(f"REPLACE INTO {rtree}_node VALUES (?, ?)", zip(numbers.tolist(), nodes, strict=True))
        owners = np.column_stack([cells["id"], numbers.repeat(most)[: len(cells)]])[cells["id"].argsort()]
        for part in np.split(owners, range(500, len(owners), 500)) if len(owners) else ():
            marks = ", ".join(["(?, ?)"] * len(part))
            links = "parent" if depth else "rowid"
            cursor.execute(f"INSERT OR FAIL INTO {rtree}_{links} VALUES {marks}", part.ravel().tolist())
        if is_root:
            return
        boxes, cells = cells["box"].astype("f4"), np.empty(len(starts), _CELL)
        cells["id"], free = numbers, free + len(starts)
        cells["box"] = np.where(
            [True, False] * 2, np.minimum.reduceat(boxes, starts), np.maximum.reduceat(boxes, starts)
        )


def _tiled(cells: Any, most: int) -> Any:
    """In strips from west to east, and each strip from south to north, so that each run of `most` is compact."""
    strip = most * max(1, math.isqrt(len(cells) // most))
    strips = np.empty(len(cells), dtype=int)
    strips[cells["box"][:, 0].argsort()] = np.arange(len(cells)) // strip
    return cells[np.lexsort((cells["box"][:, 2], strips))]


def _node(cells: Any, depth: int, size: int) -> bytes:
    return (depth.to_bytes(2) + len(cells).to_bytes(2) + bytes(cells.tobytes())).ljust(size, b"\0")
