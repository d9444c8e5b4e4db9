"""Each first-level limit on it and on both sides, and each observation both ways."""

import pytest

L2, FAIL = "needs_level_2", "fail"
ONE_STOREY = {"building": {"storeys": 1}}
PIERS = {"has_brick_piers": True, "pier_lean_mm": 0, "pier_drift_mm": 0}
THICK = {"wall_thickness_mm": 490}

# Kind, field, limit, the side that is worse, the verdict beyond it, and what else the case needs.
LIMITS = [
    ("timber", "tenon_pullout_ratio", 1 / 4, 1, FAIL, {"tenon_iron_tied": False}),
    ("timber", "lean_in_plane_mm", 7000 / 250, 1, L2, {}),
    ("timber", "lean_out_of_plane_mm", 7000 / 350, 1, L2, {}),
    ("brick_timber", "top_wall_spacing_m", 9, 1, L2, THICK),
    ("brick_timber", "lower_wall_spacing_m", 7, 1, L2, THICK),
    ("brick_timber", "top_wall_spacing_m", 6, 1, L2, THICK | {"site": {"site_class": "IV"}}),
    ("brick_timber", "lower_wall_spacing_m", 4, 1, L2, THICK | {"site": {"site_class": "IV"}}),
    ("brick_timber", "facade_opening_ratio", 0.55, 1, L2, {}),
    ("brick_timber", "roof_step_mm", 500, 1, L2, {}),
    ("brick_timber", "storey_height_m", 3.6, 1, L2, {}),
    ("brick_timber", "brick_mpa", 7.5, -1, L2, {}),
    ("brick_timber", "mortar_mpa", 1, -1, L2, {}),
    ("brick_timber", "bearing_length_mm", 240, -1, L2, {}),
    ("brick_timber", "purlin_wall_bearing_mm", 120, -1, L2, {}),
    ("brick_timber", "purlin_truss_bearing_mm", 60, -1, L2, {}),
    ("brick_timber", "pier_width_m", 1.0, -1, L2, {}),
    ("brick_timber", "free_end_m", 0.8, -1, L2, {"has_free_ends": True}),
    ("brick_timber", "inner_corner_m", 1.2, -1, L2, {"has_inner_corners": True}),
    ("brick_timber", "beam_corner_m", 1.5, -1, L2, {"has_long_beams": True}),
    ("brick_timber", "wall_thickness_mm", 240, -1, L2, {}),
    ("brick_timber", "wall_thickness_mm", 300, -1, L2, {"wall_type": "hollow"}),
    ("brick_timber", "wall_lean_mm", 7000 / 250, 1, L2, ONE_STOREY),
    ("brick_timber", "wall_lean_mm", 7001 / 300, 1, L2, ONE_STOREY | {"height_mm": 7001}),
    ("brick_timber", "pier_lean_mm", 7000 / 300, 1, L2, ONE_STOREY | PIERS),
    ("brick_timber", "pier_lean_mm", 7001 / 350, 1, L2, ONE_STOREY | PIERS | {"height_mm": 7001}),
    ("brick_timber", "wall_lean_mm", 10_000 / 350, 1, L2, {"height_mm": 10_000}),
    ("brick_timber", "wall_lean_mm", 10_001 / 400, 1, L2, {"height_mm": 10_001}),
    ("brick_timber", "pier_lean_mm", 10_000 / 400, 1, L2, PIERS | {"height_mm": 10_000}),
    ("brick_timber", "pier_lean_mm", 10_001 / 450, 1, L2, PIERS | {"height_mm": 10_001}),
    ("brick_timber", "wall_drift_mm", 3000 / 300, 1, L2, {"drift_height_mm": 3000}),
    ("brick_timber", "pier_drift_mm", 3000 / 350, 1, L2, PIERS | {"drift_height_mm": 3000}),
    ("city_wall", "brick_mpa", 7.5, -1, L2, {}),
    ("city_wall", "mortar_mpa", 1, -1, L2, {}),
    ("city_wall", "compaction_ratio", 0.95, -1, L2, {}),
    ("city_wall", "facing_slenderness", 12, 1, L2, {}),
    ("city_wall", "parapet_height_m", 1.2, 1, L2, {}),
    ("city_wall", "horizontal_crack_mm", 1, 1, L2, {}),
    ("pagoda", "height_m", 2.5 * 6, 1, L2, {}),
    ("pagoda", "brick_mpa", 7.5, -1, L2, {}),
    ("pagoda", "brick_mpa", 10, -1, L2, {"mortar_mpa": 10}),
    ("pagoda", "mortar_mpa", 1, -1, L2, {}),
    ("pagoda", "crack_width_mm", 1.5, 1, L2, {}),
    ("pagoda", "lean_mm", 10_000 / 350, 1, L2, {"height_m": 10}),
    ("pagoda", "lean_mm", 10_010 / 400, 1, L2, {"height_m": 10.01}),
    ("brick_timber", "long_beam_bearing_mm", 240, -1, L2, {}),
    ("bridge", "brick_mpa", 7.5, -1, L2, {}),
    ("bridge", "mortar_mpa", 1, -1, L2, {}),
    ("bridge", "compaction_ratio", 0.95, -1, L2, {}),
    ("bridge", "section_loss_ratio", 1 / 4, 1, L2, {}),
    ("bridge", "arch_transverse_crack_mm", 0.3, 1, L2, {}),
    ("bridge", "arch_longitudinal_crack_mm", 0.5, 1, L2, {}),
    ("bridge", "deck_eccentricity_ratio", 1 / 20, 1, L2, {}),
    ("bridge", "pier_crack_mm", 0.5, 1, L2, {}),
]

OUTRIGHT = {
    "timber": "regular_layout beam_on_brick_pier rafters_secured purlins_secured upper_beams_anchored "
    "corner_beams_anchored roof_ornaments_tied columns_braced longitudinal_ties_sound frames_tied "
    "severe_decay joint_failed",
    "brick_timber": "partitions_tied masonry_on_eaves_beams severe_decay",
    "city_wall": "many_vertical_cracks parapet_detached deck_cracked vault_cracked",
    "pagoda": "",
    "bridge": "",
}


def around(limit, worse):
    return limit * (1 - worse * 1e-4), limit, limit * (1 + worse * 1e-4)


@pytest.mark.parametrize(("kind", "name", "limit", "worse", "beyond", "rest"), LIMITS)
def test_a_limit_of_the_structure(screen, kind, name, limit, worse, beyond, rest):
    verdicts = [screen(kind, **rest | {name: value}).structure.verdict for value in around(limit, worse)]
    assert verdicts == ["pass", "pass", beyond]


@pytest.mark.parametrize("kind", OUTRIGHT)
def test_each_wrong_answer_fails_outright_or_asks_for_level_2(survey, screen, kind):
    sound = survey(kind)["structure"]
    flags = [name for name, value in sound.items() if isinstance(value, bool) and not name.startswith("has_")]
    verdicts = {name: screen(kind, **{name: not sound[name]}).structure.verdict for name in flags}
    assert verdicts == dict.fromkeys(flags, L2) | dict.fromkeys(OUTRIGHT[kind].split(), FAIL)


@pytest.mark.parametrize(
    ("member", "name", "limit", "worse", "rest"),
    [
        ("column", "surface_decay_ratio", 1 / 5, 1, {}),
        ("column", "heart_decay_ratio", 1 / 7, 1, {}),
        ("column", "crack_depth_mm", 0.5 * 200, 1, {}),
        ("column", "bow_mm", 4500 / 100, 1, {}),
        ("column", "top_displacement_mm", 4500 / 150, 1, {}),
        ("column", "bearing_ratio", 0.6, -1, {}),
        ("column", "offset_ratio", 1 / 6, 1, {}),
        ("beam", "surface_decay_ratio", 1 / 8, 1, {}),
        ("beam", "deflection_mm", 6000**2 / (2100 * 500), 1, {}),
        ("beam", "deflection_mm", 6000 / 150, 1, {"depth_mm": 400}),
        ("beam", "bow_mm", 6000 / 200, 1, {}),
    ],
)
def test_a_limit_of_a_member(screen, member, name, limit, worse, rest):
    verdicts = [screen("timber", **{member: rest | {name: value}}).verdict for value in around(limit, worse)]
    assert verdicts == ["pass", "pass", L2]


JOIST = {"code": "J", "kind": "timber_joist", "span_mm": 3600, "deflection_mm": 0, "bow_mm": 0, "vibrates": False}
JOIST |= {"diameter_mm": 200, "surface_decay_ratio": 0, "heart_decay_ratio": 0}
JOIST |= {"insect_damage": False, "end_decay": False, "natural_defect_over_limit": False}


@pytest.mark.parametrize(
    ("name", "limit", "worse"),
    [("deflection_mm", 3600 / 180, 1), ("bow_mm", 3600 / 200, 1), ("bearing_length_mm", 60, -1)],
)
def test_a_limit_of_a_joist(screen, name, limit, worse):
    joists = [JOIST | {"bearing_length_mm": 100, name: value} for value in around(limit, worse)]
    assert [screen("timber", more=[joist]).verdict for joist in joists] == ["pass", "pass", L2]


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        *(({"column": {name: True}}, L2) for name in ("insect_damage", "through_crack", "fractured")),
        *(({"beam": {name: True}}, L2) for name in ("insect_damage", "end_decay", "fractured", "end_split", "notched")),
        ({"column": {"past_repair": "failed"}}, L2),
        ({"beam": {"past_repair": "sound"}}, "pass"),
        ({"column": {"surface_decay_ratio": 0.01, "heart_decay_ratio": 0.01}}, L2),
        ({"column": {"surface_decay_ratio": 0.25, "remaining_section_holds": True}}, "pass"),
        ({"column": {"surface_decay_ratio": None, "decay_depth_mm": 25}}, L2),  # 1 − (350/400)² = 0.234
        ({"beam": {"heart_decay_ratio": 0.01, "remaining_section_holds": True}}, L2),
        ({"column": {"surface_decay_ratio": 0.4}}, FAIL),  # d′, at twice 1/5
        ({"column": {"surface_decay_ratio": 0.4, "role": "common"}}, L2),
        ({"column": {"bow_mm": 5, "length_mm": None}}, "incomplete"),
        ({"more": [JOIST | {"bearing_length_mm": 40, "anchored": True}]}, "pass"),
        ({"more": [JOIST | {"anchored": True, "vibrates": True}]}, L2),
        ({"more": [{"code": "R", "kind": "timber_rafter", "decayed": True}]}, L2),
        ({"building": {"storeys": 2}}, "incomplete"),  # no joist was examined
        ({"building": {"storeys": 2}, "has_timber_floor": False}, "pass"),
        ({"tenon_pullout_ratio": 0.5, "tenon_iron_tied": True}, "pass"),
        ({"tenon_pullout_ratio": 0.5}, L2),
        ({"building": {"built_year": 2026 - 299}}, "pass"),
        ({"building": {"built_year": 2026 - 300}}, L2),
        ({"building": {"built_year": None, "period": "清"}}, L2),
        ({"site": {"site_class": "III"}}, L2),
        ({"site": {"site_class": "IV"}}, L2),
    ],
)
def test_timber_clauses(screen, changes, verdict):
    assert screen("timber", **changes).structure.verdict == verdict


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"lean_mm": 39.9}, "pass"),
        ({"lean_mm": 40}, L2),
        ({"lean_mm": 79.9}, L2),
        ({"lean_mm": 80}, FAIL),
        ({"lean_mm": 39.9, "cracked": True}, L2),
        ({"lean_mm": 40, "cracked": True}, FAIL),
        ({"lean_mm": 40, "horizontal_crack_mm": 0.5}, FAIL),
        ({"horizontal_crack_mm": 1, "bulging": True}, L2),
        ({"horizontal_crack_mm": 1.01, "bulging": True}, FAIL),
        ({"hollow_places": 1, "hollow_area_m2": 5}, L2),
        ({"hollow_places": 2, "hollow_area_m2": 1.99}, L2),
        ({"hollow_places": 2, "hollow_area_m2": 2}, FAIL),
        ({"has_earth_core": False, "compaction_ratio": None, "facing_slenderness": None}, "pass"),
    ],
)
def test_city_wall_clauses(screen, changes, verdict):
    assert screen("city_wall", **changes).verdict == verdict


@pytest.mark.parametrize(("storeys", "verdict"), [(4, "pass"), (5, "pass"), (6, L2), (None, "incomplete")])
def test_a_storeyed_pagoda_is_judged_by_its_storeys(screen, storeys, verdict):
    assert screen("pagoda", form="storeyed", height_m=60, building={"storeys": storeys}).verdict == verdict


@pytest.mark.parametrize(("cracked", "verdict"), [(False, "pass"), (True, L2), (None, "incomplete")])
def test_a_beam_bridge_is_asked_about_its_beams_and_not_an_arch(screen, cracked, verdict):
    no_arch = dict.fromkeys(("compaction_ratio", "arch_transverse_crack_mm", "deck_eccentricity_ratio"))
    assert screen("bridge", form="beam", girder_cracked=cracked, **no_arch).verdict == verdict


@pytest.mark.parametrize(
    ("short_of_it", "on_it"),
    [
        [{"building": {"built_year": 2026 - age}} for age in (499, 500)],
        [{"building": {"storeys": 2}, "frame_height_mm": mm} for mm in (15_000, 15_001)],
        [{"site": {"site_class": "III"}, "longitudinal_period_s": period} for period in (0.99, 1)],
        [{"site": {"site_class": each}, "transverse_period_s": 1} for each in ("II", "IV")],
    ],
)
def test_when_a_check_of_drift_is_advised(screen, found, short_of_it, on_it):
    assert [len(found(screen("timber", **each).structure, "8.1.5")) for each in (short_of_it, on_it)] == [0, 1]
