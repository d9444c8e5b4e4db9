"""Sets a plan out as the sheets of a workbook, and says in words how it stands."""

from __future__ import annotations

from collections.abc import Iterator

from sqlalchemy import Connection

from grading.funding import FUNDING_RULE
from grading.terms import Funding, Level, Risk, Work
from grading.text import Text, joined
from inventory.exports import Listing
from inventory.model.regions import gazetteer
from inventory.planning.money import WAN, in_words
from inventory.planning.plan import Part, Plan, Terms, group_name, place_name, total
from inventory.planning.reading import described, newly_urgent
from inventory.queries import Row

PLAN_LABELS = {
    "place": Text("Place", "所在地"),
    "wan": Text("Cost (万元)", "经费（万元）"),
    "responsible": Text("Responsible body", "责任单位"),
    "reasons": Text("Reasons", "理由及说明"),
}
TOTAL = Text("Total", "合计")

_SITE = ("rank", "name", "code", "place", "level", "risk", "basis", "work", "wan")
_TITLE = Text("{place}: heritage plan for {year}", "{place} {year} 年度文物保护计划")
_SPENT = Text(
    "The budget is {budget}. It funds {n} of {sites} sites with {spent}, and {left} is left.",
    "预算 {budget}，在 {sites} 处文物点中安排 {n} 处，共 {spent}，结余 {left}。",
)
_URGENT = {
    Funding.NOT_REACHED: Text(
        "Urgent sites that the budget does not reach: {n}. They need {missing}.",
        "有 {n} 处紧急文物点因预算不足未能安排，资金缺口 {missing}。",
    ),
    Funding.NEEDS_COST: Text(
        "Urgent sites that have no cost, and so are not funded: {n}.", "有 {n} 处紧急文物点尚未估价，未能安排。"
    ),
    Funding.DROPPED: Text("Urgent sites that were dropped: {n}.", "有 {n} 处紧急文物点决定不予安排。"),
}
_UNPRICED = Text("{outcome} Sites that still need a cost: {n}.", "{outcome}另有 {n} 处尚未估价，未能安排。")
_ONLY_WATCHED = Text(
    "Urgent sites that are funded only to be appraised or monitored: {n}.",
    "有 {n} 处紧急文物点只安排了勘查鉴定或巡查监测，未安排抢险排险。",
)
_NEWLY_URGENT = Text(
    "Sites that are urgent now, which the plan does not provide for: {n}.",
    "计划拟定后又有 {n} 处文物点转为紧急，尚未安排抢险排险。",
)
_BASIS = Text("Its evidence is of {day}. {more}", "风险依据截至 {day}。{more}")
_RATES = Text("Rates for one site: {each}. ", "每处定额：{each}。")
_ASIDE = Text("Set aside: {each}. ", "预留资金：{each}。")
_LEVELS = Text("It is only for: {each}. ", "计划范围：{each}。")
_NOW_URGENT = Text("it has since become urgent", "现已转为紧急")
_COSTED = Text("cost: {source}", "经费依据：{source}")
_PAIR = Text("{name} {sum}", "{name} {sum}")
_NOTHING = Text("", "")


def title(db: Connection, terms: Terms) -> Text:
    return _TITLE.format(place=place_name(gazetteer(db), terms.region), year=terms.year)


def outcome(plan: Plan) -> Text:
    budget, spent = plan.terms.budget, plan.spent
    sums = {"budget": in_words(budget), "spent": in_words(spent), "left": in_words(budget - spent)}
    words = _SPENT.format(n=len(plan.parts[Part.FUNDED]), sites=len(plan.rows), **sums)
    unpriced = len(plan.parts[Part.NEEDS_COST])
    return _UNPRICED.format(outcome=words, n=unpriced) if unpriced else words


def shortfalls(plan: Plan) -> list[Text]:
    """What must be said of the urgent sites that are not funded."""
    return [
        words.format(n=len(rows), missing=in_words(plan.missing))
        for funding, words in _URGENT.items()
        if (rows := plan.urgent(funding))
    ]


def cautions(db: Connection, plan: Plan) -> dict[Text, list[str]]:
    """What must be said of the urgent sites that `shortfalls` does not count, with their codes."""
    found = {_ONLY_WATCHED: [row["site"] for row in plan.only_watched], _NEWLY_URGENT: newly_urgent(db, plan)}
    return {words.format(n=len(codes)): codes for words, codes in found.items() if codes}


def conditions(db: Connection, plan: Plan) -> Text:
    terms, regions = plan.terms, gazetteer(db)
    lists = {
        _LEVELS: [Level(level).label for level in terms.levels],
        _RATES: [_PAIR.format(name=Work(work).label, sum=in_words(rate)) for work, rate in terms.rates.items()],
        _ASIDE: [_PAIR.format(name=group_name(regions, each), sum=in_words(n)) for each, n in terms.set_aside.items()],
    }
    more = joined((words.format(each=joined(each)) for words, each in lists.items() if each), _NOTHING)
    return _BASIS.format(day=plan.date, more=more)


def listings(db: Connection, plan: Plan) -> Iterator[Listing]:
    """What is funded, with its total; the urgent sites that are not; and all the others."""
    name, urgent = title(db, plan.terms), plan.parts[Part.URGENT]
    standing = joined([outcome(plan), *shortfalls(plan), *cautions(db, plan)], Text(" ", ""))
    notes = [standing, conditions(db, plan), FUNDING_RULE.text]
    columns: tuple[str, ...] = (*_SITE, "responsible", "progress", "reasons")
    yield Listing(name, columns, _rows(db, plan, plan.parts[Part.FUNDED]), PLAN_LABELS, notes, one_page_wide=True)
    others = [row for row in plan.ordered[len(urgent) :] if not row["funded"]]
    for heading, rows in ((Part.URGENT.label, urgent), (Text("Others not funded", "其他未安排"), others)):
        if rows:
            notes = [name, *(shortfalls(plan) if rows is urgent else ())]
            columns = (*_SITE, "funding", "reasons")
            yield Listing(heading, columns, _rows(db, plan, rows), PLAN_LABELS, notes, one_page_wide=True)


def as_printed(row: Row) -> Row:
    """A described row, under the names that the command promises."""
    named = {"rank": row["rank"], "code": row["site"], "name": row["name"], "risk": row["risk"], "basis": row["basis"]}
    named |= {"action": row["work"], "cost": row["cost"], "funded": row["funded"]}
    named |= {"reasons": [*row["reasons"], *row["remarks"]], "state": row["progress"] if row["funded"] else None}
    return named | {
        name: row[name] for name in ("funding", "cost_from", "level", "region_name", "responsible", "repairs")
    }


def _rows(db: Connection, plan: Plan, rows: list[Row]) -> Iterator[Row]:
    for number, row in enumerate(described(db, plan, rows), 1):
        costed = [_COSTED.format(source=row["cost_from"].label)] if row["cost"] else []
        risen = [_NOW_URGENT] if row["risk_now"] == Risk.URGENT != row["risk"] else []
        reasons = [*risen, *row["reasons"], *costed, *row["remarks"], *row["repairs"]]
        place = " ".join(filter(None, ((row["region_name"] or "").rpartition(" ")[2], row["township"])))
        row |= {"code": row["site"], "place": place}
        yield row | {"rank": number, "wan": row["cost"] and row["cost"] / WAN, "reasons": reasons}
    if any(row["cost"] for row in rows):
        unpriced = sum(not row["cost"] for row in rows)
        note = Text("without {n} that need a cost", "不含待估价的 {n} 处").format(n=unpriced) if unpriced else None
        yield {"name": TOTAL, "wan": total(rows) / WAN, "reasons": note}
