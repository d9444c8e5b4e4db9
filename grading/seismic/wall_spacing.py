"""The sizes that a brick-and-timber building's walls must keep to (9.3.2 a, 9.3.4 to 9.3.8 and tables 3 to 5)."""

from __future__ import annotations

from itertools import pairwise
from math import inf

from grading.findings import Check, Ruling, exceeds
from grading.seismic.checklists.analysis import Direction
from grading.seismic.checklists.brick_timber import BrickTimberStructure, WallType
from grading.seismic.sheet import FAIL, STANDARD, Sheet, check_of
from grading.seismic.site import Site
from grading.terms import SiteClass
from grading.text import Text

BEARING_LENGTHS_MM: dict[str, tuple[float, str | None]] = {
    "bearing_length_mm": (240, None),
    "purlin_wall_bearing_mm": (120, None),
    "purlin_truss_bearing_mm": (60, "has_trusses"),
}
"""The least of each reading, and the field that says whether the building has such a place."""
LOCAL_SIZES_M: dict[str, tuple[float, str | None]] = {
    "pier_width_m": (1.0, None),
    "free_end_m": (0.8, "has_free_ends"),
    "inner_corner_m": (1.2, "has_inner_corners"),
    "beam_corner_m": (1.5, "has_long_beams"),
}
"""Table 3, in the same form."""

TOP, LOWER = "top_wall_spacing_m", "lower_wall_spacing_m"
_ONLY_STOREY = {1: (7.2, 7.7), 2.5: (9.0, 9.0), 5: (9.0, 9.0)}
_UPPER_STOREY = {1: (5.3, 7.8), 2.5: (7.8, 12.0), 5: (10.0, 15.0)}
_GROUND_STOREY = {1: (4.3, 6.4), 2.5: (6.2, 8.9), 5: (8.4, 12.0)}
"""Table 4: L and B in metres, by the mortar's grade."""
_TABLE_5 = {
    WallType.HOLLOW: {300: 0.9, 420: 1.4},
    WallType.SOLID: {240: 1.0, 280: 1.1, 370: 1.4, 420: 1.6, 490: 1.8},
}

_FAR_APART = Check(
    STANDARD, "9.3.11 a)", Text("Cross walls far beyond their spacing", "横墙间距严重超限"), "m", "≤", "{} + 5"
)
_SPACING = Check(STANDARD, "table 4", Text("Cross-wall spacing for capacity", "简化验算的横墙间距"), "m", "≤")
_WIDTH = Check(STANDARD, "table 4", Text("Building width for capacity", "简化验算的建筑宽度"), "m", "≤")
_THICKNESS = check_of(BrickTimberStructure, "wall_thickness_mm", "≥")
_FACTORS = Text(
    "Table 4 gives {base:g} m; table 5 × {wall:.3g}; the notes × {notes:.3g}; 9.3.8 b) × {relief:g}.",
    "表 4 限值 {base:g} m；表 5 修正 × {wall:.3g}；表注修正 × {notes:.3g}；9.3.8 b) × {relief:g}。",
)
_CAPPED = Text("{factors} It is capped by 9.3.8 a) or note 3.", "{factors}结果按 9.3.8 a) 或注 3 的上限取值。")
_TABLE_4_RULE = Ruling(
    Text(
        "In table 4, mortar between grades takes the lower, and M10 the M5 column. Openings only ever lower a limit, "
        "and one storey is held to 9 m both before and after the notes.",
        "表 4 中灰浆强度介于两级之间时取较低一级，M10 按 M5 取值；洞口面积率仅用于折减；"
        "单层建筑在表注修正前后均不超过 9 m。",
    )
)


def rigid_spacing_m(name: str, site: Site) -> float:
    """9.3.2 a): the most that cross walls may stand apart."""
    return (9 if name == TOP else 7) - (3 if site.site_class is SiteClass.IV else 0)


def mortar_mpa(structure: BrickTimberStructure, own_mpa: float | None = None) -> float | None:
    """9.3.3: mortar counts as no stronger than the brick."""
    mortar = structure.mortar_mpa if own_mpa is None else own_mpa
    return mortar if mortar is None or structure.brick_mpa is None else min(mortar, structure.brick_mpa)


def wall_factor(wall: WallType, thickness_mm: float) -> float:
    """Table 5, interpolated. A wall thicker than its last column takes that column."""
    for (thin, low), (thick, high) in pairwise(_TABLE_5[wall].items()):
        if thickness_mm <= thick:
            return low + (high - low) * (thickness_mm - thin) / (thick - thin)
    return high


def rigid_system(site: Site, sheet: Sheet) -> None:
    for name, needed in ((TOP, True), (LOWER, (site.setting.storeys or 1) > 1)):
        most = rigid_spacing_m(name, site)
        if sheet.limit(check_of(BrickTimberStructure, name, "≤"), most, needed=needed) is False:
            sheet.compare(_FAR_APART, sheet.readings[name], most + 5, most, otherwise=FAIL, of=_storey(name, site))


def simplified_capacity(structure: BrickTimberStructure, site: Site, sheet: Sheet) -> None:
    """9.3.8. Mortar under M1 is outside table 4, and has already asked for the second level."""
    sheet.given("wall_type", "wall_thickness_mm", "width_m", "gravity_kpa", "cross_opening_ratio", "long_opening_ratio")
    wall, thickness_mm, gravity_kpa = structure.wall_type, structure.wall_thickness_mm, structure.gravity_kpa
    if not wall or not thickness_mm or not sheet.compare(_THICKNESS, thickness_mm, min(_TABLE_5[wall])):
        return
    mortar = mortar_mpa(structure)
    if not gravity_kpa or mortar is None or exceeds(1, mortar) or site.setting.storeys is None:
        return
    # Openings only lower a limit, so what is beyond it without them is beyond it.
    cross_openings, long_openings = structure.cross_opening_ratio or 0, structure.long_opening_ratio or 0
    factor = wall_factor(wall, thickness_mm)
    cross_notes = 12 / gravity_kpa * 0.25 / max(0.25, cross_openings)
    long_notes = (
        12 / gravity_kpa * 0.5 / max(0.5, long_openings) * (1, 1.4, 1.8)[min(2, structure.inner_long_walls or 0)]
    )
    single = site.setting.storeys == 1
    cap_m = 9 if single else inf
    for name, row in ((TOP, _ONLY_STOREY),) if single else ((TOP, _UPPER_STOREY), (LOWER, _GROUND_STOREY)):
        spacing_m, breadth_m = row[max(grade for grade in row if not exceeds(grade, mortar))]
        for check, value, base, notes, bearing in (
            (
                _SPACING,
                sheet.readings[name],
                spacing_m,
                cross_notes,
                structure.bearing_walls is not Direction.LONGITUDINAL,
            ),
            (_WIDTH, structure.width_m, breadth_m, long_notes, structure.bearing_walls is not Direction.TRANSVERSE),
        ):
            relief = 1 if bearing else 1.25
            limit = min(min(base * factor, cap_m) * notes, cap_m) * relief
            if check is _SPACING:
                limit = min(limit, rigid_spacing_m(name, site))
            if value is not None:
                note = _FACTORS.format(base=base, wall=factor, notes=notes, relief=relief)
                if exceeds(base * factor * notes * relief, limit):
                    note = _CAPPED.format(factors=note)
                sheet.compare(check, value, limit, of=_storey(name, site), note=note, rests_on=(_TABLE_4_RULE,))


def _storey(name: str, site: Site) -> Text | str:
    if site.setting.storeys == 1:
        return ""
    return Text("Top storey", "顶层") if name == TOP else Text("Lower storeys", "底层")
