"""Readings over time: when a trend would reach its limit, and settlement that runs on from month to month."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import correlation, linear_regression
from typing import NamedTuple

from grading.findings import Ruling, exceeds
from grading.seismic.ground import MONTHLY_MM
from grading.seismic.sheet import Relation, within
from grading.text import Choice, Text

LEAST_READINGS = 3
LEAST_FIT = 0.75
"""Of r²."""
FURTHEST = 5
"""How far ahead a line is followed, in spans of its own readings."""
MONTH_DAYS = 365.25 / 12

TREND_RULE = Ruling(
    Text(
        "A straight line is fitted by least squares to all readings since the last repair, and another to the last "
        "three. A line gives a date if it has three readings or more, heads for the limit, fits with r² ≥ 0.75, and "
        "gets there within five times the span of its readings. The earlier date is shown. It is a reason to look "
        "again, not a forecast of failure.",
        "对最近一次修缮以来的全部读数和最后三次读数，分别用最小二乘法拟合直线。读数不少于三次、趋向限值、r² ≥ 0.75，"
        "且外推不超过观测时长的五倍时，给出达到限值的日期，取两者中较早的。该日期用于安排复查，不是对破坏的预报。",
    ),
    house_rule=True,
)


class Point(NamedTuple):
    date: dt.date
    value: float


class Outlook(Choice):
    """The most pressing first."""

    BEYOND = "beyond", "Beyond its limit", "已超限"
    CROSSING = "crossing", "Heading for its limit", "趋向限值"
    SCATTERED = "scattered", "Too scattered for a date", "读数离散，无法推算"
    DISTANT = "distant", "Too slow for a date", "变化缓慢，不作推算"
    TOO_FEW = "too_few", "Fewer than three readings", "读数不足三次"
    STEADY = "steady", "Not heading for its limit", "未趋向限值"


@dataclass(frozen=True)
class Trend:
    outlook: Outlook
    crosses_on: dt.date | None = None
    start: Point | None = None
    """Where the line that gives the date begins."""
    per_year: float = 0.0


def trend(points: Sequence[Point], relation: Relation, limit: float) -> Trend:
    """What one or more readings, on different days and oldest first, say of a limit. See `TREND_RULE`.

    >>> sag = [Point(dt.date(2021, 1, 1), 10), Point(dt.date(2022, 1, 1), 12), Point(dt.date(2023, 1, 1), 14)]
    >>> trend(sag, "≤", 16).crosses_on
    datetime.date(2024, 1, 1)
    """
    if not within(points[-1].value, relation, limit):
        return Trend(Outlook.BEYOND)
    if len(points) < LEAST_READINGS:
        return Trend(Outlook.TOO_FEW)
    lines = (_line(each, relation, limit) for each in (points, points[-LEAST_READINGS:]))
    return min(lines, key=lambda line: (list(Outlook).index(line.outlook), line.crosses_on or dt.date.max))


def _line(points: Sequence[Point], relation: Relation, limit: float) -> Trend:
    first = points[0].date
    days, values = [(point.date - first).days for point in points], [point.value for point in points]
    if not exceeds(max(values), min(values)):
        return Trend(Outlook.STEADY)
    slope, intercept = linear_regression(days, values)
    if slope <= 0 if relation in ("≤", "<") else slope >= 0:
        return Trend(Outlook.STEADY)
    if exceeds(LEAST_FIT, correlation(days, values) ** 2):
        return Trend(Outlook.SCATTERED)
    # The last reading is within the limit, whatever the line says of that day.
    day = max((limit - intercept) / slope, days[-1])
    if exceeds(day, min((1 + FURTHEST) * days[-1], (dt.date.max - first).days)):
        return Trend(Outlook.DISTANT)
    return Trend(
        Outlook.CROSSING, first + dt.timedelta(math.floor(day + 1e-6)), Point(first, intercept), slope * 365.25
    )


def with_months(earlier: Sequence[Point], surveyed_on: dt.date, months: Sequence[float]) -> list[Point]:
    """Monthly settlements after one more survey. Its last month ends on its day, and it overrules any it repeats."""
    ends = (surveyed_on.toordinal() - round(back * MONTH_DAYS) for back in reversed(range(len(months))))
    later = [Point(dt.date.fromordinal(max(end, 1)), value) for end, value in zip(ends, months, strict=True)]
    return [point for point in earlier if (later[0].date - point.date).days > MONTH_DAYS / 2] + later


def run_on(earlier: Sequence[Point], surveyed_on: dt.date, months: Sequence[float]) -> list[Point]:
    """The monthly settlements that stand after one more survey.

    They are its own, the month that runs into them, and an earlier pair over the limit that they do not improve on.
    """
    every = with_months(earlier, surveyed_on, months)
    own, before = every[-len(months) :], every[: -len(months)]
    stand = [point for point in before[-1:] if (own[0].date - point.date).days <= 1.5 * MONTH_DAYS] + own
    if pair := settling(earlier):
        as_bad = not exceeds(_lesser(pair), max(months))
        if as_bad or (exceeds(max(months), MONTHLY_MM) and not settling(stand)):
            kept = [point for point in pair if point not in stand]
            return stand if (now := settling(stand)) and _lesser(now) >= _lesser(pair) else kept + stand
    return stand


def _lesser(pair: tuple[Point, Point]) -> float:
    return min(point.value for point in pair)


def settling(months: Sequence[Point]) -> tuple[Point, Point] | None:
    """The worst two months running that are both over 2 mm (DB11/T 1689 7.3.2 a).

    Two months are running if they end at most a month and a half apart.
    """
    pairs = [
        (first, second)
        for first, second in pairwise(months)
        if (second.date - first.date).days <= 1.5 * MONTH_DAYS and exceeds(min(first.value, second.value), MONTHLY_MM)
    ]
    return max(reversed(pairs), key=_lesser, default=None)
