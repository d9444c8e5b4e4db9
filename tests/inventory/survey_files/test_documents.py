import json

import pytest

from grading.errors import InputError
from inventory.importers import import_files
from inventory.imports import Options
from inventory.model import schema
from tests.inventory.survey_files.books import HALL, SITE, surveys_in

CHINESE = {
    "文物点": {"编号": "007", "名称": "示例寺", "级别": "县保", "经度": "116°12′", "纬度": "39.9"},
    "勘查日期": "2024年5月12日",
    "构件": [
        {
            "编号": "Z1",
            "类型": "柱",
            "无支长度（m）": 4.5,
            "侧向弯曲矢高": "２５",
            "表层腐朽面积比": "15%",
            "心腐面积比": "—",
        },
        {"构件编号": "Z2", "构件类型": "木柱", "length_cm": 450, "Bow": "2,5", "断裂、劈裂或压皱": "否", "备注": None},
    ],
    "场地、地基与基础": {"terrain": "Ordinary", "geohazard": "×", "逐月沉降量": "2/5，0.3"},
    "建筑": {"建筑编号": "007-1", "名称": "大殿", "结构类型": "木结构", "建造年份": "1780年"},
}


def written(tmp_path, document, encoding="utf-8", **options):
    path = tmp_path / "survey.json"
    path.write_text(json.dumps(document, **{"ensure_ascii": False, **options}), encoding)
    return path


@pytest.mark.parametrize(
    ("document", "encoding", "options"),
    [
        (HALL, "utf-8-sig", {"indent": 2}),
        ([HALL], "utf-16", {}),
        ({"count": 1, "data": {"surveys": [HALL]}}, "utf-8", {}),
        ({"$schema": "x", **HALL}, "utf-8", {"sort_keys": True}),
        (CHINESE, "gbk", {}),
        ({"勘查": CHINESE}, "ascii", {"ensure_ascii": True}),
    ],
)
def test_every_form_imports_as_the_same_survey(file_store, tmp_path, document, encoding, options):
    import_files(file_store, [written(tmp_path, document, encoding, **options)], Options(), "test")
    with file_store.read() as db:
        assert [row.body for row in db.execute(schema.surveys.select())] == [SITE.as_json()]


def column(**readings):
    return {**HALL, "members": [{"code": "Z1", "kind": "timber_column", **readings}]}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (column(bow_mn=3), r"survey.json, Z1, members\[0\].bow_mn: there is no such field here; is bow_mm meant"),
        (column(bow_mm=float("nan")), r"members\[0\].bow_mm: 'NaN' is not a number"),
        (column(bow_mm="NaN"), "is not a reading"),
        (column(bow_mm=True), "is not a number"),
        (column(bow_mm=[3]), "should be one value"),
        (column(bow_mm=3, 侧向弯曲矢高=4), "also given as bow_mm"),
        (column(表层腐朽面积比=7), r"members\[0\].表层腐朽面积比: 7.0 must be at most 1"),
        (column(kind="pillar"), r"members\[0\].kind: 'pillar' is not one of"),
        (column(kind="stone", stone="other", width_mm=-1), r"members\[0\].width_mm: "),
        ({**HALL, "members": [3]}, r"members\[0\]: this should be a record"),
        ({**HALL, "date": "2999-01-01"}, "date: 2999-01-01 is in the future"),
        ({**HALL, "date": "05/06/2024"}, "day or the month first"),
        ({**HALL, "site": {"code": "1", "lon": 39.9, "lat": 116.2}}, "swapped"),
        ({**HALL, "ground": {"settlement_mm_per_month": [1, None, 3]}}, "settlement_mm_per_month"),
        ({"surveys": [HALL, column(bow_mm=-1)]}, r"007-1 Z1, surveys\[1\].members\[0\].bow_mm: "),
        ([HALL, 3], r"\[1\]: this should be a record"),
        ({"name": "示例寺"}, "this is not a survey"),
    ],
)
def test_a_fault_is_refused_once_with_its_place(tmp_path, document, message):
    with pytest.raises(InputError, match=message) as refusal:
        surveys_in(written(tmp_path, document))
    assert len(refusal.value.problems) == 1


def test_a_keys_unit_holds_for_a_factor_and_a_nul_is_dropped(tmp_path):
    damage = {"上部结构": {"层间位移角（%）": 0.5, "建成年数（年）": 100}}
    (survey,) = surveys_in(written(tmp_path, {**HALL, "notes": "雨\0", "damage": damage}))
    assert (survey["damage"], survey["notes"]) == ({"superstructure": {"drift": 0.005, "age": 100}}, "雨")


def test_options_give_the_level_and_the_coordinate_system(store, tmp_path):
    site = {"code": "1", "lon": 113.188963, "lat": 39.566455}
    path = written(tmp_path, {**HALL, "site": site})
    options = Options(crs="gcj02", level="national")
    assert import_files(store, [path], options, "test").parts[0].added == 1
    assert import_files(store, [path], options, "test").change_set is None
    with store.read() as db:
        row = db.execute(schema.sites.select()).one()
    assert (row.level, row.region) == ("national", "140622")
    assert (row.lon, row.lat) == pytest.approx((113.18199, 39.56528), abs=1e-4)


def test_the_catalogue_fills_in_a_known_building_and_its_objections_are_placed(file_store, tmp_path):
    import_files(file_store, [written(tmp_path, HALL)], Options(), "test")
    later = {"building": "007-1", "date": "2025-01-01", "structure": {"lean_in_plane_mm": 3}}
    assert import_files(file_store, [written(tmp_path, later)], Options(), "test").parts[0].added == 1
    with pytest.raises(InputError, match=r"survey.json, Z1, members\[0\].kind: .*another kind"):
        import_files(file_store, [written(tmp_path, column(kind="stone"))], Options(), "test")


def test_a_list_beside_the_surveys_is_not_passed_over_in_silence(tmp_path):
    surveys_in(written(tmp_path, {"surveys": [HALL], "sites": [{"name": "示例寺"}]}), warnings := [])
    assert [warning.path for warning in warnings] == [("sites",)]
