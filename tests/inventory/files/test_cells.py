import datetime as dt

import pandas as pd
import pytest

from grading.terms import Grade, Level
from inventory.files import CellError, cells, numbers, parse_column
from inventory.files.coordinates import coordinate, pair

PARSERS = [cells.text, cells.code, cells.number, cells.integer, cells.flag, cells.date, coordinate, pair]


@pytest.mark.parametrize("blank", ["", " ", "\u3000", "NA", "N/A", "—", "-", "/", "／", "NULL"])
def test_a_blank_is_none_for_every_parser(blank):
    assert [parser(blank) for parser in PARSERS] == [None] * len(PARSERS)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("12", 12),
        ("－１２．５", -12.5),
        ("−3", -3),
        ("12。5", 12.5),
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("1,234", 1234),
        ("1,234,567.5", 1234567.5),
        ("1.234.567,5", 1234567.5),
        ("1 234,5", 1234.5),
        ("1.5E3", 1500),
        (".5", 0.5),
        ("15%", 0.15),
        ("15 ％", 0.15),
        ("1/8", 0.125),
        ("⅛", 0.125),
    ],
)
def test_numbers(cell, value):
    assert cells.number(cell) == value


@pytest.mark.parametrize(
    "cell",
    ["abc", "1/0", "1.2.3", "1,2,3", "12 5", "10-12", ">5", "约5", "inf", "1e999", "1½", "10²", "#DIV/0!", "3 m", "无"],
)
def test_what_is_not_plainly_a_number_is_refused(cell):
    with pytest.raises(CellError):
        cells.number(cell)


@pytest.mark.parametrize(
    ("cell", "unit", "header", "value"),
    [
        ("3.6", "mm", "m", 3600),
        ("0.07", "mm", "m", 70),
        ("35", "mm", "厘米", 350),
        ("35cm", "mm", "m", 350),
        ("350", "m", "mm", 0.35),
        ("15", "", "%", 0.15),
        ("15%", "", "%", 0.15),
        ("1/5", "", "%", 0.2),
        ("15%", "%", "", 15),
        ("0.2g", "g", "", 0.2),
    ],
)
def test_units(cell, unit, header, value):
    assert cells.number(cell, unit, header) == value


def test_a_unit_of_another_quantity_is_refused():
    with pytest.raises(CellError, match="kn cannot be taken as mm"):
        cells.number("3 kN", "mm")


def test_three_digits_after_a_mark_depend_on_the_table():
    assert cells.number("1,234", decimal=",") == 1.234
    for cell, decimal in (("1,234", ""), ("1.234", ",")):
        with pytest.raises(CellError, match=r"may be 1234 or 1\.234"):
            cells.number(cell, decimal=decimal)


def test_a_fraction_that_became_a_date_is_explained():
    with pytest.raises(CellError, match="turns 1/6 into a date"):
        cells.number("2024-01-06")


def test_whole_numbers():
    assert cells.integer("3.0") == 3
    with pytest.raises(CellError, match="whole"):
        cells.integer("3.5")


def test_flags():
    assert {cells.flag(cell) for cell in ("是", "有", "√", "Yes", "TRUE", "１")} == {True}
    assert {cells.flag(cell) for cell in ("否", "无", "×", "no", "false", "0")} == {False}
    for cell in ("x", "可能", "2"):
        with pytest.raises(CellError):
            cells.flag(cell)


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "2024-05-13",
            "2024/5/13",
            "2024.5.13",
            "2024年5月13日",
            "２０２４年５月１３日",
            "20240513",
            "45425",
            "45425.6",
        ),
        *("2024-05-13 08:30:00", "2024-05-13T08:30:00+08:00", "13/05/2024", "5/13/2024", "13-May-2024", "May 13, 2024"),
    ],
)
def test_dates(cell):
    assert cells.date(cell) == dt.date(2024, 5, 13)


@pytest.mark.parametrize("cell", ["01/02/2024", "2024", "2024.5", "2024-02-30", "24.5.12", "12 Mai 2024", "昨天"])
def test_a_doubtful_date_is_refused(cell):
    with pytest.raises(CellError):
        cells.date(cell)


def test_codes():
    assert [cells.code(cell) for cell in ("007", "ＳＸ－０１", "Ⅱ-3")] == ["007", "SX-01", "Ⅱ-3"]
    with pytest.raises(CellError, match="rounded"):
        cells.code("1.40622E+17")


def test_choices():
    assert cells.choice(" 国 保 ", Level) is Level.NATIONAL
    assert cells.choice("Ｂ级", Grade) is Grade.B
    for cell in ("b?", "b-", "e", "？"):
        with pytest.raises(CellError, match="a, b, c, d"):
            cells.choice(cell, Grade)


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "113.182",
            "113,182",
            "113.182°",
            "113°10′55.2″",
            "113°10'55.2\"",
            "113º10’55.2''",
            "113度10分55.2秒",
            "113 10 55.2",
        ),
        *("113:10:55.2", "113-10-55.2", "E113°10′55.2″", "113°10′55.2″E", "东经113°10.92′", "１１３°１０′５５．２″"),
    ],
)
def test_coordinates(cell):
    assert coordinate(cell, "lon") == 113.182  # 113 + 10/60 + 55.2/3600


def test_west_and_south_are_negative():
    assert [coordinate(cell) for cell in ("0°30′W", "-0°30′", "南纬0.5")] == [-0.5] * 3


@pytest.mark.parametrize("cell", ["113°60′", "113°10′61″", "113.5°10′", "113.10.55", "39°N", "-113E", "113°55″", "东"])
def test_an_impossible_longitude_is_refused(cell):
    with pytest.raises(CellError):
        coordinate(cell, "lon")


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "113.2,39.55",
            "113.2， 39.55",
            "113.2 39.55",
            "(113.2, 39.55)",
            "[113.2,39.55,1012]",
            "113,2; 39,55",
            "113,2 39,55",
        ),
        *(
            "113°12′0″ 39°33′0″",
            "北纬39°33′东经113°12′",
            "39°33′N, 113°12′E",
            "39.55N 113.2E",
            "经度：113.2 纬度：39.55",
        ),
    ],
)
def test_pairs(cell):
    assert pair(cell) == (113.2, 39.55)


@pytest.mark.parametrize("cell", ["113.2", "113,2,39,55", "113,2,39", "113E 114E", "村东 200 米", "113°12′ 0″"])
def test_what_is_not_a_pair_is_refused(cell):
    with pytest.raises(CellError):
        pair(cell)


def test_a_column_gives_values_and_causes_by_row():
    column = pd.Series(["1.5", "x", "", "15%", "x"], [2, 3, 5, 6, 9], dtype="str")
    for values, causes in (numbers(column), parse_column(column, cells.number)):
        assert values.dropna().to_dict() == {2: 1.5, 6: 0.15}
        assert list(causes) == [3, 9]
