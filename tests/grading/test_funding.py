import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grading.funding import FUNDED, Claim, enough_for_the_urgent, share_out, work_for
from grading.terms import Basis, Decision, Funding, Risk

GROUPS = ("national", "county", "140622", "140623")
claims = st.builds(
    Claim,
    cost=st.none() | st.integers(0, 100),
    groups=st.tuples(st.sampled_from(GROUPS[:2]), st.sampled_from(GROUPS[2:])),
    decision=st.sampled_from([None, None, None, *Decision]),
    approved=st.sampled_from([False, False, False, True]),
    urgent=st.booleans(),
)
in_order = st.lists(claims, max_size=12).map(lambda found: sorted(found, key=lambda claim: not claim.urgent))
sums_aside = st.dictionaries(st.sampled_from(GROUPS), st.integers(0, 150))


def shared(claims, budget, **set_aside):
    return [each.value for each in share_out(claims, budget, set_aside)]


@settings(max_examples=300)
@given(in_order, st.integers(0, 400), sums_aside)
def test_a_plan_never_passes_its_budget_and_never_loses_a_site(claims, budget, set_aside):
    pairs = list(zip(claims, share_out(claims, budget, set_aside), strict=True))
    funded = [claim for claim, funding in pairs if funding in FUNDED]
    spent = sum(claim.cost for claim in funded)
    assert spent <= budget
    for group, amount in set_aside.items():
        if sum(set_aside.values()) <= budget:
            assert sum(claim.cost for claim in funded if group not in claim.groups) <= budget - amount
    for place, (claim, funding) in enumerate(pairs):
        assert (funding is Funding.DROPPED) == (claim.decision is Decision.DROPPED)
        assert (funding is Funding.NEEDS_COST) == (not claim.cost and claim.decision is not Decision.DROPPED)
        if funding is Funding.NOT_REACHED:
            assert claim.cost > budget - spent - sum(set_aside.values())
        if funding in (Funding.IN_TURN, Funding.MOVED_UP):
            assert (funding is Funding.MOVED_UP) == any(each is Funding.NOT_REACHED for _, each in pairs[:place])


@given(in_order, sums_aside)
def test_the_budget_that_is_said_to_be_enough_reaches_every_urgent_site(claims, set_aside):
    fundings = share_out(claims, enough_for_the_urgent(claims, set_aside), set_aside)
    assert Funding.NOT_REACHED not in [each for claim, each in zip(claims, fundings, strict=True) if claim.urgent]


def test_a_cheaper_site_takes_what_an_urgent_one_cannot_use():
    claims = [Claim(80, urgent=True), Claim(50, urgent=True), Claim(15), Claim(6)]
    assert shared(claims, 100) == ["in_turn", "not_reached", "moved_up", "not_reached"]  # 80 + 15, and 5 is left
    assert enough_for_the_urgent(claims, {}) == 80 + 50
    assert shared(claims, 130) == ["in_turn", "in_turn", "not_reached", "not_reached"]
    assert shared(claims, 129)[1] == "not_reached"


def test_what_is_approved_goes_before_what_is_pinned_and_that_before_the_rest():
    claims = [Claim(50), Claim(50, decision=Decision.PINNED), Claim(50, approved=True)]
    assert shared(claims, 50) == ["not_reached", "not_reached", "moved_up"]
    assert shared(claims, 100) == ["not_reached", "pinned", "moved_up"]


def test_a_sum_set_aside_serves_only_its_group_which_may_also_draw_on_the_rest():
    claims = [Claim(70, ["national"]), Claim(50, ["county"]), Claim(50, ["national"])]
    assert shared(claims, 100, county=40) == ["not_reached", "set_aside", "moved_up"]  # 40 + 10, then 50 of 50


@pytest.mark.parametrize(
    ("risk", "basis", "estimated", "work"),
    [
        ("urgent", "register", False, "make_safe"),
        ("high", "register", False, "repair"),
        ("high", "estimate", True, "appraise"),
        ("medium", "register", False, "appraise"),
        ("medium", "register", True, "repair"),
        ("medium", "estimate", False, "monitor"),
        ("low", "appraisal", False, "monitor"),
    ],
)
def test_the_work_follows_from_the_risk_and_what_it_rests_on(risk, basis, estimated, work):
    assert work_for(Risk(risk), Basis(basis), estimated=estimated) == work
