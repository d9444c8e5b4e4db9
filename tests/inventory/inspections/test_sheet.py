from itertools import chain

import pytest

from grading.errors import InputError
from inventory.exports import write_workbook
from inventory.importers import import_files
from inventory.imports import Options
from inventory.inspections import listings
from inventory.inspections.ledger import Ledger, View
from inventory.inspections.plain_findings import says_nothing_is_wrong, severity_told_by
from inventory.inspections.sheet_checklist import item_of
from inventory.inspections.visits import inspections
from inventory.queries import Selection
from tests.patrols import day, ledger, risk

SHEET = """应县文物安全巡查记录表（虚构）
序号,乡镇,文物名称,巡查时间,巡查人员,保存现状,发现问题,严重程度,整改时限,天气
1,金城镇,甲遗址,2025.3.1,文保员甲,正常,未发现异常,,,晴
2,金城镇,甲遗址,2025年4月1日,文保员甲,较差,东墙倾斜,重大隐患,2025/4/10,雨
3,金城镇,甲遗址,2025年4月1日,文保员甲,差,屋顶漏雨,,立即整改,雨
4,南河种镇,关帝庙,45748,文保员乙,,无,,,
5,金城镇,甲遗址,2025-05-01,文保员甲,,东墙倾斜,一般,,
6,南河种镇,关帝庙,,,,,,,
"""


def load(store, folder, text, within=None, **options):
    (path := folder / "patrols.csv").write_text(text, "gbk")
    return import_files(store, [path], Options(**options), "tester", within=within)


def test_an_offices_own_sheet_is_read_once(sites, tmp_path):
    outcome = load(sites, tmp_path, SHEET, within="140622")
    assert (outcome.parts[0].added, outcome.parts[0].kept) == (4, ["序号", "天气"])
    assert [warning.row for warning in outcome.warnings if warning.row] == [5, 5]
    assert "no visits: 1, from row 8 on" in outcome.warnings[0].cause.en
    with sites.read() as db:
        found = [
            (row["site"], str(row["date"]), row["condition"], len(row["dangers"]))
            for row in inspections(db, Selection()).rows
        ]
    assert found == [
        ("S", "2025-05-01", None, 1),
        ("T", "2025-04-01", None, 0),
        ("S", "2025-04-01", "very_poor", 2),
        ("S", "2025-03-01", None, 0),
    ]
    assert [(row["kind"], row["severity"], row["deadline"]) for row in ledger(sites).values()] == [
        ("structure", "urgent", day("2025-04-10")),
        ("roof_leak", "general", None),
    ]
    assert (risk(sites), risk(sites, "T")) == (("urgent", "inspection"), ("unknown", None))
    assert load(sites, tmp_path, SHEET, within="140622").change_set is None


def test_a_shared_name_is_told_apart_by_the_county(file_sites, tmp_path):
    load(file_sites, tmp_path, "区县,名称,巡查日期,有无隐患,隐患描述\n都江堰市,关帝庙,2025-03-01,有,\n")
    assert list(ledger(file_sites)) == ["FAR-H1"]


def test_each_bad_cell_is_named_and_nothing_is_written(file_sites, tmp_path):
    rows = (
        "关帝庙,2025-03-01,,,,,",
        "S,0026-03-01,,,,,",
        "S,2025-03-01,裂缝,很急,,,",
        "S,2025-03-01,裂缝,,2025-02-01,,",
        "S,2025-03-01,,,,无此事件,slight",
        "S,,裂缝,,,,",
        "T,2025-03-01,裂缝,,,,",
    )
    with pytest.raises(InputError) as refusal:
        load(file_sites, tmp_path, "\n".join(("site,date,danger,severity,deadline,event,damage", *rows)))
    places = [(problem.row, problem.column) for problem in refusal.value.problems]
    assert places == [(2, "site"), (3, "date"), (4, "severity"), (5, "deadline"), (6, "event"), (7, "date")]
    assert ledger(file_sites) == {}


def test_an_old_ledger_keeps_its_closed_dangers_closed_and_its_export_brings_none_back(file_sites, tmp_path):
    rows = "S,2024-01-01,屋顶漏雨,2024-02-01,换瓦\nS,2024-06-01,屋顶漏雨,,\n"
    for _ in range(2):
        load(file_sites, tmp_path, f"文物点编号,发现日期,隐患描述,销号日期,整改措施\n{rows}")
    before = ledger(file_sites)
    assert [(code, row["status"]) for code, row in before.items()] == [("S-H2", "found"), ("S-H1", "checked")]
    with file_sites.read() as db:
        found = Ledger(db, Selection())
        write_workbook(path := tmp_path / "ledger.xlsx", [listings.ledger_sheet(found, found.mask(View.ALL), [])], "zh")
    import_files(file_sites, [path], Options(), "tester")
    assert ledger(file_sites) == before


def test_a_register_with_a_condition_and_a_date_is_no_patrol_sheet(file_store, tmp_path):
    outcome = load(file_store, tmp_path, "编号,名称,保存状况,险情,日期\nA,甲寺,差,漏雨,2011-01-01\n")
    assert outcome.parts[0].what.en == "sites"


CHECKED = """2025年巡查表（虚构）
文物点编号,巡查日期,墙体开裂,屋面漏雨,排水是否通畅,消防安全,存在问题,备注
S,3月1日,是,√,否,是,屋顶漏水,
T,3月1日,否,×,是,正常,未见坍塌、漏雨,宣传防火防盗
FAR,3月1日,无,无,√,√,合格,后墙倒塌
"""


def test_a_sheets_checklist_and_remarks_open_their_dangers_once(file_sites, tmp_path):
    outcome = load(file_sites, tmp_path, CHECKED)
    assert sorted(
        (row["id"], row["kind"], row["severity"], row["description"]) for row in ledger(file_sites).values()
    ) == [
        ("FAR-H1", "structure", "urgent", "后墙倒塌"),
        ("S-H1", "roof_leak", "general", "屋顶漏水"),
        ("S-H2", "structure", "general", "墙体开裂：是"),
        ("S-H3", "drainage", "general", "排水是否通畅：否"),
    ]
    assert [each.row for each in outcome.warnings if "“消防安全”填“是”" in each.cause.zh] == [3]
    assert load(file_sites, tmp_path, CHECKED).change_set is None


@pytest.mark.parametrize(
    ("header", "legend", "wrong", "sound"),
    [
        ("有无盗掘痕迹", "", "有 √ 2处", "无 × 未发现 0"),
        ("墙体有无裂缝", "注：正常打√，异常打×", "有 × 轻微", "无 √ 无裂缝"),
        ("屋面无漏雨", "", "否 × 漏雨", "是 √"),
        ("无安全隐患", "", "否 ×", "是 √"),
        ("排水不畅", "", "是 √", "否 正常"),
        ("有无灭火器", "", "无 过期", "有"),
        ("本体安全", "", "异常 × 不合格 西墙开裂", "正常 √ 无异常"),
    ],
)
def test_a_mark_is_read_by_what_its_header_asks(header, legend, wrong, sound):
    item = item_of(header, legend)
    assert [cell for cell in f"{wrong} {sound}".split() if item.is_wrong(cell)] == wrong.split()


def test_words_of_damage_are_never_taken_for_all_is_well():
    assert not any(
        map(says_nothing_is_wrong, ("安防损坏", "堤防垮塌", "屋顶垮了院子正常", "不合格", "无漏雨、东墙开裂"))
    )
    assert not any(map(item_of, ("天气", "隐患是否消除", "安全员", "隐患编号")))


def test_a_blank_severity_follows_the_words():
    expected = {
        "urgent": [
            "西墙倒了",
            "墙体坍塌",
            "大梁断裂，随时可能倒塌",
            "无漏雨、东墙坍塌",
            "无人看管墙塌了",
            "The wall has collapsed",
        ],
        "serious": ["东墙倾斜，未见坍塌", "发现盗洞", "严重漏雨"],
        "general": ["易引起火灾", "院内杂草较多", "墙体轻微倾斜", "瓦片松动，无倒塌迹象", "Gutters need cleaning"],
    }
    assert {
        severity: [each for each in chain(*expected.values()) if severity_told_by(each) == severity]
        for severity in expected
    } == expected
