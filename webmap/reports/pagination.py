"""Reckons the page on which each heading of a Word report falls, so that its contents are filled in on opening."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from grading.text import Language
from webmap.reports.document import Block, Cell, Document, Figure, Heading, Paragraph, Table, Words, written
from webmap.reports.word_styles import CELL_TWIPS, MEASURES, PAGE_POINTS, PARAGRAPHS, SPACIOUS_TWIPS, TEXT_TWIPS

_POINTS_PER_MM = 72 / 25.4
_WIDTH = TEXT_TWIPS / 20
_RULE = 0.5
_WORD = re.compile(r"[^\s\u2e80-\uffff-]+-?|.")
_EMS = {
    **dict.fromkeys(" .,", 0.25),
    **dict.fromkeys("ijlt/:;", 0.28),
    **dict.fromkeys("frI()[]-", 0.33),
    **dict.fromkeys("aceszJ", 0.43),
    **dict.fromkeys("mwABCDGHKMNOQRUVWXY", 0.73),
    **dict.fromkeys("EFLPSTZ=+≤≥×", 0.58),
}
"""Of Times New Roman. Its other letters are half an em wide, and a Chinese character is one."""


class _Piece(NamedTuple):
    """What no page break divides."""

    height: float
    before: float = 0
    after: float = 0
    keeps: bool = False
    """Whether it stays with the next."""
    header: float = 0
    """The height of what is repeated above it on a new page."""
    place: int | None = None


def pages_of(document: Document) -> dict[int, int]:
    """The page of each heading, by its place in the body. The cover is page 1."""
    language = document.language
    summary = [piece for block in document.summary for piece in _pieces(block, language)]
    contents = [_piece("", "TOC Heading", language)]
    contents += (_piece(each.words, f"toc {each.level}", language) for each in document.contents.values())
    runs = [summary, contents, []]
    for place, block in enumerate(document.body):
        if isinstance(block, Heading) and block.annex:
            runs.append([])
        runs[-1] += _pieces(block, language, place)
    found, page = {}, 1
    for run in runs:
        page, used, gap = page + 1, 0.0, 0.0
        for at, piece in enumerate(run):
            follows = run[at - 1].keeps and used + piece.height <= PAGE_POINTS
            if used and not follows and used + max(gap, piece.before) + _kept_together(run, at) > PAGE_POINTS:
                page, used, gap, piece = page + 1, piece.header, 0, piece._replace(before=0)
            if piece.place is not None:
                found[piece.place] = page
            used, gap = used + max(gap, piece.before) + piece.height, piece.after
            page, used = page + int(used // PAGE_POINTS), used % PAGE_POINTS
    return found


def _kept_together(run: list[_Piece], at: int) -> float:
    height = run[at].height
    while run[at].keeps and at + 1 < len(run):
        height += max(run[at].after, run[at + 1].before) + run[at + 1].height
        at += 1
    return height


def _pieces(block: Block, language: Language, place: int | None = None) -> Iterator[_Piece]:
    match block:
        case Heading():
            style = "TOC Heading" if place is None else f"Heading {block.level}"
            yield _piece(block.words, style, language)._replace(keeps=True, place=place)
        case Paragraph():
            style = PARAGRAPHS[block.style]
            indent = "　　" * (language == "zh" and block.style in ("text", "closing"))
            width = _WIDTH - {"item": 18, "warning": 20}.get(block.style, 0)
            for line in filter(str.strip, written(block.words, language).split("\n")):
                yield _piece(indent + line, style, language, width)._replace(keeps=block.style in ("lead", "closing"))
        case Figure():
            yield _Piece(block.height_mm * _POINTS_PER_MM, 8, keeps=True)
            yield _piece(block.caption, "Caption", language)._replace(keeps=True)
            yield _piece(block.note, "Key", language)
        case Table():
            yield from _rows(block, language)


def _rows(table: Table, language: Language) -> Iterator[_Piece]:
    above, beside = (each / 20 for each in CELL_TWIPS)
    widths, margins = [_WIDTH * share / 100 - 2 * beside for share in table.widths], 2 * above + _RULE
    if table.caption:
        yield _piece(table.caption, "Caption", language)._replace(keeps=True)
    heads = zip(table.header, widths, strict=False)
    header = max(
        (_piece(words, "Table Heading", language, width).height + margins for words, width in heads), default=0
    )
    if header:
        yield _Piece(header, keeps=True)
    for number, row in enumerate(table.cells, 1):
        height = max(_cell(cell, width, language) for cell, width in zip(row, widths, strict=True))
        height = max(height, SPACIOUS_TWIPS / 20 * table.spacious) + margins * (not table.plain)
        yield _Piece(height, keeps=table.on_one_page and number < len(table.rows), header=header)
    yield _piece("", "After Table", language)


def _cell(cell: Cell, width: float, language: Language) -> float:
    lines = [(note, "Table Note") for note in cell.notes] + [(cell.words, "Table Text")] * bool(cell.words)
    lines += [(words, "Cell Caption") for each in cell.pictures for words in (each.caption, each.note) if words]
    pieces = (_piece(words, style, language, width) for words, style in lines)
    pictures = sum(each.height_mm * _POINTS_PER_MM + 3 for each in cell.pictures)
    return pictures + sum(piece.height + piece.after for piece in pieces)


def _piece(words: Words, style: str, language: Language, width: float = _WIDTH) -> _Piece:
    measures = MEASURES[style]
    lines = sum(_lines(line, width / measures.size) for line in written(words, language).split("\n"))
    return _Piece(lines * measures.line, measures.before, measures.after)


def _lines(text: str, ems: float) -> int:
    """How many lines of this width it takes.

    >>> _lines("柱脚糟朽", 4), _lines("柱脚糟朽严重", 4), _lines("one two three", 4)
    (1, 2, 2)
    """
    lines, used = 1, 0.0
    for word in _WORD.findall(text):
        width = sum(1 if letter >= "\u2e80" else _EMS.get(letter, 0.5) for letter in word)
        if used and used + width > ems and word not in " ，。；":
            lines, used = lines + 1, 0
        lines, used = lines + int(width // (ems + 0.01)), used + width % (ems + 0.01)
    return lines
