"""Printing appraisals: every finding with its clause and its numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from msgspec import Struct
from msgspec.structs import asdict
from rich import box
from rich.table import Table
from rich.text import Text as Cell

from grading.appraisal import Appraisal
from grading.concerns import WHOLE
from grading.fields import declared
from grading.findings import Finding, Outcome
from grading.members import MemberResult
from grading.priority import TIER_RULE, prioritise
from grading.survey import Survey
from grading.text import COMMA, SEMICOLON, Text, joined
from guji.cli.app import Format
from guji.cli.output import console, print_json, print_rows
from guji.cli.session import printable, session
from inventory.model.labels import BLANKS, LABELS

_COLUMNS = (
    Text("Clause", "条款"),
    Text("Check", "检查项"),
    Text("Value", "实测值"),
    Text("Limit", "限值"),
    Text("Outcome", "结果"),
    Text("Working and notes", "计算与说明"),
)
_STYLES = {Outcome.FAIL: "bold red", Outcome.NEEDS_LEVEL_2: "yellow", Outcome.MISSING: "magenta"}
_PAIR = Text("{a}: {b}", "{a}：{b}")
_INCOMPLETE = Text("incomplete", "勘查不全")
_HOUSE_RULE = Text("house rule {n}", "本系统规则 {n}")


class _Section(NamedTuple):
    """A member or a part, with what it came to."""

    name: str
    title: Text
    result: Text
    findings: list[Finding]


def print_appraisals(results: Sequence[tuple[Survey, Appraisal]], format: Format) -> None:
    if format is Format.JSON:
        objects = [_as_object(*result) for result in results]
        print_json(objects[0] if len(objects) == 1 else objects)
    elif format is Format.CSV:
        print_rows((row for result in results for row in _as_rows(*result)), format, ())
    else:
        for result in results:
            _print_tables(*result)


def _as_object(survey: Survey, appraisal: Appraisal) -> dict[str, Any]:
    priority = prioritise(appraisal)
    found: dict[str, Any] = {"site": survey.site.code, "building": survey.building.code, "date": survey.date}
    found |= {"tier": priority.tier.value, "reasons": priority.reasons, "grade": priority.grade}
    found |= {"complete": priority.complete, **_unpacked(appraisal)}
    found["seismic"]["treatment"] = appraisal.seismic.treatment
    return found


def _unpacked(value: Any) -> Any:
    if isinstance(value, Finding):
        check = value.check
        return {
            "standard": check.standard,
            "clause": check.clause,
            "subject": value.subject,
            "field": check.field,
            "value": value.value,
            "relation": check.relation,
            "limit": value.limit,
            "unit": check.unit,
            "outcome": value.outcome,
            "grade": value.grade,
            "provisional": value.provisional,
            "house_rule": value.house_rule,
            "working": value.working,
            "note": value.note,
            "rests_on": [ruling.text for ruling in value.rests_on],
        }
    if isinstance(value, Struct):
        return {name: _unpacked(each) for name, each in asdict(value).items()}
    return [_unpacked(each) for each in value] if isinstance(value, list) else value


def _as_rows(survey: Survey, appraisal: Appraisal) -> Iterator[dict[str, Any]]:
    for section in _sections(appraisal):
        head = {"building": survey.building.code, "date": survey.date, "of": section.name, "result": section.result}
        yield from (head | _unpacked(finding) for finding in section.findings)


def _sections(appraisal: Appraisal) -> Iterator[_Section]:
    labels = {name: field.label for name, field in declared(Survey).items()}
    if findings := [concern.finding for concern in appraisal.concerns]:
        yield _Section("building", WHOLE, prioritise(appraisal).tier.label, findings)
    for member in appraisal.members:
        title = joined([member.code, member.kind.label, member.role.label], Text(" · ", " · "))
        yield _Section(member.code, title, _member_result(member), member.findings)
    for name in ("ground", "structure", "protected_parts"):
        part = getattr(appraisal.seismic, name)
        yield _Section(name, labels[name], part.verdict.label, part.findings)
    if damage := appraisal.damage:
        for name, field in declared(declared(Survey)["damage"].models[0]).items():
            if field.models:
                part = getattr(damage, name)
                title = joined([labels["damage"], field.label], Text(" · ", " · "))
                yield _Section(f"damage.{name}", title, _graded(part.grade, part.complete), part.findings)
        yield _Section("damage", labels["damage"], _graded(damage.grade, damage.complete), damage.findings)


def _graded(grade: Any, complete: bool, *more: Text) -> Text:
    return joined([grade.label if grade else BLANKS["grade"], *more, *[_INCOMPLETE][complete:]], Text(", ", "，"))


def _member_result(member: MemberResult) -> Text:
    return _graded(member.grade, member.complete, *[Text("provisional", "待确认")][: member.provisional])


def _print_tables(survey: Survey, appraisal: Appraisal) -> None:
    out, language = console(), session.language

    def line(words: Text, style: str = "") -> None:
        out.print(Cell(printable(words(language)), style))

    site, building = survey.site, survey.building
    names = (site.name or site.code, building.name, building.code, str(survey.date))
    line(joined(filter(None, names), Text(" · ", " · ")), "bold underline")
    rules: dict[Text, int] = {}
    for section in _sections(appraisal):
        out.print()
        line(_PAIR.format(a=section.title, b=section.result), "bold")
        if examined := [each for each in section.findings if each.outcome is not Outcome.MISSING]:
            out.print(_table(examined, rules))
        if missing := [_lack(each) for each in section.findings if each.outcome is Outcome.MISSING]:
            line(_PAIR.format(a=Outcome.MISSING.label, b=joined(missing, SEMICOLON)), _STYLES[Outcome.MISSING])
    out.print()
    for rule, number in rules.items():
        line(_PAIR.format(a=Text("House rule {n}", "本系统规则 {n}").format(n=number), b=rule), "dim")
    out.print()
    for label, words in _conclusions(survey, appraisal):
        line(_PAIR.format(a=label, b=words), "bold")
    line(TIER_RULE.text, "dim")
    out.print()


def _conclusions(survey: Survey, appraisal: Appraisal) -> Iterator[tuple[Text, Text]]:
    priority, stop = prioritise(appraisal), Text(". ", "。")
    if members := [joined([each.code, each.grade or "?"], Text(" ", " ")) for each in appraisal.members]:
        yield LABELS["grade"], joined(members, COMMA)
    yield LABELS["verdict"], joined([appraisal.seismic.verdict.label, appraisal.seismic.treatment], stop)
    if damage := appraisal.damage:
        yield LABELS["damage"], joined(filter(None, [_graded(damage.grade, damage.complete), damage.measure]), stop)
    tier = Text("{n}, {tier} ({why})", "{n}，{tier}（{why}）")
    yield (
        LABELS["tier"],
        tier.format(n=priority.tier.value, tier=priority.tier.label, why=joined(priority.reasons, SEMICOLON)),
    )


def _lack(finding: Finding) -> Text:
    why = joined(filter(None, [finding.source, finding.note]), Text(". ", "，"))
    return Text("{what} ({why})", "{what}（{why}）").format(what=finding.subject, why=why)


def _table(findings: list[Finding], rules: dict[Text, int]) -> Table:
    """House rules are numbered in `rules` as they are met."""
    language = session.language
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for label in _COLUMNS:
        table.add_column(label(language), overflow="fold", max_width=70)
    for finding in findings:
        outcome: list[Text] = [finding.outcome.label, *([finding.grade.label] if finding.grade else [])]
        outcome += [Text("provisional", "待确认")] if finding.provisional else []
        numbers = [rules.setdefault(each.text, len(rules) + 1) for each in finding.rests_on if each.house_rule]
        notes = filter(None, [finding.working, finding.note, *(_HOUSE_RULE.format(n=n) for n in numbers)])
        words = [finding.source, finding.subject, finding.value_text, joined([finding.limit_text])]
        words += (joined(outcome, Text(", ", "，")), joined(notes, SEMICOLON))
        table.add_row(*(Cell(printable(each(language))) for each in words), style=_STYLES.get(finding.outcome))
    return table
