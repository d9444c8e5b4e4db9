"""Imports a catalogue of past earthquakes: NOAA's, a USGS search, or a sheet of 经度, 纬度 and 震级."""

from __future__ import annotations

import re

import pandas as pd
from sqlalchemy import select

from grading.errors import InputError
from grading.text import Text
from inventory.earthquakes.importers import layer
from inventory.earthquakes.importers.moments import read_moment, shock_codes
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
        "magnitude",
        Text("Magnitude", "震级"),
        ("EQ_PRIMARY", "mag", "震级M", "震级值", "地震震级", "Mw", "震级Mw", "震级ML", "ML"),
    ),
    Wanted("date", Text("Date", "发震日期"), ("日期", "地震日期", "origin date")),
    Wanted("time", Text("Time", "发震时刻"), ("发震时间", "时间", "时刻", "地震时间", "origin time", "datetime")),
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
_OTHER_SCALE = r"(?i)m[wlb]|^mag |primary"
_TAKEN_FOR_MS = Text(
    "magnitudes on other scales, such as Mw, were taken as the surface-wave magnitude Ms, unconverted. In China Ms is "
    "often some tenths higher, so past shaking may be understated; a column Ms is used where there is one",
    "矩震级 Mw 等其他震级未经换算，直接按面波震级 Ms 使用。我国测定的 Ms 常高出零点几级，历史烈度可能偏低；"
    "如有 Ms 列则优先采用",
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


def _recognises(table: Table, options: Options) -> bool:
    return bool(options.kind or layer.fields_in(table, _FIELDS, options) & {"ms", "magnitude"})


def _load(table: Table, job: Job) -> None:
    intake = Intake(job, table, Text("earthquakes", "历史地震"), _FIELDS)
    positions = Positions(intake, in_words="name", worldwide=True)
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
    records = records[~blank & ~deep].sort_values("magnitude", ascending=False, kind="stable")
    known = job.change.db.execute(select(*schema.earthquakes.c["code", "time", "magnitude"]))
    layer.save(intake, schema.earthquakes, records.assign(code=shock_codes(records.itertuples(), known)))


def _records(intake: Intake, positions: Positions) -> pd.DataFrame:
    if positions.way == ("lon", "lat"):
        # Old earthquakes may be known by one coordinate only. That is no position, and not the user's mistake.
        half = intake.texts("lon").isna() | intake.texts("lat").isna()
        intake.chunk.loc[half, [intake.header("lon"), intake.header("lat")]] = ""
    lon, lat, _ = positions.read()
    surface, other = (intake.parse(field, read_magnitude).astype(float) for field in ("ms", "magnitude"))
    magnitudes = surface.where(surface > 0, other)  # some catalogues write 0 for a scale that was not measured
    scales = intake.header("magnitude") + " " + intake.cells("magnitude")
    if (scales.str.contains(_OTHER_SCALE) & ~(surface > 0) & other.notna()).any():
        intake.say(_TAKEN_FOR_MS, "magnitude")
    dates, times = _moments(intake)
    unit = intake.matching.columns["depth_km"].unit if "depth_km" in intake else ""
    depths = intake.parse("depth_km", lambda cell: cells.number(cell, "km", unit, intake.table.decimal))
    codes = [
        layer.digest(f"{date or magnitude} {x:.3f} {y:.3f}")
        for date, magnitude, x, y in zip(dates, magnitudes, lon, lat, strict=True)
    ]
    names = intake.texts("name").str.replace(r"\s+", " ", regex=True)
    columns = {"code": codes, "name": names, "date": dates, "magnitude": magnitudes, "lon": lon, "lat": lat}
    return pd.DataFrame({**columns, "time": times, "depth_km": depths.astype(float)}, intake.chunk.index)


def _moments(intake: Intake) -> tuple[pd.Series, pd.Series]:
    in_parts = (intake.cells("year") + "-" + intake.cells("month") + "-" + intake.cells("day")).str.rstrip("-")
    days, clocks = in_parts.where(in_parts != "", intake.cells("date")), intake.cells("time")
    is_clock = clocks.str.contains(r"^\d\d?[:：时]") & ~days.str.contains(":")
    written = (
        days.where(days != "", clocks)
        .mask(is_clock, days + " " + clocks)
        .mask(clocks.str.contains(r"\d{4}.*:"), clocks)
    )
    in_utc = bool(re.search(r"(?i)(utc|gmt)(?! ?\+)|世界时|国际时", intake.header("date") + intake.header("time")))
    moments, causes = parse_column(written, lambda cell: read_moment(cell, in_utc=in_utc))
    intake.refuse(causes, next((field for field in ("year", "date") if field in intake), "time"))
    dates, times = (pd.Series([each and each[at] for each in moments], moments.index, dtype=object) for at in (0, 1))
    if dates.isna().all():
        intake.suspect("日期|时间|时刻|date|time", "date")
    return dates, times


EARTHQUAKES = Importer("earthquakes", Table, _FIELDS, _recognises, _load)
