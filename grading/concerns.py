"""What bears on a building as a whole, and shows in no member: danger, and whether all of it was listed."""

from __future__ import annotations

from collections.abc import Iterator
from enum import StrEnum
from itertools import pairwise
from typing import Any

from msgspec import Struct

from grading.fields import declared
from grading.findings import Check, Finding, Outcome, Ruling, exceeds
from grading.members import MemberResult
from grading.seismic import SeismicResult
from grading.seismic.checklists.brick_timber import BrickTimberStructure
from grading.seismic.checklists.masonry import CityWall, Pagoda
from grading.seismic.checklists.protected import Place
from grading.seismic.checklists.timber import TimberStructure
from grading.survey import Survey
from grading.terms import MemberKind, Role, StructureType, Verdict
from grading.text import Text, figure, joined

HOUSE_RULE = "house rule"
DANGEROUS_MONTHLY_MM = 4
FRAMED = (StructureType.TIMBER, StructureType.BRICK_TIMBER, None)
WHOLE = Text("The building as a whole", "建筑整体状况")
LISTED = "all_main_members_listed"

_LIMITS = "JGJ 125-2016"
_FINISHES = (Place.ROOF_TILES, Place.OUTER_WALL, Place.INNER_WALL)
_LEANS: dict[type, dict[str, str]] = {
    TimberStructure: {
        "lean_in_plane_mm": "frame_height_mm",
        "lean_out_of_plane_mm": "frame_height_mm",
        "wall_lean_mm": "wall_height_mm",
    },
    BrickTimberStructure: {"wall_lean_mm": "height_mm", "pier_lean_mm": "height_mm"},
    CityWall: {"lean_mm": "height_m"},
    Pagoda: {"lean_mm": "height_m"},
}
"""The leans of each checklist, and the height that each is held against."""

DANGER_RULE = Ruling(
    Text(
        "Tier 1 is also for danger that no member shows. An engineer may declare it. It is provisional after a partial "
        "collapse, a lean over 3 % of the height (2 % from three storeys, and for pagodas), or settlement over 4 mm in "
        "each of two months running, until an engineer confirms it or records the structure as stable and monitored.",
        "构件未反映的整体危险也列入第 1 级，可由工程师认定。局部坍塌、倾斜超过高度的 3%（三层及以上和塔为 2%）、"
        "或连续两个月沉降均超过 4 mm 时，暂按危险对待，直至工程师确认，或记录为已稳定且在监测。",
    ),
    house_rule=True,
)
LISTING_RULE = Ruling(
    Text(
        "Two sound columns do not make a sound hall. Routine care needs the surveyor's word that every main member is "
        "listed. A solid masonry structure may have none.",
        "少数构件完好不等于建筑完好。须由勘查人确认主要构件已全部列出，方可列入日常保养；实心砖石结构可以没有主要构件。",
    ),
    house_rule=True,
)
FINISH_RULE = Ruling(
    Text(
        "A finish (roof tiles, a wall's face, a floorboard) by itself does not raise a building above tier 3.",
        "仅屋面瓦、墙面、楼板等饰面受损时，建筑至多列为第 3 级。",
    ),
    house_rule=True,
)

_SETTLEMENT = Check(
    _LIMITS,
    "",
    Text("Settlement in two months running", "连续两个月的月沉降量"),
    "mm",
    "≤",
    "min({}, {})",
)
_FINISH = Check("", HOUSE_RULE, Text("Only finishes fail", "仅饰面不满足要求"))
_LEANING = Text(
    "it leans by {lean} mm, {share:.1%} of its height, over {limit:.0%}",
    "倾斜 {lean} mm，为高度的 {share:.1%}，超过 {limit:.0%}",
)
_SETTLING = Text(
    "it has settled {first} and {second} mm in two months running, over {limit} mm in each",
    "连续两个月分别沉降 {first}、{second} mm，均超过 {limit} mm",
)
_COLLAPSED = Text("part of it has collapsed", "已局部坍塌")
_DECLARED = Text("declared dangerous: {why}", "经工程师认定为危险：{why}")
_PROVISIONAL = Text("in danger, until an engineer decides: {why}", "暂按危险对待，待工程师确认：{why}")
_MONITORED = Text("stable and monitored, though {why}", "{why}，已记录为稳定且在监测")
_NOT_LISTED = Text("no word that every main member is listed", "未确认主要构件已全部列出")
_NO_MEMBERS = Text("no main members examined", "未勘查主要构件")
_ONLY_FINISHES = Text("damage to finishes only ({names})", "仅饰面受损（{names}）")


class Weight(StrEnum):
    """What a concern does to a building's tier."""

    DANGER = "danger"
    MONITORED = "monitored"
    FINISH = "finish"
    """The seismic verdict fails by finishes alone."""
    GAP = "gap"
    NOTE = "note"


class Concern(Struct, frozen=True):
    weight: Weight
    reason: Text
    finding: Finding


def concerns(survey: Survey, members: list[MemberResult], screening: SeismicResult) -> list[Concern]:
    return [*_dangers(survey), *_listing(survey, members), *_finishes(survey, members, screening)]


def is_main(member: MemberResult) -> bool:
    """Whether it counts as a main member of its building, which a finish never does."""
    return member.role is Role.MAIN and not is_finish(member)


def is_finish(member: MemberResult) -> bool:
    return member.kind is MemberKind.FLOORBOARD


def _asked(name: str) -> Check:
    return Check("", HOUSE_RULE, declared(Survey)[name].label, field=name)


def _dangers(survey: Survey) -> Iterator[Concern]:
    rests_on = (DANGER_RULE,)
    if survey.danger:
        why = survey.danger_reason or ""
        finding = Finding(_asked("danger"), Outcome.FAIL, True, note=Text(why, why), rests_on=rests_on)
        yield Concern(Weight.DANGER, _DECLARED.format(why=why), finding)
    for check, value, limit, terms, sign in _signs(survey):
        open_question = not survey.danger and not survey.stable_and_monitored
        finding = Finding(check, Outcome.FAIL, value, limit, terms, provisional=open_question, rests_on=rests_on)
        if open_question or survey.danger:
            yield Concern(Weight.DANGER, _PROVISIONAL.format(why=sign) if open_question else sign, finding)
        else:
            yield Concern(Weight.MONITORED, _MONITORED.format(why=sign), finding)


def _signs(survey: Survey) -> Iterator[tuple[Check, Any, float | None, tuple[float, ...], Text]]:
    """Each sign of danger: its check, value, limit and terms, and the sign in words."""
    if survey.partial_collapse:
        yield _asked("partial_collapse"), True, None, (), _COLLAPSED
    if (structure := survey.structure) and type(structure) in _LEANS:
        low = isinstance(structure, CityWall) or (survey.building.storeys or 3) < 3
        share = 0.03 if low and not isinstance(structure, Pagoda) else 0.02
        for name, height in _LEANS[type(structure)].items():
            height_mm = (getattr(structure, height) or 0) * (1000 if height.endswith("_m") else 1)
            if height_mm and exceeds(lean_mm := getattr(structure, name) or 0, share * height_mm):
                check = Check(_LIMITS, "", declared(type(structure))[name].label, "mm", "≤", "{0}H = {0} × {1}")
                words = _LEANING.format(lean=figure(lean_mm), share=lean_mm / height_mm, limit=share)
                yield check, lean_mm, share * height_mm, (share, height_mm), words
    months = (survey.ground and survey.ground.settlement_mm_per_month) or ()
    if (pair := max(pairwise(months), key=min, default=None)) and exceeds(min(pair), DANGEROUS_MONTHLY_MM):
        words = _SETTLING.format(first=figure(pair[0]), second=figure(pair[1]), limit=DANGEROUS_MONTHLY_MM)
        yield _SETTLEMENT, min(pair), DANGEROUS_MONTHLY_MM, pair, words


def _listing(survey: Survey, members: list[MemberResult]) -> Iterator[Concern]:
    if survey.building.structure in FRAMED and not any(map(is_main, members)):
        yield Concern(Weight.GAP, _NO_MEMBERS, Finding(_asked("members"), Outcome.MISSING, rests_on=(LISTING_RULE,)))
    elif not survey.all_main_members_listed:
        finding = Finding(_asked(LISTED), Outcome.MISSING, survey.all_main_members_listed, rests_on=(LISTING_RULE,))
        yield Concern(Weight.GAP, _NOT_LISTED, finding)


def _finishes(survey: Survey, members: list[MemberResult], screening: SeismicResult) -> Iterator[Concern]:
    if screening.verdict is not Verdict.FAIL or screening.ground.verdict is Verdict.FAIL:
        return
    boards = {member.code for member in members if is_finish(member)}
    faces = {part.name for part in survey.protected_parts or () if part.place in _FINISHES}
    failing = [
        (finding.of, finding.of in finishes)
        for part, finishes in ((screening.structure, boards), (screening.protected_parts, faces))
        for finding in part.findings
        if finding.outcome is Outcome.FAIL
    ]
    if failing and all(finish for _, finish in failing):
        names = joined(dict.fromkeys(name for name, _ in failing))
        finding = Finding(_FINISH, Outcome.NOTED, names, rests_on=(FINISH_RULE,))
        yield Concern(Weight.FINISH, _ONLY_FINISHES.format(names=names), finding)
