"""Fixtures for the whole suite."""

import gc
import json
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import pytest
from flask import Flask
from hypothesis import HealthCheck, settings
from jinja2 import FileSystemBytecodeCache

from guji.cli import main
from inventory.access import accounts
from inventory.model.open_and_upgrade import open_store
from tests import thrift
from tests.between_runs import kept, sources
from tests.browsing import chromium
from tests.stores import Catalogues, StockedCluster

settings.register_profile(
    "quick", derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", max_examples=50_000, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("quick")
thrift.share_compiled_statements()
thrift.share_unchanged_regions()
thrift.share_the_command_line()
thrift.compile_routes_when_used()
gc.set_threshold(100_000, 20, 100)  # as the command line does

_SLOW_FIXTURES = {"postgis", "browser", "serve", "shared", "guji"}
_SLOW_TESTS = tuple(
    f"tests/{path}"
    for path in (
        *("webmap/", "robustness/", "released/test_upgrade", "inventory/test_sample", "inventory/derived/test_checks"),
        *("inventory/exports/", "inventory/survey_files/", "inventory/imports/test_forms"),
    )
)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The slow files go first, so that the workers end together."""
    items.sort(key=lambda item: not item.nodeid.startswith(("tests/robustness", "tests/webmap")))
    gc.freeze()


def pytest_itemcollected(item):
    """Marks what `make quick` leaves out."""
    store = getattr(getattr(item, "callspec", None), "params", {}).get("catalogues")
    if {store, *getattr(item, "fixturenames", ())} & _SLOW_FIXTURES or item.nodeid.startswith(_SLOW_TESTS):
        item.add_marker("slow")


@pytest.fixture(scope="session")
def shared():
    """The folder of public data files beside the checkout, which may not be shipped with it."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the public data files are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def geopackage(tmp_path_factory):
    return Catalogues(tmp_path_factory.mktemp("catalogues"))


@pytest.fixture(scope="session")
def postgis():
    with closing(StockedCluster()) as cluster:
        yield Catalogues(None, cluster)


@pytest.fixture(scope="session", params=["geopackage", "postgis"])
def catalogues(request):
    """Runs a test on each kind of store."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def location(catalogues):
    """Of a catalogue with the regions and nothing else, in each kind of store."""
    location = catalogues.new()
    yield location
    catalogues.drop(location)


@pytest.fixture
def store(location):
    with closing(open_store(location)) as store:
        yield store


@pytest.fixture
def file_store(geopackage):
    """For a test of something that never depends on the kind of store, such as how a file is read."""
    location = geopackage.new()
    with closing(open_store(location)) as store:
        yield store
    geopackage.drop(location)


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def guji(capsys, monkeypatch, tmp_path):
    """Runs the command line in an empty folder: `guji("sites", "--db", location, "--format", "json").json`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GUJI_DB", raising=False)
    monkeypatch.setenv("GUJI_LANG", "en")

    def run(*arguments):
        capsys.readouterr()
        return Ran(main([str(each) for each in arguments]), *capsys.readouterr())

    return run


@pytest.fixture(scope="session", autouse=True)
def _compile_each_template_once():
    """Each test makes an application of its own, which would compile them all again."""
    # Jinja notices a changed template itself, but not a change to its filters or options.
    folder = kept(Path.touch, version("jinja2"), sources("webmap/**/*.py"))
    Flask.jinja_options = {"bytecode_cache": FileSystemBytecodeCache(str(folder))}


@pytest.fixture(scope="session", autouse=True)
def _hash_passwords_cheaply():
    """The same scrypt, without the work that is there to slow a guesser."""
    accounts.generate_password_hash = partial(accounts.generate_password_hash, method="scrypt:1024:8:1")
