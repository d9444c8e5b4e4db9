"""The first level of pagodas (10.3.2) and bridges (10.4.2)."""

from __future__ import annotations

from grading.findings import Check, Ruling
from grading.seismic.checklists.masonry import Bridge, BridgeForm, Pagoda, PagodaForm
from grading.seismic.members import Members
from grading.seismic.pagoda import COVERED, calculate
from grading.seismic.sheet import MISSING, STANDARD, Sheet, check_of
from grading.seismic.site import Site
from grading.seismic.verdicts import PartResult, concluded
from grading.text import Text

_STOREYS = Check(STANDARD, "10.3.2.2", Text("Storeys", "层数"), "", "≤", field="storeys")
_SLENDERNESS = Check(STANDARD, "10.3.2.2", Text("Height over base width", "高宽比"), "", "≤", "H/D = {}/{}")
_PAGODA_CRACK = check_of(Pagoda, "crack_width_mm", "≤")
_FILL = check_of(Bridge, "compaction_ratio", "≥")
_SECTION_LOSS = check_of(Bridge, "section_loss_ratio", "≤")
_ARCH_ACROSS = check_of(Bridge, "arch_transverse_crack_mm", "≤")
_ARCH_ALONG = check_of(Bridge, "arch_longitudinal_crack_mm", "≤")
_DECK = check_of(Bridge, "deck_eccentricity_ratio", "≤")
_PIER_CRACK = check_of(Bridge, "pier_crack_mm", "≤")
_OVER = Ruling(Text("10.4.2.5 c) means a transverse crack of over 0.3 mm.", "10.4.2.5 c) 按横向裂缝超过 0.3 mm 理解。"))


def appraise_pagoda(pagoda: Pagoda, site: Site, _: Members) -> PartResult:
    sheet = Sheet(pagoda, site.demands())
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
    sheet.record("lean_mm", needed=False)
    return concluded(pagoda, sheet.findings, calculate(pagoda, site), COVERED, "pagoda_storeys")


def appraise_bridge(bridge: Bridge, site: Site, _: Members) -> PartResult:
    sheet = Sheet(bridge, site.demands())
    arch = sheet.record("form") is BridgeForm.ARCH
    _materials(bridge, sheet)
    sheet.limit(_FILL, 0.95, needed=arch)
    sheet.expect(False, "substructure_moved")
    sheet.limit(_SECTION_LOSS, 1 / 4)
    sheet.expect(False, "girder_cracked", needed=bridge.form is BridgeForm.BEAM)
    sheet.limit(_ARCH_ACROSS, 0.3, needed=arch, rests_on=(_OVER,))
    sheet.limit(_ARCH_ALONG, 0.5, needed=arch)
    sheet.limit(_DECK, 1 / 20, needed=arch)
    sheet.limit(_PIER_CRACK, 0.5)
    return concluded(bridge, sheet.findings)


def _materials(structure: Pagoda | Bridge, sheet: Sheet) -> None:
    """Units of 7.5 MPa and no weaker than their mortar, in mortar of 1 MPa."""
    mortar_mpa = structure.mortar_mpa or 0
    sheet.limit(check_of(type(structure), "brick_mpa", "≥", "max(7.5, {})"), max(7.5, mortar_mpa), mortar_mpa)
    sheet.limit(check_of(type(structure), "mortar_mpa", "≥"), 1)
