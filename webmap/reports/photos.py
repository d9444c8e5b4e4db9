"""A building's photographs, at the size of a page."""

from __future__ import annotations

import io
from collections.abc import Iterator

from PIL import Image, ImageOps
from sqlalchemy import Connection, select

from grading.text import Text, joined
from inventory import schema
from webmap.reports.document import Block, Figure, Heading, Paragraph

MOST = 40
_PIXELS, _WIDTH_MM, _HEIGHT_MM = 1400, 130, 90
_ADDED = Text("Added to the catalogue on {day}.", "{day} 收入名录。")
_LEFT_OUT = Text("Also in the catalogue, and not printed here: {names}.", "名录中另有以下照片，未收入本报告：{names}。")


def photographs(db: Connection, building: str) -> Iterator[Block]:
    table, sets, contents = schema.attachments.c, schema.change_sets, schema.contents.c
    query = select(table.name, table.caption, table.sha256, sets.c.at).join(sets, sets.c.id == table.created_in)
    photos = db.execute(query.where(table.building == building, table.media_type.like("image/%")).order_by(table.id))
    left_out = []
    for place, (name, caption, sha256, added) in enumerate(photos.all()):
        if not place:
            yield Heading(Text("Photographs", "现状照片"), 2)
        fitted = place < MOST and _fitted(db.scalars(select(contents.data).where(contents.sha256 == sha256)).one())
        if fitted:
            yield Figure(fitted[0], "image/jpeg", fitted[1], caption or name, _ADDED.format(day=added[:10]))
        else:
            left_out.append(name)
    if left_out:
        yield Paragraph(_LEFT_OUT.format(names=joined(left_out)), "note")


def _fitted(data: bytes) -> tuple[bytes, float] | None:
    """Upright, with no camera data, and its width on the page. `None` if it cannot be read."""
    try:
        with Image.open(io.BytesIO(data)) as opened:
            opened.thumbnail((_PIXELS, _PIXELS))
            upright = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    photo = Image.new("RGB", upright.size, "white")
    photo.paste(upright, mask=upright)
    photo.save(out := io.BytesIO(), "JPEG", quality=82)
    return out.getvalue(), min(_WIDTH_MM, _HEIGHT_MM * photo.width / photo.height)
