"""Keeps what is slow to make between test runs, in the system's temporary folder."""

import getpass
import hashlib
import os
import shutil
import sqlite3
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

TOP = Path(__file__).parents[1]
_UNUSED_S = 24 * 3600


def kept(make, *depends_on):
    """The folder that `make(folder)` filled, now or in an earlier run with the same `depends_on`."""
    home = Path(tempfile.gettempdir()) / f"guji-tests-{getpass.getuser()}"
    home.mkdir(mode=0o700, exist_ok=True)
    assert not hasattr(os, "getuid") or home.lstat().st_uid == os.getuid(), f"{home} belongs to another user"
    folder = home / hashlib.sha256(repr((make.__name__, depends_on)).encode()).hexdigest()[:20]
    if not folder.exists():
        # SQLite's lock works on every system and dies with its process. A second worker waits here for the first.
        with closing(sqlite3.connect(folder.with_suffix(".lock"), timeout=600)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            if not folder.exists():
                _forget_unused(home)
                make(draft := Path(tempfile.mkdtemp(dir=home)))
                draft.rename(folder)
    folder.touch()
    return folder


def sources(*patterns):
    """What these files of the checkout hold."""
    return [path.read_bytes() for pattern in patterns for path in sorted(TOP.glob(pattern))]


def _forget_unused(home):
    for path in home.iterdir():
        with suppress(OSError):  # another run is doing the same
            if path.stat().st_mtime < time.time() - _UNUSED_S:
                # Renamed first, so that a killed run leaves no half of it under a name that is trusted.
                shutil.rmtree(path.rename(path.with_suffix(".old"))) if path.is_dir() else path.unlink()
