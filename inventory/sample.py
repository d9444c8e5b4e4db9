"""The demonstration catalogue."""

from __future__ import annotations

import datetime as dt

from grading.shaking import Zone
from inventory.bundled import bundled
from inventory.hazard.events import event_called, save_event
from inventory.hazard.sources import Epicentre, oriented
from inventory.importing import Account, Options, import_files
from inventory.reading import SUFFIXES
from inventory.store import Store
from inventory.terms import Action
from inventory.writing import writing

AUTHOR = "sample"
EVENT = "示例地震（虚构）"


def load_sample(store: Store) -> Account:
    """Import every data file of the sample, as a user would, and save its earthquake. A second call changes nothing."""
    files = sorted(path for path in bundled("sample_data").iterdir() if path.suffix in SUFFIXES)
    account = import_files(store, files, Options(), AUTHOR)
    with writing(store, Action.EDIT, AUTHOR, source=EVENT) as change:
        if not event_called(change.db, EVENT):
            source = oriented(change.db, Epicentre(lon=103.5, lat=31.05, magnitude=7.4, zone=Zone.TIBET))
            save_event(change, EVENT, dt.date(2026, 11, 2), source)
    return account
