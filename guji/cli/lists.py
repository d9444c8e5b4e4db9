"""The commands that list what a catalogue holds."""

from enum import StrEnum
from typing import Annotated

from grading.text import Text
from guji.cli.app import Format, FormatOption, LimitOption, Words, command, filtered, option
from guji.cli.session import session


class By(StrEnum):
    PROVINCE = "province"
    CITY = "city"
    COUNTY = "county"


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
            "What was never surveyed is not here, and is not known to be safe: see `guji survey-first`.",
            "从未勘查的文物点不在此列，并不表示安全：见 `guji survey-first`。",
        )
        session.say(TIER_RULE.text, unlisted)


@command("survey-first", "List what was never surveyed, by protection level and hazard.", "列出应优先勘查的文物点。")
@filtered
def survey_first(words: Words, limit: LimitOption = None, format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        page = queries.survey_first(db, parse(db, words), limit=limit)
        print_rows(page.rows, format, ("rank", "code", "name", "level", "region_name", "reasons"))


@command("summary", "Count sites, their coverage and their grades by region.", "按行政区汇总文物点、勘查情况和等级。")
@filtered
def summary(
    words: Words,
    by: Annotated[By, option("The rank of region.", "汇总到省、市或县。")] = By.PROVINCE,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.model.labels import LABELS, NO_REGION
    from inventory.model.terms import Division
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        selection = parse(db, words)
        rows = queries.summary(db, selection, Division(by.value))
        if format is Format.TABLE and rows:
            rows = [row | {"name": row["name"] or NO_REGION} for row in rows]
            rows.append({"region": None, "name": Text("Total", "合计"), **queries.totals(db, selection)})
    columns = ("region", "name", "sites", "surveyed", "incomplete", "never", "tier_1", "tier_2", "tier_3", "tier_4")
    shown = (*columns, "out_of_date") if any(row["out_of_date"] for row in rows) else columns
    print_rows(rows, format, shown, labels={"region": LABELS["region_code"], "name": LABELS["region_name"]})


@command("sites", "List sites.", "列出文物点。")
@filtered
def sites(words: Words, limit: LimitOption = None, format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory import queries
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        rows = queries.sites(db, parse(db, words), limit=limit)
        print_rows(rows, format, ("code", "name", "level", "category", "region_name", "lon", "lat", "tier"))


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
