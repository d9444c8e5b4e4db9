"""Holds words, and closed lists of them, in both of the product's languages."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from enum import StrEnum
from typing import Literal, NamedTuple, Self

Language = Literal["en", "zh"]


class Text(NamedTuple):
    """One message in English and Chinese. The two stand together, so neither can be forgotten.

    >>> Text("{n} columns", "{n} 根柱").format(n=4)("zh")
    '4 根柱'
    """

    en: str
    zh: str

    def __call__(self, language: Language) -> str:
        return self.zh if language == "zh" else self.en

    def format(self, **values: object) -> Text:
        """Fill the placeholders. A value that is itself a `Text` goes in in the matching language."""
        en = {name: value.en if isinstance(value, Text) else value for name, value in values.items()}
        zh = {name: value.zh if isinstance(value, Text) else value for name, value in values.items()}
        return Text(self.en.format(**en), self.zh.format(**zh))


COMMA = Text(", ", "、")
SEMICOLON = Text("; ", "；")


def joined(parts: Iterable[Text | str], separator: Text = COMMA) -> Text:
    """The parts as one list, punctuated for each language."""
    texts = [part if isinstance(part, Text) else Text(part, part) for part in parts]
    return Text(separator.en.join(text.en for text in texts), separator.zh.join(text.zh for text in texts))


def folded(words: str) -> str:
    """The words without case, width, spaces or punctuation, for matching what people type.

    >>> folded(" Ｂrick-Timber ")
    'bricktimber'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", words).casefold()))


def figure(number: float) -> str:
    """A number as a report prints it: four significant digits, and no exponent.

    >>> figure(34.285714), figure(0.96364), figure(62890.98), figure(18.0)
    ('34.29', '0.9636', '62891', '18')
    """
    if abs(number) >= 1000:
        return f"{number:.0f}"
    return f"{float(f'{number:.4g}'):.10f}".rstrip("0").rstrip(".")


class Choice(StrEnum):
    """A closed list of values, each written `value, English label, Chinese label, *other spellings`."""

    label: Text
    spellings: tuple[str, ...]

    def __new__(cls, value: str, en: str = "", zh: str = "", *aliases: str) -> Self:
        choice = str.__new__(cls, value)
        choice._value_ = value
        choice.label = Text(en, zh)
        choice.spellings = tuple(folded(words) for words in (value, en, zh, *aliases))
        return choice

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        words = folded(value) if isinstance(value, str) else ""
        return next((choice for choice in cls if words and words in choice.spellings), None)
