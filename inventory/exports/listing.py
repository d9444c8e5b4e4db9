"""Carries a list, with its title and columns, on its way to a file."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from grading.text import Choice, Language, Text, folded
from inventory.imports.exported import KEPT_PREFIX
from inventory.model.labels import BLANKS, CHOICES, LABELS, shown

_WHOLE = Text("Exported on {day}, with no filter.", "{day} 导出，未加筛选。")
_FILTERED = Text("Exported on {day}, of only: {filters}.", "{day} 导出，筛选条件：{filters}。")


@dataclass(frozen=True)
class Listing:
    """Rows under a title. The rows are read once."""

    title: Text
    columns: Sequence[str]
    rows: Iterable[Mapping[str, Any]]
    labels: Mapping[str, Text] = field(default_factory=dict)
    """For the columns that `LABELS` lacks, or calls otherwise."""
    notes: Sequence[Text] = ()
    """What a reader must know of the list. A sheet that has notes shows them, with the title, above its header."""
    one_page_wide: bool = field(default=False, kw_only=True)
    """For a table that is handed in on paper, whatever its width."""
    filters: Text | None = None
    day: dt.date | None = None
    """When it was exported."""

    @property
    def scope(self) -> Text | None:
        """What it is of, lest a part be taken for the whole, or an old list for today's."""
        said = _FILTERED if self.filters else _WHOLE
        return said.format(day=self.day, filters=self.filters) if self.day else None

    def headers(self, language: Language) -> list[str]:
        """A kept column that is called like a field is marked."""
        headers: list[str] = []
        for name in self.columns:
            header = (self.labels.get(name) or LABELS[name])(language)
            taken = name.startswith(KEPT_PREFIX) and folded(header) in map(folded, headers)
            headers.append(KEPT_PREFIX + header if taken else header)
        return headers

    def fields(self) -> dict[str, str]:
        """What a GIS file calls each column: its name, or a kept column's header. No two differ only in case."""
        taken, fields = {"fid", "geom", "geometry"}, {}
        for name in self.columns:
            called = self.labels[name].en if name.startswith(KEPT_PREFIX) else name
            while called.lower() in taken:
                called = KEPT_PREFIX + called
            taken.add(called.lower())
            fields[name] = called
        return fields


def cell(column: str, value: Any, language: Language) -> Any:
    """A value as a spreadsheet holds it: numbers and dates as they are, and all else in words.

    >>> cell("tier", None, "zh"), cell("members", 12, "zh"), cell("complete", False, "en")
    ('未勘查', 12, 'no')
    """
    if value is None:
        return BLANKS[column](language) if column in BLANKS else None
    if isinstance(value, Choice):
        return value.label(language)
    if column in CHOICES or isinstance(value, bool | Text | list):
        return shown(column, value, language)
    return getattr(value, "wkt", value)
