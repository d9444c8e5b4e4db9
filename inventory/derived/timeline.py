"""Puts a building's events in order, and works out the readings that stood after each."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import msgspec
from sqlalchemy import Connection, Text, cast, select

from grading.findings import Outcome
from grading.lapses import after_correction
from grading.members import with_sizes
from grading.merging import Leaf, leaves, merged
from grading.priority import prioritise
from grading.standing import Part, Standing
from grading.survey import SHAKING, BuildingFacts, SiteFacts, Survey
from grading.terms import Grade, Role
from grading.validation import validate
from inventory.derived.events import (
    Additions,
    Catalogued,
    Event,
    Filed,
    Repaired,
    Revising,
    Signed,
    Surveyed,
    filed,
    read,
    revised,
)
from inventory.derived.shaken import Shaken, earthquakes_at
from inventory.model import schema
from inventory.model.terms import SignOff
from inventory.store import one_of

DEMAND = ("level", "world_heritage", "region", *SHAKING)
"""The facts of a site that are kept with each survey, as what it was `made_for`."""
_NO_FACTS = SiteFacts.model_construct(code="")
_LATEST = 2**31
"""Later than any change set."""


@dataclass
class Timeline:
    """All that a building's appraisals follow from."""

    site: SiteFacts
    building: BuildingFacts
    members: dict[str, Catalogued] = field(default_factory=dict)
    """The catalogue's rows, by code."""
    surveys: dict[dt.date, Surveyed] = field(default_factory=dict)
    repairs: list[Repaired] = field(default_factory=list)
    earthquakes: list[Shaken] = field(default_factory=list)
    sign_offs: list[Signed] = field(default_factory=list)
    checking: bool = False
    """Whether what is added now needs a second person's check."""

    def add(self, surveys: Iterable[Filed], recorded_in: int, how: Revising = Revising.ADD) -> list[Filed]:
        """Take in surveys, and return the revisions that are news. To record surveys is to write what this alters."""
        fresh: dict[dt.date, Filed] = {}
        added: dict[dt.date, set[Leaf]] = defaultdict(set)
        for survey in surveys:
            known = fresh.get(survey.date) or self.surveys.get(survey.date)
            if known and known.body != survey.body:
                was, now = read(known.body), read(survey.body)
                added[survey.date] |= self._added(was, now, how)
                survey = filed(revised(was, now, how, self._harm))
            fresh[survey.date] = survey
        members, old, last = dict(self.members), dict(self.surveys), max([*self.surveys, *fresh])
        before = self.by_day() if how is not Revising.ADD and fresh.keys() & old.keys() else {}
        news = {
            date: survey
            for date, survey in sorted(fresh.items())
            if self._take(survey, recorded_in, frozenset(added.get(date, ())), latest=date == last)
        }
        for date, after in self.by_day().items() if before and news else ():
            if date in old and date in before:
                entry = self.surveys[date].survey
                if (left := after_correction(entry, old[date].survey, before[date], after)) is not entry:
                    news[date] = filed(left)
                    additions = self.surveys[date].additions
                    self._revise(old[date], news[date].body, recorded_in, additions)
        self._keep_main(members)
        return list(news.values())

    @property
    def has_checks(self) -> bool:
        """Whether its states are those of `inventory.derived.checking`. `states` takes all as it was submitted."""
        return any(each.needs_check for each in self.surveys.values())

    def signed(self, survey: Surveyed) -> list[Signed]:
        """What was said of a revision. What is older than it was said of a survey that has been deleted."""
        theirs = (each for each in self.sign_offs if (each.survey, each.revision) == (survey.date, survey.revision))
        return [each for each in theirs if each.recorded_in >= survey.revised_in]

    def accepts(self, survey: Surveyed, day: dt.date = dt.date.max) -> bool:
        passed = (each.date <= day and each.step is not SignOff.SENT_BACK for each in self.signed(survey))
        return not survey.needs_check or any(passed)

    def sorted_out(self, day: dt.date = dt.date.max) -> tuple[list[Surveyed], list[Surveyed]]:
        """As of a day: each survey's last revision that counts in full, and all that wait, as they were submitted."""
        accepted, waiting = [], []
        for last in (each for each in self.surveys.values() if each.date <= day):
            revision: Surveyed | None = last
            while revision and not self.accepts(revision, day):
                waiting.append(revision)
                revision = revision.earlier
            accepted += [revision] if revision else []
        return accepted, sorted(waiting, key=lambda each: (each.revised_in, each.date, each.revision))

    def take_checked(self, survey: Surveyed, accepted: Surveyed | None) -> None:
        """Take the facts that a revision was not allowed to change while it waited. `accepted` is the one before."""
        said = msgspec.json.decode(accepted.body) if accepted else {}
        self._take_facts(filed(survey.survey), said, latest=survey.date == max(self.surveys))

    def days(self) -> dict[dt.date, list[Event]]:
        """The events of each day. Within a day, things happened in the order in which they were recorded.

        A post-earthquake assessment follows the earthquake of its day, whenever that was saved.
        """
        events: list[Event] = [*self.repairs, *self.surveys.values(), *self.sign_offs]
        for date in {repair.date for repair in self.repairs} & self.surveys.keys():
            first = min(repair.recorded_in for repair in self.repairs if repair.date == date)
            events += self.surveys[date].added_after(first)
        for each in self.earthquakes:
            assessed = each.date in self.surveys and self.surveys[each.date].survey.damage
            events.insert(0, replace(each, recorded_in=0) if assessed else each)
        events.sort(key=lambda event: (event.date, event.recorded_in))
        return {date: list(day) for date, day in groupby(events, key=lambda event: event.date)}

    def states(self, *, current: bool = True) -> list[Standing]:
        """What stood at the end of each day that changed anything, from the first examination on.

        Unless it is cut short at a past day, and so not `current`, the last has every member of the catalogue.
        """
        states: list[Standing] = []
        standing: Standing | None = None
        stated, shaken = _NO_FACTS.model_copy(update={"code": self.site.code}), None
        typical = self._typical_sizes()
        for date, events in self.days().items():
            matters = False
            for event in events:
                match event:
                    case Surveyed():
                        stated = merged(stated, event.survey.site)
                        entry = _sized(self._in_catalogue_terms(event, stated), typical)
                        was = standing or replace(Standing.before(entry), shaken_on=shaken)
                        standing = was.surveyed(entry, _made_for(event, entry.site))
                        if entry.structure is None:
                            standing = standing.surveyed_as_another_type(event.survey)
                        matters |= standing.surveyed_on == date or _differ(was.survey, standing.survey)
                        matters |= standing.withheld != was.withheld
                    case Repaired(members=members, parts=parts):
                        standing, matters = standing and standing.repaired(date, members, parts), True
                    case Shaken(quake=quake):
                        shaken, unsettled = date, standing and standing.unsettled
                        standing = standing.shaken(quake) if standing else None
                        matters |= bool(standing and standing.unsettled != unsettled)
            if standing and standing.surveyed_on and matters:
                states.append(replace(standing, survey=standing.survey.model_copy(update={"date": date})))
        if states and current:
            states[-1] = replace(states[-1], survey=self._with_every_member(states[-1].survey))
        return states

    def foreseen(self, survey: Filed, how: Revising) -> Standing:
        """Take in a survey that is not to be stored, and tell what would then stand on its day."""
        self.add([survey], _LATEST, how)
        blank = Standing.before(Survey.model_construct(site=self.site, building=self.building, date=survey.date))
        state = next((each for each in reversed(self.states()) if each.survey.date <= survey.date), blank)
        return replace(state, survey=self._with_every_member(state.survey))

    def by_day(self) -> dict[dt.date, Survey]:
        return {state.survey.date: state.survey for state in self.states()}

    def _harm(self, survey: Survey) -> tuple[int, ...]:
        """How unsafe the building would be on its day, with this as that day's survey."""
        others = {date: each for date, each in self.surveys.items() if date != survey.date}
        trial = replace(self, members=dict(self.members), surveys=others)
        appraisal, _ = trial.foreseen(filed(survey), Revising.REPLACE).appraised()
        grades = [member.grade for member in appraisal.members]
        fails = sum(finding.outcome is Outcome.FAIL for finding in appraisal.findings())
        return -prioritise(appraisal).tier.value, grades.count(Grade.D), grades.count(Grade.C), fails

    def _keep_main(self, were: Mapping[str, Catalogued]) -> None:
        """A member's row does not take a survey's word that it is common, where that word is withheld."""
        common = {code for code, row in were.items() if row.role != Role.COMMON == self.members[code].role}
        for state in self.states()[-1:] if common else ():
            for (_, code), *_ in (each for each in state.withheld if each.field.name == "role"):
                if code in common:
                    self.members[code] = msgspec.structs.replace(self.members[code], role=were[code].role)

    def _added(self, was: Survey, now: Survey, how: Revising) -> set[Leaf]:
        """The readings of a revision that count as taken now, and so after any repair of that day."""
        if how is Revising.ADD:
            return set(leaves(now))
        if not (was.date in self.surveys and self.surveys[was.date].additions):
            return set()
        old = leaves(was)
        return {leaf for leaf, value in leaves(now).items() if old.get(leaf) != value}

    def _take(self, survey: Filed, recorded_in: int, added: frozenset[Leaf], *, latest: bool) -> bool:
        """Make it the survey of its day, if it is news. The same readings again are, where a repair came between."""
        old = self.surveys.get(survey.date) or Surveyed(survey.date, recorded_in, 0, "{}", recorded_in)
        if (said := msgspec.json.decode(old.body)) and said == msgspec.json.decode(survey.body):
            repaired = any(each.date == old.date and each.recorded_in > old.revised_in for each in self.repairs)
            if not (repaired and added) or any(added == each for _, each in old.additions):
                return False
        if not self.checking:
            self._take_facts(survey, said, latest=latest)
        listed = {member["code"] for member in said.get("members", ())}
        for row in survey.members:
            if row[0] not in self.members and row[0] not in listed:
                self.members[row[0]] = Catalogued(*row)
        additions = (*old.additions, (recorded_in, added)) if added and said else old.additions
        self._revise(old, survey.body, recorded_in, additions)
        return True

    def _revise(self, old: Surveyed, body: str, recorded_in: int, additions: Additions) -> None:
        new = replace(old, revision=old.revision + 1, body=body, revised_in=recorded_in, additions=additions)
        new.needs_check, new.earlier = self.checking, old if self.checking and old.revision else None
        self.surveys[old.date] = new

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
        for code, _, role, name in survey.members:
            if row := self.members.get(code):
                self.members[code] = msgspec.structs.replace(
                    row, **news(row, {"role": role, "name": name}, listed.get(code, {}))
                )

    def _in_catalogue_terms(self, event: Surveyed, stated: SiteFacts) -> Survey:
        """The catalogue's facts come before the form's, and a member that it no longer has is left out.

        So is one whose code has since been given to another.
        """
        survey = event.survey
        building = merged(survey.building, self.building)
        facts: dict[str, Any] = {"site": self.site.with_harsher(stated), "building": building}
        if building.structure is not survey.building.structure:
            facts["structure"] = None
        facts["members"] = [
            member
            for member in survey.members or ()
            if (row := self.members.get(member.code)) and row.kind == member.kind and row.created_in <= event.revised_in
        ]
        return survey.model_copy(update=facts)

    def _typical_sizes(self) -> dict[str, dict[str, float]]:
        """The catalogue's sizes of members, but for a round section that a survey found sawn, or the reverse."""
        typical = {code: row.sizes for code, row in self.members.items() if row.sizes}
        for event in self.surveys.values() if typical else ():
            for member in (each for each in event.survey.members or () if each.code in typical):
                kept = with_sizes(typical[member.code], {name: size for name, size in member if size is not None})
                typical[member.code] = {name: size for name, size in typical[member.code].items() if name in kept}
        return typical

    def _with_every_member(self, standing: Survey) -> Survey:
        """A member that is catalogued but was never examined counts against the building."""
        members: dict[str, Any] = {member.code: member for member in standing.members or ()}
        for code, row in self.members.items():
            member = members.get(code)
            if member is None or member.role != row.role or member.name != row.name:
                facts = row.unexamined()
                members[code] = member.model_copy(update={"role": facts.role, "name": facts.name}) if member else facts
        return standing.model_copy(update={"members": list(members.values())})


def _sized(entry: Survey, typical: dict[str, dict[str, float]]) -> Survey:
    """A survey whose members take their typical sizes for blanks. Each does so once, lest a measured size be lost."""
    if not typical:
        return entry
    members = []
    for member in entry.members or ():
        sizes = typical.pop(member.code, {}).items()
        members.append(member.model_copy(update={name: size for name, size in sizes if getattr(member, name) is None}))
    return entry.model_copy(update={"members": members})


def _made_for(event: Surveyed, site: SiteFacts) -> SiteFacts:
    """The site as the catalogue then had it, with the zone and the site class that the survey itself states."""
    own = {name: value for name in SHAKING if (value := getattr(event.survey.site, name)) is not None}
    facts = {
        name: value for name, value in (event.made_for or {}).items() if value is not None or name == "world_heritage"
    }
    facts = dict.fromkeys(SHAKING if event.made_for else ()) | facts | own
    return site if facts.items() <= vars(site).items() else validate(SiteFacts, vars(site) | facts)


def _differ(earlier: Survey, later: Survey) -> bool:
    """In more than their words: a visit that examined nothing may still have given a fact or a surveyor's word."""
    old = leaves(earlier)
    return any(
        type(value) not in (str, dt.date) and old.get(leaf) != value
        for leaf, value in leaves(later).items()
        if value != [] or leaf != ("members",)
    )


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
    shaken = earthquakes_at(db, sites.values())
    found = {
        row.code: Timeline(
            sites[row.site], validate(BuildingFacts, dict(zip(names, row, strict=False))), earthquakes=shaken[row.site]
        )
        for row in rows
    }
    members, repairs = schema.members.c, schema.repairs.c
    query = select(*members["building", *Catalogued.__struct_fields__]).where(one_of(db, members.building, codes))
    # Ordered by id alone, PostgreSQL may walk the whole table.
    for building, *row in db.execute(query.order_by(members.building, members.id)).all():
        found[building].members[row[0]] = Catalogued(*row)
    for each in db.execute(select(schema.repairs).where(one_of(db, repairs.building, codes)).order_by(repairs.id)):
        recorded_in = each.created_in + bool(each.after_survey)
        repair = Repaired(each.date, recorded_in, each.description, each.members, list(map(Part, each.parts)))
        found[each.building].repairs.append(repair)
    for building, survey in _surveys(db, codes):
        found[building].surveys[survey.date] = survey
    words = schema.sign_offs.c
    for each in db.execute(select(schema.sign_offs).where(one_of(db, words.building, codes)).order_by(words.id)):
        word = Signed(
            each.date, each.created_in, each.survey, each.revision, SignOff(each.step), each.person, each.reason
        )
        found[each.building].sign_offs.append(word)
    return found


def standing(db: Connection, building: str, as_of: dt.date | None = None) -> Survey | None:
    """The readings that stand for a building, or stood on a day, as one survey."""
    timeline = timelines(db, [building]).get(building)
    states = [state.survey for state in timeline.states()] if timeline else []
    return next((survey for survey in reversed(states) if as_of is None or survey.date <= as_of), None)


def _surveys(db: Connection, codes: Collection[str]) -> Iterator[tuple[str, Surveyed]]:
    table = schema.surveys.c
    revisions = defaultdict(list)
    query = select(*table["id", "building", "date", "revision", "created_in", "made_for", "added", "needs_check"])
    for row in db.execute(query.where(one_of(db, table.building, codes)).order_by(table.revision)):
        revisions[row.building, row.date].append(row)
    kept = {key: _last_needed(rows) for key, rows in revisions.items()}
    wanted = one_of(db, table.id, [row.id for rows in kept.values() for row in rows])
    bodies = dict(db.execute(select(table.id, cast(table.body, Text)).where(wanted)).all())
    for (building, date), rows in revisions.items():
        made_for, survey = next((row.made_for for row in rows if row.made_for), None), None
        for row in kept[building, date]:
            added = (each for each in rows if each.added and each.revision <= row.revision)
            additions = tuple((each.created_in, frozenset(map(tuple, each.added))) for each in added)
            facts = (row.revision, bodies[row.id], row.created_in, made_for, additions, bool(row.needs_check))
            survey = Surveyed(date, rows[0].created_in, *facts, earlier=survey)
        assert survey
        yield building, survey


def _last_needed(revisions: list[Any]) -> list[Any]:
    """The last that needed no check, and those after it."""
    first = len(revisions) - 1
    while first and revisions[first].needs_check:
        first -= 1
    return revisions[first:]
