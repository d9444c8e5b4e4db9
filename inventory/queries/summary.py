"""Counts by group. Coverage is counted with the grades, so that few bad grades never pass for a sound region."""

from __future__ import annotations

import datetime as dt
from typing import Any

import numpy as np
from sqlalchemy import Connection

from grading.terms import Basis, Risk, Tier, Verdict
from inventory.model.grouping import Grouping
from inventory.model.labels import CHOICES, COUNTED, counted_as
from inventory.model.terms import Coverage, Division
from inventory.queries.array_filter import Picked, pick
from inventory.queries.groups import grouped
from inventory.queries.lists import Row
from inventory.queries.selection import Selection
from inventory.queries.site_arrays import COUNTS, site_arrays

_GOOD = {"grade": 2, "damage": 1}
"""How many of the first grades look safe: a and b, and A."""
_PASSING = {"tier": list(Tier).index(Tier.ROUTINE), "verdict": list(Verdict).index(Verdict.PASS)}
_IN_FULL = list(Coverage).index(Coverage.SURVEYED)


def summary(db: Connection, selection: Selection, by: Division | Grouping) -> list[Row]:
    """A row for each group with sites. Places come with the most first, and those in no such place last.

    It counts `sites`, the `unplaced` ones, and the sites of each risk, basis, coverage, level, tier, grade, verdict and
    post-earthquake grade (`risk_high`, `never`, `tier_1`…); and it sums their buildings and members.
    `estimated_high` and `estimated_medium` are those of each risk that rest on the estimate.
    A site counts as a, b or A only if it was surveyed in full. Routine care that has grown old counts as
    `out_of_date` or `buildings_out_of_date`, and as no tier, pass or good grade.
    """
    picked, by = pick(db, selection), Grouping(by)
    names, which = grouped(db, selection, picked, by)
    rows = [
        name | counts for name, counts in zip(names, _counted(db, selection, picked, which, len(names)), strict=True)
    ]
    if by.value not in (*Division, Grouping.TOWNSHIP):
        return rows
    return sorted(rows, key=lambda row: (row["name"] is None, -row["sites"], row["region"] or "", row["name"] or ""))


def risk_totals(db: Connection, selection: Selection) -> Row:
    """Of `totals`, only the sites of each risk and those of them that were estimated. A ranked page needs no more."""
    picked = pick(db, selection)
    return {name: int(each[0]) for name, each in _by_risk(picked, np.int8(0), 1).items()}


def _by_risk(picked: Picked, which: Any, size: int) -> dict[str, Any]:
    risks, bases = len(Risk) + 1, len(Basis) + 1
    cells = which * np.int32(risks * bases) + ((picked["risk"] + 1) * bases + picked["basis"] + 1)
    table = np.bincount(cells, minlength=size * risks * bases).reshape(size, risks, bases)
    counts = {counted_as("risk", risk): table[:, place].sum(axis=1) for place, risk in enumerate(Risk, 1)}
    counts |= {counted_as("basis", basis): table[:, :, place].sum(axis=1) for place, basis in enumerate(Basis, 1)}
    estimated = dict(zip(Risk, table[:, 1:, list(Basis).index(Basis.ESTIMATE) + 1].T, strict=True))
    return counts | {f"estimated_{risk}": estimated[risk] for risk in (Risk.HIGH, Risk.MEDIUM)}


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
    counts |= _by_risk(picked, groups, size)
    counts["unplaced"] = np.bincount(groups[np.isnan(picked["lon"])], minlength=size)
    counts |= {name: np.bincount(built_groups, built[name], size).astype(int) for name in COUNTS}
    counts["out_of_date"] = np.bincount(built_groups[old & (built["tier"] == _PASSING["tier"])], minlength=size)
    buildings = site_arrays(db, selection.as_of).buildings
    owners = buildings["site"][(buildings["tier"] == _PASSING["tier"]) & (buildings["pass_until"] < day)]
    owners = np.searchsorted(built["id"], owners[np.isin(owners, built["id"])])
    counts["buildings_out_of_date"] = np.bincount(built_groups[owners], minlength=size)
    counts["buildings_tier_4"] -= counts["buildings_out_of_date"]
    return [dict(zip(counts, row, strict=True)) for row in np.column_stack(list(counts.values())).tolist()]
