"""The monitoring dashboard, its lists, and a building's readings over time."""

from __future__ import annotations

from io import BytesIO
from typing import Any

from flask import Blueprint, Response, flash, g, redirect, render_template, request, url_for

from grading.errors import GujiError
from grading.terms import Tier
from grading.trends import TREND_RULE, Outlook
from inventory.access.accounts import Right
from inventory.derived import intervals
from inventory.derived.reading_series import Series, series_of
from inventory.exports import write_workbook
from inventory.inspections.coverage import FEW_SITES, By, Coverage
from inventory.inspections.ledger import View
from inventory.model.terms import Action
from inventory.monitoring import lists, terms
from inventory.monitoring.agenda import PRESSING, Agenda, Task
from inventory.monitoring.monitor import Monitor
from inventory.monitoring.terms import Watch
from inventory.queries import Row, remembered
from webmap.charts import FlowChart, SeriesChart
from webmap.guard import needs
from webmap.palette import CAUTION, DANGER, KNOWN, PARTIAL, SOUND, WARNING
from webmap.patrols.sheets import window
from webmap.visit import PAGE_SIZE, changing, db, download, find_site, language, page_number, paging, selection, t, user

blueprint = Blueprint("monitor", __name__)

_WATCH = f"<any({', '.join(Watch)}):watch>"
_PREVIEWED = (Watch.SETTLEMENT, Watch.WORSE, Watch.TRENDS, Watch.UNREPAIRED, Watch.OVERDUE)
_PREVIEW_ROWS = 4
_GROUPS_SHOWN = 5
_CHARTS_A_PAGE = 24
_TONES = {
    Watch.SETTLEMENT: DANGER,
    Watch.UNREPAIRED: DANGER,
    Watch.WORSE: WARNING,
    Watch.TRENDS: WARNING,
    Watch.OVERDUE: CAUTION,
    Watch.DUE: KNOWN,
    Watch.PROVISIONAL: CAUTION,
    Watch.UNVERIFIED: PARTIAL,
    Watch.BETTER: SOUND,
    Watch.FIRST: KNOWN,
}


@blueprint.get("/monitor")
def dashboard() -> str:
    monitor = _monitor()
    agenda = _agenda(monitor)

    def figures() -> Row:
        return {
            "week": _week(agenda),
            "counts": monitor.counts(),
            "coverage": monitor.coverage(),
            "flows": FlowChart(monitor.years(), monitor.until.year),
            "previews": {watch: list(lists.rows_of(monitor, watch, limit=_PREVIEW_ROWS)) for watch in _PREVIEWED},
        }

    question = ("dashboard", monitor.selection, monitor.since, monitor.until, agenda.since)
    return _page("dashboard", monitor, Task=Task, **remembered(db(), question, figures))


@blueprint.get(f"/monitor/{_WATCH}")
def listed(watch: str) -> str:
    monitor, chosen, page = _monitor(), Watch(watch), page_number()
    rows = list(lists.rows_of(monitor, chosen, limit=PAGE_SIZE, offset=(page - 1) * PAGE_SIZE))
    notes, total = lists.notes(monitor, chosen), monitor.counts()[chosen]
    return _page("list", monitor, watch=chosen, rows=rows, notes=notes, **paging(total))


@blueprint.get("/monitor/risen")
def risen() -> str:
    monitor = _monitor()
    agenda = _agenda(monitor)
    total = agenda.count(Task.RISEN)
    rows = list(agenda.rows(Task.RISEN, **window(total)))
    return _page("risen", monitor, rows=rows, notes=agenda.notes(Task.RISEN), **paging(total))


@blueprint.get("/monitor/years")
def years() -> str:
    monitor = _monitor()
    rows = monitor.years()
    return _page("years", monitor, rows=rows, flows=FlowChart(rows, monitor.until.year))


@blueprint.get(f"/monitor/<any({', '.join(Watch)}, years, risen, all):watch>.xlsx")
def export(watch: str) -> Response:
    monitor = _monitor()
    agenda = _agenda(monitor)
    if watch == "all":
        trends = (None, *_groupings(agenda))
        sheets = [
            *(lists.listing(monitor, each) for each in (*Watch, None)),
            *map(agenda.listing, (*PRESSING, *trends)),
        ]
    elif watch == Task.RISEN:
        sheets = [agenda.listing(Task.RISEN)]
    else:
        sheets = [lists.listing(monitor, None if watch == "years" else Watch(watch))]
    write_workbook(out := BytesIO(), sheets, language())
    place = monitor.regions.full_name(monitor.selection.region or monitor.selection.within)
    title = t("Monitoring", "监测") if watch == "all" else sheets[0].title(language())
    return download(out, f"{place} {title} {monitor.until}.xlsx")


@blueprint.route("/settings/intervals", methods=["GET", "POST"])
@needs(Right.ADMIN, everywhere=True)
def set_intervals() -> Any:
    if request.method == "GET":
        return render_template("monitor/intervals.html", own=intervals.own_intervals(db()), intervals=intervals)
    with changing(Action.EDIT, t("survey intervals", "勘查周期")) as change:
        if "reset" in request.form:
            intervals.reset_intervals(change)
        else:
            intervals.set_intervals(change, {tier: request.form.get(f"tier_{tier.value}", "") for tier in Tier})
    flash(t("The survey intervals are saved.", "勘查周期已保存。"))
    return redirect(url_for(".listed", watch=Watch.OVERDUE))


@blueprint.get("/buildings/<code:building>/readings")
def readings(building: Row) -> str:
    """A sound reading that has never changed is only a line in a table, unless its member is asked for."""
    as_of, member, page = selection().as_of, request.args.get("member"), page_number()
    everything = series_of(db(), building["building"], as_of)
    chosen = sorted((each for each in everything if not member or each.key.member == member), key=_pressing)
    drawn = [each for each in chosen if member or _has_news(each)]
    return render_template(
        "monitor/readings.html",
        building=building,
        site=find_site(building["site"]),
        as_of=as_of,
        member=member,
        members=sorted({each.key.member for each in everything} - {""}),
        charts=[SeriesChart(each) for each in drawn[(page - 1) * _CHARTS_A_PAGE :][:_CHARTS_A_PAGE]],
        quiet=[] if member else [each for each in chosen if not _has_news(each)],
        rule=TREND_RULE,
        **paging(len(drawn), _CHARTS_A_PAGE),
    )


def _monitor() -> Monitor:
    """A page whose first day will not do says so beside its form, and shows the usual period."""
    words = request.args.to_dict(flat=False)
    try:
        return Monitor.asked(db(), words, within=user().region)
    except GujiError as error:
        if request.endpoint == "monitor.export":
            raise
        g.period_fault = error.text
        return Monitor.asked(db(), words | {"since": []}, within=user().region)


def _since() -> str | None:
    return None if "period_fault" in g else request.args.get("since") or None


def _agenda(monitor: Monitor) -> Agenda:
    return Agenda.beside(monitor, from_its_start=bool(_since()))


def _week(agenda: Agenda) -> Row:
    counts = agenda.counts()
    return {
        "counts": counts,
        "since": agenda.since,
        "previews": {task: list(agenda.rows(task, limit=_PREVIEW_ROWS)) for task in PRESSING if counts[task]},
        "months": agenda.ledger.months(),
        "open": agenda.ledger.counts()[View.OPEN],
        "coverage": {by: Coverage(agenda.round, by).rows(_GROUPS_SHOWN) for by in _groupings(agenda)},
    }


def _groupings(agenda: Agenda) -> tuple[By, ...]:
    """A province has too many townships and wardens to take in."""
    return (By.TOWNSHIP, By.WARDEN) if len(agenda.round.sites) <= FEW_SITES else (By.REGION,)


def _page(name: str, monitor: Monitor, **more: Any) -> str:
    return render_template(
        f"monitor/{name}.html",
        monitor=monitor,
        period={"since": _since()},
        terms=terms,
        Watch=Watch,
        WATCH_TONES=_TONES,
        COLUMN_LABELS=lists.COLUMN_LABELS,
        **more,
    )


def _pressing(series: Series) -> tuple[int, int]:
    outlook = next((trend.outlook for _, trend in series.trends()), Outlook.SCATTERED)
    return list(Outlook).index(outlook), -sum(map(len, series.runs))


def _has_news(series: Series) -> bool:
    values = {point.value for run in series.runs for point in run}
    return len(values) > 1 or any(trend.outlook is Outlook.BEYOND for _, trend in series.trends())
