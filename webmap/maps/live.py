"""The risk map, which is the home page, and the data that it asks for."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

import shapely
from flask import Blueprint, Response, abort, render_template, request, url_for
from shapely.geometry import mapping

from inventory import queries
from inventory.model import schema
from inventory.model.columns import FILTERS
from inventory.model.regions import gazetteer
from inventory.queries import Row, Selection
from inventory.queries.risk_reasons import explained
from webmap.maps import belts, cards, counting, hazards
from webmap.maps.colourings import COLOURINGS, ZONED, legends
from webmap.maps.embedding import answer, shapes_of, window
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
        belt_limits=belts.LIMITS,
        hazards=hazards.hazard_colours(db()),
        described=cards.described(db(), chosen, request.args.to_dict(flat=False)),
        data={
            "colourings": legends(language(), has_earthquakes=hazards.is_loaded(db(), schema.earthquakes)),
            "zoning": [kind.tone.colour for kind in ZONED],
            "beltsZoom": belts.LAST_ZOOM,
            "filters": list(FILTERS),
            "area": None if area is None else mapping(area),
            "extent": area.bounds if area is not None else None if region else counting.extent(db(), chosen),
        },
    )


@blueprint.get("/map/points")
def points() -> Response:
    return answer(counting.points(db(), _theme(), window()))


@blueprint.get("/map/belts")
def damage_belts() -> Response:
    return answer(belts.belts(db(), selection(), window()))


@blueprint.get("/map/legend")
def legend() -> Response:
    return answer(counting.tally(db(), _theme()))


@blueprint.get("/map/regions")
def regions() -> Response:
    return answer(counting.by_region(db(), _theme(), window()))


@blueprint.get("/map/layers/<any(zoning, faults, earthquakes):name>")
def layer(name: str) -> Response:
    return answer(hazards.LAYERS[name](db(), window()))


@blueprint.get("/map/layers/hazard")
def other_hazard() -> Response:
    return answer(hazards.other_hazard(db(), window(), request.args.get("hazard", "")))


@blueprint.get("/map/card")
def card() -> dict[str, Any]:
    """The code is in the query, so that the map need not know how a code is written in a path."""
    code, chosen = request.args.get("site", ""), selection()
    as_of = chosen.as_of
    site = find_site(code) if "\0" not in code else abort(404)
    (site,) = explained(db(), [site], as_of)
    found = cards.card(site, list(queries.buildings(db(), Selection(codes=(code,), as_of=as_of))), language())
    for building in found["buildings"]:
        building["href"] = url_for("records.building", building=building["code"], as_of=as_of)
    own = {name: site[name] for name in ("code", "name", "lon", "lat")}
    shown = code in (chosen.codes or [code]) and list(queries.sites(db(), replace(chosen, codes=(code,))))
    own["outside"] = not shown
    return own | found | {"href": url_for("records.site", site=code, as_of=as_of), "shapes": shapes_of(site)}


@blueprint.get("/map/suggestions")
def suggestions() -> dict[str, Any]:
    """For `search`, whatever the other filters: first what is called so, then what has it in its name.

    A building is suggested as its site.
    """
    chosen, names = selection(), gazetteer(db())
    if not (words := chosen.search):
        return {"regions": [], "sites": [], "total": 0}
    scope: dict[str, Any] = {"within": chosen.within, "as_of": chosen.as_of}
    found = queries.ranked_sites(db(), Selection(search=words, **scope), limit=_CANDIDATES)
    sites = {row["code"]: row for row in (*queries.sites(db(), Selection(codes=(words,), **scope)), *found.rows)}
    best = sorted(sites.values(), key=lambda row: (words not in (row["code"], row["name"]), words not in row["name"]))
    buildings = queries.buildings_called(db(), Selection(search=words, **scope), _SUGGESTED)
    having = {row["site"]: row["building_name"] or row["building"] for row in buildings if row["site"] not in sites}
    owners = list(queries.sites(db(), Selection(codes=tuple(having), **scope))) if having else []
    best = best[: max(_SUGGESTED - len(owners), _SUGGESTED // 2)] + owners
    called = {
        region.code: names.full_name(region.code)
        for regions in names.regions.values()
        for region in regions.values()
        if words in (region.name, region.short_name, region.code) and in_reach(region.code)
    }
    return {
        "regions": list(called.items())[:_SUGGESTED_REGIONS],
        "sites": [_suggestion(row, having.get(row["code"])) for row in best[:_SUGGESTED]],
        "total": found.total,
    }


def _suggestion(site: Row, building: str | None) -> dict[str, Any]:
    about = (site["code"], site["address"] or site["region_name"])
    return {
        "code": site["code"],
        "name": f"{site['name']} · {building}" if building else site["name"],
        "about": " · ".join(filter(None, about)),
        "state": cards.risk_of(site, language()),
    }


def _theme() -> counting.Theme:
    colour = request.args.get("colour", "")
    return counting.Theme(selection(), colour if colour in COLOURINGS else "risk", dt.date.today())
