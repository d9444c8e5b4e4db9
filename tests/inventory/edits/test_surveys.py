import datetime as dt

import pytest
from sqlalchemy import select

from grading.appraisal import appraise
from grading.errors import InputError
from grading.terms import Grade
from inventory.change_set.history import change_sets
from inventory.derived import appraisals
from inventory.derived.appraisals import appraisal_of
from inventory.derived.events import Revising
from inventory.derived.timeline import standing
from inventory.edits import reassess as reassessing
from inventory.edits.amendments import confirm
from inventory.edits.reassess import outdated, reassess
from inventory.edits.site_batches import save_buildings
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model import schema
from inventory.model.terms import Action
from tests.records import (
    DONGCHENG,
    YINGXIAN,
    building_rows,
    column,
    put_repair,
    put_sites,
    put_surveys,
    site_rows,
    survey,
)

BOW_ONLY = {"code": "Z1", "kind": "timber_column", "bow_mm": 2}


def member(store, as_of=None):
    with store.read() as db:
        return appraisal_of(db, "B", as_of).members[0]


def test_a_survey_brings_its_site_and_building_and_is_stored_with_its_findings(store):
    given = survey(column(grade="d"), site="S")
    given = given.model_copy(update={"site": given.site.model_copy(update={"lon": 113.19, "lat": 39.56})})
    put_surveys(store, given)
    site = site_rows(store)["S"]
    assert (site["region"], site["tier"], site["grade"], site["coverage"]) == ("140622", 1, "d", "incomplete")
    with store.read() as db:
        assert appraisal_of(db, "B") == appraise(given)


def test_the_same_survey_again_leaves_no_trace(store):
    put_surveys(store, survey(column()))
    put_surveys(store, survey(column()))
    with store.read() as db:
        assert len(change_sets(db)) == 1


def test_a_correction_is_a_new_revision_that_keeps_the_members_it_does_not_name(store):
    put_surveys(store, survey(column("Z1", "d"), column("Z2", "c")))
    put_surveys(store, survey(column("Z1", "a")), how=Revising.CORRECT)
    with store.read() as db:
        first, second = db.execute(select(schema.surveys).order_by(schema.surveys.c.revision)).all()
    assert (first.revision, second.revision, first.body["members"][0]["resistance"]) == (1, 2, 5)
    row = building_rows(store)["B"]
    assert (row["members_a"], row["members_c"], row["members_d"]) == (1, 1, 0)


@pytest.mark.parametrize("order", [1, -1])
def test_a_reading_stands_until_it_is_measured_again_in_whatever_order_surveys_arrive(store, order):
    for each in [survey(column(surface_decay_ratio=0.25), date="2023-04-01"), survey(BOW_ONLY)][::order]:
        put_surveys(store, each)
    assert (member(store).grade, member(store).complete) == ("c", True)
    put_surveys(store, survey(BOW_ONLY | {"surface_decay_ratio": 0}, date="2025-01-01"))
    assert member(store).grade == "a"
    days = (dt.date(2023, 3, 31), dt.date(2023, 4, 1), dt.date(2024, 12, 31), dt.date(2025, 1, 1))
    assert [building_rows(store, as_of=day)["B"]["grade"] for day in days] == [None, "c", "c", "a"]
    assert [site_rows(store, as_of=day)["S"]["grade"] for day in days] == [None, "c", "c", "a"]


def test_what_was_repaired_is_unexamined_and_not_sound(store):
    put_surveys(store, survey(column("Z1", "d"), column("Z2", "b")))
    put_repair(store, "2024-09-01", members="Z1")
    row = building_rows(store)["B"]
    assert (row["tier"], row["members_d"], row["members_a"], row["members_complete"]) == (3, 0, 0, 1)
    assert row["surveyed_on"] == dt.date(2024, 5, 12)
    with store.read() as db:
        assert standing(db, "B").members[0].length_mm == 4500
    assert member(store, dt.date(2024, 8, 31)).grade == "d"


def test_a_repair_names_members_that_exist(store):
    put_surveys(store, survey(column()))
    with pytest.raises(InputError, match="no member Z9"):
        put_repair(store, "2024-09-01", members="Z1，Z9")


def test_a_site_with_a_building_never_surveyed_is_not_complete(store):
    put_surveys(store, survey(column()))
    with writing(store, Action.EDIT, "tester") as change:
        save_buildings(change, [{"code": "B2", "site": "S"}])
    site = site_rows(store, unsurveyed=True)["S"]
    assert (site["buildings"], site["buildings_surveyed"], site["coverage"]) == (2, 1, "incomplete")
    assert building_rows(store)["B2"]["coverage"] == "never"


def test_the_sites_level_sets_the_importance_factor_and_a_change_of_it_regrades(store):
    # 106 / (1.1 × 100) = 0.964 is b, and 106 / (1.0 × 100) is a.
    put_sites(store, {"code": "S", "level": "national", **YINGXIAN})
    put_surveys(store, survey(column(grade="b")))
    assert member(store).grade == "b"
    put_sites(store, {"code": "S", "level": "county"})
    assert member(store).grade == "a"


def test_zoning_is_built_in_and_none_is_invented_for_a_site_in_no_county(store):
    put_sites(store, {"code": "BJ", **DONGCHENG}, {"code": "SX", **YINGXIAN}, {"code": "?", "region": "140000"})
    zoning = {code: (row["zone_pga_g"], row["zone_group"]) for code, row in site_rows(store).items()}
    assert zoning == {"BJ": (0.2, 2), "SX": (0.2, 2), "?": (None, None)}


def test_a_provisional_grade_is_confirmed_in_a_new_revision(store):
    put_surveys(store, survey(column(surface_decay_ratio=0.25), column("Z2")))
    assert building_rows(store)["B"]["members_provisional"] == 1
    with writing(store, Action.EDIT, "tester") as change:
        confirm(change, "B", "Z1", {"material_grade": Grade.D}, None)
    row = building_rows(store)["B"]
    assert (row["members_provisional"], row["members_d"], row["members"]) == (0, 1, 2)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (survey(column(), building="NEW", date="2999-01-01"), "is in the future"),
        (survey(column(), site="ELSEWHERE"), "belongs to the site S"),
        (survey({"code": "Z1", "kind": "stone"}, date="2025-01-01"), "already recorded as another kind"),
        (survey(column(surface_decay_ratio=0.25, material_grade="a"), date="2025-01-01"), "Z1"),
    ],
)
def test_one_bad_survey_refuses_all(file_store, bad, cause):
    put_surveys(file_store, survey(column()))
    before = building_rows(file_store)
    with pytest.raises(InputError, match=cause):
        put_surveys(file_store, survey(column(), building="GOOD"), bad)
    assert building_rows(file_store) == before


def test_reassessing_after_the_rules_change_lists_what_moved_and_can_be_undone(store, monkeypatch):
    from grading.members import CAPACITY_LIMITS
    from grading.terms import Role

    put_surveys(store, survey(column(grade="b")), survey(column(), building="SOUND"))
    assert reassess(store, "tester") == []
    monkeypatch.setitem(CAPACITY_LIMITS[Role.MAIN], Grade.B, 0.97)
    for module in (appraisals, reassessing):
        monkeypatch.setattr(module, "RULES_VERSION", 99)
    with store.read() as db:
        assert outdated(db) == 2
    moves = reassess(store, "tester")
    assert {(move["building"], move["member"], move["before"].en, move["after"].en) for move in moves} == {
        ("B", None, "Investigate", "Repair or strengthen"),
        ("B", None, "Incomplete", "Needs level 2"),
        ("B", None, "b", "c"),
        ("B", "Z1", "b", "c"),
    }
    assert site_rows(store)["S"]["tier"] == 2
    undo(store, None, "tester")
    assert (member(store).grade, site_rows(store)["S"]["tier"]) == ("b", 3)


def test_the_planner_learns_that_a_table_has_grown_before_the_change_ends(store):
    """Or PostgreSQL, having once seen `buildings` empty, scans it for every member of a census."""
    known = {
        "sqlite": "SELECT max(CAST(stat AS integer)) FROM sqlite_stat1 WHERE tbl = 'buildings'",
        "postgresql": "SELECT reltuples FROM pg_class WHERE relname = 'buildings'",
    }
    put_sites(store, {"code": "S", "name": "示例寺"})
    with writing(store, Action.IMPORT, "tester") as change:
        store.analyse(change.db)
        save_buildings(change, [{"code": f"B{n}", "site": "S"} for n in range(500)])
        assert change.db.exec_driver_sql(known[change.db.dialect.name]).scalar() == 500
