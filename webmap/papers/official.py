"""Sets a paper in Word as GB/T 9704-2012 lays out an official document. The office adds its own letterhead."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm

from grading.text import Language, Text
from webmap.palette import Tone
from webmap.papers.pictures import SIGNS
from webmap.reports.document import Block, Document, Figure, Heading, Paragraph, Words
from webmap.reports.word import Writer, field, paragraph
from webmap.reports.word_styles import add_styles, style

_LINE = 579
"""In twips: 22 lines fill the 225 mm of the type area."""
_KEEP = "<w:keepNext/>"
_NUMERALS = "一二三四五六七八九十"
_HAN = "[\u3000-\u303f\u4e00-\u9fff\uff00-\uffef]"
_SPACED = re.compile(rf"(?<={_HAN}) (?=[0-9])|(?<=[0-9%]) (?={_HAN})")
_DAY = re.compile(r"(?<![\w-])(\d{4})-(\d\d)-(\d\d)(?![\w-])", re.ASCII)


@dataclass(frozen=True)
class Point:
    """A paragraph that opens with its own numbered heading."""

    number: int
    head: Words
    words: Words


@dataclass(frozen=True)
class Map:
    """A paper's attachment, on a page of its own after the signature."""

    title: Text
    image: bytes
    key: Sequence[tuple[Tone, Words]]
    note: Words


@dataclass(frozen=True)
class Paper:
    language: Language
    title: Text
    subtitle: Text
    addressee: str
    body: Sequence[Block | Point]
    closing: Text
    office: str
    """A blank leaves room for the seal alone."""
    date: Words
    attached: Map | None


def as_official(paper: Paper) -> bytes:
    writer = _Official(Document(paper.language, paper.title, paper.subtitle, (), (), ()))
    writer.page()
    writer.line("Title", paper.title)
    writer.line("Subtitle", paper.subtitle)
    if paper.addressee:
        writer.line("Addressee", Text("{to}:", "{to}：").format(to=paper.addressee.rstrip(":：")))
    chapters = (Text(f"{number}. ", f"{numeral}、") for number, numeral in enumerate(_NUMERALS, 1))
    for block in paper.body:
        if isinstance(block, Heading):
            writer.append(paragraph("Heading 1", writer.run(next(chapters)) + writer.run(block.words)))
        elif isinstance(block, Point):
            number = Text(f"({block.number}) ", f"（{_NUMERALS[block.number - 1]}）")
            head = writer.run(number, "Point") + writer.run(block.head, "Point")
            writer.append(paragraph("Body Text", head + writer.run(block.words)))
        elif block is paper.body[-1] and isinstance(block, Paragraph):
            writer.line("Body Text", block.words, _KEEP)  # The signature may not stand on a page with no text.
        else:
            writer.add(block)
    writer.line("Body Text", paper.closing, _KEEP)
    if paper.attached:
        for words in ("", Text("Attached: {title}", "附件：{title}").format(title=paper.attached.title)):
            writer.line("Body Text", words, _KEEP)
    for words in ("", paper.office):
        writer.line("Signature", words, _KEEP)
    writer.line("Signature", paper.date)
    if paper.attached:
        writer.attach(paper.attached)
    writer.file.save(out := io.BytesIO())
    return out.getvalue()


class _Official(Writer):
    twips = 8844

    def words(self, words: Words) -> str:
        """In Chinese, a date is written out and no space stands beside a figure."""
        text = super().words(words)
        if self.document.language != "zh":
            return text
        return _DAY.sub(lambda day: "{}年{}月{}日".format(*map(int, day.groups())), _SPACED.sub("", text))

    def line(self, look: str, words: Words, more: str = "") -> None:
        self.append(paragraph(look, self.run(words), more))

    def add(self, block: Block, place: int | None = None) -> None:
        super().add(block, place)
        # A figure's blank key would leave a line between it and its legend.
        if isinstance(block, Figure) and not block.note:
            (body := self.file.element.body).remove(body[-2])

    def attach(self, attached: Map) -> None:
        self.line("Attachment", Text("Attachment", "附件"))
        self.line("Title", attached.title)
        picture = self.file.add_paragraph(style="Picture").add_run()
        shape = picture.add_picture(io.BytesIO(attached.image), width=Mm(148))
        shape._inline.docPr.set("descr", self.words(attached.title))
        sign = '<w:r><w:rPr><w:rFonts w:hint="eastAsia"/><w:color w:val="{}"/></w:rPr><w:t>{}</w:t></w:r>'
        entries = (sign.format(tone.colour[1:], SIGNS[tone]) + self.run(words) for tone, words in attached.key)
        self.append(paragraph("Key", self.run("　").join(entries)))
        self.line("Key", attached.note)

    def page(self) -> None:
        """A type area of 156 by 225 mm, and page numbers between dashes on the outer side, 7 mm below it."""
        section = self.file.sections[0]
        section.top_margin, section.bottom_margin = Mm(37), Mm(35)
        section.left_margin, section.right_margin, section.footer_distance = Mm(28), Mm(26), Mm(25)
        add_styles(self.file, _styles(self.document.language))
        settings = self.file.settings
        settings.odd_and_even_pages_header_footer = True
        # With no table of contents, Word need not ask whether to update fields.
        settings.element.remove(settings.element.xpath("w:updateFields")[0])
        dash = '<w:r><w:t xml:space="preserve">{}</w:t></w:r>'
        for footer, side in ((section.footer, "right"), (section.even_page_footer, "left")):
            footer.is_linked_to_previous = False
            runs = dash.format("— ") + field("PAGE") + dash.format(" —")
            xml = paragraph("Footer", runs, f'<w:jc w:val="{side}"/>')
            (old := footer.paragraphs[0]._p).getparent().replace(old, parse_xml(f"<w:x {nsdecls('w')}>{xml}</w:x>")[0])


def _font(name: str, more: str = "") -> str:
    return f'<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:eastAsia="{name}"/>{more}'


def _spacing(line: int = _LINE, before: int = 0, after: int = 0) -> str:
    return f'<w:spacing w:before="{before}" w:after="{after}" w:line="{line}" w:lineRule="exact"/>'


def _styles(language: Language) -> str:
    """Size 3 is 16 points, drawn a little close so that a line has 28 characters. English is set smaller."""
    size, line, bold = (16, _LINE, "") if language == "zh" else (12, 340, "<w:b/>")
    close, indent = ('<w:spacing w:val="-5"/>', '<w:ind w:firstLine="630"/>') if language == "zh" else ("", "")
    keep, centre, gap = _KEEP, '<w:jc w:val="center"/>', 0 if language == "zh" else 120
    tight = '<w:autoSpaceDE w:val="0"/><w:autoSpaceDN w:val="0"/>'
    text = f'<w:widowControl/><w:overflowPunct w:val="0"/>{tight}{_spacing(line, after=gap)}'
    looks = {
        "Title": (22, _font("方正小标宋简体"), keep + _spacing(680) + centre),
        "Subtitle": (size, _font("楷体"), keep + tight + _spacing(line, after=line) + centre),
        "Addressee": (size, _font("仿宋", close), keep + text),
        "Body Text": (size, _font("仿宋", close), text + indent + '<w:jc w:val="both"/>'),
        "Heading 1": (size, _font("黑体", bold + close), keep + text + indent + '<w:outlineLvl w:val="0"/>'),
        "Signature": (size, _font("仿宋"), text + '<w:ind w:right="1280"/><w:jc w:val="right"/>'),
        "Attachment": (size, _font("黑体", bold), "<w:pageBreakBefore/>" + _spacing(line, after=line)),
        "Caption": (12, _font("黑体", bold), keep + tight + _spacing(400, 80, 60) + centre),
        "Key": (12, _font("仿宋"), tight + _spacing(360, 80) + centre),
        "Table Heading": (10.5, _font("黑体", bold), keep + _spacing(340) + centre),
        "Table Text": (10.5, _font("仿宋"), _spacing(340) + centre),
        "Footer": (14, _font("宋体"), '<w:ind w:left="280" w:right="280"/>'),
    }
    point = f'<w:style w:type="character" w:styleId="Point"><w:name w:val="Point"/><w:rPr>{_font("楷体", bold)}</w:rPr>'
    return "".join(style(name, *look) for name, look in looks.items()) + point + "</w:style>"
