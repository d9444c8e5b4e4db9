"""Three sites, and short ways to patrol them."""

from contextlib import closing

import pytest

from inventory.model.open_and_upgrade import open_store
from tests.patrols import fill


@pytest.fixture
def sites(catalogues):
    yield from _sites(catalogues)


@pytest.fixture
def file_sites(geopackage):
    yield from _sites(geopackage)


def _sites(catalogues):
    location = catalogues.new(fill)
    with closing(open_store(location)) as store:
        yield store
    catalogues.drop(location)
