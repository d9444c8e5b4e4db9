"""Puts a building's events in order, and works out the readings that stood after each."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection, Text, cast, select

from grading.members import Member
from grading.standing import Part, repaired, updated
from grading.survey import MEMBER_MODELS, BuildingFacts, SiteFacts, Survey
from grading.terms import MemberKind
from grading.validation import validate
from inventory.model import schema
from inventory.store import one_of


class Catalogued(msgspec.Struct, frozen=True, gc=False):
    """A member's row. One that is not yet stored has no `id`."""

    code: str
    kind: MemberKind
    role: str | None
    name: str | None
    id: int | None = None

    def facts(self) -> dict[str, Any]:
        return {"code": self.code, "kind": self.kind, "role": self.role, "name": self.name}

    def unexamined(self) -> Member:
        return validate(MEMBER_MODELS[self.kind], self.facts())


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


@dataclass
class Surveyed:
    """A survey in its last revision."""

    date: dt.date
    recorded_in: int
    """The change set of its first revision."""
    revision: int
    body: str

    @cached_property
    def survey(self) -> Survey:
        return validate(Survey, msgspec.json.decode(self.body))


@dataclass(frozen=True)
class Repaired:
    date: dt.date
    recorded_in: int
    description: str
    members: list[str]
    parts: list[Part]


Event = Surveyed | Repaired


@dataclass
class Timeline:
    """All that a building's appraisals follow from."""

    site: SiteFacts
    building: BuildingFacts
    members: dict[str, Catalogued] = field(default_factory=dict)
    """The catalogue's rows, by code."""
    surveys: dict[dt.date, Surveyed] = field(default_factory=dict)
    repairs: list[Repaired] = field(default_factory=list)

    def add(self, surveys: Iterable[Filed], recorded_in: int, *, whole: bool = False) -> list[Filed]:
        """Take in surveys, and return those that were news. To record surveys is to write what this alters.

        One for a day that has a survey is a new revision, which keeps what it does not name unless it is `whole`.
        """
        fresh: dict[dt.date, Filed] = {}
        for survey in surveys:
            if not whole and (known := fresh.get(survey.date) or self.surveys.get(survey.date)):
                was, now = msgspec.json.decode(known.body), msgspec.json.decode(survey.body)
                survey = survey if was == now else filed(validate(Survey, _revised(was, now)))
            fresh[survey.date] = survey
        news, last = [], max([*self.surveys, *fresh])
        for date, survey in sorted(fresh.items()):
            old = self.surveys.get(date) or Surveyed(date, recorded_in, 0, "{}")
            if not (said := msgspec.json.decode(old.body)) or said != msgspec.json.decode(survey.body):
                self._take_facts(survey, said, latest=date == last)
                self.surveys[date] = Surveyed(date, old.recorded_in, old.revision + 1, survey.body)
                news.append(survey)
        return news

    def days(self) -> dict[dt.date, list[Event]]:
        """The events of each day. Within a day, things happened in the order in which they were recorded."""
        events: list[Event] = [*self.repairs, *self.surveys.values()]
        events.sort(key=lambda event: (event.date, event.recorded_in))
        return {date: list(day) for date, day in groupby(events, key=lambda event: event.date)}

    def states(self) -> Iterator[tuple[Survey, dt.date]]:
        """For each day on which something happened, the readings that then stood and the day of the last survey."""
        days = self.days()
        standing: Survey | None = None
        for date, events in days.items():
            for event in events:
                match event:
                    case Surveyed(survey=survey):
                        standing = self._in_catalogue_terms(updated(standing, survey) if standing else survey)
                        surveyed_on = date
                    case Repaired(members=members, parts=parts):
                        standing = standing and repaired(standing, members, parts)
            if standing:
                dated = standing.model_copy(update={"date": date})
                yield self._with_every_member(dated) if date == next(reversed(days)) else dated, surveyed_on

    def _take_facts(self, survey: Filed, said: Mapping[str, Any], *, latest: bool) -> None:
        """The latest survey corrects the facts of a building and its members. An earlier one only fills blanks.

        What an earlier revision already `said` is no news, and must not undo an edit or a deletion made since.
        """

        def news(row: object, given: Mapping[str, Any], old: Mapping[str, Any]) -> dict[str, Any]:
            stated = ((name, value) for name, value in given.items() if value not in (None, old.get(name)))
            return {name: value for name, value in stated if latest or getattr(row, name) is None}

        facts = news(self.building, vars(survey.building), said.get("building", {}))
        self.building = self.building.model_copy(update=facts)
        listed = {member["code"]: member for member in said.get("members", ())}
        for code, kind, role, name in survey.members:
            if row := self.members.get(code):
                self.members[code] = replace(row, **news(row, {"role": role, "name": name}, listed.get(code, {})))
            elif code not in listed:
                self.members[code] = Catalogued(code, kind, role, name)

    def _in_catalogue_terms(self, standing: Survey) -> Survey:
        """The catalogue's facts come before the form's, and a member that it no longer has is left out."""
        building = updated(standing.building, self.building)
        facts: dict[str, Any] = {"site": updated(standing.site, self.site), "building": building}
        if building.structure is not standing.building.structure:
            facts["structure"] = None
        facts["members"] = [
            member
            for member in standing.members or ()
            if member.code in self.members and self.members[member.code].kind == member.kind
        ]
        return standing.model_copy(update=facts)

    def _with_every_member(self, standing: Survey) -> Survey:
        """A member that is catalogued but was never examined counts against the building."""
        members: dict[str, Any] = {member.code: member for member in standing.members or ()}
        for code, row in self.members.items():
            member = members.get(code)
            if member is None or member.role != row.role or member.name != row.name:
                facts = row.unexamined()
                members[code] = member.model_copy(update={"role": facts.role, "name": facts.name}) if member else facts
        return standing.model_copy(update={"members": list(members.values())})


def site_facts(db: Connection, codes: Collection[str]) -> dict[str, SiteFacts]:
    sites, names = schema.sites.c, list(SiteFacts.model_fields)
    rows = db.execute(select(*sites[*names]).where(one_of(db, sites.code, codes))).all()
    return {row.code: validate(SiteFacts, dict(zip(names, row, strict=True))) for row in rows}


def timelines(db: Connection, codes: Collection[str]) -> dict[str, Timeline]:
    """The timelines of the buildings with these codes."""
    buildings, names = schema.buildings.c, list(BuildingFacts.model_fields)
    rows = db.execute(select(*buildings[*names, "site"]).where(one_of(db, buildings.code, codes))).all()
    if not rows:
        return {}
    sites = site_facts(db, {row.site for row in rows})
    found = {
        row.code: Timeline(sites[row.site], validate(BuildingFacts, dict(zip(names, row, strict=False))))
        for row in rows
    }
    members, repairs = schema.members.c, schema.repairs.c
    query = select(*members["building", *Catalogued.__struct_fields__]).where(one_of(db, members.building, codes))
    # Ordered by id alone, PostgreSQL may walk the whole table.
    for building, *row in db.execute(query.order_by(members.building, members.id)).all():
        found[building].members[row[0]] = Catalogued(*row)
    for each in db.execute(select(schema.repairs).where(one_of(db, repairs.building, codes)).order_by(repairs.id)):
        repair = Repaired(each.date, each.created_in, each.description, each.members, list(map(Part, each.parts)))
        found[each.building].repairs.append(repair)
    for building, survey in _surveys(db, codes):
        found[building].surveys[survey.date] = survey
    return found


def standing(db: Connection, building: str, as_of: dt.date | None = None) -> Survey | None:
    """The readings that stand for a building, or stood on a day, as one survey."""
    timeline = timelines(db, [building]).get(building)
    states = [survey for survey, _ in timeline.states()] if timeline else []
    return next((survey for survey in reversed(states) if as_of is None or survey.date <= as_of), None)


def _surveys(db: Connection, codes: Collection[str]) -> Iterator[tuple[str, Surveyed]]:
    table = schema.surveys.c
    revisions = defaultdict(list)
    query = select(*table["id", "building", "date", "revision", "created_in"]).where(one_of(db, table.building, codes))
    for row in db.execute(query.order_by(table.revision)):
        revisions[row.building, row.date].append(row)
    last = one_of(db, table.id, [rows[-1].id for rows in revisions.values()])
    bodies = dict(db.execute(select(table.id, cast(table.body, Text)).where(last)).all())
    for (building, date), rows in revisions.items():
        yield building, Surveyed(date, rows[0].created_in, rows[-1].revision, bodies[rows[-1].id])


def _revised(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    members = {member["code"]: member for member in (*old.get("members", ()), *new.get("members", ()))}
    if "structure" in new["building"] and old["building"].get("structure") != new["building"]["structure"]:
        old = {name: value for name, value in old.items() if name != "structure"}
    facts = {name: old[name] | new[name] for name in ("site", "building")}
    return old | new | facts | ({"members": list(members.values())} if members else {})
