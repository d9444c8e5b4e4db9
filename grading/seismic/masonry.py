"""The first level of pagodas (10.3.2) and bridges (10.4.2)."""

from __future__ import annotations

from grading.findings import Check, Ruling, exceeds
from grading.seismic.calculation import with_listed_storeys
from grading.seismic.checklists.masonry import Bridge, BridgeForm, Pagoda, PagodaForm
from grading.seismic.member_grades import Members, gaps
from grading.seismic.members import unframed
from grading.seismic.pagoda import COVERED, calculate
from grading.seismic.sheet import MISSING, STANDARD, Sheet, check_of
from grading.seismic.site import Site
from grading.seismic.verdicts import PartResult, concluded
from grading.text import Text

_STOREYS = Check(STANDARD, "10.3.2.2", Text("Storeys", "层数"), "", "≤", field="storeys")
_SLENDERNESS = Check(STANDARD, "10.3.2.2", Text("Height over base width", "高宽比"), "", "≤", "H/D = {}/{}")
_PAGODA_CRACK = check_of(Pagoda, "crack_width_mm", "≤")
_PAGODA_LEAN = check_of(Pagoda, "lean_mm", "≤", "H/{1} = {0}/{1}")
_FILL = check_of(Bridge, "compaction_ratio", "≥")
_SECTION_LOSS = check_of(Bridge, "section_loss_ratio", "≤")
_ARCH_ACROSS = check_of(Bridge, "arch_transverse_crack_mm", "≤")
_ARCH_ALONG = check_of(Bridge, "arch_longitudinal_crack_mm", "≤")
_DECK = check_of(Bridge, "deck_eccentricity_ratio", "≤")
_PIER_CRACK = check_of(Bridge, "pier_crack_mm", "≤")
_OVER = Ruling(Text("10.4.2.5 c) means a transverse crack of over 0.3 mm.", "10.4.2.5 c) 按横向裂缝超过 0.3 mm 理解。"))
_AS_A_WALL = Ruling(
    Text(
        "A pagoda's lean must be surveyed, but is given no limit. It takes table 6's for walls of several storeys.",
        "本标准要求勘查塔的倾斜但未规定限值，按表 6 多层建筑砖墙的顶点位移限值采用。",
    ),
    house_rule=True,
)
_SURVEYED = (
    Ruling(
        Text(
            "10.3.1.7 and 10.4.1.6 have these defects surveyed, but draw nothing from them. Any one needs the second "
            "level, as it does in a city wall (10.2.2.4).",
            "10.3.1.7、10.4.1.6 要求调查此类病害但未规定如何判定，比照城墙（10.2.2.4），有任一项即应进行第二级鉴定。",
        ),
        house_rule=True,
    ),
)


def appraise_pagoda(pagoda: Pagoda, site: Site, members: Members) -> PartResult:
    # The lifts of a solid pagoda are cut at will, and are no storeys.
    site, recounted = with_listed_storeys(site, pagoda.pagoda_storeys if pagoda.form is PagodaForm.STOREYED else None)
    sheet = Sheet(pagoda, site.demands() + recounted)
    form = sheet.record("form")
    if form is PagodaForm.STOREYED:
        if site.setting.storeys:
            sheet.compare(_STOREYS, site.setting.storeys, 5)
        else:
            sheet.add(_STOREYS, MISSING, None, 5)
    elif form and (sizes := sheet.given("height_m", "base_width_m")):
        sheet.compare(_SLENDERNESS, sizes[0] / sizes[1], 2.5, *sizes)
    sheet.expect(True, "regular_layout")
    _materials(pagoda, sheet)
    sheet.expect(False, "connections_defective")
    sheet.limit(_PAGODA_CRACK, 1.5)
    _lean(pagoda, sheet)
    sheet.expect(False, "powdering", "leaning", "bulging", "cracked", "floors_decayed", rests_on=_SURVEYED)
    first = sheet.findings + unframed(members) + gaps(members)
    # The calculation answers for a visible lean only where it was given one.
    covered = (*COVERED, "leaning") if pagoda.lean_mm else COVERED
    return concluded(pagoda, first, calculate(pagoda, site), covered, "pagoda_storeys")


def appraise_bridge(bridge: Bridge, site: Site, members: Members) -> PartResult:
    sheet = Sheet(bridge, site.demands())
    arch = sheet.record("form") is BridgeForm.ARCH
    _materials(bridge, sheet)
    sheet.limit(_FILL, 0.95, needed=arch)
    sheet.expect(False, "hollow", "powdering", "leaning", "cracked", rests_on=_SURVEYED)
    sheet.expect(False, "voids", needed=arch, rests_on=_SURVEYED)
    sheet.expect(False, "substructure_moved")
    sheet.limit(_SECTION_LOSS, 1 / 4)
    sheet.expect(False, "girder_cracked", needed=bridge.form is BridgeForm.BEAM)
    sheet.limit(_ARCH_ACROSS, 0.3, needed=arch, rests_on=(_OVER,))
    sheet.limit(_ARCH_ALONG, 0.5, needed=arch)
    sheet.limit(_DECK, 1 / 20, needed=arch)
    sheet.limit(_PIER_CRACK, 0.5)
    return concluded(bridge, sheet.findings + unframed(members) + gaps(members))


def _lean(pagoda: Pagoda, sheet: Sheet) -> None:
    if pagoda.height_m is None:
        sheet.unmeasured(_PAGODA_LEAN, "height_m")
    else:
        height_mm, divisor = 1000 * pagoda.height_m, 400 if exceeds(pagoda.height_m, 10) else 350
        sheet.limit(_PAGODA_LEAN, height_mm / divisor, height_mm, divisor, rests_on=(_AS_A_WALL,))


def _materials(structure: Pagoda | Bridge, sheet: Sheet) -> None:
    """Units of 7.5 MPa and no weaker than their mortar, in mortar of 1 MPa."""
    mortar_mpa = structure.mortar_mpa or 0
    sheet.limit(check_of(type(structure), "brick_mpa", "≥", "max(7.5, {})"), max(7.5, mortar_mpa), mortar_mpa)
    sheet.limit(check_of(type(structure), "mortar_mpa", "≥"), 1)
