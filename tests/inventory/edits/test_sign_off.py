import datetime as dt
import json

import openpyxl
import pytest

from grading import Survey, validate
from grading.errors import GujiError, InputError
from inventory.change_set import ConflictError
from inventory.derived.checks import check
from inventory.derived.events import Revising
from inventory.derived.reading_series import series_of
from inventory.edits import sign_off
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model import schema
from inventory.model.terms import Action, SignOff
from tests.grading.seismic.conftest import BEAM, COLUMN, sound_survey
from tests.records import YINGXIAN, building_rows, column, put_sites, put_surveys, site_rows, survey

OLD, NEW = dt.date(2024, 5, 12), dt.date(2025, 5, 12)


def require(store, wanted=True):
    with writing(store, Action.SIGN_OFF, "chief") as change:
        sign_off.require(change, wanted, "chief")


def sign(store, date=NEW, step=SignOff.CHECKED, person="checker", reason="", **seen):
    with writing(store, Action.SIGN_OFF, person) as change:
        sign_off.sign(change, "B", date, step, person, reason, **seen)
    return change.id


def state(store, **filters):
    row = building_rows(store, **filters)["B"]
    return row["tier"], row["grade"], row["surveyed_on"]


def waiting(store):
    with store.read() as db:
        return [(row["date"], row["step"], row["reason"]) for row in sign_off.waiting(db)]


def bowed(bow_mm, date=NEW, **more):
    """The limit is 4500 / 250 = 18 mm, and d starts at twice that."""
    return survey(column(length_mm=4500, bow_mm=bow_mm, **more), date=str(date))


def with_a_column_at_d(store):
    put_sites(store, {"code": "S", **YINGXIAN})
    put_surveys(store, bowed(40, OLD))
    require(store)
    return store


def test_good_news_counts_from_the_day_of_its_check_and_undo_takes_it_back(store):
    assert state(with_a_column_at_d(store)) == (1, "d", OLD)
    put_surveys(store, bowed(5))
    assert (state(store), waiting(store)) == ((1, "d", OLD), [(NEW, "submitted", None)])
    with pytest.raises(GujiError, match="someone else must check it"):
        sign(store, person="tester")
    with pytest.raises(ConflictError):
        sign(store, seen=1)
    checked = sign(store)
    assert (state(store), waiting(store)) == ((3, "a", NEW), [])
    assert state(store, as_of=dt.date.today() - dt.timedelta(1)) == (1, "d", OLD)
    with store.read() as db:
        assert [each for each in check(db) if each.faults] == []
        (bow,) = (each for each in series_of(db, "B") if each.key.field == "bow_mm")
    assert [point.value for point in bow.runs[-1]] == [40, 5]
    undo(store, checked, "chief")
    assert (state(store), waiting(store)) == ((1, "d", OLD), [(NEW, "submitted", None)])


def test_what_is_sent_back_keeps_its_bad_news_until_a_correction_has_passed(store):
    put_sites(store, {"code": "S", **YINGXIAN})
    put_surveys(store, bowed(5, OLD))
    require(store)
    put_surveys(store, bowed(40))
    with pytest.raises(InputError, match="say why"):
        sign(store, step=SignOff.SENT_BACK)
    with pytest.raises(GujiError, match="already counts"):
        sign(store, OLD, SignOff.SENT_BACK, reason="迟了")
    sign(store, step=SignOff.SENT_BACK, reason="单位有误")
    assert (state(store)[:2], waiting(store)) == ((1, "d"), [(NEW, "sent_back", "单位有误")])
    put_surveys(store, bowed(4), how=Revising.CORRECT)
    assert (state(store)[:2], waiting(store)) == ((1, "d"), [(NEW, "submitted", None)])
    sign(store)
    assert state(store) == (3, "a", NEW)


def test_an_unchecked_survey_cannot_cover_bad_news_that_is_submitted_after_it(file_store):
    require(file_store)
    put_surveys(file_store, bowed(5))
    put_surveys(file_store, bowed(40, OLD))
    assert state(file_store)[:2] == (1, "d")


def test_an_unchecked_survey_changes_no_fact_that_would_excuse_a_defect(file_store):
    store = with_a_column_at_d(file_store)
    milder = bowed(40, role="common")
    put_surveys(store, milder.model_copy(update={"site": milder.site.model_copy(update={"site_class": "II"})}))
    assert (state(store)[:2], site_rows(store)["S"]["site_class"]) == ((1, "d"), None)
    sign(store)
    assert (state(store)[:2], site_rows(store)["S"]["site_class"]) == ((2, "c"), "II")  # a common member counts milder


def test_an_unchecked_survey_that_finds_a_gap_to_be_a_defect_does_not_complete_a_building(file_store):
    put_surveys(file_store, validate(Survey, sound := sound_survey("timber") | {"members": [COLUMN, BEAM]}))
    require(file_store)
    seen = []
    for date in ("2026-03-31", "2026-04-30"):  # one month over 2 mm asks for the next, and two fail
        month = {"date": date, "ground": {"settlement_mm_per_month": [3.5]}}
        put_surveys(file_store, validate(Survey, {name: sound[name] for name in ("site", "building")} | month))
        seen += [(row["tier"], row["complete"]) for row in building_rows(file_store).values()]
    assert seen == [(3, False), (2, False)]


def test_a_check_does_not_outlive_its_survey(file_store):
    store = with_a_column_at_d(file_store)
    put_surveys(store, bowed(40))
    sign(store)
    with writing(store, Action.DELETE, "chief") as change:
        change.delete(schema.surveys, schema.surveys.c.date == NEW)
    put_surveys(store, bowed(5))
    assert (state(store)[:2], len(waiting(store))) == ((1, "d"), 1)


def test_an_office_that_lifts_the_rule_is_not_held_up(file_store):
    store = with_a_column_at_d(file_store)
    put_surveys(store, bowed(20))
    require(store, False)
    assert (state(store), waiting(store)) == ((2, "c", NEW), [])
    put_surveys(store, bowed(5, dt.date(2025, 6, 1)))
    assert state(store)[:2] == (3, "a")


def test_files_of_every_kind_wait_and_a_backup_keeps_that(file_store, guji, tmp_path, monkeypatch):
    store, named = with_a_column_at_d(file_store), ("--db", file_store.path)
    (tmp_path / "a.json").write_text(bowed(5).as_text())
    (tmp_path / "b.csv").write_text("building,date,member,kind,bow_mm\nB,2025-06-01,Z1,timber_column,4\n")
    guji("template", "c.xlsx", "--building", "B", "--correct", str(OLD), *named)
    book = openpyxl.load_workbook(tmp_path / "c.xlsx")
    (cell,) = (cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value == 40)
    cell.value = 3
    book.save(tmp_path / "c.xlsx")
    for name in ("a.json", "b.csv", "c.xlsx"):
        ran = guji("import", name, *named)
        assert "wait for a second person's check" in " ".join((ran.out + ran.err).split())
        assert state(store) == (1, "d", OLD)
    guji("backup", "all.guji", *named)
    guji("restore", "all.guji", "--db", "copy.gpkg")
    rows = json.loads(guji("sign-off", "list", "--format", "json", "--db", "copy.gpkg").out)
    assert [row["date"] for row in rows] == ["2025-05-12", "2025-06-01", "2024-05-12"]
    assert "someone else" in guji("sign-off", "check", "B", "2025-05-12", *named).err
    monkeypatch.setenv("LOGNAME", "checker")
    guji("sign-off", "check-import", str(rows[1]["change_set"]), *named)
    assert state(store) == (3, "a", dt.date(2025, 6, 1))
