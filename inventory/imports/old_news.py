"""Keeps a list from taking bad news off a known site, unless it is that list's to take."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import pandas as pd

from grading.risk import Seen
from grading.terms import Condition, Risk
from grading.text import Text
from inventory.change_set import Values
from inventory.edits.merging import both_dangers, supersedes
from inventory.imports.intake import Intake

_CONDITION, _LOSS = ("condition", "condition_on"), ("lost", "lost_on", "lost_cause")
NEWS = (*_CONDITION, "danger", *_LOSS)

_EARLIER = Text(
    "it is dated before what is known of {code}, so that stands; to correct that, edit the site",
    "该行的日期早于 {code} 现有保存状况的日期，故仍以现有记录为准；如需更正，请编辑该文物点",
)
_STANDING = Text(
    "it says that {code} is lost, but that is on record as damaged, and stays listed; if it is lost, edit the site",
    "该行称 {code} 已消失，但现有记录为有险情或保存不佳，故仍予保留；如确已消失，请编辑该文物点",
)
_RELIEVED = Text(
    "this takes a bad condition or a danger off the known site {code}, and no date shows that it is the later word",
    "已有的 {code} 原记有险情或保存不佳，将被该行改好或清除，而没有日期表明该行较新，请核实",
)


def weigh_news(intake: Intake, records: pd.DataFrame, stored: pd.DataFrame, matched: pd.Index) -> dict[str, list[int]]:
    """Put back what a row may not change: a row that is `matched` from another list, or is dated earlier.

    The result has, for each field, the rows whose cells were overruled.
    """
    fields = records.columns.intersection(NEWS).tolist()
    if not fields or stored.empty:
        return {}
    news, olds = (_plain(frame.loc[stored.index]) for frame in (records, stored))
    differ = (news[fields].to_numpy() != olds[fields].to_numpy()).any(axis=1)
    warned, overruled = defaultdict[Text, list[int]](list), defaultdict[str, dict[int, Any]](dict)
    for row, new, old in zip(
        stored.index[differ], *(each[differ].to_dict("records") for each in (news, olds)), strict=True
    ):
        stands, cause = _weighed(old, {name: new[name] for name in fields}, row in matched)
        if cause:
            warned[cause].append(row)
        for name in (name for name in fields if name in stands and stands[name] != new[name]):
            overruled[name][row] = stands[name]
    for name, values in overruled.items():
        records[name] = records[name].astype(object)
        records.loc[list(values), name] = pd.Series(values, dtype=object)
    for cause, rows in warned.items():
        intake.warn(rows, cause, code=stored["code"])
    return {name: list(values) for name, values in overruled.items()}


def _weighed(old: Values, stated: Values, is_matched: bool) -> tuple[dict[str, Any], Text | None]:
    """What stands whatever the row states, and what to warn of."""
    new = {**dict.fromkeys(old), **stated}
    day, known_day = new["condition_on"] or new["lost_on"], old["condition_on"]
    is_earlier, is_later = (day < known_day, day > known_day) if day and known_day else (False, False)
    if not is_matched and not is_earlier:
        return {}, _RELIEVED if not is_later and _relieves({**old, **stated}, old) else None
    is_doubted = not is_later and _is_hidden(new, old)
    stands = {name: old[name] for name in _LOSS if new[name] is None or is_earlier or is_doubted}
    stands["danger"] = both_dangers(old["danger"], new["danger"])
    if not supersedes(new, old):
        stands |= {name: old[name] for name in _CONDITION}
    if is_earlier:
        return stands, _EARLIER if new["lost"] or not is_matched else None
    return stands, _STANDING if is_doubted else None


def _plain(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.reindex(columns=[*NEWS, "risk"]).astype(object)
    return frame.where(frame.notna(), None)


def _rank(site: Values) -> int:
    """Of the risk that its condition gives: the worst is 0."""
    return list(Risk).index(Seen(Condition(site["condition"] or Condition.FAIR)).risk)


def _is_hidden(new: Values, old: Values) -> bool:
    """Whether a damaged site would leave every list, as a lost one does."""
    return bool(new["lost"] and not old["lost"] and (old["danger"] or _rank(old) < list(Risk).index(Risk.UNKNOWN)))


def _relieves(new: Values, old: Values) -> bool:
    return _is_hidden(new, old) or _rank(new) > _rank(old) or bool(old["danger"] and not new["danger"])
