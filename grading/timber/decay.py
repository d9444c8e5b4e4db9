"""Decay and insects in columns, beams, purlins and joists (LY/T 3141 tables 5 and 7, annex B)."""

from __future__ import annotations

from collections import defaultdict
from math import prod
from typing import TYPE_CHECKING

from msgspec.structs import replace

from grading.findings import Check, Finding, Ruling, exceeds
from grading.items import NOTED, C, D, lacking
from grading.sections import Section, circle, lacking_dimension, rectangle, whole_section
from grading.text import Text
from grading.timber import sections
from grading.timber.limits import STANDARD, at_most, failing, observation, reading
from grading.timber.members import Beam, Column, Spanning
from grading.timber.wood import Decay, Outline, Wood

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

COLUMN_SURFACE_LIMIT = 1 / 5
COLUMN_HEART_LIMIT = 1 / 7
BEAM_SURFACE_LIMIT = 1 / 8

_COLUMN_SURFACE = reading(Column, "surface_decay_ratio", "table 5", relation="≤")
_COLUMN_HEART = reading(Column, "heart_decay_ratio", "table 5", relation="≤")
_BOTH = Check(
    STANDARD,
    "table 5",
    Text("Surface and heart decay together", "表层腐朽与心腐并存"),
    relation="≤",
    formula="ρ = {} + {}",
    item="material",
)
_COLUMN_INSECTS = observation(Column, "insect_damage", "table 5")
_BEAM_SURFACE = reading(Beam, "surface_decay_ratio", "table 7", relation="≤")
_BEAM_HEART = reading(Beam, "heart_decay_ratio", "table 7", relation="≤")
_HEART_FOUND = Check(STANDARD, "table 7", Decay.HEART.label, item="material")
_END_DECAY = observation(Beam, "end_decay", "table 7")
_BEAM_INSECTS = observation(Beam, "insect_damage", "table 7")
_DEPTH = reading(Wood, "decay_depth_mm", "B.2.2")
_HOLLOW = reading(Wood, "hollow_diameter_mm", "B.3")
_OUTLINED = Check(STANDARD, "annex B", Text("Defect area ratio", "缺陷面积比"), formula="ρ = {}/{}", item="material")

_ANY_AMOUNT = Ruling(
    Text(
        "Where any amount of decay fails, d′ starts when all the decay is twice the limit for surface decay.",
        "不论大小均为残损点的腐朽，其合计面积比达到表层腐朽限值的 2 倍时评为 d′ 级。",
    ),
    house_rule=True,
)


def decay_ratios(member: Wood) -> tuple[float | None, float | None]:
    """ρ of surface and of heart decay: the greatest that the ratios, depths and outlines give. `None` is unknown."""
    if not _is_measured(member):
        return member.surface_decay_ratio, member.heart_decay_ratio
    surface, heart = _even_ratios(member)
    if member.defect_outlines and (whole := _shape(member)):
        for outlines in _by_section(member.defect_outlines).values():
            surface = _greater(surface, _share(whole, outlines, Decay.SURFACE))
            heart = _greater(heart, _share(whole, outlines, Decay.HEART))
    return surface, heart


def remaining_section(member: Wood) -> Section | None:
    """The effective section (6.2 c), or `None` without its dimensions. A column's is about its weakest axis."""
    diameter = member.log_diameter_mm
    width, depth = diameter or member.width_mm, diameter or member.depth_mm
    if not width or not depth:
        return None
    if column := isinstance(member, Column):
        width, depth = max(width, depth), min(width, depth)
    whole = circle(diameter) if diameter else rectangle(width, depth)
    ratios = member.surface_decay_ratio or 0, member.heart_decay_ratio or 0
    sizes = member.decay_depth_mm or 0, member.hollow_diameter_mm or 0
    left = [sections.after_decay(whole, *ratios), sections.after_sizes(width, depth, *sizes, log=bool(diameter))]
    if member.defect_outlines and (shape := _shape(member)):
        for outlines in _by_section(member.defect_outlines).values():
            left.append(sections.after_outlines(shape, (each.points for each in outlines), any_direction=column))
    if any(ratios) + any(sizes) + bool(member.defect_outlines) > 1:
        # One kind of decay may be measured and the other only estimated: both come off.
        surface, heart = decay_ratios(member)
        left.append(sections.after_decay(whole, surface or 0, heart or 0))
    section = sections.weakest(left)
    return sections.after_notch(section, member.notch_ratio or 0) if isinstance(member, Beam) else section


def column_decay(column: Column) -> list[Finding]:
    surface, heart = decay_ratios(column)
    findings = _measurements(column)
    findings += (
        at_most(_COLUMN_SURFACE, surface, COLUMN_SURFACE_LIMIT),
        at_most(_COLUMN_HEART, heart, COLUMN_HEART_LIMIT),
    )
    if surface and heart:
        both = _any_amount(_BOTH, surface + heart, surface + heart, COLUMN_SURFACE_LIMIT)
        findings.append(replace(both, terms=(surface, heart)))
    elif _is_measured(column) and all(map(column.shows, Decay)):
        findings.append(failing(_BOTH, True))
    findings.append(_COLUMN_INSECTS[column.insect_damage])
    return findings


def beam_decay(member: Spanning) -> list[Finding]:
    """Table 7, which tables 8 and 9 also set for purlins and joists."""
    surface, heart = decay_ratios(member)
    if heart:
        core = _any_amount(_BEAM_HEART, heart, heart + (surface or 0), BEAM_SURFACE_LIMIT)
    elif _is_measured(member) and member.shows(Decay.HEART):
        core = failing(_HEART_FOUND, True)
    else:
        core = at_most(_BEAM_HEART, heart, 0)
    return [
        *_measurements(member),
        at_most(_BEAM_SURFACE, surface, BEAM_SURFACE_LIMIT),
        core,
        _END_DECAY[member.end_decay],
        _BEAM_INSECTS[member.insect_damage],
    ]


def _any_amount(check: Check, value: float, total: float, surface_limit: float) -> Finding:
    return failing(check, value, C if exceeds(2 * surface_limit, total) else D, 0, _ANY_AMOUNT)


def _is_measured(member: Wood) -> bool:
    return member.decay_depth_mm is not None or member.hollow_diameter_mm is not None or bool(member.defect_outlines)


def _measurements(member: Wood) -> list[Finding]:
    if not _is_measured(member):
        return []
    sizes = ((_DEPTH, member.decay_depth_mm), (_HOLLOW, member.hollow_diameter_mm))
    findings = [Finding(check, NOTED, size_mm) for check, size_mm in sizes if size_mm is not None]
    if not member.least_side_mm:
        if member.decay_depth_mm or member.hollow_diameter_mm or member.defect_outlines:
            findings.append(lacking(_OUTLINED, Wood, lacking_dimension(member.width_mm, member.depth_mm)))
    elif member.defect_outlines and (whole := _shape(member)):
        for name, outlines in _by_section(member.defect_outlines).items():
            area = sections.covered(whole, (outline.points for outline in outlines)).area
            findings.append(Finding(_OUTLINED, NOTED, area / whole.area, terms=(area, whole.area), of=name))
    return findings


def _even_ratios(member: Wood) -> tuple[float | None, float | None]:
    """The ratios as given or, if greater, of an even outer layer and a round hollow."""
    surface, heart = member.surface_decay_ratio, member.heart_decay_ratio
    diameter, width, depth = member.log_diameter_mm, member.width_mm, member.depth_mm
    if not (whole := whole_section(diameter, width, depth)):
        return surface, heart
    if (layer := member.decay_depth_mm) is not None:
        sides = (diameter, diameter) if diameter else (width or 1, depth or 1)
        surface = _greater(surface, 1 - prod(max(0, 1 - 2 * layer / side) for side in sides))
    if (hollow := member.hollow_diameter_mm) is not None:
        heart = _greater(heart, circle(hollow).area_mm2 / whole.area_mm2)
    return surface, heart


def _shape(member: Wood) -> BaseGeometry | None:
    return sections.shape(member.log_diameter_mm, member.width_mm, member.depth_mm)


def _by_section(outlines: list[Outline]) -> dict[str, list[Outline]]:
    tested = defaultdict(list)
    for outline in outlines:
        tested[outline.section].append(outline)
    return tested


def _share(whole: BaseGeometry, outlines: list[Outline], decay: Decay) -> float | None:
    points = [outline.points for outline in outlines if outline.decay is decay]
    return float(sections.covered(whole, points).area / whole.area) if points else None


def _greater(first: float | None, second: float | None) -> float | None:
    return first if second is None else max(first or 0.0, second)
