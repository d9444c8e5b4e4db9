"""Keeps the bytes of photos and other files by their SHA-256: in the catalogue, or in a folder that it names.

A content that is in the folder has a row with no bytes. Its file is written first, and never changed or removed.
"""

from __future__ import annotations

import hashlib
from pathlib import Path

from sqlalchemy import Connection, select
from sqlalchemy.exc import NoResultFound

from grading.text import Text
from inventory.files.whole_file import replacing
from inventory.model import schema
from inventory.store import StoreError

FOLDER = "files_folder"
"""Its name among the `secrets`. It belongs to the machine, so no undo, backup or exchange carries it."""

_MISSING = Text(
    "The file {path} cannot be read. Is the folder of files there? `guji check` lists what is missing.",
    "无法读取文件 {path}。请确认附件文件夹可以访问；可用 `guji check` 列出缺失的附件。",
)


def folder_of(db: Connection) -> Path | None:
    found = db.scalar(select(schema.secrets.c.value).filter_by(name=FOLDER))
    return Path(found) if found else None


def name_folder(db: Connection, folder: Path | None) -> None:
    db.execute(schema.secrets.delete().filter_by(name=FOLDER))
    if folder:
        db.execute(schema.secrets.insert().values(name=FOLDER, value=str(folder.resolve())))


def keep(db: Connection, data: bytes) -> str:
    """Store these bytes once, and return their digest."""
    digest = hashlib.sha256(data).hexdigest()
    if db.scalar(select(schema.contents.c.id).filter_by(sha256=digest)) is None:
        db.execute(schema.contents.insert().values(sha256=digest, data=placed(folder_of(db), data)))
    return digest


def content(db: Connection, sha256: str) -> bytes:
    data = db.execute(select(schema.contents.c.data).filter_by(sha256=sha256)).scalar_one()
    if data or not (folder := folder_of(db)):
        return bytes(data)
    try:
        return _path(folder, sha256).read_bytes()
    except OSError:
        raise StoreError(_MISSING.format(path=_path(folder, sha256))) from None


def is_whole(db: Connection, sha256: str) -> bool:
    try:
        return hashlib.sha256(content(db, sha256)).hexdigest() == sha256
    except (NoResultFound, StoreError):
        return False


def placed(folder: Path | None, data: bytes) -> bytes:
    """What a content's row holds, once its bytes are in the folder if there is one."""
    if folder is None:
        return data
    path = _path(folder, hashlib.sha256(data).hexdigest())
    if not path.exists() or path.read_bytes() != data:
        if folder.is_dir():  # or a drive that is not mounted would be made anew on the local disk
            path.parent.mkdir(exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(data)
    return b""


def move(db: Connection, folder: Path | None) -> int:
    """Put every content in this folder, or with `None` back in the catalogue. The result is how many there are."""
    table = schema.contents
    digests = db.scalars(select(table.c.sha256)).all()
    for digest in digests:
        db.execute(table.update().filter_by(sha256=digest).values(data=placed(folder, content(db, digest))))
    name_folder(db, folder)
    return len(digests)


def _path(folder: Path, sha256: str) -> Path:
    return folder / sha256[:2] / sha256
