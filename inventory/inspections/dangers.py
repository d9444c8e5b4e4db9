"""Enters dangers in the ledger, knows one that is seen again, and moves each from found to checked."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from sqlalchemy import func, select

from grading.errors import GujiError, InputError, Problem
from grading.terms import Severity
from grading.text import Text, folded
from inventory.access.region_limit import reached
from inventory.change_set import ChangeSet, ConflictError
from inventory.derived.danger_states import states_on
from inventory.inspections.photos import digests, keep_photos
from inventory.inspections.plain_findings import severity_told_by
from inventory.inspections.records import IMPOSSIBLE_DAY, Move, Photo, Sighting, last_day
from inventory.model import schema
from inventory.model.inspection_terms import DangerKind, DangerStatus, DangerStep
from inventory.queries import Row
from inventory.store import one_of

ABSENT = Text("The ledger has no danger {code}.", "隐患台账中没有 {code}。")
EARLY_DEADLINE = Text("the deadline is before {day}, when it was found", "整改期限早于发现日期 {day}")
_CLOSED = Text("Danger {code} was checked and closed on {checked_on}.", "隐患 {code} 已于 {checked_on} 复查销号。")
_NOT_MENDED = Text("Danger {code} is not waiting for a check.", "隐患 {code} 不在待复查状态。")
_NOT_A_WARDENS = Text(
    "A warden reports a danger and its mending. The office assigns and checks it.",
    "文保员可上报隐患及其整改情况；交办和复查由主管部门办理。",
)
_TOO_EARLY = Text("it cannot be before {day}, the day of the last step", "不能早于上一环节的日期 {day}")
_NEEDS = {
    DangerStep.ASSIGNED: ("responsible", "deadline"),
    DangerStep.CHECKED: ("note",),
    DangerStep.RETURNED: ("note",),
}
_REQUIRED = Text("this is required", "此项必填")


@dataclass(frozen=True)
class Noted:
    """A sighting, and the inspection that made it."""

    sighting: Sighting
    site: str
    date: dt.date
    inspection: str
    person: str | None = None
    event: str | None = None
    checked_on: dt.date | None = None
    """Where an office's old ledger says that it has since been closed."""


def enter(change: ChangeSet, notes: Sequence[Noted]) -> list[str]:
    """Put sightings in the ledger, and return the code of each one's danger.

    One that is still open on its day is the same danger. An inspection that is entered twice adds nothing.
    """
    db, table, steps = change.db, schema.dangers.c, schema.danger_steps.c
    sites = {note.site for note in notes}
    known: defaultdict[str, list[Row]] = defaultdict(list)
    query = select(*table["code", "site", "kind", "place", "description", "event", "checked_on"])
    for row in db.execute(query.where(one_of(db, table.site, sites)).order_by(table.id)).mappings():
        known[row["site"]].append(dict(row))
    said = select(*steps["danger", "inspection", "severity", "responsible", "deadline"])
    said_before = set(
        map(tuple, db.execute(said.where(one_of(db, steps.site, sites), steps.step == DangerStep.SEEN.value)))
    )
    visited = {each[:2] for each in said_before}
    # A danger keeps its code when its site is merged or recoded, and the old code may come to another site.
    inherited = func.substr(table.code, 1, func.length(table.site) + 2) != table.site + "-H"
    taken = set(db.scalars(select(table.code).where(inherited))) if notes else set()
    new, seen, codes = [], [], {}
    for place, note in sorted(enumerate(notes), key=lambda pair: pair[1].date):
        sighting, theirs = note.sighting, known[note.site]
        live = (
            each
            for each in theirs
            if not each["checked_on"] or each["checked_on"] > note.date or (each["code"], note.inspection) in visited
        )
        if (danger := next((each for each in live if _is_same(each, note)), None)) is None:
            new.append(danger := _opened(note, theirs, taken))
            theirs.append(danger)
        codes[place], danger["checked_on"] = danger["code"], danger["checked_on"] or note.checked_on
        stated = severity_of(sighting).value, sighting.responsible or None, sighting.deadline
        if (key := (danger["code"], note.inspection, *stated)) not in said_before:
            said_before.add(key)
            step = dict(zip(("danger", "inspection", "severity", "responsible", "deadline"), key, strict=True))
            step |= {"site": note.site, "date": note.date, "step": DangerStep.SEEN.value, "person": note.person}
            seen.append(step | {"note": sighting.description or None})
    change.insert(schema.dangers, [each | {"checked_on": None} for each in new])
    change.insert(schema.danger_steps, seen)
    return [codes[place] for place in range(len(notes))]


def severity_of(sighting: Sighting) -> Severity:
    """As it was graded, or else as its words tell."""
    return sighting.severity or severity_told_by(sighting.description or "")


def move_danger(
    change: ChangeSet,
    code: str,
    move: Move,
    photos: Sequence[Photo] = (),
    *,
    by_warden: bool = False,
    submission: str | None = None,
) -> None:
    """Assign, mend, check or send back a danger, once. The office may check one at any stage, with its reason."""
    if change.repeats(submission, f"{code} {move.model_dump_json()} {digests(photos)}"):
        return
    db, table, steps = change.db, schema.dangers, schema.danger_steps.c
    chosen = table.c.code == code.replace("\0", "")
    if (site := db.scalar(select(table.c.site).where(chosen, reached(table, change.within)))) is None:
        raise GujiError(ABSENT.format(code=code))
    if move.step is DangerStep.SEEN or (by_warden and move.step is not DangerStep.MENDED):
        raise GujiError(_NOT_A_WARDENS)
    state = states_on(db, chosen)[code]
    if state["checked_on"]:
        raise ConflictError(_CLOSED.format(code=code, **state))
    if move.step is DangerStep.RETURNED and state["status"] != DangerStatus.MENDED:
        raise ConflictError(_NOT_MENDED.format(code=code))
    # A phone may send its mending late, after the office has taken a later step.
    since = state["found_on"] if by_warden else max(db.scalars(select(steps.date).where(steps.danger == code)))
    if problems := list(_problems(move, state["found_on"], since)):
        raise InputError(problems)
    values = move.model_dump(exclude={"severity", "responsible", "deadline"} if by_warden else None)
    change.insert(
        schema.danger_steps, [{name: each or None for name, each in values.items()} | {"site": site, "danger": code}]
    )
    keep_photos(change, photos, site=site, date=move.date, danger=code, step=move.step.value)


def _problems(move: Move, found_on: dt.date, since: dt.date) -> Iterator[Problem]:
    yield from (Problem(_REQUIRED, (name,)) for name in _NEEDS.get(move.step, ()) if not getattr(move, name))
    if move.date > last_day():
        yield Problem(IMPOSSIBLE_DAY.format(found=move.date), ("date",))
    elif move.date < since:
        yield Problem(_TOO_EARLY.format(day=since), ("date",))
    if move.deadline and move.deadline < found_on:
        yield Problem(EARLY_DEADLINE.format(day=found_on), ("deadline",))


def _opened(note: Noted, others: list[Row], taken: set[str]) -> Row:
    """Its code begins with its site's, so that two counties never give the same one."""
    sighting, own = note.sighting, {each["code"] for each in others}
    codes = (f"{note.site}-H{n}" for n in count(len(own) + 1))
    return {
        "code": next(code for code in codes if code not in own and code not in taken),
        "site": note.site,
        "kind": (sighting.kind or DangerKind.OTHER).value,
        "place": sighting.place or None,
        "description": sighting.description or None,
        "event": note.event,
        "checked_on": None,
    }


def _is_same(danger: Row, note: Noted) -> bool:
    """In doubt they are two, for closing one must never hide another."""
    sighting = note.sighting
    if sighting.same_as:
        return bool(danger["code"] == sighting.same_as)
    place, words = folded(sighting.place or ""), folded(sighting.description or "")
    its_place, its_words = folded(danger["place"] or ""), folded(danger["description"] or "")
    if place and its_place and place != its_place:
        return False
    if words and words == its_words:
        return True
    if danger["kind"] != (sighting.kind or DangerKind.OTHER):
        return False
    if place and its_place and danger["kind"] != DangerKind.OTHER:
        return True
    if note.event and danger["event"] == note.event and not words:
        return True
    return its_words in words if its_words and words else not words and place in ("", its_place)
