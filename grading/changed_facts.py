"""A changed dimension, role or structure type clears no bad news, until what was wrong is examined again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import cast

import msgspec

from grading.appraisal import Appraisal, appraise_leniently, grade_member, setting_of
from grading.concerns import HOUSE_RULE, Concern, Weight
from grading.fields import Record, declared
from grading.findings import Check, Finding, Outcome, Ruling
from grading.lapses import Lapse, Place, records_of
from grading.merging import merged
from grading.seismic import AnyStructure
from grading.survey import AnyMember, BuildingFacts, Survey
from grading.terms import Grade, Role, StructureType, Verdict
from grading.text import Text, joined

RULE = Ruling(
    Text(
        "A later survey's dimension or role that would make a failing reading look milder is not taken, unless that "
        "reading is taken again. What failed under another structure type stands until the structure is examined in "
        "full, or repaired.",
        "后次勘查改动尺寸或构件类别，会使不合格读数显得较轻的，须同时复测该读数方予采用。"
        "按原结构类型查出的不合格项，在主体结构全面复查或修缮之前继续有效。",
    ),
    house_rule=True,
)
SETTING_LIMITS = ("storeys", "built_year", "period")
"""The facts of a building, besides its type, on which limits depend."""

_EXCUSES = Text(
    "{old} is on record, and {new} would make an earlier failure count for less ({what}). If the record is wrong, "
    "edit the building first",
    "已登记为 {old}，改为 {new} 会使此前的不合格项显得较轻（{what}）。如登记有误，请先编辑该建筑",
)
_MEASURE_AGAIN = Text("examine again with it: {what}", "须同时复查：{what}")
_FORMER = Text("found when it was surveyed as {type}, and not examined again", "按“{type}”勘查时查出，尚未复查")
_RETYPED = Text("the structure is not examined in full since it was {type}", "结构类型由“{type}”改动后尚未全面复查")
_WHOLE_STRUCTURE = Check("", HOUSE_RULE, Text("Examination as the present structure type", "按现结构类型的全面勘查"))
_BAD = (Outcome.NEEDS_LEVEL_2, Outcome.FAIL)
_DANGERS = (Weight.DANGER, Weight.MONITORED)


def withheld(old: Survey, entry: Survey) -> Iterator[Lapse]:
    """The lasting facts of a later survey that would excuse a failing reading which it did not take again."""
    before = records_of(old)
    for place, given in records_of(entry).items():
        if not place[0] or type(was := before.get(place)) is not type(given):
            continue
        assert was is not None
        fields, values = declared(type(given)), vars(given)
        known = vars(was) | ({"role": Role.MAIN} if getattr(was, "role", True) is None else {})
        changed = {
            name: known[name]
            for name, value in values.items()
            if fields[name].lasting and name != "name" and value is not None and known[name] not in (None, value)
        }
        if not changed:
            continue
        now = merged(was, given)
        failing = _failing(old, place, now.model_copy(update=changed))
        unseen = {name: how for name, how in failing.items() if values.get(name) is None}
        if changed.pop("role", None) is Role.MAIN and unseen:
            yield Lapse(place, fields["role"], _ask(given, unseen))
        left = (
            _failing(old, place, now.model_copy(update={"role": known["role"]} if place[1] else {})) if unseen else {}
        )
        # What is worked out from the lasting facts alone, such as a capacity, is examined by giving them.
        readings = (name for name in unseen if name in fields and not fields[name].lasting)
        if milder := [name for name in readings if name not in left or left[name] < unseen[name]]:
            yield from (Lapse(place, fields[name], _ask(given, milder)) for name in changed)


def excused(old: Survey, building: BuildingFacts, entry: Survey) -> Iterator[tuple[str, Text]]:
    """The changed facts of a building, with the cause, if they excuse a failure that `entry` did not examine again."""
    was, now = vars(old.building), vars(building)
    if not (changed := {name: now[name] for name in SETTING_LIMITS if was[name] not in (None, now[name])}):
        return
    new, given = old.model_copy(update={"building": old.building.model_copy(update=changed)}), records_of(entry)
    found: list[str | Text] = []
    for place, record in records_of(old).items():
        if place[0] and (failing := _failing(old, place, record)):
            # A checklist's findings include those of the members.
            seen = [given.get(place), *(() if place[1] else entry.members or ())]
            unseen = (name for name in failing if all(getattr(each, name, None) is None for each in seen))
            left = _failing(new, place, record)
            if milder := [name for name in unseen if name not in left or left[name] < failing[name]]:
                fields = declared(type(record))
                labels = [fields[name].label for name in milder if name in fields]
                found += [place[1]] if place[1] else labels or [declared(Survey)[place[0]].label]
    for name in changed if found else ():
        yield name, _EXCUSES.format(old=was[name], new=now[name], what=joined(found[:8]))


def _ask(record: Record, names: Iterable[str]) -> Text:
    fields = declared(type(record))
    labels = [fields[name].label for name in names if name in fields]
    return _MEASURE_AGAIN.format(what=joined(labels or [Text("all that fails", "全部不合格项")]))


def _failing(survey: Survey, place: Place, record: Record) -> dict[str, tuple[Grade, int]]:
    """How badly each reading of a member or a checklist fails, by its field."""
    section, code = place
    found = []
    if code:
        findings = grade_member(cast("AnyMember", record), setting_of(survey), []).findings
    else:
        appraisal, _ = appraise_leniently(survey.model_copy(update={section: record}))
        findings = getattr(appraisal.seismic, section).findings
        dangers = {each.finding.check.subject for each in appraisal.concerns if each.weight in _DANGERS}
        found = [(name, (Grade.D, 1)) for name, each in declared(type(record)).items() if each.label in dangers]
    for each in (each for each in findings if each.outcome in _BAD):
        found.append((each.check.field, (each.grade or Grade.A, int(each.outcome is Outcome.FAIL))))
    return dict(sorted(found))


@dataclass(frozen=True)
class Former:
    """The checklists of the structure types that a building was surveyed as, and no longer has."""

    checklists: Mapping[StructureType, AnyStructure] = field(default_factory=dict)
    since: AnyStructure | None = None
    """What has since been examined as its present type."""

    def with_checklist(self, kind: StructureType, checklist: AnyStructure) -> Former:
        return Former({**self.checklists, kind: merged(self.checklists.get(kind, checklist), checklist)})

    def surveyed(self, standing: Survey, checklist: AnyStructure | None) -> Former:
        if not self.checklists or checklist is None:
            return self
        since = merged(self.since or checklist, checklist)
        appraisal, _ = appraise_leniently(standing.model_copy(update={"structure": since}))
        findings = appraisal.seismic.structure.findings
        return replace(self, since=since) if any(each.outcome is Outcome.MISSING for each in findings) else Former()

    def added_to(self, appraisal: Appraisal, survey: Survey) -> Appraisal:
        """With the dangers and failures that those checklists show."""
        screening, concerns = appraisal.seismic, list(appraisal.concerns)
        for kind, checklist in self.checklists.items():
            building = survey.building.model_copy(update={"structure": kind})
            then, _ = appraise_leniently(survey.model_copy(update={"building": building, "structure": checklist}))
            dangers = [each for each in then.concerns if each.weight in _DANGERS and each not in concerns]
            bad = [each for each in then.seismic.structure.findings if each.outcome in _BAD]
            if not (dangers or bad):
                continue
            why = _RETYPED.format(type=kind.label)
            gap = Finding(_WHOLE_STRUCTURE, Outcome.MISSING, note=why, rests_on=(RULE,))
            concerns += [*dangers, Concern(Weight.GAP, why, gap)]
            verdict = then.seismic.structure.verdict
            if verdict is Verdict.FAIL and all(each.weight is not Weight.FINISH for each in then.concerns):
                concerns = [each for each in concerns if each.weight is not Weight.FINISH]
            elif verdict is not Verdict.NEEDS_LEVEL_2 or screening.verdict is Verdict.FAIL:
                continue
            note, part = _FORMER.format(type=kind.label), screening.structure
            kept = [msgspec.structs.replace(each, note=note) for each in bad if each not in part.findings]
            part = msgspec.structs.replace(part, verdict=verdict, findings=kept + part.findings)
            screening = msgspec.structs.replace(screening, verdict=verdict, structure=part)
        return msgspec.structs.replace(appraisal, seismic=screening, concerns=concerns)
