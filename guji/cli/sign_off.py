"""The commands by which a second person checks surveys."""

import datetime as dt
from enum import StrEnum
from typing import Annotated

import typer

from grading.errors import GujiError
from grading.text import Text
from guji.cli.app import Format, FormatOption, app, argument, command, option
from guji.cli.reporting import Building
from guji.cli.session import session

group = typer.Typer(help=session("Check surveys, or send them back.", "审核或退回勘查记录。"), no_args_is_help=True)
app.add_typer(group, name="sign-off")

Day = Annotated[dt.datetime, argument("The survey's date.", "勘查日期。", formats=["%Y-%m-%d"], metavar="DATE")]
Reason = Annotated[str, option("Your remarks.", "审核意见。", metavar="TEXT")]

_LABELS = {
    "date": Text("Survey", "勘查日期"),
    "author": Text("Submitted by", "提交人"),
    "change_set": Text("Change set", "变更集"),
    "step": Text("State", "状态"),
    "reason": Text("Reason", "退回理由"),
}


class Switch(StrEnum):
    ON = "on"
    OFF = "off"


@command("list", "List the surveys that have not passed their check.", "列出尚未通过审核的勘查。", group)
def waiting(format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory.edits import sign_off

    with session.reading() as db:
        found = sign_off.waiting(db)
    names = ("building", "site_name", "date", "author", "change_set", "step", "reason")
    rows = ({name: (row | {"change_set": row["created_in"]})[name] for name in names} for row in found)
    print_rows(rows, format, names, labels=_LABELS, empty=Text("Nothing waits for a check.", "没有待审核的勘查。"))


@command("check", "Pass a survey that someone else submitted.", "审核通过他人提交的勘查。", group)
def check(building: Building, date: Day, reason: Reason = "") -> None:
    _sign("checked", reason, (building, date.date()))


@command(
    "check-import", "Pass every waiting survey of one change set.", "审核通过某一变更集中全部待审核的勘查。", group
)
def check_import(change_set: Annotated[int, argument("Its number.", "变更集编号。", min=1, max=2**31 - 1)]) -> None:
    from inventory.edits import sign_off
    from inventory.model import schema

    with session.reading() as db:
        found = sign_off.waiting(db, schema.surveys.c.created_in == change_set)
    if not (surveys := [(row["building"], row["date"]) for row in found if row["step"] == "submitted"]):
        cause = Text("No survey of change set {n} waits for a check.", "{n} 号变更集中没有待审核的勘查。")
        raise GujiError(cause.format(n=change_set))
    _sign("checked", "", *surveys, seen=change_set)


@command("send-back", "Send a survey back, with a reason.", "退回勘查，并说明理由。", group)
def send_back(building: Building, date: Day, reason: Reason) -> None:
    _sign("sent_back", reason, (building, date.date()))


@command("require", "Require the check before good news counts, or lift that.", "要求或取消勘查审核。", group)
def require(switch: Annotated[Switch, argument("on or off.", "on 为要求，off 为取消。")]) -> None:
    from inventory.edits import sign_off
    from inventory.edits.transaction import writing
    from inventory.model.terms import Action

    with session.store() as store, writing(store, Action.SIGN_OFF, session.author) as change:
        sign_off.require(change, switch is Switch.ON, session.author)
    required = Text("New surveys now need a second person's check.", "此后提交的勘查须经另一人审核。")
    session.say(required if switch is Switch.ON else Text("The check is no longer required.", "已取消审核要求。"))


def _sign(step: str, reason: str, *surveys: tuple[str, dt.date], seen: int | None = None) -> None:
    from inventory.edits import sign_off
    from inventory.edits.transaction import writing
    from inventory.model.terms import Action, SignOff

    source = " ".join(map(str, surveys[0])) + " …" * (len(surveys) > 1)
    with session.store() as store, writing(store, Action.SIGN_OFF, session.author, source=source) as change:
        for building, date in surveys:
            sign_off.sign(change, building, date, SignOff(step), session.author, reason, seen=seen)
    session.say(Text("{step}: {n}.", "{step}：{n} 份勘查。").format(step=SignOff(step).label, n=len(surveys)))
