"""Adds, changes and deletes one site, building or member at a time."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely
from sqlalchemy import ColumnElement, Connection, Table, func, select

from grading.errors import GujiError, InputError, Problem
from grading.members import Member
from grading.text import Text
from inventory.access.region_limit import OUTSIDE, TAKEN, reached
from inventory.change_set import ChangeSet, Values
from inventory.edits.amendments import excusing_nothing, forget_members
from inventory.edits.former_names import Alias, keep_aliases, origins
from inventory.edits.site_batches import save_sites
from inventory.files.crs import in_china
from inventory.model import schema
from inventory.model.aliases import current_codes
from inventory.model.records import Building, Placed, Site
from inventory.model.regions import gazetteer, holds
from inventory.model.terms import Division

Extra = Mapping[str, str]

_NO_PARENT = Text("there is no site with this code", "没有该编号的文物点")
_OWN_PART = Text("this would make the site a part of itself", "这会使该文物点隶属于自身")
_ABROAD = Text("this position is not in China; check both numbers", "该位置不在中国境内，请核对经纬度")
_SWAPPED = Text("the longitude and the latitude are swapped", "经度与纬度写反了")
_AT_SEA = Text(
    "this position is in no county; check both numbers, or name the region that it lies off",
    "该位置不在任何区县之内，请核对经纬度；位于近海的，请填写所属行政区",
)
_ZERO = Text("0, 0 is not a position; leave both blank if it is not known", "0, 0 不是有效位置；位置不详时请留空")
_NOT_YET_BUILT = Text("this year has not yet come", "该年份晚于今年")


def stored(db: Connection, table: Table, **key: Any) -> dict[str, Any] | None:
    """What is stated of one row."""
    row = db.execute(select(*schema.stated(table)).filter_by(**key)).mappings().first()
    return None if row is None else dict(row)


def county_at(db: Connection, place: Placed) -> str | None:
    return None if place.lon is None else gazetteer(db).locate(db, [place.lon], [place.lat])[0]


def save_site(change: ChangeSet, site: Site, extra: Extra, old: Values | None) -> None:
    """Add a site, or change the `old` one. Its position gives its county, and `region` serves where that gives none."""
    values = site.model_dump() | {"extra": extra or None}
    problems = list(_taken(change, schema.sites, old, code=site.code))
    if old is None or any(values[name] != old[name] for name in ("lon", "lat", "region")):
        try:
            values["region"] = _region(change, site)
        except InputError as error:
            problems += error.problems
    if site.parent and (old is None or site.parent != old["parent"]):
        problems += _misplaced(change, site)
    if problems:
        raise InputError(problems)
    if old:
        change.update(schema.sites, {old["id"]: values}, seen_in=old["changed_in"])
        if site.name != old["name"]:
            keep_aliases(change, [Alias(site.code, None, old["name"], origins(change.db, [site.code]).get(site.code))])
    else:
        save_sites(change, [values])


def save_building(change: ChangeSet, building: Building, extra: Extra, old: Values | None) -> None:
    problems = list(_taken(change, schema.buildings, old, code=building.code))
    if old is None or (building.lon, building.lat) != (old["lon"], old["lat"]):
        problems += _astray(building)
    if (building.built_year or 0) > dt.date.today().year:
        problems.append(Problem(_NOT_YET_BUILT, ("built_year",)))
    _save(change, schema.buildings, building.model_dump() | {"extra": extra or None}, old, problems)


def save_member(change: ChangeSet, building: str, member: Member, old: Values | None) -> None:
    problems = list(_taken(change, schema.members, old, building=building, code=member.code))
    with excusing_nothing(change, building):
        _save(change, schema.members, member.model_dump(exclude={"remarks"}) | {"building": building}, old, problems)


def belongings(db: Connection, table: Table, where: ColumnElement[bool]) -> dict[str, tuple[int, int]]:
    """What a deletion of these rows would take: by table, how many rows, and the last change set to touch one."""
    chosen = {table: where}
    for child in schema.TRACKED:
        for key in (key for key in child.foreign_keys if key.column.table in chosen):
            theirs = key.parent.in_(select(key.column).where(chosen[key.column.table]))
            chosen[child] = chosen[child] | theirs if child in chosen else theirs
    sizes = {
        each.name: db.execute(select(func.count(), func.max(each.c.changed_in)).where(theirs)).one()
        for each, theirs in chosen.items()
    }
    return {name: (count, last) for name, (count, last) in sizes.items() if count}


def delete(change: ChangeSet, table: Table, where: ColumnElement[bool]) -> None:
    """Delete rows with their `belongings`. A site's parts stay as sites, and a member's photos as its building's."""
    if table is schema.sites:
        parts = select(table.c.id).where(table.c.parent.in_(change.db.scalars(select(table.c.code).where(where)).all()))
        change.update(table, {part: {"parent": None} for part in change.db.scalars(parts).all()})
    if table is schema.members:
        files = schema.attachments.c
        for building in change.db.scalars(select(table.c.building).where(where).distinct()).all():
            codes = set(change.db.scalars(select(table.c.code).where(where, table.c.building == building)))
            forget_members(change, building, codes)
            photos = change.db.scalars(select(files.id).where(files.building == building, files.member.in_(codes)))
            change.update(schema.attachments, {id: {"member": None, "defect": None} for id in photos.all()})
    change.delete(table, where)


def _save(change: ChangeSet, table: Table, values: Values, old: Values | None, problems: list[Problem]) -> None:
    if problems:
        raise InputError(problems)
    if old:
        change.update(table, {old["id"]: values}, seen_in=old["changed_in"])
    else:
        change.insert(table, [values])


def _taken(change: ChangeSet, table: Table, old: Values | None, **key: str) -> Iterator[Problem]:
    is_former = old is None and table is schema.sites and current_codes(change.db, [key["code"]])
    if is_former or (old is None and stored(change.db, table, **key)):
        yield Problem(TAKEN, ("code",))


def _astray(place: Placed) -> Iterator[Problem]:
    if place.lon is not None and not in_china(lon := np.array(place.lon), lat := np.array(place.lat)):
        yield Problem(_SWAPPED if in_china(lat, lon) else _ABROAD if lon or lat else _ZERO, ("lon",))


def _is_near(db: Connection, place: Placed, region: str | None) -> bool:
    """Whether it is within about 100 km of the region's province, as an island or a wreck may be."""
    province = region and gazetteer(db).shapes(db, Division.PROVINCE).get(region[:2] + "0000")
    return bool(province and shapely.dwithin(province, shapely.Point(place.lon or 0, place.lat or 0), 1))


def _region(change: ChangeSet, site: Site) -> str | None:
    if problems := list(_astray(site)):
        raise InputError(problems)
    region = county = county_at(change.db, site)
    if not county and site.region:
        try:
            region = gazetteer(change.db).resolve(site.region)
        except GujiError as error:
            raise InputError([Problem(error.text, ("region",))]) from None
    if site.lon is not None and not county and not _is_near(change.db, site, region):
        raise InputError([Problem(_AT_SEA, ("lon",))])
    if not holds(change.within, region):
        raise InputError([Problem(OUTSIDE, ("lon" if county else "region",))])
    return region


def _misplaced(change: ChangeSet, site: Site) -> Iterator[Problem]:
    table = schema.sites.c
    known = select(table.id).where(table.code == site.parent, reached(schema.sites, change.within))
    above, seen = site.parent, set()
    if above != site.code and change.db.scalar(known) is None:
        yield Problem(_NO_PARENT, ("parent",))
        return
    while above and above != site.code and above not in seen:
        seen.add(above)
        above = change.db.scalar(select(table.parent).where(table.code == above))
    if above == site.code:
        yield Problem(_OWN_PART, ("parent",))
