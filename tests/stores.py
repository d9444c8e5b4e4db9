"""Real catalogues for the tests: GeoPackage files, and databases in a throwaway PostgreSQL cluster."""

import itertools
import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from benchmarks import cluster
from inventory.opening import open_store


def need(found, what, package):
    """Skip a test for want of a program. In CI that is a failure."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed: apt-get install {package}")
    return found


class Cluster(cluster.Cluster):
    """Skips the test where PostGIS is not installed."""

    def __init__(self, *settings):
        super().__init__(need(cluster.postgres_programs(), "PostGIS", "postgresql postgresql-postgis"), *settings)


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
