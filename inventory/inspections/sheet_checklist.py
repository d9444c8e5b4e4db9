"""Reads a patrol sheet's own checklist: the columns such as 墙体开裂 and 排水是否通畅, with a mark in each cell."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass

from grading.text import Text
from inventory.files import Header, cells, parse_column
from inventory.files.headers import override_for
from inventory.imports.intake import Intake
from inventory.inspections.plain_findings import kind_told_by, says_nothing_is_wrong, tells_of_damage
from inventory.model.inspection_terms import DangerKind

_NO_ITEM = (
    "编号|名称|地址|电话|日期|时间|照片|措施|单位|类型|类别|等级|形式|材质|数量|面积|[个处条项]数|[人员]$|签[字名]"
    "|^(?!.*[及和与、]).*(整改|消除|上报|建议)"
)
"""隐患是否消除 asks what was done, but 存在问题及整改建议 holds findings."""
_PARTS = {DangerKind.STRUCTURE: "本体|结构|墙|梁|柱|地基|wall|structure", DangerKind.ROOF_LEAK: "屋面|屋顶|roof"}
_TOPICS = "环境|安全|标志|门窗|卫生|完好|正常"
_FAULTS = "(?<!无)(隐患|问题|异常|险情|病害|破坏|损毁|违法|违规|违章|侵占|取土|易燃|虫害|火灾)|danger|problem|damage"
_VIRTUES = (
    "完好|良好|通畅|畅通|正常|齐全|有效|合格|到位|稳[定固]|牢固|完整|配备|规范|是否安全|(有无|是否有).*(器|设施|设备)"
)
_DENIAL = "(?<!有)(无|没有)|未见|未发现|不漏"
_TICKS, _CROSSES = "√✓✔☑", "×✗✘✕xX"
_WELL = "(?<![不非])(正常|无异常|完好|合格|无问题|无隐患)"
_TICK_IS_WELL = re.compile(f'[{_TICKS}][”"」]?(表示|为|代表|[:：=]){_WELL}|{_WELL}的?[请打划画填记用为“"「]+[{_TICKS}]')
_NOT_LOOKED_AT = re.compile("未检?查|未看|不涉及|不适用|无此项")

_READ = Text(
    "{header} is read as an item of a checklist: {marks} opens a danger, and so do words of damage",
    "“{header}”已按检查项读取：填{marks}或写明问题的，记为隐患",
)
_UNCLEAR = Text(
    "{cell} under {header} does not tell whether something is wrong, so it opens no danger: please check",
    "“{header}”填“{cell}”，无法判断是否存在问题，未记为隐患，请核对",
)


@dataclass(frozen=True)
class Item:
    header: str
    kind: DangerKind
    yes_is_wrong: bool | None
    """`None` where the header only names a topic, such as 消防."""
    tick_is_wrong: bool

    def is_wrong(self, cell: str) -> bool | None:
        """`None` where it was not looked at. A cell that could mean either raises `CellError`."""
        if cells.is_blank(cell) or _NOT_LOOKED_AT.fullmatch(cell):
            return None
        if cell[0] in _TICKS + _CROSSES and not cell[1:].strip("\ufe0f"):
            return (cell[0] in _TICKS) == self.tick_is_wrong
        try:
            yes = cells.flag(cell)
        except cells.CellError:
            if says_nothing_is_wrong(cell):
                return False
            if self.yes_is_wrong or tells_of_damage(cell) or re.search(f"{_FAULTS}|[不未无缺差坏]|过期|失效", cell):
                return True
            raise
        if self.yes_is_wrong is None or (cell == "无" and not self.yes_is_wrong and "有" not in self.header):
            raise cells.CellError(_UNCLEAR)
        return yes == self.yes_is_wrong

    @property
    def marks(self) -> Text:
        words = {True: Text("yes or ", "“是”“有”"), False: Text("no or ", "“否”"), None: Text("", "")}
        return Text("{word}{mark}", "{word}“{mark}”").format(
            word=words[self.yes_is_wrong], mark="√" if self.tick_is_wrong else "×"
        )


def item_of(header: str, legend: str = "") -> Item | None:
    """The item that a header asks about, if it does. The sheet's `legend` may say that a tick always means well."""
    kind = kind_told_by(re.sub("没有|未见|未发现|[无不]", "", header))
    if kind is DangerKind.OTHER:
        kind = next((part for part, signs in _PARTS.items() if re.search(signs, header, re.I)), kind)
    asked = re.sub("有无|有没有|是否", "有", header)
    names_fault = bool(tells_of_damage(asked) or re.search(f"{_FAULTS}|不[通畅稳]", asked, re.I))
    names_virtue = bool(re.search(_DENIAL, asked) or re.search(f"(?<!不)({_VIRTUES})", header))
    if re.search(_NO_ITEM, header) or (kind is DangerKind.OTHER and not names_fault and not re.search(_TOPICS, header)):
        return None
    yes_is_wrong = False if names_virtue else names_fault or None
    return Item(header, kind, yes_is_wrong, bool(yes_is_wrong) and not _TICK_IS_WELL.search(legend))


def failed_items(intake: Intake) -> dict[int, list[tuple[DangerKind, str]]]:
    """By row of the chunk, the kind and the words of each item that was found wrong."""
    legend, failed = " ".join(intake.table.passed_over.values()), defaultdict(list)
    for header in intake.part.kept:
        if override_for(Header(header), intake.job.options.columns) or not (item := item_of(header, legend)):
            continue
        intake.say(_READ.format(marks=item.marks, header=header))
        column = intake.chunk[header]
        wrong, unclear = parse_column(column, item.is_wrong)
        intake.warn(list(unclear), _UNCLEAR, cell=column, header=dict.fromkeys(unclear, header))
        for row, cell in column[wrong.eq(True)].to_dict().items():
            failed[row].append((item.kind, f"{header}{': ' if header.isascii() else '：'}{cell}"))
    return failed
