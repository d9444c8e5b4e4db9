"""Writes the rows that were skipped to a file that can be mended and imported."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from itertools import count
from pathlib import Path

import pandas as pd
import shapely

from grading.errors import GujiError, Problem
from grading.text import SEMICOLON, Text, joined
from inventory.files import GEOMETRY
from inventory.files.spreadsheet_text import guarded
from inventory.imports.job import CAUSE, Refusals


def write_refused(refusals: Iterable[Refusals], wanted: Path, *, replace: bool) -> list[Path]:
    """One CSV for each table, with the table's own columns. No file is overwritten unless the user named it."""
    written: list[Path] = []
    for refused in refusals:
        paths = (wanted.with_stem(f"{wanted.stem}-{number}") if number > 1 else wanted for number in count(1))
        path = wanted if replace and not written else next(path for path in paths if not path.exists())
        try:
            _write(refused, path)
        except OSError as error:
            cause = Text(
                "The refused rows cannot be written to {path} ({why}), so nothing was imported. "
                "Name another file with --refused-file.",
                "无法将被拒的行写入 {path}（{why}），因此未导入任何内容。请用 --refused-file 另行指定文件。",
            )
            raise GujiError(cause.format(path=path, why=error.strerror)) from None
        written.append(path)
    return written


def _write(refused: Refusals, path: Path) -> None:
    table = refused.table
    rows = pd.concat(refused.rows).sort_index().drop(columns=list(CAUSE), errors="ignore")
    if GEOMETRY in rows:
        rows["WKT"] = shapely.to_wkt(rows.pop(GEOMETRY).to_numpy(), rounding_precision=-1)
        if table.crs:
            rows["CRS"] = table.crs
    causes = [joined(map(_without_row, refused.problems[row]), SEMICOLON) for row in rows.index]
    rows[CAUSE.zh] = [f"第 {row} 行，{cause.zh}" for row, cause in zip(rows.index, causes, strict=True)]
    rows[CAUSE.en] = [f"row {row}, {cause.en}" for row, cause in zip(rows.index, causes, strict=True)]
    # With the mark at its start, Chinese Excel opens the file as UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";" if table.decimal != "." else ",")
        writer.writerows(map(guarded, row) for row in (rows.columns, *rows.fillna("").to_numpy()))


def _without_row(problem: Problem) -> Text:
    return Problem(problem.cause, column=problem.column).text
