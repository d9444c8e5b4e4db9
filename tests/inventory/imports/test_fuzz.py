"""Whatever a list of sites holds, it is imported or clearly refused."""

import contextlib
import csv
import io

from hypothesis import given, settings
from hypothesis import strategies as st

from grading.errors import InputError
from inventory.files import CellError
from inventory.files.crs import crs_named
from inventory.imports import fields
from inventory.imports.positions import shape_or_pair

PIECES = [
    *"0129.,-() []{}°′省市县区级保\n",
    *("POINT", "POLYGON ((", "LINESTRING", "EMPTY", "Z", "113.2 39.5", "nan", "inf", "1e999", "EPSG:", "4490", "0101"),
    *('{"type": "Point", "coordinates": ', "文物保护单位", "古建筑", "山西", "应县", "北京54", "GEOGCS["),
]
CELLS = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
COLUMNS = {
    "编号": ["1", "A", "B"],
    "级别": ["国保"],
    "县": ["应县", "140622", "朝阳区"],
    "地址": ["山西省", "广东省广州市", "应县东村"],
    "所属文物点": ["A", "B", "甲"],
    "经度": ["113.2", "0", "39.5", "38429712"],
    "纬度": ["39.5", "0", "113.2", "4381234"],
    "坐标": ["113.2,39.5", "POINT EMPTY", "LINESTRING (113 39, 113 39)", "POINT (nan 1)"],
    "本体范围": ["POLYGON ((113 39, 114 40, 114 39, 113 40, 113 39))", "POLYGON ((1 1, 1 1, 1 1, 1 1))"],
    "坐标系": ["gcj02", "4547", "西安80"],
    "备注": ["同上"],
}


@given(CELLS)
def test_a_cell_gives_a_value_or_a_cause(cell):
    for parser in (fields.level, fields.category, shape_or_pair, crs_named):
        try:
            parser(cell)
        except CellError as error:
            assert cell[:60] in error.text.en  # noqa: PT017


@settings(max_examples=settings().max_examples // 6)
@given(st.data())
def test_a_list_is_refused_or_imports_twice_alike(desk, data):
    headers = data.draw(st.lists(st.sampled_from(list(COLUMNS)), unique=True, max_size=6))
    cells = [st.sampled_from([*COLUMNS[header], ""]) | st.sampled_from(COLUMNS[header]) | CELLS for header in headers]
    rows = data.draw(st.lists(st.tuples(st.sampled_from(["甲", "乙", ""]), *cells), min_size=1, max_size=4))
    csv.writer(lines := io.StringIO()).writerows([["名称", *headers], *rows])
    desk.clear()
    with contextlib.suppress(InputError):
        added, *_ = desk.counts(lines.getvalue(), skip_bad_rows=True, refused_file=desk.folder / "refused.csv")
        assert added == len(desk.rows())
        assert desk.counts(lines.getvalue(), skip_bad_rows=True, dry_run=True)[:2] == (0, 0)
