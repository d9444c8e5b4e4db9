"""The commands of a disaster of any kind."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from grading.errors import GujiError
from grading.text import Text
from guji.cli.app import Format, FormatOption, LimitOption, Words, app, argument, command, filtered, option
from guji.cli.inspections import Day, Out, day_in, write_sheets
from guji.cli.session import session

if TYPE_CHECKING:
    from sqlalchemy import Connection

group = typer.Typer(
    help=session("Follow earthquakes and other disasters.", "登记并跟踪地震等各类灾害。"), no_args_is_help=True
)
app.add_typer(group, name="event")

Event = Annotated[str, argument("Its name or code.", "事件名称或编号。", metavar="EVENT")]

_QUAKE = Text(
    "An earthquake's area follows from its source: save it with `guji quake … --save NAME`.",
    "地震的影响范围由震源确定，请用 `guji quake … --save 名称` 保存。",
)
_SAVED = Text("Saved as {code}, with {n:,} sites to inspect.", "已保存为 {code}，待排查 {n} 处文物点。")
_KIND_AND_DATE = {
    "kind": Text("Kind", "灾害类型"),
    "date": Text("Date", "发生日期"),
    "ended_on": Text("Ended", "结束日期"),
}
_MORE = {"exercise": Text("Exercise", "演练"), "source": Text("Source or area", "震源或范围")}


@command(
    "add", "Save a flood, rainstorm, landslide, fire, wind or snow.", "登记洪涝、暴雨、滑坡、火灾、大风或雪灾。", group
)
def add(
    name: Annotated[str, argument("What it is called.", "事件名称。")],
    kind: Annotated[
        str, option("flood, rainstorm, landslide, fire, wind or snow.", "洪涝、暴雨、滑坡、火灾、大风或雪灾。")
    ],
    date: Annotated[str, option("The day on which it began.", "发生日期。", metavar="DATE")],
    region: Annotated[
        list[str] | None, option("A region that it covers. It may be repeated.", "受灾的行政区，可多次指定。")
    ] = None,
    area: Annotated[str, option("The corners of its area.", "受灾范围的各顶点。", metavar="LON,LAT,…")] = "",
    near: Annotated[str, option("Or a circle.", "或圆形范围。", metavar="LON,LAT,KM")] = "",
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.output import print_json
    from inventory.disasters.events import find_disaster, regions_in, save_disaster
    from inventory.disasters.response import Response
    from inventory.edits.transaction import writing
    from inventory.files import cells
    from inventory.model.inspection_terms import EventKind
    from inventory.model.terms import Action
    from inventory.queries import Selection
    from inventory.queries.filter_words import parse

    if (chosen := cells.choice(kind or "?", EventKind)) in (None, EventKind.EARTHQUAKE):
        raise GujiError(_QUAKE)
    with session.store() as store:
        with writing(store, Action.EDIT, session.author, source=name[:100]) as change:
            shape = parse(change.db, {"area": [area], "near": [near]}).area
            regions = regions_in(change.db, " ".join(region or ()))
            code = save_disaster(change, name, EventKind(chosen), day_in(date) or dt.date.today(), regions, shape)
        with store.read() as db:
            event = find_disaster(db, code)
            sites = len(Response(db, event, Selection()))
    if format is Format.JSON:
        print_json({"code": code, "name": event.name, "kind": event.kind, "date": event.date, "sites": sites})
    else:
        session.say(_SAVED.format(code=code, n=sites))


@command("list", "List the events, with how far each is inspected.", "列出灾害事件及其排查进度。", group)
@filtered
def listed(words: Words, limit: LimitOption = None, format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory.disasters.events import disasters
    from inventory.disasters.listings import HEADERS
    from inventory.disasters.response import Response, source_in_words
    from inventory.queries.filter_words import parse

    facts = ("code", "name", *_KIND_AND_DATE)
    with session.reading() as db:
        selection = parse(db, words)
        rows = (
            {name: getattr(event, name) for name in facts}
            | {"exercise": bool(event.exercise), "source": source_in_words(db, event)}
            | Response(db, event, selection).totals()
            for event in disasters(db, as_of=selection.as_of)[:limit]
        )
        print_rows(
            rows,
            format,
            (*facts, "exercise", "source", "sites", "inspected", "damaged"),
            labels=HEADERS | _KIND_AND_DATE | _MORE,
            empty=Text("No event is saved.", "尚无灾害事件。"),
        )


@command(
    "sites", "List the sites to inspect, the most vulnerable first.", "列出应排查的文物点，最易受损的在前。", group
)
@filtered
def sites(
    words: Words, event: Event, out: Out = None, limit: LimitOption = None, format: FormatOption = Format.TABLE
) -> None:
    with session.reading() as db:
        show_sites(db, words, event, out, limit, format)


def show_sites(db: "Connection", words: Words, event: str, out: Path | None, limit: int | None, format: Format) -> None:
    from guji.cli.output import print_rows
    from inventory.disasters import listings
    from inventory.disasters.events import find_disaster
    from inventory.disasters.response import Response
    from inventory.queries.filter_words import parse

    response = Response(db, find_disaster(db, event), parse(db, words))
    if out:
        write_sheets(out, [listings.form(response)])
    else:
        columns = ("rank", "site", "site_name", "region_name", "level", "risk", "status", "damage", "inspected_on")
        print_rows(response.rows(limit=limit), format, columns, labels=listings.HEADERS)


@command("report", "Count the damage by county and level.", "按区县和保护级别统计受灾情况。", group)
@filtered
def report(words: Words, event: Event, out: Out = None, format: FormatOption = Format.TABLE) -> None:
    from guji.cli.output import print_rows
    from inventory.disasters import listings
    from inventory.disasters.events import find_disaster
    from inventory.disasters.response import COUNTS, Response
    from inventory.queries.filter_words import parse

    with session.reading() as db:
        response = Response(db, find_disaster(db, event), parse(db, words))
        if out:
            write_sheets(out, listings.report(response))
            return
        rows = response.report("region", "level")
        if format is Format.TABLE:
            session.say(*response.notes)
            rows.append({"region_name": listings.TOTAL, "level": None, **response.totals()})
    print_rows(rows, format, ("region_name", "level", *COUNTS), labels=listings.HEADERS)


@command("end", "Record that the work on an event is done.", "结束一起灾害事件的排查。", group)
def end(event: Event, date: Day = "") -> None:
    from inventory.disasters.events import end_disaster, find_disaster
    from inventory.edits.transaction import writing
    from inventory.model.terms import Action

    with session.store() as store, writing(store, Action.EDIT, session.author, source=event[:100]) as change:
        found = find_disaster(change.db, event)
        end_disaster(change, found, day_in(date) or dt.date.today())
    session.say(Text("{name} has ended.", "“{name}”已结束。").format(name=found.name))


@command("delete", "Delete an event. Its surveys and inspections stay.", "删除事件，勘查和排查记录仍保留。", group)
def delete(name: Event) -> None:
    from inventory.disasters.events import find_disaster
    from inventory.earthquakes.events import delete_event
    from inventory.edits.transaction import writing
    from inventory.model.terms import Action

    with session.store() as store, writing(store, Action.DELETE, session.author, source=name) as change:
        delete_event(change, event := find_disaster(change.db, name))
    deleted = Text("{name} is deleted. `guji undo` brings it back.", "“{name}”已删除，可用 `guji undo` 恢复。")
    session.say(deleted.format(name=event.name))
