"""Knows the columns of an office's patrol sheet, and the ways in which their cells are filled."""

from __future__ import annotations

import re

from grading.fields import declared
from grading.terms import Condition, Severity
from grading.text import Text, folded
from inventory.files import Table, Wanted, cells, match_headers
from inventory.imports import Options
from inventory.inspections.plain_findings import kind_told_by, says_nothing_is_wrong
from inventory.inspections.records import Inspection, Sighting
from inventory.model.inspection_terms import DangerKind, InspectionKind

_VISIT, _DANGER = declared(Inspection), declared(Sighting)


def _wanted(name: str, label: Text, aliases: str) -> Wanted:
    return Wanted(name, label, tuple(aliases.split()))


FIELDS = (
    _wanted("site", _VISIT["site"].label, "文物编号 文物点代码 文物代码 普查编号 编号 code"),
    _wanted(
        "site_name",
        Text("Site name", "文物点名称"),
        "文物名称 文物点 文保单位名称 文物保护单位名称 文物保护单位 文保单位 "
        "不可移动文物名称 巡查对象 巡查点 单位名称 名称 name",
    ),
    _wanted("county", Text("County", "区县"), "县 县区 县市区 所在县 行政区 region"),
    _wanted("township", Text("Township", "乡镇"), "乡镇街道 所在乡镇 镇街 街道"),
    _wanted("village", Text("Village", "村"), "行政村 所在村 村社区 村名"),
    _wanted(
        "date",
        _VISIT["date"].label,
        "巡查时间 检查日期 检查时间 排查日期 排查时间 巡检日期 inspection_date patrol_date inspected_on "
        "发现日期 发现时间 found_on 日期 时间",
    ),
    _wanted(
        "inspector",
        _VISIT["inspector"].label,
        "巡查人员 巡查员 检查人 检查人员 排查人 排查人员 巡检人 文保员 文物保护员 发现人 warden found_by 记录人 填表人",
    ),
    _wanted("kind", _VISIT["kind"].label, "巡查类别 巡查方式 检查类型 检查类别 inspection_kind"),
    _wanted("condition", _VISIT["condition"].label, "保存现状 保存状态 现状评估 现状 状况"),
    _wanted("by_surveyor", _VISIT["by_surveyor"].label, "专业人员 是否专业人员"),
    _wanted("notes", _VISIT["notes"].label, "巡查记录 说明 remarks note"),
    _wanted(
        "danger",
        _DANGER["description"].label,
        "隐患 隐患情况 隐患内容 安全隐患 存在隐患 发现隐患 发现问题 发现的问题 存在问题 "
        "存在的问题 主要问题 问题描述 问题 险情 险情描述 受损情况 巡查情况 巡查结果 检查情况 description",
    ),
    _wanted("has_danger", Text("Any danger", "是否存在隐患"), "是否有隐患 有无隐患 是否发现隐患 是否发现问题 有无异常"),
    _wanted("danger_kind", _DANGER["kind"].label, "隐患类型 隐患种类 问题类别 问题类型"),
    _wanted("severity", _DANGER["severity"].label, "隐患级别 严重程度 隐患程度 紧急程度 险情等级"),
    _wanted("place", _DANGER["place"].label, "隐患位置 部位 具体部位 受损部位"),
    _wanted("responsible", _DANGER["responsible"].label, "整改责任单位 责任部门 整改单位 责任人 整改责任人"),
    _wanted("deadline", _DANGER["deadline"].label, "整改时限 整改截止日期 完成时限 限期 期限"),
    _wanted("mended_on", Text("Mended on", "整改完成日期"), "整改日期 整改完成时间 完成日期"),
    _wanted("remedy", Text("What was done", "整改措施"), "整改情况 处理情况 处置情况"),
    _wanted("checked_on", Text("Checked on", "销号日期"), "销号时间 复查日期 复查时间 验收日期"),
    _wanted("event", _VISIT["event"].label, "事件 灾害 灾害名称 事件名称 地震事件 disaster"),
    _wanted("damage", _VISIT["damage"].label, "损坏程度 破坏程度 破坏等级 受损等级 受灾程度 损毁程度"),
)

_OF_A_PATROL = ("inspector", "danger_kind", "severity", "deadline", "event", "damage")
_SEVERITIES = {"重大": Severity.URGENT, "特别严重": Severity.URGENT, "较大": Severity.SERIOUS, "轻微": Severity.GENERAL}


def recognises(table: Table, options: Options) -> bool:
    """A register, too, can have a name, a date and a condition, but it has positions or nobody who patrols."""
    found = match_headers(table.headers, FIELDS, options.columns).columns
    if "date" not in found or found.keys().isdisjoint(("site", "site_name")):
        return False
    if options.kind:
        return True
    if table.has_geometry or any(folded(each) in ("lon", "longitude", "经度") for each in table.columns):
        return False
    dated = re.search("巡|检查|排查|发现|inspect|patrol", found["date"].header, re.I)
    return bool(dated or not found.keys().isdisjoint(_OF_A_PATROL) or "site" in map(folded, table.columns))


def danger_kind(cell: str) -> DangerKind | None:
    """An office has its own kinds, and none is worth refusing a danger for."""
    if says_nothing_is_wrong(cell) or cells.is_blank(cell):
        return None
    words = folded(cell).removesuffix("隐患").removesuffix("类")
    return next((kind for kind in DangerKind if words in kind.spellings), None) or kind_told_by(cell)


def severity(cell: str) -> Severity | None:
    words = cell.removesuffix("隐患") or cell
    return None if says_nothing_is_wrong(cell) else _SEVERITIES.get(words) or cells.choice(words, Severity)


def condition(cell: str) -> Condition | None:
    """正常 is no grade: it says only that the patrol saw no change."""
    try:
        return cells.choice(cell.removeprefix("保存"), Condition)
    except cells.CellError:
        if says_nothing_is_wrong(cell):
            return None
        raise


def inspection_kind(cell: str) -> InspectionKind | None:
    return cells.choice(cell, InspectionKind)


def danger(cell: str) -> str | None:
    """Its words. A plain yes is a danger with none."""
    if cells.is_blank(cell) or says_nothing_is_wrong(cell):
        return None
    return "" if folded(cell) in ("是", "有", "yes") else cell
