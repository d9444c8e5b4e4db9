"""Names the lists of monitoring, and says what each one means."""

from __future__ import annotations

from grading.text import Choice, Text
from grading.trends import TREND_RULE

NOTICE_DAYS = 90
"""How long before its day a survey is listed as due."""


class Watch(Choice):
    """A list of buildings, the most pressing first."""

    SETTLEMENT = "settlement", "Settlement alerts", "沉降报警"
    UNREPAIRED = "unrepaired", "Grade d, no repair", "d 级未修缮"
    WORSE = "worse", "Got worse", "状况恶化"
    TRENDS = "trends", "Nearing a limit", "趋向限值"
    OVERDUE = "overdue", "Surveys overdue", "勘查逾期"
    DUE = "due", "Surveys due", "勘查即将到期"
    PROVISIONAL = "provisional", "Provisional grades", "等级待确认"
    UNVERIFIED = "unverified", "Repaired, not re-examined", "修缮后未复查"
    BETTER = "better", "Got better", "状况好转"
    FIRST = "first", "First surveyed", "首次勘查"
    MOVES = "moves", "Changes of tier", "等级变动记录"


OF_A_PERIOD = (Watch.WORSE, Watch.BETTER, Watch.FIRST, Watch.MOVES)
"""The others are of its last day."""
YEARS = Text("In and out of each tier", "各优先等级逐年进出")

_CHANGED_ON, _DUE_ON = Text("Last changed", "最近变动"), Text("Due on", "应勘查日期")
DATE_LABELS = {
    Watch.SETTLEMENT: Text("Measured up to", "观测截至"),
    Watch.UNREPAIRED: Text("At d since", "评为 d 级"),
    Watch.WORSE: _CHANGED_ON,
    Watch.TRENDS: Text("Reaches it about", "预计达到限值"),
    Watch.OVERDUE: _DUE_ON,
    Watch.DUE: _DUE_ON,
    Watch.PROVISIONAL: Text("Waiting since", "待确认起始"),
    Watch.UNVERIFIED: Text("Repaired on", "修缮日期"),
    Watch.BETTER: _CHANGED_ON,
    Watch.FIRST: Text("First surveyed", "首次勘查"),
    Watch.MOVES: Text("Date", "日期"),
}
RULES = {
    Watch.SETTLEMENT: Text(
        "Settlement over 2 mm a month in two months running (DB11/T 1689 7.3.2 a), in one survey or across two.",
        "连续两个月的月沉降量均大于 2 mm（DB11/T 1689 7.3.2 a），含跨两次勘查的连续月份。",
    ),
    Watch.UNREPAIRED: Text(
        "A member is at grade d, and no repair of it has been recorded since.",
        "有构件评为 d 级，且此后没有该构件的修缮记录。",
    ),
    Watch.WORSE: Text(
        "The tier is more urgent at the end of the period or, in the same tier, a grade, the seismic verdict or the "
        "number of members at c or d is worse. A defect that was found for the first time counts, also by a "
        "first survey.",
        "期末的优先等级比期初紧迫；"
        "或优先等级未变，而构件等级、抗震结论、震后等级或 c、d 级构件数变差。新查出的问题也计入，包括首次勘查查出的。",
    ),
    Watch.TRENDS: Text("House rule. {rule}", "本系统规则：{rule}").format(rule=TREND_RULE.text),
    Watch.OVERDUE: Text(
        "The interval of its tier has run out since its last survey.",
        "自最近一次勘查起，已超过所在优先等级的勘查周期。",
    ),
    Watch.DUE: Text("The interval of its tier runs out within {n} days.", "勘查周期将在 {n} 天内届满。").format(
        n=NOTICE_DAYS
    ),
    Watch.PROVISIONAL: Text(
        "A house rule chose between c and d, and a surveyor has yet to confirm it.",
        "暂按本系统规则在 c、d 两级间评定，尚待鉴定人员确认。",
    ),
    Watch.UNVERIFIED: Text(
        "A repair cleared readings that nobody has taken again. What it covered is unexamined, and is not counted as "
        "better.",
        "修缮使原有读数失效，而此后尚未复测。所修部位按未勘查对待，不计为好转。",
    ),
    Watch.BETTER: Text(
        "A survey shows a less urgent tier or, in the same tier, something better and nothing worse.",
        "经勘查，优先等级比期初缓和；或优先等级未变，而有项目好转且没有项目变差。",
    ),
    Watch.FIRST: Text(
        "It had no survey at the start of the period. If it is in tier 1 or 2, or has a member at c or d, it is also "
        "among those that got worse.",
        "期初尚未勘查。其中列入第 1、2 级或有 c、d 级构件的，同时计入恶化。",
    ),
    Watch.MOVES: Text("Each time that a building entered or left a tier.", "建筑每次进入或离开某一优先等级的记录。"),
}
NEVER_SURVEYED = Text(
    "What was never surveyed is in none of these lists, and is not known to be safe.",
    "从未勘查的建筑不在这些清单之列，并不表示安全。",
)
