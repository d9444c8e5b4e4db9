"""Words the workbook: its guide, and what each sheet and each field says of itself."""

from __future__ import annotations

from collections.abc import Sequence

from grading.fields import Declared, Kind
from grading.findings import cited
from grading.items import CAPACITY
from grading.text import Text, figure, joined
from inventory.survey_files.layout import Column, Form

TITLE = Text("Survey workbook", "文物建筑勘查表")
INDEX = (Text("Sheet", "工作表"), Text("What goes there", "填写内容"), Text("Prefilled", "已预填"))
STEPS = (
    (
        Text("Begin", "先填概况"),
        Text(
            "On the sheet Surveys, give each building one row, with its codes and the date. A red header is required.",
            "在“勘查概况”中每座建筑填一行，写明编号和勘查日期。红色表头为必填项。",
        ),
    ),
    (
        Text("Then", "再填读数"),
        Text(
            "Fill in the sheets that you need, and leave the others. With one building, its code may be left out.",
            "只填用得到的工作表，其余留空即可。只有一座建筑时，各表的建筑编号可以不填。",
        ),
    ),
    (
        Text("A blank", "留空"),
        Text(
            "A blank means not examined. If you looked and found no defect, enter 0 or no.",
            "留空表示未勘查，不表示完好。已检查且无缺陷的，请填 0 或“否”。",
        ),
    ),
    (
        Text("Sound members", "完好的构件"),
        Text(
            "Enter only the defects. Then, on the sheet Statements, say which members you examined and found no other "
            "defect in, and which could not be reached.",
            "构件表中只需填写残损。再到“成组声明”中写明哪些构件已检查且未见其他残损，哪些无法到达。",
        ),
    ),
    (
        Text("Tests and calculation", "检测与验算"),
        Text(
            "Rare columns and rows are folded: click + in the margin. The full workbook has the sheets for tests too.",
            "不常用的列和行已折叠，点击表格边上的 + 即可展开。各项检测的明细表在完整版勘查表中。",
        ),
    ),
    (
        Text("Numbers", "数值"),
        Text(
            "Use the header's unit. A ratio may be 0.15, 15% or 1/6. Point at a header to see its clause.",
            "按表头的单位填写。比值可写作 0.15、15% 或 1/6。鼠标停在表头上可查看条款和说明。",
        ),
    ),
    (
        Text("Grey cells", "灰色单元格"),
        Text(
            "They show the last readings, which stand until they are measured again. They are never imported.",
            "为上次的读数，仅供对照，不会导入。本次未重测的项目沿用上次读数。",
        ),
    ),
    (
        Text("Hand in", "提交"),
        Text(
            "Upload the file to Guji, or run guji import FILE. A building that you left untouched makes no survey.",
            "在古迹系统中上传本文件，或运行 guji import 文件名。未填写的建筑不会生成勘查记录。",
        ),
    ),
)
IS_LAST = Text("This is the last reading. Enter the new one to its left.", "这是上次的读数，本次读数请填在其左侧。")
IS_ADVICE = Text("This is the clause. Enter the answer to its right.", "这是依据与说明，请把结果填在其右侧。")

_SURVEY = Text("This survey", "本次勘查")
_ACCOUNT = Text("For the report", "报告信息")
_MEMBER = Text("The member", "构件信息")
_FACTS = Text("Dimensions and facts", "尺寸与属性")
_READINGS = Text("Readings on site", "现场读数")
_GRADES = Text("Surveyor's grades (optional)", "勘查人评级（选填）")
_FURTHER = Text("Tests and calculation (optional)", "检测与验算（选填）")
_WEIGHTS = Text("Your own weights (optional)", "自定权重（选填）")
OPTIONAL = (_GRADES, _FURTHER, _ACCOUNT, _WEIGHTS)
_FIRST = (("building", "code"), ("building", "name"), ("date",), ("surveyor",))
_FORMS = {
    Kind.NUMBERS: Text("Numbers, separated by commas.", "多个数值以逗号分隔。"),
    Kind.MATRIX: Text(
        "Commas between numbers and semicolons between rows: 1, 2; 3, 4.",
        "数值以逗号分隔，各行以分号分隔，如 1, 2; 3, 4。",
    ),
}


def arranged(form: Form) -> Sequence[tuple[Text | None, Column]]:
    """A sheet's columns in the order in which they are filled in, each with the band that it stands under."""
    columns = [column for column in form.columns if column.field.name != "kind"]
    if not form.steps:
        first = [column for steps in _FIRST for column in columns if column.steps == steps]
        return [(_SURVEY, column) for column in first] + [
            (column.section or _ACCOUNT, column) for column in columns if column not in first
        ]
    if form.steps == ("damage",):
        weights = [column for column in columns if column.field.kind is not Kind.FACTOR]
        return [(each.section, each) for each in columns if each not in weights] + [
            (_WEIGHTS, each) for each in weights
        ]
    if form.steps != ("members",):
        return [(None, column) for column in columns]
    # A kind of member declares what is seen on site first, and ends that with the grade of its last item.
    end = max(place for place, column in enumerate(columns) if column.field.judges)
    banded = [(_FURTHER if place > end else _band(column.field), column) for place, column in enumerate(columns)]
    order = (_MEMBER, _FACTS, _READINGS, _GRADES, _FURTHER)
    return [
        *sorted(
            banded,
            key=lambda each: (order.index(each[0]), each[1].field.kind is Kind.TEXT and not each[1].field.lasting),
        )
    ]


def _band(field: Declared) -> Text:
    if field.name in ("code", "role", "name"):
        return _MEMBER
    if field.judges or field.name == "grade_reason":
        return _GRADES
    return _FURTHER if field.item == CAPACITY else _FACTS if field.lasting else _READINGS


def purpose(form: Form) -> Text:
    """What a sheet is for, in a line."""
    if form.field is None:
        return Text("One row a building.", "每座建筑一行。")
    if form.steps == ("members",):
        return Text("One row a member. A blank means not examined.", "每个构件一行。留空表示未勘查。")
    if form.steps == ("statements",):
        return Text(
            "One row a group, such as “all” or a kind. Defects on the members' own sheets stand.",
            "每组构件一行，如“全部”或某一类型。各构件表中已填的残损不受影响。",
        )
    if not form.is_list:
        words = Text("One checklist a building. A blank means not examined.", "每座建筑一份。留空表示未勘查。")
    elif not form.is_detail:
        words = Text(
            'One row a part. If a building has none, write "none" as the name.',
            "每个部位一行。没有重点保护部位的，名称填“无”。",
        )
    elif form.steps[0] == "members":
        words = Text(
            "Optional. One row each, for a member that is on its own sheet.", "选填。每条一行，构件须已列入构件表。"
        )
    else:
        words = Text("Optional. One row each.", "选填。每条一行。")
    return joined(filter(None, [words, form.field.clause and cited(form.field.clause)]), Text(" ", " "))


def span(field: Declared) -> Text | None:
    """The range of a number."""
    low, high = (None if end is None else figure(end) for end in (field.minimum, field.maximum))
    if low and high and (field.maximum or 0) < 10_000:
        return Text("From {low} to {high}.", "取值 {low}～{high}。").format(low=low, high=high)
    return None


def advice(field: Declared) -> list[Text]:
    """A field's clause, its hint, and how it is written."""
    return [each for each in (field.clause and cited(field.clause), field.hint, _FORMS.get(field.kind)) if each]


def in_one_cell(field: Declared) -> Text:
    """Its `advice`, as it stands beside an item of a checklist."""
    return Text(*(words.replace(".. ", ". ") for words in joined(advice(field), Text(". ", "　"))))
