import pytest

from grading.text import Text
from inventory.files import Header, Wanted, match_headers

NAME = Wanted("name", Text("Name", "名称"), ("单位名称",))
SPAN = Wanted("span_mm", Text("Span", "跨度"), unit="mm")
FIELDS = [NAME, SPAN]


def matched(*headers, **overrides):
    return {name: match.header for name, match in match_headers(headers, FIELDS, overrides).columns.items()}


@pytest.mark.parametrize(
    "header",
    [
        "NAME",
        "名 称",
        "名称*",
        "名称：",
        "名称（必填）",
        "单位名称（中文）",
        "名称 Name",
        "Name (名称)",
        "名称/name",
        "ｎａｍｅ",
    ],
)
def test_spellings(header):
    assert matched(header) == {"name": header}


@pytest.mark.parametrize("header", ["名称（曾用名）", "曾用名称", "name2", "名称 span", "跨度（尺）"])
def test_another_word_is_another_column(header):
    assert match_headers([header], FIELDS).kept == [header]


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        *(("跨度", ""), ("跨度（m）", "m"), ("跨度/cm", "cm"), ("跨度cm", "cm"), ("Span [m]", "m"), ("span_m", "m")),
        *(("span_mm", "mm"), ("跨度（单位：米）", "米"), ("跨度 Span (cm)", "cm")),
    ],
)
def test_units(header, unit):
    assert match_headers([header], FIELDS).columns["span_mm"].unit == unit


def test_chinese_is_preferred_to_its_translation_and_a_label_to_an_alias():
    assert matched("名称（英文）", "名称（中文）") == {"name": "名称（中文）"}
    assert matched("单位名称", "名称") == {"name": "名称"}


def test_a_second_header_row_can_name_the_field():
    assert matched(Header("称呼", ("Name",))) == {"name": "称呼"}


def test_the_user_overrules():
    assert matched("name", "title", title="名称") == {"name": "title"}
    assert matched("name", name="extra") == {}


def test_two_equal_columns_are_rivals():
    matching = match_headers(["跨度（m）", "跨度（cm）"], FIELDS)
    assert [rival.header for rival in matching.rivals] == matching.kept == ["跨度（cm）"]
