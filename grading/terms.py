"""The vocabulary that the methods and the catalogue share."""

from __future__ import annotations

from enum import IntEnum

from grading.text import Choice, Text


class Level(Choice):
    """Protection level, highest first."""

    NATIONAL = "national", "National", "全国重点文物保护单位", "国保", "国家级", "国家级文物保护单位", "全国重点"
    PROVINCIAL = (
        "provincial",
        "Provincial",
        "省级文物保护单位",
        "省保",
        "省级",
        "自治区级",
        "自治区级文物保护单位",
        "直辖市级文物保护单位",
    )
    MUNICIPAL = "municipal", "Municipal", "市级文物保护单位", "市保", "市级", "设区的市级", "设区的市级文物保护单位"
    COUNTY = (
        "county",
        "County",
        "县级文物保护单位",
        "县保",
        "县级",
        "区县级",
        "区级文物保护单位",
        "区县级文物保护单位",
        "市县级文物保护单位",
    )
    REGISTERED = (
        "registered",
        "Registered relic",
        "未定级不可移动文物",
        "未定级",
        "一般不可移动文物",
        "尚未核定公布为文物保护单位的不可移动文物",
    )
    HISTORIC = "historic", "Historic building", "历史建筑", "优秀历史建筑"
    OTHER = "other", "Other", "其他", "其它", "未认定"


class StructureType(Choice):
    TIMBER = "timber", "Timber frame", "木结构", "木构"
    BRICK_TIMBER = "brick_timber", "Brick and timber", "砖木结构", "砖木"
    CITY_WALL = "city_wall", "City wall", "砖石城墙", "城墙"
    PAGODA = "pagoda", "Masonry pagoda", "砖石塔", "砖塔", "石塔"
    BRIDGE = "bridge", "Masonry bridge", "砖石桥", "石桥", "砖桥"
    OTHER = "other", "Other", "其他", "其它"


class SiteClass(Choice):
    """Seismic site class of GB 50011."""

    I0 = "I0", "I₀", "I₀ 类"
    I1 = "I1", "I₁", "I₁ 类", "I", "I类"
    II = "II", "II", "II 类", "二类"
    III = "III", "III", "III 类", "三类"
    IV = "IV", "IV", "IV 类", "四类"


class MemberKind(Choice):
    COLUMN = "timber_column", "Timber column", "木柱", "柱"
    BEAM = "timber_beam", "Timber beam", "木梁枋", "木梁", "梁", "枋", "梁枋"
    DOUGONG = "timber_dougong", "Dougong", "斗栱", "斗拱"
    RAFTER = "timber_rafter", "Rafter", "椽条", "椽"
    PURLIN = "timber_purlin", "Purlin", "檩条", "檩"
    SHORT_POST = "timber_short_post", "Short post and braces", "瓜柱角背驼峰", "瓜柱", "角背", "驼峰"
    CORNER_BEAM = "timber_corner_beam", "Corner beam", "翼角角梁由戗", "角梁", "翼角", "由戗"
    JOIST = "timber_joist", "Joist", "楼楞", "搁栅"
    FLOORBOARD = "timber_floorboard", "Floorboard", "楼板"
    STONE = "stone", "Stone member", "石质构件", "石构件"


class Role(Choice):
    MAIN = "main", "Main", "主要构件", "主要"
    COMMON = "common", "Common", "一般构件", "一般"


class Grade(Choice):
    """Of a member or one of its items. A worse grade compares greater, so `max` is the worst."""

    A = "a", "a", "a 级"
    B = "b", "b", "b 级"
    C = "c", "c", "c 级"
    D = "d", "d", "d 级"


class DamageGrade(Choice):
    """Of a building after an earthquake. A worse grade compares greater."""

    A = "A", "A: intact or slight damage", "A 级：基本完好或轻微破坏", "A级"
    B = "B", "B: moderate damage", "B 级：中等破坏", "B级"
    C = "C", "C: severe damage", "C 级：严重破坏", "C级"
    D = "D", "D: near collapse", "D 级：接近倒塌", "D级"


class Verdict(Choice):
    """Of a seismic appraisal, worst first."""

    FAIL = "fail", "Fails", "不满足抗震要求", "不满足"
    NEEDS_LEVEL_2 = "needs_level_2", "Needs level 2", "需第二级鉴定"
    INCOMPLETE = "incomplete", "Incomplete", "勘查不全"
    PASS = "pass", "Passes", "满足抗震要求", "满足"


class Risk(Choice):
    """Of a site, the most pressing first. What is not known comes before what is known to be sound."""

    URGENT = "urgent", "Urgent", "紧急"
    HIGH = "high", "High", "高", "高风险"
    MEDIUM = "medium", "Medium", "中", "中风险"
    UNKNOWN = "unknown", "Unknown", "未评定", "未知"
    LOW = "low", "Low", "低", "低风险"


class Basis(Choice):
    """The evidence that set a risk, the weightiest first."""

    APPRAISAL = "appraisal", "Appraisal", "鉴定", "勘查鉴定"
    INSPECTION = "inspection", "Inspection", "巡查"
    REGISTER = "register", "Register", "台账", "登记", "名录", "登记资料"
    ESTIMATE = "estimate", "Estimate", "估算", "估计", "推算"


class Condition(Choice):
    """A site's state of preservation (保存状况), best first."""

    GOOD = "good", "Good", "好", "完好", "很好"
    FAIRLY_GOOD = "fairly_good", "Fairly good", "较好", "良好", "基本完好", "较完好", "尚好"
    FAIR = "fair", "Fair", "一般", "中", "中等", "尚可"
    POOR = "poor", "Poor", "较差"
    VERY_POOR = "very_poor", "Very poor", "差", "很差", "极差", "非常差", "very bad"
    ENDANGERED = "endangered", "Endangered", "濒危", "坍塌", "collapsed"


class Severity(Choice):
    """Of a danger (隐患), worst first."""

    URGENT = "urgent", "Urgent", "紧急"
    SERIOUS = "serious", "Serious", "严重"
    GENERAL = "general", "General", "一般"


class Step(Choice):
    """What a site's risk calls for next."""

    MAKE_SAFE = "make_safe", "Make safe", "抢险排险"
    REPAIR = "repair", "Repair", "修缮"
    APPRAISE = "appraise", "Appraise", "勘查鉴定"
    INSPECT = "inspect", "Inspect", "现场核查"
    MAINTAIN = "maintain", "Routine care", "日常保养"


class Work(Choice):
    """What a yearly plan pays for."""

    MAKE_SAFE = "make_safe", "Make safe", "抢险排险", "抢险", "排险"
    REPAIR = "repair", "Repair", "修缮"
    APPRAISE = "appraise", "Appraise", "勘查鉴定", "鉴定"
    MONITOR = "monitor", "Monitor", "巡查监测", "监测"


class Decision(Choice):
    """An official's word on a row of a plan."""

    PINNED = "pinned", "Pinned", "指定安排"
    DROPPED = "dropped", "Dropped", "不予安排"


class CostSource(Choice):
    ESTIMATE = "estimate", "Its own estimate", "自身估算"
    RATE = "rate", "The office's rate", "定额"
    OFFICIAL = "official", "Set in the plan", "核定"
    CARRIED = "carried", "As last year", "上年结转"


class Funding(Choice):
    """What a budget does for a site."""

    IN_TURN = "in_turn", "Funded", "按序安排"
    PINNED = "pinned", "Pinned", "指定安排"
    SET_ASIDE = "set_aside", "From a sum set aside", "预留资金安排"
    MOVED_UP = "moved_up", "Moved up", "递补安排"
    NOT_REACHED = "not_reached", "Not reached", "预算不足"
    NEEDS_COST = "needs_cost", "Needs a cost", "待估价"
    DROPPED = "dropped", "Dropped", "不予安排"


class Progress(Choice):
    """Of a funded row of a plan."""

    PROPOSED = "proposed", "Proposed", "拟安排"
    APPROVED = "approved", "Approved", "已批准"
    UNDER_WAY = "under_way", "Under way", "实施中"
    DONE = "done", "Done", "已完成"


class Tier(IntEnum):
    ACT_NOW = 1
    REPAIR = 2
    INVESTIGATE = 3
    ROUTINE = 4

    @property
    def label(self) -> Text:
        return _TIER_LABELS[self]


_TIER_LABELS = {
    Tier.ACT_NOW: Text("Act now", "立即处置"),
    Tier.REPAIR: Text("Repair or strengthen", "修缮加固"),
    Tier.INVESTIGATE: Text("Investigate", "补充勘查"),
    Tier.ROUTINE: Text("Routine care", "日常保养"),
}
