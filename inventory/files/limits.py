"""Limits how much Guji will read. Each limit is well above what a national census needs."""

from __future__ import annotations

from grading.errors import InputError, Problem
from grading.text import Text

FILE_BYTES = 2 * 1024**3
UNPACKED_BYTES = 4 * 1024**3
PACKED_FILES = 10_000
ROWS = 5_000_000
COLUMNS = 1_000
SHEET_CELLS = 60_000_000
NESTING = 32

_TOO_MUCH = Text(
    "{what} is over the limit of {limit:,}; split the file, or remove what is not needed",
    "{what}超过上限 {limit:,}，请拆分文件或删去不需要的内容",
)


def refusal(file: str, cause: Text, *, sheet: str = "", row: int | None = None) -> InputError:
    """The error for a file that cannot be read any further."""
    return InputError([Problem(cause, file=file, sheet=sheet, row=row)])


def within(file: str, what: Text, found: int, limit: int) -> None:
    """Refuse the file if it has more of something than the limit."""
    if found > limit:
        raise refusal(file, _TOO_MUCH.format(what=what, limit=limit))


def damaged(file: str, kind: str) -> InputError:
    cause = Text(
        "this is not a readable {kind} file; it may be damaged, cut short or protected by a password",
        "无法按 {kind} 格式读取，文件可能已损坏、不完整或设有密码",
    )
    return refusal(file, cause.format(kind=kind))
