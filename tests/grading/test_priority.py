import pytest

from grading import Survey, appraise, validate
from grading.priority import prioritise
from tests.grading.seismic.conftest import sound_survey
from tests.grading.timber.sound import SOUND
from tests.records import column

EVERY_FACTOR = {
    "superstructure": "capacity deflection drift cracks joints decay age materials",
    "foundation": "capacity damage column_bases",
    "subsoil": "capacity settlement",
}


def priority(values):
    survey = validate(Survey, values)
    return prioritise(appraise(survey))


def with_member(grade, role):
    """A bridge, so that the member's grade moves nothing in the seismic appraisal."""
    member = {"code": "S1", "kind": "stone", "role": role, **SOUND["stone"]}
    ratio = {"a": 1.0, "b": 0.95, "c": 0.9 if role == "main" else 0.85, "d": 0.5}[grade]
    return sound_survey("bridge") | {
        "members": [member | {"resistance": 110 * ratio, "effect": 100}],
        "site": sound_survey("bridge")["site"] | {"level": "national"},
    }


@pytest.mark.parametrize(
    ("role", "grade", "tier", "condition"),
    [
        ("main", "d", 1, "d"),
        ("main", "c", 2, "c"),
        ("main", "b", 4, "b"),
        ("main", "a", 4, "a"),
        ("common", "d", 2, "c"),
        ("common", "c", 3, "b"),
        ("common", "b", 4, "a"),
    ],
)
def test_the_tier_of_a_member(role, grade, tier, condition):
    found = priority(with_member(grade, role))
    assert (found.tier, found.grade) == (tier, condition)
    assert tier == 4 or found.reasons[0].en.startswith(f"{role} member S1 is graded {grade}")


@pytest.mark.parametrize(("grade", "tier"), [("A", 4), ("B", 2), ("C", 1), ("D", 1)])
def test_the_tier_after_an_earthquake(grade, tier):
    damage = {part: dict.fromkeys(factors.split(), grade) for part, factors in EVERY_FACTOR.items()}
    assert priority(sound_survey("timber") | {"damage": damage}).tier == tier


@pytest.mark.parametrize(
    ("structure", "changes", "tier", "reason"),
    [
        ("timber", {}, 4, "examined in full"),
        ("timber", {"lean_in_plane_mm": 30}, 3, "needs a second-level"),
        ("city_wall", {"lean_mm": 50, "cracked": True}, 2, "fails the seismic appraisal"),
        ("timber", {"tenon_pullout_ratio": None}, 3, "seismic checks missing"),
    ],
)
def test_the_tier_of_a_seismic_verdict(structure, changes, tier, reason):
    values = sound_survey(structure)
    found = priority(values | {"structure": values["structure"] | changes})
    assert found.tier == tier
    assert reason in found.reasons[0].en


@pytest.mark.parametrize("left_out", ["members", "ground", "structure", "protected_parts"])
def test_routine_care_is_only_for_what_was_examined_in_full(left_out):
    found = priority(sound_survey("timber") | {left_out: None})
    assert (found.tier, found.complete) == (3, False)


def test_a_long_list_of_members_is_cut_short_and_counted():
    found = priority(sound_survey("timber") | {"members": [column(f"Z{n}", "d") for n in range(1, 9)]})
    assert found.reasons[0].en == "main members Z1, Z2, Z3, Z4, Z5 and 3 more are graded d"
