"""A throwaway PostgreSQL server, for the benchmarks and the tests."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg


def postgres_programs() -> Path | None:
    """The folder of a PostgreSQL that has PostGIS, if there is one."""
    for initdb in [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True), shutil.which("initdb")]:
        if initdb and (config := Path(initdb).with_name("pg_config")).exists():
            share = subprocess.run([config, "--sharedir"], capture_output=True, text=True).stdout.strip()
            if (Path(share) / "extension" / "postgis.control").exists():
                return config.parent
    return None


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Cluster:
    """It listens on a free loopback port. PostgreSQL refuses to run as root, so then `postgres` runs it."""

    def __init__(self, programs: Path, *settings: str) -> None:
        self.programs, self.port = programs, free_port()
        self.user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        self.folder = Path(tempfile.mkdtemp(prefix="guji-postgres-"))
        self.data = self.folder / "data"
        if self.user:
            shutil.chown(self.folder, self.user)
        self._make_data()
        ours = [f"port = {self.port}", "listen_addresses = '127.0.0.1'", "unix_socket_directories = ''", *settings]
        with (self.data / "postgresql.conf").open("a") as file:
            file.write("\n".join(ours) + "\n")
        self.start()

    def url(self, database: str) -> str:
        return f"postgresql://guji@127.0.0.1:{self.port}/{database}"

    def execute(self, statement: str, database: str = "postgres") -> None:
        with psycopg.connect(self.url(database), autocommit=True) as db:
            db.execute(statement)

    def start(self) -> None:
        self._run("pg_ctl", "-D", self.data, "-l", self.folder / "log", "-w", "start")

    def stop(self, mode: str = "immediate") -> None:
        self._run("pg_ctl", "-D", self.data, "-m", mode, "-w", "stop")

    def close(self) -> None:
        if (self.data / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)

    def _make_data(self) -> None:
        self._run("initdb", "-D", self.data, "-U", "guji", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")

    def _run(self, program: str, *arguments: str | Path) -> None:
        command = [self.programs / program, *arguments]
        subprocess.run(command, check=True, user=self.user, cwd=self.folder, stdout=subprocess.DEVNULL)
