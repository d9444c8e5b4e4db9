"""A building's photographs, at the size of a page."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Collection, Iterator, Sequence
from itertools import zip_longest

from PIL import Image
from sqlalchemy import Connection

from grading.text import Text, joined
from inventory.edits.attachments import attachments, thumbnail
from inventory.model.contents import content
from inventory.queries import Row
from webmap.reports.document import Block, Cell, Figure, Heading, Paragraph, Table, Words

MOST = 40
_PIXELS_PER_MM = 12
_ADDED = Text("Added to the catalogue on {day}.", "{day} 收入名录。")
_LEFT_OUT = Text("Also in the catalogue, and not printed here: {names}.", "名录中另有以下照片，未收入本报告：{names}。")


def printed(db: Connection, photo: Row, caption: Words, note: Words, width_mm: float) -> Figure | None:
    """Within a frame of four by three. `None` if it cannot be read."""
    try:
        image = thumbnail(content(db, photo["sha256"]), round(_PIXELS_PER_MM * width_mm))
    except (OSError, ValueError, SyntaxError):
        return None
    width, height = Image.open(io.BytesIO(image)).size
    return Figure(image, "image/jpeg", width_mm * min(1, 0.75 * width / height), caption, note)


def side_by_side(figures: Sequence[Figure], caption: Words = "") -> Table:
    cells = [Cell("", pictures=[each]) for each in figures]
    if len(cells) == 1:
        return Table((100,), (), [cells], caption, plain=True)
    return Table((50, 50), (), list(zip_longest(cells[::2], cells[1::2], fillvalue="")), caption, plain=True)


def photographs(db: Connection, building: Row, as_of: dt.date | None, elsewhere: Collection[int]) -> Iterator[Block]:
    """The newest of those that do not stand `elsewhere`, in the order in which they were added."""
    photos = [
        each
        for each in attachments(db, building["site"], building["building"])
        if each["media_type"].startswith("image/") and each["id"] not in elsewhere
        if not (as_of and each["taken_on"] and each["taken_on"] > as_of)
    ]
    figures, left_out = [], [each["name"] for each in photos[MOST:]]
    for photo in reversed(photos[:MOST]):
        added = _ADDED.format(day=dt.datetime.fromisoformat(photo["at"]).astimezone().date())
        caption = f"{photo['member'] or ''} {photo['caption'] or photo['name']}".strip()
        if figure := printed(db, photo, caption, str(photo["taken_on"] or "") or added, 72):
            figures.append(figure)
        else:
            left_out.append(photo["name"])
    if photos:
        yield Heading(Text("Photographs", "现状照片"), 2)
    if figures:
        yield side_by_side(figures)
    if left_out:
        yield Paragraph(_LEFT_OUT.format(names=joined(left_out)), "note")
