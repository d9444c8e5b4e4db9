"""Anything but a result or a clear refusal is a fault. `--hypothesis-profile long` runs these at length."""

import contextlib
import csv
import datetime as dt
import io
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from grading.errors import GujiError
from grading.text import Text
from inventory.files import CellError, Wanted, cells, match_headers, numbers, open_source, vocabulary
from inventory.files.coordinates import coordinate, pair
from inventory.files.delimited import _Rows
from inventory.files.grids import find_header

PIECES = [
    *"0123456789.,-+/%eE :;'\"°′″()[]（）度分秒年月日NSEW\n\t１．，½²٣{}\0_*",
    *("113", "39.5", "2024", "000", "999", "60", "mm", "cm", "东经", "北纬", "May", "名称", "跨度", "中文", "name"),
]
CHARACTERS = st.characters(exclude_categories=["Cs"])
"""All that UTF-8 can hold. Hypothesis takes seconds to find that out by itself."""
CELLS = st.lists(st.sampled_from(PIECES), max_size=10).map("".join) | st.text(CHARACTERS, max_size=12)
FIELDS = [Wanted("name", Text("Name", "名称")), Wanted("span_mm", Text("Span", "跨度"), unit="mm")]
PARSERS = [
    *(cells.number, cells.integer, cells.date, cells.flag, cells.code, coordinate, pair),
    lambda cell: cells.number(cell, "mm", "m", ","),
]


@given(CELLS)
def test_a_cell_gives_a_value_or_a_cause(cell):
    for parser in PARSERS:
        with contextlib.suppress(CellError):
            value = parser(cell)
            assert (value is None) == cells.is_blank(cell) or (parser in (coordinate, pair) and cell.isalpha())
            assert not isinstance(value, float) or math.isfinite(value)


@given(st.decimals(-(10**9), 10**9, places=4), st.sampled_from(["{:f}", "{:,f}", "{:E}"]))
def test_a_number_reads_back_with_either_decimal_mark(value, form):
    written = form.format(value)
    assert cells.number(written) == float(value)
    assert cells.number(written.translate(str.maketrans(".,", ",.")), decimal=",") == float(value) or "E" in written


@given(
    st.lists(CELLS | st.floats(-1e7, 1e7).map(str), min_size=1, max_size=8), st.sampled_from([cells.number, coordinate])
)
def test_the_bulk_path_agrees_with_the_parser(column, parser):
    values, causes = numbers(pd.Series(column, dtype="str"), parser)
    for row, cell in enumerate(column):
        if row in causes:
            with pytest.raises(CellError):
                parser(cell)
        else:
            assert parser(cell) == (None if math.isnan(values[row]) else values[row])


@given(st.dates(dt.date(1930, 1, 1), dt.date(2090, 1, 1)))
def test_a_date_reads_back(day):
    serial = (day - dt.date(1899, 12, 30)).days
    forms = (
        f"{day}",
        f"{day:%Y%m%d}",
        f"{day.year}年{day.month}月{day.day}日",
        f"{day.year}.{day.month}.{day.day}",
        f"{serial}",
    )
    assert {cells.date(form) for form in forms} == {day}


@given(
    st.integers(0, 179),
    st.integers(0, 59),
    st.integers(0, 599),
    st.sampled_from(["°′″", "度分秒", "°'\"", ":: ", "   "]),
)
def test_an_angle_reads_back(degrees, minutes, tenths, marks):
    cell = f"{degrees}{marks[0]}{minutes:02}{marks[1]}{tenths / 10}{marks[2]}"
    assert coordinate(cell) == pytest.approx(degrees + minutes / 60 + tenths / 36000, abs=1e-9)
    assert pair(f"{cell},{cell}") == (coordinate(cell),) * 2


@given(st.lists(st.lists(CELLS, max_size=4), max_size=4))
def test_every_column_under_any_header_is_matched_or_kept(grid):
    _, headers = find_header(grid, vocabulary(FIELDS))
    matching = match_headers(headers, FIELDS)
    accounted = [*matching.kept, *(match.header for match in matching.columns.values())]
    assert sorted(accounted) == sorted({header.name for header in headers})
    assert len(accounted) == len(headers)


LINES = st.lists(st.sampled_from(["a", "甲", " ", ",", ",", '"', '"b"', '""', "\n", "\r\n", "\r"]), max_size=12).map(
    "".join
)


@given(LINES, st.integers(1, 3))
def test_rows_split_in_bulk_are_those_that_csv_reads(lines, width):
    if columns := _Rows(io.StringIO(lines, newline=""), "", ",").split(width, 100):
        rows = csv.reader(io.StringIO(lines, newline=""), skipinitialspace=True, strict=True)
        found = zip(*(column.to_pylist() for column in columns), strict=True)
        assert [[cell.strip() for cell in row] for row in found] == [
            [cell.strip() for cell in row or [""] * width] for row in rows
        ]


SEEDS = [
    '名称,跨度\n甲,1\n"乙,丙",2\n'.encode(),
    "名称\t跨度\r\n甲\t1\r\n".encode("utf-16"),
    b'{"data": [{"name": "a", "at": {"lon": 1}}, {"name": null}]}',
    b'{"features": [{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1,2]}, "properties": {"a": 1}}]}',
    b"<kml><Placemark><name>a</name><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark></kml>",
]


@given(st.sampled_from(SEEDS), st.integers(0, 110), st.integers(0, 6), st.binary(max_size=3) | CELLS.map(str.encode))
def test_a_mangled_file_is_read_or_refused(tmp_path, seed, at, cut, put):
    path = tmp_path / "mangled.txt"
    path.write_bytes(seed[:at] + put + seed[at + cut :])
    with contextlib.suppress(GujiError), open_source(path, vocabulary(FIELDS)) as source:
        for table in source.tables:
            for chunk in table.chunks():
                assert list(chunk.columns[: len(table.columns)]) == table.columns
