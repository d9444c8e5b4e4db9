import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import create_engine, make_url
from sqlalchemy.exc import ProgrammingError

from inventory.model.open_and_upgrade import connect, open_store
from inventory.store import StoreError
from tests.records import YINGXIAN, put_sites, site_rows


def test_an_old_sqlite_is_refused_by_its_version(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 32, 3))
    with pytest.raises(StoreError, match=r"SQLite 3\.33 or later"):
        open_store(tmp_path / "new.gpkg", create=True)


def test_an_extent_that_qgis_stored_is_dropped_at_the_next_change(file_store):
    with closing(sqlite3.connect(file_store.name, isolation_level=None)) as qgis:
        qgis.execute("UPDATE gpkg_contents SET min_x = 1, min_y = 1, max_x = 2, max_y = 2")
        put_sites(file_store, {"code": "S", **YINGXIAN})
        assert set(qgis.execute("SELECT min_x, max_y FROM gpkg_contents")) == {(None, None)}


@pytest.mark.parametrize("written", ["p@ss@1", "p%40ss%401"])
def test_a_password_may_have_an_at_sign(written):
    with closing(connect(f"postgresql://guji:{written}@127.0.0.1/guji")) as store:
        assert (store.engine.url.password, store.engine.url.host) == ("p@ss@1", "127.0.0.1")
        assert store.name == "postgresql://guji:***@127.0.0.1/guji"


def test_postgis_as_an_administrator_may_have_set_it_up(postgis):
    location = postgis.new()
    name = make_url(location).database
    with closing(open_store(location)) as store, store.write() as db:
        db.exec_driver_sql(
            "CREATE SCHEMA gis; UPDATE pg_extension SET extrelocatable = true; ALTER EXTENSION postgis SET SCHEMA gis;"
            f"ALTER DATABASE {name} SET idle_in_transaction_session_timeout = 1"
        )
    with closing(open_store(location)) as store:
        put_sites(store, {"code": "S", **YINGXIAN})
        assert list(site_rows(store, bounds=(113, 39, 114, 40))) == ["S"]
    postgis.cluster.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    with closing(open_store(location)) as store:
        assert list(site_rows(store)) == ["S"]
        with pytest.raises(StoreError, match=r"refused: .*read-only"):
            put_sites(store, {"code": "T"})


def test_the_documented_role_for_qgis_reads_the_views_and_no_secret(postgis):
    location = postgis.new()
    with closing(open_store(location)) as store:
        put_sites(store, {"code": "S", **YINGXIAN})
        with store.write() as db:
            db.exec_driver_sql("CREATE ROLE qgis LOGIN; GRANT SELECT ON gis_sites, gis_buildings TO qgis")
        engine = create_engine(store.engine.url.set(username="qgis"), isolation_level="AUTOCOMMIT")
    with engine.connect() as db:
        assert db.exec_driver_sql("SELECT code, ST_X(geom) FROM gis_sites").all() == [("S", 113.19)]
        for statement in ("TABLE secrets", "TABLE accounts", "TABLE changes", "DELETE FROM gis_sites"):
            with pytest.raises(ProgrammingError, match="permission denied"):
                db.exec_driver_sql(statement)
    engine.dispose()


def test_a_reader_sees_one_state_through_several_statements(store):
    with store.read() as db:
        before = db.exec_driver_sql("SELECT count(*) FROM sites").scalar()
        put_sites(store, {"code": "S"})
        assert db.exec_driver_sql("SELECT count(*) FROM sites").scalar() == before == 0
