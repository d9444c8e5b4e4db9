"""Keeps what an export could not fit into a Shapefile or a cell, and gives it back to an import.

Such a value is cut and ends in a mark, `…[1a2b3c4d]`. A table beside it has each mark with the whole value, and each
shortened field name with the whole name.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import pandas as pd

from grading.text import Text
from inventory.files import limits
from inventory.files.decoding import detect_encoding
from inventory.files.headers import Header
from inventory.files.spreadsheet_text import DEFUSED
from inventory.files.tables import FAULT, Table, unique

SUFFIX = ".long.csv"
SHEET = Text("Long values", "超长内容")
HEADERS = (Text("Short", "简写"), Text("In full", "完整内容"))

_MARKED = re.compile(r"(.*)…(\[[0-9a-f]{8}\])", re.S)
_KEPT_BYTES = 240
_LOST = Text(
    "{column} was cut short by an export, and the file or sheet that has it in full is missing",
    "“{column}”在导出时已截短，但缺少载有完整内容的文件或工作表",
)


def cut(value: str, wholes: dict[str, str]) -> str:
    """The value in 254 bytes. It goes into `wholes` under its mark."""
    data = value.encode()
    wholes[mark := f"[{sha256(data).hexdigest()[:8]}]"] = value
    return f"{data[:_KEPT_BYTES].decode(errors='ignore')}…{mark}"


def beside(shapefile: Path) -> Iterator[list[str]]:
    """The rows of a Shapefile's table of long values, if it has one."""
    if (path := shapefile.with_suffix(SUFFIX)).is_file():
        csv.field_size_limit(limits.FILE_BYTES - 1)
        try:
            with path.open(encoding=detect_encoding(path, None), newline="") as file:
                yield from ([re.sub(DEFUSED, r"\1", cell) for cell in row] for row in csv.reader(file))
        except (csv.Error, UnicodeError):
            raise limits.damaged(path.name, "CSV") from None


def made_whole(table: Table, rows: Iterable[Sequence[str]]) -> Table:
    """The table with its names and values in full. A row has the short form, and then the whole in any parts."""
    wholes = {row[0]: "".join(row[1:]) for row in rows if row}
    headers = unique(Header(wholes[each.name]) if each.name in wholes else each for each in table.headers)
    names = {old: new.name for old, new in zip(table.columns, headers, strict=True)}

    def read(_: Table) -> Iterator[pd.DataFrame]:
        for chunk in table.read(table):
            yield _mended(chunk.rename(columns=names), names.values(), wholes)

    return replace(table, headers=headers, read=read)


def _mended(chunk: pd.DataFrame, names: Iterable[str], wholes: dict[str, str]) -> pd.DataFrame:
    faults = chunk[FAULT].dropna().to_dict() if FAULT in chunk else {}
    for name in names:
        found = {row: _MARKED.fullmatch(cell) for row, cell in chunk[name][chunk[name].str.endswith("]")].items()}
        marks = {row: each[2] for row, each in found.items() if each and wholes.get(each[2], "").startswith(each[1])}
        faults |= {row: _LOST.format(column=name) for row, each in found.items() if each and row not in marks}
        if marks:
            chunk.loc[list(marks), name] = [wholes[mark] for mark in marks.values()]
    return chunk.assign(**{FAULT: pd.Series(faults, dtype=object)}) if faults else chunk
