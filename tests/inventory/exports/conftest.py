from contextlib import closing

import pytest

from inventory.exports import What, export
from inventory.model.open_and_upgrade import open_store
from inventory.queries import Selection
from tests import awkward


@pytest.fixture(scope="session")
def filled(geopackage):
    """A catalogue that no test changes."""
    with closing(open_store(geopackage.new(awkward.fill))) as store:
        yield store


@pytest.fixture
def exported(filled, tmp_path):
    def run(name, what="sites", language="en", **filters):
        with filled.read() as db:
            export(db, Selection(**filters), What(what), tmp_path / name, language)
        return tmp_path / name

    return run
