"""What a member's own grading shows, where this standard sets no limit for it (5.6 a and 8.3.7 b)."""

from __future__ import annotations

from grading.findings import Check, Finding, Ruling
from grading.items import CAPACITY
from grading.members import Member, MemberResult
from grading.seismic.sheet import FAIL, LEVEL_2, MISSING, STANDARD
from grading.terms import Grade
from grading.text import SEMICOLON, Text, joined
from grading.timber import Beam, Column, CornerBeam, Joist, Purlin, Rafter, ShortPost

Members = list[tuple[Member, MemberResult]]

_OF_BOTH = {"surface_decay_ratio", "heart_decay_ratio", "insect_damage", "fractured", "bow_mm", "past_repair"}
_OWN_LIMITS: dict[type[Member], set[str]] = {
    # The item stands for surface and heart decay together, which is no one reading.
    Column: _OF_BOTH | {"material", "through_crack", "bearing_ratio", "offset_ratio"},
    Beam: _OF_BOTH | {"end_decay", "end_split", "deflection_mm"},
    Joist: {"deflection_mm", "vibrates", "bow_mm", "bearing_length_mm", "anchored"},
}
"""The readings that 8.3.5 to 8.3.7 a) judge for themselves."""

_ANY = Check(STANDARD, "5.6 a)", Text("Condition of the member", "构件现状"))
_IN_ROOF = Check(STANDARD, "8.3.7 b)", Text("Condition of the roof member", "屋盖构件现状"))
_ROOF_KINDS = (Rafter, Purlin, ShortPost, CornerBeam)
_FAILING = Text("Falls short in: {subjects}.", "不符合项：{subjects}。")
_BLANK = Text("Not examined: {subjects}.", "未勘查：{subjects}。")
_GRADED = Ruling(
    Text(
        "Where this standard sets no limit of its own, a listed member falls short with any item graded c or d, "
        "and is missing with any item unexamined.",
        "本标准未规定限值的项目，已列构件评为 c、d 级时视为不符合第一级鉴定，未勘查时视为缺项。",
    ),
    house_rule=True,
)


def shortfalls(members: Members, *, framed: bool = False) -> list[Finding]:
    """The members with an item at c or d. In a `framed` building, chapter 8 has judged some readings already."""
    findings = []
    for member, result in members:
        if result.grade is None or result.grade < Grade.C:
            continue
        own = _OWN_LIMITS.get(type(member), set()) if framed else set()
        failing = [each for each in result.findings if each.outcome is FAIL]
        # A surveyor's grade counts where no reading of its item fails. Otherwise it only confirms that reading.
        measured = [each for each in failing if not each.check.field.endswith("_grade")]
        judged = {each.check.item for each in measured}
        short = [each for each in measured if (each.check.field or each.check.item) not in own]
        short += [each for each in failing if each.check.item not in judged]
        if short:
            worst, provisional = max(each.grade or Grade.C for each in short), all(each.provisional for each in short)
            findings.append(_finding(member, short, worst.label, provisional=provisional))
    return findings


def gaps(members: Members) -> list[Finding]:
    """The members that were not examined in full. A timber's capacity is checked only where that is needed."""
    findings = []
    for member, result in members:
        if not result.complete:
            optional = CAPACITY if type(member) in _OWN_LIMITS else None
            if blank := [each for each in result.findings if each.outcome is MISSING and each.check.item != optional]:
                findings.append(_finding(member, blank))
    return findings


def _finding(member: Member, causes: list[Finding], grade: Text | None = None, *, provisional: bool = False) -> Finding:
    check = _IN_ROOF if isinstance(member, _ROOF_KINDS) else _ANY
    outcome, words = (LEVEL_2, _FAILING) if grade else (MISSING, _BLANK)
    note = words.format(subjects=joined(dict.fromkeys(each.check.subject for each in causes), SEMICOLON))
    return Finding(check, outcome, grade, provisional=provisional, of=member.code, note=note, rests_on=(_GRADED,))
