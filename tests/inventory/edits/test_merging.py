import datetime as dt

import pytest
from sqlalchemy import select

from grading.errors import GujiError
from inventory.change_set.history import change_sets
from inventory.derived.checks import check
from inventory.duplicates import duplicates, tell_apart
from inventory.edits import merging
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.importers import import_files
from inventory.imports import Options
from inventory.model import schema
from inventory.model.terms import Action
from inventory.queries import Selection
from tests.patrols import patrol
from tests.records import DONGCHENG, YINGXIAN, column, put_sites, put_surveys, site_rows, survey

KEEP = {"code": "K", "name": "云峰寺", "level": "county", "region": "140622", "extra": {"备注": "甲"}}
OTHER = {"code": "S", "name": "雲峰寺", "level": "provincial", "period": "明", **YINGXIAN, "extra": {"备注": "乙"}}


def run(store, work, *arguments, within=None):
    with writing(store, Action.MERGE, "tester", within=within) as change:
        work(change, *arguments)
    return change.id


def records(store):
    with store.read() as db:
        assert [each.check for each in check(db) if each.faults] == []
        tables = (table for table in schema.TRACKED if table is not schema.regions)
        return {table.name: db.execute(select(*schema.stated(table)).order_by(table.c.id)).all() for table in tables}


def two_sites(store):
    """The other has a surveyed building, an inspection and a part."""
    put_sites(store, KEEP)
    put_sites(store, OTHER)
    put_sites(store, {"code": "P", "name": "塔林", "parent": "S"})
    put_surveys(store, survey(column(fractured=True)))
    visit = {"site": "S", "date": dt.date(2024, 1, 2), "kind": "patrol"}
    run(store, lambda change: change.insert(schema.inspections, [visit]))


def test_a_merge_keeps_all_of_both_and_can_be_undone(store):
    two_sites(store)
    before, other = records(store), site_rows(store)["S"]
    number = run(store, merging.merge_sites, "K", "S", ["level"])
    after, sites = records(store), site_rows(store)
    assert (list(sites), sites["P"]["parent"]) == (["K", "P"], "K")
    facts = [sites["K"][name] for name in ("name", "level", "period", "lon", "tier", "extra")]
    assert facts == ["云峰寺", "provincial", "明", other["lon"], other["tier"], {"备注": "甲", "备注 (S)": "乙"}]
    assert [row.site for name in ("buildings", "inspections") for row in after[name]] == ["K", "K"]
    assert [(row.code, row.name, row.merged) for row in after["aliases"]] == [("S", "雲峰寺", other["uuid"])]
    with store.read() as db:
        assert {1, 2, 4, 5, number} <= {each["id"] for each in change_sets(db, site="K")}
    undone = undo(store, number, "tester")
    assert records(store) == before
    undo(store, undone, "tester")
    assert records(store) == after


def test_a_code_is_changed_with_all_that_refers_to_it(store):
    two_sites(store)
    before, old = records(store), site_rows(store)["S"]
    numbers = [
        run(store, merging.change_code, *each) for each in ((schema.sites, "S", "N"), (schema.buildings, "B", "C"))
    ]
    assert (site_rows(store)["N"], site_rows(store)["P"]["parent"]) == (old | {"code": "N"}, "N")
    assert {row.building for name in ("members", "surveys") for row in records(store)[name]} == {"C"}
    for taken in ("N", "S"):
        with pytest.raises(GujiError, match="taken"):
            run(store, merging.change_code, schema.sites, "K", taken)
    for number in reversed(numbers):
        undo(store, number, "tester")
    assert records(store) == before


def test_what_comes_under_a_former_code_goes_to_the_merged_site(file_store, tmp_path):
    store, path = file_store, tmp_path / "a.csv"
    two_sites(store)
    run(store, merging.merge_sites, "K", "S")
    put_surveys(store, survey(column(), date="2025-01-01"))
    path.write_text("编号,名称,年代\nS,雲峰寺,清\nK,云峰寺,元\n", "utf-8")
    (part,) = import_files(store, [path], Options(), "tester").parts
    assert (part.added, part.changed, part.skipped) == (0, 1, 1)
    assert (list(site_rows(store)), len(records(store)["surveys"])) == (["K", "P"], 2)


def test_a_merge_hides_no_bad_news(file_store):
    put_sites(file_store, KEEP | {"condition": "good", "danger": "漏雨", "lost": True})
    put_sites(file_store, OTHER | {"condition": "poor", "danger": "墙裂"})
    with file_store.read() as db:
        taken = merging.preferred(*(merging.site_coded(db, code) for code in "KS"))
    run(file_store, merging.merge_sites, "K", "S", taken)
    assert [site_rows(file_store)["K"][name] for name in ("condition", "danger", "lost")] == [
        "poor",
        "漏雨；墙裂",
        False,
    ]


@pytest.mark.parametrize(("taken", "place"), [(["position"], (113.19, "140622")), ([], (None, "140621"))])
def test_a_position_in_another_county_is_a_conflict(file_store, taken, place):
    put_sites(file_store, KEEP | {"region": "140621"}, OTHER)
    with file_store.read() as db:
        both = [merging.site_coded(db, code) for code in "KS"]
    assert (merging.conflicts(*both), merging.preferred(*both)) == (["name", "position", "level"], ["position"])
    run(file_store, merging.merge_sites, "K", "S", taken)
    assert (site_rows(file_store)["K"]["lon"], site_rows(file_store)["K"]["region"]) == place


def test_a_part_that_takes_in_its_whole_is_no_part_of_itself(file_store):
    put_sites(
        file_store, {"code": "TOP"}, OTHER | {"parent": "TOP"}, {"code": "MID", "parent": "S"}, KEEP | {"parent": "MID"}
    )
    run(file_store, merging.merge_sites, "K", "S")
    assert {code: row["parent"] for code, row in site_rows(file_store).items()} == {"K": "TOP", "MID": "K", "TOP": None}


def test_not_the_same_is_remembered_through_a_change_of_code(store):
    def offered(**filters):
        with store.read() as db:
            return [(row["code"], row["other"]) for row in duplicates(db, Selection(**filters))]

    put_sites(store, KEEP)
    put_sites(store, OTHER)
    assert (offered(), offered(region="140600"), offered(within="110000")) == ([("K", "S")], [("K", "S")], [])
    run(store, tell_apart, "S", "K")
    run(store, merging.change_code, schema.sites, "S", "N")
    assert offered() == []


def test_an_account_merges_only_in_its_region(file_store):
    put_sites(file_store, OTHER, {"code": "BJ", **DONGCHENG})
    for work in (merging.merge_sites, tell_apart):
        with pytest.raises(GujiError, match="no site BJ"):
            run(file_store, work, "S", "BJ", within="140000")


@pytest.mark.parametrize(
    ("news", "risk"),
    [
        ({"condition": "very_poor"}, "high"),
        ({"condition": "endangered", "condition_on": dt.date(2024, 6, 1)}, "urgent"),
    ],
)
def test_bad_news_does_not_give_way_to_a_condition_that_was_overtaken(file_store, news, risk):
    put_sites(file_store, KEEP | {"condition": "endangered", "condition_on": dt.date(2009, 5, 1)})
    put_sites(file_store, OTHER | news)
    patrol(file_store, "2020-01-02", site="K", condition="good", by_surveyor=True)
    with file_store.read() as db:
        both = [merging.site_coded(db, code) for code in "KS"]
    run(file_store, merging.merge_sites, "K", "S", {*merging.preferred(*both)} & {*merging.conflicts(*both)})
    assert site_rows(file_store)["K"]["risk"] == risk
