"""Works out where each danger stands from its dated steps, whatever the order in which they were recorded."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from typing import Any

from sqlalchemy import ColumnElement, Connection, select

from inventory.change_set import ChangeSet, as_frame
from inventory.model import schema
from inventory.model.inspection_terms import GRAVITY, DangerStatus, DangerStep
from inventory.store import one_of, store_of

State = dict[str, Any]
"""The `schema.DANGER_STATE` of one danger."""


def state_after(steps: Iterable[Any]) -> State:
    """Seen again, a danger can only grow graver, and is no longer mended. Only the office's own steps lower it."""
    state: State = dict.fromkeys(schema.DANGER_STATE)
    for each in steps:
        state["found_on"] = state["found_on"] or each.date
        state |= {name: getattr(each, name) for name in ("responsible", "deadline") if getattr(each, name)}
        if each.step == DangerStep.SEEN:
            state["severity"] = max(filter(None, (state["severity"], each.severity)), key=GRAVITY.__getitem__)
            state["seen_on"] = each.date
            # One office may close a danger that another, not knowing, goes on seeing.
            if state["checked_on"] and state["checked_on"] < each.date:
                state["checked_on"] = None
        elif each.severity:
            state["severity"] = each.severity
        if each.step == DangerStep.MENDED:
            state["mended_on"] = each.date
        elif each.step == DangerStep.CHECKED:
            state["checked_on"] = each.date
        elif each.step != DangerStep.ASSIGNED and not state["checked_on"]:
            state["mended_on"] = None
    reached = {
        "checked_on": DangerStatus.CHECKED,
        "mended_on": DangerStatus.MENDED,
        "responsible": DangerStatus.ASSIGNED,
    }
    return state | {"status": next((reached[name] for name in reached if state[name]), DangerStatus.FOUND).value}


def states_on(db: Connection, dangers: ColumnElement[bool], day: dt.date | None = None) -> dict[str, State]:
    """By code, the chosen dangers as they stood at the end of a day. Those not yet found are left out."""
    steps = schema.danger_steps.c
    query = select(*steps["danger", "date", "step", "severity", "responsible", "deadline"])
    query = query.join_from(schema.danger_steps, schema.dangers).where(dangers, steps.date <= (day or dt.date.max))
    rows = db.execute(query.order_by(steps.danger, steps.date, steps.id))
    return {code: state_after(theirs) for code, theirs in groupby(rows, lambda row: row.danger)}


def restate_dangers(change: ChangeSet, sites: Collection[str]) -> None:
    """Store the state of each danger of these sites."""
    moved = misstated(change.db, one_of(change.db, schema.dangers.c.site, sites))
    store_of(change.db).update(change.db, schema.dangers, as_frame([{"id": row.id, **state} for row, state in moved]))


def misstated(db: Connection, dangers: ColumnElement[bool]) -> Iterator[tuple[Any, State]]:
    """Those whose stored state does not follow from their steps, each with the state that does."""
    states, blank = states_on(db, dangers), state_after(())
    for row in db.execute(select(schema.dangers).where(dangers)).all():
        state = states.get(row.code, blank)
        if any(getattr(row, name) != value for name, value in state.items()):
            yield row, state
