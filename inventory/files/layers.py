"""Reads GIS files through GDAL: Shapefile, GeoPackage, File Geodatabase and GMT.

GDAL chooses its driver by a file's content, and some drivers follow a file's links to other files and hosts.
So it is shown only local files that begin as the expected format does.
"""

from __future__ import annotations

import re
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from grading.text import Text
from inventory.files import curves, limits
from inventory.files.cells import written
from inventory.files.decoding import codec, encoding_name, likely_encoding
from inventory.files.documents import BAD_SHAPE
from inventory.files.headers import Header
from inventory.files.tables import CHUNK_ROWS, FAULT, GEOMETRY, Table, frame, unique

DRIVERS = {"Shapefile": "ESRI Shapefile", "GeoPackage": "GPKG", "File Geodatabase": "OpenFileGDB", "GMT": "OGR_GMT"}
DRAWN_FIELDS = ("of_code", "of_name")
"""Those of the layers in which an export draws the outlines and zones that its sites also have as text."""
_CUT_CHARACTER = re.compile(rb"[\xe0-\xef][\x80-\xbf]?(?=(_?\d+)?\Z)")
"""What ogr2ogr leaves of a Chinese character in UTF-8, when it cuts a field's name to ten bytes and may number it."""
_BYTE_FOR_BYTE = "ISO-8859-1"
_INCOMPLETE = Text(
    "a Shapefile needs its {suffix} file beside it; zip all of its files together",
    "Shapefile 缺少同名的 {suffix} 文件，请将全部文件一起压缩后导入",
)
_NO_ENCODING = Text(
    "the attributes are neither UTF-8 nor GBK; name their encoding with --encoding",
    "属性表既不是 UTF-8 也不是 GBK 编码，请用 --encoding 指定",
)


def layer_tables(path: Path, kind: str, encoding: str | None) -> list[Table]:
    path = path.absolute()
    if kind == "GMT":
        with path.open("rb") as file:
            if re.search(rb'<[A-Za-z?]|"type"', file.read(8192)):
                raise limits.damaged(path.name, kind)
    encoding = _dbf_encoding(path, encoding) if kind == "Shapefile" else None
    with _reading(path, kind):
        names = [str(name) for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]  # QGIS's own
        tables = [_table(path, kind, name, encoding) for name in names]
    return [table for table in tables if tuple(table.columns) != DRAWN_FIELDS]


def _table(path: Path, kind: str, layer: str, encoding: str | None) -> Table:
    # pyogrio cannot decode a name that was cut, so it is asked for the bytes of such a file.
    is_cut = encoding == "utf-8" and any(map(_CUT_CHARACTER.search, _field_names(path)))
    asked = _BYTE_FOR_BYTE if is_cut else encoding
    info = pyogrio.read_info(path, layer=layer, encoding=asked)
    if info["driver"] != DRIVERS[kind]:
        raise limits.damaged(path.name, kind)
    fields = [name.encode(_BYTE_FOR_BYTE).decode(errors="ignore") if is_cut else str(name) for name in info["fields"]]

    def read(table: Table) -> Iterator[pd.DataFrame]:
        done = 0
        with (
            _reading(path, kind),
            pyogrio.open_arrow(path, layer=layer, encoding=asked, batch_size=CHUNK_ROWS, use_pyarrow=True) as opened,
        ):
            meta, batches = opened
            for batch in batches:
                rows = range(done + 1, done + len(batch) + 1)
                columns = (_text(batch.column(place), as_bytes=is_cut) for place in range(len(fields)))
                chunk = frame(table.columns, columns, rows)
                done += len(batch)
                if table.has_geometry:
                    raw = batch.column(meta["geometry_name"] or "wkb_geometry").to_numpy(zero_copy_only=False)
                    chunk[GEOMETRY] = shapes = curves.from_wkb(raw)
                    lost = chunk.index[shapely.is_missing(shapes) & pd.notna(raw)]
                    chunk[FAULT] = pd.Series([BAD_SHAPE] * len(lost), lost, dtype=object)
                yield chunk

    return Table(
        path.name,
        "" if kind in ("Shapefile", "GMT") else layer,
        kind,
        unique(map(Header, fields)),
        read,
        encoding=encoding_name(encoding or ""),
        has_geometry=info["geometry_type"] is not None,
        crs=None if "undefined" in (info["crs"] or "").lower() else info["crs"],
        size=info["features"] if info["features"] >= 0 else None,
    )


def _text(column: pa.Array, *, as_bytes: bool) -> pa.Array | list[str]:
    if pa.types.is_string(column.type):
        if as_bytes:
            return [(value or "").encode(_BYTE_FOR_BYTE).decode() for value in column.to_pylist()]
        column.validate(full=True)
        return column
    if pa.types.is_binary(column.type):
        return [""] * len(column)
    if pa.types.is_float32(column.type):
        return column.cast(pa.string())
    return [written(value) for value in column.to_pylist()]


def _beside(path: Path, suffix: str) -> Path | None:
    return next((file for file in map(path.with_suffix, (suffix, suffix.upper())) if file.is_file()), None)


def _attributes(path: Path) -> Path:
    for suffix in (".shx", ".dbf"):
        if not (found := _beside(path, suffix)):
            raise limits.refusal(path.name, _INCOMPLETE.format(suffix=suffix))
    assert found
    return found


def _is_cut_short(path: Path) -> bool:
    """Whether a Shapefile's files are shorter than their headers say. GDAL would give what is left, in silence."""
    attributes = _attributes(path)
    with path.open("rb") as shapes, attributes.open("rb") as table:
        (words,) = struct.unpack_from(">i", shapes.read(28).ljust(28), 24)
        count, start, length = struct.unpack_from("<IHH", table.read(12).ljust(12), 4)
    return bool(path.stat().st_size < 2 * words or attributes.stat().st_size < start + count * length)


def _field_names(path: Path) -> list[bytes]:
    with _attributes(path).open("rb") as file:
        (start,) = struct.unpack_from("<H", file.read(32), 8)
        fields = file.read(max(start - 32, 0))
    return [fields[at : at + 11].partition(b"\0")[0] for at in range(0, len(fields), 32)]


def _dbf_encoding(path: Path, given: str | None) -> str:
    """The encoding that the attributes are seen to have. The .cpg is so often wrong that it is asked last."""
    if _is_cut_short(path):
        raise limits.damaged(path.name, "Shapefile")
    if given:
        return codec(given)
    sample = b" ".join(_CUT_CHARACTER.sub(b"", name) for name in _field_names(path))
    with _attributes(path).open("rb") as file:
        file.seek(*struct.unpack_from("<H", file.read(32), 8))
        while len(sample) < 1 << 18 and (block := file.read(1 << 20)):
            sample += b" ".join(words for words in block.split() if not words.isascii()) + b" "
    if encoding := likely_encoding(sample):
        return encoding
    stated = (cpg := _beside(path, ".cpg")) and cpg.read_text("ascii", "ignore").strip().removeprefix("ANSI ")
    if not stated or "UTF" in stated.upper():
        raise limits.refusal(path.name, _NO_ENCODING)
    return codec(f"cp{stated}" if stated.isdigit() else stated)


@contextmanager
def _reading(path: Path, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pyogrio")
            yield
    except (DataSourceError, DataLayerError, pa.ArrowException, UnicodeError, OSError):
        raise limits.damaged(path.name, kind) from None
