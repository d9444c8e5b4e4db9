"""A flat table of readings: one member a row, in any order, and as many rows as a census has."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals
from sqlalchemy import select

from grading.errors import InputError, Problem
from grading.fields import declared
from grading.members import Member
from grading.survey import MEMBER_MODELS, Survey
from grading.terms import MemberKind
from grading.text import Text, folded
from inventory import schema
from inventory.grader import grader
from inventory.importing import Job, Options
from inventory.reach import reached
from inventory.reading import CellError, Header, Matching, Table, Wanted, cells, match_headers
from inventory.state import BUILDINGS_AT_ONCE
from inventory.store import one_of
from inventory.workbook import drafts
from inventory.workbook.columns import Values, is_padding, judge_unknown, remark
from inventory.workbook.drafts import Draft
from inventory.workbook.layout import columns_of

Row = tuple[Any, ...]
"""The cells, and then the row's number."""

LARGE_ROWS = 40_000
"""From here on, a second process saves more time than it takes to start."""
_ALIASES = {"code": ("member", "构件", "编号"), "kind": ("member kind", "member type", "构件种类", "类型", "type")}
_NO_COLUMN = Text(
    'a table of readings needs a column "{label}"; name it with --column "HEADER={name}"',
    '构件读数表应有“{label}”列，可用 --column "表头={name}" 指定',
)
_NO_KIND = Text("this is required for a member that is not yet in the catalogue", "名录中尚无该构件，此项必填")
_NOT_ITS_OWN = Text("this kind of member has no such reading: {kind}", "{kind}没有这项读数")
_DIFFERS = Text("row {row} of the same survey has {other}", "同一次勘查的第 {row} 行填的是 {other}")
_TWICE = Text("this member has other readings on the same day in row {row}", "该构件同一天的读数已见于第 {row} 行")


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


@dataclass
class _Reading:
    """How the columns are read for one kind of member."""

    columns: list[tuple[int, str, Values]]
    headers: dict[str, str]
    foreign: list[int]
    """The places of the columns that only other kinds have."""


class Readings:
    """One table on its way in. Its rows are sorted by building, so that each survey is whole when graded."""

    def __init__(self, table: Table, job: Job) -> None:
        self.table, self.job = table, job
        self.matching, rest = _matched(table, job.options)
        for name in ("building.code", "date", "code"):
            if name not in self.matching.columns:
                label = next(field.label for field in fields() if field.name == name)
                raise InputError([table.problem(_NO_COLUMN.format(label=label, name=name))])
        self.places = {header: place for place, header in enumerate(table.columns)}
        self.facts = [
            (self.places[match.header], column.steps, Values(column.field, match, table.decimal))
            for column in columns_of(Survey)
            if (match := self.matching.columns.get(column.wanted.name))
        ]
        self.kinds = self.matching.columns.get("kind")
        self.by_kind = {
            kind: match_headers(rest, _member_fields(model), job.options.columns)
            for kind, model in MEMBER_MODELS.items()
        }
        read = {
            match.header: match for each in (self.matching, *self.by_kind.values()) for match in each.columns.values()
        }
        self.unknown = [header for header in rest if header.name not in read and not is_padding(header.name)]
        self.readings = {kind: self._reading(kind, [each for each in rest if each.name in read]) for kind in MemberKind}
        self.part = job.begin(drafts.SURVEYS, table)
        self.part.matched = [read[header] for header in table.columns if header in read]
        self.part.ignored = list(filter(is_padding, table.columns))
        self.problems: list[Problem] = []

    def _reading(self, kind: MemberKind, headers: list[Header]) -> _Reading:
        model, matches = declared(MEMBER_MODELS[kind]), self.by_kind[kind].columns
        columns = [
            (self.places[match.header], name, Values(model[name], match, self.table.decimal))
            for name, match in matches.items()
            if name != "kind"
        ]
        own = {name: match.header for name, match in matches.items()}
        return _Reading(columns, own, [self.places[each.name] for each in headers if each.name not in own.values()])

    def load(self) -> None:
        objections, done = [], 0
        title = Text("Grading {file}", "正在评定 {file}").format(file=self.table.file)
        # An objection to a surveyor's grade needs its row, so such a table is graded while the rows are at hand.
        judged = any(values.field.judges for each in self.readings.values() for *_, values in each.columns)
        with grader(self.job.change, helped=not judged and (self.table.size or 0) >= LARGE_ROWS) as other:
            for rows in self._by_building():
                sound = self._sound(rows)
                objections += drafts.record(self.job, self.part, sound, later=bool(other))
                if other:
                    other.send({survey.building.code for _, survey in sound} & self.job.change.stale.buildings)
                done += len(rows)
                self.job.progress(title, done, self.table.size)
        if objections:
            raise InputError(objections)

    def _by_building(self) -> Iterator[list[Row]]:
        """All the rows of so many buildings at a time, in the order of their codes, which is that of the indexes."""
        chunks = []
        for chunk in self.job.chunks(self.table, self.part):
            self._judge_unknown(chunk)
            # As categories, a cell takes a byte or two.
            chunks.append(chunk[self.table.columns].astype("category"))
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
                (refusals if refuses else self.job.account.warnings).append(problem)
                self.part.kept = [*self.part.kept, header.name]
        if refusals:
            raise InputError(refusals)

    def _sound(self, rows: list[Row]) -> list[tuple[Draft, Survey]]:
        """The surveys of the rows that are not refused. Taking out a bad row can bring another fault to light."""
        while True:
            self.problems = []
            sound, problems = drafts.validated(self.job, self._drafts(rows))
            if not (problems := self.problems + problems):
                return sound
            frame = pd.DataFrame([row[:-1] for row in rows], [row[-1] for row in rows], self.table.columns)
            refused = set(self.job.refuse(self.table, self.part, frame, problems))
            rows = [row for row in rows if row[-1] not in refused]

    def _drafts(self, rows: list[Row]) -> list[Draft]:
        surveys: dict[tuple[Any, Any], tuple[dict[str, Any], dict[str, tuple[Row, dict[str, Any]]]]] = {}
        said: dict[tuple[str, ...], tuple[Any, Any]] = {}
        facts_of = itemgetter(*(place for place, _, _ in self.facts))
        kind_of = self._kinds(rows)
        for row in rows:
            if (key := said.get(facts_of(row))) is None:
                if (facts := self._facts(row)) is None:
                    continue
                key = facts["building"].get("code"), facts.get("date")
                first, members = surveys.setdefault(key, (facts, {}))
                if not self._agree(first, facts, row, members):
                    continue
                said[facts_of(row)] = key
            if (member := self._member(row, key[0], kind_of)) is not None:
                earlier = surveys[key][1].setdefault(member.get("code") or row[-1], (row, member))
                if earlier[1] != member:
                    self._refuse(row, self.matching.columns["code"].header, _TWICE.format(row=earlier[0][-1]))
        return [
            Draft(
                facts | {"members": [member for _, member in members.values()]},
                partial(self._placed, [(row[-1], member) for row, member in members.values()]),
            )
            for facts, members in surveys.values()
            if members
        ]

    def _kinds(self, rows: list[Row]) -> dict[Any, Any]:
        """The catalogue's kinds by building and code, for the rows that state none. Each cell's is added as met."""
        table, db = schema.members.c, self.job.change.db
        building = self.places[self.matching.columns["building.code"].header]
        place = self.places[self.kinds.header] if self.kinds else None
        unstated = {cells.narrow(row[building]) for row in rows if place is None or row[place] in cells.BLANKS}
        query = select(table.building, table.code, table.kind).where(one_of(db, table.building, unstated))
        query = query.where(reached(schema.members, self.job.change.within))
        return {(row.building, row.code): MemberKind(row.kind) for row in (db.execute(query) if unstated else ())}

    def _facts(self, row: Row) -> dict[str, Any] | None:
        facts: dict[str, Any] = {"site": {}, "building": {}}
        known = len(self.problems)
        for place, steps, values in self.facts:
            if (value := self._value(row, place, values)) is not None:
                (facts[steps[0]] if len(steps) > 1 else facts)[steps[-1]] = value
        return facts if len(self.problems) == known else None

    def _agree(self, first: dict[str, Any], facts: dict[str, Any], row: Row, members: dict[str, Any]) -> bool:
        """Add a row's facts to its survey's, unless they contradict them."""
        for place, steps, _ in self.facts:
            ours, theirs = (each[steps[0]] if len(steps) > 1 else each for each in (first, facts))
            if steps[-1] in theirs and ours.setdefault(steps[-1], theirs[steps[-1]]) != theirs[steps[-1]]:
                rows = [each[0][-1] for each in members.values() if each[0][place] not in cells.BLANKS]
                cause = _DIFFERS.format(row=rows[0] if rows else "?", other=cells.written(ours[steps[-1]]))
                self._refuse(row, self.table.columns[place], cause)
                return False
        return True

    def _member(self, row: Row, building: str, kind_of: dict[Any, Any]) -> dict[str, Any] | None:
        cell = row[self.places[self.kinds.header]] if self.kinds else ""
        if (kind := kind_of.get(cell) or self._kind(row, cell, building, kind_of)) is None:
            return None
        reading, known = self.readings[kind], len(self.problems)
        try:
            member = {name: values[row[at]] for at, name, values in reading.columns if row[at]}
        except CellError:
            member = {name: self._value(row, at, values) for at, name, values in reading.columns}
        for place in reading.foreign:
            if row[place] not in cells.BLANKS:
                self._refuse(row, self.table.columns[place], _NOT_ITS_OWN.format(kind=kind.label))
        if self.part.kept:
            kept = [(header, row[self.places[header]]) for header in self.part.kept]
            member["remarks"] = remark(member.get("remarks"), kept)
        member["kind"] = kind
        return member if len(self.problems) == known else None

    def _kind(self, row: Row, cell: str, building: str, kind_of: dict[Any, Any]) -> MemberKind | None:
        header = self.kinds.header if self.kinds else declared(Member)["kind"].label.zh
        try:
            if kind := cells.choice(cell, MemberKind):
                kind_of[cell] = kind
                return kind
        except CellError as error:
            self._refuse(row, header, error.text)
            return None
        kind = kind_of.get((building, cells.narrow(row[self.places[self.matching.columns["code"].header]])))
        if kind is None:
            self._refuse(row, header, _NO_KIND)
        return kind

    def _value(self, row: Row, place: int, values: Values) -> Any:
        try:
            return values[row[place]]
        except CellError as error:
            self._refuse(row, self.table.columns[place], error.text)
            return None

    def _refuse(self, row: Row, header: str, cause: Text) -> None:
        code = row[self.places[self.matching.columns["code"].header]]
        self.problems.append(self.table.problem(cause, row[-1], header, code[:40]))

    def _placed(self, members: list[tuple[int, dict[str, Any]]], problem: Problem) -> list[Problem]:
        """A fault of the survey is a fault of each of its rows."""
        path = problem.path
        if path[:1] == ("members",) and len(path) > 1 and isinstance(path[1], int):
            number, member = members[path[1]]
            name = str(path[2]) if len(path) > 2 else "code"
            header = self.readings[member["kind"]].headers.get(name, name)
            return [self.table.problem(problem.cause, number, header, member.get("code") or "")]
        name = ".".join(map(str, path))
        header = match.header if (match := self.matching.columns.get(name)) else name
        return [self.table.problem(problem.cause, number, header) for number, _ in members]
