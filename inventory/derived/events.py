"""Declares the surveys, repairs, sign-offs and members of a building's timeline, and how a day's survey is revised."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import msgspec

from grading.members import Member
from grading.merging import Leaf, has_readings, only
from grading.standing import Part
from grading.survey import MEMBER_MODELS, BuildingFacts, SiteFacts, Survey
from grading.terms import MemberKind
from grading.validation import validate
from inventory.derived.same_day import Harm, one_of_two
from inventory.derived.shaken import Shaken
from inventory.model.terms import SignOff

Additions = tuple[tuple[int, frozenset[Leaf]], ...]


class Catalogued(msgspec.Struct, frozen=True, gc=False):
    """A member's row. One that is not yet stored has no `id`."""

    code: str
    kind: MemberKind
    role: str | None
    name: str | None
    id: int | None = None
    created_in: int = 0
    sizes: dict[str, float] | None = None

    def facts(self) -> dict[str, Any]:
        return {"code": self.code, "kind": self.kind, "role": self.role, "name": self.name}

    def unexamined(self) -> Member:
        return validate(MEMBER_MODELS[self.kind], self.facts() | (self.sizes or {}))


class Filed(NamedTuple):
    """A valid survey, in the parts that are recorded."""

    site: SiteFacts
    building: BuildingFacts
    date: dt.date
    members: Sequence[tuple[str, MemberKind, str | None, str | None]]
    """The code, kind, role and name of each."""
    body: str
    """All of it, as JSON."""


def filed(survey: Survey) -> Filed:
    members = [(each.code, each.kind, each.role, each.name) for each in survey.members or ()]
    return Filed(survey.site, survey.building, survey.date, members, survey.as_text())


def read(body: str) -> Survey:
    return validate(Survey, msgspec.json.decode(body))


class Revising(Enum):
    """What a survey does to one of the same building and day."""

    ADD = auto()
    """The two merge reading by reading, like any other two."""
    CORRECT = auto()
    """It replaces the members and sections that it has, and keeps the others."""
    REPLACE = auto()


@dataclass
class Surveyed:
    """A survey in its last revision."""

    date: dt.date
    recorded_in: int
    """The change set of its first revision."""
    revision: int
    body: str
    revised_in: int
    made_for: dict[str, Any] | None = None
    """What the catalogue said of the site when the survey was first recorded, which its conclusions answer."""
    additions: Additions = ()
    """The readings that later surveys of that day gave, each with its change set."""
    needs_check: bool = False
    """Whether the office required a second person's check when this revision was submitted."""
    earlier: Surveyed | None = None
    """For one that needs the check, the revision before it."""

    @cached_property
    def survey(self) -> Survey:
        return read(self.body)

    @property
    def assesses_damage(self) -> bool:
        return bool(self.survey.damage and has_readings(self.survey.damage))

    def added_after(self, change_set: int) -> Iterator[Surveyed]:
        """What was surveyed after something else that day, as surveys of their own."""
        for recorded_in, readings in self.additions:
            if recorded_in >= change_set:
                part = replace(self, recorded_in=recorded_in)
                part.survey = only(self.survey, readings)
                yield part


@dataclass(frozen=True)
class Repaired:
    date: dt.date
    recorded_in: int
    description: str
    members: list[str]
    parts: list[Part]


@dataclass(frozen=True)
class Signed:
    """A second person's word on one revision of a survey."""

    date: dt.date
    recorded_in: int
    survey: dt.date
    revision: int
    step: SignOff
    person: str
    reason: str | None = None


Event = Surveyed | Repaired | Shaken | Signed


def revised(old: Survey, new: Survey, how: Revising, harm: Harm) -> Survey:
    """The survey of a day after another."""
    if how is Revising.REPLACE:
        return new
    if how is Revising.ADD:
        return one_of_two(old, new, harm)
    if old.building.structure and new.building.structure not in (None, old.building.structure):
        old = old.model_copy(update={"structure": None})
    was, now = old.as_json(), new.as_json()
    members = {member["code"]: member for member in (*was.get("members", ()), *now.get("members", ()))}
    facts = {name: was[name] | now[name] for name in ("site", "building")}
    return validate(Survey, was | now | facts | ({"members": list(members.values())} if members else {}))
