"""Gathers the figures of a briefing, each from the query that its page uses."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from sqlalchemy import Connection, Table, select

from grading.errors import GujiError
from grading.terms import Risk
from grading.text import Text
from inventory import queries
from inventory.disasters.events import Disaster, disasters
from inventory.disasters.response import Response
from inventory.inspections.ledger import Ledger
from inventory.inspections.rounds import Round
from inventory.inspections.sites import member_of
from inventory.inspections.visit_arrays import visits
from inventory.model import schema
from inventory.model.grouping import Grouping
from inventory.model.regions import gazetteer
from inventory.monitoring.agenda import Agenda
from inventory.planning.plan import Plan, place_name
from inventory.planning.reading import region_meant, saved
from inventory.queries import Picked, Row, Selection

Period = tuple[dt.date, dt.date]
"""Its first and last day."""

MOST_PRESSING = 5

_EARLIEST = dt.date(1900, 1, 1)
_NO_DAY = Text("'{found}' is not a date such as 2024-05-12.", "“{found}”不是形如 2024-05-12 的日期。")
_NO_PERIOD = Text(
    "A period runs forwards and ends by today, and {since} to {until} does not.",
    "报告期的起日不得晚于止日，止日不得晚于今天，而所填为 {since} 至 {until}。",
)


def period_of(since: str, until: str) -> Period:
    """By default it ends today, and begins with the year in which it ends."""
    last = _day(until) or dt.date.today()
    first = _day(since) or last.replace(month=1, day=1)
    if not _EARLIEST <= first <= last <= dt.date.today():
        raise GujiError(_NO_PERIOD.format(since=first, until=last))
    return first, last


def _day(words: str) -> dt.date | None:
    try:
        return dt.date.fromisoformat(words.strip()) if words.strip() else None
    except ValueError:
        raise GujiError(_NO_DAY.format(found=words[:30])) from None


@dataclass(frozen=True)
class Situation:
    """The selected sites at the end of a period, and what befell them in it."""

    db: Connection
    asked: Selection
    since: dt.date
    until: dt.date

    @cached_property
    def selection(self) -> Selection:
        return replace(self.asked, lost=False, as_of=self.until if self.until < dt.date.today() else None)

    @cached_property
    def region(self) -> str | None:
        return region_meant(self.db, self.asked)

    @property
    def place(self) -> Text | str:
        return place_name(gazetteer(self.db), self.region)

    @property
    def eve(self) -> dt.date:
        return self.since - dt.timedelta(days=1)

    @cached_property
    def sites(self) -> Picked:
        return queries.pick(self.db, self.selection)

    @cached_property
    def totals(self) -> Row:
        return queries.totals(self.db, self.selection)

    @cached_property
    def before(self) -> Row:
        return queries.risk_totals(self.db, replace(self.selection, as_of=self.eve))

    def by(self, grouping: Grouping) -> list[Row]:
        return queries.summary(self.db, self.selection, grouping)

    @cached_property
    def pressing(self) -> list[Row]:
        rows = queries.risks(self.db, self.selection, limit=MOST_PRESSING).rows
        return [row for row in rows if row["risk"] not in (Risk.UNKNOWN, Risk.LOW)]

    @cached_property
    def lost(self) -> list[Row]:
        return list(queries.sites(self.db, replace(self.selection, lost=True)))

    @cached_property
    def agenda(self) -> Agenda:
        return Agenda(self.db, self.selection, self.eve)

    @property
    def ledger(self) -> Ledger:
        return self.agenda.ledger

    @property
    def round(self) -> Round:
        return self.agenda.round

    @cached_property
    def visited(self) -> list[int]:
        """The id of the site of each inspection in the period."""
        arrays = visits(self.db).arrays
        chosen = member_of(arrays["site"], self.sites["id"])
        chosen &= (arrays["date"] >= np.datetime64(self.since)) & (arrays["date"] <= np.datetime64(self.until))
        return list(arrays["site"][chosen].tolist())

    def buildings_with(self, table: Table) -> int:
        """How many buildings have a survey, or a repair, in the period."""
        query = select(schema.sites.c.id, table.c.building).select_from(table).join(schema.buildings).join(schema.sites)
        query, ours = query.where(table.c.date.between(self.since, self.until)), set(self.sites["id"].tolist())
        return sum(site in ours for site, _ in self.db.execute(query.distinct()))

    @cached_property
    def disasters(self) -> list[tuple[Disaster, Row]]:
        """Those of the period that reached a site, oldest first, each with its counts. An exercise is none."""
        known = reversed(disasters(self.db, self.asked.within, self.until))
        real = (each for each in known if each.date >= self.since and not each.exercise)
        return [
            (each, counts) for each in real if (counts := Response(self.db, each, self.selection).totals())["sites"]
        ]

    @cached_property
    def plans(self) -> list[Plan]:
        """The region's own, for the years of the period and the next."""
        years = range(max(self.since.year, self.until.year - 1), self.until.year + 2)
        return [plan for year in years if (plan := saved(self.db, self.region, year))]
