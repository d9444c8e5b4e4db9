"""Turns the rows of a flat table of readings into drafts of surveys. It needs no catalogue, so any process can."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any

from grading.errors import Problem
from grading.fields import declared
from grading.members import Member
from grading.survey import MEMBER_MODELS, Survey
from grading.terms import MemberKind
from grading.text import Text
from inventory.files import CellError, Matching, Table, cells
from inventory.files.cells import DecimalMark
from inventory.survey_files.columns import Values, remark
from inventory.survey_files.drafts import Draft
from inventory.survey_files.layout import columns_of

Row = tuple[Any, ...]
"""The cells, and then the row's number."""

_NO_KIND = Text("this is required for a member that is not yet in the catalogue", "名录中尚无该构件，此项必填")
_NOT_ITS_OWN = Text("this kind of member has no such reading: {kind}", "{kind}没有这项读数")
_DIFFERS = Text("row {row} of the same survey has {other}", "同一次勘查的第 {row} 行填的是 {other}")
_TWICE = Text("this member has other readings on the same day in row {row}", "该构件同一天的读数已见于第 {row} 行")


@dataclass
class _Reading:
    """How the columns are read for one kind of member."""

    columns: list[tuple[int, str, Values]]
    headers: dict[str, str]
    foreign: list[int]
    """The places of the columns that only other kinds have."""


class RowReader:
    """How the columns of one table are read."""

    def __init__(self, table: Table, matching: Matching, by_kind: Mapping[MemberKind, Matching]) -> None:
        self.file, self.sheet, self.headers, self.matches = table.file, table.name, table.columns, matching.columns
        self.places = {header: place for place, header in enumerate(table.columns)}
        self.facts = [
            (self.places[match.header], column.steps, Values(column.field, match, table.decimal))
            for column in columns_of(Survey)
            if (match := matching.columns.get(column.wanted.name))
        ]
        self.kinds = matching.columns.get("kind")
        read = {match.header for each in by_kind.values() for match in each.columns.values()}
        self.readings = {kind: self._reading(kind, by_kind[kind], read, table.decimal) for kind in MemberKind}
        self.kept: list[str] = []
        """The headers whose cells become remarks."""
        self.problems: list[Problem] = []

    def _reading(self, kind: MemberKind, matching: Matching, read: set[str], decimal: DecimalMark) -> _Reading:
        model = declared(MEMBER_MODELS[kind])
        columns = [
            (self.places[match.header], name, Values(model[name], match, decimal))
            for name, match in matching.columns.items()
            if name != "kind"
        ]
        own = {name: match.header for name, match in matching.columns.items()}
        return _Reading(columns, own, sorted(self.places[header] for header in read.difference(own.values())))

    @property
    def judges(self) -> bool:
        """Whether any column holds a surveyor's own grades."""
        return any(values.field.judges for each in self.readings.values() for *_, values in each.columns)

    def stated(self, rows: list[Row], owner: str) -> set[str]:
        """The codes that the rows give for their `site` or their `building`."""
        found = set()
        for place in (place for place, steps, _ in self.facts if steps == (owner, "code")):
            for cell in set(map(itemgetter(place), rows)):
                with suppress(CellError):
                    found.add(cells.code(cell) or "")
        return found - {""}

    def kindless(self, rows: list[Row]) -> set[str]:
        """The buildings of the rows that state no kind."""
        place = self.places[self.kinds.header] if self.kinds else None
        return self.stated([row for row in rows if place is None or row[place] in cells.BLANKS], "building")

    def drafts(self, rows: list[Row], kinds: Mapping[tuple[str, str], MemberKind]) -> tuple[list[Draft], list[Problem]]:
        """The surveys, and the problems of the rows left out. `kinds` are the catalogue's, by building and code."""
        self.problems = []
        surveys: dict[tuple[Any, Any], tuple[dict[str, Any], dict[str, tuple[Row, dict[str, Any]]]]] = {}
        said: dict[tuple[str, ...], tuple[Any, Any]] = {}
        facts_of = itemgetter(*(place for place, _, _ in self.facts))
        kind_of: dict[Any, Any] = {key: MemberKind(kind) for key, kind in kinds.items()}  # and each cell's, as met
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
                    self._refuse(row, self.matches["code"].header, _TWICE.format(row=earlier[0][-1]))
        found = [
            Draft(
                facts | {"members": [member for _, member in members.values()]},
                partial(self._placed, [(row[-1], member) for row, member in members.values()]),
            )
            for facts, members in surveys.values()
            if members
        ]
        return found, self.problems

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
                self._refuse(row, self.headers[place], cause)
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
                self._refuse(row, self.headers[place], _NOT_ITS_OWN.format(kind=kind.label))
        if self.kept:
            kept = [(header, row[self.places[header]]) for header in self.kept]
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
        kind = kind_of.get((building, cells.narrow(row[self.places[self.matches["code"].header]])))
        if kind is None:
            self._refuse(row, header, _NO_KIND)
        return kind

    def _value(self, row: Row, place: int, values: Values) -> Any:
        try:
            return values[row[place]]
        except CellError as error:
            self._refuse(row, self.headers[place], error.text)
            return None

    def _refuse(self, row: Row, header: str, cause: Text) -> None:
        code = row[self.places[self.matches["code"].header]]
        self.problems.append(self._problem(cause, row[-1], header, code[:40]))

    def _placed(self, members: list[tuple[int, dict[str, Any]]], problem: Problem) -> list[Problem]:
        """A fault of the survey is a fault of each of its rows."""
        path = problem.path
        if path[:1] == ("members",) and len(path) > 1 and isinstance(path[1], int):
            number, member = members[path[1]]
            name = str(path[2]) if len(path) > 2 else "code"
            header = self.readings[member["kind"]].headers.get(name, name)
            return [self._problem(problem.cause, number, header, member.get("code") or "")]
        name = ".".join(map(str, path))
        header = match.header if (match := self.matches.get(name)) else name
        return [self._problem(problem.cause, number, header) for number, _ in members]

    def _problem(self, cause: Text, row: int, column: str, record: str = "") -> Problem:
        return Problem(cause, file=self.file, sheet=self.sheet, row=row, column=column, record=record)
