"""Puts the outcome of an import in words, the same in the terminal and on a page, and as data."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from grading.errors import Problem
from grading.text import SEMICOLON, Text, joined
from inventory.files import Match
from inventory.imports.outcome import Outcome, Part, RefusedError

COUNTS = {
    "added": Text("{n:,} added", "新增 {n}"),
    "changed": Text("{n:,} changed", "更新 {n}"),
    "unchanged": Text("{n:,} unchanged", "未变 {n}"),
    "skipped": Text("{n:,} skipped", "跳过 {n}"),
}

_COMMA = Text(", ", "，")
_MOST_PASSED_OVER = 8


def heading(part: Part) -> Text:
    """Which file or sheet this is, and what it was taken to hold."""
    return Problem(part.what, file=part.file, sheet=part.sheet).text


def facts(part: Part) -> list[tuple[Text, Text]]:
    """How it was read, as labels and their values."""
    rows = {
        Text("Format", "格式"): joined(filter(None, (part.format, part.encoding)), _COMMA),
        Text("Header", "表头"): joined(Text("row {n}", "第 {n} 行").format(n=row) for row in part.header_rows),
        Text("Columns read", "识别的列"): joined(map(_matched, part.matched)),
        Text("Kept as they are", "原样保留的列"): joined(part.kept),
        Text("Ignored", "忽略的列"): joined(part.ignored),
        Text("Coordinates", "坐标系"): part.crs,
        Text("Titles and notes", "略过的标题和注释"): joined(_passed_over(part), SEMICOLON),
    }
    return [(label, value) for label, value in rows.items() if value and value.en]


def tally(part: Part) -> Text:
    """What became of its records."""
    counts = [words.format(n=getattr(part, name)) for name, words in COUNTS.items()]
    doubts = Text("{n:,} of those added in doubt", "新增的有 {n} 处疑似重复").format(n=part.doubtful)
    return joined([*counts, doubts] if part.doubtful else counts, _COMMA)


def conclusion(outcome: Outcome) -> list[Text]:
    """The closing lines of an import that was not refused."""
    if outcome.dry_run:
        lines = [Text("This was a dry run: nothing was written.", "本次为试运行，未写入任何内容。")]
    elif outcome.change_set is None:
        lines = [Text("The catalogue is unchanged.", "名录没有变化。")]
    else:
        saved = Text("Saved as change set {n}, which can be undone.", "已保存为 {n} 号变更集，可以撤销。")
        lines = [saved.format(n=outcome.change_set)]
    if not outcome.dry_run and any(part.doubtful for part in outcome.parts):
        lines.append(
            Text("`guji duplicates` lists the sites in doubt.", "可用 `guji duplicates` 核对疑似重复的文物点。")
        )
    written = Text(
        "The refused rows are in {path}, with their causes. Mend them there and import that file.",
        "被拒的行及其原因已写入 {path}，更正后可直接导入该文件。",
    )
    return lines + [written.format(path=path) for path in outcome.refused_files]


def way_out(error: RefusedError) -> Text | None:
    """What a user can do about bad rows, short of mending them all first."""
    if not error.only_rows:
        return None
    return Text(
        "Bad rows: {n:,}. Mend them, or add --skip-bad-rows to import the rest and have these written to a file.",
        "共 {n} 行有误。请更正后重试；或加上 --skip-bad-rows，先导入其余各行，并将有误的行另存为文件。",
    ).format(n=len({(problem.file, problem.sheet, problem.row) for problem in error.problems}))


def as_data(outcome: Outcome) -> dict[str, Any]:
    """For scripts. The counts at the top are summed over the parts."""
    return {
        "dry_run": outcome.dry_run,
        "change_set": outcome.change_set,
        **{name: sum(getattr(part, name) for part in outcome.parts) for name in (*COUNTS, "doubtful")},
        "parts": [_part_data(part) for part in outcome.parts],
        "warnings": [_problem_data(problem) for problem in outcome.warnings],
        "refused": [_problem_data(problem) for problem in outcome.refused],
        "refused_files": [str(path) for path in outcome.refused_files],
    }


def _matched(match: Match) -> Text:
    names = (match.field.name, match.field.label.zh)
    return Text(*(name if name == match.header else f"{match.header} → {name}" for name in names))


def _passed_over(part: Part) -> Iterator[Text]:
    rows = sorted(part.passed_over.items())
    for row, words in rows[:_MOST_PASSED_OVER]:
        line = " ".join(words.split())
        yield Text("row {n} ({line})", "第 {n} 行（{line}）").format(n=row, line=line[:24] + "…" * (len(line) > 24))
    if rest := rows[_MOST_PASSED_OVER:]:
        yield Text("and {n:,} more", "另有 {n} 行").format(n=len(rest))


def _part_data(part: Part) -> dict[str, Any]:
    return {
        **{name: getattr(part, name) for name in ("file", "sheet", "format", "encoding", "header_rows", "crs")},
        "holds": part.what.en,
        "columns": {match.header: match.field.name for match in part.matched},
        "kept": part.kept,
        "ignored": part.ignored,
        "passed_over": [{"row": row, "text": words} for row, words in sorted(part.passed_over.items())],
        **{name: getattr(part, name) for name in (*COUNTS, "doubtful")},
    }


def _problem_data(problem: Problem) -> dict[str, Any]:
    return {name: getattr(problem, name) for name in ("file", "sheet", "row", "column", "path", "record", "cause")}
