"""Reads Excel and OpenDocument workbooks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import BinaryIO
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from inventory.files import grids, limits
from inventory.files.archives import open_archive
from inventory.files.cells import written
from inventory.files.displays import Displays, read_displays, shown
from inventory.files.grids import Known, Row
from inventory.files.tables import Table

_ROW_ZERO = re.compile(rb"""<(?:\w+:)?dimension ref="(?:[A-Z0-9]*:)?[A-Z]*0?(?::[A-Z0-9]*)?" ?/>""")


@dataclass(frozen=True)
class Sheet:
    """One sheet's cells, as text."""

    file: str
    name: str
    format: str
    hidden: bool
    cells: CalamineSheet
    displays: Displays

    def rows(self) -> Iterator[Row]:
        """Every row from the first, each from column A. A cell merged downwards is repeated in each of its rows."""
        if self.cells.start is None:
            return
        margin = [""] * self.cells.start[1]
        merges: dict[int, list[tuple[int, int]]] = {}
        for (top, left), (bottom, _) in self.cells.merged_cell_ranges or ():
            merges.setdefault(top, []).append((left, bottom))
        running: dict[int, tuple[str, int]] = {}
        for number, values in enumerate(self.cells.iter_rows()):
            row = margin + [value if type(value) is str else written(value) for value in values]
            for place, display in self.displays.get(number, {}).items():
                row += [""] * (place + 1 - len(row))
                row[place] = shown(values[place - len(margin)] if row[place] else "", display)
            running = {place: merge for place, merge in running.items() if merge[1] >= number}
            running |= {left: (row[left], bottom) for left, bottom in merges.get(number, ()) if left < len(row)}
            for place, (cell, _) in running.items():
                row[place] = cell
            yield row

    def table(self, known: Known) -> Table:
        """The sheet as a table, under the row that has most of the `known` headers."""
        head = list(islice(self.rows(), grids.HEAD_ROWS))
        header_rows, headers = grids.find_header(head, known)
        return Table(
            self.file,
            self.name,
            self.format,
            headers,
            lambda table: grids.records(table, self.rows()) if headers else iter(()),
            header_rows=header_rows,
            hidden=self.hidden,
            size=self.cells.height,
            passed_over=grids.titles(head, header_rows),
        )


def read_sheets(path: Path, kind: str) -> list[Sheet]:
    displays = read_displays(path, kind)
    # By content, not by name: an .xls is often an .xlsx renamed, and WPS's .et is either.
    with _reading(path, kind), _opened(path, kind) as file, CalamineWorkbook.from_filelike(file) as workbook:
        return [
            Sheet(
                path.name,
                sheet.name,
                kind,
                sheet.visible != SheetVisibleEnum.Visible,
                workbook.get_sheet_by_name(sheet.name),
                displays.get(sheet.name, {}),
            )
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]


def _opened(path: Path, kind: str) -> BinaryIO:
    """The file, or a copy without the stated dimensions if one has a row 0, at which calamine gives up."""
    if kind == "xlsx":
        with open_archive(path) as archive:
            sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
            if any(_ROW_ZERO.search(_start(archive, name)) for name in sheets):
                with ZipFile(copy := BytesIO(), "w") as mended:
                    for name in dict.fromkeys(archive.namelist()):
                        data = archive.read(name)
                        mended.writestr(name, _ROW_ZERO.sub(b"", data, 1) if name in sheets else data)
                return BytesIO(copy.getvalue())
    return path.open("rb")


def _start(archive: ZipFile, name: str) -> bytes:
    with archive.open(name) as part:
        return part.read(4096)


@contextmanager
def _reading(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A damaged file can make the Rust reader panic, and that is no `Exception`.
        if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
            raise limits.damaged(path.name, kind) from None
        raise
