"""Takes the register's facts from a table of sites on its way in."""

from __future__ import annotations

from collections import Counter

import pandas as pd

from grading.errors import Problem
from grading.text import Text
from inventory.files import match_headers
from inventory.files.columns import Causes
from inventory.imports.exported import computed
from inventory.imports.intake import Intake
from inventory.imports.old_news import NEWS, weigh_news
from inventory.imports.register import REGISTER_FIELDS, facts

_MOST_SHOWN = 20
_UNREAD = Text("{cause}; it is kept as written, and not used", "{cause}；已原样保留，未作解读")
_MORE = Text(
    "{n:,} more of its cells were not understood, and are kept as written", "另有 {n} 个单元格未能解读，已原样保留"
)


class Register:
    """The columns that the table's other fields left over, as far as they are `REGISTER_FIELDS`."""

    def __init__(self, intake: Intake) -> None:
        self._intake, kept = intake, intake.matching.kept
        left = [header for header in intake.table.headers if header.name in kept]
        self._columns = match_headers(left, REGISTER_FIELDS, intake.job.options.columns).columns
        self._unread: dict[str, Causes] = {}
        self.overruled: dict[str, list[int]] = {}
        """By header, the rows of the chunk whose cells gave way to what was known."""
        self._examples: list[Problem] = []
        self._counts: Counter[str] = Counter()
        headers, part = [match.header for match in self._columns.values()], intake.part
        part.fields = (*part.fields, *REGISTER_FIELDS)
        part.matched = sorted(
            [*part.matched, *self._columns.values()], key=lambda match: intake.table.columns.index(match.header)
        )
        part.kept = [header for header in part.kept if header not in headers]
        for field, words in (("condition", "保存"), ("danger", "险情|隐患|病害")):
            if field not in self._columns:
                intake.suspect(words, field)
        if computed(intake.table.columns):
            # An export has the cells as they were written in further columns.
            kept[:] = [header for header in kept if header not in headers]

    @staticmethod
    def claim_chosen(intake: Intake) -> None:
        """Take from the other fields each column that the user named for one of the register's."""
        ours = match_headers(intake.table.headers, REGISTER_FIELDS, intake.job.options.columns).columns
        for header in (match.header for match in ours.values() if match.chosen):
            for field in [field for field in intake.matching.columns if intake.header(field) == header]:
                intake.rematch(field)

    @property
    def needs(self) -> tuple[str, ...]:
        """What `keep_known` must have of the stored sites, beyond the table's own columns."""
        return (*NEWS, "risk", "inspected_condition") if self._columns.keys() & NEWS else ()

    def read(self) -> dict[str, pd.Series]:
        intake = self._intake
        self.overruled = {}
        values, self._unread = facts(self._columns, intake.chunk)
        for name, causes in self._unread.items():
            header = self._columns[name].header
            for row in list(causes)[: max(0, _MOST_SHOWN - self._counts[header])]:
                record = intake.cells("name" if "name" in intake else "code")[row][:40]
                self._examples.append(intake.table.problem(_UNREAD.format(cause=causes[row]), row, header, record))
            self._counts[header] += len(causes)
        return values

    def keep_known(self, records: pd.DataFrame, stored: pd.DataFrame, matched: pd.Index) -> None:
        """A cell that was not understood takes nothing away, and a new condition does not inherit the old one's day."""
        for name, causes in self._unread.items():
            rows = stored.index.intersection(list(causes))
            records.loc[rows, name] = stored.loc[rows, name]
        if "danger" in records and "danger" not in self._columns:
            own = stored.index.difference(matched)
            records.loc[own, "danger"] = stored["danger"][own].fillna(records["danger"])
        if "condition" in self._columns:
            rows, given = stored.index, records["condition"][stored.index]
            # An export gives an inspection's condition, which is no news to the register.
            same = (given == stored["inspected_condition"]) & given.notna() & bool(computed(self._intake.table.columns))
            records.loc[rows[same], "condition"] = stored["condition"][same]
            if "condition_on" not in records and stored["condition_on"].notna().any():
                records["condition_on"] = pd.Series(None, records.index, dtype=object)
                records.loc[rows, "condition_on"] = stored["condition_on"].where(
                    same | (given == stored["condition"]), None
                )
        overruled = weigh_news(self._intake, records, stored, matched)
        self.overruled = {match.header: overruled[name] for name, match in self._columns.items() if name in overruled}

    def close(self) -> None:
        job, table = self._intake.job, self._intake.table
        job.warn(*self._examples)
        for header, count in self._counts.items():
            if count > _MOST_SHOWN:
                job.warn(table.problem(_MORE.format(n=count - _MOST_SHOWN), column=header))
