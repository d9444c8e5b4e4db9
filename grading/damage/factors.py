"""Each factor's membership, from whatever the surveyor gave: a measurement, a letter or the four shares."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from grading.damage import membership as shares
from grading.damage import rulings
from grading.damage.membership import Membership
from grading.damage.readings import PAPER, BeamDeflection, Part, Subsoil, Superstructure
from grading.fields import declared
from grading.findings import Check, Finding, Outcome, Ruling
from grading.setting import Setting
from grading.terms import DamageGrade
from grading.text import Text

VECTOR = "[A, B, C, D] = [{}, {}, {}, {}]"

_LIMITS = {"capacity": shares.CAPACITY, "drift": shares.DRIFT, "decay": shares.DECAY, "age": shares.AGE}
_BEAM = Check(
    PAPER,
    "table 10",
    Text("Deflection", "挠度"),
    "mm",
    formula="x₁, x₂, x₃ = {}, {}, {}; " + VECTOR,
    field="deflection_mm",
)


class Factor(NamedTuple):
    membership: Membership | None
    findings: list[Finding]


def rounded(*numbers: float) -> tuple[float, ...]:
    """To the paper's four places, for showing."""
    return tuple(round(number, 4) for number in numbers)


def factor_of(part: Part, name: str, weight: float, setting: Setting) -> Factor:
    given = getattr(part, name)
    rests_on: tuple[Ruling, ...] = ()
    if name == "age" and given is None and setting.greatest_age_years is not None:
        given, rests_on = float(setting.greatest_age_years), (rulings.AGE_FROM_PERIOD,)
    membership = None
    value: float | str | None = None
    if isinstance(given, DamageGrade):
        membership, value = shares.certain(given), given.value
    elif isinstance(given, list):
        membership = tuple(share / sum(given) for share in given)
    elif given is not None:
        membership, value = shares.measured(given, _LIMITS[name]), given
        rests_on += (rulings.RAMPS, rulings.SUBSOIL_RATIO) if isinstance(part, Subsoil) else (rulings.RAMPS,)
    findings = []
    if name == "deflection" and isinstance(part, Superstructure):
        ages = (
            (part.age, setting.greatest_age_years) if isinstance(part.age, float) else (setting.least_age_years or 0,)
        )
        old = all(age > 300 for age in ages if age is not None)
        beams = [_beam(beam, over_300_years=old) for beam in part.beams or ()]
        findings = [finding for beam in beams for finding in beam.findings]
        if known := [beam.membership for beam in beams if beam.membership]:
            mean = shares.combined(known, [1] * len(known))
            membership = shares.worst([mean, membership or mean])
    check = _check(type(part), name)
    if membership is None:
        return Factor(None, [*findings, Finding(check, Outcome.MISSING, rests_on=(rulings.STAND_IN,))])
    finding = Finding(check, Outcome.NOTED, value, terms=rounded(weight, *membership), rests_on=rests_on)
    return Factor(membership, [*findings, finding])


def _beam(beam: BeamDeflection, over_300_years: bool) -> Factor:
    if beam.span_mm is None or beam.depth_mm is None or beam.deflection_mm is None:
        note = Text("The span, depth and deflection are all needed.", "应同时有计算跨度、截面高度和实测挠度。")
        return Factor(None, [Finding(_BEAM, Outcome.MISSING, beam.deflection_mm, of=beam.name, note=note)])
    limits = shares.deflection_limits(beam.span_mm, beam.depth_mm, over_300_years)
    membership = shares.measured(beam.deflection_mm, limits)
    terms = rounded(*limits, *membership)
    finding = Finding(_BEAM, Outcome.NOTED, beam.deflection_mm, terms=terms, of=beam.name, rests_on=(rulings.RAMPS,))
    return Factor(membership, [finding])


@cache
def _check(model: type[Part], name: str) -> Check:
    meaning = declared(model)[name]
    return Check(
        PAPER, meaning.clause.removeprefix(f"{PAPER} "), meaning.label, formula="w = {}; " + VECTOR, field=name
    )
