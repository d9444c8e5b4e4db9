"""Names the lists that can be exported, and the columns of each."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from sqlalchemy import Connection, Select, func, select

from grading.priority import TIER_RULE
from grading.risk import RISK_RULE
from grading.text import SEMICOLON, Choice, Text, joined
from inventory import queries
from inventory.edits.reassess import notices
from inventory.exports.listing import Listing
from inventory.files import vocabulary
from inventory.imports.exported import COMPUTED, KEPT_PREFIX
from inventory.imports.fields import BUILDING_FIELDS, SITE_FIELDS
from inventory.model import columns, schema
from inventory.model.grouping import Grouping
from inventory.model.labels import LABELS, NO_REGION
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries import Row, Selection
from inventory.queries.filter_words import described
from inventory.queries.groups import NOT_STATED, RISK_COUNTS
from inventory.queries.lists import SHAPES, SURVEY_RULE


class What(Choice):
    """A list that can be exported."""

    SITES = "sites", "Sites", "文物点"
    BUILDINGS = "buildings", "Buildings", "建筑"
    MEMBERS = "members", "Members", "构件"
    SUMMARY = "summary", "Summary by region", "分区汇总"
    RISKS = "risks", "Sites by risk", "文物风险排序"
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
        *columns.RISK,
        *columns.REGISTER,
    ),
    What.BUILDINGS: (
        *_in_order((*_BUILDING, *columns.names(*columns.BUILDING), *_STATE, "reasons"), *columns.BUILDING_STATE),
        *("level", *_PLACE, "lon", "lat", "zone_pga_g", "history_intensity"),
    ),
    What.MEMBERS: (
        *(*_BUILDING, "member", "member_name", "kind", "role", "grade", "coverage", "provisional", "surveyed_on"),
    ),
    What.RISKS: (
        *("rank", "risk", "basis", "name", "next_step", "reasons", "level", "category", "period", "region_name"),
        *("township", "village", "condition", "danger", "expected_damage", "zone_pga_g", "tier", "responsible"),
        *("warden", "cost", "code", "lon", "lat"),
    ),
    What.PRIORITIES: (
        *("rank", "tier", *_BUILDING, "level", "reasons", *_STATE[1:], "share_c_d", "zone_pga_g"),
        *("region_name", "lon", "lat"),
    ),
    What.SURVEY_FIRST: (
        *("rank", "code", "name", "level", "category", "region_name", "reasons", "coverage"),
        *("zone_pga_g", "history_intensity", "fault_km", "lon", "lat", "risk", "basis", "expected_damage"),
    ),
}
_LABELS = {division.value: division.label for division in Division}
_is_field = vocabulary((*SITE_FIELDS, *BUILDING_FIELDS), COMPUTED)
_AS_OF = Text("Risks, grades and priorities are as they stood on {day}.", "风险、等级和优先次序为 {day} 当日的状态。")
_NOTES = {
    What.RISKS: (RISK_RULE.text,),
    What.PRIORITIES: (
        TIER_RULE.text,
        Text(
            "What was never surveyed is not here, and is not known to be safe.",
            "从未勘查的文物点不在此列，并不表示安全。",
        ),
    ),
    What.SURVEY_FIRST: (SURVEY_RULE,),
    What.SUMMARY: (
        Text(
            "A site counts under its worst building. Only surveyed sites have a priority, a grade or a verdict: "
            "the others are not known to be safe.",
            "文物点按其状况最差的建筑计。只有勘查过的文物点才有优先等级、构件等级和鉴定结论；未勘查并不表示安全。",
        ),
    ),
}


def listing(db: Connection, selection: Selection, what: What, by: Division | Grouping = Division.PROVINCE) -> Listing:
    """A list with all that an export says of each row. `by` is what a summary's rows are of."""
    notes = [*notices(db), *_NOTES.get(what, ()), *([_AS_OF.format(day=selection.as_of)] if selection.as_of else ())]
    blank = Listing(what.label, COLUMNS.get(what, ()), (), _LABELS, notes)
    filters = described(db, selection.to_survey() if what is What.SURVEY_FIRST else selection)
    blank = replace(blank, filters=joined(filters, SEMICOLON) if filters else None, day=dt.date.today())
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
        case What.RISKS:
            return replace(blank, rows=queries.risks(db, selection).rows)
        case What.PRIORITIES:
            return replace(blank, rows=queries.priorities(db, selection).rows)
        case What.SURVEY_FIRST:
            return replace(blank, rows=queries.survey_first(db, selection).rows)
    return summary_listing(db, selection, Grouping(by), blank)


def summary_listing(db: Connection, selection: Selection, by: Grouping, blank: Listing) -> Listing:
    regions, rows = gazetteer(db), queries.summary(db, selection, by)
    counts = list(queries.totals(db, selection))
    if by.value in tuple(Division):
        labels = {"region": LABELS["region_code"], "name": LABELS["region_name"], "within": Text("Within", "所属地区")}
        rows = [
            row
            | {"name": row["name"] or NO_REGION, "within": regions.full_name(row["region"]).rpartition(" ")[0] or None}
            for row in rows
        ]
        return replace(blank, columns=["region", "name", *counts, "within"], rows=rows, labels=labels | RISK_COUNTS)
    rows = [row | {"name": row["name"] or NOT_STATED, "region_name": regions.full_name(row["region"])} for row in rows]
    names = ["region_name", "name"] if by is Grouping.TOWNSHIP else ["name"]
    title = Text("Summary by {by}", "按{by}汇总").format(by=by.label._replace(en=by.label.en.lower()))
    return replace(blank, title=title, columns=[*names, *counts], rows=rows, labels={"name": by.label} | RISK_COUNTS)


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
