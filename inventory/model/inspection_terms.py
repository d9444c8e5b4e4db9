"""Declares the vocabulary of patrols, dangers and disasters."""

from __future__ import annotations

from grading.terms import Condition, Severity
from grading.text import Choice, Text


class InspectionKind(Choice):
    ROUTINE = "routine", "Routine patrol", "日常巡查", "日常", "日常检查", "例行巡查", "月度巡查", "巡查"
    PERIODIC = "periodic", "Periodic patrol", "定期巡查", "定期", "定期检查", "季度检查", "年度检查"
    SPECIAL = "special", "Special patrol", "专项巡查", "专项", "专项检查", "专项排查", "节前检查", "汛期检查"
    QUICK = "quick", "After a disaster", "灾后排查", "灾后", "灾后巡查", "灾后检查", "应急排查", "快速排查"


class DangerKind(Choice):
    STRUCTURE = "structure", "Structure", "结构安全", "结构", "本体", "本体安全", "结构险情", "structural"
    ROOF_LEAK = "roof_leak", "Roof leak", "屋面漏雨", "漏雨", "渗漏", "屋面", "屋面渗漏", "屋顶漏雨", "leak", "roof"
    DRAINAGE = "drainage", "Drainage", "排水", "排水不畅", "积水", "防汛"
    FIRE = "fire", "Fire", "消防", "消防安全", "火灾", "用火"
    ELECTRICS = "electrics", "Electrics", "用电", "电气", "用电安全", "电气线路", "electrical"
    LIGHTNING = "lightning", "Lightning", "防雷", "雷击", "雷电"
    THEFT = "theft", "Theft", "盗窃盗掘", "盗窃", "盗掘", "防盗", "安防"
    PESTS = "pests", "Pests", "虫害", "白蚁", "生物病害", "虫蛀"
    ENCROACHMENT = "encroachment", "Encroachment", "违建侵占", "违建", "侵占", "违法建设"
    SLOPE = "slope", "Slope", "边坡", "滑坡", "地质灾害", "危岩"
    OTHER = "other", "Other", "其他", "其它"


CHECKLIST = {
    DangerKind.STRUCTURE: Text("Nothing leans, cracks or has fallen", "墙柱没有歪斜、开裂、坍塌"),
    DangerKind.ROOF_LEAK: Text("The roof keeps the rain out", "屋顶不漏雨"),
    DangerKind.DRAINAGE: Text("Water drains away", "排水通畅，没有积水"),
    DangerKind.FIRE: Text("No open flame or piles that could burn", "没有明火，没有堆放柴草"),
    DangerKind.ELECTRICS: Text("No worn or makeshift wiring", "电线没有老化、乱接"),
    DangerKind.THEFT: Text("No sign of theft or digging", "没有被盗、被挖的痕迹"),
    DangerKind.ENCROACHMENT: Text("Nobody builds or dumps beside it", "周边没有私搭乱建、取土堆物"),
}
"""What a patrol looks at, each under the kind of danger that a no opens."""


class DangerStep(Choice):
    """What was done about a danger on one day."""

    SEEN = "seen", "Seen", "发现"
    ASSIGNED = "assigned", "Assigned", "交办"
    MENDED = "mended", "Mended", "整改"
    CHECKED = "checked", "Checked and closed", "复查销号"
    RETURNED = "returned", "Sent back", "退回整改"


class DangerStatus(Choice):
    """A danger is open until it is checked."""

    FOUND = "found", "Found", "待交办", "已发现"
    ASSIGNED = "assigned", "Assigned", "整改中", "已交办"
    MENDED = "mended", "Mended, to check", "待复查", "已整改"
    CHECKED = "checked", "Checked", "已销号", "已复查"


class EventKind(Choice):
    RAINSTORM = "rainstorm", "Rainstorm", "暴雨", "强降雨", "rain", "storm"
    FLOOD = "flood", "Flood", "洪涝", "洪水", "洪灾", "水灾"
    LANDSLIDE = "landslide", "Landslide", "滑坡", "泥石流", "地质灾害", "山体滑坡"
    FIRE = "fire", "Fire", "火灾", "山火"
    WIND = "wind", "Wind", "大风", "风灾", "台风"
    SNOW = "snow", "Snow", "雪灾", "暴雪", "冰雪"
    EARTHQUAKE = "earthquake", "Earthquake", "地震"


class Harm(Choice):
    """What a quick inspection finds: the five grades of GB 50292 annex G, the least first."""

    INTACT = "intact", "Intact", "基本完好", "完好", "未受损", "无损", "无"
    SLIGHT = "slight", "Slight", "轻微损坏", "轻微", "轻微破坏", "轻微受损", "轻度", "轻度受损"
    MODERATE = "moderate", "Moderate", "中等破坏", "中等", "中等损坏", "中等受损", "中度", "中度受损"
    SEVERE = "severe", "Severe", "严重破坏", "严重", "严重损坏", "严重受损", "重度", "重度受损"
    COLLAPSED = "collapsed", "Collapsed", "倒塌", "坍塌", "局部或整体倒塌", "局部倒塌", "毁坏"


OPENS = {
    Harm.SLIGHT: Severity.GENERAL,
    Harm.MODERATE: Severity.SERIOUS,
    Harm.SEVERE: Severity.URGENT,
    Harm.COLLAPSED: Severity.URGENT,
}
"""The danger that each grade of damage opens."""
GRAVITY = {Severity.GENERAL: 1, Severity.SERIOUS: 2, Severity.URGENT: 3}
BAD_CONDITIONS = (Condition.POOR.value, Condition.VERY_POOR.value, Condition.ENDANGERED.value)
"""Those that raise a risk."""
