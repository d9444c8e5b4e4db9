"""A filled workbook, as offices really hand it in."""

import copy
import datetime as dt

import pytest
import xlwt

from grading.errors import InputError
from grading.survey import Survey
from grading.validation import validate
from tests.inventory.survey_files.books import HALL, SITE, opened, saved, surveys_in, tick, type_in

BOW, DECAY, GROUND = "侧向弯曲矢高（mm）", "表层腐朽面积比", "场地、地基与基础"
WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


@pytest.fixture(scope="module")
def clean():
    """Only the sheets and columns that are used, which reads five times as fast."""
    sheets = opened([SITE], recorded=True)
    used = {name: [at for at, cell in enumerate(sheets[name][3]) if cell != ""] for name in ("勘查概况", "木柱")}
    used["木柱"].append(sheets["木柱"][2].index("断裂、劈裂或压皱"))
    trimmed = {name: [[row[at] for at in places] for row in sheets[name][:5]] for name, places in used.items()}
    return trimmed | {GROUND: [row for at, row in enumerate(sheets[GROUND]) if at < 2 or row[2] != ""]}


@pytest.fixture
def sheets(clean):
    return copy.deepcopy(clean)


def each_sheet(change):
    return lambda sheets: sheets.update({name: change(rows) for name, rows in sheets.items()})


def each_cell(change):
    return each_sheet(lambda rows: [[change(cell) for cell in row] for row in rows])


def typed(sheet, row, cells):
    return lambda sheets: type_in(sheets[sheet], row, cells)


def renamed(old, new):
    return lambda sheets: sheets.update({new: sheets.pop(old)})


def in_centimetres(sheets):
    type_in(sheets["木柱"], 4, {BOW: 2.5})
    type_in(sheets["木柱"], 5, {BOW: 0.25})
    type_in(sheets["木柱"], 3, {BOW: "侧向弯曲矢高(cm)"})


def units_below(sheets):
    rows = sheets["木柱"]
    words = [header.rstrip("）").partition("（") for header in rows[2]]
    rows[2:3] = [[label for label, _, _ in words], [unit for _, _, unit in words]]


def numbered(sheets):
    sheets["木柱"] = [[number, *row] for number, row in zip(("", "", "序号", 1, 2), sheets["木柱"], strict=False)]


MESSES = {
    "title rows": each_sheet(lambda rows: [["某某县文物建筑勘查记录"], [], *rows]),
    "no title": each_sheet(lambda rows: rows[1:]),
    "blank rows": each_sheet(lambda rows: [line for row in rows for line in (row, [])]),
    "a margin": each_sheet(lambda rows: [["", *row] for row in rows]),
    "a footnote": each_sheet(lambda rows: [*rows, [], ["注：数据为现场实测"]]),
    "full-width": each_cell(lambda cell: f"{cell:g}".translate(WIDE) if type(cell) is float else cell),
    "full-width codes": each_cell(lambda cell: cell.translate(WIDE) if cell in ("Z1", "007-1") else cell),
    "spaces": each_cell(lambda cell: f" {cell}\u3000" if isinstance(cell, str) and cell else cell),
    "numbers as text": each_cell(lambda cell: f"{cell:g}" if type(cell) is float else cell),
    "decimal commas": each_cell(lambda cell: f"{cell:g}".replace(".", ",") if type(cell) is float else cell),
    "crosses": each_cell(lambda cell: "×" if cell == "否" else cell),
    "columns reversed": lambda sheets: sheets.update({"木柱": [row[::-1] for row in sheets["木柱"]]}),
    "dashes for blanks": typed("木柱", 5, {DECAY: "—", "心腐面积比": "/", "历次加固": "NA"}),
    "per cent": typed("木柱", 4, {DECAY: "15%"}),
    "a fraction": typed("木柱", 4, {DECAY: "3/20"}),
    "a unit in the cell": typed("木柱", 4, {"无支长度（mm）": "4.5 m"}),
    "a unit in the header": in_centimetres,
    "a row of units": units_below,
    "an English header": typed("木柱", 3, {BOW: "bow_mm"}),
    "running numbers": numbered,
    "a Chinese date": typed("勘查概况", 4, {"勘查日期": "2024年5月12日"}),
    "a serial date": typed("勘查概况", 4, {"勘查日期": 45424}),
    "a short level": typed("勘查概况", 4, {"保护级别": "县保"}),
    "degrees and minutes": typed("勘查概况", 4, {"经度（°）": "116°12′00″"}),
    "a copied sheet": renamed("木柱", "木柱 (2)"),
    "a renamed sheet": renamed("木柱", "大殿柱子"),
    "a sheet of notes": lambda sheets: sheets.update({"备忘": [["下次带梯子"]], "Sheet1": []}),
    "a Chinese list": lambda sheets: tick(sheets[GROUND], "逐月沉降量（mm）", "0.4、0.3"),
}


@pytest.mark.parametrize("mess", MESSES)
def test_a_messy_workbook_reads_as_the_clean_one(sheets, tmp_path, mess):
    MESSES[mess](sheets)
    assert surveys_in(saved(sheets, tmp_path / "messy.xlsx")) == [SITE.as_json()]


def test_it_survives_being_saved_for_excel_97(tmp_path):
    damage = {"superstructure": {"drift": 0.02, "cracks": "C", "joints": [0, 0, 0.25, 0.75]}}
    survey = validate(Survey, {name: HALL[name] for name in ("site", "building", "date")} | {"damage": damage})
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for name, rows in opened([survey], recorded=True, after_earthquake=True).items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for at, cell in enumerate(row):
                sheet.write(number, at, cell, day if isinstance(cell, dt.date) else xlwt.Style.default_style)
    book.save(path := tmp_path / "book.xls")
    assert surveys_in(path) == [survey.as_json()]


FAULTS = {
    "sheet 木柱, row 5, 007-1 Z2, column 侧向弯曲矢高（mm）: '弯' is not a number": typed("木柱", 5, {BOW: "弯"}),
    "row 4, 007-1 Z1, column 表层腐朽面积比: 7.0 must be at most 1": typed("木柱", 4, {DECAY: 7}),
    "column 柱身弯曲评级: .*better": typed("木柱", 4, {"柱身弯曲评级": "a 级"}),
    "row 6, 007-1, column 构件编号: this is required": typed("木柱", 6, {"建筑编号": "007-1", BOW: 3}),
    "row 5, .* already given in row 4": typed("木柱", 5, {"构件编号": "Z1"}),
    "row 5, .* has no row on the sheet Surveys": typed("木柱", 5, {"建筑编号": "007-9"}),
    "row 5, .* no survey of this building on this day": typed("木柱", 5, {"勘查日期": "2023-01-01"}),
    'column 心腐面积: there is no such field; if it is "Heart decay ratio"': typed("木柱", 4, {"心腐面积": 0.3}),
    "column bow_mm: this column and 侧向弯曲矢高（mm） are both|column 侧向.* are both": typed(
        "木柱", 4, {"bow_mm": 3}
    ),
    "row 4, 007-1, column 勘查日期: 2999-01-01 is in the future": typed("勘查概况", 4, {"勘查日期": "2999-01-01"}),
    "row 3, 007-1 地段类别, column C: '平地' is not one of": lambda sheets: tick(sheets[GROUND], "地段类别", "平地"),
    "the sheet Surveys, with the buildings and dates, is missing": lambda sheets: sheets.pop("勘查概况"),
    "sheet 其他: this sheet has readings": lambda sheets: sheets.update({"其他": sheets.pop("木柱")[1:]}),
    "sheet 裂隙统计表, row 2, .*not for this type: Timber column": lambda sheets: sheets.update(
        {"裂隙统计表": [["构件编号", "裂隙编号"], ["Z1", "F1"]]}
    ),
    "sheet 应力波测区, row 2, .*on none of the sheets": lambda sheets: sheets.update(
        {"应力波测区": [["构件编号", "探针间距"], ["Z9", 1000]]}
    ),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_refused_with_its_place(sheets, tmp_path, message):
    FAULTS[message](sheets)
    with pytest.raises(InputError, match=message) as refusal:
        surveys_in(saved(sheets, tmp_path / "bad.xlsx"))
    assert len([each for each in refusal.value.problems if "no building has been" not in each.cause.en]) == 1


def test_an_offices_own_cells_are_kept_and_it_is_told(sheets, tmp_path):
    type_in(sheets["木柱"], 4, {"照片": "P12", "": "东侧"})
    sheets[GROUND].append(["天气", "", "雨"])
    (survey,) = surveys_in(saved(sheets, tmp_path / "own.xlsx"), warnings := [])
    assert survey["members"][0]["remarks"].startswith("照片: P12; ")
    assert survey["members"][0]["remarks"].endswith(": 东侧")
    assert survey["notes"] == f"{GROUND} 天气: 雨"
    assert len(warnings) == 3


def test_a_column_of_remarks_beside_a_checklist_is_kept(sheets, tmp_path):
    tick(sheets[GROUND], "建筑编号", "备注", column=3)
    tick(sheets[GROUND], "地段类别", "河滩地", column=3)
    assert surveys_in(saved(sheets, tmp_path / "own.xlsx")) == [
        SITE.as_json() | {"notes": f"{GROUND} 地段类别: 河滩地"}
    ]


def test_a_ditto_in_a_checklist_repeats_the_item_above(sheets, tmp_path):
    sheets[GROUND].insert(4, ["静载下有严重缺陷", "", "同上"])
    assert surveys_in(saved(sheets, tmp_path / "ditto.xlsx"))[0]["ground"]["static_defects"] is False


def test_a_column_can_be_named(sheets, tmp_path):
    type_in(sheets["木柱"], 3, {BOW: "弯多少"})
    assert surveys_in(saved(sheets, tmp_path / "own.xlsx"), columns={"弯多少": "bow_mm"}) == [SITE.as_json()]


def test_with_two_buildings_a_row_must_say_whose_it_is(sheets, tmp_path):
    type_in(sheets["勘查概况"], 5, {"建筑编号": "007-2", "勘查日期": "2024-05-12", "文物点编号": "007"})
    type_in(sheets["木柱"], 5, {"建筑编号": ""})
    with pytest.raises(InputError, match="row 5, Z2, column 建筑编号: this is required"):
        surveys_in(saved(sheets, tmp_path / "two.xlsx"))
