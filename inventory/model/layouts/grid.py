"""What every layout gives: levels with axes, and a slot on one of them for each member.

A plan is a diagram, not to scale. Its unit is the room that one member's mark needs, x runs right and y up.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar, NamedTuple

from grading.fields import Record
from grading.terms import MemberKind, Role
from grading.text import Text

Point = tuple[float, float]


class Axis(NamedTuple):
    label: str
    """Digits and Latin letters only, so that it can be drawn without a Chinese font."""
    at: float


class Slot(NamedTuple):
    """One member, as its layout makes it."""

    code: str
    kind: MemberKind
    name: Text
    at: Point
    line: tuple[Point, Point] | None = None
    """Of a member that runs from one place to another."""
    sizes: Mapping[str, float | None] = {}
    role: Role = Role.MAIN


class Level(NamedTuple):
    """One drawing of a building."""

    title: Text
    across: list[Axis]
    """The upright axes, by their x."""
    up: list[Axis]
    slots: list[Slot]


class Layout(Record):
    """The numbers from which a building's members follow."""

    title: ClassVar[Text]

    @abstractmethod
    def levels(self) -> Iterator[Level]: ...

    def slots(self) -> dict[str, Slot]:
        return {slot.code: slot for level in self.levels() for slot in level.slots}


def between(start: Point, end: Point) -> tuple[Point, tuple[Point, Point]]:
    """The place and the line of a member that spans two points."""
    return ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), (start, end)
