"""Declares an import's options, and its outcome."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from grading.errors import InputError, Problem
from grading.terms import Level
from grading.text import Text
from inventory.files import Match, Wanted


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user says about the files, where they do not say it themselves."""

    crs: str | None = None
    """An EPSG code, `gcj02` or `bd09`."""
    level: Level | None = None
    """For the rows that state none."""
    region: str | None = None
    """A code or a name, for the rows that state no place."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """Header to field. The field `extra` keeps a column without reading it."""
    encoding: str | None = None
    sheet: str | None = None
    """The only sheet or layer to read."""
    kind: str | None = None
    """The name of the importer to use, where the columns do not tell."""
    name: str | None = None
    """Of the map layer that the files hold. By default, each file's own."""
    classes: tuple[str, ...] = ()
    """Of a hazard, the worst first."""
    correct: bool = False
    """Whether a survey replaces what it has of one on the same day. Otherwise the two merge."""
    dry_run: bool = False
    skip_bad_rows: bool = False
    refused_file: Path | None = None
    """Where skipped rows are written. By default, beside the first file."""


@dataclass(kw_only=True)
class Part:
    """How one table or document was read, and what became of its records."""

    what: Text
    """What it holds, in the plural."""
    file: str
    sheet: str = ""
    format: str = ""
    encoding: str = ""
    header_rows: tuple[int, ...] = ()
    crs: Text | None = None
    matched: Sequence[Match] = ()
    kept: Sequence[str] = ()
    """Headers of the columns that we do not know, which stay with each record."""
    ignored: Sequence[str] = ()
    """Headers of the columns that are not stored, such as those that Guji computes."""
    fields: Sequence[Wanted] = ()
    """Every field that a column could be matched to."""
    passed_over: Mapping[int, str] = field(default_factory=dict)
    """Titles, notes and totals, by row number."""
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    skipped: int = 0
    doubtful: int = 0
    """Of those added, how many may be sites that were there already."""


@dataclass
class Outcome:
    """The outcome of one import, which is one change set."""

    dry_run: bool = False
    parts: list[Part] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    refused: list[Problem] = field(default_factory=list)
    """Why each skipped row was refused."""
    refused_files: list[Path] = field(default_factory=list)
    change_set: int | None = None
    """None if nothing was written."""


class RefusedError(InputError):
    """An import that was refused once its files had been read. The outcome shows how they were read."""

    def __init__(self, problems: Sequence[Problem], outcome: Outcome, *, only_rows: bool) -> None:
        super().__init__(problems)
        self.outcome = outcome
        self.only_rows = only_rows
        """Whether skipping the bad rows would let the rest in."""
