"""Knows the columns that Guji adds to an export, to leave them out when the export comes back."""

from __future__ import annotations

from collections.abc import Sequence

from grading.text import Text, folded
from inventory.files import Table
from inventory.imports.job import Importer, Job
from inventory.imports.outcome import Options
from inventory.model import columns, schema
from inventory.model.labels import LABELS
from inventory.model.terms import Division

KEPT_PREFIX = "extra:"
"""Marks a kept column whose own header would be taken for a field."""

_SHAPEFILE_BYTES = 10
_COUNTS = {"sites", "文物点数", "文物点数量"}
_SUMMARY = Text(
    "this is Guji's own summary, whose counts follow from the sites, so there is nothing in it to import",
    "这是本系统导出的汇总表，其数字由文物点统计得出，没有可导入的记录",
)


def _spellings(*names: str) -> set[str]:
    return {folded(words) for name in names for words in (name, name[:_SHAPEFILE_BYTES], *LABELS.get(name, ()))}


_TELLING = _spellings(
    "tier",
    "priority",
    "grade",
    "verdict",
    "damage",
    "coverage",
    "surveyed_on",
    "members_provisional",
    "history_intensity",
    "fault_km",
)
_TELLING |= {"rank", "reasons"}
COMPUTED = _spellings(*LABELS, *schema.sites.c.keys(), *schema.buildings.c.keys(), *Division, "priority")
COMPUTED |= {folded(words) for division in Division for words in division.label}
COMPUTED -= {folded(words) for each in columns.REGISTER for words in (each.name, *each.label)}


def computed(headers: Sequence[str]) -> list[str]:
    """Those of a table's unread headers that are Guji's own. One or two such words may be the user's, and stay."""
    if sum(folded(header) in _TELLING for header in headers) < 3:
        return []
    return [header for header in headers if folded(header) in COMPUTED]


def has_counts(table: Table) -> bool:
    """Whether a table counts sites, as a summary does."""
    return not _COUNTS.isdisjoint(header.lower() for header in table.columns)


def _is_summary(table: Table, options: Options) -> bool:
    regions = _spellings("region", "region_code")
    return not options.kind and has_counts(table) and folded(table.columns[0]) in regions and len(table.columns) > 10


def _pass_over(table: Table, job: Job) -> None:
    job.warn(table.problem(_SUMMARY))


SUMMARIES = Importer("sites", Table, (), _is_summary, _pass_over)
