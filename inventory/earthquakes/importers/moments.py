"""Reads when an earthquake struck, and tells the shocks of one day and place apart."""

from __future__ import annotations

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from typing import Any

from inventory.files import cells

_CLOCK = re.compile(
    r"(?:^|(?<=[ T日]))(\d\d?)[:时](\d\d?)(?:[:分](\d\d?)(?:\.\d+)?秒?|分)? ?([AP]M)? ?(Z|UTC|GMT|[+-]\d\d:?\d\d)?$",
    re.A,
)
_BEIJING_HOURS = 8
_SAME_S = 60
_REVISION = 0.5
"""A magnitude is seldom revised by more. With no time to go by, one further off is another shock's."""


def read_day(cell: str) -> str | None:
    """As much of a date as is known, in any century.

    >>> read_day("2008-05-12T06:28:01.570Z"), read_day("1556年1月"), read_day("公元前780年"), read_day("20 April 2013")
    ('2008-05-12', '1556-01', '-780', '2013-04-20')
    """
    words = re.sub("^(公元)?前", "-", _CLOCK.sub("", cells.narrow(cell)).rstrip("T ")).removeprefix("公元")
    found = re.fullmatch(
        r"(-?\d{1,4})(?:[-/.年]+(\d\d?)(?:[-/.月]+(\d\d?))?)?[-年月日]*(?:[T ]+\d+[:时].*)?", words, re.A
    )
    if found and int(found[2] or 0) <= 12 and int(found[3] or 0) <= 31:
        return "-".join([found[1], *(part.zfill(2) for part in found.groups()[1:] if part and int(part))])
    day = cells.date(words)
    return day.isoformat() if day else None


def read_moment(cell: str, *, in_utc: bool = False) -> tuple[str | None, str | None]:
    """The day and the time in Beijing. A time that names no zone is Beijing's, unless its column is `in_utc`.

    >>> read_moment("2021-03-04 5:06:07"), read_moment("2021-05-21T18:04:13.565Z"), read_moment("1556年1月")
    (('2021-03-04', '05:06:07'), ('2021-05-22', '02:04:13'), ('1556-01', None))
    """
    day, clock = read_day(cell), _CLOCK.search(cells.narrow(cell))
    if not day or not clock:
        return day, None
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    hour = hour % 12 + 12 * (clock[4] == "PM") if clock[4] else hour
    zone = clock[5] or ("Z" if in_utc else f"+{_BEIJING_HOURS:02}00")
    try:
        stated = f"{day}T{hour:02}:{minute:02}:{min(second, 59):02}{'Z' if zone.isalpha() else zone}"
        moment = dt.datetime.fromisoformat(stated).astimezone(dt.timezone(dt.timedelta(hours=_BEIJING_HOURS)))
    except (ValueError, OverflowError):
        return day, None
    return moment.date().isoformat(), moment.time().isoformat()


def shock_codes(shocks: Iterable[Any], known: Iterable[Any]) -> list[str]:
    """The code of each shock. All have a `time`, a `magnitude` and a `code`, which for the new is of day and place."""
    stored, given = defaultdict(list), defaultdict[str, dict[tuple[Any, float], str]](dict)
    for old in known:
        stored[old.code.partition("-")[0]].append(old)
    codes = []
    for shock in shocks:
        ours, theirs = given[shock.code], stored[shock.code]
        if (shock.time, shock.magnitude) not in ours:
            same = [old for old in theirs if old.code not in ours.values() and _is_same(shock, old)]
            same.sort(key=lambda old: abs(old.magnitude - shock.magnitude))
            taken = {*ours.values(), *(old.code for old in theirs)}
            free = (code for n in count(1) if (code := f"{shock.code}-{n}".removesuffix("-1")) not in taken)
            ours[shock.time, shock.magnitude] = same[0].code if same else next(free)
        codes.append(ours[shock.time, shock.magnitude])
    return codes


def _is_same(shock: Any, old: Any) -> bool:
    is_revision = bool(round(abs(shock.magnitude - old.magnitude), 2) <= _REVISION)
    if not shock.time or not old.time:
        return is_revision
    one, other = (dt.datetime.strptime(each.time, "%H:%M:%S") for each in (shock, old))
    return one == other or (is_revision and abs((one - other).total_seconds()) <= _SAME_S)
