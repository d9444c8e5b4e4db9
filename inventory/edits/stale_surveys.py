"""Refuses a survey that has a member's former code, or whose facts of the building would excuse an earlier failure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sqlalchemy import Connection, select

from grading.changed_facts import SETTING_LIMITS, excused
from grading.errors import Problem
from grading.text import Text
from inventory.change_set import ChangeSet
from inventory.derived.events import Filed, read
from inventory.derived.timeline import Timeline, timelines
from inventory.model import schema
from inventory.store import one_of

_RENAMED = Text(
    "{old} has been renamed {new}; use that code. If this is another member, add it to the building first",
    "{old} 已改号为 {new}，请使用新编号。如确为另一构件，请先在该建筑中添加",
)


def former_codes(db: Connection, surveys: Mapping[int, Filed], unknown: set[tuple[str, str]]) -> Iterator[Problem]:
    """A file made before a member was renamed would add its double. `unknown` are the buildings' new member codes."""
    log, members = schema.changes.c, schema.members.c
    query = (
        select(members.building, members.code, log.before)
        .join_from(schema.members, schema.changes, (log.row_id == members.id) & (log.table_name == "members"))
        .where(one_of(db, members.building, {building for building, _ in unknown}), log.change_set > members.created_in)
        .where(one_of(db, log.site, {survey.site.code for survey in surveys.values()}))
        .order_by(log.change_set)
    )
    now = {(building, before.get("code")): code for building, code, before in db.execute(query) if before}
    for index, survey in surveys.items() if now else ():
        for place, (code, *_) in enumerate(survey.members):
            if (key := (survey.building.code, code)) in unknown and key in now:
                yield Problem(_RENAMED.format(old=code, new=now[key]), (index, "members", place, "code"), record=code)


def excusing_facts(change: ChangeSet, surveys: Mapping[int, Filed]) -> Iterator[Problem]:
    """The latest survey sets a building's storeys and age, and with them the limits of every reading that stands."""
    theirs: dict[str, list[int]] = defaultdict(list)
    said: dict[tuple[str, str], set[object]] = defaultdict(set)
    for index, survey in surveys.items():
        theirs[survey.building.code].append(index)
        for name in SETTING_LIMITS:
            if (value := getattr(survey.building, name)) is not None:
                said[survey.building.code, name].add(value)
    table = schema.buildings.c
    query = select(*table["code", *SETTING_LIMITS]).where(one_of(change.db, table.code, {code for code, _ in said}))
    for row in change.db.execute(query).mappings():
        for name in SETTING_LIMITS:
            said[row["code"], name].add(row[name])
    disputed = sorted({code for (code, _), values in said.items() if len(values - {None}) > 1})
    known = timelines(change.db, disputed) if disputed else {}
    for code in disputed:
        first, *_ = indices = sorted(theirs[code], key=lambda index: surveys[index].date)
        timeline = known.get(code) or Timeline(surveys[first].site, surveys[first].building)
        for index in indices:
            was = replace(timeline, members=dict(timeline.members), surveys=dict(timeline.surveys))
            timeline.add([surveys[index]], change.id)
            for state in was.states()[-1:] if timeline.building != was.building else ():
                for name, cause in excused(state.survey, timeline.building, read(surveys[index].body)):
                    yield Problem(cause, (index, "building", name))
