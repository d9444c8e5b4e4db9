"""Opens the catalogue that an import goes into. Where there is none yet, only an import that succeeds leaves one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import gettempdir

from inventory.files.whole_file import scratch_in
from inventory.imports.remembered import Remembered, remembered_matches
from inventory.model.open_and_upgrade import Tell, connect, open_store, version_of
from inventory.store import Store, StoreError
from inventory.store.base import BUSY
from inventory.store.postgis import PostGIS


@contextmanager
def destination(location: str, *, dry_run: bool, tell: Tell) -> Iterator[Store]:
    """A new file is made aside and then given its name. A dry run with no catalogue uses a scratch one."""
    path = Path(location)
    is_new_file = "://" not in location and path.suffix.lower() == ".gpkg" and not path.exists()
    if not is_new_file and not (dry_run and _is_empty(location)):
        with closing(open_store(location, create=True, tell=tell)) as store:
            yield store
        return
    with scratch_in(Path(gettempdir()) if dry_run else path.absolute().parent.resolve(strict=True)) as scratch:
        draft = scratch / "new.gpkg"
        with closing(open_store(draft, create=True)) as store:
            yield store
        if not dry_run:
            publish(draft, path)


def remembered_at(location: str, tell: Tell) -> list[Remembered]:
    """The column matches that a catalogue remembers, if there is one yet."""
    if ("://" not in location and not Path(location).exists()) or _is_empty(location):
        return []
    with closing(open_store(location, tell=tell)) as store, store.read() as db:
        return remembered_matches(db, None)


def _is_empty(location: str) -> bool:
    with closing(connect(location)) as store:
        if isinstance(store, PostGIS) and store.lacks_database():
            return True
        with store.read() as db:
            return version_of(db, store) is None


def publish(draft: Path, path: Path) -> None:
    """Give the file its name, unless another first import has taken that meanwhile."""
    try:
        path.hardlink_to(draft)
    except OSError:
        if path.exists():
            raise StoreError(BUSY) from None
        draft.rename(path)  # FAT and some network drives have no links
