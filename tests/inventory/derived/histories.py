"""A state machine that gives a building a random history, and knows from the standards alone how bad it must look."""

import datetime as dt
import random
from itertools import product

from grading import Survey, validate
from inventory.derived.events import Revising
from inventory.model.terms import SignOff
from tests.grading.seismic.conftest import BEAM, COLUMN, sound_survey
from tests.grading.timber.sound import SOUND

LADDERS = {
    # Each reading from sound to ruined, with the mildest tier that it allows.
    ("Z1", "bow_mm"): [(0, 4), (20, 2), (26, 2), (95, 1)],  # the limit is 4500/250 = 18, and d starts at twice that
    ("Z1", "fractured"): [(False, 4), (True, 1)],
    ("L1", "deflection_mm"): [(0, 4), (40, 2), (90, 1)],  # 6000²/(2100 × 500) = 34.3
    ("S1", "crack"): [("none", 4), ("non_stress", 2), ("stress", 1)],
    ("ground", "may_slide_again"): [(False, 4), (True, 2)],
    ("ground", "platform_voids"): [(False, 4), (True, 3)],
}
STRUCTURE_LADDERS = {
    "timber": {"lean_in_plane_mm": [(0, 4), (40, 3), (300, 1)], "frames_tied": [(True, 4), (False, 2)]},
    "brick_timber": {"wall_lean_mm": [(0, 4), (40, 3), (300, 1)], "brick_mpa": [(10, 4), (8, 4), (5, 3)]},
    "city_wall": {"lean_mm": [(0, 4), (50, 3), (90, 2)], "mortar_mpa": [(2.5, 4), (1.2, 4), (0.5, 3)]},
    "pagoda": {"lean_mm": [(0, 4), (60, 3), (300, 1)], "mortar_mpa": [(2.5, 4), (1.2, 4), (0.5, 3)]},
    "bridge": {"pier_crack_mm": [(0, 4), (0.2, 4), (1, 3)], "substructure_moved": [(False, 4), (True, 3)]},
    "other": {},
}
MEMBERS = {"Z1": COLUMN, "L1": BEAM, "S1": {"code": "S1", "kind": "stone", "role": "main", **SOUND["stone"]}}
FACTORS = {
    "superstructure": "capacity deflection drift cracks joints decay age materials",
    "foundation": "capacity damage column_bases",
    "subsoil": "capacity settlement",
}
PASSING = {
    "checks": [{"name": "整体", "direction": "both", "effect": 90, "resistance": 100}],
    "checks_cover_whole": True,
}
BAD_NEWS = {
    ("protected_parts", "藻井"): ([{"name": "藻井", "place": "timber", "fixing": "broken"}], 2),
    ("structure", "checks"): ({"checks": [{"name": "山墙", "effect": 3, "resistance": 1}]}, 2),
    ("ground", "months"): ({"settlement_mm_per_month": [3, 3]}, 2),
    ("damage", "drift"): ({"superstructure": {"drift": "D"}}, 1),
}
IRRELEVANT = [
    {"notes": "门锁着"},
    {"members": [], "protected_parts": []},
    {"members": [{"code": "Z1", "kind": "timber_column", "offset_ratio": 0}]},
    {"structure": {"checks": [{"name": "廊柱", "effect": 1, "resistance": 3}]}},
    {"ground": {"settlement_mm_per_month": [3.5]}},
    {"damage": {"superstructure": {"cracks": "A"}}},
]
"""What a later visit may say without looking at anything that was wrong."""


WORSENING = ["worsen", "bring_bad_news", "look_elsewhere", "grade_d", "rezone", "shake"]
OTHERS = ["measure_again", "correct", "confirm_c", "repair", "vouch", "survey_all", "assess_as_sound", "delete"]
THEMES = [
    # A rule shows only when several steps meet on one thing, so some histories keep to a few steps and readings.
    (WORSENING + OTHERS, None, [0, 0, 20, 200]),
    (["worsen", "worsen", "grade_d", "confirm_c", "correct"], {"bow_mm", "crack"}, [0, 20]),
    (["worsen", "worsen", "repair", "measure_again", "survey_all", "delete"], {"fractured", "crack"}, [0, 0, 0, 20]),
    (["worsen", "vouch", "rezone"], {"mortar_mpa", "brick_mpa", "pier_crack_mm", "platform_voids"}, [0, 20]),
    (["bring_bad_news", "look_elsewhere", "look_elsewhere", "shake", "assess_as_sound"], None, [0, 20, 200]),
]
"""The steps, the readings that they are on, and the days between them."""
EXCUSES = (["worsen", "excuse", "excuse", "measure_again", "repair"], {"bow_mm", "crack"}, [0, 20])
STATEMENTS = (
    ["worsen", "worsen", "grade_d", "sweep", "sweep", "not_reach", "repair", "measure_again", "correct", "shake"],
    {"bow_mm", "fractured", "deflection_mm", "crack"},
    [0, 0, 20],
)
SIGN_OFFS = ["check_one", "check_one", "send_back", "check_all"]
"""The steps that join a theme where the office requires the check."""


class History:
    """`wrongs` holds the mildest tier that each thing allows. Only a step on that very thing takes one out."""

    def __init__(self, catalogue, kind, seed, theme=None):
        self.catalogue, self.kind, self.random = catalogue, kind, random.Random(f"{kind} {seed}")
        self.codes = ["Z1", "L1"] if kind in ("timber", "brick_timber") else ["S1"]
        self.ladders = {thing: rungs for thing, rungs in LADDERS.items() if thing[0] in (*self.codes, "ground")}
        self.ladders |= {("structure", name): rungs for name, rungs in STRUCTURE_LADDERS[kind].items()}
        self.steps, self.names, self.gaps = theme or THEMES[seed % len(THEMES)]
        self.steps = self.steps + SIGN_OFFS * hasattr(catalogue, "waiting")
        self.ladders = {thing: each for thing, each in self.ladders.items() if thing[1] in (self.names or thing)}
        self.rungs, self.measured_on, self.wrongs = dict.fromkeys(self.ladders, 0), {}, {}
        self.day, self.zone, self.log = dt.date(2020, 1, 1), 0.2, []

    def run(self, steps):
        self.survey_all()
        after = self.catalogue.state()
        for _ in range(steps):
            before, step = after, getattr(self, self.random.choice(self.steps))
            self.day += dt.timedelta(self.random.choice(self.gaps))
            self.log.append(f"{self.day} {step.__name__}")
            step()
            after = self.catalogue.state()
            assert after["tier"] <= min(self.wrongs.values(), default=4), (self.wrongs, after, self.log)
            if step.__name__ in (*WORSENING, "not_reach", "excuse"):
                # To fill a gap is to examine the very thing that was wrong.
                filled = (before["tier"], before["complete"]) == (3, False)
                assert after["tier"] <= before["tier"] or filled, (before, after, self.log)
                assert (after["grade"] or "a") >= (before["grade"] or "a"), (before, after, self.log)
                assert after["verdict"] == "fail" or before["verdict"] != "fail", (before, after, self.log)

    def worsen(self):
        thing = self.random.choice(list(self.ladders))
        if (rung := self.rungs[thing] + 1) < len(self.ladders[thing]):
            self._measure(thing, self.random.choice([rung, rung, len(self.ladders[thing]) - 1]))
            self._doubt_the_engineer()

    def measure_again(self):
        if spoilt := [thing for thing, rung in self.rungs.items() if rung]:
            if self.measured_on.get(thing := self.random.choice(spoilt)) == self.day:
                self.wrongs.pop("demand", None)  # the day ends no worse than what the engineer saw
            self._measure(thing, self.random.randrange(self.rungs[thing]))
            self.wrongs.pop((*thing, "d"), None)

    def correct(self):
        if self.measured_on:
            thing, day = self.random.choice(list(self.measured_on.items()))
            rung, body = self.random.randrange(len(self.ladders[thing])), self.catalogue.body(day)
            self._put(body, thing, self.ladders[thing][rung][0])
            self.log.append(f"  {thing} of {day} to rung {rung}")
            self.catalogue.survey(validate(Survey, body), Revising.CORRECT)
            if rung < self.rungs[thing]:
                self.wrongs.pop("demand", None)
                self.wrongs.pop((*thing, "d"), None)
            self.rungs[thing], self.wrongs[thing] = rung, self.ladders[thing][rung][1]

    def excuse(self):
        """It gives a fact under which the bad readings would be mild, and takes none of them again."""
        code = self.codes[0]
        if self.rungs.get((code, "bow_mm")) or self.rungs.get((code, "crack")):
            facts = [("role", "common"), *[("length_mm", 30000)] * (code == "Z1")]
            name, value = self.random.choice(facts)
            self._survey(self._put({}, (code, name), value))

    def grade_d(self):
        if thing := self._provisional():
            self._survey(self._put({}, (thing[0], self._pick), "d"))
            self.wrongs[*thing, "d"] = 1

    def confirm_c(self):
        if thing := self._provisional():
            self.catalogue.confirm(thing[0], self._pick, self._values(self._put({}, (thing[0], self._pick), "c")))
            self.wrongs.pop((*thing, "d"), None)

    def bring_bad_news(self):
        thing, (values, tier) = self.random.choice(list(BAD_NEWS.items()))
        self._survey({thing[0]: values})
        self.wrongs[thing] = tier

    def look_elsewhere(self):
        values = self.random.choice([each for each in IRRELEVANT if "Z1" in self.codes or not each.get("members")])
        self._survey(values)

    def vouch(self):
        self._survey({"ground": PASSING, "structure": PASSING})
        if self.kind == "other":  # which has no checklist but the engineer's
            self.wrongs.pop(("unexamined", "structure"), None)
        self.wrongs.pop("demand", None)

    def rezone(self):
        if self.zone < 0.4:
            self.zone = round(self.zone + 0.1, 1)
            self.catalogue.rezone(self.zone)
            self._doubt_the_engineer()

    def shake(self):
        self.day += dt.timedelta(1)
        self.catalogue.shake(self.day)
        self.wrongs["uninspected"] = 3

    def assess_as_sound(self):
        self.day += dt.timedelta(100)  # too late to be of the same earthquake
        self._survey({"damage": {part: dict.fromkeys(names.split(), "A") for part, names in FACTORS.items()}})
        self.wrongs.pop("uninspected", None)

    def survey_all(self):
        values = sound_survey(self.kind) | {"members": [dict(MEMBERS[code]) for code in self.codes]}
        for thing, rung in self.rungs.items():
            self._put(values, thing, self.ladders[thing][rung][0])
        self._survey({name: values[name] for name in values.keys() - {"site", "building", "date"}})
        self.wrongs = {thing: tier for thing, tier in self.wrongs.items() if thing[0] != "unexamined"}
        self.wrongs.pop("uninspected", None)
        self.measured_on = dict.fromkeys(self.rungs, self.day)

    def sweep(self):
        """It examines what was repaired or not reached, and measures nothing again."""
        self._state("no_defect", self.codes)
        self.wrongs = {
            thing: tier for thing, tier in self.wrongs.items() if thing not in product(["unexamined"], self.codes)
        }

    def check_one(self, step=SignOff.CHECKED):
        if waiting := self.catalogue.waiting():
            self.catalogue.sign(self.random.choice(waiting), step, self.day)

    def send_back(self):
        self.check_one(SignOff.SENT_BACK)

    def check_all(self):
        while self.catalogue.waiting():
            self.check_one()

    def not_reach(self):
        self._state("unreachable", [code := self.random.choice(self.codes)])
        self.wrongs[code, "unreached"] = 3

    def repair(self):
        owners = [where for where, _ in self.ladders]
        what = self.random.choice(owners if self.names else [*owners, "structure", "protected_parts", "damage"])
        if what in MEMBERS and not self.catalogue.has(what):
            return
        self.catalogue.repair(self.day, what)
        self._forget(what)
        if what in (*self.codes, "ground", "structure", "damage"):
            self.wrongs["uninspected" if what == "damage" else ("unexamined", what)] = 3

    def delete(self):
        if self.catalogue.delete(code := self.random.choice(self.codes)):
            self._forget(code)
            self.wrongs["unexamined", code] = 3

    @property
    def _pick(self):
        return "bow_grade" if "Z1" in self.codes else "crack_grade"

    def _provisional(self):
        thing = ("Z1", "bow_mm") if "Z1" in self.codes else ("S1", "crack")
        return thing if self.ladders[thing][self.rungs[thing]][1] == 2 else None

    def _doubt_the_engineer(self):
        if self.zone > 0.2 or self.kind == "other":
            self.wrongs["demand"] = 3

    def _forget(self, what):
        self.wrongs = {thing: tier for thing, tier in self.wrongs.items() if thing[0] != what}
        self.rungs = {thing: 0 if thing[0] == what else rung for thing, rung in self.rungs.items()}
        self.measured_on = {thing: day for thing, day in self.measured_on.items() if thing[0] != what}

    def _measure(self, thing, rung):
        value, tier = self.ladders[thing][rung]
        self.log.append(f"  {thing} = {value}")
        facts = {name: each for name, each in MEMBERS.get(thing[0], {}).items() if name.endswith(("th_mm", "an_mm"))}
        values = self._put({}, thing, value)
        for name in facts.keys() - {"crack_depth_mm"}:
            self._put(values, (thing[0], name), facts[name])
        self._survey(values)
        self.rungs[thing], self.wrongs[thing], self.measured_on[thing] = rung, tier, self.day

    def _put(self, values, thing, value):
        where, name = thing
        if where in MEMBERS:
            members = values.setdefault("members", [])
            if not any(each["code"] == where for each in members):
                members.append({"code": where, "kind": MEMBERS[where]["kind"]})
            next(each for each in members if each["code"] == where)[name] = value
        else:
            values.setdefault(where, {})[name] = value
        return values

    def _state(self, statement, codes):
        members = [{"code": code, "kind": MEMBERS[code]["kind"], "statement": statement} for code in codes]
        self._survey({"surveyor": "某", "members": members})

    def _values(self, values):
        for member in values.get("members", ()):
            self.wrongs.pop((member["code"], "unreached"), None)
        # A note of its own, or it could pass for the same file imported twice.
        facts = {"site": {"code": "T"}, "building": sound_survey(self.kind)["building"], "date": self.day}
        return validate(Survey, facts | values | {"notes": str(len(self.log))})

    def _survey(self, values):
        self.catalogue.survey(self._values(values), Revising.ADD)
