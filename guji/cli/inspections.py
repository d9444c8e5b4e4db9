"""The commands of patrols, dangers and disasters."""

import datetime as dt
from pathlib import Path
from typing import Annotated, Any

import typer

from grading.errors import GujiError
from grading.text import Text
from guji.cli.app import (
    Format,
    FormatOption,
    LimitOption,
    Words,
    app,
    argument,
    command,
    filtered,
    option,
    require_ending,
)
from guji.cli.session import session

Out = Annotated[Path | None, option("Write an Excel workbook instead.", "改为写入 Excel 文件。", metavar="OUT.xlsx")]
Danger = Annotated[str, argument("Its number in the ledger.", "隐患编号。", metavar="ID")]
Day = Annotated[str, option("The day, if not today.", "日期，默认为今天。", "--date", metavar="DATE")]
Person = Annotated[str, option("Who did it.", "经办人。", "--by", metavar="NAME")]
Photos = Annotated[
    list[Path] | None, option("A photo. It may be repeated.", "照片，可多次指定。", "--photo", metavar="FILE")
]


def day_in(words: str, name: str = "--date") -> dt.date | None:
    from inventory.files import CellError, cells

    try:
        return cells.date(words)
    except CellError as error:
        raise GujiError(Text("{name}: {cause}", "{name}：{cause}").format(name=name, cause=error.text)) from None


def write_sheets(out: Path, sheets: Any) -> None:
    from inventory.exports import write_workbook

    require_ending(out, ".xlsx")
    rows = write_workbook(out, sheets, session.language)
    session.say(Text("Written to {out}. Rows: {n:,}.", "已写入 {out}，共 {n} 行。").format(out=out, n=rows))


@command("inspections", "List patrols and quick inspections, the latest first.", "列出巡查和灾后排查记录，最近的在前。")
@filtered
def inspections(
    words: Words,
    since: Annotated[str, option("From this day on.", "起始日期。", metavar="DATE")] = "",
    out: Out = None,
    limit: LimitOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_rows
    from inventory.inspections import listings, visits
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        rows = visits.inspections(db, parse(db, words), day_in(since, "--since"), limit=limit).rows
        if out:
            write_sheets(out, [listings.visit_sheet(rows)])
        else:
            columns = ("date", "site", "site_name", "kind", "inspector", "condition", "damage", "findings")
            print_rows(rows, format, columns, labels=listings.HEADERS)


dangers = typer.Typer(rich_markup_mode=None)
app.add_typer(dangers, name="dangers", help=session("List the open dangers, or move one on.", "列出或办理隐患。"))


@dangers.callback(invoke_without_command=True)
@filtered
def ledger(
    words: Words,
    context: typer.Context,
    everything: Annotated[bool, option("The closed ones too.", "包括已销号的。", "--all")] = False,
    out: Annotated[
        Path | None, option("Write the ledger to Excel.", "写入 Excel 隐患台账。", metavar="OUT.xlsx")
    ] = None,
    limit: LimitOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    if context.invoked_subcommand:
        return
    from guji.cli.output import print_rows
    from inventory.inspections import listings
    from inventory.inspections.ledger import Ledger, View
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        found, view = Ledger(db, parse(db, words)), View.ALL if everything else View.OPEN
        if out:
            write_sheets(out, [listings.ledger_sheet(found, found.mask(view), [view.label])])
        else:
            columns = ("id", "site_name", "severity", "kind", "description", "status", "found_on", "deadline")
            print_rows(found.rows(found.mask(view), limit=limit), format, columns, labels=listings.DANGER_HEADERS)


@command("assign", "Make a body responsible for a danger.", "交办隐患。", dangers)
def assign(
    danger: Danger,
    to: Annotated[str, option("The responsible body.", "责任单位。", metavar="BODY")],
    deadline: Annotated[str, option("When it must be mended.", "整改期限。", metavar="DATE")],
    severity: Annotated[str, option("Regrade it: urgent, serious or general.", "调整等级：紧急、严重或一般。")] = "",
    date: Day = "",
    by: Person = "",
) -> None:
    _move(
        danger, "assigned", date, by, responsible=to, deadline=day_in(deadline, "--deadline"), severity=severity or None
    )


@command(
    "mend",
    "Record that a danger was mended. It stays open until it is checked.",
    "登记整改完成，复查前不销号。",
    dangers,
)
def mend(
    danger: Danger,
    note: Annotated[str, option("What was done.", "整改措施。", metavar="TEXT")] = "",
    date: Day = "",
    by: Person = "",
    photos: Photos = None,
) -> None:
    _move(danger, "mended", date, by, photos, note=note)


@command("close", "Record that a danger was checked, and is gone.", "复查销号。", dangers)
def close(
    danger: Danger,
    reason: Annotated[str, option("What the check found.", "复查意见。", metavar="TEXT")],
    date: Day = "",
    by: Person = "",
    photos: Photos = None,
) -> None:
    _move(danger, "checked", date, by, photos, note=reason)


def _move(danger: str, step: str, date: str, by: str, photos: list[Path] | None = None, **more: Any) -> None:
    from grading.validation import validate
    from inventory.edits.transaction import writing
    from inventory.inspections.dangers import move_danger
    from inventory.inspections.records import Move, Photo
    from inventory.model.terms import Action

    move = validate(
        Move, {"step": step, "date": day_in(date) or dt.date.today(), "person": by or session.author, **more}
    )
    pictures = [Photo(path.name, path.read_bytes()) for path in photos or ()]
    with session.store() as store, writing(store, Action.EDIT, session.author, source=danger) as change:
        move_danger(change, danger, move, pictures)
    session.say(Text("{danger}: {step}.", "{danger}：已登记{step}。").format(danger=danger, step=move.step.label))


@command("patrol-intervals", "Show or set the days between patrols.", "查看或设定巡查周期（天）。")
def patrol_intervals(
    settings: Annotated[
        list[str] | None,
        argument("Such as national=15 urgent=3.", "如 国保=15 紧急=3。", metavar="[LEVEL|RISK=DAYS]..."),
    ] = None,
    reset: Annotated[bool, option("Go back to the defaults.", "恢复默认值。", "--reset")] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_rows
    from inventory.edits.transaction import writing
    from inventory.files import cells
    from inventory.inspections.intervals import DEFAULTS, own_days, reset_days, set_days
    from inventory.model.terms import Action

    pairs = (setting.partition("=") for setting in settings or ())
    typed: Any = {cells.choice(what or "?", DEFAULTS): days for what, _, days in pairs}
    with session.store() as store:
        if typed or reset:
            with writing(store, Action.EDIT, session.author, source=session("patrol intervals", "巡查周期")) as change:
                if reset:
                    reset_days(change)
                if typed:
                    set_days(change, typed)
        with store.read() as db:
            own = own_days(db)
    rows = [{"for": each, "days": days, "house_rule": not own} for each, days in (own or DEFAULTS).items()]
    labels = {
        "for": Text("Level or risk", "保护级别或风险"),
        "days": Text("Days", "周期（天）"),
        "house_rule": Text("House rule", "本系统规则"),
    }
    print_rows(rows, format, tuple(labels), labels=labels)
