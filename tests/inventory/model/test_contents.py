from contextlib import closing

import pytest
from sqlalchemy import select

from inventory.edits.attachments import attach, attachments
from inventory.edits.transaction import writing
from inventory.model import schema
from inventory.model.contents import content, folder_of
from inventory.model.open_and_upgrade import open_store
from inventory.model.terms import Action
from tests.records import put_sites

FILES = [b"%PDF-1", b"%PDF-2"]


def add(store, data):
    with writing(store, Action.EDIT, "tester") as change:
        attach(change, "S", None, "图纸.pdf", data, None)


def held(location):
    """The attachments' bytes, how many of them are inside the catalogue, and whether it names a folder."""
    with closing(open_store(location)) as store, store.read() as db:
        files = sorted(content(db, each["sha256"]) for each in attachments(db, "S"))
        return files, sum(map(bool, db.scalars(select(schema.contents.c.data)))), bool(folder_of(db))


@pytest.mark.slow
def test_files_in_a_folder_are_backed_up_restored_and_checked(store, location, guji, tmp_path):
    put_sites(store, {"code": "S"})
    add(store, FILES[0])
    assert guji("files", "照片", "--db", location).status == 0
    add(store, FILES[1])
    assert held(location) == (FILES, 0, True)
    guji("backup", "all.zip", "--db", location)
    guji("restore", "all.zip", "--db", "elsewhere.gpkg")
    assert held("elsewhere.gpkg") == (FILES, 2, False)

    next(path for path in (tmp_path / "照片").rglob("*") if path.is_file()).unlink()
    checked = guji("check", "--db", location)
    assert (checked.status, "图纸.pdf" in checked.out) == (1, True)
    assert guji("backup", "part.zip", "--db", location).status == 1
    guji("restore", "all.zip", "--replace", "--db", location)
    assert held(location) == (FILES, 0, True)
    guji("files", "--inside", "--db", location)
    assert held(location) == (FILES, 2, False)
