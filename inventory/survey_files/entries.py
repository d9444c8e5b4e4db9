"""Cuts each known survey into the entries that fill the sheets of a workbook."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from grading.fields import Record, declared
from grading.survey import Survey
from inventory.files import cells
from inventory.survey_files.layout import BUILDING, BUILDING_NAME, MEMBER, NONE, Column, Form, Steps
from inventory.survey_files.values import parsed, worded


@dataclass
class Entry:
    """One row of a sheet, by the steps of its columns."""

    given: dict[Steps, Any]
    """What goes into the cells that are read back."""
    last: dict[Steps, Any] = field(default_factory=dict)
    """What is only shown beside them."""
    stamp: str = ""


def stamp_of(form: Form, values: Mapping[Steps, Any]) -> str:
    """A digest of an entry. A date and a surveyor's name alone do not count as filling a building in."""
    counted = [column.steps for column in (*form.keys, *form.columns) if form.steps or column.field.lasting]
    words = [(steps, worded(values[steps], "en").split()) for steps in sorted(counted) if values.get(steps) is not None]
    return "k" + hashlib.sha256(repr(words).encode()).hexdigest()[:10]


def entries_of(form: Form, survey: Survey, *, recorded: bool) -> Iterator[Entry]:
    """The survey's entries on one sheet: its lasting facts, or all of it if it is the `recorded` one to correct."""
    for keys, record in _records(form, survey, recorded):
        if record is None:
            yield Entry(keys | {form.columns[0].steps: NONE})
            continue
        values = {column: value for column in form.columns if (value := _value(record, column.steps)) is not None}
        values = {column: value for column, value in values.items() if column.field.name != "kind"}
        given = {column: value for column, value in values.items() if recorded or _is_fact(column)}
        entry = Entry(keys | {column.steps: value for column, value in given.items()})
        if not recorded:
            entry.last = {
                column.steps: values[column] for column in values.keys() - given.keys() if _is_shown(form, column)
            }
            as_read = {column.steps: _as_read(column, value) for column, value in given.items()}
            entry.stamp = stamp_of(form, keys | as_read)
        yield entry


def _is_fact(column: Column) -> bool:
    return column.field.lasting or column.field.identifies


def _is_shown(form: Form, column: Column) -> bool:
    return bool(form.steps) or column.field.required


def _as_read(column: Column, value: Any) -> Any:
    """Text is read back without its stray spaces, and `NA` as a blank."""
    if type(value) is not str:
        return value
    try:
        return parsed(column.field, value.strip(cells.SPACES))
    except cells.CellError:
        return value


def _value(record: Any, steps: Steps) -> Any:
    for step in steps:
        record = getattr(record, step, None)
    return record


def _records(form: Form, survey: Survey, recorded: bool) -> Iterator[tuple[dict[Steps, Any], Record | None]]:
    """Each record with the keys that say whose it is. None stands for a list that is known to be empty."""
    if not form.steps:
        yield {}, survey
        return
    keys = {BUILDING.steps: survey.building.code, BUILDING_NAME.steps: survey.building.name}
    if form.steps == ("members",):
        yield from ((keys, member) for member in survey.members or () if member.kind == form.only)
    elif not form.is_list:
        if form.only in (None, survey.building.structure):
            yield keys, _value(survey, form.steps) or form.model.model_construct()
    elif recorded or _outlives(form):
        lists = [(keys, _value(survey, form.steps))]
        if form.steps[0] == "members":
            lists = [(keys | {MEMBER.steps: each.code}, _value(each, form.steps[1:])) for each in survey.members or ()]
        for whose, records in lists:
            yield from ((whose, record) for record in records or ([None] if recorded and records == [] else ()))


def _outlives(form: Form) -> bool:
    """Whether a later survey finds the same entries of a list again."""
    return bool(form.field and form.field.lasting) or any(each.identifies for each in declared(form.model).values())
