"""Whatever happens to a writer, the catalogue stays whole and holds all of its change or none.

`GUJI_KILLS=40 pytest tests/robustness` tries more moments.
"""

import os
import random
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import requests
from sqlalchemy import func, select

from inventory.backup import back_up
from inventory.derived.checks import check
from inventory.importers import import_files
from inventory.imports import Options
from inventory.model import schema
from inventory.model.open_and_upgrade import open_store
from inventory.store import StoreError
from inventory.store.base import BUSY
from tests import awkward
from tests.browsing import served
from tests.stores import Cluster

resource = pytest.importorskip("resource", reason="these tests stop processes and limit their files, as POSIX can")

ROWS = 8000
_GUJI = "import sys; from guji.cli import main; sys.exit(main())"


@pytest.fixture
def census(tmp_path):
    """Writes a list of invented sites whose codes start with a word."""

    def write(word, rows=ROWS):
        lines = (f"{word}{n},示例{word}{n},{113.1 + n / 1e5:.5f},39.5\n" for n in range(rows))
        (path := tmp_path / f"{word}.csv").write_text("code,name,lon,lat\n" + "".join(lines), "utf-8")
        return path

    return write


@contextmanager
def importing(store, path):
    """A `guji import` process, from the moment that it has begun to write."""
    command = [sys.executable, "-c", _GUJI, "import", path, "--db", store.name, "--lang", "en"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            while not is_locked(store):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.01)
            yield process
        finally:
            process.kill()


def is_locked(store):
    try:
        with store.write(patience_s=0.001):
            return False
    except StoreError as error:
        return error.text == BUSY


def state(store):
    """The numbers of sites and change sets, once any writer has gone."""
    with store.write() as db:
        return tuple(db.scalar(select(func.count()).select_from(each)) for each in (schema.sites, schema.change_sets))


def faults(store):
    with store.read() as db:
        return [each for each in check(db) if each.faults]


@contextmanager
def files_limited_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_an_import_is_killed_at_random_moments(store, census):
    started = time.monotonic()
    import_files(store, [census("A")], Options(), "test")
    # From the first write to a little after the commit, however fast the machine is.
    span, chance, landed = 1.5 * (time.monotonic() - started), random.Random(9), 1
    moments = [0, *(chance.uniform(0, span) for _ in range(int(os.environ.get("GUJI_KILLS", "2"))))]
    for number, moment in enumerate(moments):
        with importing(store, census(f"K{number}-")):
            time.sleep(moment)
        found = state(store)
        assert found in ((ROWS * landed, landed), (ROWS * (landed + 1), landed + 1))
        landed = found[1]
    assert landed <= len(moments), "no import was interrupted"
    import_files(store, [census("K0-", 10)], Options(), "test")
    assert faults(store) == []


def test_a_backup_and_a_second_import_while_one_is_writing(store, census, tmp_path):
    # The second list has the first one's sites, and ten more.
    longer = census("A", ROWS + 10).rename(tmp_path / "longer.csv")
    with importing(store, census("A")) as first, ThreadPoolExecutor() as pool:
        first.send_signal(signal.SIGSTOP)
        try:
            assert is_locked(store)
            second = pool.submit(import_files, store, [longer], Options(), "b")
            during = back_up(store, tmp_path / "during.zip")
            assert not second.done()
        finally:
            first.send_signal(signal.SIGCONT)
        assert first.wait() == 0, first.stderr.read()
        assert [(part.added, part.unchanged) for part in second.result().parts] == [(10, ROWS)]
    assert (during.rows("sites"), during.rows("change_sets")) == (0, 0)
    assert (state(store), faults(store)) == ((ROWS + 10, 2), [])


def test_a_backup_is_of_one_moment_though_an_import_lands_in_the_middle(store, census, tmp_path, monkeypatch):
    def last_id(db, table):
        if table is schema.change_sets:
            import_files(store, [census("A", 10)], Options(), "test")

    monkeypatch.setattr("inventory.backup.dumping.last_id", last_id)
    manifest = back_up(store, tmp_path / "a.zip")
    assert (manifest.rows("sites"), manifest.rows("change_sets"), state(store)) == (0, 0, (10, 1))


def test_the_disk_fills_under_a_file(file_store, census, guji):
    path = census("A")
    with files_limited_to(200_000):
        ran = guji("import", path, "--db", file_store.name)
    assert (ran.status, "disk is full" in ran.err, state(file_store)) == (1, True, (0, 0))
    assert guji("import", path, "--db", file_store.name).status == 0
    assert (state(file_store), faults(file_store)) == ((ROWS, 1), [])


def test_the_disk_fills_under_an_export_or_a_backup(geopackage, guji):
    location = geopackage.new(awkward.fill)
    for name in ("a.xlsx", "a.csv", "a.gpkg", "a.geojson", "a.kml", "a.shp", "a.zip", "a.backup"):
        with files_limited_to(40_000):
            ran = guji("backup" if name == "a.backup" else "export", name, "--db", location)
        assert (ran.status, "was not written" in ran.err, list(Path().iterdir())) == (1, True, []), ran.err


@pytest.fixture
def small_disk(postgis):
    """A tablespace on a file system of 1 MB."""
    cluster = postgis.cluster
    (folder := cluster.folder / "small").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", folder], capture_output=True).returncode:
        pytest.skip("this account may not mount a file system")
    try:
        shutil.chown(folder, cluster.user)
        cluster.execute(f"CREATE TABLESPACE small LOCATION '{folder}'")
        yield "small"
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def test_the_disk_fills_under_postgis(postgis, small_disk, census, guji):
    def move(tablespace):
        with store.write() as db:
            db.exec_driver_sql(f"ALTER TABLE sites SET TABLESPACE {tablespace}")

    with closing(open_store(location := postgis.new())) as store:
        move(small_disk)
        ran = guji("import", path := census("A"), "--db", location)
        assert (ran.status, "disk is full" in ran.err, state(store)) == (1, True, (0, 0))
        move("pg_default")
        assert guji("import", path, "--db", location).status == 0
        assert (state(store), faults(store)) == ((ROWS, 1), [])


def test_postgresql_stops_under_the_server_and_an_import(census):
    with closing(Cluster()) as cluster, closing(open_store(cluster.url("guji"), create=True)) as store:
        import_files(store, [census("A", 10)], Options(), "test")
        with served(store) as address:

            def get(path):
                return requests.get(address + path, headers={"Accept-Language": "en"}, timeout=60)

            assert get("/api/summary").json()["total"]["sites"] == 10
            with importing(store, census("B")) as process:
                process.send_signal(signal.SIGSTOP)
                cluster.stop()
                process.send_signal(signal.SIGCONT)
                said = process.stderr.read()
                assert (process.wait(), "cannot be reached" in said, "Traceback" in said) == (1, True, False), said
            for path in ("/api/summary", "/sites"):
                assert (get(path).status_code, "cannot be reached" in get(path).text) == (503, True)
            cluster.start()
            assert get("/api/summary").json()["total"]["sites"] == 10
            assert get("/sites").status_code == 200
        assert (state(store), faults(store)) == ((10, 1), [])
