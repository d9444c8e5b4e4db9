"""The commands of monitoring."""

from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from grading.errors import GujiError
from grading.text import Text
from guji.cli.app import Format, FormatOption, LimitOption, Words, argument, command, filtered, option, require_ending
from guji.cli.reporting import AsOf, Building, building_named
from guji.cli.session import session

if TYPE_CHECKING:
    from inventory.monitoring.monitor import Monitor
    from inventory.monitoring.terms import Watch


class Which(StrEnum):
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
    YEARS = "years"


_COLUMNS = ("rank", "tier", "site_name", "building_name", "building", "date", "detail")
_IN_OVERVIEW = 10


@command("monitor", "List what got worse, what is overdue and what is waiting.", "列出恶化、逾期和待办的建筑。")
@filtered
def monitor(
    words: Words,
    which: Annotated[
        list[Which] | None,
        argument(
            "Any of {lists}. The default is all but the last two.".format(lists=", ".join(Which)),
            "可选 {lists}。默认为除最后两项外的全部。".format(lists="、".join(Which)),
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
    from inventory.exports import write_workbook
    from inventory.monitoring import lists, terms
    from inventory.monitoring.monitor import Monitor

    asked = dict.fromkeys(which or list(Which)[:-2])
    watches = [None if each is Which.YEARS else terms.Watch(each) for each in asked]
    if out:
        require_ending(out, ".xlsx")
    if None in watches and len(watches) > 1 and format is not Format.TABLE:
        raise typer.BadParameter(
            session("years has other columns: ask for it alone", "years 的列与其他清单不同，请单独列出")
        )
    with session.reading() as db:
        found = Monitor.asked(db, words | {"since": [since], "as_of": [*words["as_of"], until]})
        if out:
            rows = write_workbook(out, [lists.listing(found, each) for each in watches], session.language)
            session.say(Text("Written to {out}. Rows: {n:,}.", "已写入 {out}，共 {n} 行。").format(out=out, n=rows))
        elif format is Format.TABLE:
            for watch in watches:
                _print_table(found, watch, _IN_OVERVIEW if limit is None and not which else limit)
            session.say(terms.NEVER_SURVEYED)
        else:
            parts = (lists.rows_of(found, each, limit=limit) if each else found.years() for each in watches)
            print_rows(chain.from_iterable(parts), format, _COLUMNS if watches[0] else lists.YEAR_COLUMNS)


def _print_table(found: "Monitor", watch: "Watch | None", limit: int | None) -> None:
    from guji.cli.output import print_rows
    from inventory.monitoring import lists, terms

    if watch is None:
        print_rows(found.years(), Format.TABLE, lists.YEAR_COLUMNS, labels=lists.COLUMN_LABELS, title=terms.YEARS)
        return
    count = found.counts()[watch]
    title = Text("{what}: {n:,}", "{what}：{n}").format(what=watch.label, n=count)
    if limit is not None and limit < count:
        title = Text("{title} (the first {n})", "{title}（前 {n} 条）").format(title=title, n=limit)
    session.say(title, *lists.notes(found, watch))
    labels = lists.COLUMN_LABELS | {"date": terms.DATE_LABELS[watch]}
    print_rows(lists.rows_of(found, watch, limit=limit), Format.TABLE, _COLUMNS, labels=labels, empty=Text("", ""))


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
