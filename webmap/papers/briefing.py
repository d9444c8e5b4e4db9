"""The briefing (情况报告): its opening, and what it says of the sites as they stand."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PIL import Image
from sqlalchemy import Connection

from grading.estimate import Estimate, to_tenths
from grading.risk import Evidence, OpenDanger, Seen, StatedDanger
from grading.terms import Basis, Risk, Tier
from grading.text import SEMICOLON, Language, Text, joined
from inventory.model.grouping import Grouping
from inventory.model.labels import LABELS, in_words
from inventory.planning.listings import TOTAL
from inventory.queries import Row, Selection
from inventory.queries.filter_words import described
from inventory.queries.risk_reasons import assessments
from webmap.maps.colourings import COLOURINGS
from webmap.papers import events, pictures
from webmap.papers.official import Map, Paper, Point
from webmap.papers.prose import CLAUSES, RISKS, counted, said, sentences
from webmap.papers.situation import Period, Situation
from webmap.reports.document import Block, Figure, Heading, Paragraph, Table, Words, numbered

_PHOTO_MM = (85, 52)
_MOST_REASONS, _LONGEST_REASON = 3, 120
_BASES = {
    Basis.APPRAISAL: Text("an engineer's appraisal", "依据勘查鉴定的"),
    Basis.INSPECTION: Text("a patrol", "依据巡查发现的"),
    Basis.REGISTER: Text("the register", "依据台账记载的"),
    Basis.ESTIMATE: Text("only an estimate of earthquake damage", "仅依据震害估算的"),
}


def compiled(
    db: Connection, selection: Selection, period: Period, language: Language, office: str = "", addressee: str = ""
) -> Paper:
    state = Situation(db, selection, *period)
    parts = (_opening, _stock, _risk, _pressing, events.changes, events.patrols, events.plans, _unknown)
    blocks = [block for part in (parts if state.totals["sites"] else parts[:1]) for block in part(state)]
    captioned = iter(numbered(each for each in blocks if isinstance(each, Table | Figure)))
    return Paper(
        language,
        said("Report on the safety of heritage sites: {place}", "{place}不可移动文物安全情况报告", place=state.place),
        said("{since} to {until}", "（{since} 至 {until}）", since=state.since, until=state.until),
        addressee,
        [next(captioned) if isinstance(each, Table | Figure) else each for each in blocks],
        Text("This ends the report.", "特此报告。"),
        office,
        str(dt.date.today()),
        _map(state),
    )


def _opening(state: Situation) -> Iterator[Block]:
    totals = state.totals
    if not totals["sites"]:
        yield sentences(
            said("On {day} no such site was on record.", "截至 {day}，名录中没有符合条件的文物点。", day=state.until)
        )
        return
    limits = described(state.db, replace(state.selection, region=None, within=None, as_of=None))
    yield sentences(
        said(
            "On {until} the register had {sites} sites. Of those, {risk_urgent} were urgent and {risk_high} at high "
            "risk, and {unseen} had never been surveyed by an engineer.",
            "截至 {until}，{place}登记在册的现存不可移动文物共 {sites} 处，其中风险等级为紧急的 {risk_urgent} 处、"
            "高风险的 {risk_high} 处，{unseen}未经专业勘查鉴定。",
            until=state.until,
            place=state.place,
            unseen=Text("all", "所有文物点均")
            if totals["never"] == totals["sites"]
            else said("{never}", "有 {never} 处", **totals),
            **totals,
        ),
        limits
        and said("It counts only: {limits}.", "本报告的统计范围限于：{limits}。", limits=joined(limits, SEMICOLON)),
        Text("", "现将有关情况报告如下。"),
    )


def _stock(state: Situation) -> Iterator[Block]:
    def by(grouping: Grouping, blank: Text) -> Text:
        rows = state.by(grouping)
        return counted((row["name"] if row[grouping.value] else blank, row["sites"]) for row in rows)

    yield Heading(Text("The sites", "文物基本情况"))
    yield sentences(
        said("By level: {by}.", "按保护级别分，{by}。", by=by(Grouping.LEVEL, Text("not stated", "级别不详的"))),
        said("By category: {by}.", "按类别分，{by}。", by=by(Grouping.CATEGORY, Text("not stated", "类别不详的"))),
        said(
            "By condition: {by}.", "按保存状况分，{by}。", by=by(Grouping.CONDITION, Text("not stated", "未作记载的"))
        ),
        state.lost
        and said("Lost, and not counted here: {n}.", "另有 {n} 处已消失，不计入以上数字。", n=len(state.lost)),
    )


def _risk(state: Situation) -> Iterator[Block]:
    totals = state.totals
    baseless = totals["sites"] - sum(totals[f"basis_{basis}"] for basis in Basis)
    bases = [(words, totals[f"basis_{basis}"]) for basis, words in _BASES.items()]
    pairs = ((RISKS[risk], totals[f"estimated_{risk}"]) for risk in (Risk.HIGH, Risk.MEDIUM))
    estimated = counted(pairs, form=Text("{name} {n}", "{name}中的 {n} 处"))
    yield Heading(Text("Risk, and what it rests on", "风险状况及依据"))
    yield sentences(
        said(
            "Each site takes the worst of its appraisal, patrols, register entry and earthquake estimate. "
            "Table 1 has the result: {risks}.",
            "风险等级取勘查鉴定、巡查、台账记载和震害估算四者中最不利的一项。经评定，{risks}（见表 1）。",
            risks=counted(((words, totals[f"risk_{risk}"]) for risk, words in RISKS.items()), zeros=True),
        ),
        said(
            "They rest on: {bases}.",
            "其中，{bases}。",
            bases=counted([*bases, (Text("nothing", "尚无依据的"), baseless)], CLAUSES),
        ),
        any(estimated)
        and said(
            "Some are only estimated, which orders a queue and is no finding: {estimated}.",
            "{estimated}系估算所得，只用于排出先后，须到现场核实。",
            estimated=estimated,
        ),
    )
    rows = [*state.by(Grouping.LEVEL), totals | {"name": TOTAL}]
    yield Table(
        (28, 12, 12, 12, 12, 13, 11),
        (LABELS["level"], TOTAL, *(risk.label for risk in Risk)),
        [(row["name"], str(row["sites"]), *(str(row[f"risk_{risk}"]) for risk in Risk)) for row in rows],
        Text("Sites by level and risk", "各级文物风险状况（单位：处）"),
    )


def _map(state: Situation) -> Map | None:
    colouring, sites = COLOURINGS["risk"], state.sites
    if (unplaced := state.totals["unplaced"]) == len(sites):
        return None
    image = pictures.risk_map(state.db, state.region, sites, colouring.sort(sites, state.until), state.pressing)
    title = said("Map of risk: {place}", "{place}文物风险分布图", place=state.place)
    note = sentences(
        state.pressing and Text("Numbers are those of part 3.", "图中数字为正文第三部分的序号。"),
        unplaced and said("Not shown, for want of a position: {n}.", "另有 {n} 处无坐标，未上图。", n=unplaced),
        Text("The boundaries settle no border.", "界线不作划界依据。"),
    )
    return Map(title, image, [(kind.tone, kind.label) for kind in colouring.kinds], note.words)


def _pressing(state: Situation) -> Iterator[Block | Point]:
    yield Heading(Text("The most pressing sites", "最紧迫的文物点"))
    if not state.pressing:
        yield Paragraph(
            Text(
                "No site is known to be at risk. That does not show that they are safe.",
                "现有记录中没有评为中风险及以上的文物点，但这并不表示安全。",
            )
        )
    for site in state.pressing:
        yield Point(site["rank"], said("{name}. ", "{name}。", name=site["name"]), _about(state, site))
        photo = pictures.telling_photo(state.db, site["code"], state.selection.as_of)
        if photo and (image := pictures.printable(state.db, photo)):
            width, height = Image.open(io.BytesIO(image)).size
            caption = said("{name}: {words}", "{name}（{words}）", name=site["name"], words=photo["words"])
            yield Figure(image, "image/jpeg", min(_PHOTO_MM[0], _PHOTO_MM[1] * width / height), caption)


def _about(state: Situation, site: Row) -> Words:
    region = (site["region_name"] or "").split() if site["region_code"] != state.region else []
    place = [*(region[1:] if state.region else region), *filter(None, (site["township"], site["village"]))]
    facts = [
        *([said("In {en}", "位于{zh}", en=" ".join(place), zh="".join(place))] if place else []),
        *([said("its level: {level}", "{level}", level=in_words("level", site["level"]))] if site["level"] else []),
        said("its risk: {risk}", "风险等级为{risk}", risk=in_words("risk", site["risk"])),
    ]
    evidence = assessments(state.db, [site["code"]], state.selection.as_of)[site["code"]].evidence
    bad = [
        each for each in evidence[1:] if each.risk not in (Risk.UNKNOWN, Risk.LOW) and not isinstance(each, Estimate)
    ]
    return said(
        "{facts}. {reasons}. The next step: {step}.",
        "{facts}。{reasons}。下一步应安排{step}。",
        facts=joined(facts, CLAUSES),
        reasons=joined(map(_told, [evidence[0], *bad][:_MOST_REASONS]), Text(". ", "。")),
        step=in_words("next_step", site["next_step"]),
    )


def _told(evidence: Evidence) -> Text:
    """A reason as a sentence, without the working that its page shows."""
    match evidence:
        case OpenDanger(severity, found_on, what):
            en, zh = (
                "A danger found on {day} is still open ({grade}): {what}",
                "{day} 发现{grade}隐患（{what}），尚未销号",
            )
            return said(en, zh, day=found_on, grade=severity.label, what=_cut(what))
        case StatedDanger(words):
            return said("The register notes: {what}", "台账所记险情为“{what}”", what=_cut(Text(words, words)))
        case Seen(condition, when, Basis.INSPECTION):
            en, zh = "A patrol on {day} gave its condition as: {state}", "{day} 巡查时保存状况为“{state}”"
            return said(en, zh, day=when.day, state=condition.label)
        case Seen(condition, when, dated=True):
            en, zh = "The register gave its condition in {year} as: {state}", "台账记载 {year} 年保存状况为“{state}”"
            return said(en, zh, year=str(when.day.year), state=condition.label)
        case Seen(condition):
            return said(
                "The register gives its condition as: {state}", "台账记载保存状况为“{state}”", state=condition.label
            )
        case Estimate():
            en = "Its expected damage in the design earthquake is {mean:.1f} out of 5, which is only an estimate"
            return said(
                en, "按设防地震估算，预计震害为 {mean:.1f}（最重为 5），尚待现场核实", mean=to_tenths(evidence.mean)
            )
    if evidence.lapsed_after and evidence.tier is Tier.ROUTINE:
        return said("Its appraisal ran out on {day}", "鉴定结论有效期至 {day}，现已过期", day=evidence.lapsed_after)
    found = _cut(evidence.found or evidence.tier.label)
    return said(
        "The appraisal of {day} found: {found}", "{day} 的勘查鉴定结论是：{found}", day=evidence.when.day, found=found
    )


def _cut(words: Text) -> Text:
    lines = (" ".join(each.split()).rstrip("。.") for each in words)
    return Text(*(line if len(line) <= _LONGEST_REASON else f"{line[:_LONGEST_REASON]}…" for line in lines))


def _unknown(state: Situation) -> Iterator[Block]:
    totals, sites = state.totals, state.sites
    gaps = {
        Text("{n} were never surveyed", "{n} 处从未勘查鉴定"): totals["never"],
        Text("{n} were surveyed only in part", "{n} 处勘查不全"): totals["incomplete"],
        Text("{n} have an appraisal that is out of date", "{n} 处鉴定结论已过期"): totals["out_of_date"],
        Text("{n} have no condition on record", "{n} 处没有保存状况记载"): (sites["condition"] < 0).sum(),
        Text("{n} have no position", "{n} 处没有坐标"): totals["unplaced"],
        Text("{n} have no seismic zoning", "{n} 处缺少地震区划数据"): np.isnan(sites["zone_pga_g"]).sum(),
    }
    found = joined((words.format(n=n) for words, n in gaps.items() if n), CLAUSES)
    yield Heading(Text("What is not known", "尚未掌握的情况"))
    yield sentences(
        any(found) and said("Of the {n} sites, {found}.", "在 {n} 处文物点中，{found}。", n=len(sites), found=found),
        totals["risk_unknown"]
        and said(
            "The {risk_unknown} whose risk is unknown must not be taken as safe.",
            "风险未评定的 {risk_unknown} 处情况不明，不能视为安全。",
            **totals,
        ),
        Text(
            "Risk here is a house rule for setting priorities. It is no national standard, and no appraisal.",
            "本报告的风险等级按文物名录系统的自定规则评出，用于确定工作先后，并非国家标准，也不能代替专业鉴定。",
        ),
    )
