"""Does each work to one catalogue, and keeps the figures."""

from __future__ import annotations

import argparse
import sys
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from statistics import mean

import numpy as np
import pandas as pd

from benchmarks import web
from benchmarks.census import Census
from benchmarks.cluster import Cluster
from benchmarks.commands import PASSWORD, Run, guji, ogr2ogr, ogr2ogr_export
from inventory.exports.contents import COLUMNS, What
from inventory.model import schema

POSTGIS, GEOPACKAGE = "PostGIS", "GeoPackage"
WENCHUAN = ("--lon", "103.3639", "--lat", "30.9858", "--magnitude", "8", "--azimuth", "45", "--zone", "tibet")
SITES = "Import the sites"


def tell(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


class Trial:
    """Of one store at one size. The smaller size only shows how the commands grow, so it has no peers or pages."""

    def __init__(self, store: str, data: Census, cluster: Cluster, options: argparse.Namespace, *, is_whole: bool):
        self.store, self.data, self.cluster, self.options, self.is_whole = store, data, cluster, options, is_whole
        self.folder = data.sites.parent / store
        self.folder.mkdir()
        self.catalogue = self._new("guji")
        self.runs: dict[str, Run] = {}
        self.peers: dict[str, float] = {}
        self.pages: dict[str, tuple[float, float]] = {}
        """For the national account and the county's."""
        self.tipg_seconds = 0.0
        self.remarks: dict[str, str] = {}
        self.failed: list[str] = []

    @contextmanager
    def attempt(self, work: str) -> Iterator[None]:
        """One work that fails does not cost the figures of the others."""
        try:
            yield
        except Exception:
            traceback.print_exc()
            self.failed.append(work)

    def sites(self) -> None:
        self._import(SITES, self.data.sites)

    def readings(self) -> None:
        self._import("Import and grade the readings", self.data.readings)

    def patrols(self) -> None:
        self._command("Import a year of patrols", "import", self.data.patrols, peer=self._copied(self.data.patrols))

    def quake(self) -> None:
        self._command("An earthquake", "quake", *WENCHUAN, peer=self.peers.get(SITES))

    def export(self) -> None:
        stored = [name for name in COLUMNS[What.SITES] if name in schema.sites.c]
        peer = ogr2ogr_export(self.catalogue, stored, self.folder / "peer.csv").seconds if self.is_whole else None
        self._command("Export to CSV", "export", self.folder / "exported.csv", peer=peer)

    def reimport(self) -> None:
        self._command("Import the sites again, one in ten changed", "import", self.data.changed_sites)
        self._command("Undo that", "undo")

    def backup(self) -> None:
        self._command("Back up", "backup", archive := self.folder / "backup.zip")
        self._note("Restore", guji(self._new("restored"), "restore", archive))
        self._drop("restored")

    def browse(self) -> None:
        if not self.is_whole:
            return
        self.tipg_seconds = _tipg_seconds(self.options.tipg, self.cluster, self.data)
        tell(f"  tipg: {1000 * self.tipg_seconds:.0f} ms")
        accounts = self._accounts
        with web.guji_server(self.catalogue) as address:
            national, local = (web.Visitor.signed_in(address, *account) for account in accounts)
            with self.attempt(view := "The first national map view"):
                sent, counted = national.first_view()
                self._remark(view, f"{sent / 1000:.0f} kB, {counted:,} sites counted")
            for page, question in web.QUESTIONS.items():
                with self.attempt(page):
                    self.pages[page] = (national.percentile(question), local.percentile(question))
                    tell(f"  {page}: {'; '.join(f'{1000 * seconds:.0f} ms' for seconds in self.pages[page])}")

    def match(self) -> None:
        self._command("Match a second list, of one site in a hundred", "import", self.data.second_list)

    def duplicates(self) -> None:
        """It takes minutes, and next to none of them in the store, so one store is enough."""
        if self.store == POSTGIS or self.options.store:
            self._command("Find the duplicates", "duplicates", "--format", "csv")

    def crowd(self) -> None:
        if not (self.is_whole and (seconds := self.options.crowd)):
            return
        accounts = self._accounts * (web.USERS // 2)
        with web.guji_server(self.catalogue) as address, ThreadPoolExecutor() as pool:
            visitors = [web.Visitor.signed_in(address, *account) for account in accounts]
            importing = pool.submit(guji, self.catalogue, "import", self.data.further_sites)
            times, errors = web.crowd(visitors, seconds)
        self._remark(
            f"{web.USERS} users for {seconds:.0f} s, with no pauses, during an import",
            f"{len(times):,} answers, {errors} errors; 95 % within {np.percentile(times or [np.inf], 95):.1f} s; "
            f"the import took {importing.result().seconds:.0f} s",
        )

    @cached_property
    def _accounts(self) -> list[tuple[str, pd.DataFrame]]:
        """Each with the sites that it sees."""
        sites = self.data.table
        county = sites["county"].mode()[0]
        guji(self.catalogue, "user", "add", "national", "--role", "admin", typed=PASSWORD)
        guji(self.catalogue, "user", "add", "county", "--region", county, typed=PASSWORD)
        return [("national", sites), ("county", sites[sites["county"] == county])]

    def _import(self, work: str, table: Path) -> None:
        """The peer runs before and after, because a shared machine's speed drifts."""
        before, ran, after = self._copied(table), guji(self.catalogue, "import", table), self._copied(table)
        self._note(work, ran, mean([before, after]) if before and after else None)

    def _copied(self, table: Path) -> float | None:
        """The seconds in which the peer copies a file into a new store."""
        if not self.is_whole:
            return None
        seconds = ogr2ogr(self._new("peer"), table).seconds
        self._drop("peer")
        return seconds

    def _command(self, work: str, *arguments: str | Path, peer: float | None = None) -> None:
        self._note(work, guji(self.catalogue, *arguments), peer)

    def _note(self, work: str, ran: Run, peer: float | None = None) -> None:
        self.runs[work] = ran
        if peer:
            self.peers[work] = peer
        ratio = f", {ran.seconds / peer:.2f} × ogr2ogr's {peer:.1f} s" if peer else ""
        tell(f"  {work}: {ran.seconds:.1f} s, {ran.megabytes:.0f} MB{ratio}")

    def _remark(self, heading: str, words: str) -> None:
        self.remarks[heading] = words
        tell(f"  {heading}: {words}")

    def _new(self, name: str) -> str:
        return _database(self.cluster, name) if self.store == POSTGIS else str(self.folder / f"{name}.gpkg")

    def _drop(self, name: str) -> None:
        """So that its vacuum and its unwritten pages do not slow what comes next."""
        self.cluster.execute(f"DROP DATABASE IF EXISTS {name}")
        (self.folder / f"{name}.gpkg").unlink(missing_ok=True)


def _database(cluster: Cluster, name: str) -> str:
    cluster.execute(f"CREATE DATABASE {name}")
    cluster.execute("CREATE EXTENSION postgis", name)
    return cluster.url(name)


@cache
def _tipg_seconds(python: str, cluster: Cluster, data: Census) -> float:
    """It serves only PostGIS, so both stores are held against one figure."""
    ogr2ogr(served := _database(cluster, "tipg"), data.sites)
    cluster.execute("VACUUM ANALYZE", "tipg")
    return web.tipg_seconds(python, served, data.table)


WORKS: dict[str, Callable[[Trial], None]] = {
    "sites": Trial.sites,
    "readings": Trial.readings,
    "patrols": Trial.patrols,
    "quake": Trial.quake,
    "export": Trial.export,
    "pages": Trial.browse,
    "reimport": Trial.reimport,
    "backup": Trial.backup,
    "match": Trial.match,
    "duplicates": Trial.duplicates,
    "crowd": Trial.crowd,
}
"""In the order of their doing. Those that add sites come after those that count them."""
