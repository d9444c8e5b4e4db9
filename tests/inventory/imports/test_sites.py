import pytest
from sqlalchemy import select

from inventory.edits.undo import undo
from inventory.files import grids
from inventory.imports import fields, sites
from inventory.model import schema
from inventory.store import store_of

LIST = "编号,名称,级别,经度,纬度,管理单位 ⏎ 007,甲寺,国保,113.18,39.56,文管所 ⏎ B,乙庙,,116.4,39.9, ⏎ C,丙塔,县保,,,"


def test_a_list_is_added_found_unchanged_updated_and_undone(each_desk):
    desk = each_desk
    assert desk.counts(LIST, level="registered") == (3, 0, 0, 0)
    first = desk.rows()
    assert [(row["code"], row["level"], row["region"], row["extra"]) for row in first] == [
        ("007", "national", "140622", {"管理单位": "文管所"}),
        ("B", "registered", "110101", None),
        ("C", "county", None, None),
    ]
    again = desk.load(LIST, level="registered")
    assert (again.change_set, again.parts[0].unchanged, desk.rows()) == (None, 3, first)

    mended = LIST.replace("文管所", "").replace("116.4,39.9", "113.18,39.57")
    assert desk.counts(mended, level="registered") == (0, 2, 1, 0)
    assert (desk.values("region")[1], desk.values("extra")[0]) == ("140622", {"管理单位": ""})
    undo(desk.store, None, "tester")
    assert [desk.values(name) for name in ("lon", "extra")] == [
        [row[name] for row in first] for name in ("lon", "extra")
    ]


def test_one_bad_row_keeps_every_file_out_and_all_are_listed(each_desk):
    bad = "名称,级别,经度,纬度 ⏎ 丁,特级,113.1,39.5 ⏎ 戊,国保,113.1,39.5 ⏎ ,省保,东边,39.5"
    error = each_desk.refusal(LIST, bad)
    places = [(problem.file, problem.row, problem.column) for problem in error.problems]
    assert places == [("list1.csv", 2, "级别"), ("list1.csv", 4, "经度"), ("list1.csv", 4, "名称")]
    assert each_desk.counts(LIST, dry_run=True) == (3, 0, 0, 0)
    assert each_desk.rows() == each_desk.rows(schema.change_sets) == []


def test_a_census_in_many_chunks(each_desk, monkeypatch):
    """By the ways of a large file: saved in the background, with the spatial index built at the end."""
    desk = each_desk
    monkeypatch.setattr(grids, "CHUNK_ROWS", 1000)
    monkeypatch.setattr(sites, "_LARGE", 100)
    monkeypatch.setattr(sites, "_CENSUS", 100)
    rows = ["code,name,lon,lat", *(f"S{n},庙{n},{112 + n % 60 / 100},{37 + n // 60 / 100}" for n in range(3000))]
    rows[1500] = rows[1500].replace("庙", '"庙,').replace(",11", '",11')
    error = desk.refusal("\n".join([*rows, "S5,另一座庙,112,37"]))
    assert [problem.text.en for problem in error.problems] == [
        "list.csv, row 3002, 另一座庙, column code: row 7 has the same code, for 庙5"
    ]
    assert desk.counts("\n".join(rows)) == (3000, 0, 0, 0)
    rows[1] = "S0,庙0,112.2,37.2"
    assert desk.counts("\n".join([*rows, "T,新庙,112.2,37.2"])) == (1, 1, 2999, 0)
    with desk.store.read() as db:
        near = store_of(db).in_bounds(schema.sites, (112.195, 37.195, 112.215, 37.215))
        codes = set(db.scalars(select(schema.sites.c.code).where(near)))
        assert codes == {"S0", "T", *(f"S{60 * north + east}" for north in (20, 21) for east in (20, 21))}
        if db.dialect.name == "sqlite":
            assert db.exec_driver_sql("SELECT rtreecheck('rtree_sites_geom')").scalar() == "ok"
        else:
            indexes = set(db.exec_driver_sql("SELECT indexname FROM pg_indexes").scalars())
            assert indexes >= {"sites_by_geom", *(index.name for index in schema.sites.indexes)}


def test_skipped_rows_are_mended_in_their_own_file(desk):
    outcome = desk.load("编号,名称,级别,备注 ⏎ A,甲,国保, ⏎ 012,=乙,特级,1-2", skip_bad_rows=True)
    (path,) = outcome.refused_files
    assert (path.name, desk.values("code")) == ("list-refused.csv", ["A"])
    assert "第 3 行，“级别”列：“特级”不在可选值之内" in path.read_text("utf-8-sig")
    assert desk.counts(path.read_bytes().replace("特级".encode(), "省保".encode())) == (1, 0, 0, 0)
    assert [desk.values(name)[1] for name in ("code", "name", "extra")] == ["012", "=乙", {"备注": "1-2"}]


def test_a_list_changes_only_the_columns_that_it_has(desk):
    desk.load(LIST)
    assert desk.counts("编号,年代,面积 ⏎ 007,辽,300") == (0, 1, 0, 0)
    site = desk.rows()[0]
    assert (site["period"], site["level"], site["lon"], site["region"]) == ("辽", "national", 113.18, "140622")
    assert site["extra"] == {"管理单位": "文管所", "面积": "300"}
    assert "a site needs a name" in str(desk.refusal("编号,年代 ⏎ 008,辽"))


def test_rows_with_no_code_keep_their_identity(each_desk):
    desk = each_desk
    assert desk.counts("序号,名称,县,级别 ⏎ 1,关帝庙,应县,县保 ⏎ 2,关帝庙,浑源县,县保") == (2, 0, 0, 0)
    codes = desk.values("code")
    later = "名称,级别,经度,纬度 ⏎ 文庙,县保,113.18,39.56 ⏎ 关帝庙,县保,113.69,39.69 ⏎ 关帝庙,县保,113.19,39.55"
    assert desk.counts(later) == (1, 2, 0, 0)
    assert desk.counts(later) == (0, 0, 3, 0)
    assert (desk.values("code")[:2], desk.values("lon")[:2]) == (codes, [113.19, 113.69])


def test_namesakes_in_one_county_stay_two(desk):
    rows = ["关帝庙,应县东村", "关帝庙,应县西村"]
    assert desk.counts("\n".join(["名称,地址", *rows, rows[0]])) == (2, 0, 0, 1)
    assert desk.counts("\n".join(["名称,地址", *rows[::-1]])) == (0, 0, 2, 0)


def test_a_skipped_namesake_makes_no_twin(desk):
    rows = "名称,级别 ⏎ 甲,特级 ⏎ 甲,国保"
    assert [desk.counts(rows, skip_bad_rows=True) for _ in range(2)] == [(1, 0, 0, 1), (0, 0, 1, 1)]


@pytest.mark.parametrize(
    ("later", "names"),
    [
        ("1,戊 ⏎ 2,己", "甲乙丙丁戊己"),
        ("1,甲 ⏎ 2,乙 ⏎ 3,丙 ⏎ 4,戊 ⏎ 5,丁", "甲乙丙丁戊"),
        ("1,戊 ⏎ 1,己", "甲乙丙丁戊己"),
    ],
    ids=["another office's", "a row put in", "restarting"],
)
def test_a_running_number_overwrites_nothing(desk, later, names):
    desk.load("编号,名称 ⏎ 1,甲 ⏎ 2,乙 ⏎ 3,丙 ⏎ 4,丁")
    assert "running number" in desk.warnings(f"编号,名称 ⏎ {later}")
    assert desk.values("name") == list(names)


def test_a_new_name_under_a_known_code_is_warned_of(desk):
    desk.load(LIST)
    assert "renames the record that was called 乙庙" in desk.warnings("编号,名称 ⏎ B,乙寺")
    assert "gives this code to 丁" in str(desk.refusal("编号,名称 ⏎ D,丁", "编号,名称 ⏎ D,戊"))


def test_parts_of_sites(desk):
    desk.load("编号,名称,所属文物点 ⏎ C,配殿,B ⏎ B,东院,大寺 ⏎ A,大寺,")
    assert dict(zip(desk.values("code"), desk.values("parent"), strict=True)) == {"A": None, "B": "A", "C": "B"}
    assert "a part of itself" in str(desk.refusal("编号,名称,所属文物点 ⏎ A,大寺,C"))
    assert "no site has the code or name 'Z'" in str(desk.refusal("编号,名称,所属文物点 ⏎ D,塔,Z"))


@pytest.mark.parametrize(
    ("value", "cells"),
    {
        "national": "国保 第七批全国重点文物保护单位 National",
        "provincial": "省保 贵州省文物保护单位 上海市文物保护单位 自治区级 省级文保单位",
        "municipal": "市保 太原市文物保护单位 州级 市（州）级文物保护单位",
        "county": "县保 区保 应县文物保护单位 县（市、区）级 通州区文物保护单位",
        "registered": "未定级 尚未核定为保护单位 一般文物点",
        None: "不详 —",
    }.items(),
)
def test_levels(value, cells):
    assert {fields.level(cell) for cell in cells.split()} == {value}


def test_categories():
    cells = ("古遗址", "古墓", "寺观塔幢", "古建筑-宅第民居", "石窟寺及石刻类", "近现代", "其它")
    assert [fields.category(cell) for cell in cells] == ["ruin", "tomb", *["building"] * 2, "grotto", "modern", "other"]


def test_a_vague_header_with_other_values_is_kept(desk):
    assert "kept as it is" in desk.warnings("名称,类型 ⏎ 甲,国有 ⏎ 乙,私有")
    assert (desk.values("category"), desk.values("extra")[0]) == ([None, None], {"类型": "国有"})


def test_computed_columns_are_ignored_only_in_an_export(desk):
    desk.load("编号,名称,构件数,理由 ⏎ A,甲,3,待修")
    outcome = desk.load("编号,名称,优先等级,构件等级,勘查情况,构件数,extra:类别 ⏎ B,乙,1,d,未勘查,3,私有")
    assert outcome.parts[0].ignored == ["优先等级", "构件等级", "勘查情况", "构件数"]
    assert desk.values("extra") == [{"构件数": "3", "理由": "待修"}, {"类别": "私有"}]


def test_a_header_alone_is_warned_of(desk):
    assert "no records" in desk.warnings("名称,地址")
