"""Real catalogues for the tests: GeoPackage files, and databases in a throwaway PostgreSQL cluster."""

import itertools
import os
import shutil
from contextlib import closing
from functools import cached_property
from pathlib import Path

import pandas as pd
import pytest
import shapely
from sqlalchemy import select

from benchmarks import cluster
from inventory.model import schema
from inventory.model.open_and_upgrade import open_store
from inventory.store.geopackage import GeoPackage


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
        """The location of a catalogue of one's own. `fill(store)` is run once, and its result is copied.

        Its boundaries are simplified, which makes them quick to copy, read and draw.
        """
        if fill not in self._templates:
            template = self.new() if fill else self.exact()
            with closing(open_store(template)) as store:
                (fill or _simplify)(store)
            self._templates[fill] = template
        return self._copy(self._templates[fill])

    def exact(self):
        """The location of a new catalogue as a user gets it, for a test of real positions near a border."""
        return self._copy(self._original)

    @cached_property
    def _original(self):
        open_store(location := self.unused(), create=True).close()
        return location

    def _copy(self, template):
        location = self.unused()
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


def _simplify(store):
    """To about 3 km, which leaves an eighth of the corners. A region that is smaller than that stays as it is."""
    with store.write() as db:
        for table in (schema.regions, schema.borders):
            rows = pd.DataFrame(db.execute(select(table.c.id, table.c.geom)))
            rough = shapely.simplify(rows["geom"], 0.03, preserve_topology=False)
            store.update(db, table, rows.assign(geom=rough)[~shapely.is_empty(rough)])
    with store.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as db:
        db.exec_driver_sql("VACUUM" if isinstance(store, GeoPackage) else "VACUUM FULL regions, borders")


def _name(url):
    return url.rpartition("/")[2]
