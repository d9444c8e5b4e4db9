"""Which readings stand after each survey, repair and earthquake. Bad news stands, and good news lapses."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import msgspec

from grading import changed_facts
from grading.appraisal import Appraisal, appraise_leniently, setting_of
from grading.changed_facts import Former, withheld
from grading.concerns import HOUSE_RULE, Concern, Weight
from grading.damage import Damage, assess
from grading.fields import declared
from grading.findings import Check, Finding, Outcome, Ruling
from grading.lapses import RULE, Lapse, Place, lapses, stated, without
from grading.members import Objections
from grading.merging import cleared, has_readings, merged
from grading.priority import prioritise
from grading.statements import signature
from grading.survey import SHAKING, SiteFacts, Survey
from grading.terms import DamageGrade, Verdict
from grading.text import Choice, Text, joined
from grading.trends import Point, run_on

UNSETTLING_INTENSITY = 7
REINSPECTION_DAYS = 90
"""After a saved earthquake, an assessment this soon after the first goes on with it."""

UNSETTLED_RULE = Ruling(
    Text(
        "After a saved earthquake of intensity 7 or more, or a repair of earthquake damage, a building is unexamined "
        "until it has a complete post-earthquake assessment or a complete new survey.",
        "遭受 7 度及以上地震或修复震害之后，建筑按未勘查对待，直至完成一次完整的震后评估或全面勘查。",
    ),
    house_rule=True,
)
DAMAGE_RULE = Ruling(
    Text(
        "Post-earthquake factors belong to one earthquake. A later assessment starts afresh, and the worse of its "
        "grade and an unrepaired earlier one counts.",
        "震后评估的各项因素只属于当次地震。再次评估从头开始，并与尚未修复的以往震害比较，取较重者。",
    ),
    house_rule=True,
)
_HARSHER = Ruling(
    Text(
        "Where a survey and the site's record give different zones or site classes, the harsher counts.",
        "勘查记录与文物点登记的地震区划或场地类别不一致时，取不利者。",
    ),
    house_rule=True,
)
_CONTRADICTED = Text(
    "{what}: the survey's {value} is taken, not the site's {known}", "{what}按勘查记录取 {value}，而非登记的 {known}"
)
_UNSETTLED = Check("", HOUSE_RULE, Text("Inspection since", "此后的排查"), field="damage")
_EARLIER = Check("", HOUSE_RULE, Text("Earlier damage, not repaired", "尚未修复的以往震害"))
_SHAKEN = Text("not inspected since {name}, {date}, intensity {degree}", "{date} {name}（{degree} 度）之后尚未排查")
_PERHAPS_SHAKEN = Text(
    "not inspected since {name}, {date}; the site has no position, and its region reached intensity {degree}",
    "{date} {name}之后尚未排查（文物点无坐标，所在行政区最高 {degree} 度）",
)
_MENDED = Text("not inspected since its earthquake damage was repaired, {date}", "{date} 修复震害之后尚未复查")
_UNREPAIRED = Text("the damage found on {date} is not repaired", "{date} 查明的震害尚未修复")
_LAPSED = Text("Lapsed", "已失效")
_NO_LONGER = Text("“{what}” no longer counts ({cause})", "“{what}”已失效（{cause}）")
_NOT_TAKEN = Text("Not taken", "未予采用")
_WITHHELD = Text("a change of “{what}” is not taken ({cause})", "“{what}”的改动未予采用（{cause}）")
_OF_THE_WHOLE = ("danger", "danger_reason", "partial_collapse", "stable_and_monitored")
"""The survey's own readings, which a repair of the structure clears."""
_BLANK = Survey.model_construct(**dict.fromkeys(("site", "building", "date")))
"""To copy it is several times quicker than to construct another."""


class Part(Choice):
    """What a repair can cover besides members."""

    GROUND = "ground", "Ground and foundation", "场地、地基与基础"
    STRUCTURE = "structure", "Main structure", "主体结构"
    PROTECTED_PARTS = "protected_parts", "Protected parts", "重点保护部位"
    DAMAGE = "damage", "Earthquake damage", "震后破坏"


class Quake(NamedTuple):
    """A saved earthquake, with its intensity at the site."""

    date: dt.date
    name: str
    intensity: float
    placed: bool = True
    """False for a site with no position, which takes the greatest intensity in its region."""


class Assessment(NamedTuple):
    """The last post-earthquake assessment."""

    damage: Damage
    begun: dt.date
    after: dt.date | None
    """The day of the last saved earthquake before it."""


@dataclass(frozen=True)
class Standing:
    """All that is known of a building at one time. Each event gives a new one."""

    survey: Survey
    """The readings that stand."""
    surveyed_on: dt.date | None = None
    """`None` until something is examined."""
    examined: Mapping[Place, dt.date] = field(default_factory=dict)
    """When each member and part was last examined."""
    stated_by: Mapping[str, Text] = field(default_factory=dict)
    """Who made the last statement on each member, and when."""
    lapsed: tuple[Lapse, ...] = ()
    """What has lapsed, and has not been given again."""
    withheld: tuple[Lapse, ...] = ()
    """The changes of lasting facts that were not taken."""
    former: Former = field(default_factory=Former)
    months: tuple[Point, ...] = ()
    """The monthly settlements that stand."""
    shaken_on: dt.date | None = None
    assessment: Assessment | None = None
    unrepaired: tuple[DamageGrade, dt.date] | None = None
    """The worst damage of earlier assessments."""
    unsettled: Text | None = None
    """Why the building must be inspected before any good news counts again."""
    since: Survey | None = None
    """While it is unsettled, what has been examined since."""

    @classmethod
    def before(cls, first: Survey) -> Standing:
        """Of a building that has not been examined."""
        return cls(_BLANK.model_copy(update={"site": first.site, "building": first.building, "date": first.date}))

    def surveyed(self, entry: Survey, made_for: SiteFacts | None = None) -> Standing:
        """After a survey. `made_for` is its site as that was when the survey was recorded."""
        old, changes = self.survey, dict[str, Any]()
        if entry.ground and (months := entry.ground.settlement_mm_per_month):
            changes["months"] = points = tuple(run_on(self.months, entry.date, months))
            ground = entry.ground.model_copy(update={"settlement_mm_per_month": [each.value for each in points]})
            entry = entry.model_copy(update={"ground": ground})
        if entry.damage and has_readings(entry.damage):
            changes |= self._assessed(entry.damage, entry.date)
        held, seen = list(withheld(old, entry)), dict.fromkeys(_examined(entry), entry.date)
        still = [each for each in self.withheld if stated(entry, each) is None]
        changes["withheld"], entry = (*still, *held), without(entry, held)
        new = merged(old, entry)
        if gone := lapses(old, new):
            new = merged(without(old, gone), entry)
        gone = [each for each in (*self.lapsed, *gone) if stated(entry, each) is None]
        if made_for and made_for != new.site:
            outdated = [each for each in lapses(new.model_copy(update={"site": made_for}), new) if stated(entry, each)]
            new, gone = without(new, outdated), gone + outdated
        damage = changes["assessment"].damage if "assessment" in changes else old.damage
        if new.damage is not damage:
            new = new.model_copy(update={"damage": damage})
        changes["former"] = self.former.surveyed(new, entry.structure)
        if seen or "assessment" in changes or any(getattr(entry, name) is not None for name in _OF_THE_WHOLE):
            changes |= {"surveyed_on": entry.date, "examined": {**self.examined, **seen}}
        if said := [member.code for member in entry.members or () if member.statement]:
            changes["stated_by"] = {**self.stated_by, **dict.fromkeys(said, signature(entry.surveyor, entry.date))}
        if self.since:
            since = merged(self.since, entry).model_copy(update={"damage": damage if entry.damage else None})
            changes |= {"since": None, "unsettled": None} if _is_inspected(since) else {"since": since}
        return replace(self, survey=new, lapsed=tuple(gone), **changes)

    def surveyed_as_another_type(self, entry: Survey) -> Standing:
        """After the checklist of a structure type that the building no longer has."""
        if not (entry.building.structure and entry.structure):
            return self
        former = self.former.with_checklist(entry.building.structure, entry.structure)
        return replace(
            self, former=former, surveyed_on=entry.date if has_readings(entry.structure) else self.surveyed_on
        )

    def repaired(self, date: dt.date, members: Collection[str], parts: Collection[Part]) -> Standing:
        """After a repair, which voids the readings of what it covers. That is then unexamined, not sound."""
        covered = {("members", code) for code in members} | {(part.value, "") for part in parts}
        after = replace(
            self,
            survey=_repaired(self.survey, members, parts),
            since=self.since and _repaired(self.since, members, parts),
            lapsed=tuple(each for each in self.lapsed if each.place not in covered),
            withheld=tuple(each for each in self.withheld if each.place not in covered),
            former=Former() if Part.STRUCTURE in parts else self.former,
            months=() if Part.GROUND in parts else self.months,
        )
        if Part.DAMAGE not in parts:
            return after
        return replace(after, unrepaired=None)._unsettled(_MENDED.format(date=date), None)

    def shaken(self, quake: Quake) -> Standing:
        """After an earthquake. Any that is felt closes the last assessment, and a strong one unsettles everything."""
        after = replace(self, shaken_on=quake.date)
        if quake.intensity < UNSETTLING_INTENSITY:
            return after
        words = _SHAKEN if quake.placed else _PERHAPS_SHAKEN
        why = words.format(name=quake.name, date=quake.date, degree=int(quake.intensity))
        return after._unsettled(why, self.survey.damage if self._damage() else None)

    def appraised(self, catalogued: SiteFacts | None = None) -> tuple[Appraisal, Objections]:
        """The appraisal of the readings that stand, with what their history and the site's own record add to it."""
        appraisal, objections = appraise_leniently(self.survey, self.stated_by)
        appraisal = self.former.added_to(appraisal, self.survey)
        if not (added := [*self._concerns(), *_contradictions(self.survey.site, catalogued or self.survey.site)]):
            return appraisal, objections
        screening = appraisal.seismic
        if self.unsettled and screening.verdict is Verdict.PASS:
            screening = msgspec.structs.replace(screening, verdict=Verdict.INCOMPLETE)
        concerns, unrepaired = appraisal.concerns + added, self.unrepaired and self.unrepaired[0]
        return Appraisal(appraisal.members, screening, appraisal.damage, concerns, unrepaired), objections

    def _concerns(self) -> Iterator[Concern]:
        if why := self.unsettled:
            yield Concern(Weight.GAP, why, Finding(_UNSETTLED, Outcome.MISSING, note=why, rests_on=(UNSETTLED_RULE,)))
        if self.unrepaired:
            grade, why = self.unrepaired[0], _UNREPAIRED.format(date=self.unrepaired[1])
            yield Concern(
                Weight.NOTE, why, Finding(_EARLIER, Outcome.FAIL, grade.label, note=why, rests_on=(DAMAGE_RULE,))
            )
        yield from _notes(self.lapsed, _LAPSED, _NO_LONGER, RULE)
        yield from _notes(self.withheld, _NOT_TAKEN, _WITHHELD, changed_facts.RULE)

    def _assessed(self, damage: Damage, date: dt.date) -> dict[str, Any]:
        if (last := self.assessment) is None:
            return {"assessment": Assessment(damage, date, self.shaken_on)}
        days = REINSPECTION_DAYS if self.shaken_on else 0
        if self.survey.damage and last.after == self.shaken_on and (date - last.begun).days <= days:
            return {"assessment": last._replace(damage=merged(last.damage, damage))}
        afresh = Assessment(merged(cleared(last.damage), damage), date, self.shaken_on)
        return {"assessment": afresh, "unrepaired": max(filter(None, (self._damage(), self.unrepaired)), default=None)}

    def _damage(self) -> tuple[DamageGrade, dt.date] | None:
        """The grade and the day of the assessment that stands, if it found damage."""
        if not (self.assessment and self.survey.damage):
            return None
        grade = assess(self.survey.damage, setting_of(self.survey)).governing_grade
        return (grade, self.assessment.begun) if grade and grade is not DamageGrade.A else None

    def _unsettled(self, why: Text, damage: Damage | None) -> Standing:
        since = _repaired(self.survey, {member.code for member in self.survey.members or ()}, list(Part))
        survey = self.survey.model_copy(update={"damage": damage})
        return replace(self, survey=survey, unsettled=why, since=since.model_copy(update={"damage": None}))


def updated(earlier: Survey, later: Survey) -> Survey:
    """The readings that stand after two surveys."""
    return Standing.before(earlier).surveyed(earlier).surveyed(later).survey


def _notes(entries: Iterable[Lapse], value: Text, words: Text, rule: Ruling) -> Iterator[Concern]:
    for ((section, code), cause), together in groupby(entries, key=attrgetter("place", "cause")):
        what, of = joined(each.field.label for each in together), code or (Part(section).label if section else "")
        finding = Finding(Check("", HOUSE_RULE, what), Outcome.ADVISORY, value, of=of, note=cause, rests_on=(rule,))
        yield Concern(Weight.NOTE, words.format(what=finding.subject, cause=cause), finding)


def _contradictions(taken: SiteFacts, catalogued: SiteFacts) -> Iterator[Concern]:
    for name in SHAKING:
        if (known := getattr(catalogued, name)) not in (None, value := getattr(taken, name)):
            label = declared(SiteFacts)[name].label
            why = _CONTRADICTED.format(what=label, value=value, known=known)
            finding = Finding(
                Check("", HOUSE_RULE, label), Outcome.ADVISORY, str(value), note=why, rests_on=(_HARSHER,)
            )
            yield Concern(Weight.NOTE, why, finding)


def _examined(entry: Survey) -> Iterator[Place]:
    yield from (("members", member.code) for member in entry.members or () if has_readings(member))
    yield from (("protected_parts", part.name) for part in entry.protected_parts or () if _is_seen(part))
    yield from ((name, "") for name in ("ground", "structure") if (part := getattr(entry, name)) and has_readings(part))


def _is_seen(part: Any) -> bool:
    return has_readings(part.model_copy(update={"place": None}))


def _is_inspected(since: Survey) -> bool:
    appraisal, _ = appraise_leniently(since)
    return appraisal.damage.complete if appraisal.damage else prioritise(appraisal).complete


def _repaired(survey: Survey, members: Collection[str], parts: Collection[Part]) -> Survey:
    changes: dict[str, Any] = dict.fromkeys(_OF_THE_WHOLE if Part.STRUCTURE in parts else ())
    for part in parts:
        if part is not Part.DAMAGE and (value := getattr(survey, part)) is not None:
            changes[part.value] = [cleared(each) for each in value] if isinstance(value, list) else cleared(value)
    changes["members"] = [cleared(member) if member.code in members else member for member in survey.members or ()]
    return survey.model_copy(update=changes)
