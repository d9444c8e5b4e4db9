import datetime as dt
from contextlib import closing

import numpy as np
import pytest

from grading.errors import GujiError
from grading.terms import Tier
from inventory import queries
from inventory.derived.intervals import reset_intervals, set_intervals
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model import schema
from inventory.model.open_and_upgrade import open_store
from inventory.model.terms import Action
from inventory.monitoring.lists import rows_of
from inventory.monitoring.monitor import Monitor
from inventory.monitoring.state_arrays import state_arrays
from inventory.monitoring.terms import Watch
from tests.records import DUJIANGYAN, YINGXIAN, column, put_repair, put_sites, put_surveys, survey

PERIOD = {"since": "2022-12-31", "as_of": "2023-12-31"}
BOW_ONLY = {"code": "Z1", "kind": "timber_column", "bow_mm": 0}
ROTTEN = column(surface_decay_ratio=0.5)


def history(store):
    """Each building is named for what becomes of it in 2023."""
    put_sites(store, {"code": "S", **YINGXIAN}, {"code": "T", **DUJIANGYAN}, {"code": "U", **DUJIANGYAN})
    stories = {
        "worsens": ([column()], [column(grade="c")]),
        "spreads": ([column(grade="c"), column("Z2")], [column("Z2", "c")]),
        "mended": ([ROTTEN], [column()]),
        "patched": ([ROTTEN], None),
        "glanced": ([ROTTEN], [BOW_ONLY]),
        "same": ([column(grade="d")], [column(grade="d")]),
        "relapses": ([ROTTEN], [ROTTEN]),
    }
    visits = [
        survey(*members, building=name, date=date)
        for name, both in stories.items()
        for members, date in zip(both, ("2022-01-31", "2023-09-01"), strict=True)
        if members
    ]
    put_surveys(store, *visits, survey(column(grade="d"), site="T", building="new", date="2023-03-01"))
    for name in ("mended", "patched", "glanced", "relapses"):
        put_repair(store, "2023-05-01", name, members="Z1")


@pytest.fixture
def past(catalogues):
    location = catalogues.new(history)
    with closing(open_store(location)) as store:
        yield store
    catalogues.drop(location)


def listed(store, watch, within=None, **words):
    with store.read() as db:
        monitor = Monitor.asked(db, {name: [value] for name, value in words.items()}, within)
        return {row["building"]: row for row in rows_of(monitor, Watch(watch))}


def test_a_repair_is_neither_better_nor_worse_and_a_first_survey_is_no_better(past):
    found = {watch: listed(past, watch, **PERIOD) for watch in ("worse", "better", "unverified", "first")}
    assert {watch: set(rows) for watch, rows in found.items()} == {
        "worse": {"worsens", "spreads", "new"},
        "better": {"mended"},
        "unverified": {"patched", "glanced"},
        "first": {"new"},
    }
    assert [each.en for each in found["worse"]["spreads"]["detail"]] == ["Members at c: 1 → 2"]
    assert found["unverified"]["glanced"]["date"] == dt.date(2023, 5, 1)
    assert not listed(past, "worse", since="2023-09-01")
    assert not listed(past, "better", since="2022-12-31", as_of="2023-08-31")


def test_grade_d_waits_from_its_day_until_a_repair_is_recorded(past):
    waiting = {name: (str(row["date"]), row["member_codes"]) for name, row in listed(past, "unrepaired").items()}
    assert list(waiting.items()) == [
        ("same", ("2022-01-31", ["Z1"])),
        ("new", ("2023-03-01", ["Z1"])),
        ("relapses", ("2023-09-01", ["Z1"])),
    ]
    assert set(listed(past, "provisional")) == {"worsens", "spreads", "relapses"}
    assert set(listed(past, "unrepaired", as_of="2023-02-01")) == {"mended", "patched", "glanced", "same", "relapses"}


def test_the_years_count_each_entry_and_exit(past):
    with past.read() as db:
        rows = {(row.pop("year"), row.pop("tier")): row for row in Monitor.asked(db, {}).years()}
    assert rows[2022, 1] == {"entered": 5, "first_surveys": 5, "left": 0, "left_unverified": 0, "at_end": 5}
    assert rows[2023, 1] == {"entered": 2, "first_surveys": 1, "left": 4, "left_unverified": 4, "at_end": 3}
    assert set(listed(past, "moves", through="2", **PERIOD)) == {"worsens"}


def test_coverage_agrees_with_the_summary_on_any_day(past):
    for words in ({}, {"as_of": ["2022-06-01"]}, {"region": ["51"], "tier": ["4"]}):
        with past.read() as db:
            monitor = Monitor.asked(db, words)
            found, totals = monitor.coverage(), queries.totals(db, monitor.selection.in_any_state())
        assert found["sites"] == {name: totals[name] for name in ("surveyed", "incomplete", "never")}
        assert found["buildings"] == {n: totals[f"buildings_tier_{n}"] for n in (1, 2, 3, 4)} | {
            None: totals["buildings"] - totals["buildings_surveyed"]
        }


def test_an_account_sees_only_its_region(past):
    seen = {name for watch in Watch for name in listed(past, watch, "510181", **PERIOD)}
    assert seen == {"new"}
    assert not listed(past, "unrepaired", "510181", region="14")


def test_the_state_arrays_follow_changes_as_if_read_afresh(past):
    def agrees():
        with past.read() as db:
            kept, fresh = state_arrays(db), state_arrays._read(db)
        assert kept.keys() == fresh.keys()
        for name in fresh:
            np.testing.assert_array_equal(kept[name], fresh[name])
        return len(kept["id"])

    before = agrees()
    put_surveys(past, survey(column(grade="d"), building="worsens", date="2022-06-01"))
    assert agrees() == before + 1
    undo(past, None, "tester")
    assert agrees() == before
    with writing(past, Action.DELETE, "tester") as change:
        change.delete(schema.sites, schema.sites.c.code == "T")
    assert agrees() == before - 1
    undo(past, None, "tester")
    assert agrees() == before


@pytest.mark.parametrize(
    ("day", "watch"),
    [("2022-01-31", "due"), ("2022-04-30", "due"), ("2022-05-01", "overdue"), ("2099-01-01", "overdue")],
)
def test_three_months_from_31_january_run_out_on_30_april(file_store, day, watch):
    put_surveys(file_store, survey(column(grade="d"), date="2022-01-31"))
    found = {each: listed(file_store, each, as_of=day) for each in ("due", "overdue")}
    assert [(each, rows["B"]["date"]) for each, rows in found.items() if rows] == [(watch, dt.date(2022, 4, 30))]


def test_the_authority_sets_the_intervals(store):
    put_surveys(store, survey(column(grade="d"), date="2022-01-01"))
    with writing(store, Action.EDIT, "tester") as change:
        set_intervals(change, {Tier.ACT_NOW: "12"})
    # 3 October is 90 days before 1 January.
    assert [bool(listed(store, "due", as_of=day)) for day in ("2022-10-02", "2022-10-03")] == [False, True]
    with writing(store, Action.EDIT, "tester") as change:
        for typed in ("0", "241", "1.5", "", "²"):
            with pytest.raises(GujiError, match="Act now: the interval is a whole number"):
                set_intervals(change, {Tier.ACT_NOW: typed})
        reset_intervals(change)
    assert listed(store, "overdue", as_of="2022-10-02")["B"]["date"] == dt.date(2022, 4, 1)


def test_a_settlement_alert_runs_across_surveys_until_it_is_measured_again_or_repaired(file_store):
    months = {"2023-03-01": [1, 2.5], "2023-04-01": [3], "2023-05-01": [1], "2023-09-01": [4, 5]}
    put_surveys(file_store, *(survey(date=day, ground={"settlement_mm_per_month": mm}) for day, mm in months.items()))
    put_repair(file_store, "2023-10-01", ground=True)
    alerts = [listed(file_store, "settlement", as_of=day).get("B") for day in (*months, "2023-10-01")]
    assert [alert and alert["detail"][0].en for alert in alerts] == [
        None,
        "2.5 mm, then 3 mm in a month",
        None,
        "4 mm, then 5 mm in a month",
        None,
    ]


def test_a_trend_is_listed_with_its_day(file_store):
    put_surveys(file_store, *(survey(column(bow_mm=8 + 2 * n), date=f"202{n}-01-01") for n in (1, 2, 3)))
    assert listed(file_store, "trends")["B"]["date"] == dt.date(2024, 12, 31)
    assert not listed(file_store, "trends", as_of="2022-12-31")


def test_an_empty_catalogue_and_a_bad_period(store):
    assert not any(listed(store, watch, as_of=day) for watch in Watch for day in ("", "0001-01-01", "9999-12-31"))
    with pytest.raises(GujiError, match="not 'last year'"):
        listed(store, "worse", since="last year")
    with pytest.raises(GujiError, match="after its end"):
        listed(store, "worse", since="2024-01-02", as_of="2024-01-01")
