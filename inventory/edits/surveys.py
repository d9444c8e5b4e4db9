"""Records surveys. A survey is never overwritten: a correction is a new revision."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, Table, select

from grading.errors import InputError, Problem
from grading.survey import SiteFacts, Survey
from grading.terms import MemberKind
from grading.text import Text
from inventory.access.region_limit import OUTSIDE, TAKEN, beyond
from inventory.change_set import ChangeSet, Saved, batches
from inventory.derived.events import Catalogued, Filed, Revising, filed
from inventory.derived.state import BUILDINGS_AT_ONCE, Objected, expose, keep_states, restate, sum_up
from inventory.derived.timeline import DEMAND, Timeline, timelines
from inventory.edits.site_batches import save_buildings, save_sites
from inventory.edits.stale_surveys import excusing_facts, former_codes
from inventory.edits.statements import written_out
from inventory.model import schema
from inventory.model.aliases import current_codes
from inventory.model.regions import gazetteer, holds
from inventory.store import one_of
from inventory.store.columns import to_json

_SITE_FACTS = ("name", "level", "world_heritage", "lon", "lat", "region", "site_class")
FUTURE = Text("{date} is in the future", "{date} 晚于今天")
_FIRST_YEAR = 1900
TOO_EARLY = Text("{date} is before {year}; check the year", "{date} 早于 {year} 年，请核对年份")
_NOT_YET_BUILT = Text("{date} is before the building was built, in {year}", "{date} 早于该建筑的建造年份 {year}")
_OTHER_SITE = Text("the building {code} belongs to the site {site}", "建筑 {code} 属于文物点 {site}")
_OTHER_KIND = Text("this member is already recorded as another kind: {kind}", "该构件已登记为另一类型：{kind}")


def record_surveys(change: ChangeSet, surveys: Sequence[Survey], how: Revising = Revising.ADD) -> Saved:
    """Store surveys with their results, adding the sites, buildings and members that are new.

    One for a building and date that are already on record is a new revision, made as `how` says.
    Each problem of the `InputError` has a path that starts with the survey's index.
    """
    saved, problems = Saved(), list[Problem]()
    for indices in batches(range(len(surveys)), BUILDINGS_AT_ONCE):
        batch, former = {}, current_codes(change.db, {surveys[index].site.code for index in indices})
        for index in indices:
            try:
                batch[index] = filed(written_out(change, _at_current_site(surveys[index], former)))
            except InputError as error:
                problems += (replace(each, path=(index, *each.path)) for each in error.problems)
        problems += (refusals := _refusals(change, batch, how))
        batch = _without(batch, refusals)
        if buildings := _record(change, batch.values(), how, saved):
            problems += _objections(restate(change, buildings), {index: surveys[index] for index in batch})
    if problems:
        raise InputError(problems)
    return saved


def _at_current_site(survey: Survey, former: Mapping[str, str]) -> Survey:
    """A workbook may come back after its site was merged, or given another code."""
    if (code := former.get(survey.site.code)) is None:
        return survey
    return survey.model_copy(update={"site": survey.site.model_copy(update={"code": code})})


def record_graded(change: ChangeSet, surveys: Sequence[Filed], states: list[dict[str, Any]]) -> Saved | None:
    """As `record_surveys`, with some buildings' states at hand and no surveyor's grade to object to.

    Where the catalogue has anything against them, nothing is recorded, and the result is `None`.
    """
    moved = current_codes(change.db, {each.site.code for each in surveys})
    if moved or _refusals(change, dict(enumerate(surveys)), Revising.ADD):
        return None
    if check_is_required(change.db):
        states = []  # they were graded as if their good news counted
    saved, graded = Saved(), {state["building"] for state in states}
    others = _record(change, surveys, Revising.ADD, saved) - graded
    if graded:
        keep_states(change, graded, states)
    if others:
        restate(change, others)
    sum_up(change)
    return saved


def check_is_required(db: Connection) -> bool:
    return bool(db.scalar(select(schema.settings.c.value).filter_by(code=schema.CHECK_REQUIRED)))


def keep_facts(change: ChangeSet, timeline: Timeline, members: Mapping[str, Catalogued], site: SiteFacts) -> None:
    """Write the facts that a timeline has taken from a survey, now that it is checked. `members` are as they were."""
    _add_sites(change, [site.model_copy(update={"code": timeline.site.code})], fill=True)
    save_buildings(change, [vars(timeline.building) | {"site": timeline.site.code}])
    if changed := {row.id: row.facts() for code, row in timeline.members.items() if row.id and row != members[code]}:
        change.update(schema.members, changed)


def is_future(date: dt.date) -> bool:
    """A day of grace, because the server and the surveyor may be in different time zones."""
    return date > dt.date.today() + dt.timedelta(days=1)


def _refusals(change: ChangeSet, surveys: Mapping[int, Filed], how: Revising) -> list[Problem]:
    problems = list(_out_of_reach(change, surveys))
    problems += _conflicts(change.db, _without(surveys, problems))
    if how is Revising.ADD:
        problems += excusing_facts(change, _without(surveys, problems))
    return problems


def _without(surveys: Mapping[int, Filed], problems: Sequence[Problem]) -> dict[int, Filed]:
    refused = {problem.path[0] for problem in problems}
    return {index: survey for index, survey in surveys.items() if index not in refused}


def _out_of_reach(change: ChangeSet, surveys: Mapping[int, Filed]) -> Iterator[Problem]:
    for name, table in (("site", schema.sites), ("building", schema.buildings)):
        codes = {index: getattr(survey, name).code for index, survey in surveys.items()}
        taken = beyond(change.db, table, set(codes.values()), change.within)
        yield from (Problem(TAKEN, (index, name, "code")) for index, code in codes.items() if code in taken)
    if change.within:
        sites, regions = {index: survey.site for index, survey in surveys.items()}, gazetteer(change.db)
        known = {row.code for row in _rows(change.db, schema.sites, "code", {site.code for site in sites.values()})}
        for index, site in sites.items():
            if site.code not in known:
                region = regions.locate(change.db, [site.lon], [site.lat])[0] or site.region
                if not holds(change.within, region):
                    yield Problem(OUTSIDE, (index, "site", "code"))


def _conflicts(db: Connection, surveys: Mapping[int, Filed]) -> Iterator[Problem]:
    codes = {survey.building.code for survey in surveys.values()}
    buildings = {row.code: row for row in _rows(db, schema.buildings, "code", codes)}
    sites = {code: row.site for code, row in buildings.items()}
    kinds = {(row.building, row.code): row.kind for row in _rows(db, schema.members, "building", sites)}
    listed = {(each.building.code, member[0]) for each in surveys.values() for member in each.members}
    with_members = {building for building, _ in kinds}
    if unknown := {key for key in listed - kinds.keys() if key[0] in with_members}:
        yield from former_codes(db, surveys, unknown)
    for index, survey in surveys.items():
        building = survey.building.code
        if is_future(survey.date):
            yield Problem(FUTURE.format(date=survey.date), (index, "date"))
        built = survey.building.built_year or (building in buildings and buildings[building].built_year)
        if survey.date.year < _FIRST_YEAR:
            yield Problem(TOO_EARLY.format(date=survey.date, year=_FIRST_YEAR), (index, "date"))
        elif built and survey.date.year < built:
            yield Problem(_NOT_YET_BUILT.format(date=survey.date, year=built), (index, "date"))
        if (site := sites.setdefault(building, survey.site.code)) != survey.site.code:
            yield Problem(_OTHER_SITE.format(code=building, site=site), (index, "site", "code"))
        for place, (code, stated, _, _) in enumerate(survey.members):
            if (kind := kinds.setdefault((building, code), stated)) != stated:
                cause = _OTHER_KIND.format(kind=MemberKind(kind).label)
                yield Problem(cause, (index, "members", place, "kind"), record=code)


def _record(change: ChangeSet, surveys: Collection[Filed], how: Revising, saved: Saved) -> set[str]:
    """Add surveys to their timelines, and write what that altered. The result is the buildings that had news."""
    by_building = defaultdict(list)
    for survey in surveys:
        by_building[survey.building.code].append(survey)
    known, checking = timelines(change.db, by_building), check_is_required(change.db)
    rows: list[dict[str, Any]] = []
    sites, buildings, new_members, changed_members = [], [], [], {}
    for code, theirs in sorted(by_building.items()):
        timeline = known.get(code) or Timeline(theirs[0].site, theirs[0].building)
        timeline.checking = checking
        members, news = timeline.members.copy(), timeline.add(theirs, change.id, how)
        saved.unchanged += len({survey.date for survey in theirs} - {survey.date for survey in news})
        for survey in news:
            event = timeline.surveys[survey.date]
            leaves = sorted(event.additions[-1][1]) if event.additions and event.additions[-1][0] == change.id else None
            row = {"building": code, "date": survey.date, "revision": event.revision, "body": survey.body}
            row |= {"needs_check": True} if checking else {}
            rows.append(row | {"added": leaves and to_json(leaves), "made_for": timeline.site.code})
            sites.append(survey.site)
        if news:
            buildings.append(vars(timeline.building) | {"site": timeline.site.code})
        for member in timeline.members.values():
            if member.id is None:
                new_members.append(member.facts() | {"building": code})
            elif member != members[member.code]:
                changed_members[member.id] = member.facts()
    if rows:
        saved.added += (added := sum(row["revision"] == 1 for row in rows))
        saved.changed += len(rows) - added
        _add_sites(change, sites, fill=not checking)
        save_buildings(change, buildings)
        change.insert(schema.members, new_members)
        if changed_members:
            change.update(schema.members, changed_members)
        demands = _demands(change, {row["made_for"] for row in rows})
        change.insert(schema.surveys, [row | {"made_for": demands[row["made_for"]]} for row in rows])
    return {row["building"] for row in rows}


def _demands(change: ChangeSet, sites: Collection[str]) -> dict[str, str | None]:
    """What each site now asks of its buildings, as JSON."""
    expose(change)
    db, table = change.db, schema.sites.c
    rows = db.execute(select(table.code, *table[*DEMAND]).where(one_of(db, table.code, sites)))
    return {code: to_json(dict(zip(DEMAND, facts, strict=True))) for code, *facts in rows}


def _add_sites(change: ChangeSet, sites: Collection[SiteFacts], *, fill: bool) -> None:
    """A survey adds a site, and may `fill` its blanks. It overwrites nothing: γ comes from the site, not the form."""
    table = schema.sites.c
    chosen = one_of(change.db, table.code, {site.code for site in sites})
    names = ("code", *_SITE_FACTS)
    found = change.db.execute(select(*table[*names]).where(chosen)).all()
    known = {row[0]: dict(zip(names, row, strict=True)) for row in found}
    rows: dict[str, dict[str, Any]] = {}
    regions = gazetteer(change.db)
    unplaced = {}
    for site in (site for site in sites if fill or site.code not in known):
        row = rows.setdefault(site.code, {"code": site.code, **dict.fromkeys(_SITE_FACTS), **known.get(site.code, {})})
        if row["lon"] is None and site.lon is not None:
            unplaced[site.code] = row
        given = vars(site) | {"region": site.region if site.region in regions else None}
        row |= {name: given[name] for name in _SITE_FACTS if row[name] is None}
    if unplaced:
        lon, lat = ([row[axis] for row in unplaced.values()] for axis in ("lon", "lat"))
        for row, county in zip(unplaced.values(), regions.locate(change.db, lon, lat), strict=True):
            row["region"] = county or row["region"]
    save_sites(change, [row | {"name": row["name"] or code} for code, row in rows.items() if row != known.get(code)])


def _objections(objected: Objected, surveys: Mapping[int, Survey]) -> Iterator[Problem]:
    """The objections to grades that these surveys give. An older survey is not refused for what came after it."""
    indices = {(survey.building.code, survey.date): index for index, survey in surveys.items()}
    for standing, problem in objected:
        if (index := indices.get((standing.building.code, standing.date))) is not None:
            for place, member in enumerate(surveys[index].members or ()):
                if member.code == problem.record and getattr(member, str(problem.path[2])) is not None:
                    yield replace(problem, path=(index, "members", place, *problem.path[2:]))


def _rows(db: Connection, table: Table, column: str, codes: Collection[str]) -> Sequence[Any]:
    query = select(*schema.stated(table)).where(one_of(db, table.c[column], codes))
    return db.execute(query.order_by(table.c[column], table.c.id)).all()
