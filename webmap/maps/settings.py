"""The page on which an administrator sets the tiles and removes layers."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for

from grading.errors import GujiError
from inventory.access.accounts import Right
from inventory.layers.kinds import LayerKind
from inventory.layers.listing import LAYER_LABELS, layers, remove_layer
from inventory.model.terms import Action
from webmap.guard import needs
from webmap.maps.tiles import SETTING, TIANDITU_STYLES, Tianditu, TileFile, Tiles, Xyz, set_tiles, tiles_of
from webmap.visit import changing, db, language, t

blueprint = Blueprint("map_settings", __name__)


@blueprint.get("/settings/map")
@needs(Right.ADMIN, everywhere=True)
def page() -> str:
    tiles = tiles_of(db())
    prefix = "file_" if isinstance(tiles, TileFile) else ""
    values = {prefix + name: value for name, value in vars(tiles).items()} if tiles else {}
    return _form({"service": type(tiles).__name__.lower(), **values} if tiles else {})


@blueprint.post("/settings/map")
@needs(Right.ADMIN, everywhere=True)
def save() -> Any:
    try:
        tiles = _typed()
    except GujiError as error:
        flash(error.text(language()), "error")
        return _form(request.form), 400
    with changing(Action.EDIT, SETTING) as change:
        set_tiles(change, tiles)
    flash(t("The base map is saved.", "底图设置已保存。"))
    return redirect(url_for(".page"))


@blueprint.post("/settings/map/remove")
@needs(Right.ADMIN, everywhere=True)
def remove() -> Any:
    name = request.form.get("layer", "").replace("\0", "")
    with changing(Action.DELETE, name) as change:
        remove_layer(change, name)
    flash(
        t("The layer {name} is removed. History can undo that.", "图层“{name}”已删除，可在变更历史中撤销。", name=name)
    )
    return redirect(url_for(".page"))


def _form(values: Any) -> str:
    listed = [layer | {"holds": LayerKind(layer["holds"]).label} for layer in layers(db())]
    return render_template(
        "maps/settings.html", values=values, styles=TIANDITU_STYLES, layers=listed, labels=LAYER_LABELS
    )


def _typed() -> Tiles | None:
    def field(name: str) -> str:
        return request.form.get(name, "").strip()

    if field("service") == "tianditu":
        return Tianditu(field("key"), field("style"))
    if field("service") == "tilefile":
        return TileFile.checked(field("file_path"), bool(field("file_gcj02")), field("file_credit"))
    if field("service") == "xyz":
        zoom = request.form.get("closest_zoom", 0, type=int)
        return Xyz(field("address"), field("subdomains") or Xyz.subdomains, bool(field("gcj02")), zoom, field("credit"))
    return None
