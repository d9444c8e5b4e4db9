import re

import pytest
from playwright.sync_api import expect

from inventory.derived import appraisals
from tests.inventory.derived.test_timeline import DAY, hall, row
from tests.records import building_rows, put_surveys

NEW = "/buildings/B/new-survey"


@pytest.fixture
def released(file_store, monkeypatch):
    """A sound hall without the word on its members, which rules that did not ask for it put in routine care."""
    with monkeypatch.context() as older:
        older.setattr(appraisals, "RULES_VERSION", 1)
        older.setattr("grading.concerns._listing", lambda *_: ())
        put_surveys(file_store, hall("2026-05-12").model_copy(update={"all_main_members_listed": None}))
    return file_store


def test_older_rules_are_named_until_an_administrator_reassesses_and_a_surveyor_gives_the_word(released, serve, page):
    page.goto(serve(released) + "/priorities")
    expect(page.locator(".notice.across")).to_contain_text("旧版规则")
    page.get_by_role("link", name="重新评定").click()
    page.get_by_role("button", name="开始重新评定").click()
    expect(page.locator("tbody")).to_contain_text("日常保养 → 补充勘查")
    expect(page.locator("tbody")).to_contain_text("未确认主要构件已全部列出")
    expect(page.locator(".notice.across")).to_have_count(0)
    page.get_by_role("link", name="T-1").click()
    page.get_by_role("button", name="主要构件共 2 件").click()
    expect(page.locator(".tile").first).to_contain_text("日常保养")

    page.goto(page.url + "/surveys/2026-05-12/correct#ground")
    for name, answer in (("all_main_members_listed", "true"), ("ground.geohazard", "false")):
        expect(page.locator(f'[name="{name}"]:checked')).to_have_value(answer)


def test_every_list_names_older_rules(released, editor_of, guji):
    editor = editor_of(released)
    for address in ("/summary?lang=en", "/api/summary?lang=en", "/api/priorities?lang=en"):
        assert "Older rules gave" in editor.text(address)
    ran = guji("buildings", "--db", released.name, "--format", "json")
    assert (ran.json[0]["tier"], "Older rules gave" in ran.err) == (4, True)
    assert editor_of(released, "surveyor").post("/reassess").status_code == 403


def test_a_repair_covers_something_and_can_be_corrected(file_sites, editor_of):
    editor, typed = editor_of(file_sites), {"date": "2025-01-01", "description": "墩接"}
    assert editor.problems("/buildings/B/new-repair", typed).keys() == {""}
    editor.save("/buildings/B/new-repair", typed, member="Z2")
    assert building_rows(file_sites)["B"]["tier"] == 2
    editor.save("/buildings/B/repairs/1/correct", typed, member="Z1")
    assert building_rows(file_sites)["B"]["tier"] == 3
    assert editor.post("/buildings/B/repairs/1/correct", typed, member="Z2", seen="1").status_code == 409
    assert editor.client.get("/buildings/FARB/repairs/1/correct").status_code == 404


def test_a_survey_with_only_a_name_moves_nothing(file_sites, editor_of):
    before = building_rows(file_sites)
    editor_of(file_sites).save(NEW, surveyor="甲")
    assert building_rows(file_sites) == before


def test_a_checklist_meets_a_change_of_structure_as_a_conflict_and_keeps_its_answers(file_sites, editor_of):
    editor = editor_of(file_sites)
    form = editor.opened(NEW) | {"checklist": "timber", "structure.joint_failed": "true"}
    editor.save("/buildings/B/edit", structure="pagoda")
    answer = editor.post(NEW, form)
    assert answer.status_code == 409
    assert editor.post(NEW, form, seen=answer.json["seen"]).status_code == 200
    assert (building_rows(file_sites)["B"]["structure"], building_rows(file_sites)["B"]["verdict"]) == (
        "timber",
        "fail",
    )


@pytest.mark.parametrize("address", ["/buildings/T-1", "/buildings/T-1/report.html"])
def test_a_page_and_its_report_agree_on_what_is_incomplete_or_out_of_date(file_store, editor_of, address):
    editor = editor_of(file_store)
    put_surveys(file_store, hall(DAY))
    assert "out of date since 2026-05-12" in editor.text(f"{address}?lang=en")
    put_surveys(file_store, hall("2026-06-01").model_copy(update={"all_main_members_listed": False}))
    assert (row(file_store)["grade"], row(file_store)["complete"]) == ("a", False)
    assert re.search(r"(a, incomplete|Grade a.{0,120}>incomplete<)", editor.text(f"{address}?lang=en"), re.DOTALL)


def test_an_event_is_an_exercise_while_its_box_is_ticked(file_store, editor_of):
    put_surveys(file_store, hall("2026-01-01"))
    editor, event = editor_of(file_store), {"name": "甲", "date": "2026-02-01"}
    editor.post("/quakes/new?lon=116.41&lat=39.93&magnitude=7&zone=east", event, exercise="on")
    assert (row(file_store)["tier"], 'name="exercise" checked' in editor.text("/quakes/EQ20260201-1")) == (4, True)
    editor.post("/quakes/EQ20260201-1", event)
    assert row(file_store)["tier"] == 3
