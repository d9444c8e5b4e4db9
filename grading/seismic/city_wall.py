"""A section of city wall (10.2)."""

from __future__ import annotations

from math import radians, tan

from grading.findings import Check, Finding, Ruling, exceeds
from grading.seismic.calculation import factors_of, overturning
from grading.seismic.checklists.masonry import CityWall
from grading.seismic.member_grades import Members, gaps
from grading.seismic.members import unframed
from grading.seismic.sheet import FAIL, LEVEL_2, NOTED, STANDARD, Sheet, check_of
from grading.seismic.site import Site
from grading.seismic.verdicts import PartResult, concluded
from grading.text import Text

_STRENGTHS = ("cohesion_kpa", "friction_deg", "base_friction")
_COVERED = ("mortar_mpa", "compaction_ratio", "lean_mm")

_BRICK = check_of(CityWall, "brick_mpa", "≥")
_MORTAR = check_of(CityWall, "mortar_mpa", "≥")
_COMPACTION = check_of(CityWall, "compaction_ratio", "≥")
_FACING = check_of(CityWall, "facing_slenderness", "≤")
_PARAPET = check_of(CityWall, "parapet_height_m", "≤")
_HOLLOWS = check_of(CityWall, "hollow_places", "≤")
_HOLLOW_AREA = check_of(CityWall, "hollow_area_m2", "<")
_LEAN = check_of(CityWall, "lean_mm", "<")
_VISIBLE_LEAN = Check(
    STANDARD, "10.2.2.4 a)", Text("Lean that counts as visible", "视为明显歪闪的歪闪量"), "mm", "<", field="lean_mm"
)
_HORIZONTAL_CRACK = check_of(CityWall, "horizontal_crack_mm", "≤")
_FORCE = Check(STANDARD, "A.1.1", Text("Seismic force per metre", "每延米水平地震作用"), "kN", formula="α·G = {} × {}")
_ARM = Check(STANDARD, "A.1.1", Text("Height at which it acts", "水平地震作用的合力高度"), "m")
_SHEAR = Check(
    STANDARD,
    "10.2.3.2",
    Text("Shear in the lowest bed", "墙底截面剪力"),
    "kN",
    "≤",
    "(c·b + N·tan φ)/γ_Ra = ({} × {} + {} × tan {}°)/{}",
)
_SLIDING = Check(
    STANDARD, "10.2.3.2", Text("Sliding force at the base", "基底滑移力"), "kN", "≤", "μ·N/γ_Ra = {} × {}/{}"
)
_PSEUDO_STATIC = Ruling(
    Text(
        "A wall is a symmetrical trapezium under the peak of GB 50011's frequent earthquake, which acts on its whole "
        "weight and grows with height. Retained earth pushes at half its height.",
        "城墙按对称梯形截面计算，取 GB 50011 多遇地震影响系数最大值作用于全部重力，沿高度按倒三角形分布；"
        "土压力作用于墙高的 1/2 处。",
    ),
    house_rule=True,
)
_CRACKED = Text("The wall is cracked, which halves the limit.", "墙体有裂缝，限值减半。")
_FORTY = Ruling(
    Text(
        "A lean of 40 mm, which would fail a cracked wall outright, counts as visible in an uncracked one.",
        "歪闪达 40 mm 且有裂缝即直接判为不满足，故无裂缝时视为明显歪闪。",
    ),
    house_rule=True,
)


def appraise(wall: CityWall, site: Site, members: Members) -> PartResult:
    sheet = Sheet(wall, site.demands())
    sheet.limit(_BRICK, 7.5)
    sheet.limit(_MORTAR, 1)
    earth_core = bool(sheet.record("has_earth_core"))
    sheet.limit(_COMPACTION, 0.95, needed=earth_core)
    sheet.expect(True, "corners_bonded")
    sheet.limit(_FACING, 12, needed=earth_core)
    sheet.limit(_PARAPET, 1.2)
    sheet.limit(_HOLLOWS, 0)
    sheet.expect(False, "powdering", "leaning", "cracked", "voids", "vegetation")
    sheet.expect(False, "carries_building", "gate_section", "past_earthquake_damage")
    _outright(wall, sheet)
    first = sheet.findings + unframed(members) + gaps(members)
    # The calculation answers for a visible lean only where it was given one.
    covered = (*_COVERED, "leaning") if wall.lean_mm else _COVERED
    return concluded(wall, first, _calculate(wall, site), covered, "cohesion_kpa")


def building_on(wall: CityWall) -> list[Finding]:
    """10.2.4: a building on the wall is one of its protected parts, and is appraised by its own chapter."""
    sheet = Sheet(wall)
    sheet.expect(True, "building_passes", otherwise=FAIL, needed=bool(wall.carries_building))
    return sheet.findings


def _outright(wall: CityWall, sheet: Sheet) -> None:
    """10.2.2.6. One half of a pair of defects that would fail together still needs the second level."""
    sheet.limit(_HORIZONTAL_CRACK, 1, otherwise=FAIL if wall.bulging else LEVEL_2)
    sheet.expect(False, "bulging")
    sheet.expect(False, "many_vertical_cracks", "parapet_detached", "deck_cracked", "vault_cracked", otherwise=FAIL)
    if wall.cracked or wall.horizontal_crack_mm or wall.many_vertical_cracks:
        sheet.limit(_LEAN, 40, otherwise=FAIL, note=_CRACKED)
    elif sheet.limit(_LEAN, 80, otherwise=FAIL) and not exceeds(40, wall.lean_mm or 0):
        sheet.add(_VISIBLE_LEAN, LEVEL_2, wall.lean_mm, 40, rests_on=(_FORTY,))
    several = (wall.hollow_places or 0) > 1
    sheet.limit(_HOLLOW_AREA, 2, needed=several, otherwise=FAIL if several else LEVEL_2)


def _calculate(wall: CityWall, site: Site) -> list[Finding]:
    """10.2.3: one metre of wall, pushed sideways by a static force."""
    if all(vars(wall)[name] is None for name in _STRENGTHS):
        return []
    sheet = Sheet(wall, site.action())
    strengths = sheet.given(*_STRENGTHS)
    sizes = sheet.given("height_m", "base_width_m", "top_width_m", "unit_weight_kn_m3", "earth_thrust_kn_m")
    loaded = not wall.carries_building or sheet.given("top_load_kn_m")
    if not strengths or not sizes or not loaded:
        return sheet.findings
    cohesion_kpa, friction_deg, base_friction = strengths
    height_m, base_m, top_m, unit_weight, thrust_kn = sizes
    load_kn, factors = wall.top_load_kn_m or 0, factors_of(wall)

    # The weight, and its first and second moments about the base.
    weight_kn = unit_weight * height_m * (base_m + top_m) / 2 + load_kn
    first = unit_weight * height_m**2 * (base_m + 2 * top_m) / 6 + load_kn * height_m
    second = unit_weight * height_m**3 * (base_m + 3 * top_m) / 12 + load_kn * height_m**2
    influence = site.zone.frequent * site.terrain_factor
    force_kn, arm_m = influence * weight_kn, second / first
    sheet.findings.append(factors.finding())
    sheet.add(_FORCE, NOTED, force_kn, terms=(influence, weight_kn), rests_on=(_PSEUDO_STATIC,))
    sheet.add(_ARM, NOTED, arm_m)

    shear_kn = factors.seismic * force_kn + factors.gravity * thrust_kn
    holds_kn = (cohesion_kpa * base_m + weight_kn * tan(radians(friction_deg))) / factors.resistance
    terms = cohesion_kpa, base_m, weight_kn, friction_deg, factors.resistance
    sheet.compare(_SHEAR, shear_kn, holds_kn, *terms, otherwise=FAIL)
    holds_kn = base_friction * weight_kn / factors.resistance
    sheet.compare(_SLIDING, shear_kn, holds_kn, base_friction, weight_kn, factors.resistance, otherwise=FAIL)
    lean_knm = (wall.lean_mm or 0) / 1000 / height_m * first
    moment_knm = factors.seismic * force_kn * arm_m + factors.gravity * (thrust_kn * height_m / 2 + lean_knm)
    overturning(sheet, moment_knm, weight_kn, base_m, factors)
    return sheet.findings
