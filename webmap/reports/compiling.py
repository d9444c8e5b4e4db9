"""The report's parts, in the order of DB11/T 1689 11.2."""

from __future__ import annotations

import datetime as dt

from sqlalchemy import Connection

from grading.text import Language, Text, joined
from inventory.model.labels import LABELS, shown
from inventory.queries import Row
from webmap.reports import background, checks, conclusions, location
from webmap.reports.document import Block, Document, Words, numbered
from webmap.reports.dossier import dossier_of, site_of
from webmap.reports.photos import photographs

TITLE = Text("Heritage Building Appraisal Report", "文物建筑鉴定报告")


def compiled(db: Connection, building: Row, language: Language, as_of: dt.date | None = None) -> Document:
    """The report on a row of `queries.buildings`, which is as of the same day."""
    site, dossier = site_of(db, building), dossier_of(db, building, as_of)
    body: list[Block] = [*background.overview(site, building, dossier, language), *location.figures(db, site, building)]
    if dossier:
        damage = dossier.appraisal.damage
        body += [
            *background.scope(dossier),
            *background.instruments(dossier),
            *background.condition(site, dossier, language),
            *photographs(db, building),
            *checks.members(dossier, language),
            *checks.seismic(dossier, language),
            *(checks.damage(dossier, damage) if damage else ()),
            *conclusions.unexamined(dossier),
            *conclusions.conclusion(dossier),
            *conclusions.annex(dossier),
        ]
    cover: list[tuple[Words, Words]] = [
        (LABELS["building"], building["building"]),
        (LABELS["level"], shown("level", site["level"], language) or background.NOT_RECORDED),
        (Text("Place", "所在地"), site["region_name"] or background.NOT_RECORDED),
        (Text("Commissioned by", "委托单位"), (dossier and dossier.standing.client) or ""),
        (Text("Appraised by", "鉴定单位"), ""),
        (Text("Report number", "报告编号"), ""),
        (LABELS["surveyed_on"], str(building["surveyed_on"]) if dossier else Text("Never", "从未勘查")),
        *([(Text("State as of", "状态截至"), str(as_of))] if as_of else []),
        (Text("Compiled on", "编制日期"), str(dt.date.today())),
    ]
    subject = joined([site["name"], building["building_name"] or building["building"]], Text(" · ", " · "))
    summary = conclusions.summary(dossier, as_of) if dossier else conclusions.never_surveyed(as_of)
    return Document(language, TITLE, subject, cover, list(summary), numbered(body))
