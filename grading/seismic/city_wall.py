"""A section of city wall (10.2)."""

from __future__ import annotations

from grading.findings import Check, Ruling, exceeds
from grading.seismic.checklists.masonry import CityWall
from grading.seismic.members import Members
from grading.seismic.sheet import ADVISORY, FAIL, LEVEL_2, STANDARD, Sheet, check_of
from grading.seismic.site import Site
from grading.seismic.verdicts import PartResult, concluded
from grading.text import Text

_BRICK = check_of(CityWall, "brick_mpa", "≥")
_MORTAR = check_of(CityWall, "mortar_mpa", "≥")
_COMPACTION = check_of(CityWall, "compaction_ratio", "≥")
_FACING = check_of(CityWall, "facing_slenderness", "≤")
_PARAPET = check_of(CityWall, "parapet_height_m", "≤")
_HOLLOWS = check_of(CityWall, "hollow_places", "≤")
_HOLLOW_AREA = check_of(CityWall, "hollow_area_m2", "<")
_LEAN = check_of(CityWall, "lean_mm", "<")
_VISIBLE_LEAN = Check(STANDARD, "10.2.2.4 a)", Text("Lean that counts as visible", "视为明显歪闪的歪闪量"), "mm", "<")
_HORIZONTAL_CRACK = check_of(CityWall, "horizontal_crack_mm", "≤")
_BUILDING = Check(STANDARD, "10.2.4", Text("The building on the wall", "墙上建筑"))
_CRACKED = Text("The wall is cracked, which halves the limit.", "墙体有裂缝，限值减半。")
_APPRAISE_APART = Text("Appraise it too, as a building of its own.", "尚应按其结构类别单独进行抗震鉴定。")
_FORTY = Ruling(
    Text(
        "A lean of 40 mm, which would fail a cracked wall outright, counts as visible in an uncracked one.",
        "歪闪达 40 mm 且有裂缝即直接判为不满足，故无裂缝时视为明显歪闪。",
    ),
    house_rule=True,
)


def appraise(wall: CityWall, site: Site, _: Members) -> PartResult:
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
    if wall.carries_building:
        sheet.add(_BUILDING, ADVISORY, note=_APPRAISE_APART)
    _outright(wall, sheet)
    return concluded(wall, sheet.findings)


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
