"""A changed fact, a contradiction or a missing position makes no building look safer."""

import datetime as dt

import pytest

from grading import Survey, validate
from inventory.derived.checks import check
from inventory.derived.events import Revising
from inventory.derived.timeline import timelines
from inventory.earthquakes.events import delete_event, save_event
from inventory.importers import import_files
from inventory.imports import Options
from tests.grading.seismic.conftest import sound_survey
from tests.inventory.derived.test_over_time import SHAKING
from tests.inventory.derived.test_timeline import DAY, editing, hall, row, visit
from tests.records import DONGCHENG, put_repair, put_surveys

LATER = dt.date(2021, 1, 1)


def whole(kind, date=DAY, **structure):
    values = sound_survey(kind, site=DONGCHENG)
    return validate(Survey, values | {"date": date, "structure": values["structure"] | structure})


def timeline(store):
    with store.read() as db:
        return timelines(db, ["T-1"])["T-1"]


@pytest.mark.parametrize("date", [DAY, LATER])
@pytest.mark.parametrize(("fact", "tier"), [({"length_mm": 12000}, 4), ({"role": "common"}, 2)])
def test_a_members_new_length_or_role_counts_only_with_the_failing_reading(file_store, date, fact, tier):
    put_surveys(file_store, hall(column={"bow_mm": 40}))  # over twice 4500/250, and under 12000/250
    put_surveys(file_store, visit(date, fact | {"offset_ratio": 0}))
    assert (row(file_store)["tier"], row(file_store)["grade"]) == (1, "d")
    said = timeline(file_store).surveys[DAY].survey.notes if date == DAY else row(file_store)["reasons"][-1].en
    assert "not taken" in said.lower()
    put_surveys(file_store, visit("2022-01-01", fact | {"bow_mm": 40}))
    assert row(file_store)["tier"] == tier


def test_a_correction_changes_a_role(file_store):
    put_surveys(file_store, hall(column={"fractured": True}))
    put_surveys(file_store, hall(column={"fractured": True, "role": "common"}), how=Revising.CORRECT)
    assert row(file_store)["tier"] == 2


def test_a_new_height_does_not_excuse_a_lean(file_store, tmp_path):
    put_surveys(file_store, whole("pagoda", height_m=12, lean_mm=300))  # 2.5 %, and 1.5 % of 20 m
    pagoda = {"code": "T-1", "structure": "pagoda"}
    # The file leaves the type to the catalogue, and a house's checklist has a height too.
    (path := tmp_path / "a.json").write_text('{"building": "T-1", "date": "2021-01-01", "structure": {"height_m": 20}}')
    import_files(file_store, [path], Options(), "tester")
    assert row(file_store)["tier"] == 1
    put_surveys(file_store, visit("2022-01-01", building=pagoda, structure={"height_m": 20, "lean_mm": 300}))
    assert row(file_store)["tier"] == 3


@pytest.mark.parametrize("date", [DAY, LATER])
@pytest.mark.parametrize(
    ("kind", "wrong", "state"),
    [("pagoda", {"lean_mm": 900}, (1, "needs_level_2")), ("timber", {"joint_failed": True}, (2, "fail"))],
)
def test_another_structure_type_clears_nothing_until_it_is_examined_in_full(file_store, date, kind, wrong, state):
    put_surveys(file_store, whole(kind, **wrong))
    put_surveys(file_store, visit(date, building={"code": "T-1", "structure": "city_wall"}, structure={"voids": False}))
    assert (row(file_store)["tier"], row(file_store)["verdict"]) == state
    put_surveys(file_store, whole("city_wall", "2022-01-01"))
    assert row(file_store)["tier"] == 4


def test_a_repair_clears_what_failed_under_another_type(file_store):
    put_surveys(file_store, whole("pagoda", lean_mm=900), visit(LATER, building={"code": "T-1", "structure": "bridge"}))
    assert row(file_store)["tier"] == 1
    put_repair(file_store, "2022-01-01", "T-1", structure=True)
    assert row(file_store)["tier"] == 3


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_readings_of_a_day_that_cannot_both_be_true_the_worse_stands(file_store, order):
    # Together they are more than the section. Alone the first is over twice 1/5, and the second is under 1/7.
    first, second = [{"surface_decay_ratio": 0.95}, {"heart_decay_ratio": 0.1}][::order]
    put_surveys(file_store, hall("2019-01-01"), visit(DAY, first))
    for _ in range(2):
        put_surveys(file_store, visit(DAY, second | {"bow_mm": 3}))
    day = timeline(file_store).surveys[DAY]
    (z1,) = day.survey.members
    assert (z1.surface_decay_ratio, z1.heart_decay_ratio, z1.bow_mm, row(file_store)["tier"]) == (0.95, None, 3, 1)
    assert (day.revision, day.survey.notes.count("heart_decay_ratio = 0.1")) == (2, 1)


@pytest.mark.parametrize(("region", "tier"), [("110101", 3), ("110000", 3), ("140622", 4)])
def test_a_site_with_no_position_is_unsettled_with_its_region(store, region, tier):
    put_surveys(store, hall(site={"region": region, "zone_pga_g": 0.2}))
    with editing(store) as change:
        event = save_event(change, "甲", LATER, SHAKING)
    assert (row(store)["tier"], "has no position" in row(store)["reasons"][0].en) == (tier, tier == 3)
    with store.read() as db:
        assert [each for each in check(db) if each.faults] == []
    with editing(store) as change:
        delete_event(change, event)
    assert row(store)["tier"] == 4
