"""Holds one table of sites or buildings on its way in: the chunk in hand, and what was found wrong with it."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import msgspec
import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy
from sqlalchemy import String, select, type_coerce

from grading.errors import InputError, Problem
from grading.text import Text
from inventory.access.region_limit import TAKEN, beyond, reached
from inventory.change_set import Saved
from inventory.files import GEOMETRY, Matching, Table, Wanted, cells, match_headers, parse_column
from inventory.files.columns import texts
from inventory.files.headers import KEEP
from inventory.files.tables import TEXT
from inventory.imports.exported import KEPT_PREFIX, computed
from inventory.imports.job import CAUSE, Job
from inventory.store import one_of

_MOST_OF_A_KIND = 20
_MORE = Text("{n:,} more rows are like row {row}", "另有 {n} 行的情况与第 {row} 行相同")
_RIVALS = Text(
    'this column and {other} could each be the {label}; keep one out with --column "{header}=extra"',
    '该列与“{other}”列都可能是{label}，请用 --column "{header}=extra" 排除其中一列',
)
_SUSPECT = Text(
    'this column was only kept; to have it read, add --column "{header}={fields}"',
    '该列仅原样保留，未作解读；如需读取，请加上 --column "{header}={fields}"',
)
_UNREAD = Text(
    "nothing in it reads as a {label}, so it is kept as it is",
    "其内容均无法识别为{label}，已原样保留",
)


class Intake:
    """Iterating it takes each chunk in hand in turn."""

    def __init__(self, job: Job, table: Table, what: Text, fields: Sequence[Wanted]) -> None:
        self.job, self.table, self._fields = job, table, fields
        self.part = job.begin(what, table)
        self._overrides = dict(job.options.columns)
        self._problems: list[Problem] = []
        self._warned: Counter[Text] = Counter()
        self._examples: dict[Text, list[Problem]] = defaultdict(list)
        self.is_export = bool(computed(table.columns))
        """Whether Guji wrote the table, whose words then mean just what they say."""
        self._chunks = job.chunks(table, self.part)
        if not self.is_export:
            self._chunks = map(_unescaped, self._chunks)
        self.own_words: dict[str, pd.Series] = {}
        """By header, the cells of the chunk that are kept although their column is read."""
        self.chunk = next(self._chunks, pd.DataFrame(columns=table.columns, dtype=TEXT))
        self.matching = self._matched()

    def __iter__(self) -> Iterator[pd.DataFrame]:
        self._check_rivals()
        if len(self.chunk):
            yield self.chunk
        for self.chunk in self._chunks:  # noqa: B020
            yield self.chunk

    def __contains__(self, field: str) -> bool:
        return field in self.matching.columns

    def header(self, field: str) -> str:
        return self.matching.columns[field].header if field in self else ""

    def cells(self, field: str) -> pd.Series:
        """A field's cells in the chunk, which are empty if the table has no such column."""
        return self.chunk[self.header(field)] if field in self else pd.Series("", self.chunk.index, dtype=TEXT)

    def texts(self, field: str) -> pd.Series:
        return texts(self.cells(field))

    def parse(self, field: str, parser: Callable[[str], object]) -> pd.Series:
        values, causes = parse_column(self.cells(field), parser)
        self.refuse(causes, field)
        return values

    def codes(self, field: str) -> pd.Series:
        codes = self.texts(field)
        odd = codes.str.contains(r"[！-～]|[eE]\+").to_numpy(dtype=bool)
        if odd.any():
            codes[odd], causes = parse_column(codes[odd], cells.code)
            self.refuse(causes, field)
        too_long = Text("at most 100 characters are allowed", "至多允许 100 个字符")
        self.refuse(dict.fromkeys(codes.index[codes.str.len() > 100], too_long), field)
        return codes

    def rematch(self, field: str, to: str = KEEP) -> None:
        """Take a column for another field than its header suggests."""
        self._overrides[self.header(field)] = to
        self.matching = self._matched()

    def doubt(
        self, field: str, parser: Callable[[str], object], otherwise: str = KEEP, *, even_by_label: bool = False
    ) -> None:
        """Give up a column with a vague header, such as 类型 or 位置, if none of its first cells is of this field."""
        match = self.matching.columns.get(field)
        if (
            match is None
            or match.chosen
            or match.header == field
            or (match.header in match.field.label and not even_by_label)
        ):
            return
        values, causes = parse_column(self.texts(field).dropna().head(200), parser)
        if causes and values.isna().all():
            is_free = otherwise not in self and any(each.name == otherwise for each in self._fields)
            self.rematch(field, otherwise if is_free else KEEP)
            if match.header in self.matching.kept:
                self.job.warn(self.table.problem(_UNREAD.format(label=match.field.label), column=match.header))
            self.doubt(field, parser, otherwise, even_by_label=even_by_label)

    def suspect(self, words: str, fields: str) -> None:
        """Warn of the first kept column whose header suggests a field that the table seems to lack."""
        if header := next((header for header in self.part.kept if re.search(words, header, re.I)), None):
            self.job.warn(self.table.problem(_SUSPECT.format(header=header, fields=fields), column=header))

    def extra(self, known: pd.Index, overruled: Mapping[str, list[int]] | None = None) -> dict[str, pd.Series]:
        """The column of kept cells as JSON, if there are any. In a `known` row, a blank clears what its record had.

        The cells that are `overruled`, by header and row, are left out.
        """
        headers = [name for name in self.matching.kept if not self._is_margin(name)]
        if not headers and not self.own_words:
            return {}
        columns = [texts(self.chunk[header]).fillna("").tolist() for header in headers]
        for header, column in zip(headers, columns, strict=True):
            for place in self.chunk.index.get_indexer(pd.Index((overruled or {}).get(header, []))):
                column[place] = None
        columns += [words.tolist() for words in self.own_words.values()]
        headers += self.own_words
        keys, encoded = [re.sub(f"^({KEPT_PREFIX})+", "", header) for header in headers], []
        for clears, values in zip(self.chunk.index.isin(known).tolist(), zip(*columns, strict=True), strict=True):
            extra = {key: cell for key, cell in zip(keys, values, strict=True) if cell or (clears and cell is not None)}
            encoded.append(msgspec.json.encode(extra) if extra else None)
        return {"extra": pd.Series(pa.array(encoded, pa.large_string()), self.chunk.index, dtype=TEXT)}

    def stored(self, table: sqlalchemy.Table, codes: pd.Series, *columns: str) -> pd.DataFrame:
        """What the catalogue has under each row's code, for the rows whose code it knows."""
        db, codes, names = self.job.change.db, codes.dropna(), list(dict.fromkeys(("code", *columns)))
        wanted = codes.to_numpy(dtype=object)
        # `extra` comes as its text, as `extra()` gives it.
        chosen = (type_coerce(each, String) if each.name == "extra" else each for each in table.c[*names])
        query = select(*chosen).where(reached(table, self.job.change.within))
        found = db.execute(query.where(one_of(db, table.c.code, wanted.tolist()))).all()
        values = np.fromiter(chain.from_iterable(found), object).reshape(len(found), len(names))
        places = pd.Index(values[:, 0], dtype=object).get_indexer(pd.Index(wanted, dtype=object))
        return pd.DataFrame(values[places[places >= 0]], codes.index[places >= 0], names, dtype=object)

    def refuse_taken(self, table: sqlalchemy.Table, codes: pd.Series) -> None:
        """Refuse the codes of records that are out of the writer's reach, of which `stored` knows nothing."""
        if within := self.job.change.within:
            taken = beyond(self.job.change.db, table, codes.tolist(), within)
            self.refuse(dict.fromkeys(codes.index[codes.isin(taken)], TAKEN), "code")

    def count(self, saved: Saved) -> None:
        self.part.added += saved.added
        self.part.changed += saved.changed
        self.part.unchanged += saved.unchanged

    def say(self, warning: Text, field: str = "") -> None:
        """Warn of the whole table, once."""
        if warning not in self._warned:
            self._warned[warning] = 0
            self.job.warn(self.table.problem(warning, column=self.header(field)))

    def refuse(self, causes: Mapping[int, Text], field: str = "") -> None:
        self._problems += self._placed(causes, field)

    def warn(self, rows: Any, cause: Text, field: str = "", **values: Mapping[int, object] | pd.Series) -> None:
        """Warn of the rows, by their numbers. Past the first few of a kind they are only counted."""
        examples = self._examples[cause]
        shown = rows[: _MOST_OF_A_KIND - len(examples)]
        examples += self._placed(
            {row: cause.format(**{key: values[key][row] for key in values}) for row in shown}, field
        )
        self._warned[cause] += len(rows)

    @property
    def refused(self) -> list[int]:
        """The rows of the chunk that have been refused so far."""
        return list({problem.row for problem in self._problems if problem.row})

    def sound(self, records: pd.DataFrame) -> pd.DataFrame:
        """The records without those that were refused."""
        problems, self._problems = self._problems, []
        rows = self.job.refuse(self.table, self.part, self.chunk, problems)
        return records.drop(index=rows, errors="ignore") if rows else records

    def close(self) -> None:
        if self.chunk.empty and not self.part.skipped:
            self.say(Text("there are no records under the header", "表头之下没有记录"))
        for cause, examples in self._examples.items():
            self.job.warn(*examples)
            if more := self._warned[cause] - len(examples):
                self.job.warn(self.table.problem(_MORE.format(n=more, row=examples[-1].row)))

    def _placed(self, causes: Mapping[int, Text], field: str) -> list[Problem]:
        if not causes:
            return []
        names = self.cells("name" if "name" in self else "code").loc[list(causes)].tolist()
        return [
            self.table.problem(cause, int(row), self.header(field), name[:40])
            for (row, cause), name in zip(causes.items(), names, strict=True)
        ]

    def _matched(self) -> Matching:
        matching = match_headers(self.table.headers, self._fields, self._overrides)
        ignored = [name for name in matching.kept if name in CAUSE] + computed(matching.kept)
        matching.kept = [name for name in matching.kept if name not in ignored]
        part = self.part
        part.matched, part.fields, part.ignored = list(matching.columns.values()), self._fields, ignored
        part.kept = [name for name in matching.kept if not self._is_margin(name)]
        return matching

    def _is_margin(self, header: str) -> bool:
        return header.startswith("#") and bool(self.chunk[header].eq("").all())

    def _check_rivals(self) -> None:
        problems = [
            self.table.problem(
                _RIVALS.format(other=self.header(rival.field.name), label=rival.field.label, header=rival.header),
                column=rival.header,
            )
            for rival in self.matching.rivals
            if rival.field.name not in ("name", "address", "period")
            and not self.chunk[rival.header].equals(self.cells(rival.field.name))
            and self.chunk[rival.header].ne("").any()
        ]
        if problems:
            raise InputError(problems)


def _unescaped(chunk: pd.DataFrame) -> pd.DataFrame:
    for name in chunk.columns.drop(GEOMETRY, errors="ignore"):
        if (marked := chunk[name].str.contains("&", regex=False)).any():
            chunk.loc[marked, name] = chunk[name][marked].map(cells.unescaped)
    return chunk
