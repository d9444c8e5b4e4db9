import pytest
from sqlalchemy import func, select

from grading.errors import GujiError, InputError
from inventory.change_set import ConflictError
from inventory.derived.checks import check
from inventory.edits.merging import merge_sites
from inventory.edits.reassess import reassess
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.inspections.ledger import Ledger, View, steps_of
from inventory.inspections.visits import inspections
from inventory.model import schema
from inventory.model.inspection_terms import DangerKind
from inventory.model.terms import Action
from inventory.queries import Selection
from tests.patrols import day, ledger, move, patrol, photo, risk

WALL = {"kind": "structure", "severity": "urgent", "description": "东墙倾斜"}
UNKNOWN, URGENT = ("unknown", None), ("urgent", "inspection")


def count(store, table):
    with store.read() as db:
        return db.scalar(select(func.count()).select_from(table))


def test_a_danger_sets_the_risk_until_it_is_checked_on_every_day_and_through_undo(sites):
    first = patrol(sites, "2025-03-01", WALL | {"photos": [photo(taken="2025:03:01 09:30:00")]}, by_warden=True)
    move(sites, "assigned", "2025-03-02", responsible="镇政府", deadline="2025-03-10")
    patrol(sites, "2025-03-05")
    move(sites, "mended", "2025-03-15", note="已支顶", photos=[photo("blue")], by_warden=True)
    assert risk(sites) == URGENT
    checked = move(sites, "checked", "2025-04-02", note="墙体稳定", person="工程师")
    assert risk(sites) == UNKNOWN
    assert ledger(sites, View.OPEN) == {}

    days = ("2025-02-28", "2025-03-01", "2025-03-10", "2025-03-11", "2025-03-15", "2025-04-02")
    then = [ledger(sites, as_of=day(each)).get("S-H1", {}) for each in days]
    assert [row.get("status") for row in then] == [None, "found", "assigned", "assigned", "mended", "checked"]
    assert [row.get("days_overdue") for row in then] == [None, None, None, 1, None, None]
    assert [len(ledger(sites, View.LATE, as_of=day(each))) for each in days] == [0, 0, 0, 1, 0, 0]
    assert [risk(sites, as_of=day(each)) for each in days] == [UNKNOWN, *[URGENT] * 4, UNKNOWN]
    with sites.read() as db:
        photos = [[(each["name"], each["taken_at"]) for each in step["photos"]] for step in steps_of(db, "S-H1")]
        months = Ledger(db, Selection(as_of=day("2025-04-30"))).months(3)
    assert photos == [[("red.jpg", "2025-03-01T09:30:00")], [], [("blue.jpg", None)], []]
    assert [tuple(each.values()) for each in months] == [
        ("2025-02", 0, 0, 0),
        ("2025-03", 1, 0, 1),
        ("2025-04", 0, 1, 0),
    ]

    with pytest.raises(GujiError, match="later changes build on it"):
        undo(sites, first, "tester")
    undo(sites, checked, "tester")
    assert risk(sites) == URGENT
    assert list(ledger(sites, View.TO_CHECK)) == ["S-H1"]


def test_a_report_that_is_sent_twice_is_recorded_once_and_undone_whole(sites):
    number, _ = (patrol(sites, "2025-03-01", WALL | {"photos": [photo()]}, id="abc") for _ in range(2))
    tables = (schema.inspections, schema.dangers, schema.danger_steps, schema.photos)
    assert [count(sites, table) for table in tables] == [1, 1, 1, 1]
    assert len(ledger(sites)) == 1
    undone = undo(sites, number, "tester")
    assert [count(sites, table) for table in tables] == [0, 0, 0, 0]
    assert risk(sites) == UNKNOWN
    assert ledger(sites) == {}
    undo(sites, undone, "tester")
    assert risk(sites) == URGENT
    assert ledger(sites)["S-H1"]["status"] == "found"


def test_seen_again_it_is_the_same_danger_which_only_grows_graver(file_sites):
    patrol(file_sites, "2025-03-01", WALL | {"severity": "serious"})
    move(file_sites, "mended", "2025-03-05")
    patrol(file_sites, "2025-04-01", WALL | {"severity": "general", "description": "东墙倾斜加剧"})
    patrol(file_sites, "2025-02-01", {"same_as": "S-H1"}, WALL | {"description": "西墙倾斜", "severity": None})
    found = ledger(file_sites)
    assert [(code, row["severity"], row["status"]) for code, row in found.items()] == [
        ("S-H1", "serious", "found"),
        ("S-H2", "serious", "found"),
    ]
    assert (found["S-H1"]["found_on"], found["S-H1"]["seen_on"]) == (day("2025-02-01"), day("2025-04-01"))

    move(file_sites, "checked", "2025-05-01", note="已修")
    patrol(file_sites, "2025-05-01", {"same_as": "S-H1"})
    again = ledger(file_sites, View.OPEN)["S-H3"]
    assert (again["description"], again["severity"]) == ("东墙倾斜", "serious")


def test_a_no_on_the_checklist_opens_a_general_danger(file_sites):
    for date in ("2025-03-01", "2025-04-01"):
        patrol(file_sites, date, checklist={DangerKind.ROOF_LEAK: False, DangerKind.FIRE: True})
    assert [(row["kind"], row["severity"]) for row in ledger(file_sites).values()] == [("roof_leak", "general")]
    assert risk(file_sites) == ("medium", "inspection")


def test_a_wardens_condition_only_worsens_and_a_surveyors_replaces(file_sites):
    patrol(file_sites, "2025-03-01", condition="very_poor", by_warden=True)
    patrol(file_sites, "2025-04-01", condition="good", by_surveyor=True, by_warden=True)
    assert risk(file_sites) == ("high", "inspection")
    patrol(file_sites, "2025-05-01", condition="good", by_surveyor=True)
    assert risk(file_sites)[0] == "unknown"
    assert risk(file_sites, as_of=day("2025-04-30")) == ("high", "inspection")


def test_what_may_not_be_done_is_refused_by_name(file_sites):
    patrol(file_sites, "2025-03-01", WALL)

    def paths(act, *arguments, **stated):
        with pytest.raises(InputError) as refusal:
            act(file_sites, *arguments, **stated)
        return [problem.path for problem in refusal.value.problems]

    assert paths(patrol, "0026-03-01") == paths(patrol, "2999-01-01") == [("date",)]
    assert paths(patrol, "2025-03-01", site="FAR", within="140622") == [("site",)]
    assert paths(patrol, "2025-03-01", {"deadline": "2025-02-28"}) == [("dangers", 0, "deadline")]
    assert paths(patrol, "2025-03-01", event="none") == [("event",), ("damage",)]
    assert paths(move, "assigned", "2025-02-28") == [("responsible",), ("deadline",), ("date",)]
    assert paths(move, "checked", "2025-03-02", note="  ") == [("note",)]
    with pytest.raises(GujiError, match="The office assigns and checks"):
        move(file_sites, "checked", "2025-03-02", note="好了", by_warden=True)
    with pytest.raises(GujiError, match="has no danger"):
        move(file_sites, "mended", "2025-03-02", within="510181")
    move(file_sites, "checked", "2025-03-02", note="误报")
    with pytest.raises(ConflictError):
        move(file_sites, "mended", "2025-03-03")
    assert count(file_sites, schema.inspections) == 1


def test_dangers_follow_their_site_into_a_merge_and_out_of_it(sites):
    patrol(sites, "2025-03-01", WALL | {"photos": [photo()]}, site="T")
    assert ledger(sites)["T-H1"]["site"] == "T"
    with writing(sites, Action.EDIT, "tester") as change:
        merge_sites(change, "S", "T")
    with sites.read() as db:
        assert [row["site"] for row in inspections(db, Selection()).rows] == ["S"]
    assert (ledger(sites)["T-H1"]["site"], risk(sites)) == ("S", URGENT)
    undo(sites, change.id, "tester")
    assert (ledger(sites)["T-H1"]["site"], risk(sites), risk(sites, "T")) == ("T", UNKNOWN, URGENT)


def test_a_danger_that_was_closed_behind_the_ledgers_back_is_found_and_reopened(file_sites):
    patrol(file_sites, "2025-03-01", WALL)
    with file_sites.write() as db:
        db.execute(schema.dangers.update().values(status="checked", checked_on=day("2025-03-02")))
    with file_sites.read() as db:
        assert [each.examples for each in check(db) if each.check == "state"] == [["S-H1"]]
    reassess(file_sites, "tester")
    assert (list(ledger(file_sites, View.OPEN)), risk(file_sites)) == (["S-H1"], URGENT)


def test_a_collapse_is_urgent_although_nobody_graded_it_or_it_stands_in_the_notes(file_sites):
    patrol(file_sites, "2025-03-01", {"description": "墙体坍塌"})
    patrol(file_sites, "2025-03-01", site="T", notes="后墙塌了", by_warden=True)
    patrol(file_sites, "2025-03-01", site="FAR", notes="上月的漏雨已修好")
    assert {code: row["severity"] for code, row in ledger(file_sites).items()} == {"S-H1": "urgent", "T-H1": "urgent"}
