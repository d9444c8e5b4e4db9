"""The Typer application, and the options that several commands have."""

import inspect
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from grading.errors import GujiError
from grading.text import Text, joined
from guji.cli.session import DEFAULT_CATALOGUE, session
from inventory.model.columns import FILTERS

Command = Callable[..., None]
Words = dict[str, list[str]]
"""The filters as they were typed, for `inventory.queries.filter_words.parse`."""

app = typer.Typer(
    help=session(
        "Guji: a catalogue of protected buildings that grades them and says which to save first.",
        "古迹：文物建筑名录，评定构件等级、鉴定抗震能力，并排出抢救的先后。",
    ),
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_EPILOG = session(
    "Every command also takes --db CATALOGUE and --lang zh|en.", "所有命令均可加 --db 名录 和 --lang zh|en。"
)


def command(name: str, en: str, zh: str, group: typer.Typer = app) -> Callable[[Command], Command]:
    return group.command(name, help=session(en, zh), epilog=_EPILOG)


def option(en: str, zh: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=session(en, zh), **settings)


def argument(en: str, zh: str, **settings: Any) -> Any:
    return typer.Argument(help=session(en, zh), **settings)


def require_ending(out: Path, *endings: str) -> None:
    """A file's ending says its format, so a wrong one is refused before any work is done."""
    if out.suffix.lower() not in endings:
        cause = Text("{out}: the name must end in {endings}.", "{out}：扩展名应为 {endings}。")
        raise GujiError(cause.format(out=out, endings=joined(endings, Text(" or ", " 或 "))))


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


FormatOption = Annotated[Format, option("How to print it.", "输出格式。", "--format")]
LimitOption = Annotated[int | None, option("Only the first so many.", "只列出前若干条。", min=0, max=10**9)]


def filtered(function: Command) -> Command:
    """Give a command the filters of the lists as options. They reach it as its first argument, as `Words`."""

    @wraps(function)
    def run(**given: Any) -> None:
        words = {name: given.pop(name, None) or [] for name in FILTERS}
        function({name: ["true"] if each is True else each for name, each in words.items()}, **given)

    filters = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                list[str] | None if form else bool, option(*hint, f"--{name.replace('_', '-')}", metavar=form)
            ],
        )
        for name, (form, hint) in FILTERS.items()
    ]
    parameters = [*list(inspect.signature(function, eval_str=True).parameters.values())[1:], *filters]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"guji {version('guji')}")
        raise typer.Exit


@app.callback()
def _shared(
    db: Annotated[
        str,
        option("The catalogue: a .gpkg file or a postgresql:// URL (GUJI_DB).", "名录文件或数据库地址（GUJI_DB）。"),
    ] = DEFAULT_CATALOGUE,
    lang: Annotated[str | None, option("zh or en (GUJI_LANG).", "语言，zh 或 en（GUJI_LANG）。")] = None,
    version: Annotated[bool, option("Print the version.", "显示版本。", "--version", callback=_print_version)] = False,
) -> None:
    """`main` has already read `--db` and `--lang`. They stand here for the help."""
