import json
import random
import shutil
import zipfile
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import pytest
from sqlalchemy import select

from grading.errors import GujiError
from inventory.backup import back_up, restore
from inventory.backup.archive import Archive, open_archive
from inventory.derived.checks import check
from inventory.edits.site_batches import save_sites
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.files.bundled import bundled
from inventory.model import open_and_upgrade, schema
from inventory.model.open_and_upgrade import open_store
from inventory.model.terms import Action
from tests import awkward


def fill(store):
    """Without the boundaries that no test needs, which are most of a small backup."""
    awkward.fill(store)
    with store.write() as db:
        db.execute(schema.regions.delete().where(schema.regions.c.code.not_in(["140000", awkward.YINGXIAN])))
        db.execute(schema.borders.delete().where(schema.borders.c.kind == "border"))


def contents(location):
    with closing(open_store(location)) as store:
        return awkward.everything(store)


@pytest.fixture(scope="module")
def original(geopackage):
    return geopackage.new(fill)


@pytest.fixture(scope="module")
def backup(original, tmp_path_factory):
    with closing(open_store(original)) as store:
        back_up(store, path := tmp_path_factory.mktemp("backup") / "backup.zip")
    return path


def rewritten(backup, path, change):
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(path, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        manifest = json.loads(members.pop("guji-backup.json"))
        change(members, manifest)
        for name, data in (members | {"guji-backup.json": json.dumps(manifest)}).items():
            new.writestr(name, data)
    return path


def test_from_a_file_to_postgis_and_back_record_for_record(original, postgis, guji):
    database = postgis.unused()
    assert (
        "Sites: 5. Buildings: 3. Surveys: 3. Attachments: 1. Accounts: 1"
        in guji("backup", "1.zip", "--db", original).out
    )
    assert guji("restore", "1.zip", "--db", database).status == 0
    assert guji("backup", "2.zip", "--db", database).status == 0
    assert guji("restore", "2.zip", "--db", "back.gpkg").status == 0
    assert contents(original) == contents(database) == contents("back.gpkg")


def test_work_goes_on_after_a_restore(backup, catalogues):
    restore(backup, location := catalogues.unused())
    with closing(open_store(location)) as store:
        with writing(store, Action.EDIT, "test") as change:
            save_sites(change, [{"code": "NEW", "name": "示例"}])
        # The deleted site had the highest id, which the new one must have left to it.
        undo(store, 3, "test")
        with store.read() as db:
            ids = dict(db.execute(select(schema.sites.c.code, schema.sites.c.id)).all())
            assert (ids["GONE"], ids["NEW"], sum(each.faults for each in check(db))) == (6, 7, 0)


def test_a_catalogue_is_replaced_only_when_asked_and_under_a_reader(backup, original, catalogues, guji):
    location = catalogues.new(fill)
    with closing(open_store(location)) as store:
        with writing(store, Action.EDIT, "test") as change:
            save_sites(change, [{"code": "NEW", "name": "示例"}])
        refused = guji("restore", backup, "--db", location)
        assert (refused.status, "--replace" in refused.err) == (1, True)
        with store.read() as db:
            assert len(db.execute(select(schema.sites)).all()) == 6
            assert guji("restore", backup, "--db", location, "--replace").status == 0
            assert len(db.execute(select(schema.sites)).all()) == 6
        assert awkward.everything(store) == contents(original)


@pytest.mark.parametrize("start", [0, 4096])
def test_a_damaged_file_is_replaced_and_kept(start, backup, original, guji):
    shutil.copy(original, path := Path("a.gpkg"))
    with path.open("r+b") as file:
        file.seek(start)
        file.write(b"\xff" * 200_000)
    spoilt = path.read_bytes()
    assert guji("restore", backup, "--db", path).status == 1
    assert "a.damaged-1.gpkg" in guji("restore", backup, "--db", path, "--replace").err
    assert (contents(path), Path("a.damaged-1.gpkg").read_bytes()) == (contents(original), spoilt)


def with_sites(lines):
    """Other rows, under a checksum that fits them."""

    def change(members, manifest):
        data = members["sites.jsonl"] = lines(members["sites.jsonl"])
        entry = next(each for each in manifest["tables"] if each["name"] == "sites")
        entry |= {"sha256": sha256(data).hexdigest(), "rows": data.count(b"\n")}

    return change


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda members, _: members.update({"sites.jsonl": members["sites.jsonl"].replace(b"A3", b"A9")}), "sites"),
        (lambda members, _: members.pop("surveys.jsonl"), "surveys.jsonl"),
        (lambda _, manifest: manifest["tables"].pop(), "guji-backup.json"),
        (lambda _, manifest: manifest["tables"][0].update(name="accounts; --"), "guji-backup.json"),
        (lambda _, manifest: manifest.update(format="0000"), "guji-backup.json"),
        (lambda _, manifest: manifest.update(format="9999", tables=None), "newer release"),
        (with_sites(lambda data: data + b"[1]\n"), "sites.jsonl"),
        (with_sites(lambda data: data * 2), "sites.jsonl"),
    ],
)
def test_a_bad_backup_is_refused_and_leaves_nothing(change, cause, backup, tmp_path):
    path = rewritten(backup, tmp_path / "bad.zip", change)
    with pytest.raises(GujiError, match=cause):
        restore(path, str(tmp_path / "new.gpkg"))
    assert list(tmp_path.iterdir()) == [path]


def test_a_restore_that_fails_late_leaves_the_old_catalogue(backup, catalogues, tmp_path):
    before = contents(location := catalogues.new(fill))
    with pytest.raises(GujiError, match="damaged"):
        restore(rewritten(backup, tmp_path / "bad.zip", with_sites(lambda data: b"")), location, replace=True)
    assert contents(location) == before


def test_a_file_cut_short_or_of_another_kind_is_refused(backup, original, guji):
    Path("short.zip").write_bytes(backup.read_bytes()[:-100])
    for path in ("short.zip", original):
        ran = guji("restore", path)
        assert (ran.status, "not a backup" in ran.err, Path("guji.gpkg").exists()) == (1, True, False)
    assert "never written over" in guji("backup", original, "--db", original).err


def test_an_older_backup_goes_through_the_migrations(backup, catalogues, monkeypatch, tmp_path):
    shutil.copytree(bundled("migrations"), tmp_path / "migrations")
    (tmp_path / "migrations/versions/9000_later.py").write_text(
        f"from alembic import op\nrevision, down_revision = '9000', '{open_and_upgrade.latest_version()}'\n"
        "def upgrade():\n    op.execute(\"UPDATE sites SET period = 'migrated'\")\n"
    )
    monkeypatch.setattr(open_and_upgrade, "bundled", lambda name: tmp_path / name)
    restore(backup, location := catalogues.unused())
    assert [site.period for site in contents(location)["sites"]] == ["migrated"] * 5


def test_a_flipped_byte_is_noticed_or_harmless(backup, tmp_path):
    def read(path):
        with open_archive(path, Archive) as archive:
            archive.verify()
            return archive.manifest

    whole, manifest, chance, refused = backup.read_bytes(), read(backup), random.Random(1), 0
    # The end has the manifest and the archive's directory.
    for place in (*chance.sample(range(len(whole)), 20), *chance.sample(range(len(whole) - 3500, len(whole)), 60)):
        (path := tmp_path / "a.zip").write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            assert read(path) == manifest
        except GujiError:
            refused += 1
    assert refused > 40
