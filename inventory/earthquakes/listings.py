"""Sets out an earthquake's lists for the terminal and for Excel."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import IO, Any

from grading.text import Language, Text
from inventory.earthquakes.degrees import roman, tenths
from inventory.earthquakes.impact import EXPECTED, Impact
from inventory.earthquakes.inspections import ORDER_RULE, Inspections, Status
from inventory.exports import Listing
from inventory.model.labels import LABELS, NO_REGION
from inventory.queries import Row

MOST_FORMS = 500
"""The buildings in one survey workbook. A team takes that of its own county."""
NO_LEVEL = Text("Level not stated", "级别不详")
NO_BUILDING = Text("(no building recorded)", "（未登记建筑）")
HEADERS = {
    "degree": Text("Degree", "烈度"),
    "intensity": Text("Intensity", "烈度值"),
    "range": Text("±σ", "±σ 范围"),
    "modelled": Text("Modelled", "参与估算"),
    "expected_damaged": Text("Expected: moderate or worse", "预计中等破坏及以上"),
    "expected_heavy": Text("Expected: heavy or worse", "预计严重破坏及以上"),
    "site": Text("Site code", "文物点编号"),
    "tier": Text("Priority before", "震前优先等级"),
    "status": Text("Response", "排查进度"),
    "inspected_on": Text("Inspected on", "排查日期"),
    "damage_complete": Text("Assessed in full", "震后评估是否完整"),
    **{f"degree_{n}": Text("{n}", "{n} 度").format(n=roman(n)) for n in range(1, 13)},
}
_PLACE = ("address", "lon", "lat")


def sites(impact: Impact) -> Listing:
    columns = ("degree", "intensity", "range", "expected_damage", "code", "name", "level", "region_name", *_PLACE)
    return Listing(Text("Sites by intensity", "各文物点烈度"), columns, _worded(impact.rows()), HEADERS, impact.notes)


def unplaced(impact: Impact) -> Listing:
    title, rows = Text("No position", "无坐标的文物点"), impact.described(impact.unplaced)
    return Listing(title, ("code", "name", "level", "region_name", "address"), rows, notes=impact.warnings)


def counties(impact: Impact) -> Listing:
    rows = [row | {"name": row["name"] or NO_REGION} for row in impact.by_county()]
    labels = HEADERS | {"name": LABELS["region_name"]}
    return Listing(Text("By county", "分县统计"), ("name", *_counts(impact)), rows, labels)


def levels(impact: Impact) -> Listing:
    rows = [row | {"level": row["level"] or NO_LEVEL} for row in impact.by_level()]
    return Listing(Text("By protection level", "分级别统计"), ("level", *_counts(impact)), rows, HEADERS)


def inspection_list(inspections: Inspections, places: Any = None) -> Listing:
    impact = inspections.impact
    columns = ["rank", "degree", "intensity", "site_name", "building_name", "region_name", "level", "tier"]
    columns += ["expected_damage"]
    columns += ["status", "damage", "damage_complete", "inspected_on"] if inspections.event else []
    columns += ["grade", "verdict", "surveyed_on", "structure", *_PLACE, "site", "building"]
    rows = (
        row | {"status": row["status"].label, "building_name": row["building_name"] or row["building"] or NO_BUILDING}
        for row in _worded(inspections.rows(places))
    )
    notes = [*inspections.notes, *impact.warnings, ORDER_RULE.text]
    return Listing(Text("Inspection list", "震后排查清单"), columns, rows, HEADERS, notes)


def sheets(inspections: Inspections, places: Any = None) -> list[Listing]:
    """The workbook that goes to those who send the inspectors."""
    impact = inspections.impact
    listings = [inspection_list(inspections, places), counties(impact), levels(impact)]
    return [*listings, unplaced(impact)] if impact.unplaced else listings


def write_forms(out: IO[bytes], inspections: Inspections, language: Language, limit: int | None = None) -> int:
    """The post-earthquake survey workbook for the first entries that are still to inspect. Returns their number."""
    from inventory.survey_files.prefill import prefilled
    from inventory.survey_files.template import write_template

    rows = list(inspections.rows(inspections.places(Status.TO_GO)[:limit][:MOST_FORMS]))
    ranks = {(row["site"], row["building"]): row["rank"] for row in rows}
    buildings, bare = (
        [building for _, building in ranks if building],
        [site for site, building in ranks if not building],
    )
    surveys = prefilled(inspections.impact.db, buildings, bare)
    surveys.sort(key=lambda each: ranks.get((each.site.code, each.building.code)) or ranks[each.site.code, None])
    write_template(out, language, surveys, after_earthquake=True)
    return len(surveys)


def spread(intensity: float, sigma: float | None) -> str | None:
    """One standard deviation either side.

    >>> spread(7.78, 0.58)
    '7.2–8.3'
    """
    return f"{tenths(intensity - sigma)}–{tenths(min(intensity + sigma, 12))}" if sigma else None


def _worded(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        if (value := row["intensity"]) is None:
            yield row | {"degree": "< VI", "range": None}
        else:
            yield row | {
                "degree": roman(value),
                "intensity": float(tenths(value)),
                "range": spread(value, row["sigma"]),
            }


def _counts(impact: Impact) -> list[str]:
    return ["sites", *(f"degree_{degree}" for degree in impact.degrees), "modelled", *EXPECTED]
