"""Says what a survey asks for at once, what it folds away, and which members apply: for the form and the workbook."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from grading.damage import Damage
from grading.fields import Declared, Record, declared
from grading.members import Member
from grading.seismic import STRUCTURE_MODELS, Ground
from grading.stone import Stone
from grading.survey import MEMBER_MODELS, BuildingFacts, Survey
from grading.terms import MemberKind, StructureType
from grading.text import Text
from grading.timber.wood import Wood

Group = tuple[Text | None, list[Declared]]

FACTS = Text("Name and sizes", "名称与尺寸")
_SECOND_LEVEL = Text("Second-level appraisal", "第二级鉴定")
_CAPACITY = Text("Strength, loads and capacity", "材性、荷载与承载力验算")
_WEIGHTS = Text("Your own weights", "自定权重")
_OWN_GRADES = Text("Your own grades", "鉴定人员评级")
_DANGER = Text("Danger that no member shows", "整体危险")
_WOOD = {"decay_depth_mm": Text("Decay and defects, measured", "腐朽与缺陷的实测值"), "species": _CAPACITY}
_FOLDS: dict[type[Record], dict[str, Text | None]] = {
    Survey: {"members": None},
    **{model: {**_WOOD} for model in MEMBER_MODELS.values() if issubclass(model, Wood)},
    Stone: {"wave_speed_km_per_s": Text("Ultrasound", "超声波检测"), "diameter_mm": _CAPACITY},
    Ground: {"soft_layer_m": Text("Soft soil and liquefaction", "软弱土与液化"), "soil": _SECOND_LEVEL},
    STRUCTURE_MODELS[StructureType.TIMBER]: {"transverse_period_s": _SECOND_LEVEL},
    STRUCTURE_MODELS[StructureType.BRICK_TIMBER]: {"long_beam_bearing_mm": _SECOND_LEVEL},
    STRUCTURE_MODELS[StructureType.CITY_WALL]: {"height_m": _SECOND_LEVEL},
    STRUCTURE_MODELS[StructureType.PAGODA]: {"plan": _SECOND_LEVEL},
    **{part: {"comparisons": _WEIGHTS} for field in declared(Damage).values() for part in field.models},
    Damage: {"emphasis": _WEIGHTS},
    STRUCTURE_MODELS[StructureType.BRIDGE]: {"checks": _SECOND_LEVEL},
}
"""The field at which each fold begins. It runs on to the next, so a new field needs no entry here."""
_APART = {
    **dict.fromkeys(("partial_collapse", "danger", "danger_reason", "stable_and_monitored"), _DANGER),
    **dict.fromkeys(
        ("client", "reason", "description", "institute", "opinion", "advised_treatment", "notes", "instruments"),
        Text("For the report", "报告所需信息"),
    ),
}
_OF_ANY_MEMBER = {"grade_reason": _OWN_GRADES, "resistance": _CAPACITY, "effect": _CAPACITY}
_ALWAYS_ASKED = ("saturated_soil", "height_m")
_LAST = ("all_main_members_listed", "statement", "own_treatment", "remarks")
_MASONRY = (StructureType.CITY_WALL, StructureType.PAGODA, StructureType.BRIDGE)
_FLOORS = (MemberKind.JOIST, MemberKind.FLOORBOARD)


@cache
def groups(model: type[Record]) -> list[Group]:
    """A model's fields under the titles of their folds. Those with no title are in plain sight."""
    found: list[Group] = [(None, [])]
    apart: dict[Text, list[Declared]] = {FACTS: []} if issubclass(model, Member) else {}
    for name, field in declared(model).items():
        if name in _FOLDS.get(model, ()):
            found.append((_FOLDS[model][name], []))
        if name == "kind" or (model is Survey and name in ("site", "building", "statements")):
            continue
        if title := _apart(model, field, folded=bool(found[-1][0])):
            apart.setdefault(title, []).append(field)
        else:
            found[0 if name in _ALWAYS_ASKED else -1][1].append(field)
    found[0][1].sort(key=lambda field: _LAST.index(field.name) if field.name in _LAST else -1)
    return [(title, fields + (apart.pop(title, []) if title else [])) for title, fields in found] + [*apart.items()]


def kinds_that_apply(building: BuildingFacts, known: Iterable[MemberKind]) -> list[MemberKind]:
    """The kinds of member that a building of its structure may have, and any others that it has."""
    kinds = set(MemberKind)
    if building.structure in _MASONRY:
        kinds = {MemberKind.STONE}
    elif building.structure in (StructureType.TIMBER, StructureType.BRICK_TIMBER):
        kinds -= {MemberKind.STONE, *(_FLOORS if building.storeys == 1 else ())}
    return sorted(kinds.union(map(MemberKind, known)), key=list(MemberKind).index)


def _apart(model: type[Record], field: Declared, *, folded: bool) -> Text | None:
    if not issubclass(model, Member):
        return _APART.get(field.name) if model is Survey else None
    if field.lasting and not field.identifies and not folded:
        return FACTS
    return _OWN_GRADES if field.judges else _OF_ANY_MEMBER.get(field.name)
