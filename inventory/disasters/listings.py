"""Lays a disaster out as sheets: the table to report, and the list that inspectors fill in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from sqlalchemy import select

from grading.text import Text, joined
from inventory.disasters.response import COUNTS, ORDER_RULE, Response
from inventory.exports import Listing
from inventory.inspections.listings import HEADERS as OF_INSPECTIONS
from inventory.model import schema
from inventory.model.inspection_terms import EventKind, Harm
from inventory.queries import Row

HEADERS = OF_INSPECTIONS | {
    "sites": Text("Sites in its area", "涉及文物点"),
    "inspected": Text("Inspected", "已排查"),
    "to_go": Text("Still to inspect", "待排查"),
    "damaged": Text("Damaged", "受损合计"),
    **{harm.value: harm.label for harm in Harm},
    "status": Text("Inspection", "排查情况"),
    "degree": Text("Intensity", "烈度"),
    "inspected_on": Text("Inspected on", "排查日期"),
    "inspector": Text("Inspector", "排查人"),
    "findings": Text("What was found", "受损情况"),
    "danger": Text("Danger", "隐患描述"),
}
TOTAL = Text("Total", "合计")

_SUBTOTAL = Text("All levels", "小计")
_REPORT = Text("Damage report", "文物受灾情况统计表")
_BY_LEVEL = Text("By protection level", "按保护级别统计")
_DAMAGED = Text("Damaged sites", "受损文物点清单")
_FORM = Text("Quick inspection", "灾后排查表")
_HOW = Text(
    "For each site visited, give the date, your name and the damage: {grades}. Import the sheet as it is.",
    "每排查一处，填写排查日期、排查人和受损程度（{grades}）。填好后可直接导入，未排查的留空即可。",
)
_PLACE = ("site", "site_name", "region_name", "township", "village", "level")


def report(response: Response) -> list[Listing]:
    notes, totals = response.notes, response.totals()
    subtotals = [county | {"level": _SUBTOTAL} for county in response.report("region")]
    lines = sorted([*response.report("region", "level"), *subtotals], key=lambda line: line["region"] or "")
    damaged = ("rank", *_PLACE, "damage", "findings", "inspected_on", "inspector", "notes")
    return [
        Listing(_REPORT, ("region_name", "level", *COUNTS), [*lines, {"region_name": TOTAL, **totals}], HEADERS, notes),
        Listing(_BY_LEVEL, ("level", *COUNTS), [*response.report("level"), {"level": TOTAL, **totals}], HEADERS, notes),
        Listing(_DAMAGED, damaged, _with_findings(response), HEADERS, notes),
    ]


def _with_findings(response: Response) -> Iterator[Row]:
    """The damaged sites, each with the words of the dangers that the event's inspections saw."""
    steps, visits = schema.danger_steps.c, schema.inspections.c
    its_own = (steps.site == visits.site) & (steps.inspection == visits.uuid)
    query = select(steps.site, steps.note).where(its_own, response.inspections, steps.note.is_not(None))
    found: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for site, words in response.db.execute(query.order_by(steps.id)):
        found[site][words] = None
    for row in response.rows(response.mask("damaged")):
        yield row | {"findings": "\n".join(found[row["site"]]) or None}


def form(response: Response) -> Listing:
    """The sites that are still to inspect."""
    degree = ("degree",) * (response.event.kind is EventKind.EARTHQUAKE)
    columns = ("rank", *_PLACE, "risk", *degree, "event", "inspected_on", "inspector", "damage", "danger")
    rows = (row | {"event": response.event.name} for row in response.rows(response.mask("to_go")))
    how = _HOW.format(grades=joined(harm.label for harm in Harm))
    return Listing(_FORM, columns, rows, HEADERS, [response.notes[0], how, ORDER_RULE.text])
