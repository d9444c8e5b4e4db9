"""Which sites an earthquake shook, and in what order to inspect their buildings."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import shapely
from sqlalchemy import ColumnElement, Connection, Select, String, select, true, type_coerce

from grading.findings import Ruling
from grading.shaking import LEAST_LISTED, Shaking
from grading.terms import Level
from grading.text import Text
from inventory import schema
from inventory.regions import gazetteer, in_region
from inventory.results import in_force, unpacked
from inventory.store import one_of, store_of
from inventory.terms import Division

ORDER_RULE = Ruling(
    Text(
        "The order is a house rule: degree of intensity, then the building's last known state, then protection level. "
        "One that was never surveyed comes after those known to need repair, and before all others.",
        "排序是本系统规则：依次按烈度、建筑最近一次已知状态、保护级别。未勘查的排在已知需要修缮的之后、其余之前。",
    ),
    house_rule=True,
)
REINSPECTION_DAYS = 90
"""A further survey this soon after the first is of the same earthquake's damage, and replaces its grade."""

_NEVER_SURVEYED = 2.5
_LEVELS = [level.value for level in Level]
_SITE = ("code", "name", "level", "region", "address", "lon", "lat")
_STATE = ("tier", "grade", "verdict", "complete", "surveyed_on")
_AFTER = ("inspected_on", "damage", "damage_complete")


@dataclass
class Impact:
    """One earthquake against the catalogue. Each table is worked out when first asked for."""

    db: Connection
    shaking: Shaking
    within: str | None = None
    """Only the sites of this region."""
    date: dt.date | None = None
    """The day of a saved event: states are of the day before, and surveys from then on are its inspections."""

    @cached_property
    def sites(self) -> pd.DataFrame:
        """The sites at intensity 6 or more, hardest hit first."""
        bounds = self.shaking.bounds()
        near = store_of(self.db).in_bounds(schema.sites, bounds) if bounds else ~true()
        found = self._frame(select(*schema.sites.c[(*_SITE, "buildings")]).where(near, self._allowed))
        found["intensity"] = self.shaking.intensity(found["lon"].astype(float), found["lat"].astype(float))
        found = found[found["intensity"] >= LEAST_LISTED]
        found = found.assign(degree=found["intensity"].astype(int))
        return found.sort_values(["intensity", "code"], ascending=[False, True], ignore_index=True)

    @cached_property
    def unplaced(self) -> pd.DataFrame:
        """The sites with no position in the regions that were shaken. They may be among the hardest hit."""
        area = self.shaking.isoseismals().get(LEAST_LISTED, shapely.Polygon())
        regions, sites = schema.regions, schema.sites.c
        shaken = ~true() if area.is_empty else store_of(self.db).in_area(regions, shapely.make_valid(area))
        theirs = one_of(self.db, sites.region, set(self.db.scalars(select(regions.c.code).where(shaken))))
        return self._frame(select(*sites[_SITE]).where(theirs, sites.lon.is_(None), self._allowed).order_by(sites.code))

    @cached_property
    def degrees(self) -> list[int]:
        """From the highest that any site has down to 6."""
        return list(range(max(self.sites["degree"], default=0), LEAST_LISTED - 1, -1))

    def counts(self, by: str) -> list[dict[str, Any]]:
        """Sites by degree for each `county` or `level`. Counties come hardest hit first, and `None` is not known."""
        sites, regions = self.sites, gazetteer(self.db)
        keys = sites["level" if by == "level" else "region"].fillna("")
        table = sites.groupby([keys, "degree"]).size().unstack(fill_value=0).reindex(columns=self.degrees, fill_value=0)
        if by == "level":
            table = table.loc[[level for level in (*_LEVELS, "") if level in table.index]]
        else:
            table = table.sort_values(self.degrees, ascending=False)
        rows = []
        for key, counts in zip(table.index, table.to_numpy().tolist(), strict=True):
            row = {"level": key or None}
            if by != "level":
                county = regions.containing(key, Division.COUNTY)
                row = {"region": key or None, "name": county.name if county else regions.full_name(key) or None}
            rows.append(row | {"sites": sum(counts), "degrees": dict(zip(self.degrees, counts, strict=True))})
        return rows

    @cached_property
    def inspections(self) -> pd.DataFrame:
        """A row for each building, and for each site that has none, in the order of `ORDER_RULE`."""
        buildings, appraisals = schema.buildings.c, schema.appraisals.c
        theirs = one_of(self.db, buildings.site, self.sites["code"][self.sites["buildings"].notna()].tolist())
        before = in_force(self.date and self.date - dt.timedelta(days=1))
        query = (
            select(buildings.site, buildings.code.label("building"), buildings.name.label("building_name"))
            .add_columns(buildings.structure, *appraisals[_STATE])
            .outerjoin(schema.appraisals, (appraisals.building == buildings.code) & before)
        )
        states = self._frame(query.where(theirs)).merge(self._inspected(theirs), "left", on="building")
        sites = self.sites.drop(columns="buildings").rename(columns={"code": "site"})
        found = sites.merge(states, "left", on="site")
        keys = pd.DataFrame(
            {
                "degree": -found["degree"],
                "state": found["tier"].astype(float).fillna(_NEVER_SURVEYED),
                "level": found["level"].map({level: rank for rank, level in enumerate(_LEVELS)}).fillna(len(_LEVELS)),
                "intensity": -found["intensity"],
                **found[["site", "building"]],
            }
        )
        found = found.loc[keys.sort_values(list(keys)).index].reset_index(drop=True)
        return found.assign(rank=found.index + 1)

    def _inspected(self, theirs: ColumnElement[bool]) -> pd.DataFrame:
        """Each building's post-earthquake grade. A grade that only stands from an earlier survey does not count."""
        surveys, appraisals = schema.surveys.c, schema.appraisals.c
        first: dict[str, dt.date] = {}
        latest: dict[str, tuple[int, dt.date, str]] = {}
        if self.date:
            has_damage = type_coerce(surveys.body, String).contains('"damage":{')
            same_day = (surveys.building == appraisals.building) & (surveys.date == appraisals.date)
            query = (
                select(*appraisals["building", "id", "date", "damage"])
                .join(schema.buildings, schema.buildings.c.code == appraisals.building)
                .where(theirs, appraisals.date >= self.date, appraisals.retired_in.is_(None))
                .where(appraisals.damage.is_not(None), select(surveys.id).where(same_day, has_damage).exists())
            )
            for building, appraisal, date, grade in self.db.execute(query.order_by(appraisals.date)):
                if (date - first.setdefault(building, date)).days <= REINSPECTION_DAYS:
                    latest[building] = appraisal, date, grade
        results = schema.results.c
        chosen = one_of(self.db, results.id, [appraisal for appraisal, _, _ in latest.values()])
        complete = {
            appraisal: bool((damage := unpacked(findings).damage) and damage.complete)
            for appraisal, findings in self.db.execute(select(results.id, results.findings).where(chosen))
        }
        rows = [(building, date, grade, complete[appraisal]) for building, (appraisal, date, grade) in latest.items()]
        return pd.DataFrame(rows, columns=["building", *_AFTER], dtype=object)

    @property
    def _allowed(self) -> ColumnElement[bool]:
        return in_region(schema.sites.c.region, self.within) if self.within else true()

    def _frame(self, query: Select[Any]) -> pd.DataFrame:
        rows = self.db.execute(query)
        return pd.DataFrame(rows.all(), columns=list(rows.keys()), dtype=object)


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows as plain values, with `None` for every blank."""
    rows: list[dict[str, Any]] = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return rows
