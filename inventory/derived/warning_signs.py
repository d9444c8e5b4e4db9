"""Works out the warning signs that are stored with each state of a building, so that no list reads a survey."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from grading.appraisal import Appraisal
from grading.merging import has_readings
from grading.standing import Part, Standing
from grading.terms import Grade
from grading.trends import LEAST_READINGS, settling
from inventory.derived.events import Event, Repaired, Surveyed
from inventory.derived.reading_series import Readings
from inventory.derived.timeline import Timeline

Dated = Sequence[tuple[Standing, Appraisal]]


def watched(timeline: Timeline, appraisals: Dated) -> Iterator[dict[str, Any]]:
    """For each appraisal, oldest first, these columns of `appraisals`:

    - `unverified`: whether something was repaired and has not been examined since;
    - `unrepaired_since`, `provisional_since`: since when a member has been at d with no repair, or provisional;
    - `settlement_mm`: the lesser of two months running that are over the limit;
    - `crosses_on`: the first day on which a trend would reach a limit;
    - `watched`: the members and readings behind those.
    """
    days = timeline.days()
    readings, repairs = Readings(settlement_only=len(timeline.surveys) < LEAST_READINGS), _Repairs()
    at_d: dict[str, dt.date] = {}
    provisional: dict[str, dt.date] = {}
    for standing, appraisal in appraisals:
        date = standing.survey.date
        readings.add_day(days[date], appraisal)
        repairs.add_day(days[date], appraisal)
        if not standing.unsettled:
            repairs.parts.discard(Part.DAMAGE)
        members, grade_d = appraisal.members, Grade.D
        at_d = {m.code: at_d.get(m.code, date) for m in members if m.grade is grade_d and m.code not in repairs.unseen}
        provisional = {m.code: provisional.get(m.code, date) for m in members if m.provisional}
        months, (crosses_on, crossings) = settling(standing.months), _crossings(readings)
        details = {
            "unrepaired": list(at_d),
            "provisional": list(provisional),
            "repaired_members": sorted(repairs.unseen | repairs.items.keys()),
            "repaired_parts": sorted(repairs.parts),
            "months": [[month.date.isoformat(), month.value] for month in months or ()],
            "crossings": crossings,
        }
        unverified = bool(details["repaired_members"] or details["repaired_parts"])
        details["repaired_on"] = unverified and str(repairs.last)
        yield {
            "unverified": unverified,
            "unrepaired_since": min(at_d.values(), default=None),
            "provisional_since": min(provisional.values(), default=None),
            "settlement_mm": min(month.value for month in months) if months else None,
            "crosses_on": crosses_on,
            "watched": {name: each for name, each in details.items() if each} or None,
        }


class _Repairs:
    """What was repaired and not examined since. For a member, that takes the very items that were at c or d."""

    def __init__(self) -> None:
        self.unseen: set[str] = set()
        """Members that no later survey has."""
        self.items: dict[str, set[str]] = {}
        self.parts: set[str] = set()
        self.last: dt.date | None = None
        self._before: Appraisal | None = None

    def add_day(self, events: list[Event], appraisal: Appraisal) -> None:
        for event in events:
            if isinstance(event, Repaired):
                self._add_repair(event)
            elif isinstance(event, Surveyed) and (self.unseen or self.parts):
                self.unseen -= {member.code for member in event.survey.members or () if has_readings(member)}
                self.parts -= {part for part in Part if getattr(event.survey, part) is not None} - {Part.DAMAGE}
        if self.unseen or self.items:
            graded = {member.code: member.items.keys() for member in appraisal.members}
            self.unseen &= graded.keys()
            self.items = {code: bad for code, bad in self.items.items() if code in graded and bad - graded[code]}
        self._before = appraisal

    def _add_repair(self, repair: Repaired) -> None:
        self.last = repair.date
        self.unseen.update(repair.members)
        self.parts.update(repair.parts)
        for member in self._before.members if self._before else ():
            if member.code in repair.members:
                bad = (item for item, grade in member.items.items() if grade >= Grade.C)
                self.items.setdefault(member.code, set()).update(bad)


def _crossings(readings: Readings) -> tuple[dt.date | None, list[list[Any]]]:
    """The first date; and each reading that has one, with its subject, last value and limit."""
    found = []
    for series in readings:
        if len(series.runs[-1]) >= LEAST_READINGS:
            dated = ((trend.crosses_on, limit) for limit, trend in series.trends() if trend.crosses_on)
            if first := next(dated, None):
                found.append((first[0], list(series.subject), series.runs[-1][-1].value, first[1].limit_text))
    found.sort()
    return found[0][0] if found else None, [[date.isoformat(), *rest] for date, *rest in found]
