"""Draws sites by risk on a folium map that needs no network."""

from __future__ import annotations

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

import folium
import shapely
from jinja2 import Template
from sqlalchemy import Connection
from xstatic.pkg import leaflet

from grading.errors import GujiError
from grading.terms import Basis, Risk
from grading.text import Language, Text
from inventory import queries
from inventory.edits.reassess import notices
from inventory.exports.qgis_style import ESTIMATED, MARKS
from inventory.model.labels import shown
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries import Row, Selection

MOST_SITES = 20_000

_MOST_REGIONS = 150
_PATHS = {
    "triangle": "M6 0l6 11H0z",
    "diamond": "M6 0l6 6-6 6-6-6z",
    "square": "M1.5 1.5h9v9h-9z",
    "circle": "M1 6a5 5 0 1 0 10 0a5 5 0 1 0-10 0z",
}
_KINDS = [
    (risk, estimated)
    for risk in Risk
    for estimated in (False, True)
    if not estimated or risk in (Risk.HIGH, Risk.MEDIUM)
]
_UNPLACED = Text("With no position, and not drawn: {n:,}", "无坐标，未绘出：{n} 处")
_TOO_MANY = Text(
    "{n:,} sites are too many for a notebook's map, which takes {most:,}. Narrow them with region=, level= or risk=.",
    "{n} 处文物点超出了地图的上限（{most} 处）。请用 region=、level= 或 risk= 缩小范围。",
)


class _Sites(folium.MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}({{ this.script }})({{ this._parent.get_name() }}, {{ this.data }});"
        "{% endmacro %}"
    )

    def __init__(self, *data: object) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.script = Path(__file__).with_suffix(".js").read_text("utf-8")
        # folium reads what it has rendered as a template once more, so a brace is as unsafe as an angle bracket.
        # The data is all lists, and so has either only inside its strings.
        self.data = json.dumps(data).replace("<", "\\u003c").replace("{", "\\u007b")


class _Leaflet(folium.Element):
    _template = Template("<style>{{ this.style }}</style><script>{{ this.script }}</script>")

    def __init__(self) -> None:
        super().__init__()
        self.style = Path(leaflet.BASE_DIR, "leaflet.css").read_text("utf-8")
        self.script = Path(leaflet.BASE_DIR, "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0]


def notebook_map(db: Connection, selection: Selection, language: Language) -> folium.Map:
    found = queries.risks(db, selection, limit=MOST_SITES)
    if found.total > MOST_SITES:
        raise GujiError(_TOO_MANY.format(n=found.total, most=MOST_SITES))
    rows = list(found.rows)
    placed = [row for row in rows if row["lon"] is not None]
    kinds = [_KINDS.index(_kind(row)) for row in placed]
    sites = [
        (row["lat"], row["lon"], kind, row["name"], row["code"], shown("reasons", row["reasons"], language))
        for row, kind in zip(placed, kinds, strict=True)
    ]
    legend = [(*_look(*kind, language), kinds.count(place)) for place, kind in enumerate(_KINDS)]
    notes = [*notices(db), *[_UNPLACED.format(n=len(rows) - len(placed))] * (len(rows) > len(placed))]

    canvas = folium.Map((35, 105), zoom_start=4, tiles=None, prefer_canvas=True, control_scale=True, max_zoom=18)
    canvas.default_js, canvas.default_css = [], []
    canvas.get_root().header.add_child(_Leaflet())  # type: ignore[attr-defined]
    if outlines := _outlines(db, {row["region_code"] for row in rows}):
        look: dict[str, Any] = {"color": "#9a9588", "weight": 1, "fillColor": "#f6f4ee", "fillOpacity": 0.6}
        folium.GeoJson(shapely.GeometryCollection(outlines), control=False, interactive=False, **look).add_to(canvas)
    if placed:
        west, south, east, north = shapely.multipoints([(row["lon"], row["lat"]) for row in placed]).bounds
        canvas.fit_bounds([(south, west), (north, east)], padding=(30, 30), max_zoom=13)
    # The most pressing are drawn last, and so lie on top.
    _Sites(sites[::-1], legend, [note(language) for note in notes]).add_to(canvas)
    return canvas


def _kind(site: Row) -> tuple[Risk, bool]:
    risk = Risk(site["risk"])
    return risk, site["basis"] == Basis.ESTIMATE and risk is not Risk.UNKNOWN


def _look(risk: Risk, estimated: bool, language: Language) -> tuple[str, str, str, bool]:
    shape, colour = MARKS[risk]
    label = ESTIMATED.format(risk=risk.label) if estimated else risk.label
    return label(language), _PATHS[shape], colour, estimated or risk is Risk.UNKNOWN


def _outlines(db: Connection, codes: Collection[str | None]) -> list[shapely.Geometry]:
    """The counties that hold the sites, or where those are many, their cities or provinces."""
    regions = gazetteer(db)
    for division in (Division.COUNTY, Division.CITY, Division.PROVINCE):
        holding = {region.code for code in codes if (region := regions.containing(code, division))}
        if len(holding) <= _MOST_REGIONS:
            break
    shapes = (shape for code, shape in regions.shapes(db, division).items() if code in holding)
    return [shape.simplify(shape.area**0.5 / 200) for shape in shapes]
