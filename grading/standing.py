"""Which readings stand: one stands until it is measured again or a recorded repair clears it."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from grading.fields import Kind, Record, declared
from grading.survey import Survey
from grading.text import Choice
from grading.validation import R


class Part(Choice):
    """What a repair can cover besides members."""

    GROUND = "ground", "Ground and foundation", "场地、地基与基础"
    STRUCTURE = "structure", "Main structure", "主体结构"
    PROTECTED_PARTS = "protected_parts", "Protected parts", "重点保护部位"
    DAMAGE = "damage", "Earthquake damage", "震后破坏"


def updated(earlier: R, later: R) -> R:
    """The later record, with the earlier readings wherever it has none, less the conclusions that it outdates.

    The readings are not validated against each other again: pass the result through `validate` for that.
    """
    if type(earlier) is not type(later):
        return later
    fields = declared(type(later))
    old = vars(earlier)
    new = {name: value for name, value in vars(later).items() if value is not None}
    changed = {fields[name].item for name, value in new.items() if value != old[name]} - {""}
    lapsed = {name: None for name, field in fields.items() if field.judges in changed}
    if changed:
        lapsed |= _unvouched(earlier)
    for name, value in new.items():
        if old[name] and fields[name].kind is Kind.RECORD:
            new[name] = updated(old[name], value)
        elif old[name] and value and fields[name].kind is Kind.RECORDS and (key := identifier(value[0])):
            entries = {getattr(entry, key): entry for entry in old[name]}
            for entry in value:
                identity = getattr(entry, key)
                entries[identity] = updated(entries[identity], entry) if identity in entries else entry
            new[name] = list(entries.values())
    if isinstance(earlier, Survey) and earlier.structure and new.get("members", earlier.members) != earlier.members:
        structure = earlier.structure.model_copy(update=_unvouched(earlier.structure))
        new["structure"] = updated(structure, vars(later)["structure"] or structure)
    return earlier.model_copy(update=lapsed | new)


def _unvouched(record: Record) -> dict[str, None]:
    return {name: None for name, field in declared(type(record)).items() if field.vouches and getattr(record, name)}


def repaired(survey: Survey, members: Collection[str], parts: Collection[Part]) -> Survey:
    """The survey without the readings that a repair has made void. What was repaired is unexamined, not sound."""
    changes: dict[str, Any] = {part.value: _cleared(getattr(survey, part)) for part in parts}
    if Part.DAMAGE in parts:
        changes["damage"] = None
    changes["members"] = [_cleared(member) if member.code in members else member for member in survey.members or ()]
    return survey.model_copy(update=changes)


def _cleared(value: Any) -> Any:
    if isinstance(value, list):
        return [_cleared(entry) for entry in value]
    if not isinstance(value, Record):
        return value
    fields = declared(type(value)).values()
    return value.model_copy(update={field.name: None for field in fields if not field.lasting and not field.required})


def identifier(entry: Record) -> str | None:
    return next((field.name for field in declared(type(entry)).values() if field.identifies), None)
