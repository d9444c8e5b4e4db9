"""The commands on survey files."""

from pathlib import Path
from typing import Annotated

import typer

from grading.text import Text
from guji.cli.app import Format, FormatOption, argument, command, option, require_ending
from guji.cli.importing import header_and_field
from guji.cli.session import session


@command(
    "appraise",
    "Appraise a survey file, without a catalogue. One survey gives one JSON object, and several a list.",
    "鉴定一份勘查记录，不需要名录。JSON 输出中，单次勘查为一个对象，多次勘查为列表。",
)
def appraise(
    file: Annotated[Path, argument("A survey in JSON, or a filled workbook.", "JSON 勘查记录，或填好的勘查表。")],
    column: Annotated[
        list[str] | None,
        option(
            "Read a column as a field, as in `guji import`.",
            "指定某列对应的字段，同 `guji import`。",
            metavar="HEADER=FIELD",
        ),
    ] = None,
    encoding: Annotated[str | None, option("Such as gbk or big5.", "文本编码，如 gbk、big5。", metavar="NAME")] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    from grading.errors import Problem
    from guji.cli.appraisals import print_appraisals
    from inventory.imports import Options
    from inventory.survey_files.importers import appraise_file

    warnings: list[Problem] = []
    results = appraise_file(
        file, Options(columns=dict(map(header_and_field, column or ())), encoding=encoding), warnings
    )
    session.tell(*(Text("Warning: {w}", "提示：{w}").format(w=warning.text) for warning in warnings))
    print_appraisals(results, format)


@command(
    "template",
    "Write the survey workbook. For known buildings it has their members, with the last readings beside the cells.",
    "生成勘查表。指定已有建筑时，表中预填其构件，并在空格旁列出上次读数。",
)
def template(
    out: Annotated[Path, argument("The file to write.", "输出文件。", metavar="OUT.xlsx")],
    building: Annotated[
        list[str] | None, option("A building to fill in.", "预填该建筑，可多次指定。", metavar="CODE")
    ] = None,
    site: Annotated[
        list[str] | None, option("All of a site's buildings.", "预填该文物点的全部建筑。", metavar="CODE")
    ] = None,
    after_earthquake: Annotated[
        bool, option("Only the post-earthquake sheets.", "只含震后评估的工作表。", "--after-earthquake")
    ] = False,
    correct: Annotated[
        str | None,
        option("Fill in their survey of this day, to correct it.", "填入该日的勘查记录，以便更正。", metavar="DATE"),
    ] = None,
    structure: Annotated[
        str | None,
        option("For an empty one: only this structure's sheets.", "空白勘查表只含该结构类型的工作表。", metavar="TYPE"),
    ] = None,
    full: Annotated[
        bool, option("With every kind of member, and the rare tests.", "含全部构件类型和各项检测的工作表。", "--full")
    ] = False,
) -> None:
    from grading.terms import StructureType
    from inventory.files import cells
    from inventory.files.whole_file import replacing
    from inventory.survey_files import prefill
    from inventory.survey_files.template import write_template

    require_ending(out, ".xlsx")
    if correct and not building and not site:
        raise typer.BadParameter(
            session("it needs --building or --site", "须同时指定 --building 或 --site"), param_hint="--correct"
        )
    surveys, date = [], cells.date(correct or "")
    kind = cells.choice(structure or "", StructureType)
    if building or site:
        with session.reading() as db:
            surveys = prefill.prefilled(db, building or (), site or ())
            if date:
                surveys = prefill.recorded(db, [survey.building.code for survey in surveys], date)
    with replacing(out) as draft, draft.open("wb") as file:
        write_template(
            file,
            session.language,
            surveys,
            after_earthquake=after_earthquake,
            recorded=bool(date),
            full=full,
            structure=kind,
        )
    done = Text("Wrote {out}. When it is filled in: guji import {out}", "已生成 {out}。填好后运行：guji import {out}")
    session.say(done.format(out=out))


@command(
    "layout",
    "Make a building's members and plan from a few numbers, or copy another building's.",
    "由几个数生成建筑的构件和平面图，或套用另一座建筑的。",
)
def layout(
    building: Annotated[str, argument("The building's code.", "建筑编号。")],
    numbers: Annotated[
        list[str] | None,
        argument(
            "Such as bays=5 depth=3 bay_mm=4200.", "如 面阔间数=5 进深间数=3 面阔=4200。", metavar="NAME=VALUE..."
        ),
    ] = None,
    shape: Annotated[
        str, option("hall, pagoda, wall or bridge.", "hall（殿堂）、pagoda（塔）、wall（城墙）或 bridge（桥）。")
    ] = "hall",
    like: Annotated[str | None, option("The building to copy.", "要套用的建筑。", metavar="CODE")] = None,
) -> None:
    from inventory.edits import layouts
    from inventory.edits.transaction import writing
    from inventory.model.layouts import LAYOUTS
    from inventory.model.terms import Action
    from inventory.survey_files.documents import record_of

    if shape not in LAYOUTS:
        raise typer.BadParameter(", ".join(LAYOUTS), param_hint="--shape")
    pairs = [each.partition("=") for each in numbers or ()]
    if bool(like) == bool(pairs) or not all(sign for _, sign, _ in pairs):
        raise typer.BadParameter(session("give either NAME=VALUE or --like", "应给出 名称=数值，或者 --like"))
    with session.store() as store, writing(store, Action.EDIT, session.author, source=building) as change:
        if like:
            layouts.copy_layout(change, like, building)
        else:
            given = record_of(LAYOUTS[shape], {name: value for name, _, value in pairs})
            layouts.lay_out(change, building, given, session.language)
    session.say(layouts.summary(change))
