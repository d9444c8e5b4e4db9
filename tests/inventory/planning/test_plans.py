import datetime as dt
from dataclasses import replace

import pytest

from grading.errors import GujiError, InputError
from grading.terms import Decision, Progress, Work
from inventory.access.region_limit import ReachError
from inventory.change_set import ConflictError, history
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model import schema
from inventory.model.terms import Action
from inventory.planning import listings, reading, saving
from inventory.planning.money import WAN, read_sum
from inventory.planning.plan import Terms
from inventory.planning.saving import Ruled
from tests.plans import COUNTY, fill
from tests.records import column, put_repair, put_sites, put_surveys, site_rows, survey

YEAR = dt.date.today().year
TERMS = Terms(COUNTY, YEAR, 100 * WAN)


def edit(store, act, *arguments, within=COUNTY):
    with writing(store, Action.EDIT, "tester", within=within) as change:
        act(change, *arguments)
    return change.id


def save(store, terms=TERMS, seen_in=None, within=COUNTY, **options):
    with store.read() as db:
        ready = saving.with_reasons(db, reading.proposed(db, terms, **options))
    return edit(store, saving.save_plan, ready, seen_in, within=within)


def read(store, year=YEAR):
    with store.read() as db:
        plan = reading.saved(db, COUNTY, year)
        return plan, plan and {row["site"]: row for row in reading.described(db, plan, plan.ordered)}


def fundings(store, year=YEAR):
    return {site: (row["funding"], row["cost"] and row["cost"] / WAN) for site, row in read(store, year)[1].items()}


def rule(store, site, **ruled):
    row = read(store)[1][site]
    return edit(store, saving.rule_on, TERMS, row["id"], Ruled(**{"work": row["work"]} | ruled))


def test_a_county_saves_rules_on_and_undoes_its_plan(store):
    fill(store)
    saved = save(store)
    plan, rows = read(store)
    assert list(fundings(store).items()) == [
        ("B", ("not_reached", 50)),
        ("A", ("in_turn", 80)),
        ("C", ("moved_up", 15)),
        ("D", ("needs_cost", None)),
        ("E", ("needs_cost", None)),
    ]
    assert (plan.spent, plan.missing, plan.enough) == (95 * WAN, 50 * WAN, 130 * WAN)
    assert "递补" in rows["C"]["remarks"][0].zh
    with pytest.raises(ConflictError):
        save(store)
    with pytest.raises(InputError, match="say why"):
        rule(store, "B", decision=Decision.PINNED)
    with pytest.raises(InputError, match="only a funded row"):
        rule(store, "B", progress=Progress.APPROVED)

    pinned = rule(store, "B", decision=Decision.PINNED, cost=40 * WAN, reason="临街")
    rated = edit(store, saving.set_terms, replace(TERMS, rates={"repair": 20 * WAN}), saved)
    assert fundings(store) == {
        "A": ("not_reached", 80),  # 100 - 40 leaves 60
        "B": ("pinned", 40),
        "C": ("moved_up", 15),
        "D": ("moved_up", 20),
        "E": ("needs_cost", None),
    }
    for change_set in (rated, pinned, saved):
        undo(store, change_set, "tester", within=COUNTY)
    assert read(store)[0] is None
    with pytest.raises(ReachError):
        save(store, replace(TERMS, region="140600"))


def test_evidence_is_of_its_day_and_what_is_approved_stays_paid(file_store):
    store, terms = file_store, replace(TERMS, rates={"repair": 5 * WAN})
    fill(store)
    saved = save(store, terms)
    edit(store, saving.approve, terms)
    rule(store, "B", decision=Decision.DROPPED, reason="另有专项")
    with pytest.raises(GujiError, match="丁遗址"):
        edit(store, saving.set_terms, replace(terms, budget=99 * WAN), saved)  # 80 + 15 + 5 are approved
    terms = replace(terms, rates={"repair": 9 * WAN})
    saved = edit(store, saving.set_terms, terms, saved)

    put_sites(store, {"code": "A", "condition": "good"}, {"code": "E", "condition": "endangered"})
    plan, rows = read(store)
    assert [(rows[site]["risk"], rows[site]["risk_now"]) for site in "AE"] == [
        ("urgent", "unknown"),
        ("unknown", "urgent"),
    ]
    assert "濒危" in rows["A"]["reasons"][0].zh
    with store.read() as db:
        assert reading.newly_urgent(db, plan) == ["E"]

    save(store, terms, saved)
    rows = read(store)[1]
    assert (rows["A"]["risk"], rows["E"]["risk"], rows["E"]["work"]) == ("urgent", "urgent", Work.MAKE_SAFE)
    assert (rows["B"]["funding"], rows["B"]["reason"], rows["D"]["cost"]) == ("dropped", "另有专项", 5 * WAN)


def test_done_lowers_no_risk_and_the_rest_is_offered_to_next_year(file_store):
    store = file_store
    fill(store)
    save(store)
    rule(store, "A", progress=Progress.DONE)
    rule(store, "C", progress=Progress.UNDER_WAY, cost=12 * WAN, reason="审减", responsible="下社镇政府")
    assert site_rows(store)["A"]["risk"] == "urgent"
    put_surveys(store, survey(column(), site="A", building="A1"))
    put_repair(store, dt.date.today(), "A1")
    assert "墩接" in read(store)[1]["A"]["repairs"][0].zh

    following = replace(TERMS, year=YEAR + 1, budget=20 * WAN)
    save(store, following)
    assert list(read(store, YEAR + 1)[0].unfinished) == ["C"]
    edit(store, saving.carry_over, following)
    carried = read(store, YEAR + 1)[1]["C"]
    assert (carried["funding"], carried["cost"], carried["responsible"]) == ("pinned", 12 * WAN, "下社镇政府")


def test_an_urgent_site_that_is_only_watched_is_warned_of_and_not_carried_over_so(file_store):
    store, terms = file_store, replace(TERMS, rates={"monitor": WAN})

    def cautions():
        with store.read() as db:
            return list(listings.cautions(db, reading.saved(db, COUNTY, YEAR)).values())

    fill(store)
    save(store, terms)
    assert "另有 1 处尚未估价" in listings.outcome(read(store)[0]).zh  # D
    rule(store, "B", work=Work.MONITOR, cost=WAN, reason="先观察")
    edit(store, saving.approve, terms)
    put_sites(store, {"code": "E", "condition": "endangered"})
    assert cautions() == [["B"], ["E"]]
    with store.read() as db:
        funded = next(listings.listings(db, read(store)[0]))
        assert "又有 1 处文物点转为紧急" in funded.notes[0].zh
        assert [row["code"] for row in funded.rows if "code" in row and "转为紧急" in row["reasons"][0].zh] == ["E"]

    save(store, replace(TERMS, year=YEAR + 1), carry=True)
    rows = read(store, YEAR + 1)[1]
    assert [(rows[site]["work"], rows[site]["cost"]) for site in "BE"] == [("make_safe", 50 * WAN), ("make_safe", None)]
    rule(store, "E", work=Work.MAKE_SAFE, cost=2 * WAN, reason="支顶", progress=Progress.APPROVED)
    assert cautions() == [["B"]]


def test_a_county_s_history_has_nothing_of_its_province_s_plan(store):
    def seen(**scope):
        with store.read() as db:
            numbers = [each["id"] for each in history.change_sets(db, within=COUNTY, **scope)]
            found = (entry for number in numbers for entry in history.entries(db, number, within=COUNTY, **scope))
            return numbers[:-1], {(each.after or each.before)["plan"] for each in found if each.table == "plan_rows"}

    fill(store)
    own, wider = save(store), replace(TERMS, region="140000")
    save(store, wider, within=None)
    approved = edit(store, saving.approve, wider, within=None)
    assert seen() == seen(site="A") == ([own], {TERMS.code})
    with pytest.raises(GujiError, match="no change set"):
        undo(store, approved, "tester", within=COUNTY)

    deleted = edit(store, lambda change: change.delete(schema.sites, schema.sites.c.code == "A"))
    assert seen() == ([deleted, own], {TERMS.code})
    undo(store, deleted, "tester", within=COUNTY)
    assert "A" in site_rows(store)


@pytest.mark.parametrize("words", ["-5", "1e9", "nan", "12,5", "三万", "9" * 15, "5万万"])
def test_what_is_no_sum_is_refused(words):
    with pytest.raises(InputError, match="budget"):
        read_sum(words, "budget")
