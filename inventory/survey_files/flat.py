"""Imports a flat table of readings: one member a row, in any order, and as many rows as a census has."""

from __future__ import annotations

import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals
from sqlalchemy import select

from grading.errors import InputError, Problem
from grading.members import Member
from grading.survey import MEMBER_MODELS, Survey
from grading.terms import MemberKind
from grading.text import Text, folded
from inventory.access.region_limit import reached
from inventory.derived.state import BUILDINGS_AT_ONCE
from inventory.edits.surveys import record_graded
from inventory.files import Header, Matching, Table, Wanted, cells, match_headers
from inventory.imports import Job, Options
from inventory.model import schema
from inventory.store import one_of
from inventory.survey_files import drafts, grading_ahead
from inventory.survey_files.columns import is_padding, judge_unknown
from inventory.survey_files.drafts import Draft
from inventory.survey_files.layout import columns_of
from inventory.survey_files.rows import Row, RowReader
from inventory.survey_files.workers import Workers

LARGE_ROWS = 40_000
"""From here on, other processes save more time than they take to start."""
_ALIASES = {"code": ("member", "构件", "编号"), "kind": ("member kind", "member type", "构件种类", "类型", "type")}
_NO_COLUMN = Text(
    'a table of readings needs a column "{label}"; name it with --column "HEADER={name}"',
    '构件读数表应有“{label}”列，可用 --column "表头={name}" 指定',
)


@cache
def _survey_fields() -> list[Wanted]:
    """Not `notes`: a row's remarks are its member's."""
    return [column.wanted for column in columns_of(Survey) if column.steps != ("notes",)]


@cache
def _member_fields(model: type[Member]) -> list[Wanted]:
    fields = (column.wanted for column in columns_of(model))
    return [replace(field, aliases=(*field.aliases, *_ALIASES.get(field.name, ()))) for field in fields]


def fields() -> list[Wanted]:
    return [
        *_survey_fields(),
        *dict.fromkeys(each for model in MEMBER_MODELS.values() for each in _member_fields(model)),
    ]


def _matched(table: Table, options: Options) -> tuple[Matching, list[Header]]:
    """The columns of the survey, and the headers that are left for the members."""
    matching = match_headers(table.headers, [*_survey_fields(), *_member_fields(Member)], options.columns)
    taken = {match.header for match in matching.columns.values() if match.field in _survey_fields()}
    return matching, [header for header in table.headers if header.name not in taken]


def recognises(table: Table, options: Options) -> bool:
    found = _matched(table, options)[0].columns
    if options.kind or {"building.code", "date", "code", "kind"} <= found.keys():
        return "code" in found
    own = [folded(found[name].header) for name in ("code", "kind") if name in found]
    return any(re.search("member|构件", header) for header in own) and bool(found.keys() & {"building.code", "date"})


class Readings:
    """One table on its way in. Its rows are sorted by building, so that each survey is whole when graded."""

    def __init__(self, table: Table, job: Job) -> None:
        self.table, self.job = table, job
        self.matching, rest = _matched(table, job.options)
        for name in ("building.code", "date", "code"):
            if name not in self.matching.columns:
                label = next(field.label for field in fields() if field.name == name)
                raise InputError([table.problem(_NO_COLUMN.format(label=label, name=name))])
        self.by_kind = {
            kind: match_headers(rest, _member_fields(model), job.options.columns)
            for kind, model in MEMBER_MODELS.items()
        }
        self.reader = RowReader(table, self.matching, self.by_kind)
        read = {
            match.header: match for each in (self.matching, *self.by_kind.values()) for match in each.columns.values()
        }
        self.unknown = [header for header in rest if header.name not in read and not is_padding(header.name)]
        self.part = job.begin(drafts.SURVEYS, table)
        self.part.matched = [read[header] for header in table.columns if header in read]
        self.part.ignored = list(filter(is_padding, table.columns))

    def load(self) -> None:
        job, objections, done = self.job, [], 0
        title = Text("Grading {file}", "正在评定 {file}").format(file=self.table.file)
        # An objection to a surveyor's grade needs its row, so such a table is graded while the rows are at hand.
        helped = not self.reader.judges and not job.options.correct and (self.table.size or 0) >= LARGE_ROWS
        workers = Workers(grading_ahead.__name__, wanted=helped, report=lambda why: job.warn(self.table.problem(why)))
        with closing(workers):
            for rows, graded in workers.results(self._by_building(), partial(grading_ahead.task, job, self.reader)):
                if graded and (saved := record_graded(job.change, *graded)):
                    drafts.count(job, self.part, saved)
                else:
                    objections += drafts.record(job, self.part, self._sound(rows))
                done += len(rows)
                job.progress(title, done, self.table.size)
        if objections:
            raise InputError(objections)

    def _by_building(self) -> Iterator[list[Row]]:
        """All the rows of so many buildings at a time, in the order of their codes, which is that of the indexes."""
        with ThreadPoolExecutor(1) as other:
            packing = []
            for chunk in self.job.chunks(self.table, self.part):
                self._judge_unknown(chunk)
                # As categories, a cell takes a byte or two.
                packing.append(other.submit(chunk[self.table.columns].astype, "category"))
        chunks = [each.result() for each in packing]
        if not chunks:
            return
        numbers = np.concatenate([chunk.index for chunk in chunks])
        columns = {name: union_categoricals([chunk.pop(name) for chunk in chunks]) for name in self.table.columns}
        buildings = columns[self.matching.columns["building.code"].header]
        ranks, _ = pd.factorize(buildings.categories.map(cells.narrow), sort=True)
        batches = ranks[buildings.codes] // BUILDINGS_AT_ONCE
        coded = [(column.categories.to_numpy(dtype=object), column.codes) for column in columns.values()]
        for places in np.split(np.argsort(batches, kind="stable"), np.bincount(batches).cumsum()[:-1]):
            taken = (words[codes[places]].tolist() for words, codes in coded)
            yield list(zip(*taken, numbers[places].tolist(), strict=True))

    def _judge_unknown(self, chunk: pd.DataFrame) -> None:
        refusals: list[Problem] = []
        for header in self.unknown:
            if header.name not in self.part.kept and not chunk[header.name].isin(cells.BLANKS).all():
                problem, refuses = judge_unknown(
                    self.table, header, [self.matching, *self.by_kind.values()], fields(), self.job.options.columns
                )
                (refusals if refuses else self.job.outcome.warnings).append(problem)
                self.reader.kept = self.part.kept = [*self.part.kept, header.name]
        if refusals:
            raise InputError(refusals)

    def _sound(self, rows: list[Row]) -> list[tuple[Draft, Survey]]:
        """The surveys of the rows that are not refused. Taking out a bad row can bring another fault to light."""
        kinds = self._kinds(self.reader.kindless(rows))
        while True:
            found, faults = self.reader.drafts(rows, kinds)
            sound, problems = drafts.validated(self.job, found)
            if not (problems := faults + problems):
                return sound
            frame = pd.DataFrame([row[:-1] for row in rows], [row[-1] for row in rows], self.table.columns)
            refused = set(self.job.refuse(self.table, self.part, frame, problems))
            rows = [row for row in rows if row[-1] not in refused]

    def _kinds(self, buildings: set[str]) -> dict[tuple[str, str], MemberKind]:
        table, db = schema.members.c, self.job.change.db
        query = select(table.building, table.code, table.kind).where(one_of(db, table.building, buildings))
        rows = db.execute(query.where(reached(schema.members, self.job.change.within)))
        return {(building, code): kind for building, code, kind in rows}
