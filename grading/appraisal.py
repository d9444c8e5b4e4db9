"""The whole appraisal of one building: every method, run on one survey."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from msgspec import Struct

from grading import damage, seismic, statements, stone, timber
from grading.concerns import Concern, concerns
from grading.errors import InputError
from grading.findings import Finding
from grading.members import MemberResult, Objections
from grading.periods import span_of
from grading.setting import Setting
from grading.survey import AnyMember, Survey
from grading.terms import DamageGrade, Level
from grading.text import Text

RULES_VERSION = 2
"""Stored with every result. Raise it with any change that can alter one, so that `guji reassess` is asked for."""

_BEIJING_CODE = "11"


class Appraisal(Struct, frozen=True):
    members: list[MemberResult]
    seismic: seismic.SeismicResult
    damage: damage.DamageResult | None
    concerns: list[Concern] = []
    """What bears on the building as a whole."""
    unrepaired: DamageGrade | None = None
    """The grade of earlier earthquakes' damage that still stands."""

    def findings(self) -> Iterator[Finding]:
        """Every finding of every method."""
        screening, after = self.seismic, self.damage
        yield from (concern.finding for concern in self.concerns)
        for member in self.members:
            yield from member.findings
        for part in (screening.ground, screening.structure, screening.protected_parts):
            yield from part.findings
        for each in (after.superstructure, after.foundation, after.subsoil, after) if after else ():
            yield from each.findings


def appraise(survey: Survey) -> Appraisal:
    """Grade the members, screen the building for earthquakes and assess any damage after one.

    Raises `InputError` where a surveyor's own grade is better than the readings allow.
    """
    appraisal, objections = appraise_leniently(survey)
    if objections:
        raise InputError(objections)
    return appraisal


def appraise_leniently(survey: Survey, stated_by: Mapping[str, Text] = {}) -> tuple[Appraisal, Objections]:
    """As `appraise`, but objections are returned: an old survey's grade may meet readings that it never saw.

    `stated_by` says who made the statement on a member, and when, where that was in another survey.
    """
    setting = setting_of(survey)
    members = list(survey.written_out().members or ())
    results = []
    answers: dict[object, Mapping[str, object]] = {}
    objections: Objections = []
    for index, member in enumerate(members):
        raised: Objections = []
        if member.statement:
            members[index] = statements.as_stated(member, lambda each: grade_member(each, setting, []))
            answers[member.code] = own = statements.answered(member, members[index])
            by = stated_by.get(member.code) or statements.signature(survey.surveyor, survey.date)
            result = grade_member(members[index], setting, raised)
            results.append(statements.with_statement(result, member.statement, own, by))
        else:
            results.append(grade_member(member, setting, raised))
        objections += [replace(each, path=("members", index, *each.path), record=member.code) for each in raised]
    screening = seismic.appraise(
        setting, survey.ground, survey.structure, survey.protected_parts, list(zip(members, results, strict=True))
    )
    if answers:
        found = screening.structure.findings
        found[:] = (statements.in_words(each, answers.get(each.of, {})) for each in found)
    after = damage.assess(survey.damage, setting) if survey.damage else None
    return Appraisal(results, screening, after, concerns(survey, results, screening)), objections


def grade_member(member: AnyMember, setting: Setting, objections: Objections) -> MemberResult:
    if isinstance(member, stone.Stone):
        return stone.grade(member, setting, objections)
    return timber.grade(member, setting, objections)


def setting_of(survey: Survey) -> Setting:
    """Ages are counted at the survey's date, so that a result never depends on the day on which it is run."""
    site, building = survey.site, survey.building
    years = span_of(building.period or "")
    if (year := building.built_year) is not None:
        # Where the year is not in the period, each rule takes whichever age is safer for it.
        years = (min(year, years[1]), max(year, years[0])) if years else (year, year)
    return Setting(
        importance=1.1 if site.world_heritage or site.level in (Level.NATIONAL, None) else 1.0,
        least_age_years=years and max(0, survey.date.year - years[1]),
        greatest_age_years=years and max(0, survey.date.year - years[0]),
        structure=building.structure,
        storeys=building.storeys,
        site_class=site.site_class,
        zone_pga_g=site.zone_pga_g,
        zone_group=site.zone_group,
        in_beijing=(site.region or "").startswith(_BEIJING_CODE),
    )
