"""Lists and counts the dangers of the selected sites, as they stand today or stood on a past day."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, select, true, union

from grading.terms import Severity
from grading.text import Choice
from inventory.change_set import batches
from inventory.change_set.cache import Kept
from inventory.derived.danger_states import State, states_on
from inventory.inspections.photos import photos_of
from inventory.inspections.sites import OF_SITE, first, member_of, rows_by_id
from inventory.model import schema
from inventory.model.inspection_terms import GRAVITY, DangerKind, DangerStatus, DangerStep
from inventory.queries import Row, Selection, pick, remembered
from inventory.store import one_of

Arrays = dict[str, Any]

_DATES = ("found_on", "deadline", "checked_on")
_RANKS: dict[str, dict[Any, int]] = {
    "kind": {kind: place for place, kind in enumerate(DangerKind)},
    "status": {status: place for place, status in enumerate(DangerStatus)},
    "severity": {**GRAVITY},
}
_NO_DEADLINE = 10**6


class View(Choice):
    """A part of the ledger."""

    OPEN = "open", "Open dangers", "未销号隐患"
    URGENT = "urgent", "Urgent dangers", "紧急隐患"
    LATE = "late", "Dangers overdue", "整改逾期"
    UNASSIGNED = "unassigned", "Dangers to assign", "隐患待交办"
    TO_CHECK = "to-check", "Dangers to check", "隐患待复查"
    CLOSED = "closed", "Closed", "已销号"
    ALL = "all", "All", "全部"


@dataclass(frozen=True)
class Ledger:
    """Each array and mask has an entry for each danger."""

    db: Connection
    selection: Selection

    @cached_property
    def day(self) -> dt.date:
        return self.selection.as_of or dt.date.today()

    def mask(self, view: View) -> Any:
        status, rank = self._arrays["status"], _RANKS["status"]
        is_open = status != rank[DangerStatus.CHECKED]
        return {
            View.OPEN: is_open,
            View.URGENT: is_open & self.having("severity", Severity.URGENT),
            View.LATE: (status < rank[DangerStatus.MENDED]) & (self._arrays["deadline"] < np.datetime64(self.day)),
            View.UNASSIGNED: status == rank[DangerStatus.FOUND],
            View.TO_CHECK: status == rank[DangerStatus.MENDED],
            View.CLOSED: ~is_open,
            View.ALL: status >= 0,
        }[view]

    def having(self, name: str, *values: Any) -> Any:
        """Which dangers have one of these kinds, severities or statuses."""
        return np.isin(self._arrays[name], [_RANKS[name][value] for value in values])

    def in_month(self, name: str, month: dt.date) -> Any:
        """Which have their `found_on` or `checked_on` in this day's month."""
        start = np.datetime64(month, "M")
        return (self._arrays[name] >= start) & (self._arrays[name] < start + 1)

    def since(self, name: str, day: dt.date) -> Any:
        """Which have their `found_on` or `checked_on` on or after this day."""
        return self._arrays[name] >= np.datetime64(day)

    def counts(self) -> dict[View, int]:
        return {view: int(self.mask(view).sum()) for view in View}

    def months(self, count: int = 12) -> list[Row]:
        """For each of the last months: how many dangers were `opened` and `closed`, and were `open` at its end."""
        found, checked = self._arrays["found_on"], self._arrays["checked_on"]
        last = np.datetime64(self.day, "M")
        return [
            {
                "month": str(month),
                "opened": int(self.in_month("found_on", month.item()).sum()),
                "closed": int(self.in_month("checked_on", month.item()).sum()),
                "open": int((found < month + 1).sum() - (checked < month + 1).sum()),
            }
            for month in np.arange(max(last - count + 1, np.datetime64(dt.date.min, "M")), last + 1)
        ]

    def rows(self, mask: Any, *, limit: int | None = None, offset: int = 0) -> Iterator[Row]:
        """The open ones by severity and then deadline; after them the closed, the latest first."""
        chosen = {name: values[mask] for name, values in self._arrays.items()}
        deadline = np.where(np.isnat(chosen["deadline"]), _NO_DEADLINE + chosen["found_on"], chosen["deadline"])
        keys = deadline.astype(np.int64) - chosen["severity"].astype(np.int64) * 10 * _NO_DEADLINE
        keys = np.where(np.isnat(chosen["checked_on"]), keys, _NO_DEADLINE - chosen["checked_on"].astype(np.int64))
        for ids in batches(chosen["id"][first(keys, limit, offset)], 2000):
            for row in _described(self.db, ids, self.selection.as_of):
                offset += 1
                yield {"rank": offset, **row}

    @cached_property
    def _arrays(self) -> Arrays:
        as_of = self.selection.as_of
        arrays = remembered(self.db, ("dangers", as_of), lambda: _on(self.db, as_of)) if as_of else _today(self.db)
        chosen = member_of(arrays["site"], pick(self.db, self.selection)["id"])
        return {name: values[chosen] for name, values in arrays.items()}


def dangers_of(db: Connection, where: ColumnElement[bool], as_of: dt.date | None = None) -> list[Row]:
    """Some dangers, such as one site's: the open ones first, and among those the gravest."""
    table = schema.dangers.c
    ids = db.scalars(select(table.id).where(where, table.found_on <= (as_of or dt.date.max))).all()
    rows = sorted(_described(db, np.array(ids), as_of), key=lambda row: row["found_on"], reverse=True)
    return sorted(rows, key=lambda row: 0 if row["checked_on"] else -GRAVITY[row["severity"]])


def steps_of(db: Connection, code: str, as_of: dt.date | None = None) -> list[Row]:
    """A danger's steps, oldest first, each with its `photos` and the `author` who entered it."""
    table, sets, day = schema.danger_steps, schema.change_sets.c, as_of or dt.date.max
    photos = photos_of(db, schema.photos.c.danger == code)
    query = select(table, sets.author).join(schema.change_sets, sets.id == table.c.created_in)
    steps = db.execute(query.where(table.c.danger == code, table.c.date <= day).order_by(*table.c["date", "id"]))
    return [
        {**step, "step": DangerStep(step["step"]), "severity": step["severity"] and Severity(step["severity"])}
        | {"photos": [each for each in photos if all(each[name] == step[name] for name in _SAME_STEP)]}
        for step in steps.mappings()
    ]


_SAME_STEP = ("date", "step", "created_in")


def _described(db: Connection, ids: Any, as_of: dt.date | None) -> list[Row]:
    table, steps, day = schema.dangers.c, schema.danger_steps.c, as_of or dt.date.today()
    query = select(table.code.label("id"), *OF_SITE, *table["kind", "place", "description", *schema.DANGER_STATE])
    query = query.add_columns(table.event, table.uuid).join_from(schema.dangers, schema.sites)
    rows: dict[str, Row] = {row["id"]: row | dict.fromkeys(_OF_STEPS) for row in rows_by_id(db, query, table.id, ids)}
    for code, state in states_on(db, one_of(db, table.code, rows), as_of).items() if as_of else ():
        rows[code] |= state
    theirs = select(*steps["danger", "step", "person", "note"]).where(one_of(db, steps.danger, rows))
    for step in db.execute(theirs.where(steps.date <= (as_of or dt.date.max)).order_by(steps.date, steps.id)):
        row = rows[step.danger]
        if step.step == DangerStep.SEEN:
            row["found_by"] = row["found_by"] or step.person
        elif step.step == DangerStep.MENDED and row["mended_on"]:
            row["remedy"] = step.note
        elif step.step == DangerStep.CHECKED:
            row.update(checked_by=step.person, reason=step.note)
    for row in rows.values():
        late = row["deadline"] and row["deadline"] < day and not row["mended_on"] and not row["checked_on"]
        row.update(kind=DangerKind(row["kind"]), severity=Severity(row["severity"]), status=DangerStatus(row["status"]))
        row["days_overdue"] = (day - row["deadline"]).days if late else None
    return list(rows.values())


_OF_STEPS = ("found_by", "remedy", "checked_by", "reason")


def _read(db: Connection, where: ColumnElement[bool], states: dict[str, State] | None = None) -> Arrays:
    table = schema.dangers.c
    query = select(*table["id", "code", *_RANKS, *_DATES], schema.sites.c.id.label("site"))
    found = db.execute(query.join_from(schema.dangers, schema.sites).where(where, table.found_on.is_not(None)))
    rows: Any = found.mappings().all()
    if states:
        rows = [{**row, **states[row["code"]]} for row in rows]
    return {
        **{name: np.array([row[name] for row in rows], np.int32) for name in ("id", "site")},
        **{name: np.array([ranks[row[name]] for row in rows], np.int8) for name, ranks in _RANKS.items()},
        **{name: np.array([row[name] for row in rows], "M8[D]") for name in _DATES},
    }


def _replaced(old: Arrays, gone: Any, new: Arrays) -> Arrays:
    stay = ~gone & ~np.isin(old["id"], new["id"])
    order = np.argsort(np.concatenate([old["id"][stay], new["id"]]), kind="stable")
    return {name: np.concatenate([values[stay], new[name]])[order] for name, values in old.items()}


def _updated(db: Connection, old: Arrays, since: int) -> Arrays:
    steps, log = schema.danger_steps.c, schema.changes.c
    ours = (log.change_set > since) & log.table_name.in_(("dangers", "danger_steps"))
    sites = db.scalars(union(select(steps.site).where(steps.created_in > since), select(log.site).where(ours))).all()
    rewritten = db.scalars(select(log.row_id).where(ours, log.table_name == "dangers")).all()
    touched = one_of(db, schema.dangers.c.site, sites) | one_of(db, schema.dangers.c.id, rewritten)
    return _replaced(old, np.isin(old["id"], rewritten), _read(db, touched)) if sites else old


def _on(db: Connection, day: dt.date) -> Arrays:
    """Only a danger that has moved since then is worked out again."""
    today, table, steps = _today(db), schema.dangers.c, schema.danger_steps.c
    moved = (table.found_on <= day) & table.code.in_(select(steps.danger).where(steps.date > day).correlate(None))
    return _replaced(today, today["found_on"] > np.datetime64(day), _read(db, moved, states_on(db, moved, day)))


_today = Kept(lambda db: _read(db, true()), _updated)
