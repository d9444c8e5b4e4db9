"""A building's surveys and repairs in order, and the readings that stood after each."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict
from sqlalchemy import Connection, Text, cast, select

from grading.members import Member
from grading.standing import Part, repaired, updated
from grading.survey import MEMBER_MODELS, BuildingFacts, SiteFacts, Survey
from grading.terms import MemberKind
from grading.validation import validate
from inventory import schema
from inventory.store import one_of

Fresh = Mapping[tuple[str, dt.date], Survey]
"""Surveys already in memory, by building and date, which need not be read and validated again."""


class Catalogued(Struct, frozen=True, gc=False):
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


def timelines(
    db: Connection, codes: Collection[str], fresh: Fresh | None = None, *, as_stored: bool = False
) -> dict[str, Timeline]:
    """The timelines of the buildings with these codes. `as_stored` leaves each survey as JSON text."""
    sites, buildings = schema.sites, schema.buildings
    own, its_site = list(BuildingFacts.model_fields), list(SiteFacts.model_fields)
    query = select(*buildings.c[*own], *sites.c[*its_site]).join_from(buildings, sites)
    found = {}
    for row in db.execute(query.where(one_of(db, buildings.c.code, codes))).all():
        site = validate(SiteFacts, dict(zip(its_site, row[len(own) :], strict=True)))
        facts = validate(BuildingFacts, dict(zip(own, row, strict=False)))
        found[row[0]] = Timeline(site, facts)
    members, repairs = schema.members, schema.repairs
    query = select(*members.c["building", "code", "kind", "role", "name"]).where(one_of(db, members.c.building, codes))
    # Ordered by id alone, PostgreSQL may walk the whole table.
    for building, code, kind, role, name in db.execute(query.order_by(members.c.building, members.c.id)).all():
        found[building].members[code] = Catalogued(code, kind, role, name)
    for repair in db.execute(select(repairs).where(one_of(db, repairs.c.building, codes)).order_by(repairs.c.id)):
        found[repair.building].events.append((repair.date, repair.created_in, repair))
    for building, date, recorded_in, survey in _surveys(db, codes, fresh or {}, as_stored):
        as_it_is = as_stored or isinstance(survey, Survey)
        found[building].events.append((date, recorded_in, survey if as_it_is else validate(Survey, survey)))
    return found


def standing(db: Connection, building: str, as_of: dt.date | None = None) -> Survey | None:
    """The readings that stand for a building, or stood on a day, as one survey."""
    timeline = timelines(db, [building]).get(building)
    states = [survey for survey, _ in timeline.states()] if timeline else []
    return next((survey for survey in reversed(states) if as_of is None or survey.date <= as_of), None)


def _surveys(
    db: Connection, codes: Collection[str], fresh: Fresh, as_stored: bool
) -> Iterator[tuple[str, dt.date, int, Any]]:
    """The last revision of each survey: as JSON, unless it is fresh."""
    table = schema.surveys.c
    revisions = defaultdict(list)
    query = select(table.id, table.building, table.date, table.created_in).where(one_of(db, table.building, codes))
    for row in db.execute(query.order_by(table.revision)):
        revisions[row.building, row.date].append(row)
    unread = [rows[-1].id for key, rows in revisions.items() if key not in fresh]
    body = cast(table.body, Text) if as_stored else table.body
    bodies = dict(db.execute(select(table.id, body).where(one_of(db, table.id, unread))).all())
    for key, rows in revisions.items():
        yield *key, rows[0].created_in, fresh.get(key) or bodies[rows[-1].id]
