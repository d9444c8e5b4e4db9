"""Answers questions to a catalogue. Each takes a reading connection and a `Selection`, and grades nothing."""

from inventory.change_set.cache import remembered
from inventory.queries.array_filter import Picked, pick, pick_buildings
from inventory.queries.lists import (
    Page,
    Row,
    buildings,
    buildings_called,
    found_sites,
    members,
    not_applied,
    priorities,
    ranked_sites,
    risks,
    sites,
    survey_first,
)
from inventory.queries.selection import Selection
from inventory.queries.summary import risk_totals, summary, totals

__all__ = [
    "Page",
    "Picked",
    "Row",
    "Selection",
    "buildings",
    "buildings_called",
    "found_sites",
    "members",
    "not_applied",
    "pick",
    "pick_buildings",
    "priorities",
    "ranked_sites",
    "remembered",
    "risk_totals",
    "risks",
    "sites",
    "summary",
    "survey_first",
    "totals",
]
