import datetime as dt

import pytest

from inventory.edits.single_records import stored
from inventory.edits.transaction import writing
from inventory.files import CellError
from inventory.imports import register
from inventory.imports.register_edits import save_site
from inventory.model import schema
from inventory.model.records import Site
from inventory.model.terms import Action
from tests.records import site_rows

HEADER = "编号,名称,类别,行政区划代码,保存现状,调查日期,主要险情,所在乡镇,产权,估算经费（万元）,是否消失,批次\n"
ROWS = (
    "A,关帝庙,古建筑,140728,濒危,2023年5月,大殿后檐坍塌,东乡,集体,35.5,否,一\n"
    "B,文峰塔,古建筑,140728,保存较好,,无,东乡,国有,待核,否,二\n"
    "C,戏台,古建筑,140728,说不清,,,西乡,集体,80000元,,二\n"
    "D,龙王庙,古建筑,140728,已消失,,,西乡,,,,二\n"
)


def test_a_register_is_understood_and_kept_as_written(desk):
    outcome = desk.load(HEADER + ROWS)
    rows = site_rows(desk.store)
    names = ("condition", "danger", "township", "ownership", "cost", "risk", "basis")
    assert {code: tuple(row[name] for name in names) for code, row in rows.items()} == {
        "A": ("endangered", "大殿后檐坍塌", "东乡", "集体", 355_000, "urgent", "register"),
        "B": ("fairly_good", None, "东乡", "国有", None, "high", "estimate"),
        "C": (None, None, "西乡", "集体", 80_000, "medium", "estimate"),
    }
    assert (rows["A"]["condition_on"], rows["C"]["extra"]["保存现状"]) == (dt.date(2023, 5, 1), "说不清")
    assert {(each.row, each.column) for each in outcome.warnings} >= {(4, "保存现状"), (3, "估算经费（万元）")}
    assert {code: (row["lost"], row["risk"]) for code, row in site_rows(desk.store, lost=True).items()} == {
        "D": (True, None)
    }
    assert list(site_rows(desk.store, where=(("批次", "二"), ("产权", "集体")))) == ["C"]
    assert desk.load(HEADER + ROWS).change_set is None


def test_a_later_file_lowers_nothing_by_a_cell_that_is_not_understood(desk):
    desk.load(HEADER + ROWS)
    desk.load("编号,保存状况\nA,看不出\nB,差\n")
    assert [site_rows(desk.store)[code]["condition"] for code in "AB"] == ["endangered", "very_poor"]
    desk.load("编号,保存状况\nA,一般\n")
    assert [site_rows(desk.store)["A"][name] for name in ("condition", "condition_on")] == ["fair", None]


def test_an_edit_reaches_the_kept_cell(desk):
    desk.load(HEADER + ROWS)
    with writing(desk.store, Action.EDIT, "tester") as change:
        for code, edits, cells in (("A", {"condition": "good", "cost": 500.0}, {}), ("C", {}, {"保存现状": "差"})):
            old = stored(change.db, schema.sites, code=code)
            site = Site(**{name: old[name] for name in Site.model_fields} | edits)
            save_site(change, site, old["extra"] | cells, old)
    rows = site_rows(desk.store)
    assert [rows["A"]["extra"][header] for header in ("保存现状", "估算经费（万元）")] == ["好", "500 元"]
    assert (rows["A"]["condition_on"], rows["C"]["condition"], rows["C"]["risk"]) == (None, "very_poor", "high")


@pytest.mark.parametrize(
    ("cell", "value"),
    [("较好", "fairly_good"), ("保存状况差", "very_poor"), ("④较差", "poor"), ("已坍塌", "endangered"), ("不详", None)],
)
def test_conditions(cell, value):
    assert register.condition(cell) == value


@pytest.mark.parametrize(
    ("parser", "cell"), [(register.condition, "不太好"), (register.condition, "未坍塌"), (register.cost, "35")]
)
def test_what_could_be_read_two_ways_is_not_guessed(parser, cell):
    with pytest.raises(CellError):
        parser(cell)


def test_bad_news_in_a_sentence_is_not_lost(desk):
    due = {
        "较好（局部濒危）": "urgent",
        "主体尚好，东配殿已坍塌": "urgent",
        "D级危房": "urgent",
        "破损严重": "high",
        "一般，大殿有倒塌危险": "medium",
        "较好，无人看护致屋面漏雨": "medium",
        "残损": "medium",
        "一般，未见开裂、倾斜": "unknown",
        "较好，东墙曾坍塌，已于2019年修复": "unknown",
        "□濒危 ☑好": "unknown",
    }
    desk.load("名称,保存现状\n" + "\n".join(f"{cell},{cell}" for cell in due))
    assert dict(zip(due, desk.values("risk"), strict=True)) == due


def test_a_file_with_no_column_of_dangers_takes_none_away(desk):
    desk.load("编号,名称,存在的主要险情\nA,甲,后墙开裂\nB,乙,\n")
    desk.load("编号,保存状况\nA,好\nB,一般，漏雨\n")
    assert desk.values("danger") == ["后墙开裂", "一般，漏雨"]
    assert "=danger" in desk.warnings("编号,名称,今年新发险情\nA,甲,漏雨\n")


@pytest.mark.parametrize(
    ("title", "placed", "region"), [("2026年平遥县文物台账\n", 1, "140728"), ("", 10, "140728"), ("", 1, None)]
)
def test_a_row_with_no_place_is_in_the_county_of_its_register(desk, title, placed, region):
    rows = "".join(f"庙{n},东乡,112.1{n},37.2\n" for n in range(placed))
    table = f"{title}名称,乡镇,经度,纬度\n{rows}戏台,东乡,,\n"
    assert "rows that state no place" in desk.warnings(table)
    assert (desk.values("region")[-1], desk.load(table).change_set) == (region, None)
