"""The API's views."""

from __future__ import annotations

import datetime as dt
from typing import Any
from urllib.parse import urlencode

import msgspec
from flask import Blueprint, Response, render_template, request, url_for

from grading.priority import TIER_RULE
from grading.risk import RISK_RULE
from grading.text import joined
from inventory import queries
from inventory.edits.reassess import notices
from inventory.exports.features import kind_of
from inventory.model.grouping import Grouping
from inventory.model.labels import plain
from inventory.queries import Row, Selection
from webmap.api import description, parameters
from webmap.api.description import GEOJSON, JSON, OPENAPI, OPERATIONS, SCHEMA
from webmap.api.layers import LAYERS
from webmap.guard import API
from webmap.visit import db, find_building, find_site, language, selection, user

blueprint = Blueprint("api", __name__, url_prefix=API)

_LAYER = f"/collections/<any({','.join(LAYERS)}):layer>"
_CRS = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_CONFORMANCE = [
    *(f"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}" for name in ("core", "oas30", "geojson")),
    "http://www.opengis.net/spec/ogcapi-features-3/1.0/conf/queryables",
    "http://www.opengis.net/spec/ogcapi-features-3/1.0/conf/queryables-query-parameters",
]


@blueprint.before_request
def _check_parameters() -> None:
    path = str(request.url_rule).removeprefix(API).replace("<code:code>", "{featureId}")
    path = path.replace(_LAYER, f"/collections/{(request.view_args or {}).get('layer')}")
    parameters.allow(OPERATIONS[path].parameters)


@blueprint.get("/", strict_slashes=False)
def landing() -> Response:
    links = [
        _link("self", "landing"),
        _link("service-desc", "openapi", OPENAPI),
        _link("service-doc", "docs", "text/html"),
        _link("conformance", "conformance"),
        _link("data", "collections"),
        *(_link("related", name) for name in ("summary", "priorities", "survey_first")),
    ]
    return _json(plain({"title": description.TITLE, "description": description.SUMMARY, "links": links}, language()))


@blueprint.get("/conformance")
def conformance() -> Response:
    return _json({"conformsTo": _CONFORMANCE})


@blueprint.get("/openapi")
def openapi() -> Response:
    return _json(description.openapi(_address(), language()), OPENAPI)


@blueprint.get("/docs")
def docs() -> str:
    names = dict.fromkeys(name for operation in OPERATIONS.values() for name in operation.parameters)
    described = {name: parameters.described(name) for name in names}
    return render_template("api/docs.html", api=description, address=_address(), parameters=described)


@blueprint.get("/collections")
def collections() -> Response:
    return _json({"collections": list(map(_collection, LAYERS)), "links": [_link("self", "collections")]})


@blueprint.get(_LAYER)
def collection(layer: str) -> Response:
    return _json(_collection(layer))


@blueprint.get(f"{_LAYER}/queryables")
def queryables(layer: str) -> Response:
    found = description.properties(LAYERS[layer].queryables, language())
    return _json({"$schema": _DIALECT, "$id": request.base_url, **found, "additionalProperties": False}, SCHEMA)


@blueprint.get(f"{_LAYER}/schema")
def schema(layer: str) -> Response:
    """The form of part 5 of the standard, which is where QGIS looks."""
    found = description.properties(LAYERS[layer].properties, language())
    found["properties"]["geometry"] = {"format": "geometry-point", "x-ogc-role": "primary-geometry"}
    return _json({"$schema": _DIALECT, "$id": request.base_url, **found}, SCHEMA)


@blueprint.get(f"{_LAYER}/feature-schema")
def feature_schema(layer: str) -> Response:
    """Without it, GDAL takes a column that is blank on the first page for text."""
    found = description.properties(LAYERS[layer].properties, language())
    feature = {"type": {"type": "string", "enum": ["Feature"]}, "properties": found}
    return _json({"$schema": _DIALECT, "$id": request.base_url, "type": "object", "properties": feature}, SCHEMA)


@blueprint.get(f"{_LAYER}/items")
def items(layer: str) -> Response:
    its, selections, (offset, limit) = LAYERS[layer], parameters.selections(), parameters.page()
    equal = {name: value for name in its.exact if (value := parameters.typed(name, kind_of(name))) is not None}
    ids = its.matching(db(), selections, equal)
    features = its.features(its.rows(db(), ids[offset:][:limit].tolist(), selections[0]), language())
    page = _page(len(ids), len(features), GEOJSON)
    page["links"].append(_link("collection", "collection", layer=layer))
    return _json({"type": "FeatureCollection", **page, "features": features}, GEOJSON)


@blueprint.get(f"{_LAYER}/items/<code:code>")
def item(layer: str, code: str) -> Response:
    (feature,) = LAYERS[layer].features([(find_site if layer == "sites" else find_building)(code)], language())
    links = [_link("self", "item", GEOJSON, layer=layer, code=code), _link("collection", "collection", layer=layer)]
    return _json(feature | {"links": links}, GEOJSON)


@blueprint.get("/summary")
def summary() -> Response:
    chosen, by = selection(), Grouping(parameters.one_of("by"))
    rows = plain(queries.summary(db(), chosen, by), language())
    return _json({"by": by, "total": queries.totals(db(), chosen), "items": rows} | _notices())


@blueprint.get("/risks")
def risks() -> Response:
    return _ranked(queries.risks, rule=RISK_RULE.text(language()))


@blueprint.get("/priorities")
def priorities() -> Response:
    return _ranked(queries.priorities, rule=TIER_RULE.text(language()))


@blueprint.get("/survey-first")
def survey_first() -> Response:
    return _ranked(queries.survey_first)


def _ranked(question: Any, **more: str) -> Response:
    offset, limit = parameters.page()
    page = question(db(), selection(), limit=limit, offset=offset)
    rows = plain(list(page.rows), language())
    return _json({**more, **_page(page.total, len(rows), JSON), "items": rows})


def _collection(layer: str) -> Row:
    its = LAYERS[layer]
    found = {
        "id": layer,
        "title": its.what.label(language()),
        "description": its.description(language()),
        "itemType": "feature",
        "crs": [_CRS],
        "links": [
            _link("self", "collection", layer=layer),
            _link("items", "items", GEOJSON, layer=layer),
            # GDAL 3.6 knows only the second spelling.
            *(_link(rel, "feature_schema", SCHEMA, layer=layer) for rel in ("describedby", "describedBy")),
            _link("http://www.opengis.net/def/rel/ogc/1.0/schema", "schema", SCHEMA, layer=layer),
            _link("http://www.opengis.net/def/rel/ogc/1.0/queryables", "queryables", SCHEMA, layer=layer),
        ],
    }
    box = its.extent(db(), Selection(within=user().region))
    return found | ({"extent": {"spatial": {"bbox": [box], "crs": _CRS}}} if box else {})


def _page(matched: int, returned: int, media_type: str) -> Row:
    offset, limit = parameters.page()
    offsets = {"self": offset}
    offsets |= {"next": offset + limit} if offset + limit < matched else {}
    offsets |= {"prev": max(offset - limit, 0)} if offset else {}
    kept = [pair for pair in request.args.items(multi=True) if pair[0] not in parameters.PAGING]
    links = [
        {"rel": rel, "type": media_type, "href": f"{request.base_url}?{query}"}
        for rel, start in offsets.items()
        for query in [urlencode([*kept, ("limit", limit), ("offset", start)])]
    ]
    now = dt.datetime.now(dt.UTC).replace(microsecond=0)
    return {"numberMatched": matched, "numberReturned": returned, "timeStamp": now, "links": links} | _notices()


def _notices() -> Row:
    return {"notice": joined(found)(language())} if (found := notices(db())) else {}


def _link(rel: str, view: str, media_type: str = JSON, **values: Any) -> Row:
    href = url_for(f"api.{view}", _external=True, lang=request.args.get("lang") or None, **values)
    return {"rel": rel, "type": media_type, "href": href}


def _address() -> str:
    return url_for("api.landing", _external=True).rstrip("/")


def _json(value: Any, media_type: str = JSON) -> Response:
    return Response(msgspec.json.encode(value), content_type=media_type)
