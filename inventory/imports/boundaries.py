"""Imports an office's own official boundaries, in place of those that a catalogue is born with."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import shapely
from sqlalchemy import select

from grading.errors import InputError
from grading.text import Text
from inventory.change_set import ChangeSet, batches
from inventory.files import GEOMETRY, Table, Wanted, cells, match_headers
from inventory.files.cells import refused
from inventory.imports.intake import Intake
from inventory.imports.job import Importer, Job
from inventory.imports.outcome import Options
from inventory.imports.positions import POSITION_FIELDS, Positions
from inventory.model import schema
from inventory.model.regions import forget_regions, gazetteer
from inventory.model.terms import Division
from inventory.store import one_of, store_of

_CODES = "县代码 县级码 区县代码 xzqdm adcode pac gb 区划代码 行政区代码 市代码 市级码 省代码 省级码 代码 region"
_NAMES = "县 县级 区县 县名 xzqmc 行政区名称 行政区 市 地级 省 省级"
_FIELDS = (
    Wanted("code", Text("Region code", "行政区划代码"), tuple(_CODES.split())),
    Wanted("name", Text("Name", "名称"), tuple(_NAMES.split())),
    *POSITION_FIELDS,
)
_REPLACED = 0.9
"""A county is taken to be abolished when the imported ones cover this share of it."""

_ASK = Text(
    "these look like the boundaries of regions; add --as boundaries to put them in the place of the catalogue's, "
    "or --as sites if they are sites",
    "其内容像是行政区划界线。如要用它替换名录中的界线，请加上 --as boundaries；如确为文物点，请加上 --as sites",
)
_NEEDS = Text("a boundary needs a code, a name and an area", "界线应同时有行政区划代码、名称和面状图形")
_TWO_NAMES = Text("an earlier row gives this code to {name}", "前面的行已将该代码用于{name}")
_ASTRAY = Text(
    "the area is not in the province of its code; check the code, and name the coordinate system with --crs",
    "图形不在该代码所属的省级行政区内，请核对代码，或用 --crs 指定坐标系",
)
_ABOLISHED = Text(
    "{name} ({code}) lies within the imported counties, so it no longer has an area",
    "{name}（{code}）的范围已被导入的县级行政区覆盖，不再保留其界线",
)
_MOVED = Text("sites that are now in another county: {n:,}", "有 {n} 处文物点改属其他县级行政区")


def look_like_boundaries(table: Table) -> bool:
    """Whether these are areas with the codes and the names of regions."""
    found = match_headers(table.headers, _FIELDS).columns
    if not (table.has_geometry and "code" in found and "name" in found):
        return False
    first = next(table.chunks(lambda *_: None), None)
    return first is not None and bool(
        np.mean(
            (shapely.get_dimensions(first[GEOMETRY].to_numpy()) == 2)
            & first[found["code"].header].str.fullmatch(r"(156)?\d{6}0*")
            & first[found["name"].header].str.fullmatch(".+[省市县区旗盟州]")
        )
        > 0.8
    )


def _recognises(table: Table, options: Options) -> bool:
    if options.kind:
        return {"code", "name"} <= match_headers(table.headers, _FIELDS, options.columns).columns.keys()
    return look_like_boundaries(table)


def _code(cell: str) -> str | None:
    """Also as 天地图 writes it, after China's 156, and padded to the nine or twelve digits of a township."""
    if cells.is_blank(cell):
        return None
    if found := re.fullmatch(r"(?:156(?=\d{6}$))?([1-8]\d(?:\d\d){0,2})(?:000){0,2}", cells.narrow(cell), re.A):
        return found[1].ljust(6, "0")
    raise refused(
        cell,
        "{cell} is not the GB/T 2260 code of a province, prefecture or county",
        "{cell} 不是省、市、县的行政区划代码（GB/T 2260）",
    )


def _load(table: Table, job: Job) -> None:
    if not job.options.kind:
        raise InputError([table.problem(_ASK)])
    intake = Intake(job, table, Text("boundaries", "行政区划界线"), _FIELDS)
    intake.part.kept, intake.part.ignored = [], intake.part.kept
    areas = _read(intake)
    changed = _save(intake, areas)
    changed |= _abolish(intake, areas, changed)
    forget_regions(job.change.db)
    if moved := _relocate(job.change, changed, [area for code, (_, area) in areas.items() if code in changed]):
        intake.say(_MOVED.format(n=moved))
    intake.close()


def _read(intake: Intake) -> dict[str, tuple[str, Any]]:
    """The name and the area of each code. The rows of one code are its islands and exclaves."""
    db, positions = intake.job.change.db, Positions(intake)
    provinces = gazetteer(db).shapes(db, Division.PROVINCE)
    found: dict[str, tuple[str, list[Any]]] = {}
    for chunk in intake:
        rows = {"code": intake.parse("code", _code), "name": intake.texts("name"), "area": positions.read()[2]}
        for row, code, name, area in intake.sound(pd.DataFrame(rows, chunk.index)).itertuples():
            if pd.isna(code) or pd.isna(name) or shapely.get_dimensions(area) != 2:
                intake.refuse({row: _NEEDS})
            elif not shapely.dwithin(provinces.get(code[:2] + "0000"), area, 1):
                intake.refuse({row: _ASTRAY}, "code")
            elif (first := found.setdefault(code, (name, []))[0]) != name:
                intake.refuse({row: _TWO_NAMES.format(name=first)}, "code")
            else:
                found[code][1].append(area)
        intake.sound(chunk)
    return {
        code: (name, parts[0] if len(parts) == 1 else shapely.union_all(parts)) for code, (name, parts) in found.items()
    }


def _save(intake: Intake, areas: dict[str, tuple[str, Any]]) -> set[str]:
    """Write the regions, and return the codes of those that are new or differ."""
    change, table = intake.job.change, schema.regions
    known = change.db.execute(
        select(*table.c["id", "code", "name", "geom"]).where(one_of(change.db, table.c.code, areas))
    )
    updates, changed, new = {}, set(), dict(areas)
    for id, code, old_name, old_area in known.all():
        name, area = areas[code]
        new.pop(code, None)
        if (name, area) != (old_name, old_area):
            updates[id] = {"name": name, "geom": area} | ({} if name == old_name else {"short_name": None})
            changed.add(code)
    change.update(table, updates)
    rows = [
        {"division": _division(code), "code": code, "name": name, "geom": area} for code, (name, area) in new.items()
    ]
    change.insert(table, rows)
    part = intake.part
    part.added, part.changed, part.unchanged = len(new), len(changed), len(areas) - len(new) - len(changed)
    return changed | new.keys()


def _division(code: str) -> str:
    return (
        Division.PROVINCE if code.endswith("0000") else Division.CITY if code.endswith("00") else Division.COUNTY
    ).value


def _abolish(intake: Intake, areas: Collection[str], changed: Collection[str]) -> set[str]:
    """Take the area from each county that others have replaced. Its name stays, as old lists still use it."""
    change, table = intake.job.change, schema.regions.c
    drawn = select(*table["id", "code", "name", "geom"]).where(
        table.division == Division.COUNTY, table.geom.is_not(None)
    )
    counties = change.db.execute(drawn).all()
    fresh = shapely.STRtree([county.geom for county in counties if county.code in changed])
    gone = []
    for county in (county for county in counties if county.code not in areas):
        over = fresh.geometries[fresh.query(county.geom)]
        if (
            len(over)
            and shapely.area(shapely.intersection(over, shapely.make_valid(county.geom))).sum()
            > _REPLACED * county.geom.area
        ):
            intake.say(_ABOLISHED.format(name=county.name, code=county.code))
            gone.append(county)
    change.update(schema.regions, {county.id: {"geom": None} for county in gone})
    return {county.code for county in gone}


def _relocate(change: ChangeSet, changed: Collection[str], areas: list[Any]) -> int:
    """Move the sites that have left a changed county or come into one. One that is now in none stays where it was."""
    if not areas:
        return 0
    db, table = change.db, schema.sites.c
    near = store_of(db).in_bounds(schema.sites, tuple(shapely.total_bounds(areas))) | one_of(db, table.region, changed)
    moved = 0
    for ids in batches(db.scalars(select(table.id).where(near)).all()):
        sites = db.execute(select(*table["id", "lon", "lat", "region"]).where(one_of(db, table.id, ids))).all()
        located = gazetteer(db).locate(db, [site.lon for site in sites], [site.lat for site in sites])
        moves = {
            site.id: {"region": county}
            for site, county in zip(sites, located, strict=True)
            if county and county != site.region and (county in changed or site.region in changed)
        }
        moved += change.update(schema.sites, moves)
    return moved


BOUNDARIES = Importer("boundaries", Table, _FIELDS, _recognises, _load)
