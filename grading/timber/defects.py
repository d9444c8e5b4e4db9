"""Natural defects: knots, grain, checks and rings (LY/T 3141 table 6)."""

from __future__ import annotations

from math import pi
from operator import attrgetter
from typing import NamedTuple

from msgspec.structs import replace

from grading.findings import Check, Finding, Ruling
from grading.items import ADVISORY, FAIL, MISSING, PASS, A, B
from grading.sections import lacking_dimension
from grading.text import Text
from grading.timber.limits import at_most, observation, reading, unjudged
from grading.timber.wood import Wood


class Limits(NamedTuple):
    """One column of table 6."""

    knots: float
    """Summed over 150 mm, as a share of the girth or the face."""
    largest_knot: float | None
    grain_mm: float
    check: float
    """As a share of the diameter or the width."""


LOG_BENDING = Limits(2 / 5, 1 / 5, 80, 1 / 4)
LOG_COMPRESSION = Limits(2 / 3, 1 / 4, 120, 1 / 2)
SAWN_BENDING = Limits(1 / 3, None, 50, 1 / 4)
SAWN_COMPRESSION = Limits(2 / 5, None, 80, 1 / 3)
RING_LIMIT_MM = 4

OVER_LIMIT = observation(Wood, "natural_defect_over_limit", "table 6")
_KNOTS = reading(Wood, "knots_mm", "table 6", relation="≤", formula="{} × {}")
_LARGEST_KNOT = reading(Wood, "largest_knot_mm", "table 6", relation="≤", formula="{} × {}")
_GRAIN = reading(Wood, "grain_slope_mm", "table 6", relation="≤")
_ON_SHEAR_PLANE = observation(Wood, "check_on_shear_plane", "table 6")
_CHECK_DEPTH = reading(Wood, "check_depth_mm", "table 6", relation="≤", formula="{} × {}")
_RINGS = reading(Wood, "ring_width_mm", "table 6", relation="≤")

_measures = attrgetter(
    "knots_mm", "largest_knot_mm", "grain_slope_mm", "check_on_shear_plane", "check_depth_mm", "ring_width_mm"
)
_UNMEASURED = (None,) * 6

ONLY_WITH_DAMAGE = Ruling(
    Text(
        "A natural defect over its limit fails only at a key position, on a member that fails something else too, "
        "or has any decay or later cut.",
        "天然缺陷超限，仅当位于关键受力部位，且构件另有不符合项、腐朽或后开的锯口槽孔时，才评为 c′ 级或 d′ 级。",
    )
)
_RECALLED = Ruling(
    Text(
        "The limits for sawn timber in compression or secondary bending are still to be checked against a printed "
        "table 6. A survey can replace them.",
        "方木受压或次要受弯构件的限值尚待与表 6 印刷本核对，可在勘查记录中另行给定。",
    )
)


def has_natural_defects(member: Wood) -> bool:
    """Whether any was reported or measured."""
    return bool(member.natural_defect_over_limit) or _measures(member) != _UNMEASURED


def natural_defects(member: Wood, *, bending: bool, other_damage: bool) -> list[Finding]:
    """The surveyor's yes or no, and whatever was measured. Without a yes or no, all of table 6 must be measured."""
    answer = member.natural_defect_over_limit
    if _measures(member) == _UNMEASURED:
        findings = [OVER_LIMIT[answer]]
    elif answer is None:
        findings = _measured(member, bending)
    else:
        findings = [OVER_LIMIT[answer], *(each for each in _measured(member, bending) if not _is_blank(each))]
    counts = other_damage and member.defect_at_key_position is not False
    return [_weighed(finding, counts) if finding.outcome is FAIL else finding for finding in findings]


def _is_blank(finding: Finding) -> bool:
    """True where the reading itself was not taken, as against a dimension that its limit needs."""
    return finding.outcome is MISSING and not finding.note


def _weighed(finding: Finding, counts: bool) -> Finding:
    rulings = (ONLY_WITH_DAMAGE, *finding.rests_on)
    if counts:
        return replace(finding, rests_on=rulings)
    return replace(finding, outcome=ADVISORY, grade=B, provisional=False, rests_on=rulings)


def _measured(member: Wood, bending: bool) -> list[Finding]:
    if diameter := member.log_diameter_mm:
        limits = LOG_BENDING if bending else LOG_COMPRESSION
        face, width = pi * diameter, diameter
    elif side := member.least_side_mm:
        limits = SAWN_BENDING if bending else _sawn_compression(member)
        face, width = member.face_width_mm or side, side
    else:
        wanted = lacking_dimension(member.width_mm, member.depth_mm)
        sized = (_KNOTS, _LARGEST_KNOT, _GRAIN, _CHECK_DEPTH)
        findings = [each for check in sized for each in unjudged(check, member, wanted)]
        return [*findings, _ON_SHEAR_PLANE[member.check_on_shear_plane], _rings(member)]
    findings = [_share(_KNOTS, member.knots_mm, limits.knots, face)]
    if limits.largest_knot:
        findings.append(_share(_LARGEST_KNOT, member.largest_knot_mm, limits.largest_knot, face))
    findings.append(at_most(_GRAIN, member.grain_slope_mm, limits.grain_mm))
    findings.append(_share(_CHECK_DEPTH, member.check_depth_mm, limits.check, width))
    if not diameter and not bending:
        findings = [replace(finding, rests_on=(*finding.rests_on, _RECALLED)) for finding in findings]
    return [*findings, _ON_SHEAR_PLANE[member.check_on_shear_plane], _rings(member)]


def _sawn_compression(member: Wood) -> Limits:
    return Limits(
        member.knots_limit_ratio or SAWN_COMPRESSION.knots,
        None,
        member.grain_limit_mm or SAWN_COMPRESSION.grain_mm,
        member.check_limit_ratio or SAWN_COMPRESSION.check,
    )


def _share(check: Check, value: float | None, share: float, size_mm: float) -> Finding:
    return at_most(check, value, share * size_mm, (share, size_mm))


def _rings(member: Wood) -> Finding:
    """All wood has rings, so those within the limit are no defect."""
    finding = at_most(_RINGS, member.ring_width_mm, RING_LIMIT_MM)
    return replace(finding, grade=A, rests_on=()) if finding.outcome is PASS else finding
