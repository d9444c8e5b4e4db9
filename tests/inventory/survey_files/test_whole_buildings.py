import pytest
from sqlalchemy import select

from grading.errors import InputError
from inventory.importers import import_files
from inventory.imports import Options
from inventory.model import schema

BUILDINGS = "文物点编号,建筑编号,建筑名称,结构类型\nS,HALL,大殿,木结构\nS,TOWER,塔,砖石塔\nS,BRIDGE,桥,砖石桥\n"


@pytest.fixture
def load(file_store, tmp_path):
    def load(text):
        (path := tmp_path / "table.csv").write_text(text, "utf-8")
        outcome = import_files(file_store, [path], Options(), "tester")
        with file_store.read() as db:
            rows = db.execute(select(schema.surveys)).all()
        parts = {
            (row.building, str(row.date)): row.body.get("ground", {}) | row.body.get("structure", {}) for row in rows
        }
        return outcome, parts

    load("编号,名称,级别\nS,甲寺,国保\n")
    load(BUILDINGS)
    return load


def test_everyday_headers_are_read_as_each_structures_own_fields(load):
    text = "建筑编号,监测日期,倾斜量(cm),月沉降量,裂缝宽度\nHALL,2025-01-01,3,2.5,\nTOWER,2025-01-01,12,,4\n"
    outcome, surveys = load(text)
    assert surveys == {
        ("HALL", "2025-01-01"): {"lean_in_plane_mm": 30, "settlement_mm_per_month": [2.5]},
        ("TOWER", "2025-01-01"): {"lean_mm": 120, "crack_width_mm": 4},
    }
    assert any("Lean in the frame's plane" in warning.cause.en for warning in outcome.warnings)
    assert load(text)[0].change_set is None


def test_a_decimal_comma_makes_no_second_month(load):
    assert load("building;date;月沉降量\nHALL;2025-01-01;1,5\n")[1] == {
        ("HALL", "2025-01-01"): {"settlement_mm_per_month": [1.5]}
    }


def test_a_total_settlement_becomes_a_monthly_one(load):
    _, surveys = load("building,date,累计沉降量\nHALL,2025-03-03,16\nHALL,2025-01-01,10\n")
    # 6 mm in 61 days, with 365.25 / 12 days to a month.
    assert surveys == {("HALL", "2025-03-03"): {"settlement_mm_per_month": [2.99]}}


def test_a_reading_that_cannot_be_placed_is_refused_with_its_cell(load):
    with pytest.raises(InputError) as refusal:
        load("building,date,lean_mm\nBRIDGE,2025-01-01,5\nHALL,2025-01-01,-5\nTOWER,2025-01-01,歪\n")
    assert [(each.row, each.column) for each in refusal.value.problems] == [(row, "lean_mm") for row in (2, 3, 4)]
