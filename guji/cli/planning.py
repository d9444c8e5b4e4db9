"""The command that proposes a yearly plan."""

import datetime as dt
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from grading.errors import GujiError
from grading.text import Text
from guji.cli.app import Format, FormatOption, Words, command, filtered, option, require_ending
from guji.cli.session import session

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from inventory.planning.plan import Plan

Pairs = list[str] | None

_NO_BUDGET = Text(
    "This region has no saved plan for {year}. Give a --budget, in yuan, to have one proposed.",
    "本地区没有已保存的 {year} 年度计划。请用 --budget 给出预算（元），以拟定计划。",
)
_NEEDS_BUDGET = Text(
    "--rate, --set-aside and --carry need a --budget.", "--rate、--set-aside 和 --carry 须与 --budget 同用。"
)
_ONLY_PLACES = Text(
    "A saved plan is for a region, or some of its levels: --save takes no other filter.",
    "保存的计划以行政区和保护级别为范围，--save 不能与其他筛选条件同用。",
)
_NO_PAIR = Text("{option} takes {form}, not '{found}'.", "{option} 应形如 {form}，而不是“{found}”。")
_SAVED = Text("The plan is saved, as change set {n}.", "计划已保存，为 {n} 号变更集。")


@command("plan", "Propose what a budget should fund, or show a saved plan.", "按预算拟定年度计划，或查看已保存的计划。")
@filtered
def plan(
    words: Words,
    budget: Annotated[
        str,
        option(
            "In yuan, or as 120万. Without it, the saved plan.",
            "预算（元，或写作 120万）。不填则显示已保存的计划。",
            metavar="YUAN",
        ),
    ] = "",
    year: Annotated[int | None, option("By default, this one.", "年度，默认为今年。", min=1950, max=2100)] = None,
    rate: Annotated[
        Pairs, option("The office's rate for one site: repair=30万.", "每处定额，如 修缮=30万。", metavar="ACTION=YUAN")
    ] = None,
    set_aside: Annotated[
        Pairs,
        option(
            "A sum for a level or a county: national=50万.",
            "为某级别或某县预留资金，如 国保=50万。",
            metavar="FOR=YUAN",
        ),
    ] = None,
    carry: Annotated[bool, option("Pin what last year left unfinished.", "结转上年未完成的项目。", "--carry")] = False,
    save: Annotated[bool, option("Keep it, with today's evidence.", "连同今日的依据一并保存。", "--save")] = False,
    out: Annotated[Path | None, option("Write it for Excel too.", "同时写出 Excel 表。", metavar="OUT.xlsx")] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    from inventory.edits.transaction import writing
    from inventory.exports import write_workbook
    from inventory.model.terms import Action
    from inventory.planning.listings import listings
    from inventory.planning.saving import save_plan, with_reasons

    if out:
        require_ending(out, ".xlsx")
    if save and any(values for name, values in words.items() if name not in ("region", "level")):
        raise GujiError(_ONLY_PLACES)
    with session.store() as store:
        with store.read() as db:
            found = _planned(db, words, budget, year or dt.date.today().year, rate or [], set_aside or [], carry)
            ready = with_reasons(db, found) if save and not found.saved_in else None
            if out:
                write_workbook(out, listings(db, found), session.language)
        if ready:
            with writing(store, Action.EDIT, session.author, source=ready.terms.code) as change:
                save_plan(change, ready)
            session.tell(_SAVED.format(n=change.id))
        with store.read() as db:
            _print(db, found, format)


def _planned(
    db: "Connection", words: Words, budget: str, year: int, rates: list[str], aside: list[str], carry: bool
) -> "Plan":
    from dataclasses import replace

    from grading.terms import Level, Work
    from inventory.model.regions import gazetteer
    from inventory.planning.money import read_sum
    from inventory.planning.reading import first_terms, proposed, region_meant, saved
    from inventory.planning.saving import check_terms
    from inventory.queries.filter_words import parse

    def group(name: str) -> str:
        try:
            return Level(name).value
        except ValueError:
            return gazetteer(db).resolve(name)

    selection = parse(db, words)
    region = region_meant(db, selection)
    if (yuan := read_sum(budget, "--budget")) is None:
        if not (found := saved(db, region, year)) or rates or aside or carry:
            raise GujiError(_NO_BUDGET.format(year=year) if not found else _NEEDS_BUDGET)
        return found
    terms = first_terms(db, region, year)
    own = _sums("--rate", "repair=300000", rates, lambda name: Work(name).value)
    reserves = _sums("--set-aside", "national=500000", aside, group)
    terms = replace(terms, budget=yuan, rates={**terms.rates, **own}, set_aside=reserves, levels=selection.level)
    check_terms(db, terms)
    return proposed(db, terms, selection, carry=carry)


def _sums(name: str, form: str, pairs: list[str], key_of: Callable[[str], str]) -> dict[str, int]:
    from inventory.planning.money import read_sum

    found = {}
    for pair in pairs:
        key, _, amount = pair.replace("＝", "=").partition("=")
        try:
            if not (yuan := read_sum(amount, name)):
                raise ValueError
            found[key_of(key.strip())] = yuan
        except ValueError:
            raise GujiError(_NO_PAIR.format(option=name, form=form, found=pair[:60])) from None
    return found


def _print(db: "Connection", plan: "Plan", format: Format) -> None:
    from grading.funding import FUNDING_RULE
    from guji.cli.output import TABLE_ROWS, print_rows
    from inventory.planning.listings import PLAN_LABELS, as_printed, cautions, conditions, outcome, shortfalls
    from inventory.planning.money import in_wan
    from inventory.planning.reading import described

    warnings = [*shortfalls(plan), *cautions(db, plan)]
    if format is not Format.TABLE:
        print_rows(map(as_printed, described(db, plan, plan.ordered)), format, ("rank", "code", "name"))
        return session.tell(*warnings)
    rows = (
        as_printed(row) | {"wan": in_wan(row["cost"]), "work": row["work"]}
        for row in described(db, plan, plan.ordered[: TABLE_ROWS + 1])
    )
    print_rows(rows, format, ("rank", "code", "name", "risk", "work", "wan", "funding", "reasons"), labels=PLAN_LABELS)
    return session.say(*warnings, outcome(plan), conditions(db, plan), FUNDING_RULE.text)
