"""The chapters of checks: DB11/T 1689 11.2 g), the damage after an earthquake, and the annex of all findings."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence

from grading.concerns import WHOLE
from grading.damage import DamageResult
from grading.fields import Record, declared
from grading.findings import Finding, Outcome
from grading.members import Member, MemberResult
from grading.standing import Part
from grading.text import SEMICOLON, Language, Text, figure, joined
from inventory.model.labels import BLANKS, CHOICES, LABELS
from inventory.survey_files.values import NESTED, worded
from webmap.palette import tone_of
from webmap.reports.document import Block, Cell, Heading, Paragraph, Table, Words
from webmap.reports.dossier import Dossier

SEISMIC_PARTS = (Part.GROUND, Part.STRUCTURE, Part.PROTECTED_PARTS)
DAMAGE_PARTS = {
    "superstructure": Text("Superstructure", "上部结构"),
    "foundation": Text("Foundation", "基础"),
    "subsoil": Text("Subsoil", "地基"),
}
CHECK, CLAUSE, RESULT = Text("Check", "检查项目"), Text("Clause", "依据条款"), Text("Result", "结果")
TREATMENT = Text("Calls for", "处理要求")

_HEADER = (CHECK, Text("Value", "实测或计算值"), Text("Limit", "限值"), RESULT, CLAUSE)
_LEVELS = {1: Text("First level", "第一级鉴定"), 2: Text("Second level", "第二级鉴定")}
_INCOMPLETE = Text("incomplete", "勘查不全")
_PROVISIONAL = Text("provisional", "待确认")
_DECIDED = Text("{level}: {verdict}.", "{level}：{verdict}。")
_PASSED = Text("Checks within their limits: {n} ({clauses}).", "符合要求的检查共 {n} 项（条款 {clauses}）。")
_MISSING = Text("Not examined: {n}.", "未勘查 {n} 项。")
_LABELLED = Text("{label}: {words}", "{label}：{words}")


def state(column: str, value: object, complete: bool = True, provisional: bool = False, *, old: bool = False) -> Cell:
    """A tier, a grade or a verdict, with whatever keeps it from being final."""
    words = CHOICES[column][value].label if value else BLANKS.get(column, Text("Not assessed", "未评估"))
    if column == "grade" and value:
        words = Text("Grade {g}", "{g} 级").format(g=value)
    notes = [note for note, due in ((_INCOMPLETE, not complete), (_PROVISIONAL, provisional)) if due and value]
    tone = tone_of(column, value, complete and not old)
    return Cell(words, notes + [LABELS["out_of_date"]] * (tone != tone_of(column, value, complete)), tone)


def clause(finding: Finding) -> Text:
    """Without the year of its edition, which the list of standards gives."""
    return Text(*(re.sub(r"-\d{4}\b", "", words) for words in finding.source))


def sources(dossier: Dossier, finding: Finding) -> list[Text]:
    """Its clause, and what it rests on by their numbers in the annex."""
    kinds = {True: Text("House rule [{n}]", "本系统规则 [{n}]"), False: Text("Interpretation [{n}]", "条文理解 [{n}]")}
    return [clause(finding), *(kinds[each.house_rule].format(n=dossier.cite(each)) for each in finding.rests_on)]


def members_called(codes: Sequence[str]) -> Text:
    # LibreOffice breaks a line inside a code rather than after a Chinese comma.
    return Text("Members {codes}" if len(codes) > 1 else "Member {codes}", "构件 {codes}").format(
        codes=", ".join(codes)
    )


def member_state(member: MemberResult, *, old: bool = False) -> Cell:
    if member.grade is None:
        return Cell(Outcome.MISSING.label, tone=tone_of("grade", None))
    return state("grade", member.grade, member.complete, member.provisional, old=old)


def in_full(dossier: Dossier, language: Language) -> Iterator[Block]:
    yield Heading(Text("The full findings", "全部检查与验算结果"), annex="B")
    records: dict[str, Member] = {member.code: member for member in dossier.standing.members or ()}
    if dossier.appraisal.concerns:
        yield Heading(WHOLE, 2)
        yield findings_table(dossier, [concern.finding for concern in dossier.appraisal.concerns], {})
    if dossier.appraisal.members:
        yield Heading(Text("Members", "构件"), 2)
    for result in dossier.appraisal.members:
        record = records.get(result.code)
        title = [result.code, (record and record.name) or result.kind.label, member_state(result).words]
        yield Heading(joined(title, Text("  ", "　")), 3)
        yield from _checked(dossier, result.findings, record, ("members", result.code), language)
    for part in SEISMIC_PARTS:
        yield Heading(part.label, 2)
        findings = getattr(dossier.appraisal.seismic, part).findings
        yield from _checked(dossier, findings, getattr(dossier.standing, part), (part.value,), language)


def seismic(dossier: Dossier) -> Iterator[Block]:
    """What decides each part: all that falls short, and every calculation. What passed takes a line."""
    result, codes = dossier.appraisal.seismic, {member.code for member in dossier.appraisal.members}
    old = dossier.building["out_of_date"]
    yield Heading(Text("Seismic appraisal", "抗震鉴定"))
    rows: list[list[Cell | Words]] = []
    for part in SEISMIC_PARTS:
        each = getattr(result, part)
        yield Heading(part.label, 2)
        deciding = [one for one in each.findings if _decides(one, one.of in codes, each.level)]
        passed = [one for one in each.findings if one.outcome is Outcome.PASS and one not in deciding]
        missing = sum(one.outcome is Outcome.MISSING for one in each.findings)
        counts = {"n": len(passed), "clauses": _clauses(passed)}
        said = [_DECIDED.format(level=_LEVELS[each.level], verdict=each.verdict.label)]
        said += [_PASSED.format(**counts)] * bool(passed) + [_MISSING.format(n=missing)] * bool(missing)
        yield Paragraph(joined(said, Text(" ", "")), "closing" if deciding else "text")
        if deciding:
            yield findings_table(dossier, deciding, dossier.measured_on.get((part.value,), {}))
        rows.append([part.label, _LEVELS[each.level], state("verdict", each.verdict, old=old)])
    yield Heading(Text("Overall verdict", "综合判定"), 2)
    rows.append([Text("The building", "建筑整体"), "DB11/T 1689-2019 11.1", state("verdict", result.verdict, old=old)])
    header = (Text("Part", "鉴定部分"), Text("Decided by", "判定依据"), Text("Verdict", "鉴定结论"))
    yield Table(
        (36, 32, 32), header, rows, Text("The building takes its worst part", "抗震综合判定（取各部分中最不利者）")
    )


def _clauses(findings: Sequence[Finding]) -> str:
    """Their numbers, in order."""
    found = {number for each in findings for number in re.findall(r"^[A-Z\d][.\d]+", each.check.clause)}
    return ", ".join(sorted(found, key=lambda number: [step.zfill(2) for step in number.split(".")])) or "—"


def _decides(finding: Finding, of_member: bool, level: int) -> bool:
    if finding.outcome in (Outcome.FAIL, Outcome.NEEDS_LEVEL_2, Outcome.ADVISORY):
        return True
    calculated = bool(finding.terms) or (level == 2 and isinstance(finding.value, float))
    return calculated and finding.outcome is not Outcome.MISSING and (level == 2 or not of_member)


def damage(dossier: Dossier, result: DamageResult) -> Iterator[Block]:
    yield Heading(Text("Damage after an earthquake", "震后破坏状态评估"))
    for name, label in DAMAGE_PARTS.items():
        yield Heading(label, 2)
        dates = dossier.measured_on.get((Part.DAMAGE.value, name), {})
        yield from _dated(dates)
        yield findings_table(dossier, getattr(result, name).findings, dates)
    yield Heading(Text("The whole building", "建筑整体"), 2)
    yield findings_table(dossier, result.findings, {})


def _checked(
    dossier: Dossier, findings: Sequence[Finding], record: object, path: tuple[str, ...], language: Language
) -> Iterator[Block]:
    if isinstance(record, Record) and (given := list(_unjudged(record, findings, language))):
        yield Paragraph(joined(given, SEMICOLON), "lead")
    dates = dossier.measured_on.get(path, {})
    yield from _dated(dates)
    yield findings_table(dossier, findings, dates)


def _unjudged(record: Record, findings: Sequence[Finding], language: Language) -> Iterator[Text]:
    """The dimensions, materials and remarks that the checks rest on, and that none of them shows."""
    shown = {"code", "kind", "name", "grade_reason"} | {each.check.field for each in findings}
    for name, field in declared(type(record)).items():
        value = getattr(record, name)
        if value not in (None, "", []) and name not in shown and field.kind not in NESTED:
            words = figure(value) if isinstance(value, float) else worded(value, language)
            yield _LABELLED.format(label=field.label, words=f"{words} {field.unit}".strip())


def _dated(dates: Mapping[str, dt.date]) -> Iterator[Block]:
    if days := set(dates.values()):
        words = Text("Examined on {day}.", "勘查日期：{day}。")
        if len(days) > 1:
            words = Text(
                "Examined on {day}, unless a value has an earlier date.", "勘查日期：{day}；更早的读数另注日期。"
            )
        yield Paragraph(words.format(day=max(days)), "lead")


def findings_table(dossier: Dossier, findings: Sequence[Finding], dates: Mapping[str, dt.date]) -> Table:
    latest = max(dates.values(), default=None)
    rows: list[list[Cell | Words]] = []
    for finding in findings:
        own = dossier.measured_on.get(("members", finding.of), {}) if isinstance(finding.of, str) else {}
        measured = own.get(finding.check.field) or dates.get(finding.check.field)
        older = [str(measured)] if measured and measured != latest and finding.value is not None else []
        notes = [each for each in (finding.working, finding.note) if each]
        value, source = Cell(finding.value_text, older), Cell("", sources(dossier, finding))
        rows.append([Cell(finding.subject, notes), value, finding.limit_text, outcome_of(finding), source])
    return Table((34, 15, 14, 14, 23), _HEADER, rows)


def outcome_of(finding: Finding) -> Cell:
    """Only what asks for attention is coloured."""
    outcome, grade = finding.outcome, finding.grade
    words: Words = outcome.label
    if grade:
        # The standard marks an item's grade with a prime, and a member's without.
        words = Text("{g}{prime}", "{g}{prime} 级").format(g=grade, prime="" if outcome is Outcome.NOTED else "′")
    tone = tone_of("grade", grade) if grade else tone_of("outcome", outcome)
    calm = grade < "c" if grade else outcome in (Outcome.PASS, Outcome.NOTED, Outcome.ADVISORY)
    return Cell(words, [_PROVISIONAL] if finding.provisional else [], None if calm else tone)
