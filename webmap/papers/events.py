"""What the briefing says of its period: what changed, the patrols, dangers and disasters, and the plan's progress."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence

from grading.terms import Progress, Risk, Severity, Work
from grading.text import Text, joined
from inventory.inspections.ledger import View
from inventory.inspections.rounds import Due
from inventory.model import schema
from inventory.model.inspection_terms import Harm
from inventory.monitoring.agenda import Task
from inventory.planning.listings import cautions, outcome, shortfalls
from inventory.planning.money import in_words
from inventory.planning.plan import Plan, total
from webmap.papers.official import Point
from webmap.papers.prose import CLAUSES, RISKS, counted, said, sentences
from webmap.papers.situation import Situation
from webmap.reports.document import Block, Heading, Paragraph

_NAMED = 3
_AWAITING = Text("Awaiting approval", "尚待批准")
_DANGERS = Text("{name} {n}", "{name} {n} 项")


def changes(state: Situation) -> Iterator[Block]:
    moves = [
        said(
            "{risk} from {was} to {now}",
            "{risk}文物点由 {was} 处{verb}为 {now} 处",
            risk=RISKS[risk],
            was=was,
            now=now,
            verb="增" if now > was else "减",
        )
        for risk in (Risk.URGENT, Risk.HIGH, Risk.MEDIUM)
        if (was := state.before[f"risk_{risk}"]) != (now := state.totals[f"risk_{risk}"])
    ]
    risen, names = (
        state.agenda.count(Task.RISEN),
        [row["site_name"] for row in state.agenda.rows(Task.RISEN, limit=_NAMED)],
    )
    lost = [site["name"] for site in state.lost if site["lost_on"] and site["lost_on"] >= state.since]
    surveyed, repaired = map(state.buildings_with, (schema.surveys, schema.repairs))
    yield Heading(Text("What changed", "本期变化"))
    yield sentences(
        said("Since the period began, the counts went: {moves}.", "与期初相比，{moves}。", moves=joined(moves, CLAUSES))
        if moves
        else Text(
            "On record, the numbers of urgent, high and medium sites are as at its start.",
            "从现有记录看，紧急、高风险和中风险文物点的数量与期初相同。",
        ),
        risen and said("Risk rose at {sites}.", "{sites}的风险等级升高。", sites=_some(names, risen)),
        lost and said("Lost in the period: {sites}.", "{sites}在本期消失。", sites=_some(lost[:_NAMED], len(lost))),
        said(
            "Buildings surveyed in the period: {surveyed}. Buildings with a repair recorded: {repaired}.",
            "本期勘查建筑 {surveyed} 座，登记修缮的建筑 {repaired} 座。",
            surveyed=surveyed,
            repaired=repaired,
        )
        if surveyed or repaired
        else Text("No survey or repair was recorded in the period.", "本期没有勘查和修缮记录。"),
    )


def patrols(state: Situation) -> Iterator[Block | Point]:
    visited, due = state.visited, state.round.counts()
    rounds = sentences(
        said(
            "Patrols in the period: {n}, at {sites} sites.",
            "本期巡查 {n} 次，覆盖文物点 {sites} 处。",
            n=len(visited),
            sites=len(set(visited)),
        )
        if visited
        else Text("None was recorded in the period.", "本期没有巡查记录。"),
        said(
            "At its end: {standing}.",
            "截至期末，{standing}。",
            standing=counted(
                [
                    (Due.DONE.label, due[Due.DONE] + due[Due.SOON]),
                    *((each.label, due[each]) for each in (Due.MISSED, Due.NEVER)),
                ]
            ),
        ),
    )
    yield Heading(Text("Patrols, dangers and disasters", "巡查、隐患和灾害情况"))
    yield Point(1, Text("Patrols. ", "巡查。"), rounds.words)
    yield Point(2, Text("Dangers. ", "隐患。"), _dangers(state).words)
    yield Point(3, Text("Disasters. ", "灾害。"), sentences(*_disasters(state)).words)


def plans(state: Situation) -> Iterator[Block]:
    yield Heading(Text("The yearly plan", "年度计划进展"))
    if not state.plans:
        yield Paragraph(
            said("No plan for {year} is on record.", "{year} 年度尚无已登记的文物保护计划。", year=state.until.year)
        )
    for plan in state.plans:
        yield _plan(plan, *cautions(state.db, plan))
    if any(plan.funded_by("progress", Progress)[Progress.DONE] for plan in state.plans):
        yield Paragraph(
            Text(
                "Finished work lowers no risk until a check or an appraisal shows it.",
                "已完成的项目，须经复查销号或重新鉴定，风险等级才作调整。",
            )
        )


def _some(names: Sequence[str], n: int) -> Text:
    if n > len(names):
        return said("{n} sites, such as {names}", "{names}等 {n} 处", names=joined(names), n=n)
    return joined(names)


def _dangers(state: Situation) -> Paragraph:
    ledger = state.ledger
    counts, is_open = ledger.counts(), ledger.mask(View.OPEN)
    if not counts[View.ALL]:
        return sentences(
            Text(
                "None is in the ledger, which does not show that there is none.",
                "隐患台账中没有记录，但不能据此认为没有隐患。",
            )
        )
    found, closed = (int(ledger.since(name, state.since).sum()) for name in ("found_on", "checked_on"))
    grades = counted(
        ((each.label, int((is_open & ledger.having("severity", each)).sum())) for each in Severity), form=_DANGERS
    )
    waiting = [
        (Text("overdue", "整改逾期的"), counts[View.LATE]),
        (Text("not yet assigned", "尚未交办的"), counts[View.UNASSIGNED]),
        (Text("mended and to be checked", "已整改待复查的"), counts[View.TO_CHECK]),
    ]
    return sentences(
        said(
            "Found in the period: {found}. Closed: {closed}.",
            "本期发现隐患 {found} 项，复查销号 {closed} 项。",
            found=found,
            closed=closed,
        ),
        said(
            "Open at its end: {n} ({grades}).",
            "截至期末，未销号的 {n} 项，其中{grades}。",
            n=counts[View.OPEN],
            grades=grades,
        )
        if counts[View.OPEN]
        else Text("None was open at its end.", "截至期末，已发现的隐患均已销号。"),
        any(n for _, n in waiting)
        and said("Of those: {waiting}.", "未销号隐患中，{waiting}。", waiting=counted(waiting, CLAUSES, form=_DANGERS)),
    )


def _disasters(state: Situation) -> Iterator[Text]:
    if not state.disasters:
        yield Text("None was recorded in the period.", "本期没有涉及文物点的灾害记录。")
    for event, counts in state.disasters:
        harms = counted((harm.label, counts[harm.value]) for harm in Harm if harm is not Harm.INTACT)
        yield said(
            "{name} ({day}) reached {sites} sites. Inspected: {inspected}{harms}{rest}.",
            "{day} 发生的“{name}”涉及文物点 {sites} 处，已排查 {inspected} 处{harms}{rest}。",
            name=event.name,
            day=event.date,
            harms=said("; damaged: {n} ({harms})", "，受损 {n} 处（{harms}）", n=counts["damaged"], harms=harms)
            if counts["damaged"]
            else "",
            rest=said("; not yet known: {to_go}", "，尚有 {to_go} 处未排查，情况不明", **counts)
            if counts["to_go"]
            else "",
            **counts,
        )


def _plan(plan: Plan, *more: Text) -> Paragraph:
    works, states = (
        joined(
            (
                said(
                    "{name} {n} ({sum})",
                    "{name} {n} 处（{sum}）",
                    name=_AWAITING if each is Progress.PROPOSED else each.label,
                    n=len(rows),
                    sum=in_words(total(rows)),
                )
                for each, rows in plan.funded_by(name, kind).items()
                if rows
            )
        )
        for name, kind in (("work", Work), ("progress", Progress))
    )
    return sentences(
        said("The plan for {year}. {outcome}", "{year} 年度计划{outcome}", year=plan.terms.year, outcome=outcome(plan)),
        any(works)
        and said(
            "By action: {works}. On {today}: {states}.",
            "已安排的项目中，{works}。截至 {today}，{states}。",
            works=works,
            states=states,
            today=dt.date.today(),
        ),
        *shortfalls(plan),
        *more,
    )
