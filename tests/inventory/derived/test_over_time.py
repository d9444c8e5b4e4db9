"""No step makes a building look safer, unless it examined, corrected or repaired the very thing that was wrong."""

from itertools import count

import pytest
from sqlalchemy import select

from grading import lapses, merging, standing, statements
from grading.priority import prioritise
from grading.standing import Part, Quake
from grading.survey import BuildingFacts, SiteFacts
from grading.terms import Grade, StructureType
from grading.trends import with_months
from inventory.derived import events, timeline
from inventory.derived.checks import check
from inventory.derived.events import Repaired, Revising, filed
from inventory.derived.quake_sources import Drawn
from inventory.derived.shaken import Shaken
from inventory.derived.state import stored_states
from inventory.derived.timeline import DEMAND, Timeline, timelines
from inventory.earthquakes.events import save_event
from inventory.edits import amendments, single_records
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model import schema
from inventory.model.terms import Action
from tests.inventory.derived.histories import STATEMENTS, History
from tests.records import DONGCHENG, building_rows, put_repair, put_sites, put_surveys

SITE = {"code": "T", "level": "county", "site_class": "II", **DONGCHENG}
SHAKING = Drawn(levels=((8, "POLYGON ((116 39, 117 39, 117 41, 116 41, 116 39))"),))
KINDS = [each.value for each in StructureType]
SEEDS = range(20)


class InMemory:
    """A timeline without its store, which allows many times the steps."""

    def __init__(self):
        self.timeline = Timeline(SiteFacts(**SITE, zone_pga_g=0.2), BuildingFacts(code="T-1"))
        self.changes = count(1)

    def state(self):
        appraisal, _ = self.timeline.states()[-1].appraised()
        return vars(prioritise(appraisal)) | {"verdict": appraisal.seismic.verdict}

    def survey(self, survey, how):
        self.timeline.add([filed(survey)], next(self.changes), how)
        event = self.timeline.surveys[survey.date]
        event.made_for = event.made_for or self.timeline.site.model_dump(include=set(DEMAND))

    def confirm(self, member, pick, survey):
        self.survey(survey, Revising.ADD)

    def body(self, day):
        return self.timeline.surveys[day].survey.as_json()

    def has(self, member):
        return True

    def repair(self, day, what):
        members, parts = ([], [Part(what)]) if what in list(Part) else ([what], [])
        self.timeline.repairs.append(Repaired(day, next(self.changes), "修缮", members, parts))

    def rezone(self, pga_g):
        self.timeline.site = self.timeline.site.model_copy(update={"zone_pga_g": pga_g})

    def shake(self, day):
        self.timeline.earthquakes.append(Shaken(next(self.changes), Quake(day, "地震", 8)))

    def delete(self, member):
        return False


class Stored:
    """A catalogue, with all that it held before each change set."""

    def __init__(self, store):
        self.store, self.before = store, []
        put_sites(store, SITE)

    def held(self):
        with self.store.read() as db:
            last = db.scalar(select(schema.change_sets.c.id).order_by(schema.change_sets.c.id.desc()))
            ignored = dict.fromkeys(("id", "made_in"))
            states = {key: dict(row) | ignored for key, row in stored_states(db, ["T-1"]).items()}
        return last, (states, building_rows(self.store))

    def state(self):
        last, held = self.held()
        if not self.before or self.before[-1][0] != last:
            self.before.append((last, held))
        return held[1]["T-1"]

    def survey(self, survey, how):
        put_surveys(self.store, survey, how=how)

    def confirm(self, member, pick, survey):
        with self._writing() as change:
            amendments.confirm(change, "T-1", member, {pick: Grade.C}, None)

    def body(self, day):
        return self._timeline().surveys[day].survey.as_json()

    def has(self, member):
        return member in self._timeline().members

    def repair(self, day, what):
        covered = {what: True} if what in list(Part) else {"members": what}
        put_repair(self.store, day, "T-1", description=str(len(self.before)), **covered)

    def rezone(self, pga_g):
        with self._writing() as change:
            change.upsert(schema.zones, [{"code": "Z", "region": SITE["region"], "pga_g": pga_g, "design_group": 2}])

    def shake(self, day):
        with self._writing() as change:
            save_event(change, f"地震 {day}", day, SHAKING)

    def delete(self, member):
        with self._writing() as change:
            single_records.delete(change, schema.members, schema.members.c.code == member)
        return bool(change.counts)

    def _writing(self):
        return writing(self.store, Action.EDIT, "tester")

    def _timeline(self):
        with self.store.read() as db:
            return timelines(db, ["T-1"])["T-1"]


def run_in_memory(seeds, theme=None):
    for seed in seeds:
        for kind in ("timber", "bridge") if theme else KINDS:
            History(InMemory(), kind, seed, theme).run(10)


def test_nothing_makes_a_building_look_safer_but_a_look_at_what_was_wrong():
    run_in_memory(SEEDS)


def test_no_statement_on_members_wipes_bad_news(file_store):
    run_in_memory(SEEDS, STATEMENTS)
    History(Stored(file_store), "timber", 0, STATEMENTS).run(7)


def overwriting(member, _):
    return member.model_copy(update=statements._SOUND[member.kind]) if member.statement == "no_defect" else member


@pytest.mark.parametrize("fault", [("as_stated", overwriting), ("with_statement", lambda result, *_: result)])
def test_that_fails_if_a_sweep_overwrites_or_what_was_not_reached_stays_complete(monkeypatch, fault):
    monkeypatch.setattr(statements, *fault)
    with pytest.raises(AssertionError):
        run_in_memory(SEEDS, STATEMENTS)


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_stored_equals_a_fresh_appraisal_and_undo_restores_it(file_store, kind):
    History(catalogue := Stored(file_store), kind, seed=KINDS.index(kind)).run(7)
    with file_store.read() as db:
        assert [each for each in check(db) if each.faults] == []
    for (_, held), (change_set, _) in reversed(list(zip(catalogue.before, catalogue.before[1:], strict=False))):
        undo(file_store, change_set, "tester")
        assert catalogue.held()[1] == held


WITHOUT = {
    "silence erases nothing": (merging, "_merged_list", lambda earlier, later: later),
    "two surveys of a day merge": (timeline, "revised", lambda old, new, _: events.revised(old, new, Revising.CORRECT)),
    "a day keeps its order": (events.Surveyed, "added_after", lambda *_: ()),
    "a grade is a floor": (lapses, "_outgrown", lambda pick, old, new, _: lapses._CHANGED if old != new else None),
    "a mild grade lapses": (lapses, "_outgrown", lambda *_: None),
    "a correction lapses it too": (timeline, "after_correction", lambda entry, *_: entry),
    "a conclusion lapses with its readings": (lapses, "_shaken", lambda *_: None),
    "a conclusion lapses with its demand": (lapses, "_asks_more", lambda *_: False),
    "settlements run on": (standing, "run_on", lambda _, *survey: with_months((), *survey)),
    "unrepaired damage counts": (standing.Standing, "_damage", lambda _: None),
    "an earthquake unsettles": (standing, "UNSETTLING_INTENSITY", 13),
}
FOUND_BY = (0, 3, 2, 11, 1, 16, 13, 5, 4, 4, 5)
"""The seed to try first for each, which only saves time."""


@pytest.mark.parametrize("rule", WITHOUT)
def test_the_property_fails_without_any_one_rule(monkeypatch, rule):
    monkeypatch.setattr(*WITHOUT[rule])
    with pytest.raises(AssertionError):
        run_in_memory(sorted(SEEDS, key=lambda seed: seed != FOUND_BY[list(WITHOUT).index(rule)]))
