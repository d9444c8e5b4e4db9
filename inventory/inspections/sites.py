"""Names the site of each row in the lists of patrols, dangers and disasters, and pages those lists."""

from __future__ import annotations

from typing import Any

import numpy as np
from sqlalchemy import Connection, Select, select

from grading.terms import Basis, Risk
from inventory.model import schema
from inventory.model.regions import gazetteer
from inventory.queries import Picked, Row
from inventory.store import one_of

_SITES = schema.sites.c
OF_SITE = (
    _SITES.code.label("site"),
    _SITES.name.label("site_name"),
    _SITES.region.label("region_code"),
    *_SITES["township", "level"],
)


def rows_by_id(db: Connection, query: Select[*tuple[Any, ...]], id: Any, ids: Any) -> list[Row]:
    """The query's rows with these ids, in that order. It has the columns `OF_SITE`, which gain a `region_name`."""
    regions, wanted = gazetteer(db), ids.tolist()
    result = db.execute(query.add_columns(id.label("_id")).where(one_of(db, id, wanted)))
    names = list(result.keys())[:-1]
    found = {row[-1]: dict(zip(names, row, strict=False)) for row in result}
    places = {code: regions.full_name(code) or None for code in {row["region_code"] for row in found.values()}}
    return [found[each] | {"region_name": places[found[each]["region_code"]]} for each in wanted]


def sites_at(db: Connection, sites: Picked, places: Any) -> list[Row]:
    """Some of these sites, with the `risk` and `basis` of the day for which they were picked."""
    some = Picked(sites.arrays, places if sites.rows is None else sites.rows[places])
    risks, bases = [*Risk, None], [*Basis, None]
    rows = rows_by_id(db, select(*OF_SITE, *_SITES["village", "lon", "lat"]), _SITES.id, some["id"])
    graded = zip(rows, some["risk"], some["basis"], strict=True)
    return [row | {"risk": risks[risk], "basis": bases[basis]} for row, risk, basis in graded]


def first(keys: Any, limit: int | None, offset: int) -> Any:
    """The places of a page of the keys, the least first. Only what can be on the page is sorted."""
    places = np.arange(len(keys))
    if limit is not None and (last := offset + limit) < len(keys):
        edge = np.partition(keys, last)[last]
        places = np.concatenate([np.flatnonzero(keys < edge), np.flatnonzero(keys == edge)[:last]])
    return places[np.argsort(keys[places], kind="stable")][offset:][:limit]


def member_of(ids: Any, chosen: Any) -> Any:
    """`np.isin` for the ids of sites, without its sorting."""
    table = np.zeros(int(max(ids.max(initial=0), chosen.max(initial=0))) + 1, dtype=bool)
    table[chosen] = True
    return table[ids]
