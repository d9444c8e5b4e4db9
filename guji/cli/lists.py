"""The commands that list what a catalogue holds."""

from typing import Annotated

import typer

from grading.terms import Risk
from grading.text import Text
from guji.cli.app import Format, FormatOption, LimitOption, Words, argument, command, filtered, option
from guji.cli.session import session
from inventory.model.grouping import Grouping


def _grouping(words: str) -> Grouping:
    try:
        return Grouping(words)
    except ValueError:
        raise typer.BadParameter(", ".join(Grouping)) from None


BY = option(
    "What to count by: province, city, county, township, level, category, period or condition.",
    "汇总方式：省、市、县、乡镇、级别、类别、年代或保存状况。",
    parser=_grouping,
    metavar="GROUP",
)


@command("risks", "List every living site, the most pressing first.", "按风险高低列出全部现存文物点。")
@filtered
def risks(words: Words, limit: LimitOption = None, format: FormatOption = Format.TABLE) -> None:
    from grading.risk import RISK_RULE
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        page = queries.risks(db, parse(db, words), limit=limit)
        print_rows(page.rows, format, ("rank", "risk", "basis", "name", "code", "level", "next_step", "reasons"))
    if format is Format.TABLE:
        session.say(RISK_RULE.text)


@command("vulnerability", "Show or set the indices of the estimate.", "查看或设定震害估算所用的易损性指数。")
def vulnerability(
    indices: Annotated[
        list[str] | None, argument("Such as timber=0.6.", "如 timber=0.6 或 木结构=0.6。", metavar="[TYPE=V]...")
    ] = None,
    reset: Annotated[bool, option("Go back to the built-in ones.", "恢复内置值。", "--reset")] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    from grading.vulnerability import INDICES, Form
    from guji.cli.output import print_rows
    from inventory.derived.risk import vulnerability_indices
    from inventory.edits.transaction import writing
    from inventory.edits.vulnerability import set_indices
    from inventory.files import cells
    from inventory.model.terms import Action

    typed = dict.fromkeys(Form, "") if reset else {}
    for name, equals, value in (each.partition("=") for each in indices or ()):
        if not equals or not (form := cells.choice(name, Form)):
            raise typer.BadParameter("TYPE=V")
        typed[form] = value
    with session.store() as store:
        if typed:
            with writing(store, Action.EDIT, session.author, source=session("vulnerability", "易损性指数")) as change:
                set_indices(change, typed)
        with store.read() as db:
            found = vulnerability_indices(db)
    rows = [
        {"type": each, "name": each.label, "vulnerability": found[each], "built_in": INDICES[each]} for each in Form
    ]
    labels = {"type": Text("Type", "类型"), "built_in": Text("Built in", "内置值")}
    print_rows(rows, format, ("type", "name", "vulnerability", "built_in"), labels=labels)


@command("priorities", "List the surveyed buildings in order of urgency.", "按紧迫程度列出已勘查的建筑。")
@filtered
def priorities(words: Words, limit: LimitOption = None, format: FormatOption = Format.TABLE) -> None:
    from grading.priority import TIER_RULE
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        page = queries.priorities(db, parse(db, words), limit=limit)
        columns = ("rank", "tier", "site_name", "building_name", "building", "level", "reasons")
        print_rows(
            page.rows, format, columns, empty=Text("No surveyed building matches.", "没有符合条件的已勘查建筑。")
        )
    if format is Format.TABLE:
        unlisted = Text(
            "What was never surveyed is not here, and is not known to be safe: see `guji risks`.",
            "从未勘查的文物点不在此列，并不表示安全：见 `guji risks`。",
        )
        session.say(TIER_RULE.text, unlisted)


@command(
    "survey-first", "List what was never surveyed, the likeliest to be in danger first.", "列出应优先勘查的文物点。"
)
@filtered
def survey_first(words: Words, limit: LimitOption = None, format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        selection = parse(db, words)
        page = queries.survey_first(db, selection, limit=limit)
        print_rows(page.rows, format, ("rank", "risk", "code", "name", "level", "region_name", "reasons"))
    session.tell(*queries.not_applied(selection))


@command(
    "summary", "Count sites, their risks and their grades by region or kind.", "按行政区或类别汇总文物点、风险和等级。"
)
@filtered
def summary(
    words: Words,
    by: Annotated[Grouping, BY] = Grouping.PROVINCE,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.exports.contents import What, listing
    from inventory.queries.filter_words import parse

    counts = ("sites", *(f"risk_{risk}" for risk in Risk), "basis_estimate", "surveyed", "incomplete", "never")
    with session.reading() as db:
        selection = parse(db, words)
        if format is not Format.TABLE:
            print_rows(queries.summary(db, selection, by), format, ("region", "name", *counts))
            return
        found = listing(db, selection, What.SUMMARY, by)
        names = [name for name in ("region", "region_name", "within", "name") if name in found.columns]
        total = dict.fromkeys(names) | {"name": Text("Total", "合计"), **queries.totals(db, selection)}
    rows = [*found.rows, total] if total["sites"] else []
    old = ["out_of_date"] if total["out_of_date"] else []
    names = [name for name in names if any(row[name] for row in rows)]
    print_rows(rows, format, (*names, *counts, "tier_1", "tier_2", "tier_3", "tier_4", *old), labels=found.labels)


@command("sites", "List sites.", "列出文物点。")
@filtered
def sites(words: Words, limit: LimitOption = None, format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        rows = queries.sites(db, parse(db, words), limit=limit)
        print_rows(rows, format, ("code", "name", "level", "category", "region_name", "lon", "lat", "risk", "tier"))


@command("buildings", "List buildings, surveyed or not.", "列出建筑，含未勘查的。")
@filtered
def buildings(words: Words, limit: LimitOption = None, format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        rows = queries.buildings(db, parse(db, words), limit=limit)
        columns = ("building", "site_name", "building_name", "structure", "tier", "grade", "verdict", "coverage")
        print_rows(rows, format, (*columns, "surveyed_on"))
