"""The fields that columns, beams, purlins and joists share: section, decay, natural defects and the wood itself."""

from __future__ import annotations

from math import pi
from typing import Any, Self

from pydantic import model_validator

from grading.fields import ImpossibleError, Record, Vouch, Worse, field
from grading.findings import exceeds
from grading.items import (
    CAPACITY,
    Graded,
    amount,
    pick,
    refuse_larger,
    refuse_too_fast,
    refuse_two_shapes,
    size,
    strength,
)
from grading.terms import Grade
from grading.text import Choice, Text
from grading.timber.materials import StrengthClass
from grading.timber.sections import check_outline

_MATERIAL = "LY/T 3141 table 5, table 7"
_TABLE_6 = "LY/T 3141 table 6"
_ANNEX_A = "LY/T 3141 annex A"
_ANNEX_B = "LY/T 3141 annex B"
_DESIGN = "LY/T 3141 6.3"
_SHARE = Text("Share of the whole area at the worst section; 0 if none.", "最不利截面上所占面积比，无则填 0。")
OVERRIDE = Text(
    "Only to replace the figure of GB 50005, before its factors.", "仅在替代 GB 50005 的表列值（未调整）时填写。"
)
_LOST_COLUMN = Text(
    "Only to replace the recalled limit for sawn timber in compression or secondary bending.",
    "仅在替代方木受压或次要受弯构件的待核限值时填写。",
)


def factor(en: str, zh: str, le: float = 1, ge: float = 0.01) -> Any:
    """Declare a factor that takes the place of the one which Guji would work out."""
    hint = Text("Only to replace the value that Guji works out.", "仅在替代本系统的取值时填写。")
    return field(en, zh, ge=ge, le=le, lasting=True, item=CAPACITY, clause="LY/T 3141 6", hint=hint)


def _limit(en: str, zh: str, le: float, unit: str = "") -> Any:
    return field(en, zh, unit=unit, gt=0, le=le, lasting=True, item="material", clause=_TABLE_6, hint=_LOST_COLUMN)


def _condition(en: str, zh: str, **meaning: Any) -> Any:
    return field(en, zh, item=CAPACITY, clause=_DESIGN, **meaning)


class Decay(Choice):
    SURFACE = "surface", "Surface decay", "表层腐朽"
    HEART = "heart", "Heart decay or hollow", "心腐或空洞", "心腐", "空洞"


class DrilledWood(Choice):
    PINE = "pine", "Pine", "松木"
    POPLAR = "poplar", "Poplar", "杨木"


class WaveZone(Record):
    """One stress-wave test along the grain."""

    distance_mm: float = size("Probe spacing", "探针间距", required=True, clause="LY/T 3141 A.3.3")
    time_us: float = field("Travel time", "传播时间", required=True, unit="µs", ge=1, le=1e6, clause="LY/T 3141 A.3.5")

    @model_validator(mode="after")
    def _possible_speed(self) -> Self:
        refuse_too_fast(self.distance_mm, self.time_us)
        return self


class Outline(Record):
    """The edge of one defect in one tested section."""

    section: str = field("Tested section", "检测断面", required=True, clause=_ANNEX_B, locates=True)
    decay: Decay = field("Defect", "缺陷类型", required=True, clause=_ANNEX_B, locates=True)
    points: list[list[float]] = field(
        "Outline points",
        "轮廓点坐标",
        required=True,
        unit="mm",
        clause=_ANNEX_B,
        hint=Text(
            "x, y from the section's centre, in order round the defect; y runs along the depth.",
            "以截面中心为原点的 x、y 坐标，沿缺陷边界依次排列；y 为截面高度方向。",
        ),
    )


class Material(Graded):
    """The section, and what every survey records of the material."""

    diameter_mm: float | None = size("Diameter", "直径", hint=Text("Of a log, at mid-length.", "原木构件中部的直径。"))
    width_mm: float | None = size("Section width", "截面宽度")
    depth_mm: float | None = size("Section depth", "截面高度")
    surface_decay_ratio: float | None = field(
        "Surface decay ratio", "表层腐朽面积比", ge=0, le=1, item="material", clause=_MATERIAL, hint=_SHARE
    )
    heart_decay_ratio: float | None = field(
        "Heart decay ratio", "心腐面积比", ge=0, le=1, item="material", clause=_MATERIAL, hint=_SHARE
    )
    insect_damage: bool | None = field(
        "Insect holes or hollow sound", "虫蛀孔洞或空鼓音", item="material", clause=_MATERIAL
    )
    natural_defect_over_limit: bool | None = field(
        "Natural defect over its limit",
        "天然缺陷超限",
        item="material",
        clause=_TABLE_6,
        hint=Text(
            "Or give the measured knots, grain, checks and rings.", "也可改填节子、斜纹理、干缩裂缝和年轮的实测值。"
        ),
    )
    material_grade: Grade | None = pick("material", "Material", "材质")


class Wood(Material):
    """What instruments and calculation add: table 6, chapter 6 and annexes A and B."""

    decay_depth_mm: float | None = amount("Surface decay depth", "表层腐朽深度", "material", "LY/T 3141 B.2")
    hollow_diameter_mm: float | None = amount("Hollow diameter", "空洞直径", "material", "LY/T 3141 B.3")
    defect_outlines: list[Outline] | None = field("Defect outlines", "缺陷轮廓", item="material", clause=_ANNEX_B)
    defect_at_key_position: bool | None = field(
        "Defect at a key position",
        "缺陷位于关键受力部位",
        item="material",
        clause=_MATERIAL,
        hint=Text("Blank is taken as yes.", "留空时从严按“是”处理。"),
    )
    knots_mm: float | None = amount("Knots in 150 mm, summed", "150 mm 内木节尺寸总和", "material", _TABLE_6)
    face_width_mm: float | None = size(
        "Width of the knotted face",
        "木节所在面宽",
        clause=_TABLE_6,
        hint=Text("Sawn timber. Blank is taken as the narrower face.", "方木填写，留空时取较窄面。"),
    )
    largest_knot_mm: float | None = amount("Largest knot", "最大木节尺寸", "material", _TABLE_6)
    grain_slope_mm: float | None = amount("Grain slope in 1 m", "每米斜纹倾斜高度", "material", _TABLE_6)
    check_on_shear_plane: bool | None = field(
        "Check on a joint's shear plane", "连接受剪面上有干缩裂缝", item="material", clause=_TABLE_6
    )
    check_depth_mm: float | None = amount(
        "Check depth near that plane",
        "受剪面附近干缩裂缝深度",
        "material",
        _TABLE_6,
        hint=Text("Add the depths of opposite checks.", "有对面裂缝时取两者之和。"),
    )
    ring_width_mm: float | None = amount("Ring width", "年轮宽度", "material", _TABLE_6)
    knots_limit_ratio: float | None = _limit("Knots: limit over face width", "木节总和限值（面宽之比）", 1)
    grain_limit_mm: float | None = _limit("Grain slope: limit", "斜纹限值", 1000, "mm")
    check_limit_ratio: float | None = _limit("Check depth: limit over width", "干缩裂缝限值（材宽之比）", 1)

    species: str | None = field(
        "Species",
        "树种",
        lasting=True,
        item=CAPACITY,
        clause="LY/T 3141 A.1",
        hint=Text(
            "As GB 50005 names it, such as 油松. For any other, give the class.",
            "按 GB 50005 的名称填写，如油松；表外树种请填强度等级。",
        ),
    )
    strength_class: StrengthClass | None = field(
        "Strength class", "强度等级", lasting=True, item=CAPACITY, clause=_ANNEX_A
    )
    wave_zones: list[WaveZone] | None = field("Stress-wave zones", "应力波测区", item=CAPACITY, clause=_ANNEX_A)
    density_g_per_cm3: float | None = field(
        "Density", "平均密度", unit="g/cm³", ge=0.1, le=1.5, lasting=True, item=CAPACITY, clause=_ANNEX_A
    )
    drilling_resistance: float | None = field(
        "Mean drilling resistance",
        "平均阻抗值",
        ge=50,
        le=300,
        item=CAPACITY,
        clause="LY/T 3141 A.3.6",
        worse=Worse.LESS,
    )
    drilled_wood: DrilledWood | None = field(
        "Density relation", "密度关系式", lasting=True, item=CAPACITY, clause="LY/T 3141 A.3.6"
    )
    aged: bool | None = _condition(
        "Aged or visibly deformed", "木质老化或显著变形", hint=Text("Blank is taken as yes.", "留空时从严按“是”处理。")
    )
    outdoors: bool | None = _condition("Outdoors", "露天", lasting=True)
    green: bool | None = _condition("Green timber", "湿材")
    uncut: bool | None = _condition("Log uncut at the checked section", "原木验算部位未经切削", lasting=True)
    design_life_years: int | None = _condition(
        "Design life", "设计使用年限", ge=5, le=1000, lasting=True, hint=Text("Blank is 50 years.", "留空时取 50 年。")
    )
    dead_load_ratio: float | None = _condition(
        "Dead load's share",
        "恒载内力占比",
        ge=0,
        le=1,
        lasting=True,
        hint=Text("Of the design forces. Blank is taken as 1.", "恒载在内力设计值中的占比，留空时从严取 1。"),
    )
    compression_strength_mpa: float | None = strength("Compressive strength", "顺纹抗压强度设计值", _DESIGN, OVERRIDE)
    bending_strength_mpa: float | None = strength("Bending strength", "抗弯强度设计值", _DESIGN, OVERRIDE)
    strength_factor: float | None = factor("Product of GB 50005's strength factors", "GB 50005 强度调整系数之积", 1.5)
    remaining_section_holds: bool | None = field(
        "Remaining section holds",
        "剩余截面验算合格",
        item="material",
        worse=Worse.LESS,
        vouches=Vouch(),
        clause=_MATERIAL,
        hint=Text(
            "The engineer's conclusion on decay, cuts or an eccentric bearing, where no loads or R and S are given.",
            "未给出荷载或 R、S 时，填工程师对腐朽、削弱或偏心抵承的验算结论。",
        ),
    )

    @property
    def log_diameter_mm(self) -> float | None:
        """The diameter at mid-length, or `None` for sawn timber."""
        return self.diameter_mm

    @property
    def least_side_mm(self) -> float | None:
        return self.log_diameter_mm or (self.width_mm and self.depth_mm and min(self.width_mm, self.depth_mm))

    def shows(self, decay: Decay) -> bool:
        """Whether any reading shows this decay, even where no section is given to work out its ratio from."""
        if decay is Decay.SURFACE:
            amount = self.surface_decay_ratio or self.decay_depth_mm
        else:
            amount = self.heart_decay_ratio or self.hollow_diameter_mm
        return bool(amount) or any(outline.decay is decay for outline in self.defect_outlines or ())

    @model_validator(mode="after")
    def _fits_its_section(self) -> Self:
        if self.surface_decay_ratio and exceeds(self.surface_decay_ratio + (self.heart_decay_ratio or 0), 1):
            cause = Text("surface and heart decay add up to more than the section", "表层腐朽与心腐面积比之和大于 1")
            raise ImpossibleError("heart_decay_ratio", cause)
        refuse_two_shapes("diameter_mm", self.log_diameter_mm, self.width_mm, self.depth_mm)
        sizes = self.decay_depth_mm or self.hollow_diameter_mm or self.check_depth_mm or self.largest_knot_mm
        if sizes or self.face_width_mm:
            self._refuse_oversized_defects()
        for outline in self.defect_outlines or ():
            inside = outline.decay is Decay.HEART
            check_outline(outline.points, self.log_diameter_mm, self.width_mm, self.depth_mm, inside=inside)
        return self

    def _refuse_oversized_defects(self) -> None:
        if not (side := self.least_side_mm):
            return
        widest = max(side, self.width_mm or 0, self.depth_mm or 0)
        refuse_larger("decay_depth_mm", self.decay_depth_mm, side / 2, Text("half the section", "截面尺寸的一半"))
        refuse_larger("hollow_diameter_mm", self.hollow_diameter_mm, side, Text("the section", "截面尺寸"))
        refuse_larger("check_depth_mm", self.check_depth_mm, widest, Text("the section", "截面尺寸"))
        refuse_larger("face_width_mm", self.face_width_mm, widest, Text("the section", "截面尺寸"))
        refuse_larger("largest_knot_mm", self.largest_knot_mm, pi * widest, Text("the girth", "构件周长"))
