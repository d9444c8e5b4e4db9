"""Reads files, as offices really have them, into tables of text. Nothing here knows of the catalogue's tables."""

from inventory.files import cells
from inventory.files.cells import CellError
from inventory.files.columns import numbers, parse_column
from inventory.files.decoding import read_text
from inventory.files.documents import load_json
from inventory.files.formats import SUFFIXES, Source, open_source
from inventory.files.headers import Header, Match, Matching, Wanted, match_headers, vocabulary
from inventory.files.tables import GEOMETRY, Table
from inventory.files.workbooks import Sheet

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
