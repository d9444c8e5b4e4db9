"""Shares a budget out among sites, in the order of their risk. It is all a house rule, and sums are in whole yuan."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from grading.findings import Ruling
from grading.risk import next_step
from grading.terms import Basis, Decision, Funding, Risk, Step, Work
from grading.text import Text

FUNDING_RULE = Ruling(
    Text(
        "The plan is a house rule: it funds what is approved, then what is pinned, then the rest in order of risk. "
        "A site is funded whole or not at all, and a cheaper one further down may take what is left. "
        "A cost is the site's own estimate, else the office's rate. A site with neither is never taken as free.",
        "安排办法是本系统规则：先保已批准的项目，再保指定的项目，其余按风险高低依次安排。每处足额安排，"
        "余额不足时由其后费用较低的递补。经费取文物点自身的估算，没有的按本单位定额；两者都没有的列为待估价，不按零计。",
    ),
    house_rule=True,
)
FUNDED = (Funding.IN_TURN, Funding.PINNED, Funding.SET_ASIDE, Funding.MOVED_UP)

_WORKS = {Step.MAKE_SAFE: Work.MAKE_SAFE, Step.REPAIR: Work.REPAIR, Step.APPRAISE: Work.APPRAISE}


class Claim(NamedTuple):
    """What one site asks of the budget."""

    cost: int | None
    groups: Collection[str | None] = ()
    """Its level and its regions, for which a sum may be set aside."""
    decision: Decision | None = None
    approved: bool = False
    urgent: bool = False


def work_for(risk: Risk, basis: Basis | None, *, estimated: bool) -> Work:
    """A site that its register calls poor is appraised first, unless its repair has already been `estimated`."""
    if (risk, basis) == (Risk.MEDIUM, Basis.REGISTER):
        return Work.REPAIR if estimated else Work.APPRAISE
    return _WORKS.get(next_step(risk, basis), Work.MONITOR)


def share_out(claims: Sequence[Claim], budget: int, set_aside: Mapping[str, int]) -> list[Funding]:
    """What becomes of each claim. They are in order of risk.

    A sum that is set aside serves only its group, whose sites draw on it before the rest of the budget.

    >>> [each.value for each in share_out([Claim(60), Claim(50), Claim(None), Claim(30)], 100, {})]
    ['in_turn', 'not_reached', 'needs_cost', 'moved_up']
    """
    purse, fundings = _Purse(budget, set_aside), {}
    for place in _turns(claims):
        claim = claims[place]
        if claim.decision is Decision.DROPPED:
            fundings[place] = Funding.DROPPED
        elif not claim.cost:
            fundings[place] = Funding.NEEDS_COST
        elif (reserved := purse.pay(claim.cost, claim.groups)) is None:
            fundings[place] = Funding.NOT_REACHED
        else:
            fundings[place] = Funding.SET_ASIDE if reserved else Funding.IN_TURN
    # Approval does not change why a site is in the plan, so this goes by risk alone.
    passed_over = False
    for place, claim in enumerate(claims):
        passed_over |= fundings[place] is Funding.NOT_REACHED
        if fundings[place] in FUNDED and claim.decision is Decision.PINNED:
            fundings[place] = Funding.PINNED
        elif fundings[place] is Funding.IN_TURN and passed_over:
            fundings[place] = Funding.MOVED_UP
    return [fundings[place] for place in range(len(claims))]


def enough_for_the_urgent(claims: Sequence[Claim], set_aside: Mapping[str, int]) -> int:
    """A budget that reaches every urgent site that has a cost and is not dropped, and all that goes before them."""
    purse, needed = _Purse(math.inf, set_aside), sum(set_aside.values())
    for claim in (claims[place] for place in _turns(claims)):
        if claim.cost and claim.decision is not Decision.DROPPED and (claim.urgent or claim.approved or claim.decision):
            needed += claim.cost - (purse.pay(claim.cost, claim.groups) or 0)
    return needed


def _turns(claims: Sequence[Claim]) -> list[int]:
    return sorted(range(len(claims)), key=lambda n: (not claims[n].approved, claims[n].decision is not Decision.PINNED))


class _Purse:
    def __init__(self, budget: float, set_aside: Mapping[str, int]) -> None:
        self.free, self.reserves = budget, {}
        for group, amount in set_aside.items():
            self.reserves[group] = int(min(amount, self.free))
            self.free -= self.reserves[group]

    def pay(self, cost: int, groups: Collection[str | None]) -> int | None:
        """Pay if it can, and return how much of that had been set aside."""
        theirs = [group for group in self.reserves if group in groups]
        if cost > self.free + sum(self.reserves[group] for group in theirs):
            return None
        owed = cost
        for group in theirs:
            taken = min(owed, self.reserves[group])
            self.reserves[group] -= taken
            owed -= taken
        self.free -= owed
        return cost - owed
