"""Reads the phone's form."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeVar

from flask import abort, request

from grading.errors import InputError, Problem
from grading.fields import Record, declared
from grading.text import Text
from grading.validation import validate
from inventory.edits.attachments import LARGEST_BYTES
from inventory.inspections.phone_reports import LookedAgain, Now
from inventory.inspections.records import Inspection, Photo, Report, Seen, Sighting
from inventory.model.inspection_terms import CHECKLIST
from webmap.editing.answers import Place

R = TypeVar("R", bound=Record)

_POSITION = ("phone_lon", "phone_lat", "phone_accuracy_m")
_OF_VISIT = ("date", "notes", "event", "damage", *_POSITION)
_OF_DANGER = ("kind", "severity", "description")
_NOTHING_SAID = Text("Say whether all is well, or what is wrong.", "请选择“一切正常”，或说明发现的问题。")
_REQUIRED = Text("this is required", "此项必填")


def report_of(form: Mapping[str, str], site: str, inspector: str | None) -> Report:
    """To say that all is well answers the whole checklist. A danger answers only its own item."""
    inspection = _record(Inspection, form, "", _OF_VISIT, site=site, inspector=inspector)
    places = dict.fromkeys(found[0] for name in form if (found := re.match(r"danger-\d+-", name)))
    dangers = [Seen(_record(Sighting, form, place, _OF_DANGER), _photos(place)) for place in places]
    blanks = [name for each in dangers for name in ("kind", "severity") if not getattr(each.sighting, name)]
    if blanks:
        raise InputError(Problem(_REQUIRED, (name,)) for name in dict.fromkeys(blanks))
    is_well = form.get("found") == "well"
    if not (is_well or dangers or inspection.event):
        raise InputError([Problem(_NOTHING_SAID)])
    told = {each.sighting.kind for each in dangers}
    checklist = {kind: kind not in told for kind in CHECKLIST if is_well or kind in told}
    return Report(inspection, checklist, dangers, _photos("visit-"), form.get("submission"))


def known_dangers(form: Mapping[str, str]) -> dict[str, LookedAgain]:
    answers = {name.removeprefix("known:"): text for name, text in form.items() if name.startswith("known:")}
    return {
        code: LookedAgain(Now(now) if now in list(Now) else abort(400), _photos(f"known:{code}:"))
        for code, now in answers.items()
    }


def place_of(problem: Problem) -> Place:
    name = str(problem.path[-1]) if problem.path else ""
    field = declared(Sighting if name in _OF_DANGER else Inspection).get(name)
    return name, field.label if field else None


def _record(model: type[R], form: Mapping[str, str], place: str, names: tuple[str, ...], **facts: str | None) -> R:
    values: dict[str, object] = {name: form[place + name] for name in names if form.get(place + name)}
    for name in values.keys() & _POSITION:
        with suppress(ValueError):
            values[name] = float(form[name])
    return validate(model, values | facts)


def _photos(place: str) -> list[Photo]:
    files = (file for name, file in request.files.items(multi=True) if name.startswith(place) and file.filename)
    return [Photo(file.filename or "", file.read(LARGEST_BYTES + 1)) for file in files]
