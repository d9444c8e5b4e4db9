"""The pages of the statistics, the briefing and the sheets."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from io import BytesIO

from flask import Blueprint, Response, abort, render_template, request

from grading.text import Text, joined
from inventory import queries
from inventory.exports import Listing, write_workbook
from inventory.inspections.ledger import dangers_of
from inventory.model import schema
from inventory.model.regions import gazetteer
from inventory.planning.listings import TOTAL
from inventory.planning.plan import place_name
from inventory.planning.reading import region_meant
from inventory.queries import Row, Selection
from inventory.queries.cross_table import Axis, CrossTable, cross_table
from inventory.queries.filter_words import described
from inventory.queries.risk_reasons import explained
from webmap.papers import briefing, pictures
from webmap.papers.official import as_official
from webmap.papers.situation import period_of
from webmap.visit import PAGE_SIZE, db, download, language, page_number, paging, selection

blueprint = Blueprint("papers", __name__)

_STATISTICS = Text("{place}: sites by {down} and {across}", "{place}不可移动文物统计表（{down} × {across}）")
_COUNTED = Text("Sites, as of {day}.", "单位：处。截至 {day}。")
_REMARKS = {
    Axis.PERIOD: Text("A site of several periods counts under the earliest.", "跨越多个朝代的，按最早的计。"),
    Axis.RISK: Text(
        "Risk is a house rule, and unknown does not mean safe.", "风险等级是本系统规则；未评定并不表示安全。"
    ),
}
_LONGEST_NAME = 60


@blueprint.get("/statistics")
def statistics() -> str:
    table = _crossed()
    return render_template("papers/statistics.html", selection=_headed(), table=table, axes=Axis, notes=_notes(table))


@blueprint.get("/statistics.xlsx")
def export_statistics() -> Response:
    table, chosen = _crossed(), _headed()
    place = place_name(gazetteer(db()), chosen.region)
    title = _STATISTICS.format(place=place, down=table.down.label, across=table.across.label)
    heads = [table.down.label, TOTAL, *(each.name for each in table.columns)]
    labels = {f"column {number}": head for number, head in enumerate(heads)}
    lines = zip((*(each.name for each in table.rows), TOTAL), (*table.counts, table.counts.sum(axis=0)), strict=True)
    rows = (dict(zip(labels, (name, int(counts.sum()), *counts.tolist()), strict=True)) for name, counts in lines)
    notes = [joined(_notes(table), Text(" ", "")), *filter(any, [joined(described(db(), chosen))])]
    write_workbook(out := BytesIO(), [Listing(title, list(labels), rows, labels, notes)], language())
    return download(out, f"{title(language())}.xlsx")


@blueprint.get("/briefing")
def briefing_form() -> str:
    chosen = _headed()
    since, until = period_of("", str(chosen.as_of or ""))
    return render_template("papers/briefing.html", selection=chosen, since=since, until=until)


@blueprint.get("/briefing.docx")
def export_briefing() -> Response:
    chosen, args = _headed(), request.args
    period = period_of(args.get("from", ""), args.get("to") or str(chosen.as_of or ""))
    office, addressee = (args.get(name, "").strip()[:_LONGEST_NAME] for name in ("office", "addressee"))
    document = briefing.compiled(db(), chosen, period, language(), office, addressee)
    return download(BytesIO(as_official(document)), f"{document.title(language())} {period[1]}.docx")


@blueprint.get("/sheets")
def sheets() -> str:
    """Of a list, in order of risk."""
    page = queries.risks(db(), selection(), limit=PAGE_SIZE, offset=(page_number() - 1) * PAGE_SIZE)
    return _sheets(list(page.rows), **paging(page.total))


@blueprint.get("/sites/<code:site>/sheet")
def sheet(site: Row) -> str:
    return _sheets(list(explained(db(), [site], selection().as_of)))


@blueprint.get("/sites/<code:site>/sheet/map.png")
def sheet_map(site: Row) -> Response:
    return Response(pictures.site_map(db(), site) or abort(404), mimetype="image/png")


@blueprint.get("/sites/<code:site>/sheet/photo.jpg")
def sheet_photo(site: Row) -> Response:
    photo = pictures.telling_photo(db(), site["code"], selection().as_of) or abort(404)
    return Response(pictures.printable(db(), photo) or abort(404), mimetype="image/jpeg")


def _sheets(sites: list[Row], **paged: int) -> str:
    as_of = selection().as_of
    for site in sites:
        dangers = dangers_of(db(), schema.dangers.c.site == site["code"], as_of)
        site["dangers"] = [each for each in dangers if not each["checked_on"]]
        site["photo"] = pictures.telling_photo(db(), site["code"], as_of)
    return render_template("papers/sheets.html", sites=sites, as_of=as_of, **paged)


def _headed() -> Selection:
    return replace(chosen := selection(), region=region_meant(db(), chosen))


def _crossed() -> CrossTable:
    down, across = (
        next((each for each in Axis if each == request.args.get(name)), default)
        for name, default in (("down", Axis.REGION), ("across", Axis.LEVEL))
    )
    return cross_table(db(), _headed(), down, across)


def _notes(table: CrossTable) -> list[Text]:
    remarks = (words for axis, words in _REMARKS.items() if axis in (table.down, table.across))
    return [_COUNTED.format(day=selection().as_of or dt.date.today()), *remarks]
