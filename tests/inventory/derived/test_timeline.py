import datetime as dt

import pytest

from grading import Survey, validate
from grading.terms import Grade, Tier
from inventory import queries
from inventory.derived.events import Revising
from inventory.derived.intervals import set_intervals
from inventory.derived.timeline import timelines
from inventory.earthquakes.events import delete_event, save_event
from inventory.earthquakes.impact import Impact
from inventory.earthquakes.inspections import Inspections
from inventory.edits import amendments, single_records
from inventory.edits.transaction import writing
from inventory.importers import import_files
from inventory.imports import Options
from inventory.model import schema
from inventory.model.terms import Action
from inventory.monitoring.monitor import Monitor
from inventory.monitoring.terms import Watch
from inventory.queries import Selection
from inventory.survey_files import prefill
from tests.grading.seismic.conftest import sound_survey
from tests.inventory.derived.histories import FACTORS
from tests.inventory.derived.test_over_time import SHAKING
from tests.inventory.survey_files.books import opened, saved, type_in
from tests.records import DONGCHENG, building_rows, put_repair, put_surveys, site_rows

DAY = dt.date(2020, 5, 12)


def hall(date=DAY, **changes):
    return validate(Survey, sound_survey("timber", **{"site": DONGCHENG} | changes) | {"date": date})


def visit(date, z1=None, **values):
    members = z1 and [{"code": "Z1", "kind": "timber_column", **z1}]
    return validate(
        Survey, {"site": {"code": "T"}, "building": {"code": "T-1"}, "date": date, "members": members} | values
    )


def assessed(date, grade):
    return visit(date, damage={part: dict.fromkeys(names.split(), grade) for part, names in FACTORS.items()})


def row(store, **filters):
    return building_rows(store, **filters)["T-1"]


def editing(store):
    return writing(store, Action.EDIT, "tester")


def test_a_day_keeps_its_order_and_a_file_imported_twice_changes_nothing(store):
    put_surveys(store, hall(column={"bow_mm": 25}))
    put_repair(store, DAY, "T-1", members="Z1")
    for _ in range(2):
        put_surveys(store, visit(DAY, {"fractured": False, "offset_ratio": 0}))
    with store.read() as db:
        timeline = timelines(db, ["T-1"])["T-1"]
    z1 = timeline.states()[-1].survey.members[0]
    assert (timeline.surveys[DAY].revision, z1.bow_mm, z1.fractured, row(store)["tier"]) == (2, None, False, 3)


def test_a_visit_without_a_reading_is_kept_and_moves_nothing(file_store):
    put_surveys(file_store, visit(DAY, {"length_mm": 4500}, surveyor="甲"))
    with file_store.read() as db:
        assert [each["code"] for each in queries.survey_first(db, Selection()).rows] == ["T"]
    put_surveys(file_store, hall("2021-01-01"))
    before = row(file_store)
    put_surveys(file_store, visit("2022-01-01", ground={}, protected_parts=[], notes="门锁着"))
    assert row(file_store) == before


def test_a_grade_goes_to_the_survey_of_its_readings_and_lapses_when_they_are_corrected(file_store):
    put_surveys(file_store, hall(column={"bow_mm": 19.5}), visit("2021-01-01", {"offset_ratio": 0}))
    with editing(file_store) as change:
        amendments.confirm(change, "T-1", "Z1", {"bow_grade": Grade.C}, None)
    with file_store.read() as db:
        (confirmed,) = prefill.recorded(db, ["T-1"], DAY)
    assert (confirmed.members[0].bow_grade, row(file_store)["members_provisional"]) == ("c", 0)
    put_surveys(file_store, hall(column={"bow_mm": 95, "bow_grade": "c"}), how=Revising.CORRECT)
    assert (row(file_store)["grade"], row(file_store)["members_provisional"]) == ("d", 1)


@pytest.mark.parametrize(("recorded", "tier"), [(True, 3), (False, 1)])
def test_only_a_workbook_that_was_made_to_be_corrected_replaces(file_store, tmp_path, recorded, tier):
    put_surveys(file_store, hall(column={"fractured": True}))
    with file_store.read() as db:
        surveys = prefill.recorded(db, ["T-1"], DAY) if recorded else prefill.prefilled(db, ["T-1"])
    sheets = opened(surveys, "en", recorded=recorded)
    type_in(sheets["Surveys"], 4, {"Survey date": DAY})
    fractured = next(each for each in sheets["Timber column"][2] if each.startswith("Fractured"))
    type_in(sheets["Timber column"], 4, {fractured: "", "Bow (mm)": 2})
    import_files(file_store, [saved(sheets, tmp_path / "book.xlsx")], Options(), "tester")
    assert row(file_store)["tier"] == tier


def test_a_member_with_a_deleted_ones_code_is_unexamined_and_the_list_must_be_vouched_for_again(store):
    put_surveys(store, hall())
    with editing(store) as change:
        single_records.delete(change, schema.members, schema.members.c.code == "Z1")
    assert "no word that every main member is listed" in row(store)["reasons"][0].en
    put_surveys(store, visit(DAY, {"bow_mm": 0}))
    assert (row(store)["members"], row(store)["members_complete"]) == (2, 1)


def test_a_surveys_softer_site_class_counts_and_says_so(file_store):
    put_surveys(file_store, hall())
    put_surveys(file_store, hall("2021-01-01", site={"site_class": "IV"}))
    assert row(file_store)["verdict"] == "needs_level_2"
    assert row(file_store)["reasons"][-1].en == "Seismic site class: the survey's IV is taken, not the site's II"


def test_only_a_real_earthquake_unsettles_and_only_a_whole_inspection_settles(store):
    put_surveys(store, hall())
    with editing(store) as change:
        event = save_event(change, "甲", dt.date(2021, 1, 1), SHAKING, exercise=True)
    assert row(store)["tier"] == 4
    with editing(store) as change:
        save_event(change, "甲", event.date, SHAKING, revising=event, exercise=False)
    assert (row(store)["tier"], row(store)["verdict"], row(store, as_of=DAY)["tier"]) == (3, "incomplete", 4)
    put_surveys(store, visit("2021-01-02", {"bow_mm": 0}, damage={"superstructure": {"cracks": "A"}}))
    assert (row(store)["tier"], row(store)["damage"]) == (3, None)
    put_surveys(store, assessed("2021-01-03", "A"))
    assert (row(store)["tier"], row(store)["damage"]) == (4, "A")


def test_each_earthquake_keeps_its_own_inspections_and_its_deletion_takes_its_doubt_away(file_store):
    put_surveys(file_store, hall(), assessed("2021-01-05", "B"), assessed("2021-02-05", "C"))
    with editing(file_store) as change:
        events = [save_event(change, str(month), dt.date(2021, month, 1), SHAKING) for month in (1, 2, 3)]
    with file_store.read() as db:
        found = [next(Inspections(Impact(db, SHAKING), event).rows()) for event in events]
    assert [(each["damage"], each["status"]) for each in found] == [
        ("B", "inspected"),
        ("C", "inspected"),
        (None, "to_go"),
    ]
    assert (row(file_store)["damage"], row(file_store)["complete"]) == ("C", False)
    with editing(file_store) as change:
        delete_event(change, events[-1])
    assert row(file_store)["complete"]


def test_a_pass_is_out_of_date_at_twice_its_interval_from_its_oldest_examination(store):
    def counted(day):
        with store.read() as db:
            totals = queries.totals(db, Selection(as_of=day))
        return [totals[name] for name in ("tier_4", "verdict_pass", "grade_a", "out_of_date", "buildings_out_of_date")]

    put_surveys(store, hall(), visit("2025-01-01", {"bow_mm": 0}))
    last = dt.date(2026, 5, 12)  # 2 × 36 months
    assert (row(store)["tier"], site_rows(store)["T"]["pass_until"]) == (4, last)
    assert [row(store, as_of=last + dt.timedelta(days))["out_of_date"] for days in (0, 1)] == [False, True]
    assert (counted(last), counted(last + dt.timedelta(1))) == ([1, 1, 1, 0, 0], [0, 0, 0, 1, 1])
    with editing(store) as change:
        set_intervals(change, {Tier.ROUTINE: "12"})
    assert site_rows(store)["T"]["pass_until"] == dt.date(2022, 5, 12)


@pytest.mark.parametrize(("bow_mm", "worse"), [(0, 0), (95, 1)])
def test_a_first_survey_that_finds_a_defect_is_among_those_that_got_worse(file_store, bow_mm, worse):
    put_surveys(file_store, hall(column={"bow_mm": bow_mm}))
    with file_store.read() as db:
        counts = Monitor(db, Selection(), DAY - dt.timedelta(1), DAY).counts()
    assert (counts[Watch.FIRST], counts[Watch.WORSE]) == (1, worse)
