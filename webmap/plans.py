"""How a member is marked on a plan, the same on a page and in a picture."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from grading.terms import Grade, MemberKind
from grading.text import Text
from inventory.queries import Row
from inventory.queries.plans import Drawing
from webmap.palette import PARTIAL, UNKNOWN, Tone, tone_of

KEY = {tone_of("grade", grade): grade.label for grade in reversed(Grade)} | {
    PARTIAL: Text("a or b, incomplete or out of date", "a、b 级但勘查不全或已过期"),
    UNKNOWN: Text("Not examined", "未勘查"),
}
ROUND = (MemberKind.COLUMN, MemberKind.SHORT_POST)
"""What stands upright is a disc, and all else a square."""

_UNIT, _SMOOTHING = 160, 2
_INK, _AXIS = "#1f2a30", "#c9c4b7"


def tone(member: Row) -> Tone:
    return tone_of("grade", member["grade"], member["complete"] and not member.get("out_of_date"))


def letter(member: Row) -> str:
    """Its grade, with a question mark for what was not examined.

    >>> letter({"grade": "a", "complete": False}), letter({"grade": None, "complete": False})
    ('a?', '?')
    """
    return f"{member['grade'] or ''}{'?' * (tone(member) in (PARTIAL, UNKNOWN))}"


def shares(members: Iterable[Row]) -> list[tuple[Tone, Text, int]]:
    tones = Counter(map(tone, members))
    return [(each, label, tones[each]) for each, label in KEY.items()]


def picture(drawing: Drawing) -> bytes:
    """As a PNG of 80 pixels to the unit, or less for a very large one. It has only digits and Latin letters."""
    unit = min(_UNIT, 6000 / max(drawing.width, drawing.height))
    image = Image.new("RGB", (round(drawing.width * unit), round(drawing.height * unit)), "white")
    pen, thin = ImageDraw.Draw(image), max(1, round(unit / 40))
    small, large = (ImageFont.load_default(unit * share) for share in (0.36, 0.46))

    def pixels(*points: tuple[float, float]) -> list[float]:
        return [unit * each for point in points for each in point]

    for label, start, end in drawing.axes:
        pen.line(pixels(start, end), _AXIS, thin)
        pen.circle(pixels(start), 0.4 * unit, "white", _AXIS, thin)
        pen.text((unit * start[0], unit * start[1]), label, _INK, small, "mm")
    for mark in (mark for mark in drawing.marks if mark.line):
        pen.line(pixels(*mark.line or ()), tone(mark.member).colour, round(unit / 9))
    for member, (x, y), _ in drawing.marks:
        colour, bad = tone(member).colour, member["grade"] in (Grade.C, Grade.D)
        half = 0.45 if bad else 0.34
        radius = unit * (half if member["kind"] in ROUND else 0.1)
        box = pixels((x - half, y - half), (x + half, y + half))
        pen.rounded_rectangle(box, radius, colour if bad else "white", colour, 2 * thin)
        pen.text((unit * x, unit * y), letter(member), "white" if bad else _INK, large if bad else small, "mm")
    image.reduce(_SMOOTHING).save(out := BytesIO(), "PNG")
    return out.getvalue()
