"""The one shape in which every method answers.

Findings are stored with their words, so that an old result still reads as it did under the rules of its day.
They are made by the million, so they hold numbers, and words are only put together when one is shown.
"""

from __future__ import annotations

from typing import Literal

from msgspec import Struct

from grading.terms import Grade
from grading.text import Choice, Text, figure

TOLERANCE = 1e-9
"""Relative. Limits are exact as printed, and binary fractions are not: 104.5 / (1.1 × 100) is to count as 0.95."""


def exceeds(value: float, limit: float) -> bool:
    """`value > limit`, beyond rounding error. For `value < limit`, swap them."""
    return value - limit > TOLERANCE * abs(limit)


class Outcome(Choice):
    PASS = "pass", "Within the limit", "符合"
    FAIL = "fail", "Fails", "不符合"
    NEEDS_LEVEL_2 = "needs_level_2", "Needs level 2", "需第二级鉴定"
    MISSING = "missing", "Not examined", "未勘查"
    ADVISORY = "advisory", "Advice", "建议"
    NOTED = "noted", "Recorded", "记录"


class Ruling(Struct, frozen=True, omit_defaults=True):
    """How we read a gap or misprint in a document or, as a house rule, what we decide where it says nothing."""

    text: Text
    house_rule: bool = False


class Check(Struct, frozen=True, omit_defaults=True):
    """What a clause asks. Declared once, as a constant beside its rule."""

    standard: str
    """With its edition: `LY/T 3141-2019`."""
    clause: str
    """As in `8.3.4 a)`, `table 5` or `annex B`."""
    subject: Text
    unit: str = ""
    relation: Literal["≤", "<", "≥", ">", ""] = ""
    """How a sound value stands to the limit."""
    formula: str = ""
    """The working in symbols, with a `{}` for each of a finding's terms: `L₀/250 = {}/250`."""
    field: str = ""
    """The survey field whose reading is the value, or is missing. Monitoring follows it over time."""
    item: str = ""


class Finding(Struct, frozen=True, omit_defaults=True, gc=False):
    """One check made on one thing."""

    check: Check
    outcome: Outcome
    value: float | bool | str | Text | None = None
    limit: float | None = None
    terms: tuple[float, ...] = ()
    grade: Grade | None = None
    provisional: bool = False
    of: str | Text = ""
    """What was checked, where the result that holds the finding does not say: a member, a part, a storey."""
    note: Text | None = None
    rests_on: tuple[Ruling, ...] = ()

    @property
    def house_rule(self) -> bool:
        return any(ruling.house_rule for ruling in self.rests_on)

    @property
    def working(self) -> str:
        return self.check.formula.format(*map(figure, self.terms)) if self.terms else ""

    @property
    def source(self) -> Text:
        return cited(f"{self.check.standard} {self.check.clause}".strip())

    @property
    def subject(self) -> Text:
        if not self.of:
            return self.check.subject
        return Text("{of}: {what}", "{of}：{what}").format(of=self.of, what=self.check.subject)

    @property
    def value_text(self) -> Text:
        if isinstance(self.value, Text):
            return self.value
        if isinstance(self.value, bool):
            return Text("yes", "是") if self.value else Text("no", "否")
        shown = self.value if isinstance(self.value, str) else self._quantity(self.value)
        return Text(shown, shown)

    @property
    def limit_text(self) -> str:
        return "" if self.limit is None else f"{self.check.relation} {self._quantity(self.limit)}".strip()

    def _quantity(self, number: float | None) -> str:
        if number is None:
            return ""
        pair = [each for each in (self.value, self.limit) if isinstance(each, float | int)]
        # 0.1667 fails a limit of 1/6, and must not print as equal to it.
        differ = len(set(map(figure, pair))) == 1 and exceeds(max(pair), min(pair))
        return f"{f'{number:.9g}' if differ else figure(number)} {self.check.unit}".strip()


_CITATION_WORDS = {
    "table": "表",
    "annex": "附录",
    "formula": "式",
    "note": "注",
    "item": "项次",
    "house rule": "本系统规则",
}


def cited(clause: str) -> Text:
    """A citation in both languages.

    >>> cited("LY/T 3141 table 5").zh
    'LY/T 3141 表 5'
    """
    zh = clause
    for english, chinese in _CITATION_WORDS.items():
        zh = zh.replace(english, chinese)
    return Text(clause, zh)
