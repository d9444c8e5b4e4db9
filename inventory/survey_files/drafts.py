"""Validates and records a survey as a file gives it, keeping the place of each of its parts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from sqlalchemy import select

from grading.errors import InputError, Path, Problem
from grading.survey import Survey
from grading.text import Text
from grading.validation import validate
from inventory.access.region_limit import reached
from inventory.change_set import Saved
from inventory.derived.events import Revising
from inventory.edits.statements import defects_that_stand
from inventory.edits.surveys import FUTURE, check_is_required, is_future, record_surveys
from inventory.files.crs import crs_named, in_china
from inventory.imports.job import Job
from inventory.imports.outcome import Options, Part
from inventory.model import schema
from inventory.store import one_of

SURVEYS = Text("surveys", "勘查记录")

_WAITS = Problem(
    Text(
        "these surveys wait for a second person's check; until then only their bad news counts",
        "这些勘查须经另一人审核；通过之前只计其中的不利结果",
    )
)
_SWAPPED = Text("longitude {x} and latitude {y} are swapped", "经度 {x} 与纬度 {y} 写反了")
_OUTSIDE = Text(
    "{x}, {y} is not a position in {crs}; mend it, or name the right system with --crs",
    "{x}, {y} 不是 {crs} 中的有效位置，请更正，或用 --crs 指定正确的坐标系",
)


Known = dict[str, tuple[str, str | None]]
"""The site and the structure of buildings, by code."""


@dataclass(slots=True)
class Draft:
    """The values of one survey, by the names of its fields."""

    values: dict[str, Any]
    placed: Callable[[Problem], Iterable[Problem]]
    """Turns a problem's path in the survey into its places in the file."""
    problems: list[Problem] = field(default_factory=list)
    """Of the cells that could not be read, which `values` leaves out. They have a path, and no place yet."""
    untouched: list[Path] = field(default_factory=list)
    """The members that stand as Guji filled them in."""
    corrects: bool = False
    """Whether it is from a workbook that was made to be corrected."""
    retype: Callable[[], None] | None = None
    """Reads the structure's checklist again, once the catalogue has given its type."""

    def survey(self, options: Options) -> Survey:
        """Validate the values, or raise every problem with its place."""
        problems = self.problems + _situate(self.values.get("site"), options)
        if "date" in self.values and is_future(self.values["date"]):
            problems.append(Problem(FUTURE.format(date=self.values["date"]), ("date",)))
        try:
            survey = validate(Survey, self.values)
        except InputError as error:
            # What follows from an unread cell, such as a required field that is now blank, would only confuse.
            problems += [each for each in error.problems if not any(_follows(each, known) for known in problems)]
        if problems:
            raise InputError(dict.fromkeys(place for problem in problems for place in self.placed(problem)))
        return survey


def _follows(problem: Problem, cause: Problem) -> bool:
    if cause.path == ("building", "structure"):
        return problem.path[:1] == ("structure",)
    return bool(problem.path) and cause.path[: len(problem.path)] == problem.path


def _situate(site: Any, options: Options) -> list[Problem]:
    """Give the site the level and the coordinate system that the user names, once."""
    if not isinstance(site, dict):
        return []
    if options.level:
        site.setdefault("level", options.level)
    if "lon" not in site or "lat" not in site:
        return []
    x, y = site.pop("lon"), site.pop("lat")
    if x == y == 0:
        return []
    if in_china(y, x):
        return [Problem(_SWAPPED.format(x=x, y=y), ("site", "lon"))]
    if options.crs or abs(x) > 180 or abs(y) > 90:
        crs = crs_named(options.crs or "4326")
        (lon,), (lat,) = crs.to_wgs84(np.array([x], dtype=float), np.array([y], dtype=float))
        if np.isnan(lon):
            return [Problem(_OUTSIDE.format(x=x, y=y, crs=crs.name), ("site", "lon"))]
        x, y = round(float(lon), 9), round(float(lat), 9)
    site |= {"lon": x, "lat": y}
    return []


def validated(job: Job, drafts: Sequence[Draft]) -> tuple[list[tuple[Draft, Survey]], list[Problem]]:
    """The sound surveys, and the problems of the others. What a file leaves out of a known building is looked up."""
    return sorted_out(drafts, known(job, {_building(draft).get("code") for draft in drafts} - {None}), job.options)


def known(job: Job, codes: Collection[Any]) -> Known:
    table, db = schema.buildings.c, job.change.db
    query = select(table.code, table.site, table.structure).where(one_of(db, table.code, codes))
    rows = db.execute(query.where(reached(schema.buildings, job.change.within)))
    return {code: (site, structure) for code, site, structure in rows}


def sorted_out(
    drafts: Sequence[Draft], buildings: Known, options: Options
) -> tuple[list[tuple[Draft, Survey]], list[Problem]]:
    sound, problems = [], []
    for draft in drafts:
        its_site, structure = buildings.get(_building(draft).get("code", ""), (None, None))
        if its_site and isinstance(site := draft.values.setdefault("site", {}), dict):
            site.setdefault("code", its_site)
        if structure and "structure" in draft.values and "structure" not in _building(draft):
            _building(draft)["structure"] = structure
            if draft.retype:
                draft.retype()
        try:
            survey = draft.survey(options)
            sound.append((draft, _touched(draft, survey) if its_site else survey))
        except InputError as error:
            problems += error.problems
    return sound, problems


def _building(draft: Draft) -> dict[str, Any]:
    building = draft.values.get("building")
    return building if isinstance(building, dict) else {}


def _touched(draft: Draft, survey: Survey) -> Survey:
    """Without the members that nobody filled in, which would pass for examined."""
    if not draft.untouched:
        return survey
    members = [each for at, each in enumerate(survey.members or ()) if ("members", at) not in draft.untouched]
    return survey.model_copy(update={"members": members or None})


def record(job: Job, part: Part, sound: Sequence[tuple[Draft, Survey]]) -> list[Problem]:
    """Record and count the surveys. The result is what the catalogue has against them, with its place."""
    how = Revising.CORRECT if job.options.correct or any(draft.corrects for draft, _ in sound) else Revising.ADD
    try:
        count(job, part, record_surveys(job.change, [survey for _, survey in sound], how))
    except InputError as error:
        return [place for problem in error.problems for place in _placed(problem, sound)]
    for draft, survey in sound:
        if survey.has_statements and (words := defects_that_stand(job.change, survey)):
            job.warn(next(iter(draft.placed(Problem(words)))))
    return []


def count(job: Job, part: Part, saved: Saved) -> None:
    if job.options.crs:
        part.crs = Text("{crs}, as given", "{crs}，按指定").format(crs=crs_named(job.options.crs).name)
    part.added += saved.added
    part.changed += saved.changed
    part.unchanged += saved.unchanged
    if (saved.added or saved.changed) and _WAITS not in job.outcome.warnings and check_is_required(job.change.db):
        job.warn(_WAITS)


def _placed(problem: Problem, sound: Sequence[tuple[Draft, Survey]]) -> Iterable[Problem]:
    if not problem.path or not isinstance(index := problem.path[0], int):
        return [problem]
    draft, path = sound[index][0], problem.path[1:]
    codes = [member["code"] for member in draft.values.get("members", ())]
    if path[0] == "members":
        path = ("members", codes.index(problem.record), *path[2:])
    return draft.placed(replace(problem, path=path))
