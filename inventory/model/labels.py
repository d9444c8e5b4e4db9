"""Names each column of a list, and puts its values in words, for the terminal, a page or a spreadsheet."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from typing import Any

from grading.estimate import to_tenths
from grading.terms import (
    CostSource,
    DamageGrade,
    Decision,
    Funding,
    Grade,
    MemberKind,
    Progress,
    Role,
    Tier,
    Verdict,
    Work,
)
from grading.text import SEMICOLON, Choice, Language, Text, figure, joined
from inventory.model.columns import BY_NAME
from inventory.model.terms import Action

_OTHER_LISTS: dict[str, type[Choice]] = {
    "kind": MemberKind,
    "role": Role,
    "action": Action,
    "work": Work,
    "cost_from": CostSource,
    "decision": Decision,
    "funding": Funding,
    "progress": Progress,
}
CHOICES: dict[str, dict[Any, Choice | Tier]] = {
    **{name: column.choices for name, column in BY_NAME.items() if column.choices},
    **{name: {each.value: each for each in kind} for name, kind in _OTHER_LISTS.items()},
}
"""The values of each column that has a closed list, in their order."""
COUNTED = ("coverage", "tier", "grade", "verdict", "damage", "level")
"""The columns whose values a summary counts."""

NO_REGION = Text("In no region", "行政区不详")
BLANKS = {name: column.blank for name, column in BY_NAME.items() if column.blank}
"""The blanks that are said in words, lest they look safe."""


def counted_as(column: str, value: object) -> str:
    """The name under which a summary counts the sites with this value."""
    return str(value) if column == "coverage" else f"{column}_{value}"


LABELS: dict[str, Text] = {
    **{name: column.label for name, column in BY_NAME.items()},
    "uuid": Text("UUID", "UUID"),
    "site": Text("Site code", "文物点编号"),
    "rank": Text("Rank", "序号"),
    "region_code": Text("Region code", "行政区划代码"),
    "region_name": Text("Region", "行政区"),
    "outline": Text("Outline", "本体范围"),
    "protection_zone": Text("Protection zone", "保护范围"),
    "control_zone": Text("Control zone", "建设控制地带"),
    "different": Text("Not the same site", "不是同一处"),
    "other": Text("The other site", "另一处文物点"),
    "budget": Text("Budget (yuan)", "预算（元）"),
    "rates": Text("Rates (yuan)", "定额（元）"),
    "set_aside": Text("Set aside (yuan)", "预留资金（元）"),
    "work": Text("Action", "措施"),
    "cost_from": Text("Cost from", "经费依据"),
    "decision": Text("Decision", "安排意见"),
    "reason": Text("Reason", "理由"),
    "funding": Text("Funding", "安排情况"),
    "progress": Text("State", "进度"),
    "progress_on": Text("In this state since", "进度日期"),
    "extra": Text("Other columns", "其他信息"),
    "site_name": Text("Site", "文物点名称"),
    "building": Text("Building code", "建筑编号"),
    "building_name": Text("Building", "建筑名称"),
    "member": Text("Member code", "构件编号"),
    "member_name": Text("Member name", "构件名称"),
    "kind": Text("Kind", "构件类型"),
    "role": Text("Role", "构件类别"),
    "provisional": Text("Provisional", "待确认"),
    "share_c_d": Text("Share at c or d", "c、d 级构件占比"),
    "out_of_date": Text("Out of date", "已过期"),
    "buildings_out_of_date": Text("Buildings: out of date", "结论已过期建筑数"),
    "sites": Text("Sites", "文物点数"),
    "unplaced": Text("With no position", "无坐标"),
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
    if isinstance(value, Choice):
        return value.label(language)
    if isinstance(value, bool):
        return (Text("yes", "是") if value else Text("no", "否"))(language)
    if column == "expected_damage":
        return f"{to_tenths(value):.1f}"
    if column == "cost":
        return f"{value:,.2f}".removesuffix(".00")
    if isinstance(value, float):
        return f"{value:.5f}" if column in ("lon", "lat") else f"{value:.0%}" if "share" in column else figure(value)
    return str(value)


def in_words(column: str, value: Any) -> Text:
    return Text(shown(column, value, "en"), shown(column, value, "zh"))


def plain(value: Any, language: Language) -> Any:
    """A row, or any part of one, as JSON holds it. Closed lists keep their English values in either language."""
    if isinstance(value, Text):
        return value(language)
    if isinstance(value, Mapping):
        return {name: each if type(each) in _PLAIN else plain(each, language) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each, language) for each in value]
    return value.isoformat() if isinstance(value, dt.date) else value
