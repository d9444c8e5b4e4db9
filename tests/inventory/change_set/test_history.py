import pytest
import shapely
from sqlalchemy import select

from grading.errors import GujiError
from inventory.change_set import ConflictError
from inventory.change_set.history import change_sets, entries
from inventory.edits.site_batches import save_sites
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model import schema
from inventory.model.terms import Action
from inventory.store import StoreError
from tests.records import (
    DUJIANGYAN,
    YINGXIAN,
    building_rows,
    column,
    put_repair,
    put_sites,
    put_surveys,
    site_rows,
    survey,
)


def delete_site(store, code):
    with writing(store, Action.DELETE, "tester") as change:
        change.delete(schema.sites, schema.sites.c.code == code)
    return change.id


def seen(store):
    return site_rows(store), building_rows(store), list(site_rows(store, bounds=(113, 39, 114, 40)))


def test_undoing_each_change_in_turn_brings_back_each_state_and_undoing_those_redoes_them(store):
    outline = shapely.box(113.18, 39.55, 113.2, 39.57)
    steps = [
        lambda: put_sites(store, {"code": "S", "extra": {"批次": "一"}, "outline": outline, **YINGXIAN}),
        lambda: put_surveys(store, survey(column(grade="d"))),
        lambda: put_surveys(store, survey(column(grade="c"), column("Z2"), date="2025-01-01")),
        lambda: put_sites(store, {"code": "S", "name": "改名", "outline": None, **DUJIANGYAN}),
        lambda: put_repair(store, "2025-06-01", members="Z1"),
        lambda: delete_site(store, "S"),
    ]
    states, undos = [], []
    for step in steps:
        states.append(seen(store))
        step()
    for state in reversed(states):
        undos.append((seen(store), undo(store, None, "tester")))
        assert seen(store) == state
    for state, number in reversed(undos):
        undo(store, number, "tester")
        assert seen(store) == state


def test_an_undo_that_would_lose_later_work_is_refused(store):
    made = put_sites(store, {"code": "S"}, {"code": "T"})
    renamed = put_sites(store, {"code": "T", "name": "改名"})
    surveyed = put_surveys(store, survey(column()))
    with pytest.raises(GujiError, match=f"build on it: {surveyed}, {renamed}"):
        undo(store, made, "tester")
    undo(store, renamed, "tester")
    with pytest.raises(GujiError, match="already undone"):
        undo(store, renamed, "tester")
    assert list(building_rows(store)) == ["B"]


def test_a_deletion_is_not_undone_over_a_new_record_of_that_code(store):
    put_sites(store, {"code": "S"})
    deleted = delete_site(store, "S")
    again = put_sites(store, {"code": "S", "name": "另一处"})
    with pytest.raises(GujiError, match=f"build on it: {again}"):
        undo(store, deleted, "tester")


def test_history_tells_who_changed_what_and_keeps_deleted_records(store):
    put_sites(store, {"code": "S", **YINGXIAN}, {"code": "T", **DUJIANGYAN})
    changed = put_sites(store, {"code": "S", "level": "county"})
    deleted = delete_site(store, "T")
    with store.read() as db:
        assert [each["summary"].zh for each in change_sets(db)] == ["删除文物点 1", "修改文物点 1", "新增文物点 2"]
        assert [each["id"] for each in change_sets(db, site="S")] == [changed, 1]
        assert [each["id"] for each in change_sets(db, within="140000")] == [changed, 1]
        assert [each.as_row()["summary"].en for each in entries(db, changed)] == ["Protection level: National → County"]
        assert [(each.before["name"], each.after) for each in entries(db, deleted)] == [("T", None)]
        assert [each.label for each in entries(db, 1, within="140000")] == ["S S"]


def test_the_second_of_two_editors_is_told(store):
    put_sites(store, {"code": "S"})
    with store.read() as db:
        row = db.execute(select(schema.sites)).one()
    put_sites(store, {"code": "S", "name": "甲"})
    with pytest.raises(ConflictError), writing(store, Action.EDIT, "second") as change:
        change.update(schema.sites, {row.id: {"name": "乙"}}, seen_in=row.changed_in)
    assert site_rows(store)["S"]["name"] == "甲"


def test_readers_go_on_while_one_writes_and_a_second_writer_is_told_to_wait(store):
    with writing(store, Action.EDIT, "first") as change:
        save_sites(change, [{"code": "S", "name": "甲"}])
        assert site_rows(store) == {}
        with pytest.raises(StoreError, match="still running"), writing(store, Action.EDIT, "second", patience_s=0.05):
            pass
    assert list(site_rows(store)) == ["S"]


def test_a_dry_run_writes_nothing(store):
    with writing(store, Action.IMPORT, "tester", dry_run=True) as change:
        assert save_sites(change, [{"code": "S", "name": "甲"}]).added == 1
    with store.read() as db:
        assert (site_rows(store), change_sets(db)) == ({}, [])


def test_awkward_text_is_stored_as_typed(store):
    names = ["'); DROP TABLE sites; --", '"引号", 逗号', "\\N", "\\.", "两\n行", "100%_", "𠀀", "NULL", " "]
    put_sites(store, *({"code": f"{n}{name}", "name": name, "extra": {name: name}} for n, name in enumerate(names)))
    assert [(row["name"], row["extra"]) for row in site_rows(store).values()] == [(n, {n: n}) for n in names]
