"""All that a report says of one building, read from the catalogue."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import Connection

from grading.appraisal import Appraisal
from grading.fields import Record, declared
from grading.findings import Ruling
from grading.merging import identifier
from grading.priority import CONDITION_RULE, TIER_RULE
from grading.standing import Part
from grading.survey import Survey
from inventory import queries
from inventory.derived.appraisals import appraisal_of
from inventory.derived.events import Event, Repaired, Surveyed
from inventory.derived.reading_series import Series, series_of
from inventory.derived.timeline import standing, timelines
from inventory.edits.reassess import outdated
from inventory.edits.sign_off import last_word
from inventory.model.terms import SignOff
from inventory.queries import Row, Selection

Path = tuple[str, ...]
"""To a reading: `("members", "Z1", "bow_mm")`, `("ground", "terrain")`."""

_WORDS = ("remarks", "grade_reason", "own_treatment")


class Word(NamedTuple):
    """An engineer's opinion or advice."""

    words: str
    by: str
    on: dt.date
    overtaken: bool
    """Whether what it is about has been examined again since."""


@dataclass(frozen=True)
class Dossier:
    """A building that has been surveyed."""

    building: Row
    appraisal: Appraisal
    standing: Survey
    events: list[Event]
    """Oldest first."""
    series: list[Series]
    outdated: bool
    unchecked: list[dt.date]
    """The days of the surveys that have not passed a check which they need."""
    checked_by: str
    """Who checked the last survey, if anyone did."""
    rulings: dict[Ruling, int] = field(default_factory=lambda: {TIER_RULE: 1, CONDITION_RULE: 2})

    @cached_property
    def surveys(self) -> list[Survey]:
        return [event.survey for event in self.events if isinstance(event, Surveyed)]

    @cached_property
    def measured_on(self) -> dict[Path, dict[str, dt.date]]:
        """The day of each reading that stands, by its record and its field."""
        last = {path: survey.date for survey in self.surveys for path in _readings(survey)}
        found: dict[Path, dict[str, dt.date]] = {}
        for path in filter(last.__contains__, _readings(self.standing)):
            found.setdefault(path[:-1], {})[path[-1]] = last[path]
        return found

    @cached_property
    def standing_parts(self) -> dict[dt.date, dict[str | Part, None]]:
        """For each survey with readings that stand, oldest first, the members and parts that they are of."""
        found: dict[dt.date, dict[str | Part, None]] = {}
        for path, dates in self.measured_on.items():
            for name, date in dates.items():
                first, second, *_ = *path, name, ""
                found.setdefault(date, {})[second if first == "members" else Part(first)] = None
        return dict(sorted(found.items()))

    def cite(self, ruling: Ruling) -> int:
        """Its number in the annex, which lists only what the report cites."""
        return self.rulings.setdefault(ruling, len(self.rulings) + 1)

    def word(self, name: str) -> Word | None:
        """The last that an engineer wrote in one of the survey's own fields."""
        given = [(survey, words) for survey in self.surveys if (words := getattr(survey, name))]
        return self._word(*given[-1], max([self.building["surveyed_on"], *self.standing_parts])) if given else None

    @cached_property
    def treatments(self) -> dict[str, Word]:
        """What an engineer advised for each member, unless it has been repaired since."""
        found: dict[str, Word] = {}
        for event in self.events:
            for code in event.members if isinstance(event, Repaired) else ():
                found.pop(code, None)
            if isinstance(event, Surveyed):
                for member in (each for each in event.survey.members or () if each.own_treatment):
                    examined = max(self.measured_on.get(("members", member.code), {}).values(), default=event.date)
                    found[member.code] = self._word(event.survey, member.own_treatment or "", examined)
        return found

    def _word(self, survey: Survey, words: str, examined: dt.date) -> Word:
        return Word(words, survey.surveyor or "", survey.date, survey.date < examined)


def dossier_of(db: Connection, building: Row, as_of: dt.date | None) -> Dossier | None:
    code = building["building"]
    appraisal, readings = appraisal_of(db, code, as_of), standing(db, code, as_of)
    if appraisal is None or readings is None:
        return None
    timeline = timelines(db, [code])[code]
    events = [
        event
        for date, day in timeline.days().items()
        for event in day
        if date <= (as_of or date) and (not isinstance(event, Surveyed) or event is timeline.surveys[date])
    ]
    unchecked = sorted({each.date for each in timeline.sorted_out(as_of or dt.date.max)[1]})
    word = last_word(timeline, [each for each in events if isinstance(each, Surveyed)][-1], as_of)
    checked_by = word.person if word and word.step is SignOff.CHECKED else ""
    series = series_of(db, code, as_of)
    return Dossier(building, appraisal, readings, events, series, bool(outdated(db, code)), unchecked, checked_by)


def site_of(db: Connection, building: Row) -> Row:
    (site,) = queries.sites(db, Selection(codes=(building["site"],)), shapes=True)
    return site


def _readings(survey: Survey) -> Iterator[Path]:
    for name in ("members", *Part):
        yield from _leaves(getattr(survey, name), (str(name),))


def _leaves(value: Any, path: Path) -> Iterator[Path]:
    """The readings in a value. Dimensions and other lasting facts have no day, nor has a surveyor's grade."""
    if isinstance(value, Record):
        for name, each in declared(type(value)).items():
            if not (each.lasting or each.required or each.judges or name in _WORDS):
                yield from _leaves(getattr(value, name), (*path, name))
    elif value and isinstance(value, list) and isinstance(value[0], Record) and (key := identifier(value[0])):
        for entry in value:
            yield from _leaves(entry, (*path, str(getattr(entry, key))))
    elif value is not None and (value != [] or path != ("members",)):
        yield path
