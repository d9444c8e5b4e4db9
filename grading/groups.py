"""A statement on a group of members, and the members that it covers."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from grading.errors import InputError, Path, Problem
from grading.fields import Record, field
from grading.members import Statement
from grading.terms import MemberKind
from grading.text import Text, folded

ALL = Text("all", "全部")

_ALL = {*ALL, "allmembers", "全部构件", "所有构件", "所有"}
_NOBODY = Text(
    "“{words}” is no member of this building, and no kind of member that it has",
    "“{words}”不是该建筑的构件，也不是其已有的构件类型",
)


class GroupStatement(Record):
    """It covers the members that the building has when it is recorded, and none that is added later."""

    statement: Statement = field("Statement", "勘查声明", required=True, clause="house rule", aliases=("声明",))
    members: str = field(
        "Members covered",
        "构件范围",
        required=True,
        aliases=("构件", "范围"),
        hint=Text(
            "“all”, kinds of member, or codes, separated by commas. In a code, * stands for anything: Z-A*.",
            "填“全部”、构件类型或构件编号，以逗号分隔。编号中可用 * 代表任意字符，如 Z-A*。",
        ),
    )
    but: str | None = field("Except", "除外构件", aliases=("除外",), hint=Text("Written likewise.", "写法同构件范围。"))


def covered(groups: Sequence[GroupStatement], kinds: Mapping[str, MemberKind]) -> dict[str, Statement]:
    """The statement on each member, by code. Whatever their order, what could not be reached was not examined."""
    said: dict[str, Statement] = {}
    problems: list[Problem] = []
    for at, group in enumerate(groups):
        codes = _named(group.members, kinds, ("statements", at, "members"), problems)
        for code in codes - _named(group.but or "", kinds, ("statements", at, "but"), problems):
            if said.get(code) is not Statement.UNREACHABLE:
                said[code] = group.statement
    if problems:
        raise InputError(problems)
    return {code: said[code] for code in kinds if code in said}


def _named(words: str, kinds: Mapping[str, MemberKind], path: Path, problems: list[Problem]) -> set[str]:
    codes: set[str] = set()
    for piece in [words] if words in kinds else filter(None, map(str.strip, re.split(r"[,，、;；\n]", words))):
        if not (found := [piece] if piece in kinds else [code for code in kinds if _covers(piece, code, kinds[code])]):
            problems.append(Problem(_NOBODY.format(words=piece), path))
        codes.update(found)
    return codes


def _covers(piece: str, code: str, kind: MemberKind) -> bool:
    if "*" in piece:
        return fnmatchcase(code, re.sub(r"[\[?]", r"[\g<0>]", piece))
    return folded(piece) in _ALL or folded(piece) in MemberKind(kind).spellings
