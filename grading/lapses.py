"""Good news lapses: a surveyor's grade or an engineer's conclusion holds only for what it was given on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

from grading.appraisal import grade_member, setting_of
from grading.fields import Declared, Kind, Record, Vouch, declared
from grading.findings import Outcome, Ruling, exceeds
from grading.items import Graded
from grading.merging import Move, is_sound, moves
from grading.seismic import Ground, bearing
from grading.seismic.checklists.analysis import SuppliedCheck
from grading.seismic.sheet import Sheet
from grading.seismic.site import Site
from grading.setting import Setting
from grading.survey import Survey
from grading.terms import Grade, Role, SiteClass
from grading.text import Text

RULE = Ruling(
    Text(
        "What vouches for a thing lapses when the thing gets worse or its demand grows. A conclusion that fails "
        "stands. A surveyor's grade stands while its readings get no better, unless it is milder than they show.",
        "对象状况变差或抗震、安全要求提高时，原有的合格结论即失效，不合格结论继续有效。"
        "读数未见好转时，鉴定人员所评等级继续有效；但轻于读数所示的等级，读数一有变化即失效。",
    ),
    house_rule=True,
)
_WORSE = Text("worse or changed since: {what}", "{what}已变差或有变化")
_CHANGED = Text("its readings have changed", "其读数已有变化")
_BETTER = Text("its readings are better", "其读数已好转")
_DEMAND = Text("the zone, site class or protection level asks more", "地震区划、场地类别或保护级别的要求已提高")
_UNLISTED = Text("another main member has been found", "又发现了其他主要构件")

Place = tuple[str, str]
"""A section of the survey and, for a member, its code. The survey's own fields are in the section ``""``."""


class Lapse(NamedTuple):
    place: Place
    field: Declared
    cause: Text
    left: Any = None
    """The entries of a list that stand."""


def lapses(before: Survey, after: Survey) -> list[Lapse]:
    """The grades and conclusions of `before` that do not hold for the readings and the site of `after`."""
    found: list[Lapse] = []
    if not (given := list(_given(before))):
        return found
    setting, records = setting_of(after), records_of(after)
    harsher = before.site != after.site and _asks_more(setting_of(before), setting)
    for place, old, field in given:
        if type(new := records.get(place)) is not type(old):
            continue
        assert new is not None
        if not field.vouches:
            if cause := _outgrown(field, old, new, setting):
                found.append(Lapse(place, field, cause))
        elif cause := _DEMAND if harsher and field.vouches.demand else _shaken(field.vouches, old, new, before, after):
            value = getattr(old, field.name)
            if field.kind is Kind.RECORDS:
                if (left := [entry for entry in value if not _passes(entry)]) != value:
                    found.append(Lapse(place, field, cause, left or None))
            elif _is_good_news(field, old, setting):
                found.append(Lapse(place, field, cause))
    return found


def without(survey: Survey, lapsed: Iterable[Lapse]) -> Survey:
    changes: dict[Place, dict[str, Any]] = {}
    for lapse in lapsed:
        changes.setdefault(lapse.place, {})[lapse.field.name] = lapse.left
    if not changes:
        return survey
    records = records_of(survey)
    new = {place: records[place].model_copy(update=each) for place, each in changes.items() if place in records}
    parts: dict[str, Any] = {section: record for (section, code), record in new.items() if section and not code}
    if survey.members:
        parts["members"] = [new.get(("members", member.code), member) for member in survey.members]
    return survey.model_copy(update=changes.get(("", ""), {}) | parts)


def after_correction(entry: Survey, was: Survey, before: Survey, after: Survey) -> Survey:
    """A survey without the good news that a correction, of it or of an earlier one, has overtaken.

    `was` is the survey as it had been, and `before` and `after` are the readings that stood on its day.
    What its corrector has changed is given anew, and a grade that is now harsher than its readings stays.
    """
    found = [each for each in lapses(before, after) if stated(entry, each) is not None]
    anew = {
        (each.place, each.field.item or each.field.name) for each in found if stated(entry, each) != stated(was, each)
    }
    return without(
        entry,
        (
            each._replace(left=[check for check in each.left if check in stated(entry, each)] or None)
            if each.left
            else each
            for each in found
            if each.cause not in (_BETTER, _UNLISTED) and (each.place, each.field.item or each.field.name) not in anew
        ),
    )


def stated(survey: Survey, lapse: Lapse) -> Any:
    """What a survey itself gives for the field that lapses."""
    return getattr(records_of(survey).get(lapse.place), lapse.field.name, None)


def records_of(survey: Survey) -> dict[Place, Record]:
    """The records that can hold a grade or a conclusion."""
    records: dict[Place, Record] = {("members", member.code): member for member in survey.members or ()}
    sections = {"": survey, "ground": survey.ground, "structure": survey.structure}
    return records | {(name, ""): record for name, record in sections.items() if record is not None}


def _given(survey: Survey) -> Iterator[tuple[Place, Record, Declared]]:
    for place, record in records_of(survey).items():
        values = vars(record)
        yield from ((place, record, field) for field in _lapsing(type(record)) if values[field.name] is not None)


@cache
def _lapsing(model: type[Record]) -> tuple[Declared, ...]:
    return tuple(field for field in declared(model).values() if field.judges or field.vouches)


def _asks_more(before: Setting, after: Setting) -> bool:
    def demand(setting: Setting) -> tuple[float, ...]:
        site = Site(setting, setting.site_class)
        softness = list(SiteClass).index(setting.site_class or SiteClass.II)
        return max(site.zone.pga_g, setting.zone_pga_g or 0), site.group, softness, setting.importance

    return any(map(exceeds, demand(after), demand(before)))


def _shaken(vouch: Vouch, old: Record, new: Record, before: Survey, after: Survey) -> Text | None:
    """What has happened to the thing that is vouched for, if anything."""
    if vouch.lists_main_members:
        listed = _main_members(before)
        if _main_members(after) - listed:
            return _UNLISTED
        if listed:
            return None
    changed = list(_moves(old, new, vouch.readings))
    if not vouch.readings and new.rests_on:
        changed += _moves(before, after, new.rests_on)
    return next((_WORSE.format(what=field.label) for field, move in changed if move is Move.WORSE), None)


def _moves(old: Record, new: Record, names: tuple[str, ...]) -> Iterator[tuple[Declared, Move]]:
    """Of the fields with these names, or of all."""
    if names:
        new = type(new).model_construct(**{name: getattr(new, name) for name in names})
    return moves(old, new)


def _main_members(survey: Survey) -> set[str]:
    return {member.code for member in survey.members or () if member.role is not Role.COMMON}


def _is_good_news(field: Declared, record: Record, setting: Setting) -> bool:
    if field.kind is Kind.FLAG:
        return is_sound(field, getattr(record, field.name))
    if isinstance(record, Ground):
        bearing.seismic(record, Site(setting, setting.site_class), sheet := Sheet(record))
        return all(finding.outcome is not Outcome.FAIL for finding in sheet.findings)
    assert isinstance(record, Graded)
    resistance, effect = record.resistance, record.effect
    return resistance is not None and effect is not None and not exceeds(setting.importance * effect, resistance)


def _passes(check: SuppliedCheck) -> bool:
    if check.effect is None or check.resistance is None:
        return False
    return not exceeds(check.effect, check.resistance / (check.resistance_factor or 1))


def _outgrown(pick: Declared, old: Record, new: Record, setting: Setting) -> Text | None:
    """Why a surveyor's grade lapses, if it does: it is a floor while its item gets no better, and never a ceiling."""
    changed = [(field, move) for field, move in moves(old, new) if not field.judges]
    own = {move for field, move in changed if field.item == pick.judges}
    milder = changed and getattr(old, pick.name) < (now := _by_the_rules(new, pick, setting))
    if milder and (own or now != _by_the_rules(old, pick, setting)):
        return _CHANGED
    return _BETTER if Move.BETTER in own and Move.WORSE not in own else None


def _by_the_rules(member: Any, pick: Declared, setting: Setting) -> Grade:
    return grade_member(member.model_copy(update={pick.name: None}), setting, []).items.get(pick.judges, Grade.A)
