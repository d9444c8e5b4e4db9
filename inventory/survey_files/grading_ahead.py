"""Reads and grades rows of readings ahead of their recording, in a process that has no catalogue."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from grading.survey import SiteFacts, Survey
from inventory.derived.state import appraised
from inventory.derived.timeline import Timeline, site_facts, timelines
from inventory.edits.surveys import Filed, filed
from inventory.imports import Job, Options
from inventory.survey_files import drafts
from inventory.survey_files.rows import Row, RowReader


@dataclass
class _Catalogue:
    """What it holds on some buildings before their rows are recorded."""

    change: int
    buildings: drafts.Known
    timelines: dict[str, Timeline]
    sites: dict[str, SiteFacts]


Graded = tuple[list[Filed], list[dict[str, Any]]]
"""The surveys, and the states of those buildings whose timelines could be foreseen."""


def task(job: Job, reader: RowReader, rows: list[Row]) -> Callable[[], Graded | None]:
    """Its result is `None` where a row is bad."""
    db, buildings = job.change.db, drafts.known(job, reader.stated(rows, "building"))
    histories = timelines(db, buildings, as_stored=True)
    sites = {each.site.code: each.site for each in histories.values()}
    sites |= site_facts(db, reader.stated(rows, "site") - sites.keys())
    return partial(_graded, reader, rows, job.options, _Catalogue(job.change.id, buildings, histories, sites))


def _graded(reader: RowReader, rows: list[Row], options: Options, catalogue: _Catalogue) -> Graded | None:
    kinds = {(code, each.code): each.kind for code, old in catalogue.timelines.items() for each in old.members.values()}
    found, faults = reader.drafts(rows, kinds)
    if faults:
        return None
    by_building = defaultdict(list)
    for draft in found:
        by_building[draft.values["building"].get("code")].append(draft)
    records, states = [], []
    for theirs in by_building.values():
        sound, problems = drafts.sorted_out(theirs, catalogue.buildings, options)
        if problems:
            return None
        surveys = sorted((survey for _, survey in sound), key=lambda survey: survey.date)
        records += [filed(survey) for survey in surveys]
        if timeline := _foreseen(surveys, catalogue):
            states += appraised(timeline, [])
    return records, states


def _foreseen(surveys: list[Survey], catalogue: _Catalogue) -> Timeline | None:
    """A change that these surveys make to their site's facts regrades all of its buildings in the end."""
    site, building = surveys[0].site.code, surveys[0].building
    if timeline := catalogue.timelines.get(building.code):
        timeline.validate()
    elif site in catalogue.sites:
        timeline = Timeline(catalogue.sites[site], building)
    return timeline if timeline and all(timeline.add(survey, catalogue.change) for survey in surveys) else None
