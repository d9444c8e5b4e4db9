"""“Examined, no defect found” and “could not be reached”, on their own and over time."""

import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from grading import Survey, appraise, validate
from grading.errors import InputError
from grading.findings import Outcome
from grading.standing import Standing
from grading.statements import NONE_FOUND, outlived
from grading.terms import MemberKind
from tests.grading.seismic.conftest import sound_survey

COLUMN = {"code": "Z1", "kind": "timber_column", "length_mm": 4500, "diameter_mm": 400}
SOUND, UNREACHED = {"statement": "no_defect"}, {"statement": "unreachable"}
DEFECTS = {
    "timber_column": {"bow_mm": 25, "surface_decay_ratio": 0.1, "heart_decay_ratio": 0.2, "knots_mm": 900},
    "timber_beam": {"deflection_mm": 90, "notch_ratio": 0.2, "decay_depth_mm": 40, "bearing_length_mm": 20},
    "timber_rafter": {"deflection_mm": 90, "damp": True},
    "timber_joist": {"bearing_length_mm": 20, "anchored": False, "vibrates": True},
    "timber_purlin": {"bearing_length_mm": 70, "hollow_diameter_mm": 50},
    "stone": {"top_displacement_mm": 80, "internal_defect": True, "cracks": [{"code": "1"}], "weathering": "heavy"},
}


def survey(*members, year=2026, **more):
    head = {"site": {"code": "S"}, "building": {"code": "B", "structure": "timber"}, "surveyor": f"勘查员{year}"}
    return validate(Survey, head | {"date": dt.date(year, 5, 1), "members": list(members)} | more)


def after(*entries):
    """The standing after one survey a year. `None` is a repair of Z1."""
    standing = Standing.before(survey())
    for year, entry in enumerate(entries, 2020):
        repaired = entry is None and standing.repaired(dt.date(year, 5, 1), ["Z1"], [])
        standing = repaired or standing.surveyed(survey(COLUMN | entry, year=year))
    return standing


def result(*entries):
    return after(*entries).appraised()[0].members[0]


@pytest.mark.parametrize("kind", MemberKind)
def test_no_defect_makes_any_member_complete_and_shows_no_number(kind):
    entry = survey({"code": "M", "kind": kind, **SOUND})
    appraisal = appraise(entry)
    (member,) = appraisal.members
    assert (member.grade, member.complete) == ("a", True)
    assert member.findings[0].note.zh == "勘查员2026 于 2026-05-01 声明。"
    assert NONE_FOUND in [each.value for each in member.findings]
    assert not [each for each in appraisal.findings() if type(each.value) in (int, float)]
    assert entry.as_json()["members"] == [{"code": "M", "kind": kind, **SOUND}]


def test_the_seismic_screening_takes_the_statement_too():
    values = sound_survey("timber") | {"surveyor": "某"}
    values["members"] = [{"code": each["code"], "kind": each["kind"], **SOUND} for each in values["members"]]
    screening = appraise(validate(Survey, values)).seismic
    assert screening.verdict == "pass"
    assert {each.value for each in screening.structure.findings if each.of} == {NONE_FOUND}


@given(st.data())
def test_a_statement_never_makes_an_item_milder(data):
    kind = data.draw(st.sampled_from(sorted(DEFECTS)))
    names = data.draw(st.sets(st.sampled_from(sorted(DEFECTS[kind])), min_size=1))
    sizes = {"timber_column": COLUMN, "stone": {}, "timber_rafter": {"span_mm": 1500}}
    member = sizes.get(kind, {"span_mm": 4000, "diameter_mm": 300}) | {"code": "M", "kind": kind}
    member |= {name: DEFECTS[kind][name] for name in names}
    alone, swept = (appraise(survey(member | more)).members[0] for more in ({}, SOUND))
    assert all(swept.items[item] >= grade for item, grade in alone.items.items())
    questions = {each.check for each in alone.findings if each.outcome is Outcome.MISSING and each.note}
    assert not (questions and swept.complete)


def test_a_short_joist_bearing_is_not_excused_by_an_anchor_that_nobody_recorded():
    joist = {"code": "J", "kind": "timber_joist", "bearing_length_mm": 40, **SOUND}
    assert appraise(survey(joist)).members[0].grade == "c"
    assert appraise(survey(joist | {"anchored": True})).members[0].items["bearing"] == "b"


@pytest.mark.parametrize(
    ("entries", "grade", "complete"),
    [
        ([{"bow_mm": 25}, SOUND], "c", True),  # over 4500 / 250 = 18
        ([{"bow_mm": 25}, SOUND | {"bow_mm": 0}], "a", True),
        ([{"bow_mm": 25, "bow_grade": "d"}, SOUND], "d", True),
        ([{"shaft_grade": "d", "grade_reason": "柱身内裂"}, SOUND], "d", True),
        ([SOUND, {"bow_mm": 25}], "c", True),
        ([SOUND | {"bow_mm": 25}, None], None, False),
        ([{"bow_mm": 25}, None, SOUND], "a", True),
        ([{"bow_mm": 25}, None, UNREACHED], None, False),
        ([UNREACHED], None, False),
        ([SOUND, UNREACHED], None, False),
        ([SOUND | {"bow_mm": 40}, UNREACHED], "d", False),
        ([SOUND, UNREACHED, {"bow_mm": 0}], "a", False),
        ([UNREACHED, SOUND], "a", True),
    ],
)
def test_over_time(entries, grade, complete):
    found = result(*entries)
    assert (found.grade, found.complete) == (grade, complete)


def test_a_statement_keeps_its_own_name_and_day_and_what_was_not_reached_moves_no_date():
    assert result(SOUND, {"bow_mm": 1}).findings[0].note.en == "Stated by 勘查员2020 on 2020-05-01."
    assert after(SOUND, UNREACHED).surveyed_on == dt.date(2020, 5, 1)
    assert result(UNREACHED, {"bow_mm": 1}).statement is None


def test_a_defect_that_outlives_a_statement_is_named():
    standing = [result({"bow_mm": 10}, SOUND)]
    assert outlived(survey(COLUMN | SOUND).members, standing) == ["Z1"]
    assert outlived(survey(COLUMN | SOUND | {"bow_mm": 10}).members, standing) == []


def test_a_group_is_all_a_kind_or_codes_and_what_was_not_reached_stays_so():
    kinds = {"Z-A1": "柱", "Z-A2": "柱", "Z-B1": "柱", "L[1]": "梁", "L2": "梁"}
    kinds = {code: MemberKind(kind) for code, kind in kinds.items()}

    def said(*groups):
        return {each.code: each.statement for each in survey(statements=list(groups)).written_out(kinds).members}

    unreached, sweep = UNREACHED | {"members": "Z-A*"}, SOUND | {"members": "全部", "but": "L[*"}
    expected = {"Z-A1": "unreachable", "Z-A2": "unreachable", "Z-B1": "no_defect", "L2": "no_defect"}
    assert said(unreached, sweep) == said(sweep, unreached) == expected
    assert list(said(SOUND | {"members": "木梁枋，Z-B1"})) == ["Z-B1", "L[1]", "L2"]
    with pytest.raises(InputError, match=r"statements\[0\].but: “Z-C1” is no member"):
        said(sweep | {"but": "Z-C1"})


def test_a_statement_needs_a_name():
    for more in ({"members": [COLUMN | SOUND]}, {"statements": [SOUND | {"members": "all"}]}):
        with pytest.raises(InputError, match="surveyor: a statement on members needs the name"):
            survey(surveyor=" ", **more)
