"""The site class (7.1.1), and the earthquake that a building on that site is appraised for (4.6 and A.1.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from grading.findings import Check, Finding, Ruling, exceeds
from grading.seismic.checklists.ground import Ground, Terrain
from grading.seismic.sheet import LEVEL_2, MISSING, NOTED, STANDARD, Sheet, check_of
from grading.setting import Setting
from grading.terms import SiteClass
from grading.text import Text

DESIGN_CODE = "GB 50011-2010 (2016)"
SOFT_SITES = (SiteClass.III, SiteClass.IV)
POOR_TERRAIN = (Terrain.UNFAVOURABLE, Terrain.DANGEROUS)


class Zone(NamedTuple):
    """What the codes give for one design acceleration."""

    pga_g: float
    intensity: int
    frequent: float
    design: float
    rare: float
    """These three are α_max (GB 50011 table 5.1.4-1)."""
    blows: int
    """N₀ (GB 50011 table 4.3.4)."""
    index_factor: float
    """λ (GB 50023 5.2.13)."""


ZONES = (
    Zone(0.2, 8, 0.16, 0.45, 0.9, 12, 1.5),
    Zone(0.3, 8, 0.24, 0.68, 1.2, 16, 2),
    Zone(0.4, 9, 0.32, 0.9, 1.4, 19, 2.5),
)
"""The first is the standard's own aim, below which no building is appraised."""

_CHARACTERISTIC_PERIODS_S = {
    SiteClass.I0: (0.20, 0.25, 0.30),
    SiteClass.I1: (0.25, 0.30, 0.35),
    SiteClass.II: (0.35, 0.40, 0.45),
    SiteClass.III: (0.45, 0.55, 0.65),
    SiteClass.IV: (0.65, 0.75, 0.90),
}
_BEDROCK_M_S = 500
_SOIL_M_S = 250
"""No layer as slow as this can lie below the overburden."""
_AVERAGED_M = 20

SITE_CLASS = Check(STANDARD, "7.1.1", Text("Seismic site class", "场地类别"), field="site_class")
_SPEED = Check(
    DESIGN_CODE, "4.1.5", Text("Equivalent shear-wave speed", "等效剪切波速"), "m/s", formula="d₀/Σ(dᵢ/vᵢ) = {}/{}"
)
_OVERBURDEN = Check(DESIGN_CODE, "4.1.4", Text("Overburden depth", "覆盖层厚度"), "m")
_ZONE = Check(STANDARD, "4.2", Text("Design acceleration of the zone", "设计基本地震加速度"), "g", "≤")
_AMPLIFIED = Check(
    STANDARD, "7.1.3", Text("Acceleration raised by the terrain", "计入地形放大的地震加速度"), "g", "≤", "{} × {}"
)
_ACTION = Check(STANDARD, "4.6", Text("Earthquake appraised for", "鉴定所用地震作用"))
_DESCRIBED = Text(
    "{pga:.2f} g, group {group}, terrain factor {terrain:g}", "{pga:.2f} g，第 {group} 组，地形增大系数 {terrain:g}"
)
_TOO_SHALLOW = Text(
    "The layers stop above the depth of {depth:g} m that is averaged.", "土层未达到计算深度 {depth:g} m。"
)
_SOIL_BELOW = Text("The layers show soft soil below this depth.", "该深度以下仍有软弱或中软土层，请核对。")
_BEYOND_TABLES = Text(
    "The tables stop at 0.40 g: give an engineer's checks instead.", "各表只列至 0.40 g，请改填工程师抗震验算。"
)
_SOFTEST = Ruling(
    Text("Where site classes disagree, the softest counts.", "场地类别不一致时，取最软弱者。"), house_rule=True
)
_STRONGER_ZONE = Ruling(
    Text(
        "The first level is drawn up for 0.20 g. A stronger zone needs the second level, at its own values.",
        "第一级鉴定按 0.20 g 编制；高于此值的地区应按当地参数进行第二级鉴定。",
    )
)
_ACTION_RULE = Ruling(
    Text(
        "The acceleration is the zone's, rounded up to a tabled value, and at least 0.20 g. "
        "An unknown group is 2 in Beijing and 3 elsewhere.",
        "设计基本地震加速度按所在地区向上取表列值，且不低于 0.20 g；"
        "设计地震分组不详时，北京取第 2 组，其他地区取第 3 组。",
    ),
    house_rule=True,
)


@dataclass(frozen=True, slots=True)
class Site:
    """A building's setting, with what its ground survey adds."""

    setting: Setting
    site_class: SiteClass | None
    terrain_factor: float = 1.0

    @property
    def zone(self) -> Zone:
        return next((zone for zone in ZONES if not exceeds(self.setting.zone_pga_g or 0, zone.pga_g)), ZONES[-1])

    @property
    def group(self) -> int:
        return self.setting.zone_group or (2 if self.setting.in_beijing else 3)

    def characteristic_period_s(self, *, rare: bool = False) -> float:
        """T_g (GB 50011 table 5.1.4-2). An unknown site class takes the longest."""
        return _CHARACTERISTIC_PERIODS_S[self.site_class or SiteClass.IV][self.group - 1] + (0.05 if rare else 0)

    def demands(self) -> list[Finding]:
        """The second level that shaking stronger than the standard's own asks of the ground and the structure."""
        pga_g, aim = self.setting.zone_pga_g, ZONES[0].pga_g
        if pga_g and exceeds(pga_g, aim):
            return [Finding(_ZONE, LEVEL_2, pga_g, aim, rests_on=(_STRONGER_ZONE,))]
        terms = pga_g or aim, self.terrain_factor
        if exceeds(raised_g := terms[0] * terms[1], aim):
            return [Finding(_AMPLIFIED, LEVEL_2, raised_g, aim, terms, rests_on=(_STRONGER_ZONE,))]
        return []

    def action(self) -> list[Finding]:
        """The findings with which each of our calculations opens."""
        described = _DESCRIBED.format(pga=self.zone.pga_g, group=self.group, terrain=self.terrain_factor)
        findings = [Finding(_ACTION, NOTED, described, rests_on=(_ACTION_RULE,))]
        if exceeds(self.setting.zone_pga_g or 0, self.zone.pga_g):
            findings.append(Finding(_ACTION, MISSING, note=_BEYOND_TABLES))
        return findings


def site_of(setting: Setting, ground: Ground) -> tuple[Site, list[Finding]]:
    """The site, and the findings on its class."""
    sheet = Sheet(ground)
    classes = {setting.site_class, ground.site_class, _from_layers(ground, sheet) if ground.layers else None} - {None}
    site_class = next((each for each in reversed(SiteClass) if each in classes), None)
    sheet.add(SITE_CLASS, NOTED if site_class else MISSING, site_class, rests_on=(_SOFTEST,) * (len(classes) > 1))
    terrain_factor = ground.terrain_factor or (1.6 if ground.terrain in POOR_TERRAIN else 1.0)
    return Site(setting, site_class, terrain_factor), sheet.findings


def class_of(speed_m_s: float, overburden_m: float) -> SiteClass:
    """GB 50011 table 4.1.6.

    >>> class_of(200, 51).value
    'III'
    """
    if exceeds(speed_m_s, _BEDROCK_M_S) and not overburden_m:
        return SiteClass.I0 if exceeds(speed_m_s, 800) else SiteClass.I1
    if exceeds(speed_m_s, 250):
        return SiteClass.I1 if exceeds(5, overburden_m) else SiteClass.II
    if exceeds(3, overburden_m):
        return SiteClass.I1
    if exceeds(speed_m_s, 150):
        return SiteClass.III if exceeds(overburden_m, 50) else SiteClass.II
    if exceeds(overburden_m, 80):
        return SiteClass.IV
    return SiteClass.III if exceeds(overburden_m, 15) else SiteClass.II


def _from_layers(ground: Ground, sheet: Sheet) -> SiteClass | None:
    rows = [
        Sheet(layer, sheet.findings, Text("Layer {n}", "第 {n} 层土").format(n=n)).given(
            "thickness_m", "shear_wave_m_s"
        )
        for n, layer in enumerate(ground.layers or (), 1)
    ]
    layers = [row for row in rows if row]
    if len(layers) < len(rows):
        return None
    overburden_m = _depth_to_bedrock_m(layers) if ground.overburden_m is None else ground.overburden_m
    if overburden_m is None:
        sheet.missing("overburden_m")
        return None
    bottoms_m = accumulate(thickness_m for thickness_m, _ in layers)
    if any(speed <= _SOIL_M_S and exceeds(m, overburden_m) for m, (_, speed) in zip(bottoms_m, layers, strict=True)):
        sheet.add(check_of(Ground, "overburden_m"), MISSING, overburden_m, note=_SOIL_BELOW)
        return None
    sheet.add(_OVERBURDEN, NOTED, overburden_m)
    if not (depth_m := min(overburden_m, _AVERAGED_M)):
        return class_of(layers[0][1], 0)
    time_s = top_m = 0.0
    for thickness_m, speed_m_s in layers:
        time_s += max(0, min(thickness_m, depth_m - top_m)) / speed_m_s
        top_m += thickness_m
    if exceeds(depth_m, top_m) or not time_s:
        sheet.add(check_of(Ground, "layers"), MISSING, note=_TOO_SHALLOW.format(depth=depth_m))
        return None
    sheet.add(_SPEED, NOTED, depth_m / time_s, terms=(depth_m, time_s))
    return class_of(depth_m / time_s, overburden_m)


def _depth_to_bedrock_m(layers: Sequence[Sequence[float]]) -> float | None:
    soil = max((n for n, (_, speed_m_s) in enumerate(layers, 1) if speed_m_s <= _BEDROCK_M_S), default=0)
    return None if soil == len(layers) else sum(thickness_m for thickness_m, _ in layers[:soil])
