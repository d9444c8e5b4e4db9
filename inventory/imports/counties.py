"""Finds the region of each site: the county at its position, or else the region that its row names."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from grading.text import Text
from inventory.files import Wanted
from inventory.files.columns import texts
from inventory.files.crs import Floats
from inventory.files.tables import TEXT
from inventory.imports.exported import computed
from inventory.imports.intake import Intake
from inventory.imports.places import places_of
from inventory.model.regions import gazetteer, holds
from inventory.model.terms import Division


def _wanted(name: str, label: Text, words: str) -> Wanted:
    """Each of the words also stands after 所在 or 所属, and before 名称."""
    forms = ("{}", "所在{}", "所属{}", "{}名称")
    return Wanted(name, label, tuple(form.format(word) for word in words.split() for form in forms))


REGION_FIELDS = (
    _wanted("province", Division.PROVINCE.label, "省 省份 省级政区 省区市 省自治区直辖市 省市 province_name"),
    _wanted("city", Division.CITY.label, "市 地市 城市 地级市 市级政区 市州 州市 盟市 市州盟 设区市 city_name"),
    _wanted(
        "county",
        Division.COUNTY.label,
        "县 区县 县区 县级政区 县市区 县区市 区市县 县市区旗 旗县 县市 区 县名 区县市 县区旗 district county_name",
    ),
    _wanted(
        "region_name", Text("Region name", "行政区"), "行政区 行政区划 行政区域 地区 省市县 省市区 市县 辖区 省市区县"
    ),
)

_NAMING = ("province", "city", "county", "region_name")
_EARTH = pyproj.Geod(ellps="WGS84")
_LONGEST_DEGREE_KM = 111.7
_WARN_KM = 20
"""Boundaries are generalised and districts are redrawn, so a little outside a named county is nothing to speak of."""
_REFUSE_KM = 100
"""So far outside the named province, either the position or the names must be wrong."""

_FAR = Text(
    "the position is about {km} km outside {region}, which the row names; check both",
    "坐标位于该行所填的{region}之外约 {km} 公里，请核对坐标和行政区",
)
_UNKNOWN = Text(
    "there is no region {words}, and no position in a county, so the site is in no region",
    "无法识别行政区“{words}”，也没有位于某县的坐标，该文物点不归入任何行政区",
)
_NOWHERE = Text(
    "positions in no county of China, whose sites are in no region: {n:,}, from row {row}",
    "有 {n} 处坐标不在中国任何县级行政区内（首见于第 {row} 行），这些文物点不归入任何行政区",
)
_ASSUMED = Text(
    "rows that state no place were put in {region}, as the rest of the table is of there; --region names another",
    "未填坐标和行政区的行，已据本表的标题或其余各行归入{region}；如不符，请用 --region 指定",
)
_PLACELESS = Text(
    "rows that state no place are in no region's lists, and have no estimate; --region gives them one",
    "未填坐标和行政区的行不在任何行政区的清单中，也不作震害估算；请用 --region 指定所在的县",
)
_TELLING_ROWS, _TELLING_SHARE = 10, 0.9
"""A table is one county's if it places this many rows, and this share of them there."""


class Counties:
    """Places one table's sites, chunk by chunk."""

    def __init__(self, intake: Intake) -> None:
        self.intake = intake
        self.db = intake.job.change.db
        self.regions = gazetteer(self.db)
        self.places = places_of(self.regions)
        given = intake.job.options.region
        self.default = given and (self.places.named([given]) or self.regions.resolve(given))
        self._further = (
            None if any(field in intake for field in ("region", "county", "region_name")) else self._naming_column()
        )
        self.nowhere: list[int] = []
        self._placeless = pd.Index([])
        self._outline = cache(self._outline_of)
        self._addressed = lru_cache(maxsize=50_000)(self.places.addressed)

    def detach(self) -> None:
        """Fetch every outline now, so that `read` needs the catalogue no more."""
        for division in Division:
            self.regions.shapes(self.db, division)

    def read(self, lon: Floats, lat: Floats) -> pd.Series:
        intake = self.intake
        located = pd.Series(self.regions.locate(self.db, lon, lat), intake.chunk.index, dtype=TEXT)
        naming = list(map(intake.cells, ("region", *_NAMING)))
        if self._further:
            naming.append(intake.chunk[self._further].where(np.isnan(lon), ""))
        named = self._each(self._named, *naming)
        addresses = self.places.starts(intake.cells("address"))
        addressed = self._each(self._addressed, addresses, named.fillna(""))
        # An address that lists several regions is of a wall or a canal, and names no one place.
        claimed = addressed.where(~intake.cells("address").str.contains("[省市县区旗][、，,；]"), named)
        self._check(claimed, located, lon, lat)
        found = located.fillna(addressed)
        if self.default and (unplaced := found.isna() & np.isnan(lon)).any():
            found[unplaced] = self._each(self._in_default, *(each[unplaced] for each in (addresses, *naming[1:])))
        if len(lost := found.index[found.isna()]):
            words = sum((intake.cells(field)[lost] for field in _NAMING), intake.cells("region")[lost])
            intake.warn(lost[words != ""], _UNKNOWN, words=words)
            placed = ~np.isnan(lon[found.isna()])
            self.nowhere += lost[(words == "") & placed].difference(intake.refused).tolist()
        self._placeless = lost[(words == "") & ~placed] if len(lost) else lost
        return found

    def likely(self, regions: pd.Series) -> pd.Series:
        """The regions, with the table's own for the rows that state no place. A county's register seldom names it."""
        rows = self._open(regions)
        region = None if rows.empty else self._of_table(regions.dropna())
        return regions.mask(regions.index.isin(rows), region) if region else regions

    def assume(self, regions: pd.Series) -> pd.Series:
        """The `likely` regions, of which the user is told."""
        intake, rows, likely = self.intake, self._open(regions), self.likely(regions)
        if rows.empty:
            return regions
        if pd.notna(region := likely[rows[0]]):
            intake.say(_ASSUMED.format(region=self.regions.full_name(region).replace(" ", "")))
        elif len(rows) >= _TELLING_ROWS or "township" in (match.field.name for match in intake.part.matched):
            intake.say(_PLACELESS)
        return likely

    def _open(self, regions: pd.Series) -> pd.Index:
        rows = regions.index[regions.isna()].intersection(self._placeless)
        return rows[:0] if len(rows) and computed(self.intake.table.columns) else rows

    def _of_table(self, placed: pd.Series) -> str | None:
        """The county of nearly all its rows, or else the region with which its title or its file's name begins."""
        table, shares = self.intake.table, placed.value_counts(normalize=True)
        if len(placed) >= _TELLING_ROWS and shares.iloc[0] >= _TELLING_SHARE:
            return str(shares.index[0])
        titles = [words for row, words in table.passed_over.items() if row < min(table.header_rows, default=0)]
        bare = (re.sub(r"^(附件|附表)?[\W\d]*(年度?)?", "", each) for each in (*titles, PurePath(table.file).stem))
        return next(filter(None, (self.places.addressed(each, None) for each in bare)), None)

    def close(self) -> None:
        if self.nowhere:
            self.intake.say(_NOWHERE.format(n=len(self.nowhere), row=self.nowhere[0]))

    def _named(self, code: str, *names: str) -> str | None:
        coded, named = self.places.coded(code or next(filter(str.isdigit, names), "")), self.places.named(names)
        return named if holds(coded, named) else coded

    def _in_default(self, address: str, *names: str) -> str | None:
        """There are many 城区, and the region that the user gave may say which is meant."""
        named = self.places.named(names, self.default)
        return self.places.addressed(address, named if holds(self.default, named) else self.default)

    def _naming_column(self) -> str | None:
        """A kept column that has the names of regions, under a header that does not say so."""
        for header in self.intake.matching.kept:
            words = texts(self.intake.chunk[header]).dropna().head(50)
            names = (
                each[-1] in "省市县区旗州盟" and self.places.named([each]) and not self.places.detail(each)
                for each in words
            )
            if sum(map(bool, names)) > 0.8 * len(words):
                return header
        return None

    def _each(self, look_up: Callable[..., str | None], *columns: pd.Series) -> pd.Series:
        """The answer for each row, asked once for each distinct set of cells."""
        keys = np.zeros(len(columns[0]), dtype=np.int64)
        for column in columns:
            places, distinct = pd.factorize(column)
            keys = pd.factorize(keys * len(distinct) + places)[0]
        firsts = np.unique(keys, return_index=True)[1]
        answers = map(look_up, *(column.iloc[firsts].tolist() for column in columns))
        return pd.Series(pd.array(list(answers), dtype=TEXT).take(keys), columns[0].index)

    def _check(self, claimed: pd.Series, located: pd.Series, lon: Floats, lat: Floats) -> None:
        """Catch the positions that lie far from the region that their rows name."""
        astray = self._each(
            lambda outer, inner: outer if outer and not holds(outer, inner) else None,
            claimed.fillna(""),
            located.fillna(""),
        )
        places = np.flatnonzero(astray.notna() & ~np.isnan(lon))
        which, codes = pd.factorize(astray.iloc[places])
        outlines = np.array([self._outline(code) for code in codes.tolist()], dtype=object)[which]
        points = shapely.points(lon[places], lat[places])
        far = ~shapely.dwithin(outlines, points, _WARN_KM / _LONGEST_DEGREE_KM) & ~shapely.is_missing(outlines)
        named, outlines, points = astray.iloc[places[far]], outlines[far], points[far]
        off_km = pd.Series(_outside_km(outlines, points), named.index)
        provinces = np.array([self._outline(code[:2] + "0000") for code in named.tolist()], dtype=object)
        wrong = (off_km > _REFUSE_KM).to_numpy(copy=True) & ~shapely.is_missing(provinces)
        wrong[wrong] = _outside_km(provinces[wrong], points[wrong]) > _REFUSE_KM
        kms = off_km.round().astype(int)
        names = self._each(lambda code: self.regions.full_name(code).replace(" ", ""), named)
        field = next((name for name in ("lon", "x", "position") if name in self.intake), "")
        self.intake.refuse({row: _FAR.format(km=kms[row], region=names[row]) for row in named.index[wrong]}, field)
        self.intake.warn(named.index[~wrong & (off_km > _WARN_KM)], _FAR, field, km=kms, region=names)

    def _outline_of(self, code: str) -> Any:
        outline = self.regions.shapes(self.db, self.regions.lineage(code)[-1].division).get(code)
        shapely.prepare(outline)
        return outline


def _outside_km(outlines: Any, points: Any) -> Floats:
    ends = shapely.get_coordinates(shapely.shortest_line(outlines, points))
    return np.asarray(_EARTH.inv(*ends[::2].T, *ends[1::2].T)[2] / 1000)
