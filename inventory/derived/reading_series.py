"""Lists a building's readings over time. A point is a value measured on its day, never one that merely stood."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from grading.appraisal import Appraisal
from grading.fields import Kind, Record, declared
from grading.findings import Check, Finding
from grading.seismic.ground import MONTHLY_MM, SETTLEMENT
from grading.seismic.sheet import PASS
from grading.standing import Part
from grading.survey import Survey
from grading.text import Text, joined
from grading.trends import Outlook, Point, Trend, trend, with_months
from inventory.derived.appraisals import unpacked
from inventory.derived.events import Event, Repaired, Surveyed
from inventory.derived.timeline import timelines
from inventory.model import schema

_WORKED_OUT = {
    "decay_depth_mm": ("surface_decay_ratio",),
    "hollow_diameter_mm": ("heart_decay_ratio",),
    "defect_outlines": ("surface_decay_ratio", "heart_decay_ratio"),
}
"""The measurements from which the rules work out another field's value."""


class Key(NamedTuple):
    member: str
    part: str
    """A `Part`, for what is not a member's."""
    of: str
    """The crack or the protected part."""
    field: str


_SETTLEMENT = Key("", Part.GROUND, "", SETTLEMENT.field)


@dataclass
class Series:
    key: Key
    runs: list[list[Point]] = field(default_factory=lambda: [[]])
    """A repair starts a new one."""
    repairs: list[dt.date] = field(default_factory=list)
    check: Check | None = None
    limits: list[Finding] = field(default_factory=list)
    """A member's reading may have one limit for its grade and another for earthquakes."""

    @property
    def subject(self) -> Text:
        words = [self.key.member, self.key.of, self.check.subject if self.check else ""]
        return joined(filter(None, words), Text(" · ", " · "))

    def trends(self) -> list[tuple[Finding, Trend]]:
        """Against each limit, the most pressing first."""
        run = self.runs[-1]
        found = [(each, trend(run, each.check.relation, each.limit or 0)) for each in self.limits if run]
        return sorted(found, key=lambda pair: (list(Outlook).index(pair[1].outlook), pair[1].crosses_on or dt.date.max))


class Readings:
    """The series of one building, told each day's events and appraisal in turn.

    Following every reading costs as much as grading it, so `settlement_only` serves where there can be no other trend.
    """

    def __init__(self, *, settlement_only: bool = False) -> None:
        self._settlement_only = settlement_only
        self._series: dict[Key, Series] = {}
        self._stated: dict[Key, Any] = {}

    def __iter__(self) -> Iterator[Series]:
        """Those that have a limit, and the lengths that have none, such as the width of a crack in stone."""
        return (each for each in self._series.values() if each.check and (each.limits or each.check.unit == "mm"))

    def add_day(self, events: list[Event], appraisal: Appraisal) -> None:
        judged = {} if self._settlement_only else _judged(appraisal)
        for event in events:
            if isinstance(event, Surveyed):
                self._add_settlement(event.survey)
                if not self._settlement_only:
                    self._add_survey(event.survey, judged)
            elif isinstance(event, Repaired):
                for key, series in self._series.items():
                    if series.runs[-1] and (key.member in event.members or key.part in event.parts):
                        series.runs.append([])
                        series.repairs.append(event.date)
        for key in judged.keys() & self._series.keys() - {_SETTLEMENT}:
            limited = [each for each in judged[key] if each.limit is not None and each.check.relation]
            self._series[key].check = judged[key][0].check
            self._series[key].limits = list({each.limit: each for each in reversed(limited)}.values())[::-1]

    def _add_settlement(self, survey: Survey) -> None:
        if survey.ground and (months := survey.ground.settlement_mm_per_month):
            label = declared(type(survey.ground))[SETTLEMENT.field].label
            check = Check(SETTLEMENT.standard, SETTLEMENT.clause, label, SETTLEMENT.unit, SETTLEMENT.relation)
            blank = Series(_SETTLEMENT, check=check, limits=[Finding(check, PASS, limit=MONTHLY_MM)])
            runs = self._series.setdefault(_SETTLEMENT, blank).runs
            runs[-1] = with_months(runs[-1], survey.date, months)

    def _add_survey(self, survey: Survey, judged: dict[Key, list[Finding]]) -> None:
        for key, given in dict(_measured(survey)).items():
            value: Any = judged[key][0].value if key in judged else given
            if given is not None:
                self._stated[key] = given
            # The rules take the greater of a ratio that stands and one that is worked out.
            if _is_number(value) and key != _SETTLEMENT and (given is not None or value != self._stated.get(key)):
                series = self._series.get(key) or self._series.setdefault(key, Series(key))
                if (point := Point(survey.date, value)) not in series.runs[-1][-1:]:
                    series.runs[-1].append(point)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _measured(survey: Survey) -> Iterator[tuple[Key, Any]]:
    for member in survey.members or ():
        yield from _values(member, Key(member.code, "", "", ""))
    for part, record in ((Part.GROUND, survey.ground), (Part.STRUCTURE, survey.structure)):
        if record:
            yield from _values(record, Key("", part, "", ""))
    for each in survey.protected_parts or ():
        yield from _values(each, Key("", Part.PROTECTED_PARTS, each.name, ""))


def _values(record: Record, place: Key) -> Iterator[tuple[Key, Any]]:
    fields, values = declared(type(record)), vars(record)
    member, part, of, prefix = place
    for name, value in values.items():
        if value is None or fields[name].lasting:
            continue
        yield Key(member, part, of, prefix + name), value
        for other in _WORKED_OUT.get(name, ()):
            yield Key(member, part, of, other), values[other]
        if fields[name].kind is Kind.RECORDS:
            for entry in value:
                if code := getattr(entry, "code", None):
                    yield from _values(entry, Key(member, part, code, f"{name}."))


def _judged(appraisal: Appraisal) -> dict[Key, list[Finding]]:
    """The findings that hold a field's number."""
    found: dict[Key, list[Finding]] = {}
    owners = [(member.code, "", member.findings) for member in appraisal.members]
    owners += [("", part, getattr(appraisal.seismic, part).findings) for part in Part if part is not Part.DAMAGE]
    for member, part, findings in owners:
        for finding in findings:
            if (name := finding.check.field) and _is_number(finding.value) and isinstance(of := finding.of, str):
                # The structure's findings on a member are of that member's readings.
                key = Key(of, "", "", name) if of and part is Part.STRUCTURE else Key(member, part, of, name)
                found.setdefault(key, []).append(finding)
    return found


def series_of(db: Connection, building: str, as_of: dt.date | None = None) -> list[Series]:
    """A building's series up to a day, from its surveys and its stored appraisals."""
    timeline = timelines(db, [building])[building]
    days, readings, table = timeline.days(), Readings(), schema.appraisals.c
    if timeline.has_checks:
        # While a survey waited, the stored appraisal kept the worse of two readings, and not the one of its day.
        for state in (each for each in timeline.states() if each.survey.date <= (as_of or dt.date.max)):
            readings.add_day(days[state.survey.date], state.appraised()[0])
        return list(readings)
    query = select(table.date, schema.results.c.findings).join(schema.results).order_by(table.date)
    query = query.where(table.building == building, table.retired_in.is_(None), table.date <= (as_of or dt.date.max))
    for date, findings in db.execute(query).all():
        readings.add_day(days.get(date, []), unpacked(findings))
    return list(readings)
