"""The risk map, which is the home page, and the data that it asks for."""

from __future__ import annotations

import datetime as dt
from typing import Any

import shapely
from flask import Blueprint, Response, abort, render_template, request, url_for
from shapely.geometry import mapping

from inventory import queries
from inventory.model.columns import FILTERS
from inventory.model.labels import plain, shown
from inventory.model.regions import gazetteer
from inventory.queries import Row, Selection
from webmap.maps import cards, counting, hazards
from webmap.maps.colourings import COLOURINGS, ZONED
from webmap.maps.embedding import answer, shapes_of, window
from webmap.palette import tone_of
from webmap.visit import db, find_site, in_reach, language, selection

blueprint = Blueprint("map", __name__)

_SUGGESTED = 8
_CANDIDATES = 100
_SUGGESTED_REGIONS = 3


@blueprint.get("/")
def page() -> str:
    chosen = selection()
    region = counting.selected_region(chosen)
    area = chosen.area if chosen.area is not None else chosen.bounds and shapely.box(*chosen.bounds)
    area = None if area is None or area.is_empty else area
    return render_template(
        "maps/risk.html",
        selection=chosen,
        region=region,
        title=cards.title(gazetteer(db()).full_name(region).rpartition(" ")[2]),
        colourings=COLOURINGS,
        zoned=ZONED,
        described=cards.described(chosen, request.args.to_dict(flat=False)),
        data={
            "colourings": plain({name: each.legend() for name, each in COLOURINGS.items()}, language()),
            "zoning": [kind.tone.colour for kind in ZONED],
            "filters": FILTERS,
            "area": None if area is None else mapping(area),
            "extent": area.bounds if area is not None else None if region else counting.extent(db(), chosen),
        },
    )


@blueprint.get("/map/points")
def points() -> Response:
    return answer(counting.points(db(), _theme(), window()))


@blueprint.get("/map/legend")
def legend() -> Response:
    return answer(counting.tally(db(), _theme()))


@blueprint.get("/map/regions")
def regions() -> Response:
    return answer(counting.by_region(db(), _theme(), window()))


@blueprint.get("/map/layers/<any(zoning, faults, earthquakes):name>")
def layer(name: str) -> Response:
    return answer(hazards.LAYERS[name](db(), window()))


@blueprint.get("/map/card")
def card() -> dict[str, Any]:
    """The code is in the query, so that the map need not know how a code is written in a path."""
    code, as_of = request.args.get("site", ""), selection().as_of
    site = find_site(code) if "\0" not in code else abort(404)
    found = cards.card(site, list(queries.buildings(db(), Selection(codes=(code,), as_of=as_of))), language())
    for building in found["buildings"]:
        building["href"] = url_for("records.building", building=building["code"], as_of=as_of)
    own = {name: site[name] for name in ("code", "name", "lon", "lat")}
    return own | found | {"href": url_for("records.site", site=code, as_of=as_of), "shapes": shapes_of(site)}


@blueprint.get("/map/suggestions")
def suggestions() -> dict[str, Any]:
    """For `search`, whatever the other filters: first what is called so, then what has it in its name."""
    chosen, names = selection(), gazetteer(db())
    if not (words := chosen.search):
        return {"regions": [], "sites": [], "total": 0}
    scope: dict[str, Any] = {"within": chosen.within, "as_of": chosen.as_of}
    found = queries.ranked_sites(db(), Selection(search=words, **scope), limit=_CANDIDATES)
    sites = {row["code"]: row for row in (*queries.sites(db(), Selection(codes=(words,), **scope)), *found.rows)}
    best = sorted(sites.values(), key=lambda row: (words not in (row["code"], row["name"]), words not in row["name"]))
    called = {
        region.code: names.full_name(region.code)
        for regions in names.regions.values()
        for region in regions.values()
        if words in (region.name, region.short_name, region.code) and in_reach(region.code)
    }
    return {
        "regions": list(called.items())[:_SUGGESTED_REGIONS],
        "sites": [_suggestion(row) for row in best[:_SUGGESTED]],
        "total": found.total,
    }


def _suggestion(site: Row) -> dict[str, Any]:
    about = (site["code"], site["address"] or site["region_name"])
    return {
        "code": site["code"],
        "name": site["name"],
        "about": " · ".join(filter(None, about)),
        "state": (shown("tier", site["tier"], language()), tone_of("tier", site["tier"]).name),
    }


def _theme() -> counting.Theme:
    colour = request.args.get("colour", "")
    return counting.Theme(selection(), colour if colour in COLOURINGS else "tier", dt.date.today())
