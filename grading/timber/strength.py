"""The strength of one member's wood: its class (LY/T 3141 annex A) and its design values (6.3)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from grading.findings import Check, Finding, Ruling, exceeds
from grading.items import ADVISORY, CAPACITY, FAIL, MISSING, NOTED, lacking
from grading.setting import Setting
from grading.text import Text
from grading.timber.limits import STANDARD, reading
from grading.timber.materials import (
    CLASS_VALUES,
    EXISTING_BUILDING,
    Properties,
    StrengthClass,
    ageing_factors,
    class_of,
    is_larch,
    on_strengths,
    service_factors,
)
from grading.timber.members import Spanning
from grading.timber.wood import DrilledWood, Wood

DENSITY_LINES = {DrilledWood.PINE: (0.0066, 0.23), DrilledWood.POPLAR: (0.0061, 0.27)}
"""A.3.6: density is the first figure times the mean drilling resistance, less the second."""
LEAST_SPACING_MM = 1000


def _check(clause: str, en: str, zh: str, unit: str = "MPa", formula: str = "") -> Check:
    return Check(STANDARD, clause, Text(en, zh), unit, formula=formula, item=CAPACITY)


_DENSITY = _check("A.3.6", "Density from drilling", "由阻抗值推算的密度", "g/cm³", "ρ = {} × {} − {}")
_SPACING = Check(STANDARD, "A.3.3", Text("Probe spacing", "探针间距"), "mm", "≥", item=CAPACITY)
_ZONES = Check(STANDARD, "A.3.4", Text("Stress-wave zones", "应力波测区数"), "", "≥", field="wave_zones", item=CAPACITY)
_MODULUS = _check("A.3.5", "Modulus from stress waves", "应力波弹性模量", formula="E = ρv² = {} × {}² × 1000")
_DERIVED = {
    "bending": _check("A.3.6", "Derived bending strength", "推算抗弯强度", formula="Fm = ({} − 4500)/300"),
    "compression": _check(
        "A.3.6", "Derived compressive strength", "推算顺纹承压强度", formula="2.1Fm − 0.056Fm² + 0.00056Fm³, Fm = {}"
    ),
    "tension": _check("A.3.6", "Derived tensile strength", "推算抗拉强度", formula="0.64Fm = 0.64 × {}"),
    "shear": _check(
        "A.3.6", "Derived shear strength", "推算顺纹抗剪强度", formula="0.24Fm − 0.0052Fm² + 0.00005Fm³, Fm = {}"
    ),
    "bearing": _check("A.3.6", "Derived bearing strength", "推算横纹承压强度", formula="25.5 × {} − 5.61"),
}
CLASS = reading(Wood, "strength_class", "A.1")
_REPLACED = {
    name: reading(Spanning, f"{name}_strength_mpa", "6.3") for name in ("bending", "compression", "shear", "bearing")
}

_MISPRINT = Ruling(
    Text(
        "The formula for shear strength is misprinted: its two powers of ten are swapped back.",
        "顺纹抗剪强度公式印刷有误，计算时已将两个 10 的幂次对调。",
    )
)
_ONLY_LOWERS = Ruling(
    Text(
        "Stress waves only ever lower the class, to the first whose design values they all reach. "
        "Below the lowest class, the derived values themselves are the most that is used.",
        "应力波检测结果只用于降低强度等级：取各项设计值均不高于推算值的等级；低于最低等级时，设计值不超过推算值。",
    )
)
_UNLISTED = Text(
    "GB 50005 does not list this species: give its strength class.", "GB 50005 未列出该树种，请填写强度等级。"
)
_REPLACES = Text("Given in place of the class's {tabled:g} MPa.", "替代强度等级的表列值 {tabled:g} MPa。")
_ABOVE_CLASS = Text(
    "Given in place of the class's {tabled:g} MPa, and higher. Check that it is a design value, not a test strength.",
    "替代且高于强度等级的表列值 {tabled:g} MPa，请核实所填为设计值而非试验强度。",
)
_TOO_CLOSE = Text("This zone is left out.", "该测区不予采用。")
_BELOW_ALL = Text("The wood is weaker than the lowest class.", "木材强度低于最低强度等级。")
_AGED = reading(Wood, "aged", "6.3 b)")
_TAKEN_AS_AGED = Ruling(
    Text(
        "Wood counts as aged unless it is recorded as not, and so does a member that sags or bows beyond its limit.",
        "未注明“未老化”的构件，以及挠度或侧向弯曲超限的构件，均按木质老化或显著变形计。",
    ),
    house_rule=True,
)
_AGEING_UNKNOWN = Finding(
    _AGED,
    ADVISORY,
    note=Text("Not recorded, so the factors for ageing are applied.", "未记录，故从严乘以老化调整系数。"),
    rests_on=(_TAKEN_AS_AGED,),
)
_DEFORMED = Finding(
    _AGED,
    ADVISORY,
    False,
    note=Text(
        "The member is deformed beyond its limit, so the factors for ageing are applied all the same.",
        "构件变形已超限，故仍乘以老化调整系数。",
    ),
    rests_on=(_TAKEN_AS_AGED,),
)

W = TypeVar("W", bound=Wood)


class Strength(NamedTuple):
    """The class of a member's wood, and its values before any factor."""

    wood: StrengthClass
    values: Properties


def derived_values(modulus_mpa: float, density_g_per_cm3: float) -> Properties:
    """A.3.6.

    >>> round(derived_values(9600, 0.5).shear, 2)
    2.82
    """
    bending = max(0, (modulus_mpa - 4500) / 300)
    return Properties(
        bending,
        compression=2.1 * bending - 5.6e-2 * bending**2 + 5.6e-4 * bending**3,
        tension=0.64 * bending,
        shear=0.24 * bending - 5.2e-3 * bending**2 + 5.0e-5 * bending**3,
        bearing=max(0, 25.5 * density_g_per_cm3 - 5.61),
        modulus=modulus_mpa,
    )


def strength_of(member: Wood) -> tuple[Strength | None, list[Finding]]:
    """A.1: the lowest class by species, by the engineer and by stress waves, with the findings that show it."""
    derived, findings = _tested(member)
    named = [wood for wood in (member.strength_class, class_of(member.species or "")) if wood]
    if not named:
        return None, findings
    wood = min(named, key=CLASS_VALUES.__getitem__)
    if derived:
        family = [each for each in StrengthClass if each[:2] == wood[:2]]
        lower = family[family.index(wood) :]
        wood = next((each for each in lower if _reaches(derived, each)), lower[-1])
        sound = _reaches(derived, wood)
        outcome, note = (NOTED, None) if sound else (ADVISORY, _BELOW_ALL)
        findings.append(Finding(CLASS, outcome, wood.value, note=note, rests_on=(_ONLY_LOWERS,)))
    else:
        findings.append(Finding(CLASS, NOTED, wood.value))
    values = CLASS_VALUES[wood]
    for name, check in _REPLACED.items():
        if own := vars(member).get(check.field):
            tabled = getattr(values, name)
            outcome, note = (ADVISORY, _ABOVE_CLASS) if exceeds(own, tabled) else (NOTED, _REPLACES)
            findings.append(Finding(check, outcome, own, note=note.format(tabled=tabled)))
            values = values._replace(**{name: own})
    return Strength(wood, Properties(*map(min, values, derived or values))), findings


def lacking_class(member: Wood) -> Finding:
    return Finding(CLASS, MISSING, note=_UNLISTED if member.species else None)


def as_aged(member: W, damage: Iterable[Finding]) -> tuple[W, list[Finding]]:
    """The member as 6.3 b) takes it, given the findings on its damage, and a finding where the survey says less."""
    if member.aged is None:
        return member, [_AGEING_UNKNOWN]
    if member.aged or not any(
        each.outcome is FAIL and each.check.field in ("bow_mm", "deflection_mm") for each in damage
    ):
        return member, []
    return member.model_copy(update={"aged": True}), [_DEFORMED]


def design_factors(member: Wood, setting: Setting) -> tuple[Properties, Properties, Properties]:
    """GB 50005's factors, 6.3 a)'s 0.9 and table 10's. That for dead load alone belongs to a load case."""
    log = bool(member.log_diameter_mm)
    notched = vars(member).get("notched") or vars(member).get("notch_ratio")
    service = service_factors(
        uncut_log=log and bool(member.uncut) and not notched,
        short_side_mm=0 if log else member.least_side_mm or 0,
        outdoors=bool(member.outdoors),
        green=bool(member.green),
        larch=is_larch(member.species or ""),
        design_life_years=member.design_life_years or 50,
    )
    if member.strength_factor:
        service = on_strengths(member.strength_factor, service.modulus)
    ageing = Properties() if member.aged is False else ageing_factors(setting.greatest_age_years)
    return service, EXISTING_BUILDING, ageing


def _reaches(derived: Properties, wood: StrengthClass) -> bool:
    return not any(map(exceeds, CLASS_VALUES[wood], derived))


def _tested(member: Wood) -> tuple[Properties | None, list[Finding]]:
    density, findings = _density(member)
    if not member.wave_zones:
        return None, findings
    speeds = []
    for zone in member.wave_zones:
        if exceeds(LEAST_SPACING_MM, zone.distance_mm):
            findings.append(Finding(_SPACING, ADVISORY, zone.distance_mm, LEAST_SPACING_MM, note=_TOO_CLOSE))
        else:
            speeds.append(zone.distance_mm / zone.time_us)
    if len(speeds) < 2:
        findings.append(Finding(_ZONES, MISSING, len(speeds), 2))
    if not density:
        findings.append(lacking(_MODULUS, Wood, "density_g_per_cm3"))
    if not density or not speeds:
        return None, findings
    derived = derived_values(density * min(speeds) ** 2 * 1000, density)
    findings.append(Finding(_MODULUS, NOTED, derived.modulus, terms=(density, min(speeds))))
    for name, check in _DERIVED.items():
        term = {"bending": derived.modulus, "bearing": density}.get(name, derived.bending)
        rulings = (_MISPRINT,) if name == "shear" else ()
        findings.append(Finding(check, NOTED, getattr(derived, name), terms=(term,), rests_on=rulings))
    return derived, findings


def _density(member: Wood) -> tuple[float | None, list[Finding]]:
    """As weighed or as drilled, whichever is lower."""
    if not (resistance := member.drilling_resistance):
        return member.density_g_per_cm3, []
    if not member.drilled_wood:
        return member.density_g_per_cm3, [lacking(_DENSITY, Wood, "drilled_wood")]
    slope, less = DENSITY_LINES[member.drilled_wood]
    drilled = slope * resistance - less
    finding = Finding(_DENSITY, NOTED, drilled, terms=(slope, resistance, less))
    return min(drilled, member.density_g_per_cm3 or drilled), [finding]
