"""Attaches photos and documents. The catalogue keeps them, so that a backup has them and a deletion can be undone."""

from __future__ import annotations

import re
from io import BytesIO
from typing import Any
from zipfile import BadZipFile, ZipFile

from pi_heif import register_heif_opener
from PIL import Image, ImageOps
from sqlalchemy import Connection, select

from grading.errors import InputError, Problem
from grading.text import Text
from inventory.change_set import ChangeSet
from inventory.model import contents, schema

register_heif_opener()

LARGEST_BYTES = 25 * 2**20
MOST_PIXELS = 80_000_000
THUMBNAIL_PIXELS = 480

_OFFICE = "application/vnd.openxmlformats-officedocument"
_OLD_OFFICE = "application/x-ole-storage"
SUFFIXES = {
    "image/jpeg": (".jpg", ".jpeg"),
    "image/png": (".png",),
    "image/webp": (".webp",),
    "image/tiff": (".tif", ".tiff"),
    "image/heif": (".heic", ".heif"),
    "application/pdf": (".pdf",),
    f"{_OFFICE}.wordprocessingml.document": (".docx",),
    f"{_OFFICE}.spreadsheetml.sheet": (".xlsx",),
    _OLD_OFFICE: (".doc", ".xls", ".wps", ".et"),
    "application/acad": (".dwg",),
}
"""What is taken, with the endings that its name may have."""

_PICTURES = ("JPEG", "PNG", "WEBP", "TIFF", "HEIF")
_SIGNATURES = {b"%PDF-": "application/pdf", b"\xd0\xcf\x11\xe0": _OLD_OFFICE, b"AC10": "application/acad"}
_PACKAGES = {
    "word/document.xml": f"{_OFFICE}.wordprocessingml.document",
    "xl/workbook.xml": f"{_OFFICE}.spreadsheetml.sheet",
}
_UNKNOWN = Text(
    "this is damaged, or is none of JPEG, PNG, WebP, TIFF, HEIC, PDF, Word, Excel, WPS and DWG",
    "文件已损坏，或不属于 JPEG、PNG、WebP、TIFF、HEIC、PDF、Word、Excel、WPS、DWG 之一",
)
_TOO_LARGE = Text(
    "a file may have {mb} MB, and a picture {mp} megapixels", "单个文件不得超过 {mb} MB，图片不得超过 {mp} 百万像素"
)


def attach(change: ChangeSet, site: str, building: str | None, name: str, data: bytes, caption: str | None) -> None:
    """Keep a file, unless that record already has it."""
    kept = keep_content(change.db, name, data)
    place = {"site": site, "building": building, "sha256": kept["sha256"]}
    if change.db.scalar(select(schema.attachments.c.id).filter_by(**place)) is None:
        change.insert(schema.attachments, [place | kept | {"caption": caption}])


def keep_content(db: Connection, name: str, data: bytes) -> dict[str, str]:
    """Store a file's bytes once. Its content says what `media_type` it is, and its `name` is made to agree."""
    name = re.sub(r"(?s).*[/\\]|[\x00-\x1f\x7f\u202a-\u202e\u2066-\u2069]", "", name)[-150:]
    media_type = media_type_of(name, data)
    if not name.lower().endswith(SUFFIXES[media_type]):
        name += SUFFIXES[media_type][0]
    return {"name": name, "media_type": media_type, "sha256": contents.keep(db, data)}


def attachments(db: Connection, site: str, building: str | None = None) -> list[dict[str, Any]]:
    """A building's, or a site's with those of its buildings. The newest come first."""
    table, sets = schema.attachments, schema.change_sets
    query = select(table, sets.c.author, sets.c.at).join(sets, sets.c.id == table.c.created_in)
    query = query.where(table.c.site == site, *([table.c.building == building] if building else []))
    return [dict(row) for row in db.execute(query.order_by(table.c.id.desc())).mappings()]


def thumbnail(data: bytes, pixels: int = THUMBNAIL_PIXELS) -> bytes:
    """A small upright JPEG, without the position that a camera writes into its pictures."""
    with Image.open(BytesIO(data), formats=_PICTURES) as picture:
        small = _in_8_bits(picture)
        small.thumbnail((pixels, pixels))
        small = ImageOps.exif_transpose(small).convert("RGBA")
    paper, result = Image.new("RGB", small.size, "white"), BytesIO()
    paper.paste(small, mask=small)
    paper.save(result, "JPEG", quality=80)
    return result.getvalue()


def _in_8_bits(picture: Image.Image) -> Image.Image:
    """Pillow scales 16-bit colour itself, but would clip a 16-bit grey scan to white."""
    if not picture.mode.startswith("I"):
        return picture
    return ImageOps.exif_transpose(picture).convert("I").point(lambda grey: grey / 257).convert("L")


def media_type_of(name: str, data: bytes) -> str:
    """By its content. A file of a kind that is not taken raises `InputError`."""
    too_large = InputError([Problem(_TOO_LARGE.format(mb=LARGEST_BYTES >> 20, mp=MOST_PIXELS // 10**6), file=name)])
    if len(data) > LARGEST_BYTES:
        raise too_large
    for signature, media_type in _SIGNATURES.items():
        if data.startswith(signature):
            return media_type
    try:
        if data.startswith(b"PK"):
            with ZipFile(BytesIO(data)) as package:
                return next(_PACKAGES[part] for part in package.namelist() if part in _PACKAGES)
        with Image.open(BytesIO(data), formats=_PICTURES) as picture:
            # Phones write MPO, which is a JPEG with a second picture after it.
            kind, pixels = (picture.format or "").lower().replace("mpo", "jpeg"), picture.width * picture.height
        if pixels > MOST_PIXELS:
            raise too_large
        thumbnail(data)
    except Image.DecompressionBombError:
        raise too_large from None
    except (BadZipFile, StopIteration, OSError, ValueError, SyntaxError, TypeError, RuntimeError, EOFError):
        raise InputError([Problem(_UNKNOWN, file=name)]) from None
    return f"image/{kind}"
