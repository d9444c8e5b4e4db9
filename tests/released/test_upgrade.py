"""Catalogues and a backup that the released commit wrote open whole. README.md says what they hold."""

import gzip
import json
import os
import subprocess
import sys
from contextlib import closing
from functools import cache
from pathlib import Path
from uuid import UUID
from zipfile import ZipFile

import pytest
from sqlalchemy import select

from inventory import Catalogue
from inventory.backup import back_up, restore
from inventory.edits.single_records import delete
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model import schema
from inventory.model.open_and_upgrade import connect, latest_version, open_store, version_of
from inventory.model.terms import Action
from tests.between_runs import TOP
from tests.records import column, put_repair, put_sites, put_surveys, survey
from webmap.app import create_app

FORMAT_1 = Path(__file__).with_name("format_1")
EXPECTED = json.loads((FORMAT_1 / "expected.json").read_bytes())
PHOTO = (FORMAT_1 / "photo.png").read_bytes()
JSON = ("--format", "json")
RENAMING_UNDONE, DELETION = 7, 10
IDENTIFIED = ("sites", "buildings", "members", "surveys", "repairs", "attachments", "events")


@cache
def of_format_1(catalogues):
    """The location of the released catalogue, to copy."""
    location = catalogues.unused()
    if server := catalogues.cluster:
        server.execute(f"CREATE DATABASE {(name := location.rpartition('/')[2])}")
        server.execute(gzip.decompress((FORMAT_1 / "postgis.sql.gz").read_bytes()), name)
    else:
        Path(location).write_bytes(gzip.decompress((FORMAT_1 / "catalogue.gpkg.gz").read_bytes()))
    return location


@cache
def brought_up(catalogues, source):
    """The location of the upgraded catalogue or the restored backup, to read or to copy."""
    if source == "backup":
        restore(FORMAT_1 / "backup.zip", location := catalogues.unused())
    else:
        open_store(location := catalogues.copy(of_format_1(catalogues))).close()
    return location


@pytest.fixture(params=["catalogue", "backup"])
def either(request, catalogues):
    return brought_up(catalogues, request.param)


@pytest.fixture
def upgraded(catalogues):
    with closing(open_store(location := catalogues.copy(brought_up(catalogues, "catalogue")))) as store:
        yield store
    catalogues.drop(location)


def stated_rows(backup):
    """By table and id. What follows from the stated facts is left out, as a later format may work it out anew."""
    with ZipFile(backup) as file:
        tables = {}
        for entry in json.loads(file.read("guji-backup.json"))["tables"]:
            if (name := entry["name"]) not in ("appraisals", "results"):
                derived = {each.name for each in schema.metadata.tables[name].c if each.info.get("derived")}
                lines = file.read(f"{name}.jsonl").splitlines()
                rows = (dict(zip(entry["columns"], json.loads(line), strict=True)) for line in lines)
                tables[name] = {row["id"]: {key: row[key] for key in row.keys() - derived} for row in rows}
        return tables


def cut_to(old, new):
    """`new` without the keys that were added since `old`."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: cut_to(old[key], new[key]) for key in old if key in new}
    return new


def uuids(store):
    with store.read() as db:
        tables = map(schema.metadata.tables.get, IDENTIFIED)
        return {(table.name, row.id): row.uuid for table in tables for row in db.execute(select(table.c["id", "uuid"]))}


def assert_each_has_its_own(found):
    assert {table for table, _ in found} == set(IDENTIFIED)
    assert [str(UUID(each)) for each in found.values()] == list(found.values())
    assert len(set(found.values())) == len(found)


def test_every_stated_value_is_kept(either, tmp_path):
    with closing(open_store(either)) as store:
        back_up(store, tmp_path / "now.zip")
    released = stated_rows(FORMAT_1 / "backup.zip")
    assert all(released[name] for name in released if name != "secrets")
    assert cut_to(released, stated_rows(tmp_path / "now.zip")) == released


def test_the_lists_and_the_stored_grades_are_the_same(either, guji):
    for command, rows in EXPECTED["lists"].items():
        found = guji(*command.split(), "--db", either, *JSON).json
        if command == "priorities":  # the order within a tier is worked out when it is asked for
            rows, found = (sorted(each, key=lambda row: (row["tier"], row["building"])) for each in (rows, found))
        assert [cut_to(old, new) for old, new in zip(rows, found, strict=True)] == rows, command
    with Catalogue(either) as catalogue:
        for building, grades in EXPECTED["member_grades"].items():
            assert {member.code: member.grade for member in catalogue.appraisal(building).members} == grades


def test_the_password_the_token_the_pages_and_the_attachment_work(upgraded):
    app = create_app(upgraded)
    app.config.update(TESTING=True, WTF_CSRF_ENABLED=False)
    client, token = app.test_client(), {"Authorization": f"Bearer {EXPECTED['token']}"}
    assert client.get("/api/summary").status_code == 401
    assert client.get("/api/summary", headers=token).json["total"]["sites"] == 12
    assert client.post("/sign-in", data={"name": "西县", "password": EXPECTED["password"]}).status_code == 302
    assert client.get("/sites/SC02/files/1/content").data == PHOTO
    assert client.get("/sites/BJ01").status_code == 404
    for page in ("/buildings/SC02-01", "/buildings/SC02-01/report.html", "/quakes/EQ20261102-1"):
        assert "岷源川主庙" in client.get(page).text, page
    assert "address.csv" not in (history := client.get("/history").text)
    assert "renamed.csv" in history


def test_its_change_sets_are_shown_and_undone(upgraded, guji):
    def site(code):
        return guji("sites", "--code", code, *db, *JSON).json

    db, before = ("--db", upgraded.name), uuids(upgraded)
    deleted = guji("history", DELETION, *db, *JSON).json
    assert {row["table"] for row in deleted} == {"sites", "buildings", "members", "surveys", "attachments"}
    assert site("SC03") == []
    undo(upgraded, DELETION, "tester")
    undo(upgraded, RENAMING_UNDONE, "tester")
    assert [(each["damage"], each["tier"]) for each in site("SC03")] == [("D", 1)]
    assert site("SC02")[0]["name"] == "改错的名称（虚构）"
    assert_each_has_its_own(after := uuids(upgraded))
    assert before.items() <= after.items()
    assert len(after) == len(before) + len(deleted)


def test_an_undo_of_what_was_done_before_the_upgrade_brings_back_the_registers_facts(catalogues, guji):
    location, log = catalogues.copy(of_format_1(catalogues)), schema.changes
    extra = {"extra": {"保存状况": "濒危", "险情": "屋面坍塌", "调查日期": "2020-05-12"}}
    # As that commit logs a deleted site with kept columns, and an import that changed them.
    with closing(connect(location)) as store, store.write() as db:
        for row in db.execute(select(log).where(log.c.table_name == "sites", log.c.before.is_not(None))).all():
            if row.change_set in (DELETION, RENAMING_UNDONE):
                after = row.after and row.after | {"extra": None}
                db.execute(log.update().where(log.c.id == row.id).values(before=row.before | extra, after=after))
    for change_set, code in ((DELETION, "SC03"), (RENAMING_UNDONE, "SC02")):
        assert guji("undo", change_set, "--db", location).status == 0
        (site,) = guji("sites", "--code", code, "--db", location, *JSON).json
        assert (site["condition"], site["danger"], site["condition_on"]) == ("endangered", "屋面坍塌", "2020-05-12")


def test_it_is_sound_once_it_is_graded_by_todays_rules(upgraded, guji):
    assert guji("reassess", "--db", upgraded.name).status == 0
    ran = guji("check", "--db", upgraded.name)
    assert ran.status == 0, ran.out


def test_a_record_gets_the_same_uuid_in_the_catalogue_and_from_its_backup(either, geopackage):
    with closing(open_store(either)) as store, closing(open_store(brought_up(geopackage, "catalogue"))) as file:
        assert_each_has_its_own(found := uuids(store))
        assert found == uuids(file)


def test_a_uuid_survives_an_edit_a_deletion_with_its_undo_and_a_backup(upgraded, tmp_path):
    old = uuids(upgraded)
    put_sites(upgraded, {"code": "S"}, {"code": "BJ01", "name": "改名（虚构）"})
    put_surveys(upgraded, survey(column()), survey(column("Z99"), site="BJ01", building="BJ01-02"))
    put_repair(upgraded, "2025-01-01", members="Z1")
    assert_each_has_its_own(given := uuids(upgraded))
    assert old.items() < given.items()
    with writing(upgraded, Action.DELETE, "tester") as change:
        delete(change, schema.sites, schema.sites.c.code.in_(["S", "BJ09", "SC02"]))
    # The backup is made while they are deleted, so their UUIDs travel in its history.
    back_up(upgraded, tmp_path / "a.zip")
    restore(tmp_path / "a.zip", str(tmp_path / "restored.gpkg"))
    with closing(open_store(tmp_path / "restored.gpkg")) as restored:
        for store in (upgraded, restored):
            assert uuids(store).items() < given.items()
            undo(store, change.id, "tester")
            assert uuids(store) == given


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it kills processes, as POSIX can")
def test_an_upgrade_that_is_killed_leaves_the_old_or_the_new(geopackage, postgis):
    def held(location):
        # The write lock waits until the server has seen that the process is gone.
        with closing(connect(location)) as store, store.write() as db:
            tables = {name: db.exec_driver_sql(f"SELECT * FROM {name} ORDER BY id") for name in names}
            return version_of(db, store), {name: (list(rows.keys()), rows.all()) for name, rows in tables.items()}

    names = (*IDENTIFIED, "change_sets", "changes")
    moments = ("UPDATE guji_version", "COMMIT", "done")
    copies = [{moment: each.copy(of_format_1(each)) for moment in moments} for each in (geopackage, postgis)]
    arguments = [word for each in copies for pair in each.items() for word in pair]
    subprocess.run([sys.executable, "-m", "tests.released.killed_upgrades", *arguments], cwd=TOP, check=True)
    for catalogues, killed in zip((geopackage, postgis), copies, strict=True):
        old, new = held(of_format_1(catalogues)), held(brought_up(catalogues, "catalogue"))
        assert (old[0], new[0]) == ("0001", latest_version())
        assert [held(killed[moment]) for moment in moments] == [old, old, new]
        open_store(killed["COMMIT"]).close()
        assert held(killed["COMMIT"]) == new
    assert held(copies[0]["COMMIT"].replace(".gpkg", ".format-0001.gpkg")) == held(of_format_1(geopackage))
