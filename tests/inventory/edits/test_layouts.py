"""Laying out, and editing members in bulk."""

import datetime as dt
from collections import Counter
from contextlib import closing
from io import BytesIO
from itertools import combinations

import pytest
from PIL import Image

from grading.errors import GujiError, InputError
from grading.survey import Survey
from grading.validation import validate
from inventory.derived.appraisals import appraisal_of
from inventory.derived.events import Revising
from inventory.derived.timeline import standing
from inventory.edits import layouts, members, photos, sign_off
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model.layouts import LAYOUTS
from inventory.model.open_and_upgrade import open_store
from inventory.model.terms import Action
from inventory.queries.plans import members_on, plan_of
from tests.halls import HALL, put_building, put_layout, with_hall
from tests.records import building_rows, put_repair, put_surveys, survey
from webmap.plans import picture

SWEEP = {"surveyor": "某", "statements": [{"statement": "no_defect", "members": "all"}]}


def opened(catalogues):
    location = catalogues.new(with_hall)
    with closing(open_store(location)) as store:
        yield store
    catalogues.drop(location)


@pytest.fixture
def hall(geopackage):
    yield from opened(geopackage)


@pytest.fixture
def either_hall(catalogues):
    yield from opened(catalogues)


def edit(store, action, *arguments, **options):
    with writing(store, Action.EDIT, "tester") as change:
        action(change, "B", *arguments, **options)
    return change.id


def rows(store, building="B"):
    with store.read() as db:
        return {row["member"]: row for row in members_on(plan_of(db, building))}


def bowed(code="Z-A1", **more):
    return {"code": code, "kind": "timber_column", "bow_mm": 25, **more}


@pytest.mark.parametrize(
    ("shape", "numbers", "count"),
    [
        # 24 columns, 18 beams, 20 ties, 12 + 10 bracket sets, 35 purlins, 6 posts, 6 top beams and 2 slopes
        ("hall", HALL, 133),
        # 2 × (12 + 8 + 9), 6 + 1 of the floor, 10 + 20 sets, 5 × 3 purlins, 2 + 2, 4 slopes and 4 corner beams
        ("hall", {"bays": 3, "depth": 2, "storeys": 2, "roof": "歇山", "bracket_sets": 2}, 122),
        ("hall", {"bays": 1, "depth": 1, "purlins": 6}, 4 + 2 + 2 + 6 + 2 + 2 + 2),
        ("pagoda", {"storeys": 7, "faces": 8}, 56),
        ("pagoda", {"storeys": 5, "faces": 8, "timber": True}, 120),
        ("wall", {"stretches": 12, "stretch_m": 50}, 36),
        ("bridge", {"spans": 3}, 4 + 9),
    ],
)
def test_each_member_has_a_code_and_room_of_its_own(shape, numbers, count):
    layout = validate(LAYOUTS[shape], numbers)
    assert len(layout.slots()) == sum(len(level.slots) for level in layout.levels()) == count
    for level in layout.levels():
        for one, other in combinations(level.slots, 2):
            assert max(abs(a - b) for a, b in zip(one.at, other.at, strict=True)) >= 1, (one.code, other.code)


def test_members_are_named_by_their_axes_and_take_the_span_of_their_bay():
    slots = validate(LAYOUTS["hall"], HALL | {"bay_mm": [3000, 4000, 5000, 4000, 3000]}).slots()
    names = [slots[code].name.zh for code in ("Z-A1", "Z-B3", "F-D3-4", "P4-1-2", "P6-1-2")]
    assert names == ["角柱 A1", "金柱 B3", "后檐枋 D3-4", "脊檩 1-2", "后下金檩 1-2"]
    assert [slots[code].sizes["span_mm"] for code in ("F-A3-4", "P1-5-6", "L-AB1")] == [5000, 3000, 3600]
    with pytest.raises(InputError, match="bay_mm: give one width, or all 5"):
        validate(LAYOUTS["hall"], HALL | {"bay_mm": [3000, 4000]})


def test_a_laid_out_hall_is_unexamined_and_can_be_drawn(hall):
    with hall.read() as db:
        frame, roof = plan_of(db, "B")
        assert appraisal_of(db, "B") is None
    assert {row["grade"] for row in members_on([frame, roof])} == {None}
    assert all(0 < mark.at[0] < frame.width and 0 < mark.at[1] < frame.height for mark in frame.marks)
    assert Image.open(BytesIO(picture(frame))).width == round(80 * frame.width)


def test_a_typical_size_serves_until_one_is_measured_and_changing_it_lapses_a_mild_grade(hall):
    put_surveys(hall, survey(bowed(bow_grade="c"), bowed("Z-A2", length_mm=7000), bowed("Z-A3", width_mm=300)))
    put_surveys(hall, survey(bowed("Z-A2"), date="2025-01-01"))
    assert [rows(hall)[code]["grade"] for code in ("Z-A1", "Z-A2")] == ["c", "b"]  # limits of 18 and 28
    with hall.read() as db:
        assert next(each for each in standing(db, "B").members if each.code == "Z-A3").diameter_mm is None
    edit(hall, members.describe, ["Z-A1", "Z-A2", "DG-A1"], {"length_mm": 3000.0})
    assert [rows(hall)[code]["grade"] for code in ("Z-A1", "Z-A2")] == ["d", "b"]  # 25 is twice 12
    with pytest.raises(InputError, match="none of the chosen members has this size"):
        edit(hall, members.describe, ["DG-A1"], {"span_mm": 3000.0})


def test_renamed_members_keep_their_readings_repairs_and_photos_even_when_they_swap(either_hall):
    store = either_hall
    put_surveys(store, survey(bowed(), bowed("Z-A2", bow_mm=40), bowed("Z-A3")))
    put_repair(store, "2024-05-12", members="Z-A3, Z-A1")
    put_surveys(store, survey(bowed()))
    Image.new("RGB", (8, 8)).save(photo := BytesIO(), "PNG")
    with writing(store, Action.EDIT, "tester") as change:
        place = photos.place_of(change.db, "B", "Z-A1", "bow_mm", dt.date(2024, 5, 12))
        photos.attach_photo(change, "S", place, "a.png", photo.getvalue())
    before = rows(store)
    renaming = edit(store, members.rename, {"Z-A1": "Z-A2", "Z-A2": "Z-A1", "Z-A3": "东檐柱"})
    found = rows(store)
    assert [found[code]["grade"] for code in ("Z-A1", "Z-A2", "东檐柱")] == ["d", "c", None]
    with store.read() as db:
        assert list(photos.photos_by_member(db, "S", "B")) == ["Z-A2"]
        assert len(plan_of(db, "B")) == 2
    with pytest.raises(InputError, match="Z-B1 would be the code of two members"):
        edit(store, members.rename, {"Z-A1": "Z-B1"})
    with pytest.raises(InputError, match="Z-A3 has been renamed 东檐柱"):
        put_surveys(store, survey(bowed("Z-A3"), bowed("新柱"), date="2025-01-01"))
    later = put_surveys(store, survey(bowed("东檐柱"), date="2025-01-01"))
    with pytest.raises(GujiError, match=f"later changes build on it: {later}"):
        undo(store, renaming, "tester")
    undo(store, later, "tester")
    undo(store, renaming, "tester")
    assert rows(store) == before


def test_no_typical_size_excuses_a_defect_and_no_role_does_without_its_check(hall):
    put_surveys(hall, survey(bowed()))
    with pytest.raises(InputError, match="the defects of Z-A1 count for less"):
        edit(hall, members.describe, ["Z-A1", "Z-A2"], {"length_mm": 9000.0})  # 25 is over 4500 / 250, under 9000 / 250
    with pytest.raises(InputError, match="the defects of Z-A1 count for less"):
        put_layout(hall, **HALL | {"column_length_mm": 9000})
    undo(hall, edit(hall, members.describe, ["Z-A1"], {"role": "common"}), "tester")
    with writing(hall, Action.EDIT, "tester") as change:
        sign_off.require(change, True, "tester")
    with pytest.raises(InputError, match="the defects of Z-A1 count for less"):
        edit(hall, members.describe, ["Z-A1"], {"role": "common"})


def test_fewer_storeys_excuse_a_lean_only_with_the_lean_or_in_a_correction(file_store):
    def visit(date, storeys, **more):
        facts = {"code": "B", "structure": "timber", "storeys": storeys}
        return validate(Survey, {"site": {"code": "S"}, "building": facts, "date": date, **more})

    # A lean of 2.5 % is a danger from three storeys, where the limit is 2 %, and none below, where it is 3 %.
    lean = {"structure": {"frame_height_mm": 10_000, "lean_in_plane_mm": 250}}
    first, later = visit("2024-05-12", 3, **lean), visit("2025-05-12", 2, members=[bowed(bow_mm=0)])
    with pytest.raises(InputError, match="3 is on record, and 2 would make an earlier failure count for less"):
        put_surveys(file_store, first, later)
    put_surveys(file_store, first)
    with pytest.raises(InputError, match="3 is on record"):
        put_surveys(file_store, later)
    put_surveys(file_store, visit("2025-01-01", 4), visit("2023-01-01", 1))
    assert building_rows(file_store)["B"]["tier"] == 1
    again = put_surveys(file_store, visit("2025-05-12", 2, **lean))
    assert building_rows(file_store)["B"]["tier"] > 1
    undo(file_store, again, "tester")
    put_surveys(file_store, visit("2025-01-01", 2), how=Revising.CORRECT)
    assert building_rows(file_store)["B"]["tier"] > 1


def test_a_new_layout_keeps_what_was_edited_or_surveyed(hall):
    put_surveys(hall, survey(bowed("Z-A6")))
    edit(hall, members.rename, {"Z-A1": "角柱"})
    edit(hall, members.describe, ["Z-A2"], {"diameter_mm": 500.0})
    edit(hall, members.remove, ["Z-B3"], surveyed_too=False)
    put_layout(hall, **HALL | {"bays": 4, "column_diameter_mm": 380})
    found = rows(hall)
    assert found.keys().isdisjoint({"Z-A1", "Z-B3", "Z-B6"})
    assert [found[code]["sizes"]["diameter_mm"] for code in ("角柱", "Z-A2")] == [380, 500]
    assert found["Z-A6"]["grade"] == "c"
    with pytest.raises(InputError, match="a survey has Z-A6"):
        edit(hall, members.remove, ["Z-A6", "Z-A5"], surveyed_too=False)


def test_a_copy_has_the_members_and_none_of_the_readings(hall):
    edit(hall, members.add_beside, ["L-AB1", "L-AB2"], "SLF", {"kind": "timber_beam", "name": "随梁枋"})
    edit(hall, members.add, members.codes_in("础1..础3"), {"kind": "stone"})
    put_surveys(hall, survey(bowed(), **SWEEP))
    put_building(hall, "C")
    with writing(hall, Action.EDIT, "tester") as change:
        layouts.copy_layout(change, "B", "C")
    with hall.read() as db:
        assert [len(each.marks) for each in plan_of(db, "C")] == [84, 2, 49, 3]
    assert Counter(row["grade"] for row in rows(hall).values()) == {"a": 137, "c": 1}
    assert Counter(row["grade"] for row in rows(hall, "C").values()) == {None: 138}


def test_a_statement_covers_no_member_that_is_added_later_and_keeps_its_makers_name(hall):
    put_surveys(hall, survey(**SWEEP))
    edit(hall, members.add, ["新柱"], {"kind": "timber_column"})
    put_surveys(hall, survey(bowed(), surveyor="另一位"))
    assert rows(hall)["新柱"]["grade"] is None
    with hall.read() as db:
        assert appraisal_of(db, "B").members[1].findings[0].note.zh == "某、另一位 于 2024-05-12 声明。"


def test_the_command_lays_out_and_names_what_it_cannot_read(geopackage, guji):
    db = ("--db", geopackage.new(with_hall))
    assert "bayz: there is no such field" in guji("layout", "B", "bayz=3", "depth=1", *db).err
    assert "no building D" in guji("layout", "D", "--like", "B", *db).err
    assert "added: 13, changed: 0, removed: 133" in guji("layout", "B", "孔数=3", "--shape", "bridge", *db).out
