"""Keeps what is derived true: appraisals, and the current state, hazard and risk of each building and site."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Collection, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from sqlalchemy import (
    Connection,
    FromClause,
    Integer,
    Select,
    Subquery,
    Text,
    bindparam,
    case,
    cast,
    func,
    select,
    true,
)

from grading.appraisal import Appraisal
from grading.errors import Problem
from grading.priority import MOST_EXTENT
from grading.standing import Standing
from grading.survey import Survey
from grading.terms import Level, Tier, Verdict
from inventory.change_set import ChangeSet, as_frame, batches
from inventory.derived.appraisals import in_force, state_of
from inventory.derived.checking import counted
from inventory.derived.danger_states import restate_dangers
from inventory.derived.exposure import exposure
from inventory.derived.intervals import DEFAULTS, own_intervals, pass_until
from inventory.derived.risk import FACTS, rated
from inventory.derived.shaken import surveyed_sites_in_reach
from inventory.derived.timeline import Timeline, timelines
from inventory.derived.warning_signs import watched
from inventory.model import schema
from inventory.store import one_of, store_of

if TYPE_CHECKING:
    import pandas as pd

BUILDINGS_AT_ONCE = 500
Objected = list[tuple[Survey, Problem]]
"""Objections, each with the standing readings that its path points into."""

_BULK = ("member_grades", "findings")
_LEVEL_RANKS = {level.value: rank for rank, level in enumerate(Level)}


def settle(change: ChangeSet) -> None:
    """Rework all that a change has outdated, each step outdating the next."""
    db, stale, buildings = change.db, change.stale, schema.buildings.c
    expose(change)
    stale.regraded_sites.update(surveyed_sites_in_reach(db, stale.earthquakes))
    if stale.regraded_sites:
        stale.buildings.update(
            db.scalars(select(buildings.code).where(one_of(db, buildings.site, stale.regraded_sites)))
        )
    for codes in batches(sorted(stale.buildings), BUILDINGS_AT_ONCE):
        restate(change, codes)
    if stale.intervals:
        _redate(change)
    for codes in batches(sorted(stale.ledgers)):
        restate_dangers(change, codes)
    stale.sites |= stale.ledgers
    sum_up(change)
    # Last and all together, as sites that are alike are assessed once.
    for _, new in reworked(db, stale.risks, hazard=False) if stale.risks else ():
        store_of(db).update(db, schema.sites, new.assign(revised_in=change.id))
    stale.risks.clear()


def expose(change: ChangeSet) -> None:
    """Bring the stale hazards up to date."""
    stale = change.stale
    if stale.hazard or stale.exposed_sites:
        stale.regraded_sites |= _expose(change, None if stale.hazard else stale.exposed_sites)
        stale.hazard, stale.exposed_sites = False, set()


def sum_up(change: ChangeSet) -> None:
    """Bring the stale sites up to date with their buildings."""
    for codes in batches(sorted(change.stale.sites)):
        _sum_up_sites(change, codes)
    change.stale.risks |= change.stale.sites
    change.stale.sites.clear()


def restate(change: ChangeSet, codes: Collection[str]) -> Objected:
    """Appraise buildings from their timelines, and store each appraisal that differs from the one in force."""
    objected: Objected = []
    found = timelines(change.db, codes).values()
    keep_states(change, codes, [state for timeline in found for state in appraised(timeline, objected)])
    return objected


def keep_states(change: ChangeSet, codes: Collection[str], appraisals: list[dict[str, Any]]) -> None:
    """Make these the states of the buildings."""
    db, table = change.db, schema.appraisals
    intervals = own_intervals(db) or DEFAULTS
    states = {
        (state["building"], state["date"]): state
        | {"pass_until": pass_until(state["examined_on"], intervals[state["tier"]])}
        for state in appraisals
    }
    retired, shortened = [], []
    for key, old in stored_states(db, codes).items():
        new = states.get(key)
        if new is None or any(old[name] != value for name, value in new.items() if name != "until"):
            retired.append(old["id"])
        elif states.pop(key)["until"] != old["until"]:
            shortened.append({"row_id": old["id"], "until": new["until"]})
    if retired:
        db.execute(table.update().where(one_of(db, table.c.id, retired)).values(retired_in=change.id))
    if shortened:
        db.execute(table.update().where(table.c.id == bindparam("row_id")), shortened)
    if states:
        rows = as_frame(list(states.values()))
        first = db.execute(select(func.coalesce(func.max(table.c.id), 0) + 1)).scalar_one()
        rows["id"] = range(first, first + len(rows))
        store_of(db).insert(db, table, rows.drop(columns=list(_BULK)).assign(made_in=change.id))
        store_of(db).insert(db, schema.results, rows[["id", *_BULK]])
        change.added(table, len(rows))
    copy_state(change, codes)
    change.stale.buildings.difference_update(codes)


def appraised(timeline: Timeline, objected: Objected) -> list[dict[str, Any]]:
    """A building's states, oldest first."""
    states = list(counted(timeline, objected) if timeline.has_checks else _as_submitted(timeline, objected))
    for state, later in zip_longest(states, states[1:]):
        state["until"] = later and later["date"]
    return states


def _as_submitted(timeline: Timeline, objected: Objected) -> Iterator[dict[str, Any]]:
    appraisals: list[tuple[Standing, Appraisal]] = []
    for standing in timeline.states():
        appraisal, objections = standing.appraised(timeline.site)
        objected += [(standing.survey, objection) for objection in objections]
        appraisals.append((standing, appraisal))
    for (standing, appraisal), signs in zip(appraisals, watched(timeline, appraisals), strict=True):
        day = timeline.surveys.get(standing.survey.date)
        yield state_of(standing, appraisal, assessed=bool(day and day.assesses_damage)) | signs


def stored_states(db: Connection, codes: Collection[str]) -> dict[tuple[str, dt.date], Any]:
    table, bulk = schema.appraisals, schema.results.c
    query = select(table, cast(bulk.member_grades, Text).label("member_grades"), bulk.findings).join(schema.results)
    rows = db.execute(query.where(one_of(db, table.c.building, codes), table.c.retired_in.is_(None))).mappings()
    return {(row["building"], row["date"]): row for row in rows}


def site_states(buildings: FromClause) -> Select[*tuple[Any, ...]]:
    """A site takes its worst building. One with a building never surveyed is neither routine nor a pass."""
    each = buildings.c
    unseen = func.count(each.tier) < func.count()
    tier = func.min(each.tier)
    verdicts = dict(enumerate(verdict.value for verdict in Verdict))
    worst = case(verdicts, value=func.min(case({word: rank for rank, word in verdicts.items()}, value=each.verdict)))
    return select(
        each.site,
        case((unseen & (tier == Tier.ROUTINE.value), Tier.INVESTIGATE.value), else_=tier).label("tier"),
        func.max(each.grade).label("grade"),
        case((unseen & (worst == Verdict.PASS.value), Verdict.INCOMPLETE.value), else_=worst).label("verdict"),
        func.max(each.damage).label("damage"),
        (func.sum(cast(each.complete, Integer)) == func.count()).label("complete"),
        (tier * MOST_EXTENT - func.min(each.tier * MOST_EXTENT - each.extent)).label("extent"),
        func.min(each.surveyed_on).label("surveyed_on"),
        func.min(each.pass_until).label("pass_until"),
        *(func.sum(each[name]).label(name) for name in schema.SITE_STATE if name.startswith("members")),
        func.count().label("buildings"),
        func.count(each.tier).label("buildings_surveyed"),
        *(func.count(case((each.tier == n.value, 1))).label(f"buildings_tier_{n.value}") for n in Tier),
    ).group_by(each.site)


def past_site_states(as_of: dt.date, chosen: Callable[[Any], Any] = lambda site: true()) -> Subquery:
    """`site_states` of a past day. `chosen` makes a condition of the column that has a site's code."""
    buildings, appraisals = schema.buildings, schema.appraisals.c
    theirs = (appraisals.building == buildings.c.code) & in_force(as_of)
    states = select(buildings.c.site, *appraisals[schema.BUILDING_STATE]).outerjoin(schema.appraisals, theirs)
    return site_states(states.where(chosen(buildings.c.site)).subquery()).subquery()


def exposed(db: Connection, sites: pd.DataFrame) -> pd.DataFrame:
    """The hazard columns of sites, and `precedence`: level and then hazard as one number that an index can order."""
    sites = sites.reindex(columns=["level", "lon", "lat", "region"])
    found = exposure(db, sites)
    rank = sites["level"].map(_LEVEL_RANKS).astype(float).fillna(len(Level))
    # Two hazards differ by 0.01 or more, so the other hazards only break their ties.
    others = 0.005 * found.pop("severity")
    return found.assign(precedence=100 * rank - found["hazard"].astype(float).fillna(0) - others)


def worked_out(db: Connection, sites: pd.DataFrame, *, new: bool = False) -> pd.DataFrame:
    """The hazard and risk of sites, from their other columns."""
    hazard = exposed(db, sites)
    return hazard.join(rated(db, sites.assign(**hazard), new=new))


def reworked(
    db: Connection, codes: Collection[str] | None = None, *, hazard: bool = True
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """In batches, those of some sites or all whose hazard or risk is wrong: their rows, and the right values."""
    import pandas as pd

    table = schema.sites
    names = [*schema.RISK, *((*schema.HAZARD, "precedence") if hazard else ())]
    query = select(*table.c[*dict.fromkeys(("id", "level", "lon", "lat", "region", *FACTS, *names))])
    ids = select(table.c.id) if codes is None else select(table.c.id).where(one_of(db, table.c.code, codes))
    for part in batches(db.scalars(ids.order_by(table.c.id)).all(), 50_000):
        rows = db.execute(query.where(one_of(db, table.c.id, part)))
        old = pd.DataFrame(rows.all(), columns=list(rows.keys()), dtype=object)
        new = worked_out(db, old) if hazard else rated(db, old)
        new = new[names].astype(object).where(new.notna(), None)
        if (wrong := (new.to_numpy() != old[names].to_numpy()).any(axis=1)).any():
            yield old[wrong], new.assign(id=old["id"])[wrong]


def _expose(change: ChangeSet, codes: Collection[str] | None) -> set[str]:
    """Rewrite the hazard and risk of some sites, or all. Returns those whose zoning changed."""
    rezoned: set[str] = set()
    zoning = ["zone_pga_g", "zone_group"]
    for old, new in reworked(change.db, codes):
        rezoned.update(old["code"][(old[zoning].to_numpy() != new[zoning].to_numpy()).any(axis=1)])
        store_of(change.db).update(change.db, schema.sites, new.assign(revised_in=change.id))
    return rezoned


def copy_state(change: ChangeSet, codes: Collection[str]) -> None:
    """Give each building the state of its latest appraisal."""
    db, table, appraisals = change.db, schema.buildings, schema.appraisals.c
    chosen = one_of(db, table.c.code, codes)
    db.execute(table.update().where(chosen, table.c.tier.is_not(None)).values(dict.fromkeys(schema.BUILDING_STATE)))
    latest = table.update().where(chosen, appraisals.building == table.c.code, in_force())
    db.execute(latest.values({name: appraisals[name] for name in schema.BUILDING_STATE}))
    change.stale.sites.update(db.scalars(select(table.c.site).where(chosen)))


def _redate(change: ChangeSet) -> None:
    """Work out anew when each pass is out of date, for other intervals. Nothing is graded."""
    db, table = change.db, schema.appraisals
    intervals, dated = own_intervals(db) or DEFAULTS, table.c.examined_on.is_not(None)
    rows = [
        {"row_id": row.id, "pass_until": until}
        for row in db.execute(select(*table.c["id", "tier", "examined_on", "pass_until"]).where(dated))
        if (until := pass_until(row.examined_on, intervals[row.tier])) != row.pass_until
    ]
    if rows:
        db.execute(table.update().where(table.c.id == bindparam("row_id")), rows)
        for codes in batches(db.scalars(select(table.c.building).where(dated, in_force())).all()):
            copy_state(change, codes)


def _sum_up_sites(change: ChangeSet, codes: Collection[str]) -> None:
    """Give each site the state of its buildings, and each building with no position of its own the site's."""
    db, sites, buildings = change.db, schema.sites, schema.buildings
    chosen, theirs = one_of(db, sites.c.code, codes), one_of(db, buildings.c.site, codes)
    states = site_states(buildings).where(theirs).subquery()
    revised = sites.update().values(revised_in=change.id)
    bare = ~select(buildings.c.id).where(buildings.c.site == sites.c.code).exists()
    db.execute(revised.where(chosen, bare).values(dict.fromkeys(schema.SITE_STATE)))
    db.execute(
        revised.where(sites.c.code == states.c.site).values({name: states.c[name] for name in schema.SITE_STATE})
    )
    # Given a join, PostgreSQL may walk all the sites for each batch.
    place = select(sites.c.geom).where(sites.c.code == buildings.c.site).scalar_subquery()
    misplaced = buildings.c.lon.is_(None) & buildings.c.geom.is_distinct_from(place)
    db.execute(buildings.update().where(theirs, misplaced).values(geom=place))
