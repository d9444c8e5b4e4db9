"""Finds which sites an earthquake shook, and how hard."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import shapely
from sqlalchemy import Connection, Integer, case, cast, func, select

from grading.estimate import chance_of, expected_damage
from grading.shaking import LEAST_LISTED
from grading.text import Text, joined
from inventory.change_set import batches
from inventory.derived.quake_sources import Source, shaking_of
from inventory.model import schema
from inventory.model.labels import CHOICES
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries import Picked, Row, Selection, pick, remembered
from inventory.store import one_of, store_of

_SITE = ("code", "name", "level", "category", "lon", "lat", "region", "address")
EXPECTED = {"expected_damaged": 2, "expected_heavy": 3}
"""The expected counts of sites, each with the least damage grade that it takes in."""
_NOWHERE = (0.0, 91.0, 0.0, 91.0)
_SIGMA = Text(
    "The intensities have a standard deviation of {sigma:.2f}, and real errors are larger: a site that is not "
    "listed may still be damaged.",
    "烈度的标准差为 {sigma:.2f} 度，实际误差更大：未列出的文物点仍可能受损。",
)
_MAPPED = Text("A map says nothing of the sites beyond its edge.", "图幅以外的文物点情况不明。")
_ESTIMATED = Text(
    "Expected damage runs from 0 (none) to 5 (collapse), and is an estimate from intensity, type and condition. It "
    "orders the inspection, and is no finding about a building. Ruins, tombs and grottoes are not modelled.",
    "预计震害为 0（完好）至 5（倒塌），由烈度、建筑类型和保存状况估算，仅用于安排排查先后，不是对建筑的鉴定结论。"
    "遗址、墓葬和石窟不作估算。",
)
_ONLY = Text("Only: {limits}.", "范围：{limits}。")
_UNPLACED = Text(
    "Sites in the shaken regions that have no position, and so no intensity: {n:,}. They may be among the hardest hit.",
    "震区内另有 {n} 处文物点没有坐标，无法估计烈度，其中可能有受灾最重的。",
)


@dataclass
class Impact:
    """One earthquake against the selected sites. Each answer is worked out when first asked for."""

    db: Connection
    source: Source
    selection: Selection = field(default_factory=Selection)
    resident: bool = False
    """Take the sites from the arrays in memory, as suits a server. Otherwise only those nearby are read."""

    @cached_property
    def sites(self) -> Picked:
        """Those at intensity 6 or more, hardest hit first: `intensity`, `degree`, and what `_nearby` names.

        Their `expected_damage` is at that intensity, and NaN for a type that is not modelled.
        """
        shaking = shaking_of(self.source)
        near = self._nearby(replace(self.selection, bounds=shaking.bounds() or _NOWHERE))

        def shaken() -> tuple[Any, Any]:
            intensity = shaking.intensity(near["lon"], near["lat"])
            places = np.flatnonzero(intensity >= LEAST_LISTED)
            places = places[np.argsort(-intensity[places], kind="stable")]
            return places.astype(np.int32), intensity[places]

        places, intensity = remembered(self.db, (self.source, self.selection), shaken)
        arrays = {name: near[name][places] for name in ("id", "lon", "lat", "region", "level", "buildings")}
        arrays["expected_damage"] = expected_damage(intensity, near["vulnerability"][places])
        return Picked(arrays | {"intensity": intensity, "degree": intensity.astype(np.int8)})

    @cached_property
    def degrees(self) -> dict[int, int]:
        """The number of sites at each degree, from the highest that any has down to 6."""
        counts = np.bincount(self.sites["degree"]).tolist()
        return {degree: counts[degree] for degree in range(len(counts) - 1, LEAST_LISTED - 1, -1)}

    @cached_property
    def unplaced(self) -> list[int]:
        """The ids of the sites with no position in the regions that were shaken."""

        def found() -> list[int]:
            if (area := shaking_of(self.source).isoseismals().get(LEAST_LISTED)) is None:
                return []
            regions, sites = schema.regions, schema.sites.c
            shaken = select(regions.c.code).where(store_of(self.db).in_area(regions, shapely.make_valid(area)))
            theirs = one_of(self.db, sites.region, set(self.db.scalars(shaken)))
            query = select(sites.id).where(theirs, sites.lon.is_(None), *self.selection.of_sites(self.db, sites))
            return list(self.db.scalars(query.order_by(sites.id)))

        return remembered(self.db, ("unplaced", self.source, self.selection), found)

    @property
    def notes(self) -> list[Text]:
        """Where the intensities come from, and how far to trust them."""
        shaking = shaking_of(self.source)
        notes = [
            shaking.method,
            self.source.note,
            _SIGMA.format(sigma=shaking.sigma) if shaking.sigma else None,
            _MAPPED if self.source.origin is None else None,
            _ESTIMATED,
        ]
        return [note for note in notes if note]

    @property
    def warnings(self) -> list[Text]:
        return [_UNPLACED.format(n=len(self.unplaced))] if self.unplaced else []

    @property
    def scope(self) -> list[Text]:
        """For a list that travels without its page, lest a part be taken for the whole."""
        chosen = self.selection
        regions = [gazetteer(self.db).full_name(code) for code in dict.fromkeys((chosen.within, chosen.region)) if code]
        limits: list[Text | str] = [*regions, *(CHOICES["level"][level].label for level in chosen.level)]
        return [_ONLY.format(limits=joined(limits))] if limits else []

    def rows(self, places: Any = None) -> Iterator[Row]:
        """The `sites`, or those at some places among them, each with its name and the like."""
        sites, sigma = self.sites, shaking_of(self.source).sigma
        chosen = sites if places is None else Picked(sites.arrays, places)
        ids, intensities, means = (chosen[name].tolist() for name in ("id", "intensity", "expected_damage"))
        for row, intensity, mean in zip(self.described(ids), intensities, means, strict=True):
            damage = None if math.isnan(mean) else mean
            yield row | {"intensity": intensity, "degree": int(intensity), "sigma": sigma, "expected_damage": damage}

    def described(self, ids: list[int]) -> Iterator[Row]:
        """Sites by id, in the order given."""
        table, regions = schema.sites.c, gazetteer(self.db)

        @cache
        def place(code: str | None) -> Row:
            county = regions.containing(code, Division.COUNTY)
            return {"region": county and county.code, "region_name": regions.full_name(code) or None}

        for part in batches(ids, 5000):
            found = self.db.execute(select(*table[_SITE], table.id).where(one_of(self.db, table.id, part)))
            rows = {row[-1]: dict(zip(_SITE, row, strict=False)) for row in found.all()}
            yield from (rows[each] | place(rows[each]["region"]) for each in part)

    def by_county(self) -> list[Row]:
        """Sites at each degree, the hardest hit county first. Those in no known region have `region` null.

        Each also has the number of sites that are `modelled`, and how many of those are `EXPECTED` to be damaged.
        """
        regions = gazetteer(self.db)
        counted = sorted(
            self._counted("region"), key=lambda each: [each[1][f"degree_{n}"] for n in self.degrees], reverse=True
        )
        return [
            {"region": str(code) if code else None, "name": regions.full_name(str(code)) if code else None} | counts
            for code, counts in counted
        ]

    def by_level(self) -> list[Row]:
        """The same for each protection level, the highest first."""
        levels = [*CHOICES["level"], None]
        counted = sorted(self._counted("level"), key=lambda each: each[0] % len(levels))
        return [{"level": levels[place]} | counts for place, counts in counted]

    def _counted(self, name: str) -> Iterator[tuple[int, Row]]:
        keys, which = np.unique(self.sites[name], return_inverse=True)
        table = np.bincount(which * 13 + self.sites["degree"], minlength=13 * len(keys)).reshape(-1, 13)
        expected = {name: np.bincount(which, chances, len(keys)).round(1) for name, chances in self._chances.items()}
        modelled = np.bincount(which[~np.isnan(self.sites["expected_damage"])], minlength=len(keys))
        for place, (key, counts) in enumerate(zip(keys.tolist(), table.tolist(), strict=True)):
            row: Row = {"sites": sum(counts)} | {f"degree_{degree}": counts[degree] for degree in self.degrees}
            yield key, row | {name: each[place].item() for name, each in {"modelled": modelled, **expected}.items()}

    @cached_property
    def _chances(self) -> dict[str, Any]:
        means = np.nan_to_num(self.sites["expected_damage"])
        return {name: chance_of(grade, means) for name, grade in EXPECTED.items()}

    def _nearby(self, selection: Selection) -> Picked:
        """As `pick` gives them, with at least the columns that are named below."""
        if self.resident:
            return pick(self.db, selection)
        sites = schema.sites.c
        columns = {
            "id": sites.id,
            "lon": sites.lon,
            "lat": sites.lat,
            "region": func.coalesce(cast(sites.region, Integer), 0),
            "level": case({level: place for place, level in enumerate(CHOICES["level"])}, value=sites.level, else_=-1),
            "buildings": func.coalesce(sites.buildings, 0),
            "vulnerability": sites.vulnerability,
        }
        west, south, east, north = selection.bounds or _NOWHERE
        # The spatial index rounds outwards, and `remembered` needs the very sites that `pick` would give.
        exact = sites.lon.between(west, east), sites.lat.between(south, north)
        rows = self.db.execute(select(*columns.values()).where(*selection.of_sites(self.db, sites), *exact)).all()
        kinds = [(name, float if name in ("lon", "lat", "vulnerability") else int) for name in columns]
        found = np.array(list(map(tuple, rows)), kinds)
        return Picked({name: found[name] for name in columns}, np.argsort(found["id"]))
