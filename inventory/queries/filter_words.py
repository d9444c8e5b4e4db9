"""Reads a `Selection` from words, which are the same on the command line, in a page's address and in the API."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import shapely
from sqlalchemy import Connection

from grading.errors import GujiError
from grading.text import Text, folded, joined
from inventory.derived.other_hazards import entries_named
from inventory.model.columns import FILTERED, FILTERS
from inventory.model.labels import CHOICES, LABELS, in_words
from inventory.model.regions import gazetteer
from inventory.queries.selection import Selection
from inventory.store import Bounds

_DATES = ("surveyed_from", "surveyed_to", "as_of")
USUAL_RADIUS_KM, LONGEST_RADIUS_KM = 10, 3000

_FORMS = {
    "bbox": Text("west,south,east,north in degrees", "以度计的 西,南,东,北"),
    "area": Text("three or more corners, as lon,lat,lon,lat,…", "三个以上的顶点，形如 经度,纬度,经度,纬度,…"),
    "near": Text("lon,lat,km, with up to 3000 km", "经度,纬度,公里数（不超过 3000 公里）"),
    **dict.fromkeys(_DATES, Text("a date such as 2024-05-12", "形如 2024-05-12 的日期")),
}
_LOST = {
    **dict.fromkeys(("true", "1", "yes", "是"), True),
    **dict.fromkeys(("false", "0", "no", "否"), False),
    **dict.fromkeys(("all", "全部")),
}
_REFUSED = Text("The filter {name} takes {form}, not '{found}'.", "筛选条件 {name} 应为{form}，而不是“{found}”。")


def parse(db: Connection, words: Mapping[str, Sequence[str]], within: str | None = None) -> Selection:
    """Read the `FILTERS` among these names, each with its values. Other names, and blanks, are passed over."""
    given = {name: values for name in FILTERS if (values := [*filter(None, map(_tidy, words.get(name, ())))])}
    found: dict[str, Any] = {"within": within, "search": " ".join(given.get("search", ()))[:200]}
    found["codes"] = tuple(given.get("code", ()))
    found["where"] = tuple(map(_kept, given.get("where", ())))
    found["lost"] = _choice_of_lost(given["lost"][-1]) if "lost" in given else False
    if "region" in given:
        found["region"] = gazetteer(db).resolve(given["region"][-1])
    for name in given.keys() & FILTERED:
        listed = (each for value in given[name] for each in re.split("[,，]", value) if each)
        found[name] = tuple(_choice(name, each) for each in listed) if name in CHOICES else tuple(given[name])
    if "exposure" in given:
        found["exposure"] = entries_named(db, given["exposure"])
    readers: dict[str, Callable[[str], Any]] = {"bbox": _bounds, "area": _polygon, "near": _circle}
    for name, reader in (readers | dict.fromkeys(_DATES, dt.date.fromisoformat)).items():
        if name in given:
            try:
                found[name] = reader(given[name][-1])
            except ValueError:
                raise GujiError(_REFUSED.format(name=name, form=_FORMS[name], found=given[name][-1][:60])) from None
    if (circle := found.pop("near", None)) is not None:
        found["area"] = circle.intersection(found["area"]) if "area" in found else circle
    return Selection(bounds=found.pop("bbox", None), **found)


def described(db: Connection, selection: Selection) -> list[Text]:
    """The filters in words, for a list that travels without its page."""
    said: list[tuple[Text, Any]] = [
        (LABELS["region_name"], gazetteer(db).full_name(selection.region or selection.within)),
        *(
            (LABELS[name], joined(in_words(name, each) for each in values))
            for name, values in selection.chosen().items()
        ),
        *((Text(header, header), value or Text("blank", "空")) for header, value in selection.where),
        (LABELS["code"], selection.codes and joined(selection.codes)),
        (LABELS["lost"], selection.lost and in_words("lost", True)),
        (Text("Search", "搜索"), selection.search),
        (Text("Last surveyed from", "最近勘查不早于"), selection.surveyed_from),
        (Text("Last surveyed up to", "最近勘查不晚于"), selection.surveyed_to),
        (Text("Inside the box", "矩形范围"), selection.bounds and _box(selection.bounds)),
        (Text("Inside a drawn area or circle", "所绘范围或圆形范围"), selection.area and _box(selection.area.bounds)),
    ]
    return [
        Text("{label}: {value}", "{label}：{value}").format(label=label, value=value) for label, value in said if value
    ]


def _box(bounds: Bounds) -> Text:
    words = Text("{0:.4f}° to {2:.4f}° E, {1:.4f}° to {3:.4f}° N", "东经 {0:.4f}°–{2:.4f}°，北纬 {1:.4f}°–{3:.4f}°")
    return Text(*(each.format(*bounds) for each in words))


def _tidy(value: str) -> str:
    return "".join(filter(str.isprintable, " ".join(value.split())))


def _choice(name: str, words: str) -> Any:
    for value, choice in CHOICES[name].items():
        if folded(words) in (*map(folded, (str(value), *choice.label)), *getattr(choice, "spellings", ())):
            return value
    raise GujiError(_REFUSED.format(name=name, form=joined(map(str, CHOICES[name])), found=words[:60]))


def _kept(words: str) -> tuple[str, str]:
    header, *value = re.split("[=＝]", words, maxsplit=1)
    if not header.strip() or not value:
        form = Text("HEADER=VALUE, for a column that a file brought", "“列名=值”，列名为导入文件中的列")
        raise GujiError(_REFUSED.format(name="where", form=form, found=words[:60]))
    return header.strip(), value[0].strip()


def _choice_of_lost(words: str) -> bool | None:
    if folded(words) not in _LOST:
        raise GujiError(
            _REFUSED.format(name="lost", form=Text("true, false or all", "true、false 或 all"), found=words[:60])
        )
    return _LOST[folded(words)]


def _numbers(words: str) -> list[float]:
    numbers = [float(each) for each in re.split("[,，;；、 ]+", words.strip(",， "))]
    if not all(map(math.isfinite, numbers)):
        raise ValueError
    return numbers


def _bounds(words: str) -> Bounds:
    west, south, east, north = _numbers(words)
    if west > east or south > north:
        raise ValueError
    return west, south, east, north


def _polygon(words: str) -> Any:
    corners = np.reshape(_numbers(words), (-1, 2))
    if len(corners) < 3 or (abs(corners) > (180, 90)).any():
        raise ValueError
    return shapely.make_valid(shapely.Polygon(corners))


def _circle(words: str) -> Any:
    """On the ellipsoid. With a corner to each degree of bearing, its sides fall 4 cm a kilometre short."""
    from pyproj import Geod

    lon, lat, km = numbers if len(numbers := _numbers(words)) != 2 else (*numbers, USUAL_RADIUS_KM)
    if abs(lon) > 180 or abs(lat) > 90 or not 0 < km <= LONGEST_RADIUS_KM:
        raise ValueError
    each = partial(np.full, 360)
    lons, lats, _ = Geod(ellps="WGS84").fwd(each(lon), each(lat), np.arange(360.0), each(1000 * km))
    return shapely.make_valid(shapely.Polygon(zip(lons, lats, strict=True)))
