"""Writes the survey workbook."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from math import ceil
from typing import IO, Any

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname

from grading.fields import Declared, Kind
from grading.survey import BuildingFacts, Survey
from grading.terms import MemberKind, StructureType
from grading.text import Language, Text
from inventory.survey_files import guide
from inventory.survey_files.cells import INK, RED, SLATE, Cells, width_of
from inventory.survey_files.entries import Entry, entries_of
from inventory.survey_files.folds import groups, kinds_that_apply
from inventory.survey_files.layout import (
    ADVICE,
    BUILDING,
    BUILDING_NAME,
    GUIDE,
    LAST,
    STAMP,
    SURVEYS,
    Column,
    Form,
    forms,
)
from inventory.survey_files.values import worded

_HEADER_ROW = 2
_UPRIGHT = 8
"""A checklist has an item in each row for up to so many buildings, and a building in each row for more."""
_SPARE_ROWS = 20
_CHECKED_ROWS = 1000
_PAGE_WIDTH = 125
"""Of A4 on its side, in the widths of a digit."""
_LINE = 14
_FOLDED = {"level": 1, "hidden": True}
_TABS = {"members": "#A8742F", "damage": RED}


def write_template(
    out: IO[bytes],
    language: Language,
    surveys: Sequence[Survey] = (),
    *,
    after_earthquake: bool = False,
    recorded: bool = False,
    full: bool = False,
    structure: StructureType | None = None,
) -> None:
    """An empty workbook, or one for the buildings of these surveys (see `prefill`).

    Their lasting facts are filled in, and their readings shown beside the empty cells. Surveys that are `recorded`
    are filled in whole, to be corrected. `after_earthquake` leaves only the sheets of that assessment.
    Unless it is `full`, it has only the sheets that apply to these buildings or, if empty, to one of that `structure`.
    """
    with Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"title": guide.TITLE(language)})
        cells = Cells(book, language)
        typical = Survey.model_construct(building=BuildingFacts(code="-", structure=structure))
        chosen = {}
        for form in forms():
            entries = [entry for survey in surveys for entry in entries_of(form, survey, recorded=recorded)]
            if after_earthquake:
                needed = form.steps[:1] in ((), ("damage",))
            elif full or not (surveys or structure):
                needed = any(_fits(form, survey) for survey in surveys or [typical])
            else:
                needed = any(_applies(form, survey, recorded) for survey in surveys or [typical])
            if needed or (entries and form.is_list and not after_earthquake):
                chosen[form] = entries
        _write_guide(cells, chosen)
        for form, entries in chosen.items():
            sheet = _Sheet(cells, form, entries, len(surveys))
            if form.steps and not form.is_list and len(entries) <= _UPRIGHT:
                sheet.write_upright()
            else:
                sheet.write_rows()
        cells.add_lists()


def _fits(form: Form, survey: Survey) -> bool:
    """Whether it is no other structure's checklist."""
    return form.steps[:1] != ("structure",) or survey.building.structure in (None, form.only, *form.owners)


def _applies(form: Form, survey: Survey, recorded: bool) -> bool:
    """Whether an ordinary survey of this building fills it in."""
    kinds = kinds_that_apply(survey.building, (member.kind for member in survey.members or ()))
    if form.steps == ("members",):
        return form.only in kinds
    if form.steps == ("members", "cracks"):
        return MemberKind.STONE in kinds
    if form.steps == ("damage",):
        return recorded and survey.damage is not None
    return len(form.steps) < 2 and _fits(form, survey)


def _new_sheet(cells: Cells, title: Text) -> Any:
    sheet = cells.book.add_worksheet(title(cells.language))
    sheet.hide_gridlines(2)
    sheet.set_paper(9)
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)
    sheet.set_footer("&L&A&R&P / &N")
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.set_row(0, 28)
    return sheet


def _write_guide(cells: Cells, chosen: dict[Form, list[Entry]]) -> None:
    sheet, language = _new_sheet(cells, GUIDE), cells.language
    sheet.fit_to_pages(1, 0)
    for place, width in enumerate((34, 78, 10)):
        sheet.set_column(place, place, width)
    cells.write(sheet, 0, 0, guide.TITLE, cells.style("title"))
    for row, (name, words) in enumerate(guide.STEPS, 1):
        sheet.set_row(row, 2 * _LINE + 4)
        cells.write(sheet, row, 0, name, cells.style("label"))
        sheet.merge_range(row, 1, row, 2, words(language), cells.style("words"))
    top = len(guide.STEPS) + 2
    sheet.write_row(top, 0, [each(language) for each in guide.INDEX], cells.style("header"))
    for row, (form, entries) in enumerate(chosen.items(), top + 1):
        title = form.title(language)
        sheet.set_row(row, _LINE + 3)
        sheet.write_url(row, 0, f"internal:{quote_sheetname(title)}!A1", cells.style("link"), title)
        cells.write(sheet, row, 1, guide.purpose(form), cells.style("advice"))
        cells.write(sheet, row, 2, len(entries) or None, cells.style("cell"))


class _Sheet:
    def __init__(self, cells: Cells, form: Form, entries: list[Entry], buildings: int) -> None:
        self.cells, self.form, self.entries, self.language = cells, form, entries, cells.language
        self.buildings = buildings
        self.sheet = _new_sheet(cells, form.title)
        self.sheet.set_tab_color(SLATE if form.is_detail else _TABS.get("".join(form.steps), INK))
        named = [BUILDING_NAME] if form.steps and buildings > 1 and entries else []
        arranged = guide.arranged(form)
        lead = arranged[0][0] if form.steps == ("members",) else None
        self.columns = [(lead, column) for column in (*form.keys[:1], *named, *form.keys[1:])] + [*arranged]
        self.stamped = any(entry.stamp for entry in entries)
        self._put(0, 0, form.title, "title")

    def _put(self, row: int, place: int, value: Any, style: str, field: Declared | None = None) -> None:
        self.cells.write(self.sheet, row, place, value, self.cells.style(style, field))

    def _put_last(self, row: int, place: int, entry: Entry, column: Column) -> None:
        value = entry.last.get(column.steps)
        self._put(row, place, None if value is None else f"({worded(value, self.language)})", "last")

    def _check(self, column: Column | None, *area: int) -> None:
        """Let a surveyor type only what fits the column. None is a column of last readings."""
        if column is None:
            rule = {"validate": "length", "criteria": "==", "value": 0, "error_message": guide.IS_LAST(self.language)}
        elif column is BUILDING:
            last = _HEADER_ROW + self.buildings + _CHECKED_ROWS
            source = f"={quote_sheetname(SURVEYS(self.language))}!$A${_HEADER_ROW + 2}:$A${last}"
            rule = {"validate": "list", "source": source, "show_error": False}
        else:
            rule = self.cells.rule(column.field)
        if rule:
            self.sheet.data_validation(*area, rule)

    def write_rows(self) -> None:
        """A row for each entry, and a column for each field."""
        sheet, language = self.sheet, self.language
        spare = _SPARE_ROWS // 2 if self.entries or self.form.is_detail else _SPARE_ROWS
        entries = dict(enumerate([*self.entries, *[Entry({})] * spare], _HEADER_ROW + 1))
        shown = {steps for entry in self.entries for steps in entry.last}
        checked = _HEADER_ROW + 1, _HEADER_ROW + len(self.entries) + _CHECKED_ROWS
        bands: list[Text | None] = []
        widths: list[float] = []
        lines = 1
        folded = {band for band in guide.OPTIONAL if self.form.steps} - {
            band for band, column in self.columns if self._has_values(column)
        }
        for band, column in self.columns:
            place, field, header = len(widths), column.field, column.header(language)
            widths.append(self._width(column))
            lines = max(lines, ceil(width_of(header) / (widths[-1] - 2.5)))
            fold = _FOLDED if band in folded else {}
            sheet.set_column(place, place, widths[-1], self.cells.style("plain", field), fold)
            required = field.required and (column is not BUILDING or self.buildings != 1)
            self._put(
                _HEADER_ROW,
                place,
                header,
                "required" if required else "optional" if band in guide.OPTIONAL else "header",
            )
            if notes := [each(language) for each in (*guide.advice(field), guide.span(field)) if each]:
                height = 24 + 18 * sum(ceil(width_of(note) / 40) for note in notes)
                sheet.write_comment(
                    _HEADER_ROW, place, "\n".join(notes), {"width": 300, "height": height, "font_size": 9}
                )
            self._check(column, checked[0], place, checked[1], place)
            for row, entry in entries.items():
                self._put(row, place, entry.given.get(column.steps), "cell", field)
            if column.steps in shown:
                widths.append(12 if field.kind in (Kind.DATE, Kind.TEXT, Kind.CHOICE) else 7)
                sheet.set_column(place + 1, place + 1, widths[-1])
                self._put(_HEADER_ROW, place + 1, LAST, "last")
                self._check(None, checked[0], place + 1, checked[1], place + 1)
                for row, entry in entries.items():
                    self._put_last(row, place + 1, entry, column)
            bands += [band] * (len(widths) - len(bands))
        if self.stamped:
            sheet.set_column(len(widths), len(widths), None, None, {"hidden": True})
            sheet.write_column(_HEADER_ROW, len(widths), [STAMP(language), *(entry.stamp for entry in self.entries)])
        if self.buildings > _UPRIGHT:
            sheet.autofilter(_HEADER_ROW, 0, max(entries), len(widths) - (not self.stamped))
        sheet.set_row(_HEADER_ROW, _LINE * lines + (20 if self.buildings > _UPRIGHT else 8))
        for row in entries:
            sheet.set_row(row, 21)
        self._write_bands(bands)
        self._set_pages(bands, widths)

    def _has_values(self, column: Column) -> bool:
        return any(column.steps in entry.given or column.steps in entry.last for entry in self.entries)

    def _width(self, column: Column) -> float:
        field = column.field
        words = [
            *self.cells.options(field),
            *(worded(each.given.get(column.steps), self.language) for each in self.entries),
        ]
        least = {Kind.TEXT: 11 if field.lasting else 20, Kind.DATE: 12, Kind.NUMBERS: 20, Kind.MATRIX: 28}.get(
            field.kind, 9
        )
        header = column.header(self.language)
        longest_word = max(len(word) for word in header.split()) if self.language == "en" else 0
        return min(max(least, longest_word + 2, width_of(header) / 3 + 3, *(width_of(each) + 2 for each in words)), 30)

    def _write_bands(self, bands: list[Text | None]) -> None:
        # A title that runs on past the frozen columns would be cut when they scroll.
        self._put(0, 3, guide.purpose(self.form), "aside")
        if not any(bands):
            self.sheet.set_row(1, 4)
        for band, run in groupby(enumerate(bands), key=lambda each: each[1]):
            for at, (place, _) in enumerate(run if band else ()):
                self._put(1, place, None if at else band, "banded" if at else "band")

    def _set_pages(self, bands: list[Text | None], widths: list[float]) -> None:
        """What is seen on site fits one page across, where that stays legible, and the optional columns follow."""
        sheet = self.sheet
        frozen = next(
            place for place, (_, column) in enumerate(self.columns) if column not in (*self.form.keys, BUILDING_NAME)
        )
        frozen += not self.form.steps or self.columns[frozen][1].field.identifies
        sheet.freeze_panes(_HEADER_ROW + 1, frozen)
        sheet.set_landscape()
        sheet.repeat_rows(1, _HEADER_ROW)
        sheet.repeat_columns(0, frozen - 1)
        main = next((place for place, band in enumerate(bands) if band in guide.OPTIONAL), len(bands))
        sheet.set_print_scale(max(60, min(85, int(100 * _PAGE_WIDTH / sum(width + 0.75 for width in widths[:main])))))
        if main < len(bands):
            sheet.set_v_pagebreaks([main])

    def write_upright(self) -> None:
        """A checklist: a row for each item with its clause and hint, and a column for each building."""
        sheet, language = self.sheet, self.language
        columns = [column for _, column in self.columns]
        label_width, advice_width = 36 if language == "zh" else 44, 52
        sheet.set_column(0, 0, label_width)
        sheet.set_column(1, 1, advice_width)
        self._put(0, 1, guide.purpose(self.form), "aside")
        rare = ({(field.name,) for field in fields} for title, fields in groups(self.form.model) if title)
        filled = {column.steps for column in columns if self._has_values(column)}
        folded = {steps for group in rare if group.isdisjoint(filled) for steps in group}
        for row, column in enumerate(columns, 1):
            header, advice = column.header(language), guide.in_one_cell(column.field)(language)
            self._put(row, 0, header, "header" if column is BUILDING else "label")
            self._put(row, 1, *((ADVICE, "header") if column is BUILDING else (advice or None, "advice")))
            rule = {"validate": "length", "criteria": "==", "value": 0, "error_message": guide.IS_ADVICE(language)}
            sheet.data_validation(row, 1, row, 1, rule)
            lines = max(ceil(width_of(header) / (label_width - 2)), ceil(width_of(advice) / advice_width), 1)
            sheet.set_row(row, _LINE * lines + 7, None, _FOLDED if column.steps in folded else {})
        place = 2
        for entry in self.entries or [Entry({})] * (1 if self.buildings else 3):
            sheet.set_column(place, place, 20)
            for row, column in enumerate(columns, 1):
                self._put(row, place, entry.given.get(column.steps), "cell", column.field)
                self._check(column, row, place, row, place)
            if entry.stamp:
                self._put(len(columns) + 1, place, entry.stamp, "plain")
            if entry.last:
                place += 1
                sheet.set_column(place, place, 12)
                self._put(1, place, LAST, "last")
                self._check(None, 1, place, len(columns), place)
                for row, column in enumerate(columns[1:], 2):
                    self._put_last(row, place, entry, column)
            place += 1
        if self.stamped:
            self._put(len(columns) + 1, 0, STAMP, "plain")
            sheet.set_row(len(columns) + 1, None, None, {"hidden": True})
        sheet.freeze_panes(2 + (BUILDING_NAME in columns), 1)
        sheet.repeat_rows(1)
        sheet.repeat_columns(0)
        if place > 5:
            sheet.set_landscape()
        sheet.fit_to_pages(ceil((place - 2) / 8), 0)
