"""Puts the report together: what was found first, and then the rest that DB11/T 1689 11.2 asks for."""

from __future__ import annotations

import datetime as dt

from sqlalchemy import Connection

from grading.text import Language, Text, joined
from inventory.edits.photos import photos_by_member
from inventory.model.labels import LABELS, shown
from inventory.queries import Row
from webmap.reports import background, checks, conclusions, location, members
from webmap.reports.document import Block, Document, Words, numbered
from webmap.reports.dossier import dossier_of, site_of
from webmap.reports.photos import photographs

TITLE = Text("Heritage Building Appraisal Report", "文物建筑鉴定报告")


def compiled(
    db: Connection,
    building: Row,
    language: Language,
    as_of: dt.date | None = None,
    *,
    annex: bool = False,
    number: str = "",
) -> Document:
    """The report on a row of `queries.buildings`, which is as of the same day. `annex` adds the full findings."""
    site, dossier = site_of(db, building), dossier_of(db, building, as_of)
    body: list[Block] = [*background.overview(site, building, dossier, language), *location.figures(db, site, building)]
    if dossier:
        damage, shown_photos = dossier.appraisal.damage, set[int]()
        photos = photos_by_member(db, building["site"], building["building"], as_of)
        body = [
            *members.damage_plan(db, building, as_of),
            *members.defects(db, dossier, photos, shown_photos),
            *checks.seismic(dossier),
            *(checks.damage(dossier, damage) if damage else ()),
            *conclusions.unexamined(dossier),
            *body,
            *background.scope(dossier),
            *background.instruments(dossier),
            *background.condition(site, dossier, language),
            *photographs(db, building, as_of, shown_photos),
            *conclusions.conclusion(dossier),
        ]
        # Before the annex of rulings is written, as it cites some.
        in_full = list(checks.in_full(dossier, language)) if annex else []
        body += [*conclusions.annex(dossier), *in_full]
    cover: list[tuple[Words, Words]] = [
        (LABELS["building"], building["building"]),
        (LABELS["level"], shown("level", site["level"], language) or background.NOT_RECORDED),
        (Text("Place", "所在地"), site["region_name"] or background.NOT_RECORDED),
        (Text("Commissioned by", "委托单位"), (dossier and dossier.standing.client) or ""),
        (Text("Appraised by", "鉴定单位"), (dossier and dossier.standing.institute) or ""),
        (Text("Report number", "报告编号"), number),
        (LABELS["surveyed_on"], str(building["surveyed_on"]) if dossier else Text("Never", "从未勘查")),
        *([(Text("State as of", "状态截至"), str(as_of))] if as_of else []),
        (Text("Compiled on", "编制日期"), str(dt.date.today())),
    ]
    subject = joined([site["name"], building["building_name"] or building["building"]], Text(" · ", " · "))
    summary = conclusions.summary(dossier, as_of) if dossier else conclusions.never_surveyed(as_of)
    return Document(language, TITLE, subject, cover, list(summary), numbered(body))
