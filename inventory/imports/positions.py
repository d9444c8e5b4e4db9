"""Finds where each row is, in WGS 84: from its coordinate columns, its WKT or its layer's geometry."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from grading.errors import InputError
from grading.text import Text
from inventory.files import GEOMETRY, CellError, Wanted, cells, curves, numbers
from inventory.files.cells import refused
from inventory.files.coordinates import Axis, coordinate, pair
from inventory.files.crs import Crs, Floats, Mask, crs_named, gauss_kruger, in_china, mentioned_in
from inventory.files.headers import KEEP
from inventory.imports.intake import Intake


def _axis(name: str, en: str, zh: str, *aliases: str) -> Iterator[Wanted]:
    """An axis, also as each datum's name marks it, and the columns of its minutes and seconds."""
    datums = ("wgs84", "cgcs2000", "2000", "gcj02", "gcj", "bd09", "bd", "高德", "百度", "gps")
    spellings = (name, en, zh, *aliases)
    marked = [both for datum in datums for word in spellings for both in (datum + word, word + datum)]
    yield Wanted(
        name, Text(en, zh), (*aliases, f"{zh}坐标", f"中心点{zh}", f"坐标{zh}", f"{zh}坐标值", *marked), unit="°"
    )
    for part, part_zh in (("minutes", "分"), ("seconds", "秒")):
        label = Text(f"{en} {part}", f"{zh}（{part_zh}）")
        yield Wanted(f"{name}_{part}", label, (aliases[0] + part_zh, f"{name}_{part[:3]}"))


_PAIRS = (
    "经纬度 lon,lat lng,lat lat,lon lat,lng 经度,纬度 纬度,经度 经纬度坐标 地理坐标 GPS坐标 GPS定位 GPS位置 坐标位置 "
    "中心点坐标 定位 geopoint coordinates coords coord wkt geometry geom the_geom point 几何 gps 位置 location"
)
POSITION_FIELDS = (
    *_axis("lon", "Longitude", "经度", "东经", "lng", "long", "jd", "经度E", "东经E"),
    *_axis("lat", "Latitude", "纬度", "北纬", "wd", "纬度N", "北纬N"),
    Wanted(
        "x",
        Text("X", "X 坐标"),
        ("坐标X", "point_x", "x_coord", "easting", "东坐标", "横坐标", "横坐标X", "纵坐标X"),
        "m",
    ),
    Wanted(
        "y",
        Text("Y", "Y 坐标"),
        ("坐标Y", "point_y", "y_coord", "northing", "北坐标", "纵坐标", "纵坐标Y", "横坐标Y"),
        "m",
    ),
    Wanted("position", Text("Position", "坐标"), tuple(_PAIRS.split())),
    Wanted("crs", Text("Coordinate system", "坐标系"), ("坐标系统", "srid", "epsg", "datum")),
)

_WGS84 = "4326"
_DECIMALS = 9
_SAME_DEG = 1e-7
"""A centimetre."""
_SWAPPED = Text(
    'longitude {lon} and latitude {lat} are swapped; if every row is so, add --column "{a}=lat" --column "{b}=lon"',
    '经度 {lon} 与纬度 {lat} 写反了；若各行都如此，请加上 --column "{a}=lat" --column "{b}=lon"',
)
_TURNED = Text("the latitude comes first, and was read so", "纬度写在经度之前，已按此读取")
_HALF = Text("a position needs both of its coordinates", "位置应同时有两个坐标值")
_ZERO = Text("0, 0 is not a position, so the row has none", "0, 0 不是有效位置，已按无坐标处理")
_NO_ZONE = Text(
    "{x}, {y} are metres with no zone number; name their system with --crs, such as 4547 for CGCS2000 on 114°E",
    "{x}, {y} 是不带带号的平面坐标，请用 --crs 指定坐标系，如 CGCS2000 中央经线 114° 为 4547",
)
_OUTSIDE = Text(
    "{x}, {y} is not a position in {crs}; mend it, or name the right system with --crs",
    "{x}, {y} 不是 {crs} 中的有效位置，请更正，或用 --crs 指定正确的坐标系",
)
_PREFIXED = Text(
    "Gauss-Krüger metres with a zone number were taken as CGCS2000; if they are older, say so with --crs",
    "带带号的高斯-克吕格坐标已按 CGCS2000 读取；若为旧坐标系，请用 --crs 指定",
)
_BY_NAME = Text(
    "the file's name mentions {crs}, but its positions were read as WGS 84; if they are not, give --crs",
    "文件名提到 {crs}，但坐标已按 WGS 84 读取；如有不符，请用 --crs 指定",
)
_OVERRULED = Text("the file says {own}, but was read as --crs says", "文件自带的坐标系为 {own}，已改按 --crs 读取")
_DISAGREES = Text(
    "the coordinate columns disagree with the layer's point, which was used",
    "坐标列与图层中的点位不一致，已采用图层中的点位",
)
_REPAIRED = Text("the outline crosses itself, and was repaired", "轮廓自相交，已自动修复")
_PACKED = Text(
    "every coordinate could be degrees, minutes and seconds run together (113.1055 for 113°10′55″), "
    "but they were read as decimal degrees",
    "各坐标都像是连写的度分秒（如以 113.1055 表示 113°10′55″），但已按十进制度读取，请核对",
)


def shape_or_pair(cell: str) -> Any:
    """A geometry from WKT, hexadecimal WKB or GeoJSON, or a point from a pair of coordinates."""
    words = re.sub(r"(?i)^srid=\d+;", "", cells.narrow(cell))
    if words.count("(") > words.count(")") or re.search(r"(\([^()]*){32}|(\[[^][]*){32}", words):
        shape = None
    elif words.startswith("{"):
        shape = shapely.from_geojson(words, on_invalid="ignore")
    elif re.fullmatch("0[01]0[0-9A-F]{39,}", words):
        shape = None if len(words) % 2 else curves.from_wkb(np.array([bytes.fromhex(words)], dtype=object))[0]
    elif words.isascii() and curves.CURVED_WKT.search(words):
        shape = curves.from_wkt(words)
    elif re.match("(?i)(multi)?(point|linestring|polygon)|geometrycollection", words):
        shape = shapely.from_wkt(words, on_invalid="fix")
    else:
        return (found := pair(cell)) and shapely.Point(found)
    if shape is None:
        raise refused(cell, "{cell} is not a whole geometry in WKT", "{cell} 不是完整的 WKT 几何图形")
    return shape


class Positions:
    """Reads one table's positions, chunk by chunk."""

    def __init__(self, intake: Intake, *, in_words: str = "address", worldwide: bool = False) -> None:
        """A 位置 that holds words goes to the field `in_words`. A `worldwide` table may have the Arctic in it."""
        self.intake, self.worldwide = intake, worldwide
        is_vague = re.search("(?i)位置|location", intake.header("position"))
        intake.doubt("position", shape_or_pair, otherwise=in_words if is_vague else KEEP)
        intake.doubt("crs", lambda cell: cells.text(cell) and crs_named(cell))
        ways = [way for way in (("lon", "lat"), ("x", "y"), ("position",)) if all(field in intake for field in way)]
        self.way: tuple[str, ...] = ways[0] if ways else ()
        for field, other in (("lon", "lat"), ("lat", "lon")):
            if field in intake and other not in intake and not ways and not intake.table.has_geometry:
                cause = Text(
                    "its other half is missing; name it with --column HEADER={other}",
                    "缺少与之配对的列，请用 --column 表头={other} 指定",
                )
                raise InputError([intake.table.problem(cause.format(other=other), column=intake.header(field))])
        for field in ("lon", "lat", "x", "y", "position"):
            while field in intake and field not in self.way:
                intake.rematch(field)
        self.present = bool(self.way) or intake.table.has_geometry
        if not self.present:
            intake.suspect("经度|纬度|坐标|longitude|latitude|coordinate|^[xy]$", "lon|lat|position")
        self.crs = self._table_crs()

    def read(self) -> tuple[Floats, Floats, Any]:
        """Longitudes, latitudes (NaN for none) and the lines or areas that came with them."""
        chunk = self.intake.chunk
        shapes = chunk[GEOMETRY].to_numpy(copy=True) if GEOMETRY in chunk else np.full(len(chunk), None)
        x, y = np.full(len(chunk), np.nan), np.full(len(chunk), np.nan)
        if self.way == ("position",):
            written = self.intake.parse("position", shape_or_pair).to_numpy()
            shapes = np.where(shapely.is_missing(shapes), written, shapes)
        elif self.way:
            x, y = map(self._axis, self.way)
        lon, lat = self._points(x, y, from_columns=True)
        if GEOMETRY not in chunk and self.way != ("position",):
            return lon, lat, shapes
        shapes[shapely.is_empty(shapes)] = None
        points = shapely.get_num_coordinates(shapes) == 1
        own = self._points(*np.where(points, shapely.bounds(shapes)[:, :2].T, np.nan), from_columns=False)
        self.intake.warn(chunk.index[np.hypot(own[0] - lon, own[1] - lat) > 0.001], _DISAGREES)
        lon, lat = np.where(np.isnan(own[0]), (lon, lat), own)
        outlines = self._shapes(np.where(points, np.array(None), shapes), "position")
        return *inside(outlines, lon, lat), outlines

    def shapes(self, field: str) -> Any:
        """A column of WKT."""
        return self._shapes(self.intake.parse(field, shape_or_pair).to_numpy(copy=True), field)

    def _table_crs(self) -> Crs:
        table, given = self.intake.table, self.intake.job.options.crs
        headers = " ".join(map(self.intake.header, self.way))
        try:
            crs = crs_named(given or table.crs or mentioned_in(headers) or _WGS84)
        except CellError as error:
            raise InputError([table.problem(error.text)]) from None
        if given:
            source = Text("as given", "按指定")
            if table.crs and table.crs != "EPSG:4326" and not _same(table.crs, crs):
                self.intake.say(_OVERRULED.format(own=table.crs.split('"')[1] if '"' in table.crs else table.crs))
        elif table.crs or mentioned_in(headers):
            source = Text("as the file says", "据文件所载")
        else:
            source = Text("assumed; --crs names another", "默认；可用 --crs 另行指定")
        hinted = mentioned_in(table.file)
        if hinted and not given and self.present and crs.is_wgs84 and not crs_named(hinted).is_wgs84:
            self.intake.say(_BY_NAME.format(crs=crs_named(hinted).name))
        if self.present:
            self.intake.part.crs = Text("{crs}, {source}", "{crs}，{source}").format(crs=crs.name, source=source)
        if self.present and "crs" in self.intake:
            self.intake.part.crs = Text("as each row says, or else {crs}", "按各行所填；未填的按 {crs}").format(
                crs=crs.name
            )
        return crs

    def _systems(self) -> Iterator[tuple[Crs, Mask]]:
        """Each coordinate system in the chunk, with its rows."""
        if "crs" not in self.intake:
            yield self.crs, np.ones(len(self.intake.chunk), dtype=bool)
            return
        stated = self.intake.parse("crs", lambda cell: cells.text(cell) and crs_named(cell)).to_numpy()
        for crs in dict.fromkeys(stated):
            # "CGCS2000" in a row names only the datum, and --crs may add the zone.
            only_datum = crs is None or (crs.is_wgs84 and not self.crs.in_degrees)
            yield self.crs if only_datum else crs, np.array([each is crs for each in stated])

    def _axis(self, field: str) -> Floats:
        axis: Axis = "lon" if field == "lon" else "lat" if field == "lat" else ""
        column = self.intake.cells(field)
        if f"{field}_minutes" in self.intake:
            degrees, minutes, seconds = (
                self.intake.texts(field + part).str.rstrip("°′″'\"度分秒") for part in ("", "_minutes", "_seconds")
            )
            column = (
                degrees + ("°" + minutes.fillna("0") + "′" + seconds + "″").fillna("°" + minutes + "′").fillna("")
            ).fillna("")
        values, causes = numbers(column, partial(coordinate, axis=axis))
        self.intake.refuse(causes, field)
        if field == "lat" and _look_packed(column) and _look_packed(self.intake.cells("lon")):
            self.intake.say(_PACKED)
        return np.asarray(values)

    def _points(self, x: Floats, y: Floats, *, from_columns: bool) -> tuple[Floats, Floats]:
        intake, rows = self.intake, self.intake.chunk.index
        field = self.way[0] if self.way and (from_columns or len(self.way) == 1) else ""
        for row in rows[np.isnan(x) != np.isnan(y)].difference(intake.refused):
            intake.refuse({row: _HALF}, self.way[int(np.isnan(y[rows.get_loc(row)]))])
        zero = (x == 0) & (y == 0)
        intake.warn(rows[zero], _ZERO, field)
        stated = ~(zero | np.isnan(x) | np.isnan(y))
        turned = stated & in_china(y, x) & ((y > 90) | (not self.worldwide))
        if field == "lon":
            names = {"a": intake.header("lon"), "b": intake.header("lat")}
            causes = {rows[at]: _SWAPPED.format(lon=x[at], lat=y[at], **names) for at in np.flatnonzero(turned)}
            intake.refuse(causes, field)
            stated &= ~turned
        elif turned.any():
            self.intake.say(_TURNED)
            x, y = np.where(turned, (y, x), (x, y))
        lon, lat = np.full_like(x, np.nan), np.full_like(x, np.nan)
        degrees = (np.abs(x) <= 180) & (np.abs(y) <= 90)
        for crs, its in self._systems() if stated.any() else ():
            # A projected layer's attributes are mostly in degrees.
            beside = degrees & (from_columns and intake.table.has_geometry and not crs.in_degrees)
            for system, chosen in ((crs, its & stated & ~beside), (crs_named(_WGS84), its & stated & beside)):
                if chosen.any():
                    lon[chosen], lat[chosen] = system.to_wgs84(x[chosen], y[chosen])
                    self._check(system, x, y, chosen & np.isnan(lon), field)
                    self._note(system, in_metres=bool((chosen & ~degrees & ~np.isnan(lon)).any()))
        return lon.round(_DECIMALS), lat.round(_DECIMALS)

    def _check(self, crs: Crs, x: Floats, y: Floats, lost: Mask, field: str) -> None:
        zones = gauss_kruger(x, y)[2] if lost.any() else x
        for at in np.flatnonzero(lost):
            cause = _NO_ZONE if zones[at] == 0 and crs.in_degrees else _OUTSIDE
            culprit = "lat" if field == "lon" and abs(x[at]) <= 180 and crs.in_degrees else field
            told = cause.format(x=cells.written(float(x[at])), y=cells.written(float(y[at])), crs=crs.name)
            self.intake.refuse({self.intake.chunk.index[at]: told}, culprit)

    def _note(self, crs: Crs, *, in_metres: bool) -> None:
        if in_metres and crs.is_wgs84:
            self.intake.part.crs = Text(
                "CGCS2000 Gauss-Krüger, by the zone numbers", "CGCS2000 高斯-克吕格投影，据带号判断"
            )
            if not self.intake.job.options.crs:
                self.intake.say(_PREFIXED)
        if crs.caution:
            self.intake.say(crs.caution)

    def _shapes(self, shapes: Any, field: str) -> Any:
        shapes[shapely.is_empty(shapes)] = None
        rows, drawn = self.intake.chunk.index, ~shapely.is_missing(shapes)
        if not drawn.any():
            return shapes
        corners = shapely.bounds(shapes)[:, :2].T
        if (turned := in_china(*corners[::-1])).any():
            self.intake.say(_TURNED)
            shapes[turned] = shapely.transform(shapes[turned], np.fliplr)
        for crs, its in self._systems():
            shapes[its & drawn] = crs.shapes_to_wgs84(shapes[its & drawn])
            lost = its & drawn & shapely.is_missing(shapes)
            self._check(crs, corners[0], corners[1], lost, field)
            self._note(crs, in_metres=bool((its & drawn & ~lost & (corners[0] > 180)).any()))
        broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
        self.intake.warn(rows[broken], _REPAIRED, field)
        shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
        return shapes


def inside(outlines: Any, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    """The positions, with a point inside the outline for each row that has only an outline."""
    spots = shapely.bounds(shapely.point_on_surface(np.where(np.isnan(lon), outlines, None))).round(_DECIMALS)
    return np.where(np.isnan(lon), spots[:, 0], lon), np.where(np.isnan(lon), spots[:, 1], lat)


def steadied(records: pd.DataFrame, stored: pd.DataFrame, shapes: Collection[str]) -> None:
    """Put back the stored coordinates where the records' differ only by a file format's rounding or ring order."""
    for field in (*records.columns.intersection(["lon", "lat"]), *shapes):
        new, old = records[field][stored.index].to_numpy(), stored[field].to_numpy(dtype=records[field].dtype)
        gaps = shapely.hausdorff_distance(new, old) if field in shapes else np.abs(new - old)
        records.loc[stored.index[gaps < _SAME_DEG], field] = old[gaps < _SAME_DEG]


def _look_packed(column: pd.Series) -> bool:
    """Whether no decimal ever passes 59 where minutes and seconds would stand, which is rare by chance."""
    first = column.head(100)
    return bool(first.nunique() >= 8 and first.str.fullmatch(r"\d+\.[0-5]\d[0-5]\d+").all())


def _same(definition: str, crs: Crs) -> bool:
    try:
        return crs_named(definition).system == crs.system
    except CellError:
        return False
