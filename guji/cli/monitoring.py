"""The commands of monitoring."""

from collections.abc import Iterator
from enum import StrEnum
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from grading.errors import GujiError
from grading.text import Text, joined
from guji.cli.app import Format, FormatOption, LimitOption, Words, argument, command, filtered, option, require_ending
from guji.cli.inspections import write_sheets
from guji.cli.reporting import AsOf, Building, building_named
from guji.cli.session import session

if TYPE_CHECKING:
    from inventory.exports import Listing
    from inventory.monitoring.agenda import Agenda
    from inventory.monitoring.monitor import Monitor


class Which(StrEnum):
    URGENT = "urgent"
    LATE = "late"
    MISSED = "missed"
    EVENTS = "events"
    RISEN = "risen"
    SETTLEMENT = "settlement"
    UNREPAIRED = "unrepaired"
    WORSE = "worse"
    TRENDS = "trends"
    OVERDUE = "overdue"
    DUE = "due"
    PROVISIONAL = "provisional"
    UNVERIFIED = "unverified"
    BETTER = "better"
    FIRST = "first"
    MOVES = "moves"
    UNASSIGNED = "unassigned"
    TO_CHECK = "to-check"
    SOON = "soon"
    NEVER = "never"
    YEARS = "years"
    MONTHS = "months"
    REGIONS = "regions"
    TOWNSHIPS = "townships"
    WARDENS = "wardens"


_COLUMNS = ("rank", "tier", "site_name", "building_name", "building", "date", "detail")
_OF_TASKS = ("rank", "id", "site_name", "date", "detail")
_SHARED = (
    *("list", "rank", "site", "site_name", "building", "building_name", "region_code", "region_name", "level"),
    *(
        "tier",
        "grade",
        "verdict",
        "coverage",
        "surveyed_on",
        "tier_before",
        "date",
        "member_codes",
        "detail",
        "id",
        "risk",
    ),
)
"""The keys of every row of a list."""
_THIS_WEEK = list(Which)[: list(Which).index(Which.SETTLEMENT)]
_OF_BUILDINGS = list(Which)[len(_THIS_WEEK) : list(Which).index(Which.MOVES)]
_COUNTED = Text("{what}: {n:,}", "{what}：{n}")
_LEFT_OUT = Text(
    "Not listed here: {counts}. Ask for them with: guji monitor {lists}",
    "此处未列出：{counts}。如需列出，请运行 guji monitor {lists}",
)
_TABLES = list(Which)[list(Which).index(Which.YEARS) :]
_IN_OVERVIEW = 10


@command("monitor", "List what needs doing, what got worse and what is overdue.", "列出待办、恶化和逾期的事项。")
@filtered
def monitor(
    words: Words,
    which: Annotated[
        list[Which] | None,
        argument(
            "Any of {lists}. The default is up to first, and in JSON and CSV begins at settlement.".format(
                lists=", ".join(Which)
            ),
            "可选 {lists}。默认列至 first；JSON 和 CSV 默认从 settlement 起。".format(lists="、".join(Which)),
            metavar="[LIST]...",
        ),
    ] = None,
    since: Annotated[
        str, option("Compare with this day, not a year before.", "起始日期，默认为一年前。", metavar="DATE")
    ] = "",
    until: Annotated[
        str, option("Up to this day, like --as-of. The default is today.", "截止日期，默认为今天。", metavar="DATE")
    ] = "",
    out: Annotated[
        Path | None, option("Write an Excel workbook instead.", "改为写入 Excel 文件。", metavar="OUT.xlsx")
    ] = None,
    limit: LimitOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_rows
    from inventory.monitoring.agenda import Agenda, Task
    from inventory.monitoring.monitor import Monitor
    from inventory.monitoring.terms import NEVER_SURVEYED

    # Scripts rely on a building in every row, and on the order of the sheets.
    usual = _OF_BUILDINGS + _THIS_WEEK if out else _THIS_WEEK * (format is Format.TABLE) + _OF_BUILDINGS
    asked = list(dict.fromkeys(which or usual))
    if out:
        require_ending(out, ".xlsx")
    if (table := next((each for each in asked if each in _TABLES), None)) and asked[1:] and format is not Format.TABLE:
        cause = session("{table} has other columns: ask for it alone", "{table} 的列与其他清单不同，请单独列出")
        raise typer.BadParameter(cause.format(table=table))
    with session.reading() as db:
        found = Monitor.asked(db, words | {"since": [since], "as_of": [*words["as_of"], until]})
        agenda = Agenda.beside(found, from_its_start=bool(since))
        if out:
            write_sheets(out, [_sheet(found, agenda, each) for each in asked])
        elif format is Format.TABLE:
            for each in asked:
                _print_table(found, agenda, each, _IN_OVERVIEW if limit is None and not which else limit)
            session.say(NEVER_SURVEYED)
        elif table:
            sheet = _sheet(found, agenda, table)
            print_rows(sheet.rows, format, sheet.columns)
        else:
            print_rows(chain.from_iterable(_rows(found, agenda, each, limit) for each in asked), format, _SHARED)
            if not which and (waiting := {task: n for task in map(Task, _THIS_WEEK) if (n := agenda.count(task))}):
                counts = joined(_COUNTED.format(what=task.label, n=n) for task, n in waiting.items())
                session.tell(_LEFT_OUT.format(counts=counts, lists=" ".join(waiting)))


def _is_of(which: Which, lists: type[StrEnum]) -> bool:
    return which.value in list(lists)


def _sheet(found: "Monitor", agenda: "Agenda", which: Which) -> "Listing":
    from inventory.inspections.coverage import By
    from inventory.monitoring import lists
    from inventory.monitoring.agenda import Task
    from inventory.monitoring.terms import Watch

    if which is Which.YEARS or _is_of(which, Watch):
        return lists.listing(found, None if which is Which.YEARS else Watch(which))
    return agenda.listing(None if which is Which.MONTHS else By(which) if _is_of(which, By) else Task(which))


def _rows(found: "Monitor", agenda: "Agenda", which: Which, limit: int | None) -> Iterator[dict[str, Any]]:
    from inventory.monitoring import lists
    from inventory.monitoring.agenda import Task
    from inventory.monitoring.terms import Watch

    blank: dict[str, Any] = dict.fromkeys(_SHARED) | {"list": which.value, "member_codes": []}
    if _is_of(which, Watch):
        yield from (blank | row for row in lists.rows_of(found, Watch(which), limit=limit))
        return
    for row in agenda.rows(Task(which), limit=limit):
        yield blank | {"site_name": row.get("name")} | {name: row[name] for name in row.keys() & _SHARED}


def _print_table(found: "Monitor", agenda: "Agenda", which: Which, limit: int | None) -> None:
    from guji.cli.output import print_rows
    from inventory.monitoring import lists, terms
    from inventory.monitoring.agenda import Task

    if which in _TABLES:
        sheet = _sheet(found, agenda, which)
        print_rows(islice(sheet.rows, limit), Format.TABLE, sheet.columns, labels=sheet.labels, title=sheet.title)
        return
    labels = lists.COLUMN_LABELS | {"id": Text("Number", "编号"), "site_name": Text("Site or event", "文物点或事件")}
    if _is_of(which, Task):
        task = Task(which)
        name, count, notes, columns = task.label, agenda.count(task), agenda.notes(task), list(_OF_TASKS)
    else:
        watch = terms.Watch(which)
        name, count, notes, columns = watch.label, found.counts()[watch], lists.notes(found, watch), list(_COLUMNS)
        labels = lists.COLUMN_LABELS | {"date": terms.DATE_LABELS[watch]}
    title = _COUNTED.format(what=name, n=count)
    if limit is not None and limit < count:
        title = Text("{title} (the first {n})", "{title}（前 {n} 条）").format(title=title, n=limit)
    session.say(title, *notes)
    print_rows(_rows(found, agenda, which, limit), Format.TABLE, columns, labels=labels, empty=Text("", ""))


@command("readings", "List a building's readings over time, with their trends.", "列出一座建筑的历次读数及其趋势。")
def readings(building: Building, as_of: AsOf = "", format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory.derived.reading_series import series_of
    from inventory.monitoring.lists import COLUMN_LABELS, reading_rows
    from inventory.monitoring.terms import RULES, Watch

    with session.reading() as db:
        rows = reading_rows(series_of(db, building, building_named(db, building, as_of)[1]))
    columns = ("reading", "series", "date", "value", "unit", "limit", "trend", "crosses_on")
    print_rows(rows, format, columns, labels=COLUMN_LABELS)
    if format is Format.TABLE:
        session.say(RULES[Watch.TRENDS])


@command(
    "intervals", "Show or set the months between surveys, for each tier.", "查看或设定各优先等级的勘查周期（月）。"
)
def intervals(
    settings: Annotated[
        list[str] | None, argument("Such as 1=6 4=24.", "如 1=6 4=24。", metavar="[TIER=MONTHS]...")
    ] = None,
    reset: Annotated[bool, option("Go back to the defaults.", "恢复默认值。", "--reset")] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    from grading.terms import Tier
    from guji.cli.output import print_rows
    from inventory.derived.intervals import DEFAULTS, own_intervals, reset_intervals, set_intervals
    from inventory.edits.transaction import writing
    from inventory.model.terms import Action

    tiers, typed = {str(tier.value): tier for tier in Tier}, {}
    for setting in settings or ():
        number, _, months = setting.partition("=")
        if number not in tiers:
            cause = Text(
                "'{found}' is not TIER=MONTHS with a tier from 1 to 4.", "“{found}”应写作 等级=月数，等级为 1 至 4。"
            )
            raise GujiError(cause.format(found=setting))
        typed[tiers[number]] = months
    with session.store() as store:
        if typed or reset:
            with writing(store, Action.EDIT, session.author, source=session("survey intervals", "勘查周期")) as change:
                if reset:
                    reset_intervals(change)
                if typed:
                    set_intervals(change, typed)
        with store.read() as db:
            own = own_intervals(db)
    rows = [{"tier": tier.value, "months": n, "house_rule": not own} for tier, n in (own or DEFAULTS).items()]
    labels = {"months": Text("Months", "周期（月）"), "house_rule": Text("House rule", "本系统规则")}
    print_rows(rows, format, ("tier", "months", "house_rule"), labels=labels)
