"""The three parts' verdicts and the building's (11.1)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from msgspec import Struct

from grading.fields import Record
from grading.findings import Check, Finding
from grading.seismic import brick_timber, city_wall, masonry, protected, timber
from grading.seismic import ground as ground_rules
from grading.seismic import members as member_rules
from grading.seismic.checklists.analysis import OtherStructure
from grading.seismic.checklists.brick_timber import BrickTimberStructure
from grading.seismic.checklists.ground import Ground
from grading.seismic.checklists.masonry import Bridge, CityWall, Pagoda
from grading.seismic.checklists.protected import ProtectedPart
from grading.seismic.checklists.timber import TimberStructure
from grading.seismic.member_grades import Members, gaps
from grading.seismic.sheet import LEVEL_2, MISSING, NOTED, STANDARD
from grading.seismic.site import Site, site_of
from grading.seismic.verdicts import PartResult, concluded, judged
from grading.setting import Setting
from grading.terms import StructureType, Verdict
from grading.text import Text

AnyStructure = TimberStructure | BrickTimberStructure | CityWall | Pagoda | Bridge | OtherStructure
STRUCTURE_MODELS: dict[StructureType, type[Record]] = {
    StructureType.TIMBER: TimberStructure,
    StructureType.BRICK_TIMBER: BrickTimberStructure,
    StructureType.CITY_WALL: CityWall,
    StructureType.PAGODA: Pagoda,
    StructureType.BRIDGE: Bridge,
    StructureType.OTHER: OtherStructure,
}

TREATMENTS = {
    Verdict.FAIL: Text(
        "Strengthen the parts that fail, or take other suitable measures, with the least intervention. "
        "Appraise them again afterwards.",
        "应按最小干预原则，对不满足要求的部分采取加固或其他相应措施，处理后重新鉴定。",
    ),
    Verdict.NEEDS_LEVEL_2: Text(
        "Carry out the second level, by seismic calculation. Until then the building cannot be taken as adequate.",
        "应以抗震验算为主进行第二级鉴定；在此之前，不能认定其满足抗震要求。",
    ),
    Verdict.INCOMPLETE: Text(
        "Survey what is missing without delay. Until then the building cannot be taken as adequate.",
        "应及时对缺项组织补充勘查；在此之前，不能认定其满足抗震要求。",
    ),
    Verdict.PASS: Text(
        "No seismic strengthening is called for. Keep up routine care and inspection.",
        "可不进行抗震加固，应继续做好日常保养和巡查。",
    ),
}
"""What each verdict calls for (4.1 d, 4.3, 4.4, 5.8, 9.4.2, 10.2.3.5 and 11.2 h)."""

_DECAY_CLAUSES = {StructureType.TIMBER: "8.3.10 b)", StructureType.BRICK_TIMBER: "9.3.11 d)"}
_WORST_FIRST = tuple(Verdict)

_NO_GROUND = Finding(Check(STANDARD, "7", Text("Ground and foundation", "场地、地基与基础"), field="ground"), MISSING)
_NO_STRUCTURE = Finding(Check(STANDARD, "6.3", Text("Main structure", "主体结构"), field="structure"), MISSING)
_NO_CHAPTER = Finding(
    Check(STANDARD, "4.4", Text("First level", "第一级鉴定")),
    LEVEL_2,
    note=Text("No chapter covers this type of structure.", "本标准没有适用于此类结构的章节。"),
)
_SCOPE = Finding(
    Check(STANDARD, "1", Text("Scope", "适用范围")),
    NOTED,
    note=Text(
        "This is Beijing's standard, drawn up for intensity 8 (0.20 g). The site is not known to lie in Beijing, "
        "so it is applied for reference.",
        "本标准为北京市地方标准，按 8 度（0.20 g）编制；该文物点不在北京或所在地不详，系参照使用。",
    ),
)
_NO_ZONE = Finding(
    Check(STANDARD, "4.2", Text("Design acceleration of the zone", "设计基本地震加速度")),
    MISSING,
    note=Text(
        "It is not known, so look it up. This appraisal holds only up to 0.20 g.",
        "所在地区的取值不详，应予查明；本鉴定结论仅适用于不高于 0.20 g 的地区。",
    ),
)


class SeismicResult(Struct, frozen=True):
    verdict: Verdict
    ground: PartResult
    structure: PartResult
    protected_parts: PartResult

    @property
    def treatment(self) -> Text:
        return TREATMENTS[self.verdict]


def appraise(
    setting: Setting,
    ground: Ground | None,
    structure: AnyStructure | None,
    protected_parts: list[ProtectedPart] | None,
    members: Members,
) -> SeismicResult:
    """Appraise a building. It takes the worst verdict of its three parts."""
    if ground and _examined(ground):
        site, findings = site_of(setting, ground)
        below = ground_rules.appraise(ground, site, findings)
    else:
        site = Site(setting, setting.site_class)
        below = judged([*ground_rules.demands(site), _NO_GROUND])
    if structure and _examined(structure):
        above = _RULES[type(structure)](structure, site, members)
        if not setting.in_beijing:
            above = judged([*above.findings, _SCOPE, *(() if setting.zone_pga_g else (_NO_ZONE,))], above.level)
    else:
        above = _without_checklist(site, members)
    valued = protected.appraise(protected_parts, setting.structure)
    if isinstance(structure, CityWall) and (on_top := city_wall.building_on(structure)):
        valued = judged(on_top if protected_parts == [] else valued.findings + on_top)
    parts = below, above, valued
    return SeismicResult(min((part.verdict for part in parts), key=_WORST_FIRST.index), *parts)


def _examined(record: Record) -> bool:
    return any(value is not None for value in vars(record).values())


def _without_checklist(site: Site, members: Members) -> PartResult:
    """One finding stands for all that is missing, beside what the members and the setting already show."""
    structure = site.setting.structure
    findings = site.demands()
    if structure is StructureType.TIMBER:
        findings += timber.demands(site) + timber.unsecured(members)
    if structure in _DECAY_CLAUSES:
        findings += member_rules.screen(members, _DECAY_CLAUSES[structure], brief=True)
    else:
        findings += member_rules.unframed(members)
    if structure is StructureType.BRICK_TIMBER:
        findings += member_rules.any_decay(members)
    if findings and not site.setting.in_beijing:
        findings.append(_SCOPE)
    return judged([*findings, _NO_STRUCTURE])


def _appraise_other(structure: OtherStructure, site: Site, members: Members) -> PartResult:
    return concluded(structure, [*site.demands(), _NO_CHAPTER, *member_rules.unframed(members), *gaps(members)])


_RULES: dict[type[Record], Callable[[Any, Site, Members], PartResult]] = {
    TimberStructure: timber.appraise,
    BrickTimberStructure: brick_timber.appraise,
    CityWall: city_wall.appraise,
    Pagoda: masonry.appraise_pagoda,
    Bridge: masonry.appraise_bridge,
    OtherStructure: _appraise_other,
}
