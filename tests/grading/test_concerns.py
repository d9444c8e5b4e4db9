import pytest

from grading import InputError, Survey, appraise, validate
from grading.priority import WHOLE_BUILDING, prioritise
from tests.grading.seismic.conftest import COLUMN, sound_survey

STABLE = {"stable_and_monitored": True}


def priority(values, **more):
    return prioritise(appraise(validate(Survey, values | more)))


@pytest.mark.parametrize(
    ("kind", "storeys", "lean", "limit_mm"),
    [
        ("timber", 2, "lean_in_plane_mm", 0.03 * 7000),
        ("timber", 3, "lean_out_of_plane_mm", 0.02 * 7000),
        ("timber", None, "lean_in_plane_mm", 0.02 * 7000),
        ("brick_timber", 2, "wall_lean_mm", 0.03 * 7000),
        ("brick_timber", 2, "pier_lean_mm", 0.03 * 7000),
        ("pagoda", 1, "lean_mm", 0.02 * 12_000),
        ("city_wall", None, "lean_mm", 0.03 * 8000),
    ],
)
def test_a_lean_beyond_its_share_of_the_height_is_danger_until_it_is_found_stable(kind, storeys, lean, limit_mm):
    def leaning(mm):
        height = {"height_m": 8} if kind == "city_wall" else {}
        return sound_survey(kind, building={"storeys": storeys}, **height, **{lean: mm})

    assert priority(leaning(limit_mm)).tier > 1
    beyond = priority(leaning(limit_mm + 1))
    assert (beyond.tier, beyond.extent) == (1, WHOLE_BUILDING)
    assert beyond.reasons[0].en.startswith(f"in danger, until an engineer decides: it leans by {limit_mm + 1:.0f} mm")
    assert priority(leaning(limit_mm + 1), danger=False).tier == 1
    assert priority(leaning(limit_mm + 1), **STABLE).tier == 2


@pytest.mark.parametrize(("months", "tier"), [([4, 9], 2), ([4.1, 4.1], 1), ([5, 1, 5], 3)])
def test_settlement_is_danger_over_4_mm_in_each_of_two_months_running(months, tier):
    assert priority(sound_survey("bridge", ground={"settlement_mm_per_month": months})).tier == tier


def test_a_collapse_is_provisional_and_a_declared_danger_needs_its_reason():
    hall = sound_survey("timber")
    assert [priority(hall, partial_collapse=True, **more).tier for more in ({}, STABLE)] == [1, 2]
    declared = priority(hall, danger=True, danger_reason="后山滑坡{}", **STABLE)
    assert (declared.tier, declared.reasons[0].zh) == (1, "经工程师认定为危险：后山滑坡{}")
    for half in ({"danger": True}, {"danger_reason": "滑坡"}):
        with pytest.raises(InputError, match="danger"):
            priority(hall, **half)


@pytest.mark.parametrize(("kind", "with_word"), [("timber", 4), ("city_wall", 4), ("pagoda", 4), ("brick_timber", 3)])
def test_routine_care_needs_the_word_and_a_frame_needs_a_main_member(kind, with_word):
    assert priority(sound_survey(kind)).tier == with_word
    for word in (None, False):
        found = priority(sound_survey(kind), all_main_members_listed=word)
        assert (found.tier, found.complete) == (3, False)


@pytest.mark.parametrize(("places", "tier"), [(["roof_tiles", "inner_wall"], 3), (["roof_tiles", "mural"], 2)])
def test_finishes_alone_raise_a_building_to_tier_3(places, tier):
    parts = [{"name": place, "place": place, "damaged_ratio": 0.5, "fixing": "broken"} for place in places]
    assert priority(sound_survey("timber", parts=parts)).tier == tier


@pytest.mark.parametrize("grade", [None, "d"])
def test_a_floorboard_is_no_main_member_whatever_it_is_called(grade):
    board = {"code": "B1", "kind": "timber_floorboard", "role": "main", "decayed": True, "stiffness_lost": True}
    found = priority(sound_survey("timber", more=[board | {"material_grade": grade}]))
    assert (found.tier, found.grade, found.extent) == (3, "c", 0)


def test_the_extent_is_the_share_of_main_members_at_d_and_then_at_c():
    def extent(*bows):
        return priority(
            sound_survey("timber", more=[COLUMN | {"code": f"N{n}", "bow_mm": mm} for n, mm in enumerate(bows)])
        ).extent

    # With the sound column and beam there are four main members.
    assert (extent(40, 0), extent(40, 20), extent(40, 40)) == (2_500_000, 2_500_250, 5_000_000)


def test_a_year_outside_its_period_gives_the_age_that_is_safer():
    assert priority(sound_survey("timber", building={"built_year": 1900, "period": "辽"})).tier == 3
