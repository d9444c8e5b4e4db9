"""Writes lists as xlsx sheets that are ready to sort, filter and print."""

from __future__ import annotations

import datetime as dt
import io
import re
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count, islice
from pathlib import Path
from traceback import clear_frames
from typing import IO, Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_range

from grading.terms import Tier
from grading.text import Language, Text, joined
from inventory.change_set import batches
from inventory.exports.listing import Listing, cell
from inventory.files import overflow
from inventory.files.whole_file import replacing
from inventory.model.labels import BLANKS

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 16_000
"""Excel takes 32,767, counting a rare Chinese character as two."""

_MEASURED_ROWS = 500
_WIDEST = 60
_RED = {"bg_color": "#F6D2CE", "font_color": "#8C1D18", "bold": True}
_ORANGE, _YELLOW, _GREEN = ({"bg_color": colour} for colour in ("#FBE0C3", "#FCF3C8", "#DCEEDA"))
_GREY = {"bg_color": "#E7E7E7", "font_color": "#555555"}
_MARKS: dict[str, dict[Any, dict[str, Any]]] = {
    "risk": {"urgent": _RED, "high": _ORANGE, "medium": _YELLOW, "unknown": _GREY, "low": _GREEN},
    "tier": {1: _RED, 2: _ORANGE, 3: _YELLOW, 4: _GREEN},
    "grade": {"d": _RED, "c": _ORANGE},
    "verdict": {"fail": _RED, "needs_level_2": _YELLOW, "incomplete": _GREY},
    "damage": {"D": _RED, "C": _ORANGE, "collapsed": _RED, "severe": _RED, "moderate": _ORANGE},
    "severity": {"urgent": _RED, "serious": _ORANGE},
    "due": {"missed": _ORANGE, "never": _GREY},
    "coverage": {"never": _GREY, "incomplete": _GREY},
}
_TEXT = {"align": "left", "indent": 1}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#3B4A54", "text_wrap": True, "indent": 1}
_NUMBER_FORMATS = {"lon": "0.000000", "lat": "0.000000", "share_c_d": "0%", "share_in_time": "0%", "zone_pga_g": "0.00"}
_NUMBER_FORMATS |= {"expected_damage": "0.0", "cost": "#,##0"}
_WRAPPED = "reasons"
_ON_PAPER = {_WRAPPED: 45, "name": 17, "place": 13, "level": 15, "responsible": 13}
_ON_PAPER |= {"rank": 8, "risk": 10, "basis": 9, "work": 12, "wan": 11}
"""The widest that these columns are in a table of one page's width. They wrap, or its type would print too small."""
_ABOUT = Text("About this list", "导出说明")


def write_workbook(out: Path | IO[bytes], listings: Iterable[Listing], language: Language) -> int:
    """Write a sheet for each list, or several if it is longer than Excel allows, and return the number of rows."""
    if isinstance(out, Path):
        with replacing(out) as draft, draft.open("wb") as file:
            return write_workbook(file, listings, language)
    # Packed in memory, since XlsxWriter leaves its archive open on a disk that fills.
    packed = io.BytesIO()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = _Book(Workbook(packed, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}), language)
        try:
            written = sum(map(book.add, listings))
            book.add_long_values()
            book.book.close()
        except FileCreateError as error:
            clear_frames(error.args[0].__traceback__)  # which closes that archive while it still can
            raise error.args[0] from None
        finally:
            for sheet in book.book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()
    out.write(packed.getbuffer())
    return written


class _Book:
    def __init__(self, book: Workbook, language: Language) -> None:
        self.book, self.language = book, language
        self._formats: dict[tuple[Any, ...], Any] = {}
        self._wholes: dict[str, str] = {}

    def add(self, listing: Listing) -> int:
        if listing.notes and listing.scope:
            # On the last note's row, so that the header stays where programs look for it.
            last = joined([listing.notes[-1], listing.scope], Text("\n", "\n"))
            listing = replace(listing, notes=[*listing.notes[:-1], last])
        rows = iter(listing.rows)
        written = self._sheet(listing, rows)
        for row in rows:
            written += self._sheet(listing, chain([row], rows))
        if listing.filters and listing.scope and not listing.notes:
            # Programs read such a list from its first row, so nothing may stand above its header.
            sheet = self.book.add_worksheet(self._unused(_ABOUT(self.language)))
            sheet.set_column(0, 0, 100)
            sheet.set_row(0, 90)
            _write_text(sheet, 0, 0, listing.scope(self.language), self._format(text_wrap=True, valign="top"))
        return written

    def add_long_values(self) -> None:
        if self._wholes:
            sheet, style = self.book.add_worksheet(overflow.SHEET(self.language)), self._format()
            rows = ([mark, *batches(whole, CELL_CHARACTERS)] for mark, whole in self._wholes.items())
            for number, row in enumerate(chain([[each(self.language) for each in overflow.HEADERS]], rows)):
                for place, words in enumerate(row):
                    _write_text(sheet, number, place, words, style)

    def _sheet(self, listing: Listing, rows: Iterator[Mapping[str, Any]]) -> int:
        top = len(listing.notes) + 1 if listing.notes else 0
        rows = islice(rows, SHEET_ROWS - top - 1)
        first = list(islice(rows, _MEASURED_ROWS))
        widths = self._widths(listing, first)
        wrapped = _ON_PAPER if listing.one_page_wide else {_WRAPPED: _WIDEST + 3}
        widths = [min(width, wrapped.get(name, width)) for name, width in zip(listing.columns, widths, strict=True)]
        sheet = self.book.add_worksheet(self._unused(listing.title(self.language)))
        self._head(sheet, listing, top, widths, first)
        styles = [self._styles(name, name in wrapped) for name in listing.columns]
        number = top
        for number, row in enumerate(chain(first, rows), top + 1):
            tallest = 1.0
            for place, (name, (text, numeric, date, marks)) in enumerate(zip(listing.columns, styles, strict=True)):
                if (value := cell(name, row.get(name), self.language)) is None:
                    continue
                if isinstance(value, str):
                    if name in wrapped and (lines := 1 + _width(value) // (widths[place] - 3)) > tallest:
                        tallest = lines
                        sheet.set_row(number, 14 * min(lines, 20) + 4)
                    value = value if len(value) <= CELL_CHARACTERS else overflow.cut(value, self._wholes)
                    grown_old = name == "tier" and row.get("out_of_date") and row[name] == Tier.ROUTINE
                    style = marks.get(None if grown_old else row.get(name), text) if marks else text
                    _write_text(sheet, number, place, value, style)
                elif isinstance(value, dt.date):
                    sheet.write_datetime(number, place, value, date)
                else:
                    sheet.write_number(number, place, value, numeric)
        sheet.autofilter(table := xl_range(top, 0, number, len(widths) - 1))
        ruled = self.book.add_format({"bottom": 1, "bottom_color": "#D0D4D7"})
        sheet.conditional_format(table, {"type": "formula", "criteria": "=TRUE", "format": ruled})
        return number - top

    def _head(self, sheet: Any, listing: Listing, top: int, widths: Sequence[float], first: Sequence[Any]) -> None:
        """Set the sheet up, with its header in the row `top`."""
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        sheet.set_default_row(18)
        if listing.notes:
            sheet.set_row(0, 28)
            _write_text(sheet, 0, 0, listing.title(self.language), self._format(bold=True, font_size=15))
            # The notes wrap within the columns that fit on a screen.
            span = max(2, sum(sum(widths[: place + 1]) <= 150 for place in range(len(widths))))
            quiet = self._format(font_color="#555555", text_wrap=True, valign="top")
            for number, note in enumerate((note(self.language) for note in listing.notes), 1):
                lines = sum(1 + _width(line) // sum(widths[:span]) for line in note.split("\n"))
                sheet.set_row(number, 15 * lines + 2)
                sheet.merge_range(number, 0, number, span - 1, "", quiet)
                _write_text(sheet, number, 0, note, quiet)
        headers = listing.headers(self.language)
        lines = max(1 + _width(header) // (width - 2) for header, width in zip(headers, widths, strict=True))
        sheet.set_row(top, 14 * min(lines, 4) + 10)
        for place, (name, header) in enumerate(zip(listing.columns, headers, strict=True)):
            counted = any(isinstance(cell(name, row.get(name), self.language), int | float) for row in first)
            _write_text(sheet, top, place, header, self._format(**_HEADER, align="right" if counted else "left"))
        sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(top)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.6, 0.7)
        sheet.repeat_columns(0, min(2, len(widths) - 1))
        sheet.fit_to_pages(1 if listing.one_page_wide else 1 + int(sum(widths)) // 230, 0)
        if listing.scope and not listing.notes:
            sheet.set_header("&L " + listing.scope(self.language)[:120].replace("&", "&&"))
        sheet.set_footer("&L&A&R&P / &N")

    def _widths(self, listing: Listing, rows: Sequence[Mapping[str, Any]]) -> list[float]:
        widths: list[float] = []
        for name, header in zip(listing.columns, listing.headers(self.language), strict=True):
            values = (cell(name, row.get(name), self.language) for row in rows)
            longest = max((9 if isinstance(each, float) else _width(str(each or "")) for each in values), default=0)
            word = max(map(_width, header.split()), default=0)
            widths.append(min(max(longest, min(word, 14) + 2, _width(header) // 3 + 4), _WIDEST) + 3)
        return widths

    def _styles(self, name: str, wraps: bool) -> tuple[Any, Any, Any, dict[Any, Any]]:
        """A column's formats for text, numbers, dates, and the values that stand out."""
        marks = _MARKS.get(name, {}) | ({None: _GREY} if name in BLANKS else {})
        return (
            # The format "@" keeps a code a code when its cell is edited.
            self._format(text_wrap=True, **_TEXT) if wraps else self._format(num_format="@", **_TEXT),
            self._format(num_format=_NUMBER_FORMATS.get(name, "General"), align="right", indent=1),
            self._format(num_format="yyyy-mm-dd", **_TEXT),
            {value: self._format(**mark, **_TEXT) for value, mark in marks.items()},
        )

    def _format(self, **settings: Any) -> Any:
        if (key := tuple(settings.items())) not in self._formats:
            font = {"font_name": "微软雅黑" if self.language == "zh" else "Calibri", "font_size": 10}
            self._formats[key] = self.book.add_format(font | {"valign": "vcenter"} | settings)
        return self._formats[key]

    def _unused(self, title: str) -> str:
        """A sheet's name has 31 characters at most, and not all characters."""
        stem = re.sub(r"[][:*?/\\'\x00-\x1f]", " ", title)[:26].strip() or "Guji"
        taken = {sheet.name.lower() for sheet in self.book.worksheets()}
        return next(name for name in chain([stem], (f"{stem} ({n})" for n in count(2))) if name.lower() not in taken)


def _write_text(sheet: Any, row: int, place: int, words: str, style: Any) -> None:
    if words.startswith("<r>"):
        # XlsxWriter would take this for its own markup.
        sheet.write_rich_string(row, place, "<", "r", words[2:], style)
    else:
        sheet.write_string(row, place, words, style)


def _width(words: str) -> int:
    return sum(2 if unicodedata.east_asian_width(sign) in "WF" else 1 for sign in words[:2000])
