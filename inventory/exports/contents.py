"""Names the lists that can be exported, and the columns of each."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from sqlalchemy import Connection, Select, func, select

from grading.priority import TIER_RULE
from grading.text import Choice, Text
from inventory import queries
from inventory.edits.reassess import notices
from inventory.exports.listing import Listing
from inventory.files import vocabulary
from inventory.imports.exported import COMPUTED, KEPT_PREFIX
from inventory.imports.fields import BUILDING_FIELDS, SITE_FIELDS
from inventory.model import columns, schema
from inventory.model.labels import LABELS, NO_REGION
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries import Row, Selection
from inventory.queries.lists import SHAPES


class What(Choice):
    """A list that can be exported."""

    SITES = "sites", "Sites", "文物点"
    BUILDINGS = "buildings", "Buildings", "建筑"
    MEMBERS = "members", "Members", "构件"
    SUMMARY = "summary", "Summary by region", "分区汇总"
    PRIORITIES = "priorities", "Priorities", "抢救优先次序"
    SURVEY_FIRST = "survey-first", "Survey first", "优先勘查清单"


_PLACE = (*(division.value for division in Division), "region_code")
_STATE = ("tier", "coverage", "grade", "verdict", "damage", "surveyed_on")
_BUILDING = ("site_name", "building_name", "site", "building")


def _in_order(leading: Iterable[str], *declared: columns.Column) -> tuple[str, ...]:
    """The columns that people look for first, and then all the others."""
    return tuple(dict.fromkeys([*leading, *(column.name for column in declared if column.exported)]))


COLUMNS = {
    What.SITES: _in_order(
        ("code", "name", "level", "category", "period", *_PLACE, "address", "lon", "lat", *_STATE),
        *columns.SITE,
        *columns.SITE_STATE[len(columns.STATE) :],
        *columns.STATE,
        *columns.HAZARD,
    ),
    What.BUILDINGS: (
        *_in_order((*_BUILDING, *columns.names(*columns.BUILDING), *_STATE, "reasons"), *columns.BUILDING_STATE),
        *("level", *_PLACE, "lon", "lat", "zone_pga_g", "history_intensity"),
    ),
    What.MEMBERS: (
        *(*_BUILDING, "member", "member_name", "kind", "role", "grade", "coverage", "provisional", "surveyed_on"),
    ),
    What.PRIORITIES: (
        *("rank", "tier", *_BUILDING, "level", "reasons", *_STATE[1:], "share_c_d", "zone_pga_g"),
        *("region_name", "lon", "lat"),
    ),
    What.SURVEY_FIRST: (
        *("rank", "code", "name", "level", "category", "region_name", "reasons", "coverage"),
        *("zone_pga_g", "history_intensity", "fault_km", "lon", "lat"),
    ),
}
_LABELS = {division.value: division.label for division in Division}
_is_field = vocabulary((*SITE_FIELDS, *BUILDING_FIELDS), COMPUTED)
_AS_OF = Text("Grades and priorities are as they stood on {day}.", "等级和优先次序为 {day} 当日的状态。")
_NOTES = {
    What.PRIORITIES: (
        TIER_RULE.text,
        Text(
            "What was never surveyed is not here, and is not known to be safe.",
            "从未勘查的文物点不在此列，并不表示安全。",
        ),
    ),
    What.SURVEY_FIRST: (
        Text(
            "The sites with something never surveyed, by protection level and then hazard. The order is a house rule.",
            "从未勘查或尚有建筑未勘查的文物点，依次按保护级别、地震危险性排序。该次序是本系统规则。",
        ),
    ),
    What.SUMMARY: (
        Text(
            "A site counts under its worst building. Only surveyed sites have a priority, a grade or a verdict: "
            "the others are not known to be safe.",
            "文物点按其状况最差的建筑计。只有勘查过的文物点才有优先等级、构件等级和鉴定结论；未勘查并不表示安全。",
        ),
    ),
}


def listing(db: Connection, selection: Selection, what: What, by: Division = Division.PROVINCE) -> Listing:
    """A list with all that an export says of each row. `by` is the rank of a summary's regions."""
    notes = [*notices(db), *_NOTES.get(what, ()), *([_AS_OF.format(day=selection.as_of)] if selection.as_of else ())]
    blank = Listing(what.label, COLUMNS.get(what, ()), (), _LABELS, notes)
    match what:
        case What.SITES:
            source, state = selection.site_source()
            chosen = select().select_from(source).where(*selection.of_sites(db, state))
            counts = db.execute(chosen.add_columns(*(func.count(schema.sites.c[name]) for name in SHAPES))).one()
            shapes = [name for name, count in zip(SHAPES, counts, strict=True) if count]
            rows = queries.sites(db, selection, shapes=bool(shapes))
            return _with_kept(db, blank, rows, chosen, schema.sites.c, shapes)
        case What.BUILDINGS:
            source, state = selection.building_source()
            chosen = select().select_from(source).where(*selection.of_buildings(db, state))
            return _with_kept(db, blank, queries.buildings(db, selection), chosen, schema.buildings.c)
        case What.MEMBERS:
            return replace(blank, rows=queries.members(db, selection))
        case What.PRIORITIES:
            return replace(blank, rows=queries.priorities(db, selection).rows)
        case What.SURVEY_FIRST:
            return replace(blank, rows=queries.survey_first(db, selection).rows)
    counted = [row | {"name": row["name"] or NO_REGION} for row in queries.summary(db, selection, by)]
    labels = {"region": LABELS["region_code"], "name": LABELS["region_name"]}
    return replace(blank, columns=[*labels, *queries.totals(db, selection)], rows=counted, labels=labels)


def _with_kept(
    db: Connection, blank: Listing, rows: Iterable[Row], chosen: Select[Any], table: Any, shapes: Sequence[str] = ()
) -> Listing:
    """With a column for each one that any of these rows kept from its file."""
    headers: dict[str, None] = {}
    query = chosen.add_columns(table.extra).where(table.extra.is_not(None))
    for extra in db.scalars(query, execution_options={"yield_per": 5000}):
        headers |= {header: None for header, value in extra.items() if value not in (None, "")}
    kept = {KEPT_PREFIX + header: Text(*[_unmistakable(header)] * 2) for header in headers}
    return replace(blank, columns=[*blank.columns, *kept, *shapes], rows=_spread(db, rows), labels=_LABELS | kept)


def _unmistakable(header: str) -> str:
    """A kept column's header, marked if an import would take it for something else."""
    return KEPT_PREFIX + header if _is_field(header) or not re.match(r"\w", header) else header


def _spread(db: Connection, rows: Iterable[Row]) -> Iterator[Row]:
    regions = gazetteer(db)

    @cache
    def names(code: str | None) -> Row:
        return {each.value: getattr(regions.containing(code, each), "name", None) for each in Division}

    for row in rows:
        row |= names(row["region_code"])
        for header, value in (row["extra"] or {}).items():
            row[KEPT_PREFIX + header] = None if value in (None, "") else str(value)
        yield row
