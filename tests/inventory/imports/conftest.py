from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import select

from grading.errors import InputError
from inventory.importers import import_files
from inventory.imports import Options
from inventory.model import schema
from inventory.model.open_and_upgrade import open_store


class Desk:
    """A catalogue, and a folder of files to import into it."""

    def __init__(self, store, folder):
        self.store, self.folder = store, folder

    def file(self, content, name="list.csv"):
        """Lines of text, bytes, or the path of a file that is there already."""
        if isinstance(content, Path):
            return content
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.replace(" ⏎ ", "\n").encode())
        return path

    def load(self, *contents, **options):
        paths = [self.file(content, f"list{number or ''}.csv") for number, content in enumerate(contents)]
        return import_files(self.store, paths, Options(**options), "tester")

    def counts(self, *contents, **options):
        """Added, changed, unchanged and skipped."""
        parts = self.load(*contents, **options).parts
        return tuple(sum(getattr(part, n) for part in parts) for n in ("added", "changed", "unchanged", "skipped"))

    def warnings(self, *contents, **options):
        return "\n".join(warning.text.en for warning in self.load(*contents, **options).warnings)

    def refusal(self, *contents, **options):
        with pytest.raises(InputError) as caught:
            self.load(*contents, **options)
        return caught.value

    def rows(self, table=schema.sites):
        with self.store.read() as db:
            return [dict(row) for row in db.execute(select(table).order_by(table.c.id)).mappings()]

    def values(self, column, table=schema.sites):
        return [row[column] for row in self.rows(table)]

    def clear(self):
        with self.store.write() as db:
            for table in (
                schema.aliases,
                schema.pairs,
                schema.buildings,
                schema.sites,
                schema.changes,
                schema.change_sets,
            ):
                db.execute(table.delete())


@pytest.fixture(scope="module")
def one_desk(geopackage, tmp_path_factory):
    location = geopackage.new()
    with closing(open_store(location)) as store:
        yield Desk(store, tmp_path_factory.mktemp("files"))
    geopackage.drop(location)


@pytest.fixture
def desk(one_desk, tmp_path):
    """For how files are read. The catalogue is emptied and used again, which spares reading its boundaries."""
    one_desk.clear()
    return Desk(one_desk.store, tmp_path)


@pytest.fixture
def each_desk(store, tmp_path):
    """On each kind of store."""
    return Desk(store, tmp_path)
