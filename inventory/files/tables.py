"""Holds a table of records, whatever kind of file it came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from grading.errors import InputError, Problem
from grading.text import Text
from inventory.files import limits
from inventory.files.cells import SPACES, DecimalMark
from inventory.files.headers import Header

GEOMETRY = "\0geometry"
"""The column of a chunk that holds a GIS layer's shapes. No header can have this name."""
FAULT = "\0fault"
"""The column in which a reader marks, with a `Text`, the rows that it could not make sense of."""
CHUNK_ROWS = 50_000
TEXT = pd.StringDtype("pyarrow", na_value=float("nan"))


@dataclass
class Table:
    """A sheet, a layer, or a file's one list of records, with a record of how it was read."""

    file: str
    name: str
    """The sheet, layer or JSON key. Empty where the file can hold only one table."""
    format: str
    headers: list[Header]
    read: Callable[[Table], Iterator[pd.DataFrame]]
    encoding: str = ""
    delimiter: str = ""
    decimal: DecimalMark = "."
    header_rows: tuple[int, ...] = ()
    """Counted from 1. Empty for JSON and GIS files, whose records are numbered from 1."""
    has_geometry: bool = False
    crs: str | None = None
    """What the file itself says, in a form that pyproj reads."""
    hidden: bool = False
    size: int | None = None
    """About how many rows there are, for showing progress."""
    passed_over: dict[int, str] = field(default_factory=dict)
    """The titles, notes and totals met so far, by row number."""

    def __post_init__(self) -> None:
        limits.within(self.file, Text("the number of columns", "列数"), len(self.headers), limits.COLUMNS)
        self._check_rows(self.size or 0)

    @property
    def columns(self) -> list[str]:
        return [header.name for header in self.headers]

    def chunks(self, refuse: Callable[[pd.DataFrame, dict[int, Text]], None] | None = None) -> Iterator[pd.DataFrame]:
        """The records, indexed by row number. Every cell is trimmed text, and an empty one is "".

        A layer's chunks also have `GEOMETRY`. Rows that are malformed go to `refuse` with their causes; without
        it they are raised together once the good rows have been given.
        """
        problems: list[Problem] = []
        count = 0
        for chunk in self.read(self):
            count += len(chunk)
            self._check_rows(count)
            if FAULT in chunk:
                causes = chunk.pop(FAULT).dropna().to_dict()
                if refuse:
                    refuse(chunk.loc[list(causes)], causes)
                else:
                    problems += [self.problem(cause, row) for row, cause in causes.items()]
                chunk = chunk.drop(index=list(causes))
            if len(chunk):
                yield chunk
        if problems:
            raise InputError(problems)

    def problem(self, cause: Text, row: int | None = None, column: str = "", record: str = "") -> Problem:
        return Problem(cause, file=self.file, sheet=self.name, row=row, column=column, record=record)

    def _check_rows(self, count: int) -> None:
        limits.within(self.file, Text("the number of rows", "行数"), count, limits.ROWS)


def unique(headers: Iterable[Header]) -> list[Header]:
    """The headers, with a name for each blank one and a number on each repeat."""
    named: dict[str, Header] = {}
    for place, header in enumerate(headers, 1):
        words = " ".join(re.sub("[\0\ud800-\udfff]", "", header.name).strip(SPACES).split()) or f"#{place}"
        if words in named:
            header, words = Header(words, (*header.others, words)), f"{words} #{place}"
        while words in named:
            words += "#"
        named[words] = Header(words, header.others)
    return list(named.values())


def frame(names: Sequence[str], columns: Iterable[Sequence[str] | pa.Array], rows: Iterable[int]) -> pd.DataFrame:
    """A chunk, from its columns of text."""
    index = pd.Index(rows, dtype="int64")
    return pd.DataFrame({name: _trimmed(cells) for name, cells in zip(names, columns, strict=True)}, index, copy=False)


def _trimmed(cells: Sequence[str] | pa.Array) -> pd.api.extensions.ExtensionArray:
    array = cells.cast(pa.large_string()) if isinstance(cells, pa.Array) else pa.array(cells, pa.large_string())
    text = array.buffers()[2]
    # PostgreSQL cannot store NUL, and a line break is the same whichever system saved it.
    if text is not None and (b"\0" in (raw := text.to_pybytes()) or b"\r" in raw):
        array = pc.replace_substring_regex(pc.replace_substring(array, "\0", ""), "\r\n?", "\n")
    return pd.array(pc.utf8_trim(array.fill_null(""), SPACES), dtype=TEXT)
