from math import sqrt

import pytest

from grading.seismic.checklists.brick_timber import WallType
from grading.seismic.wall_ratios import Wall, reference_ratio
from grading.seismic.wall_spacing import wall_factor

L2, FAIL = "needs_level_2", "fail"


def limits(found, result):
    return [each.limit for each in found(result.structure, "table 4")]


@pytest.mark.parametrize(
    ("mortars", "one_storey", "two_storeys"),
    [
        ((1, 2.49), [7.2, 7.7], [5.3, 7.8, 4.3, 6.4]),
        ((2.5, 4.99), [9, 9], [7.8, 12, 6.2, 8.9]),
        ((5, 10), [9, 9], [10, 15, 8.4, 12]),
    ],
)
def test_every_cell_of_table_4(screen, found, mortars, one_storey, two_storeys):
    # Twice the weight halves each cell, which brings all of them under the limits of 9.3.2 a).
    for mortar in mortars:
        for storeys, cells in ((1, one_storey), (2, two_storeys)):
            result = screen("brick_timber", mortar_mpa=mortar, gravity_kpa=24, building={"storeys": storeys})
            assert limits(found, result) == pytest.approx([cell / 2 for cell in cells])


@pytest.mark.parametrize(
    ("changes", "spacing", "width"),
    [
        ({}, 4.3, 6.4),
        ({"mortar_mpa": 5, "brick_mpa": 2}, 4.3, 6.4),
        ({"wall_thickness_mm": 370}, 4.3 * 1.4, 6.4 * 1.4),
        ({"wall_thickness_mm": 490}, 7, 6.4 * 1.8),
        ({"inner_long_walls": 1}, 4.3, 6.4 * 1.4),
        ({"inner_long_walls": 3}, 4.3, 6.4 * 1.8),
        ({"cross_opening_ratio": 0.5, "long_opening_ratio": 0.8}, 4.3 * 0.25 / 0.5, 6.4 * 0.5 / 0.8),
        ({"bearing_walls": "transverse"}, 4.3, 6.4 * 1.25),
        ({"bearing_walls": "longitudinal"}, 4.3 * 1.25, 6.4),
        ({"building": {"storeys": 1}, "wall_thickness_mm": 490, "gravity_kpa": 6}, 9, 9),
    ],
)
def test_the_notes_to_table_4(screen, found, changes, spacing, width):
    assert limits(found, screen("brick_timber", **{"mortar_mpa": 1} | changes))[-2:] == pytest.approx([spacing, width])


def test_a_capped_limit_says_so(screen, found):
    notes = [found(screen("brick_timber", wall_thickness_mm=mm).structure, "table 4")[0].note.en for mm in (240, 490)]
    assert ["capped" in note for note in notes] == [False, True]


def test_table_4_on_its_limits_and_beyond(screen):
    sizes = [(6.19, 8.89), (6.2, 8.9), (6.21, 8.9), (6.2, 8.91)]
    verdicts = [screen("brick_timber", lower_wall_spacing_m=each, width_m=width).verdict for each, width in sizes]
    assert verdicts == ["pass", "pass", L2, L2]


def test_table_5():
    solid = {240: 1, 280: 1.1, 325: 1.25, 370: 1.4, 420: 1.6, 490: 1.8, 800: 1.8}
    hollow = {300: 0.9, 360: 1.15, 420: 1.4, 500: 1.4}
    for wall, cells in ((WallType.SOLID, solid), (WallType.HOLLOW, hollow)):
        assert {mm: wall_factor(wall, mm) for mm in cells} == pytest.approx(cells)


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"top_wall_spacing_m": 9 + 5}, L2),
        ({"top_wall_spacing_m": 14.01}, FAIL),
        ({"lower_wall_spacing_m": 12.01}, FAIL),
        ({"top_wall_spacing_m": 10, "mixed_bearing": True, "storey_height_m": 4}, L2),
        ({"beam_over_opening": True, "mixed_bearing": True, "storey_height_m": 4}, FAIL),
        ({"walls_bonded": False, "eaves_tie": False, "roof_members_nailed": False}, L2),  # two are both 9.3.4 c)
        ({"walls_bonded": False, "eaves_tie": False, "pier_width_m": 0.9}, FAIL),
        ({"more": [{"code": "L", "kind": "timber_beam", "heart_decay_ratio": 0.3}]}, FAIL),
        ({"more": [{"code": "P", "kind": "timber_purlin", "surface_decay_ratio": 0.01}]}, L2),
        ({"lower_wall_spacing_m": 6.5, "width_m": None, "cross_opening_ratio": None}, L2),  # table 4 gives 6.2
        ({"wall_thickness_mm": 120, "gravity_kpa": None}, L2),
        ({"has_trusses": False, "trusses_braced": None, "purlin_truss_bearing_mm": None}, "pass"),
        ({"building": {"storeys": 1}, "joists_bedded": None, "lower_wall_spacing_m": None}, "pass"),
        *(({name: True}, "incomplete") for name in ("has_free_ends", "has_long_beams", "has_brick_piers")),
    ],
)
def test_first_level_clauses(screen, changes, verdict):
    assert screen("brick_timber", **changes).verdict == verdict


MORTARS = {0.4: (0.05, 0.08), 1: (0.08, 0.125), 2.5: (0.13, 0.2), 5: (0.19, 0.28), 10: (0.27, 0.4)}
STRESSES = {
    Wall.SELF_BEARING: 0.06,
    Wall.SELF_BEARING_WITH_WINDOWS: 0.09,
    Wall.LONG: 0.16,
    Wall.CROSS: 0.10,
    Wall.CROSS_WITH_DOOR: 0.12,
}


@pytest.mark.parametrize("wall", Wall)
@pytest.mark.parametrize(("n", "i"), [(1, 1), (2, 2), (2, 1), (3, 1), (4, 3)])
def test_annex_b_follows_the_formula_behind_it(wall, n, i):
    for mortar, (characteristic, mean) in MORTARS.items():
        strength = characteristic * sqrt(1 + STRESSES[wall] * (n - i + 1) / mean)
        expected = 0.16 * 0.012 / strength * (n + i) * (n - i + 1) / (n + 1)
        expected *= 0.75 * 1.05 if wall.name.startswith("SELF") else 1
        assert reference_ratio(wall, n, i, mortar)[0] == pytest.approx(expected, rel=0.024 if n < 3 else 1e-9)
        assert reference_ratio(wall, n, i, mortar * 1.5) == reference_ratio(wall, n, i, mortar)


def test_annex_b_is_as_printed_but_for_two_cells(shared):
    annex = (shared / "standards/DB11T-1689-2019-seismic-appraisal.txt").read_text("utf-8").split("表B.1 抗震墙")[1]
    printed = [float(cell) for cell in annex.split() if cell.startswith("0.0") and len(cell) == 6]
    ours = [
        (reference_ratio(wall, n, i, mortar), 1.05 if wall.name.startswith("SELF") else 1)
        for wall in Wall
        for n, i in ((1, 1), (2, 2), (2, 1))
        for mortar in MORTARS
    ]
    changed = {
        cell: (round(ratio / extra, 4), len(rulings))
        for cell, ((ratio, rulings), extra) in zip(printed, ours, strict=True)
        if rulings or round(ratio / extra, 4) != cell
    }
    assert changed == {0.0032: (0.0048, 1), 0.0135: (0.0147, 1)}


def walls(storey, **changes):
    areas = {"transverse_bearing_m2": 6, "transverse_self_bearing_m2": 0}
    areas |= {"longitudinal_bearing_m2": 6, "longitudinal_self_bearing_m2": 0}
    return {"storey": storey, "floor_area_m2": 100} | areas | changes


@pytest.fixture
def second(screen):
    def second(lower=(), upper=(), **changes):
        storeys = [walls(1, **dict(lower)), walls(2, **dict(upper))]
        return screen("brick_timber", **{"walls_carry_cantilevers": False, "wall_storeys": storeys} | changes).structure

    return second


def test_the_mean_index_of_each_storey_both_ways(second, found):
    lower = {"transverse_self_bearing_m2": 2, "cross_walls_have_doors": True}
    part = second(lower, {"gravity_kpa": 6, "mortar_mpa": 1}, lower_wall_spacing_m=6.5)
    assert [each.value for each in found(part, "9.4.3")] == pytest.approx(
        [
            (6 / 0.0196 + 2 / (1.05 * 0.0172)) / (100 * 1.5),
            6 / (100 * 0.0180 * 1.5),
            6 / (100 * 0.0238 * 6 / 12 * 1.5),
            6 / (100 * 0.0211 * 6 / 12 * 1.5),
        ]
    )
    assert (part.verdict, part.level) == ("pass", 2)
    assert "advisory" in {each.outcome for each in found(part, "table 4")}


@pytest.mark.parametrize(("pga_g", "intensity"), [(0.1, 1.5), (0.2, 1.5), (0.3, 2), (0.4, 2.5)])
def test_an_index_of_one_passes(second, pga_g, intensity):
    least = 100 * 0.0205 * intensity
    areas = (least * 1.001, least, least * 0.999, 0)
    verdicts = [second({"transverse_bearing_m2": area}, site={"zone_pga_g": pga_g}).verdict for area in areas]
    assert verdicts == ["pass", "pass", FAIL, FAIL]


LONG_BEAMS = {"has_long_beams": True, "beam_corner_m": 2}
SHORT_JOIST = {"code": "J", "kind": "timber_joist", "span_mm": 3000, "bearing_length_mm": 10, "anchored": False}
SHORT_JOIST |= dict.fromkeys(("deflection_mm", "bow_mm", "surface_decay_ratio", "heart_decay_ratio"), 0)
SHORT_JOIST |= dict.fromkeys(("vibrates", "insect_damage", "end_decay", "natural_defect_over_limit"), False)
PIERS = {"has_brick_piers": True, "pier_lean_mm": 0, "pier_drift_mm": 0}


@pytest.mark.parametrize(
    ("changes", "lower", "upper"),
    [
        ({"lower_wall_spacing_m": 7}, 1, 1),
        ({"lower_wall_spacing_m": 7.01}, 0.9, 1),
        ({"top_wall_spacing_m": 13}, 1, 0.9),
        ({"lower": {"split_level_mm": 500}}, 1, 1),
        ({"lower": {"split_level_mm": 501}}, 0.9, 0.9),
        ({"roof_step_mm": 501}, 0.9, 0.9),
        ({"upper": {"height_changes": True}}, 1, 0.9),
        *(({"lower": {"stiffness_ratio": r}}, f, 1) for r, f in ((2, 1), (2.01, 0.85), (2.99, 0.85), (3, 0.75))),
        *(({"bearing_length_mm": mm}, f, f) for mm, f in ((239, 0.9), (204, 0.9), (203, 0.8), (180, 0.8))),
        *(({"pier_width_m": m}, f, f) for m, f in ((0.99, 0.95), (0.9, 0.95), (0.89, 0.9), (0.8, 0.9))),
        *((LONG_BEAMS | {"long_beam_bearing_mm": mm}, f, f) for mm, f in ((490, 1), (489, 0.8), (371, 0.8))),
        ({"walls_carry_cantilevers": True, "pier_width_m": 0.9}, 0.8, 0.8),
        (PIERS | {"piers_tied": True}, 0.8, 0.8),
        (PIERS | {"piers_tied": False}, 0.6, 0.6),
        ({"top_wall_spacing_m": 10, "bearing_length_mm": 200, "pier_width_m": 0.9}, 0.8 * 0.95, 0.9 * 0.8 * 0.95),
        ({"upper": {"mortar_mpa": 0.4}}, 1, 0.9),
        ({"system_factor": 0.7, "local_factor": 0.9}, 0.63, 0.63),
    ],
)
def test_tables_7_and_8(second, found, changes, lower, upper):
    part = second(**changes)
    means = {each.of: each.value for each in found(part, "9.4.3")}
    compound = means | {each.of: each.value for each in found(part, "9.4.4")}
    assert [compound[of] / means[of] for of in means] == pytest.approx([lower, lower, upper, upper])
    assert part.verdict == "pass"


@pytest.mark.parametrize(
    "changes",
    [
        {"top_wall_spacing_m": 13.01},
        {"bearing_length_mm": 179},
        {"pier_width_m": 0.79},
        LONG_BEAMS | {"long_beam_bearing_mm": 370},
        {"top_wall_spacing_m": 10, "bearing_length_mm": 230, "roof_step_mm": 600},
    ],
)
def test_beyond_tables_7_and_8_fails_whoever_calculates(second, changes):
    checks = {"checks": [{"name": "W", "direction": "both", "effect": 1, "resistance": 2}], "checks_cover_whole": True}
    assert second(**changes).verdict == FAIL
    assert second(**changes, **checks, wall_storeys=None, shortfalls_allowed_for=True).verdict == FAIL


def test_segments_decide_where_the_compound_index_is_short(second, found):
    # β = 3.2/(100 × 0.0205 × 1.5) = 1.041, and the spacing's 0.9 takes it under 1. A segment is spared that factor.
    segment = {"storey": 1, "direction": "transverse", "area_m2": 1.6, "tributary_m2": 50}
    a, b = segment | {"name": "A", "stiffness_share": 0.4}, segment | {"name": "B", "stiffness_share": 0.6}

    def with_segments(segments, floor="flexible"):
        return second({"transverse_bearing_m2": 3.2}, lower_wall_spacing_m=8, wall_segments=segments, floor_type=floor)

    assert with_segments(None).verdict == with_segments([a]).verdict == FAIL
    assert with_segments([a, b]).verdict == "pass"
    assert with_segments([a, b | {"torsion_factor": 0.9}]).verdict == FAIL
    assert with_segments([a, b | {"beside_pier": True}]).verdict == FAIL
    for floor, served in (("flexible", (50, 50)), ("semi_rigid", (45, 55)), ("rigid", (40, 60))):
        indices = [each.value for each in found(with_segments([a, b], floor), "9.4.5")]
        assert indices == pytest.approx([1.6 / (area * 0.0205 * 1.5) for area in served])


def test_a_segment_under_a_long_beam_takes_its_own_factor(second, found):
    segment = {"name": "A", "storey": 1, "direction": "transverse", "area_m2": 3, "tributary_m2": 50}
    segments = [segment, segment | {"name": "B", "carries_long_beam": False}]
    part = second(**LONG_BEAMS, long_beam_bearing_mm=400, floor_type="flexible", wall_segments=segments)
    assert [each.terms[1] for each in found(part, "9.4.5")] == [0.7, 1]


@pytest.mark.parametrize(
    "changes",
    [
        {"walls_cracked": True},
        {"brick_mpa": 5},
        {"mortar_mpa": 0.3, "gravity_kpa": 6},
        {"trusses_braced": False},
        {"more": [SHORT_JOIST]},
    ],
)
def test_what_the_indices_leave_out_needs_the_engineers_word(second, changes):
    assert [second(**changes, shortfalls_allowed_for=word).verdict for word in (None, False, True)] == [L2, L2, "pass"]


def test_a_storey_left_out_is_named(second, found):
    part = second(mortar_mpa=0.9, wall_storeys=[walls(2)])
    assert part.verdict == L2
    assert found(part, "wall_storeys")[0].note.en == "Storeys left out: 1."


@pytest.mark.parametrize("name", [name for name in walls(1) if name != "storey"])
def test_what_an_index_lacks_is_named(second, name):
    part = second({name: None}, lower_wall_spacing_m=8)
    assert (part.verdict, [each.check.field for each in part.findings if each.outcome == "missing"]) == (L2, [name])


def test_segments_without_their_storeys_are_not_ignored(second, found):
    part = second(wall_storeys=None, wall_segments=[{"name": "A"}])
    assert (part.verdict, len(found(part, "wall_storeys"))) == ("incomplete", 1)
