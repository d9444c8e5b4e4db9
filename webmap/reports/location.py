"""The location map and the site plan, drawn from the catalogue's own boundaries.

A server may have no Chinese font, so a drawing has only digits and Latin letters, and its key is set as text.
"""

from __future__ import annotations

import io
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from PIL import Image, ImageDraw, ImageFont
from sqlalchemy import Connection, select

from grading.text import SEMICOLON, Text, joined
from inventory.model import schema
from inventory.model.labels import LABELS
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries import Row
from inventory.store import Bounds, store_of
from webmap.palette import DANGER
from webmap.reports.document import Block, Figure, Paragraph

_SIDE, _GAP, _SMOOTHING = 1500, 50, 2
_KM_PER_DEGREE = 111.2
_INK, _LINE, _OUTSIDE, _LAND, _HOME = "#1f2a30", "#9a9588", "#f1f3f4", "#fbfaf6", "#f0dfb4"
_ZONES = {
    "control_zone": ("#eef2e4", Text("pale green", "浅绿色")),
    "protection_zone": (_HOME, Text("buff", "浅黄色")),
    "outline": ("#b9b3a4", Text("grey", "灰色")),
}
_KEY = Text(
    "Left: {province}. Right: {counties}. {marker} The boundaries only show where it is, and settle no border.",
    "左图：{province}。右图：{counties}。{marker}图中界线仅示意位置，不作划界依据。",
)
_MARKED = Text(
    "The red dot is the building, at {lon:.5f}°, {lat:.5f}°.", "红点为本建筑（经度 {lon:.5f}°，纬度 {lat:.5f}°）。"
)
_UNMARKED = Text("Its position is not on record.", "本建筑的坐标不详。")
_UNMAPPED = Text(
    "There is no location map: the catalogue places the site in none of its regions.",
    "该文物点所在行政区不详，未绘位置图。",
)


class Panel:
    """A square map, true to scale at its middle."""

    def __init__(self, shape: Any, least_km: float, margin: float = 1.3) -> None:
        west, south, east, north = shape.bounds
        self.middle = np.array([west + east, south + north]) / 2
        shrink = max(math.cos(math.radians(self.middle[1])), 0.01)
        self.km = max(margin * _KM_PER_DEGREE * max((east - west) * shrink, north - south), least_km)
        self.scale = np.array([shrink, -1]) * _SIDE * _KM_PER_DEGREE / self.km
        half = _SIDE / 2 / abs(self.scale)
        self.bounds: Bounds = (*(self.middle - half).tolist(), *(self.middle + half).tolist())
        self.image = Image.new("RGB", (_SIDE, _SIDE), _OUTSIDE)
        self.pen = ImageDraw.Draw(self.image)
        self.font = ImageFont.load_default(52)

    def pixels(self, shape: Any) -> list[float]:
        return list(((shapely.get_coordinates(shape) - self.middle) * self.scale + _SIDE / 2).ravel().tolist())

    def fill(self, shapes: Sequence[tuple[Any, str]]) -> None:
        """The largest first, so that an enclave covers the hole that it lies in."""
        rings = [(part.exterior, colour) for shape, colour in shapes for part in _parts(shape, "Polygon")]
        for ring, colour in sorted(rings, key=lambda each: -shapely.Polygon(each[0]).area):
            self.pen.polygon(self.pixels(ring), fill=colour)

    def trace(self, shape: Any, colour: str, width: int) -> None:
        rings = shapely.get_rings(_parts(shape, "Polygon"))
        for line in (*rings, *_parts(shape, "LineString")):
            self.pen.line(self.pixels(line), fill=colour, width=width)

    def label(self, place: Sequence[float], words: str, anchor: str = "mm") -> None:
        self.pen.text((place[0], place[1]), words, _INK, self.font, anchor, stroke_width=5, stroke_fill="white")

    def finished(self, point: Any) -> Image.Image:
        if point is not None:
            self.pen.circle(self.pixels(point), 24, fill=DANGER.colour, outline="white", width=7)
        x, y = _SIDE - 90, 120
        self.pen.polygon([(x, y), (x + 30, y + 110), (x, y + 85), (x - 30, y + 110)], fill=_INK)
        self.label((x, y - 38), "N")
        step = 10 ** math.floor(math.log10(self.km / 4))
        km = max(each * step for each in (1, 2, 5) if each * step <= self.km / 4)
        x, y, length = 70, _SIDE - 70, round(km / self.km * _SIDE)
        self.pen.rectangle((x, y, x + length, y + 16), fill="white", outline=_INK, width=3)
        self.pen.rectangle((x, y, x + length // 2, y + 16), fill=_INK)
        self.label((x, y - 36), "0")
        self.label((x + length, y - 36), f"{km:g} km" if km >= 1 else f"{1000 * km:g} m")
        self.pen.rectangle((0, 0, _SIDE - 1, _SIDE - 1), outline=_INK, width=4)
        return self.image


def figures(db: Connection, site: Row, building: Row) -> Iterator[Block]:
    point = None if building["lon"] is None else shapely.Point(building["lon"], building["lat"])
    marker = _UNMARKED if point is None else _MARKED.format(lon=point.x, lat=point.y)
    lineage = gazetteer(db).lineage(site["region_code"])
    if drawn := outlines(db, site["region_code"]):
        # An abolished county has no outline, and its prefecture stands in.
        home = drawn[-1]
        wide, _ = _regions(db, drawn[0], home, point, Division.CITY)
        close, names = _regions(db, home, home, point, Division.COUNTY)
        counties = joined((f"{number} {name}" for number, name in enumerate(names, 1)), Text(", ", "，"))
        key = _KEY.format(province=lineage[0].name, counties=counties, marker=marker)
        yield Figure(png(wide, close), "image/png", 152, Text("Location", "位置图"), key)
    else:
        yield Paragraph(_UNMAPPED, "note")
    if zones := {name: site[name] for name in _ZONES if site[name] is not None and not site[name].is_empty}:
        plan = Panel(shapely.GeometryCollection([*zones.values(), point]), 0.05)
        for name, shape in zones.items():
            plan.fill([(shape, _ZONES[name][0])])
            plan.trace(shape, _INK, 3)
        colours = (joined([LABELS[name], _ZONES[name][1]], Text(": ", "：")) for name in zones)
        key = Text("{colours}. {marker}", "{colours}。{marker}").format(
            colours=joined(colours, SEMICOLON), marker=marker
        )
        yield Figure(png(plan.finished(point)), "image/png", 75, Text("Site plan", "保护区划示意图"), key)


def outlines(db: Connection, code: str | None) -> list[Any]:
    """Of a region and those above it, from the province down, as far as they are drawn."""
    table = schema.regions.c
    found = (
        db.scalar(select(table.geom).where(table.division == region.division, table.code == region.code))
        for region in gazetteer(db).lineage(code)
    )
    return [shape for shape in found if shape is not None]


def surroundings(db: Connection, panel: Panel, home: Any, division: Division, colour: str = _HOME) -> Sequence[Any]:
    """Draw the regions in view, with `home` in a colour. Returns their names and shapes."""
    table = schema.regions
    in_view = store_of(db).in_bounds(table, panel.bounds)
    regions = db.execute(select(table.c.name, table.c.geom).where(table.c.division == division, in_view)).all()
    panel.fill([(shape, _LAND) for _, shape in regions])
    panel.fill([(home, colour)])
    for _, shape in regions:
        panel.trace(shape, _LINE, 3)
    for line in db.scalars(select(schema.borders.c.geom)):
        panel.trace(shapely.clip_by_rect(line, *panel.bounds), _INK, 4)
    return regions


def _regions(db: Connection, extent: Any, home: Any, point: Any, division: Division) -> tuple[Image.Image, list[str]]:
    """A panel and, on one of counties, the name for each number: the largest few that are in view."""
    panel = Panel(shapely.GeometryCollection([extent, point]), 5)
    regions = surroundings(db, panel, home, division)
    panel.trace(extent, _INK, 5)
    inner = shapely.box(*panel.bounds).buffer(-0.09 * (panel.bounds[3] - panel.bounds[1]))
    seen = []
    if division is Division.COUNTY:
        pieces = ((name, shapely.make_valid(shape).intersection(inner)) for name, shape in regions)
        seen = sorted((each for each in pieces if each[1].area > inner.area / 100), key=lambda each: -each[1].area)[:12]
    for number, (_, piece) in enumerate(seen, 1):
        clear = piece if point is None else piece.difference(point.buffer(math.sqrt(inner.area) / 25))
        panel.label(panel.pixels(shapely.maximum_inscribed_circle(clear)), str(number))
    return panel.finished(point), [name for name, _ in seen]


def _parts(shape: Any, kind: str) -> list[Any]:
    return [
        part for part in shapely.get_parts(shapely.get_parts(shape)) if part.geom_type == kind and not part.is_empty
    ]


def png(*panels: Image.Image) -> bytes:
    sheet = Image.new("RGB", (len(panels) * (_SIDE + _GAP) - _GAP, _SIDE), "white")
    for place, panel in enumerate(panels):
        sheet.paste(panel, (place * (_SIDE + _GAP), 0))
    sheet.reduce(_SMOOTHING).save(out := io.BytesIO(), "PNG")
    return out.getvalue()
