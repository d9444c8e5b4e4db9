"""No step makes a building look safer, unless it examined, corrected or repaired the very thing that was wrong."""

from itertools import count
from operator import ge

import pytest
from sqlalchemy import select

from grading import lapses, merging, standing, statements, unchecked
from grading.priority import prioritise
from grading.standing import Part, Quake
from grading.survey import BuildingFacts, SiteFacts
from grading.terms import Grade, StructureType, Verdict
from grading.trends import with_months
from inventory.derived import checking, events, timeline
from inventory.derived.checks import check
from inventory.derived.events import Repaired, Revising, Signed, filed
from inventory.derived.quake_sources import Drawn
from inventory.derived.shaken import Shaken
from inventory.derived.state import appraised, stored_states
from inventory.derived.timeline import DEMAND, Timeline, timelines
from inventory.earthquakes.events import save_event
from inventory.edits import amendments, sign_off, single_records
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model import schema
from inventory.model.terms import Action, SignOff
from tests.inventory.derived.histories import EXCUSES, STATEMENTS, History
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
        if self.timeline.has_checks:
            return appraised(self.timeline, [])[-1]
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

    def require_check(self):
        self.timeline.checking = True

    def sign(self, date, step, day):
        revision = self.timeline.surveys[date].revision
        self.timeline.sign_offs.append(Signed(day, next(self.changes), date, revision, step, "checker"))

    def unchecked(self):
        return self.timeline.sorted_out()[1]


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

    def require_check(self):
        with self._writing() as change:
            sign_off.require(change, True, "tester")

    def sign(self, date, step, day):
        with self._writing() as change:
            sign_off.sign(change, "T-1", date, step, "checker", "为什么")

    def unchecked(self):
        return self._timeline().sorted_out()[1]

    def _writing(self):
        return writing(self.store, Action.EDIT, "tester")

    def _timeline(self):
        with self.store.read() as db:
            return timelines(db, ["T-1"])["T-1"]


class Checked:
    """An office that requires the check, beside one that is told the same and does not."""

    def __init__(self, catalogue):
        self.ours, self.plain = catalogue, InMemory()
        self.last = None
        catalogue.require_check()

    def __getattr__(self, name):
        return lambda *arguments: [getattr(each, name)(*arguments) for each in (self.plain, self.ours)][-1]

    def delete(self, member):
        return False

    def confirm(self, member, pick, survey):
        self.survey(survey, Revising.ADD)

    def survey(self, survey, how):
        self.plain.survey(survey, how)
        self._no_better(self.ours.survey, survey, how)

    def sign(self, date, step, day):
        if step is SignOff.SENT_BACK:
            self._no_better(self.ours.sign, date, step, day)
        else:
            self.ours.sign(date, step, day)

    def waiting(self):
        return sorted({each.date for each in self.ours.unchecked()})

    def state(self):
        """All bad news counts at once, and once all is checked the two agree."""
        self.last = self.ours.state()
        ours, plain = badness(self.last), badness(self.plain.state())
        assert all(map(ge, ours, plain)) if self.waiting() else ours == plain, (ours, plain)
        return self.last

    def _no_better(self, step, *arguments):
        before = self.last
        step(*arguments)
        self.last = after = self.ours.state()
        if before:
            assert all(map(ge, badness(after), badness(before))), (before, after)
            assert after["surveyed_on"] <= before["surveyed_on"]
        else:
            assert (after["tier"], after["complete"], after["verdict"]) == (3, False, "incomplete")


def badness(state):
    verdict = -list(Verdict).index(state["verdict"])
    return -state["tier"], state["grade"] or "a", verdict, state["damage"] or "A", not state["complete"]


def run_with_checks(seeds):
    for seed in seeds:
        for kind in ("timber", "pagoda"):
            History(Checked(InMemory()), kind, seed, STATEMENTS if seed % 6 == 5 else None).run(10)


def run_in_memory(seeds, theme=None):
    for seed in seeds:
        for kind in ("timber", "bridge") if theme else KINDS:
            History(InMemory(), kind, seed, theme).run(10)


def test_nothing_makes_a_building_look_safer_but_a_look_at_what_was_wrong():
    run_in_memory(SEEDS)


def test_no_statement_on_members_wipes_bad_news(file_store):
    run_in_memory(SEEDS, STATEMENTS)
    History(Stored(file_store), "timber", 0, STATEMENTS).run(7)


def test_an_unchecked_survey_makes_a_building_worse_or_leaves_it_as_it_is():
    run_with_checks(range(12))


@pytest.mark.parametrize(
    "fault",
    [
        (unchecked, "_worse", lambda earlier, later: later),
        (unchecked, "_worse", lambda earlier, later: earlier),
        (checking, "_alternatives", lambda waiting: [waiting] if waiting else []),
        (Timeline, "accepts", lambda self, survey, *_: bool(self.signed(survey))),
    ],
    ids=["good news waits", "bad news does not", "one unchecked survey cannot cover another", "sent back is no pass"],
)
def test_that_fails_without_any_one_rule_of_sign_off(monkeypatch, fault):
    monkeypatch.setattr(*fault)
    with pytest.raises(AssertionError):
        run_with_checks(range(12))


def test_no_changed_fact_excuses_a_reading_and_that_fails_without_the_rule(monkeypatch):
    run_in_memory(range(5), EXCUSES)
    monkeypatch.setattr(standing, "withheld", lambda *_: ())
    with pytest.raises(AssertionError):
        run_in_memory(SEEDS, EXCUSES)


def overwriting(member, _):
    return member.model_copy(update=statements._SOUND[member.kind]) if member.statement == "no_defect" else member


@pytest.mark.parametrize("fault", [("as_stated", overwriting), ("with_statement", lambda result, *_: result)])
def test_that_fails_if_a_sweep_overwrites_or_what_was_not_reached_stays_complete(monkeypatch, fault):
    monkeypatch.setattr(statements, *fault)
    with pytest.raises(AssertionError):
        run_in_memory(SEEDS, STATEMENTS)


@pytest.mark.parametrize(("kind", "checked"), [*((kind, False) for kind in KINDS), ("timber", True)])
def test_what_is_stored_equals_a_fresh_appraisal_and_undo_restores_it(file_store, kind, checked):
    catalogue = Stored(file_store)
    history = History(Checked(catalogue) if checked else catalogue, kind, seed=KINDS.index(kind) + checked)
    history.steps = [step for step in history.steps if step != "check_all"]  # whose states are not all kept
    history.run(7)
    with file_store.read() as db:
        assert [each for each in check(db) if each.faults] == []
    for (_, held), (change_set, _) in reversed(list(zip(catalogue.before, catalogue.before[1:], strict=False))):
        undo(file_store, change_set, "tester")
        assert catalogue.held()[1] == held


WITHOUT = {
    "silence erases nothing": (merging, "_merged_list", lambda earlier, later: later),
    "two surveys of a day merge": (
        timeline,
        "revised",
        lambda old, new, _, harm: events.revised(old, new, Revising.CORRECT, harm),
    ),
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
