"""Reads and grades rows of readings ahead of their recording, in a process that has no catalogue."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from grading.survey import SiteFacts
from inventory.derived.events import Filed, filed
from inventory.derived.shaken import Shaken, earthquakes_at
from inventory.derived.state import appraised
from inventory.derived.timeline import Timeline, site_facts, timelines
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
    earthquakes: dict[str, list[Shaken]]


Graded = tuple[list[Filed], list[dict[str, Any]]]
"""The surveys, and the states of those buildings whose sites are known."""


def task(job: Job, reader: RowReader, rows: list[Row]) -> Callable[[], Graded | None]:
    """Its result is `None` where a row is bad."""
    db, buildings = job.change.db, drafts.known(job, reader.stated(rows, "building"))
    histories = timelines(db, buildings)
    sites = {each.site.code: each.site for each in histories.values()}
    sites |= site_facts(db, reader.stated(rows, "site") - sites.keys())
    catalogue = _Catalogue(job.change.id, buildings, histories, sites, earthquakes_at(db, sites.values()))
    return partial(_graded, reader, rows, job.options, catalogue)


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
        surveys = [survey for _, survey in sound]
        records += (filings := [filed(survey) for survey in surveys])
        site, building = surveys[0].site.code, surveys[0].building
        # A change that the surveys make to their site's facts regrades all of its buildings in the end.
        if site in catalogue.sites:
            new = Timeline(catalogue.sites[site], building, earthquakes=catalogue.earthquakes[site])
            (timeline := catalogue.timelines.get(building.code, new)).add(filings, catalogue.change)
            for survey, filing in zip(surveys, filings, strict=True):
                if (event := timeline.surveys[survey.date]).body is filing.body:
                    event.survey = survey  # which spares reading it back
            states += appraised(timeline, [])
    return records, states
