"""Finds which buildings are in each list of monitoring. It counts in arrays, and reads no finding."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from grading.errors import GujiError
from grading.terms import DamageGrade, Grade, Tier, Verdict
from grading.text import Text
from inventory.derived.intervals import DEFAULTS, own_intervals
from inventory.model.regions import Gazetteer, gazetteer
from inventory.model.terms import Coverage
from inventory.monitoring.state_arrays import state_arrays
from inventory.monitoring.terms import NOTICE_DAYS, Watch
from inventory.queries import Row, Selection, pick, pick_buildings
from inventory.queries.filter_words import parse

_TIERS = len(Tier) + 1
_NO_DATE = Text(
    "The period starts on a date such as 2024-05-12, not '{found}'.",
    "起始日期应为形如 2024-05-12 的日期，而不是“{found}”。",
)
_BACKWARDS = Text("The period starts on {since}, after its end on {until}.", "起始日期 {since} 晚于截止日期 {until}。")
_ALARM = {
    "grade": np.array([*range(len(Grade)), 0]),
    "damage": np.array([*range(len(DamageGrade)), 0]),
    "verdict": np.array([{Verdict.FAIL: 2, Verdict.NEEDS_LEVEL_2: 1}.get(each, 0) for each in Verdict] + [0]),
}
"""By the place of a value, how bad it is known to be. The last is for a blank."""


class Found(NamedTuple):
    """The buildings of a list, in no order."""

    states: Any
    """Places in the state arrays."""
    dates: Any
    before: Any = None
    """The states that they are compared with, −1 where there was none."""


@dataclass(frozen=True)
class Monitor:
    """The selected buildings from the end of one day to the end of another."""

    db: Connection
    selection: Selection
    since: dt.date
    until: dt.date
    through: Tier | None = None
    """Keeps the changes of tier to those into or out of this one."""
    year: int | None = None
    """Keeps the changes of tier to those of this year, whatever `since` is."""

    @classmethod
    def asked(cls, db: Connection, words: Mapping[str, Sequence[str]], within: str | None = None) -> Monitor:
        """From the filters of the lists, with `since`, `through` and `year`. It ends `as_of`, or else today."""
        selection, today = parse(db, words, within), dt.date.today()
        until = selection.as_of or today
        since = (
            _since(words.get("since", ()))
            or max(_after_months(np.datetime64(until), -12), np.datetime64(dt.date.min)).item()
        )
        if since > until:
            raise GujiError(_BACKWARDS.format(since=since, until=until))
        tiers = parse(db, {"tier": words.get("through", ())}).tier
        selection = replace(selection, as_of=until if until < today else None)
        year = next((int(each) for each in words.get("year", ()) if re.fullmatch("[0-9]{4}", each)), None)
        return cls(db, selection, since, until, Tier(tiers[-1]) if tiers else None, year)

    @cached_property
    def state_arrays(self) -> dict[str, Any]:
        return state_arrays(self.db)

    @cached_property
    def regions(self) -> Gazetteer:
        return gazetteer(self.db)

    @cached_property
    def intervals(self) -> dict[Tier, int] | None:
        return own_intervals(self.db)

    @cached_property
    def lists(self) -> dict[Watch, Found]:
        arrays, now, day = self.state_arrays, self._now, np.datetime64(self.until)
        months = np.array([0, *(self.intervals or DEFAULTS).values()])[arrays["tier"][now]]
        due = _after_months(arrays["surveyed_on"][now], months)
        dated = {
            Watch.SETTLEMENT: (~np.isnan(arrays["settlement_mm"][now]), arrays["date"][now]),
            Watch.OVERDUE: (due < day, due),
            Watch.DUE: ((due >= day) & (due <= day + NOTICE_DAYS), due),
            Watch.UNVERIFIED: (arrays["unverified"][now], arrays["date"][now]),
        }
        for watch, name in (
            (Watch.UNREPAIRED, "unrepaired_since"),
            (Watch.PROVISIONAL, "provisional_since"),
            (Watch.TRENDS, "crosses_on"),
        ):
            dated[watch] = (~np.isnat(dates := arrays[name][now]), dates)
        found = {watch: Found(now[mask], dates[mask]) for watch, (mask, dates) in dated.items()} | self._changes()
        return {watch: found[watch] for watch in Watch}

    def counts(self) -> dict[Watch, int]:
        return {watch: len(found.states) for watch, found in self.lists.items()}

    def coverage(self) -> Row:
        """On the last day and whatever their state: the sites of each `Coverage`, and their buildings in each tier.

        The tier `None` is never surveyed. `queries.totals` would read every state again for each past day.
        """
        arrays, day = self.state_arrays, np.datetime64(self.selection.as_of or dt.date.max)
        sites = pick(self.db, replace(self.selection.in_any_state(), as_of=None))
        buildings = pick_buildings(self.db, Selection())
        buildings = buildings.where(np.isin(buildings["site"], sites["id"]))
        states = np.flatnonzero(
            (arrays["date"] <= day) & (arrays["until"] > day) & np.isin(arrays["building"], buildings["id"])
        )
        owners = buildings["site"][np.searchsorted(buildings["id"], arrays["building"][states])]
        each = np.bincount(buildings["site"])
        seen = int(np.count_nonzero(np.bincount(owners)))
        in_full = int(
            ((np.bincount(owners[arrays["complete"][states]], minlength=len(each)) == each) & (each > 0)).sum()
        )
        tiers = np.bincount(arrays["tier"][states], minlength=_TIERS).tolist()
        return {
            "sites": {
                Coverage.SURVEYED: in_full,
                Coverage.INCOMPLETE: seen - in_full,
                Coverage.NEVER: len(sites) - seen,
            },
            "buildings": {tier.value: tiers[tier] for tier in Tier} | {None: len(buildings) - len(states)},
        }

    def years(self) -> list[Row]:
        """For each year in which a building moved, and each tier: how many `entered`, `left`, and stood `at_end`.

        `first_surveys` are among those that entered, and `left_unverified`, by a repair alone, among those that left.
        """
        arrays, moves = self.state_arrays, self._moves
        first = arrays["first"][moves]
        years, places = np.unique(_years_of(arrays["date"][moves]), return_inverse=True)

        def counted(states: Any, mask: Any) -> Any:
            cells = places[mask] * _TIERS + arrays["tier"][states[mask]]
            return np.bincount(cells, minlength=len(years) * _TIERS).reshape(-1, _TIERS)

        counts = {
            "entered": counted(moves, slice(None)),
            "first_surveys": counted(moves, first),
            "left": counted(moves - 1, ~first),
            "left_unverified": counted(moves - 1, ~first & self._only_repaired(moves - 1, moves)),
        }
        counts["at_end"] = (counts["entered"] - counts["left"]).cumsum(axis=0)
        return [
            {"year": year, "tier": tier.value} | {name: int(each[place, tier]) for name, each in counts.items()}
            for place, year in enumerate(years.tolist())
            for tier in Tier
        ]

    @cached_property
    def _chosen(self) -> Any:
        """Which states are of a selected building, and not after the last day."""
        arrays, selection = self.state_arrays, self.selection
        # A survey may be dated tomorrow, in a time zone ahead of the server's.
        chosen = arrays["date"] <= np.datetime64(selection.as_of or dt.date.max)
        if selection == selection.in_any_state():
            selection = replace(selection, as_of=None)
        if selection == Selection():
            return chosen
        return chosen & np.isin(arrays["building"], pick_buildings(self.db, selection)["id"])

    @cached_property
    def _now(self) -> Any:
        return self._on(self.selection.as_of or dt.date.max)

    @cached_property
    def _moves(self) -> Any:
        arrays = self.state_arrays
        return np.flatnonzero(self._chosen & (arrays["first"] | (arrays["tier"] != np.roll(arrays["tier"], 1))))

    def _on(self, day: dt.date) -> Any:
        arrays = self.state_arrays
        return np.flatnonzero(
            self._chosen & (arrays["date"] <= np.datetime64(day)) & (arrays["until"] > np.datetime64(day))
        )

    def _changes(self) -> dict[Watch, Found]:
        arrays, then = self.state_arrays, self._on(self.since)
        known = np.isin(arrays["building"][self._now], arrays["building"][then])
        now, new = self._now[known], self._now[~known]
        now, then = now[now != then], then[now != then]
        steps = [self._alarm(name, now) - self._alarm(name, then) for name in (*_ALARM, "members_d", "members_c")]
        worse, better = (np.logical_or.reduce([sign * step > 0 for step in steps]) for sign in (1, -1))
        urgency, unverified = arrays["tier"][then] - arrays["tier"][now], arrays["unverified"][now]
        worse = ((urgency > 0) & ~self._only_repaired(then, now)) | (worse & ((urgency == 0) | unverified))
        better = ~worse & ~unverified & ((urgency < 0) | better)
        starts = np.flatnonzero(arrays["first"])
        days = arrays["date"][self._moves]
        moves = self._moves[_years_of(days) == self.year if self.year else days > np.datetime64(self.since)]
        left = np.where(arrays["first"][moves], -1, moves - 1)
        if self.through:
            passing = (arrays["tier"][moves] == self.through) | ((left >= 0) & (arrays["tier"][left] == self.through))
            moves, left = moves[passing], left[passing]
        unsound = (self._alarm("members_c", new) > 0) | (arrays["tier"][new] < Tier.INVESTIGATE)
        worsened = np.concatenate([now[worse], new[unsound]])
        before = np.concatenate([then[worse], np.full(unsound.sum(), -1)])
        return {
            Watch.WORSE: Found(worsened, arrays["changed_on"][worsened], before),
            Watch.BETTER: Found(now[better], arrays["changed_on"][now[better]], then[better]),
            Watch.FIRST: Found(new, arrays["date"][starts[np.searchsorted(starts, new, side="right") - 1]]),
            Watch.MOVES: Found(moves, arrays["date"][moves], left),
        }

    def _alarm(self, name: str, states: Any) -> Any:
        values = self.state_arrays[name][states]
        if name == "members_c":
            # A member that goes from d to c is not one more at c.
            return values + self.state_arrays["members_d"][states]
        return _ALARM[name][values] if name in _ALARM else values

    def _only_repaired(self, then: Any, now: Any) -> Any:
        """Whether a change of tier may be due to a repair that left things unexamined, which at worst makes it 3."""
        tiers = self.state_arrays["tier"]
        return self.state_arrays["unverified"][now] & (tiers[now] >= np.minimum(tiers[then], Tier.INVESTIGATE))


def _since(words: Sequence[str]) -> dt.date | None:
    given = [each.strip() for each in words if each.strip()]
    try:
        return dt.date.fromisoformat(given[-1]) if given else None
    except ValueError:
        raise GujiError(_NO_DATE.format(found=given[-1][:60])) from None


def _years_of(days: Any) -> Any:
    return days.astype("M8[Y]").astype(int) + 1970


def _after_months(days: Any, months: Any) -> Any:
    """The same day so many months on, or the last of that month.

    >>> str(_after_months(np.datetime64("2024-01-31"), 1))
    '2024-02-29'
    """
    month = days.astype("M8[M]")
    return np.minimum((month + months).astype("M8[D]") + (days - month), (month + months + 1).astype("M8[D]") - 1)
