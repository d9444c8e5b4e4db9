"""An office's own roads, rivers and villages, as every map draws them under its sites."""

from __future__ import annotations

from typing import Any

import shapely
from sqlalchemy import Connection, select

from inventory.layers.kinds import LayerKind
from inventory.model import schema
from inventory.store import store_of
from webmap.maps.window import Window

MOST_OF_A_KIND = 4000
_FARTHEST_ZOOM = 7


def has_landmarks(db: Connection) -> bool:
    return db.scalar(select(schema.landmarks.c.id).limit(1)) is not None


def landmarks(db: Connection, window: Window, most: int = MOST_OF_A_KIND) -> dict[str, Any]:
    """Rows of a look, a first zoom, a name, and a trace or a village's position. The chief ones come first."""
    table, rows = schema.landmarks.c, []
    if window.zoom >= _FARTHEST_ZOOM and has_landmarks(db):
        query = select(*table["first_zoom", "name", "geom"]).order_by(table.first_zoom, table.id).limit(most + 1)
        query = query.where(table.first_zoom <= window.zoom, store_of(db).in_bounds(schema.landmarks, window.bounds))
        for kind in (LayerKind.RIVERS, LayerKind.ROADS, LayerKind.VILLAGES):
            found = db.execute(query.where(table.kind == kind.value)).all()
            if len(found) > most:
                # Half of the lanes would mislead, so their whole rank waits for a closer view.
                found = [row for row in found if row.first_zoom < found[-1].first_zoom] or found
            shapes = [row.geom for row in found]
            if kind is LayerKind.VILLAGES:
                drawn = shapely.get_coordinates(shapes).round(5).tolist()
            else:
                drawn = window.traces(shapes) if shapes else []
            for row, size, each in zip(found, shapely.get_dimensions(shapes).tolist(), drawn, strict=True):
                if each:
                    rows.append(("waters" if size == 2 else kind.value, row.first_zoom, row.name, each))
    return {"step": window.step, "rows": rows}
