"""Files as offices really have them, read into tables of text. Nothing here knows of the catalogue."""

from inventory.reading import cells
from inventory.reading.cells import CellError
from inventory.reading.columns import numbers, parse_column
from inventory.reading.decoding import read_text
from inventory.reading.documents import load_json
from inventory.reading.formats import SUFFIXES, Source, open_source
from inventory.reading.headers import Header, Match, Matching, Wanted, match_headers, vocabulary
from inventory.reading.tables import GEOMETRY, Table
from inventory.reading.workbooks import Sheet

__all__ = [
    "GEOMETRY",
    "SUFFIXES",
    "CellError",
    "Header",
    "Match",
    "Matching",
    "Sheet",
    "Source",
    "Table",
    "Wanted",
    "cells",
    "load_json",
    "match_headers",
    "numbers",
    "open_source",
    "parse_column",
    "read_text",
    "vocabulary",
]
