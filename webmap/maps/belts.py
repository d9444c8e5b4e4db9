"""The counties whose sites an earthquake is estimated to damage most.

From afar, a circle counts a valley's sites together with those of the hills beside it. These belts keep its shape.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from sqlalchemy import Connection

from inventory.model.terms import Division
from inventory.queries import Selection, pick, remembered
from webmap.maps.base import atlas
from webmap.maps.window import Trace, Window

LIMITS = (1.8, 2.0)
"""Expected damage that half of a county's sites reach. A hall passes the first at 0.20 g; the second is heavy."""
LAST_ZOOM = 8


def belts(db: Connection, selection: Selection, window: Window) -> dict[str, Any]:
    """A trace of the counties from each of the `LIMITS` up to the next."""
    coarse = Window(window.bounds, max(window.zoom - 1, 0))

    def sort() -> dict[str, int]:
        sites = pick(db, selection)
        sites = sites.where(~np.isnan(sites["expected_damage"]))
        counts = np.bincount(sites["region"])
        codes = np.flatnonzero(counts)
        # A mean would let one sturdy bridge take a county of halls out of its belt.
        damage = sites["expected_damage"].round(1)
        reached = [2 * np.bincount(sites["region"], damage >= limit)[codes] >= counts[codes] for limit in LIMITS]
        bands = np.sum(reached, axis=0).tolist()
        return {f"{code:06d}": band for code, band in zip(codes.tolist(), bands, strict=True) if band}

    def trace() -> list[Trace]:
        bands = remembered(db, ("belts", selection), sort)
        counties = atlas(db).ranks[Division.COUNTY].seen_in(coarse, bands) if bands else []
        return [[ring for each in counties if bands[each["code"]] == band for ring in each["trace"]] for band in (1, 2)]

    return {"step": coarse.step, "traces": remembered(db, ("belts", selection, coarse), trace)}
