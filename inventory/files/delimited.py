"""Reads CSV and TSV files."""

from __future__ import annotations

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TextIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from grading.text import Text
from inventory.files import grids, limits
from inventory.files.cells import DecimalMark
from inventory.files.decoding import detect_encoding, encoding_name
from inventory.files.grids import Known, Row
from inventory.files.spreadsheet_text import GUARDED
from inventory.files.tables import FAULT, Table

_DELIMITERS = ",\t;|，；"
_LONGEST_CELL = 64 * 1024**2  # an outline as WKT can run to megabytes
_BAD_QUOTES = Text(
    'a quotation mark that opens a cell here does not close it; a mark inside a cell is written twice ("")',
    '此处单元格开头的引号没有正确闭合；单元格内的引号应连写两个（""）',
)


def delimited_table(path: Path, known: Known, encoding: str | None) -> Table:
    encoding = detect_encoding(path, encoding)
    csv.field_size_limit(_LONGEST_CELL)
    with path.open(encoding=encoding, newline="") as file:
        lines = [line.lstrip("\ufeff") for line in islice(file, grids.HEAD_ROWS)]
    stated = re.fullmatch(r'"?sep=(.)"?\s*', lines[0]) if lines else None
    delimiter = stated[1] if stated else max(_DELIMITERS, key=partial(_fit, lines, known))
    with path.open(encoding=encoding, newline="") as file:
        head = list(islice(_Rows(file, path.name, delimiter), grids.HEAD_ROWS))
    header_rows, headers = grids.find_header([[], *head[1:]] if stated else head, known)

    def read(table: Table) -> Iterator[pd.DataFrame]:
        with path.open(encoding=encoding, newline="") as file:
            rows = _Rows(file, path.name, delimiter)
            for chunk in grids.records(table, iter(rows), partial(rows.split, len(headers))) if headers else ():
                yield _unguarded(chunk)

    with path.open("rb") as raw:
        size = sum(block.count(b"\n") for block in iter(partial(raw.read, 1 << 20), b""))
    return Table(
        path.name,
        "",
        "TSV" if delimiter == "\t" else "CSV",
        headers,
        read,
        encoding=encoding_name(encoding),
        delimiter=delimiter,
        decimal=_decimal_mark(head, delimiter),
        header_rows=header_rows,
        size=size,
        passed_over=grids.titles(head, header_rows),
    )


def _fit(lines: list[str], known: Known, delimiter: str) -> tuple[int, float]:
    """How well a delimiter splits the lines: into headers that we know, and then into rows of one width."""
    try:
        rows = [row for row in csv.reader(lines, delimiter=delimiter) if row]
    except csv.Error:
        return 0, 0
    headers = max((sum(map(known, row[:100])) for row in rows[:20] if len(row) > 1), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    even = max(widths.values(), default=0) / max(len(rows), 1)
    # A list of names alone has commas here and there, but none in its header.
    return headers, even if even > 0.5 and (len(rows[0]) > 1 or len(rows) > 3) else 0


class _Rows:
    """A file's rows: one by one, or many at once where they are plain."""

    def __init__(self, file: TextIO, name: str, delimiter: str) -> None:
        if file.read(1) != "\ufeff":
            file.seek(0)
        self.file, self.name, self.delimiter = file, name, delimiter
        self._put_back: deque[str] = deque()
        self._done = 0

    def __iter__(self) -> Iterator[Row]:
        lines = iter(lambda: self._put_back.popleft() if self._put_back else self.file.readline(), "")
        try:
            # Strict, because a stray quotation mark would otherwise swallow the rows after it.
            for row in csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True):
                self._done += 1
                yield row
        except csv.Error:
            raise limits.refusal(self.name, _BAD_QUOTES, row=self._done + 1) from None

    def split(self, width: int, count: int) -> list[pa.Array] | None:
        """The next rows as columns, if each has `width` cells, and quotation marks stand only round simple cells."""
        self._put_back.extend(islice(self.file, count - len(self._put_back)))
        text = "".join(self._put_back).encode()
        if not text or not self.delimiter.isascii() or (b'"' in text and not self._simply_quoted()):
            return None
        names = [str(place) for place in range(width)]
        try:
            rows = arrow_csv.read_csv(
                pa.py_buffer(text),
                arrow_csv.ReadOptions(column_names=names),
                arrow_csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.large_string())),
            )
        except pa.ArrowInvalid:
            return None
        if len(rows) != len(self._put_back):
            return None
        self._done += len(rows)
        self._put_back.clear()
        return [column.combine_chunks() for column in rows.columns]

    def _simply_quoted(self) -> bool:
        between = f"\\x{{{ord(self.delimiter):x}}}"
        cell = rf'(?:"[^"\r\n]*"|[^"\r\n{between}]*)'
        lines = pa.array(self._put_back, pa.large_string())
        return bool(pc.all(pc.match_substring_regex(lines, rf"^{cell}(?:{between}{cell})*[\r\n]*$")).as_py())


def _decimal_mark(head: list[Row], delimiter: str) -> DecimalMark:
    """The mark in those numbers that can be read only one way."""
    found = (
        re.fullmatch(r"-?(?:\d+([.,])(?:\d\d?|\d{4,})|0([.,])\d+) ?%?", cell.strip()) for row in head for cell in row
    )
    marks = Counter(match[1] or match[2] for match in found if match)
    if marks[","]:
        return "" if marks["."] else ","
    return "." if marks["."] or delimiter == "," else ""


def _unguarded(chunk: pd.DataFrame) -> pd.DataFrame:
    """Without the wrappings that keep a spreadsheet from taking text for a formula or a number: '=a and ="007"."""
    for name in chunk.columns.drop(FAULT, errors="ignore"):
        if chunk[name].str.startswith(("'", '="')).any():
            chunk[name] = chunk[name].str.replace(GUARDED, r"\1\2", regex=True)
    return chunk
