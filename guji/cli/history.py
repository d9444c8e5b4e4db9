"""The commands on change sets."""

from typing import Annotated, Any

from grading.text import Text
from guji.cli.app import Format, FormatOption, LimitOption, argument, command, option
from guji.cli.session import session


@command("history", "List the change sets, or show what one of them did.", "列出变更集，或查看某个变更集的内容。")
def history(
    number: Annotated[int | None, argument("A change set.", "变更集编号。", min=1, max=10**9)] = None,
    site: Annotated[str | None, option("Only what touched this site.", "只看涉及该文物点的。", metavar="CODE")] = None,
    limit: LimitOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_rows
    from inventory.change_set.history import HISTORY_LABELS, change_set, change_sets, entries

    with session.reading() as db:
        if number is None:
            rows = change_sets(db, site=site, limit=limit)
            columns: tuple[str, ...] = ("id", "at", "author", "action", "source", "summary", "undone_by")
        else:
            change_set(db, number)
            rows = [entry.as_row() for entry in entries(db, number, site=site, limit=limit or 200)]
            columns = ("what", "label", "summary")
    if format is Format.TABLE and number is None:
        rows = [row | {"at": _local(row["at"])} for row in rows]
    print_rows(rows, format, columns, labels=HISTORY_LABELS, empty=Text("Nothing has changed yet.", "尚无变更。"))


@command("undo", "Reverse a change set: the last one that stands, unless one is named.", "撤销变更集，默认为最近一个。")
def undo(number: Annotated[int | None, argument("A change set.", "变更集编号。", min=1, max=10**9)] = None) -> None:
    from inventory.change_set.history import change_set
    from inventory.edits.undo import undo as undo_change_set

    with session.store() as store:
        made = undo_change_set(store, number, session.author)
        with store.read() as db:
            done = change_set(db, made)
    words = Text(
        "Change set {undoes} is undone: {summary}. `guji undo {id}` brings it back.",
        "已撤销 {undoes} 号变更集：{summary}。可用 `guji undo {id}` 恢复。",
    )
    session.say(words.format(**done))


@command(
    "reassess", "Grade every survey again by today's rules, and list what moved.", "按现行规则重新评定并列出变化。"
)
def reassess(
    dry_run: Annotated[bool, option("List it, and change nothing.", "只列出，不写入。", "--dry-run")] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_rows
    from inventory.edits.reassess import MOVE_LABELS, reassess

    with session.store() as store:
        moves = reassess(store, session.author, dry_run=dry_run)
    empty = Text("No grade, verdict or priority moved.", "各等级和结论均无变化。")
    print_rows(moves, format, tuple(MOVE_LABELS), labels=MOVE_LABELS, empty=empty)


def _local(at: Any) -> str:
    return f"{at.astimezone():%Y-%m-%d %H:%M}"
