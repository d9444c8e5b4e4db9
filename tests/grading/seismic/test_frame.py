from itertools import combinations_with_replacement
from math import pi, sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st

L2, FAIL = "needs_level_2", "fail"
STOREY = {"storey": 1, "height_mm": 4500, "weight_kn": 400, "column_count": 16}
STOREY |= {"transverse_joint_knm_rad": 8000, "longitudinal_joint_knm_rad": 6000}

# 油松 is TC13A. The columns are 500 mm across, not aged, and take LY/T 3141's 0.9.
AREA, MODULUS, INERTIA = pi * 500**2 / 4, pi * 500**3 / 32, pi * 500**4 / 64
F_C, F_M, E = 0.9 * 12, 0.9 * 13, 0.9 * 10_000


def stiffness_kn_m(joint, inertia=INERTIA):
    return 1 / (4.5**3 / (3 * E * inertia / 1e9) + 4.5**2 / joint)


@pytest.fixture(scope="module")
def frame(screen):
    """A hall of 1700, which 8.1.4 sends to the second level."""

    def frame(storey=(), column=(), beam=(), building=(), **changes):
        return screen(
            "timber",
            building={"built_year": 1700, **dict(building)},
            column={"diameter_mm": 500, "aged": False, **dict(column)},
            beam={"aged": False, "moment_knm": 60, "shear_kn": 40, **dict(beam)},
            **{"frame_storeys": [STOREY | dict(storey)]} | changes,
        ).structure

    return frame


def values(findings):
    return [each.value for each in findings]


def test_a_hall_worked_by_hand(frame, found):
    part = frame(lean_in_plane_mm=35, storey={"joint_resistance_knm": 30})
    frequent, design, rare = (0.72 * alpha * 1.15 * 400 for alpha in (0.25, 0.45, 0.95))
    assert values(found(part, "Seismic force F_EK")) == pytest.approx([frequent, design, rare] * 2)

    across, along = 16 * stiffness_kn_m(8000), 16 * stiffness_kn_m(6000)
    assert (round(across), round(along)) == (4406, 3575)
    tilt, theta = 35 / 7000, 400 / (across * 4.5)
    drifts = [(tilt + rare / (across * 4.5)) / (1 - theta), rare / (along * 4.5 - 400)]
    assert values(found(part, "Drift in a rare earthquake")) == pytest.approx(drifts)
    assert [each.outcome for each in found(part, "Drift in the design earthquake")] == ["advisory", "pass"]

    head_knm = (1.3 * frequent + 1.2 * 400 * tilt) * 4.5 / (1 - theta) / 16
    axial_n = 1.2 * 400_000 / 16
    (joint,), (section,) = found(part, "Moment at a column head"), found(part, "Compression with bending")
    assert (joint.value, joint.limit) == pytest.approx((head_knm, 30 / 0.8))
    assert section.value == pytest.approx(0.8 * (axial_n / (F_C * AREA) + head_knm * 1e6 / (F_M * MODULUS)))
    k = head_knm * 1e6 / (MODULUS * F_M / 0.8 * (1 + sqrt(axial_n * 0.8 / (AREA * F_C))))
    phi = 1 / (1 + (4500 / 125 / 65) ** 2)
    assert found(part, "Stability")[0].limit == pytest.approx(phi * (1 - k) ** 2 * F_C * AREA / 0.8 / 1000)

    # The beam's short side is over 150 mm, which earns it 1.1.
    (bending,), (shear,) = found(part, "Bending"), found(part, "Shear")
    assert (bending.value, shear.value) == pytest.approx((60 + head_knm, 40 + 2 * head_knm / 6))
    assert bending.limit == pytest.approx(1.1 * F_M * 350 * 500**2 / 6 / 0.8 / 1e6)
    assert shear.limit == pytest.approx(1.1 * 0.9 * 1.5 * 350 * 500 / 1.5 / 0.8 / 1e3)
    assert (part.verdict, part.level) == ("pass", 2)
    assert found(part, "lean_in_plane_mm")[0].outcome == "advisory"


def test_drift_of_one_in_thirty_passes(frame):
    # V/(K·h − P) = 1/30, with V = 0.72 × 0.95 × 1.15 × P.
    weight_kn = 16 * stiffness_kn_m(6000) * 4.5 / (30 * 0.72 * 0.95 * 1.15 + 1)
    verdicts = [frame({"weight_kn": weight_kn * step}).verdict for step in (0.999, 1, 1.001)]
    assert verdicts == ["pass", "pass", L2]


@pytest.mark.parametrize(
    ("changes", "frequent", "rare"),
    [
        ({"transverse_period_s": 0.6}, 0.25 * (0.4 / 0.6) ** 0.9, 0.95 * (0.45 / 0.6) ** 0.9),
        ({"transverse_period_s": 0.8, "site": {"site_class": None}}, 0.25, 0.95),
        ({"site": {"zone_pga_g": 0.1}}, 0.25, 0.95),
        ({"site": {"zone_pga_g": 0.3}}, 0.25 * 0.24 / 0.16, 0.95 * 1.2 / 0.9),
        ({"site": {"zone_pga_g": 0.4}}, 0.25 * 0.32 / 0.16, 0.95 * 1.4 / 0.9),
        ({"ground": {"terrain_factor": 1.2}}, 0.25 * 1.2, 0.95 * 1.2),
    ],
)
def test_the_influence_coefficient(frame, found, changes, frequent, rare):
    forces = found(frame(**changes), "Seismic force F_EK")
    assert (forces[0].terms[0], forces[2].terms[0]) == pytest.approx((frequent, rare))


def test_two_storeys_share_the_force_by_height(frame, found):
    storeys = [STOREY, STOREY | {"storey": 2, "weight_kn": 200}]
    part = frame(frame_storeys=storeys, building={"storeys": 2}, has_timber_floor=False)
    total = 0.72 * 0.95 * 0.85 * 600
    shears = [each.terms[1] for each in found(part, "Drift in a rare earthquake")]
    assert shears == pytest.approx([total, total * 200 * 9 / (400 * 4.5 + 200 * 9)] * 2)


def test_unexamined_columns_count_as_the_weakest(survey, frame, found):
    decayed = survey("timber")["members"][0] | {"code": "Z2", "diameter_mm": 500, "aged": False}
    part = frame(more=[decayed | {"surface_decay_ratio": 0.25}])
    expected = stiffness_kn_m(8000) + 15 * stiffness_kn_m(8000, INERTIA * 0.75**2)
    assert found(part, "Lateral stiffness")[0].value == pytest.approx(expected)
    assert part.verdict == "pass"


@pytest.mark.parametrize(("age", "factor"), [(100, 0.95), (200, 0.9), (300, 0.85), (500, 0.75), (700, 0.75)])
def test_table_a_1_applies_unless_the_wood_is_known_not_to_have_aged(frame, found, age, factor):
    part = frame(column={"aged": None}, building={"built_year": 2026 - age})
    assert found(part, "Compression with bending")[0].terms[2] == pytest.approx(F_C * factor)


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"column": {"axial_kn": 2000}}, FAIL),
        ({"column": {"surface_decay_ratio": 1, "role": "common"}}, FAIL),
        ({"beam": {"moment_knm": 220}}, FAIL),
        ({"frames_tied": False}, FAIL),
        ({"column": {"resistance": 80, "effect": 100}}, L2),
        ({"tenon_broken": True}, L2),
        ({"tenon_broken": True, "shortfalls_allowed_for": True}, "pass"),
        ({"building": {"built_year": 2026 - 799}}, "pass"),
        ({"building": {"built_year": 2026 - 800}}, L2),
        ({"building": {"built_year": 2026 - 800}, "drift_limit_ratio": 1 / 40}, "pass"),
    ],
)
def test_verdicts(frame, changes, verdict):
    assert frame(**changes).verdict == verdict


@pytest.mark.parametrize(
    "changes",
    [
        {"storey": {"transverse_joint_knm_rad": 50}},  # it cannot stand
        {"storey": {"joint_resistance_knm": 20}},
        {"storey": {"weight_kn": 700}, "drift_limit_ratio": 0.1},  # no study loosens 1/30
        {"building": {"built_year": 2026 - 800}, "drift_limit_ratio": 1 / 60},
    ],
)
def test_our_model_fails_a_hall_only_beside_a_shortfall(frame, changes):
    alone = frame(**changes, shortfalls_allowed_for=True)
    assert alone.verdict == L2
    assert any(each.outcome == L2 and each.house_rule and "own analysis" in each.note.en for each in alone.findings)
    assert frame(**changes, tenon_broken=True).verdict == FAIL
    for effect, whole, verdict in [(100, True, "pass"), (100, False, L2), (101, True, FAIL)]:
        checks = [{"name": "Frame", "direction": "both", "effect": effect, "resistance": 100}]
        assert frame(**changes, checks=checks, checks_cover_whole=whole).verdict == verdict


@pytest.mark.parametrize(("batter", "tilt", "verdict"), [(None, 120 / 4500, FAIL), (100, 20 / 4500, "pass")])
def test_a_storey_leans_as_its_worst_column_less_its_batter(frame, found, batter, tilt, verdict):
    part = frame(column={"top_displacement_mm": 120, "batter_mm": batter})
    assert [each.terms[0] for each in found(part, "Drift in a rare earthquake")] == pytest.approx([tilt, tilt])
    assert part.verdict == verdict


@pytest.mark.parametrize(("axial_kn", "weight_kn"), [(800, 400), (1000, 500)])
def test_a_frame_weighs_at_least_half_of_its_columns_design_forces(frame, found, axial_kn, weight_kn):
    part = frame(column={"axial_kn": axial_kn})
    assert found(part, "Seismic force F_EK")[0].value == pytest.approx(0.72 * 0.25 * 1.15 * weight_kn)


def test_the_factors_are_shown_with_their_edition(frame, found):
    (factors,) = found(frame(seismic_factor=1.4), "Factors γ_G, γ_E and γ_Ra")
    assert factors.value == "1.2, 1.4, 0.8"
    assert "GB 55002" in factors.rests_on[0].text.zh


def test_a_period_too_long_for_the_stiffness_relieves_no_member_and_softens_the_frame(frame, found):
    own_s = 2 * pi * sqrt(400 / 9.81 / (16 * stiffness_kn_m(8000)))
    part = frame(transverse_period_s=1.6)
    (period,) = found(part, "Period by the frame's stiffness")
    assert (period.value, period.house_rule) == (pytest.approx(own_s), True)
    assert found(part, "Seismic force F_EK")[0].terms[0] == pytest.approx(0.25 * (0.4 / own_s) ** 0.9)
    soft, rare = 400 / 9.81 * (2 * pi / 1.6) ** 2, 0.72 * 0.95 * (0.45 / 1.6) ** 0.9 * 1.15 * 400
    assert found(part, "Drift in a rare earthquake")[0].value == pytest.approx(rare / (soft * 4.5 - 400))
    assert part.verdict == L2


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        *(({"storey": {name: None}}, name) for name in STOREY if name != "storey"),
        ({"storey": {"columns": "Z1、Z9"}}, "columns"),
        ({"column": {"species": "楠木"}}, "strength_class"),
        ({"column": {"diameter_mm": None}}, "diameter_mm"),
        ({"beam": {"moment_knm": None}}, "moment_knm"),
        ({"beam": {"dead_load_kn_per_m": 10}}, "live_load_kn_per_m"),
        ({"beam": {"role": "common"}}, "members"),
        ({"building": {"storeys": 2}, "has_timber_floor": False}, "frame_storeys"),
    ],
)
def test_what_the_calculation_lacks_is_named(frame, changes, field):
    part = frame(**changes)
    assert part.verdict == L2
    assert [each.check.field for each in part.findings if each.outcome == "missing"] == [field]


@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0, 1)).map(sorted), min_size=4, max_size=4))
def test_more_decay_lean_or_weight_or_weaker_joints_never_rescue_a_frame(frame, pairs):
    better, worse = (
        frame(
            storey={"weight_kn": 300 + 400 * weight, "transverse_joint_knm_rad": 8000 - 4000 * joint},
            column={"surface_decay_ratio": 0.39 * decay},
            lean_in_plane_mm=100 * lean,
        ).verdict
        for weight, joint, decay, lean in zip(*pairs, strict=True)
    )
    assert (better, worse) in set(combinations_with_replacement(("pass", L2, FAIL), 2))
