"""Imports lists of buildings."""

from __future__ import annotations

import datetime as dt
import re
from functools import partial

import pandas as pd
from sqlalchemy import select

from grading.fields import declared
from grading.periods import span_of
from grading.terms import StructureType
from grading.text import Text, folded
from inventory.edits.site_batches import save_buildings
from inventory.files import Table, cells, match_headers, parse_column
from inventory.files.cells import refused
from inventory.imports import fields
from inventory.imports.identity import Repeats, made_code, set_running_number_aside
from inventory.imports.intake import Intake
from inventory.imports.job import Importer, Job
from inventory.imports.links import site_codes
from inventory.imports.matching.entries import distance_km
from inventory.imports.outcome import Options
from inventory.imports.positions import Positions, steadied
from inventory.model import schema
from inventory.model.records import Building
from inventory.store import one_of

_FAR_KM = 20
_COUNTS = {sign: count for count, sign in enumerate("一二三四五六七八九十", 1)} | {"单": 1, "两": 2}
_NO_SITE = Text("a building needs its site", "所属文物点必填")
_NAMELESS = Text("a building needs a code or a name", "建筑编号和建筑名称至少填一项")
_ELSEWHERE = Text(
    "this code is of a building at site {site}; a building's code must be unique in the whole catalogue",
    "该编号已用于文物点 {site} 的建筑；建筑编号在整个名录中必须唯一",
)
_FAR = Text("the position is {km} km from the building's site", "坐标距所属文物点 {km} 公里，请核对")
_NO_YEARS = Text(
    "the years of {period} are not known, so the building's age is not; write a dynasty or a span of years",
    "无法由“{period}”推算年份，建筑的年限因此不明；请填写朝代或起止年份",
)


def _recognises(table: Table, options: Options) -> bool:
    found = match_headers(table.headers, fields.BUILDING_FIELDS, options.columns).columns
    if "site" not in found or found.keys().isdisjoint(("code", "name")):
        return False
    # A list of sites, too, can have 文物点编号 beside 名称, or 文物名称 beside 编号 and 结构.
    own = [folded(found[field].header) for field in ("code", "name") if field in found]
    if any(re.search("building|建筑|单体", header) for header in own) or found["site"].chosen:
        return True
    as_sites = match_headers(table.headers, fields.SITE_FIELDS, options.columns)
    if found["site"].header in as_sites.kept:
        return "code" in found or "level" not in as_sites.columns
    return len(own) == 2 and not found.keys().isdisjoint(("structure", "storeys"))


def _whole(field: str, cell: str, most: float | None = None) -> int | None:
    meaning = declared(Building)[field]
    value, most = cells.integer(cell), most or meaning.maximum
    if value is not None and not (meaning.minimum or 0) <= value <= (most or value):
        en, zh = "{cell} is not from {least} to {most}", "{cell} 应在 {least} 至 {most} 之间"
        raise refused(cell, en, zh, least=meaning.minimum, most=most)
    return value


def _year(cell: str) -> int | None:
    return _whole(
        "built_year", re.sub("^(公元)?前", "-", cell).removeprefix("公元").removesuffix("年"), dt.date.today().year
    )


def _storeys(cell: str) -> int | None:
    count = cell.removesuffix("层") or cell
    return _whole("storeys", str(_COUNTS.get(count, count)))


class _Buildings:
    def __init__(self, table: Table, job: Job) -> None:
        self.change = job.change
        self.intake = Intake(job, table, Text("buildings", "建筑"), fields.BUILDING_FIELDS)
        rivals = (each.header for each in self.intake.matching.rivals if each.field.name == "site")
        if any(re.search("(?i)code|编号", header) for header in rivals):
            self.intake.rematch("site")  # it is the site's name, beside its code
        set_running_number_aside(self.intake, schema.buildings)
        self.positions = Positions(self.intake)
        self.repeats = Repeats(self.intake, "name", "site", "structure", "built_year", "storeys")

    def load(self) -> None:
        for _ in self.intake:
            self.intake.count(save_buildings(self.change, self.intake.sound(self._records())))
        self.intake.close()

    def _records(self) -> pd.DataFrame:
        intake = self.intake
        records = self._stated()
        nameless = records["code"].isna() & intake.texts("name").isna()
        intake.refuse(dict.fromkeys(records.index[nameless], _NAMELESS), "name")
        records = records[~nameless & records["site"].notna()]
        records = self.repeats.without(records.assign(code=self._codes(records)))
        intake.refuse_taken(schema.buildings, records["code"])
        stored = intake.stored(schema.buildings, records["code"], "name", "created_in", "site", "lon", "lat")
        moved = stored["site"][stored["site"] != records["site"][stored.index]]
        intake.refuse({row: _ELSEWHERE.format(site=site) for row, site in moved.items()}, "code")
        self.repeats.check_names(records, stored.drop(index=moved.index))
        if "lon" in records:
            steadied(records, stored, ())
            sites = intake.stored(schema.sites, records["site"][records["lon"].notna()], "lon", "lat")
            pairs = zip(records.loc[sites.index].itertuples(), sites.itertuples(), strict=True)
            kms = {building.Index: round(distance_km(building, site) or 0) for building, site in pairs}
            intake.warn([row for row, km in kms.items() if km > _FAR_KM], _FAR, km=kms)
            self._unborrow(records, stored, sites)
        return records.assign(**intake.extra(stored.index))

    def _unborrow(self, records: pd.DataFrame, stored: pd.DataFrame, sites: pd.DataFrame) -> None:
        """An export puts a building with no position at its site's, which must not become its own."""
        if self.intake.is_export:
            gaps = (records.loc[sites.index, ["lon", "lat"]] - sites[["lon", "lat"]].astype(float)).abs()
            rows = sites.index[(gaps < 1e-7).all(axis=1)].difference(stored.index[stored["lon"].notna()])
            records.loc[rows, ["lon", "lat"]] = float("nan")

    def _stated(self) -> pd.DataFrame:
        intake = self.intake
        sites, causes = site_codes(self.change, intake.cells("site"))
        intake.refuse(dict.fromkeys(sites.index[sites.isna()], _NO_SITE) | causes, "site")
        values = {"code": intake.codes("code"), "site": sites}
        values |= {field: intake.texts(field) for field in ("name", "period") if field in intake}
        if "structure" in intake:
            values["structure"] = intake.parse("structure", partial(cells.choice, choices=StructureType))
        if "storeys" in intake:
            values["storeys"] = intake.parse("storeys", _storeys)
        if "built_year" in intake:
            values["built_year"] = self._years(values)
        if "period" in values:
            periods = values["period"][values.get("built_year", pd.Series(None, sites.index)).isna()].dropna()
            unknown = [period for period in periods.unique() if span_of(period) is None]
            intake.warn(periods.index[periods.isin(unknown)], _NO_YEARS, "period", period=periods)
        if self.positions.present:
            values["lon"], values["lat"], _ = self.positions.read()
        return pd.DataFrame(values, sites.index)

    def _years(self, values: dict[str, pd.Series]) -> pd.Series:
        """The years built. A dynasty written in their place goes into `values` as the period."""
        column = self.intake.cells("built_year")
        years, causes = parse_column(column, _year)
        periods = values.get("period", self.intake.texts("period"))
        spans = [row for row in causes if pd.isna(periods[row]) and not column[row].isdigit() and span_of(column[row])]
        if spans:
            values["period"] = periods.mask(periods.index.isin(spans), column)
        self.intake.refuse({row: causes[row] for row in causes.keys() - spans}, "built_year")
        return years

    def _codes(self, records: pd.DataFrame) -> pd.Series:
        """A building without a code is the one of that name at its site."""
        codes, uncoded = records["code"].copy(), records[records["code"].isna()]
        if len(uncoded):
            table, db = schema.buildings.c, self.change.db
            query = select(table.site, table.name, table.code).where(one_of(db, table.site, set(uncoded["site"])))
            known = {(site, name): code for site, name, code in db.execute(query.order_by(table.id.desc()))}
            places = zip(uncoded["site"], uncoded["name"], strict=True)
            codes[uncoded.index] = [known.get(place) or f"{place[0][:90]}-{made_code(*place)}" for place in places]
        return codes


BUILDINGS = Importer(
    "buildings", Table, fields.BUILDING_FIELDS, _recognises, lambda table, job: _Buildings(table, job).load()
)
