"""Puts a building's events in order, and works out the readings that stood after each."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import msgspec
from msgspec.structs import asdict
from sqlalchemy import Connection, Text, cast, select

from grading.members import Member
from grading.standing import Part, repaired, updated
from grading.survey import MEMBER_MODELS, BuildingFacts, SiteFacts, Survey
from grading.terms import MemberKind
from grading.validation import validate
from inventory.model import schema
from inventory.store import one_of


class Catalogued(msgspec.Struct, frozen=True, gc=False):
    """A member's row."""

    code: str
    kind: MemberKind
    role: str | None
    name: str | None

    def unexamined(self) -> Member:
        return validate(MEMBER_MODELS[self.kind], asdict(self))


@dataclass
class Timeline:
    """All that a building's appraisals follow from."""

    site: SiteFacts
    building: BuildingFacts
    members: dict[str, Catalogued] = field(default_factory=dict)
    """The catalogue's rows, by code."""
    events: list[tuple[dt.date, int, Any]] = field(default_factory=list)
    """The date, the change set that first recorded it, and the `Survey` or the repair's row."""

    def validate(self) -> None:
        """Read the surveys that are still as they were stored."""
        self.events = [
            (date, recorded_in, validate(Survey, msgspec.json.decode(event)) if isinstance(event, str) else event)
            for date, recorded_in, event in self.events
        ]

    def add(self, survey: Survey, recorded_in: int) -> bool:
        """Take in a survey as its recording will. False, and of no more use, if that would also alter any record."""
        revises = any(date == survey.date and isinstance(event, Survey) for date, _, event in self.events)
        stated = {name: value for name, value in vars(survey.building).items() if value is not None}
        if revises or not stated.items() <= vars(self.building).items():
            return False
        for member in survey.members or ():
            if (row := self.members.get(member.code)) is None:
                self.members[member.code] = Catalogued(member.code, member.kind, member.role, member.name)
            elif member.role not in (None, row.role) or member.name not in (None, row.name):
                return False
        self.events.append((survey.date, recorded_in, survey))
        return True

    def days(self) -> dict[dt.date, list[Any]]:
        """The events of each day. Within a day, things happened in the order in which they were recorded."""
        events = sorted(self.events, key=lambda event: (*event[:2], isinstance(event[2], Survey)))
        return {date: [event for *_, event in day] for date, day in groupby(events, key=lambda event: event[0])}

    def states(self) -> Iterator[tuple[Survey, dt.date]]:
        """For each day on which something happened, the readings that then stood and the day of the last survey."""
        days = self.days()
        standing: Survey | None = None
        for date, events in days.items():
            for event in events:
                if isinstance(event, Survey):
                    standing, surveyed_on = updated(standing, event) if standing else event, date
                    standing = self._in_catalogue_terms(standing)
                elif standing:
                    standing = repaired(standing, event.members, [Part(part) for part in event.parts])
            if standing:
                dated = standing.model_copy(update={"date": date})
                yield self._with_every_member(dated) if date == next(reversed(days)) else dated, surveyed_on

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


def timelines(db: Connection, codes: Collection[str], *, as_stored: bool = False) -> dict[str, Timeline]:
    """The timelines of the buildings with these codes. `as_stored` leaves each survey as JSON text."""
    buildings, names = schema.buildings.c, list(BuildingFacts.model_fields)
    rows = db.execute(select(*buildings[*names, "site"]).where(one_of(db, buildings.code, codes))).all()
    if not rows:
        return {}
    sites = site_facts(db, {row.site for row in rows})
    found = {
        row.code: Timeline(sites[row.site], validate(BuildingFacts, dict(zip(names, row, strict=False))))
        for row in rows
    }
    members, repairs = schema.members, schema.repairs
    query = select(*members.c["building", "code", "kind", "role", "name"]).where(one_of(db, members.c.building, codes))
    # Ordered by id alone, PostgreSQL may walk the whole table.
    for building, code, kind, role, name in db.execute(query.order_by(members.c.building, members.c.id)).all():
        found[building].members[code] = Catalogued(code, kind, role, name)
    for repair in db.execute(select(repairs).where(one_of(db, repairs.c.building, codes)).order_by(repairs.c.id)):
        found[repair.building].events.append((repair.date, repair.created_in, repair))
    for building, date, recorded_in, body in _surveys(db, codes):
        found[building].events.append((date, recorded_in, body))
    for timeline in () if as_stored else found.values():
        timeline.validate()
    return found


def standing(db: Connection, building: str, as_of: dt.date | None = None) -> Survey | None:
    """The readings that stand for a building, or stood on a day, as one survey."""
    timeline = timelines(db, [building]).get(building)
    states = [survey for survey, _ in timeline.states()] if timeline else []
    return next((survey for survey in reversed(states) if as_of is None or survey.date <= as_of), None)


def _surveys(db: Connection, codes: Collection[str]) -> Iterator[tuple[str, dt.date, int, str]]:
    """The last revision of each survey, as JSON."""
    table = schema.surveys.c
    revisions = defaultdict(list)
    query = select(table.id, table.building, table.date, table.created_in).where(one_of(db, table.building, codes))
    for row in db.execute(query.order_by(table.revision)):
        revisions[row.building, row.date].append(row)
    last = one_of(db, table.id, [rows[-1].id for rows in revisions.values()])
    bodies = dict(db.execute(select(table.id, cast(table.body, Text)).where(last)).all())
    for key, rows in revisions.items():
        yield *key, rows[0].created_in, bodies[rows[-1].id]
