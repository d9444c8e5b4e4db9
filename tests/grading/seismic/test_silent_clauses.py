"""What the standard has surveyed but sets no limit for, and the readings that must not count against a building."""

import pytest

from grading.errors import InputError
from grading.standing import updated
from grading.survey import Survey
from grading.validation import validate
from tests.grading.seismic.conftest import BEAM, COLUMN

L2 = "needs_level_2"
KINDS = ("timber", "brick_timber", "city_wall", "pagoda", "bridge")
DEFECTS = {
    "timber": "walls_powdering walls_cracked",
    "pagoda": "powdering leaning bulging cracked floors_decayed",
    "bridge": "hollow powdering leaning cracked voids",
}


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind, names in DEFECTS.items() for name in names.split()])
def test_a_surveyed_defect_needs_level_2_by_a_house_rule(screen, found, kind, name):
    (finding,) = found(screen(kind, **{name: True}).structure, name)
    assert (finding.outcome, finding.house_rule) == (L2, True)


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"walls_bonded": False}, L2),
        ({"walls_tied": False}, L2),
        ({"wall_height_mm": 4000, "wall_lean_mm": 4000 / 250}, "pass"),
        ({"wall_height_mm": 4000, "wall_lean_mm": 16.1}, L2),
        ({"wall_height_mm": 7500, "wall_lean_mm": 25.1}, L2),
        ({"wall_lean_mm": 1}, "incomplete"),
        ({"has_masonry_walls": False, "walls_tied": None, "walls_cracked": None, "wall_lean_mm": None}, "pass"),
        ({"has_masonry_walls": False, "walls_cracked": True}, L2),
    ],
)
def test_a_halls_enclosing_walls(screen, changes, verdict):
    assert screen("timber", **changes).verdict == verdict


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("displaced", "batter", "verdict"), [(45, None, L2), (75, 45, "pass"), (76, 45, L2)])
def test_a_columns_lean_counts_in_any_building_but_its_batter_does_not(screen, kind, displaced, batter, verdict):
    column = COLUMN | {"code": "Z9", "top_displacement_mm": displaced, "batter_mm": batter}
    assert screen(kind, more=[column]).verdict == verdict


def test_a_batter_cannot_explain_away_any_lean(screen):
    assert screen("timber", column={"top_displacement_mm": 180, "batter_mm": 4500 / 25}).verdict == "pass"
    with pytest.raises(InputError, match="batter_mm"):
        screen("timber", column={"batter_mm": 181})


@pytest.mark.parametrize(
    ("beam", "verdict"),
    [
        ({"notched": True, "notch_ratio": 0.02}, "pass"),
        ({"notched": True, "notch_ratio": 0.2, "remaining_section_holds": True}, "pass"),
        ({"notched": False, "notch_ratio": 0.2}, L2),
        ({"notched": True, "notch_ratio": 0.02, "remaining_section_holds": False}, L2),
        ({"bearing_length_mm": 10}, L2),
    ],
)
def test_only_a_cut_or_bearing_that_affects_a_beam_counts(screen, beam, verdict):
    assert screen("timber", beam=beam).verdict == verdict


@pytest.mark.parametrize(
    ("length", "support", "verdict"), [(240, None, "pass"), (239, None, L2), (239, "timber", "pass")]
)
def test_a_beams_own_bearing_on_a_wall_counts_against_the_checklist(screen, length, support, verdict):
    assert screen("brick_timber", more=[BEAM | {"bearing_length_mm": length, "support": support}]).verdict == verdict


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("pga_g", "factor", "verdict"),
    [(None, 1.1, L2), (0.2, None, L2), (0.2, 1, "pass"), (0.1, 1.6, "pass"), (0.15, 1.4, L2)],
)
def test_terrain_that_raises_the_shaking_above_the_standards_needs_level_2(screen, kind, pga_g, factor, verdict):
    ground = {"terrain": "unfavourable", "site_stable": True, "terrain_factor": factor}
    result = screen(kind, site={"zone_pga_g": pga_g}, ground=ground)
    assert result.ground.verdict == result.structure.verdict == verdict


@pytest.mark.parametrize(
    ("kind", "name", "changes", "asked"),
    [
        ("timber", "frame_storeys", {}, "8.3.7 a)"),
        ("brick_timber", "wall_storeys", {"joists_bedded": None}, "joists_bedded"),
        ("pagoda", "pagoda_storeys", {"form": "storeyed"}, "has_long_eaves"),
    ],
)
def test_a_building_has_as_many_storeys_as_are_listed(screen, found, kind, name, changes, asked):
    part = screen(kind, building={"storeys": 1}, **changes, **{name: [{"storey": n} for n in range(1, 7)]}).structure
    assert {each.value for each in found(part, "storeys")} == {6}
    assert [each.outcome for each in found(part, asked)] == ["missing"]


@pytest.mark.parametrize(("passes", "stands"), [(True, None), (False, False)])
def test_another_buildings_pass_lapses_in_a_stronger_zone_and_its_failure_stands(survey, passes, stands):
    def later(kind, **earlier):
        surveys = survey(kind, **earlier), survey(kind, site={"zone_pga_g": 0.3})
        return updated(*(validate(Survey, each) for each in surveys))

    assert later("city_wall", carries_building=True, building_passes=passes).structure.building_passes is stands
    assert later("timber", ground={"stands_on_wall": True, "wall_passes": passes}).ground.wall_passes is stands


@pytest.mark.parametrize(
    ("changes", "holds"),
    [({}, True), ({"notch_ratio": 0.3}, None), ({"bearing_length_mm": 70}, None), ({"bearing_length_mm": 300}, True)],
)
def test_the_word_that_excuses_a_cut_lapses_when_the_beam_gets_worse(survey, changes, holds):
    cut = {"notched": True, "notch_ratio": 0.2, "bearing_length_mm": 200}
    surveys = survey("timber", beam=cut | {"remaining_section_holds": True}), survey("timber", beam=cut | changes)
    assert updated(*(validate(Survey, each) for each in surveys)).members[1].remaining_section_holds is holds
