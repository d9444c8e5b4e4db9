"""CSV that Excel opens, in any locale, without garbling a name or a code."""

from __future__ import annotations

import csv
import re
from pathlib import Path
from typing import Any

from grading.text import Language
from inventory.exporting.listing import Listing, cell
from inventory.labels import csv_cell

_NOT_LEFT_ALONE = re.compile(r"(?![1-9]\d{0,10}$|0$)\d+([-/.:,Ee年月]\d+)*[%月日]?")
"""Text that Excel would turn into a date or another number."""


def write_csv(path: Path, listing: Listing, language: Language) -> None:
    # With the mark at its start, Chinese Excel opens the file as UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(listing.headers(language))
        for row in listing.rows:
            writer.writerow([_guarded(cell(name, row.get(name), language)) for name in listing.columns])


def _guarded(value: Any) -> Any:
    """The import undoes both guards.

    >>> _guarded("007"), _guarded("1-71"), _guarded("140622"), _guarded("=1+1")
    ('="007"', '="1-71"', '140622', "'=1+1")
    """
    if type(value) is not str:
        return value
    return f'="{value}"' if len(value) < 255 and _NOT_LEFT_ALONE.fullmatch(value) else csv_cell(value)
