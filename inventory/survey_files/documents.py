"""Reads surveys in JSON: one, a list, or either under a key. Keys and values may be in English or Chinese."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any

from grading.errors import InputError, Path, Problem
from grading.fields import Declared, Kind, Record, declared
from grading.members import Member
from grading.seismic import STRUCTURE_MODELS
from grading.survey import MEMBER_MODELS, Survey
from grading.text import Text, folded
from grading.validation import R, validate
from inventory.files import CellError, Match, Source, Wanted, cells, match_headers
from inventory.files.decoding import detect_encoding
from inventory.survey_files.drafts import Draft
from inventory.survey_files.values import NESTED, parsed, resembled, wanted

NO_SURVEY = Text(
    "this is not a survey, which is JSON with a site, a building and a date, or a workbook from `guji template`",
    "这不是勘查记录。勘查记录应为含文物点、建筑和日期的 JSON，或由 `guji template` 生成的勘查表",
)
_UNKNOWN = Text("there is no such field here", "此处没有这个字段")
_MISSPELT = Text("there is no such field here; is {name} meant?", "此处没有这个字段，是否应为“{label}”？")
_TWICE = Text("this field is also given as {key}", "该字段与“{key}”重复")
_NOT_A_RECORD = Text("this should be a record of names and values, in {{ }}", "此处应为由字段名和值组成的记录（{{ }}）")
_NOT_ONE = Text("this should be one value", "此处应为单个值")
_NOT_READ = Text("not read, as it holds no survey", "其中没有勘查记录，未读取")
_SHORT_KEYS = {
    "code": ("编号", "id"),
    "name": ("名称",),
    "kind": ("类型", "type"),
    "lon": ("lng",),
    "members": ("构件列表",),
    "ground": ("地基基础", "场地地基基础"),
    "structure": ("结构",),
}
"""What is plain inside its own record, but would be too vague as a header."""
_SNIFFED_CHARACTERS = 200_000
_DEPTH = 4


@cache
def _wanted(model: type[Record]) -> list[Wanted]:
    return [wanted(field, *_SHORT_KEYS.get(name, ())) for name, field in declared(model).items()]


@lru_cache(maxsize=10_000)
def _match(model: type[Record], key: str) -> Match | None:
    if key in declared(model):
        return Match(key, Wanted.of(declared(model)[key]))
    return next(iter(match_headers([key], _wanted(model)).columns.values()), None)


def _name(model: type[Record], key: str) -> str:
    return match.field.name if (match := _match(model, key)) else ""


def _is_survey(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    given = {name: each for key, each in value.items() if (name := _name(Survey, key))}
    parts = {
        name for name, each in given.items() if declared(Survey)[name].kind in NESTED and isinstance(each, dict | list)
    }
    return isinstance(given.get("building"), dict) or (bool(parts) and ("date" in given or "members" in parts))


def holds_surveys(source: Source) -> bool:
    """A national list is not parsed whole to find out: the start of the file must name a part of a survey."""
    if source.format != "JSON":
        return False
    with source.path.open(encoding=detect_encoding(source.path, source.encoding)) as file:
        keys = set(re.findall(r'("[^"\n]{1,200}")\s*:\s*[{\[]', file.read(_SNIFFED_CHARACTERS)))
    for key in keys:
        with suppress(ValueError):
            if _name(Survey, json.loads(key)):
                return any(_found(source.document, (), []))
    return False


def _found(value: Any, path: Path, passed: list[Path]) -> Iterator[tuple[Path, Any]]:
    """Each survey with its path in the document. The lists that hold none go into `passed`."""
    if _is_survey(value):
        yield path, value
    elif isinstance(value, list) and any(map(_is_survey, value)):
        yield from (((*path, at), entry) for at, entry in enumerate(value))
    elif isinstance(value, list):
        passed += [path] if any(isinstance(entry, dict) for entry in value) else []
    elif isinstance(value, dict) and len(path) < _DEPTH:
        if sum(bool(_name(Survey, key)) for key in value) > 2:
            passed.append(path)
        for key, inner in value.items():
            yield from _found(inner, (*path, key), passed)


def drafts_in(source: Source, warnings: list[Problem]) -> list[Draft]:
    """The surveys of a JSON file."""
    passed: list[Path] = []
    found = list(_found(source.document, (), passed))
    if not found:
        raise InputError([Problem(NO_SURVEY, file=source.name)])
    warnings += [Problem(_NOT_READ, path, source.name) for path in passed if path]
    return [_Reader(source.name, path).draft(entry) for path, entry in found]


def record_of(model: type[R], given: dict[str, Any]) -> R:
    """Any flat record, from names and values as a survey's would be written."""
    reader = _Reader("", ())
    values = reader.fill({}, model, given, ())
    if reader.problems:
        raise InputError(reader.problems)
    return validate(model, values)


class _Reader:
    """Turns one survey's keys into the names of fields, and its values into their types."""

    def __init__(self, file: str, root: Path) -> None:
        self.file, self.root = file, root
        self.values: dict[str, Any] = {}
        self.problems: list[Problem] = []
        self.keys: dict[Path, str | int] = {}
        """The file's own word for each step, where that is not the field's name."""

    def draft(self, entry: Any) -> Draft:
        if not isinstance(entry, dict):
            raise InputError([Problem(_NOT_A_RECORD.format(), self.root, self.file)])
        # The building comes first, because its structure type says which checklist to expect.
        self.fill(
            self.values, Survey, dict(sorted(entry.items(), key=lambda item: _name(Survey, item[0]) != "building")), ()
        )
        checklist = {key: value for key, value in entry.items() if _name(Survey, key) == "structure"}
        return Draft(self.values, self._placed, self.problems, retype=partial(self._retype, checklist))

    def _retype(self, checklist: dict[str, Any]) -> None:
        self.problems[:] = [each for each in self.problems if each.path[:1] != ("structure",)]
        del self.values["structure"]
        self.fill(self.values, Survey, checklist, ())

    def _placed(self, problem: Problem) -> list[Problem]:
        path, names, values = problem.path, [], self.values
        if self.root and isinstance(building := values.get("building"), dict):
            names.append(building.get("code"))
        if len(path) > 1 and isinstance(path[1], int) and isinstance(entries := values.get(str(path[0])), list):
            names += [entry.get("code") or entry.get("name") for entry in entries[path[1] : path[1] + 1]]
        steps = (self.keys.get(path[: at + 1], step) for at, step in enumerate(path))
        return [Problem(problem.cause, (*self.root, *steps), self.file, record=" ".join(filter(None, names)))]

    def fill(self, values: dict[str, Any], model: type[Record], entry: dict[str, Any], path: Path) -> dict[str, Any]:
        taken: dict[str, str] = {}
        for key, given in entry.items():
            if (match := _match(model, key)) is None:
                if given not in (None, "") and not key.startswith(("_", "$")):
                    self.problems.append(Problem(_unknown(model, key), (*path, key)))
                continue
            name = match.field.name
            try:
                value = self._value(declared(model)[name], given, match.unit, (*path, name))
            except CellError as error:
                self.problems.append(Problem(error.text, (*path, name)))
                value = None
            if value is not None and name in values:
                self.problems.append(Problem(_TWICE.format(key=taken[name]), (*path, name)))
            elif value is not None:
                values[name], taken[name] = value, key
            if key != name:
                self.keys[*path, name] = key
        return values

    def _value(self, field: Declared, given: Any, unit: str, path: Path) -> Any:
        if given is None or (isinstance(given, str) and field.kind in NESTED and cells.is_blank(given)):
            return None
        if field.kind is Kind.RECORD:
            return self._record(field, given, path)
        if field.kind is Kind.RECORDS:
            if isinstance(given, str) and folded(given) in ("none", "无"):
                return []
            entries = given if isinstance(given, list) else [given]
            return [self._record(field, entry, (*path, at)) or {} for at, entry in enumerate(entries)]
        if path[0] == "statements" and isinstance(given, list) and all(isinstance(each, str | int) for each in given):
            given = ", ".join(map(str, given))
        return _scalar(field, given, unit)

    def _record(self, field: Declared, given: Any, path: Path) -> dict[str, Any] | None:
        if field.required and isinstance(given, str | int):
            given = {"code": given}
        if not isinstance(given, dict):
            self.problems.append(Problem(_NOT_A_RECORD.format(), path))
            return None
        if field.name == "members":
            kinds = {key: value for key, value in given.items() if _name(Member, key) in ("code", "kind")}
            known = len(self.problems)
            identity = self.fill({}, Member, kinds, path)
            if "kind" not in identity:
                return identity
            del self.problems[known:]
            return self.fill({}, MEMBER_MODELS[identity["kind"]], given, path)
        if field.name == "structure":
            structure: Any = (self.values.get("building") or {}).get("structure")
            # Without the type, the checklist is the one that knows most of the keys. Validation has the last word.
            likeliest = max(field.models, key=lambda model: sum(bool(_name(model, key)) for key in given))
            return self.fill({}, STRUCTURE_MODELS.get(structure, likeliest), given, path)
        return self.fill({}, field.models[0], given, path)


def _scalar(field: Declared, given: Any, unit: str) -> Any:
    if isinstance(given, float) and not math.isfinite(given):
        raise cells.refused(json.dumps(given), "{cell} is not a number", "{cell} 不是数值")
    if isinstance(given, dict) or (
        isinstance(given, list) and field.kind not in (Kind.NUMBERS, Kind.MATRIX, Kind.FACTOR)
    ):
        raise CellError(_NOT_ONE)
    if isinstance(given, list):
        kind = Kind.NUMBERS if field.kind is Kind.MATRIX else Kind.NUMBER
        return [_scalar(replace(field, kind=kind), each, unit) for each in given]
    if type(given) is float and field.kind in (Kind.NUMBER, Kind.FACTOR) and not unit:
        return given
    return parsed(field, cells.written(given).replace("\0", "").strip(cells.SPACES), unit)


def _unknown(model: type[Record], key: str) -> Text:
    meant = resembled(key, _wanted(model))
    return _MISSPELT.format(name=meant.name, label=meant.label) if meant else _UNKNOWN
