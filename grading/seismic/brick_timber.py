"""The first level of a brick-and-timber building (9.3)."""

from __future__ import annotations

from grading.findings import Check, Finding, exceeds
from grading.seismic import members as member_rules
from grading.seismic import wall_indices, wall_spacing
from grading.seismic.calculation import STOREYS, with_listed_storeys
from grading.seismic.checklists.brick_timber import BrickTimberStructure
from grading.seismic.member_grades import Members
from grading.seismic.sheet import FAIL, LEVEL_2, MISSING, STANDARD, Sheet, check_of
from grading.seismic.site import SITE_CLASS, Site
from grading.seismic.verdicts import PartResult, concluded
from grading.seismic.wall_spacing import BEARING_LENGTHS_MM, LOCAL_SIZES_M
from grading.terms import Role
from grading.text import Text
from grading.timber.members import Beam, Support

_LAYOUT_LIMITS = {"facade_opening_ratio": 0.55, "roof_step_mm": 500, "storey_height_m": 3.6}
_TABLE_6 = {
    # One storey up to 7 m, and above; more storeys up to 10 m, and above; within a storey.
    "wall": (250, 300, 350, 400, 300),
    "pier": (300, 350, 400, 450, 350),
}

_LONG_BEAMS = check_of(BrickTimberStructure, "long_beam_bearing_mm", "≥", clause="9.3.4 a)")
_BEAM_BEARING = check_of(Beam, "bearing_length_mm", "≥", clause="9.3.4 a)")
_ON_A_WALL = Text(
    "It is taken to rest on a wall, unless it is recorded as on timber.", "未注明支承于木构件的大梁，按支承在墙上计。"
)
_LAYOUT_COUNT = Check(
    STANDARD, "9.3.11 a)", Text("Other shortfalls in layout", "结构体系与布置的其他不符合项数"), "", "≤"
)
_DETAILING_COUNT = Check(STANDARD, "9.3.11 b)", Text("Shortfalls in detailing", "抗震构造措施的不符合项数"), "", "≤")


def appraise(structure: BrickTimberStructure, site: Site, members: Members) -> PartResult:
    site, recounted = with_listed_storeys(site, structure.wall_storeys)
    sheet = Sheet(structure, site.demands() + recounted)
    storeys = site.setting.storeys
    if storeys is None:
        sheet.add(STOREYS, MISSING)
    if site.site_class is None:
        sheet.add(SITE_CLASS, MISSING)
    upper_floors = (storeys or 1) > 1
    trusses = bool(sheet.record("has_trusses"))

    wall_spacing.rigid_system(site, sheet)
    _count(sheet, _LAYOUT_COUNT, _layout(Sheet(structure), trusses=trusses))
    sheet.limit(check_of(BrickTimberStructure, "brick_mpa", "≥"), 7.5)
    sheet.limit(check_of(BrickTimberStructure, "mortar_mpa", "≥"), 1)
    _count(sheet, _DETAILING_COUNT, _detailing(Sheet(structure), trusses=trusses, upper_floors=upper_floors))
    wall_spacing.simplified_capacity(structure, site, sheet)
    _lean(structure, sheet, "wall", storeys, needed=True)
    _lean(structure, sheet, "pier", storeys, needed=bool(sheet.record("has_brick_piers")))
    sheet.expect(False, "walls_powdering", "walls_cracked", "timber_decayed")
    sheet.expect(False, "trusses_distorted", needed=trusses)
    sheet.expect(False, "severe_decay", otherwise=FAIL)
    first = sheet.findings + member_rules.screen(members, "9.3.11 d)") + member_rules.any_decay(members)
    first += _short_bearings(members)
    return concluded(structure, first, wall_indices.calculate(structure, site), wall_indices.COVERED, "wall_storeys")


def lean_divisor(part: str, height_mm: float, storeys: int | None) -> int:
    """Table 6: the top of a `wall` or a `pier` may lean by its height over this."""
    single_low, single_tall, low, tall, _ = _TABLE_6[part]
    if (storeys or 1) == 1:
        return single_tall if exceeds(height_mm, 7000) else single_low
    return tall if exceeds(height_mm, 10_000) else low


def _short_bearings(members: Members) -> list[Finding]:
    """9.3.4 a), of each main beam that may rest on a wall, whatever the checklist says."""
    findings: list[Finding] = []
    for member, result in members:
        if isinstance(member, Beam) and result.role is Role.MAIN and member.support is not Support.TIMBER:
            sheet = Sheet(member, findings, member.code, brief=True)
            sheet.limit(_BEAM_BEARING, BEARING_LENGTHS_MM["bearing_length_mm"][0], note=_ON_A_WALL)
    return findings


def _count(sheet: Sheet, check: Check, findings: list[Finding]) -> None:
    """9.3.11: more than two items short fails outright. An item is a lettered or numbered clause."""
    sheet.findings += findings
    if short := {finding.check.clause for finding in findings if finding.outcome in (LEVEL_2, FAIL)}:
        sheet.compare(check, len(short), 2, otherwise=FAIL)


def _layout(sheet: Sheet, *, trusses: bool) -> list[Finding]:
    sheet.expect(True, "regular_layout")
    for name, most in _LAYOUT_LIMITS.items():
        sheet.limit(check_of(BrickTimberStructure, name, "≤"), most)
    sheet.expect(False, "mixed_bearing", "beam_over_opening")
    sheet.expect(False, "truss_without_tie", needed=trusses)
    return sheet.findings


def _detailing(sheet: Sheet, *, trusses: bool, upper_floors: bool) -> list[Finding]:
    for name, (least, where) in (BEARING_LENGTHS_MM | LOCAL_SIZES_M).items():
        needed = where is None or bool(sheet.readings[where])
        if where and where != "has_trusses":
            sheet.record(where)
        sheet.limit(check_of(BrickTimberStructure, name, "≥"), least, needed=needed)
    sheet.limit(_LONG_BEAMS, BEARING_LENGTHS_MM["bearing_length_mm"][0], needed=False)
    sheet.expect(True, "walls_bonded", "eaves_tie", "roof_members_nailed", "rafters_nailed")
    sheet.expect(True, "cantilevers_anchored", "joists_bedded", "joists_lapped", "floor_nailed", needed=upper_floors)
    sheet.expect(True, "trusses_braced", "purlins_lapped", "purlins_cleated", "braces_bolted", needed=trusses)
    # 9.3.11 c): these two are the vulnerable parts that bear no load.
    sheet.expect(True, "partitions_tied", otherwise=FAIL)
    sheet.expect(False, "masonry_on_eaves_beams", otherwise=FAIL)
    return sheet.findings


def _lean(structure: BrickTimberStructure, sheet: Sheet, part: str, storeys: int | None, *, needed: bool) -> None:
    divisor, drift = lean_divisor(part, structure.height_mm or 0, storeys), _TABLE_6[part][-1]
    at_top = check_of(BrickTimberStructure, f"{part}_lean_mm", "≤", "H/{1} = {0}/{1}")
    sheet.fraction(at_top, "height_mm", divisor, needed=needed)
    in_storey = check_of(BrickTimberStructure, f"{part}_drift_mm", "≤", "Hᵢ/{1} = {0}/{1}")
    sheet.fraction(in_storey, "drift_height_mm", drift, needed=needed and (storeys or 1) > 1)
