"""Says in words what a change set did to one row."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from grading.terms import Severity
from grading.text import Choice, Text, joined
from inventory.model.inspection_terms import DangerKind, DangerStep, EventKind, Harm, InspectionKind
from inventory.model.labels import LABELS, in_words
from inventory.model.terms import SignOff

Values = Mapping[str, Any]

_NOTHING = Text("", "")
_LABELS = LABELS | {
    "caption": Text("Caption", "说明"),
    "date": Text("Date", "日期"),
    "description": Text("Description", "内容"),
    "members": Text("Members", "构件"),
    "parts": Text("Parts", "部位"),
    "revision": Text("Revision", "版次"),
    "value": Text("Value", "值"),
    "inspector": Text("Inspector", "巡查人"),
    "by_surveyor": Text("Judged by a surveyor", "由专业人员评定"),
    "notes": Text("Notes", "备注"),
    "event": Text("Event", "灾害事件"),
    "place": Text("Place", "隐患部位"),
    "step": Text("Step", "环节"),
    "person": Text("By", "经办人"),
    "note": Text("Notes", "情况说明"),
    "severity": Text("Severity", "隐患等级"),
    "deadline": Text("Deadline", "整改期限"),
    "taken_at": Text("Taken at", "拍摄时间"),
    "exercise": Text("Exercise", "演练"),
    "ended_on": Text("Ended on", "结束日期"),
    "magnitude": Text("Magnitude", "震级"),
    "azimuth": Text("Azimuth", "长轴方位角"),
    "zone": Text("Attenuation zone", "衰减分区"),
    "regions": Text("Regions", "受灾行政区"),
}
_LEDGER_NUMBER = (Text("Ledger number", "隐患编号"), None)
_OWN: dict[tuple[str, str], tuple[Text, type[Choice] | None]] = {
    ("aliases", "source"): (Text("From", "来源"), None),
    ("inspections", "kind"): (Text("Kind of patrol", "巡查类型"), InspectionKind),
    ("inspections", "damage"): (Text("Damage", "受损程度"), Harm),
    ("dangers", "kind"): (Text("Kind of danger", "隐患类别"), DangerKind),
    ("danger_steps", "danger"): _LEDGER_NUMBER,
    ("danger_steps", "step"): (_LABELS["step"], DangerStep),
    ("danger_steps", "severity"): (_LABELS["severity"], Severity),
    ("photos", "danger"): _LEDGER_NUMBER,
    ("photos", "step"): (_LABELS["step"], DangerStep),
    ("sign_offs", "step"): (Text("Result", "审核结果"), SignOff),
    ("sign_offs", "survey"): (Text("Survey of", "勘查日期"), None),
    ("sign_offs", "reason"): (Text("Reason", "审核意见"), None),
    ("reports", "basis"): (Text("Digest", "内容摘要"), None),
    ("events", "kind"): (Text("Kind", "灾害类型"), EventKind),
}
"""The columns that mean something else in these tables than in the lists of sites."""
_TOLD_WHEN_NEW = ("inspections", "dangers", "danger_steps", "events", "settings", "sign_offs")
"""Of other new rows only the label is given, for the catalogue keeps only their present values."""
_UNSHOWN = (
    "body",
    "sha256",
    "media_type",
    "geom",
    "inspection",
    "checklist",
    "after_survey",
    "phone_lon",
    "phone_lat",
    "phone_accuracy_m",
)
_SHAPE = Text("Shape or map", "范围或图件")


def moves(table: str, before: Values | None, after: Values | None) -> Iterator[tuple[Text, Text, Text]]:
    """Each field that differs, with its old and its new value."""
    if before is None and table not in _TOLD_WHEN_NEW:
        return
    old, new = (dict(_worded(table, values or {})) for values in (before, after))
    for label in old | new:
        if old.get(label) != new.get(label):
            yield label, old.get(label, _NOTHING), new.get(label, _NOTHING)


def shorten(words: str, most: int) -> str:
    return words[:most] + "…" * (len(words) > most)


def _worded(table: str, values: Values) -> Iterator[tuple[Text, Text]]:
    for name, value in values.items():
        if value is None or name in _UNSHOWN:
            continue
        if name == "extra":
            yield from ((_same(key), _same(each)) for key, each in value.items() if each)
        elif name == "source" and isinstance(value, dict):
            yield from _source(value)
        elif own := _OWN.get((table, name)):
            yield own[0], own[1](value).label if own[1] else _same(value)
        elif name in ("lon", "lat", "value") or isinstance(value, dict):
            yield _label(name), _same(json.dumps(value, ensure_ascii=False))
        else:
            yield _label(name), joined(map(str, value)) if isinstance(value, list) else in_words(name, value)


def _source(source: Values) -> Iterator[tuple[Text, Text]]:
    """An event's figures one by one, and the rest by its size, which tells one map from another."""
    figures = {name: value for name, value in source.items() if name in _LABELS and name not in ("name", "date")}
    yield from _worded("", figures)
    if rest := {name: value for name, value in source.items() if name not in figures and name != "type" and value}:
        size = len(json.dumps(rest))
        yield _SHAPE, Text("{n:,} bytes", "{n} 字节").format(n=size)


def _label(name: str) -> Text:
    return _LABELS.get(name) or _same(name)


def _same(value: object) -> Text:
    return Text(str(value), str(value))
