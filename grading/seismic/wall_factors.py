"""The factors ψ₁ and ψ₂ by which a brick-and-timber building's shortfalls lower its indices (tables 7 and 8)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import prod

from grading.findings import Check, Ruling, exceeds
from grading.seismic.calculation import storey_name
from grading.seismic.checklists.brick_timber import BrickTimberStructure, WallSegment, WallStorey
from grading.seismic.sheet import FAIL, NOTED, STANDARD, Sheet, check_of
from grading.seismic.site import Site
from grading.seismic.wall_spacing import BEARING_LENGTHS_MM, LOCAL_SIZES_M, LOWER, TOP, rigid_spacing_m
from grading.text import Text

_SPACING = Check(STANDARD, "table 7", Text("Excess of the cross-wall spacing", "横墙间距超出量"), "m", "≤")
_SPLIT_LEVEL = Check(STANDARD, "table 7", Text("Split-level step", "错层高度"), "mm")
_HEIGHT_CHANGE = Check(STANDARD, "table 7", Text("Elevation steps by over a storey", "立面高度变化超过一层"))
_STIFFNESS = Check(STANDARD, "table 7", Text("Stiffness ratio of adjoining storeys", "相邻楼层墙体刚度比"))
_BEARING = Check(STANDARD, "table 7", Text("Shortfall in bearing length", "支承长度不足的比例"), "", "≤")
_ITEMS = Check(STANDARD, "9.4.4 b)", Text("Items of table 7 that fall short", "表 7 的不符合项数"), "", "<")
_LOCAL_SIZE = Check(STANDARD, "table 8", Text("Shortfall in local sizes", "局部尺寸不足的比例"), "", "≤")
_LONG_BEAM = Check(
    STANDARD, "table 8", Text("Bearing of the long beams", "大梁支承长度"), "mm", ">", field="long_beam_bearing_mm"
)
_FACTOR = Text("Factor {factor:g}.", "影响系数 {factor:g}。")
_BEYOND = Ruling(
    Text(
        "A shortfall beyond table 7 or 8 fails, as do three items of table 7.",
        "不符合的程度超过表 7、表 8 的规定，或表 7 的不符合项达 3 项时，判为不满足要求。",
    )
)
_REACH = Ruling(
    Text(
        "A split level reaches its own storey and those above and below. A roof step is one in the top storey.",
        "错层的影响范围为所在楼层及其上下楼层；屋面板高差按顶层的错层处理。",
    )
)
_PIERS = Ruling(
    Text(
        "Table 8 gives lone piers a factor for the walls beside them only. It lowers the storey's index too.",
        "表 8 中独立砖柱的系数只列出相邻墙段，本系统从严同时用于楼层指数。",
    ),
    house_rule=True,
)


@dataclass
class Shortfalls:
    """What lowers the indices, as the tables price it."""

    structure: BrickTimberStructure
    system: dict[int, dict[Check, float]] = field(default_factory=dict)
    """The items of table 7, by storey."""
    local_size: float = 1.0
    short_beam_bearing: bool = False

    def factors(self, storey: int, segment: WallSegment | None = None) -> tuple[float, float]:
        """ψ₁ and ψ₂ of a storey or of one wall in it. The engineer's own count where they are lower."""
        structure = self.structure
        system = prod(value for item, value in self.system[storey].items() if not (segment and item is _SPACING))
        local = [self.local_size, structure.local_factor or 1]
        own = {name: value for name, value in vars(segment).items() if value is not None} if segment else {}
        if self.short_beam_bearing and own.get("carries_long_beam", True):
            local.append(0.7 if segment else 0.8)
        if own.get("carries_cantilever", structure.walls_carry_cantilevers):
            local.append(0.8)
        if own.get("beside_pier", structure.has_brick_piers):
            local.append(0.8 if structure.piers_tied else 0.6)
        return min(system, structure.system_factor or 1), min(local)


def shortfalls(structure: BrickTimberStructure, site: Site, storeys: Sequence[WallStorey], sheet: Sheet) -> Shortfalls:
    """Go through both tables, and list each item that applies."""
    top = max(len(storeys), site.setting.storeys or 1)
    found = Shortfalls(structure, {number: {} for number in range(1, top + 1)})
    for name, numbers in ((TOP, range(top, top + 1)), (LOWER, range(1, top))):
        spacing_m, most_m = sheet.readings[name] or 0, rigid_spacing_m(name, site)
        if exceeds(spacing_m, most_m):
            _priced(sheet, _SPACING, spacing_m - most_m, {4: 0.9})
            for number in numbers:
                found.system[number][_SPACING] = 0.9
    if exceeds(short := _shortest(sheet, BEARING_LENGTHS_MM), 0):
        factor = _priced(sheet, _BEARING, short, {0.15: 0.9, 0.25: 0.8})
        for items in found.system.values():
            items[_BEARING] = factor
    _irregularities(found, storeys, sheet)
    if applying := {item for items in found.system.values() for item in items}:
        sheet.compare(_ITEMS, len(applying), 3, otherwise=FAIL, rests_on=(_BEYOND,))

    if exceeds(short := _shortest(sheet, LOCAL_SIZES_M), 0):
        found.local_size = _priced(sheet, _LOCAL_SIZE, short, {0.1: 0.95, 0.2: 0.9})
    sheet.limit(_LONG_BEAM, 370, needed=bool(structure.has_long_beams), otherwise=FAIL, rests_on=(_BEYOND,))
    found.short_beam_bearing = exceeds(490, structure.long_beam_bearing_mm or 490)
    sheet.record("walls_carry_cantilevers")
    if structure.has_brick_piers and sheet.given("piers_tied"):
        sheet.add(check_of(BrickTimberStructure, "piers_tied"), NOTED, structure.piers_tied, rests_on=(_PIERS,))
    return found


def _shortest(sheet: Sheet, sizes: Mapping[str, tuple[float, str | None]]) -> float:
    """The greatest share by which one of these readings is short."""
    shares = (
        1 - sheet.readings[name] / least for name, (least, _) in sizes.items() if sheet.readings[name] is not None
    )
    return max(shares, default=0)


def _priced(sheet: Sheet, check: Check, shortfall: float, bands: Mapping[float, float]) -> float:
    """The factor of the first band that holds a shortfall. Beyond the last it fails."""
    factor = next((factor for most, factor in bands.items() if not exceeds(shortfall, most)), None)
    note = _FACTOR.format(factor=factor) if factor else None
    sheet.compare(check, shortfall, max(bands), otherwise=FAIL, note=note, rests_on=(_BEYOND,))
    return factor or min(bands.values())


def _irregularities(found: Shortfalls, storeys: Sequence[WallStorey], sheet: Sheet) -> None:
    def lower(check: Check, number: int, value: float, factor: float, reach: int = 0) -> None:
        note, rulings = _FACTOR.format(factor=factor), (_REACH,) * reach
        sheet.add(check, NOTED, value, of=storey_name(number), note=note, rests_on=rulings)
        for each in found.system.keys() & range(number - reach, number + reach + 1):
            found.system[each][check] = factor

    if exceeds(step_mm := found.structure.roof_step_mm or 0, 500):
        lower(_SPLIT_LEVEL, max(found.system), step_mm, 0.9, reach=1)
    for storey in storeys:
        if found.structure.regular_layout is False:
            row = Sheet(storey, sheet.findings, storey_name(storey.storey))
            row.given("split_level_mm", "height_changes", "stiffness_ratio")
        if exceeds(step_mm := storey.split_level_mm or 0, 500):
            lower(_SPLIT_LEVEL, storey.storey, step_mm, 0.9, reach=1)
        if storey.height_changes:
            lower(_HEIGHT_CHANGE, storey.storey, storey.height_changes, 0.9)
        if exceeds(ratio := storey.stiffness_ratio or 0, 2):
            lower(_STIFFNESS, storey.storey, ratio, 0.85 if exceeds(3, ratio) else 0.75)
