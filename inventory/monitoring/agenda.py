"""Gathers what an office has to do this week, and its trends. Each figure is the length of a list."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sqlalchemy import Connection

from grading.terms import Risk
from grading.text import Choice, Text
from inventory.change_set import batches
from inventory.disasters.events import LASTS_DAYS, disasters
from inventory.disasters.listings import HEADERS as OF_DISASTERS
from inventory.disasters.response import Response
from inventory.exports import Listing
from inventory.inspections import intervals, listings
from inventory.inspections.coverage import By, Coverage
from inventory.inspections.ledger import Ledger, View
from inventory.inspections.rounds import NOTICE_DAYS, Due, Round
from inventory.inspections.sites import first, sites_at
from inventory.model.labels import in_words
from inventory.monitoring.monitor import Monitor
from inventory.monitoring.risen import risen
from inventory.queries import Picked, Row, Selection
from inventory.queries.lists import risk_order
from inventory.queries.risk_reasons import assessments

WEEK = dt.timedelta(days=7)


class Task(Choice):
    """A list of what needs doing."""

    URGENT = "urgent", *View.URGENT.label
    LATE = "late", *View.LATE.label
    MISSED = "missed", "Patrols missed", "逾期未巡"
    EVENTS = "events", "Events in progress", "进行中的灾害"
    RISEN = "risen", "Risk rose", "风险升高"
    UNASSIGNED = "unassigned", *View.UNASSIGNED.label
    TO_CHECK = "to-check", *View.TO_CHECK.label
    SOON = "soon", "Patrols due this week", "本周应巡"
    NEVER = "never", *Due.NEVER.label


PRESSING = (Task.URGENT, Task.LATE, Task.MISSED, Task.EVENTS, Task.RISEN)
"""What the dashboard leads with."""
_OF_LEDGER = (Task.URGENT, Task.LATE, Task.UNASSIGNED, Task.TO_CHECK)
_OF_ROUND = (Task.MISSED, Task.SOON, Task.NEVER)
MONTHS = Text("Dangers found and closed", "隐患发现与销号")
RULES = {
    View.OPEN: Text(
        "A danger is open until someone who is not a warden has checked it.", "隐患经文保员以外的人员复查后方可销号。"
    ),
    View.URGENT: Text(
        "An open urgent danger makes its site's risk urgent.", "有未销号的紧急隐患，文物点的风险即为紧急。"
    ),
    View.LATE: Text("The deadline has passed, and nobody has reported it mended.", "已过整改期限，尚未报告整改完成。"),
    View.UNASSIGNED: Text("Nobody has been made responsible for it.", "尚未确定责任单位。"),
    View.TO_CHECK: Text(
        "It was reported mended, and stays open until it is checked.", "已报告整改完成，复查之前不予销号。"
    ),
}
_EVENTS = Text(
    "An event is in progress until it is ended, or for {n} days.", "灾害事件自发生起至结束为进行中，最长 {n} 天。"
)
_RISEN = Text("The risk is higher than it was on {since}.", "风险等级高于 {since} 时。")
_SOON = Text("Its interval runs out within {n} days.", "巡查周期将在 {n} 天内届满。")
_HEADERS = OF_DISASTERS | {
    "risk_before": Text("Was", "原风险等级"),
    "detail": Text("Detail", "情况"),
    "name": Text("Name", "名称"),
}


@dataclass(frozen=True)
class Agenda:
    db: Connection
    selection: Selection
    compared_with: dt.date | None = None
    """The day from which a risk has risen. By default, a week before."""

    @classmethod
    def beside(cls, monitor: Monitor, *, from_its_start: bool) -> Agenda:
        """Of the same sites on the same last day, which may lie ahead."""
        as_of = None if monitor.until == dt.date.today() else monitor.until
        return cls(monitor.db, replace(monitor.selection, as_of=as_of), monitor.since if from_its_start else None)

    @cached_property
    def ledger(self) -> Ledger:
        return Ledger(self.db, self.selection)

    @cached_property
    def round(self) -> Round:
        return Round(self.db, self.selection)

    @property
    def since(self) -> dt.date:
        return self.compared_with or max(self.round.day, dt.date.min + WEEK) - WEEK

    def counts(self) -> dict[Task, int]:
        return {task: self.count(task) for task in Task}

    def count(self, task: Task) -> int:
        if task in _OF_LEDGER:
            return int(self.ledger.mask(View(task)).sum())
        if task in _OF_ROUND:
            return self.round.counts()[Due(task)]
        return len(self._events if task is Task.EVENTS else self._risen)

    def rows(self, task: Task, *, limit: int | None = None, offset: int = 0) -> Iterator[Row]:
        """Whatever else they have, each has a `date` and its `detail` in words."""
        if task in _OF_LEDGER:
            return map(_of_danger, self.ledger.rows(self.ledger.mask(View(task)), limit=limit, offset=offset))
        if task in _OF_ROUND:
            return map(self._of_round, self.round.rows(self.round.among(Due(task)), limit=limit, offset=offset))
        return iter(self._events[offset:][:limit]) if task is Task.EVENTS else self._risen_rows(limit, offset)

    def notes(self, task: Task) -> list[Text]:
        when = Text("On {day}.", "截至 {day}。").format(day=self.round.day)
        if task in _OF_ROUND:
            return [
                when,
                *[_SOON.format(n=NOTICE_DAYS)] * (task is Task.SOON),
                intervals.described(self.round.own_days),
            ]
        rules = {Task.EVENTS: _EVENTS.format(n=LASTS_DAYS), Task.RISEN: _RISEN.format(since=self.since)}
        return [when, rules.get(task) or RULES[View(task)]]

    def listing(self, what: Task | By | None) -> Listing:
        """A list or a trend as a sheet. `None` is the dangers by month."""
        if what is None:
            return Listing(MONTHS, listings.MONTH_COLUMNS, self.ledger.months(), listings.HEADERS)
        if isinstance(what, By):
            rows, notes = Coverage(self.round, what).rows(), self.notes(Task.MISSED)
            return Listing(what.label, listings.COVERAGE_COLUMNS, rows, listings.HEADERS, notes)
        columns: Sequence[str] = listings.ROUND_COLUMNS
        headers = listings.HEADERS
        if what in _OF_LEDGER:
            columns, headers = listings.LEDGER_COLUMNS, listings.DANGER_HEADERS
        elif what is Task.EVENTS:
            columns = ("name", "kind", "date", "sites", "inspected", "to_go", "damaged")
            headers = _HEADERS | {"kind": Text("Kind", "灾害类型"), "date": Text("Date", "发生日期")}
        elif what is Task.RISEN:
            columns = ("rank", "site", "site_name", "region_name", "level", "risk_before", "risk", "detail")
            headers = _HEADERS
        return Listing(what.label, columns, self.rows(what), headers, self.notes(what))

    @cached_property
    def _events(self) -> list[Row]:
        chosen = self.selection
        rows: list[Row] = []
        for event in disasters(self.db, chosen.within, chosen.as_of):
            if event.in_progress(self.round.day) and (totals := Response(self.db, event, chosen).totals())["sites"]:
                said = Text(
                    "{inspected:,} of {sites:,} inspected, {damaged:,} damaged",
                    "{sites} 处中已排查 {inspected} 处，受损 {damaged} 处",
                )
                facts = {name: getattr(event, name) for name in ("name", "kind", "date", "exercise")}
                rows.append(
                    {"rank": len(rows) + 1, "id": event.code, **facts, **totals, "detail": [said.format(**totals)]}
                )
        return rows

    @cached_property
    def _risen(self) -> Picked:
        return risen(self.db, self.selection, self.since)

    def _risen_rows(self, limit: int | None, offset: int) -> Iterator[Row]:
        sites, risks = self._risen, list(Risk)
        for part in batches(first(risk_order(sites), limit, offset), 2000):
            rows = sites_at(self.db, sites, part)
            found = assessments(self.db, [row["site"] for row in rows], self.selection.as_of)
            for row, then in zip(rows, sites["risk_before"][part], strict=True):
                offset += 1
                step = Text("{a} → {b}", "{a} → {b}").format(a=risks[then].label, b=row["risk"].label)
                reasons = [each.reason for each in found[row["site"]].evidence[:1]]
                yield {"rank": offset, **row, "risk_before": risks[then], "date": None, "detail": [step, *reasons]}

    def _of_round(self, row: Row) -> Row:
        days = row["due_on"] and (self.round.day - row["due_on"]).days
        last = Text(
            "last patrolled {patrolled_on}, every {interval_days} days",
            "上次巡查 {patrolled_on}，周期 {interval_days} 天",
        )
        detail = [_overdue(days)] if days and days > 0 else []
        return row | {
            "date": row["due_on"],
            "detail": [*detail, last.format(**row) if row["due_on"] else Due.NEVER.label],
        }


def _of_danger(row: Row) -> Row:
    what = in_words("description", row["description"]) if row["description"] else row["kind"].label
    said = Text("{severity}: {what}", "{severity}：{what}").format(severity=row["severity"].label, what=what)
    stands = _overdue(row["days_overdue"]) if row["days_overdue"] else row["status"].label
    return row | {"date": row["deadline"] or row["found_on"], "detail": [said, stands]}


def _overdue(days: int) -> Text:
    return Text("{days} days overdue", "已逾期 {days} 天").format(days=days)
