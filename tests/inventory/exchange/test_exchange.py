import hashlib
import json
import shutil
from contextlib import closing
from zipfile import ZipFile

import pytest
import shapely
from sqlalchemy import select

from grading.errors import GujiError
from inventory.backup import back_up, restore
from inventory.change_set.history import count_change_sets
from inventory.edits import members
from inventory.edits.attachments import attach
from inventory.edits.layouts import lay_out
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.exchange.joining import Side
from inventory.model import contents, schema
from inventory.model.layouts import Wall
from inventory.model.open_and_upgrade import open_store
from inventory.model.terms import Action
from inventory.sample import load_sample
from tests.offices import SHANYIN, edit, faults, held, merge, recode, remove, sent, take
from tests.patrols import ledger, move, patrol, photo
from tests.records import YINGXIAN, building_rows, column, put_repair, put_sites, put_surveys, site_rows, survey

CRACK = {"kind": "structure", "severity": "urgent", "description": "东墙开裂"}


def yingxian(store):
    outline = shapely.box(113.18, 39.55, 113.2, 39.57)
    put_sites(store, {"code": "Y1", "outline": outline, **YINGXIAN}, {"code": "Y2", **YINGXIAN})
    put_surveys(store, survey(column(), site="Y1", building="YB"))
    patrol(store, "2024-06-01", CRACK | {"photos": [photo()]}, site="Y2")


@pytest.fixture
def pair(office, tmp_path):
    """A county, and a province that has all of its records."""
    county, province = office(yingxian), office()
    take(province, sent(county, tmp_path))
    return county, province


def both_ways(one, other, folder):
    assert not take(other, sent(one, folder)).conflicts
    assert not take(one, sent(other, folder)).conflicts
    assert held(one) == held(other)


def test_two_counties_and_a_province_on_different_stores_end_with_the_same_records(office, postgis, tmp_path):
    ying, shan = office(yingxian), office()
    with closing(open_store(postgis.new())) as province:
        put_sites(province, *({"code": code, **SHANYIN} for code in ("S1", "S2", "S3")))
        take(shan, sent(province, tmp_path, "140621"))
        take(province, sent(ying, tmp_path, "140622"), within="140622")
        put_surveys(shan, survey(column(grade="d"), site="S2", building="SB"))
        with writing(shan, Action.EDIT, "tester") as change:
            attach(change, "S2", "SB", "正面.jpg", photo("blue").data, None)
        remove(shan, "S3")
        merge(province, "S1", "S2")
        move(province, "assigned", "2024-06-02", code="Y2-H1", responsible="文管所", deadline="2024-07-01")
        recode(ying, "Y1", "Y9")
        recode(ying, "YB", "YB9", schema.buildings)
        put_repair(ying, "2024-08-01", "YB9", members="Z1")
        for county, region in ((ying, "140622"), (shan, "140621")):
            assert not take(province, sent(county, tmp_path, region, changes=True)).conflicts
        for county, region in ((ying, "140622"), (shan, "140621")):
            assert not take(county, sent(province, tmp_path, region, changes=True)).conflicts
        assert (held(ying), held(shan)) == (held(province, "Y"), held(province, "S"))
        assert set(site_rows(province)) == {"Y9", "Y2", "S1"}
        assert site_rows(province)["S1"]["grade"] == "d"
        assert ledger(ying)["Y2-H1"]["status"] == "assigned"
        with province.read() as db:
            kept = {contents.content(db, each) for each in db.scalars(select(schema.contents.c.sha256))}
        assert kept == {photo().data, photo("blue").data}
        assert not faults(province)


def test_the_sample_arrives_whole_with_its_results(office, tmp_path):
    county, province = office(load_sample), office()
    take(province, sent(county, tmp_path))
    ours, theirs = held(county), held(province)
    assert ours["surveys"]
    for table in ours.keys() - {"sites", "buildings"}:  # whose results rest on the zoning too, which stays
        assert ours[table] == theirs[table]
    assert {c: row["grade"] for c, row in building_rows(county).items()} == {
        c: row["grade"] for c, row in building_rows(province).items()
    }


def test_the_same_file_twice_or_an_older_one_changes_nothing_even_by_way_of_a_third_office(pair, office, tmp_path):
    (county, province), city = pair, office()
    older = sent(county, tmp_path)
    edit(county, "Y1", name="木塔")
    remove(county, "Y2")
    take(city, newer := sent(county, tmp_path))
    assert take(province, sent(city, tmp_path)).change_set
    for path in (newer, older, newer):
        outcome = take(province, path)
        assert (outcome.change_set, outcome.conflicts) == (None, [])
    assert held(province) == held(county)


@pytest.mark.parametrize(("side", "name"), [(Side.OURS, "省名"), (Side.THEIRS, "县名")])
def test_a_record_changed_on_both_sides_is_settled_once(pair, tmp_path, side, name):
    county, province = pair
    edit(county, "Y1", name="县名")
    edit(province, "Y1", name="省名")
    before, path = held(province), sent(county, tmp_path)
    (conflict,) = take(province, path).unsettled
    assert [(ours.zh, theirs.zh) for _, ours, theirs in conflict.differences] == [("省名", "县名")]
    assert held(province) == before
    take(province, path, side)
    both_ways(county, province, tmp_path)
    assert site_rows(county)["Y1"]["name"] == name


def test_a_county_that_only_sends_is_not_asked_about_again(pair, tmp_path):
    county, province = pair
    edit(province, "Y1", name="省名")
    edit(county, "Y1", name="县名")
    take(province, sent(county, tmp_path), Side.THEIRS)
    edit(county, "Y1", name="又改")
    assert not take(province, sent(county, tmp_path)).conflicts


@pytest.mark.parametrize("deleter", [0, 1])
def test_a_deletion_does_not_take_what_the_deleter_never_saw(pair, tmp_path, deleter):
    county, province = pair
    remove(pair[deleter], "Y1")
    put_surveys(pair[1 - deleter], survey(column(grade="d"), site="Y1", building="YB", date="2024-09-01"))
    path = sent(county, tmp_path)
    (conflict,) = take(province, path).unsettled
    assert {each.en for each in conflict.differences[0][1:]} == {"Deleted", "Kept, and has newer records: surveys 1"}
    take(province, path, Side.THEIRS if deleter else Side.OURS)
    both_ways(county, province, tmp_path)
    assert (site_rows(province)["Y1"]["grade"], len(held(province)["surveys"])) == ("d", 2)


@pytest.mark.parametrize("is_renamed", [True, False])
def test_a_reading_keeps_its_member_when_the_other_side_renames_or_removes_it(pair, tmp_path, is_renamed):
    county, province = pair
    with writing(province, Action.EDIT, "tester") as change:
        members.rename(change, "YB", {"Z1": "Z7"}) if is_renamed else members.remove(
            change, "YB", ["Z1"], surveyed_too=True
        )
    put_surveys(county, survey(column(grade="d"), site="Y1", building="YB", date="2024-09-01"))
    assert len(take(province, sent(county, tmp_path), Side.THEIRS).conflicts) == (not is_renamed)
    both_ways(county, province, tmp_path)
    assert site_rows(province)["Y1"]["grade"] == "d"


@pytest.mark.parametrize(("side", "grade"), [(Side.OURS, "c"), (Side.THEIRS, "d")])
def test_two_surveys_of_one_day_both_stay_and_a_sign_off_follows_its_own(pair, tmp_path, side, grade):
    county, province = pair
    for store, found in ((county, "d"), (province, "c")):
        put_surveys(store, survey(column(grade=found), site="Y1", building="YB", date="2024-09-01"))
    with writing(province, Action.EDIT, "tester") as change:
        day = survey(date="2024-09-01").date
        word = {"building": "YB", "date": day, "survey": day, "revision": 1, "step": "checked", "person": "tester"}
        change.insert(schema.sign_offs, [word])
    before = held(province)
    outcome = take(province, path := sent(county, tmp_path), side)
    assert "25" in str(outcome.conflicts[0].differences)
    undo(province, outcome.change_set, "tester")
    assert held(province) == before
    take(province, path, side)
    both_ways(county, province, tmp_path)
    assert (building_rows(county)["YB"]["grade"], len(held(county)["surveys"])) == (grade, 3)
    with province.read() as db:
        signed = db.scalar(select(schema.surveys.c.body).join(schema.sign_offs, schema.signs(schema.sign_offs)))
    assert signed["members"][0]["bow_mm"] == 25


def test_a_danger_closed_in_one_office_and_seen_later_in_another_is_open(pair, tmp_path):
    county, province = pair
    move(province, "checked", "2024-06-05", code="Y2-H1", note="已修")
    patrol(county, "2024-06-09", CRACK, site="Y2")
    both_ways(county, province, tmp_path)
    assert site_rows(province)["Y2"]["risk"] == "urgent"


def test_a_lost_file_is_told_of_until_it_or_a_whole_one_comes(pair, tmp_path):
    county, province = pair
    patrol(county, "2024-07-01", CRACK | {"photos": [photo("green")]}, site="Y1")
    lost = sent(county, tmp_path, changes=True)
    edit(county, "Y1", name="木塔")
    outcome = take(province, late := sent(county, tmp_path, changes=True))
    assert (len(outcome.warnings), outcome.skipped) == (2, 1)
    assert site_rows(province)["Y1"]["risk"] == "urgent"
    empty = sent(county, tmp_path, changes=True)
    assert (len(take(province, empty).warnings), take(province, empty).parts) == (1, [])
    assert not any(take(province, each).warnings for each in (lost, late, empty))
    assert held(province) == held(county)


def test_an_undone_receipt_deletes_nothing_at_home_and_can_be_taken_again(office, tmp_path):
    county, province = office(yingxian), office()
    number = take(province, path := sent(county, tmp_path)).change_set
    undo(province, edit(province, "Y1", name="省名") if sent(province, tmp_path) else None, "tester")
    undo(province, number, "tester")
    assert take(county, sent(province, tmp_path)).change_set is None
    take(province, path)
    assert held(province) == held(county)


def test_a_restored_backup_and_a_copied_file_overwrite_nothing(pair, office, tmp_path):
    county, province = pair
    back_up(county, tmp_path / "backup.zip")
    edit(county, "Y1", danger="梁断")
    take(province, sent(county, tmp_path))
    restore(tmp_path / "backup.zip", str(tmp_path / "restored.gpkg"))
    copy = office(location=str(shutil.copy(tmp_path / "restored.gpkg", tmp_path / "copy.gpkg")))
    restored = office(location=str(tmp_path / "restored.gpkg"))
    edit(copy, "Y1", name="木塔")
    assert len(take(province, sent(copy, tmp_path)).unsettled) == 1
    both_ways(restored, province, tmp_path)
    assert site_rows(restored)["Y1"]["danger"] == "梁断"


def test_one_code_for_two_sites_keeps_them_two_and_one_site_entered_twice_becomes_one(office, tmp_path):
    county, province = office(yingxian), office()
    outline = site_rows(county)["Y1"]["outline"]
    put_sites(province, {"code": "Y1", "outline": outline, **YINGXIAN}, {"code": "Y2", "name": "广武城", **SHANYIN})
    put_surveys(province, survey(column(), site="Y1", building="YB"))
    for store in (county, province):
        with writing(store, Action.EDIT, "tester") as change:
            lay_out(change, "YB", Wall(stretches=2), "zh")
    outcome = take(province, sent(county, tmp_path))
    assert (outcome.conflicts, len(outcome.warnings)) == ([], 1)
    edit(county, "Y1", name="木塔")
    edit(county, "Y2", name="净土寺")
    both_ways(county, province, tmp_path)
    assert sorted(row["name"] for row in site_rows(province).values()) == ["净土寺", "广武城", "木塔"]
    assert site_rows(province)["Y2"]["name"] == "广武城"
    assert [len(held(county)[table]) for table in ("buildings", "surveys", "layouts")] == [1, 1, 1]


def test_a_site_that_leaves_the_region_is_seen_to_go(pair, tmp_path):
    county, province = pair
    edit(province, "Y1", **SHANYIN)
    take(county, sent(province, tmp_path, "140622"))
    assert site_rows(county)["Y1"]["lon"] == SHANYIN["lon"]
    with ZipFile(sent(province, tmp_path, within="140622")) as file:
        assert b"Y1" not in file.read("records.jsonl")


def test_a_regional_account_brings_in_only_its_own_region(pair, tmp_path):
    county, province = pair
    put_sites(province, {"code": "S1", **SHANYIN})
    take(county, sent(province, tmp_path))
    edit(county, "S1", **YINGXIAN)
    put_sites(
        county, {"code": "S2", **SHANYIN}, {"code": "S3", **SHANYIN, "region": "140622"}, {"code": "Y3", **YINGXIAN}
    )
    before = held(province, "S")
    assert take(province, sent(county, tmp_path), within="140622").skipped == 3
    assert (held(province, "S"), "Y3" in site_rows(province)) == (before, True)
    with pytest.raises(GujiError, match="another region"):
        take(province, sent(county, tmp_path, "140622"), within="140621")
    with pytest.raises(GujiError, match="outside your region"):
        sent(province, tmp_path, "140000", within="140622")


def test_an_undated_condition_keeps_the_day_on_which_it_was_recorded(office, tmp_path):
    county, province = office(), office()
    number = put_sites(county, {"code": "S", "condition": "good", **YINGXIAN})
    with county.write() as db:
        db.execute(schema.change_sets.update().filter_by(id=number).values(at="2020-01-05T04:00:00+00:00"))
    patrol(county, "2024-06-01", condition="endangered")
    take(province, sent(county, tmp_path))
    assert site_rows(province)["S"]["risk"] == site_rows(county)["S"]["risk"] == "urgent"
    assert take(county, sent(province, tmp_path)).change_set is None


@pytest.mark.parametrize(("is_surveyed_again", "grade"), [(False, None), (True, "d")])
def test_a_repair_keeps_its_place_among_the_surveys_of_its_day(office, tmp_path, is_surveyed_again, grade):
    county, province = office(yingxian), office()
    put_repair(county, "2024-05-12", "YB", members="Z1")
    if is_surveyed_again:
        put_surveys(county, survey(column(grade="d"), site="Y1", building="YB"))
    take(province, sent(county, tmp_path))
    assert building_rows(province)["YB"]["grade"] == building_rows(county)["YB"]["grade"] == grade
    assert take(county, sent(province, tmp_path)).change_set is None


def forged(path, table, change):
    """With right checksums."""
    with ZipFile(path) as file:
        parts = {name: file.read(name) for name in file.namelist()}
    records = [json.loads(json.loads(line)[0]) for line in parts["records.jsonl"].splitlines()]
    change(next(each for each in records if each["table"] == table))
    parts["records.jsonl"] = "".join(json.dumps([json.dumps(each)]) + "\n" for each in records).encode()
    label = json.loads(parts["guji-exchange.json"])
    label["tables"][0]["sha256"] = hashlib.sha256(parts["records.jsonl"]).hexdigest()
    with ZipFile(forgery := path.with_name("forged.zip"), "w") as file:
        for name, data in (parts | {"guji-exchange.json": json.dumps(label)}).items():
            file.writestr(name, data)
    return forgery


def test_a_damaged_or_forged_file_is_refused_whole(office, tmp_path):
    county, province = office(yingxian), office()
    path, before = sent(county, tmp_path), held(province)
    forgeries = [
        ("sites", {"level": "galactic"}),
        ("sites", {"risk": "low"}),
        ("sites", {"name": None}),
        ("sites", {"name": "a\0"}),
        ("sites", {"lon": 2.3}),
        ("sites", {"outline": "00"}),
        ("sites", {"extra": [1]}),
        ("members", {"kind": "nothing"}),
        ("surveys", {"body": {"members": 3}}),
        ("surveys", {"made_for": {"level": 7}}),
        ("inspections", {"date": "2999-01-01"}),
        ("danger_steps", {"severity": None}),
        ("photos", {"media_type": "text/html"}),
    ]
    for table, values in forgeries:
        with pytest.raises(GujiError):
            take(province, forged(path, table, lambda record, values=values: record["values"].update(values)))
    with pytest.raises(GujiError, match="accounts"):
        take(province, forged(path, "sites", lambda record: record.update(table="accounts")))
    (tmp_path / "cut.zip").write_bytes(path.read_bytes()[:-40])
    back_up(county, tmp_path / "backup.zip")
    for name in ("cut.zip", "backup.zip"):
        with pytest.raises(GujiError, match="guji send"):
            take(province, tmp_path / name)
    with province.read() as db:
        assert (held(province), count_change_sets(db), db.scalar(select(schema.versions.c.id))) == (before, 0, None)
    assert take(province, forged(path, "sites", lambda _: None)).change_set


@pytest.mark.parametrize("milder", ["good", "poor"])
def test_an_undated_milder_condition_hides_no_inspection_in_either_office(pair, tmp_path, milder):
    county, province = pair
    put_sites(county, {"code": "Y9", **YINGXIAN})
    patrol(county, "2024-06-09", site="Y9", condition="endangered", by_surveyor=True)
    edit(county, "Y9", condition=milder)
    take(province, sent(county, tmp_path))
    assert [site_rows(each)["Y9"]["risk"] for each in pair] == ["urgent", "urgent"]
    edit(county, "Y9", danger="屋面塌陷")
    remove(province, "Y9")
    (conflict,) = take(province, sent(county, tmp_path)).conflicts
    assert "屋面塌陷" in [theirs.zh for *_, theirs in conflict.differences]
