"""Where the marks of a chart go. Templates draw them as SVG, and escape the words."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from grading.findings import Finding
from grading.seismic.sheet import within
from grading.text import figure
from grading.trends import Point, Trend
from inventory.derived.reading_series import Series
from inventory.queries import Row

YEARS_SHOWN = 6


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start), 1)


def round_ticks(greatest: float) -> list[float]:
    """From 0 to at least this, in five steps or fewer.

    >>> round_ticks(44.3), round_ticks(0)
    ([0, 10, 20, 30, 40, 50], [0, 1])
    """
    if greatest < 1e-9:
        return [0, 1]
    unit = 10 ** math.floor(math.log10(greatest / 5))
    step = next(each * unit for each in (1, 2, 5, 10, 20) if 5 * each * unit >= greatest)
    return [step * n for n in range(math.ceil(greatest / step) + 1)]


class SeriesChart:
    """A reading over time, with its limits, its repairs and any trend that reaches a limit."""

    size = (520, 230)
    box = Box(48, 16, 506, 204)

    def __init__(self, series: Series) -> None:
        self.series, self.trends = series, series.trends()
        self.runs = [run for run in series.runs if run]
        last_value = self.runs[-1][-1].value
        ahead = [each for each in series.limits if within(last_value, each.check.relation, each.limit or 0)]
        ahead.sort(key=lambda each: abs((each.limit or 0) - last_value))
        self.limits = [each for each in series.limits if each not in ahead[1:]]
        """Those that it is beyond, and the next: one further off would flatten the readings."""
        self.crossings = [(limit, trend) for limit, trend in self.trends if trend.crosses_on and limit in self.limits]
        points = [point for run in self.runs for point in run]
        days = [point.date for point in points] + series.repairs
        days += [trend.crosses_on for _, trend in self.crossings if trend.crosses_on]
        first, last = min(days).toordinal(), max(days).toordinal()
        margin = max((last - first) * 0.06, 20)
        self._x = Scale(first - margin, last + margin, self.box.left, self.box.right)
        values = [point.value for point in points] + [each.limit or 0 for each in self.limits]
        ticks = round_ticks(1.08 * max(values))
        self.y = Scale(0, ticks[-1], self.box.bottom, self.box.top)
        self.value_ticks = [(self.y(tick), figure(tick)) for tick in ticks]

    def x(self, day: dt.date) -> float:
        return self._x(day.toordinal())

    def path(self, points: Sequence[Point]) -> str:
        return " ".join(f"{self.x(point.date)},{self.y(point.value)}" for point in points)

    def projection(self, limit: Finding, trend: Trend) -> str:
        if not (trend.start and trend.crosses_on):
            return ""
        return self.path([trend.start, Point(trend.crosses_on, limit.limit or 0)])

    def beyond(self, point: Point) -> bool:
        return any(not within(point.value, each.check.relation, each.limit or 0) for each in self.limits)

    @property
    def date_ticks(self) -> list[tuple[float, str]]:
        """At the starts of months or of years, six at most."""
        ends = (min(max(int(each), 1), dt.date.max.toordinal()) for each in (self._x.low, self._x.high))
        first, last = (12 * day.year + day.month - 1 for day in map(dt.date.fromordinal, ends))
        step = next(each for each in (1, 2, 3, 6, 12, 24, 60, 120, 600, 6000, 24_000) if last - first <= 6 * each)
        starts = (
            dt.date(month // 12, month % 12 + 1, 1) for month in range(first // step * step + step, last + 1, step)
        )
        return [(self.x(day), str(day.year) if step >= 12 else day.isoformat()[:7]) for day in starts]


class FlowChart:
    """The buildings that entered each tier in the last years, as bars above a line, and those that left it, below."""

    size = (260, 200)
    _TOP, _BOTTOM = 20, 158

    def __init__(self, rows: Sequence[Row], last_year: int) -> None:
        first = min((row["year"] for row in rows if row["year"] > last_year - YEARS_SHOWN), default=last_year)
        self.years = range(max(min(first, last_year - 2), 1), last_year + 1)
        self.rows = {(row["tier"], row["year"]): row for row in rows if row["year"] in self.years}
        self.standing = {row["tier"]: row["at_end"] for row in rows}
        up, down = (max([1, *(row[name] for row in self.rows.values())]) for name in ("entered", "left"))
        self.y = Scale(-down, up, self._BOTTOM, self._TOP)
        self.step = self.size[0] / len(self.years)

    def x(self, year: int) -> float:
        return round((year - self.years.start + 0.5) * self.step, 1)

    @staticmethod
    def short(count: int) -> str:
        """To fit over its bar.

        >>> FlowChart.short(999), FlowChart.short(1249), FlowChart.short(48_700)
        ('999', '1.2k', '49k')
        """
        return str(count) if count < 1000 else f"{count / 1000:.{1 if count < 9950 else 0}f}k"
