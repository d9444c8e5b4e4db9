"""A building's photographs, at the size of a page."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Iterator

from PIL import Image
from sqlalchemy import Connection

from grading.text import Text, joined
from inventory.edits.attachments import attachments, thumbnail
from inventory.model.contents import content
from inventory.queries import Row
from webmap.reports.document import Block, Figure, Heading, Paragraph

MOST = 40
_PIXELS, _WIDTH_MM, _HEIGHT_MM = 1400, 130, 90
_ADDED = Text("Added to the catalogue on {day}.", "{day} 收入名录。")
_LEFT_OUT = Text("Also in the catalogue, and not printed here: {names}.", "名录中另有以下照片，未收入本报告：{names}。")


def photographs(db: Connection, building: Row) -> Iterator[Block]:
    """The newest, in the order in which they were added."""
    files = attachments(db, building["site"], building["building"])
    photos = [each for each in files if each["media_type"].startswith("image/")]
    if photos:
        yield Heading(Text("Photographs", "现状照片"), 2)
    left_out = [each["name"] for each in photos[MOST:]]
    for photo in reversed(photos[:MOST]):
        try:
            image = thumbnail(content(db, photo["sha256"]), _PIXELS)
        except (OSError, ValueError, SyntaxError):
            left_out.append(photo["name"])
            continue
        width, height = Image.open(io.BytesIO(image)).size
        caption, added = (
            photo["caption"] or photo["name"],
            _ADDED.format(day=dt.datetime.fromisoformat(photo["at"]).astimezone().date()),
        )
        yield Figure(image, "image/jpeg", min(_WIDTH_MM, _HEIGHT_MM * width / height), caption, added)
    if left_out:
        yield Paragraph(_LEFT_OUT.format(names=joined(left_out)), "note")
