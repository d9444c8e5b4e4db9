"""The two stages of section 4: from factors to the three parts, and from the parts to the building."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from msgspec import Struct

from grading.damage import membership as shares
from grading.damage import rulings, weights
from grading.damage.factors import VECTOR, factor_of, rounded
from grading.damage.membership import Membership
from grading.damage.readings import PAPER, Damage, Foundation, Part, Subsoil, Superstructure
from grading.findings import Check, Finding, Outcome
from grading.items import UNFINISHED
from grading.setting import Setting
from grading.terms import DamageGrade, StructureType, Verdict
from grading.text import Text

MEASURES = {
    DamageGrade.A: Text("Minor repair", "小修"),
    DamageGrade.B: Text("Moderate repair", "中修"),
    DamageGrade.C: Text("Major repair", "大修"),
    DamageGrade.D: Text("Emergency protection", "抢救性保护"),
}
"""Table 11."""

_NOT_DAMAGE = ("age", "materials")
_VITAL = ("capacity", "drift", "joints", "settlement")
"""The factors of which one at D makes the building C at least. The subsoil has no others."""
_FRAMED = (StructureType.TIMBER, StructureType.BRICK_TIMBER, None)
_CONSISTENCY = Check(
    PAPER,
    "formula 2",
    Text("Consistency ratio C.R.", "一致性比率 C.R."),
    relation="<",
    formula="(λ_max − n)/(n − 1)/R.I. = ({0} − {1})/({1} − 1)/{2}",
)
_LAMBDA = Check(PAPER, "formula 1", Text("Largest eigenvalue λ_max", "最大特征值 λ_max"))
_WEIGHTS = Check(
    PAPER,
    "formula 3",
    Text("Weights of superstructure, foundation and subsoil", "上部结构、基础、地基的权重"),
    formula="α = [{}, {}, {}]; β = [{}, {}, {}]; W = αβ/Σαβ = [{}, {}, {}]",
)
_GRADE = Check(PAPER, "4", Text("Damage grade", "破坏等级"), formula="Wᵀ·R: " + VECTOR)
_MEDIAN = Check(PAPER, "4", Text("Grade at the middle of the membership", "累计隶属度过半时的等级"))
_AT_WORST = Check(PAPER, "4", Text("Grade if all that is missing were D", "缺项均为 D 级时的等级"), formula=VECTOR)
_GOVERNING = Check(PAPER, "table 11", Text("Grade that sets the priority", "确定优先等级所用的破坏等级"))
_SCOPE = Check(PAPER, "1", Text("Scope", "适用范围"))
_BY_THE_WORST = Text("{measure}, by the least favourable result, {grade}", "{measure}（按最不利的评估结果 {grade} 级）")
_OWN_MATRIX = Text("From the surveyor's own comparison matrix.", "采用勘查人自定的判断矩阵。")


class PartResult(Struct, frozen=True):
    """The superstructure, the foundation or the subsoil on its own."""

    grade: DamageGrade | None
    membership: Membership | None
    complete: bool
    findings: list[Finding]


class DamageResult(Struct, frozen=True):
    grade: DamageGrade | None
    """By maximum membership. `None` when no damage at all was examined, or factors are missing from an A."""
    membership: Membership | None
    """Of A, B, C and D."""
    complete: bool
    governing_grade: DamageGrade | None
    """What sets the priority: see `rulings.GOVERNING` and `rulings.MEDIAN`."""
    superstructure: PartResult
    foundation: PartResult
    subsoil: PartResult
    findings: list[Finding]
    measure: Text | None
    """The repair that `governing_grade` calls for. Where that is unknown, the missing factors are called for."""


def assess(damage: Damage, setting: Setting) -> DamageResult:
    """Grade a building after an earthquake."""
    given = (damage.superstructure or Superstructure(), damage.foundation or Foundation(), damage.subsoil or Subsoil())
    parts, at_worst, ruined = zip(*(_part(part, setting) for part in given), strict=True)
    superstructure, foundation, subsoil = parts
    alpha = weights.weights_of(damage.comparisons or weights.PARTS)
    beta = damage.emphasis or [1, 1, 1]
    adjusted = weights.adjusted(alpha.values, beta)
    findings = [
        *_consistency(alpha, own=damage.comparisons is not None),
        Finding(_WEIGHTS, Outcome.NOTED, terms=rounded(*alpha.values, *beta, *adjusted)),
    ]
    if setting.structure not in _FRAMED:
        note = Text("The method was made for timber buildings.", "本方法是针对木结构古建筑提出的。")
        findings.append(Finding(_SCOPE, Outcome.ADVISORY, note=note))
    known = [part.membership for part in parts if part.membership]
    if not known:
        findings.append(Finding(_GRADE, Outcome.MISSING))
        return DamageResult(None, None, False, None, superstructure, foundation, subsoil, findings, None)
    membership = shares.combined([part.membership or shares.worst(known) for part in parts], adjusted)
    complete = all(part.complete for part in parts)
    grade = _claimed(shares.peak_grade(membership), complete)
    findings += _graded(membership, complete)
    if not complete:
        bound = shares.combined(at_worst, adjusted)
        findings.append(Finding(_AT_WORST, Outcome.ADVISORY, _worse(bound).label, terms=rounded(*bound)))
    floor = DamageGrade.C if any(ruined) else DamageGrade.A
    governing = _claimed(max(floor, *map(_worse, (membership, *known))), complete)
    measure = MEASURES[grade] if grade else UNFINISHED
    if governing and governing is not grade:
        measure = _BY_THE_WORST.format(measure=MEASURES[governing], grade=governing.value)
        rests_on = rulings.GOVERNING, rulings.MEDIAN
        findings.append(
            Finding(_GOVERNING, Outcome.ADVISORY, governing.label, note=MEASURES[governing], rests_on=rests_on)
        )
    return DamageResult(grade, membership, complete, governing, superstructure, foundation, subsoil, findings, measure)


def _part(part: Part, setting: Setting) -> tuple[PartResult, Membership, bool]:
    """A part's result, its membership if every missing factor were D, and whether a vital factor is at D."""
    weighed = weights.weights_of(part.own_matrix or part.published)
    factors = {name: factor_of(part, name, w, setting) for name, w in zip(part.factors, weighed.values, strict=True)}
    findings = [finding for factor in factors.values() for finding in factor.findings]
    complete = all(finding.outcome is not Outcome.MISSING for finding in findings)
    findings += _consistency(weighed, own=part.own_matrix is not None)
    memberships = [factor.membership for factor in factors.values()]
    at_worst = _filled(memberships, shares.certain(DamageGrade.D), weighed.values)
    found = [factor.membership for name, factor in factors.items() if factor.membership and name not in _NOT_DAMAGE]
    if not found:
        return PartResult(None, None, False, findings), at_worst, False
    membership = _filled(memberships, shares.worst(found), weighed.values)
    findings += _graded(membership, complete)
    vital = (factor.membership for name, factor in factors.items() if name in _VITAL)
    ruined = any(each and shares.peak_grade(each) is DamageGrade.D for each in vital)
    return (
        PartResult(_claimed(shares.peak_grade(membership), complete), membership, complete, findings),
        at_worst,
        ruined,
    )


def _claimed(grade: DamageGrade, complete: bool) -> DamageGrade | None:
    """What was not examined in full is never called intact."""
    return grade if complete or grade is not DamageGrade.A else None


def _filled(memberships: list[Membership | None], stand_in: Membership, weighing: Sequence[float]) -> Membership:
    return shares.combined([each or stand_in for each in memberships], weighing)


def _consistency(weighed: weights.Weights, own: bool) -> Iterator[Finding]:
    order = len(weighed.values)
    yield Finding(_LAMBDA, Outcome.NOTED, weighed.lambda_max, note=_OWN_MATRIX if own else None)
    if order in weights.RANDOM_INDEX:
        terms = weighed.lambda_max, order, weights.RANDOM_INDEX[order]
        yield Finding(_CONSISTENCY, Outcome.PASS, weighed.consistency_ratio, weights.CONSISTENCY_LIMIT, terms)


def _worse(membership: Membership) -> DamageGrade:
    return max(shares.peak_grade(membership), shares.median_grade(membership))


def _graded(membership: Membership, complete: bool) -> Iterator[Finding]:
    grade, median = shares.peak_grade(membership), shares.median_grade(membership)
    rests_on = () if complete else (rulings.STAND_IN,)
    label = grade.label if _claimed(grade, complete) else Verdict.INCOMPLETE.label
    yield Finding(_GRADE, Outcome.NOTED, label, terms=rounded(*membership), rests_on=rests_on)
    if median > grade:
        yield Finding(_MEDIAN, Outcome.ADVISORY, median.label, rests_on=(rulings.MEDIAN,))
