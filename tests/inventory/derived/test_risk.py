import datetime as dt
import time

import pytest

from grading.survey import Survey
from grading.validation import validate
from grading.vulnerability import Form
from inventory import queries
from inventory.derived.checks import check
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.edits.vulnerability import set_indices
from inventory.model import schema
from inventory.model.grouping import Grouping
from inventory.model.terms import Action
from inventory.queries import Selection
from tests.grading.seismic.conftest import sound_survey
from tests.records import YINGXIAN, column, put_sites, put_surveys, site_rows, survey

HALL = {"category": "building", **YINGXIAN}
TODAY = dt.date.today()


def ranked(store, query=queries.risks, **filters):
    with store.read() as db:
        return list(query(db, Selection(**filters)).rows)


def test_the_counties_have_their_seats_zoning(file_store):
    due = {
        (0.10, 2): "370881",
        (0.10, 3): "620982",
        (0.15, 2): "511826 120119",
        (0.15, 3): "350502",
        (0.20, 1): "513221",
        (0.20, 2): "140622 140922 140728 510181 610113 610118 140213 110101",
        (0.20, 3): "532901",
        (0.30, 2): "141024",
        (0.40, 3): "513401",
        (None, None): "150603 140000",
    }
    due = {code: zone for zone, codes in due.items() for code in codes.split()}
    put_sites(file_store, *({"code": code, "region": code} for code in due))
    assert {code: (row["zone_pga_g"], row["zone_group"]) for code, row in site_rows(file_store).items()} == due


def test_one_order_of_risk_basis_extent_level_and_hazard(store):
    sites = {
        "appraised": {"level": "county"},
        "endangered": {"condition": "endangered"},
        "endangered county": {"condition": "endangered", "level": "county"},
        "very poor tomb": {"condition": "very_poor", "category": "tomb", "level": "county"},
        "at 0.30 g": {"region": "141024", "level": "county"},
        "释迦塔": {},
        "hall": {},
        "ruin at 0.30 g": {"category": "ruin", "region": "141024"},
        "ruin": {"category": "ruin"},
    }
    put_sites(store, *({"code": code, **HALL, **facts} for code, facts in reversed(sites.items())))
    put_sites(store, {"code": "gone", **HALL, "condition": "endangered", "lost": True})
    put_surveys(store, survey(column(grade="d"), site="appraised"))
    rows = ranked(store)
    assert [row["code"] for row in rows] == list(sites)
    assert [row["next_step"] for row in rows] == [*["make_safe"] * 3, "repair", *["appraise"] * 2, *["inspect"] * 3]
    assert rows[0]["reasons"][0].en.startswith("appraisal, 2024-05-12: B, main member Z1 is graded d")
    assert (rows[5]["expected_damage"], "pagoda from its name" in rows[5]["reasons"][0].en) == (2.229, True)
    assert [row["code"] for row in ranked(store, queries.survey_first)] == list(sites)[1:]
    with store.read() as db:
        totals = queries.totals(db, Selection())
        assert [each.check for each in check(db) if each.faults] == []
    assert [totals[name] for name in ("sites", "risk_high", "estimated_high", "basis_register")] == [9, 3, 2, 3]


def test_survey_first_puts_what_has_nothing_built_last_only_among_the_unknown(file_store):
    sites = {
        "endangered grotto": {"category": "grotto", "condition": "endangered"},
        "hall": {},
        "石桥": {},
        "fair ruin": {"category": "ruin", "condition": "fair"},
    }
    put_sites(file_store, *({"code": code, **HALL, **facts} for code, facts in reversed(sites.items())))
    assert [row["code"] for row in ranked(file_store, queries.survey_first)] == list(sites)


def test_a_past_day_has_the_evidence_of_that_day(store):
    put_sites(
        store,
        {"code": "S", **HALL},
        {"code": "dated", **HALL, "condition": "very_poor", "condition_on": dt.date(2024, 1, 1)},
        {"code": "edited", **HALL, "condition": "endangered"},
        {"code": "gone", **HALL, "lost": True, "lost_on": dt.date(2025, 1, 1)},
    )
    put_sites(store, {"code": "edited", "condition": "good"})
    put_surveys(store, survey(column(grade="d")))
    for day, due in {
        dt.date(2023, 1, 1): {"edited": "urgent", "dated": "medium", "gone": "medium", "S": "medium"},
        dt.date(2025, 1, 1): {"S": "urgent", "edited": "urgent", "dated": "high"},
        None: {"S": "urgent", "dated": "high", "edited": "medium"},
    }.items():
        assert [(row["code"], row["risk"]) for row in ranked(store, as_of=day)] == list(due.items())
        assert set(site_rows(store, as_of=day, risk=("urgent",))) == {code for code in due if due[code] == "urgent"}


def put_pass(store, day):
    put_sites(store, {"code": "T", **HALL})
    put_surveys(
        store, validate(Survey, sound_survey("timber") | {"site": {"code": "T", "site_class": "II"}, "date": day})
    )


def risks_shown(store):
    """In a row, by the filter, in the arrays' counts, and to a GIS."""
    with store.read() as db:
        totals, (seen,) = queries.totals(db, Selection()), db.exec_driver_sql("SELECT risk FROM gis_sites").one()
    filtered = [risk for risk in ("low", "medium") if site_rows(store, risk=(risk,))]
    counted = [risk for risk in ("low", "medium") if totals[f"risk_{risk}"]]
    return {ranked(store)[0]["risk"], *filtered, *counted, seen}


def test_a_pass_out_of_date_is_low_nowhere(store):
    put_pass(store, "2010-05-12")
    assert risks_shown(store) == {"medium"}
    assert ranked(store, as_of=dt.date(2010, 6, 1))[0]["risk"] == "low"


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the day is changed by changing the time zone")
def test_a_pass_lapses_at_midnight_with_nothing_written(file_store):
    try:
        with pytest.MonkeyPatch.context() as patch:
            # These two zones are 26 hours apart, so the second is always on a later day.
            patch.setenv("TZ", "AAA12")
            time.tzset()
            put_pass(file_store, "2026-05-12")
            with file_store.write() as db:
                db.execute(schema.sites.update().values(pass_until=dt.date.today()))
            assert risks_shown(file_store) == {"low"}
            patch.setenv("TZ", "AAA-14")
            time.tzset()
            assert risks_shown(file_store) == {"medium"}
    finally:
        time.tzset()


def test_an_offices_own_index_reaches_every_estimate_and_can_be_undone(file_store):
    put_sites(file_store, {"code": "S", **HALL}, {"code": "own", **HALL, "own_vulnerability": 0.655})
    with writing(file_store, Action.EDIT, "tester") as change:
        set_indices(change, {Form.ANCIENT: "0.776"})
    assert [(row["expected_damage"], row["risk"]) for row in ranked(file_store)] == [(2.229, "high"), (1.471, "medium")]
    undo(file_store, change.id, "tester")
    assert site_rows(file_store)["S"]["expected_damage"] == 1.862


@pytest.mark.parametrize(
    ("by", "due"),
    [
        ("township", [("140622", "城关镇", 2), ("141024", "城关镇", 1), ("140622", None, 1)]),
        ("period", [(None, "tang", 1), (None, "qing", 2), (None, None, 1)]),
        ("condition", [(None, "poor", 1), (None, None, 3)]),
    ],
)
def test_summaries_by_kind(file_store, by, due):
    put_sites(
        file_store,
        {"code": "A", **HALL, "township": "城关镇", "period": "清乾隆二十年", "condition": "poor"},
        {"code": "B", **HALL, "township": "城关镇", "period": "清代"},
        {"code": "C", **HALL, "township": "城关镇", "period": "唐至清", "region": "141024"},
        {"code": "D", **HALL},
    )
    with file_store.read() as db:
        assert [(row["region"], row[by], row["sites"]) for row in queries.summary(db, Selection(), Grouping(by))] == due
