"""Reads one sheet of a filled workbook: which form it is, and its entries with their places."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice, zip_longest
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from grading.errors import Problem
from grading.fields import Declared
from grading.text import Text, folded
from inventory.files import CellError, Header, Sheet, Table, Wanted, cells, grids, match_headers, vocabulary
from inventory.imports import Options
from inventory.survey_files import guide
from inventory.survey_files.columns import is_padding, judge_unknown
from inventory.survey_files.entries import stamp_of
from inventory.survey_files.layout import (
    ADVICE,
    BUILDING,
    BUILDING_NAME,
    DATE,
    LAST,
    NONE,
    STAMP,
    Column,
    Form,
    Steps,
    forms,
)
from inventory.survey_files.values import parsed

_HEAD = 12
"""How many rows are searched for a title or a header."""
_REMARKS = ("备注", "说明", "情况说明", "照片", "remark", "remarks", "note", "notes", "comments", "photo")
"""What heads a column that a surveyor adds to an upright checklist. It speaks of the building on its left."""
_UNDER_LAST = Text(
    "{cell} stands among the last readings, which are not imported; move it to the cell on its left",
    "{cell} 填在了“上次”栏中，该栏不会导入；请移到其左侧的单元格",
)
_UNDER_ADVICE = Text(
    "{cell} stands among the names and clauses, which are not imported; move the answer to its own cell",
    "{cell} 填在了项目名称或“依据与说明”栏中，不会导入；请把结果移到右侧的填写栏",
)
_LONGEST_ANSWER = 8
_ENDS_IN_ANSWER = re.compile(r"(.+?)([是否有无√✓×]|yes|no|[\d.%]+)", re.I)
_NOTE = Text("not read, as it is a note: {words}", "该行是附注，未读取：{words}")
_NO_HEADERS = Text("the row of headers is missing", "没有找到表头行")


@cache
def _titles() -> dict[str, Form]:
    spellings = {folded(words): form for form in forms() for words in form.title}
    return spellings | {words: form for form in forms() if form.only and form.is_list for words in form.only.spellings}


def form_of(sheet: Sheet) -> Form | None:
    """By its name, also as a copy or a numbered tab has it, or else by the title at its top."""
    return _titles().get(folded(sheet.name).strip("0123456789")) or titled(sheet)


def titled(sheet: Sheet) -> Form | None:
    tops = (folded(row[0]) for row in islice(sheet.rows(), 3) if row)
    return next((form for top in tops for form in forms() if top in map(folded, form.title)), None)


def looks_filled(sheet: Sheet) -> bool:
    """Whether a sheet that is no form has the headers of one."""
    head = list(islice(sheet.rows(), _HEAD))
    return any(sum(map(_known(form), set(row))) >= 5 for form in forms()[1:] for row in head)


def columns_on(form: Form) -> list[Column]:
    """All that a sheet may have. A date tells two surveys of one building apart."""
    return [*form.keys, BUILDING_NAME, DATE, *form.columns] if form.steps else form.columns


@cache
def _wanted(form: Form) -> list[Wanted]:
    return [column.wanted for column in columns_on(form)]


@cache
def _known(form: Form) -> grids.Known:
    return cache(vocabulary(_wanted(form)))


@dataclass
class Filled:
    """One entry as it was read."""

    sheet: FilledSheet
    number: int
    values: dict[Steps, Any] = field(default_factory=dict)
    kept: list[tuple[str, str]] = field(default_factory=list)
    """The headers that are no field, with their cells."""
    unread: dict[Steps, Text] = field(default_factory=dict)
    """Why cells could not be read."""
    stamp: str = ""
    is_none: bool = False
    """Whether it only says that the list is empty."""

    @property
    def is_untouched(self) -> bool:
        return self.stamp == stamp_of(self.sheet.form, self.values) and not self.kept and not self.unread

    def problem(self, cause: Text, steps: Steps | str = "") -> Problem:
        """A problem in the column of these steps, or of this header."""
        table = self.sheet.table
        header = steps if isinstance(steps, str) else self.sheet.headers.get(steps, ".".join(steps))
        names = [self.values.get(key) for key in (("building",), ("building", "code"), ("member",), ("code",))]
        record = " ".join(filter(None, names))[:80]
        if not self.sheet.is_upright:
            return table.problem(cause, self.number, header, record)
        row = table.columns.index(header) + 1 if header in table.columns else None
        return table.problem(cause, row, xl_col_to_name(self.number - 1), f"{record} {header}".strip())


class FilledSheet:
    """A checklist may stand upright, with an item in each row. It is then read on its side."""

    def __init__(
        self, sheet: Sheet, form: Form, options: Options, problems: list[Problem], warnings: list[Problem]
    ) -> None:
        self.form, self.options, self.problems, self.warnings = form, options, problems, warnings
        rows, known = list(sheet.rows()), _known(form)
        sideways = [_without_dittos(column) for column in zip_longest(*rows, fillvalue="")] if not form.is_list else []
        across, down = (
            max((sum(map(known, set(row))) for row in grid[:_HEAD]), default=0) for grid in (rows, sideways)
        )
        self.is_upright = down > across
        rows = sideways if self.is_upright else rows
        problems += _among_the_advice(sheet, form, rows) if self.is_upright else ()
        rows = _without_furniture(form, rows, known)
        header_rows, headers = grids.find_header(rows, known)
        # Most sheets of most workbooks are left empty.
        self.is_empty = not any(any(row) for row in rows[max(header_rows, default=0) :])
        self.table = Table(
            sheet.file,
            sheet.name,
            sheet.format,
            headers,
            lambda table: grids.records(table, iter(rows)),
            header_rows=header_rows,
        )
        self.matching = match_headers(() if self.is_empty else headers, _wanted(form), options.columns)
        self.headers = {
            column.steps: match.header
            for column in columns_on(form)
            if (match := self.matching.columns.get(column.wanted.name))
        }
        if rows and not max(across, down) and any(map(any, rows[1:])):
            problems.append(self.table.problem(_NO_HEADERS))
            self.is_empty = True
        self._roles = {header.name: _role(header) for header in headers}
        self._judged: set[str] = set()

    def entries(self) -> list[Filled]:
        found: list[Filled] = []
        for chunk in () if self.is_empty else self.table.chunks():
            for number, row in zip(chunk.index.tolist(), chunk.to_numpy().tolist(), strict=True):
                filled = {header: cell for header, cell in zip(self.table.columns, row, strict=True) if cell}
                heading = filled.get(self.headers.get(BUILDING.steps, ""), "") if self.is_upright else ""
                beside = {header: cell for header, cell in filled.items() if cell != heading}
                if folded(heading) in map(folded, LAST):
                    self._check_last(Filled(self, number), beside)
                elif folded(heading) in _REMARKS and found:
                    found[-1].kept += beside.items()
                elif entry := self._entry(Filled(self, number), filled):
                    found.append(entry)
        notes = {row: words for row, words in self.table.passed_over.items() if not _known(self.form)(words.split()[0])}
        self.warnings += [Filled(self, row).problem(_NOTE.format(words=words[:60])) for row, words in notes.items()]
        return found

    def _entry(self, entry: Filled, row: dict[str, str]) -> Filled | None:
        self._read(entry, row)
        self._check_last(entry, {header: cell for header, cell in row.items() if self._roles[header] is LAST})
        for header in self.matching.kept:
            if self._roles[header] is STAMP:
                entry.stamp = cells.narrow(row.get(header, "")).lower()
            elif self._roles[header] is None and not is_padding(header) and not cells.is_blank(row.get(header, "")):
                entry.kept.append((header, row[header]))
                self._judge(entry, header)
        own = [column.steps for column in self.form.columns if column.field.name != "kind"]
        return entry if entry.is_none or entry.kept or entry.unread or not entry.values.keys().isdisjoint(own) else None

    def _read(self, entry: Filled, row: dict[str, str]) -> None:
        own = [cell for column in self.form.columns if (cell := row.get(self.headers.get(column.steps, "")))]
        may_be_none = self.form.is_list and self.form.steps != ("members",)
        entry.is_none = may_be_none and [folded(cell) for cell in own if not cells.is_blank(cell)] in (
            [NONE.en],
            [NONE.zh],
        )
        for column in columns_on(self.form):
            match = self.matching.columns.get(column.wanted.name)
            if match and match.header in row and not (entry.is_none and column in self.form.columns):
                try:
                    if (value := parsed(column.field, row[match.header], match.unit)) is not None:
                        entry.values[column.steps] = value
                except CellError as error:
                    entry.unread[column.steps] = error.text

    def _check_last(self, entry: Filled, last: dict[str, str]) -> None:
        for header, cell in last.items():
            if not cells.is_blank(cell) and not re.fullmatch(r"\(.*\)", cells.narrow(cell), re.S):
                self.problems.append(entry.problem(cells.refused(cell, *_UNDER_LAST).text, header))

    def _judge(self, entry: Filled, name: str) -> None:
        if name not in self._judged:
            self._judged.add(name)
            header = next(header for header in self.table.headers if header.name == name)
            problem, refuses = judge_unknown(
                self.table, header, [self.matching], _wanted(self.form), self.options.columns
            )
            placed = entry.problem(problem.cause, name) if self.is_upright else replace(problem, row=entry.number)
            (self.problems if refuses else self.warnings).append(placed)


def _without_dittos(column: Iterable[str]) -> grids.Row:
    """On its side, "as above" would be taken from the building before."""
    row: grids.Row = []
    for cell in column:
        row.append(row[-1] if row and cell.strip() in ("同上", "〃") else cell)
    return row


def _role(header: Header) -> Text | None:
    names = set(map(folded, (header.name, *header.others)))
    return next((role for role in (LAST, STAMP) if not names.isdisjoint(map(folded, role))), None)


def _among_the_advice(sheet: Sheet, form: Form, columns: list[grids.Row]) -> Iterator[Problem]:
    """The answers that would be lost: typed over an item's clause and hint, or after them or its name."""
    headings = set(map(folded, ADVICE))
    at = next((at for at, each in enumerate(columns[:_HEAD]) if at and headings & set(map(folded, each))), None)
    if at is None:
        return
    fields = {folded(words): column.field for column in columns_on(form) for words in column.header}
    top = next(row for row, cell in enumerate(columns[at]) if folded(cell) in headings)
    for row, (label, cell) in enumerate(zip(columns[at - 1], columns[at], strict=True)):
        field = fields.get(folded(label))
        slips = [] if row <= top or cells.is_blank(cell) or _is_advice(cell, field) else [(at, cell)]
        if not field and (typed := _ENDS_IN_ANSWER.fullmatch(label)) and folded(typed[1]) in fields:
            slips.append((at - 1, label))
        for place, words in slips:
            cause, column = cells.refused(words, *_UNDER_ADVICE).text, xl_col_to_name(place)
            yield Problem(cause, file=sheet.file, sheet=sheet.name, row=row + 1, column=column, record=label)


def _is_advice(cell: str, field: Declared | None) -> bool:
    """An older workbook may word it otherwise, but it starts with a standard or is a sentence."""
    words = cells.narrow(cell)
    advice = [cells.narrow(each) for each in guide.in_one_cell(field)] if field else []
    if words in advice:
        return True
    if any(each and words.startswith(each) and len(words) - len(each) < _LONGEST_ANSWER for each in advice):
        return False
    return bool(re.match(r"(DB11/T|LY/T|GB|Pan|house rule|本系统规则)", words)) or words[_LONGEST_ANSWER:].endswith(
        (".", "。")
    )


def _without_furniture(form: Form, rows: list[grids.Row], known: grids.Known) -> list[grids.Row]:
    """The rows with the bands and the advice blanked, which would pass for a second header row or for an entry."""
    bands = {folded(words) for band, _ in guide.arranged(form) if band for words in band}
    advice = set(map(folded, ADVICE))
    for at, row in enumerate(rows[:_HEAD]):
        words = {folded(cell) for cell in row if cell}
        if (len(words & bands) > len(words) / 2) or (words & advice and sum(map(known, row)) < 2):
            rows[at] = [""] * len(row)
    return rows
