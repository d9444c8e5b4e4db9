"""What any page needs to show a map: see the macros of `maps/parts.html`."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import msgspec
from flask import Blueprint, Response, g, request, url_for
from shapely.geometry import mapping

from inventory.queries import Row
from inventory.queries.lists import SHAPES
from webmap.maps.base import FIRST_ZOOM, atlas, base
from webmap.maps.tiles import tiles_of
from webmap.maps.window import CHINA, Window
from webmap.palette import TONES
from webmap.visit import db, user

blueprint = Blueprint("base_map", __name__)


@blueprint.get("/map/base")
def boundaries() -> Response:
    return answer(base(db(), window(), request.args.get("focus")))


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
    layers = tiles.layers if tiles else []
    g.tile_hosts = sorted({host for layer in layers for host in layer.hosts})
    return {
        "base": url_for("base_map.boundaries", focus=focus),
        "home": CHINA if shape is None else shape.bounds,
        "firstZoom": FIRST_ZOOM,
        "tiles": [asdict(layer) for layer in layers],
        "tones": {tone.name: asdict(tone) for tone in TONES},
    }


@blueprint.app_template_global()
def shapes_of(site: Row) -> dict[str, Any]:
    """A site's outline and zones as GeoJSON, the widest first."""
    return {name: mapping(site[name]) for name in reversed(SHAPES) if site[name] is not None}
