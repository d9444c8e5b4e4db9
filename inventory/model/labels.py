"""Names each column of a list, and puts its values in words, for the terminal, a page or a spreadsheet."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from typing import Any

from grading.fields import declared
from grading.terms import DamageGrade, Grade, Level, MemberKind, Role, SiteClass, StructureType, Tier, Verdict
from grading.text import SEMICOLON, Choice, Language, Text, figure, joined
from inventory.model.records import Building, Site
from inventory.model.terms import Action, Category, Coverage

_KINDS: dict[str, type[Choice] | type[Tier]] = {
    "level": Level,
    "category": Category,
    "site_class": SiteClass,
    "structure": StructureType,
    "kind": MemberKind,
    "role": Role,
    "tier": Tier,
    "grade": Grade,
    "verdict": Verdict,
    "damage": DamageGrade,
    "coverage": Coverage,
    "action": Action,
}
CHOICES: dict[str, dict[Any, Choice | Tier]] = {
    name: {each.value: each for each in kind} for name, kind in _KINDS.items()
}
"""The values of each column that has a closed list, in their order."""
COUNTED = ("coverage", "tier", "grade", "verdict", "damage", "level")
"""The columns whose values a summary counts."""

NOT_SURVEYED = Text("Not surveyed", "未勘查")
NO_REGION = Text("In no region", "行政区不详")
NO_ZONING = Text("No zoning", "无区划数据")
BLANKS = {"tier": NOT_SURVEYED, "grade": Text("Not graded", "未评定"), "verdict": NOT_SURVEYED, "zone_pga_g": NO_ZONING}
"""The blanks that are said in words, lest they look safe."""


def counted_as(column: str, value: object) -> str:
    """The name under which a summary counts the sites with this value."""
    return str(value) if column == "coverage" else f"{column}_{value}"


LABELS: dict[str, Text] = {
    **{name: field.label for model in (Building, Site) for name, field in declared(model).items()},
    "rank": Text("Rank", "序号"),
    "region": Text("County code", "县级行政区代码"),
    "region_code": Text("Region code", "行政区划代码"),
    "region_name": Text("Region", "行政区"),
    "outline": Text("Outline", "本体范围"),
    "protection_zone": Text("Protection zone", "保护范围"),
    "control_zone": Text("Control zone", "建设控制地带"),
    "extra": Text("Other columns", "其他信息"),
    "site_name": Text("Site", "文物点名称"),
    "building": Text("Building code", "建筑编号"),
    "building_name": Text("Building", "建筑名称"),
    "member": Text("Member code", "构件编号"),
    "member_name": Text("Member name", "构件名称"),
    "kind": Text("Kind", "构件类型"),
    "role": Text("Role", "构件类别"),
    "provisional": Text("Provisional", "待确认"),
    "tier": Text("Priority", "优先等级"),
    "reasons": Text("Reasons", "理由"),
    "grade": Text("Member grade", "构件等级"),
    "verdict": Text("Seismic verdict", "抗震鉴定结论"),
    "damage": Text("Post-earthquake grade", "震后破坏等级"),
    "coverage": Text("Coverage", "勘查情况"),
    "complete": Text("Examined in full", "是否勘查完整"),
    "surveyed_on": Text("Last surveyed", "最近勘查日期"),
    "share_c_d": Text("Share at c or d", "c、d 级构件占比"),
    "sites": Text("Sites", "文物点数"),
    "unplaced": Text("With no position", "无坐标"),
    "buildings": Text("Buildings", "建筑数"),
    "buildings_surveyed": Text("Buildings surveyed", "已勘查建筑数"),
    "members": Text("Members", "构件数"),
    "members_complete": Text("Members examined in full", "勘查完整的构件数"),
    "members_provisional": Text("Provisional grades", "待确认构件数"),
    "zone_pga_g": Text("Zoning (g)", "设计基本地震加速度（g）"),
    "zone_group": Text("Design group", "设计地震分组"),
    "fault_km": Text("To nearest fault (km)", "距最近断层（km）"),
    "fault": Text("Nearest fault", "最近断层"),
    "history_intensity": Text("Strongest past shaking (modelled)", "历史最大烈度（模拟）"),
    "history_event": Text("Its earthquake", "对应历史地震"),
    "hazard": Text("Hazard", "地震危险性"),
    **{f"members_{grade}": Text("Members at {g}", "{g} 级构件数").format(g=grade) for grade in Grade},
    **{f"buildings_tier_{n.value}": Text("Buildings: {t}", "{t}建筑数").format(t=n.label) for n in Tier},
    **{counted_as(name, value): each.label for name in COUNTED for value, each in CHOICES[name].items()},
    **{counted_as("grade", grade): Text("Grade {g}", "构件等级 {g}").format(g=grade) for grade in Grade},
    **{counted_as("verdict", each): Text("Seismic: {v}", "抗震：{v}").format(v=each.label) for each in Verdict},
    **{counted_as("damage", each): Text("Post-earthquake {g}", "震后 {g} 级").format(g=each) for each in DamageGrade},
}

_PLAIN = {str, int, float, bool, type(None)}


def shown(column: str, value: Any, language: Language) -> str:
    """A value in words.

    >>> shown("level", "national", "zh"), shown("tier", None, "en"), shown("share_c_d", 1 / 3, "en")
    ('全国重点文物保护单位', 'Not surveyed', '33%')
    """
    if value is None:
        return BLANKS[column](language) if column in BLANKS else ""
    if isinstance(value, Text):
        return value(language)
    if isinstance(value, list):
        return joined(value, SEMICOLON)(language)
    if column in CHOICES and value in CHOICES[column]:
        return CHOICES[column][value].label(language)
    if isinstance(value, bool):
        return (Text("yes", "是") if value else Text("no", "否"))(language)
    if isinstance(value, float):
        return f"{value:.5f}" if column in ("lon", "lat") else f"{value:.0%}" if "share" in column else figure(value)
    return str(value)


def plain(value: Any, language: Language) -> Any:
    """A row, or any part of one, as JSON holds it. Closed lists keep their English values in either language."""
    if isinstance(value, Text):
        return value(language)
    if isinstance(value, Mapping):
        return {name: each if type(each) in _PLAIN else plain(each, language) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each, language) for each in value]
    return value.isoformat() if isinstance(value, dt.date) else value
