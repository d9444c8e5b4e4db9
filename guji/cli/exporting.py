"""The command that takes lists out."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from grading.text import Text
from guji.cli.app import Words, argument, command, filtered, option
from guji.cli.lists import BY
from guji.cli.session import session
from inventory.model.grouping import Grouping


class Which(StrEnum):
    SITES = "sites"
    BUILDINGS = "buildings"
    MEMBERS = "members"
    SUMMARY = "summary"
    RISKS = "risks"
    PRIORITIES = "priorities"
    SURVEY_FIRST = "survey-first"


@command("export", "Write a list to a spreadsheet or a GIS file.", "将清单导出为电子表格或 GIS 文件。")
@filtered
def export(
    words: Words,
    out: Annotated[
        Path,
        argument(
            "Its ending sets the format: .xlsx, .csv, .gpkg, .geojson, .kml, .shp, or .zip for a zipped Shapefile.",
            "扩展名决定格式：.xlsx、.csv、.gpkg、.geojson、.kml、.shp，或 .zip（压缩的 Shapefile）。",
            metavar="OUT.EXT",
        ),
    ],
    what: Annotated[
        Which | None, option("The list: sites, unless --by asks for a summary.", "导出哪种清单，默认为文物点。")
    ] = None,
    by: Annotated[Grouping | None, BY] = None,
) -> None:
    from inventory import exports
    from inventory.queries.filter_words import parse

    def progress(rows: int) -> None:
        if not rows % 100_000:
            session.tell(Text("{n:,} rows written", "已写出 {n} 行").format(n=rows))

    chosen = exports.What(what or (Which.SUMMARY if by else Which.SITES))
    with session.reading() as db:
        selection, rank = parse(db, words), by or Grouping.PROVINCE
        rows = exports.export(db, selection, chosen, out, session.language, by=rank, progress=progress)
    done = Text("{what}: written to {out}. Rows: {n:,}.", "{what}已导出至 {out}，共 {n} 行。")
    session.say(done.format(what=chosen.label, out=out, n=rows))
