import datetime as dt
import random
from contextlib import closing

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import select

from grading.errors import GujiError
from inventory import queries
from inventory.edits.site_batches import save_sites
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model import schema
from inventory.model.columns import FILTERED
from inventory.model.labels import CHOICES
from inventory.model.open_and_upgrade import open_store
from inventory.model.terms import Action, Division
from inventory.queries import Selection
from inventory.queries.filter_words import parse
from tests.records import (
    DONGCHENG,
    DUJIANGYAN,
    YINGXIAN,
    building_rows,
    column,
    put_sites,
    put_surveys,
    site_rows,
    survey,
)

RUINED = {"superstructure": {"joints": "D"}}


def fill(store):
    chance = random.Random(7)
    places = [YINGXIAN, DUJIANGYAN, DONGCHENG, *({"lon": None, "lat": None, "region": r} for r in ("140000", None))]
    sites = [
        {
            "code": f"S{n}",
            "name": chance.choice(["东岳庙", "文庙", "Great Wall", "100%_塔"]),
            "address": chance.choice([None, "庙前街"]),
            "level": chance.choice([None, "national", "county"]),
            "category": chance.choice([None, "building", "tomb"]),
            "condition": [None, "good", "very_poor"][n % 3],
            "lost": n == 29 or None,
            **chance.choice(places),
        }
        for n in range(80)
    ]
    with writing(store, Action.IMPORT, "tester") as change:
        save_sites(change, sites)
    surveys = [
        survey(column(grade=chance.choice("abcd")), site=f"S{n % 30}", building=f"B{n}", date=f"{year}-06-01")
        for n in range(40)
        for year in chance.sample([2022, 2023, 2024], chance.randint(1, 2))
    ]
    put_surveys(store, *surveys, survey(site="S1", building="B1", date="2024-07-01", damage=RUINED))


@pytest.fixture(scope="module")
def filled(catalogues):
    with closing(open_store(catalogues.new(fill))) as store:
        yield store


def some(name):
    return st.lists(st.sampled_from(list(CHOICES[name])), min_size=1, max_size=3).map(tuple)


DAYS = st.dates(dt.date(2022, 1, 1), dt.date(2025, 1, 1))
FILTERS = {
    **{name: some(name) for name in FILTERED if name in CHOICES},
    **dict.fromkeys(("within", "region"), st.sampled_from(["140000", "140600", "140622", "110000"])),
    **dict.fromkeys(("surveyed_from", "surveyed_to", "as_of"), DAYS),
    "search": st.sampled_from(["庙", "岳庙", "庙 s1", "WALL", "%", "_", "庙S", "无"]),
    "codes": st.just(("S1", "S50", "absent")),
    "unsurveyed": st.just(True),
    "bounds": st.just((110, 35, 120, 45)),
    "area": st.just(shapely.Polygon([(100, 30), (117, 40), (100, 45)])),
}
SELECTIONS = st.lists(st.sampled_from(list(FILTERS)), max_size=3).flatmap(
    lambda names: st.builds(Selection, **{name: FILTERS[name] for name in names})
)


def picked_codes(store, selection, table=schema.sites):
    with store.read() as db:
        codes = dict(db.execute(select(table.c.id, table.c.code)).all())
        picked = (queries.pick if table is schema.sites else queries.pick_buildings)(db, selection)
        return sorted(codes[each] for each in picked["id"])


@given(SELECTIONS)
def test_the_arrays_and_the_sql_pick_the_same_sites(filled, selection):
    assert picked_codes(filled, selection) == sorted(site_rows(filled, **vars(selection)))


@given(SELECTIONS)
def test_the_arrays_and_the_sql_pick_the_same_buildings(filled, selection):
    assert picked_codes(filled, selection, schema.buildings) == sorted(building_rows(filled, **vars(selection)))


@pytest.mark.parametrize("name", [name for name in FILTERED if name in CHOICES])
def test_every_declared_filter_narrows_both_engines_alike(filled, name):
    for table, rows in ((schema.sites, site_rows), (schema.buildings, building_rows)):
        picked = {value: picked_codes(filled, Selection(**{name: (value,)}), table) for value in CHOICES[name]}
        assert picked == {value: sorted(rows(filled, **{name: (value,)})) for value in CHOICES[name]}
        assert len(set(map(tuple, picked.values()))) > 1


def test_the_arrays_follow_every_kind_of_change(store):
    def agree():
        for selection in (Selection(), Selection(search="塔"), Selection(tier=(1,)), Selection(region="510000")):
            assert picked_codes(store, selection) == sorted(site_rows(store, **vars(selection)))
            assert picked_codes(store, selection, schema.buildings) == sorted(building_rows(store, **vars(selection)))

    agree()
    put_sites(store, {"code": "S", **YINGXIAN}, {"code": "T", "name": "砖塔"})
    agree()
    put_surveys(store, survey(column(grade="d")))
    agree()
    put_sites(store, {"code": "S", "name": "木塔", **DUJIANGYAN})
    agree()
    with writing(store, Action.DELETE, "tester") as change:
        change.delete(schema.sites, schema.sites.c.code == "S")
    agree()
    undo(store, None, "tester")
    agree()
    assert picked_codes(store, Selection(search="塔", tier=(1,), region="510181")) == ["S"]


@pytest.mark.parametrize("by", list(Division))
def test_a_summary_counts_every_site_once(filled, by):
    with filled.read() as db:
        rows, totals = queries.summary(db, Selection(), by), queries.totals(db, Selection())
    assert {name: sum(row[name] for row in rows) for name in totals} == totals
    assert (totals["sites"], totals["never"], totals["buildings"], totals["members"]) == (79, 50, 39, 39)  # S29 is lost
    assert all(row["surveyed"] + row["incomplete"] + row["never"] == row["sites"] for row in rows)
    assert rows[-1]["region"] is None
    for row in rows[:-1]:
        theirs = site_rows(filled, region=row["region"]).values()
        assert (row["sites"], row["tier_1"]) == (len(theirs), sum(site["tier"] == 1 for site in theirs))


def test_a_good_grade_from_an_incomplete_survey_is_not_counted_as_good(filled):
    assert site_rows(filled, grade=("a", "b"), coverage=("incomplete",))
    with filled.read() as db:
        totals = queries.totals(db, Selection())
    assert (totals["grade_a"], totals["grade_b"], totals["surveyed"]) == (0, 0, 0)
    assert totals["grade_d"] == len(site_rows(filled, grade=("d",))) > 0


def test_priorities_go_by_tier_then_extent_then_level_then_hazard(store):
    put_sites(
        store,
        {"code": "county", "level": "county", **DONGCHENG},
        {"code": "unzoned"},
        {"code": "zoned", **DONGCHENG},
        {"code": "unseen"},
        {"code": "unseen county", "level": "county", **DONGCHENG},
        {"code": "unseen zoned", **DONGCHENG},
    )
    put_surveys(
        store,
        survey(column(grade="c"), site="zoned", building="1 repair"),
        survey(column(grade="d"), site="county", building="2 county"),
        survey(column(grade="d"), site="unzoned", building="3 unzoned"),
        survey(column(grade="d"), column("Z2"), site="zoned", building="4 half"),
        survey(column(grade="d"), site="zoned", building="5 all"),
    )
    with store.read() as db:
        rows = list(queries.priorities(db, Selection()).rows)
        page = queries.priorities(db, Selection(), limit=2, offset=1)
        assert (list(page.rows), page.total) == (rows[1:3], 5)
        first = list(queries.survey_first(db, Selection()).rows)
    assert [row["building"] for row in rows] == ["5 all", "3 unzoned", "2 county", "4 half", "1 repair"]
    assert rows[0]["reasons"][0].en == "main member Z1 is graded d"
    assert [row["code"] for row in first] == ["unseen zoned", "unseen", "unseen county"]
    assert first[0]["reasons"][0].en == "never surveyed"


@pytest.mark.parametrize("ranking", [queries.ranked_sites, queries.survey_first])
def test_pages_join_up_to_the_whole_list_though_ranks_tie(filled, ranking):
    with filled.read() as db:
        whole = list(ranking(db, Selection()).rows)
        paged = [row for start in range(0, 90, 7) for row in ranking(db, Selection(), limit=7, offset=start).rows]
    assert paged == whole
    assert [row["rank"] for row in whole] == list(range(1, len(whole) + 1)) != []


def test_a_distance_is_measured_on_the_ground(store):
    # At 40° N a degree of latitude is 111.03 km, and one of longitude 85.39 km.
    put_sites(store, {"code": "north", "lon": 113.0, "lat": 40.1}, {"code": "east", "lon": 113.1, "lat": 40.0})

    def within(km):
        with store.read() as db:
            return [row["code"] for row in queries.sites(db, parse(db, {"near": [f"113,40,{km}"]}))]

    assert [within(km) for km in (8.5, 8.6, 11.05, 11.15)] == [[], ["east"], ["east"], ["east", "north"]]


def test_filters_are_read_in_either_language(file_store):
    words = {"region": ["14", "应县"], "level": ["国保，省保"], "tier": ["1", "修缮加固"], "as_of": ["2024-05-12", ""]}
    with file_store.read() as db:
        assert parse(db, words, within="140000") == Selection(
            within="140000", region="140622", level=("national", "provincial"), tier=(1, 2), as_of=dt.date(2024, 5, 12)
        )


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("region", "朝阳区", "several regions"),
        ("region", "999999", "No region"),
        ("tier", "5", "takes 1, 2, 3, 4"),
        ("as_of", "2024-13-01", "a date"),
        ("bbox", "1,2,3", "west,south"),
        ("bbox", "nan,1,2,3", "west,south"),
        ("area", "1,2,3,4", "three or more"),
        ("near", "113,40,-1", "lon,lat,km"),
    ],
)
def test_a_bad_filter_is_refused_by_name(file_store, name, value, cause):
    with file_store.read() as db, pytest.raises(GujiError, match=cause):
        parse(db, {name: [value]})
