"""Whole commands, timed as a user would time them."""

from __future__ import annotations

import compileall
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, PIPE
from threading import Thread

GUJI = (sys.executable, "-m", "guji")
PASSWORD = "only for the benchmark"


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    """The peak memory of each of its processes, added up."""


def compile_guji() -> None:
    """As pip does when it installs. Where Python may not write bytecode, each command would compile all it imports."""
    for package in ("grading", "guji", "inventory", "migrations", "webmap"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)


def run(*command: str | Path, typed: str = "") -> Run:
    peaks: dict[str, int] = {}
    os.sync()  # so that this command does not pay for the last one's writes
    start = time.perf_counter()
    with subprocess.Popen(command, stdin=PIPE, stdout=DEVNULL, stderr=PIPE, text=True) as process:
        Thread(target=_watch, args=(process, peaks)).start()
        _, errors = process.communicate(typed)
    if process.returncode:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{errors[-2000:]}")
    return Run(time.perf_counter() - start, sum(peaks.values()) / 1024)


def _watch(process: subprocess.Popen[str], peaks: dict[str, int]) -> None:
    while process.returncode is None:
        time.sleep(0.1)
        with suppress(OSError, IndexError):
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            for each in (str(process.pid), *children):
                peaks[each] = int(Path(f"/proc/{each}/status").read_text().split("VmHWM:")[1].split()[0])


def guji(location: str, *arguments: str | Path, typed: str = "") -> Run:
    return run(*GUJI, "--db", location, *arguments, typed=typed)


def ogr2ogr(location: str, table: Path) -> Run:
    """Copy a CSV file into a layer of its name, with any points indexed."""
    target = ("-f", "GPKG", location) if location.endswith(".gpkg") else ("-f", "PostgreSQL", f"PG:{location}")
    points = ("-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat", "-a_srs", "EPSG:4326")
    return run("ogr2ogr", "--config", "PG_USE_COPY", "YES", *target, table, *points)


def ogr2ogr_export(location: str, columns: Sequence[str], out: Path) -> Run:
    """Copy these columns of a catalogue's sites to a CSV file."""
    source = location if location.endswith(".gpkg") else f"PG:{location}"
    return run("ogr2ogr", "-f", "CSV", out, source, "-sql", f"SELECT {', '.join(columns)} FROM sites")


def quickest(*command: str, times: int = 5) -> float:
    return min(run(*command).seconds for _ in range(times))
