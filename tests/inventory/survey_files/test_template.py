import datetime as dt
import io
from itertools import count

import openpyxl
import pytest

from grading.errors import GujiError, InputError
from grading.fields import Kind, declared
from grading.seismic import STRUCTURE_MODELS
from grading.survey import Survey
from grading.validation import validate
from inventory.derived.timeline import standing
from inventory.edits.site_batches import save_sites
from inventory.edits.surveys import record_surveys
from inventory.edits.transaction import writing
from inventory.files import open_source
from inventory.importers import import_files
from inventory.imports import Options
from inventory.model import schema
from inventory.model.terms import Action
from inventory.survey_files import prefill, reading
from inventory.survey_files.layout import forms
from inventory.survey_files.template import write_template
from tests.inventory.survey_files.books import HALL, SITE, opened, saved, surveys_in, tick, type_in

ANNEX = {**HALL, "building": {"code": "007-2", "name": "配殿", "structure": "timber"}}


def everything(model, numbers, structure, members):
    """A record with another value in every field, however impossible, and the same as plain values."""
    built, plain = {}, {}
    for name, field in declared(model).items():
        n = next(numbers)
        models = [STRUCTURE_MODELS[structure]] if name == "structure" and field.models else field.models
        if models and (members or name != "members"):
            records, values = zip(*(everything(each, numbers, structure, members) for each in models), strict=True)
            built[name], plain[name] = (
                list(each) if field.kind is Kind.RECORDS else each[0] for each in (records, values)
            )
        elif not models:
            choice = structure if name == "structure" else field.choices and field.choices[n % len(field.choices)]
            built[name] = plain[name] = {
                Kind.TEXT: f"0{n}",
                Kind.NUMBER: n / 64,
                Kind.INTEGER: n,
                Kind.FLAG: bool(n % 2),
                Kind.DATE: dt.date(2020, 1, 1) + dt.timedelta(n),
                Kind.CHOICE: choice,
                Kind.NUMBERS: [n, 0.5],
                Kind.MATRIX: [[n, -0.25], [1, 2]],
                Kind.FACTOR: [choice, n / 8, [0.1, 0.2, 0.3, 0.4]][n % 3],
            }[field.kind]
    return model.model_construct(**built), plain


@pytest.mark.parametrize(("language", "types"), [("zh", 1), ("en", 2)], ids=["upright", "in rows"])
def test_every_declared_field_is_written_and_read_back(tmp_path, language, types):
    numbers = count()
    structures = enumerate([*STRUCTURE_MODELS] * types)
    surveys, values = zip(*(everything(Survey, numbers, each, not at) for at, each in structures), strict=True)
    with (tmp_path / "all.xlsx").open("wb") as file:
        write_template(file, language, surveys, recorded=True)
    said = []
    with open_source(tmp_path / "all.xlsx") as source:
        drafts = reading.drafts_in(source, Options(), said, said)
    assert said + [problem for draft in drafts for problem in draft.problems] == []
    assert [draft.values for draft in drafts] == list(values)


def test_sheets_have_names_that_a_spreadsheet_takes():
    for names in zip(*(form.title for form in forms()), strict=True):
        assert len(set(names)) == len(names)
        assert max(map(len, names)) <= 31


def test_cells_have_lists_ranges_and_notes_and_text_stays_text():
    survey = validate(Survey, {**HALL, "building": {**HALL["building"], "name": "=1+1"}})
    write_template(file := io.BytesIO(), "zh", [survey])
    book = openpyxl.load_workbook(file)
    assert (book["勘查概况"]["B4"].value, book["勘查概况"]["B4"].data_type) == ("=1+1", "s")
    assert "抗震-木结构" in book
    assert "抗震-砖石桥" not in book
    sheet = book["木柱"]
    headers = {cell.value: cell for cell in sheet[3]}
    rules = {
        header: next(rule for rule in sheet.data_validations.dataValidation if cell.offset(1).coordinate in rule)
        for header, cell in headers.items()
        if header in ("柱脚抵承面积比", "历次加固")
    }
    assert (rules["柱脚抵承面积比"].formula1, rules["柱脚抵承面积比"].formula2) == ("0", "1")
    options = book["选项"][rules["历次加固"].formula1.partition("!")[2]]
    assert [cell.value for (cell,) in options] == ["未加固", "完好", "失效"]
    bow = headers["侧向弯曲矢高（mm）"]
    assert "LY/T 3141 表 5" in bow.comment.text
    assert [bow.offset(1).value, bow.offset(1, 1).value, headers["无支长度（mm）"].offset(1).value] == [
        None,
        "(25)",
        4500,
    ]
    assert sheet.freeze_panes == "C4"


def test_a_blank_workbook_for_one_building_needs_its_code_only_once(tmp_path):
    sheets = opened(language="en")
    type_in(sheets["Surveys"], 4, {"Building code": "B1", "Survey date": dt.date(2024, 5, 12), "Site code": "S1"})
    type_in(sheets["Floorboard"], 4, {"Member code": "F1", "No longer stiffens the floor": "yes"})
    type_in(sheets["Protected parts"], 4, {sheets["Protected parts"][2][1]: "none"})
    tick(sheets["Seismic - Masonry bridge"], declared(STRUCTURE_MODELS["bridge"])["form"].label.en, "arch")
    assert surveys_in(saved(sheets, tmp_path / "one.xlsx")) == [
        {
            "site": {"code": "S1"},
            "building": {"code": "B1", "structure": "bridge"},
            "date": "2024-05-12",
            "members": [{"code": "F1", "kind": "timber_floorboard", "stiffness_lost": True}],
            "structure": {"form": "arch"},
            "protected_parts": [],
        }
    ]


@pytest.fixture
def known(file_store):
    with writing(file_store, Action.IMPORT, "test") as change:
        record_surveys(change, [SITE, validate(Survey, ANNEX)])
        save_sites(change, [{"code": "008", "name": "无建筑"}])
    return file_store


def prefilled(store, **options):
    with store.read() as db:
        return opened(prefill.prefilled(db, sites=["007", "008"]), **options)


def imported(store, sheets, tmp_path):
    outcome = import_files(store, [saved(sheets, tmp_path / "filled.xlsx")], Options(), "test")
    with store.read() as db:
        rows = db.execute(schema.surveys.select().where(schema.surveys.c.date > dt.date(2024, 5, 12))).all()
    return outcome, {row.building: row.body for row in rows}


def test_only_what_was_filled_in_becomes_a_survey(known, tmp_path):
    sheets = prefilled(known)
    for row in (4, 5):
        type_in(sheets["勘查概况"], row, {"勘查日期": "2025.6.1"})
    type_in(sheets["木柱"], 5, {"侧向弯曲矢高（mm）": 6})
    outcome, bodies = imported(known, sheets, tmp_path)
    assert list(bodies) == ["007-1"]
    assert bodies["007-1"]["members"] == [{"code": "Z2", "kind": "timber_column", "length_mm": 4500, "bow_mm": 6}]
    assert "ground" not in bodies["007-1"]
    assert [warning.text.en.partition(", ")[2] for warning in outcome.warnings] == [
        "sheet 勘查概况, row 5, 007-2: no reading was filled in, so there is no survey",
        "so there is no survey",
    ]


def test_two_teams_with_one_workbook_do_not_wipe_each_other(known, tmp_path):
    for row, bow in ((4, 30), (5, 6)):
        sheets = prefilled(known)
        type_in(sheets["勘查概况"], 4, {"勘查日期": "2025.6.1"})
        type_in(sheets["木柱"], row, {"侧向弯曲矢高（mm）": bow})
        imported(known, sheets, tmp_path)
    with known.read() as db:
        assert [member.bow_mm for member in standing(db, "007-1").members] == [30, 6]


def test_a_corrected_fact_is_not_lost_for_want_of_a_date(known, tmp_path):
    sheets = prefilled(known)
    type_in(sheets["木柱"], 4, {"无支长度（mm）": 4200})
    with pytest.raises(InputError, match="sheet 勘查概况, row 4, 007-1, column 勘查日期: this is required"):
        imported(known, sheets, tmp_path)


def test_a_reading_typed_among_the_last_ones_is_refused(known, tmp_path):
    sheets = prefilled(known)
    columns = sheets["木柱"]
    columns[3][columns[2].index("侧向弯曲矢高（mm）") + 1] = 31
    tick(sheets["场地、地基与基础"], "逐月沉降量（mm）", "3, 3", column=3)
    with pytest.raises(InputError) as refusal:
        imported(known, sheets, tmp_path)
    assert [(each.sheet, "among the last readings" in each.cause.en) for each in refusal.value.problems] == [
        ("木柱", True),
        ("场地、地基与基础", True),
    ]


def test_after_an_earthquake_a_site_with_no_building_gets_a_row(known, tmp_path):
    sheets = prefilled(known, after_earthquake=True)
    assert list(sheets) == ["填表说明", "勘查概况", "震后破坏", "实测梁枋", "选项"]
    type_in(sheets["勘查概况"], 6, {"勘查日期": "2025.6.1"})
    tick(sheets["震后破坏"], "裂缝", "D", column=4)
    _, bodies = imported(known, sheets, tmp_path)
    assert {code: body["damage"] for code, body in bodies.items()} == {"008-01": {"superstructure": {"cracks": "D"}}}


def test_a_workbook_without_its_hidden_column_still_makes_no_empty_survey(known, tmp_path):
    sheets = {
        name: [["" if str(cell).startswith("k") and len(cell) == 11 else cell for cell in row] for row in rows]
        for name, rows in prefilled(known).items()
    }
    assert imported(known, sheets, tmp_path)[0].change_set is None


def test_prefilling_names_what_is_unknown(store):
    with writing(store, Action.IMPORT, "test") as change:
        record_surveys(change, [SITE])
    with store.read() as db:
        assert [survey.building.code for survey in prefill.prefilled(db, ["007-1"], ["007"])] == ["007-1"]
        assert prefill.recorded(db, ["007-1"], SITE.date) == [SITE]
        with pytest.raises(GujiError, match="no building 007-9"):
            prefill.prefilled(db, ["007-1", "007-9"])
        with pytest.raises(GujiError, match="no site 009"):
            prefill.prefilled(db, sites=["009"])
