"""Protected parts (7.5, 8.5, 9.5, 10.2.4, 10.3.4 and 10.4.4)."""

from __future__ import annotations

from grading.findings import Check, Finding, Ruling, exceeds
from grading.seismic.checklists.protected import Fixing, Place, ProtectedPart
from grading.seismic.sheet import FAIL, MISSING, PASS, STANDARD, Sheet, check_of
from grading.seismic.verdicts import PartResult, judged
from grading.terms import StructureType
from grading.text import Text

_TABLES = {StructureType.PAGODA: "table 9", StructureType.BRIDGE: "table 10"}
_SEVERE_RATIOS = {
    Place.OUTER_WALL: 0.15,
    Place.MASONRY: 0.15,
    Place.MURAL: 0.10,
    Place.INNER_WALL: 0.20,
    Place.TIMBER: 0.15,
    Place.ROOF_TILES: 0.15,
    Place.ROOF: 0.10,
}
"""9.5.2: beyond these, damage is severe."""

_PARTS = Check(STANDARD, "6.4", Text("Protected parts", "重点保护部位"), field="protected_parts")
_GENERAL = Text("General damage (9.5.4).", "一般损坏（9.5.4）。")
_SEVERE = Text("Severe damage (9.5.5).", "严重损坏（9.5.5）。")
_BOUNDARY = Text("{grade} It is severe beyond {share:.0%}.", "{grade}受损比例超过 {share:.0%} 为严重损坏。")
_LOOSE = Text("A loose part passes only where it is undamaged.", "连接松动的部位仅在无受损时满足要求。")
_ANY_DAMAGE = Ruling(
    Text(
        "Murals, wall faces and roof parts follow 9.5 in every type of building: any damage fails, "
        "and the limits only separate general from severe damage.",
        "各类建筑的壁画、墙面及屋顶部位均按 9.5 节鉴定：有受损即不满足要求，限值仅用于区分一般损坏与严重损坏。",
    )
)


def appraise(parts: list[ProtectedPart] | None, structure: StructureType | None) -> PartResult:
    """An empty list means that there are none. No list means that they were not examined."""
    if not parts:
        return judged([Finding(_PARTS, MISSING) if parts is None else Finding(_PARTS, PASS, Text("none", "无"))])
    findings: list[Finding] = []
    for part in parts:
        sheet = Sheet(part, findings, part.name)
        sheet.given("place")
        if part.place is Place.PLATFORM:
            _by_table(part, sheet, "table 1", 0.10)
        elif part.place in (Place.TIMBER, Place.MASONRY, None) and structure is not StructureType.BRICK_TIMBER:
            _by_table(part, sheet, _TABLES.get(structure or StructureType.TIMBER, "table 2"), 0.15)
        else:
            _by_any_damage(part, sheet)
        platform = part.place is Place.PLATFORM
        sheet.expect(False, "fractured", otherwise=FAIL, needed=platform and bool(part.damaged_ratio))
        sheet.expect(False, "unstable", otherwise=FAIL, needed=platform and part.fixing is Fixing.LOOSE)
    return judged(findings)


def _by_table(part: ProtectedPart, sheet: Sheet, table: str, limit: float) -> None:
    loose = part.fixing is Fixing.LOOSE
    damage = check_of(ProtectedPart, "damaged_ratio", "≤", clause=table)
    sheet.limit(damage, 0 if loose else limit, otherwise=FAIL, note=_LOOSE if loose else None)
    if sheet.given("fixing", clause=table):
        outcome = FAIL if part.fixing is Fixing.BROKEN else PASS
        sheet.add(check_of(ProtectedPart, "fixing", clause=table), outcome, part.fixing)


def _by_any_damage(part: ProtectedPart, sheet: Sheet) -> None:
    note = None
    if part.damaged_ratio and part.place:
        share = _SEVERE_RATIOS[part.place]
        note = _BOUNDARY.format(grade=_SEVERE if exceeds(part.damaged_ratio, share) else _GENERAL, share=share)
    damage = check_of(ProtectedPart, "damaged_ratio", "≤", clause="9.5.3")
    sheet.limit(damage, 0, otherwise=FAIL, note=note, rests_on=(_ANY_DAMAGE,))
    if sheet.given("fixing", clause="9.5.3") and part.fixing:
        note = {Fixing.LOOSE: _GENERAL, Fixing.BROKEN: _SEVERE}.get(part.fixing)
        sheet.add(check_of(ProtectedPart, "fixing", clause="9.5.3"), FAIL if note else PASS, part.fixing, note=note)
