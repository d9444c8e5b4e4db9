"""Loads the demonstration catalogue."""

from __future__ import annotations

import datetime as dt

from grading.shaking import Zone
from inventory.derived.quake_sources import Epicentre, oriented
from inventory.disasters.events import disasters, save_disaster
from inventory.earthquakes.events import event_called, save_event
from inventory.edits.transaction import writing
from inventory.files import SUFFIXES
from inventory.files.bundled import bundled
from inventory.importers import import_files
from inventory.imports import Options, Outcome
from inventory.model.inspection_terms import EventKind
from inventory.model.terms import Action
from inventory.store import Store

AUTHOR = "sample"
EVENT = "示例地震（虚构）"
SNOW = "示例暴雪（虚构）"


def load_sample(store: Store) -> Outcome:
    """Import every data file of the sample, as a user would, and save its events. A second call changes nothing."""
    files = sorted(path for path in bundled("sample_data").iterdir() if path.suffix in SUFFIXES)
    outcome = import_files(store, files, Options(), AUTHOR)
    with writing(store, Action.EDIT, AUTHOR, source=EVENT) as change:
        if not event_called(change.db, EVENT):
            source = oriented(change.db, Epicentre(lon=103.5, lat=31.05, magnitude=7.4, zone=Zone.TIBET))
            # As a real one, it would put an invented state on the real monument that it reaches.
            save_event(change, EVENT, dt.date(2026, 11, 2), source, exercise=True)
    with writing(store, Action.EDIT, AUTHOR, source=SNOW) as change:
        if all(each.name != SNOW for each in disasters(change.db)):
            save_disaster(change, SNOW, EventKind.SNOW, dt.date(2026, 12, 12), ("140800", "141000"))
    import_files(store, [bundled("sample_data") / "snow" / "inspections.csv"], Options(), AUTHOR)
    return outcome
