"""Reads an earthquake's source from a file: a rupture trace, isoseismals, or a ShakeMap."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import shapely

from grading.errors import GujiError, InputError
from grading.shaking import Zone
from grading.text import Text
from inventory.derived.quake_sources import Drawn, Source, Trace
from inventory.earthquakes import shakemap
from inventory.earthquakes.degrees import read_intensity
from inventory.files import GEOMETRY, CellError, Table, Wanted, limits, match_headers, open_source, parse_column
from inventory.files.crs import crs_named

MOST_POINTS = 500_000

_INTENSITY = Wanted(
    "intensity",
    Text("Intensity", "烈度"),
    ("地震烈度", "烈度值", "烈度区", "mmi", "value", "PARAMVALUE", "名称", "name"),
)
_UNITS = Wanted("units", Text("Units", "单位"))
_NO_SHAPES = Text("there are no lines or polygons in it", "文件中没有线或多边形要素")
_SEVERAL_LAYERS = Text(
    "it has several layers; save the one that is meant on its own", "文件含有多个图层，请将所需图层单独保存"
)
_NO_COLUMN = Text(
    "no column gives the intensity; call it 烈度 or intensity", "没有表示烈度的列，请将其命名为“烈度”或 intensity"
)
_NOT_INTENSITY = Text(
    "this map is not of intensity; of a ShakeMap, use grid.xml, cont_mmi.json or mi.shp",
    "该图不是烈度图；ShakeMap 请使用 grid.xml、cont_mmi.json 或 mi.shp",
)
_UNFIT = Text(
    "the row needs an intensity, and a line or polygon as the others have",
    "该行应有烈度，且图形应与其他行同为线或多边形",
)
_MISPLACED = Text(
    "its coordinates are not in {crs}; name the right system with --crs",
    "坐标不属于 {crs}，请用 --crs 指定正确的坐标系",
)
_NOT_A_TRACE = Text("a rupture is drawn as lines, or as planes with depths", "破裂应以线要素或带深度的断层面表示")


def read_trace(path: Path, magnitude: float, zone: Zone, crs: str | None = None) -> Source:
    """The lines of a GIS file, or the top edges of a ShakeMap rupture in text or GeoJSON."""
    if path.suffix.lower() in shakemap.RUPTURE_SUFFIXES and path.is_file():
        lines = list(_in_wgs84(path.name, np.array(shakemap.read_rupture(path), dtype=object), crs))
    else:
        lines = []
        for table, chunk in _chunks(path):
            parts = shapely.get_parts(chunk[GEOMETRY].to_numpy())
            edges = np.array([edge for part in parts for edge in _edges(path.name, part)], dtype=object)
            lines += list(_in_wgs84(path.name, edges, crs or table.crs))
    if not lines:
        raise limits.refusal(path.name, _NOT_A_TRACE)
    return _checked(path, Trace(wkt=_wkt(shapely.MultiLineString(lines)), magnitude=magnitude, zone=zone))


def read_map(path: Path, crs: str | None = None) -> Source:
    """Isoseismals from any GIS file, or a ShakeMap's grid, contours or polygons."""
    with open_source(path) as source:
        if source.format == "ShakeMap":
            return _checked(path, shakemap.read_grid(path))
    return _checked(path, _drawn(path, crs))


def _drawn(path: Path, crs: str | None) -> Drawn:
    levels: list[tuple[float, Any]] = []
    contours = False
    for table, chunk in _chunks(path):
        columns = match_headers(table.headers, (_INTENSITY, _UNITS)).columns
        if "intensity" not in columns:
            raise limits.refusal(path.name, _NO_COLUMN)
        header, contours = columns["intensity"].header, "units" in columns
        units = set(chunk[columns["units"].header].str.lower()) if contours else set()
        if units - {"mmi", "intensity", "度"} or (header.upper() == "PARAMVALUE" and not _is_mi(table)):
            raise limits.refusal(path.name, _NOT_INTENSITY)
        values, causes = parse_column(chunk[header], read_intensity)
        shapes = _in_wgs84(path.name, chunk[GEOMETRY].to_numpy(), crs or table.crs)
        dimensions = shapely.get_dimensions(shapes)
        # Points are the epicentre and the towns, and a level with no contour is listed all the same.
        drawn = (dimensions > 0) & ~shapely.is_empty(shapes)
        unfit = values.isna() | (dimensions != dimensions.max())
        wrong = chunk.index[(drawn & unfit) | shapely.is_missing(shapes)]
        if problems := [table.problem(causes.get(row, _UNFIT), row, header) for row in wrong]:
            raise InputError(problems)
        levels += zip(values[drawn], shapes[drawn], strict=True)
    if not levels:
        raise limits.refusal(path.name, _NO_SHAPES)
    if not contours and all(shapely.is_closed(shapely.get_parts(shape)).all() for _, shape in levels):
        levels = [(level, shapely.build_area(shapely.node(shape))) for level, shape in levels]
    return Drawn(levels=tuple((level, _wkt(shape)) for level, shape in levels))


def _chunks(path: Path) -> Iterator[tuple[Table, Any]]:
    with open_source(path) as source:
        layers = [table for table in source.tables if table.has_geometry]
        layers = [table for table in layers if _is_mi(table)] or layers
        if len(layers) != 1:
            raise limits.refusal(path.name, _SEVERAL_LAYERS if layers else _NO_SHAPES)
        points = 0
        for chunk in layers[0].chunks():
            points += shapely.get_num_coordinates(chunk[GEOMETRY].to_numpy()).sum()
            limits.within(path.name, Text("the number of points", "节点数"), points, MOST_POINTS)
            yield layers[0], chunk


def _is_mi(table: Table) -> bool:
    """Whether this is the intensity layer of a ShakeMap's `shape.zip`, whose others have the same columns."""
    return Path(table.file).stem.lower() == "mi"


def _edges(file: str, shape: shapely.Geometry) -> Iterator[shapely.Geometry]:
    if shape.geom_type == "LineString" and not shape.is_empty:
        yield shape
    elif shape.geom_type == "Polygon":
        # ShakeMap lists a rupture's planes as the rings of one polygon.
        for ring in shapely.get_rings(shape):
            edge = shakemap.top_edge(np.nan_to_num(shapely.get_coordinates(ring, include_z=True)))
            if edge.is_closed:
                raise limits.refusal(file, _NOT_A_TRACE)
            yield edge


def _in_wgs84(file: str, shapes: Any, crs: str | None) -> Any:
    try:
        system = crs_named(crs or "4326")
    except CellError as error:
        raise limits.refusal(file, error.text) from None
    moved = system.shapes_to_wgs84(shapes.copy())
    if (shapely.is_missing(moved) != shapely.is_missing(shapes)).any():
        raise limits.refusal(file, _MISPLACED.format(crs=system.name))
    return moved


def _wkt(shape: shapely.Geometry) -> str:
    return str(shapely.to_wkt(shape, rounding_precision=6))


def _checked(path: Path, source: Source) -> Source:
    try:
        source.shaking()
    except GujiError as error:
        raise limits.refusal(path.name, error.text) from None
    return msgspec.structs.replace(source, note=Text("From {file}.", "来自 {file}。").format(file=path.name))
