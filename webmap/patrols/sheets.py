"""Answers with a workbook, and reads the photos and the page that a request asks for."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from tempfile import TemporaryFile

from flask import Response, request

from inventory.edits.attachments import LARGEST_BYTES
from inventory.exports import Listing, write_workbook
from inventory.inspections.records import Photo
from inventory.model.regions import gazetteer
from inventory.queries import Selection
from webmap.visit import PAGE_SIZE, db, download, language, paging


def workbook(sheets: Sequence[Listing], selection: Selection, prefix: str = "") -> Response:
    """Named for its place, its first sheet and its day."""
    out = TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_workbook(out, sheets, language())
    place = gazetteer(db()).full_name(selection.region or selection.within)
    day = selection.as_of or dt.date.today()
    return download(out, " ".join(filter(None, (prefix, place, sheets[0].title(language()), f"{day}.xlsx"))))


def window(total: int) -> dict[str, int]:
    """The `limit` and `offset` of the page in the address. One past the end is the last."""
    pages = paging(total)
    return {"limit": PAGE_SIZE, "offset": (min(pages["page"], max(pages["pages"], 1)) - 1) * PAGE_SIZE}


def photos_in(name: str) -> list[Photo]:
    return [Photo(file.filename, file.read(LARGEST_BYTES + 1)) for file in request.files.getlist(name) if file.filename]
