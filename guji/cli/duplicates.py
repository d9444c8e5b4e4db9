"""The commands that make one register of many lists."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from grading.text import Text
from guji.cli.app import Format, FormatOption, LimitOption, Words, argument, command, filtered, option
from guji.cli.session import printable, session

if TYPE_CHECKING:
    from sqlalchemy import Connection

_SAVED = Text("`guji undo {n}` reverses it.", "可用 `guji undo {n}` 撤销。")


@command("duplicates", "List the pairs of sites that may be one.", "列出疑似重复的文物点。")
@filtered
def duplicates(words: Words, limit: LimitOption = None, format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory.duplicates import DUPLICATE_LABELS, duplicates
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        rows = duplicates(db, parse(db, words))[:limit]
    columns = ("code", "name", "other", "other_name", "region_name", "reasons")
    empty = Text("No two sites look like one.", "没有疑似重复的文物点。")
    print_rows(rows, format, columns, labels=DUPLICATE_LABELS, empty=empty)
    if rows and format is Format.TABLE:
        advice = Text(
            "`guji merge KEEP OTHER` makes a pair one, and `guji not-same CODE OTHER` takes it off this list.",
            "确为同一处的，用 `guji merge 保留编号 另一编号` 合并；不是的，用 `guji not-same 编号 另一编号` 排除。",
        )
        session.tell(advice)


@command("merge", "Make two sites one, with all that either has.", "将两处文物点合并为一处，双方的记录全部保留。")
def merge(
    keep: Annotated[str, argument("The site whose code stays.", "保留其编号的文物点。")],
    other: Annotated[str, argument("The site that goes into it.", "被并入的文物点。")],
    take: Annotated[
        list[str] | None,
        option(
            "Where they conflict, take this field from OTHER, such as name, level or position.",
            "两者不一致时，该字段取 OTHER 的值，如 name、level、position。",
            metavar="FIELD",
        ),
    ] = None,
    own: Annotated[
        list[str] | None, option("Leave this field as KEEP has it.", "该字段取 KEEP 的值。", "--keep", metavar="FIELD")
    ] = None,
) -> None:
    from inventory.edits import merging
    from inventory.edits.transaction import writing
    from inventory.model.terms import Action

    taken, kept = (
        [merging.fact_called(field) for each in fields or () for field in each.split(",")] for fields in (take, own)
    )
    with session.store() as store:
        with store.read() as db:
            sites = [merging.site_coded(db, code) for code in (keep, other)]
            conflicts = _conflicts(db, sites)
        taken += (name for name in merging.preferred(*sites) if name not in kept)
        if not take and not own and sys.stdin.isatty():
            taken = [name for name, words in conflicts.items() if _ask(*words, name in taken)]
        with writing(store, Action.MERGE, session.author, source=f"{other} → {keep}") as change:
            merging.merge_sites(change, keep, other, taken)
    for name, (label, *values) in conflicts.items():
        stands, dropped = reversed(values) if name in taken else values
        settled = Text("{label}: {stands}, not {dropped}", "{label}：采用“{stands}”，未采用“{dropped}”")
        session.say(settled.format(label=label, stands=stands, dropped=dropped))
    done = Text(
        "{other} is now part of {keep}, and its code still finds it.", "{other} 已并入 {keep}，原编号仍可查到。"
    )
    session.say(done.format(keep=sites[0]["code"], other=sites[1]["code"]), _SAVED.format(n=change.id))


@command("not-same", "Record that two sites are different, however alike.", "确认两处文物点并非同一处，今后不再提示。")
def not_same(
    code: Annotated[str, argument("A site.", "文物点编号。")],
    other: Annotated[str, argument("The other.", "另一编号。")],
) -> None:
    from inventory.duplicates import tell_apart
    from inventory.edits.transaction import writing
    from inventory.model.terms import Action

    with session.store() as store, writing(store, Action.EDIT, session.author, source=f"{code} ≠ {other}") as change:
        tell_apart(change, code, other)
    done = Text("{code} and {other} will not be offered again.", "今后不再提示 {code} 与 {other} 疑似重复。")
    session.say(done.format(code=code, other=other))


@command("recode", "Give a site another code. The old one still finds it.", "更改文物点的编号，原编号仍可查到。")
def recode(
    old: Annotated[str, argument("Its code now.", "现有编号。")],
    new: Annotated[str, argument("Its new code.", "新编号。")],
    building: Annotated[bool, option("The codes are a building's.", "更改的是建筑编号。", "--building")] = False,
) -> None:
    from inventory.edits.merging import change_code
    from inventory.edits.transaction import writing
    from inventory.model import schema
    from inventory.model.terms import Action

    with session.store() as store, writing(store, Action.RECODE, session.author, source=f"{old} → {new}") as change:
        code = change_code(change, schema.buildings if building else schema.sites, old, new)
    session.say(Text("{old} is now {code}.", "{old} 现为 {code}。").format(old=old, code=code))
    if change.counts:
        session.say(_SAVED.format(n=change.id))


def _conflicts(db: "Connection", sites: list[dict[str, Any]]) -> dict[str, tuple[Text, Text, Text]]:
    from inventory.edits.merging import conflicts, fact_in_words, label_of_fact

    keep, other = sites
    return {
        name: (label_of_fact(name), fact_in_words(db, keep, name), fact_in_words(db, other, name))
        for name in conflicts(keep, other)
    }


def _ask(label: Text, kept: Text, other: Text, default: bool) -> bool:
    question = Text("{label} is {kept}. Take {other} instead?", "{label}现为“{kept}”，是否改用“{other}”？")
    return typer.confirm(printable(question.format(label=label, kept=kept, other=other)(session.language)), default)
