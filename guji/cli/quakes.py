"""The commands on an earthquake, real or imagined."""

import datetime as dt
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from grading.text import Text
from guji.cli.app import Format, FormatOption, LimitOption, argument, command, option, require_ending
from guji.cli.disasters import group, show_sites
from guji.cli.session import session

if TYPE_CHECKING:
    from inventory.derived.quake_sources import Source


class Show(StrEnum):
    SITES = "sites"
    COUNTIES = "counties"
    LEVELS = "levels"
    INSPECTIONS = "inspections"
    UNPLACED = "unplaced"


def _xlsx(en: str, zh: str) -> Any:
    def checked(path: Path | None) -> Path | None:
        if path:
            require_ending(path, ".xlsx")
        return path

    return option(en, zh, metavar="OUT.xlsx", callback=checked)


Name = Annotated[str, argument("The event's code or name.", "地震事件的编号或名称。", metavar="EVENT")]
ShowOption = Annotated[
    Show, option("Which list to print.", "列出：文物点、分县、分级别、排查清单或无坐标者。", "--list")
]
Region = Annotated[str | None, option("Only this region, by code or name.", "只列该行政区。", metavar="CODE")]
Levels = Annotated[str | None, option("Only these protection levels.", "只列这些保护级别。", metavar="LIST")]
Day = Annotated[dt.datetime | None, option("The day of the earthquake.", "发震日期。", formats=["%Y-%m-%d"])]
Exercise = Annotated[
    bool | None,
    option(
        "An exercise changes no building's state. A real earthquake unsettles the surveys before it.",
        "演练不改变建筑的状态；真实地震会使震前的勘查结论待复查。",
        "--exercise/--real",
    ),
]
Out = Annotated[Path | None, _xlsx("Write the inspection list to Excel.", "导出排查清单。")]
Forms = Annotated[Path | None, _xlsx("Write the survey workbook for what is still to inspect.", "导出震后勘查表。")]

_WAYS = (({"lon", "lat", "magnitude", "zone"}, "azimuth"), ({"rupture", "magnitude", "zone"}, "crs"), ({"map"}, "crs"))
"""The options that each kind of source needs, and the one more that it may have."""
_ZONES = Text(
    "ZONE is east, moderate, xinjiang or tibet.",
    "ZONE 为 east（东部）、moderate（中强）、xinjiang（新疆）或 tibet（青藏）。",
)
_USAGE = Text("give exactly one of{forms}{zones}", "请按以下三种方式之一给出地震：{forms}{zones}").format(
    forms="\n  --lon X --lat Y --magnitude MS --zone ZONE [--azimuth DEG]"
    "\n  --rupture FILE --magnitude MS --zone ZONE [--crs C]"
    "\n  --map FILE [--crs C]\n",
    zones=_ZONES,
)
_SAVED = Text("Saved as {code}: {name}, {date}.", "已保存为 {code}：{name}，{date}。")


@command(
    "quake",
    "List the sites that an earthquake shook. Give its epicentre, its rupture or a map of its intensity.",
    "列出受地震影响的文物点。可给出震中、破裂迹线或烈度图。",
)
def quake(
    lon: Annotated[float | None, option("The epicentre's longitude.", "震中经度。")] = None,
    lat: Annotated[float | None, option("Its latitude.", "震中纬度。")] = None,
    magnitude: Annotated[float | None, option("The surface-wave magnitude.", "面波震级。", metavar="MS")] = None,
    azimuth: Annotated[
        float | None,
        option(
            "Of the long axis, clockwise from north. Without it, the nearest fault's, or else a circle.",
            "长轴方位角，自正北顺时针。不填则取最近断层的走向，无断层时按圆形。",
            metavar="DEG",
        ),
    ] = None,
    zone: Annotated[
        str | None, option("east, moderate, xinjiang or tibet.", "衰减分区：东部、中强、新疆、青藏。", metavar="ZONE")
    ] = None,
    rupture: Annotated[Path | None, option("A rupture trace.", "破裂迹线文件。", metavar="FILE")] = None,
    map: Annotated[
        Path | None,
        option("Isoseismals, or a ShakeMap's grid or contours.", "等震线或 ShakeMap 文件。", metavar="FILE"),
    ] = None,
    crs: Annotated[str | None, option("Of that file, if it does not say.", "该文件的坐标系。", metavar="CODE")] = None,
    save: Annotated[str | None, option("Keep it as an event.", "保存为地震事件。", metavar="NAME")] = None,
    date: Day = None,
    replace: Annotated[bool, option("Give that saved event this source.", "替换该事件的震源。", "--replace")] = False,
    exercise: Exercise = None,
    show: ShowOption = Show.SITES,
    region: Region = None,
    level: Levels = None,
    limit: LimitOption = None,
    out: Out = None,
    workbook: Forms = None,
    format: FormatOption = Format.TABLE,
) -> None:
    given = {"lon": lon, "lat": lat, "magnitude": magnitude, "azimuth": azimuth, "zone": zone, "crs": crs}
    if save is None and (date or replace):
        raise typer.BadParameter(session("--date and --replace need --save.", "--date 和 --replace 须与 --save 同用。"))
    source = _source(given | {"rupture": rupture, "map": map})

    from guji.cli.impacts import Showing
    from inventory.derived.quake_sources import oriented
    from inventory.earthquakes.events import Event, find_event, save_event

    showing, event = Showing(show, region, level, limit, out, workbook, format), None
    with session.store() as store, store.read() as db:
        source = oriented(db, source)
        if save is not None:
            old = find_event(db, save) if replace else None
            day = date.date() if date else old.date if old else source.date or dt.date.today()
            event = Event(
                "", old.name if old else save, day, source, bool(old and old.exercise if exercise is None else exercise)
            )
        inspections = showing.inspections(db, source, event)
        showing.write(inspections)
        if event:
            from inventory.edits.transaction import writing
            from inventory.model.terms import Action

            with writing(store, Action.EDIT, session.author, source=event.name) as change:
                event = save_event(change, event.name, event.date, source, revising=old, exercise=event.exercise)
            session.tell(_SAVED.format(**vars(event)))
        showing.print(inspections)


@command("show", "Show what is inspected, and what is still to go.", "显示排查进度和待排查的建筑。", group)
def show_(
    name: Name,
    show: ShowOption = Show.INSPECTIONS,
    region: Region = None,
    level: Levels = None,
    limit: LimitOption = None,
    out: Out = None,
    workbook: Forms = None,
    format: FormatOption = Format.TABLE,
) -> None:
    from guji.cli.impacts import Showing
    from inventory.earthquakes.events import event_called

    showing = Showing(show, region, level, limit, out, workbook, format)
    with session.reading() as db:
        if (event := event_called(db, name)) is None:
            show_sites(db, {"region": [region or ""], "level": [level or ""]}, name, out or workbook, limit, format)
            return
        inspections = showing.inspections(db, event.source, event)
        showing.write(inspections)
        showing.print(inspections)


@command(
    "set", "Change an event's name or date, or mark it as an exercise.", "修改地震事件的名称、日期，或标为演练。", group
)
def set_(
    event: Name,
    name: Annotated[str | None, option("Its new name.", "新名称。")] = None,
    date: Day = None,
    exercise: Exercise = None,
) -> None:
    from inventory.disasters.events import find_disaster, save_disaster
    from inventory.earthquakes.events import event_called, save_event
    from inventory.edits.transaction import writing
    from inventory.model.terms import Action

    with session.store() as store, writing(store, Action.EDIT, session.author, source=event) as change:
        old = find_disaster(change.db, event)
        name, day = name or old.name, date.date() if date else old.date
        if quake := event_called(change.db, old.code):
            save_event(change, name, day, quake.source, revising=quake, exercise=exercise)
        elif exercise:
            raise typer.BadParameter(session("only an earthquake can be an exercise", "只有地震可以标为演练"))
        else:
            save_disaster(change, name, old.kind, day, old.regions, old.area, revising=old)
    session.say(_SAVED.format(code=old.code, name=name, date=day))


def _source(options: dict[str, Any]) -> "Source":
    from grading.shaking import Zone
    from inventory.derived.quake_sources import Epicentre

    given = {name: value for name, value in options.items() if value is not None}
    if not any(given.keys() - {optional} == needed for needed, optional in _WAYS):
        raise typer.BadParameter(_USAGE(session.language))
    try:
        given |= {"zone": Zone(given["zone"])} if "zone" in given else {}
    except ValueError:
        raise typer.BadParameter(_ZONES(session.language), param_hint="--zone") from None
    if "lon" in given:
        return Epicentre(**given)
    from inventory.earthquakes.source_files import read_map, read_trace

    return read_map(given.pop("map"), **given) if "map" in given else read_trace(given.pop("rupture"), **given)
