"""What a survey counts for until a second person has checked it: all its bad news, and none of its good."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from functools import reduce

from msgspec.structs import replace

from grading.appraisal import Appraisal
from grading.concerns import HOUSE_RULE, Concern, Weight
from grading.damage import DamageResult
from grading.findings import Check, Finding, Outcome, Ruling
from grading.items import UNFINISHED
from grading.members import MemberResult, Statement
from grading.priority import prioritise
from grading.seismic import SeismicResult
from grading.seismic.verdicts import PartResult
from grading.terms import DamageGrade, Grade, Role, Verdict
from grading.text import Text, joined

RULE = Ruling(
    Text(
        "Where an office requires the check, a survey's bad news counts from its submission, and its good news from "
        "the day on which a second person checks it. Until then each member and part takes the worse of its results "
        "with that survey and without it.",
        "单位要求审核时，勘查中的不利结果自提交起生效，有利结果自另一人审核通过之日起生效。"
        "此前，各构件、各部分取计入与不计入该次勘查两种结果中的较差者。",
    ),
    house_rule=True,
)
CHECK = Check("", HOUSE_RULE, Text("A second person's check", "审核"), field="sign_off")

_WAITS = Text(
    "the survey of {days} has not passed its check, so only its bad news counts",
    "{days} 的勘查尚未通过审核，只计其中的不利结果",
)
_UNCHECKED = Finding(CHECK, Outcome.MISSING, rests_on=(RULE,))
_PARTS = ("ground", "structure", "protected_parts")
_SHORT = {Outcome.NEEDS_LEVEL_2: 1, Outcome.FAIL: 2}
_DAYS_SHOWN = 3


def held(accepted: Appraisal | None, submitted: Sequence[Appraisal], days: Sequence[dt.date]) -> Appraisal:
    """The appraisal of what is `accepted`, with all that is worse in any of those that take in an unchecked survey."""
    first = accepted or _unproven(submitted[0])
    worst = reduce(_worse, submitted, first)
    why = _WAITS.format(days=joined([*map(str, days[:_DAYS_SHOWN]), *["…"] * (len(days) > _DAYS_SHOWN)]))
    # To find a gap to be a defect must not make the survey complete either.
    weight = Weight.NOTE if accepted and all(prioritise(each).complete for each in (first, *submitted)) else Weight.GAP
    outcome = Outcome.ADVISORY if accepted else Outcome.MISSING
    waits = Concern(weight, why, Finding(CHECK, outcome, note=why, rests_on=(RULE,)))
    return replace(worst, concerns=[waits, *worst.concerns])


def _unproven(appraisal: Appraisal) -> Appraisal:
    """Of a building that has nothing but unchecked surveys."""
    screening, damage = appraisal.seismic, appraisal.damage
    parts = [
        replace(part, verdict=_worst((part.verdict, Verdict.INCOMPLETE)))
        for part in (getattr(screening, name) for name in _PARTS)
    ]
    return replace(
        appraisal,
        members=list(map(_unproven_member, appraisal.members)),
        seismic=SeismicResult(_worst(part.verdict for part in parts), *parts),
        damage=_worse_damage(None, damage),
    )


def _unproven_member(member: MemberResult) -> MemberResult:
    treatment = member.treatment if (member.grade or Grade.A) >= Grade.C else UNFINISHED
    return replace(member, complete=False, findings=[*member.findings, _UNCHECKED], treatment=treatment)


def _worse(earlier: Appraisal, later: Appraisal) -> Appraisal:
    members = {member.code: member for member in earlier.members}
    for member in later.members:
        known = members.get(member.code)
        members[member.code] = _worse_member(known, member) if known else _unproven_member(member)
    parts = [_worse_part(getattr(earlier.seismic, name), getattr(later.seismic, name)) for name in _PARTS]
    concerns = [*earlier.concerns, *(each for each in later.concerns if each not in earlier.concerns)]
    # That only the finishes fail is a relief, which one survey cannot give for what the other found.
    if any(_fails_in_earnest(each) for each in (earlier, later)):
        concerns = [each for each in concerns if each.weight is not Weight.FINISH]
    return Appraisal(
        list(members.values()),
        SeismicResult(_worst((earlier.seismic.verdict, later.seismic.verdict)), *parts),
        _worse_damage(earlier.damage, later.damage),
        concerns,
        max(filter(None, (earlier.unrepaired, later.unrepaired)), default=None),
    )


def _fails_in_earnest(appraisal: Appraisal) -> bool:
    excused = any(each.weight is Weight.FINISH for each in appraisal.concerns)
    return appraisal.seismic.verdict in (Verdict.FAIL, Verdict.NEEDS_LEVEL_2) and not excused


def _worse_member(earlier: MemberResult, later: MemberResult) -> MemberResult:
    if earlier == later:
        return earlier
    worse = later if (later.grade or Grade.A) > (earlier.grade or Grade.A) else earlier
    complete, bad = earlier.complete and later.complete, {i: g for i, g in later.items.items() if g > Grade.A}
    return replace(
        worse,
        role=Role.MAIN if Role.MAIN in (earlier.role, later.role) else worse.role,
        complete=complete,
        findings=_worse_findings(earlier.findings, later.findings),
        items=earlier.items | {item: max(grade, earlier.items.get(item, grade)) for item, grade in bad.items()},
        treatment=worse.treatment if complete or (worse.grade or Grade.A) >= Grade.C else UNFINISHED,
        statement=later.statement if later.statement is Statement.UNREACHABLE else earlier.statement,
    )


def _worse_part(earlier: PartResult, later: PartResult) -> PartResult:
    worse = earlier if _worst((earlier.verdict, later.verdict)) is earlier.verdict else later
    return replace(worse, findings=_worse_findings(earlier.findings, later.findings))


def _worse_damage(earlier: DamageResult | None, later: DamageResult | None) -> DamageResult | None:
    def badness(result: DamageResult | None) -> tuple[DamageGrade, bool]:
        return (result.governing_grade or DamageGrade.A, not result.complete) if result else (DamageGrade.A, False)

    return later if badness(later) > badness(earlier) else earlier


def _worse_findings(earlier: list[Finding], later: list[Finding]) -> list[Finding]:
    """The earlier ones, with each of the later that is bad news in place of its like."""
    found = list(earlier)
    places = {(each.check.subject, each.check.clause, each.of): at for at, each in enumerate(earlier)}
    for each in (each for each in later if any(_badness(each)) and each not in earlier):
        at = places.pop((each.check.subject, each.check.clause, each.of), None)
        if at is None:
            found.append(each)
        elif _badness(each) > _badness(found[at]):
            found[at] = each
    return found


def _badness(finding: Finding) -> tuple[int, int, bool, float]:
    short, value, limit = _SHORT.get(finding.outcome, 0), finding.value, finding.limit
    excess = abs(value - limit) if short and isinstance(value, float | int) and limit is not None else 0
    return list(Grade).index(finding.grade or Grade.A), short, finding.outcome is Outcome.MISSING, excess


def _worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=list(Verdict).index)
