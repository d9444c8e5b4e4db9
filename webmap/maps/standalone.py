"""The risk map as one file, which needs no server and asks for nothing."""

from __future__ import annotations

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import compress
from pathlib import Path
from typing import Any

import flask_bootstrap
import folium
import msgspec
import numpy as np
from jinja2 import Environment, PackageLoader
from shapely.geometry import mapping
from sqlalchemy import Connection, select
from xstatic.pkg import leaflet

from grading.errors import GujiError
from grading.text import Language, Text
from inventory import queries
from inventory.edits.reassess import notices
from inventory.model import schema
from inventory.model.labels import LABELS
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries import Picked, Selection
from inventory.queries.filter_words import parse
from inventory.queries.risk_reasons import explained
from inventory.store import Bounds, one_of
from webmap.maps import belts, cards, counting
from webmap.maps.base import FIRST_ZOOM, atlas, base
from webmap.maps.colourings import COLOURINGS, legends
from webmap.maps.embedding import shapes_of
from webmap.maps.hazards import is_loaded
from webmap.maps.landmarks import has_landmarks, landmarks
from webmap.maps.window import CHINA, WORLD, Window
from webmap.palette import TONES

MOST_SITES = 100_000

_DETAIL_ZOOM = 8
_LANDMARKS_ZOOM = 13
_MOST_LANDMARKS = 10_000
_MARGIN_DEGREES = 1.5
_STATIC = Path(__file__).parents[1] / "static"
_STYLES = (
    Path(flask_bootstrap.__file__).parent / "static/bootstrap5/css/bootstrap.min.css",
    Path(leaflet.BASE_DIR, "leaflet.css"),
    *(_STATIC / name for name in ("guji.css", "maps/base.css", "maps/risk.css")),
)
_IMPORT = re.compile(r'^import .* from "\./(.+)";\n', re.MULTILINE)
_TOO_MANY = Text(
    "{n:,} sites are too many for one file, which takes {most:,}. Narrow them with --region, --level or "
    "--coverage surveyed,incomplete, or see them all with `guji serve`.",
    "{n} 处文物点超出了单个文件的上限（{most} 处）。请用 --region、--level 或 --coverage 勘查完整,勘查不全 缩小范围，"
    "或用 `guji serve` 查看全部。",
)


def render(
    db: Connection, words: Mapping[str, Sequence[str]], colour: str, language: Language, title: str | None = None
) -> tuple[str, Picked]:
    """The page for the filters in `words`, and the sites in it. It opens in one colouring, and has them all."""
    selection, today = parse(db, words), dt.date.today()
    picked = queries.pick(db, selection)
    if len(picked) > MOST_SITES:
        raise GujiError(_TOO_MANY.format(n=len(picked), most=MOST_SITES))
    shape = atlas(db).outlines.get(selection.region) if selection.area is None else selection.area
    home = (counting.extent(db, selection) or CHINA) if shape is None or shape.is_empty else shape.bounds
    data = {
        "colourings": legends(language, has_earthquakes=is_loaded(db, schema.earthquakes)),
        "area": None if selection.area is None or selection.area.is_empty else mapping(selection.area),
        "base": _base(db, selection.region, home),
        "belts": belts.belts(db, selection, Window(WORLD, _DETAIL_ZOOM)),
        "beltsZoom": belts.LAST_ZOOM,
        **_sites(db, selection, picked, language, today),
    }
    tones = {tone.name: asdict(tone) for tone in TONES}
    setup: dict[str, Any] = {"home": home, "firstZoom": FIRST_ZOOM, "tiles": [], "tones": tones, "data": data}
    setup["detailed"] = has_landmarks(db)

    canvas = folium.Map(tiles=None, zoom_control=False, attribution_control=False, zoom_snap=0.125)
    canvas.default_js = canvas.default_css = []
    figure = canvas.get_root()
    figure.render()
    templates = Environment(
        loader=PackageLoader("webmap"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value(language) if isinstance(value, Text) else value,
    )
    templates.globals.update(t=lambda en, zh: Text(en, zh)(language), today=lambda: today, LABELS=LABELS)
    page = templates.get_template("maps/file.html").render(
        title=title or cards.title(gazetteer(db).full_name(selection.region)),
        described=[*cards.described(db, selection, words), *notices(db)],
        colourings=COLOURINGS,
        colour=colour,
        belt_limits=belts.LIMITS,
        figure=figure,
        map_name=canvas.get_name(),
        # No text of a user's can end the script that holds it.
        setup=msgspec.json.encode(setup).decode().replace("<", "\\u003c"),
        styles=[_inlined(path) for path in _STYLES],
        leaflet=_inlined(Path(leaflet.BASE_DIR, "leaflet.js")),
        script="".join(_modules("file.js", {}).values()),
    )
    return page, picked


def _base(db: Connection, focus: str | None, home: Bounds) -> dict[str, Any]:
    """Every province, and the lower ranks and the landmarks round the sites."""
    around = Window(home, _DETAIL_ZOOM).widened(_MARGIN_DEGREES)
    found = base(db, Window(WORLD, _DETAIL_ZOOM), focus)
    for rank in (Division.CITY, Division.COUNTY):
        regions = found["regions"][rank]
        near = around.meets(np.reshape([region["box"] for region in regions], (-1, 4)))
        found["regions"][rank] = list(compress(regions, near))
    return found | {"landmarks": landmarks(db, Window(home, _LANDMARKS_ZOOM).widened(0.2), _MOST_LANDMARKS)}


def _sites(db: Connection, selection: Selection, picked: Picked, language: Language, today: dt.date) -> dict[str, Any]:
    """Cards have most of their parts in common, so each site holds only the places of its own in `parts`."""
    table = schema.sites.c
    codes = db.scalars(select(table.code).where(one_of(db, table.id, picked["id"].tolist())).order_by(table.id))
    by_colour = [counting.Theme(selection, colour, today).kinds(picked) for colour in COLOURINGS]
    kinds = dict(zip(codes, np.column_stack(by_colour).tolist(), strict=True))
    buildings = defaultdict(list)
    for building in queries.buildings(db, Selection(region=selection.region, as_of=selection.as_of)):
        if building["site"] in kinds:
            buildings[building["site"]].append(building)
    parts: dict[bytes, int] = {}
    fields, sites = [], []
    for site in explained(db, queries.sites(db, selection, shapes=True), selection.as_of):
        card = cards.card(site, buildings[site["code"]], language) | {"shapes": shapes_of(site)}
        card["called"] = " ".join(each["building_name"] or "" for each in buildings[site["code"]])
        fields = list(card)
        places = [parts.setdefault(msgspec.json.encode(part), len(parts)) for part in card.values()]
        position = (None if site[axis] is None else round(site[axis], 6) for axis in ("lon", "lat"))
        sites.append((*position, site["code"], site["name"], kinds[site["code"]], places))
    return {"sites": sites, "fields": fields, "parts": [msgspec.Raw(part) for part in parts]}


def _modules(name: str, found: dict[str, str]) -> dict[str, str]:
    """A module of the live map after all that it imports, as the text of one. Their top-level names must differ."""
    if name not in found:
        source = _inlined(_STATIC / "maps" / name)
        for imported in _IMPORT.findall(source):
            _modules(imported, found)
        found[name] = re.sub(r"^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)
    return found


def _inlined(path: Path) -> str:
    return re.sub(r"/[/*]# sourceMappingURL=.*", "", path.read_text(encoding="utf-8"))
