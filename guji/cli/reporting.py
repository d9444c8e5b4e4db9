"""The command that writes an appraisal report."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from grading.errors import GujiError
from grading.text import Text, joined
from guji.cli.app import argument, command, option, require_ending
from guji.cli.session import session

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from inventory.queries import Row

Building = Annotated[str, argument("The building's code.", "建筑编号。")]
AsOf = Annotated[str, option("The state on a past day.", "按过去某日的状态。", metavar="DATE")]

_SUGGESTED = 5
_NO_BUILDING = Text(
    "No building has the code {code}. `guji buildings --search WORDS` finds it.",
    "没有编号为 {code} 的建筑。可用 `guji buildings --search 关键词` 查找。",
)
_PERHAPS = Text(
    "No building has the code {code}. Is it one of these? {near}", "没有编号为 {code} 的建筑。是否指：{near}"
)


@command(
    "report", "Write a building's appraisal report, for Word or a browser.", "编写一座建筑的鉴定报告（Word 或网页）。"
)
def report(
    building: Building,
    out: Annotated[Path, argument("A .docx or .html file.", ".docx 或 .html 文件。", metavar="OUT.docx|.html")],
    as_of: AsOf = "",
    annex: Annotated[bool, option("Add the full findings.", "附上全部检查与验算结果。", "--annex")] = False,
    issue: Annotated[bool, option("Number it, and keep it in the catalogue.", "编号并存入名录。", "--issue")] = False,
    number: Annotated[str, option("Issue it under your own number.", "按指定的编号签发。", metavar="TEXT")] = "",
) -> None:
    from inventory.exports import replacing
    from webmap.reports import FORMATS, compiled

    if issue or number:
        _issue(building, out, as_of, annex, number)
        return
    require_ending(out, *(f".{ending}" for ending in FORMATS))
    with session.reading() as db:
        row, day = building_named(db, building, as_of)
        document = compiled(db, row, session.language, day, annex=annex)
    with replacing(out) as draft:
        draft.write_bytes(FORMATS[out.suffix.lower()[1:]](document))
    if row["tier"] is None:
        session.tell(
            Text("The building has no survey, and the report says only that.", "该建筑未经勘查，报告仅说明这一点。")
        )
    session.say(Text("The report is in {out}.", "报告已写入 {out}。").format(out=out))


def _issue(building: str, out: Path, as_of: str, annex: bool, number: str) -> None:
    from inventory.edits.transaction import writing
    from inventory.exports import replacing
    from inventory.model.terms import Action
    from webmap.reports.issuing import issue_report

    require_ending(out, ".docx")
    if as_of:
        raise GujiError(
            Text("Only today's state can be issued: leave out --as-of.", "只能签发现状报告，请去掉 --as-of。")
        )
    with session.store() as store, store.read() as db, replacing(out) as draft:
        draft.touch()  # so that a file which cannot be written costs no number
        row, _ = building_named(db, building, "")
        number, data = issue_report(
            db,
            row,
            session.language,
            lambda source: writing(store, Action.ISSUE, session.author, source=source),
            number=number,
            annex=annex,
        )
        draft.write_bytes(data)
    session.say(
        Text("Report {n} is issued, and is in {out}.", "报告 {n} 已签发，并写入 {out}。").format(n=number, out=out)
    )


def building_named(db: "Connection", code: str, as_of: str) -> tuple["Row", dt.date | None]:
    """A building's row on the day that was typed, and that day."""
    from inventory import queries
    from inventory.queries.filter_words import parse

    day = parse(db, {"as_of": [as_of]}).as_of
    if found := list(queries.buildings(db, queries.Selection(buildings=(code,), as_of=day))):
        return found[0], day
    like = queries.buildings(db, parse(db, {"search": [code]}), limit=_SUGGESTED)
    near = [f"{row['building']} {row['site_name']} {row['building_name'] or ''}".strip() for row in like]
    raise GujiError((_PERHAPS if near else _NO_BUILDING).format(code=code, near=joined(near)))
