"""The chapters on the building and its survey: DB11/T 1689 11.2 c) to f)."""

from __future__ import annotations

from collections.abc import Iterator

from grading.fields import declared
from grading.standing import Part
from grading.survey import Instrument, Survey
from grading.terms import MemberKind
from grading.text import SEMICOLON, Language, Text, figure, joined
from grading.trends import TREND_RULE, Outlook
from inventory.derived.events import Event, Repaired, Signed
from inventory.derived.shaken import Shaken
from inventory.model.labels import LABELS, shown
from inventory.queries import Row
from webmap.palette import tone_of
from webmap.reports.checks import clause, members_called
from webmap.reports.document import Block, Cell, Heading, Paragraph, Table, Words
from webmap.reports.dossier import Dossier

NOT_RECORDED = Text("Not recorded", "未记录")

_NAMED_UP_TO = 12
_TIMBER = Text(
    "LY/T 3141-2019, Technical code on appraisal rating for wooden member of ancient timber building",
    "《古建筑木构件安全性鉴定技术规范》LY/T 3141-2019",
)
_STONE = Text(
    "DB11/T 1190.2-2018, Technical code for appraiser of structural safety of ancient buildings, "
    "part 2: stone components",
    "《古建筑结构安全性鉴定技术规范 第 2 部分：石质构件》DB11/T 1190.2-2018",
)
_SEISMIC = Text(
    "DB11/T 1689-2019, Technical specification for seismic appraisal of heritage buildings",
    "《文物建筑抗震鉴定技术规范》DB11/T 1689-2019",
)
_PAPER = Text(
    "Pan Yi, Li Lingjiao, Wang Huiqin and Yao Yunyi (2016), Research on evaluation methods for post-earthquake damage "
    "state of ancient wooden buildings",
    "潘毅、李玲娇、王慧琴、姚蕴艺：《木结构古建筑震后破坏状态评估方法研究》，2016 年（文中记作 Pan et al. 2016）",
)
_STANDS = Text(
    "A reading stands until it is measured again or a recorded repair clears it, so this report may rest on several "
    "surveys. What was repaired counts as not examined until it is examined again.",
    "一项读数在复测或因修缮而失效之前一直有效，故本报告可能依据多次勘查。经修缮的部位在复查之前按未勘查对待。",
)


def overview(site: Row, building: Row, dossier: Dossier | None, language: Language) -> Iterator[Block]:
    def known(row: Row, name: str) -> tuple[Words, Words]:
        return LABELS[name], shown(name, row[name], language) or NOT_RECORDED

    yield Heading(Text("The building", "建筑概况"))
    facts = [
        (Text("Site", "文物点"), f"{site['name']} ({site['code']})"),
        (Text("Building", "建筑"), f"{building['building_name'] or ''} ({building['building']})".strip()),
        *(known(site, name) for name in ("level", "region_name", "address")),
        *(known(site, name) for name in ("world_heritage", "category") if site[name]),
        known(building, "structure"),
        *(known(building, name) for name in ("built_year", "period", "storeys") if building[name] is not None),
    ]
    yield Table((28, 72), (), facts, Text("Basic facts", "建筑基本情况"))
    if dossier:
        unwritten = Text(
            "Its form, history and past repairs were not recorded.", "勘查中未记录建筑形制、沿革与历次修缮。"
        )
        yield Paragraph(dossier.standing.description or unwritten)


def scope(dossier: Dossier) -> Iterator[Block]:
    members, damage = dossier.appraisal.members, dossier.appraisal.damage
    stone = sum(member.kind is MemberKind.STONE for member in members)
    timber = len(members) - stone
    methods = [
        (timber, _TIMBER, Text("Safety grades of timber members: {n}", "木构件安全性鉴定，共 {n} 件")),
        (stone, _STONE, Text("Safety grades of stone members: {n}", "石质构件安全性鉴定，共 {n} 件")),
        (
            True,
            _SEISMIC,
            Text(
                "Seismic appraisal of the ground and foundation, the main structure and the protected parts",
                "场地、地基与基础，主体结构和重点保护部位的抗震鉴定",
            ),
        ),
        (damage, _PAPER, Text("Assessment of the damage after an earthquake", "震后破坏状态评估")),
    ]
    yield Heading(Text("Scope, basis and content", "鉴定范围、依据及内容"))
    yield Heading(declared(Survey)["reason"].label, 2)
    if stated := [survey for survey in dossier.surveys if survey.reason]:
        yield Paragraph(stated[-1].reason or "")
        if stated[-1] is not dossier.surveys[-1]:
            yield Paragraph(Text("As stated on {day}.", "据 {day} 的勘查记录。").format(day=stated[-1].date), "note")
    else:
        yield Paragraph(Text("No reason was recorded.", "勘查中未记录鉴定原因。"))
    yield Heading(Text("Scope and content", "鉴定范围与内容"), 2)
    yield Paragraph(
        Text(
            "The report covers this one building and, of its members, only those that it lists. It comprises:",
            "鉴定范围为本建筑；构件的鉴定结论仅适用于本报告所列的构件。鉴定内容如下：",
        )
    )
    yield from (Paragraph(content.format(n=used), "item") for used, _, content in methods if used)
    yield Heading(Text("Basis", "鉴定依据"), 2)
    yield from (Paragraph(title, "item") for used, title, _ in methods if used)
    standards = {finding.check.standard for finding in dossier.appraisal.findings()}
    if codes := sorted(each for each in standards if each.startswith("GB")):
        cited = Text("Codes that these refer to: {codes}", "上述文件引用的标准：{codes}")
        yield Paragraph(cited.format(codes=joined(codes)), "item")


def instruments(dossier: Dossier) -> Iterator[Block]:
    yield Heading(Text("Instruments", "检测仪器"))
    used: dict[Instrument, list[str]] = {}
    for survey in dossier.surveys:
        if survey.date in dossier.standing_parts or survey is dossier.surveys[-1]:
            for instrument in survey.instruments or ():
                used.setdefault(instrument, []).append(str(survey.date))
    if not used:
        yield Paragraph(Text("No instrument was recorded.", "勘查中未记录所用仪器。"))
        return
    fields = declared(Instrument)
    header = [*(field.label for field in fields.values()), Text("Used on", "使用日期")]
    rows = [[*(getattr(each, name) or "—" for name in fields), "\n".join(days)] for each, days in used.items()]
    yield Table((25, 17, 17, 26, 15), header, rows, Text("Instruments", "检测仪器一览"))


def condition(site: Row, dossier: Dossier, language: Language) -> Iterator[Block]:
    yield Heading(Text("The survey", "现状勘查"))
    yield Heading(Text("Ground and earthquake hazard", "场地与地震环境"), 2)
    facts = vars(dossier.standing.site)
    rows: list[tuple[Words, Cell | Words]] = [
        (LABELS[name], shown(name, facts[name], language) or NOT_RECORDED)
        for name in ("zone_pga_g", "zone_group", "site_class")
    ]
    if site["fault_km"] is not None:
        rows.append((LABELS["fault"], f"{site['fault'] or ''} {figure(site['fault_km'])} km".strip()))
    if site["history_intensity"]:
        intensity = Text("Intensity {n:.1f}", "烈度 {n:.1f}").format(n=int(site["history_intensity"] * 10 + 1e-9) / 10)
        rows.append((LABELS["history_intensity"], Cell(intensity, [site["history_event"] or ""])))
    yield Table((40, 60), (), rows, Text("What the catalogue holds on the site", "名录所载的场地资料"))
    yield Heading(Text("Surveys and repairs", "勘查与修缮记录"), 2)
    yield Paragraph(_STANDS)
    header = (
        Text("Date", "日期"),
        Text("What", "事项"),
        Text("Readings that stand, or what was repaired", "仍有效的读数或修缮范围"),
    )
    yield Table(
        (15, 42, 43), header, [_event(each, dossier) for each in dossier.events], Text("Record", "历次勘查与修缮")
    )
    yield from _monitoring(dossier)


def _event(event: Event, dossier: Dossier) -> list[Cell | Words]:
    if isinstance(event, Shaken):
        shaken = Text("Earthquake: {name}, intensity {n}", "地震：{name}，烈度 {n} 度")
        return [str(event.date), shaken.format(name=event.quake.name, n=int(event.quake.intensity)), ""]
    if isinstance(event, Signed):
        what = Text("{step}: the survey of {day}", "{day} 的勘查：{step}").format(
            step=event.step.label, day=event.survey
        )
        return [str(event.date), Cell(what, [each for each in (event.person, event.reason) if each]), ""]
    if isinstance(event, Repaired):
        members = [members_called(event.members)] if event.members else []
        covered = joined([*members, *(part.label for part in event.parts)], SEMICOLON)
        return [str(event.date), Cell(Text("Repair", "修缮"), [event.description]), covered]
    standing = dossier.standing_parts.get(event.date, {})
    codes = [each for each in standing if not isinstance(each, Part)]
    parts = [members_called(codes)] if codes else []
    if len(codes) > _NAMED_UP_TO:
        parts = [Text("{n} members", "构件 {n} 件").format(n=len(codes))]
    parts += [each.label for each in standing if isinstance(each, Part)]
    notes = [each for each in (event.survey.surveyor, event.survey.notes) if each]
    return [
        str(event.date),
        Cell(Text("Survey", "勘查"), notes),
        joined(parts, SEMICOLON) if parts else Text("None", "无"),
    ]


def _monitoring(dossier: Dossier) -> Iterator[Block]:
    rows: list[list[Cell | Words]] = []
    for series in dossier.series:
        run = series.runs[-1]
        if len({point.value for point in run}) < 2 or not series.check:
            continue
        outlook, limit = Cell(Text("No limit is set", "无限值")), Cell("")
        for finding, trend in series.trends()[:1]:
            limit = Cell(finding.limit_text, [clause(finding)])
            notes = [
                Text("About {day:%Y-%m}", "预计 {day:%Y-%m} 达到").format(day=day) for day in [trend.crosses_on] if day
            ]
            pressing = trend.outlook in (Outlook.BEYOND, Outlook.CROSSING)
            outlook = Cell(trend.outlook.label, notes, tone_of("outlook", trend.outlook) if pressing else None)
        values = "\n".join(f"{point.date}:  {figure(point.value)} {series.check.unit}" for point in run)
        rows.append([series.subject, values, limit, outlook])
    if rows:
        yield Heading(Text("Monitoring", "监测"), 2)
        header = (Text("Reading", "监测项目"), Text("Measured", "实测值"), Text("Limit", "限值"), Text("Trend", "趋势"))
        yield Table((26, 29, 24, 21), header, rows, Text("Readings that have changed", "有变化的监测读数"))
        yield Paragraph(Text("House rule: {rule}", "本系统规则：{rule}").format(rule=TREND_RULE.text), "note")
