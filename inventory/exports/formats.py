"""Chooses a list's writer by the file's ending, and runs it."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from sqlalchemy import Connection

from grading.errors import GujiError
from grading.text import Language, Text, joined
from inventory import queries
from inventory.exports import layers
from inventory.exports.contents import What, listing
from inventory.exports.delimited import write_csv
from inventory.exports.features import write_geojson
from inventory.exports.kml import write_kml
from inventory.exports.listing import Listing
from inventory.exports.workbook import write_workbook
from inventory.files.whole_file import replacing
from inventory.model.grouping import Grouping
from inventory.model.terms import Division
from inventory.queries import Selection

_TABLES: dict[str, Callable[[Path, Listing, Language], object]] = {
    ".xlsx": lambda path, rows, language: write_workbook(path, [rows], language),
    ".csv": write_csv,
}
_WRITERS = _TABLES | {
    ".gpkg": layers.write_geopackage,
    ".geojson": write_geojson,
    ".kml": write_kml,
    ".shp": layers.write_shapefile,
    ".zip": layers.write_zipped_shapefile,
}
_SHAPEFILE_INDEXES = (".qix", ".sbn", ".sbx")
_NO_FORMAT = Text(
    "{what} can be exported to a file that ends in {suffixes}, and {name} does not.",
    "{what}可导出为扩展名是 {suffixes} 的文件，{name} 不在其列。",
)


def suffixes(what: What) -> tuple[str, ...]:
    """The endings of the files that a list can be exported to. Members and summaries have no position."""
    return tuple(_TABLES if what in (What.MEMBERS, What.SUMMARY) else _WRITERS)


def export(
    db: Connection,
    selection: Selection,
    what: What,
    out: Path | IO[bytes],
    language: Language,
    *,
    by: Division | Grouping = Division.PROVINCE,
    suffix: str = ".xlsx",
    progress: Callable[[int], object] = lambda rows: None,
) -> int:
    """Write a list to a path, or to a stream in the format of `suffix`, and return the number of its rows."""
    if not isinstance(out, Path):
        with tempfile.TemporaryDirectory() as folder:
            written = export(db, selection, what, path := Path(folder, f"{what}{suffix}"), language, by=by)
            with path.open("rb") as file:
                shutil.copyfileobj(file, out)
        return written
    if (suffix := out.suffix.lower()) not in suffixes(what):
        raise GujiError(_NO_FORMAT.format(what=what.label, suffixes=joined(suffixes(what)), name=out.name))
    written = 0

    def counted() -> Iterator[Mapping[str, Any]]:
        nonlocal written
        for written, row in enumerate(found.rows, 1):
            if not written % 5000:
                progress(written)
            yield row
        if what is What.SUMMARY and suffix == ".xlsx":
            yield {"name": Text("Total", "合计"), **queries.totals(db, selection)}

    with replacing(out) as draft:
        found = listing(db, selection, what, by)
        _WRITERS[suffix](draft, replace(found, rows=counted()), language)
    # An index that a GIS program made of the earlier file would hide features of this one.
    for index in _SHAPEFILE_INDEXES if suffix == ".shp" else ():
        out.with_suffix(index).unlink(missing_ok=True)
    return written
