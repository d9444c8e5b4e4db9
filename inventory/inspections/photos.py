"""Keeps the photos of inspections and dangers, each with the time at which it was taken."""

from __future__ import annotations

import datetime as dt
import hashlib
from collections.abc import Sequence
from io import BytesIO
from typing import Any

from PIL import ExifTags, Image
from sqlalchemy import ColumnElement, Connection, select

from grading.errors import InputError, Problem
from grading.text import Text
from inventory.change_set import ChangeSet
from inventory.edits.attachments import keep_content
from inventory.inspections.records import Photo
from inventory.model import schema
from inventory.queries import Row

_NO_PICTURE = Text("a photo is a JPEG, PNG, WebP, TIFF or HEIC file", "照片应为 JPEG、PNG、WebP、TIFF 或 HEIC 文件")


def keep_photos(change: ChangeSet, photos: Sequence[Photo], **owner: Any) -> None:
    """`owner` has the `site` and `date`, and the UUID of an `inspection`, or a `danger` and its `step`, or both."""
    rows = {}
    for photo in photos:
        kept = keep_content(change.db, photo.name, photo.data)
        if not kept["media_type"].startswith("image/"):
            raise InputError([Problem(_NO_PICTURE, file=kept["name"])])
        taken_at = photo.taken_at or _taken_at(photo.data)
        rows[kept["sha256"]] = owner | kept | {"taken_at": taken_at and taken_at.isoformat(timespec="seconds")}
    change.insert(schema.photos, list(rows.values()))


def photos_of(db: Connection, where: ColumnElement[bool]) -> list[Row]:
    """Oldest first."""
    table = schema.photos
    return [dict(row) for row in db.execute(select(table).where(where).order_by(table.c.date, table.c.id)).mappings()]


def digests(photos: Sequence[Photo]) -> list[str]:
    return [hashlib.sha256(photo.data).hexdigest() for photo in photos]


def _taken_at(data: bytes) -> dt.datetime | None:
    try:
        with Image.open(BytesIO(data)) as picture:
            stamp = picture.getexif().get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.DateTimeOriginal)
        return dt.datetime.strptime(str(stamp).strip("\0 "), "%Y:%m:%d %H:%M:%S")
    except (OSError, ValueError, SyntaxError):
        return None
