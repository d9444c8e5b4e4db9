"""No listed member that is unexamined, or at c or d beyond this standard's own limits, leaves a pass."""

import pytest

from grading.terms import MemberKind

L2, FAIL = "needs_level_2", "fail"
KINDS = ("timber", "brick_timber", "city_wall", "pagoda", "bridge")
RAFTER = {"code": "M", "kind": "timber_rafter", "role": "common", "deflection_mm": 0, "anchored": True}
RAFTER |= {"span_mm": 1500, "decayed": False, "insect_damage": False, "damp": False}


@pytest.mark.parametrize("kind", KINDS)
def test_a_listed_member_must_be_examined(screen, kind):
    assert screen(kind, more=[RAFTER]).verdict == "pass"
    assert screen(kind, more=[RAFTER | {"anchored": None}]).verdict == "incomplete"
    assert {screen(kind, more=[{"code": "M", "kind": each}]).verdict for each in MemberKind} == {"incomplete"}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "member",
    [
        RAFTER | {"fractured": True},
        {"kind": "timber_joist", "fractured": True},
        {"kind": "timber_dougong", "key_set_damaged": True},
        {"kind": "timber_floorboard", "stiffness_lost": True},
        {"kind": "stone", "crack": "stress"},
    ],
)
def test_a_member_at_c_or_d_needs_level_2(survey, screened, kind, member):
    values = survey(kind, more=[{"code": "M", **member}])
    assert screened(values).verdict == screened(values | {"structure": None}).verdict == L2


@pytest.mark.parametrize(
    ("column", "verdict"),
    [
        ({"resistance": 95, "effect": 100}, "pass"),
        ({"resistance": 94.9, "effect": 100}, L2),
        ({"resistance": 95}, "pass"),
        ({"shaft_grade": "c", "grade_reason": "Charred"}, L2),
        ({"bow_mm": 4500 / 100, "bow_grade": "d"}, "pass"),  # 8.3.5 c) has its own limit
        ({"surface_decay_ratio": 0.25, "remaining_section_holds": True, "material_grade": "c"}, "pass"),
        ({"natural_defect_over_limit": None}, "incomplete"),
    ],
)
def test_a_column_is_held_to_its_grade_only_where_this_standard_is_silent(screen, column, verdict):
    assert screen("timber", column=column).verdict == verdict


def test_the_finding_names_its_cause(screen, found):
    (finding,) = found(screen("timber", more=[RAFTER | {"fractured": True}]).structure, "Condition of the roof member")
    assert (finding.of, finding.check.clause, finding.note.zh) == ("M", "8.3.7 b)", "不符合项：折断。")
    assert finding.house_rule


@pytest.mark.parametrize(
    "member", [{"kind": "timber_purlin", "dislodged": True}, {"kind": "timber_corner_beam", "anchored": False}]
)
def test_an_unsecured_roof_member_fails_the_detailing(survey, screened, member):
    values = survey("timber", more=[{"code": "M", **member}])
    assert screened(values).verdict == screened(values | {"structure": None}).verdict == FAIL
