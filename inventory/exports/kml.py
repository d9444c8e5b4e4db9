"""Writes KML for Google Earth and field-mapping apps, coloured by priority."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import shapely

from grading.terms import Tier
from grading.text import Language
from inventory.exports.features import flat, with_priority
from inventory.exports.listing import Listing
from inventory.files.kml import DRAWN_STYLE
from inventory.model.labels import LABELS
from inventory.queries.lists import SHAPES

_TIER_COLOURS = {1: "ff2828c6", 2: "ff1478ef", 3: "ff28c8f0", 4: "ff4b9b3c", None: "ff8c8c8c"}
"""Opacity, blue, green, red."""
_RISK_COLOURS = dict(zip(("urgent", "high", "medium", "low", "unknown"), _TIER_COLOURS.values(), strict=True))
_SHAPE_COLOURS = dict(zip(SHAPES, ("ffffffff", "ff2828c6", "ffd08a2a"), strict=True))
_ALWAYS_SAID = {"tier": "", "grade": "", "verdict": ""}
"""Other blanks are left out. An import knows an export by these."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_kml(path: Path, listing: Listing, language: Language) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(_NOT_IN_XML.sub(" ", part) for part in _document(with_priority(listing, language), language))


def _document(listing: Listing, language: Language) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
    yield f"<name>{escape(listing.title(language))}</name>\n"
    if listing.scope:
        yield f"<description>{escape(listing.scope(language))}</description>\n"
    for risk, colour in _RISK_COLOURS.items():
        for ending, scale in (("", 1), ("-estimate", 0.6)):
            icon = f"<color>{colour}</color><scale>{scale}</scale>"
            yield f'<Style id="risk-{risk}{ending}"><IconStyle>{icon}</IconStyle></Style>\n'
    for tier, colour in _TIER_COLOURS.items():
        yield f'<Style id="tier-{tier or "none"}"><IconStyle><color>{colour}</color></IconStyle></Style>\n'
    for name, colour in _SHAPE_COLOURS.items():
        line, area = f"<color>{colour}</color><width>2</width>", f"<color>30{colour[2:]}</color>"
        yield f'<Style id="{DRAWN_STYLE}-{name}"><LineStyle>{line}</LineStyle><PolyStyle>{area}</PolyStyle></Style>\n'
    fields = listing.fields()
    openings = {called: f"<Data name={quoteattr(called)}><value>" for called in fields.values()}
    for row in listing.rows:
        title = row.get("name") or f"{row['site_name']} {row['building_name'] or row['building']}"
        values = _ALWAYS_SAID | {name: each for name, each in flat(row, fields, language).items() if each is not None}
        data = "".join(
            f"{opening}{escape(str(values[name]))}</value></Data>"
            for name, opening in openings.items()
            if name in values
        )
        spot = "" if row["lon"] is None else f"<Point><coordinates>{row['lon']},{row['lat']}</coordinates></Point>"
        tier = None if row["out_of_date"] and row["tier"] == Tier.ROUTINE else row["tier"]
        style = f"tier-{tier or 'none'}"
        if row.get("risk"):
            style = f"risk-{row['risk']}{'-estimate' * (row['basis'] == 'estimate')}"
        yield _placemark(title, style, f"<ExtendedData>{data}</ExtendedData>{spot}")
        yield from _drawn(row, title, language)
    yield "</Document></kml>\n"


def _drawn(row: Mapping[str, Any], title: str, language: Language) -> Iterator[str]:
    """A site's outline and zones, to look at. An import reads them from the site's data instead."""
    for name in SHAPES:
        if (shape := row.get(name)) is not None:
            yield _placemark(f"{title} {LABELS[name](language)}", f"{DRAWN_STYLE}-{name}", _geometry(shape))


def _placemark(title: str, style: str, body: str) -> str:
    return f"<Placemark><name>{escape(title)}</name><styleUrl>#{style}</styleUrl>{body}</Placemark>\n"


def _geometry(shape: Any) -> str:
    if hasattr(shape, "geoms"):
        return f"<MultiGeometry>{''.join(map(_geometry, shape.geoms))}</MultiGeometry>"
    if shape.geom_type == "Polygon":
        rings = [("outerBoundaryIs", shape.exterior), *(("innerBoundaryIs", ring) for ring in shape.interiors)]
        return f"<Polygon>{''.join(f'<{side}>{_geometry(ring)}</{side}>' for side, ring in rings)}</Polygon>"
    corners = " ".join(f"{lon},{lat}" for lon, lat in shapely.get_coordinates(shape).tolist())
    return f"<{shape.geom_type}><coordinates>{corners}</coordinates></{shape.geom_type}>"
