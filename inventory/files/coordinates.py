"""Parses coordinates as people write them: decimal degrees, degrees with minutes and seconds, metres, and pairs."""

from __future__ import annotations

import re
from typing import Literal

from inventory.files import cells
from inventory.files.cells import CellError, refused
from inventory.files.characters import simplified

Axis = Literal["lon", "lat", ""]

_SIDES: dict[str, tuple[Axis, int]] = {
    **dict.fromkeys(("e", "东经", "东"), ("lon", 1)),
    **dict.fromkeys(("w", "西经", "西"), ("lon", -1)),
    **dict.fromkeys(("n", "北纬", "北"), ("lat", 1)),
    **dict.fromkeys(("s", "南纬", "南"), ("lat", -1)),
}
_NOT_TAKEN = {"无", "暂无", "未测", "待测", *cells.UNKNOWN}
_SIDE = "|".join(sorted(_SIDES, key=len, reverse=True))
_SIDED = re.compile(rf"({_SIDE})?[ :]*(.*?) ?({_SIDE})?", re.S)
_PART = r"(\d{1,3}(?:[.,]\d{1,20})?)"
_ANGLE = re.compile(rf"""([+-]?){_PART} ?(?:[°:\- ] ?(?:{_PART} ?(?:[':\- ] ?(?:{_PART} ?"?)?)?)?)?""", re.A)
_MARKS = str.maketrans(dict.fromkeys("º˚度", "°") | dict.fromkeys("′’‘´`＇分", "'") | dict.fromkeys("″”“〃〞＂秒", '"'))
_HEIGHT = re.compile(
    r"\(?(海拔高[度程]|海拔|高程|高度|精度|误差|±|\b(?:alt|ele|acc)[a-z]*|\bh)[ :=约±]*-?[\d.]+ ?[m米]?\)?"
)
_BETWEEN = (
    r" ?[;、/|] ?|\n",
    ", ",
    " ?,",
    r" ?(?=[东西]经|[南北]纬)| (?=[nsew] ?\d)",
    r'(?<=[nsew"]) ',
    " ",
)


def coordinate(cell: str, axis: Axis = "") -> float | None:
    """Degrees or metres. A compass letter must agree with the column's `axis`.

    >>> coordinate("113°10′55.2″"), coordinate("北纬39度33分"), coordinate("2.5W"), coordinate("4,381,234.5")
    (113.182, 39.55, -2.5, 4381234.5)
    """
    if cells.is_blank(cell) or cell in _NOT_TAKEN:
        return None
    value, named = _sided(cell, _plain(cell))
    if axis and named and named != axis:
        raise refused(
            cell, "{cell} belongs in the other column: the axes are swapped", "{cell} 应填在另一列：经度与纬度写反了"
        )
    return value


def pair(cell: str) -> tuple[float, float] | None:
    """Both coordinates from one cell, in the order written unless compass letters put the longitude first.

    >>> pair("113.182，39.565"), pair("N39°33′ E113°12′")
    ((113.182, 39.565), (113.2, 39.55))
    """
    if cells.is_blank(cell) or cell in _NOT_TAKEN:
        return None
    words = _HEIGHT.sub("", _plain(cell)).strip("()[] ,;")
    for between in _BETWEEN:
        parts = [part.strip(" ,") for part in re.split(between, words) if part.strip(" ,")]
        # Further numbers are the height and the accuracy. But 113,18,39 may as well hold a decimal comma.
        if len(parts) == 2 or (
            len(parts) in (3, 4) and all(re.search("[.°]", part) for part in parts[:2]) and _are_lengths(parts[2:])
        ):
            try:
                (first, first_axis), (second, second_axis) = (_sided(cell, part) for part in parts[:2])
            except CellError:
                continue
            if not first_axis or first_axis != second_axis:
                return (second, first) if first_axis == "lat" or second_axis == "lon" else (first, second)
    raise refused(cell, "{cell} is not a position such as 113.182, 39.565", "{cell} 不是坐标，应形如 113.182, 39.565")


def _are_lengths(parts: list[str]) -> bool:
    return all(re.fullmatch(r"-?[\d.]+ ?[m米]?", part) for part in parts)


def _plain(cell: str) -> str:
    marked = simplified(cell).replace("经度", "东经").replace("纬度", "北纬").translate(_MARKS)
    return re.sub(" +", " ", cells.narrow(marked).lower().replace("''", '"'))


def _sided(cell: str, words: str) -> tuple[float, Axis]:
    sided = _SIDED.fullmatch(words)
    assert sided
    before, body, after = sided.groups("")
    axis, sign = _SIDES.get(before or after, ("", 1))
    value = _magnitude(body) if len(body) < 80 and not (before and after) else None
    if value is None or (axis and body.startswith("-")):
        raise refused(
            cell,
            "{cell} is not a coordinate such as 113.182 or 113°10′55″",
            "{cell} 不是坐标值，应形如 113.182 或 113°10′55″",
        )
    return sign * value, axis


def _magnitude(words: str) -> float | None:
    if re.fullmatch(
        r"\d{1,2}([,. ]\d{3}){2}([.,]\d+)?|\d{3}[,. ]\d{3}[.,]\d+|\d{4,}[.,]?\d*m?|-?[\d.]+e[+-]?\d+", words
    ):
        try:
            return cells.number(words, "m")
        except CellError:
            return None
    if not (angle := _ANGLE.fullmatch(words)):
        return float(words) if re.fullmatch(r"-\d{4,}(\.\d+)?|-?\.\d+", words, re.A) else None
    parts = [float(part.replace(",", ".")) for part in angle.groups()[1:] if part]
    # Rounded seconds can come to 60.
    if (
        any(not part.is_integer() for part in parts[:-1])
        or max(parts[1:2], default=0) >= 60
        or max([0, *parts[2:]]) > 60
    ):
        return None
    degrees = parts[0] if len(parts) == 1 else round(sum(part / 60**at for at, part in enumerate(parts)), 10)
    return -degrees if angle[1] == "-" else degrees
