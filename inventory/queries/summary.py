"""Counts by region. Coverage is counted with the grades, so that few bad grades never pass for a sound region."""

from __future__ import annotations

import datetime as dt
from typing import Any

import numpy as np
from sqlalchemy import Connection

from grading.terms import Tier, Verdict
from inventory.model.labels import CHOICES, COUNTED, counted_as
from inventory.model.regions import gazetteer
from inventory.model.terms import Coverage, Division
from inventory.queries.array_filter import Picked, pick
from inventory.queries.lists import Row
from inventory.queries.selection import Selection
from inventory.queries.site_arrays import COUNTS, site_arrays

_CODES = 1_000_000
_GOOD = {"grade": 2, "damage": 1}
"""How many of the first grades look safe: a and b, and A."""
_PASSING = {"tier": list(Tier).index(Tier.ROUTINE), "verdict": list(Verdict).index(Verdict.PASS)}
_IN_FULL = list(Coverage).index(Coverage.SURVEYED)


def summary(db: Connection, selection: Selection, by: Division) -> list[Row]:
    """A row for each region with sites, the most first. Those in no region of this rank are the last row.

    It counts `sites`, the `unplaced` ones, and the sites of each coverage, level, tier, grade, verdict and
    post-earthquake grade (`never`, `level_national`, `tier_1`, `grade_d`…); and it sums their buildings and members.
    A site counts as a, b or A only if it was surveyed in full. Routine care that has grown old counts as
    `out_of_date` or `buildings_out_of_date`, and as no tier, pass or good grade.
    """
    picked, regions = pick(db, selection), gazetteer(db)
    codes = picked["region"]
    present = np.flatnonzero(np.bincount(codes))
    holders = [regions.containing(f"{code:06d}", by) for code in present.tolist()]
    groups = {region: index for index, region in enumerate(dict.fromkeys(holders))}
    group_of = np.zeros(_CODES, dtype=np.int32)
    group_of[present] = [groups[region] for region in holders]
    rows = [
        {"region": region and region.code, "name": region and region.name, **counts}
        for region, counts in zip(groups, _counted(db, selection, picked, group_of[codes], len(groups)), strict=True)
    ]
    return sorted(rows, key=lambda row: (row["region"] is None, -row["sites"], row["region"]))


def totals(db: Connection, selection: Selection) -> Row:
    """The counts of `summary` for the whole selection."""
    picked = pick(db, selection)
    return _counted(db, selection, picked, np.zeros(len(picked), dtype=np.int32), 1)[0]


def _counted(db: Connection, selection: Selection, picked: Picked, groups: Any, size: int) -> list[Row]:
    counts = {"sites": np.bincount(groups, minlength=size)}
    has_buildings = picked["buildings"] > 0
    built, built_groups = picked.where(has_buildings), groups[has_buildings]
    day = np.datetime64(selection.as_of or dt.date.today())
    old = built["pass_until"] < day
    for name in COUNTED:
        sites, theirs = (picked, groups) if name in ("coverage", "level") else (built, built_groups)
        width, places = len(CHOICES[name]) + 1, sites[name]
        if name in _GOOD:
            places = np.where((places < _GOOD[name]) & ((sites["coverage"] != _IN_FULL) | old), -1, places)
        elif name in _PASSING:
            places = np.where((places == _PASSING[name]) & old, -1, places)
        table = np.bincount(theirs * width + places + 1, minlength=size * width).reshape(size, width)
        counts |= {counted_as(name, value): table[:, place] for place, value in enumerate(CHOICES[name], 1)}
    counts["unplaced"] = np.bincount(groups[np.isnan(picked["lon"])], minlength=size)
    counts |= {name: np.bincount(built_groups, built[name], size).astype(int) for name in COUNTS}
    counts["out_of_date"] = np.bincount(built_groups[old & (built["tier"] == _PASSING["tier"])], minlength=size)
    buildings = site_arrays(db, selection.as_of).buildings
    owners = buildings["site"][(buildings["tier"] == _PASSING["tier"]) & (buildings["pass_until"] < day)]
    owners = np.searchsorted(built["id"], owners[np.isin(owners, built["id"])])
    counts["buildings_out_of_date"] = np.bincount(built_groups[owners], minlength=size)
    counts["buildings_tier_4"] -= counts["buildings_out_of_date"]
    return [dict(zip(counts, row, strict=True)) for row in np.column_stack(list(counts.values())).tolist()]
