"""Guards text in a CSV file, so that a spreadsheet neither runs nor converts it. An import takes the guards off."""

from __future__ import annotations

import re
from typing import Any

_FORMULA_START = "'*[-=+@\t\r]"
DEFUSED = f"^'({_FORMULA_START})"
"""The start of a cell from `defused`. Without the guard, it is group 1."""
GUARDED = f'{DEFUSED}|^="(.*)"$'
"""The same of a cell from `guarded`, which is group 1 or 2."""

_FORMULA = re.compile(_FORMULA_START)
_AT_RISK = re.compile(
    r"(?!-?(0|[1-9]\d{0,10})(\.\d*[1-9])?\Z)"
    rf"({_FORMULA_START}|(?P<number>\d{{1,50}}([-/.:,Ee年月]\d{{1,20}}){{0,5}}[%月日]?)\Z)"
)


def defused(value: Any) -> Any:
    """Text that a spreadsheet would run gets an apostrophe. Codes stay bare, for a program to read.

    >>> defused("=1+1"), defused("'=1+1"), defused("007"), defused(-1.5)
    ("'=1+1", "''=1+1", '007', -1.5)
    """
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def guarded(cell: str) -> str:
    """As `defused`, and a spreadsheet can neither drop a code's zeros nor make a date of 1-71.

    >>> guarded("007"), guarded("1-71"), guarded("140622"), guarded("-3.5"), guarded("=1+1")
    ('="007"', '="1-71"', '140622', '-3.5', "'=1+1")
    """
    if not (found := _AT_RISK.match(cell)):
        return cell
    return f'="{cell}"' if found["number"] else f"'{cell}"
