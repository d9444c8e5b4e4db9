import pytest

from inventory.model import schema

SITES = "编号,名称,经度,纬度 ⏎ A,大寺,113.18,39.56 ⏎ B,文庙,113.19,39.55 ⏎ C,文庙,116.4,39.9"


def test_buildings_find_their_sites_whichever_file_comes_first(each_desk):
    desk = each_desk
    rows = "所属文物点,建筑名称,结构类型,建造年份,层数 ⏎ 大寺,正殿,木结构,1056年,单层 ⏎ B,正殿,砖木结构,明,二层"
    assert desk.counts(rows, SITES) == (5, 0, 0, 0)
    facts = ("site", "structure", "built_year", "period", "storeys")
    found = [tuple(row[name] for name in facts) for row in desk.rows(schema.buildings)]
    assert found == [("A", "timber", 1056, None, 1), ("B", "brick_timber", None, "明", 2)]
    assert desk.values("buildings") == [1, 1, None]
    assert desk.counts(rows.replace("单层", "3")) == (0, 1, 1, 0)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("文庙,H2,,", "several sites are called '文庙'; give the code, such as B, C"),
        ("Z,H2,,", "no site has the code or name 'Z'"),
        (",H2,,", "a building needs its site"),
        ("B,H1,,", "this code is of a building at site A"),
        ("A,H2,9999,", "column 建造年份: '9999' is not from"),
        ("A,H2,,1.5", "column 层数: '1.5' is not a whole number"),
    ],
)
def test_bad_buildings(desk, row, cause):
    desk.load(SITES, "文物点编号,建筑编号 ⏎ A,H1")
    assert cause in str(desk.refusal(f"文物点编号,建筑编号,建造年份,层数 ⏎ {row}"))


def test_doubtful_buildings_are_warned_of(desk):
    warnings = desk.warnings(SITES, "文物点编号,建筑编号,年代,经度,纬度 ⏎ A,H1,很久以前,113.18,40.56")
    assert "111 km from the building's site" in warnings
    assert "the years of 很久以前 are not known" in warnings
