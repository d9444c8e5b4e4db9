"""Declares each column of the lists of sites and buildings, once.

The tables, labels, rows, exports, API and filters all come from here. `guji --help` reads it, so it imports little.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import Any

from grading.terms import (
    Basis,
    Condition,
    DamageGrade,
    Grade,
    Level,
    Risk,
    SiteClass,
    Step,
    StructureType,
    Tier,
    Verdict,
)
from grading.text import Choice, Text
from inventory.model.terms import Category, Coverage


@dataclass(frozen=True)
class Column:
    name: str
    kind: type
    """`str`, `int`, `float`, `bool`, `date`, `list` for sentences, or a closed list."""
    en: str
    zh: str
    filtered: bool = False
    """Whether every list can be narrowed to some of its values. It is for a closed list, or for text."""
    exported: bool = True
    blank: Text | None = None
    """What to say of a blank that could pass for safe."""

    @property
    def label(self) -> Text:
        return Text(self.en, self.zh)

    @property
    def choices(self) -> dict[Any, Choice | Tier]:
        """The values of a closed list, in their order."""
        return {each.value: each for each in self.kind} if issubclass(self.kind, Choice | Tier) else {}

    @property
    def held_as(self) -> type:
        """The type of its values in a store or a file."""
        return type(next(iter(self.choices))) if self.choices else self.kind


NOT_SURVEYED = Text("Not surveyed", "未勘查")
NO_ZONING = Text("No zoning", "无区划数据")

_PERIOD = Column("period", str, "Period", "年代")
SITE = (
    Column("code", str, "Code", "编号"),
    Column("name", str, "Name", "名称"),
    Column("level", Level, "Protection level", "保护级别", filtered=True),
    Column("category", Category, "Category", "类别", filtered=True),
    Column("lon", float, "Longitude", "经度"),
    Column("lat", float, "Latitude", "纬度"),
    Column("region", str, "County code", "县级行政区代码", exported=False),
    Column("world_heritage", bool, "World Heritage", "世界文化遗产"),
    _PERIOD,
    Column("address", str, "Address", "地址"),
    Column("parent", str, "Part of site", "所属文物点编号"),
    Column("site_class", SiteClass, "Seismic site class", "场地类别"),
)
"""What is stated of a site."""

REGISTER = (
    Column("condition", Condition, "Condition", "保存状况", filtered=True),
    Column("condition_on", dt.date, "Condition as of", "保存状况日期"),
    Column("danger", str, "Stated danger", "主要险情"),
    Column("damage_causes", str, "Causes of damage", "损毁原因"),
    Column("township", str, "Township", "乡镇", filtered=True),
    Column("village", str, "Village", "村", filtered=True),
    Column("subtype", str, "Subtype", "细分类别", filtered=True),
    Column("ownership", str, "Ownership", "所有权", filtered=True),
    Column("use", str, "Use", "用途", filtered=True),
    Column("responsible", str, "Responsible body", "管理责任单位", filtered=True),
    Column("warden", str, "Warden", "文保员", filtered=True),
    Column("cost", float, "Estimated cost (yuan)", "估算经费（元）"),
    Column("own_vulnerability", float, "Own vulnerability index", "自定易损性指数"),
    Column("lost", bool, "Lost", "已消失"),
    Column("lost_on", dt.date, "Lost on", "消失日期"),
    Column("lost_cause", str, "Cause of loss", "消失原因"),
)
"""What else a register may know of a site."""

BUILDING = (
    Column("structure", StructureType, "Structure", "结构类型", filtered=True),
    Column("built_year", int, "Year built", "建造年份"),
    _PERIOD,
    Column("storeys", int, "Storeys", "层数"),
)
"""What is stated of a building, beyond what names and places it."""

STATE = (
    Column("tier", Tier, "Priority", "优先等级", filtered=True, blank=NOT_SURVEYED),
    Column("grade", Grade, "Member grade", "构件等级", filtered=True, blank=Text("Not graded", "未评定")),
    Column("verdict", Verdict, "Seismic verdict", "抗震鉴定结论", filtered=True, blank=NOT_SURVEYED),
    Column("damage", DamageGrade, "Post-earthquake grade", "震后破坏等级", filtered=True),
    Column("complete", bool, "Examined in full", "是否勘查完整", exported=False),
    Column("surveyed_on", dt.date, "Last surveyed", "最近勘查日期"),
    Column("pass_until", dt.date, "Out of date after", "结论有效期至"),
    Column("extent", int, "Extent of the danger", "危险范围", exported=False),
    Column("members", int, "Members", "构件数"),
    Column("members_complete", int, "Members examined in full", "勘查完整的构件数"),
    *(Column(f"members_{grade}", int, f"Members at {grade}", f"{grade} 级构件数") for grade in Grade),
    Column("members_provisional", int, "Provisional grades", "待确认构件数"),
)
"""What an appraisal says of a building, and its buildings' of a site. It can be had as of any day."""
BUILDING_STATE = (*STATE, Column("reasons", list, "Reasons", "理由"))
SITE_STATE = (
    *STATE,
    Column("buildings", int, "Buildings", "建筑数"),
    Column("buildings_surveyed", int, "Buildings surveyed", "已勘查建筑数"),
    *(
        Column(f"buildings_tier_{n.value}", int, f"Buildings: {n.label.en}", f"{n.label.zh}建筑数", exported=False)
        for n in Tier
    ),
)
COVERAGE = Column("coverage", Coverage, "Coverage", "勘查情况", filtered=True)
"""It follows from the state, and is not stored."""

HAZARD = (
    Column("zone_pga_g", float, "Zoning (g)", "设计基本地震加速度（g）", blank=NO_ZONING),
    Column("zone_group", int, "Design group", "设计地震分组"),
    Column("fault_km", float, "To nearest fault (km)", "距最近断层（km）"),
    Column("fault", str, "Nearest fault", "最近断层"),
    Column("history_intensity", float, "Strongest past shaking (modelled)", "历史最大烈度（模拟）"),
    Column("history_event", str, "Its earthquake", "对应历史地震"),
    Column("hazard", float, "Hazard", "地震危险性"),
    Column("exposure", str, "Other hazards", "所处灾害范围", filtered=True),
)
"""What follows from a site's place."""

RISK = (
    Column("risk", Risk, "Risk", "风险等级", filtered=True),
    Column("basis", Basis, "Basis", "风险依据", filtered=True),
    Column("expected_damage", float, "Expected damage (0–5)", "预计震害（0–5）"),
    Column("vulnerability", float, "Vulnerability index", "易损性指数"),
)
"""What follows from all the evidence about a site. One that is lost has none of it."""

NEXT_STEP = Column("next_step", Step, "Next step", "下一步")
"""It follows from the risk and its basis, and is not stored."""

BY_NAME = {
    column.name: column
    for column in (*SITE, *RISK, NEXT_STEP, *REGISTER, *BUILDING, *SITE_STATE, *BUILDING_STATE, COVERAGE, *HAZARD)
}
FILTERED = {name: column for name, column in BY_NAME.items() if column.filtered}


def names(*columns: Column) -> tuple[str, ...]:
    return tuple(column.name for column in columns)


def _hint(column: Column) -> tuple[str, Text]:
    if not column.choices:
        return "TEXT", Text("{label}.", "{label}。").format(label=column.label)
    values = ",".join(map(str, column.choices))
    return "LIST", Text("{label}: {values}", "{label}（也可用中文名称）：{values}").format(
        label=column.label, values=values
    )


FILTERS: dict[str, tuple[str, Text]] = {
    "region": ("CODE", Text("A province, prefecture or county, by code or name.", "省、市或县的代码或名称。")),
    "search": ("TEXT", Text("Part of a name, a code or an address.", "名称、编号或地址的一部分。")),
    "code": ("CODE", Text("A site's code.", "文物点编号。")),
    **{name: _hint(column) for name, column in FILTERED.items()},
    "where": ("HEADER=VALUE", Text("A column that a file brought has this value.", "导入文件中某一列等于该值。")),
    "lost": ("", Text("The lost sites, in place of the living.", "改为列出已消失的文物点。")),
    "exposure": (
        "HAZARD",
        Text("In an imported hazard, or a class of it: flood=high.", "位于某灾害图层或其某一分级内，如 洪水=高。"),
    ),
    "surveyed_from": ("DATE", Text("Last surveyed on or after this day.", "最近勘查不早于该日。")),
    "surveyed_to": ("DATE", Text("Last surveyed on or before this day.", "最近勘查不晚于该日。")),
    "as_of": ("DATE", Text("The state on a past day.", "查看过去某日的状态。")),
    "bbox": ("W,S,E,N", Text("Inside a box: west, south, east, north.", "位于该矩形范围内：西、南、东、北。")),
    "area": ("LON,LAT,…", Text("Inside the polygon with these corners.", "位于这些顶点围成的多边形内。")),
    "near": ("LON,LAT,KM", Text("Within a distance of a point.", "距某点不超过若干公里。")),
}
"""Every filter, with the form of its value (a switch has none) and its help. `queries.filter_words` reads them."""
