"""A timber building: its first level (8.3), and when it needs the second (8.1.4)."""

from __future__ import annotations

from grading.findings import Check, Finding, Ruling
from grading.seismic import frame
from grading.seismic import members as member_rules
from grading.seismic.brick_timber import lean_divisor
from grading.seismic.calculation import with_listed_storeys
from grading.seismic.checklists.timber import TimberStructure
from grading.seismic.member_grades import Members
from grading.seismic.sheet import ADVISORY, FAIL, LEVEL_2, MISSING, PASS, STANDARD, Sheet, check_of
from grading.seismic.site import SITE_CLASS, SOFT_SITES, Site
from grading.seismic.verdicts import PartResult, concluded
from grading.terms import MemberKind
from grading.text import Text
from grading.timber import CornerBeam, Purlin

_DETAILING = (
    "rafters_secured",
    "purlins_secured",
    "upper_beams_anchored",
    "corner_beams_anchored",
    "roof_ornaments_tied",
    "columns_braced",
    "longitudinal_ties_sound",
    "frames_tied",
)
_OLD_YEARS = 300

_AGE = Check(STANDARD, "8.1.4", Text("Age in years", "建筑年龄（年）"), "", "<")
_YEAR = Check(STANDARD, "8.1.4", Text("Year built", "建造年份"), field="built_year")
_SOFT_SITE = Check(STANDARD, "8.1.4", Text("Site class III or IV", "III、IV 类场地"))
_PULLOUT = check_of(TimberStructure, "tenon_pullout_ratio", "≤")
_LEAN_IN_PLANE = check_of(TimberStructure, "lean_in_plane_mm", "≤", "H/{1} = {0}/{1}")
_LEAN_OUT_OF_PLANE = check_of(TimberStructure, "lean_out_of_plane_mm", "≤", "H/{1} = {0}/{1}")
_WALL_LEAN = check_of(TimberStructure, "wall_lean_mm", "≤", "H/{1} = {0}/{1}")
_ROLLED = check_of(Purlin, "dislodged", clause="8.3.3 a)")
_TAIL_TIED = check_of(CornerBeam, "anchored", clause="8.3.3 c)")
_KINDS = {
    kind: Check(STANDARD, clause, Text("Members of this kind", "此类构件"), field="members")
    for kind, clause in ((MemberKind.COLUMN, "8.3.5"), (MemberKind.BEAM, "8.3.6"), (MemberKind.JOIST, "8.3.7 a)"))
}
_DRIFT = Check(STANDARD, "8.1.5", Text("Check of drift", "抗震变形验算"))
_DRIFT_ADVISED = Text("Advised for a building so old, tall or flexible.", "建筑年代久、高度大或周期长，宜进行验算。")
_IRON = Text("The pulled tenons are tied with iron.", "拔榫处有可靠铁件连接。")
_AS_BEARING_WALLS = (
    Ruling(
        Text(
            "8.2.10 has enclosing walls surveyed, but sets them no limit. They take those of chapter 9, and must be "
            "tied to the frame (8.1.3).",
            "8.2.10 要求勘查砌体围护墙但未规定限值，按第 9 章对砖墙的要求采用，并应与木构架可靠连接（8.1.3）。",
        ),
        house_rule=True,
    ),
)


def appraise(structure: TimberStructure, site: Site, members: Members) -> PartResult:
    site, recounted = with_listed_storeys(site, structure.frame_storeys)
    sheet = Sheet(structure, site.demands() + demands(site) + recounted)
    if site.setting.greatest_age_years is None:
        sheet.add(_YEAR, MISSING)
    if site.site_class is None:
        sheet.add(SITE_CLASS, MISSING)
    sheet.expect(False, "special_structure")

    # 8.3.10 a): any shortfall in layout or detailing fails outright.
    sheet.expect(True, "regular_layout", otherwise=FAIL)
    sheet.expect(False, "beam_on_brick_pier", otherwise=FAIL)
    sheet.expect(True, *_DETAILING, otherwise=FAIL)
    _tenons(structure, sheet)

    sheet.fraction(_LEAN_IN_PLANE, "frame_height_mm", 250)
    sheet.fraction(_LEAN_OUT_OF_PLANE, "frame_height_mm", 350)
    sheet.expect(False, "roof_members_damaged", "joints_decayed", "tenon_broken", "mortise_split")
    sheet.expect(True, "roof_members_connected", "joints_secure", "joint_ironwork_sound")
    sheet.expect(False, "severe_decay", "joint_failed", otherwise=FAIL)
    _enclosing_walls(structure, site, sheet)

    floored = site.setting.storeys != 1 if structure.has_timber_floor is None else structure.has_timber_floor
    examined = {member.kind for member, _ in members}
    for kind, check in _KINDS.items():
        if kind not in examined and (floored or kind is not MemberKind.JOIST):
            sheet.add(check, MISSING, of=kind.label)
    if not structure.frame_storeys and _drift_advised(structure, site):
        sheet.add(_DRIFT, ADVISORY, note=_DRIFT_ADVISED)
    first = sheet.findings + unsecured(members) + member_rules.screen(members, "8.3.10 b)")
    calculation = frame.calculate(structure, site, members)
    return concluded(structure, first, calculation, frame.COVERED, "frame_storeys", severe=True)


def demands(site: Site) -> list[Finding]:
    """8.1.4: an old building, or one on soft ground, needs its section check however sound it looks."""
    findings = []
    if (age := site.setting.greatest_age_years) is not None and age >= _OLD_YEARS:
        findings.append(Finding(_AGE, LEVEL_2, age, _OLD_YEARS))
    if site.site_class in SOFT_SITES:
        findings.append(Finding(_SOFT_SITE, LEVEL_2, site.site_class.label))
    return findings


def unsecured(members: Members) -> list[Finding]:
    """8.3.10 a): a roof member that is seen to be unsecured fails the detailing, whatever the checklist says."""
    findings = []
    for member, _ in members:
        if isinstance(member, Purlin) and member.dislodged:
            findings.append(Finding(_ROLLED, FAIL, True, of=member.code))
        elif isinstance(member, CornerBeam) and member.anchored is False:
            findings.append(Finding(_TAIL_TIED, FAIL, False, of=member.code))
    return findings


def _drift_advised(structure: TimberStructure, site: Site) -> bool:
    """8.1.5. Our own calculation checks the drift of every frame."""
    if (site.setting.greatest_age_years or 0) >= 500:
        return True
    if site.setting.storeys != 1:
        return (structure.frame_height_mm or 0) > 15_000
    period_s = max(structure.transverse_period_s or 0, structure.longitudinal_period_s or 0)
    return site.site_class in SOFT_SITES and period_s >= 1


def _enclosing_walls(structure: TimberStructure, site: Site, sheet: Sheet) -> None:
    walled = bool(sheet.record("has_masonry_walls"))
    sheet.expect(True, "walls_bonded", "walls_tied", needed=walled, rests_on=_AS_BEARING_WALLS)
    sheet.expect(False, "walls_powdering", "walls_cracked", needed=walled, rests_on=_AS_BEARING_WALLS)
    divisor = lean_divisor("wall", structure.wall_height_mm or 0, site.setting.storeys)
    sheet.fraction(_WALL_LEAN, "wall_height_mm", divisor, needed=walled, rests_on=_AS_BEARING_WALLS)


def _tenons(structure: TimberStructure, sheet: Sheet) -> None:
    tied = structure.tenon_iron_tied
    outcome = {True: PASS, False: FAIL, None: LEVEL_2}[tied]
    if sheet.limit(_PULLOUT, 1 / 4, needed=not tied, otherwise=outcome, note=_IRON if tied else None) is False or tied:
        sheet.record("tenon_iron_tied")
