"""Reads what else a register knows of its sites: their condition, dangers, keepers and cost.

These columns are also kept as they were written, so a cell that is not understood loses nothing and refuses nothing.
"""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

from grading.terms import Condition
from grading.text import folded
from grading.vulnerability import GREATEST, LEAST
from inventory.files import Match, Wanted, cells, match_headers, parse_column
from inventory.files.columns import Causes, texts
from inventory.files.tables import TEXT
from inventory.model.columns import REGISTER

_YUAN = {"元": 1, "千元": 1e3, "万元": 1e4, "万": 1e4, "亿元": 1e8, "亿": 1e8, "yuan": 1, "cny": 1, "rmb": 1}
_COSTS = (
    "估算经费 经费估算 修缮经费 修缮经费估算 估算修缮经费 修缮估算 修缮费用 估算费用 估算金额 估算投资 投资估算 "
    "所需经费 经费需求 资金需求 所需资金 经费预算 预算经费 修缮预算 维修经费 预估经费 预计经费 "
    "经费 预算 estimated_cost cost"
)
_DANGERS = " ".join(
    map(
        "".join,
        product(
            ("", "存在", "存在的", "现存", "现有"),
            ("", "主要"),
            ("险情", "隐患", "安全隐患", "病害", "险情隐患", "险情及隐患", "病害及险情", "险情及病害"),
            ("", "描述", "情况"),
        ),
    )
)
_HEADERS = {
    "condition": "保存现状 保存情况 保存状态 保存程度 现状评估 现状评价 现状 保护状况 保护现状 state_of_preservation",
    "condition_on": "保存状况调查日期 现状调查日期 调查日期 调查时间 普查日期 普查时间 复查日期 condition_date",
    "danger": f"{_DANGERS} 存在问题 主要问题 存在的问题 存在主要问题 存在的主要问题",
    "damage_causes": "损毁原因 损坏原因 破坏原因 损毁因素 主要损毁原因 残损原因 cause_of_damage",
    "township": "所在乡镇 所属乡镇 乡镇街道 乡镇名称 所在乡镇街道 乡镇办 镇街 镇街道 街道乡镇 街镇 乡 镇 街道 town",
    "village": "所在村 所属村 行政村 村名 村庄 村社区 村居 村居委会 所在村社区 所在行政村 社区",
    "subtype": "亚类 小类 子类 子类别 细类 二级类别 二级分类 类别细分 文物小类 细分类型 具体类别 建筑类型 结构类型",
    "ownership": "产权 权属 产权性质 产权归属 产权单位 所有权性质 所有权属 产权情况 owner",
    "use": "现状用途 现用途 使用情况 使用状况 使用现状 利用情况 当前用途 现使用功能 current_use",
    "responsible": "责任单位 管理单位 管理机构 保护管理机构 保护管理单位 管理使用单位 直接责任单位 安全责任单位 "
    "安全直接责任单位 直接责任人 安全直接责任人 管理责任人 安全责任人 保护责任人 责任人 使用单位",
    "warden": "文物保护员 文保员姓名 业余文保员 保护员 看护人 看护员 管护员",
    "cost": " ".join(f"{name}{unit}" for name in _COSTS.split() for unit in ("", *_YUAN)),
    "own_vulnerability": "",
    "lost": "是否消失 是否已消失 消失 是否灭失 已灭失 消失情况 存续状态 存续情况 是否存在 是否现存",
    "lost_on": "消失时间 消失年份 灭失时间 灭失日期",
    "lost_cause": "灭失原因",
}
REGISTER_FIELDS = tuple(Wanted(each.name, each.label, tuple(_HEADERS[each.name].split())) for each in REGISTER)

_GONE = "(已经?|整体|完全)?(消失|灭失|不存在?|无存|拆除|拆毁)|lost"
_NO_DANGER = (
    "(目前|暂时?|基本|尚)?(无|没有|未见|未发现|不存在)(明显|重大)?(安全)?(险情|隐患|病害|异常|问题)?"
    "|否|正常|良好|完好|none|no|nil|0"
)
_COLLAPSED = (
    "(已经?|整体|全部|大部分?|部分|局部|主体|基本|濒临|即将)*(坍塌|倒塌|垮塌|塌毁)|级?危房|险|(局部|部分|主体)濒危"
)
_ELSEWHERE = {
    "完整": Condition.GOOD,
    "较完整|基本完整": Condition.FAIRLY_GOOD,
    "严重(残损|破损|损坏|损毁)|(残损|破损|损坏|损毁)严重": Condition.VERY_POOR,
    _COLLAPSED: Condition.ENDANGERED,
}
_FALLEN = "坍塌|倒塌|垮塌|塌毁|濒危"
_HARM = f"{_FALLEN}|塌|危险|危房|险情|隐患|裂|倾斜|歪闪|下沉|沉降|漏|糟朽|腐朽|蛀|残损|破损|损坏|损毁|(部分|局部)消失"
_CLAUSES = "[,，。;；(（)）:：]"
_MENDED_OR_DENIED = (
    "^.*(?:已经?|后经?)[^,，。;；]{0,8}?(?:修复|修缮|维修|加固|重建|重修|排除)"
    "|(?:无(?![人法])|未(?![经修得维加])|没有|不存在)[^,，。;；(（但]*"
)


def facts(columns: Mapping[str, Match], table: pd.DataFrame) -> tuple[dict[str, pd.Series], dict[str, Causes]]:
    """The values of the register's fields that a table has, and by field the cells that were not understood."""
    values, causes = {}, {}
    for name in (name for name in _HEADERS if name in columns):
        header = columns[name].header
        if parser := _parser(name, header):
            values[name], causes[name] = parse_column(table[header], parser)
        else:
            values[name] = texts(table[header])
    if "condition" in columns:
        # Many registers have no column for it, and write 已消失 as a condition.
        gone = parse_column(table[columns["condition"].header], lambda cell: _is(_GONE, cell) or None)[0]
        if "lost" in values:
            values["lost"] = values["lost"].where(gone.isna(), True)
        elif gone.notna().any():
            values["lost"] = gone
        # Nor must a danger be missed because it is written there: 一般，后墙开裂.
        if (harms := parse_column(table[columns["condition"].header], _harm)[0]).notna().any():
            values["danger"] = values["danger"].fillna(harms) if "danger" in values else harms
    return values, causes


def kept_facts(extras: Sequence[Mapping[str, Any] | None]) -> tuple[dict[str, pd.Series], Counter[str]]:
    """What the kept columns of some sites say, and by header how many cells were not understood."""
    found: dict[str, pd.Series] = {}
    unread: Counter[str] = Counter()
    # The sites may come from files with different headers.
    for columns in _matchings(dict.fromkeys(header for extra in extras if extra for header in extra)):
        headers = [match.header for match in columns.values()]
        table = pd.DataFrame(
            {name: [str((each or {}).get(name) or "") for each in extras] for name in headers}, dtype=TEXT
        )
        read, causes = facts(columns, table)
        unread += Counter({columns[name].header: len(rows) for name, rows in causes.items()})
        for name, values in read.items():
            values = values.astype(object).where(values.notna(), None)
            found[name] = found[name].where(found[name].notna(), values) if name in found else values
    return found, unread


def understood(extra: Mapping[str, Any] | None) -> dict[str, str]:
    """By field, the header of the kept cell that says it. A page shows the field in its place."""
    filled = {header: str(cell) for header, cell in (extra or {}).items() if cell}
    columns = next(_matchings(filled), {})
    causes = facts(columns, pd.DataFrame([filled], dtype=TEXT))[1] if columns else {}
    return {name: match.header for name, match in columns.items() if not causes.get(name)}


def _matchings(headers: Iterable[str]) -> Iterator[dict[str, Match]]:
    """The headers that fit the fields best, then the next best, and so on."""
    while (matching := match_headers(headers, REGISTER_FIELDS)).columns:
        yield matching.columns
        headers = matching.kept


def condition(cell: str) -> Condition | None:
    """Also as a form ticks it, or a sentence gives it: the worst that it names, or else a collapse that it tells of.

    >>> [condition(cell).value for cell in ("保存较差", "一般，屋面漏雨", "局部坍塌", "□好 ☑差", "较好（局部濒危）")]
    ['poor', 'fair', 'endangered', 'very_poor', 'endangered']
    """
    if cells.is_blank(cell) or cell in cells.UNKNOWN or _is(_GONE, cell):
        return None
    ticked = re.search(r"[☑☒■●√✓✔] ?(\w+)", cell)
    if found := _named(cell) or (ticked and _named(ticked[1])):
        return found
    standing = re.sub(_MENDED_OR_DENIED, "", cell)
    if named := set(filter(None, map(_named, re.split(_CLAUSES, standing)))):
        return max(named, key=list(Condition).index)
    opening = _named(re.split(_CLAUSES, cell)[0])
    return opening or (Condition.ENDANGERED if re.search(_FALLEN, standing) else cells.choice(cell, Condition))


def _named(words: str) -> Condition | None:
    bare = re.sub("^[1-6a-f]?(整体|总体)?(保存|现状)?(状况|现状|情况)?(?=[一-鿿])|(?<=.)状态$", "", folded(words))
    found = (each for pattern, each in _ELSEWHERE.items() if re.fullmatch(pattern, bare))
    return next(found, None) or next((each for each in Condition if bare in each.spellings), None)


def _harm(cell: str) -> str | None:
    """A condition's cell, if it tells of damage that stands, and is more than the name of a condition."""
    is_ticked = re.search("[☑☒■●√✓✔]", cell)
    return cell if re.search(_HARM, re.sub(_MENDED_OR_DENIED, "", cell)) and not (is_ticked or _named(cell)) else None


def danger(cell: str) -> str | None:
    return None if cell in cells.UNKNOWN or _is(_NO_DANGER, cell) else cells.text(cell)


def cost(cell: str, unit: str | None = None) -> float | None:
    """In yuan. With no unit in the cell or the header, a sum under 10,000 could as well be in 万元, and is not read.

    >>> cost("约 35.5 万元"), cost("120", "万元"), cost("80,000")
    (355000.0, 1200000.0, 80000.0)
    """
    found = re.fullmatch(f"[约¥ ]*(.+?) *({'|'.join(_YUAN)})?(?:左右)?", cells.narrow(cell).lower())
    if not found or cell in (*cells.UNKNOWN, "无") or (sum := cells.number(found[1])) is None:
        return None
    if sum < 0:
        raise cells.refused(cell, "{cell} is less than nothing", "{cell} 不应为负数")
    if not (unit := found[2] or unit) and 0 < sum < 10_000:
        raise cells.refused(
            cell,
            "{cell} has no unit: write 元 or 万元 in it or in its header",
            "{cell} 缺少单位，请在表头或单元格中注明元或万元",
        )
    return round(float(sum * _YUAN[unit or "元"]), 2)


def _parser(name: str, header: str) -> Callable[[str], object] | None:
    unit = re.search(f"({'|'.join(_YUAN)})$", folded(header))
    parsers: dict[str, Callable[[str], object]] = {
        "condition": condition,
        "condition_on": partial(_day, first=True),
        "danger": danger,
        "cost": partial(cost, unit="元" if header == name else unit and unit[1]),
        "own_vulnerability": _index,
        "lost": partial(_lost, asks_living=bool(re.search("存在|现存", header))),
        "lost_on": partial(_day, first=False),
    }
    return parsers.get(name)


def _lost(cell: str, asks_living: bool) -> bool | None:
    """`None` for a living site."""
    if _is(_GONE, cell):
        return True
    if _is("未消失|现存|存在|尚存|存续|在册|正常", cell) or cell in cells.UNKNOWN or (flag := cells.flag(cell)) is None:
        return None
    return flag != asks_living or None


def _day(cell: str, first: bool) -> dt.date | None:
    """A year or a month alone counts from its first day, or to its last."""
    found = re.fullmatch(r"((?:19|20)\d\d)(?:[-./年](0?[1-9]|1[0-2]))?[年月]?", cells.narrow(cell))
    if not found:
        day = None if cell in cells.UNKNOWN else cells.date(cell)
    else:
        day = dt.date(int(found[1]), int(found[2] or (1 if first else 12)), 1)
        last = (day + dt.timedelta(31)).replace(day=1) - dt.timedelta(1)
        day = day if first or last > dt.date.today() else last
    if day and day > dt.date.today():
        raise cells.refused(cell, "{cell} has not yet come", "{cell} 晚于今天")
    return day


def _index(cell: str) -> float | None:
    if (index := cells.number(cell)) is not None and not LEAST <= index <= GREATEST:
        raise cells.refused(
            cell, "{cell} is not from {low} to {high}", "{cell} 应在 {low} 至 {high} 之间", low=LEAST, high=GREATEST
        )
    return index


def _is(pattern: str, cell: str) -> bool:
    return bool(re.fullmatch(pattern, folded(cell)))
