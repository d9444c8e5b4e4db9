"""Writes CSV that Excel opens, in any locale, without garbling a name or a code."""

from __future__ import annotations

import csv
from pathlib import Path

from grading.text import Language
from inventory.exports.listing import Listing, cell
from inventory.files.spreadsheet_text import guarded


def write_csv(path: Path, listing: Listing, language: Language) -> None:
    # With the mark at its start, Chinese Excel opens the file as UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        # A line above the header would mislead programs, so the filters head a last, empty column.
        about = [listing.scope(language)] if listing.filters and listing.scope else []
        writer.writerow([*listing.headers(language), *about])
        for row in listing.rows:
            values = [cell(name, row.get(name), language) for name in listing.columns] + [None] * len(about)
            writer.writerow([guarded(value) if isinstance(value, str) else value for value in values])
