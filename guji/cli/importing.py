"""The command that brings files in."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from grading.errors import GujiError, InputError, Problem
from grading.text import Text
from guji.cli.app import argument, command, option
from guji.cli.session import printable, session

if TYPE_CHECKING:
    from inventory.imports import Outcome, Progress

_LOGGED_ROWS = 100_000
"""Off a terminal, progress is one line for each so many rows."""


class OutcomeFormat(StrEnum):
    TABLE = "table"
    JSON = "json"


@command(
    "import",
    "Load sites, buildings, surveys and more from files. All of them go in, or none.",
    "从文件导入文物点、建筑、勘查记录等。全部导入，或全部不导入。",
)
def import_(
    files: Annotated[
        list[Path],
        argument(
            "CSV, Excel, JSON or GIS files, also zipped.",
            "CSV、Excel、JSON 或 GIS 文件，可为压缩包。",
            metavar="FILE...",
        ),
    ],
    crs: Annotated[
        str | None, option("An EPSG code, gcj02 or bd09.", "坐标系：EPSG 代码、gcj02 或 bd09。", metavar="C")
    ] = None,
    level: Annotated[
        str | None, option("The protection level of rows that state none.", "未填保护级别的行按此级别。", metavar="L")
    ] = None,
    region: Annotated[
        str | None, option("The region of rows that state no place.", "未注明位置的行归入该行政区。", metavar="R")
    ] = None,
    column: Annotated[
        list[str] | None,
        option(
            "Read a column as a field, or with the field `extra` only keep it.",
            "指定某列对应的字段；字段为 extra 时只保留、不解读。",
            metavar="HEADER=FIELD",
        ),
    ] = None,
    encoding: Annotated[
        str | None, option("Such as gbk, big5 or cp1252.", "文本编码，如 gbk、big5。", metavar="NAME")
    ] = None,
    sheet: Annotated[str | None, option("Only this sheet or layer.", "只读取该工作表或图层。", metavar="NAME")] = None,
    kind: Annotated[
        str | None,
        option(
            "What the files hold, if their columns do not tell: sites, buildings, boundaries, zoning, hazard, roads…",
            "无法由表头判断时，指明文件内容：sites、buildings、boundaries、zoning、hazard、roads 等。",
            "--as",
            metavar="KIND",
        ),
    ] = None,
    correct: Annotated[
        bool,
        option(
            "The surveys correct those of the same day, and do not add to them.",
            "所导入的勘查记录是对同一天记录的更正，而非补充。",
            "--correct",
        ),
    ] = False,
    name: Annotated[
        str | None, option("The name of a hazard or another map layer.", "灾害或其他地图图层的名称。", metavar="TEXT")
    ] = None,
    classes: Annotated[
        str | None, option("A hazard's classes, the worst first.", "灾害的各分级，由重到轻。", metavar="A,B,…")
    ] = None,
    dry_run: Annotated[
        bool, option("Say what would happen, and write nothing.", "试运行，只报告，不写入。", "--dry-run")
    ] = False,
    skip_bad_rows: Annotated[
        bool,
        option("Import the good rows, and write the bad to a file.", "跳过有误的行，并另存为文件。", "--skip-bad-rows"),
    ] = False,
    refused_file: Annotated[
        Path | None, option("Where the skipped rows are written.", "被跳过的行写入该文件。", metavar="OUT.csv")
    ] = None,
    format: Annotated[OutcomeFormat, option("How to print the account.", "输出格式。")] = OutcomeFormat.TABLE,
) -> None:
    from inventory.importers import import_files
    from inventory.imports import Options, Outcome, RefusedError, outcome_words
    from inventory.imports.destination import destination, remembered_at
    from inventory.layers.kinds import classes_in

    options = Options(
        crs=crs,
        level=_level(level),
        region=region,
        columns=dict(map(header_and_field, column or ())),
        encoding=encoding,
        sheet=sheet,
        kind=kind,
        name=name,
        classes=classes_in(classes or ""),
        correct=correct,
        dry_run=dry_run,
        skip_bad_rows=skip_bad_rows,
        refused_file=refused_file,
    )
    paths = list(dict.fromkeys(path for file in files for path in _expanded(file)))
    try:
        with _progress() as progress:
            catalogue = destination(session.location, dry_run=dry_run, tell=session.tell)
            remembered = remembered_at(session.location, session.tell)
            outcome = import_files(catalogue, paths, options, session.author, progress, remembered=remembered)
    except InputError as error:
        known = error.outcome if isinstance(error, RefusedError) else Outcome(dry_run, refused=error.problems)
        _print_outcome(known, format, refused=True)
        if isinstance(error, RefusedError) and (advice := outcome_words.way_out(error)):
            raise InputError([*error.problems, Problem(advice)]) from None
        raise
    _print_outcome(outcome, format, refused=False)


def _level(words: str | None) -> Any:
    from inventory.imports import fields

    try:
        return fields.level(words or "")
    except GujiError as error:
        raise typer.BadParameter(error.text(session.language), param_hint="--level") from None


def header_and_field(words: str) -> tuple[str, str]:
    header, _, field = (part.strip() for part in words.replace("＝", "=").rpartition("="))
    if not header or not field:
        cause = session("write it as HEADER=FIELD, such as 文物名称=name", "应写作“表头=字段”，如 文物名称=name")
        raise typer.BadParameter(cause, param_hint="--column")
    return header, field


def _expanded(file: Path) -> list[Path]:
    """The Windows shells leave `*.xlsx` to the program. Excel's lock files are not meant."""
    found = file.parent.glob(file.name) if "*" in file.name and "**" not in file.name and not file.exists() else ()
    return sorted(path for path in found if not path.name.startswith("~$")) or [file]


@contextmanager
def _progress() -> Iterator["Progress"]:
    from rich import progress

    from guji.cli.output import console

    columns = (progress.SpinnerColumn("line"), progress.TextColumn("{task.description}", markup=False))
    bar = progress.Progress(
        *columns,
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console(stderr=True),
        transient=True,
    )
    task = bar.add_task(session("Opening", "正在打开"), total=None)
    logged: dict[Text, int] = {}

    def show(title: Text, done: int, total: int | None) -> None:
        bar.update(task, description=printable(title(session.language)), completed=done, total=total and total * 1.02)

    def log(title: Text, done: int, total: int | None) -> None:
        if done - logged.get(title, 0) >= _LOGGED_ROWS:
            logged[title] = done
            session.tell(Text("{title}: {n:,} rows read", "{title}：已读取 {n} 行").format(title=title, n=done))

    if sys.stderr.isatty():
        with bar:
            yield show
    else:
        yield log


def _print_outcome(outcome: "Outcome", format: OutcomeFormat, *, refused: bool) -> None:
    from guji.cli.output import print_json
    from inventory.imports import outcome_words

    if format is OutcomeFormat.JSON:
        print_json({"accepted": not refused, **outcome_words.as_data(outcome)})
    else:
        for part in outcome.parts:
            session.say(outcome_words.heading(part))
            for label, value in outcome_words.facts(part):
                session.say(Text("  {label}: {value}", "  {label}：{value}").format(label=label, value=value))
            if not refused:
                session.say(Text("  {tally}", "  {tally}").format(tally=outcome_words.tally(part)))
    sys.stdout.flush()
    session.tell(*(Text("Warning: {w}", "提示：{w}").format(w=warning.text) for warning in outcome.warnings))
    if not refused:
        session.tell(*(Text("Skipped: {p}", "已跳过：{p}").format(p=problem.text) for problem in outcome.refused))
        if format is OutcomeFormat.TABLE:
            session.say(*outcome_words.conclusion(outcome))
