"""The command that writes a briefing."""

from pathlib import Path
from typing import Annotated

from grading.text import Text
from guji.cli.app import Words, argument, command, filtered, option, require_ending
from guji.cli.session import session


@command("briefing", "Write a region's situation over a period, for Word.", "编写某地区一段时期的情况报告（Word）。")
@filtered
def briefing(
    words: Words,
    out: Annotated[Path, argument("A .docx file.", ".docx 文件。", metavar="OUT.docx")],
    since: Annotated[
        str,
        option(
            "Its first day: by default, 1 January.",
            "起日，默认为 1 月 1 日。",
            "--from",
            "--since",
            metavar="DATE",
        ),
    ] = "",
    until: Annotated[
        str, option("Its last day: by default, today.", "止日，默认为今天。", "--to", "--until", metavar="DATE")
    ] = "",
    office: Annotated[str, option("The office that signs it.", "发文机关。", metavar="NAME")] = "",
    addressee: Annotated[str, option("The office that it goes to.", "主送机关。", metavar="NAME")] = "",
) -> None:
    from inventory.exports import replacing
    from inventory.queries.filter_words import parse
    from webmap.papers.briefing import compiled
    from webmap.papers.official import as_official
    from webmap.papers.situation import period_of

    require_ending(out, ".docx")
    with session.reading() as db:
        selection = parse(db, words)
        period = period_of(since, until or str(selection.as_of or ""))
        paper = compiled(db, selection, period, session.language, office, addressee)
    with replacing(out) as draft:
        draft.write_bytes(as_official(paper))
    session.say(Text("The briefing is in {out}.", "情况报告已写入 {out}。").format(out=out))
