"""A report as blocks of words, which Word and HTML each set in their own way."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from io import BytesIO

from PIL import Image

from grading.text import Language, Text
from webmap.palette import Tone

Words = Text | str

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def written(words: Words, language: Language) -> str:
    """The words, with a space for each character that XML forbids or that would turn the line around."""
    return _UNPRINTABLE.sub(" ", (words(language) if isinstance(words, Text) else words).replace("\r\n", "\n"))


@dataclass(frozen=True)
class Cell:
    words: Words
    notes: Sequence[Words] = ()
    """Lines in small print."""
    tone: Tone | None = None
    pictures: Sequence[Figure] = ()
    """They stand one under another, above the words."""


@dataclass(frozen=True)
class Heading:
    words: Words
    level: int = 1
    number: Words = ""
    annex: str = ""
    """The letter of the annex that it opens."""


@dataclass(frozen=True)
class Paragraph:
    words: Words
    style: str = "text"
    """`text`, `item`, `note` or `warning`. A `lead` is a note, and a `closing` text, that stays with what follows."""


@dataclass(frozen=True)
class Table:
    """One with no `header` has a label and a value in each row."""

    widths: Sequence[int]
    """Per cent."""
    header: Sequence[Words]
    rows: Sequence[Sequence[Cell | Words]]
    caption: Words = ""
    spacious: bool = False
    """Leaves room to write by hand, and stays on one page."""
    plain: bool = False
    """Has no lines and no labels: it only sets pictures side by side."""

    @property
    def on_one_page(self) -> bool:
        short = len(self.rows) <= (4 if self.header else 12)
        return self.spacious or (short and not any(cell.pictures for row in self.cells for cell in row))

    @property
    def cells(self) -> list[list[Cell]]:
        return [[each if isinstance(each, Cell) else Cell(each) for each in row] for row in self.rows]


@dataclass(frozen=True)
class Figure:
    image: bytes
    media_type: str
    width_mm: float
    caption: Words
    note: Words = ""

    @property
    def height_mm(self) -> float:
        with Image.open(BytesIO(self.image)) as picture:
            return self.width_mm * picture.height / picture.width


Block = Heading | Paragraph | Table | Figure


@dataclass(frozen=True)
class Document:
    language: Language
    title: Text
    subject: Words
    cover: Sequence[tuple[Words, Words]]
    """A blank value is a line to fill in by hand."""
    summary: Sequence[Block]
    """What stands before the table of contents."""
    body: Sequence[Block]

    @property
    def contents(self) -> dict[int, Heading]:
        """The headings of the table of contents, by their place in the body."""
        return {place: each for place, each in enumerate(self.body) if isinstance(each, Heading) and each.level < 3}


CONTENTS = Text("Contents", "目　录")
_ANNEX = Text("Annex {letter}", "附录 {letter}")
_CAPTIONS = {
    Table: Text("Table {n}  {words}", "表 {n}　{words}"),
    Figure: Text("Figure {n}  {words}", "图 {n}　{words}"),
}


def numbered(blocks: Iterable[Block]) -> list[Block]:
    """The blocks with a number for each heading and each caption."""
    done: list[Block] = []
    chapters, captions, annex = [0, 0, 0], {Table: 0, Figure: 0}, ""
    for block in blocks:
        if isinstance(block, Heading) and block.annex:
            annex, chapters = block.annex, [0, 0, 0]
            block = replace(block, number=_ANNEX.format(letter=annex))
        elif isinstance(block, Heading):
            chapters[block.level - 1 :] = [chapters[block.level - 1] + 1, *[0] * (3 - block.level)]
            block = replace(block, number=".".join(map(str, [annex or chapters[0], *chapters[1 : block.level]])))
        elif isinstance(block, Table | Figure) and block.caption:
            captions[type(block)] += 1
            block = replace(block, caption=_CAPTIONS[type(block)].format(n=captions[type(block)], words=block.caption))
        done.append(block)
    return done
