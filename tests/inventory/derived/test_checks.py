"""Each check fails on a catalogue that is damaged in its way, and the remedy that it names works."""

from contextlib import closing

import pytest

from inventory.derived.checks import check
from inventory.edits.reassess import reassess
from inventory.model.open_and_upgrade import open_store
from inventory.store.geopackage import GeoPackage
from tests import awkward


@pytest.fixture
def filled(catalogues):
    with closing(open_store(location := catalogues.new(awkward.fill))) as store:
        yield store
    catalogues.drop(location)


def failures(store):
    with store.read() as db:
        return {each.check: each for each in check(db) if each.faults}


def run(store, statement):
    with store.write() as db:
        db.exec_driver_sql(statement)


def test_the_command_passes_a_sound_catalogue_and_fails_another(geopackage, guji):
    results = guji("check", "--db", location := geopackage.new(awkward.fill), "--format", "json").json
    assert [each["faults"] for each in results] == [0] * 9
    with closing(open_store(location)) as store:
        run(store, "UPDATE sites SET tier = 4")
    ran = guji("check", "--db", location)
    assert ran.status == 1
    assert "Faults: 5 (007, 1-71, A3, A4, A5). `guji reassess` mends it." in ran.out


@pytest.mark.parametrize(
    ("statement", "failed", "example"),
    [
        ("UPDATE buildings SET grade = 'a' WHERE code = '007-1'", "state", "007-1"),
        ("UPDATE sites SET tier = 4 WHERE code = 'A4'", "state", "A4"),
        ("UPDATE sites SET zone_pga_g = NULL", "hazard", "007"),
        ("UPDATE results SET member_grades = '{}'", "appraisals", "007-1"),
        ("UPDATE appraisals SET rules_version = 0", "appraisals", "007-1"),
        ("UPDATE sites SET geom = (SELECT geom FROM sites WHERE code = 'A5')", "points", "007"),
        ("UPDATE buildings SET geom = NULL WHERE code = '007-1'", "points", "007-1"),
    ],
)
def test_reassess_mends_what_is_derived(filled, statement, failed, example):
    run(filled, statement)
    found = failures(filled)[failed]
    assert (example in found.examples, "guji reassess" in found.remedy.en) == (True, True)
    reassess(filled, "test")
    assert failures(filled) == {}


def test_a_broken_spatial_index_is_rebuilt(filled):
    of_a_file = (
        "DELETE FROM rtree_sites_geom WHERE id = 1",
        "UPDATE rtree_sites_geom SET minx = 0, maxx = 0 WHERE id = 2",
        "DROP TRIGGER rtree_sites_geom_insert",
    )
    for statement in of_a_file if isinstance(filled, GeoPackage) else ["DROP INDEX sites_by_geom"]:
        run(filled, statement)
        assert failures(filled)["spatial_index"].examples == ["sites"]
        reassess(filled, "test")
        assert failures(filled) == {}


@pytest.mark.parametrize(
    ("statement", "failed", "example"),
    [
        ("DROP INDEX sites_by_region", "integrity", "sites_by_region"),
        ("DROP TABLE repairs", "integrity", "repairs"),
        ("DELETE FROM results WHERE id = 1", "references", "appraisals.id = 1"),
        ("UPDATE contents SET data = substr(data, 2)", "attachments", "007 柱.jpg"),
        ("UPDATE surveys SET body = '{' WHERE building = '007-1'", "surveys", "007-1"),
    ],
)
def test_what_only_a_backup_can_mend(filled, statement, failed, example):
    run(filled, statement)
    found = failures(filled)[failed]
    assert (found.examples, "backup" in found.remedy.en) == ([example], True)


def test_a_spoilt_page_of_the_file(geopackage, guji):
    with closing(open_store(location := geopackage.new(awkward.fill))) as store, store.read() as db:
        page = db.exec_driver_sql("SELECT rootpage FROM sqlite_master WHERE name = 'sites_by_region'").scalar_one()
        size = db.exec_driver_sql("PRAGMA page_size").scalar_one()
    with store.path.open("r+b") as file:
        file.seek(size * page - 40)
        file.write(b"7" * 20)
    ran = guji("check", "--db", location)
    assert (ran.status, "guji restore" in ran.out + ran.err) == (1, True)
