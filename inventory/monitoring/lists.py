"""Makes the rows of monitoring's lists, which all have the same columns."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np
from sqlalchemy import select

from grading.standing import Part
from grading.text import SEMICOLON, Text, figure, joined
from inventory.change_set import batches
from inventory.derived.intervals import DEFAULTS, described
from inventory.derived.reading_series import Series
from inventory.exports.listing import Listing
from inventory.model import schema
from inventory.model.columns import NOT_SURVEYED
from inventory.model.labels import BLANKS, CHOICES, LABELS
from inventory.monitoring.monitor import Monitor
from inventory.monitoring.state_arrays import COMPARED
from inventory.monitoring.terms import DATE_LABELS, NEVER_SURVEYED, OF_A_PERIOD, RULES, YEARS, Watch
from inventory.queries import Row
from inventory.queries.selection import coverage_of
from inventory.store import one_of

COLUMN_LABELS = {
    "date": Text("Date", "日期"),
    "detail": Text("Detail", "情况"),
    "year": Text("Year", "年份"),
    "entered": Text("Entered", "进入"),
    "first_surveys": Text("By a first survey", "其中首次勘查"),
    "left": Text("Left", "离开"),
    "left_unverified": Text("By a repair not re-examined", "其中修缮后未复查"),
    "at_end": Text("At the year's end", "年末数"),
    "reading": Text("Reading", "监测项目"),
    "series": Text("Series", "序列"),
    "value": Text("Value", "实测值"),
    "unit": Text("Unit", "单位"),
    "limit": Text("Limit", "限值"),
    "trend": Text("Trend", "趋势"),
    "crosses_on": DATE_LABELS[Watch.TRENDS],
}
YEAR_COLUMNS = ("year", "tier", "entered", "first_surveys", "left", "left_unverified", "at_end")

_EXPORTED = ("rank", "tier", "site_name", "building_name", "building", "region_name", "level", "date", "detail")
_MEMBERS = {Watch.UNREPAIRED: "unrepaired", Watch.PROVISIONAL: "provisional", Watch.UNVERIFIED: "repaired_members"}
_CODES_SHOWN = 12
_STEP = Text("{what}: {old} → {new}", "{what}：{old} → {new}")
_CROSSING = Text("{what}: {value}, limit {limit}{when}", "{what}：现为 {value}，限值 {limit}{when}")
_LATER = Text(", about {month}", "，预计 {month}")


def rows_of(monitor: Monitor, watch: Watch, *, limit: int | None = None, offset: int = 0) -> Iterator[Row]:
    """By tier and then the longest waiting, or the latest change. Trends and changes of tier go by date alone."""
    db, arrays, found = monitor.db, monitor.state_arrays, monitor.lists[watch]
    keys = found.dates.astype(np.int64) * (-1 if watch in OF_A_PERIOD else 1)
    if watch not in (Watch.TRENDS, Watch.MOVES):
        keys += arrays["tier"][found.states].astype(np.int64) << 32
    if watch is Watch.SETTLEMENT:
        keys = -arrays["settlement_mm"][found.states]
    table, buildings, sites = schema.appraisals.c, schema.buildings.c, schema.sites.c
    query = select(*table["id", "building", *COMPARED, "surveyed_on", "pass_until", "reasons", "unverified", "watched"])
    query = query.add_columns(coverage_of(table), buildings.site, buildings.name, sites.name.label("site_name"))
    query = query.add_columns(sites.region, sites.level).select_from(schema.appraisals.join(schema.buildings))
    query = query.join(schema.sites, sites.code == buildings.site)
    for part in batches(np.argsort(keys, kind="stable")[offset:][:limit], 2000):
        ids = arrays["id"][found.states[part]].tolist()
        earlier = np.full(len(part), -1) if found.before is None else found.before[part]
        before = np.where(earlier < 0, 0, arrays["id"][earlier]).tolist()
        states = {row.id: row for row in db.execute(query.where(one_of(db, table.id, {*ids, *before})))}
        for now, then, date in zip(
            map(states.__getitem__, ids), map(states.get, before), found.dates[part], strict=True
        ):
            offset += 1
            watched = now.watched or {}
            day = _date(watch, watched) or date.item()
            yield {
                "list": watch.value,
                "rank": offset,
                "site": now.site,
                "site_name": now.site_name,
                "building": now.building,
                "building_name": now.name,
                "region_code": now.region,
                "region_name": monitor.regions.full_name(now.region) or None,
                **{
                    name: getattr(now, name)
                    for name in ("level", "tier", "grade", "verdict", "coverage", "surveyed_on")
                },
                "out_of_date": bool(now.pass_until and now.pass_until < monitor.until),
                "tier_before": then and then.tier,
                "date": day,
                "member_codes": watched.get(_MEMBERS.get(watch), []),
                "detail": _detail(monitor, watch, now, then, day),
            }


def reading_rows(everything: list[Series]) -> Iterator[Row]:
    """A row for each point. The last of a reading has its trend against the most pressing limit."""
    for series in everything:
        trends = series.trends()
        limit = trends[0][0] if trends else next(iter(series.limits), None)
        for number, run in enumerate(series.runs, 1):
            for point in run:
                ahead = [trend for _, trend in trends if run is series.runs[-1] and point is run[-1]]
                yield {
                    "member": series.key.member or None,
                    "field": series.key.field,
                    "reading": series.subject,
                    "series": number,
                    **point._asdict(),
                    "unit": series.check and series.check.unit,
                    "limit": limit and limit.limit,
                    "clause": limit and limit.source,
                    "outlook": ahead[0].outlook.value if ahead else None,
                    "trend": ahead[0].outlook.label if ahead else None,
                    "crosses_on": ahead[0].crosses_on if ahead else None,
                }


def notes(monitor: Monitor, watch: Watch) -> list[Text]:
    """What a reader must know of a list."""
    when = Text("On {until}.", "截至 {until}。")
    if watch in OF_A_PERIOD:
        when = Text("After {since}, up to {until}.", "{since} 之后至 {until}。")
    if watch is Watch.MOVES and monitor.year:
        when = Text("In {year}, up to {until}.", "{year} 年，截至 {until}。")
    intervals = [described(monitor.intervals)] if watch in (Watch.OVERDUE, Watch.DUE) else []
    return [when.format(since=monitor.since, until=monitor.until, year=monitor.year), RULES[watch], *intervals]


def listing(monitor: Monitor, watch: Watch | None) -> Listing:
    """A list as a sheet. `None` is the table of years."""
    if watch is None:
        return Listing(YEARS, YEAR_COLUMNS, monitor.years(), COLUMN_LABELS, [NEVER_SURVEYED])
    columns = (*_EXPORTED, "grade", "verdict", "coverage", "surveyed_on")
    labels = COLUMN_LABELS | {"date": DATE_LABELS[watch]}
    return Listing(watch.label, columns, rows_of(monitor, watch), labels, [*notes(monitor, watch), NEVER_SURVEYED])


def _date(watch: Watch, watched: Row) -> dt.date | None:
    """For the lists whose date is not in the state arrays."""
    if watch is Watch.SETTLEMENT:
        return dt.date.fromisoformat(watched["months"][1][0])
    return dt.date.fromisoformat(watched["repaired_on"]) if watch is Watch.UNVERIFIED else None


def _detail(monitor: Monitor, watch: Watch, now: Any, then: Any, day: dt.date) -> list[Text]:
    watched = now.watched or {}
    if watch is Watch.SETTLEMENT:
        first, second = (figure(value) for _, value in watched["months"])
        return [Text("{a} mm, then {b} mm in a month", "连续两个月分别沉降 {a} mm、{b} mm").format(a=first, b=second)]
    if watch is Watch.TRENDS:
        return [
            _CROSSING.format(
                what=Text(*what), value=figure(value), limit=limit, when=_LATER.format(month=date[:7]) if place else ""
            )
            for place, (date, what, value, limit) in enumerate(watched["crossings"])
        ]
    if watch in (Watch.OVERDUE, Watch.DUE):
        said = (
            Text("{days} days overdue", "已逾期 {days} 天")
            if day < monitor.until
            else Text("in {days} days", "{days} 天后到期")
        )
        last = Text("last surveyed {day}, every {n} months", "上次勘查 {day}，周期 {n} 个月")
        months = (monitor.intervals or DEFAULTS)[now.tier]
        return [said.format(days=abs((monitor.until - day).days)), last.format(day=now.surveyed_on, n=months)]
    if watch in _MEMBERS:
        return [
            _covered(
                watched.get(_MEMBERS[watch], []), watched.get("repaired_parts", []) if watch is Watch.UNVERIFIED else []
            )
        ]
    reason = Text(*now.reasons[0])
    if then is None:
        return [reason] if watch is Watch.FIRST else [_step("tier", NOT_SURVEYED, _worded("tier", now.tier)), reason]
    changed = [name for name in COMPARED if getattr(then, name) != getattr(now, name)]
    steps = [_step(name, *(_worded(name, getattr(state, name)) for state in (then, now))) for name in changed]
    return steps + [Watch.UNVERIFIED.label] * bool(now.unverified)


def _covered(codes: list[str], parts: list[str]) -> Text:
    words = Text("members {codes}" if len(codes) > 1 else "member {codes}", "构件 {codes}")
    if len(codes) > _CODES_SHOWN:
        words = Text("{n} members: {codes}…", "构件 {codes} 等 {n} 件")
    members = [words.format(codes=joined(codes[:_CODES_SHOWN]), n=len(codes))] if codes else []
    return joined([*members, *(Part(part).label for part in parts)], SEMICOLON)


def _step(name: str, old: Text | int, new: Text | int) -> Text:
    return _STEP.format(what=LABELS[name], old=old, new=new)


def _worded(name: str, value: Any) -> Any:
    if name not in CHOICES:
        return value
    if value is None:
        return BLANKS.get(name, Text("Not assessed", "未评估"))
    return value if name == "damage" else CHOICES[name][value].label
