"""The three parts' verdicts and the building's (11.1)."""

from __future__ import annotations

from msgspec import Struct

from grading.fields import Record
from grading.findings import Check, Finding, Outcome
from grading.members import Member, MemberResult
from grading.seismic.checklists.analysis import OtherStructure
from grading.seismic.checklists.brick_timber import BrickTimberStructure
from grading.seismic.checklists.ground import Ground
from grading.seismic.checklists.masonry import Bridge, CityWall, Pagoda
from grading.seismic.checklists.protected import ProtectedPart
from grading.seismic.checklists.timber import TimberStructure
from grading.seismic.verdicts import PartResult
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


class SeismicResult(Struct, frozen=True):
    verdict: Verdict
    ground: PartResult
    structure: PartResult
    protected_parts: PartResult


def appraise(
    setting: Setting,
    ground: Ground | None,
    structure: AnyStructure | None,
    protected_parts: list[ProtectedPart] | None,
    members: list[tuple[Member, MemberResult]],
) -> SeismicResult:
    """Appraise a building. No rule is applied yet, so every part is incomplete."""
    check = Check("DB11/T 1689-2019", "4.5", Text("Seismic appraisal", "抗震鉴定"))
    part = PartResult(Verdict.INCOMPLETE, [Finding(check, Outcome.MISSING)])
    return SeismicResult(Verdict.INCOMPLETE, part, part, part)
