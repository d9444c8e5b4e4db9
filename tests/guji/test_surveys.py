import csv
import json

import pytest

from tests.inventory.survey_files.books import HALL, SITE, surveys_in


@pytest.fixture
def hall(tmp_path):
    (tmp_path / "hall.json").write_text(json.dumps(HALL))
    return "hall.json"


def test_the_agreed_examples_give_their_results(guji, shared):
    hall, wall, case = (
        guji("appraise", shared / "examples" / f"{name}.json", "--format", "json").json
        for name in ("timber-hall", "city-wall", "huangdi-hall")
    )
    members = {member["code"]: member for member in hall["members"]}
    assert [member["grade"] for member in members.values()] == list("acbccd")
    assert (members["Z2"]["provisional"], members["Z4"]["complete"], hall["damage"]) == (True, False, None)
    sag = next(finding for finding in members["L1"]["findings"] if finding["field"] == "deflection_mm")
    assert (sag["value"], round(sag["limit"], 1), sag["outcome"]) == (38, 34.3, "fail")
    verdicts = [hall["seismic"][part]["verdict"] for part in ("ground", "structure", "protected_parts")]
    assert [*verdicts, hall["seismic"]["verdict"]] == ["incomplete", "needs_level_2", "pass", "needs_level_2"]
    assert wall["seismic"]["verdict"] == "fail"
    assert case["damage"]["grade"] == "B"
    assert case["damage"]["membership"] == pytest.approx([0.0383, 0.6690, 0.1811, 0.1116], abs=0.0005)


def test_findings_are_printed_with_clause_numbers_and_gaps(guji, hall, tmp_path):
    out = guji("appraise", hall, "--lang", "zh").out
    bow = next(line for line in out.splitlines() if "25 mm" in line)
    assert all(words in bow for words in ("LY/T 3141-2019 表 5", "≤ 18 mm", "不符合", "4500/250", "本系统规则"))
    assert "未勘查：心腐面积比" in out
    rows = list(csv.DictReader(guji("appraise", hall, "--format", "csv").out.splitlines()))
    assert {"of": "Z1", "field": "bow_mm", "value": "25.0", "limit": "18.0"}.items() <= next(
        row for row in rows if row["field"] == "bow_mm"
    ).items()
    assert [path.name for path in tmp_path.iterdir()] == [hall]


def test_several_surveys_give_a_list(guji, tmp_path):
    (tmp_path / "two.json").write_text(json.dumps([HALL, {**HALL, "date": "2025-01-01"}]))
    assert [each["date"] for each in guji("appraise", "two.json", "--format", "json").json] == [
        "2024-05-12",
        "2025-01-01",
    ]


def test_a_recorded_survey_comes_back_as_a_workbook_to_correct(guji, hall, tmp_path, geopackage):
    db = ("--db", geopackage.new())
    guji("import", hall, *db)
    assert guji("template", "b.xlsx", "--building", "007-1", "--correct", "2024.5.12", *db).status == 0
    assert surveys_in(tmp_path / "b.xlsx") == [SITE.as_json()]
    refused = guji("template", "c.xlsx", "--site", "9", *db)
    assert (refused.status, refused.err.strip(), (tmp_path / "c.xlsx").exists()) == (1, "There is no site 9.", False)


def test_an_empty_workbook_needs_no_catalogue_and_is_no_survey(guji, tmp_path):
    assert guji("template", "b.xlsx").status == 0
    assert [path.name for path in tmp_path.iterdir()] == ["b.xlsx"]
    assert "no building has been filled in" in guji("appraise", "b.xlsx").err
    assert guji("template", "b.csv").status == 1
