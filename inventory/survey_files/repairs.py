"""Imports a table of repairs, one a row."""

from __future__ import annotations

import re
from typing import Any

from grading.errors import InputError, Problem
from grading.fields import declared
from grading.text import Text, folded
from grading.validation import validate
from inventory.edits.repairs import record_repair
from inventory.files import CellError, Matching, Table, cells, match_headers
from inventory.imports import Job, Options
from inventory.model.records import Repair
from inventory.survey_files.columns import is_padding, judge_unknown, remark
from inventory.survey_files.values import parsed, wanted

_ALIASES = {
    "building": ("单体编号",),
    "date": ("维修日期", "竣工日期", "完工日期", "日期"),
    "description": ("repair", "work", "维修内容", "工程内容", "修缮情况"),
    "members": ("member codes", "member code", "member", "维修构件", "构件编号", "构件"),
}
FIELDS = [wanted(field, *_ALIASES.get(name, ())) for name, field in declared(Repair).items()]
_NAMES = {
    folded(words)
    for words in ("site", "site code", "site name", "building name", "文物点编号", "文物点名称", "建筑名称")
}
"""Columns that only help a reader to know the building."""


def recognises(table: Table, options: Options) -> bool:
    found = match_headers(table.headers, FIELDS, options.columns).columns
    own = [folded(found[name].header) for name in ("date", "description") if name in found]
    if "building" not in found or any(folded(header) in ("kind", "构件类型") for header in table.columns):
        return False
    return len(own) == 2 or any(re.search("repair|work|修|工", header) for header in own)


def load(table: Table, job: Job) -> None:
    matching = match_headers(table.headers, FIELDS, job.options.columns)
    ignored = [header for header in matching.kept if is_padding(header) or folded(header) in _NAMES]
    matching.kept = [header for header in matching.kept if header not in ignored]
    part = job.begin(Text("repairs", "修缮记录"), table, matching, FIELDS)
    part.ignored = ignored
    for chunk in job.chunks(table, part):
        for header in table.headers:
            if header.name in matching.kept and not chunk[header.name].isin(cells.BLANKS).all():
                problem, refuses = judge_unknown(table, header, [matching], FIELDS, job.options.columns)
                if refuses:
                    raise InputError([problem])
        problems = []
        for number, row in chunk.to_dict("index").items():
            try:
                added = record_repair(job.change, _repair(row, matching))
            except InputError as error:
                problems += [_placed(problem, table, number, matching) for problem in error.problems]
                continue
            part.added += added
            part.unchanged += not added
        job.refuse(table, part, chunk, problems)


def _repair(row: dict[str, str], matching: Matching) -> Repair:
    values: dict[str, Any] = {}
    problems = []
    for name, match in matching.columns.items():
        try:
            values[name] = parsed(declared(Repair)[name], row[match.header])
        except CellError as error:
            problems.append(Problem(error.text, (name,)))
    if problems:
        raise InputError(problems)
    if values.get("description"):
        values["description"] = remark(values["description"], [(header, row[header]) for header in matching.kept])
    return validate(Repair, {name: value for name, value in values.items() if value is not None})


def _placed(problem: Problem, table: Table, row: int, matching: Matching) -> Problem:
    name = str(problem.path[0])
    return table.problem(problem.cause, row, matching.columns[name].header if name in matching.columns else name)
