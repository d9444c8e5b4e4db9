"""Which rows of a second list are the sites of the first. All the lists are invented."""

import pytest

from inventory import queries
from inventory.duplicates import duplicates
from inventory.edits.undo import undo
from inventory.imports.matching import recognition
from inventory.model import schema
from inventory.queries import Selection

HEADER = "名称,级别,年代,地址,经度,纬度"
VILLAGES = "东沟 西沟 上寨 下寨 河口 柳庄 王庄 石桥 白马 黑峪".split()  # noqa: SIM905


def lists(*rows):
    return [f"{HEADER} ⏎ {row}{',' * (5 - row.count(','))}" for row in rows]


def pairs(desk):
    with desk.store.read() as db:
        return duplicates(db, Selection())


def found(desk, **filters):
    """By both engines."""
    with desk.store.read() as db:
        rows = [row["name"] for row in queries.sites(db, Selection(**filters))]
        assert [row["name"] for row in queries.ranked_sites(db, Selection(**filters)).rows] == rows
    return rows


CASES = {
    "same": [
        ("白杨云峰寺,省级,明,应县", "白楊雲峰寺,省级,明代,山西省应县,113.19,39.56"),
        ("云峰寺大殿,省级,明,应县", "山西应县云峰寺大殿,省级,,应县"),
        ("云峰寺砖塔（白塔）,省级,辽,应县", "云峰寺砖塔,省级,辽,应县"),
        ("云峰寺砖塔（河口白塔）,省级,辽,应县", "河口白塔,省级,辽,应县"),
        ("关帝庙,县级,清,应县白石镇河口村", "河口村关帝庙,县级,清,应县河口村东"),
        ("关帝庙,县级,清,,113.19,39.56", "关帝庙,未定级,清,,113.191,39.56"),
        ("云峰寺大殿,国保,金,山西省", "云峰寺大殿,国保,金,应县"),
    ],
    "doubt": [
        ("文昌阁,省级,,山西省朔州市应县,113.19,39.56", "文昌阁,县级,,白石镇河口村"),
        ("文昌阁,省级", "文昌阁,县级"),
        ("关帝庙,省级,,应县", "关帝庙,县级,,应县"),
        ("云峰寺大殿,省级,明,应县", "云蜂寺大殿,省级,明,应县"),
        ("云峰寺大殿,省级,唐,应县", "云峰寺大殿,省级,清,应县,113.19,39.56"),
        ("云峰寺大殿,省级,明,应县", "云峰寺大殿,省级,明,山阴县"),
        ("云峰寺大殿,省级,明,,113.19,39.56", "云峰寺大殿,省级,明,,113.25,39.5"),
        ("关帝庙,国保,清,应县", "关帝庙,国保,清,山阴县"),
    ],
    "two": [
        ("关帝庙,县级,清,应县东沟村", "关帝庙,县级,清,应县西沟村"),
        ("关帝庙,县级,清,应县河口村", "关帝庙,县级,清,应县上河口村"),
        ("关帝庙,县级,清,应县白石镇河口村", "关帝庙,县级,清,应县黑石乡河口村"),
        ("关帝庙,县级,清,应县", "关帝庙,县级,清,浑源县"),
        ("关帝庙,县级,清,,113.19,39.56", "关帝庙,县级,清,,113.25,39.5"),
        ("东沟村关帝庙,县级,清,应县", "关帝庙,县级,清,应县西沟村"),
        ("河口民居（一）,未定级,清,应县河口村", "河口民居（二）,未定级,清,应县河口村"),
        ("河口张家大院,未定级,清,应县河口村", "河口李家大院,未定级,清,应县河口村"),
    ],
}


@pytest.mark.parametrize(("verdict", "rows"), [(verdict, rows) for verdict, cases in CASES.items() for rows in cases])
def test_a_row_is_the_same_in_doubt_or_new_in_either_order(desk, verdict, rows):
    for first, second in (lists(*rows), lists(*rows)[::-1]):
        desk.clear()
        desk.load(first)
        before = desk.rows()
        (part,) = desk.load(second).parts
        assert (part.added, part.doubtful, len(pairs(desk))) == {
            "same": (0, 0, 0),
            "doubt": (1, 1, 1),
            "two": (1, 0, 0),
        }[verdict]
        assert verdict == "same" or desk.rows()[:1] == before
    assert desk.counts(second)[0] == desk.counts(first)[0] == 0


def test_ten_temples_in_ten_villages_stay_ten(desk):
    desk.load("\n".join(["名称,县,村", *(f"关帝庙,应县,{each}村" for each in VILLAGES[:6])]))
    later = "\n".join(["名称,年代,地址", *(f"關帝廟,{n + 1700}年,应县{each}村" for n, each in enumerate(VILLAGES))])
    assert desk.counts(later) == (4, 6, 0, 0)
    assert desk.values("period") == [f"{n + 1700}年" for n in range(10)]
    assert pairs(desk) == []
    # With no village, it may be any of them.
    (part,) = desk.load("名称,县 ⏎ 关帝庙,应县").parts
    assert (part.added, part.changed, part.doubtful) == (1, 0, 1)


def test_another_list_adds_what_it_knows_and_takes_nothing_away(each_desk):
    desk = each_desk
    desk.load("编号,名称,级别,年代,地址,经度,纬度,保存状况 ⏎ GB-1,云峰寺大殿,省级,明,应县河口村东,113.19,39.56,差")
    other = "编号,名称,级别,年代,类别,地址,经度,纬度,保存状况 ⏎ 140622-7,应县雲峰寺大殿,未定级,,古建筑,应县,,,好"
    assert "higher level stands" in desk.warnings(desk.file(other, "三普.csv"))
    (site,) = desk.rows()
    facts = [site[name] for name in ("code", "name", "level", "period", "address", "lon", "condition", "category")]
    assert facts == ["GB-1", "云峰寺大殿", "provincial", "明", "应县河口村东", 113.19, "very_poor", "building"]
    aliases = [(row["code"], row["name"], row["source"]) for row in desk.rows(schema.aliases)]
    assert aliases == [("140622-7", "应县雲峰寺大殿", "三普.csv")]
    assert desk.load(other).change_set is None
    assert (
        found(desk, search="雲峰") == found(desk, codes=("140622-7",)) == found(desk, search="622-7") == ["云峰寺大殿"]
    )
    desk.load("文物点编号,建筑名称 ⏎ 140622-7,东配殿 ⏎ 应县雲峰寺大殿,西配殿")
    assert desk.values("site", schema.buildings) == ["GB-1"] * 2


def test_a_list_that_comes_again_may_lower_a_level_but_not_in_silence(desk):
    desk.load("名称,级别,地址 ⏎ 关帝庙,省级,应县河口村")
    assert "lowers the level" in desk.warnings("名称,级别,地址 ⏎ 关帝庙,县级,应县河口村")
    assert desk.values("level") == ["county"]


def test_a_known_code_never_loses_its_position_and_keeps_its_old_name(desk):
    desk.load(desk.file("编号,名称,经度,纬度 ⏎ A,甲寺,113.19,39.56", "旧.csv"))
    desk.load("编号,名称,经度,纬度 ⏎ A,乙寺,,")
    assert [desk.values(name) for name in ("name", "lon", "region")] == [["乙寺"], [113.19], ["140622"]]
    assert [(row["name"], row["source"]) for row in desk.rows(schema.aliases)] == [("甲寺", "旧.csv")]


def test_two_codes_of_one_register_are_two_sites_but_are_offered(desk):
    for code in ("S1", "S2"):
        desk.load(f"编号,名称,经度,纬度 ⏎ {code},云峰寺,113.19,39.56")
    assert [(row["code"], row["other"], row["km"]) for row in pairs(desk)] == [("S1", "S2", 0)]


def test_the_work_for_a_row_does_not_grow_with_its_namesakes(desk, monkeypatch):
    compared, compare = [], recognition.compare
    monkeypatch.setattr(recognition, "compare", lambda *both: compared.append(1) or compare(*both))
    places = [(113.1 + n % 30 * 0.005, 39.5 + n // 30 * 0.005) for n in range(600)]
    desk.load("\n".join(["名称,经度,纬度", *(f"土地庙,{x + 0.001},{y + 0.001}" for x, y in places)]))
    assert desk.counts("\n".join(["名称,经度,纬度", *(f"土地廟,{x + 0.0012},{y + 0.001}" for x, y in places)]))[0] == 0
    assert len(compared) < 600 * 40  # all with all would be 600 × 600


def test_an_offices_own_words_are_kept_and_a_citys_level_depends_on_the_city(desk):
    rows = ["名称,级别,类别,地址", "甲,市级,宗教场所,北京市西城区", "乙,市级,红色资源,介休市", "丙,市级,古建筑,应县"]
    said = desk.warnings(
        "\n".join([*rows, "丁,介休市文物保护单位,宗教场所,介休市", "戊,文物保护点,,应县"])
    ).splitlines()
    assert desk.values("level") == ["provincial", "municipal", "municipal", "county", "registered"]
    assert desk.values("category") == ["other", "other", "building", "other", None]
    assert (desk.values("extra")[0], desk.values("extra")[4]) == ({"类别": "宗教场所"}, {"级别": "文物保护点"})
    assert ["such as 介休市" in said[0], said[1].endswith("宗教场所, 红色资源"), len(said)] == [True, True, 2]


def test_column_matches_are_remembered_for_such_a_table_until_undone(each_desk):
    desk = each_desk
    first = desk.load(
        "点位,档次,备注 ⏎ 甲,县级, ⏎ 乙,特级,", columns={"点位": "name", "档次": "level"}, skip_bad_rows=True
    )
    mended = first.refused_files[0].read_bytes().replace("特级".encode(), "省级".encode())
    assert "点位 → name, 档次 → level" in desk.warnings(mended)
    assert desk.values("level") == ["county", "provincial"]
    assert "no column gives a name" in str(desk.refusal("点位,高程,面积 ⏎ 丙,1,2"))
    undo(desk.store, first.change_set, "tester")
    assert "no column gives a name" in str(desk.refusal("点位,档次,备注 ⏎ 丁,县级,"))


NEWS = "名称,级别,地址,保存状况,调查日期,主要险情 ⏎ "
BAD = ["endangered", "梁断", "urgent"]


@pytest.mark.parametrize(
    ("row", "stands", "warning"),
    [
        ("应县雲峰寺,县级,应县河口村,好,2009-05-01,杂草", ["endangered", "梁断；杂草", "urgent"], ""),
        ("应县雲峰寺,县级,应县河口村,已消失,2009-05-01,", BAD, "dated before"),
        ("应县雲峰寺,县级,应县河口村,已消失,,", BAD, "stays listed"),
        ("云峰寺,县级,应县河口村,好,2009-05-01,无", BAD, "dated before"),
        ("云峰寺,县级,应县河口村,好,,无", ["good", None, "unknown"], "takes a bad condition"),
        ("云峰寺,县级,应县河口村,好,2024-06-01,无", ["good", None, "unknown"], ""),
    ],
)
def test_no_list_takes_bad_news_away_unseen(desk, row, stands, warning):
    desk.load(NEWS + "云峰寺,县级,应县河口村,濒危,2024-05-01,梁断")
    said = desk.warnings(NEWS + row)
    (site,) = desk.rows()
    assert [site[name] for name in ("condition", "danger", "risk")] == stands
    assert site["extra"]["保存状况"] == ("好" if stands[0] == "good" else "濒危")
    assert warning in said if warning else not said
    assert desk.load(NEWS + row).change_set is None


def test_rows_are_matched_in_the_county_that_the_file_is_named_for(desk):
    desk.load("名称,级别,地址 ⏎ 关帝庙,县级,应县白石镇河口村")
    rows = "名称,级别,乡镇,村 ⏎ 河口村關帝廟,县级,白石镇,河口村 ⏎ 龙王庙,县级,,"
    for name in ("应县三普.csv", "山阴县三普.csv") * 2:
        desk.load(desk.file(rows, name))
    assert sorted(site["region"] for site in desk.rows()) == ["140621", "140621", "140622", "140622"]
