from contextlib import ExitStack, closing

import pytest

from inventory.model.open_and_upgrade import open_store


@pytest.fixture
def office(geopackage):
    """`office()` is another catalogue in a file."""
    with ExitStack() as stack:

        def new(fill=None, location=None):
            stack.callback(geopackage.drop, location := location or geopackage.new(fill))
            return stack.enter_context(closing(open_store(location)))

        yield new
