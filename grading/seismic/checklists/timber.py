"""The fields of a timber building's main structure (chapter 8). Its members have their own."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from grading.fields import Record, Vouch
from grading.seismic.checklists.analysis import (
    YES_IF_NONE,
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
from grading.text import Text

_PER_COLUMN = Text(
    "Of all the joints at one column head together. There is no default.", "一个柱头上各节点之和；没有默认值。"
)
_WALLS = Text("Only where it has masonry walls.", "仅有砌体围护墙时填写。")


class FrameStorey(Record):
    """One storey of the frame, for the second level."""

    storey: int = storey_number("8.4.1")
    height_mm: float | None = fact(
        "Storey height",
        "计算层高",
        "A.2.2",
        "mm",
        ge=500,
        le=50_000,
        hint=Text("From the column foot to the centre of the main beam.", "自柱脚至大梁中心。"),
    )
    weight_kn: float | None = fact("Gravity load at its top", "本层重力荷载代表值", "A.2.2", "kN", ge=0.001, le=1e6)
    column_count: int | None = fact("Number of columns", "柱数", "8.4.1", ge=1, le=2000)
    columns: str | None = fact(
        "Codes of its examined columns",
        "本层已勘查柱编号",
        "8.4.1",
        hint=Text(
            "Separated by commas. Blank is every column among the members.", "以逗号分隔；留空时取全部已列出的柱。"
        ),
    )
    transverse_joint_knm_rad: float | None = merit(
        "Joint stiffness, transverse", "横向节点转动刚度", "8.4.1 a)", "kN·m/rad", ge=0.001, le=1e9, hint=_PER_COLUMN
    )
    longitudinal_joint_knm_rad: float | None = merit(
        "Joint stiffness, longitudinal", "纵向节点转动刚度", "8.4.1 a)", "kN·m/rad", ge=0.001, le=1e9, hint=_PER_COLUMN
    )
    joint_resistance_knm: float | None = merit(
        "Joint moment resistance",
        "节点受弯承载力",
        "8.4.1",
        "kN·m",
        ge=0.001,
        le=1e6,
        hint=Text(
            "At one column head, in the weaker direction. Checked where given.",
            "取一个柱头较弱方向的值；填写时才验算。",
        ),
    )


class _Readings(Record):
    special_structure: bool | None = fact("Structure is of a special kind", "属结构特殊的建筑", "8.1.4")
    regular_layout: bool | None = merit("Plan, mass and stiffness are regular", "平立面及质量刚度分布均匀", "8.3.2 a)")
    beam_on_brick_pier: bool | None = reading(
        "A beam of 6 m or more rests on a lone brick pier", "跨度 6 m 及以上大梁由独立砖柱支承", "8.3.2 b)"
    )
    rafters_secured: bool | None = merit("Rafters held against sliding", "椽条有防下滑措施", "8.3.3 a)")
    purlins_secured: bool | None = merit(
        "Purlins held against rolling and pulling out", "檩条有防外滚和脱榫措施", "8.3.3 a)"
    )
    upper_beams_anchored: bool | None = merit(
        "Upper beams tenoned or anchored to their posts", "各层梁与瓜柱驼峰连接可靠", "8.3.3 b)", hint=YES_IF_NONE
    )
    corner_beams_anchored: bool | None = merit(
        "Corner beams tied against overturning", "角梁有抗倾覆连接", "8.3.3 c)", hint=YES_IF_NONE
    )
    roof_ornaments_tied: bool | None = merit(
        "Roof ornaments and eaves tiles tied", "屋顶饰件及檐口瓦系固可靠", "8.3.3 d)"
    )
    columns_braced: bool | None = merit("Columns braced both ways", "各柱纵横向联系可靠", "8.3.3 e)")
    longitudinal_ties_sound: bool | None = merit(
        "Longitudinal ties whole and tight", "纵向梁枋完整且不松动", "8.3.3 f)"
    )
    frames_tied: bool | None = merit("Frames firmly tied to each other", "构架间连接牢固", "8.3.3 g)")
    tenon_pullout_ratio: float | None = reading(
        "Tenon pull-out ratio",
        "拔榫长度比",
        "8.3.3 h)",
        ge=0,
        le=1,
        hint=Text("The worst tenon's pull-out over its length.", "最不利榫头的拔出长度与榫长之比。"),
    )
    tenon_iron_tied: bool | None = merit(
        "Pulled tenons tied with iron",
        "拔榫处有可靠铁件连接",
        "8.3.3 h)",
        vouches=Vouch(("tenon_pullout_ratio", "joint_ironwork_sound"), demand=False),
    )
    frame_height_mm: float | None = fact("Frame height", "构架总高", "8.3.4", "mm", ge=500, le=150_000)
    lean_in_plane_mm: float | None = reading("Lean in the frame's plane", "构架平面内倾斜量", "8.3.4 a)", "mm", ge=0)
    lean_out_of_plane_mm: float | None = reading(
        "Lean out of the frame's plane", "构架平面外倾斜量", "8.3.4 b)", "mm", ge=0
    )
    has_timber_floor: bool | None = fact(
        "Has a timber upper floor",
        "有木楼盖",
        "8.3.7 a)",
        hint=Text("Blank is yes unless the building has one storey.", "留空时，除单层建筑外均按“是”处理。"),
    )
    roof_members_damaged: bool | None = reading(
        "Roof members decayed, holed or overstressed", "屋盖构件成片腐朽、虫蛀或受力损伤", "8.3.7 b)"
    )
    roof_members_connected: bool | None = merit("Roof members soundly connected", "屋盖构件连接可靠", "8.3.7 b)")
    joints_decayed: bool | None = reading("Joints decayed or worm-eaten", "榫卯腐朽虫蛀或老化", "8.3.8 a)")
    tenon_broken: bool | None = reading("A tenon is broken", "榫头断裂", "8.3.8 b)")
    mortise_split: bool | None = reading("A mortise is split", "卯口劈裂", "8.3.8 c)")
    joints_secure: bool | None = merit("Tenons secure in their mortises", "榫卯连接可靠", "8.3.8 d)")
    joint_ironwork_sound: bool | None = merit(
        "Joint ironwork sound and evenly placed", "节点铁件可靠且未致刚度不均", "8.3.8 e)", hint=YES_IF_NONE
    )
    severe_decay: bool | None = reading(
        "Serious decay or insects in main members", "主要木构件腐朽虫蛀较严重", "8.3.10 b)"
    )
    joint_failed: bool | None = reading("An important joint has failed", "重要节点连接失效", "8.3.10 c)")

    has_masonry_walls: bool | None = fact(
        "Has enclosing masonry walls",
        "有砌体围护墙",
        "8.2.10",
        hint=Text("Gable, eaves or sill walls of brick, stone or earth.", "指砖、石或土坯砌筑的山墙、檐墙和槛墙。"),
    )
    walls_bonded: bool | None = merit("Long and cross walls bonded", "纵横墙咬槎砌筑", "8.2.10", hint=_WALLS)
    walls_tied: bool | None = merit("Walls tied to the frame", "围护墙与木构架连接可靠", "8.2.10", hint=_WALLS)
    walls_powdering: bool | None = reading("Walls powdering", "砖墙酥碱", "8.2.10", hint=_WALLS)
    walls_cracked: bool | None = reading("Walls cracked", "砖墙开裂", "8.2.10", hint=_WALLS)
    wall_height_mm: float | None = fact(
        "Height of the walls", "围护墙高度", "8.2.10", "mm", ge=100, le=150_000, hint=_WALLS
    )
    wall_lean_mm: float | None = reading(
        "Wall lean at the top", "砖墙顶点位移", "8.2.10", "mm", ge=0, le=50_000, hint=_WALLS
    )

    transverse_period_s: float | None = reading(
        "Measured period, transverse", "实测横向基本周期", "A.2.2", "s", ge=0.001, le=6
    )
    longitudinal_period_s: float | None = reading(
        "Measured period, longitudinal", "实测纵向基本周期", "A.2.2", "s", ge=0.001, le=6
    )
    damping_ratio: float | None = parameter("Damping ratio", "阻尼比", "A.1.1", ge=0.001, le=0.3, hint=blank_is(0.05))
    drift_limit_ratio: float | None = fact(
        "Drift limit from a special study",
        "专门研究确定的位移角限值",
        "A.2.6",
        ge=0.001,
        le=0.1,
        hint=Text(
            "For a rare earthquake. Needed from 800 years of age. At most 1/30 counts.",
            "用于罕遇地震；800 年以上需填写，取值不大于 1/30。",
        ),
    )
    frame_storeys: list[FrameStorey] | None = fact("Storeys of the frame", "木构架楼层", "8.4.1")


class TimberStructure(Calculated, _Readings):
    """A building carried by timber columns and beams."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        refuse_above(self, "lean_in_plane_mm", "frame_height_mm")
        refuse_above(self, "lean_out_of_plane_mm", "frame_height_mm")
        refuse_above(self, "wall_lean_mm", "wall_height_mm")
        refuse_repeats("frame_storeys", (each.storey for each in self.frame_storeys or ()))
        return self
