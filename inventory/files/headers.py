"""Matches a column's header to the field that it stands for."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from grading.fields import Declared
from grading.text import Text, folded
from inventory.files import units
from inventory.files.cells import narrow, unescaped
from inventory.files.characters import simplified

KEEP = "extra"
"""The field to name in an override for a column that is to be matched to none."""

_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_BEFORE_UNIT = re.compile("[ _/,]|[一-鿿](?=[a-zA-Z%°])|[a-z](?=%)")
_TWO_LANGUAGES = re.compile(r"([^a-zA-Z]*[一-鿿])[\s/|]*([a-zA-Z][ -~]*)|([a-zA-Z][ -~]*?)[\s/|]*([一-鿿][^a-zA-Z]*)")
_ASIDES = re.compile(
    "中文|inchinese|chinese|zh|必填|选填|可选|required|optional|是否|有无|yesno|yn|十进制度?|度分秒|dms|yyyymmdd|年月日"
    "|wgs84|cgcs2000|gcj02|bd09|高德|百度|gps|北京时间?|世界时|国际时间?|(utc|gmt)0?8?|beijingtime"
)
_ENGLISH = ("英文", "inenglish", "english", "en")
_SECOND_CHOICE = 1000


@dataclass(frozen=True)
class Header:
    """The head of a column."""

    name: str
    """As the user sees it, and unique in its table. It names the column in a chunk."""
    others: tuple[str, ...] = ()
    """What else it goes by: its translation in a second header row, or its words without their group's."""


@dataclass(frozen=True)
class Wanted:
    """A field that a table may hold."""

    name: str
    label: Text
    aliases: tuple[str, ...] = ()
    """Other headers, the likeliest first."""
    unit: str = ""

    @classmethod
    def of(cls, declared: Declared) -> Wanted:
        return cls(declared.name, declared.label, declared.aliases, declared.unit)

    @cached_property
    def spellings(self) -> dict[str, int]:
        """Each folded header with its rank. Where two columns fit the field, the lower rank wins."""
        stem, _, ending = self.name.rpartition("_")
        bare = [stem] if self.unit and units.is_unit(ending) else []
        ranked = [(0, words) for words in (self.name, *self.label, *bare)] + list(enumerate(self.aliases, 1))
        return {folded(words): rank for rank, words in reversed(ranked) if folded(words)}


@dataclass(frozen=True)
class Match:
    header: str
    field: Wanted
    unit: str = ""
    """The unit that the header names, to pass to `cells.number` as `written_in`."""
    chosen: bool = False
    """True when the user named the field."""


@dataclass
class Matching:
    """A table's columns, sorted into those that we know and those that we do not."""

    columns: dict[str, Match] = field(default_factory=dict)
    """By field name, in the table's order."""
    kept: list[str] = field(default_factory=list)
    """The headers that were matched to no field."""
    rivals: list[Match] = field(default_factory=list)
    """Kept columns that fit a field just as well as the column that took it. Only the user can say which is meant."""


def match_headers(
    headers: Iterable[Header | str], wanted: Sequence[Wanted], overrides: Mapping[str, str] | None = None
) -> Matching:
    """Give each field the column that fits it best. `overrides` maps a header to a field's name or label.

    An override whose header or field is not here is passed over, as it may be meant for another table.
    """
    heads = [Header(header) if isinstance(header, str) else header for header in headers]
    fits = [(rank, place, match) for place, head in enumerate(heads) for rank, match in _fits(head, wanted, overrides)]
    taken: dict[int, Match] = {}
    ranks: dict[str, int] = {}
    tied: dict[int, Match] = {}
    for rank, place, match in sorted(fits, key=lambda fit: fit[:2]):
        if place in taken:
            continue
        if match.field.name not in ranks:
            taken[place], ranks[match.field.name] = match, rank
        elif ranks[match.field.name] == rank:
            tied[place] = match
    return Matching(
        {taken[place].field.name: taken[place] for place in sorted(taken)},
        [head.name for place, head in enumerate(heads) if place not in taken],
        [match for place, match in tied.items() if place not in taken],
    )


def vocabulary(wanted: Iterable[Wanted], others: Iterable[str] = ()) -> Callable[[str], bool]:
    """A test of whether a cell is a header that we know, by which the header row is found."""
    known = {spelling for entry in wanted for spelling in entry.spellings} | {
        folded(simplified(words)) for words in others
    }
    return lambda cell: any(known.issuperset(words) for words, _, _ in _readings(cell))


def override_for(header: Header, overrides: Mapping[str, str]) -> str | None:
    """The key of the override that speaks of this column."""
    if header.name in overrides:
        return header.name
    names = {narrow(words).casefold() for words in (header.name, *header.others[:1])}
    return next((key for key in overrides if narrow(key).casefold() in names), None)


def _fits(header: Header, wanted: Sequence[Wanted], overrides: Mapping[str, str] | None) -> Iterator[tuple[int, Match]]:
    readings = [
        (words, unit, penalty + (_SECOND_CHOICE // 2 if other else 0))
        for other, spelling in enumerate((header.name, *header.others))
        for words, unit, penalty in _readings(spelling)
    ]
    named_unit = next((unit for _, unit, _ in readings if unit), "")
    if overrides and (key := override_for(header, overrides)) is not None:
        target = folded(overrides[key])
        chosen = [entry for entry in wanted if target in entry.spellings]
        if chosen or target == KEEP:
            yield from ((-1, Match(header.name, entry, named_unit, chosen=True)) for entry in chosen[:1])
            return
    for words, unit, penalty in readings:
        for entry in wanted:
            if all(word in entry.spellings for word in words):
                # A header that is the field's own name, such as `span_mm`, still names its unit.
                unit_here = unit or (named_unit if entry.unit else "")
                yield penalty + min(entry.spellings[word] for word in words), Match(header.name, entry, unit_here)


def _readings(header: str) -> Iterator[tuple[tuple[str, ...], str, int]]:
    """The ways to read a header: folded words that must all name the field, a unit, and a penalty."""
    words = " ".join(simplified(narrow(unescaped(header[:200]))).split())
    unit, penalty = "", 0
    for aside in _BRACKETS.finditer(words):
        inside = re.sub(r"^(单位|unit|in)[: ]+", "", aside[1].strip())
        if units.is_unit(inside):
            unit = inside
        elif folded(aside[1]) in _ENGLISH:
            penalty = _SECOND_CHOICE
        elif not _ASIDES.fullmatch(folded(aside[1])):
            continue
        words = words.replace(aside[0], " ")
    words = words.strip(" *:")
    stems = [(words, unit)]
    if not unit:
        cuts = [gap.end() for gap in _BEFORE_UNIT.finditer(words)]
        stems += [(words[:cut], words[cut:]) for cut in cuts if units.is_unit(words[cut:])][:1]
    for stem, unit in stems:
        yield (folded(stem),), unit, penalty
        if both := _TWO_LANGUAGES.fullmatch(_BRACKETS.sub(r" \1", stem).strip()):
            yield tuple(folded(part) for part in both.groups() if part), unit, penalty
