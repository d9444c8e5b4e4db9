"""Parses one cell. A cell is text; each parser gives its value, None for a blank, or raises `CellError`."""

from __future__ import annotations

import datetime as dt
import html
import json
import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, TypeVar

from grading.errors import GujiError
from grading.text import Choice, Text, folded, joined
from inventory.files import units
from inventory.files.characters import simplified

C = TypeVar("C", bound=Choice)
DecimalMark = Literal[".", ",", ""]
"""The mark that a table is seen to use. Empty when nothing in it tells."""

BLANKS = frozenset(
    {"", "NA", "N/A", "n/a", "N.A.", "#N/A", "NULL", "null", "<Null>", "<空>", "NaN", "nan", "\\N"}
    | {"-", "--", "---", "—", "——", "–", "―", "－", "/", "／", "\\"}
)
UNKNOWN = ("不详", "未知", "不明", "待定", "unknown", "Unknown")
SPACES = " \t\r\n\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
_ENTITY = r"&(?:amp;nbsp|[a-zA-Z]{2,8}|#[0-9]{2,6}|#[xX][0-9a-fA-F]{2,5});"

_YES = {"是", "有", "√", "✓", "✔", "☑", "对", "真", "yes", "y", "true", "t", "1", "1.0"}
_NO = {"否", "无", "没有", "不是", "×", "✗", "✘", "✕", "假", "no", "n", "false", "f", "0", "0.0"}
_NUMBER = re.compile(r"([+-]?)([\d.,](?:[\d.,' ]*\d|\.)?)(e[+-]?\d{1,3})?(?: ?/ ?(\d+(?:\.\d+)?))? ?(\D.*)?", re.A)
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.' ])\d{3}(?:\1\d{3})*")
_TIME = r"(?:[ T]+\d{1,2}[:时]\d\d[\d:.分秒]*(?: ?[AP]M)?(?: ?(?:Z|[+-]\d\d:?\d\d))?)?"
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d{1,2}) ?[-/.月] ?(\d{1,2}) ?[日号.]?" + _TIME, re.A)
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})" + _TIME, re.A)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_TO_ASCII = {sign: sign - 0xFEE0 for sign in range(ord("！"), ord("～") + 1)}


class CellError(GujiError, ValueError):
    """A cell cannot be read. The caller knows its place, and makes a `Problem` of `text`."""


def refused(cell: str, en: str, zh: str, **values: object) -> CellError:
    """An error whose words quote the cell as `{cell}`."""
    shown = cell if len(cell) <= 60 else f"{cell[:60]}…"
    return CellError(Text(en, zh.replace("{cell} ", "{cell}")).format(cell=Text(f"'{shown}'", f"“{shown}”"), **values))


def written(value: object) -> str:
    """A typed value from a workbook, JSON or a GIS layer as the text of a cell."""
    match value:
        case str():
            return value
        case None:
            return ""
        case bool():
            return "true" if value else "false"
        case float():
            # Fifteen digits are what a spreadsheet shows; beyond them lies the noise of its arithmetic.
            return "" if math.isnan(value) else f"{value:.15g}"
        case dt.datetime():
            return value.isoformat(" ").removesuffix(" 00:00:00")
        case list() | dict():
            return json.dumps(value, ensure_ascii=False)
    return str(value)


def narrow(cell: str) -> str:
    """The cell with full-width digits, letters and signs as ASCII."""
    return unicodedata.normalize("NFKC", cell).replace("−", "-").replace("。", ".").replace("⁄", "/").strip(SPACES)


def unescaped(cell: str) -> str:
    """The cell without the entities of the web page that it was copied from. An address's `&copy=1` is none.

    >>> unescaped("青石寺&nbsp;"), unescaped("东&amp;西&#183;院&amp;nbsp;"), unescaped("?a=1&copy=1")
    ('青石寺', '东&西·院', '?a=1&copy=1')
    """
    plain = re.sub(_ENTITY, lambda found: html.unescape(found[0].replace("amp;nbsp", "nbsp")), cell)
    return cell if plain == cell else re.sub("[\xa0\u2002\u2003]", " ", plain).strip(SPACES)


def is_blank(cell: str) -> bool:
    return cell.strip(SPACES) in BLANKS


def text(cell: str) -> str | None:
    return None if is_blank(cell) else cell.strip(SPACES)


def code(cell: str) -> str | None:
    """An identifier. Leading zeros stay, and full-width characters become ASCII."""
    if is_blank(cell):
        return None
    if re.fullmatch(r"\d(\.\d+)?[eE]\+\d\d", cell):
        raise refused(
            cell,
            "{cell} is a long code that a spreadsheet has rounded; format the column as text and enter it again",
            "{cell} 是被表格软件舍入的长编号，请将该列设为文本格式后重新填写",
        )
    return cell.strip(SPACES).translate(_TO_ASCII)


def number(cell: str, unit: str = "", written_in: str = "", decimal: DecimalMark = ".") -> float | None:
    """A number in `unit`. It is taken to be `written_in` its header's unit, unless the cell names its own.

    >>> number("15%"), number("1/8"), number("１２,５"), number("3.6", "mm", "m"), number("35 cm", "mm")
    (0.15, 0.125, 12.5, 3600.0, 350.0)
    """
    if is_blank(cell):
        return None
    # NFKC would make 1½ into 11/2, and 10² into 102.
    found = None if re.search(r"\d[²³¹¼-¾⁰-⁹⅐-⅞①-⒛]", cell) else _NUMBER.fullmatch(narrow(cell).lower())
    if not found or (found[5] and not units.is_unit(found[5]) and found[5] != unit.lower()):
        raise _not_a_number(cell)
    sign, digits, exponent, divisor, own_unit = found.groups("")
    value = Decimal(sign + _ungrouped(cell, digits, decimal) + exponent)
    if divisor:
        if not Decimal(divisor):
            raise _not_a_number(cell)
        value /= Decimal(divisor)
    # A fraction under a header in per cent is the share itself: 1/5 is 20 %, never 0.2 %.
    is_share = bool(divisor) and units.factor(written_in or unit, "") is not None
    source = own_unit or ("" if is_share else written_in or unit)
    if (scale := units.factor(source, unit)) is None:
        wanted = unit or Text("a plain number", "无单位的数值")
        raise refused(
            cell, "{cell} in {a} cannot be taken as {b}", "{cell} 的单位 {a} 无法换算为 {b}", a=source, b=wanted
        )
    if not math.isfinite(result := float(value * scale)):
        raise _not_a_number(cell)
    return result


def _not_a_number(cell: str) -> CellError:
    if _YEAR_FIRST.fullmatch(cell):
        return refused(
            cell,
            "{cell} is a date, not a number; a spreadsheet turns 1/6 into a date unless the cell is formatted as text",
            "{cell} 是日期而非数值；单元格未设为文本格式时，表格软件会把 1/6 变成日期",
        )
    return refused(cell, "{cell} is not a number", "{cell} 不是数值")


def _ungrouped(cell: str, digits: str, decimal: DecimalMark) -> str:
    """The digits with a decimal point and no thousands marks."""
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped[1]
        if mark in "' " or digits.count(mark) > 1 or (mark, decimal) == (",", "."):
            return digits.replace(mark, "")
        if (mark, decimal) in ((",", ""), (".", ",")):
            raise refused(
                cell,
                "{cell} may be {a} or {b}; write it without a thousands mark, or with one more decimal",
                "{cell} 可能是 {a}，也可能是 {b}；请去掉千位分隔符，或多写一位小数",
                a=digits.replace(mark, ""),
                b=digits.replace(mark, "."),
            )
    cut = max(digits.rfind("."), digits.rfind(","))
    whole, mark, part = (digits, "", "") if cut < 0 else (digits[:cut], digits[cut], digits[cut + 1 :])
    if (grouped := _GROUPED.fullmatch(whole)) and grouped[1] != mark:
        whole = whole.replace(grouped[1], "")
    if not (whole + part).isdigit():
        raise _not_a_number(cell)
    return f"{whole}.{part}"


def integer(cell: str, unit: str = "", written_in: str = "", decimal: DecimalMark = ".") -> int | None:
    value = number(cell, unit, written_in, decimal)
    if value is not None and not value.is_integer():
        raise refused(cell, "{cell} is not a whole number", "{cell} 不是整数")
    return None if value is None else int(value)


def flag(cell: str) -> bool | None:
    """Yes or no. A Latin x is refused: it means yes on an English form and no on a Chinese one."""
    if is_blank(cell):
        return None
    word = simplified(narrow(cell)).lower().removesuffix("\ufe0f")
    if word in _YES or word in _NO:
        return word in _YES
    raise refused(cell, "{cell} is neither yes nor no", "{cell} 应为“是”或“否”")


def date(cell: str) -> dt.date | None:
    """A day, also as Excel's serial number. A time of day is dropped.

    >>> {date(cell) for cell in ("2024年5月12日", "2024.5.12", "20240512", "45424", "12 May 2024")}
    {datetime.date(2024, 5, 12)}
    """
    if is_blank(cell):
        return None
    words = narrow(cell)
    if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", words, re.A):
        return _EXCEL_EPOCH + dt.timedelta(int(float(words)))
    try:
        return dt.date(*_year_month_day(cell, words))
    except CellError:
        raise
    except ValueError:
        raise refused(cell, "{cell} is not a date such as 2024-05-12", "{cell} 不是日期，应形如 2024-05-12") from None


def _year_month_day(cell: str, words: str) -> tuple[int, int, int]:
    if found := _YEAR_FIRST.fullmatch(words) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", words, re.A):
        return int(found[1]), int(found[2]), int(found[3])
    if found := _YEAR_LAST.fullmatch(words):
        low, high = sorted((int(found[1]), int(found[2])))
        if low != high and high <= 12:
            raise refused(
                cell,
                "{cell} may have the day or the month first; write it as year-month-day",
                "{cell} 无法区分月和日，请按“年-月-日”填写",
            )
        return int(found[3]), low, high
    day_first = re.sub(r"^([a-z]+)\.? (\d{1,2}),?", r"\2 \1", words.lower())
    if found := re.fullmatch(r"(\d{1,2})[ -]([a-z]{3})[a-z]*[ ,-]+(\d{4})", day_first, re.A):
        return int(found[3]), _MONTHS.index(found[2]) + 1, int(found[1])
    raise ValueError(words)


def choice(cell: str, choices: Iterable[C]) -> C | None:
    """One of a `Choice`'s values, or of some of them, by any of its spellings."""
    if is_blank(cell):
        return None
    choices, words = list(choices), folded(simplified(cell))
    # Folding drops signs, but "b?" and "b+" are not plainly "b".
    if words and not re.search(r"[?？+＋<>≤≥]|-$", cell):
        for option in choices:
            if words in option.spellings:
                return option
    expected = joined(Text(option.value, option.label.zh) for option in choices)
    raise refused(cell, "{cell} is not one of {expected}", "{cell} 不在可选值之内：{expected}", expected=expected)
