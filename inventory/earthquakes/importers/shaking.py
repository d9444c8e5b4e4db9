"""Imports a ShakeMap as a saved event, and says where an earthquake's other files belong."""

from __future__ import annotations

import datetime as dt
import re

import shapely

from grading.errors import GujiError, InputError, Problem
from grading.text import Text
from inventory.earthquakes import shakemap
from inventory.earthquakes.events import LONGEST_NAME, event_called, save_event
from inventory.earthquakes.importers import layer
from inventory.earthquakes.source_files import read_map
from inventory.files import GEOMETRY, Source, Table, Wanted, limits
from inventory.imports.job import Importer, Job
from inventory.imports.outcome import Options

_INTENSITY = Wanted("intensity", Text("Intensity", "烈度"), ("地震烈度", "烈度值", "烈度区", "mmi", "PARAMVALUE"))
_OF_ZONING = Wanted("zoning", Text("Design group", "设计地震分组"), ("地震分组", "分组", "group", "pga", "峰值加速度"))
_CONTOUR = re.compile(rb'"units"\s*:\s*"(mmi|intensity|pctg|cms|%g|cm/s)"')

_SAVED = Text(
    "this is the event {name} of {date}; once it is imported, the page Earthquakes lists the sites that it shook "
    "(`guji event show {code}`)",
    "识别为地震事件“{name}”（{date}）；导入后可在“地震应急”页面查看受影响的文物点（`guji event show {code}`）",
)
_UNDATED = Text(
    "the file states no date, so the event is dated today; correct that on its page "
    "(`guji event set {code} --date DATE`)",
    "文件未注明发震日期，暂按今天计；可在该事件的页面更正（`guji event set {code} --date 日期`）",
)
_DIFFERS = Text(
    'the event {name} has another source; revise it on its page (`guji quake --map "{file}" --save {code} --replace`)',
    '地震事件“{name}”已有其他震源；可在该事件的页面修订（`guji quake --map "{file}" --save {code} --replace`）',
)
_RUPTURE = Text(
    "this is one earthquake's rupture; upload it on the page Earthquakes "
    '(`guji quake --rupture "{file}" --magnitude MS --zone ZONE`)',
    '这是一次地震的破裂面文件；请在“地震应急”页面上传（`guji quake --rupture "{file}" --magnitude 震级 --zone 分区`）',
)
_AMBIGUOUS = Text(
    "these areas have an intensity. If they are one earthquake's isoseismals, upload them on the page Earthquakes "
    '(`guji quake --map "{file}"`). If they are zoning, add --as zoning',
    '这些区域带有烈度。若是一次地震的等震线，请在“地震应急”页面上传（`guji quake --map "{file}"`）；'
    "若是地震区划，请加 --as zoning",
)


def _recognises(source: Source, options: Options) -> bool:
    return bool(options.kind) or source.format == "ShakeMap" or _is_contours(source) or _is_rupture(source)


def _is_contours(source: Source) -> bool:
    return source.format == "JSON" and bool(_CONTOUR.search(_start(source))) and b"LineString" in _start(source)


def _is_rupture(source: Source) -> bool:
    try:
        is_text = source.format == "CSV" and source.path.suffix.lower() in shakemap.RUPTURE_SUFFIXES
        return is_text and b">" in _start(source) and bool(shakemap.read_rupture(source.path))
    except GujiError:
        return False


def _start(source: Source) -> bytes:
    with source.path.open("rb") as file:
        return file.read(2**20).replace(b"\0", b"")


def _load(source: Source, job: Job) -> None:
    if _is_rupture(source):
        raise limits.refusal(source.name, _RUPTURE.format(file=source.name))
    part = job.begin(Text("earthquake events", "地震事件"), source)
    found = read_map(source.path, job.options.crs)
    name = (found.name or source.path.stem)[:LONGEST_NAME]
    if event := event_called(job.change.db, name):
        if event.source != found:
            raise limits.refusal(source.name, _DIFFERS.format(file=source.name, **vars(event)))
        part.unchanged = 1
        return
    event = save_event(job.change, name, found.date or dt.date.today(), found)
    part.added = 1
    remarks = [_SAVED] if found.date else [_SAVED, _UNDATED]
    job.warn(*(Problem(each.format(**vars(event)), file=source.name) for each in remarks))


def _is_ambiguous(table: Table, options: Options) -> bool:
    if (
        options.kind
        or not table.has_geometry
        or layer.fields_in(table, (_INTENSITY, _OF_ZONING), options) != {"intensity"}
    ):
        return False
    first = next(table.chunks(lambda *_: None), None)
    return first is not None and shapely.get_dimensions(first[GEOMETRY].to_numpy()).max() > 0


def _refuse(table: Table, job: Job) -> None:
    raise InputError([table.problem(_AMBIGUOUS.format(file=table.file))])


SHAKEMAPS = Importer("events", Source, (), _recognises, _load)
ISOSEISMALS = Importer("events", Table, (), _is_ambiguous, _refuse)
