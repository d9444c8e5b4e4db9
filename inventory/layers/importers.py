"""Imports a hazard's polygons, or roads, rivers or villages, into a layer with a name."""

from __future__ import annotations

import re
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import shapely
import sqlalchemy
from sqlalchemy import func, select

from grading.errors import InputError
from grading.text import Text, folded, joined
from inventory.earthquakes.importers import layer
from inventory.files import GEOMETRY, Table, Wanted, match_headers
from inventory.imports.fields import SITE_FIELDS
from inventory.imports.intake import Intake
from inventory.imports.job import Importer, Job
from inventory.imports.outcome import Options
from inventory.imports.positions import POSITION_FIELDS, Positions
from inventory.imports.register import REGISTER_FIELDS
from inventory.layers.kinds import LayerKind, first_zoom, severity_of
from inventory.model import schema

_CLASS = Text("Class", "分级")
_HAZARD_CLASSES = (
    *("易发性", "易发程度", "易发分区", "危险性", "危险等级", "风险等级", "等级", "级别", "分区", "分区名称", "重现期"),
    *("淹没水深", "susceptibility", "hazard", "risk", "level", "grade", "zone", "gridcode"),
)
_LANDMARK_CLASSES = ("fclass", "道路等级", "行政等级", "等级", "级别", "类型", "highway", "waterway", "place", "type")
_NAMES = ("路名", "道路名称", "路线名称", "河名", "河流名称", "村名", "地名", "标准名称")
_HAZARD_FIELDS = (Wanted("class", _CLASS, _HAZARD_CLASSES), *POSITION_FIELDS)
_LANDMARK_FIELDS = (
    Wanted("name", Text("Name", "名称"), _NAMES),
    Wanted("class", _CLASS, _LANDMARK_CLASSES),
    *POSITION_FIELDS,
)
_CALLED = {
    LayerKind.HAZARD: "洪水|洪涝|山洪|淹没|滑坡|泥石流|崩塌|地质灾害|沉降|塌陷|采空区|flood|landslide|subsidence",
    LayerKind.ROADS: r"(道路|公路|路网|(?<![a-z])roads?)([_ ]free.*)?$",
    LayerKind.RIVERS: r"(河流|水系|(?<![a-z])(rivers?|waterways?))([_ ]free.*)?$",
    LayerKind.VILLAGES: "(居民点|村庄|行政村|自然村|地名|(?<![a-z])villages?)$",
}
_OF_HERITAGE = "文物|文保|保护级别|年代|遗|古[建村镇道迹]|传统|历史|(?<![a-z])site|heritage|historic|tradition|ancient"
_SITE_NAME = "(?:[寺庙塔祠宫观殿阁庵墓窟桥碑宅]|[遗旧故]址|[故民]居|墓群|戏台|大院|temple|pagoda|tomb)$"
_SITE_KIND = "文物|[国省市县]保|未定级|古建筑|古遗址|古墓葬|石窟|近现代"
_LONGEST_NAME = 40
_WRONG_SHAPE = {
    LayerKind.HAZARD: Text(
        "a hazard's area must be a polygon; if these are sites, add --as sites",
        "灾害范围应为面要素；若这是文物点名单，请加上 --as sites",
    ),
    LayerKind.ROADS: Text("a road must be a line", "道路应为线要素"),
    LayerKind.RIVERS: Text("a river must be a line or a polygon", "水系应为线要素或面要素"),
    LayerKind.VILLAGES: Text("a village needs a name and a position", "居民点应有名称和位置"),
}
_NO_SHAPES = Text("a map layer needs shapes, and this table has none", "地图图层应有图形或坐标，该表中没有")
_UNLISTED = Text("'{found}' is not among --classes", "“{found}”不在 --classes 之中")
_UNRANKED = Text(
    "these classes all count as the worst, until you list the classes from worst to least with --classes: {classes}",
    "以下分级无法判断轻重，均按最严重计：{classes}。可用 --classes 由重到轻列出各分级",
)
_NO_CLASSES = Text(
    'no column gives classes, so all of its areas count alike; name one with --column "HEADER=class"',
    '未找到分级列，各范围不分轻重；可用 --column "表头=class" 指定',
)
_ADDED_TO = Text(
    "the layer '{name}' also keeps {n:,} features from before; to replace them, remove the layer and import again",
    "图层“{name}”原有的 {n} 个要素仍然保留；如需替换，请先删除该图层再导入",
)


def _recognises(kind: LayerKind, table: Table, options: Options) -> bool:
    """By its name, unless anything in it speaks of sites: both have shapes with names."""
    if options.kind:
        return True
    names = f"{options.name or ''}\n{table.name}\n{PurePath(table.file).stem}".lower()
    if not re.search(_CALLED[kind], names, re.M) or re.search(_OF_HERITAGE, " ".join([names, *table.columns]), re.I):
        return False
    found = layer.fields_in(table, POSITION_FIELDS, options)
    is_placed = kind is LayerKind.VILLAGES and not found.isdisjoint(("lon", "x"))
    return (table.has_geometry or "position" in found or is_placed) and not _lists_sites(kind, table, options)


def _lists_sites(kind: LayerKind, table: Table, options: Options) -> bool:
    """Whether a table that is called like a layer has named rows that are more like sites."""
    found = match_headers(table.headers, (*SITE_FIELDS, *REGISTER_FIELDS), options.columns).columns
    if "name" not in found or (first := next(table.chunks(lambda *_: None), None)) is None:
        return False
    names = first[found["name"].header]
    is_unclassed = kind is LayerKind.HAZARD and not layer.fields_in(table, _HAZARD_FIELDS[:1], options)
    are_points = GEOMETRY not in first or (shapely.get_dimensions(first[GEOMETRY].to_numpy()) <= 0).all()
    return bool(
        (are_points and kind is not LayerKind.VILLAGES)
        or (is_unclassed and not names.str.contains(_CALLED[kind], case=False).any())
        or found.keys() & {"period", "condition", "warden"}
        or names.str.contains(_SITE_NAME, case=False).mean() > 0.5
        or any(
            first[found[name].header].str.contains(_SITE_KIND).any() for name in found.keys() & {"level", "category"}
        )
    )


def _load(kind: LayerKind, table: Table, job: Job) -> None:
    is_hazard = kind is LayerKind.HAZARD
    into = schema.hazard_areas if is_hazard else schema.landmarks
    name = _layer_name(job, table, into)
    what = Text("{kind}: {name}", "{kind}“{name}”").format(kind=kind.label, name=name)
    intake = Intake(job, table, what, _HAZARD_FIELDS if is_hazard else _LANDMARK_FIELDS)
    positions = Positions(intake)
    if not positions.present:
        raise InputError([table.problem(_NO_SHAPES)])
    intake.part.ignored, intake.part.kept = [*intake.part.ignored, *intake.part.kept], []
    found = []
    for chunk in intake:
        shapes = _shapes(kind, intake, *positions.read())
        intake.refuse(dict.fromkeys(chunk.index[pd.isna(shapes)].difference(intake.refused), _WRONG_SHAPE[kind]))
        columns = _classed(intake) if is_hazard else _named(kind, intake)
        codes = [layer.digest(name + code) for code in layer.shape_codes(shapes)]
        found.append(intake.sound(pd.DataFrame({"code": codes, "layer": name, "geom": shapes, **columns}, chunk.index)))
    if not found or not len(records := pd.concat(found)):
        return intake.close()
    if is_hazard:
        records = _worst_first(intake, records)
    layer.save(intake, into, records)
    held = job.change.db.execute(select(func.count()).where(into.c.layer == name, into.c.created_in < job.change.id))
    if intake.part.added and (others := held.scalar_one() - records["code"].nunique() + intake.part.added) > 0:
        job.warn(table.problem(_ADDED_TO.format(name=name, n=others)))
    return None


def _layer_name(job: Job, table: Table, into: sqlalchemy.Table) -> str:
    """As the layer that it joins spells it, if there is one."""
    names = (job.options.name or "", table.name if table.format in ("GeoPackage", "File Geodatabase") else "")
    name = next(filter(None, map(_tidy, (*names, PurePath(table.file).stem))), "—")
    known = job.change.db.scalars(select(into.c.layer).distinct()).all()
    return next((each for each in known if folded(each) == folded(name)), name)


def _tidy(words: str) -> str:
    """Without the marks that part names and classes in a site's exposure and in a filter."""
    plain = "".join(filter(str.isprintable, re.sub(r"[,;:，；：\s]", " ", words)))
    return " ".join(plain.split())[:_LONGEST_NAME].strip()


def _shapes(kind: LayerKind, intake: Intake, lon: Any, lat: Any, drawn: Any) -> Any:
    """Each row's, or None where it is not of the kind."""
    if kind is LayerKind.VILLAGES:
        shapes, fit = shapely.points(np.nan_to_num(lon), np.nan_to_num(lat)), intake.texts("name").notna().to_numpy()
        fit = fit & ~np.isnan(lon)
    else:
        allowed = {LayerKind.HAZARD: [2], LayerKind.ROADS: [1], LayerKind.RIVERS: [1, 2]}[kind]
        shapes, fit = drawn, np.isin(shapely.get_dimensions(drawn), allowed)
    return np.where(fit, shapes, np.array(None))


def _named(kind: LayerKind, intake: Intake) -> dict[str, Any]:
    words = intake.cells("class")
    if kind is LayerKind.VILLAGES:
        words = words.where(words != "", intake.cells("name").str.extract("(镇|乡|街道)$")[0].fillna(""))
    zooms = words.map({each: first_zoom(kind, each) for each in words.unique()})
    return {"kind": kind.value, "name": intake.texts("name"), "first_zoom": zooms}


def _classed(intake: Intake) -> dict[str, Any]:
    names = intake.texts("class").fillna("").map(_tidy)
    listed = [_tidy(each).casefold() for each in intake.job.options.classes]
    given = {each: 1 - place / len(listed) for place, each in enumerate(listed)}
    severities = {each: given.get(each.casefold(), severity_of(each)) for each in names.unique()}
    if listed:
        strangers = names[
            names.isin([each for each in severities if each.casefold() not in given and severities[each] != 0])
        ]
        intake.refuse({row: _UNLISTED.format(found=each) for row, each in strangers.items()}, "class")
    return {"name": names, "severity": names.map(severities).astype(float)}


def _worst_first(intake: Intake, records: pd.DataFrame) -> pd.DataFrame:
    """So that of two rows with one shape the worse stands. A class that is not understood must not look mild."""
    if "class" not in intake:
        intake.say(_NO_CLASSES)
    elif unranked := sorted(set(records["name"][records["severity"].isna()]) - {""}):
        intake.say(_UNRANKED.format(classes=joined(unranked[:10])), "class")
    return records.fillna({"severity": 1.0}).sort_values("severity", ascending=False, kind="stable")


LAYERS = [
    Importer(
        kind.value,
        Table,
        _HAZARD_FIELDS if kind is LayerKind.HAZARD else _LANDMARK_FIELDS,
        partial(_recognises, kind),
        partial(_load, kind),
    )
    for kind in LayerKind
]
