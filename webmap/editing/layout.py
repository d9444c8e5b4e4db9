"""Which records a survey's form can come to show."""

from __future__ import annotations

from collections.abc import Iterator

from grading.fields import Declared, Record, declared
from grading.seismic import STRUCTURE_MODELS
from grading.survey import Survey
from grading.terms import StructureType
from inventory.survey_files.folds import groups


def held(field: Declared, structure: StructureType | None) -> tuple[type[Record], ...]:
    """What a field can hold in a building of this structure."""
    if field is declared(Survey)["structure"]:
        return (STRUCTURE_MODELS[structure],) if structure else ()
    return field.models


def models(model: type[Record], structure: StructureType | None) -> Iterator[type[Record]]:
    """A model and all that its form can come to show, some more than once."""
    yield model
    for field in (field for _, fields in groups(model) for field in fields):
        for inner in held(field, structure):
            yield from models(inner, structure)
