"""Printing a list as a table, as JSON or as CSV."""

from __future__ import annotations

import csv
import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import msgspec
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text as Cell

from grading.terms import Tier
from grading.text import Text
from guji.cli.app import Format
from guji.cli.session import printable, session
from inventory.files.spreadsheet_text import defused
from inventory.model.labels import LABELS, plain, shown

TABLE_ROWS = 200
_COLOURS: dict[str, dict[Any, str]] = {
    "risk": {"urgent": "bold red", "high": "dark_orange", "medium": "yellow", "low": "green"},
    "tier": {1: "bold red", 2: "dark_orange", 3: "yellow", 4: "green"},
    "grade": {"d": "bold red", "c": "dark_orange"},
    "verdict": {"fail": "bold red", "needs_level_2": "yellow"},
}
_OLD = Text("{tier}, out of date", "{tier}（已过期）")
_MORE = Text(
    "These are the first {n} rows. --format csv or json lists them all.",
    "以上为前 {n} 行。用 --format csv 或 json 可列出全部。",
)


def print_rows(
    rows: Iterable[Mapping[str, Any]],
    format: Format,
    columns: Sequence[str],
    *,
    labels: Mapping[str, Text] | None = None,
    title: Text | None = None,
    empty: Text = Text("Nothing matches.", "没有符合条件的记录。"),  # noqa: B008
) -> None:
    """A table has the `columns`, in words. JSON and CSV have every value of each row, under its own name."""
    rows = iter(rows)
    if format is Format.JSON:
        _print_json_list(rows)
    elif format is Format.CSV:
        _print_csv(rows, columns)
    elif first := list(islice(rows, TABLE_ROWS)):
        _print_table(first, {name: (labels or {}).get(name) or LABELS[name] for name in columns}, title)
        if next(rows, None) is not None:
            session.tell(_MORE.format(n=TABLE_ROWS))
    else:
        session.say(empty)


def print_json(value: Any) -> None:
    print(_as_json(value, indent=2))


def console(*, stderr: bool = False) -> Console:
    """Off a terminal there is no width to keep to, and a row stays one line."""
    wide = not (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=400 if wide else None)


def _as_json(value: Any, indent: int | None = None) -> str:
    """On a pipe that is not UTF-8 it is plain ASCII, which reads the same in any encoding."""
    data = msgspec.json.encode(plain(value, session.language))
    if sys.stdout.encoding == "gb18030":
        return json.dumps(json.loads(data), indent=indent)
    return (msgspec.json.format(data, indent=indent) if indent else data).decode()


def _print_json_list(rows: Iterable[Mapping[str, Any]]) -> None:
    separator = "["
    for row in rows:
        sys.stdout.write(f"{separator}\n{_as_json(row)}")
        separator = ","
    print("[]" if separator == "[" else "\n]")


def _print_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> None:
    first = list(islice(rows, 1))
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(first[0] if first else columns)
    writer.writerows([defused(_flat(name, value)) for name, value in row.items()] for row in chain(first, rows))


def _flat(name: str, value: Any) -> Any:
    if isinstance(value, Text) or (isinstance(value, list) and all(isinstance(each, Text | str) for each in value)):
        return shown(name, value, session.language)
    return msgspec.json.encode(plain(value, session.language)).decode() if isinstance(value, dict | list) else value


def _print_table(rows: Sequence[Mapping[str, Any]], columns: Mapping[str, Text], title: Text | None) -> None:
    language = session.language
    table = Table(title=title and printable(title(language)), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for name, label in columns.items():
        counted = name != "tier" and any(type(row[name]) in (int, float) for row in rows)
        table.add_column(label(language), justify="right" if counted else "left", overflow="fold")
    for row in rows:
        styles = {name: colours.get(row[name], "") for name, colours in _COLOURS.items() if name in columns}
        words = {name: shown(name, row[name], language) for name in columns}
        if row.get("out_of_date") is True and row.get("tier") == Tier.ROUTINE:
            words["tier"], styles["tier"] = _OLD.format(tier=Tier.ROUTINE.label)(language), ""
        table.add_row(*(Cell(printable(words[name]), styles.get(name, "")) for name in columns))
    console().print(table)
