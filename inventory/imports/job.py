"""Declares what an importer is, and what it is given to work with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import pandas as pd

from grading.errors import Problem
from grading.text import Text
from inventory.change_set import ChangeSet
from inventory.files import Matching, Source, Table, Wanted
from inventory.imports.outcome import Options, Outcome, Part

Progress = Callable[[Text, int, int | None], None]
"""Told what is being read, how many rows are done, and about how many there are."""

CAUSE = Text("Why refused", "拒收原因")
"""The headers of the two columns that a file of refused rows gains. They are ignored when it is imported."""

T = TypeVar("T", Source, Table)


@dataclass(frozen=True)
class Importer(Generic[T]):
    """One kind of record that can be imported."""

    name: str
    takes: type[T]
    """`Source` to be offered whole files, `Table` to be offered each table of a file that nobody took whole."""
    fields: Sequence[Wanted]
    """The headers that it knows, by which header rows are found and `--column` is checked."""
    recognises: Callable[[T, Options], bool]
    load: Callable[[T, Job], None]
    """Writes to the job's change set. It may raise `InputError`, which refuses the whole import."""


@dataclass
class Refusals:
    """The rows of one table that were refused, as they were read, with their causes."""

    table: Table
    rows: list[pd.DataFrame] = field(default_factory=list)
    problems: dict[int, list[Problem]] = field(default_factory=lambda: defaultdict(list))


@dataclass
class Job:
    """An import under way."""

    change: ChangeSet
    options: Options
    outcome: Outcome
    progress: Progress
    refusals: dict[int, Refusals] = field(default_factory=dict)

    def begin(
        self, what: Text, origin: Source | Table, matching: Matching | None = None, fields: Sequence[Wanted] = ()
    ) -> Part:
        """Open the outcome of a table or a document. The importer counts its records there."""
        if isinstance(origin, Source):
            part = Part(what=what, file=origin.name, format=origin.format)
        else:
            part = Part(
                what=what,
                file=origin.file,
                sheet=origin.name,
                format=origin.format,
                encoding=origin.encoding,
                header_rows=origin.header_rows,
                passed_over=origin.passed_over,
            )
        if matching:
            matching.kept = [header for header in matching.kept if header not in CAUSE]
            part.matched, part.kept, part.fields = list(matching.columns.values()), matching.kept, fields
        self.outcome.parts.append(part)
        return part

    def chunks(self, table: Table, part: Part) -> Iterator[pd.DataFrame]:
        """The table's chunks, with progress shown and malformed rows refused."""

        def malformed(rows: pd.DataFrame, causes: dict[int, Text]) -> None:
            self.refuse(table, part, rows, [table.problem(cause, row) for row, cause in causes.items()])

        title = Text("{what} in {file}", "{file} 中的{what}").format(what=part.what, file=table.file)
        self.progress(title, 0, table.size)
        for chunk in table.chunks(malformed):
            yield chunk
            self.progress(title, int(chunk.index[-1]), table.size)

    def refuse(self, table: Table, part: Part, chunk: pd.DataFrame, problems: Iterable[Problem]) -> list[int]:
        """Refuse the rows of a chunk that the problems name, and return their numbers, for the importer to leave out.

        The import goes on, to find the other bad rows. In the end it is refused whole, unless bad rows are skipped.
        """
        problems = list(problems)
        rows = sorted({problem.row for problem in problems if problem.row is not None})
        if rows:
            refusals = self.refusals.setdefault(id(table), Refusals(table))
            fresh = [row for row in rows if row not in refusals.problems]
            refusals.rows.append(chunk.loc[fresh])
            part.skipped += len(fresh)
            for problem in problems:
                refusals.problems[problem.row or 0].append(problem)
        return rows

    def warn(self, *warnings: Problem) -> None:
        self.outcome.warnings += warnings
