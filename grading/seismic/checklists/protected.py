"""The fields of a protected part (7.5, 8.5, 9.5, 10.3.4 and 10.4.4)."""

from __future__ import annotations

from grading.fields import Record
from grading.members import Code
from grading.seismic.checklists.analysis import fact, reading
from grading.text import Choice, Text


class Place(Choice):
    PLATFORM = "platform", "Platform: balustrades and steps", "台基（望柱、栏板、台阶）", "台基"
    TIMBER = "timber", "Woodwork, ceilings and stairs", "木装修、天花藻井", "木质", "木装修", "天花", "藻井"
    MASONRY = "masonry", "Brickwork and stonework", "砖石构件", "砖石"
    MURAL = "mural", "Murals, wall ornament and sculpture", "壁画、墙面花饰及雕塑", "壁画", "花饰"
    OUTER_WALL = "outer_wall", "Outer wall face", "外墙面"
    INNER_WALL = "inner_wall", "Inner wall face or floor", "内墙面及楼地面", "内墙面", "楼地面"
    ROOF = "roof", "Roof ornament", "屋脊屋檐花饰及雕塑", "屋顶", "屋面", "吻兽"
    ROOF_TILES = "roof_tiles", "Roof tiles", "屋面瓦"


class Fixing(Choice):
    FIRM = "firm", "Firm", "连接牢固", "牢固"
    LOOSE = "loose", "Loose but still held", "松动但连接有效", "松动"
    BROKEN = "broken", "Broken or not held", "连接损坏或无可靠连接", "损坏"


class ProtectedPart(Record):
    """A part in which the building's value chiefly lies."""

    name: Code = fact("Protected part", "部位名称", "6.4.2", required=True, identifies=True)
    place: Place | None = fact("Place", "部位类别", "6.4.2")
    materials: str | None = fact("Materials and construction", "材料与构造", "6.4.3")
    damaged_ratio: float | None = reading(
        "Damaged share",
        "受损比例",
        "7.5.1",
        ge=0,
        le=1,
        hint=Text("Of its length, area or volume: 0.08 for 8 %.", "占其长度、面积或体积的比例，8% 填 0.08。"),
    )
    fixing: Fixing | None = reading("Fixing to the structure", "与主体结构的连接", "6.4.3 c)")
    fractured: bool | None = reading(
        "Broken or partly lost by force",
        "因外力断裂或局部缺失",
        "7.5.3",
        hint=Text("For a damaged part of the platform.", "台基部位有受损时填写。"),
    )
    unstable: bool | None = reading(
        "Loose enough to be unstable",
        "松动影响稳定",
        "7.5.4",
        hint=Text("For a loose part of the platform.", "台基部位有松动时填写。"),
    )
    remarks: str | None = reading("Damage seen", "残损情况", "6.4.3 d)")
