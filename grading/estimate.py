"""Estimates the damage to a site that nobody has appraised, by the macroseismic method.

It orders a queue. It is not validated for Chinese halls, and is never a finding about a building.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from grading.terms import Basis, Risk, SiteClass
from grading.text import Choice, Text, joined
from grading.vulnerability import Vulnerability

_ROCK_G = (0.05, 0.10, 0.15, 0.20, 0.30, 0.40)
_SITE_FACTORS = {
    SiteClass.I0: (0.72, 0.74, 0.75, 0.76, 0.85, 0.90),
    SiteClass.I1: (0.80, 0.82, 0.83, 0.85, 0.95, 1.00),
    SiteClass.II: (1.00, 1.00, 1.00, 1.00, 1.00, 1.00),
    SiteClass.III: (1.30, 1.25, 1.15, 1.00, 1.00, 1.00),
    SiteClass.IV: (1.25, 1.20, 1.10, 1.00, 0.95, 0.90),
}
WORST_GRADE = 5


class Band(Choice):
    SLIGHT = "slight", "slight", "轻微"
    MODERATE = "moderate", "moderate", "中等"
    HEAVY = "heavy", "heavy", "严重"


_RISKS = {Band.SLIGHT: Risk.UNKNOWN, Band.MODERATE: Risk.MEDIUM, Band.HEAVY: Risk.HIGH}


def site_factor(pga_g: float, site_class: SiteClass) -> float:
    """F_a of GB 18306-2015, by which a site class scales the acceleration of class II."""
    return float(np.interp(pga_g, _ROCK_G, _SITE_FACTORS[site_class]))


def expected_damage(intensity: Any, vulnerability: Any) -> Any:
    """μ, the mean damage grade from 0 to 5, of numbers or of arrays.

    >>> float(expected_damage(8, 0.72))
    1.862
    """
    return np.round(2.5 * (1 + np.tanh((intensity + 6.25 * vulnerability - 13.1) / 2.3)), 3)


def chance_of(grade: int, mean: Any) -> Any:
    """The chance of this damage grade or a worse one. The grades are binomial, with p = μ/5."""
    n, p = WORST_GRADE, mean / WORST_GRADE
    return sum(math.comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(grade, n + 1))


def to_tenths(mean: float) -> float:
    """μ as it is shown and banded, with halves rounded up."""
    return math.floor(10 * mean + 0.5 + 1e-9) / 10


def band_of(mean: float) -> Band:
    shown = to_tenths(mean)
    return Band.SLIGHT if shown < 1 else Band.MODERATE if shown < 2 else Band.HEAVY


@dataclass(frozen=True)
class Estimate:
    """The damage to expect in a site's design earthquake. It is evidence for `grading.risk`."""

    vulnerability: Vulnerability
    pga_g: float
    site_class: SiteClass | None = None
    """One that is not known is taken as II."""

    basis = Basis.ESTIMATE

    @property
    def site_factor(self) -> float:
        return site_factor(self.pga_g, self.site_class or SiteClass.II)

    @property
    def intensity(self) -> float:
        return 7 + math.log2(self.pga_g * self.site_factor / 0.10)

    @cached_property
    def mean(self) -> float:
        return float(expected_damage(self.intensity, self.vulnerability.index))

    @property
    def risk(self) -> Risk:
        return _RISKS[band_of(self.mean)]

    @property
    def extent(self) -> float:
        return self.mean / WORST_GRADE

    @property
    def reason(self) -> Text:
        return Text(
            "estimate: {band} damage ({mean:.1f} of 5) at {pga:.2f} g{soil}, {type}",
            "估算：{pga:.2f} g 下预计{band}破坏（{mean:.1f}/5）{soil}，{type}",
        ).format(
            band=band_of(self.mean).label,
            mean=to_tenths(self.mean),
            pga=self.pga_g,
            soil="" if self.site_class else Text(" on site class II (assumed)", "，场地暂按 II 类"),
            type=self._type,
        )

    @property
    def working(self) -> list[tuple[Text, Text]]:
        """Each step, and its numbers."""
        index, soil = self.vulnerability, (self.site_class or SiteClass.II).label
        soil = soil if self.site_class else Text("not known, so taken as II", "不详，按 II 类")
        terms = [Text("{v:g}, {type}", "{v:g}，{type}").format(v=index.base, type=self._type)]
        if index.condition and index.for_condition:
            for_condition = Text("{add:+g} for its condition ({condition})", "保存状况{condition}，{add:+g}")
            terms.append(for_condition.format(add=index.for_condition, condition=index.condition.label))
            terms.append(_formula(f"V = {index.index:g}"))
        intensity = f"I = 7 + log₂({self.pga_g:.2f} × {self.site_factor:.2f} / 0.10) = {self.intensity:.2f}"
        mean = f"μ = 2.5 × [1 + tanh(({self.intensity:.2f} + 6.25 × {index.index:g} − 13.1) / 2.3)] = {self.mean:.3f}"
        return [
            (Text("Design acceleration", "设计基本地震加速度"), _formula(f"a = {self.pga_g:.2f} g")),
            (
                Text("Site factor (GB 18306)", "场地调整系数（GB 18306）"),
                Text("Fa = {f:.2f}; site class {soil}", "Fa = {f:.2f}；场地类别{soil}").format(
                    f=self.site_factor, soil=soil
                ),
            ),
            (Text("Intensity", "烈度"), _formula(intensity)),
            (Text("Vulnerability index V", "易损性指数 V"), joined(terms, Text("; ", "；"))),
            (Text("Expected damage, 0 to 5", "预计破坏等级（0–5）"), _formula(mean)),
            (
                Text("Chance of grade 3 or worse", "达到 3 级及以上的概率"),
                _formula(f"{chance_of(3, self.mean):.0%}"),
            ),
        ]

    @property
    def _type(self) -> Text:
        index = self.vulnerability
        if not index.form:
            return Text("with the index set for this site", "采用为该点设定的易损性指数")
        taken = Text("taken as {form} from {source}", "据{source}按{form}计")
        if index.is_own:
            taken = joined([taken, Text(", with the office's own index", "（本单位设定的指数）")], Text("", ""))
        return taken.format(form=index.form.label, source=index.shown_by)


def _formula(words: str) -> Text:
    return Text(words, words)
