import copy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grading.damage import Damage, assess
from grading.damage.membership import median_grade
from grading.damage.readings import Foundation, Subsoil, Superstructure
from grading.errors import InputError
from grading.findings import Outcome
from grading.setting import Setting
from grading.terms import StructureType
from grading.validation import validate

PARTS = {"superstructure": Superstructure, "foundation": Foundation, "subsoil": Subsoil}
FACTORS = [(part, name) for part, model in PARTS.items() for name in model.factors]
HUANGDI_HALL = {  # section 5 of the paper
    "superstructure": {
        "capacity": [0, 0.7, 0.3, 0],
        "deflection": [0.1904, 0.0237, 0.0736, 0.7122],
        "drift": [0, 0.79, 0.21, 0],
        "cracks": [0, 0, 0.3, 0.7],
        "joints": [0, 0, 0.25, 0.75],
        "decay": [0.0382, 0.9618, 0, 0],
        "age": 100,
        "materials": [0, 0, 0.7, 0.3],
    },
    "foundation": {"capacity": [0, 0.9, 0.1, 0], "damage": [0.8, 0.2, 0, 0], "column_bases": "C"},
    "subsoil": {"capacity": "B", "settlement": "B"},
    "emphasis": [0.2, 0.4, 0.4],
}


def assessed(values, **setting):
    return assess(validate(Damage, values), Setting(**setting))


def all_at(grade, **superstructure):
    values = {part: dict.fromkeys(model.factors, grade) for part, model in PARTS.items()}
    values["superstructure"] |= superstructure
    return values


def test_the_papers_example():
    result = assessed(HUANGDI_HALL)
    assert result.membership == pytest.approx([0.0383, 0.6690, 0.1811, 0.1116], abs=1e-4)
    assert result.superstructure.membership == pytest.approx([0.0431, 0.4879, 0.2363, 0.2327], abs=2e-4)
    assert result.foundation.membership == pytest.approx([0.0975, 0.5270, 0.3755, 0], abs=2e-4)
    assert (result.grade, result.complete) == ("B", True)
    assert result.governing_grade == "C"  # its joints are three quarters D
    assert "W = αβ/Σαβ = [0.4797, 0.1805, 0.3398]" in result.findings[2].working


@pytest.mark.parametrize(("part", "name"), FACTORS)
def test_one_vital_factor_at_d_makes_the_building_c_at_least(part, name):
    values = all_at("A")
    values[part][name] = "D"
    result = assessed(values)
    assert result.governing_grade >= max(result.grade, getattr(result, part).grade)
    if part == "subsoil" or name in ("capacity", "drift", "joints"):
        assert result.governing_grade >= "C"
    elif name in ("age", "materials"):
        assert result.governing_grade == "A"


def test_the_example_is_still_b_from_its_measurements():
    values = copy.deepcopy(HUANGDI_HALL)
    values["superstructure"] |= {"drift": 1 / 49, "decay": 1 / 15}
    assert assessed(values).grade == "B"


@pytest.mark.parametrize(("grade", "measure"), [("A", "小修"), ("B", "中修"), ("C", "大修"), ("D", "抢救性保护")])
def test_repair_measures(grade, measure):
    assert assessed(all_at(grade)).measure.zh == measure


def test_sound_ground_does_not_mask_a_ruined_frame():
    result = assessed(all_at("A", **all_at("D")["superstructure"]) | {"emphasis": [0.2, 0.4, 0.4]})
    assert (result.grade, result.superstructure.grade, result.governing_grade) == ("A", "D", "D")
    assert result.measure.zh == "抢救性保护（按最不利的评估结果 D 级）"


def test_the_grade_is_that_of_the_largest_membership():
    result = assessed(all_at([0.3, 0.3, 0, 0.4]))
    assert (result.grade, result.governing_grade) == ("D", "D")


def test_a_building_that_is_mostly_bad_is_not_given_minor_repair():
    result = assessed(all_at([0.4, 0, 0.3, 0.3]))
    assert (result.grade, result.governing_grade) == ("A", "C")
    assert result.measure.zh.startswith("大修")
    assert any(finding.house_rule for finding in result.findings)


def test_beams_are_averaged_and_an_unmeasured_one_is_missing():
    beams = [
        {"name": "L1", "span_mm": 4500, "depth_mm": 300, "deflection_mm": 10},  # half of l/225
        {"name": "L2", "span_mm": 4500, "depth_mm": 300, "deflection_mm": 30},  # l/150
    ]
    result = assessed(all_at("A", deflection=None, beams=beams))
    assert result.complete
    assert result.superstructure.membership[3] == pytest.approx(0.1037 / 2, abs=1e-4)
    assert not assessed(all_at("A", beams=[*beams, {"name": "L3", "span_mm": 4500}])).complete


@pytest.mark.parametrize(("least_age", "whole_d"), [(None, True), (300, True), (301, False)])
def test_only_a_beam_surely_over_300_years_old_is_allowed_more_sag(least_age, whole_d):
    beams = [{"name": "L1", "span_mm": 4500, "depth_mm": 300, "deflection_mm": 30}]
    result = assessed({"superstructure": {"beams": beams}}, least_age_years=least_age, greatest_age_years=600)
    (beam,) = (finding for finding in result.superstructure.findings if finding.of == "L1")
    assert (beam.terms[-1] == 1) is whole_d


@pytest.mark.parametrize(("greatest_age", "whole_d"), [(None, False), (400, False), (70, True)])
def test_an_age_that_the_buildings_year_contradicts_allows_no_more_sag(greatest_age, whole_d):
    beams = [{"name": "L1", "span_mm": 4500, "depth_mm": 300, "deflection_mm": 30}]
    result = assessed({"superstructure": {"beams": beams, "age": 400}}, greatest_age_years=greatest_age)
    assert (result.superstructure.findings[1].terms[-1] == 1) is whole_d


def test_sound_ground_alone_calls_for_the_rest_of_the_survey():
    result = assessed({"subsoil": {"settlement": "A"}})
    assert (result.grade, result.complete, result.measure.zh) == (None, False, "应先补查缺项，再确定处理措施")


def test_a_blank_age_is_the_greatest_that_the_period_allows():
    result = assessed(all_at("A", age=None), least_age_years=100, greatest_age_years=500)
    assert result.complete
    assert result.superstructure.membership[3] == pytest.approx(0.0267, abs=1e-4)


@pytest.mark.parametrize("values", [{}, {"subsoil": {}}, {"superstructure": {"age": 20, "materials": "A"}}])
def test_with_no_damage_examined_there_is_no_grade(values):
    result = assessed(values, greatest_age_years=20)
    assert (result.grade, result.governing_grade, result.membership, result.complete) == (None, None, None, False)


def test_a_missing_factor_counts_as_the_worst_found():
    result = assessed({"superstructure": {"cracks": "C", "decay": "A"}})
    assert result.membership == pytest.approx([0.0880, 0, 1 - 0.0880, 0], abs=1e-4)
    assert sum(finding.outcome is Outcome.MISSING for finding in result.superstructure.findings) == 6


def test_masonry_is_graded_with_a_note_on_scope():
    assert assessed(all_at("A"), structure=StructureType.PAGODA).findings[3].outcome is Outcome.ADVISORY


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ({"decay": 7}, "decay"),
        ({"drift": -0.01}, "drift"),
        ({"drift": float("nan")}, "drift"),
        ({"capacity": True}, "capacity"),
        ({"capacity": 85}, "capacity"),
        ({"cracks": "E"}, "cracks"),
        ({"cracks": 0.5}, "cracks"),
        ({"joints": [0.5, 0.4, 0, 0]}, "joints"),
        ({"joints": [1.5, -0.5, 0, 0]}, "joints"),
        ({"joints": [0.5, 0.5]}, "joints"),
        ({"beams": [{"name": "L1", "span_mm": -4000}]}, "span_mm"),
        ({"beams": [{"name": "L1", "span_mm": 400, "deflection_mm": 500}]}, "deflection_mm"),
    ],
)
def test_impossible_readings_are_refused_by_name(values, name):
    with pytest.raises(InputError) as refusal:
        validate(Damage, {"superstructure": values})
    assert [problem.path[-1] for problem in refusal.value.problems] == [name]


@pytest.mark.parametrize("emphasis", [[], [1, 1], [0, 1, 1], [-1, 1, 1]])
def test_emphasis_is_three_positive_numbers(emphasis):
    with pytest.raises(InputError, match="emphasis"):
        validate(Damage, {"emphasis": emphasis})


def reading(name, severity):
    """A reading of the factor that worsens as `severity` goes from 0 to 1."""
    measured = {"capacity": 1.05 - 0.2 * severity, "drift": severity / 14, "decay": severity / 7, "age": 600 * severity}
    return measured.get(name, "ABCD"[min(3, int(4 * severity))])


def survey_of(severities):
    return {
        part: {name: reading(name, each) for (of, name), each in severities.items() if of == part} for part in PARTS
    }


severity = st.floats(0, 1)
some_factors = st.dictionaries(st.sampled_from(FACTORS), severity, min_size=3)
all_factors = st.fixed_dictionaries(dict.fromkeys(FACTORS, severity))


@given(some_factors | all_factors, st.lists(st.floats(0.01, 10), min_size=3, max_size=3))
def test_memberships_sum_to_1(severities, emphasis):
    result = assessed(survey_of(severities) | {"emphasis": emphasis})
    parts = (result.superstructure, result.foundation, result.subsoil)
    for membership in (result.membership, *(part.membership for part in parts if part.grade)):
        assert sum(membership) == pytest.approx(1)
        assert min(membership) >= 0


@given(some_factors | all_factors, st.data())
def test_a_worse_reading_never_lowers_the_floor_under_the_governing_grade(severities, data):
    factor = data.draw(st.sampled_from(sorted(severities)))
    before = assessed(survey_of(severities))
    after = assessed(survey_of(severities | {factor: data.draw(st.floats(severities[factor], 1))}))
    assert (after.governing_grade or "A") >= median_grade(after.membership) >= median_grade(before.membership)
    milder = (after.grade or "A") < (before.grade or "A")
    assert not milder or max(before.membership) <= 0.5 + 1e-9 or max(after.membership) <= 0.5 + 1e-9


@given(all_factors, st.sampled_from(FACTORS))
def test_a_blank_is_incomplete_and_no_better_than_a_sound_reading(severities, factor):
    blank = assessed(survey_of({each: value for each, value in severities.items() if each != factor}))
    assert not blank.complete
    assert "A" not in (blank.grade, blank.governing_grade)
    assert (blank.governing_grade or "A") >= median_grade(assessed(survey_of(severities | {factor: 0})).membership)
