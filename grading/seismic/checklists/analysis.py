"""The fields that every second level shares: an engineer's own S and R, and the factors of our calculations."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, ClassVar

from grading.fields import ImpossibleError, Record, Vouch, Worse, field
from grading.members import Code
from grading.text import Choice, Text

CITATION = "DB11/T 1689 "
_READINGS = "seismic"
"""The one item of all these fields."""
YES_IF_NONE = Text("Answer yes where there is none.", "没有此类构件时填“是”。")
NO_IF_NONE = Text("Answer no where there is none.", "没有此类构件时填“否”。")
ZERO_IF_NONE = Text("Enter 0 where there is none.", "没有时填 0。")


def reading(en: str, zh: str, clause: str, unit: str = "", **meaning: Any) -> Any:
    """Declare a field that a clause of this standard uses."""
    return field(en, zh, clause=CITATION + clause, unit=unit, item=_READINGS, **meaning)


def merit(en: str, zh: str, clause: str, unit: str = "", **meaning: Any) -> Any:
    """Declare a reading of which more, or a yes, is better."""
    return reading(en, zh, clause, unit, worse=Worse.LESS, **meaning)


def parameter(en: str, zh: str, clause: str, unit: str = "", **meaning: Any) -> Any:
    """Declare an input of a calculation that is neither better nor worse for being larger."""
    return reading(en, zh, clause, unit, worse=Worse.EITHER, **meaning)


def fact(en: str, zh: str, clause: str, unit: str = "", **meaning: Any) -> Any:
    """Declare a field whose value outlives a repair."""
    return reading(en, zh, clause, unit, lasting=True, **meaning)


def blank_is(value: float) -> Text:
    return Text("Blank is {value:g}.", "留空时取 {value:g}。").format(value=value)


def storey_number(clause: str) -> Any:
    hint = Text("The ground floor is 1.", "底层为 1。")
    return fact("Storey", "楼层", clause, required=True, identifies=True, ge=1, le=30, hint=hint)


def refuse_above(record: Record, name: str, bound: str) -> None:
    """Refuse a reading that is greater than another which contains it."""
    value, most = getattr(record, name), getattr(record, bound)
    if value is not None and most is not None and value > most:
        cause = Text("{value:g} is more than {bound}, which is {most:g}", "{value:g} 大于 {bound} 的值 {most:g}")
        raise ImpossibleError(name, cause.format(value=value, bound=bound, most=most))


def refuse_repeats(name: str, keys: Iterable[object]) -> None:
    seen = set()
    for key in keys:
        if key in seen:
            raise ImpossibleError(name, Text("{key} is listed twice", "{key} 重复出现").format(key=key))
        seen.add(key)


class Direction(Choice):
    TRANSVERSE = "transverse", "Transverse", "横向"
    LONGITUDINAL = "longitudinal", "Longitudinal", "纵向"
    BOTH = "both", "Both directions", "纵横两向", "双向"


class SuppliedCheck(Record):
    """One check from an engineer's own analysis."""

    name: Code = reading("What was checked", "验算对象", "A.2.1", required=True, locates=True)
    direction: Direction | None = reading("Direction", "验算方向", "A.1.2", locates=True)
    effect: float | None = reading(
        "Effect S",
        "内力组合设计值 S",
        "A.2.1",
        ge=1e-9,
        le=1e15,
        hint=Text("Of the seismic combination, in the same unit as R.", "取地震组合，单位与 R 相同。"),
    )
    resistance: float | None = merit("Resistance R", "承载力设计值 R", "A.2.1", ge=0, le=1e15)
    resistance_factor: float | None = parameter(
        "Adjustment γ_Ra", "承载力调整系数 γ_Ra", "A.2.1", ge=0.5, le=2, hint=blank_is(1)
    )


class Analysed(Record):
    """Anything for which an engineer may bring a second level."""

    rests_on: ClassVar[tuple[str, ...]] = ("members", "ground")

    checks: list[SuppliedCheck] | None = reading(
        "Engineer's seismic checks", "工程师抗震验算", "A.2.1", vouches=Vouch()
    )
    checks_cover_whole: bool | None = merit(
        "Engineer's checks cover the whole",
        "工程师验算已涵盖整体",
        "A.1.2",
        vouches=Vouch(),
        hint=Text(
            "Yes where the checks are the governing ones of a whole analysis, and so stand as the second level.",
            "所列验算为整体分析中的控制项、可作为第二级鉴定时填“是”。",
        ),
    )
    shortfalls_allowed_for: bool | None = merit(
        "Level 2 allows for the defects found",
        "第二级鉴定已计入所见缺陷",
        "4.4",
        vouches=Vouch(),
        hint=Text(
            "The engineer's word that first-level shortfalls which no formula covers were weighed and are acceptable.",
            "由工程师确认：公式未涵盖的第一级不符合项已经综合评价，且可以接受。",
        ),
    )


class Calculated(Analysed):
    """A structure whose forces the product can work out."""

    gravity_factor: float | None = parameter(
        "Gravity factor", "重力荷载分项系数", "A.2.1", ge=1, le=2, hint=blank_is(1.2)
    )
    seismic_factor: float | None = parameter(
        "Seismic factor", "地震作用分项系数", "A.2.1", ge=1, le=2, hint=blank_is(1.3)
    )
    resistance_factor: float | None = parameter(
        "Adjustment γ_Ra",
        "承载力调整系数 γ_Ra",
        "A.2.1",
        ge=0.5,
        le=2,
        hint=Text("Blank is 0.8 for timber and 1 for masonry.", "留空时木构件取 0.8，砌体取 1。"),
    )


class OtherStructure(Analysed):
    """A structure that no chapter covers."""
