"""A small invented catalogue for the maps."""

from contextlib import closing

import pytest

from inventory.model.open_and_upgrade import open_store
from tests.webmap.maps.mapped import fill


@pytest.fixture
def mapped(catalogues):
    yield from _mapped(catalogues)


@pytest.fixture
def file_mapped(geopackage):
    yield from _mapped(geopackage)


def _mapped(catalogues):
    location = catalogues.new(fill)
    with closing(open_store(location)) as store:
        yield store
    catalogues.drop(location)
