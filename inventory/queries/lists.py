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
from grading.terms import Tier
from grading.text import Text
from inventory.change_set import batches
from inventory.derived.appraisals import in_force
from inventory.model import columns, schema
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries.array_filter import Picked, pick, pick_buildings
from inventory.queries.selection import Selection, coverage_of
from inventory.store import one_of, store_of

Row = dict[str, Any]
Query = Select[*tuple[Any, ...]]

SHAPES = ("outline", "protection_zone", "control_zone")
_SITE, _BUILDING = columns.names(*columns.SITE), columns.names(*columns.BUILDING)
_NEVER = Text("never surveyed", "从未勘查")
_PARTLY = Text("{n} of its {buildings} buildings never surveyed", "{buildings} 座建筑中有 {n} 座从未勘查")
_ZONED = Text("zoned at {pga:.2f} g", "设计基本地震加速度 {pga:.2f} g")
_SHAKEN = Text("no zoning; history: modelled intensity {intensity}", "无区划数据；历史地震模拟烈度 {intensity}")
_NO_HAZARD = Text("no zoning, and no strong shaking on record", "无区划数据，也无强震影响记录")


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
    return _rows(db, query.limit(limit).offset(offset or None), selection.as_of)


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
    keys = _urgency(picked["tier"], picked)
    rows = _buildings(db, Selection(as_of=selection.as_of))
    return _page(db, rows, schema.buildings.c.id, picked, keys, limit, offset, selection.as_of)


def ranked_sites(db: Connection, selection: Selection, *, limit: int | None = None, offset: int = 0) -> Page:
    """In the order of `priorities`. A site never surveyed comes before one in routine care."""
    return _site_page(db, selection, limit, offset, by_tier=True)


def survey_first(db: Connection, selection: Selection, *, limit: int | None = None, offset: int = 0) -> Page:
    """The sites with something never surveyed, by protection level and then hazard, each with its `reasons`."""
    page = _site_page(db, replace(selection, unsurveyed=True), limit, offset, by_tier=False)
    return Page((row | {"reasons": _why_survey(row)} for row in page.rows), page.total)


def _site_page(db: Connection, selection: Selection, limit: int | None, offset: int, *, by_tier: bool) -> Page:
    picked = pick(db, selection)
    keys = picked["precedence"]
    if by_tier:
        keys = _urgency(np.array([*Tier, Tier.ROUTINE - 0.5])[picked["tier"]], picked)
    rows = _sites(db, Selection(as_of=selection.as_of), shapes=False)
    return _page(db, rows, schema.sites.c.id, picked, keys, limit, offset, selection.as_of)


def _urgency(tiers: Any, picked: Picked) -> Any:
    """Tier, extent and precedence as one number. A precedence is under 1,000, and two differ by 0.01 or more."""
    return 1000 * (tiers * float(MOST_EXTENT) - picked["extent"]) + picked["precedence"]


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


def _why_survey(site: Row) -> list[Text]:
    unseen = _NEVER
    if site["tier"]:
        unseen = _PARTLY.format(n=site["buildings"] - site["buildings_surveyed"], buildings=site["buildings"])
    if site["zone_pga_g"]:
        return [unseen, _ZONED.format(pga=site["zone_pga_g"])]
    intensity = site["history_intensity"]
    return [unseen, _SHAKEN.format(intensity=int(intensity * 10 + 1e-9) / 10) if intensity else _NO_HAZARD]


def _sites(db: Connection, selection: Selection, shapes: bool) -> Query:
    source, state = selection.site_source()
    table = schema.sites.c
    listed = [*table[_SITE], coverage_of(state), *state[schema.SITE_STATE], *table[schema.HAZARD]]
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
        if "reasons" in row:
            row["reasons"] = [Text(*reason) for reason in row["reasons"] or ()]
            row["share_c_d"] = (row["members_c"] + row["members_d"]) / row["members"] if row["members"] else None
        yield row
