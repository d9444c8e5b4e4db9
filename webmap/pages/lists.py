"""The ranked lists, the regional summary and the search."""

from __future__ import annotations

from typing import Any

from flask import Blueprint, render_template, request

from grading.priority import TIER_RULE
from grading.text import Text
from inventory import queries
from inventory.model.labels import CHOICES, COUNTED, LABELS, NO_REGION, counted_as
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from webmap.palette import PARTIAL, TONES, Tone, tone_of
from webmap.visit import PAGE_SIZE, db, page_number, paging, selection

blueprint = Blueprint("lists", __name__)

_BUILDINGS_FOUND = 10
_SHORT = dict.fromkeys(("grade", "damage"), Text("{value}", "{value} 级"))


@blueprint.get("/priorities")
def priorities() -> str:
    return _ranked("priorities", queries.priorities)


@blueprint.get("/survey-first")
def survey_first() -> str:
    return _ranked("survey_first", queries.survey_first)


@blueprint.get("/sites")
def sites() -> str:
    chosen = selection()
    buildings = []
    if chosen.search and page_number() == 1:
        buildings = queries.buildings_called(db(), chosen, _BUILDINGS_FOUND)
    return _ranked("sites", queries.ranked_sites, buildings=buildings)


@blueprint.get("/summary")
def summary() -> str:
    """Of the regions one step below the chosen one, unless `by` asks for a lower rank."""
    chosen = selection()
    children = gazetteer(db()).children(chosen.region or chosen.within)
    divisions = list(Division)[list(Division).index(children[0].division if children else Division.COUNTY) :]
    by = next((each for each in divisions if each == request.args.get("by")), divisions[0])
    rows = queries.summary(db(), chosen, by)
    return render_template(
        "pages/summary.html",
        selection=chosen,
        rows=rows[(page_number() - 1) * PAGE_SIZE :][:PAGE_SIZE],
        totals=queries.totals(db(), chosen),
        by=by,
        divisions=divisions,
        measure=next((name for name in COUNTED[1:-1] if name == request.args.get("measure")), "tier"),
        shares=_shares,
        no_region=NO_REGION,
        **paging(len(rows)),
    )


def _shares(column: str, row: queries.Row) -> list[tuple[Tone, Text, int]]:
    """A bar of a summary's row. The surveyed sites that it does not place are a part of their own."""
    parts = [
        (tone_of(column, value), _SHORT.get(column, each.label).format(value=value), row[counted_as(column, value)])
        for value, each in CHOICES[column].items()
    ]
    if column in _SHORT:
        rest = row["sites"] - row["never"] - sum(count for *_, count in parts)
        parts.append((PARTIAL, Text("Not settled", "未能定级"), rest))
    elif column in ("tier", "verdict") and (old := row["sites"] - row["never"] - sum(count for *_, count in parts)):
        parts.append((PARTIAL, LABELS["out_of_date"], old))
    return parts if column == "coverage" else sorted(parts, key=lambda part: TONES.index(part[0]))


def _ranked(name: str, query: Any, **more: Any) -> str:
    chosen = selection()
    page = query(db(), chosen, limit=PAGE_SIZE, offset=(page_number() - 1) * PAGE_SIZE)
    return render_template(
        f"pages/{name}.html",
        selection=chosen,
        rows=list(page.rows),
        totals=queries.totals(db(), chosen.in_any_state()) if name != "sites" else None,
        rule=TIER_RULE,
        **paging(page.total),
        **more,
    )
