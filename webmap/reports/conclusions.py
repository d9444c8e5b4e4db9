"""What the appraisal comes to: the summary, what was not examined, DB11/T 1689 11.2 h), and the annex."""

from __future__ import annotations

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from grading.concerns import WHOLE
from grading.damage.assessment import MEASURES
from grading.findings import Finding, Outcome
from grading.members import MemberResult, Statement
from grading.terms import DamageGrade, Grade
from grading.text import SEMICOLON, Text, joined
from inventory.model.labels import LABELS
from webmap.reports.checks import (
    CHECK,
    DAMAGE_PARTS,
    RESULT,
    SEISMIC_PARTS,
    clause,
    member_state,
    members_called,
    state,
)
from webmap.reports.document import Block, Cell, Heading, Paragraph, Table, Words
from webmap.reports.dossier import Dossier, Word

SUMMARY = Heading(Text("Conclusion in brief", "鉴定结论摘要"))

_SUMMED_UP = 12
_OF = Text("Of", "对象")
_UNSEEN = Text(
    "The survey is incomplete. What was not examined is not known to be safe, and may be worse than anything in this "
    "report: see the chapter “What was not examined”.",
    "本次勘查不全。未勘查的项目不能视为安全，其状况可能比本报告所列的更差，详见“未勘查的项目”一章。",
)
_OUTDATED = Text(
    "Older rules gave these results. Have the catalogue reassessed before this report is signed.",
    "本报告的结果出自旧版规则，签发前请先由管理员重新评定。",
)
_UNCHECKED = Text(
    "The survey of {days} has not passed its check. Only its bad news counts here, so this is not for issue.",
    "{days} 的勘查尚未通过审核，本报告只计其中的不利结果，不得签发。",
)
_OLD = Text("What was found sound has been out of date since {day}.", "本报告中的合格结论已于 {day} 过期。")
_EARLIER = Text("{measure}, for earlier damage that is not repaired", "{measure}（以往震害尚未修复）")
_SIGNED = Text(
    "Guji compiled this report from the catalogue's records. It is an appraisal only once those who answer for it have "
    "checked and signed it.",
    "本报告由“古迹”系统依据名录中的记录编制，经鉴定人员核对并签字盖章后方为有效。",
)
_SIGNERS = (
    Text("Surveyed by", "勘查人"),
    Text("Appraised by", "鉴定人"),
    Text("Checked by", "审核人"),
    Text("Approved by", "批准人"),
    Text("Institute (seal)", "鉴定单位（盖章）"),
)


def never_surveyed(as_of: dt.date | None) -> Iterator[Block]:
    yield SUMMARY
    said = Text("This building has never been surveyed.", "该建筑从未勘查。")
    if as_of:
        said = Text("This building had not been surveyed by {day}.", "截至 {day}，该建筑从未勘查。").format(day=as_of)
    so = Text(
        "Nothing is known of its safety: it has no grade and no seismic verdict, and must not be taken as safe.",
        "其安全状况不明，没有构件等级和抗震鉴定结论，不能视为安全。",
    )
    yield Paragraph(joined([said, so], Text(" ", "")), "warning")


def summary(dossier: Dossier, as_of: dt.date | None) -> Iterator[Block]:
    building, appraisal = dossier.building, dossier.appraisal
    yield SUMMARY
    if as_of:
        past = Text(
            "This is the state on {day}, and leaves out all that came later.",
            "本报告为 {day} 的状态，不含此后的勘查与修缮。",
        )
        yield Paragraph(past.format(day=as_of), "warning")
    if dossier.outdated:
        yield Paragraph(_OUTDATED, "warning")
    if dossier.unchecked:
        yield Paragraph(_UNCHECKED.format(days=joined(map(str, dossier.unchecked))), "warning")
    if old := building["out_of_date"]:
        yield Paragraph(_OLD.format(day=building["pass_until"]), "warning")
    reasons, grade = (
        joined(building["reasons"], SEMICOLON),
        state("grade", building["grade"], building["complete"], old=old),
    )
    rows: list[list[Cell | Words]] = [
        [
            Cell(LABELS["tier"], [Text("House rule [1]", "本系统规则 [1]")]),
            state("tier", building["tier"], old=old),
            _sentence(reasons),
        ],
        [Cell(LABELS["grade"], [Text("House rule [2]", "本系统规则 [2]")]), grade, _counted(dossier)],
        [LABELS["verdict"], state("verdict", appraisal.seismic.verdict, old=old), appraisal.seismic.treatment],
        *([LABELS["damage"], *each] for each in _damage(dossier)),
    ]
    yield Table((22, 22, 56), (Text("Item", "项目"), Text("Conclusion", "结论"), Text("Remarks", "说明")), rows)
    if not building["complete"]:
        yield Paragraph(_UNSEEN, "warning")
    if failing := list(_shortfalls(dossier)):
        yield Paragraph(Text("What is beyond its limit:", "不符合要求的项目如下："), "closing")
        header = (_OF, CHECK, Text("Value", "实测或计算值"), Text("Limit", "限值"))
        yield Table((22, 44, 18, 16), header, failing[:_SUMMED_UP])
        if rest := failing[_SUMMED_UP:]:
            more = Text("The chapters that follow have {n} more.", "另有 {n} 项，见正文各章。")
            yield Paragraph(more.format(n=len(rest)), "note")
    if (opinion := dossier.word("opinion")) and not opinion.overtaken:
        yield Paragraph(Text("The engineer's opinion: {words}", "工程师意见：{words}").format(words=opinion.words))
    days = joined(map(str, dossier.standing_parts or [building["surveyed_on"]]))
    yield Paragraph(
        Text("It rests on readings taken on {days}.", "结论依据 {days} 的勘查读数。").format(days=days), "note"
    )


def unexamined(dossier: Dossier) -> Iterator[Block]:
    yield Heading(Text("What was not examined", "未勘查的项目"))
    rows: list[list[Cell | Words]] = []
    if not dossier.appraisal.members:
        rows.append([Text("Members", "构件"), Text("No member was examined.", "未勘查任何构件。")])
    members: dict[Words, list[str]] = defaultdict(list)
    for member in dossier.appraisal.members:
        if gaps := _missing(member.findings):
            members[member.statement.label if member.statement is Statement.UNREACHABLE else gaps].append(member.code)
    rows += ([members_called(codes), gaps] for gaps, codes in members.items())
    codes = {member.code for member in dossier.appraisal.members if not member.complete}
    for name, findings in _parts(dossier):
        if gaps := _missing([each for each in findings if each.of not in codes]):
            rows.append([name, gaps])
    if rows:
        yield Paragraph(Text("None of these may be taken as sound.", "下列项目未经勘查，均不能视为符合要求。"))
        yield Table((38, 62), (_OF, Outcome.MISSING.label), rows, Text("What is missing", "缺项一览"))
    else:
        whole = Text(
            "Every item that the methods ask for was examined. Members that are not listed here were not.",
            "各项鉴定方法所要求的项目均已勘查。本报告未列出的构件未作勘查。",
        )
        yield Paragraph(whole)


def conclusion(dossier: Dossier) -> Iterator[Block]:
    appraisal = dossier.appraisal
    yield Heading(Text("Conclusion and treatment", "鉴定结论与处理建议"))
    yield Heading(Text("Treatment", "处理建议"), 2)
    yield Paragraph(_counted(dossier), "closing")
    groups: dict[tuple[object, ...], list[MemberResult]] = defaultdict(list)
    for member in sorted(appraisal.members, key=lambda each: (each.grade or "bb", not each.complete), reverse=True):
        own = dossier.treatments.get(member.code)
        groups[member.grade, member.complete, member.provisional, member.treatment, own].append(member)
    rows: list[list[Cell | Words]] = []
    for group in groups.values():
        first, codes = group[0], [member.code for member in group]
        many = len(codes) > _SUMMED_UP and (first.grade or Grade.A) is Grade.A
        named = Text("{n} members", "构件 {n} 件").format(n=len(codes)) if many else members_called(codes)
        rows.append(
            [
                named,
                member_state(first, old=dossier.building["out_of_date"]),
                first.treatment or "",
                _signed(dossier.treatments.get(first.code)),
            ]
        )
    verdict = state("verdict", appraisal.seismic.verdict, old=dossier.building["out_of_date"])
    whole = _signed(dossier.word("advised_treatment"))
    rows.append(
        [Text("The building, for earthquakes", "建筑整体（抗震）"), verdict, appraisal.seismic.treatment, whole]
    )
    rows += [[Text("After the earthquake", "震后评估"), *each, ""] for each in _damage(dossier)]
    header = (
        _OF,
        RESULT,
        Text("The standard calls for", "标准的处理要求"),
        Text("The engineer advises", "工程师的处理建议"),
    )
    yield Table((20, 15, 30, 35), header, rows, Text("What is to be done", "处理要求与建议"))
    if any(member.provisional for member in appraisal.members):
        provisional = Text(
            "A provisional grade is a house rule's choice between c and d, which the standard leaves to the appraiser. "
            "It is to be confirmed.",
            "待确认的等级，是标准交由鉴定人员在 c、d 两级间判断、暂按本系统规则评定的，应由鉴定人员确认。",
        )
        yield Paragraph(provisional, "note")
    if not dossier.building["complete"]:
        yield Paragraph(_UNSEEN, "warning")
    yield from _signatures(dossier)


def _signatures(dossier: Dossier) -> Iterator[Block]:
    """They stay on one page with the words that they answer for."""
    building, old = dossier.building, dossier.building["out_of_date"]
    yield Heading(Text("The appraiser's conclusion", "鉴定意见"), 2)
    states = {name: state(name, building[name], old=old) for name in ("tier", "grade", "verdict")}
    said = (
        joined([LABELS[name], joined([each.words, *each.notes])], Text(": ", "：")) for name, each in states.items()
    )
    yield Paragraph(_sentence(joined(said, SEMICOLON)), "closing")
    if opinion := dossier.word("opinion"):
        yield Paragraph(opinion.words, "closing")
        yield Paragraph(_byline(opinion), "lead")
    yield Paragraph(_SIGNED, "lead")
    names = [dossier.standing.surveyor or "", "", dossier.checked_by, "", dossier.standing.institute or ""]
    header = ("", Text("Name", "姓名或名称"), Text("Signature", "签字"), Text("Date", "日期"))
    rows: list[list[Cell | Words]] = [[who, name, "", ""] for who, name in zip(_SIGNERS, names, strict=True)]
    yield Table((22, 30, 28, 20), header, rows, spacious=True)


def _signed(word: Word | None) -> Cell:
    return Cell(word.words, [_byline(word)]) if word else Cell("")


def _byline(word: Word) -> Words:
    by = f"{word.by} {word.on}".strip()
    overtaken = Text("{by}. Written before the latest readings.", "{by}。写于最近一次勘查之前，未必反映现状。")
    return overtaken.format(by=by) if word.overtaken else by


def annex(dossier: Dossier) -> Iterator[Block]:
    yield Heading(Text("Interpretations and house rules", "条文理解与本系统规则"), annex="A")
    yield Paragraph(
        Text(
            "An interpretation is how a gap or a doubt in a document was read. A house rule is what Guji decides "
            "where the documents say nothing, and is no part of any standard.",
            "“条文理解”是对标准中含义不明之处所取的解释；“本系统规则”是标准未作规定之处本系统的做法，不属于任何标准。",
        )
    )
    kinds = {True: Text("House rule", "本系统规则"), False: Text("Interpretation", "条文理解")}
    rows: list[list[Cell | Words]] = [
        [f"[{n}]", kinds[each.house_rule], each.text] for each, n in dossier.rulings.items()
    ]
    yield Table((8, 17, 75), (Text("No.", "编号"), Text("Kind", "类别"), Text("Content", "内容")), rows)


def _sentence(words: Text) -> Text:
    return Text(f"{words.en[:1].upper()}{words.en[1:]}.", f"{words.zh}。")


def _counted(dossier: Dossier) -> Text:
    members = dossier.appraisal.members
    if not members:
        return Text("No member was examined.", "未勘查任何构件。")
    grades = Counter(member.grade for member in members)
    counts = [
        Text("{n} at {g}", "{g} 级 {n} 件").format(n=grades[each], g=each) for each in reversed(Grade) if grades[each]
    ]
    if grades[None]:
        counts.append(Text("{n} not examined", "未勘查 {n} 件").format(n=grades[None]))
    said = [
        Text("members listed: {n}, with {counts}", "所列构件共 {n} 件，其中 {counts}").format(
            n=len(members), counts=joined(counts)
        )
    ]
    if partly := sum(not member.complete for member in members if member.grade):
        said.append(Text("{n} examined only in part", "{n} 件勘查不全").format(n=partly))
    if provisional := sum(member.provisional for member in members):
        said.append(Text("{n} provisional", "{n} 件的等级待确认").format(n=provisional))
    return _sentence(joined(said, SEMICOLON))


def _damage(dossier: Dossier) -> Iterator[tuple[Cell, Words]]:
    """The grade that governs, and its repair measure."""
    result, earlier = dossier.appraisal.damage, dossier.appraisal.unrepaired
    if earlier and earlier > ((result and result.governing_grade) or DamageGrade.A):
        yield state("damage", earlier), _sentence(_EARLIER.format(measure=MEASURES[earlier]))
    if result:
        grade = result.governing_grade
        measure = result.measure or Text("no damage was examined", "未勘查震害")
        if result.grade and grade is not result.grade:
            whole = Text(
                "{measure}; the whole building's weighted grade is {g}", "{measure}；建筑整体的加权等级为 {g} 级"
            )
            measure = whole.format(measure=measure, g=result.grade)
        yield state("damage", grade, result.complete), _sentence(measure)


def _missing(findings: Iterable[Finding]) -> Text | None:
    subjects = dict.fromkeys(each.subject for each in findings if each.outcome is Outcome.MISSING)
    return joined(subjects, SEMICOLON) if subjects else None


def _parts(dossier: Dossier) -> Iterator[tuple[Words, list[Finding]]]:
    appraisal = dossier.appraisal
    yield WHOLE, [concern.finding for concern in appraisal.concerns]
    for part in SEISMIC_PARTS:
        yield part.label, getattr(appraisal.seismic, part).findings
    for name, label in DAMAGE_PARTS.items() if appraisal.damage else ():
        after = Text("{part}, after the earthquake", "震后{part}").format(part=label)
        yield after, getattr(appraisal.damage, name).findings


def _shortfalls(dossier: Dossier) -> Iterator[list[Cell | Words]]:
    """The worst first. What the seismic screening holds against a member that fails by itself is not said twice."""
    members = sorted(dossier.appraisal.members, key=lambda each: each.grade or Grade.A, reverse=True)
    failing = {member.code for member in members if (member.grade or Grade.A) >= Grade.C}
    whole, *parts = _parts(dossier)
    for name, findings in (whole, *((members_called([each.code]), each.findings) for each in members), *parts):
        for each in findings:
            short = each.outcome in (Outcome.FAIL, Outcome.NEEDS_LEVEL_2)
            if short and each.value is not None and each.of not in failing:
                yield [name, Cell(each.subject, [clause(each)]), each.value_text, each.limit_text]
