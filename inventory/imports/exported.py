"""Knows the columns that Guji adds to an export, to leave them out when the export comes back."""

from __future__ import annotations

from collections.abc import Sequence

from grading.text import folded
from inventory.model import columns, schema
from inventory.model.labels import LABELS
from inventory.model.terms import Division

KEPT_PREFIX = "extra:"
"""Marks a kept column whose own header would be taken for a field."""

_SHAPEFILE_BYTES = 10


def _spellings(*names: str) -> set[str]:
    return {folded(words) for name in names for words in (name, name[:_SHAPEFILE_BYTES], *LABELS.get(name, ()))}


_TELLING = _spellings(
    "tier", "priority", "grade", "verdict", "damage", "coverage", "surveyed_on", "members_provisional"
)
COMPUTED = _spellings(*LABELS, *schema.sites.c.keys(), *schema.buildings.c.keys(), *Division, "priority")
COMPUTED |= {folded(words) for division in Division for words in division.label}
COMPUTED -= {folded(words) for each in columns.REGISTER for words in (each.name, *each.label)}


def computed(headers: Sequence[str]) -> list[str]:
    """Those of a table's unread headers that are Guji's own. One or two such words may be the user's, and stay."""
    if sum(folded(header) in _TELLING for header in headers) < 3:
        return []
    return [header for header in headers if folded(header) in COMPUTED]
