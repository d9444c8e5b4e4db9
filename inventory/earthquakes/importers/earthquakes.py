"""Imports a catalogue of past earthquakes: NOAA's, a USGS search, or a sheet of 经度, 纬度 and 震级."""

from __future__ import annotations

import re

import pandas as pd

from grading.errors import InputError
from grading.text import Text
from inventory.earthquakes.importers import layer
from inventory.files import Table, Wanted, cells, parse_column
from inventory.imports.intake import Intake
from inventory.imports.job import Importer, Job
from inventory.imports.outcome import Options
from inventory.imports.positions import POSITION_FIELDS, Positions
from inventory.model import schema

DEEPEST_KM = 70
"""The attenuation model is for the crust."""

_FIELDS = (
    Wanted("ms", Text("Surface-wave magnitude", "面波震级"), ("EQ_MAG_MS", "震级Ms", "Ms震级")),
    Wanted(
        "magnitude", Text("Magnitude", "震级"), ("EQ_PRIMARY", "mag", "震级M", "震级值", "地震震级", "Mw", "震级Mw")
    ),
    Wanted("date", Text("Date", "发震日期"), ("发震时刻", "发震时间", "日期", "time", "时间", "origin time")),
    Wanted("year", Text("Year", "年"), ("年份",)),
    Wanted("month", Text("Month", "月"), ("Mo", "月份")),
    Wanted("day", Text("Day", "日"), ("Dy",)),
    Wanted("depth_km", Text("Depth", "深度"), ("震源深度", "focal depth"), "km"),
    Wanted(
        "name", Text("Place", "参考位置"), ("location name", "参考地名", "震中位置", "地点", "地名", "地震名称", "名称")
    ),
    *POSITION_FIELDS,
)
_FRACTIONS = {"¼": ".25", "½": ".5", "¾": ".75"}
_NEEDED = Text(
    "a catalogue of earthquakes needs a magnitude, a longitude and a latitude; name them with --column",
    "地震目录应有震级、经度和纬度，请用 --column 指定",
)
_LEFT_OUT = {
    "blank": Text(
        "rows with no magnitude or no position were left out: {n}, the first of them here",
        "缺少震级或位置的记录未导入，共 {n} 条，此为第一条",
    ),
    "deep": Text(
        "earthquakes deeper than 70 km were left out, as the model is for the crust: {n}, the first of them here",
        "衰减关系只适用于浅源地震，深于 70 km 的未导入，共 {n} 条，此为第一条",
    ),
}


def read_magnitude(cell: str) -> float | None:
    """As catalogues write it.

    >>> read_magnitude("Ms7.0"), read_magnitude("6¾"), read_magnitude("８级")
    (7.0, 6.75, 8.0)
    """
    if cells.is_blank(cell):
        return None
    words = cells.narrow(re.sub(" ?[¼½¾]", lambda found: _FRACTIONS[found[0][-1]], cell))
    found = re.fullmatch(r"(?i)\(?(?:m[swlb]?)?[ =≥>]*(-?\d(?:[.,]\d+)?) ?级?\)?", words, re.A)
    if not found or not -3 <= (magnitude := float(found[1].replace(",", "."))) <= 9.6:
        raise cells.refused(cell, "{cell} is not a magnitude", "{cell} 不是震级")
    return magnitude


def read_day(cell: str) -> str | None:
    """As much of a date as is known, in any century.

    >>> read_day("2008-05-12T06:28:01.570Z"), read_day("1556年1月"), read_day("公元前780年"), read_day("20 April 2013")
    ('2008-05-12', '1556-01', '-780', '2013-04-20')
    """
    words = re.sub("^(公元)?前", "-", cells.narrow(cell)).removeprefix("公元")
    found = re.fullmatch(
        r"(-?\d{1,4})(?:[-/.年]+(\d\d?)(?:[-/.月]+(\d\d?))?)?[-年月日]*(?:[T ]+\d+[:时].*)?", words, re.A
    )
    if found and int(found[2] or 0) <= 12 and int(found[3] or 0) <= 31:
        return "-".join([found[1], *(part.zfill(2) for part in found.groups()[1:] if part and int(part))])
    day = cells.date(words.partition(" ")[0] if ":" in words else cell)
    return day.isoformat() if day else None


def _recognises(table: Table, options: Options) -> bool:
    return bool(options.kind or layer.fields_in(table, _FIELDS, options) & {"ms", "magnitude"})


def _load(table: Table, job: Job) -> None:
    intake = Intake(job, table, Text("earthquakes", "历史地震"), _FIELDS)
    positions = Positions(intake)
    if not positions.present or not ("ms" in intake or "magnitude" in intake):
        raise InputError([table.problem(_NEEDED)])
    found = [layer.with_kept(intake, _records(intake, positions)) for _ in intake]
    if not found:
        return
    records = pd.concat(found)
    blank = records[["lon", "magnitude"]].isna().any(axis=1)
    deep = ~blank & (records.pop("depth_km") > DEEPEST_KM)
    for cause, rows in (("blank", records.index[blank]), ("deep", records.index[deep])):
        if len(rows):
            job.warn(table.problem(_LEFT_OUT[cause].format(n=len(rows)), int(rows[0])))
            intake.part.skipped += len(rows)
    layer.save(
        intake, schema.earthquakes, records[~blank & ~deep].sort_values("magnitude", ascending=False, kind="stable")
    )


def _records(intake: Intake, positions: Positions) -> pd.DataFrame:
    if positions.way == ("lon", "lat"):
        # Old earthquakes may be known by one coordinate only. That is no position, and not the user's mistake.
        half = intake.texts("lon").isna() | intake.texts("lat").isna()
        intake.chunk.loc[half, [intake.header("lon"), intake.header("lat")]] = ""
    lon, lat, _ = positions.read()
    surface, other = (intake.parse(field, read_magnitude).astype(float) for field in ("ms", "magnitude"))
    magnitudes = surface.where(surface > 0, other)  # some catalogues write 0 for a scale that was not measured
    in_parts = (intake.cells("year") + "-" + intake.cells("month") + "-" + intake.cells("day")).str.rstrip("-")
    dates, causes = parse_column(in_parts.where(in_parts != "", intake.cells("date")), read_day)
    intake.refuse(causes, "year" if "year" in intake else "date")
    unit = intake.matching.columns["depth_km"].unit if "depth_km" in intake else ""
    depths = intake.parse("depth_km", lambda cell: cells.number(cell, "km", unit, intake.table.decimal))
    # With a date, a corrected magnitude finds its earthquake again.
    codes = [
        layer.digest(f"{date or magnitude} {x:.3f} {y:.3f}")
        for date, magnitude, x, y in zip(dates, magnitudes, lon, lat, strict=True)
    ]
    names = intake.texts("name").str.replace(r"\s+", " ", regex=True)
    columns = {"code": codes, "name": names, "date": dates, "magnitude": magnitudes, "lon": lon, "lat": lat}
    return pd.DataFrame({**columns, "depth_km": depths.astype(float)}, intake.chunk.index)


EARTHQUAKES = Importer("earthquakes", Table, _FIELDS, _recognises, _load)
