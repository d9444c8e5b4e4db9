"""The fields of each kind of timber member."""

from __future__ import annotations

from typing import Any, Literal, Self

from pydantic import model_validator

from grading.fields import Worse, field
from grading.items import Graded, PastRepair, amount, batter, lean_mm, load, pick, refuse_larger, size, strength
from grading.terms import Grade, MemberKind
from grading.text import Choice, Text
from grading.timber.wood import OVERRIDE, Material, Wood, factor

_COLUMNS = "LY/T 3141 table 5"
_BEAMS = "LY/T 3141 table 7"
_ROOF = "LY/T 3141 table 8"
_FLOOR = "LY/T 3141 table 9"
_LOADS = "LY/T 3141 6.2"
_SEISMIC = "DB11/T 1689 8.3.5 b)"
_LENGTH = Text("the member's length", "构件长度")
_WIDTH = Text("the member's width", "构件宽度")
_MOST_BATTER = Text("1/25 of the length, the most that is taken as built in", "可按侧脚计的上限，即柱长的 1/25")
_UNIFORM = Text("Characteristic, uniform, on a simple span.", "简支构件的均布荷载标准值。")

TAPER = 0.009
"""A log grows by 9 mm of diameter in each metre from its small end."""


def _kind() -> Any:
    return field("Kind", "构件类型", required=True, lasting=True)


def _broken(item: str) -> Any:
    hint = Text(
        "Optional: the table does not ask, but a broken member is d′.", "选填：表中未列此项，但已折断的构件评为 d′ 级。"
    )
    return field("Broken", "折断", item=item, hint=hint)


class _ColumnSurvey(Material):
    fractured: bool | None = field("Fractured, split or crushed", "断裂、劈裂或压皱", item="shaft", clause=_COLUMNS)
    through_crack: bool | None = field("Through crack", "贯通裂缝", item="shaft", clause=_SEISMIC)
    crack_depth_mm: float | None = amount("Deepest crack", "裂缝最大深度", "", _SEISMIC)
    shaft_grade: Grade | None = pick("shaft", "Shaft damage", "柱身损伤")
    length_mm: float | None = size("Unsupported length", "无支长度", clause=_COLUMNS)
    bow_mm: float | None = amount("Bow", "侧向弯曲矢高", "bow", _COLUMNS)
    bow_grade: Grade | None = pick("bow", "Bow", "柱身弯曲")
    top_displacement_mm: float | None = amount("Top displacement", "柱头与柱脚相对位移", "", "DB11/T 1689 8.3.4 c)")
    batter_mm: float | None = batter("DB11/T 1689 8.2.3 e)")
    bearing_ratio: float | None = field(
        "Bearing ratio",
        "柱脚抵承面积比",
        ge=0,
        le=1,
        item="bearing",
        clause=_COLUMNS,
        hint=Text("Area in contact with the base, over the foot's area.", "实际抵承面积与柱脚原截面面积之比。"),
        worse=Worse.LESS,
    )
    bearing_eccentricity_mm: float | None = amount("Eccentricity of the bearing", "抵承面偏心距", "bearing", _COLUMNS)
    bearing_grade: Grade | None = pick("bearing", "Bearing", "柱脚抵承")
    offset_ratio: float | None = field(
        "Offset ratio",
        "柱础错位比",
        ge=0,
        le=1,
        item="offset",
        clause=_COLUMNS,
        hint=Text("Offset from the base, over the column's size that way.", "错位量与柱沿错位方向的尺寸之比。"),
    )
    offset_grade: Grade | None = pick("offset", "Offset", "柱础错位")
    past_repair: PastRepair | None = field("Past repair", "历次加固", item="repair", clause=_COLUMNS)
    repair_grade: Grade | None = pick("repair", "Past repair", "历次加固")


# The survey's own readings are the last base, which puts them before the calculation's in forms and workbooks.
class Column(Wood, _ColumnSurvey):
    kind: Literal[MemberKind.COLUMN] = _kind()
    small_end_diameter_mm: float | None = size("Small-end diameter", "小头直径", clause=_LOADS)
    axial_kn: float | None = load("Design axial force", "轴力设计值", "kN", _LOADS)
    moment_knm: float | None = load("Design moment", "弯矩设计值", "kN·m", _LOADS)
    eccentricity_mm: float | None = load("Eccentricity of the load", "荷载偏心距", "mm", _LOADS)
    stability_factor: float | None = factor("Stability factor φ", "稳定系数 φ")
    bending_factor: float | None = factor("Bending factor φₘ", "压弯折减系数 φₘ")

    @property
    def log_diameter_mm(self) -> float | None:
        if self.diameter_mm or not self.small_end_diameter_mm:
            return self.diameter_mm
        return self.small_end_diameter_mm + TAPER * (self.length_mm or 0) / 2

    @property
    def lean_mm(self) -> float:
        return lean_mm(self.top_displacement_mm, self.batter_mm)

    @model_validator(mode="after")
    def _fits_its_length(self) -> Self:
        refuse_larger("batter_mm", self.batter_mm, self.length_mm and self.length_mm / 25, _MOST_BATTER)
        refuse_larger("bow_mm", self.bow_mm, self.length_mm, _LENGTH)
        refuse_larger("top_displacement_mm", self.top_displacement_mm, self.length_mm, _LENGTH)
        if self.crack_depth_mm or self.bearing_eccentricity_mm:
            widest = self.log_diameter_mm or (self.width_mm and self.depth_mm and max(self.width_mm, self.depth_mm))
            for name in ("crack_depth_mm", "bearing_eccentricity_mm"):
                refuse_larger(name, vars(self)[name], widest, Text("the section", "截面尺寸"))
        if self.small_end_diameter_mm:
            middle = Text("the diameter at mid-length", "中部直径")
            refuse_larger("small_end_diameter_mm", self.small_end_diameter_mm, self.diameter_mm, middle)
        return self


class _Span(Material):
    end_decay: bool | None = field("Decay at a support", "端部支承范围内腐朽", item="material", clause=_BEAMS)
    span_mm: float | None = size("Span", "计算跨度", clause="LY/T 3141 6.2 a)")
    deflection_mm: float | None = amount("Deflection", "竖向挠度", "deflection", "LY/T 3141 table 8, table 9")
    bearing_length_mm: float | None = amount(
        "Bearing length", "支承长度", "bearing", "LY/T 3141 table 8, table 9", worse=Worse.LESS
    )

    @model_validator(mode="after")
    def _fits_its_span(self) -> Self:
        readings = vars(self)
        for name in ("deflection_mm", "bow_mm", "bearing_length_mm"):
            refuse_larger(name, readings.get(name), self.span_mm, _LENGTH)
        if bearing := readings.get("bearing_width_mm"):
            refuse_larger("bearing_width_mm", bearing, self.diameter_mm or self.width_mm, _WIDTH)
        return self


class Spanning(Wood, _Span):
    """A member that carries its load in bending."""

    secondary: bool | None = field("Secondary bending member", "次要受弯构件", lasting=True, clause="LY/T 3141 table 6")
    dead_load_kn_per_m: float | None = load("Dead load", "恒载标准值", "kN/m", _LOADS, hint=_UNIFORM)
    live_load_kn_per_m: float | None = load("Live load", "活载标准值", "kN/m", _LOADS, hint=_UNIFORM)
    dead_load_factor: float | None = factor("Dead load factor", "恒载分项系数", le=2, ge=1)
    live_load_factor: float | None = factor("Live load factor", "活载分项系数", le=2, ge=1)
    moment_knm: float | None = load("Design moment", "弯矩设计值", "kN·m", _LOADS)
    shear_kn: float | None = load("Design shear", "剪力设计值", "kN", _LOADS)
    reaction_kn: float | None = load(
        "Design reaction", "支座反力设计值", "kN", _LOADS, hint=Text("Blank is taken as the shear.", "留空时取剪力。")
    )
    bearing_width_mm: float | None = size(
        "Bearing width",
        "支承宽度",
        clause=_LOADS,
        hint=Text("Blank is a sawn section's width.", "方木留空时取截面宽度。"),
    )
    shear_strength_mpa: float | None = strength("Shear strength", "顺纹抗剪强度设计值", "LY/T 3141 6.3", OVERRIDE)
    bearing_strength_mpa: float | None = strength("Bearing strength", "横纹承压强度设计值", "LY/T 3141 6.3", OVERRIDE)
    lateral_stability_factor: float | None = factor("Lateral stability factor φₗ", "侧向稳定系数 φₗ")


class Support(Choice):
    TIMBER = "timber", "Timber", "木构件", "木"
    MASONRY = "masonry", "Masonry", "砌体"


class _BeamSurvey(_Span):
    bow_mm: float | None = amount("Sideways bow", "侧向弯曲矢高", "deformation", _BEAMS)
    deformation_grade: Grade | None = pick("deformation", "Deformation", "弯曲变形")
    fractured: bool | None = field(
        "Cracked across or crushed at mid-span", "跨中断纹开裂或压皱", item="damage", clause=_BEAMS
    )
    end_split: bool | None = field("End split under load", "梁端受力劈裂", item="damage", clause=_BEAMS)
    notched: bool | None = field("Later cuts, slots or holes", "非原有的锯口、开槽或钻孔", item="damage", clause=_BEAMS)
    notch_ratio: float | None = field(
        "Share of the section cut away", "削弱截面面积比", ge=0, le=1, item="damage", clause=_BEAMS
    )
    damage_grade: Grade | None = pick("damage", "Damage", "梁身受损")
    past_repair: PastRepair | None = field("Past repair", "历次加固", item="repair", clause=_BEAMS)
    repair_grade: Grade | None = pick("repair", "Past repair", "历次加固")


class Beam(Spanning, _BeamSurvey):
    kind: Literal[MemberKind.BEAM] = _kind()
    deflection_mm: float | None = amount("Deflection", "竖向挠度", "deformation", _BEAMS)
    bearing_length_mm: float | None = amount(
        "Bearing length",
        "支承长度",
        "damage",
        _LOADS,
        hint=Text("Of a tenoned end, the tenon's.", "榫接的梁端填榫头入卯长度。"),
        worse=Worse.LESS,
    )
    support: Support | None = field("Rests on", "支承于", lasting=True, item="damage", clause=_ROOF)


class _PurlinSurvey(_Span):
    sag_leaks: bool | None = field(
        "Most purlins sag and the roof leaks", "多数檩条挠度大而漏雨", item="deflection", clause=_ROOF
    )
    deflection_grade: Grade | None = pick("deflection", "Deflection", "挠度")
    support: Support | None = field("Rests on", "支承于", lasting=True, item="bearing", clause=_ROOF)
    bearing_grade: Grade | None = pick("bearing", "Bearing", "支承长度")
    dislodged: bool | None = field("Tenon out or rolled outwards", "檩端脱榫或外滚", item="fixing", clause=_ROOF)
    anchored: bool | None = field(
        "Anchored to the beam", "檩与梁间有锚固", item="fixing", clause=_ROOF, worse=Worse.LESS
    )
    fractured: bool | None = _broken("fixing")
    fixing_grade: Grade | None = pick("fixing", "State under load", "受力状态")


class Purlin(Spanning, _PurlinSurvey):
    kind: Literal[MemberKind.PURLIN] = _kind()


class _JoistSurvey(_Span):
    vibrates: bool | None = field("Shakes badly underfoot", "体感颤动严重", item="deflection", clause=_FLOOR)
    fractured: bool | None = _broken("deflection")
    deflection_grade: Grade | None = pick("deflection", "Deflection", "挠度")
    bow_mm: float | None = amount(
        "Sideways bow",
        "侧向弯曲矢高",
        "bow",
        _FLOOR,
        hint=Text("Of a log, only for the seismic screening.", "原木搁栅仅用于抗震鉴定。"),
    )
    bow_grade: Grade | None = pick("bow", "Sideways bow", "侧向弯曲")
    anchored: bool | None = field(
        "Ends reliably anchored", "端部有可靠锚固", item="bearing", clause=_FLOOR, worse=Worse.LESS
    )
    bearing_grade: Grade | None = pick("bearing", "End joints", "端部榫卯")


class Joist(Spanning, _JoistSurvey):
    kind: Literal[MemberKind.JOIST] = _kind()


class Dougong(Graded):
    kind: Literal[MemberKind.DOUGONG] = _kind()
    distorted: bool | None = field(
        "Set distorted or twisted", "整攒变形、错位或扭转", item="deformation", clause="LY/T 3141 5.4 a)"
    )
    deformation_grade: Grade | None = pick("deformation", "Deformation", "整攒变形")
    deflection_ratio: float | None = field(
        "Relative deflection", "受弯构件相对挠度", ge=0, le=1, item="deflection", clause="LY/T 3141 5.4 b)"
    )
    deflection_grade: Grade | None = pick("deflection", "Deflection", "挠度")
    fractured: bool | None = field(
        "Arms broken and blocks fallen",
        "栱翘折断、小斗脱落",
        item="breakage",
        clause="LY/T 3141 5.4 c)",
        hint=Text("At two places in a row under one tie beam.", "每一枋下连续两处发生。"),
    )
    breakage_grade: Grade | None = pick("breakage", "Breakage", "折断脱落")
    twist_mm: float | None = amount("Twist of an arm", "栱的扭曲", "parts", "LY/T 3141 5.4 d)")
    crush_mm: float | None = amount("Crushing of a block", "斗的压陷", "parts", "LY/T 3141 5.4 d)")
    split_or_shifted: bool | None = field(
        "Parts split, tilted or shifted", "劈裂、偏斜或移位", item="parts", clause="LY/T 3141 5.4 d)"
    )
    parts_grade: Grade | None = pick("parts", "Arms and blocks", "栱与斗")
    decayed: bool | None = field(
        "Decay or insects weaken the set", "腐朽、虫蛀或老化已影响受力", item="material", clause="LY/T 3141 5.4 e)"
    )
    material_grade: Grade | None = pick("material", "Material", "材质")
    key_set_damaged: bool | None = field(
        "Column-head or corner set damaged",
        "柱头或转角斗栱明显破坏",
        item="damage",
        clause="LY/T 3141 5.4 f)",
        hint=Text("No for a set between columns.", "平身科（补间铺作）填“否”。"),
    )
    damage_grade: Grade | None = pick("damage", "Column-head or corner set", "柱头或转角斗栱")


class Rafter(Graded):
    kind: Literal[MemberKind.RAFTER] = _kind()
    decayed: bool | None = field("Widespread decay", "成片腐朽", item="material", clause=_ROOF)
    insect_damage: bool | None = field("Widespread insect damage", "成片虫蛀", item="material", clause=_ROOF)
    damp: bool | None = field("Severely damp", "严重受潮", item="material", clause=_ROOF)
    material_grade: Grade | None = pick("material", "Material", "材质")
    span_mm: float | None = size("Span", "计算跨度", clause=_ROOF)
    deflection_mm: float | None = amount("Deflection", "竖向挠度", "deflection", _ROOF)
    roof_deformed: bool | None = field("Roof visibly deformed", "屋面明显变形", item="deflection", clause=_ROOF)
    fractured: bool | None = _broken("deflection")
    deflection_grade: Grade | None = pick("deflection", "Deflection", "挠度")
    anchored: bool | None = field(
        "Nailed, and the nails not rusted", "已钉钉且钉子未锈蚀", item="fixing", clause=_ROOF, worse=Worse.LESS
    )
    fixing_grade: Grade | None = pick("fixing", "Fixing to the purlins", "椽檩连系")

    @model_validator(mode="after")
    def _fits_its_span(self) -> Self:
        refuse_larger("deflection_mm", self.deflection_mm, self.span_mm, _LENGTH)
        return self


class RoofTimber(Graded):
    """A member of table 8 in which any decay or insect damage fails."""

    decayed: bool | None = field("Decay", "腐朽", item="material", clause=_ROOF)
    insect_damage: bool | None = field("Insect damage", "虫蛀", item="material", clause=_ROOF)
    material_grade: Grade | None = pick("material", "Material", "材质")


class ShortPost(RoofTimber):
    kind: Literal[MemberKind.SHORT_POST] = _kind()
    dislodged: bool | None = field("Leaning or tenon out", "倾斜或脱榫", item="integrity", clause=_ROOF)
    split: bool | None = field("Split", "劈裂", item="integrity", clause=_ROOF)
    fractured: bool | None = _broken("integrity")
    integrity_grade: Grade | None = pick("integrity", "Integrity", "构造完好程度")


class CornerBeam(RoofTimber):
    kind: Literal[MemberKind.CORNER_BEAM] = _kind()
    anchored: bool | None = field(
        "Tail reliably tied", "角梁后尾有可靠拉结", item="fixing", clause=_ROOF, worse=Worse.LESS
    )
    fixing_grade: Grade | None = pick("fixing", "Fixing of the tail", "后尾固定")
    end_split: bool | None = field("Tail or hip end split", "后尾或由戗端头劈裂", item="damage", clause=_ROOF)
    fractured: bool | None = field("Tail or hip end broken", "后尾或由戗端头折断", item="damage", clause=_ROOF)
    damage_grade: Grade | None = pick("damage", "Damage to the ends", "端头损伤")
    drooping: bool | None = field("Corner or eaves drooping", "翼角、檐头明显下垂", item="deformation", clause=_ROOF)
    deformation_grade: Grade | None = pick("deformation", "State under load", "受力状态")


class Floorboard(Graded):
    kind: Literal[MemberKind.FLOORBOARD] = _kind()
    decayed: bool | None = field("Some decay or breakage", "有腐朽或破损", item="material", clause=_FLOOR)
    stiffness_lost: bool | None = field(
        "No longer stiffens the floor", "已不能加强楼盖水平刚度", item="material", clause=_FLOOR
    )
    material_grade: Grade | None = pick("material", "Decay and breakage", "腐朽及破损")


TimberMember = Column | Beam | Dougong | Rafter | Purlin | ShortPost | CornerBeam | Joist | Floorboard
