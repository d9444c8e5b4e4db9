"""Dougong and the members of the roof: LY/T 3141 5.4 and table 8."""

from __future__ import annotations

from msgspec.structs import replace

from grading.findings import Finding, Ruling, exceeds
from grading.items import ADVISORY, FAIL, B, D, lacking
from grading.text import Text
from grading.timber.frame import BEARING_LIMITS_MM, span_material, with_natural_defects
from grading.timber.limits import at_least, at_most, observation, reading, within_share
from grading.timber.members import CornerBeam, Dougong, Purlin, Rafter, RoofTimber, ShortPost, Support

_DISTORTED = observation(Dougong, "distorted", "5.4 a)")
_RELATIVE_SAG = reading(Dougong, "deflection_ratio", "5.4 b)", relation="≤")
_ARMS_BROKEN = observation(Dougong, "fractured", "5.4 c)", D)
_TWIST = reading(Dougong, "twist_mm", "5.4 d)", relation="≤")
_CRUSH = reading(Dougong, "crush_mm", "5.4 d)", relation="≤")
_SHIFTED = observation(Dougong, "split_or_shifted", "5.4 d)")
_SET_DECAYED = observation(Dougong, "decayed", "5.4 e)")
_KEY_SET = observation(Dougong, "key_set_damaged", "5.4 f)")


def dougong_findings(dougong: Dougong) -> list[Finding]:
    return [
        _DISTORTED[dougong.distorted],
        at_most(_RELATIVE_SAG, dougong.deflection_ratio, 1 / 120),
        _ARMS_BROKEN[dougong.fractured],
        at_most(_TWIST, dougong.twist_mm, 3),
        at_most(_CRUSH, dougong.crush_mm, 3),
        _SHIFTED[dougong.split_or_shifted],
        _SET_DECAYED[dougong.decayed],
        _KEY_SET[dougong.key_set_damaged],
    ]


_RAFTERS_DECAYED = observation(Rafter, "decayed", "table 8")
_RAFTER_INSECTS = observation(Rafter, "insect_damage", "table 8")
_DAMP = observation(Rafter, "damp", "table 8")
_RAFTER_SAG = reading(Rafter, "deflection_mm", "table 8", relation="≤", formula="L/100 = {}/{}")
_ROOF_DEFORMED = observation(Rafter, "roof_deformed", "table 8")
_RAFTER_BROKEN = observation(Rafter, "fractured", "table 8", D)
_NAILED = observation(Rafter, "anchored", "table 8", sound=True)
_WITH_THE_ROOF = Ruling(
    Text(
        "A rafter's sag fails only where the roof is visibly deformed, which is assumed until it is recorded.",
        "椽条挠度超限且屋面明显变形时才是残损点；屋面情况未记录时从严按已变形处理。",
    )
)


def rafter_findings(rafter: Rafter) -> list[Finding]:
    sag = within_share(_RAFTER_SAG, rafter, "span_mm", 100)
    if sag[0].outcome is FAIL:
        sag[0] = replace(sag[0], rests_on=(_WITH_THE_ROOF, *sag[0].rests_on))
        if rafter.roof_deformed is False:
            sag[0] = replace(sag[0], outcome=ADVISORY, grade=B, provisional=False)
        sag.append(_ROOF_DEFORMED[rafter.roof_deformed])
    if rafter.fractured:
        sag.append(_RAFTER_BROKEN[True])
    material = _RAFTERS_DECAYED[rafter.decayed], _RAFTER_INSECTS[rafter.insect_damage], _DAMP[rafter.damp]
    return [*material, *sag, _NAILED[rafter.anchored]]


_SHORT_PURLIN_SAG = reading(Purlin, "deflection_mm", "table 8", relation="≤", formula="L/100 = {}/{}")
_LONG_PURLIN_SAG = replace(_SHORT_PURLIN_SAG, formula="L/120 = {}/{}")
_LEAKS = observation(Purlin, "sag_leaks", "table 8")
_PURLIN_BEARING = reading(Purlin, "bearing_length_mm", "table 8", relation="≥")
_ROLLED = observation(Purlin, "dislodged", "table 8")
_PURLIN_ANCHORED = observation(Purlin, "anchored", "table 8", sound=True)
_PURLIN_BROKEN = observation(Purlin, "fractured", "table 8", D)


def purlin_findings(purlin: Purlin, holds: bool | None) -> list[Finding]:
    check, divisor = (_LONG_PURLIN_SAG, 120) if exceeds(purlin.span_mm or 0, 3000) else (_SHORT_PURLIN_SAG, 100)
    rest = [*within_share(check, purlin, "span_mm", divisor), _LEAKS[purlin.sag_leaks]]
    rest.append(
        at_least(_PURLIN_BEARING, purlin.bearing_length_mm, BEARING_LIMITS_MM[purlin.support or Support.MASONRY])
    )
    if purlin.support is None and rest[-1].outcome is FAIL:
        rest.append(lacking(_PURLIN_BEARING, Purlin, "support"))
    rest += _ROLLED[purlin.dislodged], _PURLIN_ANCHORED[purlin.anchored]
    if purlin.fractured:
        rest.append(_PURLIN_BROKEN[True])
    return with_natural_defects(purlin, span_material(purlin, holds), rest, bending=not purlin.secondary)


_DECAYED = observation(RoofTimber, "decayed", "table 8")
_INSECTS = observation(RoofTimber, "insect_damage", "table 8")
_LEANING = observation(ShortPost, "dislodged", "table 8")
_SPLIT = observation(ShortPost, "split", "table 8")
_POST_BROKEN = observation(ShortPost, "fractured", "table 8", D)


def short_post_findings(post: ShortPost) -> list[Finding]:
    findings = [_DECAYED[post.decayed], _INSECTS[post.insect_damage], _LEANING[post.dislodged], _SPLIT[post.split]]
    return [*findings, _POST_BROKEN[True]] if post.fractured else findings


_TAIL_TIED = observation(CornerBeam, "anchored", "table 8", sound=True)
_TAIL_SPLIT = observation(CornerBeam, "end_split", "table 8")
_TAIL_BROKEN = observation(CornerBeam, "fractured", "table 8", D)
_DROOPING = observation(CornerBeam, "drooping", "table 8")


def corner_beam_findings(beam: CornerBeam) -> list[Finding]:
    return [
        _DECAYED[beam.decayed],
        _INSECTS[beam.insect_damage],
        _TAIL_TIED[beam.anchored],
        _TAIL_SPLIT[beam.end_split],
        _TAIL_BROKEN[beam.fractured],
        _DROOPING[beam.drooping],
    ]
