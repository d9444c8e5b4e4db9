"""Tells who changed what, and when."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import (
    JSON,
    ColumnElement,
    Connection,
    FromClause,
    Table,
    case,
    func,
    literal,
    select,
    true,
    union,
)

from grading.errors import GujiError
from grading.text import SEMICOLON, Text, joined
from inventory.access.region_limit import beyond, reached, under
from inventory.change_set.cache import remembered
from inventory.change_set.tracked_writes import decoded, label_of
from inventory.change_set.wording import moves, shorten
from inventory.model import schema
from inventory.model.regions import in_region
from inventory.store import one_of
from inventory.store.columns import Key

Parts = dict[int, dict[str, dict[str, int]]]
"""The counts of what each change set did in one site or region."""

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
    "layouts": Text("layouts", "构件布置"),
    "surveys": Text("surveys", "勘查记录"),
    "sign_offs": Text("sign-offs", "审核记录"),
    "drafts": Text("drafts", "勘查草稿"),
    "reports": Text("issued reports", "已签发的报告"),
    "repairs": Text("repairs", "修缮记录"),
    "attachments": Text("attachments", "附件"),
    "aliases": Text("other codes and names", "其他编号和名称"),
    "pairs": Text("marks on possible duplicates", "疑似重复标记"),
    "inspections": Text("inspections", "巡查记录"),
    "dangers": Text("dangers", "隐患"),
    "danger_steps": Text("steps in the ledger", "隐患办理记录"),
    "photos": Text("photos of inspections", "巡查照片"),
    "regions": Text("regions", "行政区"),
    "zones": Text("seismic zones", "地震区划"),
    "faults": Text("faults", "断层"),
    "earthquakes": Text("earthquakes", "历史地震"),
    "plans": Text("yearly plans", "年度计划"),
    "plan_rows": Text("rows of plans", "计划项目"),
    "events": Text("events", "灾害事件"),
    "hazard_areas": Text("hazard areas", "灾害范围"),
    "landmarks": Text("roads, rivers and villages", "道路、水系和居民点"),
    "settings": Text("settings", "设置"),
    "appraisals": Text("appraisals", "鉴定结果"),
}
_VERBS = {"added": Text("added", "新增"), "changed": Text("changed", "修改"), "deleted": Text("deleted", "删除")}
_BOOKKEEPING = ("id", "uuid", "merged", "created_in", "changed_in")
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
            steps = (
                Text("{name}: {old} → {new}", "{name}：{old} → {new}").format(
                    name=name, old=_brief(old), new=_brief(new)
                )
                for name, old, new in moves(self.table, self.before, self.after)
            )
            summary = joined(steps, SEMICOLON)
        return {"table": self.table, "what": TABLE_LABELS[self.table], "label": self.label, "summary": summary}


def change_sets(
    db: Connection,
    *,
    site: str | None = None,
    within: str | None = None,
    action: str | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[dict[str, Any]]:
    """Change sets, newest first, each with its `summary` and the one that it stands `undone_by`.

    `site` and `within` keep those that touched one site or one region, and the summary is then of that part alone.
    One that did more is not `whole`, and for a region has no `source`.
    """
    parts = _remembered_parts(db, site, within)
    return _described(db, _chosen(db, parts, action), parts, within, limit, offset)


def count_change_sets(
    db: Connection, *, site: str | None = None, within: str | None = None, action: str | None = None
) -> int:
    chosen = _chosen(db, _remembered_parts(db, site, within), action)
    return db.execute(select(func.count()).select_from(schema.change_sets).where(chosen)).scalar_one()


def change_set(db: Connection, number: int, *, site: str | None = None, within: str | None = None) -> dict[str, Any]:
    # Not remembered: an undo asks this from inside its own change set.
    parts = _parts(db, site, within) if site or within else None
    for found in _described(db, _chosen(db, parts) & (schema.change_sets.c.id == number), parts, within):
        return found
    raise GujiError(Text("There is no change set {n}.", "没有 {n} 号变更集。").format(n=number))


def entries(
    db: Connection, change_set: int, *, site: str | None = None, within: str | None = None, limit: int = 200
) -> Iterator[Entry]:
    """What a change set did, up to `limit` rows of each table."""
    log = schema.changes
    counts = db.scalar(select(schema.change_sets.c.counts).where(schema.change_sets.c.id == change_set)) or {}
    theirs = _belongs(log, site, within) & _of_no_wider_plan(within)
    for table in (table for table in schema.TRACKED if table.name in counts):
        new = select(*schema.stated(table)).where(table.c.created_in == change_set, _belongs(table, site, within))
        rows = {row["id"]: dict(row) for row in db.execute(new.order_by(table.c.id).limit(limit)).mappings()}
        gone = select(log).where(_deleted(table), _created_in() == change_set, theirs)
        rows = {entry.row_id: decoded(table, entry.before) for entry in db.execute(gone.limit(limit))} | rows
        for row in list(rows.values())[:limit]:
            yield Entry(str(table.name), label_of(row), None, _shown(row))
        written = select(log).where(logged(change_set, table), theirs)
        for entry in db.execute(written.order_by(log.c.id).limit(limit)).all():
            before, after = (values and _shown(decoded(table, values)) for values in (entry.before, entry.after))
            for values in (each for each in (before, after) if each and each.get("parent")):
                if beyond(db, schema.sites, [values["parent"]], within):
                    values["parent"] = "…"
            yield Entry(str(table.name), entry.label, before, after)


def logged(change_set: int, table: Table) -> ColumnElement[bool]:
    return (schema.changes.c.change_set == change_set) & (schema.changes.c.table_name == table.name)


def _kept(log: FromClause, name: str) -> Any:
    return func.json(log.c.before, type_=JSON)[name]


def _created_in() -> Any:
    return _kept(schema.changes, "created_in").as_integer()


def _deleted(table: Table, log: FromClause = schema.changes) -> ColumnElement[bool]:
    return (log.c.table_name == table.name) & log.c.after.is_(None)


def _belongs(table: Table, site: str | None, within: str | None) -> ColumnElement[bool]:
    """Whether a row is part of one site, or of the sites of one region."""
    if not site and not within:
        return true()
    sites = schema.sites.c
    if table in (schema.events, schema.plans) and not site:
        return reached(table, within)
    if table is not schema.changes:
        chosen = sites.code == site if site else true()
        planned = _of_a_plan_in(table.c.plan, within) if table is schema.plan_rows else true()
        return under(table, chosen & reached(schema.sites, within)) & planned
    aliases = schema.aliases.c
    former = select(aliases.code).where(
        aliases.site == site, aliases.code.not_in(select(sites.code).where(sites.code == aliases.code))
    )
    chosen = table.c.site.in_(union(select(literal(site, Key)), former)) if site else true()
    if not within:
        return chosen
    # The region is the one in which the site was next deleted, for its code may since have gone to another's site.
    later = table.alias()
    last = select(func.coalesce(_kept(later, "region").as_string(), "")).order_by(later.c.id).limit(1)
    last = last.where(later.c.site == table.c.site, later.c.id >= table.c.id, _deleted(schema.sites, later))
    present = select(sites.region).where(sites.code == table.c.site)
    owner = select(schema.events.c.region).where(schema.events.c.id == table.c.row_id).scalar_subquery()
    of_event = case(
        (table.c.table_name == "events", func.coalesce(owner, _kept(table, "region").as_string())),
        (table.c.table_name == "plans", func.substr(table.c.label, 1, 6)),  # its code begins with its region
    )
    return chosen & in_region(func.coalesce(last.scalar_subquery(), present.scalar_subquery(), of_event), within)


def _of_a_plan_in(code: ColumnElement[str], within: str | None) -> ColumnElement[bool]:
    return in_region(func.substr(code, 1, 6), within) if within else true()


def _of_no_wider_plan(within: str | None) -> ColumnElement[bool]:
    """Of an entry in the log. A wider region's plan has rows for this one's sites, which are not this one's to see."""
    if not within:
        return true()
    log, rows, gone = schema.changes.c, schema.plan_rows, schema.changes.alias()
    own = union(
        select(rows.c.id).where(_of_a_plan_in(rows.c.plan, within)),
        select(gone.c.row_id).where(_deleted(rows, gone), _of_a_plan_in(_kept(gone, "plan").as_string(), within)),
    )
    return (log.table_name != rows.name) | log.row_id.in_(own)


def _parts(db: Connection, site: str | None, within: str | None) -> Parts:
    """Rows that were since deleted count for the change set that added them."""
    log = schema.changes.c
    verb = case((log.before.is_(None), "added"), (log.after.is_(None), "deleted"), else_="changed")
    theirs = _belongs(schema.changes, site, within)
    shown, other = _of_no_wider_plan(within), schema.changes.alias().c
    # Deleting or merging a site takes its rows in every plan, and its region may still undo that.
    with_a_site = log.change_set.in_(select(other.change_set).where(other.table_name == schema.sites.name))
    written = union(
        select(log.change_set, log.table_name, verb.label("verb"), -log.id).where(theirs, shown | with_a_site),
        select(_created_in(), log.table_name, literal("added"), log.row_id).where(theirs, shown, log.after.is_(None)),
        *(
            select(each.c.created_in, literal(each.name), literal("added"), each.c.id).where(
                _belongs(each, site, within)
            )
            for each in schema.TRACKED
        ),
    ).subquery()
    groups = written.c["change_set", "table_name", "verb"]
    parts: Parts = {}
    for each in db.execute(select(*groups, func.count().label("n")).group_by(*groups)):
        parts.setdefault(each.change_set, {}).setdefault(each.table_name, {})[each.verb] = each.n
    return parts


def _remembered_parts(db: Connection, site: str | None, within: str | None) -> Parts | None:
    return remembered(db, ("history", site, within), lambda: _parts(db, site, within)) if site or within else None


def _chosen(db: Connection, parts: Parts | None, action: str | None = None) -> ColumnElement[bool]:
    table = schema.change_sets.c
    chosen = table.counts.is_not(None) & (table.action == action if action else true())
    return chosen if parts is None else chosen & one_of(db, table.id, parts)


def _shown(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in _BOOKKEEPING}


def _described(
    db: Connection,
    where: ColumnElement[bool],
    parts: Parts | None,
    within: str | None,
    limit: int | None = None,
    offset: int = 0,
) -> list[dict[str, Any]]:
    table = schema.change_sets.c
    undos = select(table.undoes, table.id).where(table.undoes.is_not(None)).order_by(table.id.desc())
    undone_by: dict[int, int] = {}
    for target, undo in db.execute(undos):
        if undo not in undone_by:
            undone_by.setdefault(target, undo)
    query = (
        select(*(column for column in table if column is not table.submission)).where(where).order_by(table.id.desc())
    )
    found = [{**row, "whole": True} for row in db.execute(query.limit(limit).offset(offset)).mappings()]
    for row in found:
        if parts is not None:
            stated = {name: each for name, each in row["counts"].items() if name != "appraisals" and any(each.values())}
            row.update(counts=parts[row["id"]], whole=parts[row["id"]] == stated)
        if within and not row["whole"]:
            row["source"] = None
        row.update(at=dt.datetime.fromisoformat(row["at"]), summary=_summary(row["counts"]))
        row["undone_by"] = undone_by.get(row["id"])
    return found


def _summary(counts: Mapping[str, Mapping[str, int]]) -> Text:
    return joined(
        Text("{what} {verb}: {n:,}", "{verb}{what} {n}").format(what=what, verb=_VERBS[verb], n=n)
        for table, what in TABLE_LABELS.items()
        if table != "appraisals" or len(counts) == 1
        for verb, n in counts.get(table, {}).items()
    )


def _brief(value: Text) -> Text:
    return Text(*(shorten(each, _LONGEST_VALUE) or "—" for each in value))
