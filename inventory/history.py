"""Who changed what, and when."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, false, select, true, union

from grading.errors import GujiError
from grading.text import SEMICOLON, Text, joined
from inventory import schema
from inventory.changes import decoded, label_of
from inventory.labels import LABELS, shown
from inventory.regions import in_region

HISTORY_LABELS = {
    "id": Text("Change set", "变更集"),
    "at": Text("When", "时间"),
    "author": Text("Who", "操作人"),
    "action": Text("Action", "操作"),
    "source": Text("From", "来源"),
    "summary": Text("What changed", "变更内容"),
    "undone_by": Text("Undone by", "撤销于"),
    "what": Text("Kind", "类型"),
    "label": Text("Record", "记录"),
}
TABLE_LABELS = {
    "sites": Text("sites", "文物点"),
    "buildings": Text("buildings", "建筑"),
    "members": Text("members", "构件"),
    "surveys": Text("surveys", "勘查记录"),
    "repairs": Text("repairs", "修缮记录"),
    "attachments": Text("attachments", "附件"),
    "regions": Text("regions", "行政区"),
    "zones": Text("seismic zones", "地震区划"),
    "faults": Text("faults", "断层"),
    "earthquakes": Text("earthquakes", "历史地震"),
    "events": Text("events", "地震事件"),
    "settings": Text("settings", "设置"),
    "appraisals": Text("appraisals", "鉴定结果"),
}
_VERBS = {"added": Text("added", "新增"), "changed": Text("changed", "修改"), "deleted": Text("deleted", "删除")}
_BOOKKEEPING = ("id", "created_in", "changed_in")
_LONGEST_VALUE = 80


@dataclass(frozen=True)
class Entry:
    """One row's part in a change set. A new row has no `before`, and a deleted one no `after`."""

    table: str
    label: str
    before: dict[str, Any] | None
    after: dict[str, Any] | None

    def as_row(self) -> dict[str, Any]:
        if self.before is None or self.after is None:
            summary = _VERBS["added" if self.before is None else "deleted"]
        else:
            moves = (
                Text("{name}: {old} → {new}", "{name}：{old} → {new}").format(
                    name=LABELS.get(name, name), old=_value(name, self.before[name]), new=_value(name, new)
                )
                for name, new in self.after.items()
            )
            summary = joined(moves, SEMICOLON)
        return {"table": self.table, "what": TABLE_LABELS[self.table], "label": self.label, "summary": summary}


def change_sets(
    db: Connection, *, site: str | None = None, within: str | None = None, limit: int | None = None, offset: int = 0
) -> list[dict[str, Any]]:
    """Change sets, newest first, each with its `summary` and the one that it stands `undone_by`.

    `site` and `within` keep those that touched one site or one region. Their counts are still of the whole.
    """
    table = schema.change_sets
    chosen: ColumnElement[bool] = true()
    if site or within:
        touched = [select(schema.changes.c.change_set).where(_belongs(schema.changes, site, within))]
        touched += [select(each.c.created_in).where(_belongs(each, site, within)) for each in schema.TRACKED]
        chosen = table.c.id.in_(union(*touched))
    return _described(db, chosen, limit, offset)


def change_set(db: Connection, number: int) -> dict[str, Any]:
    for found in _described(db, schema.change_sets.c.id == number):
        return found
    raise GujiError(Text("There is no change set {n}.", "没有 {n} 号变更集。").format(n=number))


def entries(
    db: Connection, change_set: int, *, site: str | None = None, within: str | None = None, limit: int = 200
) -> Iterator[Entry]:
    """What a change set did, up to `limit` rows of each table."""
    log = schema.changes
    counts = db.scalar(select(schema.change_sets.c.counts).where(schema.change_sets.c.id == change_set)) or {}
    for table in (table for table in schema.TRACKED if table.name in counts):
        new = select(*schema.stated(table)).where(table.c.created_in == change_set, _belongs(table, site, within))
        for row in db.execute(new.limit(limit)).mappings().all():
            yield Entry(table.name, label_of(dict(row)), None, _shown(dict(row)))
        written = select(log).where(logged(change_set, table), _belongs(log, site, within))
        for entry in db.execute(written.order_by(log.c.id).limit(limit)).all():
            before, after = (values and _shown(decoded(table, values)) for values in (entry.before, entry.after))
            yield Entry(table.name, entry.label, before, after)


def logged(change_set: int, table: Table) -> ColumnElement[bool]:
    return (schema.changes.c.change_set == change_set) & (schema.changes.c.table_name == table.name)


def _belongs(table: Table, site: str | None, within: str | None) -> ColumnElement[bool]:
    """Whether a row is part of one site, or of the sites of one region."""
    if not site and not within:
        return true()
    if table is schema.changes and not within:
        return table.c.site == site
    sites, buildings = schema.sites.c, schema.buildings.c
    chosen = (sites.code == site if site else true()) & (in_region(sites.region, within) if within else true())
    if table is schema.sites:
        return chosen
    codes = select(sites.code).where(chosen)
    if "site" in table.c:
        return table.c.site.in_(codes)
    if "building" in table.c:
        return table.c.building.in_(select(buildings.code).where(buildings.site.in_(codes)))
    return false()


def _shown(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in _BOOKKEEPING}


def _described(
    db: Connection, where: ColumnElement[bool], limit: int | None = None, offset: int = 0
) -> list[dict[str, Any]]:
    table = schema.change_sets.c
    undos = select(table.undoes, table.id).where(table.undoes.is_not(None)).order_by(table.id.desc())
    undone_by: dict[int, int] = {}
    for target, undo in db.execute(undos):
        if undo not in undone_by:
            undone_by.setdefault(target, undo)
    query = select(schema.change_sets).where(where, table.counts.is_not(None)).order_by(table.id.desc())
    return [
        {
            **row,
            "at": dt.datetime.fromisoformat(row["at"]),
            "summary": _summary(row["counts"]),
            "undone_by": undone_by.get(row["id"]),
        }
        for row in db.execute(query.limit(limit).offset(offset)).mappings()
    ]


def _summary(counts: Mapping[str, Mapping[str, int]]) -> Text:
    return joined(
        Text("{what} {verb}: {n:,}", "{verb}{what} {n}").format(what=what, verb=_VERBS[verb], n=n)
        for table, what in TABLE_LABELS.items()
        if table != "appraisals" or len(counts) == 1
        for verb, n in counts.get(table, {}).items()
    )


def _value(name: str, value: Any) -> Text:
    words = (str(value) if isinstance(value, list) else shown(name, value, language) for language in ("en", "zh"))
    return Text(*(each[:_LONGEST_VALUE] + "…" * (len(each) > _LONGEST_VALUE) or "—" for each in words))
