"""Writes GeoPackage and Shapefile, through GDAL. Outlines and zones are both columns of WKT and layers."""

from __future__ import annotations

import csv
import datetime as dt
import shutil
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import count, islice
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from grading.errors import GujiError
from grading.text import Language, Text
from inventory.exports.features import flat, kind_of, with_priority
from inventory.exports.listing import Listing
from inventory.exports.qgis_style import add_style
from inventory.files import overflow
from inventory.files.layers import DRAWN_FIELDS
from inventory.files.spreadsheet_text import defused
from inventory.files.whole_file import scratch_in
from inventory.queries.lists import SHAPES

DBF_BYTES = 254
_DBF_FIELDS = 255
_BATCH = 5000
_TYPES = {str: pa.string(), int: pa.int32(), float: pa.float64(), bool: pa.bool_(), dt.date: pa.date32()}
_DIMENSIONS = (("MultiPoint", "_points"), ("MultiLineString", "_lines"), ("MultiPolygon", ""))
_SHORT = {
    "region_code": "region",
    "surveyed_on": "surveyed",
    "world_heritage": "world_her",
    "building_name": "bldg_name",
    "buildings_surveyed": "bldgs_surv",
    "members_complete": "memb_compl",
    "members_provisional": "memb_prov",
    "history_intensity": "hist_int",
    "history_event": "hist_event",
    "protection_zone": "protection",
    "control_zone": "control",
}
_TOO_WIDE = Text(
    "A Shapefile holds 255 columns at most, and this list has {n}. Export a GeoPackage instead.",
    "Shapefile 至多容纳 255 列，而此清单有 {n} 列。请改为导出 GeoPackage。",
)


@dataclass
class _Spool:
    """A layer's rows, held on disk until all are known, as a Shapefile's columns need their widths first."""

    file: IO[bytes]
    geometry: str
    schema: pa.Schema
    widths: dict[str, int] = field(default_factory=lambda: defaultdict(lambda: 1))

    def __post_init__(self) -> None:
        self.schema = self.schema.append(pa.field("geom", pa.binary()))
        self._writer = pa.ipc.new_stream(self.file, self.schema)

    def add(self, rows: Sequence[Mapping[str, Any]], shapes: Any) -> None:
        batch = pa.RecordBatch.from_pylist(rows, self.schema)
        batch = batch.set_column(len(self.schema) - 1, "geom", pa.array(shapely.to_wkb(shapes), pa.binary()))
        for name in (each.name for each in self.schema if each.type == pa.string()):
            self.widths[name] = max(self.widths[name], pc.max(pc.binary_length(batch[name])).as_py() or 0)
        self._writer.write(batch)

    def write(self, path: Path, *, sized: bool = False, **options: Any) -> None:
        self._writer.close()
        self.file.seek(0)
        widths = self.widths if sized else {}
        schema = pa.schema(
            each.with_metadata({"GDAL:OGR:width": str(widths[each.name])}) if each.name in widths else each
            for each in self.schema
        )
        batches = pa.RecordBatchReader.from_batches(schema, pa.ipc.open_stream(self.file))
        try:
            pyogrio.write_arrow(
                batches, path, geometry_name="geom", geometry_type=self.geometry, crs="EPSG:4326", **options
            )
        except (DataLayerError, DataSourceError) as error:
            raise OSError(str(error)) from error


def write_geopackage(path: Path, listing: Listing, language: Language) -> None:
    listing = with_priority(listing, language)
    name = listing.title.en.lower().replace(" ", "_")
    with _spooled(listing, listing.fields(), language) as layers, _plainly_named(path) as plain:
        for ending, spool in layers.items():
            # GDAL 3.6, which many offices have, warns on version 1.4.
            about = {"DESCRIPTION": listing.scope(language)} if listing.scope else {}
            options: dict[str, Any] = {"dataset_options": {"VERSION": "1.3"}, "layer_options": about}
            spool.write(plain, driver="GPKG", layer=name + ending, **options)
        add_style(plain, name, listing.columns, language)


def write_shapefile(path: Path, listing: Listing, language: Language) -> None:
    """With a table beside it of the names and values that do not fit, and a note of its filters and day."""
    listing = with_priority(listing, language)
    if len(listing.columns) > _DBF_FIELDS:
        raise GujiError(_TOO_WIDE.format(n=len(listing.columns)))
    fields = listing.fields()
    short = dict(zip(fields, short_names(fields.values()), strict=True))
    wholes = {short[name]: called for name, called in fields.items() if short[name] != called}
    with _spooled(listing, short, language, wholes) as layers, _plainly_named(path) as plain:
        for ending, spool in layers.items():
            spool.write(plain.with_stem(plain.stem + ending), sized=True, driver="ESRI Shapefile", encoding="UTF-8")
    with path.with_suffix(overflow.SUFFIX).open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header(language) for header in overflow.HEADERS)
        writer.writerows(map(defused, pair) for pair in wholes.items())
    if listing.scope:
        path.with_suffix(".about.txt").write_text(
            f"{listing.title(language)}\n{listing.scope(language)}\n", "utf-8-sig"
        )


def write_zipped_shapefile(path: Path, listing: Listing, language: Language) -> None:
    with scratch_in(path.parent) as folder:
        write_shapefile(Path(folder, f"{path.stem.removesuffix('.shp')}.shp"), listing, language)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in sorted(Path(folder).iterdir()):
                archive.write(part, part.name)


def short_names(names: Iterable[str]) -> list[str]:
    """Distinct names of at most ten bytes, none cut inside a character.

    >>> short_names(["name", "公布批次", "公布批准机关"])
    ['name', '公布批', '公布_2']
    """
    taken: dict[str, str] = {}
    for name in names:
        stem = "".join(sign if sign.isalnum() else "_" for sign in _SHORT.get(name, name)).encode()
        endings = (f"_{n}" if n > 1 else "" for n in count(1))
        tried = (stem[: 10 - len(ending)].decode(errors="ignore") + ending for ending in endings)
        short = next(each for each in tried if each.lower() not in taken)
        taken[short.lower()] = short
    return list(taken.values())


@contextmanager
def _spooled(
    listing: Listing, fields: Mapping[str, str], language: Language, wholes: dict[str, str] | None = None
) -> Iterator[dict[str, _Spool]]:
    """The layers, by the ending of their names. With `wholes`, text is cut to a Shapefile's length."""
    with ExitStack() as files:
        layers: dict[str, _Spool] = {}

        def layer(ending: str, geometry: str, kinds: Mapping[str, type]) -> _Spool:
            if ending not in layers:
                schema = pa.schema((name, _TYPES[kind]) for name, kind in kinds.items())
                layers[ending] = _Spool(files.enter_context(tempfile.TemporaryFile()), geometry, schema)
            return layers[ending]

        points = layer("", "Point", {called: kind_of(name) for name, called in fields.items()})
        remaining = iter(listing.rows)
        while rows := list(islice(remaining, _BATCH)):
            values = [flat(row, fields, language) for row in rows]
            if wholes is not None:
                _fit(values, wholes)
            spots = shapely.points([(row["lon"] or 0, row["lat"] or 0) for row in rows])
            spots[[row["lon"] is None for row in rows]] = None
            points.add(values, spots)
            for (name, dimension), drawn in _drawn(rows, values).items():
                geometry, ending = _DIMENSIONS[dimension]
                layer(f"_{name}{ending}", geometry, dict.fromkeys(DRAWN_FIELDS, str)).add(*zip(*drawn, strict=True))
        yield layers


def _fit(rows: Iterable[dict[str, Any]], wholes: dict[str, str]) -> None:
    for row in rows:
        for name, value in row.items():
            if type(value) is str and len(value) > DBF_BYTES // 4 and len(value.encode()) > DBF_BYTES:
                row[name] = overflow.cut(value, wholes)


def _drawn(rows: Iterable[Mapping[str, Any]], values: Iterable[Mapping[str, Any]]) -> dict[tuple[str, int], list[Any]]:
    """The sites' shapes by column and dimension, since a layer has geometries of one kind."""
    found = defaultdict(list)
    for row, written in zip(rows, values, strict=True):
        for name in (name for name in SHAPES if row.get(name) is not None):
            parts = shapely.get_parts(shapely.get_parts(row[name]))
            for dimension in set(dimensions := shapely.get_dimensions(parts)):
                whole = getattr(shapely, _DIMENSIONS[dimension][0])(list(parts[dimensions == dimension]))
                site = dict(zip(DRAWN_FIELDS, (written["code"], written["name"]), strict=True))
                found[name, dimension].append((site, whole))
    return found


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """Somewhere for GDAL to write, as pyogrio takes some signs in a path for the syntax of an address."""
    misleads = not set("!;#?").isdisjoint(str(path.parent.absolute()))
    with tempfile.TemporaryDirectory() if misleads else scratch_in(path.parent) as folder:
        yield Path(folder, f"layer{path.suffix.lower()}").absolute()
        for part in Path(folder).iterdir():
            ending = part.name.removeprefix("layer")
            shutil.move(part, path if ending == path.suffix.lower() else path.with_name(path.stem + ending))
