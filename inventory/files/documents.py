"""Reads JSON documents, and the tables in them: lists of records, and GeoJSON features."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import pandas as pd
import shapely

from grading.text import Text
from inventory.files import grids, limits
from inventory.files.cells import written
from inventory.files.decoding import detect_encoding, encoding_name, read_text
from inventory.files.grids import Known, Row
from inventory.files.headers import Header
from inventory.files.tables import CHUNK_ROWS, FAULT, GEOMETRY, Table, frame, unique

_DEPTH = Text("the depth of nesting", "嵌套层数")
_NOT_JSON = Text("this is not valid JSON: {why} at character {column}", "不是有效的 JSON：第 {column} 个字符处 {why}")
_TWICE = Text("the key '{key}' is given twice in one object", "同一对象中“{key}”出现了两次")
_NOT_A_RECORD = Text("this entry is not a record of names and values", "该项不是由字段名和值组成的记录")
BAD_SHAPE = Text("the geometry cannot be read", "无法读取几何图形")
_HEADER_KEYS = ("columns", "header", "headers", "fields", "dimensions")
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


class _RepeatedKeyError(ValueError):
    pass


def load_json(path: Path, encoding: str | None = None) -> Any:
    """A whole document. JSON Lines gives a list. A repeated key is refused, as one of its values would be lost."""
    return _parsed(path.name, read_text(path, encoding))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise _RepeatedKeyError(next(key for key, value in pairs if found.pop(key, pairs) is pairs))
    return found


_DECODER = json.JSONDecoder(object_pairs_hook=_object, strict=False)


def _parsed(file: str, source: str, row: int | None = None) -> Any:
    documents: list[Any] = []
    at = 0
    try:
        while start := re.compile(r"[^\s\x1a]").search(source, at) or not documents:
            document, at = _DECODER.raw_decode(source, at if start is True else start.start())
            documents.append(document)
    except json.JSONDecodeError as error:
        cause = _NOT_JSON.format(why=error.msg.removesuffix(" at"), column=error.colno)
        raise limits.refusal(file, cause, row=error.lineno) from None
    except _RepeatedKeyError as error:
        raise limits.refusal(file, _TWICE.format(key=error), row=row) from None
    except RecursionError:
        limits.within(file, _DEPTH, limits.NESTING + 1, limits.NESTING)
    except ValueError:
        raise limits.damaged(file, "JSON") from None
    if source.count("[") + source.count("{") > limits.NESTING:
        limits.within(file, _DEPTH, _depth(documents), limits.NESTING)
    if "\\ud" in source.lower() and _LONE_SURROGATE.search(json.dumps(documents, ensure_ascii=False)):
        raise limits.damaged(file, "JSON")
    return documents[0] if len(documents) == 1 else documents


def _depth(level: list[Any]) -> int:
    depth = 0
    while level := [value for value in level if isinstance(value, dict | list)]:
        depth += 1
        level = [inner for value in level for inner in (value.values() if isinstance(value, dict) else value)]
    return depth


def json_tables(path: Path, known: Known, encoding: str | None) -> list[Table]:
    """Each list of records or of rows: the document itself, or those under its keys."""
    encoding = detect_encoding(path, encoding)
    source = path.read_bytes() if encoding == "utf-8" else read_text(path, encoding).encode()
    try:
        # Records stay as slices of the text until their chunk is read, which takes a tenth of the memory.
        lists = list(_lists(msgspec.json.decode(source, type=msgspec.Raw)))
    except (msgspec.DecodeError, RecursionError):
        lenient = msgspec.json.encode(load_json(path, encoding))
        lists = list(_lists(msgspec.Raw(lenient)))
    if not lists:
        found = _grids(load_json(path, encoding))
        return [grids.table_of(path.name, key, "JSON", rows, known) for key, rows in found]
    return [_table(path.name, key, entries, crs, encoding) for key, entries, crs in lists]


def _grids(value: Any, key: str = "", header: Sequence[Any] = ()) -> Iterator[tuple[str, list[Row]]]:
    """The lists of lists. Their header is their first row, unless it stands beside them, as pandas writes it."""
    if isinstance(value, list) and value and all(isinstance(row, list) for row in value):
        yield key, [list(map(written, row)) for row in (*header, *value)]
    elif isinstance(value, dict):
        beside = [value[name] for name in _HEADER_KEYS if isinstance(value.get(name), list)][:1]
        for name, member in value.items():
            yield from _grids(member, f"{key}.{name}".lstrip("."), beside)


def _lists(raw: msgspec.Raw, key: str = "", depth: int = 0) -> Iterator[tuple[str, list[msgspec.Raw], str | None]]:
    opening = bytes(memoryview(raw)[:1])
    if opening == b"[":
        entries = msgspec.json.decode(raw, type=list[msgspec.Raw])
        if any(bytes(memoryview(entry)[:1]) == b"{" for entry in entries):
            yield key, entries, None
    elif opening == b"{" and depth < 4:
        members = msgspec.json.decode(raw, type=dict[str, msgspec.Raw])
        if "features" in members:
            yield from ((key, entries, _crs(members)) for _, entries, _ in _lists(members["features"], depth=4))
        elif bytes(members.get("type", b"")) == b'"Feature"':
            yield key, [raw], _crs(members)
        else:
            for name, member in members.items():
                yield from _lists(member, f"{key}.{name}".lstrip("."), depth + 1)


def _crs(members: dict[str, msgspec.Raw]) -> str | None:
    found = re.search(r'"(?:name|code)"\s*:\s*"?([^"}]+)', bytes(members.get("crs", b"")).decode())
    return found[1].strip() if found else None


def _table(file: str, key: str, entries: Sequence[msgspec.Raw], crs: str | None, encoding: str) -> Table:
    def parsed() -> Iterator[Any]:
        return (_parsed(file, bytes(entry).decode(), number) for number, entry in enumerate(entries, 1))

    keys: dict[tuple[str, ...], None] = {}
    features = False
    for entry in parsed():
        features |= _is_feature(entry)
        keys |= dict.fromkeys(_cells(entry))
        if len(keys) > limits.COLUMNS:
            break

    def read(table: Table) -> Iterator[pd.DataFrame]:
        remaining, done = parsed(), 0
        while batch := list(islice(remaining, CHUNK_ROWS // 5)):
            rows = [_cells(entry) for entry in batch]
            columns = ([written(row.get(path)) for row in rows] for path in keys)
            chunk = frame(table.columns, columns, range(done + 1, done + len(batch) + 1))
            done += len(batch)
            faults = [None if isinstance(entry, dict) else _NOT_A_RECORD for entry in batch]
            if features:
                shapes = [entry.get("geometry") if _is_feature(entry) else None for entry in batch]
                chunk[GEOMETRY] = read_shapes = _shapes(shapes)
                for at in np.flatnonzero(shapely.is_missing(read_shapes)):
                    faults[at] = BAD_SHAPE if shapes[at] else faults[at]
            yield chunk.assign(**{FAULT: pd.Series(faults, chunk.index, dtype=object)})

    headers = unique(Header(".".join(path), path[1:][-1:]) for path in keys)
    kind = "GeoJSON" if features else "JSON"
    return Table(
        file, key, kind, headers, read, encoding_name(encoding), has_geometry=features, crs=crs, size=len(entries)
    )


def _is_feature(entry: Any) -> bool:
    """Also with its type misspelt or left out, as in a file that was edited by hand."""
    return isinstance(entry, dict) and (entry.get("type") == "Feature" or entry.keys() >= {"geometry", "properties"})


def _cells(entry: Any) -> dict[tuple[str, ...], Any]:
    """A record's values by their keys. An object inside it gives a column for each of its own."""
    if _is_feature(entry):
        entry = entry.get("properties")
    if not isinstance(entry, dict):
        return {}
    cells: dict[tuple[str, ...], Any] = {}
    for key, value in entry.items():
        if isinstance(value, dict) and "coordinates" not in value:
            cells |= {(key, inner): cell for inner, cell in value.items()}
        else:
            cells[key,] = value
            if key in ("value", "coord") and _starts_with_degrees(value):
                cells[key, "position"] = value[:2]
    return cells


def _starts_with_degrees(value: Any) -> bool:
    """As a point of an ECharts map does, whose further numbers are what the chart shows."""
    first = value[:2] if isinstance(value, list) else ()
    return (
        len(first) == 2 and all(re.fullmatch(r"-?1?\d?\d(\.\d+)?", str(each)) for each in first) and "." in str(first)
    )


def _shapes(geometries: list[Any]) -> Any:
    sources = np.array([msgspec.json.encode(shape) if shape else None for shape in geometries], dtype=object)
    shapes = shapely.from_geojson(sources, on_invalid="ignore")
    for at in np.flatnonzero(shapely.is_missing(shapes)):
        try:
            # Slower, but it closes a ring that was left open.
            shapes[at] = shapely.geometry.shape(geometries[at]) if geometries[at] else None
        except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
            continue
    return shapes
