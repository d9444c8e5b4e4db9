"""Makes one survey of two of the same day. Where both cannot be true, the less safe readings stand."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from grading.errors import InputError
from grading.fields import Record
from grading.lapses import Place, records_of
from grading.merging import leaves
from grading.standing import Standing
from grading.survey import Survey
from grading.text import Text
from grading.validation import R, validate

Harm = Callable[[Survey], tuple[int, ...]]
"""How unsafe a building is with this as the survey of its day. Greater is worse."""

_SET_ASIDE = Text("Not taken, beside a less safe reading of that day", "当天另有更不利的记录，以下未予采用")


def one_of_two(old: Survey, new: Survey, harm: Harm) -> Survey:
    """A value that gives way, but for one that was measured again, is kept in the notes."""
    if old.has_statements and new.surveyor:
        # A statement keeps the name of who made it.
        names = dict.fromkeys(f"{old.surveyor}、{new.surveyor}".split("、"))
        new = new.model_copy(update={"surveyor": "、".join(names)})
    day = Standing.before(old).surveyed(old).surveyed(new)
    both, given = day.survey, leaves(old) | leaves(new)
    doubted = [(*filter(None, each.place), each.field.name) for each in day.withheld]
    if old.structure and new.building.structure not in (None, old.building.structure):
        doubted += [("building", "structure"), *(leaf for leaf in given if leaf[0] == "structure")]
        types = [{"building": _typed(both, each), "structure": each.structure} for each in (new, old)]
        both = both.model_copy(update=types[0])
    else:
        types = []
    olds, news = records_of(old) | _damage(old), records_of(new) | _damage(new)
    choices = {}
    for place, record in (records_of(both) | _damage(both)).items() if not _is_possible(both) else ():
        if place[0] and not _is_possible(record):
            choices[place] = [_fitted(each[place], record) for each in (news, olds)]
            both = _with(both, place, choices[place][0])
            doubted += leaves(record, tuple(filter(None, place)))
    for place, records in choices.items():
        both = max((_with(both, place, record) for record in records), key=harm)
    if types:
        both = max((both.model_copy(update=each) for each in types), key=harm)
    kept = leaves(both)
    lost = (f"{'.'.join(leaf)} = {given[leaf]}" for leaf in dict.fromkeys(doubted) if kept.get(leaf) != given.get(leaf))
    note = f"{_SET_ASIDE.zh} / {_SET_ASIDE.en}: {words}" if (words := "; ".join(lost)) else ""
    if note not in (both.notes or ""):
        both = both.model_copy(update={"notes": f"{both.notes or ''}\n{note}".strip()})
    return validate(Survey, both.as_json())


def _typed(both: Survey, one: Survey) -> Record:
    return both.building.model_copy(update={"structure": one.building.structure})


def _damage(survey: Survey) -> dict[Place, Record]:
    return {("damage", ""): survey.damage} if survey.damage else {}


def _with(survey: Survey, place: Place, record: Record) -> Survey:
    section, code = place
    value: Any = [record if each.code == code else each for each in survey.members or ()] if code else record
    return survey.model_copy(update={section: value})


def _fitted(base: R, wanted: R) -> R:
    """A record with each of another's values that it can hold beside its own."""
    for name, value in vars(wanted).items():
        if isinstance(value, Record) and (own := getattr(base, name)):
            value = _fitted(own, value)
        if value != getattr(base, name) and _is_possible(trial := base.model_copy(update={name: value})):
            base = trial
    return base


def _is_possible(record: Record) -> bool:
    try:
        validate(type(record), _plain(record))
    except InputError:
        return False
    return True


def _plain(value: Any) -> Any:
    if isinstance(value, Record):
        return {name: _plain(each) for name, each in vars(value).items() if each is not None}
    return list(map(_plain, value)) if isinstance(value, list) else value
