"""Reads the columns of a table of readings: those that are fields, and those that are not."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from grading.errors import Problem
from grading.fields import Declared, Kind
from grading.text import Text, folded
from inventory.files import Header, Match, Matching, Table, Wanted, cells
from inventory.files.cells import DecimalMark
from inventory.files.headers import override_for
from inventory.imports.job import CAUSE
from inventory.survey_files.values import parsed, resembled

_REMEMBERED = 20_000
_PLAIN_NUMBER = re.compile(r"\d{1,12}(\.\d+)?", re.A)
_RUNNING_NUMBERS = {"序号", "行号", "no", "number", "row", "index", "sn", "fid", "objectid", "unnamed0"}
_MISSPELT = Text(
    'there is no such field; if it is "{label}", mend the header, or else keep it as a remark with '
    '--column "{header}=extra"',
    '没有这个字段；若指“{label}”请更正表头，否则可用 --column "{header}=extra" 将其存入备注',
)
_KEPT = Text(
    "this is no field, so it is kept as a remark and grades nothing", "该列不是勘查字段，已存入备注，不参与评定"
)
_RIVALS = Text("this column and {other} are both {label}; remove one", "该列与“{other}”列都是{label}，请删去其中一列")


class Values(dict[str, Any]):
    """What the cells of one column mean, by their text. Each is parsed once, and a bad one raises `CellError`."""

    def __init__(self, field: Declared, match: Match, decimal: DecimalMark) -> None:
        self.field, self.match, self.decimal = field, match, decimal
        self.plain = field.kind is Kind.NUMBER and match.unit in ("", field.unit) and decimal != ","

    def __missing__(self, cell: str) -> Any:
        if len(self) > _REMEMBERED:
            self.clear()
        plain = self.plain and _PLAIN_NUMBER.fullmatch(cell)
        self[cell] = value = float(cell) if plain else parsed(self.field, cell, self.match.unit, self.decimal)
        return value


def is_padding(header: str) -> bool:
    """Whether a column only numbers the rows, or is one that Guji added to a file of refused rows."""
    return header in CAUSE or folded(header) in _RUNNING_NUMBERS or header == "#"


def judge_unknown(
    table: Table, header: Header, matchings: Iterable[Matching], fields: Iterable[Wanted], overrides: Mapping[str, str]
) -> tuple[Problem, bool]:
    """What to say of a filled column that matched no field, and whether that refuses it.

    A misspelt or doubled reading is refused, lest it pass as a blank. Any other column is the office's own.
    """
    if override_for(header, overrides) is None:
        for matching, rival in ((each, rival) for each in matchings for rival in each.rivals):
            if rival.header == header.name:
                cause = _RIVALS.format(other=matching.columns[rival.field.name].header, label=rival.field.label)
                return table.problem(cause, column=header.name), True
        if meant := resembled(re.sub(r" #\d+$", "", header.name), fields):
            return table.problem(_MISSPELT.format(label=meant.label, header=header.name), column=header.name), True
    return table.problem(_KEPT, column=header.name), False


def remark(own: str | None, kept: Sequence[tuple[str, str]]) -> str | None:
    """A record's own words, followed by the cells under the headers that are no field."""
    others = [f"{header}: {cell}" for header, cell in kept if not cells.is_blank(cell)]
    return "; ".join(filter(None, [own, *others])) or None
