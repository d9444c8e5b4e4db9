"""The members: the damage plan, each defect with its photos and clause, and a line for each group of the rest."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from sqlalchemy import Connection

from grading.findings import Finding, Outcome
from grading.items import CAPACITY
from grading.members import MemberResult
from grading.terms import Grade
from grading.text import SEMICOLON, Text, joined
from inventory.model.labels import LABELS
from inventory.queries import Row
from inventory.queries.plans import plan_of
from webmap import plans
from webmap.reports.checks import findings_table, member_state, outcome_of, sources
from webmap.reports.document import Block, Cell, Figure, Heading, Paragraph, Table, Words
from webmap.reports.dossier import Dossier
from webmap.reports.photos import printed

Photos = Mapping[str, Sequence[Row]]
"""By member, the latest first."""

_UNIT_MM, _PLAN_MM, _PHOTO_MM = 8.5, (150, 105), 52
_PHOTOS_A_DEFECT = 2
_NAMED_UP_TO = 12
_MEMBER, _GRADE = Text("Member", "构件"), Text("Grade", "等级")
_KEY = Text(
    "Not to scale. Discs are columns and posts, and squares the other members. Each has its grade, filled at c and d; "
    "“?” was not examined in full, or is out of date. A member's code names its axes.",
    "示意图，不按比例。圆形为柱，方形为其他构件；字母为安全性等级，c、d 级填色，“?”为勘查不全或已过期。按轴线编号。",
)
_TYPICAL = Text(
    "Where a survey gave no size of a member, its limits follow from the layout's typical sizes.",
    "勘查中未填写尺寸的构件，其限值按布置时给定的典型尺寸计算。",
)
_AND_OTHERS = Text("{codes} and others", "{codes} 等")
_EARLIER = Text("Earlier: {day}", "此前：{day}")
_LIMIT = Text("limit {limit}", "限值 {limit}")


def damage_plan(db: Connection, building: Row, as_of: dt.date | None) -> Iterator[Block]:
    """Nothing, for a building that was not laid out."""
    drawings = [each for each in plan_of(db, building["building"], as_of) if each.is_plan]
    if drawings:
        yield Heading(Text("Damage plan", "残损分布图"))
        yield Paragraph(_KEY, "lead")
    if any(mark.member["sizes"] for each in drawings for mark in each.marks):
        yield Paragraph(_TYPICAL, "lead")
    for each in drawings:
        unit = min(_UNIT_MM, _PLAN_MM[0] / each.width, _PLAN_MM[1] / each.height)
        bad = [
            joined([Text("{g}: ", "{g} 级：").format(g=grade), ", ".join(codes)], Text("", ""))
            for grade in (Grade.D, Grade.C)
            if (codes := [mark.member["member"] for mark in each.marks if mark.member["grade"] == grade])
        ]
        yield Figure(plans.picture(each), "image/png", unit * each.width, each.title, joined(bad, SEMICOLON))


def defects(db: Connection, dossier: Dossier, photos: Photos, shown: set[int]) -> Iterator[Block]:
    """The photos that it prints are added to `shown`."""
    yield Heading(Text("Defects and the members' grades", "残损与构件安全性鉴定"))
    results = dossier.appraisal.members
    if whole := [each.finding for each in dossier.appraisal.concerns if each.finding.outcome is Outcome.FAIL]:
        yield Heading(Text("The building as a whole", "建筑整体状况"), 2)
        yield findings_table(dossier, whole, {})
    if not results:
        yield Paragraph(Text("No member was examined.", "未勘查任何构件。"))
        return
    damaged = sorted((each for each in results if (each.grade or Grade.A) > Grade.A), key=_grade, reverse=True)
    if rows := [row for each in damaged for row in _rows(db, dossier, each, photos.get(each.code, ()), shown)]:
        yield Heading(Text("Defects", "残损"), 2)
        header = [_MEMBER, _GRADE, Text("Defect and clause", "残损及依据条款"), Text("Found", "实测或计算值")]
        caption = Text("Members at b, c and d, the worst first", "b、c、d 级构件的残损（从重到轻）")
        if any(row[-1].pictures for row in rows):
            yield Table((13, 13, 24, 14, 36), [*header, Text("Photo", "照片")], rows, caption)
        else:
            yield Table((20, 14, 44, 22), header, [row[:-1] for row in rows], caption)
    if others := [each for each in results if (each.grade or Grade.A) is Grade.A]:
        yield Heading(Text("The other members", "其余构件"), 2)
        yield _groups(dossier, others)


def _grade(member: MemberResult) -> Grade:
    return member.grade or Grade.A


def _rows(
    db: Connection, dossier: Dossier, member: MemberResult, photos: Sequence[Row], shown: set[int]
) -> Iterator[list[Cell]]:
    """A row for each finding that is worse than a′. A photo of no such defect stands with the first."""
    found = [each for each in member.findings if (each.grade or Grade.A) > Grade.A]
    found = [each for each in found if each.outcome is not Outcome.NOTED] or found
    found.sort(key=lambda each: each.grade or Grade.A, reverse=True)
    record = next((each for each in dossier.standing.members or () if each.code == member.code), None)
    about = [(record and record.name) or member.kind.label, member.role.label]
    dates = dossier.measured_on.get(("members", member.code), {})
    for at, finding in enumerate(found):
        field = finding.check.field
        own = [each for each in photos if each["defect"] == field or (at == 0 and each["defect"] is None)]
        remarks = [record.remarks, record.grade_reason] if record and at == 0 else []
        notes = [each for each in (*_working(member, finding), finding.note, *remarks) if each]
        limit = [_LIMIT.format(limit=finding.limit_text)] if finding.limit_text else []
        older = [str(day)] if (day := dates.get(field)) and day != dossier.building["surveyed_on"] else []
        yield [
            Cell(member.code, about if at == 0 else []),
            outcome_of(finding) if at else member_state(member),
            Cell(finding.subject, [*notes, *sources(dossier, finding)]),
            Cell(finding.value_text, [*limit, *older]),
            Cell("", pictures=list(_figures(db, own, shown))),
        ]


def _working(member: MemberResult, finding: Finding) -> Iterator[Words]:
    """With a capacity that falls short, the steps that led to it."""
    for step in member.findings if finding.check.item == CAPACITY else ():
        if step.check.item == CAPACITY and step.outcome is Outcome.NOTED and step.value is not None:
            yield joined([step.subject, *filter(None, [step.working]), step.value_text], Text(" = ", " = "))
    yield finding.working


def _figures(db: Connection, photos: Sequence[Row], shown: set[int]) -> Iterator[Figure]:
    for photo in [each for each in photos if each["id"] not in shown][:_PHOTOS_A_DEFECT]:
        day = photo["taken_on"]
        caption = str(day) if day == photos[0]["taken_on"] else _EARLIER.format(day=day)
        if figure := printed(db, photo, caption, photo["caption"] or "", _PHOTO_MM):
            shown.add(photo["id"])
            yield figure


def _stated(member: MemberResult) -> Finding | None:
    """The surveyor's statement, with who made it and when."""
    return next((each for each in member.findings if each.check.field == "statement"), None)


def _groups(dossier: Dossier, members: Sequence[MemberResult]) -> Table:
    groups: dict[tuple[object, ...], list[MemberResult]] = defaultdict(list)
    for member in members:
        groups[member.kind, member.grade, member.complete, _stated(member)].append(member)
    rows: list[list[Cell | Words]] = []
    for group in groups.values():
        first, codes = group[0], [member.code for member in group]
        # "Z1, …, Z24" would read as a range, with the damaged members in it.
        named = ", ".join(codes) if len(codes) <= _NAMED_UP_TO else _AND_OTHERS.format(codes=", ".join(codes[:3]))
        how = Cell(Text("Item by item", "逐项检查") if first.grade else "")
        if said := _stated(first):
            how = Cell(said.value_text, [said.note or "", *sources(dossier, said)[1:]])
        rows.append(
            [
                first.kind.label,
                str(len(group)),
                Cell("", [named]),
                member_state(first, old=dossier.building["out_of_date"]),
                how,
            ]
        )
    header = (LABELS["kind"], Text("Count", "件数"), Text("Codes", "编号"), _GRADE, Text("Examined", "勘查方式"))
    return Table((16, 10, 28, 13, 33), header, rows, Text("Members with no defect on record", "未记录残损的构件"))
