"""Declares what a user states about a site, a building or a repair. Forms, imports and exports follow from it."""

from __future__ import annotations

import datetime as dt
from typing import Self

from pydantic import model_validator

from grading.fields import ImpossibleError, Record, field
from grading.members import Code
from grading.survey import BuildingFacts
from grading.terms import Level, SiteClass
from grading.text import Text
from inventory.model.terms import Category


class Placed(Record):
    """A record with a position, which is whole or absent."""

    lon: float | None = field("Longitude", "经度", unit="°", ge=-180, le=180)
    lat: float | None = field("Latitude", "纬度", unit="°", ge=-90, le=90)

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            cause = Text("a position needs both longitude and latitude", "位置应同时有经度和纬度")
            raise ImpossibleError("lon" if self.lon is None else "lat", cause)
        return self


class Site(Placed):
    code: Code = field("Code", "编号", required=True)
    name: str = field("Name", "名称", required=True)
    level: Level | None = field("Protection level", "保护级别")
    world_heritage: bool | None = field("World Heritage", "世界文化遗产")
    category: Category | None = field("Category", "类别")
    period: str | None = field("Period", "年代")
    address: str | None = field("Address", "地址")
    region: str | None = field("Region code", "行政区划代码")
    parent: str | None = field("Part of site", "所属文物点编号")
    site_class: SiteClass | None = field("Seismic site class", "场地类别", clause="GB 50011 4.1.6")


class Building(Placed, BuildingFacts):
    site: Code = field("Site code", "文物点编号", required=True)


class Repair(Record):
    """Work that was done. It voids the readings of what it covers, which then has to be examined again."""

    building: Code = field("Building code", "建筑编号", required=True)
    date: dt.date = field("Repair date", "修缮日期", required=True)
    description: str = field("Work done", "修缮内容", required=True)
    members: str | None = field(
        "Members repaired", "修缮构件", hint=Text("Member codes, separated by commas.", "构件编号，以逗号分隔。")
    )
    ground: bool | None = field("Ground and foundation repaired", "已处理地基基础")
    structure: bool | None = field("Main structure repaired", "已修缮主体结构")
    protected_parts: bool | None = field("Protected parts repaired", "已修缮重点保护部位")
    damage: bool | None = field("Earthquake damage repaired", "已修复震害")
