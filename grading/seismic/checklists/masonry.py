"""The fields of city walls, pagodas and bridges (chapter 10)."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from grading.fields import ImpossibleError, Record, Vouch
from grading.seismic.checklists.analysis import (
    NO_IF_NONE,
    YES_IF_NONE,
    ZERO_IF_NONE,
    Analysed,
    Calculated,
    blank_is,
    fact,
    merit,
    parameter,
    reading,
    refuse_above,
    refuse_repeats,
    storey_number,
)
from grading.text import Choice, Text

_ARCH = Text("Only for an arch bridge.", "仅拱桥填写。")


def _refuse_lean_over_height(lean_mm: float | None, height_m: float | None) -> None:
    if lean_mm is not None and height_m is not None and lean_mm > 1000 * height_m:
        raise ImpossibleError("lean_mm", Text("the lean is more than the height", "倾斜量大于高度"))


class _WallReadings(Record):
    brick_mpa: float | None = merit("Brick or stone strength", "块材强度", "10.2.2.2 a)", "MPa", ge=0, le=300)
    mortar_mpa: float | None = merit("Mortar strength", "灰浆强度", "10.2.2.2 b)", "MPa", ge=0, le=50)
    has_earth_core: bool | None = fact("Has a rammed-earth core", "有夯土墙芯", "10.2.2.2 c)")
    compaction_ratio: float | None = merit("Compaction of the core", "夯土压实系数", "10.2.2.2 c)", ge=0.001, le=1.1)
    corners_bonded: bool | None = merit("Corners bonded", "转角处咬槎砌筑", "10.2.2.3 a)", hint=YES_IF_NONE)
    facing_slenderness: float | None = fact(
        "Facing's height over thickness", "贴砌砖石高厚比", "10.2.2.3 b)", ge=0.001, le=500
    )
    parapet_height_m: float | None = fact(
        "Parapet height", "女儿墙高度", "10.2.2.3 c)", "m", ge=0, le=10, hint=ZERO_IF_NONE
    )
    hollow_places: int | None = reading("Number of hollow patches", "空鼓处数", "10.2.2.4 a)", ge=0, hint=ZERO_IF_NONE)
    hollow_area_m2: float | None = reading("Total hollow area", "空鼓总面积", "10.2.2.6 e)", "m²", ge=0)
    powdering: bool | None = reading("Badly powdering", "严重酥碱", "10.2.2.4 a)")
    leaning: bool | None = reading("Visibly leaning", "明显歪闪", "10.2.2.4 a)")
    lean_mm: float | None = reading("Lean", "墙体歪闪量", "10.2.2.6 d)", "mm", ge=0, le=50_000)
    cracked: bool | None = reading("Wall cracked", "墙体有裂缝", "10.2.2.4 b)")
    voids: bool | None = reading("Marked voids inside", "内部有显著孔洞", "10.2.2.4 c)")
    vegetation: bool | None = reading("Marked damage by plants", "有显著附生植物病害", "10.2.2.4 d)")
    carries_building: bool | None = fact("Carries a tower or other building", "墙上有城楼敌楼等建筑", "10.2.2.5 a)")
    building_passes: bool | None = merit(
        "That building passed its own appraisal",
        "墙上建筑经鉴定满足抗震要求",
        "10.2.4",
        vouches=Vouch(),
        hint=Text(
            "Appraise it as a building of its own. Leave blank until it has passed or failed.",
            "墙上建筑应作为单独的建筑鉴定；得出满足或不满足的结论之前留空。",
        ),
    )
    gate_section: bool | None = fact("Barbican or main gate section", "属瓮城或主城门区段", "10.2.2.5 b)")
    past_earthquake_damage: bool | None = fact("Markedly damaged by a past earthquake", "曾有显著震害", "10.2.2.5 c)")
    horizontal_crack_mm: float | None = reading(
        "Horizontal crack width", "水平裂缝宽度", "10.2.2.6 a)", "mm", ge=0, le=1000, hint=ZERO_IF_NONE
    )
    bulging: bool | None = reading("Bulging or offset by sliding earth", "有土体滑动的鼓凸或错位", "10.2.2.6 a)")
    many_vertical_cracks: bool | None = reading("Several vertical cracks", "有多条竖向裂缝", "10.2.2.6 a)")
    parapet_detached: bool | None = reading("Cracked open under the parapet", "女儿墙砖檐下脱空开裂", "10.2.2.6 b)")
    deck_cracked: bool | None = reading("Deck cracked lengthwise and deformed", "海墁纵向开裂且明显变形", "10.2.2.6 c)")
    vault_cracked: bool | None = reading(
        "Stress cracks in a vault or its supports", "筒拱或拱座有受力裂缝", "10.2.2.6 f)", hint=NO_IF_NONE
    )

    height_m: float | None = fact("Wall height", "墙高", "10.2.3.3", "m", ge=0.001, le=50)
    base_width_m: float | None = fact("Width at the base", "墙底宽", "10.2.3.3", "m", ge=0.001, le=100)
    top_width_m: float | None = fact("Width at the top", "墙顶宽", "10.2.3.3", "m", ge=0.001, le=100)
    unit_weight_kn_m3: float | None = fact("Unit weight", "墙体重度", "10.2.3.3", "kN/m³", ge=5, le=35)
    top_load_kn_m: float | None = fact(
        "Load on top per metre",
        "墙顶每延米荷载",
        "A.2.3",
        "kN/m",
        ge=0,
        le=1e5,
        hint=Text("Needed where the wall carries a building; else blank is 0.", "墙上有建筑时需填写；否则留空取 0。"),
    )
    earth_thrust_kn_m: float | None = fact(
        "Thrust of retained earth per metre",
        "每延米土压力",
        "A.2.3",
        "kN/m",
        ge=0,
        le=1e5,
        hint=Text("With its seismic part. Enter 0 for a free-standing wall.", "含地震增量；两侧临空时填 0。"),
    )
    cohesion_kpa: float | None = merit(
        "Design cohesion",
        "黏聚力设计值",
        "10.2.3.3",
        "kPa",
        ge=0,
        le=5000,
        hint=Text("Of the weakest bed, reduced for voids and cracks.", "取最弱水平截面，并按孔洞、裂缝折减。"),
    )
    friction_deg: float | None = merit("Design angle of friction", "内摩擦角设计值", "10.2.3.3", "°", ge=0, le=60)
    base_friction: float | None = fact("Friction coefficient at the base", "基底摩擦系数", "10.2.3.3", ge=0.001, le=1)


class CityWall(Calculated, _WallReadings):
    """One section of a wall. Each section is a building of its own (10.1.3)."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        refuse_above(self, "top_width_m", "base_width_m")
        if self.hollow_area_m2 and self.hollow_places == 0:
            cause = Text("there is a hollow area but no hollow patch", "有空鼓面积，但空鼓处数为 0")
            raise ImpossibleError("hollow_area_m2", cause)
        _refuse_lean_over_height(self.lean_mm, self.height_m)
        return self


class PagodaForm(Choice):
    STOREYED = "storeyed", "Storeyed", "楼阁式"
    SOLID = "solid", "Solid or other", "其他实心塔", "实心塔", "密檐式", "覆钵式"


class Plan(Choice):
    SQUARE = "square", "Square", "方形", "四边形"
    HEXAGON = "hexagon", "Hexagon", "六边形", "六角形"
    OCTAGON = "octagon", "Octagon", "八边形", "八角形"
    DODECAGON = "dodecagon", "Twelve-sided", "十二边形"
    CIRCLE = "circle", "Circle", "圆形"


class Method(Choice):
    MODES = "modes", "Modal analysis", "振型分解法"
    BASE_SHEAR = "base_shear", "Base shear", "底部剪力法"


class PagodaStorey(Record):
    """One storey of a pagoda, or one lift of a solid one, for the second level."""

    storey: int = storey_number("10.3.3.4")
    height_m: float | None = fact("Storey height", "层高", "10.3.1.4", "m", ge=0.1, le=50)
    outer_width_m: float | None = fact("Outer width across the flats", "外对边距", "10.3.1.4", "m", ge=0.1, le=100)
    inner_width_m: float | None = fact(
        "Inner width across the flats",
        "内对边距",
        "10.3.1.4",
        "m",
        ge=0,
        le=100,
        hint=Text("Enter 0 where it is solid.", "实心时填 0。"),
    )
    opening_ratio: float | None = fact(
        "Openings' share of the section", "洞口水平截面率", "10.3.3.3", ge=0, le=0.9, hint=ZERO_IF_NONE
    )
    weight_kn: float | None = fact(
        "Gravity load",
        "本层重力荷载代表值",
        "10.3.3.3",
        "kN",
        ge=0.1,
        le=1e7,
        hint=Text("With its eaves and floor, less its openings.", "含塔檐和楼盖，扣除洞口。"),
    )

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        if self.inner_width_m is not None and self.outer_width_m and self.inner_width_m >= self.outer_width_m:
            raise ImpossibleError(
                "inner_width_m", Text("the inside must be narrower than the outside", "内对边距应小于外对边距")
            )
        return self


class _PagodaReadings(Record):
    form: PagodaForm | None = fact("Form of pagoda", "塔的形制", "10.3.2.2")
    height_m: float | None = fact("Height without the finial", "塔高（不含塔刹）", "10.3.2.2", "m", ge=0.001, le=200)
    base_width_m: float | None = fact(
        "Diameter or diagonal of the base", "底座直径或对角线长", "10.3.2.2", "m", ge=0.001, le=200
    )
    regular_layout: bool | None = merit("Plan, mass and stiffness are regular", "平立面及质量刚度分布均匀", "5.7")
    brick_mpa: float | None = merit("Brick or stone strength", "块材强度", "10.3.2.3 a)", "MPa", ge=0, le=300)
    mortar_mpa: float | None = merit("Mortar strength", "灰浆强度", "10.3.2.3 b)", "MPa", ge=0, le=50)
    connections_defective: bool | None = reading(
        "Details or connections faulty or loose", "构造与连接有缺陷或松动", "10.3.2.4"
    )
    crack_width_mm: float | None = reading(
        "Crack width", "塔体变形裂缝宽度", "10.3.2.4", "mm", ge=0, le=1000, hint=ZERO_IF_NONE
    )
    lean_mm: float | None = reading("Lean at the top", "塔顶倾斜量", "10.3.1.7 b)", "mm", ge=0, le=50_000)
    powdering: bool | None = reading("Badly weathered or powdering", "严重风化或酥碱", "10.3.1.7 a)")
    leaning: bool | None = reading("Visibly leaning", "明显歪闪", "10.3.1.7 a)")
    bulging: bool | None = reading("Bulging", "塔体鼓闪", "10.3.1.7 b)")
    cracked: bool | None = reading("Marked cracks", "有显著裂缝", "10.3.1.7 c)")
    floors_decayed: bool | None = reading(
        "Timber floors visibly rotten", "木楼盖明显糟朽", "10.3.1.7 d)", hint=NO_IF_NONE
    )

    plan: Plan | None = fact("Plan shape", "平面形状", "10.3.1.4")
    method: Method | None = fact(
        "Method of analysis",
        "计算方法",
        "10.3.3.4",
        hint=Text(
            "Blank is modal. Base shear is only used for a regular pagoda.",
            "留空时用振型分解法；底部剪力法仅用于均匀的塔。",
        ),
    )
    modulus_mpa: float | None = merit("Masonry's elastic modulus", "砌体弹性模量", "10.3.1.5", "MPa", ge=10, le=100_000)
    stiffness_factor: float | None = merit(
        "Stiffness left after weathering",
        "风化松动刚度折减系数",
        "10.3.3.2",
        ge=0.05,
        le=1,
        hint=Text("Enter 1 for sound masonry.", "砌体完好时填 1。"),
    )
    period_s: float | None = reading("Measured period", "实测基本周期", "10.3.3.2", "s", ge=0.001, le=6)
    damping_ratio: float | None = parameter("Damping ratio", "阻尼比", "A.1.1", ge=0.001, le=0.3, hint=blank_is(0.05))
    top_force_ratio: float | None = reading(
        "Extra force at the top δ_n", "顶部附加地震作用系数 δ_n", "A.1.1", ge=0, le=0.6, hint=blank_is(0)
    )
    shear_strength_mpa: float | None = merit(
        "Design shear strength f_v",
        "砌体抗剪强度设计值 f_v",
        "A.2.5",
        "MPa",
        ge=0.001,
        le=2,
        hint=Text("Blank is that of clay brick in the mortar found.", "留空时按实测灰浆强度取黏土砖砌体的值。"),
    )
    compression_strength_mpa: float | None = merit(
        "Design compressive strength f",
        "砌体抗压强度设计值 f",
        "A.2.5",
        "MPa",
        ge=0.01,
        le=50,
        hint=Text("Of the masonry, not of its units. There is no default.", "指砌体而非块材的强度；没有默认值。"),
    )
    has_long_eaves: bool | None = fact("Has far-reaching eaves or balconies", "有悬伸较远的挑檐或平座", "10.3.3.5")
    eaves_moment_knm: float | None = reading(
        "Gravity moment at the eaves' root", "挑檐根部重力弯矩", "10.3.3.5", "kN·m", ge=0.001, le=1e9
    )
    eaves_resistance_knm: float | None = merit(
        "Resistance at the eaves' root", "挑檐根部受弯承载力", "10.3.3.5", "kN·m", ge=0, le=1e9
    )
    pagoda_storeys: list[PagodaStorey] | None = fact("Storeys of the pagoda", "塔身各层", "10.3.3.4")


class Pagoda(Calculated, _PagodaReadings):
    """A brick or stone pagoda."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        _refuse_lean_over_height(self.lean_mm, self.height_m)
        refuse_repeats("pagoda_storeys", (each.storey for each in self.pagoda_storeys or ()))
        return self


class BridgeForm(Choice):
    ARCH = "arch", "Arch", "拱桥"
    BEAM = "beam", "Beam", "梁桥"


class _BridgeReadings(Record):
    form: BridgeForm | None = fact("Form of bridge", "桥型", "10.4.1.1 a)")
    brick_mpa: float | None = merit("Brick or stone strength", "块材强度", "10.4.2.2 a)", "MPa", ge=0, le=300)
    mortar_mpa: float | None = merit("Mortar strength", "灰浆强度", "10.4.2.2 b)", "MPa", ge=0, le=50)
    compaction_ratio: float | None = merit(
        "Compaction of the fill", "填土压实系数", "10.4.2.2 c)", ge=0.001, le=1.1, hint=_ARCH
    )
    hollow: bool | None = reading("Hollow patches in the body or piers", "桥身或桥墩空鼓", "10.4.1.6 a)")
    powdering: bool | None = reading("Badly powdering", "严重酥碱", "10.4.1.6 a)")
    leaning: bool | None = reading("Visibly leaning", "明显歪闪", "10.4.1.6 a)")
    cracked: bool | None = reading("Marked cracks", "有显著裂缝", "10.4.1.6 b)")
    voids: bool | None = reading("Marked voids in the arch's fill", "拱券填土有显著孔洞", "10.4.1.6 c)", hint=_ARCH)
    substructure_moved: bool | None = reading(
        "Piers or abutments slid, tilted or settled", "墩台滑动倾斜或不均匀沉降", "10.4.2.3"
    )
    section_loss_ratio: float | None = reading(
        "Section lost from the substructure", "下部结构截面损失率", "10.4.2.5 a)", ge=0, le=1
    )
    girder_cracked: bool | None = reading(
        "A main beam is cracked", "主梁有裂缝", "10.4.2.5 b)", hint=Text("Only for a beam bridge.", "仅梁桥填写。")
    )
    arch_transverse_crack_mm: float | None = reading(
        "Transverse crack in the arch", "拱圈横向裂缝宽度", "10.4.2.5 c)", "mm", ge=0, le=1000, hint=_ARCH
    )
    arch_longitudinal_crack_mm: float | None = reading(
        "Longitudinal crack in the arch", "拱圈纵向裂缝宽度", "10.4.2.5 c)", "mm", ge=0, le=1000, hint=_ARCH
    )
    deck_eccentricity_ratio: float | None = reading(
        "Horizontal eccentricity of the deck", "桥面水平偏心率", "10.4.2.5 d)", ge=0, le=1, hint=_ARCH
    )
    pier_crack_mm: float | None = reading(
        "Crack in a pier", "桥墩裂缝宽度", "10.4.2.5 e)", "mm", ge=0, le=1000, hint=ZERO_IF_NONE
    )


class Bridge(Analysed, _BridgeReadings):
    """A brick or stone bridge."""
