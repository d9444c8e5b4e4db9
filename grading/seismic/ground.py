"""The site, the subsoil and the foundation or platform (chapter 7)."""

from __future__ import annotations

from itertools import pairwise

from grading.findings import Check, Finding, Ruling, exceeds
from grading.seismic import bearing, liquefaction
from grading.seismic.checklists.ground import Ground, Soil, Terrain
from grading.seismic.sheet import FAIL, LEVEL_2, MISSING, NOTED, PASS, STANDARD, Sheet, check_of, within
from grading.seismic.site import POOR_TERRAIN, SOFT_SITES, Site
from grading.seismic.verdicts import PartResult, concluded
from grading.text import Text

_COVERED = ("7.3.1 c)", "7.3.1 d)", "7.3.2 a)", "7.4.2")
MONTHLY_MM = 2

_SOFT_SITE = Check(STANDARD, "7.4.1 a)", Text("Site class III or IV", "III、IV 类场地"))
SETTLEMENT = Check(
    STANDARD,
    "7.3.2 a)",
    Text("Settlement in two months running", "连续两个月的月沉降量"),
    "mm",
    "≤",
    "min({}, {})",
    "settlement_mm_per_month",
)
_CRACK = check_of(Ground, "settlement_crack_mm", "≤")
_FIRM_ENOUGH = check_of(Ground, "characteristic_bearing_kpa", ">")
_THIN_ENOUGH = check_of(Ground, "soft_layer_m", "≤")
_NEXT_MONTH = Text("It needs the next month's reading.", "尚需下一个月的观测值。")
_BY_SETTLEMENT = Text("Settlement cracks or lean are recorded.", "已记录沉降裂缝或倾斜。")
_BY_STRATUM = Text("The bearing stratum is recorded as soft.", "所填持力层属软弱土。")
_DANGEROUS = Ruling(
    Text(
        "Dangerous terrain never passes the first level, even where it is assessed as stable.",
        "危险地段即使经评估为稳定，也不能通过第一级鉴定。",
    ),
    house_rule=True,
)
_ASSESSED = Ruling(
    Text(
        "A site assessed as unstable, or subsidence as unacceptable, fails: no bearing check answers either.",
        "场地经评估不稳定或震陷不可接受时，判为不满足要求；承载力验算不能代替这两项评估。",
    ),
    house_rule=True,
)


def appraise(ground: Ground, site: Site, findings: list[Finding]) -> PartResult:
    """Both levels, after the findings on the site class."""
    sheet = Sheet(ground, [*findings, *demands(site)])
    _terrain(ground, sheet)
    sheet.expect(False, "static_defects", "foundation_decayed", "platform_voids", "platform_facing_damaged")
    _settlement(ground, sheet)
    sheet.expect(False, "may_slide_again", otherwise=FAIL)
    _below_code(ground, sheet)
    _soft_soil(ground, site, sheet)
    liquefiable = liquefaction.screen(ground, site, sheet)
    bearing.static(ground, site, sheet)

    second = Sheet(ground)
    needed = any(finding.outcome is LEVEL_2 for finding in sheet.findings)
    if ground.seismic_pressure_kpa or ground.edge_pressure_kpa:
        bearing.seismic(ground, site, second)
    elif needed and ground.penetration_tests and not (ground.checks and ground.checks_cover_whole):
        second.missing("seismic_pressure_kpa")
    if ground.penetration_tests or (liquefiable and (second.findings or ground.checks)):
        liquefaction.index(ground, site, second)
    calculation = second.findings and site.action() + second.findings
    return concluded(ground, sheet.findings, calculation, _COVERED, "seismic_pressure_kpa")


def demands(site: Site) -> list[Finding]:
    """7.4.1 a): a soft site needs its bearing check however sound the foundation looks."""
    findings = site.demands()
    if site.site_class in SOFT_SITES:
        findings.append(Finding(_SOFT_SITE, LEVEL_2, site.site_class.label))
    return findings


def _terrain(ground: Ground, sheet: Sheet) -> None:
    if ground.terrain is Terrain.DANGEROUS:
        sheet.add(check_of(Ground, "terrain"), LEVEL_2, ground.terrain, rests_on=(_DANGEROUS,))
    else:
        sheet.record("terrain")
    sheet.record("geohazard", needed=ground.terrain is not Terrain.FAVOURABLE)
    doubtful = ground.terrain in POOR_TERRAIN or bool(ground.geohazard)
    sheet.expect(True, "site_stable", otherwise=FAIL, needed=doubtful, rests_on=(_ASSESSED,))
    sheet.expect(True, "wall_passes", otherwise=FAIL, needed=bool(sheet.record("stands_on_wall", needed=False)))


def _settlement(ground: Ground, sheet: Sheet) -> None:
    sheet.expect(False, "settlement_signs")
    signs = bool(ground.settlement_signs or ground.settlement_crack_mm)
    months = ground.settlement_mm_per_month or []
    if len(months) > 1:
        pair = max(pairwise(months), key=min)
        sheet.compare(SETTLEMENT, min(pair), MONTHLY_MM, *pair, otherwise=FAIL)
    if months and exceeds(months[-1], MONTHLY_MM) and not (len(months) > 1 and exceeds(min(pair), MONTHLY_MM)):
        sheet.add(SETTLEMENT, MISSING, months[-1], MONTHLY_MM, note=_NEXT_MONTH)
    elif signs and len(months) < 2:
        sheet.add(SETTLEMENT, MISSING, None, MONTHLY_MM)
    if sheet.limit(_CRACK, 5, needed=signs, otherwise=FAIL if ground.settlement_crack_active else LEVEL_2) is False:
        sheet.record("settlement_crack_active")
    if ground.settlement_crack_mm and not ground.settlement_signs:
        sheet.add(check_of(Ground, "settlement_signs"), LEVEL_2, True)


def _below_code(ground: Ground, sheet: Sheet) -> None:
    """7.3.2 b). Settlement cracks or lean are local damage, whatever that field says."""
    settled = ground.settlement_signs or ground.settlement_crack_mm
    sheet.expect(False, "below_foundation_code", otherwise=FAIL if ground.local_damage or settled else LEVEL_2)
    if ground.below_foundation_code and settled and not ground.local_damage:
        sheet.add(check_of(Ground, "local_damage"), NOTED, True, note=_BY_SETTLEMENT)
    else:
        sheet.record("local_damage", needed=bool(ground.below_foundation_code))


def _soft_soil(ground: Ground, site: Site, sheet: Sheet) -> None:
    soft = ground.soft_soil or ground.soil is Soil.SOFT
    if soft and not ground.soft_soil:
        sheet.add(check_of(Ground, "soft_soil"), LEVEL_2, True, note=_BY_STRATUM)
    else:
        sheet.expect(False, "soft_soil")
    exempt = False
    if soft:
        # The 80 kPa is drawn up for intensity 8.
        for check, limit in ((_THIN_ENOUGH, 5), (_FIRM_ENOUGH, 80))[: 2 if site.zone.intensity == 8 else 1]:
            if (value := sheet.readings[check.field]) is not None:
                clears = within(value, check.relation, limit)
                sheet.add(check, PASS if clears else NOTED, value, limit)
                exempt |= clears
    needed = soft and not exempt
    sheet.expect(True, "subsidence_acceptable", otherwise=FAIL, needed=needed, rests_on=(_ASSESSED,))
