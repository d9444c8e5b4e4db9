"""Lists sites, buildings and members. A row is a dict whose names `inventory.model.labels` explains."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from sqlalchemy import Connection, Select, func, select

from grading.priority import MOST_EXTENT
from grading.terms import Basis, Risk
from grading.text import Text
from inventory.change_set import batches
from inventory.derived.appraisals import in_force
from inventory.model import columns, schema
from inventory.model.regions import gazetteer
from inventory.model.terms import Category, Division
from inventory.queries.array_filter import Picked, pick, pick_buildings
from inventory.queries.past_risks import past_risks
from inventory.queries.risk_reasons import explained
from inventory.queries.selection import Selection, coverage_of, today_of
from inventory.store import one_of, store_of

Row = dict[str, Any]
Query = Select[*tuple[Any, ...]]

SHAPES = ("outline", "protection_zone", "control_zone")
_SITE, _BUILDING = columns.names(*columns.SITE), columns.names(*columns.BUILDING)
_RISK = columns.names(*columns.RISK)
SURVEY_RULE = Text(
    "The sites with something never surveyed, in order of risk. Where that is unknown, ruins, tombs and grottoes "
    "with no building come last. The order is a house rule.",
    "从未勘查或尚有建筑未勘查的文物点，按风险高低排序；未评定的文物点中，没有建筑的遗址、墓葬和石窟排在最后。该次序是本系统规则。",
)
_NOT_APPLIED = Text(
    "What was never surveyed has no day of survey and is not surveyed in full, so those filters are not applied here.",
    "未勘查的文物点没有勘查日期，也不属于“勘查完整”，因此本清单未应用这些筛选条件。",
)
_NEVER = Text("never surveyed", "从未勘查")
_PARTLY = Text("{n} of its {buildings} buildings never surveyed", "{buildings} 座建筑中有 {n} 座从未勘查")
_UNBUILT = [list(Category).index(each) for each in (Category.RUIN, Category.TOMB, Category.GROTTO)]


@dataclass(frozen=True)
class Page:
    """Some rows of a ranked list, each with its `rank`, and how many the whole list has. Read it once."""

    rows: Iterator[Row]
    total: int


def sites(
    db: Connection, selection: Selection, *, shapes: bool = False, limit: int | None = None, offset: int = 0
) -> Iterator[Row]:
    """By code, with the `SHAPES` if asked. Any number can be read in little memory."""
    query = _sites(db, selection, shapes).order_by(schema.sites.c.code)
    rows = _rows(db, query.limit(limit).offset(offset or None), selection.as_of)
    return _as_they_were(db, rows, selection.as_of)


def buildings(db: Connection, selection: Selection, *, limit: int | None = None, offset: int = 0) -> Iterator[Row]:
    """By site and code. One with no position of its own has its site's."""
    query = _buildings(db, selection).order_by(*schema.buildings.c["site", "code"])
    return _rows(db, query.limit(limit).offset(offset or None), selection.as_of)


def buildings_called(db: Connection, selection: Selection, limit: int) -> list[Row]:
    """Some buildings whose own name or code has the words of the search, whatever their sites are called."""
    table, contains = schema.buildings.c, store_of(db).contains
    called = (contains(table.name, word) | contains(table.code, word) for word in selection.search.split())
    return list(_rows(db, _buildings(db, replace(selection, search="")).where(*called).limit(limit), selection.as_of))


def members(db: Connection, selection: Selection) -> Iterator[Row]:
    """The members of the selected buildings. One that was never examined has no grade."""
    table, appraisals = schema.members.c, schema.appraisals.c
    for part in batches(list(buildings(db, selection)), 1000):
        owners = {row["building"]: row for row in part}
        graded = select(appraisals.building, schema.results.c.member_grades).join(schema.results)
        results = db.execute(graded.where(one_of(db, appraisals.building, owners), in_force(selection.as_of)))
        grades = {building: each for building, each in results}  # noqa: C416
        query = select(*table["building", "code", "name", "kind", "role"]).where(one_of(db, table.building, owners))
        for building, code, name, kind, role in db.execute(query.order_by(table.building, table.id)).all():
            taken_as, grade, complete, provisional = grades.get(building, {}).get(code) or (None, None, False, False)
            yield {key: owners[building][key] for key in ("site", "site_name", "building", "building_name")} | {
                "member": code,
                "member_name": name,
                "kind": kind,
                "role": role or taken_as,
                "grade": grade,
                "coverage": "surveyed" if complete else "incomplete" if grade else "never",
                "provisional": provisional,
                "surveyed_on": owners[building]["surveyed_on"] if grade else None,
            }


def priorities(db: Connection, selection: Selection, *, limit: int | None = None, offset: int = 0) -> Page:
    """The surveyed buildings, most urgent first: see `grading.priority.TIER_RULE`."""
    picked = pick_buildings(db, selection)
    picked = picked.where(picked["tier"] >= 0)
    keys = _urgency(picked)
    rows = _buildings(db, Selection(as_of=selection.as_of, lost=None))
    return _page(db, rows, schema.buildings.c.id, picked, keys, limit, offset, selection.as_of)


def risks(db: Connection, selection: Selection, *, limit: int | None = None, offset: int = 0) -> Page:
    """As `ranked_sites`, each with the `reasons` for its risk and its `next_step`."""
    page = ranked_sites(db, selection, limit=limit, offset=offset)
    return Page(explained(db, page.rows, selection.as_of), page.total)


def risk_order(sites: Picked) -> Any:
    """A number for each site, the least for the most pressing: see `grading.risk.RISK_RULE`."""
    classes = sites["risk"].astype(np.int64) * (len(Basis) + 1) + sites["basis"] % (len(Basis) + 1)  # none is last
    extents = np.rint(np.nan_to_num(sites["risk_extent"]) * MOST_EXTENT).astype(np.int64)
    # A precedence lies within a span of 1,000, and five of its decimals count.
    return (classes * (MOST_EXTENT + 1) - extents) * 10**8 + np.rint(sites["precedence"] * 1e5).astype(np.int64)


def ranked_sites(db: Connection, selection: Selection, *, limit: int | None = None, offset: int = 0) -> Page:
    """The living sites, the most pressing first."""
    picked = _living(pick(db, selection))
    return _site_page(db, picked, risk_order(picked), selection.as_of, limit, offset)


def found_sites(db: Connection, selection: Selection, *, limit: int | None = None, offset: int = 0) -> Page:
    """As `ranked_sites`, with any lost sites that the selection asks for at the end."""
    picked = pick(db, selection)
    keys = risk_order(picked) + 10**18 * (picked["risk"] < 0)
    return _site_page(db, picked, keys, selection.as_of, limit, offset)


def survey_first(db: Connection, selection: Selection, *, limit: int | None = None, offset: int = 0) -> Page:
    """The sites with something never surveyed, in order of risk. Of the unknown, those with nothing built come last."""
    picked = _living(pick(db, selection.to_survey()))
    unbuilt = np.isin(picked["category"], _UNBUILT) & (picked["buildings"] == 0) & np.isnan(picked["expected_damage"])
    unbuilt &= picked["risk"] == list(Risk).index(Risk.UNKNOWN)
    page = _site_page(db, picked, risk_order(picked) + 10**18 * unbuilt, selection.as_of, limit, offset)
    rows = explained(db, page.rows, selection.as_of)
    return Page((row | {"reasons": [_unsurveyed(row), *row["reasons"]]} for row in rows), page.total)


def not_applied(selection: Selection) -> list[Text]:
    """What to say of the filters that `survey_first` passes over."""
    return [_NOT_APPLIED] if selection.to_survey() != replace(selection, unsurveyed=True) else []


def _living(sites: Picked) -> Picked:
    return sites.where(living) if not (living := sites["risk"] >= 0).all() else sites


def _site_page(db: Connection, sites: Picked, keys: Any, as_of: dt.date | None, limit: int | None, offset: int) -> Page:
    rows = _sites(db, Selection(as_of=as_of, lost=None), shapes=False)
    page = _page(db, rows, schema.sites.c.id, sites, keys, limit, offset, as_of)
    return Page(_as_they_were(db, page.rows, as_of), page.total)


def _as_they_were(db: Connection, sites: Iterator[Row], as_of: dt.date | None) -> Iterator[Row]:
    past = past_risks(db, as_of) if as_of else {}
    for site in sites:
        if then := past.get(site["code"]):
            site |= {name: then[name] for name in then.keys() & site.keys()}
        yield site


def _urgency(picked: Picked) -> Any:
    """Tier, extent and precedence as one number. A precedence is under 1,000, and two differ by 0.01 or more."""
    return 1000 * (picked["tier"] * float(MOST_EXTENT) - picked["extent"]) + picked["precedence"]


def _page(
    db: Connection,
    query: Query,
    id: Any,
    picked: Picked,
    keys: Any,
    limit: int | None,
    offset: int,
    day: dt.date | None,
) -> Page:
    """In order of the keys and, where they tie, of recording. Only what can be on the page is sorted."""
    if limit is None or (last := offset + limit) >= len(keys):
        rows = np.arange(len(keys))
    else:
        edge = np.partition(keys, last)[last]
        rows = np.concatenate([np.flatnonzero(keys < edge), np.flatnonzero(keys == edge)[:last]])
    rows = rows[np.argsort(keys[rows], kind="stable")][offset:][:limit]
    return Page(_ranked(db, query, id, picked["id"][rows], offset, day), len(picked))


def _unsurveyed(site: Row) -> Text:
    unseen = site["tier"] and site["buildings"] - site["buildings_surveyed"]
    return _PARTLY.format(n=unseen, buildings=site["buildings"]) if unseen else _NEVER


def _sites(db: Connection, selection: Selection, shapes: bool) -> Query:
    source, state = selection.site_source()
    table = schema.sites.c
    listed = [
        *table[_SITE],
        *map(today_of, (*_RISK, *schema.REGISTER)),
        coverage_of(state),
        *state[schema.SITE_STATE],
        *table[schema.HAZARD],
    ]
    query = select(*listed, *(table[SHAPES] if shapes else ()), table.extra, table.uuid)
    return query.select_from(source).where(*selection.of_sites(db, state))


def _buildings(db: Connection, selection: Selection) -> Query:
    source, state = selection.building_source()
    table, site = schema.buildings.c, schema.sites.c
    names = (table.site, site.name.label("site_name"), table.code.label("building"), table.name.label("building_name"))
    position = (func.coalesce(table[axis], site[axis]).label(axis) for axis in ("lon", "lat"))
    query = select(*names, *table[_BUILDING], *position, *site["region", "level", "zone_pga_g", "history_intensity"])
    query = query.add_columns(coverage_of(state), *state[schema.BUILDING_STATE], table.extra, table.uuid)
    return query.select_from(source).where(*selection.of_buildings(db, state))


def _ranked(db: Connection, query: Query, key: Any, ids: Any, offset: int, day: dt.date | None) -> Iterator[Row]:
    for part in batches(ids, 5000):
        ranks = {each: rank for rank, each in enumerate(part.tolist(), offset + 1)}
        rows = _rows(db, query.add_columns(key).where(one_of(db, key, ranks)), day)
        yield from sorted(({"rank": ranks[row.pop("id")], **row} for row in rows), key=lambda row: row["rank"])
        offset += len(part)


def _rows(db: Connection, query: Query, day: dt.date | None) -> Iterator[Row]:
    """`region` is the county alone. `region_code` is the smallest region that is known, of any rank.

    `out_of_date` is whether good news has grown too old by that day, or today.
    """
    regions = gazetteer(db)

    @cache
    def place(code: str | None) -> Row:
        county = regions.containing(code, Division.COUNTY)
        return {"region": county and county.code, "region_code": code, "region_name": regions.full_name(code) or None}

    day = day or dt.date.today()
    result = db.execute(query, execution_options={"yield_per": 5000})
    names = list(result.keys())
    for values in result:
        row = dict(zip(names, values, strict=True))
        row |= place(row["region"])
        row["out_of_date"] = bool(row["pass_until"] and row["pass_until"] < day)
        if "lost" in row:
            row["lost"] = bool(row["lost"])
        if "reasons" in row:
            row["reasons"] = [Text(*reason) for reason in row["reasons"] or ()]
            row["share_c_d"] = (row["members_c"] + row["members_d"]) / row["members"] if row["members"] else None
        yield row
