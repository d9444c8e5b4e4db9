"""What our second-level calculations share: their factors, their lists of storeys, and masonry's checks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol, TypeVar

from grading.findings import Check, Finding, Ruling
from grading.seismic.checklists.analysis import Calculated
from grading.seismic.sheet import ADVISORY, FAIL, MISSING, NOTED, STANDARD, Sheet, check_of
from grading.seismic.site import Site
from grading.text import Text, joined

STOREYS = Check(STANDARD, "6.3", Text("Storeys", "层数"), field="storeys")
LESS_SAFE = Ruling(
    Text(
        "Where two inputs contradict each other, the less safe building is the one appraised.",
        "两项输入相互矛盾时，按较不利者鉴定。",
    ),
    house_rule=True,
)

_OVERTURNING = Check(
    STANDARD, "A.2.1", Text("Overturning moment", "倾覆力矩"), "kN·m", "≤", "0.6·y·N/γ_Ra = 0.6 × {} × {}/{}"
)
_ECCENTRICITY = Ruling(
    Text(
        "Masonry takes no tension, and its resultant is kept within 0.6 of the way from the centre to the edge.",
        "不计砌体受拉，合力偏心距不超过截面重心至边缘距离的 0.6 倍。",
    ),
    house_rule=True,
)
_FACTORS = Check(STANDARD, "A.2.1", Text("Factors γ_G, γ_E and γ_Ra", "分项系数 γ_G、γ_E 与调整系数 γ_Ra"))
_EDITION = Ruling(
    Text(
        "Unless the survey gives others, gravity takes 1.2 and the earthquake 1.3, as in GB 50011-2010 (2016), with "
        "which this standard was written. GB 55002-2021 has since raised them to 1.3 and 1.4.",
        "勘查记录未另行给定时，重力荷载和地震作用分项系数按本标准编制时的 GB 50011-2010（2016 年版）取 1.2 和 1.3；"
        "GB 55002-2021 已将其提高至 1.3 和 1.4。",
    )
)
_MORE_LISTED = Text("The building has {count}, but more are listed.", "建筑登记为 {count} 层，但所列楼层更多。")
_STOREYS_LEFT_OUT = Text("Storeys left out: {numbers}.", "缺少楼层：{numbers}。")


class Factors(NamedTuple):
    """γ_G, γ_E and γ_Ra of formula A.1. Weight that helps is taken at 1."""

    gravity: float
    seismic: float
    resistance: float

    def finding(self) -> Finding:
        return Finding(_FACTORS, NOTED, ", ".join(f"{each:g}" for each in self), rests_on=(_EDITION,))


class _Storey(Protocol):
    @property
    def storey(self) -> int: ...


S = TypeVar("S", bound=_Storey)


def factors_of(structure: Calculated, resistance: float = 1.0) -> Factors:
    return Factors(
        structure.gravity_factor or 1.2, structure.seismic_factor or 1.3, structure.resistance_factor or resistance
    )


def storey_name(number: int) -> Text:
    return Text("Storey {n}", "第 {n} 层").format(n=number)


def with_listed_storeys(site: Site, entries: Sequence[_Storey] | None) -> tuple[Site, list[Finding]]:
    """The site of a building with as many storeys as are listed, if that is more than it is said to have."""
    count, listed = site.setting.storeys, max((entry.storey for entry in entries or ()), default=0)
    if count is None or listed <= count:
        return site, []
    finding = Finding(STOREYS, ADVISORY, listed, note=_MORE_LISTED.format(count=count), rests_on=(LESS_SAFE,))
    return replace(site, setting=replace(site.setting, storeys=listed)), [finding]


def every_storey(sheet: Sheet, name: str, entries: Sequence[S], count: int | None) -> list[S]:
    """The entries from the ground up, or none unless they reach all of the building's `count` storeys."""
    if count is None:
        sheet.add(STOREYS, MISSING)
        return []
    by_number = {entry.storey: entry for entry in entries}
    numbers = range(1, max([count, *by_number]) + 1)
    if left_out := [str(number) for number in numbers if number not in by_number]:
        sheet.add(check_of(sheet.model, name), MISSING, note=_STOREYS_LEFT_OUT.format(numbers=joined(left_out)))
        return []
    return [by_number[number] for number in numbers]


def overturning(sheet: Sheet, moment_knm: float, weight_kn: float, width_m: float, factors: Factors) -> None:
    """A factored moment on a masonry bed, against the weight that holds it down."""
    limit = 0.6 * width_m / 2 * weight_kn / factors.resistance
    terms = width_m / 2, weight_kn, factors.resistance
    sheet.compare(_OVERTURNING, moment_knm, limit, *terms, otherwise=FAIL, rests_on=(_ECCENTRICITY,))
