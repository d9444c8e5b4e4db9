"""Joists and floorboards: LY/T 3141 table 9."""

from __future__ import annotations

from msgspec.structs import replace

from grading.findings import Finding
from grading.items import ADVISORY, FAIL, MISSING, PASS, A, B, D
from grading.timber.frame import span_material, with_natural_defects
from grading.timber.limits import SEVERITY, at_least, observation, reading, within_share
from grading.timber.members import Floorboard, Joist

_SAG = reading(Joist, "deflection_mm", "table 9", relation="≤", formula="L/180 = {}/{}")
_VIBRATES = observation(Joist, "vibrates", "table 9")
_BROKEN = observation(Joist, "fractured", "table 9", D)
_BOW = reading(Joist, "bow_mm", "table 9", relation="≤", formula="L/200 = {}/{}")
_ANCHORED = observation(Joist, "anchored", "table 9", sound=True)
_BEARING = reading(Joist, "bearing_length_mm", "table 9", relation="≥")
_STIFFNESS_LOST = observation(Floorboard, "stiffness_lost", "table 9")
_BOARDS_DECAYED = reading(Floorboard, "decayed", "table 9")


def joist_findings(joist: Joist, holds: bool | None) -> list[Finding]:
    rest = [*within_share(_SAG, joist, "span_mm", 180), _VIBRATES[joist.vibrates]]
    if joist.fractured:
        rest.append(_BROKEN[True])
    if not joist.diameter_mm:
        rest += within_share(_BOW, joist, "span_mm", 200)
    return with_natural_defects(joist, span_material(joist, holds), rest + _ends(joist), bending=not joist.secondary)


def _ends(joist: Joist) -> list[Finding]:
    """The ends fail where they are unanchored and their bearing is short too. Either one sound is enough."""
    findings = [_ANCHORED[joist.anchored], at_least(_BEARING, joist.bearing_length_mm, 60)]
    if all(finding.outcome is not PASS for finding in findings):
        return findings
    return [
        replace(finding, outcome=ADVISORY, grade=B, provisional=False) if finding.outcome is FAIL else finding
        for finding in findings
        if finding.outcome is not MISSING
    ]


def floorboard_findings(boards: Floorboard) -> list[Finding]:
    findings = [_STIFFNESS_LOST[boards.stiffness_lost]]
    if boards.decayed:
        findings.append(Finding(_BOARDS_DECAYED, PASS, True, grade=B, rests_on=(SEVERITY,)))
    elif boards.decayed is False:
        findings.append(Finding(_BOARDS_DECAYED, PASS, False, grade=A))
    return findings
