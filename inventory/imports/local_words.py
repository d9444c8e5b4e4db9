"""Reads the levels and categories that mean what they do only where they are written."""

from __future__ import annotations

import re
from contextlib import suppress

import pandas as pd

from grading.terms import Level
from grading.text import Text, joined
from inventory.files import CellError, parse_column
from inventory.files.characters import simplified
from inventory.imports import fields
from inventory.imports.intake import Intake
from inventory.imports.places import Places
from inventory.model.terms import Category

_MUNICIPALITIES = ("11", "12", "31", "50")
_OF_THE_CITY = re.compile("市(级|保|级?(重点)?(文物保护|文保)单位)")
_MOST_NAMED = 10

_COUNTY_CITY = Text(
    "in a county-level city such as {city}, 市级 may be the city's own level or the prefecture's. It was read as the "
    "prefecture's; write 县级 for the city's own",
    "在{city}等县级市，“市级”可能指本市，也可能指所属地级市。现按设区的市级读取；如为县级市公布，请改填“县级”",
)
_OWN_CATEGORIES = Text(
    "these words are no category of the national survey, so their sites are under Other, with the word kept: {words}",
    "以下词语不属于文物普查的分类，已归入“其他”并保留原词：{words}",
)


class LocalWords:
    """For one table. An office's own word stays with its site, as a kept column."""

    def __init__(self, intake: Intake, places: Places) -> None:
        self.intake, self.places = intake, places
        self._categories: dict[str, None] = {}
        self._has_warned = False

    def categories(self) -> pd.Series:
        column = self.intake.cells("category")
        values, causes = parse_column(column, fields.category)
        is_own = column.index.isin(list(causes))
        self._categories |= dict.fromkeys(column[is_own].unique())
        self._keep("category", is_own)
        return values.mask(is_own, Category.OTHER)

    def levels(self, regions: pd.Series) -> pd.Series:
        column = self.intake.cells("level")
        levels = self.intake.parse("level", fields.level)
        if self.intake.is_export:
            return levels
        words = column.unique().tolist()
        self._keep("level", column.isin(list(filter(_says_more, words))))
        levels = levels.mask(column.isin(list(filter(self._is_of_a_county, words))), Level.COUNTY)
        of_the_city = regions[
            column.isin([each for each in words if _OF_THE_CITY.fullmatch(simplified(each))])
        ].dropna()
        levels[of_the_city.index[of_the_city.str.startswith(_MUNICIPALITIES)]] = Level.PROVINCIAL
        cities = (region.name for code in of_the_city.unique() if (region := self.places.counties.get(code)))
        if not self._has_warned and (city := next((name for name in cities if name.endswith("市")), None)):
            self.intake.say(_COUNTY_CITY.format(city=city), "level")
            self._has_warned = True
        return levels

    def close(self) -> None:
        if words := list(self._categories):
            shown = joined([*words[:_MOST_NAMED], *["…"] * (len(words) > _MOST_NAMED)])
            self.intake.say(_OWN_CATEGORIES.format(words=shown), "category")

    def _is_of_a_county(self, cell: str) -> bool:
        """As 介休市文物保护单位 is."""
        found = re.fullmatch("(.{2,}市)级?(重点)?(文物保护|文保)单位", cell)
        code = found and self.places.named([found[1]])
        return code in self.places.counties and len(self.places.regions.lineage(code)) > 2

    def _keep(self, field: str, rows: pd.Series) -> None:
        self.intake.own_words.pop(header := self.intake.header(field), None)
        if rows.any():
            self.intake.own_words[header] = self.intake.cells(field).where(rows, "")


def _says_more(cell: str) -> bool:
    """Whether a cell names several levels, or one of the kinds below the county's, which each province names anew."""
    with suppress(CellError):
        level = fields.level(cell)
        is_low = level in (Level.REGISTERED, Level.HISTORIC)
        return len(fields.levels_in(cell)) > 1 or bool(
            level and is_low and cell.lower() not in (level, "未定级", *map(str.lower, level.label))
        )
    return False
