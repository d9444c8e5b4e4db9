"""Works out the states of a building whose surveys need a second person's check.

On each day, the surveys that have passed give one timeline. Each revision that waits gives another, as things stood
when it was submitted. The building takes the worst of them all, so a submission only ever adds to what is wrong.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from grading import unchecked
from grading.appraisal import Appraisal
from grading.errors import Problem
from grading.members import Objections
from grading.standing import Standing
from grading.survey import Survey
from inventory.derived.appraisals import state_of
from inventory.derived.events import Signed, Surveyed
from inventory.derived.timeline import Timeline
from inventory.derived.warning_signs import watched

Revisions = Sequence[Surveyed]


class _Look(NamedTuple):
    """How a building stands at the end of one timeline."""

    standing: Standing
    appraisal: Appraisal
    objections: Objections
    signs: dict[str, Any]


def counted(timeline: Timeline, objected: list[tuple[Survey, Problem]]) -> Iterator[dict[str, Any]]:
    """A state for each day that changed anything, oldest first."""
    looks, days = _Looks(timeline), timeline.days()
    for day, events in days.items():
        accepted, waiting = timeline.sorted_out(day)
        base = looks.of(accepted, (), day)
        others = [look for each in _alternatives(waiting) if (look := looks.of(accepted, each, day))]
        every = [base, *others] if base else others
        signed = [event.survey for event in events if isinstance(event, Signed)]
        if not every or not (signed or day == looks.last or any(each.standing.survey.date == day for each in every)):
            continue
        if day in timeline.surveys and (latest := looks.of(accepted, waiting, day)):
            objected += [(latest.standing.survey, each) for each in latest.objections]
        appraisal = every[0].appraisal
        if others:
            dates = sorted({each.date for each in waiting})
            appraisal = unchecked.held(base and base.appraisal, [each.appraisal for each in others], dates)
        told = (each for each in accepted if each.date in (day, *signed))
        assessed = any(each.assesses_damage for each in told) or (
            any(each.date == day and each.assesses_damage for each in waiting)
            and appraisal.damage is not (base and base.appraisal.damage)
        )
        # The dates are those of what is accepted: to put off the next survey is good news too.
        state = state_of(every[0].standing, appraisal, assessed=assessed)
        yield state | _worst_signs([each.signs for each in every]) | {"date": day}


def _alternatives(waiting: Revisions) -> Iterator[Revisions]:
    """Each with those submitted before it; and without the later-dated of them, which could cover its bad news."""
    for at, revision in enumerate(waiting, 1):
        yield waiting[:at]
        if len(earlier := [each for each in waiting[:at] if each.date <= revision.date]) < at:
            yield earlier


class _Looks:
    """Most days share most of their timelines, and those share their beginnings: each is graded once."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.last = timeline, max(timeline.days())
        self._looks: dict[object, _Look | None] = {}
        self._graded: dict[object, tuple[Appraisal, Objections]] = {}

    def of(self, accepted: Revisions, waiting: Revisions, day: dt.date) -> _Look | None:
        whole, unchecked = self.timeline, {each.date: each for each in waiting}
        passed = {each.date: each for each in accepted}
        timeline = replace(
            whole,
            members=dict(whole.members),
            surveys=dict(sorted((passed | unchecked).items())),
            repairs=[each for each in whole.repairs if each.date <= day],
            earthquakes=[each for each in whole.earthquakes if each.date <= day],
            sign_offs=[],
        )
        for date, each in sorted(unchecked.items()):
            timeline.take_checked(each, passed.get(date))
        facts = (timeline.building, tuple((each.role, each.name) for each in timeline.members.values()))
        revisions = tuple((date, each.revision) for date, each in timeline.surveys.items())
        key = (facts, revisions, len(timeline.repairs), len(timeline.earthquakes), day == self.last)
        if key not in self._looks:
            self._looks[key] = self._look(timeline, facts, revisions, current=day == self.last)
        return self._looks[key]

    def _look(
        self, timeline: Timeline, facts: object, revisions: Sequence[tuple[dt.date, int]], *, current: bool
    ) -> _Look | None:
        states, graded = timeline.states(current=current), []
        for standing in states:
            date = standing.survey.date
            key = (facts, date, *(each for each in revisions if each[0] <= date), current and standing is states[-1])
            if key not in self._graded:
                self._graded[key] = standing.appraised(timeline.site)
            graded.append(self._graded[key])
        if not states:
            return None
        *_, signs = watched(timeline, [(each, result[0]) for each, result in zip(states, graded, strict=True)])
        return _Look(states[-1], *graded[-1], signs)


def _worst_signs(signs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """A warning that any of the timelines gives."""

    def given(name: str) -> list[Any]:
        return [each[name] for each in signs if each[name]]

    details: dict[str, Any] = {}
    for each in given("watched"):
        details = each | details
        for name in each.keys() & {"unrepaired", "provisional", "repaired_members", "repaired_parts"}:
            details[name] = list(dict.fromkeys([*details[name], *each[name]]))
    return {
        "unverified": bool(given("unverified")),
        **{name: min(given(name), default=None) for name in ("unrepaired_since", "provisional_since", "crosses_on")},
        "settlement_mm": max(given("settlement_mm"), default=None),
        "watched": details or None,
    }
