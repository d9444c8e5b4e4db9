"""Measure each piece of work beside its peer, on both stores and at two sizes, and print the tables in Markdown."""

from __future__ import annotations

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import census, web
from benchmarks.cluster import Cluster, postgres_programs
from benchmarks.commands import GUJI, PASSWORD, Run, guji, ogr2ogr, quickest
from inventory.model.open_and_upgrade import open_store

STORES = ("PostGIS", "GeoPackage")
WENCHUAN = ("--lon", "103.3639", "--lat", "30.9858", "--magnitude", "8", "--azimuth", "45", "--zone", "tibet")
SITES, READINGS, QUAKE, EXPORT = "Import the sites", "Import and grade the readings", "An earthquake", "Export to CSV"
MATCH, DUPLICATES = "Match a second list, of one site in a hundred", "Find the duplicates"
PATROLS = "Import a year of patrols"


@dataclass
class Figures:
    """Of one store at one size."""

    runs: dict[str, Run] = field(default_factory=dict)
    peers: dict[str, float] = field(default_factory=dict)
    pages: dict[str, tuple[float, float]] = field(default_factory=dict)
    """For the national account and the county's."""
    remarks: dict[str, str] = field(default_factory=dict)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--tipg", required=True, help="a Python that has tipg and uvicorn")
    parser.add_argument("--sites", type=int, default=800_000)
    parser.add_argument("--crowd", type=float, default=60, help="seconds for which twenty users browse")
    options = parser.parse_args()
    if (programs := postgres_programs()) is None:
        sys.exit("PostGIS is not installed: apt-get install postgresql postgresql-postgis gdal-bin")
    small, large = (measure(programs, size, options) for size in (options.sites // 10, options.sites))
    report(small, large)


def measure(programs: Path, size: int, options: argparse.Namespace) -> dict[str, Figures]:
    figures = {store: Figures() for store in STORES}
    with tempfile.TemporaryDirectory() as name, closing(Cluster(programs)) as cluster:
        folder = Path(name)
        with closing(open_store(folder / "regions.gpkg", create=True)) as store:
            data = census.make(store, folder, size)
        for kind, found in figures.items():
            print(f"{size:,} sites in {kind}…", file=sys.stderr)
            fresh = partial(_new_store, cluster if kind == "PostGIS" else None, folder)
            ours = fresh("guji")
            for work, table in ((SITES, data.sites), (READINGS, data.readings), (PATROLS, data.patrols)):
                # The peer runs before and after, because a shared machine's speed drifts.
                before = ogr2ogr(fresh(table.stem), table).seconds
                found.runs[work] = guji(ours, "import", table)
                found.peers[work] = (before + ogr2ogr(fresh(f"{table.stem}_again"), table).seconds) / 2
            found.runs[QUAKE], found.peers[QUAKE] = guji(ours, "quake", *WENCHUAN), found.peers[SITES]
            found.runs[EXPORT] = guji(ours, "export", folder / "exported.csv")
            if kind == "PostGIS":
                cluster.execute("VACUUM ANALYZE", "sites")
                tipg = web.tipg_seconds(options.tipg, cluster.url("sites"), data.table)
            found.peers["tipg"] = tipg
            browse(ours, data, found, options.crowd if size == options.sites else 0)
            # In a catalogue of its own, as browsing has added to the first.
            guji(twinned := fresh("twinned"), "import", data.sites)
            found.runs[MATCH] = guji(twinned, "import", data.second_list)
            found.runs[DUPLICATES] = guji(twinned, "duplicates", "--format", "csv")
    return figures


def _new_store(cluster: Cluster | None, folder: Path, name: str) -> str:
    if cluster is None:
        return str(folder / f"{name}.gpkg")
    cluster.execute(f"CREATE DATABASE {name}")
    cluster.execute("CREATE EXTENSION postgis", name)
    return cluster.url(name)


def browse(location: str, data: census.Census, found: Figures, crowd_s: float) -> None:
    county = data.table["county"].mode()[0]
    accounts = {"national": data.table, "county": data.table[data.table["county"] == county]}
    guji(location, "user", "add", "national", "--role", "admin", typed=PASSWORD)
    guji(location, "user", "add", "county", "--region", county, typed=PASSWORD)
    with web.guji_server(location) as address:
        national, local = (web.Visitor.signed_in(address, *account) for account in accounts.items())
        sent, counted = national.first_view()
        found.remarks["The first national map view"] = f"{sent / 1000:.0f} kB, {counted:,} sites counted"
        for work, question in web.QUESTIONS.items():
            found.pages[work] = (national.percentile(question), local.percentile(question))
        if crowd_s:
            visitors = [web.Visitor.signed_in(address, *each) for each in [*accounts.items()] * (web.USERS // 2)]
            with ThreadPoolExecutor() as pool:
                importing = pool.submit(guji, location, "import", data.further_sites)
                times, errors = web.crowd(visitors, crowd_s)
            found.remarks[f"{web.USERS} users for {crowd_s:.0f} s, with no pauses, during an import"] = (
                f"{len(times):,} answers, {errors} errors; 95 % within {np.percentile(times, 95):.1f} s; "
                f"the import took {importing.result().seconds:.0f} s"
            )


def report(small: dict[str, Figures], large: dict[str, Figures]) -> None:
    def table(heading: str, rows: dict[str, list[str]]) -> None:
        print(f"\n| {heading} | {' | '.join(STORES)} |\n|---|---|---|")
        for work, cells in rows.items():
            print(f"| {work} | {' | '.join(cells)} |")

    def beside(ours: float, theirs: float) -> str:
        return f"**{ours / theirs:.2f} ×** ({ours:.1f} s, {theirs:.1f} s)"

    def answers(found: Figures, work: str) -> str:
        return "; ".join(f"**{s / found.peers['tipg']:.2f} ×** ({1000 * s:.0f} ms)" for s in found.pages[work])

    def growth(store: str, work: str) -> str:
        tenth, whole = small[store].runs[work], large[store].runs[work]
        return f"{whole.seconds / tenth.seconds:.1f} × ({whole.seconds:.1f} s), {whole.megabytes:.0f} MB"

    stores = list(large.values())
    works = (SITES, READINGS, PATROLS, QUAKE)
    table("Guji ÷ ogr2ogr", {w: [beside(each.runs[w].seconds, each.peers[w]) for each in stores] for w in works})
    heading = f"Guji ÷ tipg ({1000 * stores[0].peers['tipg']:.0f} ms): national; county"
    table(heading, {work: [answers(each, work) for each in stores] for work in web.QUESTIONS})
    table(
        "Ten times the data",
        {work: [growth(store, work) for store in STORES] for work in (*works, EXPORT, MATCH, DUPLICATES)},
    )
    table("Also", {work: [each.remarks[work] for each in stores] for work in stores[0].remarks})
    ours, theirs = quickest(*GUJI, "--help"), quickest(sys.executable, "-c", "import geopandas")
    print(f"\n`guji --help` ÷ `import geopandas`: **{ours / theirs:.2f} ×** ({ours:.2f} s, {theirs:.2f} s)")


if __name__ == "__main__":
    main()
