"""The maps and photos of the briefing and the sheets."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from sqlalchemy import Connection, select

from grading.text import Text, joined
from inventory.edits.attachments import attachments, thumbnail
from inventory.inspections.ledger import dangers_of
from inventory.inspections.photos import photos_of
from inventory.model import schema
from inventory.model.contents import content
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries import Picked, Row
from webmap import palette
from webmap.maps.colourings import COLOURINGS
from webmap.palette import Tone
from webmap.reports.location import Panel, outlines, png, surroundings

SIGNS = {
    palette.DANGER: "▲",
    palette.WARNING: "◆",
    palette.WARNING_ESTIMATED: "◇",
    palette.CAUTION: "■",
    palette.CAUTION_ESTIMATED: "□",
    palette.UNKNOWN: "○",
    palette.SOUND: "●",
}
"""The shapes of the risks as characters, for a key that is set as text."""

_CORNERS = {"▲": (3, 0, 1.35), "◆": (4, 45, 1.2), "◇": (4, 45, 1.1), "■": (4, 0, 1), "□": (4, 0, 0.9)}
"""The number of each shape's corners, its turn in degrees, and its size."""
_PHOTO_PIXELS = 900
_OF_A_DANGER = Text("{kind}, {day}", "{kind}隐患，{day} 摄")
_OF_A_PATROL = Text("On patrol, {day}", "巡查照片，{day} 摄")


def risk_map(db: Connection, region: str | None, sites: Picked, kinds: Any, numbered: Sequence[Row]) -> bytes:
    """Each site as on the live map, where `kinds` is its place in the key. The `numbered` ones have their rank."""
    drawn, below = outlines(db, region), gazetteer(db).children(region)
    home = drawn[-1] if drawn else shapely.GeometryCollection(db.scalars(select(schema.borders.c.geom)).all())
    placed = ~np.isnan(sites["lon"])
    places = np.column_stack([sites["lon"][placed], sites["lat"][placed]])
    corners = [places.min(axis=0), places.max(axis=0)] if len(places) else []
    panel = Panel(shapely.GeometryCollection([home, *map(shapely.Point, corners)]), 5, margin=1.12)
    surroundings(db, panel, home, below[0].division if below else Division.COUNTY, "white")
    panel.trace(home, "#1f2a30", 5)
    pixels = np.reshape(panel.pixels(shapely.multipoints(places)) if len(places) else [], (-1, 2))
    radius = 17 if len(places) < 400 else 12 if len(places) < 4000 else 7
    for place, kind in reversed(list(enumerate(COLOURINGS["risk"].kinds))):
        theirs = pixels[kinds[placed] == place]
        # Of marks that would cover each other, one is enough.
        for x, y in theirs[np.unique((theirs // (radius / 2)) @ [10_000, 1], return_index=True)[1]].tolist():
            _mark(panel, x, y, radius, kind.tone)
    for site in (each for each in numbered if each["lon"] is not None):
        x, y = panel.pixels(shapely.Point(site["lon"], site["lat"]))
        panel.label((x + 1.2 * radius, y), str(site["rank"]), "lm")
    panel.finished(None).save(out := io.BytesIO(), "PNG")
    return out.getvalue()


def site_map(db: Connection, site: Row) -> bytes | None:
    """The site in its county, or nothing where neither is known."""
    point = None if site["lon"] is None else shapely.Point(site["lon"], site["lat"])
    home = shapely.GeometryCollection(outlines(db, site["region_code"])[-1:])
    if point is None and home.is_empty:
        return None
    panel = Panel(shapely.GeometryCollection([*home.geoms, point]), 20, margin=1.15)
    surroundings(db, panel, home, Division.COUNTY)
    return png(panel.finished(point))


def telling_photo(db: Connection, site: str, as_of: dt.date | None) -> Row | None:
    """The latest of its gravest open danger, else of its own pictures, else of a patrol, with its `words`."""
    table, day = schema.photos.c, as_of or dt.date.max
    taken = photos_of(db, (table.site == site) & (table.date <= day))[::-1]
    for danger in dangers_of(db, schema.dangers.c.site == site, as_of) if taken else ():
        for photo in (each for each in taken if each["danger"] == danger["id"] and not danger["checked_on"]):
            return photo | {"words": _OF_A_DANGER.format(kind=danger["kind"].label, day=photo["date"])}
    for file in sorted(attachments(db, site), key=lambda each: each["member"] is not None):
        if file["media_type"].startswith("image/") and str(file["taken_on"] or file["at"])[:10] <= str(day):
            return file | {"words": joined([file["caption"] or Text("Photo", "现状照片")])}
    return taken[0] | {"words": _OF_A_PATROL.format(day=taken[0]["date"])} if taken else None


def printable(db: Connection, photo: Row) -> bytes | None:
    try:
        return thumbnail(content(db, photo["sha256"]), _PHOTO_PIXELS)
    except (OSError, ValueError, SyntaxError):
        return None


def _mark(panel: Panel, x: float, y: float, radius: int, tone: Tone) -> None:
    hollow = tone.hollow or tone is palette.UNKNOWN
    look: dict[str, Any] = {"fill": "white" if hollow else tone.colour, "outline": tone.colour if hollow else "white"}
    look["width"] = max(2, radius // 4) if hollow else 2
    if shape := _CORNERS.get(SIGNS[tone]):
        panel.pen.regular_polygon((x, y, radius * shape[2]), shape[0], shape[1], **look)
    else:
        panel.pen.circle((x, y), radius * 0.6, **look)
