"""Writes a file whole or not at all, and never over a catalogue."""

from __future__ import annotations

import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from grading.errors import GujiError
from grading.text import Text
from inventory.store import VERSION_TABLE

_IS_CATALOGUE = Text(
    "{path} is a catalogue, and is never written over. Choose another name.", "{path} 是名录，不能覆盖。请另取文件名。"
)
_UNWRITTEN = Text(
    "{path} was not written: {why}. Its folder must exist and have room, and no program may have the file open.",
    "未能写入 {path}：{why}。请确认文件夹存在、空间充足，且该文件未被其他程序打开。",
)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft of this name in a folder of its own. If the block succeeds, all in that folder moves beside `path`."""
    try:
        if _is_catalogue(path):
            raise GujiError(_IS_CATALOGUE.format(path=path))
        with scratch_in(path.parent) as folder:
            yield folder / path.name
            drafts = sorted(folder.iterdir(), key=lambda draft: draft.name != path.name)
            for draft in drafts:
                with draft.open("r+b") as file:
                    os.fsync(file.fileno())
            for draft in drafts:
                draft.replace(path.with_name(draft.name))
    except OSError as error:
        raise GujiError(_UNWRITTEN.format(path=path, why=error.strerror or error)) from error


@contextmanager
def scratch_in(parent: Path) -> Iterator[Path]:
    """A temporary folder. On Windows, a file that is made in one of `tempfile`'s stays closed to every colleague."""
    (folder := parent / f".guji-{secrets.token_hex(4)}").mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _is_catalogue(path: Path) -> bool:
    """Or one of the two files that SQLite keeps beside a catalogue in use."""
    path = path.with_name(path.name.removesuffix("-wal").removesuffix("-shm")) if path.name else path
    if path.is_file():
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as db:
            return bool(db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [VERSION_TABLE]).fetchone())
    return False
