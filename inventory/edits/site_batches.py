"""Saves valid sites and buildings in batches, of one or of a whole census."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from inventory.change_set import ChangeSet, Saved, Values, as_frame
from inventory.derived.state import worked_out
from inventory.model import schema

if TYPE_CHECKING:
    import pandas as pd


def save_sites(change: ChangeSet, rows: pd.DataFrame | Sequence[Values]) -> Saved:
    """Add or update valid sites, each code once. Only the columns that are given change."""
    if not len(rows):
        return Saved()
    new, saved = change.update_known(schema.sites, as_frame(rows))
    add_sites(change, new)
    return saved


def add_sites(change: ChangeSet, new: pd.DataFrame) -> Saved:
    """Add valid sites whose codes are known to be free."""
    if len(new):
        change.insert(schema.sites, new.assign(**worked_out(change.db, new, new=True)))
    return Saved(added=len(new))


def save_buildings(change: ChangeSet, rows: pd.DataFrame | Sequence[Values]) -> Saved:
    """As `save_sites`. Each building's site must exist."""
    return change.upsert(schema.buildings, rows)
