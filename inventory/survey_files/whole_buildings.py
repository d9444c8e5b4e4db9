"""Imports a flat table of readings of whole buildings, such as lean and settlement: a building and a day a row."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import pandas as pd

from grading.errors import InputError, Problem
from grading.seismic import STRUCTURE_MODELS, Ground
from grading.survey import Survey
from grading.terms import StructureType
from grading.text import Text
from inventory.files import CellError, Match, Table, Wanted, cells, match_headers
from inventory.imports import Job, Options
from inventory.survey_files import drafts
from inventory.survey_files.columns import is_padding, judge_unknown, remark
from inventory.survey_files.drafts import Draft
from inventory.survey_files.layout import Column, columns_of
from inventory.survey_files.values import parsed

_MONTHLY, _CRACK = ("ground", "settlement_mm_per_month"), ("ground", "settlement_crack_mm")
_DAYS_A_MONTH = 365.25 / 12

_LEAN = Wanted("lean_mm", Text("Lean", "倾斜量"), ("倾斜", "倾斜值", "顶点位移", "歪闪量", "tilt"), "mm")
_WIDTH = Wanted("crack_width_mm", Text("Crack width", "裂缝宽度"), ("裂缝", "最大裂缝宽度", "缝宽", "crack"), "mm")
_SETTLED = Wanted("settlement_mm", Text("Settlement", "沉降量"), ("沉降", "沉降值"), "mm")
_RATE = Wanted("monthly_settlement_mm", Text("Settlement in the month", "月沉降量"), ("本月沉降量", "沉降速率"), "mm")
_TOTAL = Wanted("total_settlement_mm", Text("Total settlement", "累计沉降量"), ("累计沉降", "总沉降量"), "mm")
_PLAIN: dict[Wanted, dict[StructureType | None, tuple[str, str]]] = {
    _LEAN: {
        StructureType.TIMBER: ("structure", "lean_in_plane_mm"),
        StructureType.BRICK_TIMBER: ("structure", "wall_lean_mm"),
        **dict.fromkeys((StructureType.CITY_WALL, StructureType.PAGODA), ("structure", "lean_mm")),
    },
    _WIDTH: {
        StructureType.CITY_WALL: ("structure", "horizontal_crack_mm"),
        StructureType.PAGODA: ("structure", "crack_width_mm"),
        StructureType.BRIDGE: ("structure", "pier_crack_mm"),
        None: _CRACK,
    },
    **{each: {None: _MONTHLY} for each in (_SETTLED, _RATE, _TOTAL)},
}
"""The field that an everyday header stands for in each type of structure, and under `None` in any other."""

_TAKEN_AS = Text("for a building of the type {type}, this is read as {label}", "对{type}，该列按“{label}”读取")
_PER_MONTH = Text(
    "this is read as the settlement of one month; if it is the total so far, call it Total settlement",
    "该列按一个月内的沉降量读取；若为累计值，请将表头改为“累计沉降量”",
)
_NOT_ITS_OWN = Text("a building of the type {type} has no such reading", "{type}没有这项读数")
_NO_TYPE = Text(
    "this needs the building's structure type, which is not recorded", "该项需要建筑的结构类型，而名录中尚未登记"
)


@cache
def _columns(structure: StructureType | None) -> dict[tuple[str, ...], Column]:
    """By its steps from the survey, each field that such a building has."""
    parts = {(): Survey, ("ground",): Ground} | ({("structure",): STRUCTURE_MODELS[structure]} if structure else {})
    found = {(*steps, *column.steps): column for steps, model in parts.items() for column in columns_of(model)}
    dated = found["date",].wanted
    dated = replace(dated, aliases=(*dated.aliases, "监测日期", "观测日期", "测量日期"))
    return found | {("date",): replace(found["date",], wanted=dated)}


def _wanted(structure: StructureType | None) -> dict[str, Wanted]:
    own = (
        replace(column.wanted, name=".".join(steps), aliases=(*column.wanted.aliases, column.wanted.name))
        for steps, column in _columns(structure).items()
    )
    return {each.name: each for each in (*_PLAIN, *own)}


def fields() -> list[Wanted]:
    return list({name: each for kind in StructureType for name, each in _wanted(kind).items()}.values())


def recognises(table: Table, options: Options) -> bool:
    found = match_headers(table.headers, fields(), options.columns).columns
    readings = [name for name in found if name.startswith(("ground.", "structure.")) or found[name].field in _PLAIN]
    return {"building.code", "date"} <= found.keys() and bool(readings or options.kind)


class _Table:
    def __init__(self, table: Table, job: Job) -> None:
        self.table, self.job = table, job
        self.matchings = {
            kind: match_headers(table.headers, list(_wanted(kind).values()), job.options.columns)
            for kind in (None, *StructureType)
        }
        read = {match.header: match for each in self.matchings.values() for match in each.columns.values()}
        self.part = job.begin(drafts.SURVEYS, table)
        self.part.matched = [read[header] for header in table.columns if header in read]
        self.part.kept = [header for header in table.columns if header not in read and not is_padding(header)]
        self.said: set[Problem] = set()

    def load(self) -> None:
        job, table, common = self.job, self.table, self.matchings[None].columns
        if not (chunks := list(job.chunks(table, self.part))):
            return
        rows = pd.concat(chunks)
        for header in (each for each in table.headers if each.name in self.part.kept and rows[each.name].any()):
            problem, refuses = judge_unknown(table, header, self.matchings.values(), fields(), job.options.columns)
            if refuses:
                raise InputError([problem])
            job.warn(problem)
        codes = rows[common["building.code"].header].map(cells.narrow)
        known = drafts.known(job, set(codes))
        found = {
            number: self._draft(number, row, known.get(codes[number], (None, None))[1])
            for number, row in zip(rows.index.tolist(), rows.to_dict("records"), strict=True)
        }
        _make_monthly(found.values())
        sound, problems = drafts.validated(job, [each for each in found.values() if _says_something(each)])
        job.refuse(table, self.part, rows, problems)
        if objections := drafts.record(job, self.part, sound):
            raise InputError(objections)

    def _draft(self, number: int, row: dict[str, str], stored: str | None) -> Draft:
        stated = self.matchings[None].columns.get("building.structure")
        kind = StructureType._missing_(row[stated.header] if stated else None) or (
            StructureType(stored) if stored else None
        )
        matches = {match.header: match for match in self.matchings[kind].columns.values()}
        headers: dict[tuple[Any, ...], str] = {}
        draft = Draft({"site": {}, "building": {}}, partial(self._placed, number, headers))
        for match in (each for each in self.part.matched if not cells.is_blank(row[each.header])):
            own = matches.get(match.header)
            if own is None or (steps := self._steps(own, kind)) is None:
                headers[match.header,] = match.header
                draft.problems.append(
                    Problem(_NOT_ITS_OWN.format(type=kind.label) if kind else _NO_TYPE, (match.header,))
                )
                continue
            headers[steps] = match.header
            value: Any
            try:
                if own.field is _TOTAL:
                    steps, value = (_TOTAL.name,), cells.number(row[own.header], "mm", own.unit, self.table.decimal)
                elif steps == _MONTHLY and (own.field in _PLAIN or self.table.decimal == ","):
                    # As a list, 1,5 would be two months.
                    value = [cells.number(row[own.header], "mm", own.unit, self.table.decimal)]
                else:
                    value = parsed(_columns(kind)[steps].field, row[own.header], own.unit, self.table.decimal)
                record = draft.values
                for step in steps[:-1]:
                    record = record.setdefault(step, {})
                record[steps[-1]] = value
            except CellError as error:
                draft.problems.append(Problem(error.text, steps))
        if notes := remark(draft.values.get("notes"), [(header, row[header]) for header in self.part.kept]):
            draft.values["notes"] = notes
        return draft

    def _steps(self, match: Match, kind: StructureType | None) -> tuple[str, ...] | None:
        """Where a column's value goes. The reader is told once of each header that could have meant something else."""
        if (meant := _PLAIN.get(match.field)) is None:
            return tuple(match.field.name.split("."))
        if (steps := meant.get(kind) or meant.get(None)) and match.field not in (_RATE, _TOTAL):
            taken = _TAKEN_AS.format(type=(kind or StructureType.OTHER).label, label=_columns(kind)[steps].field.label)
            warning = self.table.problem(_PER_MONTH if match.field is _SETTLED else taken, column=match.header)
            if warning not in self.said:
                self.said.add(warning)
                self.job.warn(warning)
        return steps

    def _placed(self, number: int, headers: dict[tuple[Any, ...], str], problem: Problem) -> Iterator[Problem]:
        path = problem.path
        header = next((headers[path[:n]] for n in range(len(path), 0, -1) if path[:n] in headers), None)
        if header is None and (match := self.matchings[None].columns.get(".".join(map(str, path)))):
            header = match.header
        yield self.table.problem(problem.cause, number, header or ".".join(map(str, path)))


def _make_monthly(found: Iterable[Draft]) -> None:
    """A total becomes the mean for a month since the building's row before. Heave counts as no settlement."""
    last: dict[str, tuple[dt.date, float]] = {}
    for draft in sorted(found, key=lambda each: each.values.get("date", dt.date.min)):
        values = draft.values
        if (total := values.pop(_TOTAL.name, None)) is None or "date" not in values:
            continue
        code, day = values["building"].get("code"), values["date"]
        then, before = last.get(code, (day, total))
        if then < day:
            rate = max(total - before, 0) / (day - then).days * _DAYS_A_MONTH
            values.setdefault(_MONTHLY[0], {}).setdefault(_MONTHLY[1], [round(rate, 2)])
        last[code] = day, total


def _says_something(draft: Draft) -> bool:
    return bool(draft.problems) or not draft.values.keys().isdisjoint(("ground", "structure"))


def load(table: Table, job: Job) -> None:
    _Table(table, job).load()
