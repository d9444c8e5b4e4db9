"""Sorts the selected sites into the rows of a summary."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from sqlalchemy import Connection, select

from grading.dynasties import Dynasty, dynasty_of
from grading.terms import Basis, Risk
from grading.text import Choice, Text
from inventory.change_set.cache import remembered
from inventory.model import schema
from inventory.model.grouping import Grouping
from inventory.model.labels import CHOICES, counted_as
from inventory.model.regions import gazetteer, in_region
from inventory.model.terms import Division
from inventory.queries.array_filter import Picked
from inventory.queries.lists import Row
from inventory.queries.selection import Selection
from inventory.queries.site_arrays import as_arrays

NOT_STATED = Text("Not stated", "不详")
RISK_COUNTS = {
    **{counted_as("risk", each): Text("Risk: {r}", "风险：{r}").format(r=each.label) for each in Risk},
    **{counted_as("basis", each): Text("Basis: {b}", "依据：{b}").format(b=each.label) for each in Basis},
    "estimated_high": Text("High, by estimate", "高风险中属估算的"),
    "estimated_medium": Text("Medium, by estimate", "中风险中属估算的"),
}
"""The labels of a summary's counts of risk."""


def grouped(db: Connection, selection: Selection, picked: Picked, by: Choice) -> tuple[list[Row], Any]:
    """What names each group, and each site's place among them. Groups of no region come in their own order.

    It is `by` a `Grouping`, by risk or by ownership.
    """
    regions = gazetteer(db)

    def region(code: int, division: Division) -> Row:
        found = regions.containing(f"{code:06d}", division)
        return {"region": found and found.code, "name": found and found.name}

    if by in CHOICES:
        values = [*CHOICES[by].values(), None]
        return _merged(picked[by] % len(values), lambda place: _named(by, values[place]))
    if by is Grouping.PERIOD:
        words, which = _texts(db, selection, picked, "period")
        dynasties = [*Dynasty, None]
        places = np.array([dynasties.index(dynasty_of(each) if each else None) for each in words])[which]
        return _merged(places, lambda place: _named(by, dynasties[place]))
    if by == "ownership":
        words, which = _texts(db, selection, picked, by)
        return _merged(which, lambda place: {"region": None, "name": words[place], by.value: words[place]})
    if by is Grouping.TOWNSHIP:
        # Many counties have a 城关镇.
        words, which = _texts(db, selection, picked, "township")
        keys, which = np.unique(picked["region"].astype(np.int64) * len(words) + which, return_inverse=True)

        def township(place: int) -> Row:
            code, name = divmod(int(keys[place]), len(words))
            return region(code, Division.COUNTY) | {"name": words[name], "township": words[name]}

        return _merged(which, township)
    return _merged(picked["region"], lambda code: region(code, Division(by)))


def _named(by: Choice, choice: Any) -> Row:
    return {"region": None, "name": choice.label if choice else NOT_STATED, by.value: choice and choice.value}


def _merged(keys: Any, named: Callable[[int], Row]) -> tuple[list[Row], Any]:
    """One group for the keys that have the same name."""
    present = np.flatnonzero(np.bincount(keys))
    names: dict[Hashable, int] = {}
    group_of = np.zeros(present.max(initial=0) + 1, dtype=np.int32)
    group_of[present] = [names.setdefault(tuple(named(key).items()), len(names)) for key in present.tolist()]
    return [dict(name) for name in names], group_of[keys]  # type: ignore[call-overload]


def _texts(db: Connection, selection: Selection, picked: Picked, column: str) -> tuple[list[str | None], Any]:
    """The different values of a column that the arrays do not hold, and each site's place among them."""
    sites, region = schema.sites.c, selection.region or selection.within

    def read() -> tuple[Any, Any, list[str | None]]:
        query = select(sites.id, sites[column].label("words")).where(sites[column].is_not(None))
        found = as_arrays(db, query.where(in_region(sites.region, region)) if region else query)
        words: dict[str | None, int] = {None: 0}
        which = [words.setdefault(each, len(words)) for each in found["words"].tolist()]
        return found["id"], np.array(which, dtype=np.int32), list(words)

    ids, which, words = remembered(db, (column, region), read)
    by_id = np.zeros(max(ids.max(initial=0), picked["id"].max(initial=0)) + 1, dtype=np.int32)
    by_id[ids] = which
    return words, by_id[picked["id"]]
