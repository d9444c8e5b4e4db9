"""The commands that carry records between offices."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from grading.text import Text, joined
from guji.cli.app import Format, FormatOption, argument, command, option
from guji.cli.session import session

if TYPE_CHECKING:
    from inventory.exchange.outcome import Received

_ALL = "all"
_SETTLE = Text(
    "Conflicts to settle: {n:,}. Nothing was changed. Receive the file again with --ours ID or --theirs ID for each; "
    "`all` stands for the rest.",
    "有 {n} 处冲突待处理，未作任何更改。请再次接收，并用 --ours 冲突号（保留本方）或 --theirs 冲突号（采用对方）"
    "逐项指定；写 all 表示其余全部。",
)


@command(
    "send", "Write a region's records to a file for another office.", "将一个行政区的数据写成交换文件，交给其他单位。"
)
def send(
    out: Annotated[Path, argument("Such as yingxian.zip.", "如 应县.zip。", metavar="OUT")],
    region: Annotated[
        str | None, option("A code or a name. By default, all.", "行政区代码或名称，默认为全部。")
    ] = None,
    changes: Annotated[
        bool,
        option("Only the sites that changed since the last time.", "只发送上次发送以来有变更的文物点。", "--changes"),
    ] = False,
    to: Annotated[
        str, option("The office that it is for, where there are several.", "接收单位；向多个单位发送时用以区分。")
    ] = "",
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_json
    from inventory.exchange import sending
    from inventory.model.regions import gazetteer

    with session.store() as store:
        with store.read() as db:
            code = gazetteer(db).resolve(region) if region else None
        sent = sending.send(store, out, code, changes=changes, to=to)
    if format is Format.JSON:
        print_json({"file": str(out), "region": code, **vars(sent)})
        return
    done = Text("Wrote {out} ({mb:,.1f} MB), and verified it.", "已写入 {out}（{mb:.1f} MB），并通过校验。")
    session.say(done.format(out=out, mb=out.stat().st_size / 1e6), sent.summary)


@command("receive", "Take another office's file, as one change set.", "接收其他单位的交换文件，记为一个变更集。")
def receive(
    file: Annotated[Path, argument("A file that `guji send` made.", "`guji send` 生成的文件。", metavar="IN")],
    dry_run: Annotated[
        bool, option("Only show what would change.", "只显示将发生的变更，不写入。", "--dry-run")
    ] = False,
    ours: Annotated[
        list[str] | None,
        option("In this conflict, or all, keep what is here.", "该冲突（或 all）保留本方。", metavar="ID"),
    ] = None,
    theirs: Annotated[
        list[str] | None,
        option("In this conflict, or all, take the file's.", "该冲突（或 all）采用对方。", metavar="ID"),
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_json
    from inventory.exchange import receiving
    from inventory.exchange.joining import Side
    from inventory.imports import Outcome, outcome_words
    from inventory.imports.destination import destination

    mine, others = ({id for each in ids or () for id in each.split(",")} for ids in (ours, theirs))
    if mine & others:
        raise typer.BadParameter(session("Give each conflict to --ours or to --theirs.", "同一冲突只能选择一方。"))
    choices = dict.fromkeys(mine, Side.OURS) | dict.fromkeys(others, Side.THEIRS)
    with destination(session.location, dry_run=dry_run, tell=session.tell) as store:
        outcome = receiving.receive(
            store, file, session.author, lambda id: choices.get(id, choices.get(_ALL)), dry_run=dry_run
        )
    if format is Format.JSON:
        print_json(outcome.as_data())
    else:
        _show(outcome)
    if outcome.unsettled:
        session.tell(_SETTLE.format(n=len(outcome.unsettled)))
        raise typer.Exit(0 if dry_run else 1)
    if format is not Format.JSON:
        session.say(*outcome_words.conclusion(Outcome(dry_run, change_set=outcome.change_set)))


def _show(outcome: "Received") -> None:
    from guji.cli.output import print_rows
    from inventory.change_set.history import HISTORY_LABELS
    from inventory.exchange.outcome import COUNT_LABELS

    session.say(outcome.heading)
    labels, nothing = HISTORY_LABELS | COUNT_LABELS, Text("It holds no records.", "文件中没有记录。")
    print_rows(map(vars, outcome.parts), Format.TABLE, ("what", *COUNT_LABELS), labels=labels, empty=nothing)
    if rows := [each.as_row() for each in outcome.entries if each.before and not outcome.unsettled]:
        print_rows(rows, Format.TABLE, ("what", "label", "summary"), labels=labels)
    session.tell(*outcome.warnings)
    for each in outcome.unsettled:
        session.say(Text("Conflict {id}, {what}: {label}", "冲突 {id}，{what}：{label}").format(**vars(each)))
        for label, *values in each.differences:
            ours, theirs = (value if value.en else "—" for value in values)
            sides = Text("ours {ours}; theirs {theirs}", "本方 {ours}；对方 {theirs}").format(ours=ours, theirs=theirs)
            session.say(joined([Text("  {label}", "  {label}").format(label=label), sides], Text(": ", "：")))
