import datetime as dt

import pytest

from grading.fields import declared
from grading.survey import Survey
from grading.terms import StructureType
from inventory.derived.timeline import standing
from inventory.files.bundled import bundled
from inventory.imports import Options
from inventory.survey_files import folds
from inventory.survey_files.importers import appraise_file
from tests.records import building_rows, column, put_surveys, survey
from webmap.editing import layout
from webmap.editing.cells import Reader, as_typed, cells

NEW, OLD = "/buildings/B/new-survey", "/buildings/B/surveys/2024-05-12"


def member(form, code, **typed):
    """Inputs of the member that the form lists under this code."""
    (path,) = (name.removesuffix("code") for name, text in form.items() if name.endswith(".code") and text == code)
    return {path + name: text for name, text in typed.items()}


def readings(store, as_of=None):
    with store.read() as db:
        return {each.code: each for each in standing(db, "B", as_of).members}


def test_every_field_has_a_place_in_the_form_and_every_fold_a_field():
    models = {model for structure in StructureType for model in layout.models(Survey, structure)}
    for model in models:
        shown = [field.name for _, fields in folds.groups(model) for field in fields]
        assert sorted(shown) == sorted(declared(model).keys() - {"kind", "site", "building", "statements"})
    assert all(model in models and names.keys() <= declared(model).keys() for model, names in folds._FOLDS.items())


@pytest.mark.parametrize("name", ["surveys-beijing.json", "surveys-sichuan.json", "huangdi-hall.json"])
def test_a_survey_comes_back_from_its_texts_as_it_was(name):
    for given, _ in appraise_file(bundled("sample_data") / name, Options(), []):
        reader = Reader(given.building.structure)
        texts = {cell.name: as_typed(cell.value) for cell in cells(given)}
        assert reader.validated(Survey, reader.values(Survey, texts)) == given


def test_a_new_survey_holds_only_what_was_typed(two_sites, editor_of):
    editor = editor_of(two_sites)
    form = editor.opened(NEW)
    assert '.bow_mm", "25 mm"' in editor.text(NEW)
    assert not any(name.endswith("bow_mm") for name in form)

    stone = {"members.n1._": "entry", "members.n1.kind": "stone", "members.n1.code": "础1"}
    crack = {"members.n1.cracks.n2._": "entry", "members.n1.cracks.n2.code": "L1", "members.n1.cracks.n2.width_mm": "2"}
    more = {"structure.regular_layout": "false", "protected_parts._none": "true", "damage.subsoil.capacity": "C"}
    editor.save(NEW, member(form, "Z2", surface_decay_ratio="15%", offset_ratio="1/8") | stone | crack | more)
    today = f"/buildings/B/surveys/{dt.date.today()}"
    assert "Z1" not in editor.text(today)
    now = readings(two_sites)
    assert (now["Z2"].surface_decay_ratio, now["Z2"].offset_ratio, now["Z1"].bow_mm) == (0.15, 0.125, 25)
    assert now["础1"].cracks[0].width_mm == 2
    assert building_rows(two_sites)["B"]["damage"] is not None


def test_mistakes_are_named_at_their_inputs(file_sites, editor_of):
    editor = editor_of(file_sites)
    form = editor.opened(NEW)
    wrong = member(form, "Z2", bow_mm="弯", bearing_ratio="-1") | {"ground.settlement_crack_mm": "-2"}
    nameless = {"members.n1._": "entry", "members.n1.kind": "stone", "members.n1.leaning": "true"}
    assert editor.problems(NEW, wrong | nameless).keys() == {*wrong, "members.n1.code"}
    too_good = member(form, "Z1", bow_grade="a")
    assert editor.problems(NEW, too_good).keys() == too_good.keys()
    assert editor.problems(NEW, member(form, "Z1", bow_mm="1"), date="2999-01-01").keys() == {"date"}


def test_a_correction_is_a_revision_and_undoes_no_later_edit(two_sites, editor_of):
    editor = editor_of(two_sites)
    editor.save("/buildings/B/edit", built_year="1056")
    put_surveys(two_sites, survey(column("Z2"), column("Z1", "c"), date="2023-01-01"))
    editor.save("/buildings/B/surveys/2023-01-01/correct")
    assert "第 2 版" not in editor.text("/buildings/B/surveys/2023-01-01")
    editor.save("/buildings/B/members/Z2/delete")
    editor.save(f"{OLD}/correct", member(editor.opened(f"{OLD}/correct"), "Z1", bow_mm="2.5"))
    row = building_rows(two_sites)["B"]
    assert (row["grade"], row["built_year"], row["members"]) == ("a", 1056, 1)
    assert "25 mm</span> → <b>2.5 mm" in editor.text(OLD)
    assert "2.5 mm" not in editor.text(f"{OLD}?revision=1")


def test_only_an_administrator_moves_a_survey_to_another_day(file_sites, editor_of):
    surveyor, admin = editor_of(file_sites, "surveyor"), editor_of(file_sites, "admin")
    assert surveyor.post(f"{OLD}/correct", surveyor.opened(f"{OLD}/correct"), date="2024-05-21").status_code == 403
    admin.save(f"{OLD}/correct", date="2024-05-21")
    assert building_rows(file_sites)["B"]["surveyed_on"] == dt.date(2024, 5, 21)
    assert admin.client.get(OLD).status_code == 404


@pytest.mark.parametrize("address", [NEW, f"{OLD}/correct"])
def test_two_surveys_of_one_date_are_joined_only_knowingly(two_sites, editor_of, address):
    editor = editor_of(two_sites)
    form = editor.opened(address)
    editor.save(address, member(form, "Z1", bow_mm="30", offset_ratio="0.1") | member(form, "Z2", bow_mm="3"))
    second = form | member(form, "Z1", bow_mm="40", bearing_ratio="0.9")
    answer = editor.post(address, second)
    assert answer.status_code == 409
    assert [move[2:] for move in answer.json["moves"] if "Z1" in move[0]] == [["30 mm", "40 mm"], ["0.1", ""]]
    assert readings(two_sites)["Z1"].bow_mm == 30

    assert editor.post(address, second, seen=answer.json["seen"]).status_code == 200
    now = readings(two_sites)
    assert (now["Z1"].bow_mm, now["Z1"].bearing_ratio, now["Z1"].offset_ratio, now["Z2"].bow_mm) == (40, 0.9, 0.1, 3)


def test_a_correction_of_a_survey_that_was_deleted_meanwhile_is_not_lost(file_sites, editor_of):
    editor = editor_of(file_sites)
    form = editor.opened(f"{OLD}/correct")
    editor.save(f"{OLD}/delete")
    answer = editor.post(f"{OLD}/correct", form)
    assert answer.status_code == 409
    editor.post(f"{OLD}/correct", form, seen=answer.json["seen"])
    assert readings(file_sites)["Z1"].bow_mm == 25


def test_a_grade_is_confirmed_and_a_repair_voids_it(two_sites, editor_of):
    editor, address = editor_of(two_sites), "/buildings/B/members/Z1/confirm"
    stale = editor.opened(address)
    put_surveys(two_sites, survey(column("Z1", bow_mm=26), date="2025-01-01"))
    assert editor.post(address, stale, bow_grade="c").status_code == 409
    assert editor.problems(address).keys() == {""}
    editor.save(address, bow_grade="d", grade_reason="仍在发展")
    row = building_rows(two_sites)["B"]
    assert (row["grade"], row["members_provisional"]) == ("d", 0)

    assert editor.problems("/buildings/B/new-repair", date="2025-06-01").keys() == {"description"}
    editor.save("/buildings/B/new-repair", date="2025-06-01", description="墩接", member="Z1")
    row = building_rows(two_sites)["B"]
    assert (row["members_d"], row["members_complete"]) == (0, 1)
    editor.save("/buildings/B/repairs/1/delete")
    assert building_rows(two_sites)["B"]["grade"] == "d"
