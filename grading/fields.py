"""How a survey field is declared, and how the rest of the product reads the declarations.

The workbook, the import headers, the web forms, the reports and the field reference are all made from `declared`.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field

from grading.errors import GujiError
from grading.text import Choice, Text


class Record(BaseModel):
    """A part of a survey. An unknown field is refused, because a misspelt reading must not pass as a blank."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    rests_on: ClassVar[tuple[str, ...]] = ()
    """The other sections of the survey that a conclusion on this record also vouches for."""


class ImpossibleError(GujiError, ValueError):
    """Raised by a record's validator when a reading contradicts the others."""

    def __init__(self, field: str, cause: Text) -> None:
        super().__init__(cause)
        self.field = field


class Worse(Enum):
    """Which way a reading gets worse. A lasting fact has no good way to change."""

    MORE = auto()
    """A larger number, a yes, or a later choice."""
    LESS = auto()
    EITHER = auto()


@dataclass(frozen=True)
class Vouch:
    """What a conclusion vouches for. While it is good news, it lapses when that gets worse: see `grading.lapses`."""

    readings: tuple[str, ...] = ()
    """Fields of its own record. With none named: all of them, and all that the record `rests_on`."""
    demand: bool = True
    """Whether it also lapses under a harsher zone, site class or protection level."""
    lists_main_members: bool = False
    """It lapses when another main member is found, and vouches for `readings` only while there are none."""


@dataclass(frozen=True)
class Meaning:
    """What a field means to a surveyor."""

    label: Text
    unit: str = ""
    clause: str = ""
    """The standard and clause that use it, such as `LY/T 3141 table 5`."""
    hint: Text | None = None
    aliases: tuple[str, ...] = ()
    """Other headers under which it is found."""
    minimum: float | None = None
    maximum: float | None = None
    lasting: bool = False
    """True for a fact that outlives a repair, such as a span or a species."""
    item: str = ""
    """The graded item that it is a reading of."""
    judges: str = ""
    """The item of which it is the surveyor's own grade."""
    worse: Worse = Worse.MORE
    vouches: Vouch | None = None
    """For a conclusion, as against a reading."""
    identifies: bool = False
    """True for the code or name by which a later survey finds the same entry of a list."""
    locates: bool = False
    """As `identifies`, for a list in which several entries may have the same."""


def field(
    en: str,
    zh: str,
    *,
    required: bool = False,
    gt: float | None = None,
    ge: float | None = None,
    le: float | None = None,
    **meaning: Any,
) -> Any:
    """Declare a field with its labels, its range and the rest of its `Meaning`. Blank is `None`: not examined.

    The range is for a single number. A list's numbers take theirs from their type, as in `list[PositiveFloat]`.
    """
    # Unless it is strict, pydantic takes a deflection of `True` for a harmless 1 mm.
    strict = (gt, ge, le) != (None, None, None) or None
    info: Any = Field(... if required else None, gt=gt, ge=ge, le=le, strict=strict)
    info.metadata.append(Meaning(Text(en, zh), minimum=ge if gt is None else gt, maximum=le, **meaning))
    return info


class Kind(Enum):
    """What a field holds. Readers, forms and reports handle these and no others."""

    TEXT = auto()
    NUMBER = auto()
    INTEGER = auto()
    FLAG = auto()
    DATE = auto()
    CHOICE = auto()
    NUMBERS = auto()
    """A list of numbers."""
    MATRIX = auto()
    """Rows of numbers: a comparison matrix, or the points of an outline."""
    FACTOR = auto()
    """One of `choices`, a list of numbers or, where its type allows, one number."""
    RECORD = auto()
    RECORDS = auto()


@dataclass(frozen=True, kw_only=True)
class Declared(Meaning):
    """A field as the product sees it: its meaning, and what its type says."""

    name: str
    kind: Kind
    required: bool
    choices: tuple[Choice, ...] = ()
    models: tuple[type[Record], ...] = ()
    """What a record or a list of records holds. Only members and structures have more than one."""


_SCALARS: dict[object, Kind] = {
    str: Kind.TEXT,
    float: Kind.NUMBER,
    int: Kind.INTEGER,
    bool: Kind.FLAG,
    dt.date: Kind.DATE,
}


@cache
def declared(model: type[Record]) -> dict[str, Declared]:
    """A model's fields by name, in the order in which they are declared."""
    fields = {}
    for name, info in model.model_fields.items():
        (meaning,) = (entry for entry in info.metadata if isinstance(entry, Meaning))
        options = _options(info.annotation)
        entries = [entry for option in options if get_origin(option) is list for entry in _options(get_args(option)[0])]
        choices = tuple(choice for option in options for choice in _choices(option))
        models = tuple(option for option in (*options, *entries) if _extends(option, Record))
        if models:
            kind = Kind.RECORDS if entries else Kind.RECORD
        elif choices:
            kind = Kind.FACTOR if entries else Kind.CHOICE
        elif entries:
            kind = Kind.MATRIX if get_origin(entries[0]) is list else Kind.NUMBERS
        else:
            kind = _SCALARS[options[0]]
        fields[name] = Declared(
            **vars(meaning), name=name, kind=kind, required=info.is_required(), choices=choices, models=models
        )
    return fields


def _options(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _options(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [option for argument in get_args(annotation) for option in _options(argument)]
    return [] if annotation is NoneType else [annotation]


def _choices(option: Any) -> tuple[Choice, ...]:
    if get_origin(option) is Literal:
        return get_args(option)
    return tuple(option) if _extends(option, Choice) else ()


def _extends(option: Any, base: type) -> bool:
    return get_origin(option) is None and isinstance(option, type) and issubclass(option, base)
