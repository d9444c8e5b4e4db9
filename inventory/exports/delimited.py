"""Writes CSV that Excel opens, in any locale, without garbling a name or a code."""

from __future__ import annotations

import csv
import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import islice, repeat
from pathlib import Path
from types import NoneType
from typing import Any

from grading.text import Language
from inventory.exports.listing import Listing, cell
from inventory.files.spreadsheet_text import guarded

_ROWS_AT_ONCE = 1000
_PLAIN = {str, int, float, bool, dt.date}


def write_csv(path: Path, listing: Listing, language: Language) -> None:
    # With the mark at its start, Chinese Excel opens the file as UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        # A line above the header would mislead programs, so the filters head a last, empty column.
        about = [listing.scope(language)] if listing.filters and listing.scope else []
        writer.writerow([*listing.headers(language), *about])
        names = listing.columns
        rows = ([*map(row.get, names)] for row in listing.rows)
        while part := list(islice(rows, _ROWS_AT_ONCE)):
            columns = map(_column, names, zip(*part, strict=True), repeat(language))
            writer.writerows(zip(*columns, *(repeat("") for _ in about), strict=False))


def _column(name: str, values: Sequence[Any], language: Language) -> Iterable[str]:
    """Most columns have a few values, and each is put into words once."""

    def written(value: Any) -> str:
        value = cell(name, value, language)
        return guarded(value) if isinstance(value, str) else "" if value is None else str(value)

    # To a dictionary, 1, 1.0 and True are one value.
    if len(kinds := set(map(type, values)) - {NoneType}) > 1 or not kinds <= _PLAIN:
        return map(written, values)
    return map({value: written(value) for value in set(values)}.__getitem__, values)
