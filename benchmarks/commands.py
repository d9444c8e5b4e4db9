"""Whole commands, timed as a user would time them."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

GUJI = (sys.executable, "-m", "guji")
PASSWORD = "only for the benchmark"


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    """The most memory that the process held."""


def run(*command: str | Path, typed: str = "") -> Run:
    # A child's peak memory starts from its parent's, so a small process stands between.
    relay = "import os, subprocess, sys, time; t = time.perf_counter(); p = subprocess.Popen(sys.argv[2:]); "
    relay += "_, s, u = os.wait4(p.pid, 0); open(sys.argv[1], 'w').write(f'{time.perf_counter() - t} {u.ru_maxrss}'); "
    with tempfile.TemporaryDirectory() as folder:
        figures = Path(folder, "figures")
        relayed = [sys.executable, "-c", relay + "sys.exit(bool(s))", figures, *command]
        ran = subprocess.run(relayed, input=typed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        if ran.returncode:
            raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{ran.stderr[-2000:]}")
        seconds, kilobytes = map(float, figures.read_text().split())
    return Run(seconds, kilobytes / 1024)


def guji(location: str, *arguments: str | Path, typed: str = "") -> Run:
    ran = run(*GUJI, "--db", location, *arguments, typed=typed)
    print(f"  guji {arguments[0]}: {ran.seconds:.1f} s", file=sys.stderr)
    return ran


def ogr2ogr(location: str, table: Path) -> Run:
    """Copy a CSV file into a layer of its name, with any points indexed."""
    target = ("-f", "GPKG", location) if location.endswith(".gpkg") else ("-f", "PostgreSQL", f"PG:{location}")
    points = ("-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat", "-a_srs", "EPSG:4326")
    return run("ogr2ogr", "--config", "PG_USE_COPY", "YES", *target, table, *points)


def quickest(*command: str, times: int = 7) -> float:
    return min(run(*command).seconds for _ in range(times))


def settle() -> None:
    """Let the last command's writes reach the disk, so that the next does not pay for them."""
    os.sync()
    time.sleep(1)
