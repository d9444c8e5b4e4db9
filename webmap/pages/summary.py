"""The summary, by region or by kind."""

from __future__ import annotations

from flask import render_template, request

from grading.terms import Basis, Risk
from grading.text import Text
from inventory import queries
from inventory.model.grouping import Grouping
from inventory.model.labels import CHOICES, LABELS, NO_REGION, counted_as
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries import Row
from inventory.queries.groups import NOT_STATED
from webmap.palette import PARTIAL, TONES, UNKNOWN, Tone, risk_tone, tone_of
from webmap.visit import PAGE_SIZE, db, linked, page_number, paging, selection

_MEASURES = ("risk", "coverage", "tier", "grade", "verdict", "damage")
_SHORT = dict.fromkeys(("grade", "damage"), Text("{value}", "{value} 级"))
_ESTIMATED = Text("{risk}, estimated", "{risk}（估算）")


def summary() -> str:
    """Of the regions one step below the chosen one, unless `by` asks for something else."""
    chosen = selection()
    children = gazetteer(db()).children(chosen.region or chosen.within)
    groupings = list(Grouping)[list(Division).index(children[0].division if children else Division.COUNTY) :]
    by = next((each for each in groupings if each == request.args.get("by")), groupings[0])
    rows = queries.summary(db(), chosen, by)
    if not children and "by" not in request.args:
        townships = queries.summary(db(), chosen, Grouping.TOWNSHIP)
        by, rows = (Grouping.TOWNSHIP, townships) if any(row["name"] for row in townships) else (by, rows)
    return render_template(
        "pages/summary.html",
        selection=chosen,
        rows=rows[(page_number() - 1) * PAGE_SIZE :][:PAGE_SIZE],
        totals=queries.totals(db(), chosen),
        by=by,
        groupings=groupings,
        measures=_MEASURES,
        measure=next((name for name in _MEASURES if name == request.args.get("measure")), "risk"),
        shares=_shares,
        address=_address,
        unnamed=NO_REGION if by.value in tuple(Division) else NOT_STATED,
        **paging(len(rows)),
    )


def _address(by: Grouping, row: Row) -> str | None:
    """Down to a region's own summary, or to the ranked list of the row's sites."""
    if by.value in tuple(Division):
        return row["region"] and linked(region=row["region"], by=None)
    if by is Grouping.PERIOD or not row[by]:
        return None
    return linked("lists.priorities", **{by.value: row[by]}, **({"region": row["region"]} if row["region"] else {}))


def _shares(column: str, row: Row) -> list[tuple[Tone, Text, int]]:
    """A bar of all of a row's sites, so that a few sound ones never fill it."""
    parts = [
        (tone_of(column, value), _SHORT.get(column, each.label).format(value=value), row[counted_as(column, value)])
        for value, each in CHOICES[column].items()
    ]
    if column == "coverage":
        return parts
    if column == "risk":
        for risk in (Risk.HIGH, Risk.MEDIUM):
            (tone, label, count), estimated = parts[place := list(Risk).index(risk)], row[f"estimated_{risk}"]
            parts[place] = tone, label, count - estimated
            parts.append((risk_tone(risk, Basis.ESTIMATE), _ESTIMATED.format(risk=label), estimated))
    else:
        rest = row["sites"] - row["never"] - sum(count for *_, count in parts)
        unsettled = Text("Not settled", "未能定级") if column in _SHORT else LABELS["out_of_date"]
        parts += [(PARTIAL, unsettled, rest), (UNKNOWN, LABELS["never"], row["never"])]
    return sorted(parts, key=lambda part: TONES.index(part[0]))
