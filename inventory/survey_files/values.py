"""Turns a value of any declared field into the text of one cell, and back."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any

from grading.fields import Declared, Kind
from grading.terms import Level
from grading.text import Choice, Language, Text, folded
from inventory.files import Wanted, cells, units
from inventory.files.cells import CellError, DecimalMark, refused
from inventory.files.coordinates import coordinate
from inventory.imports.fields import level

YES, NO = Text("yes", "是"), Text("no", "否")
NESTED = (Kind.RECORD, Kind.RECORDS)
"""The kinds that no one cell can hold."""

_CODES = ("code", "region", "building")


def parsed(field: Declared, cell: str, written_in: str = "", decimal: DecimalMark = ".") -> Any:
    """The cell's value, or None for a blank. `written_in` is the unit that its header names."""
    if cell.lower() == "nan" and field.kind is not Kind.TEXT:
        raise refused(cell, "{cell} is not a reading; leave it blank", "{cell} 不是读数；未勘查请留空")
    if cells.is_blank(cell):
        return None
    if field.kind is Kind.TEXT:
        return cells.code(cell) if field.name in _CODES else cells.text(cell)
    if field.name in ("lon", "lat"):
        return coordinate(cell, "lon" if field.name == "lon" else "lat")
    if not field.unit and units.factor(written_in, "years"):
        written_in = ""  # years are declared as plain counts

    def number(piece: str) -> float:
        if (value := cells.number(piece, field.unit, written_in, decimal)) is None:
            raise refused(cell, "{cell} has a gap; every place needs its number", "{cell} 中有空缺，每一项都应填数值")
        return value

    readers: dict[Kind, Callable[[], Any]] = {
        Kind.NUMBER: lambda: number(cell),
        Kind.INTEGER: lambda: cells.integer(re.sub(r"(?<=\d) ?[年层]$", "", cell), field.unit, written_in, decimal),
        Kind.FLAG: lambda: cells.flag(cell),
        Kind.DATE: lambda: cells.date(cell),
        Kind.CHOICE: lambda: level(cell) if Level.NATIONAL in field.choices else cells.choice(cell, field.choices),
        Kind.NUMBERS: lambda: [number(piece) for piece in _pieces(cell)],
        Kind.MATRIX: lambda: [[number(piece) for piece in _pieces(row)] for row in _rows(cell)],
        Kind.FACTOR: lambda: _factor(field, cell, written_in, decimal),
    }
    return readers[field.kind]()


def _pieces(cell: str) -> list[str]:
    """The numbers of a list. A comma is a decimal mark where something else sets them apart.

    >>> _pieces("0.4，0.3"), _pieces("1,2"), _pieces("0,4; 0,3"), _pieces("[1 mm, 1/3]")
    (['0.4', '0.3'], ['1', '2'], ['0,4', '0,3'], ['1mm', '1/3'])
    """
    words = re.sub(r"(?<=\d) (?=[a-zA-Z%])| (?=/ ?\d)|(?<=\d/) |(?<=\d /) ", "", cells.narrow(cell))
    words = words.strip("[] ,;、")
    pieces = re.split(r"\s*[;、]\s*|\s*,\s+|\s+,\s*|\s+", words)
    if len(pieces) > 1 and all(piece.count(",") < 2 and "." not in piece for piece in pieces if "," in piece):
        return pieces
    return [part for piece in pieces for part in piece.split(",")]


def _rows(cell: str) -> list[str]:
    rows = re.split(r"[;\n]|[\])]\s*,?\s*[\[(]", cells.narrow(cell))
    return [words for row in rows if (words := row.strip("[]() "))]


def _factor(field: Declared, cell: str, written_in: str, decimal: DecimalMark) -> Any:
    if not re.match(r"[-+.\d\[]", cells.narrow(cell)):
        return cells.choice(cell, field.choices)
    try:
        return cells.number(cell.removesuffix("年") if field.lasting else cell, "", written_in, decimal)
    except CellError:
        if len(pieces := _pieces(cell)) == 1:
            raise
    return [cells.number(piece, decimal=decimal) for piece in pieces]


def worded(value: Any, language: Language) -> str:
    """A value as a surveyor would type it.

    >>> worded(True, "zh"), worded([[1.0, 0.5], [2.0, 1.0]], "en"), worded(Level.COUNTY, "zh")
    ('是', '1, 0.5; 2, 1', '县级文物保护单位')
    """
    if isinstance(value, bool):
        return (YES if value else NO)(language)
    if isinstance(value, Choice):
        return value.label(language)
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], list) else ", ").join(worded(each, language) for each in value)
    return cells.written(value)


def header_of(field: Declared) -> Text:
    """The label with its unit."""
    return (
        Text("{label} ({unit})", "{label}（{unit}）").format(label=field.label, unit=field.unit)
        if field.unit
        else field.label
    )


def wanted(field: Declared, *aliases: str) -> Wanted:
    """The field under its own header too, as not every unit is one that can be converted."""
    return Wanted(field.name, field.label, (*header_of(field), *field.aliases, *aliases), field.unit)


def resembled(words: str, fields: Iterable[Wanted]) -> Wanted | None:
    """The field that a header or a key is most likely a misspelling of."""
    spellings = {spelling: field for field in fields for spelling in field.spellings}
    bare = folded(re.sub(r"[(（].*[)）]", "", words))
    likeness = 0.8 if bare.isascii() else 0.65  # one wrong character is more of a Chinese word
    return next((spellings[match] for match in get_close_matches(bare, spellings, 1, likeness)), None)
