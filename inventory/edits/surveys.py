"""Records surveys and repairs. A survey is never overwritten: a correction is a new revision."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Connection, Table, select

from grading.errors import InputError, Problem
from grading.standing import Part
from grading.survey import BuildingFacts, SiteFacts, Survey
from grading.terms import Grade, MemberKind
from grading.text import Text, joined
from grading.validation import validate
from inventory.access.region_limit import OUTSIDE, TAKEN, beyond
from inventory.change_set import ChangeSet, Saved, batches
from inventory.derived.state import BUILDINGS_AT_ONCE, Objected, keep_states, restate, sum_up
from inventory.derived.timeline import timelines
from inventory.edits.site_batches import save_buildings, save_sites
from inventory.model import schema
from inventory.model.records import Repair
from inventory.model.regions import gazetteer, holds
from inventory.store import one_of

Key = tuple[str, dt.date]

_SITE_FACTS = ("name", "level", "world_heritage", "lon", "lat", "region", "site_class")
FUTURE = Text("{date} is in the future", "{date} 晚于今天")
_OTHER_SITE = Text("the building {code} belongs to the site {site}", "建筑 {code} 属于文物点 {site}")
_OTHER_KIND = Text("this member is already recorded as another kind: {kind}", "该构件已登记为另一类型：{kind}")
_NO_BUILDING = Text("there is no building {code}", "没有编号为 {code} 的建筑")


class Filed(NamedTuple):
    """A valid survey, in the parts that are recorded."""

    site: SiteFacts
    building: BuildingFacts
    date: dt.date
    members: Sequence[tuple[str, str, str | None, str | None]]
    """The code, kind, role and name of each."""
    body: str
    """All of it, as JSON."""


def filed(survey: Survey) -> Filed:
    members = [(each.code, each.kind, each.role, each.name) for each in survey.members or ()]
    return Filed(survey.site, survey.building, survey.date, members, survey.as_text())


def record_surveys(change: ChangeSet, surveys: Sequence[Survey], *, whole: bool = False) -> Saved:
    """Store surveys with their results, adding the sites, buildings and members that are new.

    One for a building and date that are already on record is a new revision. It replaces the members and sections
    that it has and keeps the others, unless it is the `whole` survey.
    Each problem of the `InputError` has a path that starts with the survey's index.
    """
    saved, problems = Saved(), []
    for indices in batches(range(len(surveys)), BUILDINGS_AT_ONCE):
        batch = {index: filed(surveys[index]) for index in indices}
        problems += (refusals := _refusals(change, batch))
        batch = _without(batch, refusals)
        if buildings := _record(change, batch.values(), whole, saved):
            problems += _objections(restate(change, buildings), {index: surveys[index] for index in batch})
    if problems:
        raise InputError(problems)
    return saved


def record_graded(change: ChangeSet, surveys: Sequence[Filed], states: list[dict[str, Any]]) -> Saved | None:
    """As `record_surveys`, with some buildings' states at hand and no surveyor's grade to object to.

    Where the catalogue has anything against them, nothing is recorded, and the result is `None`.
    """
    if _refusals(change, dict(enumerate(surveys))):
        return None
    saved, graded = Saved(), {state["building"] for state in states}
    others = _record(change, surveys, False, saved) - graded
    if graded:
        keep_states(change, graded, states)
    if others:
        restate(change, others)
    sum_up(change)
    return saved


def confirm(change: ChangeSet, building: str, member: str, grades: Mapping[str, Grade], reason: str | None) -> None:
    """Add a surveyor's own grades, given by field, to the building's last survey."""
    timeline = timelines(change.db, [building])[building]
    last = max((event for *_, event in timeline.events if isinstance(event, Survey)), key=lambda survey: survey.date)
    body = last.as_json()
    entry = next((each for each in body.get("members", ()) if each["code"] == member), {"code": member})
    entry |= {"kind": timeline.members[member].kind, **grades} | ({"grade_reason": reason} if reason else {})
    record_surveys(change, [validate(Survey, body | {"members": [entry]})])


def record_repair(change: ChangeSet, repair: Repair, picked: Sequence[str] = ()) -> bool:
    """Store a repair, unless the same one is on record. The codes of `picked` members may hold commas."""
    db, table = change.db, schema.repairs
    timeline = timelines(db, [repair.building]).get(repair.building)
    if timeline is None or beyond(db, schema.buildings, [repair.building], change.within):
        raise InputError([Problem(_NO_BUILDING.format(code=repair.building), ("building",))])
    listed = (repair.members or "").translate(str.maketrans("，、;；", ",,,,")).split(",")
    members = [code.strip() for code in (*listed, *picked) if code.strip()]
    problems = [Problem(FUTURE.format(date=repair.date), ("date",))] if is_future(repair.date) else []
    if unknown := [code for code in members if code not in timeline.members]:
        cause = Text("the building has no member {codes}", "该建筑没有构件 {codes}").format(codes=joined(unknown))
        problems.append(Problem(cause, ("members",)))
    if problems:
        raise InputError(problems)
    row = repair.model_dump(include={"building", "date", "description"})
    row |= {"members": members, "parts": [part.value for part in Part if getattr(repair, part)]}
    earlier = db.execute(select(*table.c[*row]).where(table.c.building == repair.building)).mappings()
    if row in map(dict, earlier.all()):
        return False
    change.insert(table, [row])
    return True


def is_future(date: dt.date) -> bool:
    """A day of grace, because the server and the surveyor may be in different time zones."""
    return date > dt.date.today() + dt.timedelta(days=1)


def _refusals(change: ChangeSet, surveys: Mapping[int, Filed]) -> list[Problem]:
    problems = list(_out_of_reach(change, surveys))
    return [*problems, *_conflicts(change.db, _without(surveys, problems))]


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
    sites = {row.code: row.site for row in _rows(db, schema.buildings, "code", codes)}
    kinds = {(row.building, row.code): row.kind for row in _rows(db, schema.members, "building", sites)}
    for index, survey in surveys.items():
        building = survey.building.code
        if is_future(survey.date):
            yield Problem(FUTURE.format(date=survey.date), (index, "date"))
        if (site := sites.setdefault(building, survey.site.code)) != survey.site.code:
            yield Problem(_OTHER_SITE.format(code=building, site=site), (index, "site", "code"))
        for place, (code, stated, _, _) in enumerate(survey.members):
            if (kind := kinds.setdefault((building, code), stated)) != stated:
                cause = _OTHER_KIND.format(kind=MemberKind(kind).label)
                yield Problem(cause, (index, "members", place, "kind"), record=code)


def _record(change: ChangeSet, surveys: Collection[Filed], whole: bool, saved: Saved) -> set[str]:
    """The result is the buildings of which there was news."""
    codes = {survey.building.code for survey in surveys}
    stored = {(row.building, row.date): row for row in _rows(change.db, schema.surveys, "building", codes)}
    fresh: dict[Key, Filed] = {}
    for survey in surveys:
        key = survey.building.code, survey.date
        if not whole and (key in fresh or key in stored):
            old = msgspec.json.decode(fresh[key].body) if key in fresh else stored[key].body
            if (body := msgspec.json.decode(survey.body)) != old:
                survey = filed(validate(Survey, _revised(old, body)))
        fresh[key] = survey
    given = len(fresh)
    fresh = {
        key: each
        for key, each in sorted(fresh.items())
        if key not in stored or msgspec.json.decode(each.body) != stored[key].body
    }
    saved.unchanged += given - len(fresh)
    saved.changed += len(fresh.keys() & stored.keys())
    saved.added += len(fresh.keys() - stored.keys())
    if not fresh:
        return set()
    last_dates = {building: date for building, date in sorted([*stored, *fresh])}  # noqa: C416
    _add_sites(change, fresh.values())
    former = {key: stored[key].body for key in fresh if key in stored}
    _add_buildings(change, fresh, former, last_dates)
    _add_members(change, fresh, former, last_dates)
    revisions = {key: row.revision for key, row in stored.items()}
    change.insert(
        schema.surveys,
        [
            {"building": key[0], "date": key[1], "revision": revisions.get(key, 0) + 1, "body": survey.body}
            for key, survey in fresh.items()
        ],
    )
    return {building for building, _ in fresh}


def _revised(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    members = {member["code"]: member for member in (*old.get("members", ()), *new.get("members", ()))}
    if "structure" in new["building"] and old["building"].get("structure") != new["building"]["structure"]:
        old = {name: value for name, value in old.items() if name != "structure"}
    facts = {name: old[name] | new[name] for name in ("site", "building")}
    return old | new | facts | ({"members": list(members.values())} if members else {})


def _add_sites(change: ChangeSet, surveys: Collection[Filed]) -> None:
    """A survey adds a site, or fills its blanks. It overwrites nothing: γ comes from the site, not the form."""
    table = schema.sites.c
    chosen = one_of(change.db, table.code, {survey.site.code for survey in surveys})
    names = ("code", *_SITE_FACTS)
    found = change.db.execute(select(*table[*names]).where(chosen)).all()
    known = {row[0]: dict(zip(names, row, strict=True)) for row in found}
    rows: dict[str, dict[str, Any]] = {}
    regions = gazetteer(change.db)
    unplaced = {}
    for site in (survey.site for survey in surveys):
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


def _add_buildings(
    change: ChangeSet, fresh: Mapping[Key, Filed], former: Mapping[Key, Any], last_dates: Mapping[str, dt.date]
) -> None:
    """The latest survey corrects a building's facts. An earlier one only fills blanks."""
    names = ("site", *BuildingFacts.model_fields)
    rows = {
        row.code: {name: getattr(row, name) for name in names}
        for row in _rows(change.db, schema.buildings, "code", last_dates)
    }
    for (code, date), survey in fresh.items():
        row = rows.setdefault(code, dict.fromkeys(names) | {"site": survey.site.code})
        said = former.get((code, date), {}).get("building", {})
        _overlay(row, vars(survey.building), said, latest=date == last_dates[code])
    save_buildings(change, list(rows.values()))


def _add_members(
    change: ChangeSet, fresh: Mapping[Key, Filed], former: Mapping[Key, Any], last_dates: Mapping[str, dt.date]
) -> None:
    known = {(row.building, row.code): row for row in _rows(change.db, schema.members, "building", last_dates)}
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for (building, date), survey in fresh.items():
        said = {member["code"]: member for member in former.get((building, date), {}).get("members", ())}
        for code, kind, role, name in survey.members:
            if (key := (building, code)) in known or key in rows:
                row = rows.get(key) or rows.setdefault(key, {"role": known[key].role, "name": known[key].name})
                _overlay(row, {"role": role, "name": name}, said.get(code, {}), latest=date == last_dates[building])
            elif code not in said:  # or it was deleted since, and a revision must not bring it back
                rows[key] = {"building": building, "code": code, "kind": kind, "role": role, "name": name}
    change.insert(schema.members, [row for key, row in rows.items() if key not in known])
    if known:
        change.update(schema.members, {known[key].id: row for key, row in rows.items() if key in known})


def _overlay(row: dict[str, Any], given: Mapping[str, Any], said: Mapping[str, Any], *, latest: bool) -> None:
    """What an earlier revision already `said` is no news, and must not undo an edit that was made since."""
    for name, value in given.items():
        if value is not None and value != said.get(name) and (latest or row[name] is None):
            row[name] = value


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
