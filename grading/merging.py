"""Lays one record over another, reading by reading, and tells which readings got worse. Silence erases nothing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from enum import Enum, auto
from functools import cache
from typing import Any

from grading.fields import Declared, Kind, Record, Worse, declared
from grading.members import Statement
from grading.text import Choice
from grading.validation import R

Leaf = tuple[str, ...]
"""The place of one value in a survey, such as `("members", "Z1", "bow_mm")`."""

_NESTED = (Kind.RECORD, Kind.RECORDS)


class Move(Enum):
    WORSE = auto()
    BETTER = auto()
    NIL = auto()
    """Measured for the first time, and there is no defect."""


def merged(earlier: R, later: R) -> R:
    """The later record, with the earlier readings and entries wherever it has none.

    The readings are not validated against each other again: pass the result through `validate` for that.
    """
    if type(earlier) is not type(later):
        return later
    old = vars(earlier)
    new = {name: value for name, value in vars(later).items() if value is not None}
    if old.get("statement") is Statement.UNREACHABLE and has_readings(later):
        new.setdefault("statement", None)
    for name in _nested(type(later)):
        if name in new and old[name]:
            join: Any = _merged_list if isinstance(old[name], list) else merged
            new[name] = join(old[name], new[name])
    return earlier.model_copy(update=new)


def cleared(record: R) -> R:
    """A record with only its lasting facts."""
    values, changes = vars(record), dict[str, Any]()
    for name, field in declared(type(record)).items():
        if values[name] is not None and not field.lasting and not field.required:
            changes[name] = cleared(values[name]) if field.kind is Kind.RECORD else None
    return record.model_copy(update=changes)


def identifier(entry: Record) -> str | None:
    return next((field.name for field in declared(type(entry)).values() if field.identifies), None)


def keyed(entries: Sequence[R]) -> dict[Any, R]:
    """A list's entries by what a later survey finds them by. Those that share it are told apart by their order."""
    seen: Counter[Any] = Counter()
    found = {}
    for entry in entries:
        key = tuple(getattr(entry, name) for name in _keys(type(entry)))
        found[key, seen[key]] = entry
        seen[key] += 1
    return found


def leaves(record: Record, path: Leaf = ()) -> dict[Leaf, Any]:
    """Each value of a record by its place. A list whose entries have no code or name is one value."""
    found: dict[Leaf, Any] = {}
    for name, value in vars(record).items():
        if inner := _inner(value, (*path, name)):
            for place, entry in inner.items():
                found |= leaves(entry, place)
        elif value is not None:
            found[*path, name] = value
    return found


def only(record: R, wanted: Collection[Leaf], path: Leaf = ()) -> R:
    """A record with these values alone, and those that it cannot be without."""
    changes: dict[str, Any] = {}
    for name, field in declared(type(record)).items():
        value, here = getattr(record, name), (*path, name)
        if value is not None and not field.required and here not in wanted:
            inner = _inner(value, here).items()
            kept = [only(each, wanted, at) for at, each in inner if any(leaf[: len(at)] == at for leaf in wanted)]
            changes[name] = (kept if isinstance(value, list) else kept[0]) if kept else None
    return record.model_copy(update=changes)


def has_readings(record: Record) -> bool:
    """Whether anything was examined. Names, remarks and dimensions alone are no examination."""
    fields = declared(type(record))
    for name, value in vars(record).items():
        if value is None or value == [] or (field := fields[name]).kind is Kind.TEXT or field.identifies:
            continue
        if value is Statement.UNREACHABLE:
            continue
        if has_readings(value) if field.kind is Kind.RECORD else field.item or not field.lasting:
            return True
    return False


def moves(before: Record | None, after: Record) -> Iterator[tuple[Declared, Move]]:
    """How each reading of a record changed. An engineer's conclusions and a surveyor's statements are none."""
    if before is after:
        return
    old = vars(before) if type(before) is type(after) else {}
    fields = declared(type(after))
    for name, value in vars(after).items():
        if value is None or value == old.get(name) or (field := fields[name]).kind is Kind.TEXT or field.vouches:
            continue
        if isinstance(value, Statement):
            continue
        if field.kind is Kind.RECORD:
            yield from ((field, move) for _, move in moves(old.get(name), value))
        elif field.kind is Kind.RECORDS:
            entries = keyed(old.get(name) or ())
            for key, entry in keyed(value).items():
                if key not in entries and field.item:
                    yield field, Move.WORSE
                yield from ((field, move) for _, move in moves(entries.get(key), entry))
        else:
            yield field, _move(field, old.get(name), value)


def is_sound(field: Declared, value: Any) -> bool:
    """Whether a value is the best that its field can have."""
    if field.worse is Worse.LESS:
        return value is True or value == field.maximum
    return not _size(value)


def _inner(value: Any, path: Leaf) -> dict[Leaf, Record]:
    if isinstance(value, Record):
        return {path: value}
    if value and isinstance(value, list) and isinstance(value[0], Record) and (key := identifier(value[0])):
        return {(*path, str(getattr(entry, key))): entry for entry in value}
    return {}


def _move(field: Declared, old: Any, new: Any) -> Move:
    if old is None:
        return Move.NIL if (field.lasting and not field.item) or is_sound(field, new) else Move.WORSE
    if field.lasting or field.worse is Worse.EITHER or field.kind is Kind.MATRIX:
        return Move.WORSE
    if _size(new) == _size(old):
        return Move.NIL
    return Move.WORSE if (_size(new) > _size(old)) == (field.worse is Worse.MORE) else Move.BETTER


def _size(value: Any) -> Any:
    if isinstance(value, Choice):
        return list(type(value)).index(value)
    return max(map(_size, value), default=0) if isinstance(value, list) else value


def _merged_list(earlier: list[Record], later: list[Record]) -> list[Record]:
    if later and not _keys(type(later[0])):
        return later  # the readings of one test, which has been made again
    entries = keyed(earlier)
    for key, entry in keyed(later).items():
        entries[key] = merged(entries[key], entry) if key in entries else entry
    return list(entries.values())


@cache
def _keys(model: type[Record]) -> tuple[str, ...]:
    return tuple(name for name, field in declared(model).items() if field.identifies or field.locates)


@cache
def _nested(model: type[Record]) -> tuple[str, ...]:
    return tuple(name for name, field in declared(model).items() if field.kind in _NESTED)
