"""What any page needs to show a map: see the macros of `maps/parts.html`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

import msgspec
from flask import Blueprint, Response, abort, g, request, url_for
from shapely.geometry import mapping

from grading.errors import GujiError
from inventory.model.labels import shown
from inventory.queries import Row
from inventory.queries.lists import SHAPES
from webmap.maps.base import FIRST_ZOOM, atlas, base
from webmap.maps.cards import risk_of
from webmap.maps.landmarks import has_landmarks
from webmap.maps.tile_files import pyramid
from webmap.maps.tiles import TileFile, tiles_of
from webmap.maps.window import CHINA, CLOSEST_ZOOM, WORLD, Window
from webmap.palette import TONES, tone_of
from webmap.visit import db, language, user

blueprint = Blueprint("base_map", __name__)


@blueprint.get("/map/base")
def boundaries() -> Response:
    return answer(base(db(), window(), request.args.get("focus")))


@blueprint.get("/map/tile")
def tile() -> Response:
    zoom, column, row = (request.args.get(name, -1, type=int) for name in "zxy")
    tiles = tiles_of(db())
    if not (isinstance(tiles, TileFile) and 0 <= zoom <= CLOSEST_ZOOM and 0 <= column < 2**zoom and 0 <= row < 2**zoom):
        abort(404)
    data = pyramid(Path(tiles.path)).tile(zoom, column, row)
    kind = {b"\xff": "jpeg", b"R": "webp"}.get(data[:1], "png")
    return Response(data, mimetype=f"image/{kind}", headers={"Cache-Control": "private, max-age=86400"})


def answer(data: dict[str, Any]) -> Response:
    """Long lists of numbers as JSON, several times as fast as Flask writes them."""
    return Response(msgspec.json.encode(data), mimetype="application/json")


def window() -> Window:
    """The one that a map asks about."""
    return Window.parse(request.args.get("view", "-180,-90,180,90"), request.args.get("zoom", "4"))


@blueprint.app_template_global()
def map_setup(focus: str | None = None) -> dict[str, Any]:
    """For `createMap`. It also lets this page, and no other, load pictures from the tile service."""
    focus = focus or user().region
    shape, tiles = atlas(db()).outlines.get(focus), tiles_of(db())
    layers = [] if tiles is None or isinstance(tiles, TileFile) else tiles.layers
    g.tile_hosts = sorted({host for layer in layers for host in layer.hosts})
    return {
        "base": url_for("base_map.boundaries", focus=focus),
        "home": CHINA if shape is None else shape.bounds,
        "firstZoom": FIRST_ZOOM,
        "tiles": [_file_layer(tiles)] if isinstance(tiles, TileFile) else [asdict(layer) for layer in layers],
        "detailed": bool(tiles) or has_landmarks(db()),
        "tones": {tone.name: asdict(tone) for tone in TONES},
    }


@blueprint.app_template_global()
def map_state(row: Row, is_site: bool) -> tuple[str, str]:
    """The words and the tone of a site's risk, or of a building's tier."""
    if is_site:
        return risk_of(row, language())
    return shown("tier", row["tier"], language()), tone_of(
        "tier", row["tier"], row["complete"] and not row["out_of_date"]
    ).name


@blueprint.app_template_global()
def shapes_of(site: Row) -> dict[str, Any]:
    """A site's outline and zones as GeoJSON, the widest first."""
    return {name: mapping(site[name]) for name in reversed(SHAPES) if site[name] is not None}


def _file_layer(tiles: TileFile) -> dict[str, Any]:
    """A file that has gone is still asked for, so that the map says what it lacks."""
    try:
        found = pyramid(Path(tiles.path))
        bounds, zoom, written = found.bounds, found.closest_zoom, found.path.stat().st_mtime_ns
    except GujiError:
        bounds, zoom, written = WORLD, CLOSEST_ZOOM, 0
    address = url_for("base_map.tile", written=written) + "&z={z}&x={x}&y={y}"
    return {"address": address, "bounds": bounds, "closest_zoom": zoom, "gcj02": tiles.gcj02, "credit": tiles.credit}
