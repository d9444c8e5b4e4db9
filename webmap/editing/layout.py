"""Which fields of a survey a form shows at once, and which it folds away."""

from __future__ import annotations

from collections.abc import Iterator

from grading.damage import Damage
from grading.fields import Declared, Record, declared
from grading.members import Member
from grading.seismic import STRUCTURE_MODELS, Ground
from grading.stone import Stone
from grading.survey import MEMBER_MODELS, Survey
from grading.terms import StructureType
from grading.text import Text
from grading.timber.wood import Wood

Group = tuple[Text | None, list[Declared]]

_SECOND_LEVEL = Text("Second-level appraisal", "第二级鉴定")
_CAPACITY = Text("Strength, loads and capacity", "材性、荷载与承载力验算")
_WEIGHTS = Text("Your own weights", "自定权重")
_OWN_GRADES = Text("Your own grades", "鉴定人员评级")
_DANGER = Text("Danger to the whole building", "建筑整体危险")
_WOOD = {"decay_depth_mm": Text("Decay and defects, measured", "腐朽与缺陷的实测值"), "species": _CAPACITY}
FOLDS: dict[type[Record], dict[str, Text | None]] = {
    Survey: {
        "client": Text("For the report", "报告所需信息"),
        "all_main_members_listed": None,
        "partial_collapse": _DANGER,
        "instruments": None,
    },
    **{model: {**_WOOD} for model in MEMBER_MODELS.values() if issubclass(model, Wood)},
    Stone: {"wave_speed_km_per_s": Text("Ultrasound", "超声波检测"), "diameter_mm": _CAPACITY},
    Ground: {"soft_soil": Text("Soft soil and liquefaction", "软弱土与液化"), "soil": _SECOND_LEVEL},
    STRUCTURE_MODELS[StructureType.TIMBER]: {"transverse_period_s": _SECOND_LEVEL},
    STRUCTURE_MODELS[StructureType.BRICK_TIMBER]: {"long_beam_bearing_mm": _SECOND_LEVEL},
    STRUCTURE_MODELS[StructureType.CITY_WALL]: {"height_m": _SECOND_LEVEL},
    STRUCTURE_MODELS[StructureType.PAGODA]: {"plan": _SECOND_LEVEL},
    **{part: {"comparisons": _WEIGHTS} for field in declared(Damage).values() for part in field.models},
    Damage: {"emphasis": _WEIGHTS},
    STRUCTURE_MODELS[StructureType.BRIDGE]: {"checks": _SECOND_LEVEL},
}
"""The field at which each fold begins. It runs on to the next, so a new field needs no entry here."""
_OF_ANY_MEMBER = {"grade_reason": _OWN_GRADES, "resistance": _CAPACITY, "effect": _CAPACITY}


def groups(model: type[Record]) -> list[Group]:
    """A model's fields under the titles of their folds. Those with no title are in plain sight."""
    found: list[Group] = [(None, [])]
    apart: dict[Text, list[Declared]] = {}
    for name, field in declared(model).items():
        if name in FOLDS.get(model, ()):
            found.append((FOLDS[model][name], []))
        if issubclass(model, Member) and (title := _OWN_GRADES if field.judges else _OF_ANY_MEMBER.get(name)):
            apart.setdefault(title, []).append(field)
        elif name != "kind" and not (model is Survey and name in ("site", "building")):
            found[-1][1].append(field)
    found[0][1].sort(key=lambda field: field.name == "remarks")
    return [(title, fields + (apart.pop(title, []) if title else [])) for title, fields in found] + [*apart.items()]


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
