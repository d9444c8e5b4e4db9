"""Declares what a user states about a site, a building or a repair. Forms, imports and exports follow from it."""

from __future__ import annotations

import datetime as dt
from typing import Self

from pydantic import model_validator

from grading.fields import ImpossibleError, Record, field
from grading.members import Code
from grading.survey import BuildingFacts
from grading.terms import Condition, Level, SiteClass
from grading.text import Text
from grading.vulnerability import GREATEST, LEAST
from inventory.model.columns import BY_NAME
from inventory.model.terms import Category


class Placed(Record):
    """A record with a position, which is whole or absent."""

    lon: float | None = field(*BY_NAME["lon"].label, unit="°", ge=-180, le=180)
    lat: float | None = field(*BY_NAME["lat"].label, unit="°", ge=-90, le=90)

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            cause = Text("a position needs both longitude and latitude", "位置应同时有经度和纬度")
            raise ImpossibleError("lon" if self.lon is None else "lat", cause)
        return self


class Site(Placed):
    code: Code = field(*BY_NAME["code"].label, required=True)
    name: str = field(*BY_NAME["name"].label, required=True)
    level: Level | None = field(*BY_NAME["level"].label)
    world_heritage: bool | None = field(*BY_NAME["world_heritage"].label)
    category: Category | None = field(*BY_NAME["category"].label)
    period: str | None = field(*BY_NAME["period"].label)
    address: str | None = field(*BY_NAME["address"].label)
    region: str | None = field("Region code", "行政区划代码")
    parent: str | None = field(*BY_NAME["parent"].label)
    site_class: SiteClass | None = field(*BY_NAME["site_class"].label, clause="GB 50011 4.1.6")
    condition: Condition | None = field(*BY_NAME["condition"].label)
    condition_on: dt.date | None = field(
        *BY_NAME["condition_on"].label, hint=Text("If blank, the day it was recorded.", "不填则按录入之日计。")
    )
    danger: str | None = field(
        *BY_NAME["danger"].label, hint=Text("It counts until it is taken out.", "险情消除后请删去，否则一直计入风险。")
    )
    damage_causes: str | None = field(*BY_NAME["damage_causes"].label)
    township: str | None = field(*BY_NAME["township"].label)
    village: str | None = field(*BY_NAME["village"].label)
    subtype: str | None = field(*BY_NAME["subtype"].label)
    ownership: str | None = field(*BY_NAME["ownership"].label)
    use: str | None = field(*BY_NAME["use"].label)
    responsible: str | None = field(*BY_NAME["responsible"].label)
    warden: str | None = field(*BY_NAME["warden"].label)
    cost: float | None = field(*BY_NAME["cost"].label, ge=0, le=1e12)
    own_vulnerability: float | None = field(
        *BY_NAME["own_vulnerability"].label,
        ge=LEAST,
        le=GREATEST,
        hint=Text("V for the estimate, in place of its type's.", "用于震害估算，代替按类型取的 V 值。"),
    )
    lost: bool | None = field(*BY_NAME["lost"].label)
    lost_on: dt.date | None = field(*BY_NAME["lost_on"].label)
    lost_cause: str | None = field(*BY_NAME["lost_cause"].label)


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
