"""Imports surveys and repairs, and reads a survey file without a catalogue."""

from __future__ import annotations

from pathlib import Path

from grading.appraisal import Appraisal, appraise
from grading.errors import InputError, Problem
from grading.survey import Survey
from grading.text import Text
from inventory.files import Source, Table, open_source
from inventory.files.decoding import detect_encoding, encoding_name
from inventory.imports import Importer, Job, Options
from inventory.survey_files import documents, drafts, flat, reading, repairs, whole_buildings
from inventory.survey_files.drafts import Draft
from inventory.survey_files.layout import forms

_NOTHING = Text("no building has been filled in", "勘查表中没有填写任何建筑")


def appraise_file(path: Path, options: Options, warnings: list[Problem]) -> list[tuple[Survey, Appraisal]]:
    """Each survey of a JSON file or a workbook, appraised on its own readings alone."""
    results: list[tuple[Survey, Appraisal]] = []
    problems: list[Problem] = []
    with open_source(path, encoding=options.encoding) as source:
        for draft in _drafts(source, options, problems, warnings):
            try:
                results.append(_appraised(draft, options))
            except InputError as error:
                problems += error.problems
    if problems or not results:
        raise InputError(problems or [*warnings, Problem(_NOTHING, file=path.name)])
    return results


def _appraised(draft: Draft, options: Options) -> tuple[Survey, Appraisal]:
    survey = draft.survey(options)
    try:
        return survey, appraise(survey)
    except InputError as error:
        raise InputError(place for problem in error.problems for place in draft.placed(problem)) from None


def _drafts(source: Source, options: Options, problems: list[Problem], warnings: list[Problem]) -> list[Draft]:
    if source.format == "JSON":
        return documents.drafts_in(source, warnings)
    if reading.is_workbook(source):
        return reading.drafts_in(source, options, problems, warnings)
    raise InputError([Problem(documents.NO_SURVEY, file=source.name)])


def _recognises(source: Source, options: Options) -> bool:
    return documents.holds_surveys(source) or (options.sheet is None and reading.is_workbook(source))


def _load(source: Source, job: Job) -> None:
    part = job.begin(drafts.SURVEYS, source)
    if source.format == "JSON":
        part.encoding = encoding_name(detect_encoding(source.path, source.encoding))
    problems: list[Problem] = []
    sound, faults = drafts.validated(job, _drafts(source, job.options, problems, job.outcome.warnings))
    if problems := problems + faults + drafts.record(job, part, sound):
        raise InputError(problems)


_FIELDS = list(dict.fromkeys(column.wanted for form in forms() for column in form.columns))
SURVEYS = Importer("surveys", Source, _FIELDS, _recognises, _load)
READINGS = Importer("readings", Table, flat.fields(), flat.recognises, lambda *task: flat.Readings(*task).load())
REPAIRS = Importer("repairs", Table, repairs.FIELDS, repairs.recognises, repairs.load)
BUILDING_READINGS = Importer(
    "building-readings", Table, whole_buildings.fields(), whole_buildings.recognises, whole_buildings.load
)
