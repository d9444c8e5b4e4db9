"""Saves a plan with the evidence of its day, and records what officials decide on its rows."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

from sqlalchemy import Connection, select

from grading.errors import GujiError, InputError, Problem
from grading.terms import CostSource, Decision, Level, Progress, Work
from grading.text import Text, joined
from inventory.change_set import ChangeSet, ConflictError
from inventory.model import schema
from inventory.model.regions import gazetteer, holds
from inventory.planning.money import in_words, whole
from inventory.planning.plan import Plan, Terms
from inventory.planning.reading import UNDECIDED, carrying, reasons_today, saved
from inventory.queries import Row
from inventory.store import one_of

YEARS = range(1950, 2101)
MOST_SITES = 100_000
"""More than any province has."""
LONGEST_WORDS = 500

TOO_MANY = Text(
    "A plan holds up to {most:,} sites. Choose a region, or some levels.",
    "一份计划最多含 {most:,} 处文物点，请选择行政区或保护级别。",
).format(most=MOST_SITES)
_BAD_YEAR = Text("a year from 1950 to 2100", "应为 1950 至 2100 之间的年份")
_OVER = Text("the sums set aside come to {sum}, which is more than this", "预留资金合计 {sum}，超过了预算")
_NO_GROUP = Text(
    "{group} is no level, and no region inside the plan's", "{group} 不是保护级别，也不是本计划范围内的行政区"
)
_UNPAID = Text(
    "The budget would no longer cover what is approved: {names}. Nothing was saved.",
    "这样修改后，预算将不足以支付已批准的项目：{names}。本次修改未保存。",
)
_NO_REASON = Text("say why it is pinned, dropped or altered", "指定、不予安排或调整时，请写明理由")
_NOT_FREE = Text("no work is free: give its cost, or leave it blank", "经费应大于零；尚未估价的请留空")
_TOO_LONG = Text("up to {n} characters", "不得超过 {n} 个字").format(n=LONGEST_WORDS)
_UNFUNDED = Text(
    "only a funded row can be approved, and this one is: {funding}", "只有已安排的项目才能批准，本项为“{funding}”"
)
_TAKEN = Text("This region already has a plan for {year}.", "本地区已有 {year} 年度的计划。")
_GONE = Text(
    "Someone has deleted this from the plan. Nothing was saved.", "该内容已被他人从计划中删除，本次修改未保存。"
)
_RATE = CostSource.RATE.value


@dataclass(frozen=True)
class Ruled:
    """All that an official may set on a row. With no `cost`, the site's own estimate or the rate counts."""

    work: Work
    cost: int | None = None
    decision: Decision | None = None
    reason: str = ""
    responsible: str = ""
    progress: Progress = Progress.PROPOSED


def check_terms(db: Connection, terms: Terms) -> None:
    problems = [] if terms.year in YEARS else [Problem(_BAD_YEAR, ("year",))]
    if (aside := sum(terms.set_aside.values())) > terms.budget:
        problems.append(Problem(_OVER.format(sum=in_words(aside)), ("budget",)))
    problems += [
        Problem(_NO_GROUP.format(group=group[:20]), ("set_aside",))
        for group in terms.set_aside
        if group not in list(Level) and not (group in gazetteer(db) and holds(terms.region, group))
    ]
    if problems:
        raise InputError(problems)


def with_reasons(db: Connection, proposal: Plan) -> Plan:
    """Ready to be saved. It takes a reading connection, as ranking does."""
    if len(proposal.entries) > MOST_SITES:
        raise GujiError(TOO_MANY)
    reasons = reasons_today(db, [entry["site"] for entry in proposal.entries])
    return replace(proposal, entries=[entry | {"reasons": reasons[entry["site"]]} for entry in proposal.entries])


def save_plan(change: ChangeSet, proposal: Plan, seen_in: int | None = None) -> None:
    """Keep a proposal that has its reasons. With the `saved_in` of the saved plan, it renews that plan's evidence.

    An approved row then keeps its evidence, and a row that someone has ruled on keeps the ruling.
    """
    db, terms, table = change.db, proposal.terms, schema.plan_rows
    if old := saved(db, terms.region, terms.year):
        if seen_in is None:
            raise ConflictError(_TAKEN.format(year=terms.year))
        _update(change, terms, seen_in, date=proposal.date)
    else:
        check_terms(db, terms)
        change.insert(schema.plans, [_stated(terms) | {"date": proposal.date}])
    sites = schema.sites.c
    present = set(
        db.scalars(select(sites.code).where(one_of(db, sites.code, [row["site"] for row in proposal.entries])))
    )
    fresh = {row["site"]: row | {"reasons": [*map(list, row["reasons"])]} for row in proposal.entries}
    renewed, gone = {}, []
    for row in old.entries if old else ():
        if row["progress"] != Progress.PROPOSED:
            renewed[row["id"]] = {"rank": fresh.pop(row["site"], row)["rank"]}
        elif new := fresh.pop(row["site"], None):
            kept = _kept(row)
            renewed[row["id"]] = {name: value for name, value in new.items() if name not in kept}
        else:
            gone.append(row["id"])
    change.update(table, renewed)
    change.delete(table, one_of(db, table.c.id, gone))
    change.insert(table, [row | {"plan": terms.code} for site, row in fresh.items() if site in present])
    _check_paid(change, terms)


def set_terms(change: ChangeSet, terms: Terms, seen_in: int) -> None:
    """Give a saved plan another budget, other rates or other sums set aside."""
    _update(change, terms, seen_in)
    _check_paid(change, terms)


def carry_over(change: ChangeSet, terms: Terms) -> None:
    """Pin what last year's plan left unfinished."""
    plan = current(change, terms)
    pairs = zip(plan.entries, carrying(plan).entries, strict=True)
    change.update(schema.plan_rows, {old["id"]: new for old, new in pairs if new is not old})


def approve(change: ChangeSet, terms: Terms) -> int:
    """Approve every funded row that is only proposed, and say how many there were."""
    rows = current(change, terms).funded_by("progress", Progress)[Progress.PROPOSED]
    moved = {"progress": Progress.APPROVED.value, "progress_on": dt.date.today()}
    fixed = {row["id"]: moved | {"cost": row["cost"], "cost_from": row["cost_from"] or _RATE} for row in rows}
    return change.update(schema.plan_rows, fixed)


def rule_on(change: ChangeSet, terms: Terms, number: int, ruled: Ruled, seen_in: int | None = None) -> None:
    """Pin, drop or re-cost a row, name who is responsible, or record its progress. None of it alters a site's risk."""
    plan = current(change, terms)
    if not (old := next((entry for entry in plan.entries if entry["id"] == number), None)):
        raise ConflictError(_GONE)
    values = _costed(change.db, terms, old, ruled) | {"work": ruled.work.value}
    values |= {"decision": ruled.decision and ruled.decision.value}
    values |= {"reason": ruled.reason or None, "responsible": ruled.responsible or None}
    problems = list(_faults(old, ruled))
    if old["progress"] == Progress.PROPOSED != ruled.progress or ruled.decision is Decision.DROPPED:
        as_proposed = replace(plan, entries=[old | values if each is old else each for each in plan.entries])
        row = as_proposed.rows[plan.entries.index(old)]
        if ruled.progress is not Progress.PROPOSED and not row["funded"]:
            problems.append(Problem(_UNFUNDED.format(funding=row["funding"].label), ("progress",)))
    if problems:
        raise InputError(problems)
    if ruled.progress != old["progress"]:
        values |= {"progress": ruled.progress.value, "progress_on": dt.date.today()}
    change.update(schema.plan_rows, {number: values}, seen_in=seen_in)
    _check_paid(change, terms)


def _faults(old: Row, ruled: Ruled) -> Iterator[Problem]:
    needs_reason = ruled.cost or ruled.decision or ruled.work != old["work"]
    only_carried = old["cost_from"] == CostSource.CARRIED and ruled.decision == old["decision"] and not ruled.cost
    if needs_reason and not ruled.reason and not (only_carried and ruled.work == old["work"]):
        yield Problem(_NO_REASON, ("reason",))
    if ruled.cost == 0:
        yield Problem(_NOT_FREE, ("cost",))
    for name in ("reason", "responsible"):
        if len(getattr(ruled, name)) > LONGEST_WORDS:
            yield Problem(_TOO_LONG, (name,))


def _costed(db: Connection, terms: Terms, old: Row, ruled: Ruled) -> Row:
    """A rate is written into a row only once that is approved, so that a new rate leaves it as it is."""
    cost, source = old["cost"], old["cost_from"]
    if ruled.cost:
        cost, source = ruled.cost, CostSource.OFFICIAL.value
    elif source == CostSource.OFFICIAL:
        cost = whole(db.scalar(select(schema.sites.c.cost).where(schema.sites.c.code == old["site"])))
        source = CostSource.ESTIMATE.value
    elif source == _RATE and (ruled.work != old["work"] or ruled.progress is Progress.PROPOSED):
        cost = None
    if not cost and ruled.progress is not Progress.PROPOSED:
        cost, source = terms.rates.get(ruled.work), _RATE
    return {"cost": cost, "cost_from": source if cost else None}


def _kept(row: Row) -> set[str]:
    """What new evidence leaves of a row that is only proposed."""
    kept = {*UNDECIDED, *["responsible"] * bool(row["responsible"])}
    if row["cost_from"] in (CostSource.OFFICIAL, CostSource.CARRIED):
        return kept | {"work", "cost", "cost_from"}
    return kept | {"work"} if row["reason"] else kept


def _stated(terms: Terms) -> Row:
    return {**vars(terms), "code": terms.code, "levels": list(terms.levels)}


def _update(change: ChangeSet, terms: Terms, seen_in: int, **more: dt.date) -> None:
    check_terms(change.db, terms)
    number = change.db.scalar(select(schema.plans.c.id).where(schema.plans.c.code == terms.code))
    change.update(schema.plans, {number or 0: _stated(terms) | more}, seen_in=seen_in)


def current(change: ChangeSet, terms: Terms) -> Plan:
    """The saved plan, with what this change set has done to it."""
    if not (plan := saved(change.db, terms.region, terms.year)):
        raise ConflictError(_GONE)
    return plan


def _check_paid(change: ChangeSet, terms: Terms) -> None:
    rows = current(change, terms).rows
    if unpaid := [row["name"] for row in rows if row["progress"] != Progress.PROPOSED and not row["funded"]]:
        raise GujiError(_UNPAID.format(names=joined(unpaid[:10])))
