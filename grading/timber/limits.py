"""From a reading and its limit to a grade. The tables only part a′/b′ from c′/d′; the rest is a house rule."""

from __future__ import annotations

from functools import partial

from grading.fields import Record
from grading.findings import Check, Finding, Ruling, exceeds
from grading.items import FAIL, MISSING, NOTED, PASS, A, B, C, D, check_of, lacking
from grading.members import Statement
from grading.terms import Grade
from grading.text import Text

STANDARD = "LY/T 3141-2019"

SEVERITY = Ruling(
    Text(
        "Until a surveyor grades an item, it is a′ with no defect, b′ within its limit, c′ beyond it, and d′ from "
        "twice the limit (half of it, where small fails). A fracture is d′, and any other failing observation c′.",
        "鉴定人员未评级时：无残损为 a′ 级，残损未超限为 b′ 级，超限为 c′ 级，达到限值的 2 倍（下限则为一半）为 d′ 级；"
        "断裂为 d′ 级，其他不符合的观察项为 c′ 级。",
    ),
    house_rule=True,
)
_BY_SEVERITY = (SEVERITY,)

Observation = dict[bool | None, Finding]
"""The finding for each answer to a yes/no reading. Every member shares them."""

reading = partial(check_of, STANDARD)


def failing(
    check: Check, value: float | bool | Text, grade: Grade = C, limit: float | None = None, *rests_on: Ruling
) -> Finding:
    """A provisional c′ or d′."""
    return Finding(check, FAIL, value, limit, (), grade, True, rests_on=(*rests_on, SEVERITY))


def observation(model: type[Record], name: str, clause: str, grade: Grade = C, *, sound: bool = False) -> Observation:
    """Declare a yes/no reading that takes `grade` unless its answer is `sound`."""
    check = reading(model, name, clause)
    return {
        sound: Finding(check, PASS, sound, grade=A),
        not sound: failing(check, not sound, grade),
        None: Finding(check, MISSING),
    }


def at_most(check: Check, value: float | None, limit: float, terms: tuple[float, ...] = ()) -> Finding:
    """A defect that fails by being large."""
    if value is None:
        return Finding(check, MISSING, None, limit, terms)
    if not value:
        return Finding(check, PASS, value, limit, terms, A)
    if not exceeds(value, limit):
        return Finding(check, PASS, value, limit, terms, B, rests_on=_BY_SEVERITY)
    return Finding(check, FAIL, value, limit, terms, C if exceeds(2 * limit, value) else D, True, rests_on=_BY_SEVERITY)


def at_least(check: Check, value: float | None, limit: float, whole: float = 0) -> Finding:
    """A reading that fails by being small. Short of `whole` it is a defect, though within its limit."""
    if value is None:
        return Finding(check, MISSING, None, limit)
    if exceeds(limit, value):
        return failing(check, value, C if exceeds(value, limit / 2) else D, limit)
    if exceeds(whole, value):
        return Finding(check, PASS, value, limit, (), B, rests_on=_BY_SEVERITY)
    return Finding(check, PASS, value, limit, (), A)


def unjudged(check: Check, member: Record, name: str) -> list[Finding]:
    """A reading whose limit cannot be worked out without the field `name`. "No defect found" needs no limit."""
    readings = vars(member)
    if (value := readings[check.field]) is None:
        return [Finding(check, MISSING)]
    if not value and readings["statement"] is Statement.NO_DEFECT:
        return [Finding(check, PASS, value, grade=A)]
    return [Finding(check, NOTED, value), lacking(check, type(member), name)]


def within_share(check: Check, member: Record, length: str, divisor: float) -> list[Finding]:
    """A deflection or bow against the field `length` over `divisor`."""
    readings = vars(member)
    value, length_mm = readings[check.field], readings[length]
    if length_mm is None:
        return unjudged(check, member, length)
    return [at_most(check, value, length_mm / divisor, (length_mm, divisor))]
