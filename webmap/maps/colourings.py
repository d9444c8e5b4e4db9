"""The ways to colour sites. Each sorts them into kinds, worst first, and none lets the unexamined look safe."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from grading.terms import Basis, Risk
from grading.text import Language, Text
from inventory.model.columns import NOT_SURVEYED
from inventory.model.labels import CHOICES, LABELS, plain
from inventory.model.terms import Coverage
from inventory.queries import Picked
from webmap.palette import (
    CAUTION,
    DANGER,
    FAIR,
    GRAVE,
    KNOWN,
    PARTIAL,
    SOUND,
    TONES,
    UNKNOWN,
    WARNING,
    WARNING_ESTIMATED,
    Tone,
    risk_tone,
    tone_of,
)


@dataclass(frozen=True)
class Kind:
    tone: Tone
    label: Text
    alarming: bool = False
    undecided: bool = False
    """Neither alarming nor found to be otherwise, so that it has no place in a share at risk."""


@dataclass(frozen=True)
class Colouring:
    label: Text
    kinds: list[Kind]
    sort: Callable[[Picked, dt.date], Any]
    """Each site's place in `kinds` on a day."""
    alarming: Text
    """What the alarming kinds are called together."""
    note: Text
    of_all: bool = False
    """Whether its share at risk is of all sites, and not only of those that are decided."""

    def legend(self) -> dict[str, Any]:
        kinds = [vars(kind.tone) | _without(kind, "tone") for kind in self.kinds]
        return _without(self, "sort") | {"kinds": kinds}


def _without(holder: Kind | Colouring, name: str) -> dict[str, Any]:
    return {key: value for key, value in vars(holder).items() if key != name}


def _kind(tone: Tone, label: Text) -> Kind:
    alarming = tone in (GRAVE, DANGER, WARNING, WARNING_ESTIMATED)
    return Kind(tone, label, alarming, not alarming and tone not in (FAIR, SOUND))


def _by_risk() -> Colouring:
    """A risk that was seen, on whichever basis, is one kind, and the same risk as an estimate another."""
    pairs = list(product((*Risk, None), (*Basis, None)))
    labels = {risk_tone(risk, Basis.APPRAISAL): risk.label for risk in Risk}
    labels |= {risk_tone(risk, Basis.ESTIMATE): _ESTIMATED.format(risk=risk.label) for risk in (Risk.HIGH, Risk.MEDIUM)}
    tones = [tone for tone in TONES if tone in labels]
    places = np.array([tones.index(risk_tone(*pair)) for pair in pairs], dtype=np.int8).reshape(len(Risk) + 1, -1)
    return Colouring(
        LABELS["risk"],
        [_kind(tone, labels[tone]) for tone in tones],
        lambda sites, _: places[sites["risk"], sites["basis"]],
        Text("Urgent or high", "紧急或高风险"),
        Text(
            "Solid was seen; hollow or hatched is only an estimate of earthquake damage. Risk is a house rule, "
            "and grey is not safe.",
            "实心为实际所见，空心或斜线仅为震害估算。风险等级是本系统规则；灰色不代表安全。",
        ),
        of_all=True,
    )


def _by_state(column: str, blank: Text, alarming: Text, note: Text, partial: Text) -> Colouring:
    """`partial` is the kind of good news that is out of date, or from an incomplete survey."""
    labels = {tone_of(column, value): choice.label for value, choice in CHOICES[column].items()} | {UNKNOWN: blank}
    if column == "grade":
        labels |= {tone_of(column, grade): LABELS[f"grade_{grade}"] for grade in CHOICES[column]}
    labels[PARTIAL] = partial
    tones = [tone for tone in TONES if tone in labels]
    in_full = list(Coverage).index(Coverage.SURVEYED)
    values = (*CHOICES[column], None)
    places = np.array(
        [tones.index(tone_of(column, value, complete)) for value in values for complete in (False, True)],
        dtype=np.int8,
    )

    def sort(sites: Picked, day: dt.date) -> Any:
        settled = (sites["coverage"] == in_full) | (column == "verdict")
        return places.take(2 * sites[column] + (settled & ~(sites["pass_until"] < np.datetime64(day))))

    return Colouring(LABELS[column], [_kind(tone, labels[tone]) for tone in tones], sort, alarming, note)


_AGES = [
    Kind(DANGER, Text("Over 10 years ago", "10 年以上"), True),
    Kind(WARNING, Text("5 to 10 years ago", "5 至 10 年"), True),
    Kind(CAUTION, Text("2 to 5 years ago", "2 至 5 年"), False),
    _kind(UNKNOWN, NOT_SURVEYED),
    Kind(KNOWN, Text("Within 2 years", "2 年以内")),
]


def _sort_by_age(sites: Picked, day: dt.date) -> Any:
    surveyed = sites["surveyed_on"]
    seen = np.flatnonzero(~np.isnat(surveyed) & (sites["buildings_surveyed"] == sites["buildings"]))
    years = (np.datetime64(day) - surveyed[seen]).astype(int) / 365.25
    kinds = np.full(len(sites), 3, dtype=np.int8)
    kinds[seen] = np.select([years > 10, years > 5, years > 2], [0, 1, 2], 4)
    return kinds


_DEGREES = (9, 8, 7, 6)
_SHAPES = (DANGER.path, WARNING.path, CAUTION.path, FAIR.path)
_HOLES = ("M6 4.2l2.6 4.8H3.4z", "M6 3l3 3-3 3-3-3z", "M3.6 3.6h4.8v4.8H3.6z", "M6 3.1l3 2.2-1.1 3.6H4.1L3 5.3z")
ZONED = [
    Kind(Tone("zoned", colour, shape), Text("Zoning: {g} g", "区划：{g} g").format(g=pga), degree >= 8)
    for degree, shape, colour, pga in zip(
        _DEGREES, _SHAPES, ("#3f1d6b", "#6f4aa8", "#a48bd0", "#cdbfe6"), ("0.40", "0.20–0.30", "0.10–0.15", "0.05"),
        strict=True,
    )
]  # fmt: skip
_HISTORY = Text("No zoning; history: {n}", "无区划，历史烈度 {n}")
_SHAKEN = [
    Kind(Tone("shaken", colour, shape + hole), _HISTORY.format(n=numeral), degree >= 8)
    for degree, shape, hole, colour, numeral in zip(
        _DEGREES, _SHAPES, _HOLES, ("#7c3410", "#bf6526", "#e0a15c", "#e6c992"), ("≥IX", "VIII", "VII", "VI"),
        strict=True,
    )
]  # fmt: skip
_HAZARDS = [kind for pair in zip(ZONED, _SHAKEN, strict=True) for kind in pair]
_NO_HAZARD = _kind(UNKNOWN, Text("No zoning; no strong shaking on record", "无区划，也无强震记录"))
_NO_LIST = Text("No zoning; no list of earthquakes loaded", "无区划，也未导入历史地震")


def band_of(intensity: Any) -> Any:
    """The place in `ZONED` of each intensity, or one past the end for less than VI or none."""
    return np.int8(len(_DEGREES)) - sum((intensity >= degree).astype(np.int8) for degree in _DEGREES)


def _sort_by_hazard(sites: Picked, _: dt.date) -> Any:
    return np.minimum(2 * band_of(sites["hazard"]) + np.isnan(sites["zone_pga_g"]), len(_HAZARDS))


_WORST = Text("A site takes its worst building.", "文物点取其最差的建筑。")
_ESTIMATED = Text("{risk}, estimated", "{risk}（估算）")
COLOURINGS = {
    "risk": _by_risk(),
    "tier": _by_state(
        "tier",
        NOT_SURVEYED,
        Text("Act now or repair", "需立即处置或修缮"),
        Text(
            "A site takes its worst building. The tiers are a house rule.",
            "文物点取其最差的建筑。优先等级是本系统规则。",
        ),
        Text("Routine care, out of date", "日常保养，已过期"),
    ),
    "grade": _by_state(
        "grade",
        Text("Not surveyed or not graded", "未勘查或未评定"),
        Text("Graded c or d", "c、d 级"),
        _WORST,
        Text("a or b, incomplete or old", "a、b 级但不全或过期"),
    ),
    "verdict": _by_state(
        "verdict",
        NOT_SURVEYED,
        Text("Failing", "不满足抗震要求"),
        _WORST,
        Text("Incomplete or out of date", "勘查不全或已过期"),
    ),
    "damage": _by_state(
        "damage",
        Text("Not assessed", "未评估"),
        Text("Graded B to D", "B 至 D 级"),
        _WORST,
        Text("A, incomplete or old", "A 级但不全或过期"),
    ),
    "age": Colouring(
        Text("Survey age", "距上次勘查"),
        _AGES,
        _sort_by_age,
        Text("Older than 5 years", "超过 5 年未复查"),
        Text(
            "Of the building that was seen longest ago, or never.",
            "按勘查时间最早的建筑计；有建筑从未勘查的，计为未勘查。",
        ),
    ),
    "hazard": Colouring(
        LABELS["hazard"],
        [*_HAZARDS, _NO_HAZARD],
        _sort_by_hazard,
        Text("Intensity VIII or more", "烈度 VIII 度及以上"),
        Text(
            "History is the strongest modelled shaking of past earthquakes. It is not zoning, and grey is not safe.",
            "历史烈度由历史地震模拟得出，不是地震区划；灰色不代表安全。",
        ),
    ),
}


def legends(language: Language, *, has_earthquakes: bool) -> Any:
    """Of all the colourings, for a page. With no list of earthquakes, nothing can be said to be off the record."""
    found = {name: each.legend() for name, each in COLOURINGS.items()}
    if not has_earthquakes:
        found["hazard"]["kinds"][-1]["label"] = _NO_LIST
    return plain(found, language)
