"""The query parameters. One declaration both checks a request and writes the OpenAPI document."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NoReturn

from flask import abort, request

from grading.text import Text
from inventory.exports.features import kind_of
from inventory.model.columns import FILTERS
from inventory.model.grouping import Grouping
from inventory.model.labels import CHOICES, LABELS
from inventory.queries import Selection
from inventory.queries.filter_words import parse
from inventory.store import Bounds
from webmap.visit import db, t, user

Schema = dict[str, Any]

DEFAULT_LIMIT, MOST = 100, 10_000
GENERAL = ("f", "lang")
PAGING = ("limit", "offset")

_TEXT: Schema = {"type": "string"}
_TYPES: dict[type, Schema] = {
    str: _TEXT,
    int: {"type": "integer"},
    float: {"type": "number"},
    bool: {"type": "boolean"},
    dt.date: _TEXT | {"format": "date"},
}
_NUMBERS: Schema = {"type": "array", "items": _TYPES[float]}
_DECLARED: dict[str, tuple[Text, Schema]] = {
    "f": (Text("The format, which is always JSON.", "输出格式，只有 JSON。"), _TEXT | {"enum": ["json", "geojson"]}),
    "lang": (Text("The language of words.", "文字所用的语言。"), _TEXT | {"enum": ["zh", "en"]}),
    "limit": (
        Text("The size of a page.", "每页条数。"),
        _TYPES[int] | {"minimum": 1, "maximum": MOST, "default": DEFAULT_LIMIT},
    ),
    "offset": (Text("How many to skip.", "跳过的条数。"), _TYPES[int] | {"minimum": 0, "default": 0}),
    "by": (Text("What to count by.", "汇总方式。"), _TEXT | {"enum": list(Grouping), "default": "province"}),
    "bbox": (FILTERS["bbox"][1], _NUMBERS | {"minItems": 4, "maxItems": 6}),
    "datetime": (
        Text("The day last surveyed, or a span such as 2024-01-01/..", "最近勘查的日期或时段，如 2024-01-01/.."),
        _TEXT,
    ),
    **{name: (FILTERS[name][1], _TEXT) for name in ("region", "search", "code", "where")},
    "lost": (FILTERS["lost"][1], _TEXT | {"enum": ["true", "false", "all"]}),
    **{name: (hint, _TYPES[dt.date]) for name, (form, hint) in FILTERS.items() if form == "DATE"},
    "area": (FILTERS["area"][1], _NUMBERS),
    "near": (FILTERS["near"][1], _NUMBERS | {"minItems": 3, "maxItems": 3}),
}


def described(name: str) -> tuple[Text, Schema]:
    """What a parameter means and takes. One that is not declared is a property, to be matched exactly."""
    if name in _DECLARED:
        return _DECLARED[name]
    return LABELS[name], {"type": "array", "items": schema_of(name)} if name in FILTERS else schema_of(name)


def schema_of(column: str) -> Schema:
    return _TYPES[kind_of(column)] | ({"enum": list(CHOICES[column])} if column in CHOICES else {})


def allow(names: Collection[str]) -> None:
    """A misspelt filter must not pass for a list that it has narrowed."""
    if unknown := [name for name in request.args if name not in names]:
        cause = Text("There is no parameter {name} here, only {names}.", "此处没有参数 {name}，可用的有：{names}。")
        abort(400, t(*cause, name=unknown[0][:60], names=", ".join(names)))
    for name in GENERAL:
        one_of(name)


def one_of(name: str) -> Any:
    schema = _DECLARED[name][1]
    if (value := request.args.get(name) or schema.get("default")) not in (None, *schema["enum"]):
        _refuse(name, Text(*[", ".join(schema["enum"])] * 2))
    return value


def page() -> tuple[int, int]:
    """The offset and the limit. A limit over the most is lowered, as the standard asks."""
    offset, limit = typed("offset", int), typed("limit", int)
    for name, value, least in (("offset", offset, 0), ("limit", limit, 1)):
        if value is not None and value < least:
            _refuse(name, Text("a whole number from {n}", "不小于 {n} 的整数").format(n=least))
    return offset or 0, min(limit or DEFAULT_LIMIT, MOST)


def typed(name: str, kind: type) -> Any:
    """A parameter's value, or `None` if it is absent."""
    if not (words := request.args.get(name)):
        return None
    if kind is bool:
        values = {"true": True, "1": True, "false": False, "0": False}
        return (
            values[words.lower()] if words.lower() in values else _refuse(name, Text("true or false", "true 或 false"))
        )
    if kind is int:
        is_whole = words.removeprefix("-").isdecimal() and len(words) < 10
        return int(words) if is_whole else _refuse(name, Text("a whole number", "整数"))
    return words.replace("\0", "\ufffd")


def selections() -> list[Selection]:
    """The filters with the standard's `bbox` and `datetime`. A box across the 180th meridian makes two."""
    selection = parse(db(), request.args.to_dict(flat=False) | {"bbox": []}, within=user().region)
    if words := request.args.get("datetime"):
        first, last = _span(words)
        selection = replace(
            selection,
            surveyed_from=max(first, selection.surveyed_from or first),
            surveyed_to=min(last, selection.surveyed_to or last),
        )
    return [replace(selection, bounds=box) for box in _boxes(request.args.get("bbox", ""))] or [selection]


def _span(words: str) -> tuple[dt.date, dt.date]:
    try:
        # In an address, the + of a time zone reads as a space.
        ends = [end.replace(" ", "+").upper() for end in words.split("/")]
        # QGIS says year 0 for "since ever".
        days = [
            None if end in ("", "..") or end.startswith("0000-") else dt.datetime.fromisoformat(end).date()
            for end in ends
        ]
        first, last = days * 2 if len(days) == 1 else days
        if any(days) and (span := (first or dt.date.min, last or dt.date.max))[0] <= span[1]:
            return span
    except ValueError:
        pass
    return _refuse("datetime", Text("a date or a span, such as 2024-01-01/..", "日期或时段，如 2024-01-01/.."))


def _boxes(words: str) -> list[Bounds]:
    if not words:
        return []
    try:
        numbers = [float(each) for each in words.split(",")]
        west, south, east, north = numbers[:2] + numbers[3:5] if len(numbers) == 6 else numbers
        meets_globe = west <= 180 and east >= -180 and south <= 90 and north >= -90
        is_upright = south <= north and (len(numbers) == 4 or numbers[2] <= numbers[5])
        if meets_globe and is_upright and all(map(math.isfinite, numbers)):
            return (
                [(west, south, east, north)]
                if west <= east
                else [(west, south, 180, north), (-180, south, east, north)]
            )
    except ValueError:
        pass
    return _refuse("bbox", Text("west,south,east,north in degrees", "以度计的 西,南,东,北"))


def _refuse(name: str, form: Text) -> NoReturn:
    cause = Text("The parameter {name} takes {form}, not '{found}'.", "参数 {name} 应为 {form}，而不是“{found}”。")
    abort(400, t(*cause, name=name, form=form, found=request.args[name][:60]))
