import pytest

from grading import InputError, Survey, appraise, validate
from grading.standing import updated
from tests.grading.seismic.conftest import sound_survey
from tests.records import column, survey


def later(**readings):
    return survey({"code": "Z1", "kind": "timber_column", **readings}, date="2025-01-01")


@pytest.mark.parametrize(
    ("said", "decay", "stands"), [(True, 0.21, True), (True, 0.38, None), (False, 0.21, False), (False, 0.38, False)]
)
def test_an_engineers_yes_lapses_when_the_decay_changes_and_a_no_stands(said, decay, stands):
    earlier = survey(column(surface_decay_ratio=0.21, remaining_section_holds=said))
    assert updated(earlier, later(surface_decay_ratio=decay)).members[0].remaining_section_holds is stands


def test_a_surveyors_grade_lapses_only_with_its_own_items_readings():
    earlier = survey(column(bow_mm=25, bow_grade="d"))
    assert updated(earlier, later(offset_ratio=0.1)).members[0].bow_grade == "d"
    assert updated(earlier, later(bow_mm=24)).members[0].bow_grade is None


def test_shortfalls_that_were_allowed_for_do_not_cover_a_member_that_changes():
    values = sound_survey("timber")
    earlier = validate(Survey, values | {"structure": values["structure"] | {"shortfalls_allowed_for": True}})
    assert updated(earlier, later(fractured=False)).structure.shortfalls_allowed_for is True
    assert updated(earlier, later(fractured=True)).structure.shortfalls_allowed_for is None


def test_a_value_just_past_its_limit_does_not_print_as_equal_to_it():
    findings = appraise(survey(column(offset_ratio=0.1667))).members[0].findings
    (offset,) = (each for each in findings if each.check.field == "offset_ratio")
    assert (offset.outcome, offset.value_text.en, offset.limit_text) == ("fail", "0.1667", "≤ 0.166666667")


def test_a_period_in_the_future_is_refused():
    with pytest.raises(InputError, match=r"building\.period"):
        validate(
            Survey, sound_survey("timber") | {"building": {"code": "B", "structure": "timber", "period": "2050年"}}
        )
