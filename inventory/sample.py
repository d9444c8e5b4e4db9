"""The demonstration catalogue."""

from __future__ import annotations

from inventory.bundled import bundled
from inventory.importing import Account, Options, import_files
from inventory.reading import SUFFIXES
from inventory.store import Store

AUTHOR = "sample"


def load_sample(store: Store) -> Account:
    """Import every data file of the sample, as a user would. A second call changes nothing."""
    files = sorted(path for path in bundled("sample_data").iterdir() if path.suffix in SUFFIXES)
    return import_files(store, files, Options(), AUTHOR)
