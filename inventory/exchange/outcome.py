"""Says what a receipt changes and what is in conflict, the same in the terminal, on a page and as data."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection

from grading.errors import Problem
from grading.fields import declared
from grading.survey import MEMBER_MODELS, Survey
from grading.text import Text, joined
from inventory.change_set.history import TABLE_LABELS, Entry
from inventory.change_set.tracked_writes import label_of
from inventory.change_set.wording import moves
from inventory.exchange.admitting import Admitted
from inventory.exchange.joining import Conflict, Side
from inventory.exchange.parcel import Label
from inventory.exchange.reconciling import Reconciled
from inventory.exchange.records import TABLES, Record, as_row
from inventory.exchange.writes import Write
from inventory.imports import Outcome, Part, outcome_words
from inventory.model.regions import gazetteer

MOST_SHOWN = 200
COUNT_LABELS = {
    "added": Text("Added", "新增"),
    "changed": Text("Changed", "更新"),
    "deleted": Text("Deleted", "删除"),
    "unchanged": Text("Unchanged", "未变"),
    "skipped": Text("Left out", "未接收"),
}
_BLANK = Text("", "")
_RECODED = Text(
    "The code {old} is another record's here, so {name} becomes {new}.",
    "编号 {old} 在本名录中已被其他记录占用，故将 {name} 的编号改为 {new}。",
)
_STATE, _DELETED = Text("The record", "该记录"), Text("Deleted", "已删除")
_WITH = Text("Kept, and has newer records: {what}", "保留，且有新的记录：{what}")
_MERGED = Text("Merged into {site}", "已并入 {site}")
Difference = tuple[Text, Text, Text]
"""A field's label, our value and theirs."""


@dataclass(kw_only=True)
class Tally(Part):
    """What becomes of one table's records."""

    deleted: int = 0


@dataclass
class Question:
    """A conflict, in words."""

    id: str
    what: Text
    label: str
    differences: list[Difference]
    choice: Side | None


@dataclass
class Received:
    region: str
    """The name of the file's region, or nothing for a whole catalogue."""
    made_at: dt.datetime
    is_whole: bool
    parts: list[Tally]
    entries: list[Entry]
    """The first of each table's changes."""
    conflicts: list[Question]
    warnings: list[Text] = field(default_factory=list)
    dry_run: bool = False
    change_set: int | None = None

    @property
    def unsettled(self) -> list[Question]:
        return [each for each in self.conflicts if each.choice is None]

    @property
    def skipped(self) -> int:
        return sum(part.skipped for part in self.parts)

    @property
    def heading(self) -> Text:
        which = Text("all records", "全部数据") if self.is_whole else Text("changes only", "上次发送以来的变更")
        words = Text("{region}, {which}, written {at:%Y-%m-%d %H:%M}", "{region}，{which}，生成于 {at:%Y-%m-%d %H:%M}")
        return words.format(region=self.region or Text("A whole catalogue", "整个名录"), which=which, at=self.made_at)

    def as_data(self) -> dict[str, Any]:
        """As an import's, with `deleted` and `conflicts`."""
        data = outcome_words.as_data(
            Outcome(self.dry_run, list(self.parts), list(map(Problem, self.warnings)), change_set=self.change_set)
        )
        for row, part in zip(data["parts"], self.parts, strict=True):
            row["deleted"] = part.deleted
        conflicts = [
            vars(each) | {"differences": [dict(zip(("field", *Side), row, strict=True)) for row in each.differences]}
            for each in self.conflicts
        ]
        return data | {"deleted": sum(part.deleted for part in self.parts), "conflicts": conflicts}


def received(
    db: Connection, label: Label, result: Reconciled, writes: list[Write], admitted: Admitted, warnings: list[Text]
) -> Received:
    records, entries = admitted.held.records | result.records, []
    counts: dict[str, Counter[str]] = {name: Counter(skipped=admitted.skipped[name]) for name in TABLES}
    for each in writes:
        tally = counts[each.record.table]
        tally[each.verb] += 1
        if tally[each.verb] <= MOST_SHOWN:
            old, new = ({n: row[n] for n in each.after or row} if row else None for row in (each.before, each.after))
            entries.append(Entry(each.record.table, _label(new or old or {}), old, new))
    entries.sort(key=lambda each: list(TABLE_LABELS).index(each.table))
    written = {each.record.uuid for each in writes}
    for record in (each for each in admitted.records if each.values):
        counts[record.table]["unchanged"] += (records.get(record.uuid, record).twin or record.uuid) not in written
    parts = [
        Tally(what=TABLE_LABELS[name], file="", sheet=name, **counts[name])  # type: ignore[arg-type]
        for name in TABLE_LABELS
        if name in counts and counts[name].total()
    ]
    named = [(old, each.get("name") or label_in(each, records), each.get("code")) for old, each in result.recoded]
    new_codes = {each.after["code"] for each in writes if each.after and "code" in each.after}
    warnings += [_RECODED.format(old=old, name=name, new=new) for old, name, new in named if new in new_codes]
    questions = [_question(each, records) for each in result.conflicts]
    region = gazetteer(db).full_name(label.region) or label.region or ""
    return Received(region, label.made_at.astimezone(), not label.follows, parts, entries, questions, warnings)


def label_in(record: Record, records: Mapping[str, Record]) -> str:
    return _label(_in_codes(record, records))


def _label(row: Mapping[str, Any]) -> str:
    """How a user knows it, with its site's code where its own columns do not tell."""
    return label_of(row if row.get("code") or row.get("building") else {**row, "code": row.get("site")})


def _in_codes(record: Record, records: Mapping[str, Record]) -> dict[str, Any]:
    codes = {name: (uuid in records and records[uuid].get("code")) or "…" for name, uuid in record.parents()}
    return {**(record.values or {}), **codes}


def _question(conflict: Conflict, records: Mapping[str, Record]) -> Question:
    ours, theirs = conflict.ours, conflict.theirs
    if not (ours.values and theirs.values):
        differences = [(_STATE, _fate(ours, conflict, records), _fate(theirs, conflict, records))]
        if ours.table == "sites":  # the bad news that would go with it
            news = ({name: each.get(name) for name in ("condition", "danger")} for each in (ours, theirs))
            differences += moves("sites", *news)
    else:
        rows = [as_row(TABLES[each.table], _in_codes(each, records)) for each in (ours, theirs)]
        differences = list(moves(ours.table, *rows))
        if ours.table == "surveys":
            one, other = (dict(_readings(each.get("body"))) for each in (ours, theirs))
            found = ((label, one.get(label, _BLANK), other.get(label, _BLANK)) for label in one | other)
            differences = [row for row in found if row[1] != row[2]] or differences
    label = label_in(ours if ours.values else theirs, records)
    return Question(conflict.id, TABLE_LABELS[ours.table], label, differences, conflict.choice)


def _fate(record: Record, conflict: Conflict, records: Mapping[str, Record]) -> Text:
    if record.values:
        tables = Counter(each.table for each in conflict.at_stake.values())
        what = joined(Text("{what} {n:,}", "{what} {n}").format(what=TABLE_LABELS[t], n=n) for t, n in tables.items())
        return _WITH.format(what=what) if tables else Text("Changed", "已修改")
    merges = (each for each in records.values() if each.table == "aliases" and each.get("merged") == record.uuid)
    return next((_MERGED.format(site=_in_codes(each, records)["site"]) for each in merges), _DELETED)


def _readings(values: Any, place: tuple[Text | str, ...] = ()) -> Iterator[tuple[Text, Text]]:
    """Each value in a survey, after its member's code and its field's label."""
    if isinstance(values, dict):
        for name, value in values.items():
            if name == "members":
                for member in value:
                    yield from _readings({n: v for n, v in member.items() if n != "code"}, (member["code"],))
            else:
                yield from _readings(value, (*place, _READING_LABELS.get(name) or str(name)))
    else:
        words = Text("yes", "是") if values is True else Text("no", "否") if values is False else None
        yield joined(place, Text(" · ", " · ")), words or Text(str(values), str(values))


_READING_LABELS = {
    each.name: each.label for model in (Survey, *MEMBER_MODELS.values()) for each in declared(model).values()
}
