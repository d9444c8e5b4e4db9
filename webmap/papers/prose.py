"""Puts figures into sentences."""

from __future__ import annotations

from collections.abc import Iterable

from grading.terms import Risk
from grading.text import COMMA, Text, joined
from webmap.reports.document import Paragraph, Words

CLAUSES = Text(", ", "，")
RISKS = {
    Risk.URGENT: Text("urgent", "紧急"),
    Risk.HIGH: Text("high", "高风险"),
    Risk.MEDIUM: Text("medium", "中风险"),
    Risk.UNKNOWN: Text("unknown", "未评定"),
    Risk.LOW: Text("low", "低风险"),
}

_SITES = Text("{name} {n}", "{name} {n} 处")


def said(en: str, zh: str, /, **values: object) -> Text:
    return Text(en, zh).format(**values)


def sentences(*parts: object) -> Paragraph:
    """Whatever is not a `Text` is left out, so that a sentence can follow its condition and an `and`."""
    return Paragraph(joined((each for each in parts if isinstance(each, Text)), Text(" ", "")))


def counted(
    counts: Iterable[tuple[Words, int]], separator: Text = COMMA, *, zeros: bool = False, form: Text = _SITES
) -> Text:
    """As a list.

    >>> counted([("古建筑", 12), ("古墓葬", 0), ("其他", 1)])("zh")
    '古建筑 12 处、其他 1 处'
    """
    return joined((form.format(name=name, n=n) for name, n in counts if n or zeros), separator)
