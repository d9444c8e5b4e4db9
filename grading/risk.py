"""Gives a site its risk: the worst of all the evidence about it. It is all a house rule.

A piece of `Evidence` says what it shows and why. `assess` decides which pieces still stand, and which is the worst.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from grading.estimate import Estimate
from grading.findings import Ruling
from grading.terms import Basis, Condition, Risk, Severity, Step, Tier
from grading.text import Text

RISK_RULE = Ruling(
    Text(
        "Risk is a house rule: the worst of a site's appraisal, inspections, register entry and earthquake estimate. "
        "The order is risk, what was seen before what was estimated, the extent of the danger, protection level, "
        "then hazard. Only an appraisal makes a site low, and unknown does not mean safe.",
        "风险等级是本系统规则：取鉴定、巡查、台账和震害估算中最不利者。依次按风险等级、依据（实际所见先于估算）、"
        "险情范围、保护级别、危险性排序。只有经鉴定才能评为低风险；未评定并不表示安全。",
    ),
    house_rule=True,
)

_OF_TIER = {Tier.ACT_NOW: Risk.URGENT, Tier.REPAIR: Risk.HIGH, Tier.INVESTIGATE: Risk.MEDIUM, Tier.ROUTINE: Risk.LOW}
_OF_SEVERITY = {Severity.URGENT: Risk.URGENT, Severity.SERIOUS: Risk.HIGH, Severity.GENERAL: Risk.MEDIUM}
_OF_CONDITION = {Condition.ENDANGERED: Risk.URGENT, Condition.VERY_POOR: Risk.HIGH, Condition.POOR: Risk.MEDIUM}
_RANKS = {each: rank for kind in (Risk, Basis, Condition) for rank, each in enumerate(kind)}


class When(NamedTuple):
    """A day, and the order in which the things of that day were recorded."""

    day: dt.date = dt.date.max
    order: int = 0


@dataclass(frozen=True)
class Appraised:
    """The appraisals of a site's buildings, taken together."""

    tier: Tier
    when: When
    """Of the building that was surveyed longest ago."""
    in_full: bool = False
    """Whether every building was examined in full."""
    lapsed_after: dt.date | None = None
    """The last day of its good news, if that has passed."""
    extent: float = 0
    found: Text | None = None
    """What put the worst building in its tier."""

    basis = Basis.APPRAISAL

    @property
    def risk(self) -> Risk:
        return Risk.MEDIUM if self.lapsed_after and self.tier is Tier.ROUTINE else _OF_TIER[self.tier]

    @property
    def reason(self) -> Text:
        said = Text("appraisal, {day}: {found}", "鉴定（{day}）：{found}")
        if self.lapsed_after and self.tier is Tier.ROUTINE:
            said = Text(
                "appraisal, {day}: its pass is out of date since {until}",
                "鉴定（{day}）：结论有效期至 {until}，现已过期",
            )
        return said.format(day=self.when.day, until=self.lapsed_after, found=self.found or self.tier.label)


@dataclass(frozen=True)
class Seen:
    """A condition, from the register or from an inspection."""

    condition: Condition
    when: When = When()  # noqa: RUF009
    basis: Basis = Basis.REGISTER
    by_warden: bool = False
    dated: bool = True
    """If not, `when` is when it was recorded: nothing earlier is known to be newer."""

    extent = 0.0

    @property
    def risk(self) -> Risk:
        return _OF_CONDITION.get(self.condition, Risk.UNKNOWN)

    @property
    def reason(self) -> Text:
        said = Text("{basis}, {day}: its condition is {en}", "{basis}（{day}）：保存状况{zh}")
        basis, condition = self.basis.label, self.condition.label
        day = self.when.day if self.dated else Text("recorded {day}", "{day} 录入").format(day=self.when.day)
        return said.format(basis=basis._replace(en=basis.en.lower()), day=day, en=condition.en.lower(), zh=condition.zh)


@dataclass(frozen=True)
class StatedDanger:
    """A danger that the register states in words. It stands until someone takes it out."""

    words: str

    basis, risk, extent = Basis.REGISTER, Risk.MEDIUM, 0.0

    @property
    def reason(self) -> Text:
        return Text("register: {words}", "台账所记险情：{words}").format(words=self.words)


@dataclass(frozen=True)
class OpenDanger:
    """A danger that an inspection found, and that nobody has yet checked as mended."""

    severity: Severity
    found_on: dt.date
    what: Text
    extent: float = 0

    basis = Basis.INSPECTION

    @property
    def risk(self) -> Risk:
        return _OF_SEVERITY[self.severity]

    @property
    def reason(self) -> Text:
        said = Text("{en} danger, open since {day}: {what}", "{zh}隐患（{day} 发现，未销号）：{what}")
        return said.format(en=self.severity.value, zh=self.severity.label.zh, day=self.found_on, what=self.what)


Evidence = Appraised | Seen | StatedDanger | OpenDanger | Estimate
"""Each has a `basis`, a `risk`, a `reason`, and an `extent` from 0 to 1 that orders the sites of one risk and basis."""


@dataclass(frozen=True)
class Assessment:
    evidence: list[Evidence]
    """All that stands, with what set the risk first."""
    condition: Seen | None
    """The latest word on it, even where an appraisal has silenced that."""

    @property
    def risk(self) -> Risk:
        return self.evidence[0].risk if self.evidence else Risk.UNKNOWN

    @property
    def basis(self) -> Basis | None:
        return self.evidence[0].basis if self.evidence else None

    @property
    def extent(self) -> float:
        return self.evidence[0].extent if self.evidence else 0

    @property
    def estimate(self) -> Estimate | None:
        return next((each for each in self.evidence if isinstance(each, Estimate)), None)


def assess(
    evidence: Iterable[Evidence], estimate: Callable[[Condition | None], Estimate | None] = lambda _: None
) -> Assessment:
    """The risk of a living site. `estimate` gives its estimate, for the condition that stands.

    >>> found = assess([Seen(Condition.GOOD), StatedDanger("屋面漏雨")])
    >>> found.risk.value, found.basis.value
    ('medium', 'register')
    """
    given = list(evidence)
    standing: list[Evidence] = [each for each in given if not isinstance(each, Seen)]
    seen = sorted((each for each in given if isinstance(each, Seen)), key=lambda each: each.when)
    appraised = (each for each in given if isinstance(each, Appraised))
    in_full = next((each for each in appraised if each.in_full and not each.lapsed_after), None)
    if condition := _latest(each for each in seen if not in_full or each.when >= in_full.when):
        standing.append(condition)
    if not in_full and (estimated := estimate(condition.condition if condition else None)):
        standing.append(estimated)
    # To have seen nothing wrong takes nothing from an appraisal that found nothing wrong.
    standing.sort(key=lambda each: (_weight(each.risk), _RANKS[each.basis], -each.extent))
    # After what set the risk, a reader wants what was seen before what was modelled.
    standing[1:] = sorted(standing[1:], key=lambda each: each.basis is Basis.ESTIMATE)
    return Assessment(standing, condition or _latest(seen))


def next_step(risk: Risk, basis: Basis | None) -> Step:
    """What was only modelled or written down is looked at before money is spent on it."""
    match risk, basis:
        case Risk.URGENT, _:
            return Step.MAKE_SAFE
        case (Risk.HIGH, Basis.ESTIMATE) | (Risk.MEDIUM, Basis.APPRAISAL):
            return Step.APPRAISE
        case (Risk.HIGH, _) | (Risk.MEDIUM, Basis.INSPECTION):
            return Step.REPAIR
    return Step.MAINTAIN if risk is Risk.LOW else Step.INSPECT


def _latest(seen: Iterable[Seen]) -> Seen | None:
    """A later condition replaces an earlier, but a warden's, or one with no date, can only make it worse."""
    latest = None
    for each in seen:
        is_firm = not each.by_warden and (each.dated or latest is None)
        if is_firm or _RANKS[each.condition] > _RANKS[latest.condition if latest else Condition.FAIR]:
            latest = each
    return latest


def _weight(risk: Risk) -> int:
    return len(Risk) if risk is Risk.UNKNOWN else _RANKS[risk]
