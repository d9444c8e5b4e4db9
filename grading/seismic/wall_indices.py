"""The second level of a brick-and-timber building: its three indices of seismic capacity (9.4)."""

from __future__ import annotations

from dataclasses import dataclass

from grading.findings import Check, Finding, Ruling, exceeds
from grading.seismic.calculation import every_storey, storey_name
from grading.seismic.checklists.analysis import Direction
from grading.seismic.checklists.brick_timber import BrickTimberStructure, FloorType, WallSegment, WallStorey
from grading.seismic.sheet import ADVISORY, FAIL, LEVEL_2, MISSING, NOTED, STANDARD, Sheet, check_of
from grading.seismic.site import Site
from grading.seismic.wall_factors import Shortfalls, shortfalls
from grading.seismic.wall_ratios import MORTAR_GRADES, Wall, reference_ratio
from grading.seismic.wall_spacing import BEARING_LENGTHS_MM, LOCAL_SIZES_M, mortar_mpa
from grading.text import Text, joined

COVERED = (
    "regular_layout",
    "roof_step_mm",
    "mortar_mpa",
    "wall_thickness_mm",
    "9.3.2 a)",
    "table 4",
    *BEARING_LENGTHS_MM,
    *LOCAL_SIZES_M,
)
"""The first-level shortfalls that the indices take into account."""

_WHOLE = 0.99
"""Listed parts stand for the whole when they add up to this much of it."""

_RATIO = Check(STANDARD, "annex B", Text("Reference wall ratio ξ₀", "抗震墙基准面积率 ξ₀"))
_MEAN = Check(
    STANDARD, "9.4.3", Text("Mean index β", "楼层平均抗震能力指数 β"), "", "≥", "A/(A_b·ξ₀·λ) = {}/({} × {} × {})"
)
_COMPOUND = Check(
    STANDARD, "9.4.4", Text("Compound index β_c", "楼层综合抗震能力指数 β_c"), "", "≥", "ψ₁·ψ₂·β = {} × {} × {}"
)
_SEGMENT = Check(
    STANDARD,
    "9.4.5",
    Text("Wall segment's compound index", "墙段综合抗震能力指数"),
    "",
    "≥",
    "ψ₁·ψ₂·A/(A_b·ξ₀·λ) × η = {} × {} × {}/({} × {} × {}) × {}",
)
_WEAKEST_MORTAR = Check(STANDARD, "annex B", Text("Mortar strength", "灰浆强度"), "MPa", "≥")
_BY_SEGMENTS = Text("Its wall segments decide (9.4.5).", "由墙段综合抗震能力指数判定（9.4.5）。")
_TOO_FEW = Text("They do not add up to this storey's walls and floor.", "所列墙段未涵盖该层该方向的全部墙体和楼面。")
_LOST_FACTOR = Ruling(
    Text(
        "Formula 1 has lost λ, which is 1.5 at 0.20 g, and is raised for a stronger zone or poor terrain.",
        "式（1）漏印烈度影响系数 λ；0.20 g 时取 1.5，更高烈度区及不利地段相应提高。",
    )
)


@dataclass(frozen=True)
class _Walls:
    """The walls of one storey that run in one direction."""

    storey: WallStorey
    direction: Direction
    storeys: int
    floor_m2: float
    mortar_mpa: float
    gravity_kpa: float
    intensity_factor: float
    shortfalls: Shortfalls

    def ratio(self, *, bearing: bool) -> tuple[float, tuple[Ruling, ...]]:
        """ξ₀. Where doors and windows are not stated, the row without them asks more."""
        if self.direction is Direction.TRANSVERSE:
            cross = Wall.CROSS_WITH_DOOR if self.storey.cross_walls_have_doors else Wall.CROSS
            wall = cross if bearing else Wall.SELF_BEARING
        else:
            own = Wall.SELF_BEARING_WITH_WINDOWS if self.storey.long_walls_have_windows else Wall.SELF_BEARING
            wall = Wall.LONG if bearing else own
        ratio, rulings = reference_ratio(wall, self.storeys, self.storey.storey, self.mortar_mpa)
        return ratio * self.gravity_kpa / 12, rulings

    def factors(self, segment: WallSegment | None = None) -> tuple[float, float]:
        """ψ₁, with 9.4.4 b)'s 0.9 for mortar of grade M0.4, and ψ₂."""
        system, local = self.shortfalls.factors(self.storey.storey, segment)
        return system * (0.9 if exceeds(1, self.mortar_mpa) else 1), local


def calculate(structure: BrickTimberStructure, site: Site) -> list[Finding]:
    if not structure.wall_storeys and not structure.wall_segments:
        # Tables 7 and 8 bound what any second level may accept, an engineer's own too.
        sheet = Sheet(structure)
        if structure.checks:
            shortfalls(structure, site, (), sheet)
        return [finding for finding in sheet.findings if finding.outcome is FAIL]
    sheet = Sheet(structure, site.action())
    storeys = every_storey(sheet, "wall_storeys", structure.wall_storeys or (), site.setting.storeys)
    found = shortfalls(structure, site, storeys, sheet)
    segments = _placed_segments(structure, len(storeys), sheet)
    intensity_factor = site.zone.index_factor * site.terrain_factor
    for storey in storeys:
        row = Sheet(storey, sheet.findings, storey_name(storey.storey))
        mortar, gravity = mortar_mpa(structure, storey.mortar_mpa), storey.gravity_kpa or structure.gravity_kpa
        if mortar is None or gravity is None:
            sheet.given("mortar_mpa", "gravity_kpa")
        elif floor := row.given("floor_area_m2"):
            if exceeds(MORTAR_GRADES[0], mortar):
                row.add(_WEAKEST_MORTAR, LEVEL_2, mortar, MORTAR_GRADES[0])
            for direction in (Direction.TRANSVERSE, Direction.LONGITUDINAL):
                walls = _Walls(storey, direction, len(storeys), floor[0], mortar, gravity, intensity_factor, found)
                own = [each for each in segments if each.storey == storey.storey and each.direction is direction]
                _storey_index(walls, own, sheet)
    return sheet.findings


def _placed_segments(structure: BrickTimberStructure, storeys: int, sheet: Sheet) -> list[WallSegment]:
    placed = []
    for segment in structure.wall_segments or ():
        row = Sheet(segment, sheet.findings, segment.name)
        if row.given("storey", "direction", "area_m2"):
            placed.append(segment)
        if 0 < storeys < (segment.storey or 0):
            sheet.add(check_of(BrickTimberStructure, "wall_storeys"), MISSING, of=storey_name(segment.storey or 0))
    return placed


def _storey_index(walls: _Walls, segments: list[WallSegment], sheet: Sheet) -> None:
    name = storey_name(walls.storey.storey)
    areas = Sheet(walls.storey, sheet.findings, name).given(
        f"{walls.direction}_bearing_m2", f"{walls.direction}_self_bearing_m2"
    )
    if not areas:
        return
    row = Sheet(walls.shortfalls.structure, sheet.findings, joined([name, walls.direction.label], Text(", ", "")))
    # B.1.2: two kinds of wall count in proportion to their areas.
    kinds = [(area, *walls.ratio(bearing=bearing)) for area, bearing in zip(areas, (True, False), strict=True) if area]
    area_m2 = sum(areas)
    ratio = area_m2 / sum(area / own for area, own, _ in kinds) if kinds else walls.ratio(bearing=True)[0]
    row.add(_RATIO, NOTED, ratio, rests_on=tuple({ruling: None for *_, rulings in kinds for ruling in rulings}))

    mean = area_m2 / (walls.floor_m2 * ratio * walls.intensity_factor)
    system, local = walls.factors()
    compound = system * local * mean
    weak = exceeds(1, compound)
    # The segments may answer for what the factors take away, but not for too little wall.
    by_segments = bool(segments) and _segment_indices(walls, segments, area_m2, row, weak=weak)
    terms = area_m2, walls.floor_m2, ratio, walls.intensity_factor
    row.compare(_MEAN, mean, 1, *terms, otherwise=FAIL, rests_on=(_LOST_FACTOR,))
    if system * local < 1:
        outcome, note = (ADVISORY, _BY_SEGMENTS) if by_segments else (FAIL, None)
        row.compare(_COMPOUND, compound, 1, system, local, mean, otherwise=outcome, note=note)


def _segment_indices(walls: _Walls, segments: list[WallSegment], area_m2: float, sheet: Sheet, *, weak: bool) -> bool:
    """Check each segment, and say whether they stand in for a `weak` storey, which takes all of them."""
    floor_type = walls.shortfalls.structure.floor_type
    if floor_type is None:
        sheet.missing("floor_type")
        return False
    served = []
    for segment in segments:
        row = Sheet(segment, sheet.findings, segment.name)
        if served_m2 := _served_m2(row, floor_type, walls.floor_m2):
            served.append(served_m2)
            ratio, rulings = walls.ratio(bearing=segment.bearing is not False)
            system, local = walls.factors(segment)
            own_m2, torsion = segment.area_m2 or 0, segment.torsion_factor or 1
            index = system * local * own_m2 / (served_m2 * ratio * walls.intensity_factor) * torsion
            terms = system, local, own_m2, served_m2, ratio, walls.intensity_factor, torsion
            row.compare(_SEGMENT, index, 1, *terms, otherwise=FAIL, rests_on=rulings)
    listed_m2 = sum(segment.area_m2 or 0 for segment in segments)
    whole = sum(served) >= _WHOLE * walls.floor_m2 and _WHOLE * area_m2 <= listed_m2 <= area_m2 / _WHOLE
    if weak and not whole:
        sheet.add(check_of(BrickTimberStructure, "wall_segments"), MISSING, note=_TOO_FEW)
    return weak and whole


def _served_m2(segment: Sheet, floor_type: FloorType, floor_m2: float) -> float | None:
    """A_bij: by distance under a flexible floor, by stiffness under a rigid one, and else the mean of the two."""
    scales = {
        FloorType.FLEXIBLE: {"tributary_m2": 1.0},
        FloorType.SEMI_RIGID: {"tributary_m2": 0.5, "stiffness_share": floor_m2 / 2},
        FloorType.RIGID: {"stiffness_share": floor_m2},
    }[floor_type]
    return sum(segment.readings[name] * scale for name, scale in scales.items()) if segment.given(*scales) else None
