"""Sets how the workbook's cells look, and what each lets a surveyor type."""

from __future__ import annotations

import datetime as dt
import unicodedata
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from grading.fields import Declared, Kind
from grading.text import Language, Text, figure
from inventory.survey_files import guide
from inventory.survey_files.layout import LISTS
from inventory.survey_files.values import NO, YES, worded

INK, RED, SLATE = "#24384A", "#9C2F26", "#66788A"
_BOX = {"border": 1, "border_color": "#C5CCD3"}
_HEADER = _BOX | {"bold": True, "font_color": "white", "text_wrap": True, "align": "center", "bg_color": INK}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14, "font_color": INK},
    "aside": {"font_color": "#5A6570"},
    "band": {"bold": True, "font_color": INK, "bg_color": "#DCE4EB", "left": 2, "left_color": "white"},
    "banded": {"bg_color": "#DCE4EB"},
    "header": _HEADER,
    "required": _HEADER | {"bg_color": RED},
    "optional": _HEADER | {"bg_color": SLATE},
    "label": _BOX | {"text_wrap": True, "bg_color": "#EEF2F5"},
    "advice": _BOX | {"text_wrap": True, "font_size": 9, "font_color": "#5A6570"},
    "words": _BOX | {"text_wrap": True},
    "link": _BOX | {"font_color": "#1A5A96", "underline": 1},
    "cell": _BOX,
    "last": _BOX | {"font_color": "#5A6570", "bg_color": "#E9E9E9", "font_size": 9, "align": "center", "shrink": True},
}
_TEXT = {"num_format": "@"}
_SHOWN_AS: dict[Kind | None, dict[str, Any]] = {
    None: {},
    Kind.NUMBER: {"align": "center"},
    Kind.INTEGER: {"align": "center"},
    Kind.DATE: {"num_format": "yyyy-mm-dd", "align": "center"},
    Kind.TEXT: _TEXT,
}
_FAR = 1e15
_OUT_OF_RANGE = Text("Enter a number from {low} to {high}.", "请填 {low}～{high} 之间的数值。")
_TOO_SMALL = Text("Enter a number, at least {low}.", "请填不小于 {low} 的数值。")
_NOT_LISTED = Text("Choose from the list.", "请从下拉列表中选择。")
_NOT_A_DATE = Text("Enter a date, such as 2024-05-12.", "请填日期，如 2024-05-12。")


def width_of(words: str) -> int:
    """In the widths of a digit."""
    return sum(2 if unicodedata.east_asian_width(sign) in "WF" else 1 for sign in words)


class Cells:
    """The styles and drop-down lists of one workbook."""

    def __init__(self, book: Workbook, language: Language) -> None:
        self.book, self.language = book, language
        self._styles: dict[tuple[Any, ...], Any] = {}
        self._lists: dict[tuple[str, ...], int] = {}

    def style(self, name: str, field: Declared | None = None) -> Any:
        # In a cell with a number format, a spreadsheet takes 1/6 for a fraction and not for the sixth of January.
        is_ratio = bool(field and field.kind is Kind.NUMBER and not field.unit)
        key = name, field.kind if field else None, is_ratio
        if key not in self._styles:
            shown = _SHOWN_AS.get(key[1], _TEXT | {"align": "center"}) | ({"num_format": "0.0###"} if is_ratio else {})
            font = {"font_name": Text("Calibri", "微软雅黑")(self.language), "font_size": 10, "valign": "vcenter"}
            self._styles[key] = self.book.add_format(font | shown | _STYLES[name])
        return self._styles[key]

    def write(self, sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
        """Whatever is not a number or a date is written as text, so that it can never be a formula."""
        if value is None:
            sheet.write_blank(row, column, None, style)
        elif type(value) in (int, float):
            sheet.write_number(row, column, value, style)
        elif isinstance(value, dt.date) and value.year > 1900:
            sheet.write_datetime(row, column, value, style)
        else:
            words = value(self.language) if isinstance(value, Text) else worded(value, self.language)
            # XlsxWriter takes text in these tags for its own markup.
            sheet.write_string(row, column, f" {words}" if words.startswith("<r>") else words, style)

    def options(self, field: Declared) -> tuple[str, ...]:
        labels = (YES, NO) if field.kind is Kind.FLAG else (choice.label for choice in field.choices)
        return tuple(field.choices) if field.kind is Kind.FACTOR else tuple(label(self.language) for label in labels)

    def rule(self, field: Declared) -> dict[str, Any]:
        """A cell's validation, with the hint that shows when it is selected."""
        hints = [each(self.language) for each in guide.advice(field)[bool(field.clause) :]]
        rule: dict[str, Any] = {"validate": "any", "input_message": _cut(" ".join(hints))} if hints else {}
        if options := self.options(field):
            place = self._lists.setdefault(options, len(self._lists))
            source = f"={quote_sheetname(LISTS(self.language))}!{xl_range_abs(0, place, len(options) - 1, place)}"
            rule |= {"validate": "list", "source": source, "show_error": field.kind is not Kind.FACTOR}
            return rule | {"error_message": _NOT_LISTED(self.language)}
        if field.kind is Kind.DATE:
            rule |= {"validate": "date", "criteria": ">", "value": dt.date(1901, 1, 1), "error_type": "warning"}
            return rule | {"error_message": _NOT_A_DATE(self.language)}
        if field.kind in (Kind.NUMBER, Kind.INTEGER) and field.minimum is not None and field.unit != "°":
            low, high = field.minimum, field.maximum or _FAR
            message = (_OUT_OF_RANGE if high < _FAR else _TOO_SMALL).format(low=figure(low), high=figure(high))
            rule |= {"validate": "decimal" if field.kind is Kind.NUMBER else "integer", "criteria": "between"}
            return rule | {"minimum": low, "maximum": high, "error_message": message(self.language)}
        return rule

    def add_lists(self) -> None:
        """A list in a validation itself may have no comma and only 255 characters, so all stand on a hidden sheet."""
        sheet = self.book.add_worksheet(LISTS(self.language))
        for options, place in self._lists.items():
            sheet.write_column(0, place, options)
        sheet.hide()


def _cut(message: str) -> str:
    return message if len(message) <= 255 else f"{message[:254]}…"
