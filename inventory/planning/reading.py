"""Proposes a plan from today's risks, reads a saved one, and describes their rows."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from sqlalchemy import Connection, select

from grading.funding import work_for
from grading.terms import Basis, CostSource, Decision, Funding, Progress, Risk, Work
from grading.text import Text
from inventory import queries
from inventory.access.region_limit import reached
from inventory.change_set import batches
from inventory.model import schema
from inventory.model.regions import gazetteer, holds
from inventory.planning.money import whole
from inventory.planning.plan import Part, Plan, Terms, mends_nothing
from inventory.queries import Row, Selection
from inventory.queries.lists import risk_order
from inventory.queries.risk_reasons import explained
from inventory.store import one_of

UNDECIDED = {"decision": None, "reason": None, "progress": Progress.PROPOSED.value, "progress_on": None}

_CARRIED = Text("carried over from {year}", "{year} 年度未完成，结转")
_REMARKS = {
    Funding.MOVED_UP: Text(
        "moved up, as what was left would not pay for a more pressing site",
        "排在前面的文物点所需经费超出余额，由本处递补",
    ),
    Funding.SET_ASIDE: Text("paid from a sum set aside", "使用预留资金"),
    Funding.NEEDS_COST: Text("needs a cost: it has no estimate, and its work no rate", "尚无估算经费和定额，待估价"),
}
_DECIDED = Text("{what}: {reason}", "{what}：{reason}")
_ALTERED = Text("Altered", "已调整")
_UNFINISHED = Text("unfinished in the plan for {year}", "{year} 年度计划中未完成")


def proposed(db: Connection, terms: Terms, selection: Selection | None = None, *, carry: bool = False) -> Plan:
    """For every living site of its region and levels, or of a selection. `carry` pins what is unfinished."""
    selection = selection or sites_of(terms)
    picked = queries.pick(db, selection)
    picked = picked.where(picked["risk"] >= 0)
    order = np.argsort(risk_order(picked), kind="stable")
    ids, risks, bases = (picked[name][order].tolist() for name in ("id", "risk", "basis"))
    table, stated = schema.sites.c, dict[int, Any]()
    for part in batches(ids):
        query = select(*table["id", "code", "name", "level", "region", "cost", "responsible"])
        stated |= {site.id: site for site in db.execute(query.where(one_of(db, table.id, part)))}

    @cache
    def graded(risk: int, basis: int, estimated: bool) -> Row:
        its_risk, its_basis = list(Risk)[risk], [*Basis, None][basis]
        work = work_for(its_risk, its_basis, estimated=estimated)
        source = CostSource.ESTIMATE.value if estimated else None
        return {"risk": its_risk.value, "basis": its_basis and its_basis.value, "work": work.value, "cost_from": source}

    day, entries = selection.as_of or dt.date.today(), []
    for rank, (site, risk, basis) in enumerate(zip(map(stated.__getitem__, ids), risks, bases, strict=True), 1):
        entry = {"site": site.code, "name": site.name, "rank": rank, "level": site.level, "county": site.region}
        entry |= {"cost": whole(site.cost), "responsible": site.responsible}
        entries.append(entry | graded(risk, basis, bool(entry["cost"])) | UNDECIDED)
    plan = Plan(terms, day, entries, _unfinished(db, terms))
    return carrying(plan) if carry else plan


def carrying(plan: Plan) -> Plan:
    """With last year's unfinished rows pinned, as they were, unless someone has decided on them since.

    An urgent site that was only to be appraised or monitored is pinned with today's action and cost.
    """

    def carried(entry: Row) -> Row:
        if not (old := plan.unfinished.get(entry["site"])) or is_ruled_on(entry):
            return entry
        pinned = entry | {"responsible": old["responsible"], "decision": Decision.PINNED.value}
        if entry["risk"] == Risk.URGENT and mends_nothing(old):
            return pinned
        return pinned | {"work": old["work"], "cost": old["cost"], "cost_from": CostSource.CARRIED.value}

    return replace(plan, entries=list(map(carried, plan.entries)))


def is_ruled_on(row: Row) -> bool:
    return bool(row["reason"] or row["decision"] or row["progress"] != Progress.PROPOSED)


def region_meant(db: Connection, selection: Selection) -> str | None:
    """The region that a plan or a paper is headed with: the one asked for, but none wider than the account's.

    With neither, it is the least that holds every site, so that a county's own catalogue does not speak for China.
    """
    if selection.region and holds(selection.within, selection.region):
        return selection.region
    if selection.within or any(each.region is None for each in saved_terms(db)):
        return selection.within
    codes = queries.pick(db, Selection(lost=None))["region"]
    first, last = (f"{code:06d}" for code in (codes.min(), codes.max())) if len(codes) else ("", "")
    return next((each.code for each in gazetteer(db).lineage(first)[::-1] if holds(each.code, last)), None)


def sites_of(terms: Terms) -> Selection:
    levels: dict[str, Any] = {"level": terms.levels}
    return Selection(region=terms.region, **levels)


def saved_terms(db: Connection, within: str | None = None) -> list[Terms]:
    """Of the plans in a region, the latest year first, and of one year the widest."""
    table = schema.plans
    rows = db.execute(select(table).where(reached(table, within))).all()
    return sorted(map(_terms, rows), key=lambda terms: (-terms.year, terms.region or ""))


def first_terms(db: Connection, region: str | None, year: int) -> Terms:
    """For a new plan: no budget, and the rates of the region's latest."""
    rates = next((each.rates for each in saved_terms(db, region) if each.region == region), {})
    return Terms(region, year, rates=rates)


def saved(db: Connection, region: str | None, year: int) -> Plan | None:
    """A site that has since moved out of the region is no longer in it."""
    plan = _read(db, region, year)
    return plan and replace(plan, unfinished=_unfinished(db, plan.terms))


def newly_urgent(db: Connection, plan: Plan) -> list[str]:
    """The codes of the sites that are urgent today, were not in a saved plan, and are not to be made safe by it."""
    if not plan.saved_in:
        return []
    urgent: dict[str, Any] = {"risk": (Risk.URGENT,)}
    known = {row["site"] for row in plan.entries if row["risk"] == Risk.URGENT}
    to_make_safe = plan.funded_by("work", Work)[Work.MAKE_SAFE]
    known |= {row["site"] for row in to_make_safe if row["progress"] != Progress.DONE}
    return [
        site["code"] for site in queries.sites(db, replace(sites_of(plan.terms), **urgent)) if site["code"] not in known
    ]


def reasons_today(db: Connection, codes: Sequence[str], as_of: dt.date | None = None) -> dict[str, list[Text]]:
    sites = (
        site
        for part in batches(codes, 2000)
        for site in list(queries.sites(db, Selection(codes=(*part,), as_of=as_of)))
    )
    return {site["code"]: site["reasons"] for site in explained(db, sites, as_of)}


def described(db: Connection, plan: Plan, rows: Sequence[Row]) -> Iterator[Row]:
    """Some of a plan's rows, each with its `reasons`, the plan's `remarks`, its `repairs`, and its `risk_now`."""
    regions, table = gazetteer(db), schema.plan_rows.c
    past = plan.date if plan.date < dt.date.today() else None
    for part in batches(rows, 2000):
        codes = tuple(row["site"] for row in part)
        sites = {site["code"]: site for site in queries.sites(db, Selection(codes=codes))}
        repairs = _repairs(db, codes, min(plan.date, dt.date(plan.terms.year, 1, 1)))
        if plan.saved_in:
            kept = db.execute(select(table.id, table.reasons).where(one_of(db, table.id, [row["id"] for row in part])))
            reasons = {id: [Text(*each) for each in words] for id, words in kept}
        else:
            reasons = dict(reasons_today(db, codes, past))
        for row in part:
            site = sites[row["site"]]
            yield row | {
                "work": Work(row["work"]),
                "progress": Progress(row["progress"]),
                "cost_from": row["cost"] and CostSource(row["cost_from"] or CostSource.RATE),
                "region_name": regions.full_name(row["county"]) or None,
                "township": site["township"],
                "reasons": reasons[row["id" if plan.saved_in else "site"]],
                "remarks": list(_remarks(plan, row)),
                "repairs": repairs[row["site"]],
                "risk_now": site["risk"],
            }


def _remarks(plan: Plan, row: Row) -> Iterator[Text]:
    if row["reason"]:
        yield _DECIDED.format(
            what=Decision(row["decision"]).label if row["decision"] else _ALTERED, reason=row["reason"]
        )
    if row["funding"] in _REMARKS:
        yield _REMARKS[row["funding"]]
    if row["site"] in plan.unfinished:
        yield (_CARRIED if row["cost_from"] == CostSource.CARRIED else _UNFINISHED).format(year=plan.terms.year - 1)


def _read(db: Connection, region: str | None, year: int) -> Plan | None:
    table, rows = schema.plans, schema.plan_rows
    if not (plan := db.execute(select(table).where(table.c.code == Terms(region, year).code)).first()):
        return None
    query = select(*(column for column in rows.c if column.name != "reasons")).order_by(rows.c.rank, rows.c.id)
    found = db.execute(query.where(rows.c.plan == plan.code, reached(rows, region))).mappings()
    return Plan(_terms(plan), plan.date, [{**row, "cost": whole(row["cost"])} for row in found], {}, plan.changed_in)


def _terms(plan: Any) -> Terms:
    return Terms(plan.region, plan.year, int(plan.budget), plan.rates, plan.set_aside, tuple(plan.levels))


def _unfinished(db: Connection, terms: Terms) -> dict[str, Row]:
    last = _read(db, terms.region, terms.year - 1)
    return {row["site"]: row for row in (last.parts[Part.FUNDED] if last else ()) if row["progress"] != Progress.DONE}


def _repairs(db: Connection, codes: Sequence[str], since: dt.date) -> defaultdict[str, list[Text]]:
    table, buildings, found = schema.repairs.c, schema.buildings.c, defaultdict(list)
    query = select(*buildings["site", "name", "code"], table.date, table.description).join(schema.repairs)
    said = Text("repair recorded, {day}: {building}, {what}", "已登记修缮（{day}）：{building}，{what}")
    for row in db.execute(query.where(one_of(db, buildings.site, codes), table.date >= since).order_by(table.date)):
        found[row.site].append(said.format(day=row.date, building=row.name or row.code, what=row.description))
    return found
