import pytest

from grading.terms import Level
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.inspections.coverage import By, Coverage
from inventory.inspections.intervals import set_days
from inventory.inspections.rounds import Round
from inventory.model.terms import Action
from inventory.monitoring.agenda import Agenda, Task
from inventory.queries import Selection
from tests.patrols import day, patrol
from tests.records import put_sites


def standing(store, on):
    with store.read() as db:
        return {row["site"]: row["due"] for row in Round(db, Selection(as_of=day(on))).rows()}


def test_a_patrol_is_due_in_the_last_week_of_the_shorter_interval(sites):
    first = patrol(sites, "2025-01-01")
    patrol(sites, "2025-01-01", site="T")
    # A national site has 31 days, up to 1 February, and a registered one 92, up to 3 April.
    days = ("2024-12-31", "2025-01-25", "2025-01-26", "2025-02-01", "2025-02-02")
    assert [standing(sites, each)["S"] for each in days] == ["never", "done", "soon", "soon", "missed"]
    assert [standing(sites, each)["T"] for each in ("2025-04-03", "2025-04-04")] == ["soon", "missed"]
    assert list(standing(sites, "2025-02-02").items()) == [("S", "missed"), ("FAR", "never"), ("T", "done")]

    patrol(sites, "2025-05-01", {"severity": "urgent"}, site="T")
    assert [standing(sites, each)["T"] for each in ("2025-05-01", "2025-05-08", "2025-05-09")] == [
        "done",
        "soon",
        "missed",
    ]
    with writing(sites, Action.EDIT, "tester") as change:
        set_days(change, {Level.NATIONAL: "10"})
    assert standing(sites, "2025-01-12")["S"] == "missed"
    undo(sites, first, "tester")
    assert standing(sites, "2025-01-12")["S"] == "never"
    put_sites(sites, {"code": "FAR", "lost": True})
    assert "FAR" not in standing(sites, "2999-01-01")


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        (By.TOWNSHIP, [("应县 金城镇", 1, 0, 0), ("都江堰市（未注明乡镇）", 0, 1, 0), ("应县 南河种镇", 0, 0, 1)]),
        (By.WARDEN, [("甲", 1, 0, 1), ("文保员不详", 0, 1, 0)]),
        (By.REGION, [("山西省", 1, 0, 1), ("四川省", 0, 1, 0)]),
    ],
)
def test_coverage_counts_the_sites_that_its_groups_open(file_sites, by, expected):
    for site in "ST":
        patrol(file_sites, "2025-01-01", site=site, inspector="甲")
    with file_sites.read() as db:
        coverage = Coverage(Round(db, Selection(as_of=day("2025-03-01"))), by)
        rows = coverage.rows()
        assert [(row["name"].zh, row["missed"], row["never"], row["in_time"]) for row in rows] == expected
        assert [coverage.mask(row["key"]).sum() for row in rows] == [row["sites"] for row in rows]


def test_a_risk_has_risen_for_a_week_and_not_by_a_danger_that_is_no_worse(sites):
    patrol(sites, "2025-01-01", {"severity": "serious"})
    patrol(sites, "2025-03-01", {"kind": "fire"})
    patrol(sites, "2025-03-01", site="T", condition="endangered")

    def risen(on):
        with sites.read() as db:
            rows = Agenda(db, Selection(as_of=day(on))).rows(Task.RISEN)
            return [(row["site"], row["risk_before"], row["risk"]) for row in rows]

    assert risen("2025-01-07") == [("S", "unknown", "high")]
    assert risen("2025-01-08") == []
    assert risen("2025-03-02") == [("T", "unknown", "urgent")]
