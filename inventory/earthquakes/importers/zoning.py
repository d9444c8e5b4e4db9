"""Imports seismic zoning, as polygons or as a table by county."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any

import pandas as pd
import shapely

from grading.errors import InputError
from grading.text import SEMICOLON, Text, joined
from inventory.derived.exposure import ZONE_INTENSITIES, zone_intensity
from inventory.earthquakes.degrees import read_intensity
from inventory.earthquakes.importers import layer
from inventory.files import Table, Wanted, cells, parse_column
from inventory.imports.intake import Intake
from inventory.imports.job import Importer, Job
from inventory.imports.outcome import Options
from inventory.imports.places import Places
from inventory.imports.positions import POSITION_FIELDS, Positions
from inventory.model import schema
from inventory.model.regions import gazetteer
from inventory.model.terms import Division

_ACCELERATIONS = (
    "设计基本地震加速度值",
    "地震动峰值加速度",
    "峰值加速度",
    "加速度",
    "加速度值",
    "pga",
    "pga_g",
    "zone_pga_g",
    "epa",
)
_FIELDS = (
    Wanted(
        "pga_g",
        Text("Design acceleration", "设计基本地震加速度"),
        (*_ACCELERATIONS, *(f"{name}g" for name in ("Design acceleration", "设计基本地震加速度", *_ACCELERATIONS))),
    ),
    Wanted(
        "intensity",
        Text("Design intensity", "抗震设防烈度"),
        ("设防烈度", "基本烈度", "地震基本烈度", "design level", "烈度"),
    ),
    Wanted(
        "design_group",
        Text("Design group", "设计地震分组"),
        ("design earthquake group", "地震分组", "分组", "group", "zone_group", "eq group"),
    ),
    Wanted(
        "period_s",
        Text("Characteristic period", "特征周期"),
        ("反应谱特征周期", "特征周期s", "反应谱特征周期s", "Tg", "Tg s"),
    ),
    Wanted(
        "region",
        Text("Region code", "行政区划代码"),
        ("区划代码", "行政区代码", "县代码", "county code", "adcode", "行政区"),
    ),
    Wanted("province", Text("Province", "省"), ("省份", "省级行政区")),
    Wanted("city", Text("Prefecture", "市"), ("地市", "地级市", "城市", "地级行政区")),
    Wanted(
        "county",
        Text("County", "县"),
        ("区县", "县区", "县市区", "县名", "县级行政区", "县级及县级以上城镇", "district"),
    ),
    Wanted("name", Text("Name", "名称"), ("分区名称",)),
    *POSITION_FIELDS,
)
_REGION_FIELDS = ("region", "province", "city", "county")
_GROUPS = {"1": 1, "2": 2, "3": 3, "一": 1, "二": 2, "三": 3}
_GROUP_OF_PERIOD = {0.35: 1, 0.40: 2, 0.45: 3}
"""T_g on a class II site, which is how GB 18306 maps the groups."""
_HIGHER_ACCELERATION = {int(intensity): pga for pga, intensity in ZONE_INTENSITIES.items()}

_BETWEEN_COUNTIES = "[、，,；;]"

_LOST = Text(
    "these are no counties of this catalogue, and were left out; import them by today's names or codes: {names}",
    "名录中没有以下县级行政区，未导入；请按现行名称或代码另行导入：{names}",
)
_NEEDED = Text(
    "zoning needs a design acceleration or an intensity, and either polygons or a column of counties",
    "地震区划应有设计基本地震加速度或设防烈度，并有分区多边形或县级行政区列",
)
_NO_VALUE = Text(
    "the row needs a design acceleration, or an intensity from 6 to 9",
    "该行应有设计基本地震加速度，或 6 至 9 度的设防烈度",
)
_CONTRADICTS = Text(
    "{pga:.2f} g is not an acceleration of intensity {intensity:g}", "{pga:.2f} g 与设防烈度 {intensity:g} 度不对应"
)
_NO_AREA = Text("a zone needs a polygon, or the code or name of its region", "分区应有多边形，或有行政区的代码或名称")
_HIGHER = Text(
    "intensities 7 and 8 each have two accelerations; where none is stated the higher was taken, 0.15 g or 0.30 g",
    "7 度和 8 度各对应两档加速度，未填加速度的已从严取 0.15 g 或 0.30 g",
)
_WIDE = Text(
    "rows that name no county zone the whole of their province or prefecture: {n}, such as {name}",
    "未填县级行政区的行适用于整个省或地市，共 {n} 行，如{name}",
)
_SEVERAL = Text(
    "regions that are listed with different values took their highest: {n}, such as {name}",
    "同一行政区有多个不同取值的，已取最高值，共 {n} 个，如{name}",
)


def read_acceleration(cell: str) -> float | None:
    """In g. The map's lowest and highest bands, <0.05 and ≥0.40, are taken at their bounds."""
    value = cells.number(re.sub(r"^[<≤≥>=]+|\s*g$", "", cells.narrow(cell)))
    if value is not None and not 0 < value <= 1:
        raise cells.refused(
            cell, "{cell} is not an acceleration in g, such as 0.20", "{cell} 不是以 g 计的加速度，应形如 0.20"
        )
    return value


def read_group(cell: str) -> int | None:
    group = _GROUPS.get(re.sub(r"[第组\s]|(?i:group)|\.0$", "", cells.narrow(cell)))
    if group is None and not cells.is_blank(cell):
        raise cells.refused(cell, "{cell} is not group 1, 2 or 3", "{cell} 不是第一、二、三组之一")
    return group


def read_period(cell: str) -> int | None:
    """The group of a characteristic period."""
    if (seconds := cells.number(cell.removesuffix("s"))) is not None and seconds not in _GROUP_OF_PERIOD:
        raise cells.refused(cell, "{cell} is not 0.35, 0.40 or 0.45 s", "{cell} 不是 0.35、0.40 或 0.45 s")
    return _GROUP_OF_PERIOD.get(seconds or 0)


def _recognises(table: Table, options: Options) -> bool:
    found = layer.fields_in(table, _FIELDS, options)
    placed = table.has_geometry or not found.isdisjoint((*_REGION_FIELDS, "position"))
    # A bare 烈度 on polygons may as well be one earthquake's isoseismals, which must never pass for zoning.
    by_design = any(re.search("(?i)设防|基本|design", header) for header in table.columns)
    stated = "pga_g" in found or ("intensity" in found and (by_design or "design_group" in found))
    return bool(options.kind) or (placed and stated and (table.has_geometry or "lon" not in found))


def _load(table: Table, job: Job) -> None:
    intake = Intake(job, table, Text("seismic zones", "地震区划"), _FIELDS)
    positions = Positions(intake)
    if "pga_g" not in intake and "intensity" not in intake:
        raise InputError([table.problem(_NEEDED)])
    places = Places(gazetteer(job.change.db))
    found = [_zones(intake, positions, places) for _ in intake]
    if not found:
        return
    records = pd.concat(found).sort_values(["pga_g", "design_group"], ascending=False, kind="stable")
    if records.pop("presumed").any():
        job.warn(table.problem(_HIGHER))
    differing = records.drop_duplicates(["code", "pga_g", "design_group"])
    if len(several := differing[differing.duplicated("code")].drop_duplicates("code")):
        job.warn(table.problem(_SEVERAL.format(n=len(several), name=several["name"].iloc[0])))
    if len(
        wide := records[records["region"].notna() & ~records["region"].isin(places.regions.regions[Division.COUNTY])]
    ):
        job.warn(table.problem(_WIDE.format(n=len(wide), name=wide["name"].iloc[0])))
    layer.save(intake, schema.zones, records.astype({"intensity": "Int64", "design_group": "Int64"}))


def _zones(intake: Intake, positions: Positions, places: Places) -> pd.DataFrame:
    """The chunk's zones. Annex A of GB 50011 lists several counties in a cell, and names their city only once."""
    if not intake.cells("county").str.contains(_BETWEEN_COUNTIES).any():
        return layer.with_kept(intake, _values(intake).join(_areas(intake, positions, places)))
    values = layer.with_kept(intake, _values(intake))
    provinces = intake.texts("province").ffill().fillna("")
    # A blank under another province repeats nothing.
    cities = intake.texts("city").groupby(provinces).ffill().fillna("")
    regions: list[tuple[int, str]] = []
    lost: dict[int, list[str]] = defaultdict(list)
    for row in values.index:
        above = [provinces[row], cities[row]]
        for county in re.split(_BETWEEN_COUNTIES, re.sub(r"[(（][^()（）]*[)）]|\d", "", intake.cells("county")[row])):
            if code := _listed_county(places, above, county.strip()):
                regions.append((row, code))
            elif county.strip():
                lost[row].append(county.strip())
    if lost:
        names = (
            Text("{names} (row {row})", "{names}（第 {row} 行）").format(names=joined(each), row=row)
            for row, each in lost.items()
        )
        intake.say(_LOST.format(names=joined(names, SEMICOLON)), "county")
    codes = [code for _, code in regions]
    full_names = list(map(places.regions.full_name, codes))
    return values.loc[[row for row, _ in regions]].assign(code=codes, name=full_names, region=codes, geom=None)


def _listed_county(places: Places, above: list[str], county: str) -> str | None:
    """A city with no counties lists itself. Under a heading that is no region, a name that is unique will do."""
    for names in ([*above, county], [above[0], county]) if county else ():
        code = places.named(filter(None, names))
        if code and not places.regions.children(code) and places.is_called(code, county):
            return code
        if places.named(filter(None, above)) != places.named(above[:1]):
            break
    return None


def _values(intake: Intake) -> pd.DataFrame:
    stated = intake.parse("pga_g", read_acceleration).astype(float)
    intensity = intake.parse("intensity", read_intensity).astype(float)
    pga = stated.fillna(intensity.map(_HIGHER_ACCELERATION))
    degree = pd.Series(zone_intensity(pga) // 1, pga.index)
    intake.refuse(dict.fromkeys(pga.index[pga.isna()].difference(intake.refused), _NO_VALUE), "pga_g")
    wrong = pga.index[(degree - intensity // 1).abs() > 0]
    intake.refuse({row: _CONTRADICTS.format(pga=pga[row], intensity=intensity[row]) for row in wrong}, "intensity")
    group = intake.parse("design_group", read_group).astype(float)
    group = group.fillna(intake.parse("period_s", read_period).astype(float))
    presumed = stated.isna() & intensity.isin([7, 8])
    return pd.DataFrame({"pga_g": pga, "intensity": degree, "design_group": group, "presumed": presumed})


def _areas(intake: Intake, positions: Positions, places: Places) -> pd.DataFrame:
    rows = intake.chunk.index
    shapes = positions.read()[2]
    drawn = shapely.area(shapes) > 0
    shapes[~drawn] = None
    names = intake.cells("region").str.cat([intake.cells(field) for field in _REGION_FIELDS[1:]], sep="\n")
    regions, causes = parse_column(names.where(~drawn, ""), lambda cell: _region(places, cell))
    intake.refuse(causes, next((field for field in ("region", "county", "city", "province") if field in intake), ""))
    intake.refuse(dict.fromkeys(rows[~drawn & regions.isna()].difference(intake.refused), _NO_AREA))
    columns: dict[str, Any] = {
        "code": regions.where(~drawn, pd.Series(layer.shape_codes(shapes), rows)),
        "name": regions.map(places.regions.full_name).where(~drawn, intake.texts("name").astype(object)),
        "region": regions,
        "geom": shapes,
    }
    return pd.DataFrame(columns, rows)


def _region(places: Places, cell: str) -> str | None:
    """The very region that is named. Falling back on the one around it would zone its neighbours too."""
    names = [name for name in cell.split("\n") if not cells.is_blank(name)]
    if not names:
        return None
    if re.fullmatch(r"\d+", digits := cells.narrow(names[0]), re.A):
        code = digits[:6].ljust(6, "0")
        if code in places.regions:
            return code
    elif (code := places.named(names) or "") and code != places.named(names[:-1]) and not places.detail(names[-1]):
        region = places.regions.lineage(code)[-1]
        if region.name[:2] in names[-1] or not places.regions.children(code):
            return code
    raise cells.refused(
        " ".join(names),
        "{cell} is not one region of this catalogue; give its six-digit code",
        "{cell} 无法对应到名录中唯一的行政区，请填写六位行政区划代码",
    )


ZONING = Importer("zoning", Table, _FIELDS, _recognises, _load)
