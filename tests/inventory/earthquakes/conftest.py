import pytest

from inventory.importers import import_files
from inventory.imports import Options


@pytest.fixture
def written(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def load(written):
    """`load(store, "faults.geojson", text)` imports a file with that text."""
    return lambda store, name, text, **options: import_files(store, [written(name, text)], Options(**options), "tester")
