"""Holds what is received to the rules that a form or an import is held to."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely

from grading import fields
from grading.errors import GujiError, InputError, Problem
from grading.standing import Part
from grading.survey import MEMBER_MODELS, Survey
from grading.terms import MemberKind
from grading.text import Text
from grading.validation import validate
from inventory.change_set import Values
from inventory.derived.quake_sources import from_stored
from inventory.edits.surveys import FUTURE, is_future
from inventory.exchange.records import Record
from inventory.files.crs import in_china
from inventory.inspections.records import Inspection, Move
from inventory.model.inspection_terms import DangerKind, DangerStep, EventKind
from inventory.model.layouts import LAYOUTS
from inventory.model.records import Building, Site
from inventory.model.terms import SignOff

_UNSOUND = Text("this is not a record that Guji could have written", "这不是古迹能够生成的记录")
_MODELS: dict[str, type[fields.Record]] = {
    "sites": Site,
    "buildings": Building,
    "inspections": Inspection,
    "danger_steps": Move,
}


def problems_of(record: Record, row: Values) -> Iterator[Problem]:
    """`row` is the record as it would be stored."""
    try:
        if model := _MODELS.get(record.table):
            validate(model, {name: value for name, value in row.items() if name in model.model_fields})
        if isinstance(day := row.get("date"), dt.date) and record.table != "events" and is_future(day):
            yield Problem(FUTURE.format(date=day))
        if not (_is_sound(row) and _RULES.get(record.table, bool)(row)):
            yield Problem(_UNSOUND)
    except InputError as error:
        yield from error.problems
    except (GujiError, ValueError, TypeError, KeyError, AttributeError, shapely.errors.ShapelyError):
        yield Problem(_UNSOUND)


def _is_sound(row: Values) -> bool:
    is_placed = row.get("lon") is None or bool(in_china(np.array(row["lon"]), np.array(row["lat"])))
    has_region = row.get("region") is None or bool(re.fullmatch(r"\d{6}", row["region"]))
    return (
        is_placed
        and has_region
        and not any(isinstance(each, list | dict) for each in (row.get("extra") or {}).values())
    )


def _site(row: Values) -> bool:
    drawn = (each for each in row.values() if isinstance(each, shapely.Geometry))
    return all(np.isfinite(shapely.get_coordinates(each)).all() for each in drawn)


def _member(row: Values) -> bool:
    facts = {name: row[name] for name in ("code", "kind", "role", "name")}
    return bool(validate(MEMBER_MODELS[MemberKind(row["kind"])], facts | (row["sizes"] or {})))


def _survey(row: Values) -> bool:
    are_paths = all(isinstance(step, str | int) for leaf in row["added"] or () for step in list.copy(leaf))
    is_dated = validate(Survey, row["body"]).date == row["date"]
    return is_dated and are_paths and row["revision"] > 0 and isinstance(row["made_for"] or {}, dict)


def _event(row: Values) -> bool:
    if EventKind(row["kind"]) is EventKind.EARTHQUAKE:
        return from_stored(row["source"]).shaking() is not None
    shapely.from_wkt(row["source"].get("area") or None)
    return all(isinstance(each, str) for each in row["source"].get("regions") or ())


_RULES: dict[str, Callable[[Values], Any]] = {
    "sites": _site,
    "members": _member,
    "layouts": lambda row: validate(LAYOUTS[row["shape"]], row["body"]),
    "surveys": _survey,
    "repairs": lambda row: all(map(Part, row["parts"])) and all(isinstance(each, str) for each in row["members"]),
    "events": _event,
    "inspections": lambda row: all(
        DangerKind(kind) and type(v) is bool for kind, v in (row["checklist"] or {}).items()
    ),
    "sign_offs": lambda row: SignOff(row["step"]),
    "dangers": lambda row: DangerKind(row["kind"]),
    "danger_steps": lambda row: row["step"] != DangerStep.SEEN or row["severity"],
}
"""Each raises, or is false, for a row that is not sound."""
