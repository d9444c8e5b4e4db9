import csv
import math
import random
import sys
from contextlib import closing
from functools import partial

import pytest
from sqlalchemy import select

from grading.errors import InputError
from inventory.derived.checks import check
from inventory.derived.timeline import standing
from inventory.importers import import_files
from inventory.imports import Options
from inventory.model import schema
from inventory.survey_files import flat, workers
from tests.records import column, put_repair, put_sites, put_surveys, survey

HEAD = "文物点编号,建筑编号,勘查日期,构件编号,构件类型,无支长度（m）,侧向弯曲矢高,span_mm,depth_mm,deflection_mm"
Z1 = "S,B1,2024.5.12,Z1,柱,4.5,25,,,"
L1 = "S,B1,2024-05-12,L1,timber_beam,,0,6000,500,80"


@pytest.fixture
def load(tmp_path):
    def run(store, *lines, **options):
        path = tmp_path / "table.csv"
        path.write_text("\n".join(lines), "gbk")
        return import_files(store, [path], Options(**options), "test")

    return run


def grades(store):
    query = select(schema.appraisals.c.building, schema.results.c.member_grades).join(schema.results)
    with store.read() as db:
        rows = db.execute(query.order_by(schema.appraisals.c.date, schema.appraisals.c.id))
        return {building: {code: each[1] for code, each in members.items()} for building, members in rows}


def test_rows_in_any_order_make_whole_surveys(store, load):
    other = "S,B2,2024-05-12,Z1,柱,4.5,0,,,"
    assert load(store, HEAD, Z1, other, L1).parts[0].added == 2
    # 25 is over 4500/250 = 18, and 80 is over twice 6000²/(2100 × 500) = 34.3.
    assert grades(store)["B1"] == {"Z1": "c", "L1": "d"}
    assert load(store, HEAD, L1, Z1, other, Z1).change_set is None


def test_a_known_member_needs_neither_its_site_nor_its_kind(file_store, load):
    load(file_store, HEAD, Z1)
    outcome = load(file_store, "序号,building,date,member,bow (cm),天气", "1,B1,2025-01-01,Z1,4,雨")
    with file_store.read() as db:
        (member,) = standing(db, "B1").members
    assert (member.bow_mm, member.length_mm, member.remarks) == (40, 4500, "天气: 雨")
    assert [warning.column for warning in outcome.warnings] == ["天气"]


def test_every_bad_row_is_named_and_can_be_skipped(file_store, load):
    bad = {
        "S,B1,2024-05-12,Z2,柱,4.5,弯,,,": "侧向弯曲矢高",
        "S,B1,2024-05-12,Z3,柱,-4,0,,,": "无支长度（m）",
        "S,B1,2024-05-12,Z4,柱,4.5,0,6000,,": "span_mm",
        "S,B1,2024-05-12,Z1,柱,4.5,3,,,": "构件编号",
        "S,B1,2024-05-12,Z5,,4.5,3,,,": "构件类型",
        "S,B1,2024-05-12,,柱,4.5,3,,,": "构件编号",
        "T,B1,2024-05-12,Z6,柱,4.5,3,,,": "文物点编号",
        "S,,2024-05-12,Z7,柱,4.5,3,,,": "建筑编号",
        "S,B1,2999-01-01,Z8,柱,4.5,3,,,": "勘查日期",
        "S,B1,昨天,Z9,柱,4.5,3,,,": "勘查日期",
    }
    with pytest.raises(InputError) as refusal:
        load(file_store, HEAD, Z1, *bad, L1)
    assert [(each.row, each.column) for each in refusal.value.problems] == list(enumerate(bad.values(), 3))
    assert grades(file_store) == {}
    outcome = load(file_store, HEAD, Z1, *bad, L1, skip_bad_rows=True)
    assert grades(file_store) == {"B1": {"Z1": "c", "L1": "d"}}
    with outcome.refused_files[0].open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == len(bad)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((f"{HEAD},bearing_ration", f"{Z1},0.1"), 'column bearing_ration: there is no such field; if it is "Bearing'),
        ((f"{HEAD},bow_mm", f"{Z1},3"), "are both Bow"),
        ((f"{HEAD},bow_grade", f"{Z1},a"), "row 2, Z1, column bow_grade"),
        (("建筑编号,构件编号,bow_mm", "B1,Z1,3"), 'needs a column "Survey date"'),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(file_store, load, lines, message):
    with pytest.raises(InputError, match=message):
        load(file_store, *lines)


@pytest.fixture
def foreseen(monkeypatch):
    """Has every table treated as a large one, and lists the buildings that other processes graded."""
    graded, record = set(), flat.record_graded

    def noted(change, surveys, states):
        if saved := record(change, surveys, states):
            graded.update(state["building"] for state in states)
        return saved

    monkeypatch.setattr(flat, "LARGE_ROWS", 0)
    monkeypatch.setattr(flat, "BUILDINGS_AT_ONCE", 1)
    monkeypatch.setattr(flat, "record_graded", noted)
    monkeypatch.setattr(workers.os, "cpu_count", lambda: 2)
    return graded


@pytest.mark.parametrize("python", [sys.executable, "no such program"], ids=["helped", "unhelped"])
def test_a_large_table_is_graded_the_same_by_other_processes(file_store, load, foreseen, monkeypatch, python):
    monkeypatch.setattr(sys, "executable", python)
    put_sites(file_store, {"code": "S"})
    rows = [
        f"S,B{n},{year}-01-01,Z1,柱,4.5,{5 * n if year == 2024 else 1},,,"
        for n in range(1, 10)
        for year in (2023, 2024)
    ]
    random.Random(1).shuffle(rows)
    outcome = load(file_store, HEAD, *rows)
    assert outcome.parts[0].added == 18
    assert sum("A helper process failed" in each.text.en for each in outcome.warnings) == (python == "no such program")
    # The limit is 18 mm, and d begins at 36.
    assert grades(file_store) == {f"B{n}": {"Z1": grade} for n, grade in enumerate("bbbccccdd", 1)}
    assert len(foreseen) == (0 if python == "no such program" else 9)


def test_what_other_processes_cannot_foresee_is_graded_once_it_is_recorded(store, load, foreseen):
    put_sites(store, {"code": "S"}, {"code": "BLANK", "level": None})
    put_surveys(store, *(survey(column(), building=code) for code in ("again", "revised", "role", "aged", "bad")))
    put_repair(store, "2025-01-01", "again", members="Z1")
    outcome = load(
        store,
        "site_code,level,building_code,built_year,date,member_code,kind,role,length_mm,bow_mm,resistance,effect",
        ",,again,,2025-01-01,Z1,,,4500,25,,",
        ",,again,,2025-01-01,Z2,柱,,4500,40,,",
        "S,,revised,,2024-05-12,Z2,柱,,4500,40,,",
        "S,,role,,2025-01-01,Z1,柱,common,4500,40,,",
        "S,,aged,1400,2025-01-01,Z1,柱,,4500,25,,",
        "S,,bad,,2025-01-01,Z1,柱,,4500,-1,,",
        "S,,bad,,2025-01-01,Z2,柱,,4500,25,,",
        "NEW,,stranger,,2025-01-01,Z1,柱,,4500,25,,",
        "BLANK,县保,fills,,2025-01-01,Z1,柱,,,0,,",
        "BLANK,,follows,,2025-01-01,Z1,柱,,,,100,100",
        skip_bad_rows=True,
    )
    assert (outcome.parts[0].added, outcome.parts[0].changed, outcome.parts[0].skipped) == (7, 1, 1)
    assert foreseen == {"again", "revised", "role", "aged", "fills", "follows"}
    assert grades(store)["follows"] == {"Z1": "a"}  # γ is 1.0 at a county site; it was 1.1 when the row was sent
    with store.read() as db:
        assert {each.check: each.examples for each in check(db) if each.faults} == {}


def test_a_large_table_that_contradicts_the_catalogue_is_refused_by_row(file_store, load, foreseen):
    put_surveys(file_store, survey(column(), building="B1"))
    with pytest.raises(InputError, match="row 3, Z1, column 构件类型: this member is already recorded as another kind"):
        load(file_store, HEAD, Z1.replace("B1", "B0"), L1.replace("L1", "Z1"))
    assert foreseen == {"B0"}
    assert list(grades(file_store)) == ["B1"]


def test_an_error_in_another_process_is_reported_once(monkeypatch):
    monkeypatch.setattr(workers.os, "cpu_count", lambda: 2)
    told = []
    with closing(workers.Workers("math", wanted=True, report=told.append)) as others:
        results = list(others.results([4, -1, -4, 9], lambda number: partial(math.sqrt, number)))
    assert results == [(4, 2), (-1, None), (-4, None), (9, 3)]
    assert ["ValueError" in each.en for each in told] == [True]


def test_repairs_void_readings_and_import_once(store, load):
    load(store, HEAD, Z1, L1)
    table = ("建筑编号,建筑名称,竣工日期,修缮内容,构件编号,施工单位", "B1,大殿,2024年9月1日,更换大梁,L1,示例公司")
    assert load(store, *table).parts[0].added == 1
    assert grades(store) == {"B1": {"Z1": "c", "L1": None}}
    assert load(store, *table).change_set is None
    with store.read() as db:
        assert db.scalar(select(schema.repairs.c.description)) == "更换大梁; 施工单位: 示例公司"
    with pytest.raises(InputError) as refusal:
        load(store, "building,date,description,members", "B9,2024-09-01,x,", "B1,2024-09-01,x,Z9", "B1,,x,")
    assert [(each.row, each.column) for each in refusal.value.problems] == [
        (2, "building"),
        (3, "members"),
        (4, "date"),
    ]
