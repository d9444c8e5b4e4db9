"""The page and the styles of a Word report. Its fonts come with Windows and with WPS."""

from __future__ import annotations

from typing import Any, NamedTuple

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm

from grading.text import Language
from webmap.palette import Tone

TEXT_TWIPS = 9070
"""160 mm, in twentieths of a point."""

PAGE_POINTS = 708.6
"""250 mm between the margins."""
CELL_TWIPS = (35, 80)
"""The margin above and below a cell's text, and that beside it."""
SPACIOUS_TWIPS = 600


class Measures(NamedTuple):
    """In points. A line's height is exact, so that pages break alike whichever fonts a machine has."""

    size: float
    line: float
    before: int
    after: int


MEASURES = {
    "Body Text": Measures(10.5, 17, 0, 4),
    "Closing": Measures(10.5, 17, 0, 4),
    "List Bullet": Measures(10.5, 17, 0, 0),
    "TOC Heading": Measures(16, 22, 0, 12),
    "toc 1": Measures(10.5, 15, 5, 0),
    "toc 2": Measures(10.5, 15, 0, 0),
    "Heading 1": Measures(14, 20, 14, 6),
    "Heading 2": Measures(12, 17, 8, 4),
    "Heading 3": Measures(10.5, 15, 8, 4),
    "Caption": Measures(9, 13, 4, 4),
    "Key": Measures(9, 13, 0, 8),
    "Note": Measures(9, 13, 0, 4),
    "Lead": Measures(9, 13, 0, 3),
    "Warning": Measures(10.5, 17, 4, 8),
    "Table Text": Measures(9, 12.5, 0, 0),
    "Table Heading": Measures(9, 12.5, 0, 0),
    "Table Note": Measures(8, 11, 0, 0),
    "Cell Caption": Measures(8, 11, 0, 2),
    "After Table": Measures(4, 5, 0, 2),
}
PARAGRAPHS = {
    "text": "Body Text",
    "closing": "Closing",
    "item": "List Bullet",
    "note": "Note",
    "lead": "Lead",
    "warning": "Warning",
}

_SERIF = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:eastAsia="宋体" w:cs="Times New Roman"/>'
_SANS = '<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:eastAsia="黑体" w:cs="Arial"/><w:b/>'
_FAINT = '<w:color w:val="4A555B"/>'
_KEEP, _CENTRE = "<w:keepNext/>", '<w:jc w:val="center"/>'
_DOTS = f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{TEXT_TWIPS}"/></w:tabs>'
_UNDERLINED = '<w:pBdr><w:bottom w:val="single" w:sz="4" w:space="4" w:color="9A9588"/></w:pBdr>'
_BARRED = (
    '<w:keepLines/><w:pBdr><w:left w:val="single" w:sz="24" w:space="6" w:color="D9A800"/></w:pBdr>'
    '<w:shd w:val="clear" w:color="auto" w:fill="FBF4DB"/>'
)
_SIDES = ("top", "left", "bottom", "right", "insideH", "insideV")


def style_id(name: str) -> str:
    return "TableNormal" if name == "Normal Table" else name.replace(" ", "")


def tone_shading(tone: Tone) -> str:
    pale = bytes(round(255 - 0.2 * (255 - each)) for each in bytes.fromhex(tone.colour[1:]))
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{pale.hex().upper()}"/>'


def set_up(file: Any, language: Language) -> None:
    section = file.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = section.top_margin = Mm(25)
    section.bottom_margin = Mm(22)
    add_styles(file, _styles(language))
    settings = file.settings.element
    # Has Word correct the page numbers of the contents when it opens the file.
    settings.find(qn("w:compat")).addprevious(parse_xml(f'<w:updateFields {nsdecls("w")} w:val="true"/>'))
    for mode in settings.xpath('.//w:compatSetting[@w:name="compatibilityMode"]'):
        mode.set(qn("w:val"), "15")


def add_styles(file: Any, xml: str) -> None:
    """Each takes the place of any that has its name."""
    styles = file.styles.element
    for new in parse_xml(f"<w:styles {nsdecls('w')}>{xml}</w:styles>"):
        for old in styles.xpath(f'w:style[@w:styleId="{new.get(qn("w:styleId"))}"]'):
            styles.remove(old)
        styles.append(new)


def _styles(language: Language) -> str:
    indent = '<w:ind w:firstLineChars="200" w:firstLine="420"/>' if language == "zh" else ""
    borders = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="9A9588"/>' for side in _SIDES)
    margins = "".join(f'<w:{side} w:w="{w}" w:type="dxa"/>' for side, w in zip(_SIDES, CELL_TWIPS * 2, strict=False))
    bullet = '<w:numPr><w:numId w:val="1"/></w:numPr>'
    # The letters of each, and what stands before and after its spacing.
    set_in = {
        "Body Text": ("", "", indent),
        "Closing": ("", _KEEP, indent),
        "List Bullet": ("", bullet, ""),
        "TOC Heading": (_SANS, _KEEP, _CENTRE),
        "toc 1": ("", _DOTS, ""),
        "toc 2": ("", _DOTS, '<w:ind w:left="420"/>'),
        **{f"Heading {n + 1}": (_SANS, _KEEP, f'<w:outlineLvl w:val="{n}"/>') for n in range(3)},
        "Caption": (_SANS, _KEEP, _CENTRE),
        "Key": (_FAINT, "", _CENTRE),
        "Note": (_FAINT, "", ""),
        "Lead": (_FAINT, _KEEP, ""),
        "Warning": ("<w:b/>", _BARRED, '<w:ind w:left="170"/>'),
        "Table Heading": (_SANS, _KEEP, ""),
        "Table Note": (_FAINT, "", ""),
        "Cell Caption": (_FAINT, "", _CENTRE),
    }
    looks = {
        "Title": (28 if language == "zh" else 24.0, _SANS, _spacing(120, 24) + _CENTRE),
        "Subtitle": (16, "", _spacing(0, 110) + _CENTRE),
        "Cover": (12, "", _spacing(10, 1)),
        "Picture": (9, "", _KEEP + _spacing(8, 0) + _CENTRE),
        "Cell Picture": (1, "", _spacing(2, 1) + _CENTRE),
        "Header": (9, _FAINT, _UNDERLINED + _CENTRE),
        "Footer": (9, _FAINT, _CENTRE),
    }
    for name, each in MEASURES.items():
        letters, before, after = set_in.get(name, ("", "", ""))
        looks[name] = (each.size, letters, before + _spacing(each.before, each.after, each.line) + after)
    normal = (
        f'<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/>'
        f'<w:pPr>{_spacing(0, 0)}</w:pPr><w:rPr>{_SERIF}<w:sz w:val="21"/><w:lang w:val="en-GB" w:eastAsia="zh-CN"/>'
        "</w:rPr></w:style>"
    )
    table = (
        '<w:style w:type="table" w:customStyle="1" w:styleId="ReportTable"><w:name w:val="Report Table"/>'
        f'<w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>{borders}</w:tblBorders>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr></w:style>"
    )
    return normal + table + "".join(style(name, *look) for name, look in looks.items())


def style(name: str, points: float, letters: str, layout: str) -> str:
    # Word files its own styles under lower-case names.
    filed = name.lower() if name.split()[0] in ("Heading", "Caption", "Header", "Footer") else name
    return (
        f'<w:style w:type="paragraph" w:styleId="{style_id(name)}"><w:name w:val="{filed}"/><w:basedOn w:val="Normal"/>'
        f'<w:qFormat/><w:pPr>{layout}</w:pPr><w:rPr>{letters}<w:sz w:val="{round(2 * points)}"/></w:rPr></w:style>'
    )


def _spacing(before_pt: int, after_pt: int, line_pt: float = 0) -> str:
    line = f'w:line="{round(20 * line_pt)}" w:lineRule="exact"' if line_pt else 'w:line="240" w:lineRule="auto"'
    return f'<w:spacing w:before="{20 * before_pt}" w:after="{20 * after_pt}" {line}/>'
