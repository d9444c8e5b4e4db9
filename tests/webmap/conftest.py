"""The web application over the sample, for a test client and for Chromium."""

from contextlib import ExitStack, closing

import pytest

from inventory.model.open_and_upgrade import open_store
from inventory.sample import load_sample
from tests.browsing import served, watched
from webmap.app import create_app


@pytest.fixture
def sample(catalogues):
    """A catalogue of one's own with the sample in it, in each kind of store."""
    yield from _sample(catalogues)


@pytest.fixture
def file_sample(geopackage):
    yield from _sample(geopackage)


def _sample(catalogues):
    location = catalogues.new(load_sample)
    with closing(open_store(location)) as store:
        yield store
    catalogues.drop(location)


@pytest.fixture
def client_of():
    """`client_of(store)` asks in Chinese, and its forms need no CSRF token."""

    def client(store):
        app = create_app(store)
        app.config.update(TESTING=True, WTF_CSRF_ENABLED=False)
        return app.test_client()

    return client


@pytest.fixture
def serve():
    """`serve(store)` is the address of a running server."""
    with ExitStack() as servers:
        yield lambda store: servers.enter_context(served(store))


@pytest.fixture
def page(browser):
    with watched(browser) as page:
        yield page
