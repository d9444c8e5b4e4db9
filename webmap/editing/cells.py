"""A declared record as the texts of a form, and back.

An input's name is its path, such as `members.5f1c09aa.bow_mm`. An entry of a list is marked by an input named `_`.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from grading.errors import InputError, Path, Problem
from grading.fields import Declared, Kind, Record, declared
from grading.findings import cited
from grading.survey import MEMBER_MODELS
from grading.terms import StructureType
from grading.text import Choice, Text, joined
from grading.validation import R, validate
from inventory.files import CellError
from inventory.survey_files.values import NESTED, parsed, worded
from webmap.editing import layout
from webmap.editing.answers import Place
from webmap.visit import language, t

MARK, NONE = "_", "_none"
"""The inputs that say that an entry is there, and that a list was examined and has no entries."""
OFFERED = "offered"
"""The mark of an entry that the form listed by itself. It counts only if something is typed in it."""

_DOT = Text(" · ", " · ")


@dataclass(frozen=True)
class Cell:
    """One value of a record, however deep it lies. An entry of a list is a cell too, named for its mark."""

    name: str
    label: Text
    field: Declared
    value: Any


def cells(record: Record, prefix: str = "", above: tuple[Text | str, ...] = ()) -> Iterator[Cell]:
    """All that is filled in."""
    for name, field in declared(type(record)).items():
        value, label = getattr(record, name), joined((*above, field.label), _DOT)
        if value is None:
            continue
        if field.kind is Kind.RECORD:
            yield from cells(value, f"{prefix}{name}.", (label,))
        elif field.kind is not Kind.RECORDS:
            yield Cell(prefix + name, label, field, value)
        elif not value:
            yield Cell(f"{prefix}{name}.{NONE}", label, field, value)
        else:
            for at, entry in enumerate(value):
                known_as = identity(entry)
                # A step that follows from the code stays the same when others are added, as a kept draft needs.
                step = f"{at}" if known_as is None else hashlib.blake2b(known_as.encode(), digest_size=6).hexdigest()
                yield Cell(f"{prefix}{name}.{step}.{MARK}", label, field, entry)
                yield from cells(entry, f"{prefix}{name}.{step}.", (label, known_as or str(at + 1)))


def identity(entry: Record) -> str | None:
    return next((str(getattr(entry, each.name)) for each in declared(type(entry)).values() if each.identifies), None)


def as_typed(value: Any) -> str:
    """A value as its input holds it, which is the same in either language."""
    if isinstance(value, Record):
        return "entry"
    if isinstance(value, bool) or value == []:
        return "false" if value is False else "true"
    return value.value if isinstance(value, Choice) else worded(value, "en")


def said(field: Declared, value: Any) -> str:
    """A value as it is read out."""
    if value is None:
        return "—"
    if value == []:
        return t("none", "无")
    value = next((choice for choice in field.choices if choice == value), value)
    return f"{worded(value, language())} {field.unit}".strip()


def clause(field: Declared) -> Text:
    return cited(field.clause)


class Reader:
    """Reads a form into a record, and remembers which input each of its values came from."""

    def __init__(self, structure: StructureType | None = None) -> None:
        self.structure = structure
        self._problems: list[Problem] = []
        self._places: dict[Path, Place] = {}
        self._members: list[str | None] = []

    def values(self, model: type[Record], texts: Mapping[str, str]) -> dict[str, Any]:
        """What the texts say, blanks left out. What cannot be read is raised by `validated`."""
        tree: dict[str, Any] = {}
        for name, text in texts.items():
            node = tree
            for step in name.split("."):
                node = node.setdefault(step, {})
            node["."] = text
        values = self._record(model, tree, (), "", ())
        self._members = [each.get("code") for each in values.get("members", ()) if isinstance(each, dict)]
        return values

    def validated(self, model: type[R], values: Mapping[str, Any]) -> R:
        unread = {problem.path for problem in self._problems}
        try:
            record = validate(model, values)
        except InputError as error:
            raise InputError(self._problems + [each for each in error.problems if each.path not in unread]) from None
        if self._problems:
            raise InputError(self._problems)
        return record

    def place(self, problem: Problem) -> Place:
        path = problem.path[1:] if problem.path[:1] == (0,) else problem.path
        if path[:1] == ("members",) and problem.record in self._members:
            # Another editor's members may since have joined these, in another order.
            path = ("members", self._members.index(problem.record), *path[2:])
        elif path[:1] == ("members",) and problem.record and None not in self._members:
            return "", None
        return next((self._places[path[:n]] for n in range(len(path), 0, -1) if path[:n] in self._places), ("", None))

    def _record(
        self, model: type[Record], node: dict[str, Any], path: Path, prefix: str, above: tuple[Text | str, ...]
    ) -> dict[str, Any]:
        values = {}
        for name, field in declared(model).items():
            inner, at, label = node.get(name, {}), (*path, name), joined((*above, field.label), _DOT)
            self._places[at] = (prefix + name, label)
            value: Any = None
            if field.kind not in NESTED:
                value = self._scalar(field, inner.get(".", ""), at)
            elif field.kind is Kind.RECORDS:
                value = self._entries(field, inner, at, f"{prefix}{name}.", label)
            elif inner and (held := layout.held(field, self.structure)):
                value = self._record(held[0], inner, at, f"{prefix}{name}.", (label,)) or None
            if value is not None:
                values[name] = value
        return values

    def _scalar(self, field: Declared, text: str, path: Path) -> Any:
        try:
            return parsed(field, text) if text else None
        except CellError as error:
            self._problems.append(Problem(error.text, path))
            return None

    def _entries(self, field: Declared, node: dict[str, Any], path: Path, prefix: str, label: Text) -> Any:
        entries: list[dict[str, Any]] = []
        for step, inner in node.items():
            if step == "." or MARK not in inner:
                continue
            kind = inner.get("kind", {}).get(".")
            model = MEMBER_MODELS.get(kind, field.models[0]) if field.name == "members" else field.models[0]
            naming = {each.name for each in declared(model).values() if each.identifies} | {"kind"}
            is_offered = inner[MARK].get(".") == OFFERED
            if is_offered and inner.keys() <= naming | {MARK}:
                continue
            known_as = next((inner[name].get(".") for name in naming - {"kind"} if name in inner), None)
            at, above, known = (*path, len(entries)), (label, known_as or str(len(entries) + 1)), len(self._problems)
            self._places[at] = (f"{prefix}{step}", joined(above, _DOT))
            entry = self._record(model, inner, at, f"{prefix}{step}.", above)
            if entry.keys() - (naming if is_offered else {"kind"}) or len(self._problems) > known:
                entries.append(entry)
        if not node.get(NONE, {}).get("."):
            return entries or None
        if entries:
            cause = Text("this is marked as having none, yet has entries", "已勾选“无”，却又填有内容")
            self._problems.append(Problem(cause, path))
        return entries
