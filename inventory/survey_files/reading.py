"""Puts a filled workbook together again as one survey for each building."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from grading.errors import InputError, Path, Problem
from grading.fields import declared
from grading.text import Text, folded, joined
from inventory.files import Sheet, Source
from inventory.imports import Options
from inventory.survey_files.columns import remark
from inventory.survey_files.drafts import Draft
from inventory.survey_files.layout import BUILDING, DATE, GUIDE, LISTS, MEMBER, SURVEYS, Form, forms
from inventory.survey_files.sheets import Filled, FilledSheet, form_of, looks_filled, titled

_CODE = ("building", "code")
_NO_SURVEYS = Text("the sheet {name}, with the buildings and dates, is missing", "缺少列出建筑和日期的“{name}”工作表")
_STRANGE = Text(
    "this sheet has readings, but not the name of a sheet of the workbook; give it that name again",
    "该表含有读数，但表名不是勘查表中的任何一个，请改回原名",
)
_NOT_READ = Text("not read, as it is no sheet of the survey workbook", "不是勘查表中的工作表，未读取")
_NO_BUILDING = Text("this building has no row on the sheet {name}", "“{name}”中没有该建筑")
_NOT_THAT_DAY = Text(
    "the sheet {name} has no survey of this building on this day", "“{name}”中没有该建筑在这一天的勘查"
)
_WHOSE = Text("this is required, as the workbook has several buildings", "勘查表中有多座建筑，此项必填")
_WHEN = Text(
    "the building has several surveys on the sheet {name}; add a column Survey date here to say which this is",
    "该建筑在“{name}”中有多次勘查，请在本表增加“勘查日期”列加以区分",
)
_TWICE = Text("this is already given on the sheet {sheet}", "与工作表“{sheet}”中已填的内容重复")
_BESIDE = Text(
    "this stands beside the building's answers, in a column with no building code; move it there",
    "该内容填在了本建筑填写栏的旁边，且该列没有建筑编号；请移入填写栏",
)
_TWICE_IN_ROW = Text("this is already given in row {row} of the sheet {sheet}", "与工作表“{sheet}”第 {row} 行重复")
_NO_MEMBER = Text("this member is on none of the sheets of members", "各构件表中都没有该构件")
_NOT_FOR_IT = Text("this sheet is not for this type: {type}", "本表不适用于{type}")
_NOT_NONE = Text('"none" cannot stand beside other entries', "已填“无”，不能同时列出其他条目")
_UNTOUCHED = Text("nothing was filled in for {codes}, so there is no survey", "{codes} 未填写，不生成勘查记录")
_ONLY_HEAD = Text("no reading was filled in, so there is no survey", "未填写任何读数，不生成勘查记录")
_CODES_SHOWN = 10


def is_workbook(source: Source) -> bool:
    """A name alone does not tell: an office's own table may be called Surveys, or have a sheet for its columns."""
    found = {form: sheet for sheet in source.sheets if (form := form_of(sheet))}
    if forms()[0] in found:
        return len(found) > 1 or found[forms()[0]].name != SURVEYS.en
    return sum(map(bool, map(titled, found.values()))) > 1


def drafts_in(source: Source, options: Options, problems: list[Problem], warnings: list[Problem]) -> list[Draft]:
    """The surveys of the buildings that were filled in. The faults that belong to none of them go into `problems`."""
    sheets: dict[Form, list[Sheet]] = defaultdict(list)
    for sheet in source.sheets:
        if form := form_of(sheet):
            sheets[form].append(sheet)
        elif folded(sheet.name) not in map(folded, (*GUIDE, *LISTS)) and sheet.cells.start is not None:
            refuses = looks_filled(sheet)
            problem = Problem(_STRANGE if refuses else _NOT_READ, file=source.name, sheet=sheet.name)
            (problems if refuses else warnings).append(problem)
    if forms()[0] not in sheets:
        raise InputError([Problem(_NO_SURVEYS.format(name=SURVEYS), file=source.name)])
    surveys: dict[Any, list[_Survey]] = defaultdict(list)
    for form in forms():
        for sheet in sheets[form]:
            for entry in FilledSheet(sheet, form, options, problems, warnings).entries():
                problems += _add(entry, surveys)
    found = [survey for same in surveys.values() for survey in same]
    warnings += _unfilled([survey for survey in found if not survey.is_filled], source.name)
    corrects = _came_filled(source) and not any(entry.stamp for each in found for entry in each.entries.values())
    return [replace(survey.draft(), corrects=corrects) for survey in found if survey.is_filled]


def _came_filled(source: Source) -> bool:
    """Whether its guide counts any rows. Of the workbooks that come so, only one to be corrected has no stamps."""
    guides = (sheet for sheet in source.sheets if folded(sheet.name) in map(folded, GUIDE))
    return any(row[0] in SURVEYS and row[2] for sheet in guides for row in sheet.rows() if len(row) > 2)


def _add(entry: Filled, surveys: dict[Any, list[_Survey]]) -> list[Problem]:
    date = entry.values.get(DATE.steps)
    if not entry.sheet.form.steps:
        same = surveys[entry.values.get(_CODE) or entry.number]
        if twin := next((each for each in same if each.values.get("date") == date), None):
            return [_twice(entry, twin.entries[()], _CODE)]
        same.append(_Survey(entry))
        return []
    if keys := entry.unread.keys() - {column.steps for column in entry.sheet.form.columns}:
        return [entry.problem(entry.unread[steps], steps) for steps in keys]
    code = entry.values.get(BUILDING.steps)
    if code is None and len(surveys) > 1:
        return [entry.problem(_WHOSE, BUILDING.steps)]
    if not (same := surveys.get(code, []) if code else next(iter(surveys.values()), [])):
        # Whoever deletes a building's row need not delete its prefilled members too.
        return [] if entry.is_untouched else [entry.problem(_NO_BUILDING.format(name=SURVEYS), BUILDING.steps)]
    same = [each for each in same if date in (None, each.values.get("date"))]
    if len(same) == 1:
        return same[0].add(entry)
    cause, column = (_WHEN, BUILDING) if same else (_NOT_THAT_DAY, DATE)
    return [] if entry.is_untouched else [entry.problem(cause.format(name=SURVEYS), column.steps)]


def _twice(entry: Filled, first: Filled, steps: tuple[str, ...]) -> Problem:
    if entry.sheet is first.sheet and entry.sheet.is_upright and BUILDING.steps not in entry.values:
        return entry.problem(_BESIDE, next(iter([*entry.values, *entry.unread]), steps))
    cause = _TWICE if first.sheet.is_upright else _TWICE_IN_ROW
    return entry.problem(cause.format(sheet=first.sheet.table.name, row=first.number), steps)


def _unfilled(surveys: list[_Survey], file: str) -> list[Problem]:
    heads = [survey.entries[()] for survey in surveys]
    begun = [head for head in heads if any(len(steps) == 1 for steps in head.values)]
    codes = [str(head.values.get(_CODE, "?")) for head in heads if head not in begun]
    shown = joined(codes[:_CODES_SHOWN])
    if len(codes) > _CODES_SHOWN:
        more = Text("{shown} and {more} more", "{shown} 等 {n} 座建筑")
        shown = more.format(shown=shown, more=len(codes) - _CODES_SHOWN, n=len(codes))
    untouched = [Problem(_UNTOUCHED.format(codes=shown), file=file)] if codes else []
    return [*(head.problem(_ONLY_HEAD) for head in begun), *untouched]


@dataclass
class _Survey:
    """One survey's values, and the entry that each of its records came from."""

    head: Filled
    values: dict[str, Any] = field(default_factory=dict)
    entries: dict[Path, Filled] = field(default_factory=dict)
    identities: dict[tuple[Any, ...], Path] = field(default_factory=dict)
    empty: set[Path] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.values |= {"site": {}, "building": {}}
        self._fill(self.values, self.head, ())

    def add(self, entry: Filled) -> list[Problem]:
        form, path = entry.sheet.form, tuple[str | int, ...](entry.sheet.form.steps)
        kind = self.values["building"].get("structure") if path[0] == "structure" else None
        if MEMBER in form.keys:
            if (owner := self.identities.get(("members", entry.values.get(MEMBER.steps)))) is None:
                return [] if entry.is_untouched else [entry.problem(_NO_MEMBER, MEMBER.steps)]
            path, kind = (*owner, *path[1:]), self._at(owner)["kind"]
        if kind and kind not in (form.only, *form.owners):
            return (
                [] if entry.is_untouched else [entry.problem(_NOT_FOR_IT.format(type=kind.label), form.keys[-1].steps)]
            )
        if form.is_list:
            return self._append(entry, path)
        if path in self.entries:
            return [_twice(entry, self.entries[path], BUILDING.steps)]
        if form.only:
            self.values["building"]["structure"] = form.only
        self._fill(self._at(path), entry, path)
        return []

    def _append(self, entry: Filled, path: Path) -> list[Problem]:
        form = entry.sheet.form
        records = self._at(path[:-1]).setdefault(path[-1], [])
        if path in self.empty or (entry.is_none and records):
            return [entry.problem(_NOT_NONE, form.columns[0].steps)]
        if entry.is_none:
            self.empty.add(path)
            self.entries[path] = entry
            return []
        for column in form.columns:
            if column.field.identifies and (name := entry.values.get(column.steps)) is not None:
                first = self.identities.setdefault((*path, name), (*path, len(records)))
                if first in self.entries:
                    return [_twice(entry, self.entries[first], column.steps)]
        records.append({"kind": form.only} if form.only else {})
        self._fill(records[-1], entry, (*path, len(records) - 1))
        return []

    def _at(self, path: Path) -> Any:
        record: Any = self.values
        for step in path:
            record = record[step] if isinstance(step, int) else record.setdefault(step, {})
        return record

    def _fill(self, record: dict[str, Any], entry: Filled, path: Path) -> None:
        form = entry.sheet.form
        self.entries[path] = entry
        for column in form.columns:
            if column.steps in entry.values:
                self._at((*path, *column.steps[:-1]))[column.steps[-1]] = entry.values[column.steps]
        if entry.kept and "remarks" in declared(form.model):
            record["remarks"] = remark(record.get("remarks"), entry.kept)
        elif entry.kept:
            where = f"{entry.sheet.table.name} " if path else ""
            self.values["notes"] = remark(self.values.get("notes"), [(where + name, cell) for name, cell in entry.kept])

    @property
    def is_filled(self) -> bool:
        entries = self.entries.values()
        if any(entry.stamp for entry in entries):
            return not all(entry.is_untouched for entry in entries)
        # The stamps are gone, or there never were any: facts alone, with no date, are no survey.
        lasting = (
            column.field.lasting or column.field.identifies
            for entry in entries
            for column in entry.sheet.form.columns
            if column.steps in entry.values
        )
        return not all(lasting) or any(entry.unread or entry.kept or entry.is_none for entry in entries)

    def draft(self) -> Draft:
        touched = {
            path[:2] if path[0] == "members" else path[:1]
            for path, entry in self.entries.items()
            if path and not entry.is_untouched
        }
        for section in {path[:1] for path in self.entries if path} - touched - {("members",)}:
            del self.values[str(section[0])]
        members = (("members", at) for at in range(len(self.values.get("members", ()))))
        unread = [
            Problem(cause, (*path, *steps))
            for path, entry in self.entries.items()
            for steps, cause in entry.unread.items()
        ]
        return Draft(self.values, self._placed, unread, [path for path in members if path not in touched])

    def _placed(self, problem: Problem) -> list[Problem]:
        path = problem.path
        cut = max(cut for cut in range(len(path) + 1) if path[:cut] in self.entries)
        steps = tuple(step for step in path[cut:] if isinstance(step, str))
        inner = (entry for place, entry in self.entries.items() if place[: len(path)] == path)
        entry = self.entries[path[:cut]]
        if steps == ("structure", "structure"):
            steps = ("building", "structure")
        if steps and steps not in entry.sheet.headers and (listed := next(inner, None)):
            return [listed.problem(problem.cause)]
        return [entry.problem(problem.cause, steps)]
