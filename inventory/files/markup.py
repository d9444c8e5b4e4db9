"""Reads the tables in a web page, an Excel 2003 XML workbook or a Word document. No link is followed."""

from __future__ import annotations

import email
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from grading.text import Text
from inventory.files import grids, limits
from inventory.files.archives import open_archive
from inventory.files.decoding import likely_encoding, read_text
from inventory.files.grids import Known, Row
from inventory.files.tables import Table

FORMATS = ("HTML", "Excel XML", "Word")
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


@dataclass
class _Grid:
    """Rows that are filled cell by cell. As in a workbook, a cell merged downwards is repeated in each of its rows."""

    file: str
    name: str = ""
    rows: list[Row] = field(default_factory=list)
    _running: dict[int, tuple[str, int, int]] = field(default_factory=dict)
    """By column: the words of a merged cell, its width, and the number of its last row."""
    _size: int = 0

    def begin_row(self) -> None:
        limits.within(self.file, Text("the number of rows", "行数"), len(self.rows), limits.ROWS)
        self.rows.append([])
        self._continue()

    def add(self, words: str, across: int = 1, down: int = 1) -> None:
        row = self.rows[-1]
        limits.within(self.file, Text("the number of columns", "列数"), len(row) + across, limits.COLUMNS)
        if down > 1:
            self._running[len(row)] = (words, across, len(self.rows) + down - 1)
        self._put(words, across)
        self._continue()

    def _continue(self) -> None:
        while (merged := self._running.get(len(self.rows[-1]))) and merged[2] >= len(self.rows):
            self._put(*merged[:2])

    def _put(self, words: str, across: int) -> None:
        self._size += across
        limits.within(
            self.file, Text("the area of a sheet's cells", "工作表的单元格数"), self._size, limits.SHEET_CELLS
        )
        self.rows[-1] += [words, *[""] * (across - 1)]


def markup_tables(path: Path, kind: str, known: Known, encoding: str | None) -> list[Table]:
    try:
        if kind == "Word":
            found = list(_word(path))
        elif kind == "HTML":
            found = _html(path.name, _page(path, encoding))
        else:
            found = list(_excel(path.name, read_text(path, encoding)))
    except (ParseError, DefusedXmlException, ValueError, AssertionError):
        raise limits.damaged(path.name, kind) from None
    found = _joined([grid for grid in found if any(map(any, grid.rows))], known)
    return [
        grids.table_of(path.name, grid.name or (str(number) if len(found) > 1 else ""), kind, grid.rows, known)
        for number, grid in enumerate(found, 1)
    ]


def _joined(found: list[_Grid], known: Known) -> list[_Grid]:
    """A long list is often cut into a table for each page. One as wide as the last, with no header, goes on from it."""
    wholes: list[_Grid] = []
    for grid in found:
        is_bare = not grid.name and not any(sum(map(known, row)) > 1 for row in grid.rows[:5])
        if is_bare and wholes and max(map(len, grid.rows)) == max(map(len, wholes[-1].rows)) > 1:
            wholes[-1].rows += grid.rows
        else:
            wholes.append(grid)
    return wholes


def labelled_values(file: str, page: str) -> dict[str, str]:
    """The rows of two cells in a piece of HTML, which is how ArcGIS writes a feature's attributes into KML."""
    try:
        rows = [row for grid in _html(file, page) for row in grid.rows]
    except AssertionError:
        return {}
    return {row[0].rstrip(":："): row[1] for row in rows if len(row) == 2 and row[0]}


def _page(path: Path, encoding: str | None) -> str:
    """Also one that was saved as a single file, which is a mail message."""
    with path.open("rb") as file:
        if not file.read(13).upper().startswith(b"MIME-VERSION"):
            return read_text(path, encoding)
    parts = (
        part for part in email.message_from_bytes(path.read_bytes()).walk() if part.get_content_subtype() == "html"
    )
    data = b"".join(body for part in parts if isinstance(body := part.get_payload(decode=True), bytes))
    return data.decode(encoding or likely_encoding(data) or "utf-8")


def _html(file: str, page: str) -> list[_Grid]:
    parser = _Tables(file)
    parser.feed(page)
    parser.close()
    return parser.found


class _Tables(HTMLParser):
    """Pages leave cells and rows unclosed, and lay themselves out in tables round the one that is meant."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.found: list[_Grid] = []
        self._open: list[_Grid] = []
        self._words: list[str] | None = None
        self._spans = (1, 1)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self._open.append(_Grid(self.file))
            self.found.append(self._open[-1])
        elif self._open and tag in ("tr", "td", "th"):
            if tag == "tr" or not self._open[-1].rows:
                self._open[-1].begin_row()
            if tag != "tr":
                self._words, self._spans = [], (_span(dict(attrs).get("colspan")), _span(dict(attrs).get("rowspan")))
        elif tag in ("br", "p", "div") and self._words:
            self._words.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._words is not None and self.cdata_elem is None:
            self._words.append(re.sub(r"\s+", " ", data))

    def close(self) -> None:
        super().close()
        self._end_cell()

    def _end_cell(self) -> None:
        if self._words is not None:
            self._open[-1].add("".join(self._words).strip(), *self._spans)
            self._words = None


def _span(words: str | None) -> int:
    return max(int(words), 1) if words and words.isdecimal() else 1


def _excel(file: str, source: str) -> Iterator[_Grid]:
    root = ElementTree.fromstring(source.lstrip())
    shares = {
        style.get(f"{_SS}ID")
        for style in root.iter(f"{_SS}Style")
        if any(re.search("%|Percent", each.get(f"{_SS}Format", "")) for each in style.iter(f"{_SS}NumberFormat"))
    }
    for sheet in root.iter(f"{_SS}Worksheet"):
        grid = _Grid(file, sheet.get(f"{_SS}Name", ""))
        for row in sheet.iter(f"{_SS}Row"):
            for _ in range(max(int(row.get(f"{_SS}Index", 0)) - len(grid.rows), 1)):
                grid.begin_row()
            for cell in row.iterfind(f"{_SS}Cell"):
                while len(grid.rows[-1]) < int(cell.get(f"{_SS}Index", 0)) - 1:
                    grid.add("")
                across, down = (max(int(cell.get(f"{_SS}Merge{way}", 0)), 0) + 1 for way in ("Across", "Down"))
                grid.add(_excel_cell(cell, is_share=cell.get(f"{_SS}StyleID", "") in shares), across, down)
        yield grid


def _excel_cell(cell: Element, *, is_share: bool) -> str:
    if (data := cell.find(f"{_SS}Data")) is None:
        return ""
    words, kind = "".join(data.itertext()), data.get(f"{_SS}Type")
    if kind == "Number" and words.strip():
        return f"{100 * float(words):.15g}%" if is_share else f"{float(words):.15g}"
    return re.sub(r"(T00:00:00)?\.000$", "", words) if kind == "DateTime" else words


def _word(path: Path) -> Iterator[_Grid]:
    with open_archive(path) as archive:
        root = ElementTree.fromstring(archive.read("word/document.xml"))
    for table in root.iter(f"{_W}tbl"):
        grid = _Grid(path.name)
        for row in table.iterfind(f"{_W}tr"):
            grid.begin_row()
            for cell in row.iterfind(f"{_W}tc"):
                span, merge = (cell.find(f"{_W}tcPr/{_W}{name}") for name in ("gridSpan", "vMerge"))
                words = "\n".join(_word_lines(cell.iterfind(f"{_W}p"))).strip()
                if merge is not None and merge.get(f"{_W}val") != "restart" and len(grid.rows) > 1:
                    words = "".join(grid.rows[-2][len(grid.rows[-1]) :][:1])
                grid.add(words, 1 if span is None else _span(span.get(f"{_W}val")))
        yield grid


def _word_lines(paragraphs: Iterable[Element]) -> Iterator[str]:
    signs = {f"{_W}br": "\n", f"{_W}noBreakHyphen": "-"}
    for paragraph in paragraphs:
        yield "".join(
            (each.text or "") if each.tag == f"{_W}t" else signs.get(each.tag, "") for each in paragraph.iter()
        )
