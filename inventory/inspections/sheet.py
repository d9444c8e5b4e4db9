"""Imports an office's patrol sheet: a row for each visit, or for each danger that a visit found."""

from __future__ import annotations

import datetime as dt
import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from uuid import uuid4

import pandas as pd
from sqlalchemy import select

from grading.terms import Condition, Severity
from grading.text import Text, folded
from inventory.change_set import Saved
from inventory.derived.danger_states import restate_dangers
from inventory.files import Table, cells, parse_column
from inventory.files.cells import refused
from inventory.imports import Importer, Job
from inventory.imports.intake import Intake
from inventory.inspections import sheet_fields as fields
from inventory.inspections.dangers import EARLY_DEADLINE, Noted, enter
from inventory.inspections.plain_findings import damage_remarked, kind_told_by, severity_told_by
from inventory.inspections.recording import BEFORE_EVENT, NO_DAMAGE, NO_EVENT, events_in_reach, with_damage
from inventory.inspections.records import EARLIEST, IMPOSSIBLE_DAY, LONGEST_NAME, LONGEST_WORDS, Sighting, last_day
from inventory.inspections.sheet_checklist import failed_items
from inventory.inspections.sheet_sites import sites_of
from inventory.model import schema
from inventory.model.inspection_terms import GRAVITY, OPENS, DangerKind, DangerStep, Harm, InspectionKind
from inventory.queries import Row
from inventory.store import one_of

_SAME_VISIT = ["site", "date", "inspector", "kind", "event"]
_OF_VISIT = ("condition", "by_surveyor", "notes", "damage", "extra")
_OF_DANGER = ["danger", "danger_kind", "severity"]
_LONGEST = dict.fromkeys(("inspector", "place", "responsible"), LONGEST_NAME) | dict.fromkeys(
    ("notes", "danger", "remedy"), LONGEST_WORDS
)
_NO_DATE = Text("a patrol needs its date", "巡查日期必填")
_UNVISITED = Text(
    "rows with no date and no finding are no visits: {n:,}, from row {row} on",
    "自第 {row} 行起，有 {n} 行未填写日期和巡查结果，不计为巡查",
)
_UNGRADED = {
    severity: Text(
        "“{{words}}” has no severity, and by its words is taken as: {severity}",
        "“{{words}}”未填隐患等级，根据描述暂定为{severity}",
    ).format(severity=severity.label)
    for severity in Severity
}
_NOT_INTACT = Text(
    "the site counts as intact in the report, although its danger is grave: please check",
    "受损程度为基本完好，统计表照此计数，但所填隐患较重，请核对",
)
_TOO_LONG = Text("at most {n} characters are allowed", "至多允许 {n} 个字符")
_BEFORE_FOUND = Text("this is before the danger was found", "早于隐患的发现日期")
_NO_DEADLINE = Text("this is no date, so the danger has no deadline", "不是具体日期，该隐患暂无整改期限")


def _past_day(cell: str, year: str = "") -> dt.date | None:
    if year and re.fullmatch(r"\d\d?月\d\d?日", cell):
        cell = f"{year}年{cell}"
    if (day := cells.date(cell)) and not EARLIEST <= day <= last_day():
        raise refused(cell, *IMPOSSIBLE_DAY.format(found="{cell}"))
    return day


class _Sheet:
    def __init__(self, table: Table, job: Job) -> None:
        self.change = job.change
        self.intake = Intake(job, table, Text("inspections", "巡查记录"), fields.FIELDS)
        self.intake.doubt("kind", fields.inspection_kind)
        self.intake.doubt("condition", fields.condition)
        if "danger" not in self.intake:
            self.intake.suspect("情况|finding", "danger")
        years = set(re.findall(r"(20\d\d) ?年", " ".join(table.passed_over.values())))
        self.year = years.pop() if len(years) == 1 else ""
        """The one that the title names, for a date such as 12月3日."""
        self.events = {event["code"]: event for event in events_in_reach(job.change)}

    def load(self) -> None:
        for _ in self.intake:
            self.failed = failed_items(self.intake)
            self._pass_over_unvisited()
            if len(self.intake.chunk) and len(records := self.intake.sound(self._records())):
                records["uuid"] = self._save_visits(records)
                self._save_dangers(records)
        self.intake.close()

    def _pass_over_unvisited(self) -> None:
        """A sheet that lists every site has rows that nobody has yet filled in."""
        intake = self.intake
        said = [intake.texts(field).notna() for field in ("date", "damage", "condition", "has_danger", *_OF_DANGER)]
        blank = ~pd.concat(said, axis=1).any(axis=1) & ~intake.chunk.index.isin(list(self.failed))
        if blank.any():
            intake.say(_UNVISITED.format(n=int(blank.sum()), row=blank.idxmax()))
        intake.chunk = intake.chunk[~blank]

    def _records(self) -> pd.DataFrame:
        intake = self.intake
        parsers = {
            **dict.fromkeys(("date", "mended_on", "checked_on"), partial(_past_day, year=self.year)),
            "kind": fields.inspection_kind,
            "condition": fields.condition,
            "by_surveyor": lambda cell: cells.flag(cell) or None,
            "danger_kind": fields.danger_kind,
            "severity": fields.severity,
            "event": self._event,
            "damage": partial(cells.choice, choices=Harm),
        }
        values = {field: intake.parse(field, parser) for field, parser in parsers.items()}  # type: ignore[arg-type]
        intake.refuse(dict.fromkeys(intake.chunk.index[intake.texts("date").isna()], _NO_DATE), "date")
        for field, most in _LONGEST.items():
            values[field] = parse_column(intake.cells(field), cells.text)[0]
            too_long = intake.cells(field).str.len() > most
            intake.refuse(dict.fromkeys(too_long.index[too_long], _TOO_LONG.format(n=most)), field)
        words, ticked = (parse_column(intake.cells(field), fields.danger)[0] for field in ("danger", "has_danger"))
        values["danger"] = words.where(words.notna(), ticked)
        values["remark"] = parse_column(intake.cells("notes"), damage_remarked)[0]
        values["deadline"], unread = parse_column(intake.cells("deadline"), cells.date)
        # 立即整改 and 长期坚持 are common there, and no reason to lose a danger.
        worded = [row for row in unread if not any(map(str.isdigit, intake.cells("deadline")[row]))]
        intake.warn(worded, _NO_DEADLINE, "deadline")
        intake.refuse({row: unread[row] for row in unread.keys() - worded}, "deadline")
        extra = intake.extra(intake.chunk.index[:0]).get("extra")
        records = pd.DataFrame(values | {"site": sites_of(intake), "extra": extra}, dtype=object)
        records = records.where(records.notna(), None)
        self._check(records.drop(index=intake.refused))
        records["kind"] = records["kind"].where(records["kind"].notna(), InspectionKind.ROUTINE)
        records.loc[records["damage"].notna(), "kind"] = InspectionKind.QUICK
        return records

    def _event(self, cell: str) -> str | None:
        if cells.is_blank(cell):
            return None
        for name in ("code", "name"):
            if found := [code for code, event in self.events.items() if folded(event[name]) == folded(cell)]:
                return str(found[0])
        raise cells.CellError(NO_EVENT)

    def _check(self, records: pd.DataFrame) -> None:
        """What is wrong only beside another cell of the row."""
        refuse = self.intake.refuse
        after = records[records["event"].notna() | (records["kind"] == InspectionKind.QUICK)]
        refuse(dict.fromkeys(after.index[after["damage"].isna()], NO_DAMAGE), "damage")
        for row, event, day in after[["event", "date"]].dropna().itertuples():
            if day < (began := self.events[event]["date"]):
                refuse({row: BEFORE_EVENT.format(date=began)}, "date")
        for field in ("deadline", "mended_on", "checked_on"):
            for row, later, day in records[[field, "date"]].dropna().itertuples():
                if later < day:
                    refuse({row: EARLY_DEADLINE.format(day=day) if field == "deadline" else _BEFORE_FOUND}, field)

    def _save_visits(self, records: pd.DataFrame) -> list[str]:
        """Rows of one site, day, inspector and kind are one visit, here or stored. Returns each row's UUID."""
        db, table = self.change.db, schema.inspections.c
        near = one_of(db, table.site, set(records["site"])) & table.date.between(*records["date"].agg(["min", "max"]))
        query = select(*table[*_SAME_VISIT, "id", "uuid", "created_in", *_OF_VISIT]).where(near)
        stored = {row[: len(_SAME_VISIT)]: row for row in db.execute(query)}
        keys = list(records[_SAME_VISIT].itertuples(index=False, name=None))
        visits: dict[Any, Any] = {}
        for key, said in zip(keys, records[list(_OF_VISIT)].itertuples(index=False, name=None), strict=True):
            visits[key] = _joined(visits[key], said) if key in visits else said
        stem = str(uuid4())[:28]
        uuids = {key: stored[key].uuid if key in stored else f"{stem}{n:08x}" for n, key in enumerate(visits)}
        new = [(*key, *said, uuids[key]) for key, said in visits.items() if key not in stored]
        self.change.insert(
            schema.inspections, pd.DataFrame(new, columns=[*_SAME_VISIT, *_OF_VISIT, "uuid"], dtype=object)
        )
        revised = {
            stored[key].id: _revised(stored[key], said, self.change.id) for key, said in visits.items() if key in stored
        }
        changed = self.change.update(schema.inspections, revised)
        self.intake.count(Saved(len(new), changed, len(revised) - changed))
        return [uuids[key] for key in keys]

    def _save_dangers(self, records: pd.DataFrame) -> None:
        said = records[[*_OF_DANGER, "damage", "remark"]].notna().any(axis=1) | records.index.isin(list(self.failed))
        told: dict[Any, Any] = records[said].to_dict("index")
        self.ungraded: dict[Severity, dict[int, str]] = {severity: {} for severity in Severity}
        pairs = [(row, note) for number, row in told.items() for note in self._noted(number, row)]
        for severity, words in self.ungraded.items():
            self.intake.warn(list(words), _UNGRADED[severity], "severity", words=words)
        codes = enter(self.change, [note for _, note in pairs])
        steps = schema.danger_steps.c
        taken = select(*steps["danger", "step", "date"]).where(one_of(self.change.db, steps.danger, codes))
        known = set(map(tuple, self.change.db.execute(taken)))
        later = {
            (code, step.value, row[field]): {"site": row["site"], "note": row["remedy"]}
            for (row, _), code in zip(pairs, codes, strict=True)
            for field, step in (("mended_on", DangerStep.MENDED), ("checked_on", DangerStep.CHECKED))
            if row[field]
        }
        new = [
            dict(zip(("danger", "step", "date"), key, strict=True)) | later[key] for key in later if key not in known
        ]
        self.change.insert(schema.danger_steps, new)
        # The next chunk must know which of them are closed.
        restate_dangers(self.change, {row["site"] for row in new})

    def _sightings(self, number: int, row: Row) -> Iterator[Sighting]:
        """The row's own danger, and those of its checklist and remark that are of another kind or graver."""
        others = [*self.failed.get(number, ()), *[(kind_told_by(each), each) for each in [row["remark"]] if each]]
        own: list[tuple[DangerKind, str]] = []
        if row["danger"] or row["danger_kind"] or (not others and (row["danger"] == "" or row["severity"])):
            own = [(row["danger_kind"] or kind_told_by(row["danger"] or ""), row["danger"] or "")]
        opened = GRAVITY.get(OPENS.get(row["damage"]), 0)  # type: ignore[arg-type]
        covered: tuple[DangerKind, int] | None = None
        for place, (kind, words) in enumerate([*own, *others]):
            is_stated = place < len(own) or not own
            severity = row["severity"] if is_stated else None
            gravity = GRAVITY[severity or (guess := severity_told_by(words))]
            if covered and covered[0] is kind and covered[1] >= gravity:
                continue
            if place < len(own):
                covered = kind, gravity
            if not severity and gravity > opened:
                severity, self.ungraded[guess][number] = guess, words[:40] or self.intake.cells("has_danger")[number]
            if row["damage"] is Harm.INTACT and gravity > GRAVITY[Severity.GENERAL]:
                self.intake.warn([number], _NOT_INTACT, "damage")
            where = row["place"] if is_stated else None
            yield Sighting.model_construct(kind=kind, severity=severity, place=where, description=words or None)

    def _noted(self, number: int, row: Row) -> Iterator[Noted]:
        event = self.events.get(row["event"])
        if not (event and event["exercise"]):
            for each in with_damage(list(self._sightings(number, row)), row["damage"], event):
                each = each.model_copy(update={name: row[name] for name in ("responsible", "deadline")})
                yield Noted(
                    each, row["site"], row["date"], row["uuid"], row["inspector"], row["event"], row["checked_on"]
                )


def _joined(ours: tuple[Any, ...], theirs: tuple[Any, ...]) -> tuple[Any, ...]:
    """Two rows of one visit as one. Where they grade it differently, the worse stands."""
    grades: dict[str, list[Any]] = {"condition": list(Condition), "damage": list(Harm)}
    return tuple(
        max(one, other, key=grades[name].index) if one and other and name in grades else one or other
        for name, one, other in zip(_OF_VISIT, ours, theirs, strict=True)
    )


def _revised(stored: Any, said: tuple[Any, ...], change_set: int) -> Row:
    """A later file corrects a visit, but its blanks wipe nothing."""
    if stored.created_in == change_set:
        said = _joined(tuple(getattr(stored, name) for name in _OF_VISIT), said)
    values = {name: value for name, value in zip(_OF_VISIT, said, strict=True) if value is not None}
    if isinstance(values.get("extra"), str):
        values["extra"] = (stored.extra or {}) | json.loads(values["extra"])
    return values


INSPECTIONS = Importer("inspections", Table, fields.FIELDS, fields.recognises, lambda *task: _Sheet(*task).load())
