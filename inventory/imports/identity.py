"""Sees that a table's codes are codes, and that each is of one record."""

from __future__ import annotations

import base64
import hashlib

import pandas as pd
import sqlalchemy

from grading.text import Text, folded
from inventory.files.columns import among
from inventory.files.tables import TEXT
from inventory.imports.intake import Intake

_RUNNING = Text(
    "this is a running number, not a code, so records are told apart by name and place; "
    'if it is their code, add --column "{header}=code"',
    '该列是顺序号而非唯一编号，已改按名称和位置识别记录；如确为编号，请加上 --column "{header}=code"',
)
_TAKEN = Text("row {row} has the same code, for {name}", "编号与第 {row} 行（{name}）重复")
_TAKEN_ELSEWHERE = Text(
    "another table of this import gives this code to {name}", "本次导入的另一张表已将该编号用于{name}"
)
_REPEAT = Text("it repeats row {first}, which was used instead", "与第 {first} 行重复，已采用该行")
_SAME_CODE = Text(
    "it has the code and name of row {first}, which was used; whatever this row says otherwise was left out",
    "编号和名称与第 {first} 行相同，已采用该行；本行与之不同的内容未导入",
)
_RENAMED = Text("this renames the record that was called {old}", "该编号原有的名称“{old}”已被更改")


def set_running_number_aside(intake: Intake, table: sqlalchemy.Table) -> None:
    """Keep a column such as 编号 as it is if it only counts the rows. Taken for codes, it would overwrite others'."""
    match = intake.matching.columns.get("code")
    names = intake.texts("name")
    codes = intake.texts("code")[names.notna()].dropna()
    if not match or match.chosen or "name" not in intake or codes.empty:
        return
    if (is_number := codes.str.fullmatch("[0-9]{1,5}")).mean() < 0.9:
        return
    numbers = codes[is_number].astype(int)
    from_one = numbers.min() <= 1
    repeats = pd.DataFrame({"code": codes, "name": names}).dropna().drop_duplicates()["code"].duplicated().any()
    repeats = repeats and (from_one or not numbers.is_monotonic_increasing)
    known = intake.stored(table, codes, "name")["name"]
    others = known[known != names[known.index]]
    # A row put in halfway moves the names after it to other numbers.
    renumbered = (len(others) > len(known) / 2 and (from_one or len(others) > 1)) or others.isin(names).any()
    if repeats or (folded(match.header) != "code" and renumbered):
        intake.say(_RUNNING.format(header=match.header), "code")
        intake.rematch("code")
        set_running_number_aside(intake, table)


def made_code(*facts: object) -> str:
    """Eight characters that depend only on the facts."""
    return base64.b32encode(hashlib.blake2b("\0".join(map(str, facts)).encode(), digest_size=5).digest()).decode()


class Repeats:
    """Sees that a table gives each code to one record."""

    def __init__(self, intake: Intake, *telling: str) -> None:
        self.intake = intake
        self.telling = telling
        """The fields in which two rows of one code may not differ."""
        self._seen = pd.DataFrame({"code": []}, dtype=TEXT)

    def without(self, records: pd.DataFrame) -> pd.DataFrame:
        """The records, each code once. A later row is passed over if it agrees with the first, and else refused."""
        rows = records.filter(["code", *self.telling]).astype(TEXT).fillna("")
        earlier = among(self._seen["code"], rows["code"])
        both = pd.concat([self._seen[earlier], rows]) if earlier.any() else rows
        again = both["code"].duplicated()
        later = both[again]
        self._seen = pd.concat([self._seen, rows.drop(index=later.index)]) if len(self._seen) else both[~again]
        if later.empty:
            return records
        first = both[~again].assign(row=both.index[~again]).set_index("code", drop=False).loc[later["code"]]
        first = first.set_axis(later.index)
        differs = (later != first[later.columns]).any(axis=1)
        causes = {
            row: _TAKEN.format(row=entry["row"], name=entry.get("name") or entry["code"])
            for row, entry in first[differs].to_dict("index").items()
        }
        self.intake.refuse(causes, "code")
        cells, passed = self.intake.chunk[self.intake.table.columns], first["row"][~differs]
        is_copy = (cells.loc[passed.index].to_numpy() == cells.reindex(passed).to_numpy()).all(axis=1)
        self.intake.warn(passed.index[is_copy], _REPEAT, first=passed)
        self.intake.warn(passed.index[~is_copy], _SAME_CODE, first=passed)
        self.intake.part.skipped += int((~differs).sum())
        return records.drop(index=later.index)

    def check_names(self, records: pd.DataFrame, stored: pd.DataFrame) -> pd.Series:
        """The old names of known codes that have new ones. Each may be a correction, or be another record's code."""
        if "name" not in records:
            return pd.Series(dtype=object)
        old = stored["name"].dropna()
        old = old[old != records["name"][old.index]]
        ours = stored["created_in"][old.index] == self.intake.job.change.id
        self.intake.refuse({row: _TAKEN_ELSEWHERE.format(name=name) for row, name in old[ours].items()}, "code")
        self.intake.warn(old.index[~ours], _RENAMED, "name", old=old)
        return old[~ours]
