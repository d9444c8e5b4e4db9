"""The importers of surveys and repairs, and reading a survey file without a catalogue."""

from __future__ import annotations

from pathlib import Path

from grading.appraisal import Appraisal
from grading.errors import InputError, Problem
from grading.survey import Survey
from inventory.importing import Importer, Job, Options
from inventory.importing.crs import crs_named
from inventory.reading import Source, Table, open_source
from inventory.reading.decoding import detect_encoding, encoding_name
from inventory.workbook import documents, drafts, flat, repairs


def appraise_file(path: Path, options: Options, warnings: list[Problem]) -> list[tuple[Survey, Appraisal]]:
    """Each survey of a JSON file or a workbook, appraised on its own readings alone."""
    if options.crs:
        crs_named(options.crs)
    with open_source(path, encoding=options.encoding) as source:
        if source.format != "JSON":
            raise InputError([Problem(documents.NO_SURVEY, file=source.name)])
        return drafts.appraised(documents.drafts_in(source, warnings), options)


def _load_document(source: Source, job: Job) -> None:
    part = job.begin(drafts.SURVEYS, source)
    part.encoding = encoding_name(detect_encoding(source.path, source.encoding))
    drafts.load(job, part, documents.drafts_in(source, job.account.warnings))


JSON_SURVEYS = Importer("surveys", Source, (), lambda source, _: documents.holds_surveys(source), _load_document)
READINGS = Importer("readings", Table, flat.fields(), flat.recognises, lambda *task: flat.Readings(*task).load())
REPAIRS = Importer("repairs", Table, repairs.FIELDS, repairs.recognises, repairs.load)
