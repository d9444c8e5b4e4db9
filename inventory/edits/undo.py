"""Undoes a change set."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, select

from grading.errors import GujiError
from grading.text import Text, joined
from inventory.access.region_limit import ReachError
from inventory.change_set import ChangeSet, batches
from inventory.change_set.history import change_set as find_change_set
from inventory.change_set.history import change_sets, logged
from inventory.change_set.tracked_writes import decoded, links_to
from inventory.derived.state import copy_state
from inventory.edits.transaction import writing
from inventory.model import schema
from inventory.model.terms import Action
from inventory.store import Store, one_of


def undo(
    store: Store, change_set: int | None, author: str, *, patience_s: float = 300, within: str | None = None
) -> int:
    """Reverse a change set with a new one, whose number is returned and which can itself be undone.

    `None` is the last one that stands and is no undo. It is refused where a later change builds on it, so that no
    later work is lost. With `within`, all that it did must lie in that region.
    """
    table = schema.change_sets
    with writing(store, Action.UNDO, author, patience_s=patience_s, within=within) as change:
        number = _last(change.db) if change_set is None else change_set
        target = find_change_set(change.db, number, within=within)
        if not target["whole"]:
            raise ReachError
        if target["undone_by"]:
            cause = Text(
                "Change set {id} was already undone, by {undone_by}.", "{id} 号变更集已由 {undone_by} 号撤销。"
            )
            raise GujiError(cause.format(**target))
        counts = target["counts"]
        change.db.execute(table.update().where(table.c.id == change.id).values(undoes=number, source=target["source"]))
        if set(counts) == {schema.appraisals.name}:
            _reinstate_results(change, number)
        else:
            _reverse(change, number, [each for each in schema.TRACKED if each.name in counts])
        if not change.counts:
            cause = Text("Nothing of change set {id} is left to undo.", "{id} 号变更集已没有可撤销的内容。")
            raise GujiError(cause.format(**target))
    return change.id


def _last(db: Connection) -> int:
    for each in change_sets(db):
        if not each["undoes"] and not each["undone_by"]:
            return int(each["id"])
    raise GujiError(Text("There is nothing to undo.", "没有可撤销的变更集。"))


def _reverse(change: ChangeSet, change_set: int, tables: list[Table]) -> None:
    db, log = change.db, schema.changes
    if later := sorted({each for table in tables for each in _built_upon(db, change_set, table)}, reverse=True):
        raise _blocked(change_set, later)
    for table in tables:
        ids = db.scalars(select(log.c.id).where(logged(change_set, table), log.c.before.is_not(None))).all()
        # Newest first, for a row that one change set wrote twice.
        for part in batches(sorted(ids, reverse=True)):
            written = db.execute(select(log).where(one_of(db, log.c.id, part)).order_by(log.c.id.desc())).all()
            if deleted := [decoded(table, entry.before) for entry in written if entry.after is None]:
                _check_room(db, change_set, table, deleted)
                change.restore(table, deleted)
            olds: dict[int, dict[str, Any]] = {}
            for entry in (entry for entry in written if entry.after is not None):
                olds.setdefault(entry.row_id, {}).update(decoded(table, entry.before))
            if table is schema.members:
                _free_codes(change, change_set, {id: old["code"] for id, old in olds.items() if "code" in old})
            change.update(table, olds)
    for table in reversed(tables):
        change.delete(table, _added(change_set, table))


def _free_codes(change: ChangeSet, change_set: int, codes: dict[int, str]) -> None:
    """Make way for members to take back their old codes, which they may have swapped.

    It is refused where later records of the building may know them by their new ones.
    """
    db, members = change.db, schema.members.c
    rows = db.execute(select(members.id, members.uuid, members.building).where(one_of(db, members.id, codes))).all()
    later: set[int] = set()
    for table in (schema.members, schema.surveys, schema.repairs, schema.attachments) if rows else ():
        theirs = one_of(db, table.c.building, {row.building for row in rows})
        later.update(db.scalars(select(table.c.changed_in).where(theirs, table.c.changed_in > change_set)))
    if later := later - {change.id}:
        raise _blocked(change_set, sorted(later, reverse=True))
    change.update(schema.members, {row.id: {"code": row.uuid} for row in rows})


def _added(change_set: int, table: Table) -> ColumnElement[bool]:
    """The rows that a change set created or put back."""
    restored = select(schema.changes.c.row_id).where(logged(change_set, table), schema.changes.c.before.is_(None))
    return (table.c.created_in == change_set) | table.c.id.in_(restored)


def _built_upon(db: Connection, change_set: int, table: Table) -> Iterator[int]:
    """The later change sets that altered, deleted or added to the rows that this one wrote."""
    log = schema.changes
    yield from db.scalars(
        select(table.c.changed_in).where(table.c.created_in == change_set, table.c.changed_in != change_set).distinct()
    )
    left = select(log.c.row_id, log.c.after).where(logged(change_set, table), log.c.after.is_not(None))
    versions = {row_id: after["changed_in"] for row_id, after in db.execute(left.order_by(log.c.id))}
    for ids in batches(list(versions)):
        rows = db.execute(select(table.c.id, table.c.changed_in).where(one_of(db, table.c.id, ids))).all()
        yield from (row.changed_in for row in rows if row.changed_in != versions[row.id])
        if gone := set(ids) - {row.id for row in rows}:
            yield from _deleters(db, change_set, table, one_of(db, log.c.row_id, gone))
    for link in links_to(table):
        parents = select(table.c.code).where(_added(change_set, table))
        others = select(link.table.c.changed_in).where(link.in_(parents), link.table.c.changed_in > change_set)
        yield from db.scalars(others.where(~_added(change_set, link.table)).distinct())
    if table is schema.surveys:
        later = table.alias()
        same = (later.c.building == table.c.building) & (later.c.date == table.c.date)
        revised = select(later.c.created_in).join(table, same & (later.c.revision > table.c.revision))
        yield from db.scalars(revised.where(_added(change_set, table), later.c.created_in > change_set))
    if table is schema.members:
        # A later survey may hold readings of these members, which would vanish with them.
        surveys = schema.surveys.c
        theirs = surveys.building.in_(select(table.c.building).where(_added(change_set, table)))
        yield from db.scalars(select(surveys.created_in).where(theirs, surveys.created_in > change_set).distinct())


def _deleters(db: Connection, change_set: int, table: Table, where: ColumnElement[bool]) -> Sequence[int]:
    log = schema.changes.c
    query = select(log.change_set).where(log.change_set > change_set, log.table_name == table.name, log.after.is_(None))
    return db.scalars(query.where(where).distinct()).all()


def _check_room(db: Connection, change_set: int, table: Table, rows: list[dict[str, Any]]) -> None:
    """Deleted rows can come back only if what they belong to is there, and nothing has taken their place."""
    log = schema.changes.c
    for key in (key for key in table.foreign_keys if key.column.table in schema.TRACKED):
        wanted = {row[key.parent.name] for row in rows} - {None}
        if wanted - set(db.scalars(select(key.column).where(one_of(db, key.column, wanted)))):
            sites = log.site.in_(select(log.site).where(logged(change_set, table)))
            raise _blocked(change_set, _deleters(db, change_set, key.column.table, sites))
    names = [name for name in ("division", "building", "code", "date", "revision") if name in table.c]
    if "code" in names or "revision" in names:
        keys = {tuple(row[name] for name in names) for row in rows}
        near = one_of(db, table.c[names[0]], {key[0] for key in keys})
        present = db.execute(select(table.c.created_in, *table.c[*names]).where(near))
        if later := sorted({row[0] for row in present if tuple(row[1:]) in keys}):
            raise _blocked(change_set, later)


def _reinstate_results(change: ChangeSet, change_set: int) -> None:
    """Bring back the appraisals that a reassessment retired. Nothing is graded."""
    db, table = change.db, schema.appraisals
    made, retired = table.c.made_in == change_set, table.c.retired_in == change_set
    codes = db.scalars(select(table.c.building).where(made | retired).distinct()).all()
    theirs = one_of(db, table.c.building, codes)
    if later := db.scalars(select(table.c.made_in).where(theirs, table.c.made_in > change_set).distinct()).all():
        raise _blocked(change_set, later)
    change.counts[table.name]["changed"] += db.execute(table.update().where(made).values(retired_in=change.id)).rowcount
    db.execute(table.update().where(retired).values(retired_in=None, made_in=change.id))
    copy_state(change, codes)


def _blocked(change_set: int, later: Sequence[int]) -> GujiError:
    cause = Text(
        "Change set {n} cannot be undone, because later changes build on it: {later}. Undo those first.",
        "{n} 号变更集无法撤销，因为其后的修改以它为基础：{later} 号。请先撤销这些变更集。",
    )
    return GujiError(cause.format(n=change_set, later=joined(map(str, later))))
