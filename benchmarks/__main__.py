"""Measure each piece of work beside its peer, on both stores and at two sizes, and print the tables in Markdown."""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks import census
from benchmarks.cluster import Cluster, postgres_programs
from benchmarks.commands import GUJI, compile_guji, quickest
from benchmarks.tables import print_tables
from benchmarks.trial import GEOPACKAGE, POSTGIS, WORKS, Trial, tell
from inventory.model.open_and_upgrade import open_store

STORES = {store.lower(): store for store in (POSTGIS, GEOPACKAGE)}


def main() -> None:
    options = _options()
    if (programs := postgres_programs()) is None:
        sys.exit("PostGIS is not installed: apt-get install postgresql postgresql-postgis gdal-bin")
    compile_guji()
    whole, tenth = (measure(programs, size, options) for size in (options.sites, options.sites // 10))
    print_tables(tenth, whole)
    ours, theirs = quickest(*GUJI, "--help"), quickest(sys.executable, "-c", "import geopandas")
    print(f"\n`guji --help` ÷ `import geopandas`: **{ours / theirs:.2f} ×** ({ours:.2f} s, {theirs:.2f} s)")
    if failed := [f"{work} in {trial.store}" for trial in (*tenth, *whole) for work in trial.failed]:
        sys.exit(f"Failed: {', '.join(failed)}")


def measure(programs: Path, size: int, options: argparse.Namespace) -> list[Trial]:
    trials = []
    with tempfile.TemporaryDirectory() as name, closing(Cluster(programs)) as cluster:
        with closing(open_store(Path(name, "regions.gpkg"), create=True)) as regions:
            data = census.make(regions, Path(name), size)
        for store in [STORES[options.store]] if options.store else STORES.values():
            tell(f"{size:,} sites in {store}")
            start = time.monotonic()
            trials.append(trial := Trial(store, data, cluster, options, is_whole=size == options.sites))
            for work in (each for each in WORKS if each == "sites" or each in options.only):
                with trial.attempt(work):
                    WORKS[work](trial)
            tell(f"  In all: {time.monotonic() - start:.0f} s")
    return trials


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--tipg", help="a Python that has tipg and uvicorn, which the pages need")
    parser.add_argument("--sites", type=int, default=800_000)
    parser.add_argument("--crowd", type=float, default=30, help="seconds for which twenty users browse")
    parser.add_argument("--store", choices=STORES, type=str.lower)
    only = f"some of {', '.join(WORKS)}; the sites are always imported"
    parser.add_argument("--only", type=lambda words: words.split(","), default=WORKS, metavar="WORK,...", help=only)
    options = parser.parse_args()
    if unknown := set(options.only) - WORKS.keys():
        parser.error(f"--only takes {', '.join(WORKS)}, and not {', '.join(sorted(unknown))}")
    if "pages" in options.only and not options.tipg:
        parser.error("the pages need --tipg")
    return options


if __name__ == "__main__":
    main()
