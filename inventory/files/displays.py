"""Finds where a sheet shows something other than the bare value that calamine gives.

A cell that shows 15% holds 0.15, one that shows 007 may hold 7, and one that shows #DIV/0! holds nothing.
Taken bare, each would be misread in silence.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import partial, reduce
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import xlrd
from defusedxml import DefusedXmlException, ElementTree

from grading.text import Text
from inventory.files import limits
from inventory.files.archives import open_archive
from inventory.files.cells import written

Displays = dict[int, dict[int, str]]
"""By row and column, from 0: "%", the zeros that a number is padded with, or the error that stands in the cell."""

_AREA = Text("the area of a sheet's cells", "工作表的单元格数")
_NO_RESULT = "#NO-VALUE!"
"""For a formula that was saved without its result."""
_CELL = re.compile(rb'<c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"')


def shown(value: object, display: str) -> str:
    if display.startswith("#"):
        return display
    cell = written(value)
    if isinstance(value, bool) or not isinstance(value, float | int) or not cell:
        return cell
    return f"{Decimal(cell).scaleb(2):f}%" if display == "%" else cell.zfill(len(display))


def read_displays(path: Path, kind: str) -> dict[str, Displays]:
    """By sheet name. A sheet too vast to hold is refused here, before calamine tries to."""
    try:
        return {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](path)
    except (ParseError, DefusedXmlException, LookupError, ValueError):
        raise limits.damaged(path.name, kind) from None


def _display(number_format: str) -> str:
    code = re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", number_format).partition(";")[0]
    return "%" if "%" in code else code if re.fullmatch("00+", code) else ""


def _xlsx(path: Path) -> dict[str, Displays]:
    with open_archive(path) as archive:
        styles: dict[bytes, str] = {}
        if "xl/styles.xml" in archive.namelist():
            root = ElementTree.fromstring(archive.read("xl/styles.xml"))
            formats = {"9": "%", "10": "%"}
            formats |= {entry.get("numFmtId"): entry.get("formatCode", "") for entry in root.iterfind("*/{*}numFmt")}
            for place, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                if display := _display(formats.get(style.get("numFmtId"), "")):
                    styles[b"%d" % place] = display
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
        return {
            sheet.get("name"): _xlsx_sheet(path.name, _blocks(archive, parts[link]), styles)
            for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("*/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }


def _blocks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML in runs of whole rows. Searching these is fifty times as fast as parsing them."""
    rest = b""
    with archive.open(part) as file:
        for block in iter(partial(file.read, 1 << 22), b""):
            whole, end, tail = block.rpartition(b"row>")
            yield (rest + whole if end else b"").replace(b"<x:", b"<").replace(b"</x:", b"</")
            rest = tail if end else rest[-(1 << 24) :] + tail


def _xlsx_sheet(file: str, blocks: Iterator[bytes], styles: dict[bytes, str]) -> Displays:
    found: Displays = defaultdict(dict)
    height, width = 0, 26
    styled = re.compile(rb' s="(%b)"[^>/]*>' % b"|".join(styles or [b"none"]))
    for block in blocks:
        marks = [(match.start(), styles[match[1]]) for match in styled.finditer(block)]
        errors = re.finditer(rb' t="e"[^>/]*>(?:<f.*?)?<v>(#[^<]*)', block)
        marks += [(match.start(), match[1].decode()) for match in errors]
        for match in re.finditer(rb"</f>(?:<v ?/>|<v></v>)?</c>", block):
            # A formula whose result is the empty text has one.
            if b't="str"' not in block[block.rfind(b"<c ", 0, match.start()) : match.start()]:
                marks.append((match.start(), _NO_RESULT))
        for at, display in marks:
            if place := _place(block, at):
                found[place[0]][place[1]] = display
        if place := _place(block, max(block.rfind(b"<v>"), block.rfind(b"<is>"), 0)):
            height = max(height, place[0] + 1)
        width = max([width, *(_column(far) + 1 for far in set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', block)))])
        limits.within(file, _AREA, height * width, limits.SHEET_CELLS)
    return dict(found)


def _place(block: bytes, at: int) -> tuple[int, int] | None:
    """The row and column of the cell in which this byte lies."""
    start = block.rfind(b"<", 0, at) if block[at : at + 1] == b" " else block.rfind(b"<c ", 0, at)
    cell = _CELL.match(block, max(start, 0))
    return (int(cell[2]) - 1, _column(cell[1])) if cell else None


def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - 64, letters, 0) - 1


def _xls(path: Path) -> dict[str, Displays]:
    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
            logfile=io.StringIO(),
        )
    except Exception:  # xlrd raises whatever a damaged file leads it to
        raise limits.damaged(path.name, "xls") from None
    formats = {key: _display(entry.format_str or "") for key, entry in book.format_map.items()}
    styles = [formats.get(style.format_key, "") for style in book.xf_list]
    found: dict[str, Displays] = {}
    for sheet in book.sheets():
        displays = found[sheet.name] = {}
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code.get(sheet.cell_value(row, column), _NO_RESULT)
                    displays.setdefault(row, {})[column] = error
                elif kind == xlrd.XL_CELL_NUMBER and (display := styles[sheet.cell_xf_index(row, column)]):
                    displays.setdefault(row, {})[column] = display
    return found


def _ods(path: Path) -> dict[str, Displays]:
    """OpenDocument keeps what each cell shows beside its value."""
    found: dict[str, Displays] = {}
    displays: Displays = {}
    row = width = 0
    with open_archive(path) as archive, archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            tag, own = element.tag.rpartition("}")[2], _attributes(element.attrib)
            if tag == "table":
                found[own.get("name", "")], displays, row, width = displays, {}, 0, 0
            elif tag == "table-row":
                marks, filled = _ods_row(path.name, element)
                repeats, width = int(own.get("number-rows-repeated", 1)), max(width, filled)
                limits.within(path.name, _AREA, (row + repeats) * width if filled else 0, limits.SHEET_CELLS)
                displays |= dict.fromkeys(range(row, row + repeats), marks) if marks else {}
                row += repeats
                element.clear()
    return found


def _ods_row(file: str, row: Element) -> tuple[dict[int, str], int]:
    marks: dict[int, str] = {}
    column = filled = 0
    for cell in row:
        own, words = _attributes(cell.attrib), "".join(cell[-1].itertext()) if len(cell) else ""
        places = range(column, column := column + int(own.get("number-columns-repeated", 1)))
        filled = column if "value-type" in own else filled
        limits.within(file, Text("the number of columns", "列数"), filled, 16_384)
        if own.get("value-type") == "percentage":
            marks |= dict.fromkeys(places, "%")
        elif own.get("value-type") == "error":
            marks |= dict.fromkeys(places, words if words.startswith("#") else _NO_RESULT)
        elif own.get("value-type") == "float" and re.fullmatch(r"0\d+", words):
            marks |= dict.fromkeys(places, "0" * len(words))
    return marks, filled


def _attributes(qualified: dict[str, str]) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in qualified.items()}
