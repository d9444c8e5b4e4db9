"""The fields of a stone member."""

from __future__ import annotations

from math import hypot
from typing import Any, Literal, Self

from pydantic import model_validator

from grading.fields import ImpossibleError, Record, Worse, field
from grading.items import (
    CAPACITY,
    Graded,
    PastRepair,
    amount,
    batter,
    lean_mm,
    load,
    pick,
    refuse_larger,
    refuse_too_fast,
    refuse_two_shapes,
    size,
    strength,
)
from grading.members import Code
from grading.stone.ultrasound import orientation
from grading.terms import Grade, MemberKind
from grading.text import Choice, Text

STANDARD = "DB11/T 1190.2-2018"

_ANNEX_A = "DB11/T 1190.2 annex A"
_ANNEX_B = "DB11/T 1190.2 annex B"
_ANNEX_C = "DB11/T 1190.2 annex C"
_ANNEX_D = "DB11/T 1190.2 annex D"
_ANNEX_E = "DB11/T 1190.2 annex E"
_WHOLE = Text("the whole section", "原截面尺寸")
_TESTED = Text(
    "A design value from tests. Needed unless the stone is unweathered qingbaishi or hanbaiyu.",
    "由试验确定的设计值。除未风化的青白石、汉白玉外均应填写。",
)


class Rock(Choice):
    QINGBAISHI = "qingbaishi", "Qingbaishi", "青白石"
    HANBAIYU = "hanbaiyu", "Hanbaiyu", "汉白玉"
    OTHER = "other", "Other stone", "其他石材", "其他", "其它"


class State(Choice):
    SOUND = "sound", "Sound", "完好", "合理", "正常"
    MINOR = "minor", "Minor surface defects", "局部表面缺陷", "基本完好", "基本符合"
    DEFECTIVE = "defective", "Defective", "明显缺陷", "不当", "有缺陷", "failed"


class Cracking(Choice):
    NONE = "none", "None", "无裂隙", "无"
    NON_STRESS = "non_stress", "Not from stress", "非受力裂隙", "非受力"
    STRESS = "stress", "From stress", "受力裂隙", "受力"


class Weathering(Choice):
    NONE = "none", "None", "未风化", "无"
    SLIGHT = "slight", "Slight", "轻微风化", "轻微"
    HEAVY = "heavy", "Heavy", "严重风化", "严重"


class WavePath(Choice):
    THROUGH = "through", "Through the member", "对穿直透法", "对穿"
    SURFACE = "surface", "Along one face", "直达波法", "直达波"


def _speed(en: str, zh: str, clause: str, **meaning: Any) -> Any:
    return field(en, zh, unit="km/s", ge=0.1, le=10, clause=clause, worse=Worse.LESS, **meaning)


def _net(en: str, zh: str) -> Any:
    hint = Text("What weathering, cracks and losses leave.", "扣除风化、裂隙和缺失后的实测尺寸。")
    return field(
        en, zh, unit="mm", ge=1, le=100_000, item=CAPACITY, worse=Worse.LESS, clause="DB11/T 1190.2 9.1.2 c)", hint=hint
    )


class WaveReading(Record):
    path: WavePath = field("Method", "测试方式", required=True, clause="DB11/T 1190.2 B.2.4")
    distance_mm: float = size("Distance", "测距", required=True, clause=_ANNEX_B)
    time_us: float = field("Travel time", "声时", required=True, unit="µs", ge=0.1, le=1e6, clause=_ANNEX_B)

    @model_validator(mode="after")
    def _possible_speed(self) -> Self:
        refuse_too_fast(self.distance_mm, self.time_us)
        return self


class Crack(Record):
    """An entry of the crack register, with any ultrasonic readings of its depth."""

    code: Code = field("Crack number", "裂隙编号", required=True, identifies=True, clause=_ANNEX_D)
    location: str | None = field("Location", "位置", clause=_ANNEX_D)
    length_mm: float | None = amount("Crack length", "裂隙长度", "", _ANNEX_D)
    width_mm: float | None = amount("Crack width", "裂隙宽度", "", _ANNEX_D)
    depth_mm: float | None = amount("Visible depth", "裂隙深度", "", _ANNEX_D)
    cause: Literal[Cracking.NON_STRESS, Cracking.STRESS] | None = field("Crack type", "裂隙类型", clause=_ANNEX_D)
    photo: str | None = field("Photograph number", "照片编号", clause=_ANNEX_D)
    wave_speed_km_per_s: float | None = _speed(
        "Wave speed beside the crack",
        "无裂隙处波速",
        _ANNEX_C,
        hint=Text("Blank is the member's highest wave speed.", "留空时取构件的最高波速。"),
    )
    crossings: list[list[float]] | None = field(
        "Readings across the crack",
        "跨缝测量值",
        clause=_ANNEX_C,
        hint=Text(
            "Three to five rows of d₁ (mm), d₂ (mm), t (µs). An oblique crack dips towards d₁.",
            "3～5 行，每行为 d₁（mm）、d₂（mm）、t（µs）；斜裂隙倾向 d₁ 一侧。",
        ),
    )
    dip_deg: float | None = field(
        "Angle to the face",
        "裂隙面倾角",
        unit="°",
        ge=1,
        le=179,
        clause=_ANNEX_C,
        hint=Text("Blank is 90°.", "留空时取 90°。"),
        worse=Worse.EITHER,
    )
    plane_points: list[list[float]] | None = field(
        "Three points on the crack",
        "裂隙面三点坐标",
        unit="mm",
        clause=_ANNEX_C,
        hint=Text("Three rows of x, y, z, with z normal to the tested face.", "三行 x、y、z 坐标，z 轴垂直于测试面。"),
    )

    @model_validator(mode="after")
    def _whole_rows(self) -> Self:
        if any(len(row) != 3 or min(row) <= 0 or max(row) > 1e6 for row in self.crossings or ()):
            cause = Text("each row needs d₁, d₂ and t, all above 0", "每行应有 d₁、d₂、t 三个正数")
            raise ImpossibleError("crossings", cause)
        points = self.plane_points
        if points and ([len(point) for point in points] != [3, 3, 3] or orientation(points) is None):
            cause = Text("three x, y, z points are needed, not on one line", "应为三个不共线的 x、y、z 坐标点")
            raise ImpossibleError("plane_points", cause)
        return self


class Flaw(Record):
    """An internal defect that X-rays have shown."""

    location: str = field("Location", "位置", required=True, locates=True, clause=_ANNEX_A)
    size_mm: float | None = amount("Greatest size", "最大尺寸", "", _ANNEX_A)
    description: str | None = field("Shape and extent", "形状与分布", clause=_ANNEX_A)
    image: str | None = field("X-ray image number", "X 射线影像编号", clause=_ANNEX_A)


class Stone(Graded):
    kind: Literal[MemberKind.STONE] = field("Kind", "构件类型", required=True, lasting=True)
    stone: Rock | None = field("Stone", "石材种类", lasting=True, clause="DB11/T 1190.2 8.3.4")
    detailing: State | None = field("Detailing", "构件构造", item="detailing", clause="DB11/T 1190.2 table 3")
    detailing_grade: Grade | None = pick("detailing", "Detailing", "构件构造")
    joints: State | None = field("Joints", "节点、连接构造", item="joints", clause="DB11/T 1190.2 table 3")
    joints_grade: Grade | None = pick("joints", "Joints", "节点连接")
    crack: Cracking | None = field("Cracking", "裂隙", item="crack", clause="DB11/T 1190.2 9.2.5")
    cracks: list[Crack] | None = field("Crack register", "裂隙统计表", item="crack", clause=_ANNEX_D)
    crack_grade: Grade | None = pick("crack", "Cracking", "裂隙")
    past_repair: PastRepair | None = field("Past repair", "历次加固", item="repair", clause="DB11/T 1190.2 table 4")
    repair_grade: Grade | None = pick("repair", "Past repair", "历次加固")
    weathering: Weathering | None = field("Weathering", "风化程度", item="damage", clause="DB11/T 1190.2 9.1.1")
    section_loss: bool | None = field(
        "Marked loss of section", "截面明显缺损", item="damage", clause="DB11/T 1190.2 9.1.1"
    )
    internal_defect: bool | None = field("Internal defect", "内部缺陷", item="damage", clause="DB11/T 1190.2 9.1.3 b)")
    flaws: list[Flaw] | None = field("Internal defects found", "内部缺陷记录", item="damage", clause=_ANNEX_A)
    structural_damage: bool | None = field(
        "Damage that may affect safety", "可能影响结构安全的损伤", item="damage", clause="DB11/T 1190.2 9.2.7"
    )
    use_changed: bool | None = field("Use or conditions changed", "用途或使用条件改变", clause="DB11/T 1190.2 9.1.3 d)")
    leaning: bool | None = field(
        "Top markedly displaced",
        "柱顶位移或倾斜较大",
        item="damage",
        clause="DB11/T 1190.2 9.2.8",
        hint=Text("Answer no for a member that is not a column.", "非柱类构件填“否”。"),
    )
    damage_grade: Grade | None = pick("damage", "Damage", "损伤")
    base_offset_mm: float | None = amount("Offset from the base", "柱脚与柱础错位", CAPACITY, "DB11/T 1190.2 8.3.3")
    top_displacement_mm: float | None = amount("Top displacement", "柱顶水平位移", CAPACITY, "DB11/T 1190.2 8.3.3")
    batter_mm: float | None = batter("DB11/T 1190.2 8.3.3")
    wave_speed_km_per_s: float | None = _speed("Wave speed", "超声波波速", _ANNEX_B, item="damage")
    wave_readings: list[WaveReading] | None = field("Ultrasonic readings", "超声波测点", item="damage", clause=_ANNEX_B)
    diameter_mm: float | None = size("Diameter", "直径")
    width_mm: float | None = size("Section width", "截面宽度")
    depth_mm: float | None = size("Section depth", "截面高度")
    net_diameter_mm: float | None = _net("Net diameter", "净直径")
    net_width_mm: float | None = _net("Net width", "净截面宽度")
    net_depth_mm: float | None = _net("Net depth", "净截面高度")
    axial_kn: float | None = load("Design axial force", "轴力设计值", "kN", _ANNEX_E)
    moment_knm: float | None = load("Design moment", "弯矩设计值", "kN·m", _ANNEX_E)
    shear_kn: float | None = load("Design shear", "剪力设计值", "kN", _ANNEX_E)
    compression_strength_mpa: float | None = strength("Compressive strength", "抗压强度设计值", _ANNEX_E, _TESTED)
    bending_strength_mpa: float | None = strength("Bending strength", "抗折强度设计值", _ANNEX_E, _TESTED)
    shear_strength_mpa: float | None = strength("Shear strength", "抗剪强度设计值", _ANNEX_E, _TESTED)

    @property
    def is_flawed(self) -> bool:
        return bool(self.internal_defect or self.flaws)

    @property
    def eccentricity_mm(self) -> float:
        """How far its lean and the offset of its foot have moved its load."""
        return lean_mm(self.top_displacement_mm, self.batter_mm) + (self.base_offset_mm or 0)

    @model_validator(mode="after")
    def _fits_its_section(self) -> Self:
        refuse_two_shapes("diameter_mm", self.diameter_mm, self.width_mm, self.depth_mm)
        refuse_two_shapes("net_diameter_mm", self.net_diameter_mm, self.net_width_mm, self.net_depth_mm)
        for name in ("diameter_mm", "width_mm", "depth_mm"):
            whole = vars(self)[name] or self.diameter_mm or min(self.width_mm or 0, self.depth_mm or 0) or None
            refuse_larger(f"net_{name}", vars(self)[f"net_{name}"], whole, _WHOLE)
        if self.diameter_mm and bool(self.net_width_mm) != bool(self.net_depth_mm):
            cause = Text(
                "a round member needs a net diameter, or both net sides", "圆形构件应填净直径，或同时填净宽、净高"
            )
            raise ImpossibleError("net_width_mm", cause)
        if self.diameter_mm and hypot(self.net_width_mm or 0, self.net_depth_mm or 0) > self.diameter_mm + 1:
            cause = Text("this net rectangle does not fit in the round section", "净截面矩形超出了圆形截面")
            raise ImpossibleError("net_depth_mm", cause)
        if self.cracks and len({crack.code for crack in self.cracks}) < len(self.cracks):
            raise ImpossibleError("cracks", Text("two cracks have the same number", "裂隙编号重复"))
        return self
