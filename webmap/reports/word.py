"""A report as a Word document. Every look is a named style, so that an institute can change it in one place."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Sequence
from itertools import count
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.enum.section import WD_SECTION
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm

from webmap.reports.document import CONTENTS, Block, Cell, Document, Figure, Heading, Paragraph, Table, Words, written
from webmap.reports.pagination import pages_of
from webmap.reports.word_styles import PARAGRAPHS, SPACIOUS_TWIPS, TEXT_TWIPS, set_up, style_id, tone_shading

_LABEL_SHADING = '<w:shd w:val="clear" w:color="auto" w:fill="F1EFE9"/>'
_PAGE_BREAK = "<w:pageBreakBefore/>"


def as_word(document: Document) -> bytes:
    writer = Writer(document)
    writer.cover()
    for block in document.summary:
        writer.add(block)
    if len(document.contents) > 1:
        writer.contents()
    for place, block in enumerate(document.body):
        writer.add(block, place)
    writer.file.save(out := io.BytesIO())
    return out.getvalue()


class Writer:
    """Tables and paragraphs go in as XML: python-docx takes a millisecond a cell, and a hall has thousands."""

    twips = TEXT_TWIPS

    def __init__(self, document: Document) -> None:
        self.document = document
        self.file: Any = docx.Document()
        self._picture_ids = count(10**6, 1000)
        set_up(self.file, document.language)
        properties = self.file.core_properties
        properties.title, properties.subject = self.words(document.title), self.words(document.subject)[:255]
        properties.author = properties.last_modified_by = "Guji"
        properties.comments = ""
        properties.created = properties.modified = dt.datetime.now(dt.UTC)

    def words(self, words: Words) -> str:
        return written(words, self.document.language)

    def run(self, words: Words, style: str = "") -> str:
        lines = escape(self.words(words)).replace("\t", " ").split("\n")
        look = f'<w:rPr><w:rStyle w:val="{style_id(style)}"/></w:rPr>' if style else ""
        text = "<w:br/>".join(f'<w:t xml:space="preserve">{line}</w:t>' for line in lines)
        return f"<w:r>{look}{text}</w:r>"

    def append(self, xml: str) -> None:
        end = self.file.element.body[-1]
        for element in parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"):
            end.addprevious(element)

    def cover(self) -> None:
        document = self.document
        self.append(paragraph("Title", self.run(document.title)) + paragraph("Subtitle", self.run(document.subject)))
        rule = '<w:tcBorders><w:bottom w:val="single" w:sz="4" w:color="1F2A30"/></w:tcBorders>'
        rows = "".join(
            f"<w:tr>{_cell(2300, paragraph('Cover', self.run(label)))}"
            f"{_cell(4700, paragraph('Cover', self.run(value)), rule)}</w:tr>"
            for label, value in document.cover
        )
        self.append(_table((2300, 4700), rows, "Normal Table"))
        section = self.file.add_section(WD_SECTION.NEW_PAGE)
        section.header.is_linked_to_previous = section.footer.is_linked_to_previous = False
        section.header.paragraphs[0].text = f"{self.words(document.subject)}  {self.words(document.title)}"
        number = parse_xml(f"<w:p {nsdecls('w')}>{field('PAGE')}</w:p>")
        section.footer.paragraphs[0]._p.extend(number)

    def contents(self) -> None:
        """The page numbers are fields. They hold our own reckoning, which shows until a word processor updates them."""
        pages = pages_of(self.document)
        self.append(paragraph("TOC Heading", self.run(CONTENTS), _PAGE_BREAK))
        for place, heading in self.document.contents.items():
            entry = self.heading(heading) + "<w:r><w:tab/></w:r>" + field(f"PAGEREF _Toc{place} \\h", str(pages[place]))
            link = f'<w:hyperlink w:anchor="_Toc{place}">{entry}</w:hyperlink>'
            self.append(paragraph(f"toc {heading.level}", link))

    def heading(self, heading: Heading) -> str:
        return self.run(f"{self.words(heading.number)}  {self.words(heading.words)}".strip())

    def add(self, block: Block, place: int | None = None) -> None:
        match block:
            case Heading() if place is None:
                self.append(paragraph("TOC Heading", self.heading(block)))
            case Heading():
                opens_page = bool(block.annex) or (place == 0 and len(self.document.contents) > 1)
                mark = f'<w:bookmarkStart w:id="{place}" w:name="_Toc{place}"/>'
                runs = f'{mark}{self.heading(block)}<w:bookmarkEnd w:id="{place}"/>'
                self.append(paragraph(f"Heading {block.level}", runs, _PAGE_BREAK * opens_page))
            case Paragraph():
                lines = self.words(block.words).split("\n")
                self.append(
                    "".join(paragraph(PARAGRAPHS[block.style], self.run(line)) for line in lines if line.strip())
                )
            case Table():
                self.table(block)
            case Figure():
                picture = self.file.add_paragraph(style="Picture").add_run()
                shape = picture.add_picture(io.BytesIO(block.image), width=Mm(block.width_mm))
                shape._inline.docPr.set("descr", self.words(block.caption))
                self.append(paragraph("Caption", self.run(block.caption)) + paragraph("Key", self.run(block.note)))

    def table(self, table: Table) -> None:
        widths = [self.twips * share // 100 for share in table.widths]
        rows = []
        if table.header:
            heads = (paragraph("Table Heading", self.run(words)) for words in table.header)
            cells = "".join(_cell(width, head, _LABEL_SHADING) for width, head in zip(widths, heads, strict=True))
            rows.append(f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{cells}</w:tr>")
        on_one_page = table.on_one_page
        height = f'<w:trHeight w:val="{SPACIOUS_TWIPS}"/>' * table.spacious
        for number, row in enumerate(table.cells, 1):
            together = on_one_page and number < len(table.rows)
            cells = "".join(
                self.cell(cell, width, together, labels=not (table.header or table.plain or column))
                for column, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            # A row that may not split is cut off where it is taller than a page.
            whole = "<w:cantSplit/>" * (len(cells) < 3000 or any(cell.pictures for cell in row))
            rows.append(f"<w:tr><w:trPr>{whole}{height}</w:trPr>{cells}</w:tr>")
        caption = paragraph("Caption", self.run(table.caption)) if table.caption else ""
        look = "Normal Table" if table.plain else "Report Table"
        self.append(caption + _table(widths, "".join(rows), look) + paragraph("After Table", ""))

    def cell(self, cell: Cell, width: int, together: bool, *, labels: bool) -> str:
        lines = [paragraph("Table Note", self.run(note)) for note in cell.notes]
        if cell.words or not (lines or cell.pictures):
            run = self.run(cell.words, "Strong" if cell.tone else "")
            lines.insert(0, paragraph("Table Text", run, "<w:keepNext/>" * together))
        lines[:0] = map(self.picture, cell.pictures)
        return _cell(width, "".join(lines), tone_shading(cell.tone) if cell.tone else _LABEL_SHADING * labels)

    def picture(self, figure: Figure) -> str:
        """One that stands in a cell."""
        inline = self.file.part.new_pic_inline(io.BytesIO(figure.image), Mm(figure.width_mm))
        # python-docx numbers a picture from those that it has seen, and it has not seen this table's.
        inline.docPr.set("id", str(next(self._picture_ids)))
        inline.docPr.set("descr", self.words(figure.caption))
        drawing = f"<w:r><w:drawing>{inline.xml}</w:drawing></w:r>"
        captions = (paragraph("Cell Caption", self.run(words)) for words in (figure.caption, figure.note) if words)
        return paragraph("Cell Picture", drawing) + "".join(captions)


def paragraph(style: str, runs: str, more: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style_id(style)}"/>{more}</w:pPr>{runs}</w:p>'


def _cell(width: int, paragraphs: str, look: str = "") -> str:
    size = f'<w:tcW w:w="{width}" w:type="dxa"/>'
    return f'<w:tc><w:tcPr>{size}{look}<w:vAlign w:val="center"/></w:tcPr>{paragraphs}</w:tc>'


def _table(widths: Sequence[int], rows: str, style: str) -> str:
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style_id(style)}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:jc w:val="center"/><w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>'
    )


def field(instruction: str, shown: str = "") -> str:
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{each}"/></w:r>' for each in ("begin", "separate", "end"))
    result = f"<w:r><w:t>{shown}</w:t></w:r>" if shown else ""
    return f'{begin}<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>{separate}{result}{end}'
