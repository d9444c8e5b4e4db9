"""Real catalogues for the tests: GeoPackage files, and databases in a throwaway PostgreSQL cluster."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from inventory.opening import open_store


def need(found, what, package):
    """Skip a test for want of a program. In CI that is a failure."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed: apt-get install {package}")
    return found


def postgres_programs():
    """The folder of a PostgreSQL that has PostGIS, if there is one."""
    for initdb in [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True), shutil.which("initdb")]:
        if initdb and (config := Path(initdb).with_name("pg_config")).exists():
            share = subprocess.run([config, "--sharedir"], capture_output=True, text=True).stdout.strip()
            if (Path(share) / "extension" / "postgis.control").exists():
                return config.parent
    return None


class Cluster:
    """A PostgreSQL server of our own on a free loopback port. It refuses to run as root, so `postgres` runs it."""

    def __init__(self, *settings):
        self.programs = need(postgres_programs(), "PostGIS", "postgresql-postgis")
        self.user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        self.folder = Path(tempfile.mkdtemp(prefix="guji-postgres-"))
        self.data = self.folder / "data"
        if self.user:
            shutil.chown(self.folder, self.user)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self._run("initdb", "-D", self.data, "-U", "guji", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        ours = [f"port = {self.port}", "listen_addresses = '127.0.0.1'", "unix_socket_directories = ''", *settings]
        with (self.data / "postgresql.conf").open("a") as file:
            file.write("\n".join(ours) + "\n")
        self.start()

    def url(self, database):
        return f"postgresql://guji@127.0.0.1:{self.port}/{database}"

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as db:
            db.execute(statement)

    def start(self):
        self._run("pg_ctl", "-D", self.data, "-l", self.folder / "log", "-w", "start")

    def stop(self):
        self._run("pg_ctl", "-D", self.data, "-m", "immediate", "-w", "stop")

    def close(self):
        if (self.data / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)

    def _run(self, program, *arguments):
        command = [self.programs / program, *arguments]
        subprocess.run(command, check=True, user=self.user, cwd=self.folder, stdout=subprocess.DEVNULL)


class Catalogues:
    """Makes catalogues of one kind. Loading the boundaries takes seconds, so each is a copy of an earlier one."""

    def __init__(self, folder, cluster=None):
        self.folder, self.cluster = folder, cluster
        self._numbers = itertools.count()
        self._templates = {}

    def unused(self):
        """A location with nothing at it yet."""
        name = f"catalogue_{next(self._numbers)}"
        return self.cluster.url(name) if self.cluster else str(self.folder / f"{name}.gpkg")

    def new(self, fill=None):
        """The location of a catalogue of one's own. `fill(store)` is run once, and its result is copied."""
        if fill not in self._templates:
            template = self.new() if fill else self.unused()
            with closing(open_store(template, create=True)) as store:
                if fill:
                    fill(store)
            self._templates[fill] = template
        location, template = self.unused(), self._templates[fill]
        if self.cluster:
            self.cluster.execute(f"CREATE DATABASE {_name(location)} TEMPLATE {_name(template)} STRATEGY FILE_COPY")
        else:
            shutil.copy(template, location)
        return location

    def drop(self, location):
        if self.cluster:
            self.cluster.execute(f"DROP DATABASE IF EXISTS {_name(location)} WITH (FORCE)")
        else:
            Path(location).unlink(missing_ok=True)


def _name(url):
    return url.rpartition("/")[2]
