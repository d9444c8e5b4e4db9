"""Finds the region that a row names: by its code, by its province, prefecture and county, or by its address."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

import pandas as pd

from inventory.files import cells
from inventory.files.characters import simplified
from inventory.files.columns import among
from inventory.model.regions import Gazetteer, holds
from inventory.model.terms import Division

_RANKS = "特别行政区|自治区|自治州|自治县|自治旗|地区|林区|特区|新区|省|市|盟|州|县|区|旗"
_RANK = re.compile(f"(?:[一-鿿]{{1,14}}?族?自治[区州县旗]|各族自治县)|{_RANKS}")
_LAST_RANK = re.compile(f"(?<=..)({_RANKS})$")
_STREET = re.compile("[东西南北中]?(?:路|街|大道|大街|巷|胡同)")
_LONGEST_NAME = 20
# Districts that were merged or renamed, and that the national and provincial lists still use.
_FORMER = {
    "崇文区": "110101",
    "宣武区": "110102",
    "通县": "110112",
    "蓟县": "120119",
    "大同县": "140215",
    "长治县": "140404",
    "卢湾区": "310101",
    "南市区": "310101",
    "闸北区": "310106",
    "襄樊市": "420600",
    "灌县": "510181",
    "郫县": "510117",
    "盘县": "520281",
    "陕县": "411203",
    "郧县": "420304",
    "绍兴县": "330603",
    "星子县": "360483",
    "户县": "610118",
    "耀县": "610204",
    "华县": "610503",
    "彬县": "610482",
    "滦县": "130284",
    "任县": "130505",
    "邢台县": "130503",
    "崇安区": "320213",
    "南长区": "320213",
    "北塘区": "320213",
    "港闸区": "320613",
    "清浦区": "320812",
    "下城区": "330105",
    "江干区": "330102",
    "江东区": "330212",
    "芜湖县": "340210",
    "铜陵县": "340706",
    "铜官山区": "340705",
    "狮子山区": "340705",
    "梅列区": "350404",
    "湾里区": "360112",
    "九江县": "360404",
    "上饶县": "361104",
    "长岛县": "370614",
    "莱城区": "370116",
    "吉利区": "410308",
    "许昌县": "411003",
    "株洲县": "430212",
    "横县": "450181",
    "开县": "500154",
    "安县": "510705",
    "宜宾县": "511504",
    "遵义县": "520304",
    "那曲县": "540602",
}


class Places:
    """Looks names up as lists write them: in full or short, and with a rank that has since changed (桂平县, 桂平市)."""

    def __init__(self, regions: Gazetteer) -> None:
        self.regions = regions
        self.counties = regions.regions[Division.COUNTY]
        self._full: dict[str, set[str]] = defaultdict(set)
        self._stems: dict[str, set[str]] = defaultdict(set)
        for region in (region for division in regions.regions.values() for region in division.values()):
            self._full[region.name].add(region.code)
            for stem in {_LAST_RANK.sub("", name) for name in (region.name, region.short_name)}:
                if len(stem) > 1:
                    self._stems[stem].add(region.code)
        for name, code in _FORMER.items():
            if code in regions:
                self._full[name].add(code)
        self._openings = pd.Series(list({name[:2] for name in (*self._full, *self._stems)}))
        self._walk = lru_cache(maxsize=20_000)(self._walk_from)

    def coded(self, cell: str) -> str | None:
        """The region with this code, or the one that held it if it is abolished. Longer codes are of its townships."""
        digits = cells.narrow(cell).removesuffix(".0")
        if not re.fullmatch(r"(\d\d){1,3}|\d{9}|\d{12}", digits, re.A):
            return self.named([cell])
        lineage = self.regions.lineage(digits[:6].ljust(6, "0"))
        return lineage[-1].code if lineage else None

    def named(self, names: Iterable[str], within: str | None = None) -> str | None:
        """The most exact region that the names, widest first, agree on."""
        found: tuple[str, ...] = (within,) if within else ()
        for name in names:
            found = self._walk(name, found, True)[0]
        return self._common(found)

    def addressed(self, address: str, within: str | None) -> str | None:
        """The most exact region that an address starts with, or else `within`, the one that is already known."""
        return self._common(self._walk(address, (within,) if within else (), False)[0])

    def starts(self, addresses: pd.Series) -> pd.Series:
        """The part of each address that can name regions. Far fewer of these differ, so each is looked up once."""
        bare = addresses.str.removeprefix("位于").str.removeprefix("中国").str.slice(0, 32)
        if (traditional := bare.str.contains("[縣區鄉鎮]")).any():
            bare[traditional] = bare[traditional].map(simplified)
        ranked = bare.str.replace("[^省市县区旗盟]+$", "", regex=True)
        if (unranked := (ranked == "") | bare.str.contains("自治州", regex=False) & ranked.str.endswith("省")).any():
            ranked[unranked] = bare[unranked].str.replace("[0-9].*", "", regex=True).str.slice(0, 20)
        return ranked.where(among(bare.str.slice(0, 2), self._openings), "")

    def is_name(self, words: str) -> bool:
        return words in self._full

    def is_called(self, code: str, name: str) -> bool:
        """Whether a region has this name, or had it under another rank."""
        stem = _LAST_RANK.sub("", name)
        return code in self._full.get(name, ()) or self.regions.lineage(code)[-1].name[:2] == stem[:2]

    def detail(self, address: str) -> str:
        """What an address says beyond its regions."""
        return self._walk(address, (), False)[1]

    def _walk_from(self, words: str, found: tuple[str, ...], is_name: bool) -> tuple[tuple[str, ...], str]:
        """The regions that the words may mean, of those inside `found`, and the words that are left."""
        rest = re.sub(
            r"^(位于|坐落于)?中国|^位于|^坐落于|[\s/·>-]|市辖区|[省自治区]+直辖县级行政区划", "", simplified(words)
        )
        while rest and (step := self._step(rest, found, is_name)):
            found, rest = step
        return found, rest

    def _step(self, words: str, found: tuple[str, ...], is_name: bool) -> tuple[tuple[str, ...], str] | None:
        # Counties move between prefectures, so one that is not where the list puts it is sought in the province.
        provinces = tuple(code[:2] + "0000" for code in found)
        for scope in dict.fromkeys((found, provinces)):
            for codes, rest in self._candidates(words, found, is_name):
                inside = sorted(code for code in codes if not scope or any(holds(outer, code) for outer in scope))
                if around := [code for code in found if any(holds(outer, code) for outer in codes)]:
                    # Under 吉林, a second 吉林 is the city.
                    narrower = [code for code in inside if is_name and not all(holds(code, each) for each in found)]
                    return tuple(narrower or inside or around if scope is found else around), rest
                # Many cities have a 城区 or a 郊区, and a district stays with its city.
                is_district = words.removesuffix(rest).endswith("区")
                if inside and (scope is found or not (is_district or self._is_county(found))):
                    return tuple(inside), rest
        return None

    def _candidates(self, words: str, found: Sequence[str], is_name: bool) -> Iterable[tuple[set[str], str]]:
        starts = [(words[:size], words[size:]) for size in range(min(len(words), _LONGEST_NAME), 1, -1)]
        yield from ((self._full[start], rest) for start, rest in starts if start in self._full)
        for start, rest in starts:
            if start not in self._stems or _STREET.match(rest):
                continue
            if rank := _RANK.match(rest):
                # A county's old name never means a province: 海南区 is in Inner Mongolia.
                wide = rank[0].endswith(("省", "自治区", "市", "行政区"))
                yield {code for code in self._stems[start] if wide or not code.endswith("0000")}, rest[rank.end() :]
            elif (not rest and (is_name or found)) or self._starts_with_region(rest, self._stems[start]):
                yield self._stems[start], rest

    def _starts_with_region(self, words: str, within: set[str]) -> bool:
        starts = [words[:size] for size in range(2, _LONGEST_NAME) if not _STREET.match(words[size:])]
        codes = (code for start in starts for names in (self._full, self._stems) for code in names.get(start, ()))
        return any(holds(outer, code) for code in codes for outer in within)

    def _is_county(self, codes: Sequence[str]) -> bool:
        return all(code in self.counties for code in codes)

    def _common(self, codes: Sequence[str]) -> str | None:
        """The smallest region that holds them all."""
        lineage = self.regions.lineage(codes[0]) if codes else []
        return next((each.code for each in reversed(lineage) if all(holds(each.code, code) for code in codes)), None)


places_of = lru_cache(maxsize=1)(Places)
