"""How the phone asks, in words for a villager rather than for the ledger."""

from __future__ import annotations

from grading.terms import Severity
from grading.text import Text
from inventory.model.inspection_terms import DangerKind, Harm

KINDS = {
    DangerKind.STRUCTURE: Text("Leans, cracks or has fallen", "墙柱歪了、裂了、塌了"),
    DangerKind.ROOF_LEAK: Text("The roof leaks", "屋顶漏雨"),
    DangerKind.DRAINAGE: Text("Standing water", "积水排不走"),
    DangerKind.FIRE: Text("Could catch fire", "容易着火"),
    DangerKind.ELECTRICS: Text("Bad wiring", "电线老化、乱接"),
    DangerKind.THEFT: Text("Theft or digging", "被偷、被挖"),
    DangerKind.ENCROACHMENT: Text("Building or dumping", "有人乱建、乱堆"),
    DangerKind.PESTS: Text("Termites or worm", "白蚁、虫蛀"),
    DangerKind.SLOPE: Text("Slide or falling rock", "滑坡、落石"),
    DangerKind.LIGHTNING: Text("Lightning, or its rod", "雷击、避雷针坏了"),
    DangerKind.OTHER: Text("Something else", "别的问题"),
}
SEVERITIES = {
    Severity.URGENT: Text("Could fall or hurt someone at any time", "很危险，随时会倒、会伤人"),
    Severity.SERIOUS: Text("Bad, and needs mending soon", "比较严重，要尽快修"),
    Severity.GENERAL: Text("A small thing", "小毛病，不急"),
}
HARMS = {
    Harm.INTACT: Text("No damage", "没有损坏"),
    Harm.SLIGHT: Text("A few tiles down, or fine cracks", "掉了几片瓦，或有细裂缝"),
    Harm.MODERATE: Text("Clear cracks, or a hole in the roof", "裂缝明显，或屋顶破了洞"),
    Harm.SEVERE: Text("Leans or is split, and could fall", "歪了、裂开了，可能会倒"),
    Harm.COLLAPSED: Text("Part or all of it has fallen", "塌了一部分，或全塌了"),
}
