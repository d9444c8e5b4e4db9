"""The fields of a brick-and-timber building's main structure (chapter 9)."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from grading.fields import ImpossibleError, Record
from grading.members import Code
from grading.seismic.checklists.analysis import (
    NO_IF_NONE,
    YES_IF_NONE,
    ZERO_IF_NONE,
    Analysed,
    Direction,
    blank_is,
    fact,
    merit,
    reading,
    refuse_above,
    refuse_repeats,
    storey_number,
)
from grading.text import Choice, Text

_UPPER_FLOORS = Text("Only for more than one storey.", "仅多层建筑填写。")
_NET_AREA = Text(
    "Net section at mid-height, without piers over 4 times as tall as wide.",
    "层高 1/2 处的净截面积，不计高宽比大于 4 的墙段。",
)
_AS_BUILDING = Text("Blank is the building's.", "留空时取全楼的值。")
_IF_IRREGULAR = Text("Needed where the walls are not regular.", "墙体布置不规则时需填写。")
_IF_BUILDING_HAS = Text("Blank is yes where the building has any.", "建筑有此情况时，留空按“是”处理。")
_ENGINEERS_FACTOR = Text("Used where it is lower than the table's.", "低于查表值时采用。")


class WallType(Choice):
    SOLID = "solid", "Solid", "实心墙"
    HOLLOW = "hollow", "Hollow", "空心墙", "空斗墙"


class FloorType(Choice):
    FLEXIBLE = "flexible", "Flexible", "柔性楼盖", "柔性"
    SEMI_RIGID = "semi_rigid", "Semi-rigid", "中等刚性楼盖", "中等刚性"
    RIGID = "rigid", "Rigid", "刚性楼盖", "刚性"


class WallStorey(Record):
    """The walls of one storey, for the second level."""

    storey: int = storey_number("9.4.3")
    floor_area_m2: float | None = fact("Floor area", "楼层建筑平面面积", "9.4.3", "m²", ge=0.001, le=1e5)
    transverse_bearing_m2: float | None = fact(
        "Bearing cross walls", "承重横墙面积", "9.4.3", "m²", ge=0, hint=_NET_AREA
    )
    transverse_self_bearing_m2: float | None = fact(
        "Self-bearing cross walls", "自承重横墙面积", "9.4.3", "m²", ge=0, hint=_NET_AREA
    )
    longitudinal_bearing_m2: float | None = fact(
        "Bearing long walls", "承重纵墙面积", "9.4.3", "m²", ge=0, hint=_NET_AREA
    )
    longitudinal_self_bearing_m2: float | None = fact(
        "Self-bearing long walls", "自承重纵墙面积", "9.4.3", "m²", ge=0, hint=_NET_AREA
    )
    cross_walls_have_doors: bool | None = fact("Each bearing cross wall has a door", "承重横墙各有一个门", "table B.3")
    long_walls_have_windows: bool | None = fact(
        "Long walls have a window in each bay", "纵墙每开间有一个窗", "table B.1"
    )
    mortar_mpa: float | None = merit("Mortar strength", "灰浆强度", "B.1.1", "MPa", ge=0, le=50, hint=_AS_BUILDING)
    gravity_kpa: float | None = fact(
        "Gravity load g_E", "单位面积重力荷载 g_E", "B.1.1", "kN/m²", ge=1, le=100, hint=_AS_BUILDING
    )
    split_level_mm: float | None = fact(
        "Split-level step", "错层高度", "table 7", "mm", ge=0, le=5000, hint=_IF_IRREGULAR
    )
    height_changes: bool | None = fact(
        "Elevation steps here by over a storey", "立面高度在本层变化超过一层", "table 7", hint=_IF_IRREGULAR
    )
    stiffness_ratio: float | None = fact(
        "Stiffer neighbour's stiffness over this storey's",
        "相邻楼层与本层墙体刚度比",
        "table 7",
        ge=0.001,
        le=100,
        hint=_IF_IRREGULAR,
    )

    @model_validator(mode="after")
    def _walls_fit_the_floor(self) -> Self:
        for direction in ("transverse", "longitudinal"):
            refuse_above(self, f"{direction}_bearing_m2", "floor_area_m2")
            refuse_above(self, f"{direction}_self_bearing_m2", "floor_area_m2")
        return self


class WallSegment(Record):
    """One length of wall, for the index of 9.4.5."""

    name: Code = fact("Wall segment", "墙段编号", "9.4.5", required=True, identifies=True)
    storey: int | None = fact("Storey", "楼层", "9.4.5", ge=1, le=30)
    direction: Direction | None = fact("Direction", "墙段方向", "9.4.5")
    area_m2: float | None = fact("Net section", "墙段净截面积", "9.4.5", "m²", ge=0.001, le=1e4)
    bearing: bool | None = fact(
        "Load-bearing", "是承重墙", "B.1.2", hint=Text("Blank is yes, the safer side.", "留空时从严按承重墙处理。")
    )
    tributary_m2: float | None = fact(
        "Floor area halfway to its neighbours",
        "至相邻墙中线的从属面积",
        "9.4.5",
        "m²",
        ge=0.001,
        le=1e5,
        hint=Text("For flexible and semi-rigid floors.", "柔性和中等刚性楼盖填写。"),
    )
    stiffness_share: float | None = fact(
        "Share of the storey's stiffness",
        "侧移刚度占比",
        "9.4.5",
        ge=0.001,
        le=1,
        hint=Text("For rigid and semi-rigid floors.", "刚性和中等刚性楼盖填写。"),
    )
    torsion_factor: float | None = fact(
        "Torsion factor", "扭转效应系数", "9.4.5 note", ge=0.001, le=1, hint=blank_is(1)
    )
    carries_long_beam: bool | None = fact("Carries a long beam", "支承大梁", "table 8", hint=_IF_BUILDING_HAS)
    carries_cantilever: bool | None = fact("Carries a cantilever", "支承悬挑构件", "table 8", hint=_IF_BUILDING_HAS)
    beside_pier: bool | None = fact("Next to a lone pier", "与独立砖柱相邻", "table 8", hint=_IF_BUILDING_HAS)

    @model_validator(mode="after")
    def _one_direction(self) -> Self:
        if self.direction is Direction.BOTH:
            raise ImpossibleError("direction", Text("a wall runs in one direction", "一个墙段只有一个方向"))
        return self


class _Readings(Record):
    top_wall_spacing_m: float | None = fact(
        "Cross-wall spacing, top or only storey", "顶层或单层横墙最大间距", "9.3.2 a)", "m", ge=0.001, le=200
    )
    lower_wall_spacing_m: float | None = fact(
        "Cross-wall spacing, lower storeys", "底层横墙最大间距", "9.3.2 a)", "m", ge=0.001, le=200, hint=_UPPER_FLOORS
    )
    regular_layout: bool | None = merit("Walls even, aligned and continuous", "纵横墙均匀对称且上下连续", "9.3.2 b) 1)")
    facade_opening_ratio: float | None = fact(
        "Opening ratio of outer long walls", "外纵墙开洞率", "9.3.2 b) 2)", ge=0, le=1
    )
    roof_step_mm: float | None = fact(
        "Step between roof levels", "屋面板高差", "9.3.2 b) 3)", "mm", ge=0, le=50_000, hint=ZERO_IF_NONE
    )
    storey_height_m: float | None = fact("Greatest storey height", "最大层高", "9.3.2 c)", "m", ge=0.001, le=50)
    mixed_bearing: bool | None = reading(
        "Masonry and timber columns share the load", "砖石墙柱与木柱混合承重", "9.3.2 d)"
    )
    has_trusses: bool | None = fact("Has timber trusses", "有木屋架", "9.3.6")
    truss_without_tie: bool | None = reading("A truss has no bottom chord", "木屋架无下弦", "9.3.2 e)")
    beam_over_opening: bool | None = reading("A main beam rests above an opening", "大梁支承在门窗洞口上方", "9.3.2 f)")
    brick_mpa: float | None = merit("Brick strength", "砖强度", "9.3.3", "MPa", ge=0, le=300)
    mortar_mpa: float | None = merit("Mortar strength", "灰浆强度", "9.3.3", "MPa", ge=0, le=50)
    bearing_length_mm: float | None = merit(
        "Bearing of floors, trusses and beams on walls", "楼盖屋架大梁在墙上支承长度", "9.3.4 a)", "mm", ge=0, le=5000
    )
    walls_bonded: bool | None = merit("Long and cross walls bonded", "纵横墙咬槎砌筑", "9.3.4 b)")
    eaves_tie: bool | None = merit("Longitudinal tie fixed at eaves level", "屋檐高度有可靠纵向水平系杆", "9.3.4 c)")
    roof_members_nailed: bool | None = merit("Roof members nailed or wired together", "屋盖构件相互钉连", "9.3.4 c)")
    cantilevers_anchored: bool | None = merit(
        "Balconies, galleries and stairs anchored", "阳台外廊楼梯锚固可靠", "9.3.4 d)", hint=YES_IF_NONE
    )
    joists_bedded: bool | None = merit("Joists bedded on mortar", "木龙骨下有砂浆垫层", "9.3.5 a)", hint=_UPPER_FLOORS)
    joists_lapped: bool | None = merit(
        "Joists lapped or spliced on inner walls", "内墙上木龙骨满搭或可靠对接", "9.3.5 b)", hint=_UPPER_FLOORS
    )
    floor_nailed: bool | None = merit(
        "Floor members nailed together", "楼盖构件相互钉连", "9.3.5 c)", hint=_UPPER_FLOORS
    )
    trusses_braced: bool | None = merit("Trusses braced or fully boarded", "屋架有竖向支撑或满铺望板", "9.3.6 a)")
    purlin_wall_bearing_mm: float | None = merit(
        "Bearing of purlins and joists on walls", "檩条龙骨在墙上支承长度", "9.3.6 a)", "mm", ge=0, le=5000
    )
    purlins_lapped: bool | None = merit("Purlins lapped or spliced on trusses", "屋架上檩条满搭或可靠对接", "9.3.6 b)")
    purlin_truss_bearing_mm: float | None = merit(
        "Bearing of purlins on trusses", "檩条在屋架上支承长度", "9.3.6 b)", "mm", ge=0, le=5000
    )
    purlins_cleated: bool | None = merit(
        "Purlins cleated and tied at the ridge", "设有檩托且檩条与屋脊拉结", "9.3.6 c)"
    )
    rafters_nailed: bool | None = merit("Rafters or boards fixed to purlins", "椽子望板与檩条钉连", "9.3.6 d)")
    braces_bolted: bool | None = merit("Braces bolted", "剪刀撑斜撑用螺栓连接", "9.3.6 e)", hint=YES_IF_NONE)
    pier_width_m: float | None = fact(
        "Narrowest bearing pier or wall end", "承重窗间墙及外墙尽端最小宽度", "9.3.7 a)", "m", ge=0, le=100
    )
    has_free_ends: bool | None = fact("Non-bearing outer walls have openings", "非承重外墙有门窗洞", "table 3")
    free_end_m: float | None = fact(
        "Non-bearing wall end to opening", "非承重外墙尽端至洞边距离", "9.3.7 a)", "m", ge=0, le=100
    )
    has_inner_corners: bool | None = fact("Inner walls have projecting corners", "内墙有阳角", "table 3")
    inner_corner_m: float | None = fact("Inner corner to opening", "内墙阳角至洞边距离", "9.3.7 a)", "m", ge=0, le=100)
    has_long_beams: bool | None = fact("Has beams spanning over 5 m", "有跨度大于 5 m 的大梁", "table 3")
    beam_corner_m: float | None = fact(
        "Inner corner under a long beam to opening", "支承大梁的内墙阳角至洞边距离", "9.3.7 a)", "m", ge=0, le=100
    )
    partitions_tied: bool | None = merit(
        "Later partitions tied at sides and top", "后砌隔墙两侧及顶部有拉结", "9.3.7 b) 1)", hint=YES_IF_NONE
    )
    masonry_on_eaves_beams: bool | None = reading(
        "Masonry stands on eaves cantilevers", "屋檐外挑梁上有砌体", "9.3.7 b) 2)", hint=NO_IF_NONE
    )
    wall_type: WallType | None = fact("Wall type", "墙体类别", "table 5")
    wall_thickness_mm: float | None = fact("Wall thickness", "墙厚", "table 5", "mm", ge=50, le=5000)
    bearing_walls: Direction | None = fact(
        "Direction of the bearing walls",
        "承重墙方向",
        "9.3.8 b)",
        hint=Text("Blank is both, the safer side.", "留空时从严按纵横墙均承重处理。"),
    )
    width_m: float | None = fact("Building width", "建筑宽度", "9.3.8", "m", ge=0.001, le=200)
    inner_long_walls: int | None = fact(
        "Inner long walls of the same thickness", "同厚内纵墙道数", "table 4 note 2", ge=0, le=20, hint=blank_is(0)
    )
    gravity_kpa: float | None = fact(
        "Gravity load g_E",
        "单位面积重力荷载 g_E",
        "table 4 note 4",
        "kN/m²",
        ge=1,
        le=100,
        hint=Text("Per storey. The tables are drawn up for 12.", "按楼层计；各表按 12 编制。"),
    )
    cross_opening_ratio: float | None = fact(
        "Openings' share of cross-wall section", "横墙洞口水平截面率", "table 4 note 5", ge=0, le=1
    )
    long_opening_ratio: float | None = fact(
        "Openings' share of long-wall section", "纵墙洞口水平截面率", "table 4 note 5", ge=0, le=1
    )
    height_mm: float | None = fact("Height to the top", "结构顶点高度", "table 6", "mm", ge=500, le=150_000)
    wall_lean_mm: float | None = reading("Wall lean at the top", "砖墙顶点位移", "table 6", "mm", ge=0)
    wall_drift_mm: float | None = reading(
        "Wall lean within a storey", "砖墙层间位移", "table 6", "mm", ge=0, hint=_UPPER_FLOORS
    )
    drift_height_mm: float | None = fact(
        "Height of that storey", "层间位移所在层高度", "table 6", "mm", ge=500, le=50_000, hint=_UPPER_FLOORS
    )
    has_brick_piers: bool | None = fact("Has lone bearing brick piers", "有独立承重砖柱", "table 6")
    pier_lean_mm: float | None = reading("Pier lean at the top", "砖柱顶点位移", "table 6", "mm", ge=0)
    pier_drift_mm: float | None = reading(
        "Pier lean within a storey", "砖柱层间位移", "table 6", "mm", ge=0, hint=_UPPER_FLOORS
    )
    walls_powdering: bool | None = reading("Walls powdering", "砖墙酥碱", "9.3.10")
    walls_cracked: bool | None = reading("Walls cracked", "砖墙开裂", "9.3.10")
    timber_decayed: bool | None = reading("Any decay or insects in main timbers", "主要木构件有腐朽或虫蛀", "9.3.10")
    trusses_distorted: bool | None = reading("Trusses leaning or unsafely deformed", "屋架歪闪或变形影响安全", "9.3.10")
    severe_decay: bool | None = reading(
        "Serious decay or insects in main members", "主要木构件腐朽虫蛀较严重", "9.3.11 d)"
    )

    long_beam_bearing_mm: float | None = merit(
        "Bearing of the long beams", "大梁支承长度", "table 8", "mm", ge=0, le=5000
    )
    walls_carry_cantilevers: bool | None = fact("Bearing walls carry cantilevers", "承重墙支承悬挑构件", "table 8")
    piers_tied: bool | None = merit("Pier heads tied", "独立砖柱柱顶有拉结", "table 8")
    system_factor: float | None = merit(
        "Engineer's ψ₁", "体系影响系数 ψ₁", "9.4.4 b)", ge=0.001, le=1, hint=_ENGINEERS_FACTOR
    )
    local_factor: float | None = merit(
        "Engineer's ψ₂", "局部影响系数 ψ₂", "9.4.4 c)", ge=0.001, le=1, hint=_ENGINEERS_FACTOR
    )
    floor_type: FloorType | None = fact("Floor stiffness", "楼盖刚度类别", "9.4.5")
    wall_storeys: list[WallStorey] | None = fact("Walls by storey", "楼层抗震墙", "9.4.3")
    wall_segments: list[WallSegment] | None = fact("Wall segments", "墙段", "9.4.5")


class BrickTimberStructure(Analysed, _Readings):
    """A building with bearing brick walls or piers, and timber floors and roof."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for name in ("wall_lean_mm", "pier_lean_mm", "drift_height_mm"):
            refuse_above(self, name, "height_mm")
        for name in ("wall_drift_mm", "pier_drift_mm"):
            refuse_above(self, name, "drift_height_mm")
        refuse_repeats("wall_storeys", (each.storey for each in self.wall_storeys or ()))
        refuse_repeats("wall_segments", (each.name for each in self.wall_segments or ()))
        return self
