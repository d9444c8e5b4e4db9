import datetime as dt

import pytest

from grading import InputError, Survey, appraise, validate
from grading.damage import Damage, assess
from grading.fields import Kind, Worse, declared
from grading.priority import prioritise
from grading.setting import Setting
from grading.standing import Standing, updated
from tests.grading.seismic.conftest import STRUCTURES, sound_survey
from tests.grading.timber.sound import SOUND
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


def after(*surveys, kind="timber"):
    """What stands after a sound survey with the first changes, and then after visits with only the others."""
    first, *visits = surveys
    entry = validate(Survey, sound_survey(kind, **first))
    standing = Standing.before(entry).surveyed(entry)
    for month, values in enumerate(visits, 6):
        facts = {"site": entry.site, "building": entry.building, "date": dt.date(2026, month, 12)}
        standing = standing.surveyed(validate(Survey, facts | values))
    return standing


def on_z1(**readings):
    return {"members": [{"code": "Z1", "kind": "timber_column", **readings}]}


@pytest.mark.parametrize(
    ("bow_mm", "grade", "then_mm", "stands"),
    # The limit is 18 mm, and the house rule's d begins at 36.
    [
        (20, "d", 20, True),
        (20, "d", 26, True),
        (20, "d", 19, False),
        (20, "c", 30, True),
        (20, "c", 36, False),
        (40, "c", 40, True),
        (40, "c", 41, False),
        (5, "a", 6, False),
    ],
)
def test_a_surveyors_grade_is_a_floor_and_never_a_ceiling(bow_mm, grade, then_mm, stands):
    standing = after({"column": {"bow_mm": bow_mm, "bow_grade": grade}}, on_z1(bow_mm=then_mm))
    assert standing.survey.members[0].bow_grade == (grade if stands else None)


@pytest.mark.parametrize(
    ("resistance", "change", "stands"),
    [
        (120, on_z1(surface_decay_ratio=0.04, bearing_eccentricity_mm=0), True),
        (120, on_z1(surface_decay_ratio=0.06), False),
        (120, on_z1(bearing_ratio=0.9), False),
        (120, on_z1(axial_kn=50), False),
        (99, on_z1(surface_decay_ratio=0.35), True),
        (120, {"site": {"code": "T", "level": "national"}}, False),
        (105, {"site": {"code": "T", "level": "national"}}, True),  # 105 < 1.1 × 100
        (120, {"site": {"code": "T", "site_class": "III"}}, False),
        (120, {"site": {"code": "T", "zone_pga_g": 0.15}}, True),
    ],
)
def test_an_r_and_s_that_hold_lapse_with_their_member_or_their_demand(resistance, change, stands):
    standing = after({"column": {"surface_decay_ratio": 0.05, "resistance": resistance, "effect": 100}}, change)
    assert (standing.survey.members[0].resistance is not None) is stands
    assert (
        stands or "“Z1: Resistance R, Load effect S” no longer counts" in standing.appraised()[0].concerns[-1].reason.en
    )


@pytest.mark.parametrize(
    ("section", "word", "reading", "values"),
    [
        ("structure", {"tenon_iron_tied": True}, "tenon_pullout_ratio", (0.3, 0.9)),
        ("ground", {"settlement_crack_active": False}, "settlement_crack_mm", (6, 25)),
        ("ground", {"site_stable": True}, "may_slide_again", (False, True)),
    ],
)
def test_a_word_lapses_when_its_reading_gets_worse_unless_it_is_given_again(section, word, reading, values):
    ((name, said),), (was, now) = word.items(), values

    def stands(then):
        return getattr(getattr(after({}, {section: {reading: was, **word}}, {section: then}).survey, section), name)

    assert (stands({reading: was}), stands({reading: now}), stands({reading: now, **word})) == (said, None, said)


def test_the_word_on_main_members_lapses_with_a_new_one_or_where_there_were_none_with_the_structure():
    def stands(change, kind):
        return after({}, change, kind=kind).survey.all_main_members_listed

    assert stands({"structure": {"tenon_broken": True}}, "timber")
    assert stands({"members": [column("C1", role="common")]}, "timber")
    assert not stands({"members": [column("Z9")]}, "timber")
    assert not stands({"structure": {"cracked": True}}, "city_wall")


@pytest.mark.parametrize(("lean_mm", "tier"), [(300, 2), (301, 1)])
def test_stable_and_monitored_lapses_when_the_lean_grows(lean_mm, tier):
    visits = {"stable_and_monitored": True}, {"structure": {"lean_mm": lean_mm}}
    assert prioritise(after({"lean_mm": 300}, *visits, kind="pagoda").appraised()[0]).tier == tier


@pytest.mark.parametrize(
    ("first", "months_later", "then", "fails"),
    [
        ([0.5, 3], 1, [3.5], True),
        ([0.5, 3], 4, [3.5], False),
        ([3, 3], 4, [5], True),
        ([3, 3], 4, [2.5], True),
        ([3, 3], 1, [0.5], False),
    ],
)
def test_settlements_run_on_and_a_worse_one_clears_nothing(first, months_later, then, fails):
    visits = [{}] * (months_later - 1) + [{"ground": {"settlement_mm_per_month": then}}]
    appraisal, _ = after({"ground": {"settlement_mm_per_month": first}}, *visits).appraised()
    assert (appraisal.seismic.verdict == "fail") is fails


def test_a_later_assessment_keeps_only_the_lasting_facts_and_the_worse_grade_counts():
    first = {"superstructure": {"cracks": "C", "drift": "A", "materials": "B"}}
    standing = after({}, {"damage": first}, {"damage": {"superstructure": {"joints": "B"}}})
    assert standing.survey.as_json()["damage"] == {"superstructure": {"joints": "B", "materials": "B"}}
    assert standing.unrepaired[0] == assess(validate(Damage, first), Setting()).governing_grade == "C"
    assert prioritise(standing.appraised()[0]).tier == 1


def test_each_reading_is_declared_worse_in_the_direction_in_which_its_clause_fails_it():
    relations = {"≤": Worse.MORE, "<": Worse.MORE, "≥": Worse.LESS, ">": Worse.LESS}
    members = [
        {"code": kind, "kind": kind if kind == "stone" else f"timber_{kind}", **each} for kind, each in SOUND.items()
    ]
    tried = 0
    for kind in STRUCTURES:
        survey = validate(Survey, sound_survey(kind, more=members))
        found = appraise(survey)
        pairs = [*zip(survey.members, found.members, strict=True), (survey.structure, found.seismic.structure)]
        for record, result in (*pairs, (survey.ground, found.seismic.ground)):
            for finding in (each for each in result.findings if each.outcome == "pass" and not each.of):
                if (field := declared(type(record)).get(finding.check.field)) and not field.lasting:
                    by_flag = {True: Worse.LESS, False: Worse.MORE}[finding.value] if field.kind is Kind.FLAG else None
                    assert field.worse is (by_flag or relations.get(finding.check.relation, field.worse)), field.name
                    tried += 1
    assert tried > 300
