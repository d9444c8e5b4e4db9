import re
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine

from inventory.files.bundled import bundled
from inventory.model import open_and_upgrade, schema
from inventory.model.open_and_upgrade import open_store
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.store import StoreError
from tests.records import YINGXIAN, column, put_sites, put_surveys, site_rows, survey
from tests.stores import need

LATER_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9999", "{last}"


def upgrade():
    op.add_column("sites", sa.Column("later", sa.Text()))
    {then}
"""


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    def release(then="pass"):
        shutil.copytree(bundled("migrations"), tmp_path / "migrations")
        script = LATER_MIGRATION.format(last=open_and_upgrade.latest_version(), then=then)
        (tmp_path / "migrations" / "versions" / "9999_later.py").write_text(script)
        monkeypatch.setattr(open_and_upgrade, "bundled", lambda name: tmp_path / name)

    return release


def site_columns(store):
    with store.read() as db:
        return list(db.exec_driver_sql("SELECT * FROM sites").keys())


def test_the_migrations_make_exactly_what_is_declared_in_a_file(file_store):
    """By SQLite's own account, since GeoAlchemy2 takes any SQLite table that is reflected for SpatiaLite's."""

    def layout(db):
        found = db.exec_driver_sql("SELECT name, sql FROM sqlite_master WHERE sql NOT NULL").all()
        return {
            name: sorted(filter(None, map(str.strip, re.split("[,\n]", sql))))
            for name, sql in found
            if not name.startswith(("gpkg_", "gis_", "rtree_", "sqlite_", "guji_version"))
        }

    with file_store.read() as migrated, create_engine("sqlite://").connect() as declared:
        schema.metadata.create_all(declared)
        assert layout(migrated) == layout(declared)


def test_the_migrations_make_exactly_what_is_declared_in_postgis(postgis):
    def is_ours(name, kind, _):
        return name not in ("spatial_ref_sys", "guji_version") and not (name or "").endswith("_by_geom")

    with closing(open_store(postgis.new())) as store, store.read() as db:
        assert compare_metadata(MigrationContext.configure(db, opts={"include_name": is_ours}), schema.metadata) == []
        indexed = db.exec_driver_sql("SELECT tablename FROM pg_indexes WHERE strpos(indexdef, 'gist (geom)') > 0")
        assert set(indexed.scalars()) == {layer.name for layer in schema.LAYERS}


def test_a_new_catalogue_has_the_regions_of_china(store):
    with store.read() as db:
        regions = gazetteer(db)
        assert [len(regions.regions[division]) for division in Division] == [34, 375, 2891]
        found = regions.locate(db, [113.18199, 140.0, float("nan")], [39.56528, 20.0, float("nan")])
    assert list(found) == ["140622", None, None]
    assert regions.full_name("140622") == "山西省 朔州市 应县"
    assert regions.full_name("110101") == "北京市 东城区"
    assert regions.resolve("应县") == regions.resolve("140622") == "140622"
    assert regions.resolve("14") == regions.resolve("山西") == "140000"
    assert len(regions.children("110000")) == 16


def test_gdal_opens_the_file_without_a_warning_and_is_not_offered_the_accounts(file_store):
    put_sites(file_store, {"code": "S", **YINGXIAN})
    put_surveys(file_store, survey(column(grade="d")))
    ogrinfo = need(shutil.which("ogrinfo"), "GDAL", "gdal-bin")
    box = ["-spat", "113", "39", "114", "40"]
    ran = subprocess.run([ogrinfo, "-ro", "-al", *box, file_store.name], capture_output=True, text=True, check=True)
    assert ran.stderr == ""
    assert ran.stdout.count("POINT (113.19 39.56)") == ran.stdout.count("tier (Integer64) = 1") == 4  # tables and views
    assert "password_hash" not in ran.stdout


def test_reading_creates_nothing(tmp_path):
    with pytest.raises(StoreError, match="There is no catalogue"):
        open_store(tmp_path / "absent.gpkg")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("location", ["sites.xlsx", "mysql://user:secret@127.0.0.1/guji"])
def test_a_location_of_another_kind_is_refused(location):
    with pytest.raises(StoreError, match="is neither") as refusal:
        open_store(location, create=True)
    assert "secret" not in str(refusal.value)


def test_another_programs_file_is_left_as_it_is(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "roads.gpkg")) as db:
        db.execute("CREATE TABLE roads (name)")
    before = path.read_bytes()
    with pytest.raises(StoreError, match="not a Guji catalogue"):
        open_store(path, create=True)
    assert path.read_bytes() == before


def test_a_file_that_is_no_database_is_refused(tmp_path):
    (path := tmp_path / "notes.gpkg").write_text("文物名录" * 100, encoding="utf-8")
    with pytest.raises(StoreError, match="damaged or is not a GeoPackage"):
        open_store(path)


def test_a_catalogue_from_a_newer_release_is_refused(store, location):
    with store.write() as db:
        db.exec_driver_sql("UPDATE guji_version SET version_num = '9999'")
    with pytest.raises(StoreError, match=r"newer release of Guji \(format 9999"):
        open_store(location)


def test_an_older_catalogue_is_upgraded_whole_and_a_file_is_copied_first(store, location, next_release):
    put_sites(store, {"code": "S", **YINGXIAN})
    before, version = site_rows(store), open_and_upgrade.latest_version()
    next_release()
    with closing(open_store(location)) as upgraded:
        assert site_rows(upgraded) == before
        assert "later" in site_columns(upgraded)
    if location.endswith(".gpkg"):
        with closing(open_and_upgrade.connect(location.replace(".gpkg", f".format-{version}.gpkg"))) as copy:
            assert site_rows(copy) == before
            assert "later" not in site_columns(copy)


def test_an_upgrade_that_fails_changes_nothing(store, location, next_release):
    next_release(then="1 / 0")
    with pytest.raises(ZeroDivisionError):
        open_store(location)
    assert "later" not in site_columns(store)
