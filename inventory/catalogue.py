"""Offers the Python API. All that is public here is promised for good."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, Self

import folium
import geopandas as gpd
import pandas as pd
import shapely
from sqlalchemy import Connection, select

from grading.appraisal import Appraisal
from grading.errors import GujiError
from grading.text import Choice, Language, Text
from inventory import queries
from inventory.derived.appraisals import appraisal_of
from inventory.exports.contents import What, listing
from inventory.exports.features import flat, kind_of, with_priority
from inventory.exports.notebook_map import notebook_map
from inventory.importers import import_files
from inventory.imports import Options, fields, outcome_words
from inventory.inspections import listings, visits
from inventory.inspections.ledger import Ledger, View
from inventory.model import schema
from inventory.model.columns import FILTERS
from inventory.model.grouping import Grouping
from inventory.model.labels import plain
from inventory.model.open_and_upgrade import open_store
from inventory.queries.filter_words import parse
from inventory.queries.lists import SHAPES
from inventory.store import one_of

_DTYPES = {str: "string", int: "Int64", float: "float64", bool: "boolean", dt.date: "datetime64[s]"}
_CRS = "EPSG:4326"
_LEDGER_KINDS: dict[str, type] = {"rank": int, "days_overdue": int}
_LEDGER_KINDS |= dict.fromkeys(("date", "found_on", "deadline", "mended_on", "checked_on"), dt.date)


class Catalogue:
    """An open catalogue: a `.gpkg` path or a `postgresql://` URL. Use it in a `with` block, or `close` it.

    `language` is that of reasons and other words. The lists take the command line's filters as keywords, each with one
    value or several: `region="山西"`, `tier=[1, 2]`, `bbox=(112, 37, 113, 38)`. `area` is a shapely polygon, and
    `where={"权属": "集体"}` asks of a kept column.
    """

    def __init__(self, location: str | Path = "guji.gpkg", *, create: bool = False, language: Language = "en") -> None:
        self._store = open_store(location, create=create)
        self._language = language

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def sites(self, **filters: Any) -> gpd.GeoDataFrame:
        """The sites by code, with their state, risk and hazard, and the columns that their files brought."""
        return self._frame(What.SITES, filters)

    def buildings(self, **filters: Any) -> gpd.GeoDataFrame:
        """The buildings, surveyed or not. One with no position of its own is at its site's."""
        return self._frame(What.BUILDINGS, filters)

    def risks(self, **filters: Any) -> gpd.GeoDataFrame:
        """Every living site, the most pressing first, with the reasons for its risk and its next step."""
        return self._frame(What.RISKS, filters)

    def priorities(self, **filters: Any) -> gpd.GeoDataFrame:
        """The surveyed buildings, most urgent first. What was never surveyed is not here, nor known to be safe."""
        return self._frame(What.PRIORITIES, filters)

    def inspections(self, **filters: Any) -> gpd.GeoDataFrame:
        """The patrols and quick inspections of the sites that the filters pick, the latest first."""
        with self._store.read() as db:
            return self._at_sites(db, visits.inspections(db, _selection(db, filters)).rows, listings.VISIT_COLUMNS)

    def dangers(self, *, closed: bool = False, **filters: Any) -> gpd.GeoDataFrame:
        """The open dangers of the sites that the filters pick, the gravest first. With `closed`, the closed too."""
        with self._store.read() as db:
            ledger = Ledger(db, _selection(db, filters))
            rows = ledger.rows(ledger.mask(View.ALL if closed else View.OPEN))
            return self._at_sites(db, rows, listings.LEDGER_COLUMNS)

    def map(self, **filters: Any) -> folium.Map:
        """The sites by risk, over their regions' outlines. A notebook shows it, and it asks no host for anything."""
        with self._store.read() as db:
            return notebook_map(db, _selection(db, filters), self._language)

    def members(self, **filters: Any) -> pd.DataFrame:
        """The members of the buildings that the filters pick."""
        return self._frame(What.MEMBERS, filters)

    def summary(self, by: str = "province", **filters: Any) -> pd.DataFrame:
        """Counts by `province`, `city`, `county`, `township`, `level`, `category`, `period` or `condition`.

        The sites in no such group are a row too.
        """
        with self._store.read() as db:
            selection = _selection(db, filters)
            rows = plain(queries.summary(db, selection, Grouping(by)), self._language)
            return pd.DataFrame(rows, columns=None if rows else ["region", "name", *queries.totals(db, selection)])

    def appraisal(self, building: str, as_of: dt.date | None = None) -> Appraisal | None:
        """A building's appraisal with all its findings, today or on a past day. `None` if it was not surveyed."""
        with self._store.read() as db:
            if db.scalar(select(schema.buildings.c.id).where(schema.buildings.c.code == building)) is None:
                cause = Text("There is no building {code}.", "没有编号为 {code} 的建筑。")
                raise GujiError(cause.format(code=building))
            return appraisal_of(db, building, as_of)

    def import_files(
        self,
        *paths: str | Path,
        crs: str | int | None = None,
        level: str | None = None,
        region: str | None = None,
        columns: Mapping[str, str] | None = None,
        dry_run: bool = False,
        skip_bad_rows: bool = False,
        author: str = "python",
    ) -> dict[str, Any]:
        """As `guji import --format json`: one change set, and its outcome. `InputError` lists what was refused."""
        if not paths:
            raise TypeError("import_files() needs at least one path")
        options = Options(
            crs=None if crs is None else str(crs),
            level=fields.level(level or ""),
            region=region,
            columns=columns or {},
            dry_run=dry_run,
            skip_bad_rows=skip_bad_rows,
        )
        outcome = import_files(self._store, list(map(Path, paths)), options, author)
        return dict(plain(outcome_words.as_data(outcome), self._language))

    def _frame(self, what: What, filters: Mapping[str, Any]) -> Any:
        with self._store.read() as db:
            found = with_priority(listing(db, _selection(db, filters), what), self._language)
            names = {name: called for name, called in found.fields().items() if name not in SHAPES}
            shapes = [name for name in SHAPES if what is What.SITES]
            dtypes = {called: _DTYPES[kind_of(name)] for name, called in names.items()}
            rows = (flat(row, names, self._language) | {name: row.get(name) for name in shapes} for row in found.rows)
            parts: list[pd.DataFrame] = []
            while (batch := list(islice(rows, 20_000))) or not parts:
                parts.append(pd.DataFrame(batch, columns=[*dtypes, *shapes]).astype(dtypes))
        frame = pd.concat(parts, ignore_index=True)
        if "lon" not in frame:
            return frame
        points = gpd.GeoSeries.from_xy(frame["lon"], frame["lat"], crs=_CRS).where(frame["lon"].notna(), None)
        drawn = {name: gpd.GeoSeries(frame[name], crs=_CRS) for name in shapes}
        return gpd.GeoDataFrame(frame.assign(**drawn), geometry=points)

    def _at_sites(self, db: Connection, rows: Iterable[queries.Row], columns: Iterable[str]) -> gpd.GeoDataFrame:
        dtypes = {name: _DTYPES[_LEDGER_KINDS.get(name, str)] for name in columns}
        names = {name: name for name in dtypes}
        values = [flat(_as_codes(row), names, self._language) for row in rows]
        frame = pd.DataFrame(values, columns=list(dtypes)).astype(dtypes)
        table = schema.sites.c
        placed = select(*table["code", "lon", "lat"]).where(table.lon.is_not(None))
        found = db.execute(placed.where(one_of(db, table.code, {row["site"] for row in values})))
        points = {code: shapely.Point(lon, lat) for code, lon, lat in found}
        return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries([points.get(row["site"]) for row in values], crs=_CRS))


def _as_codes(row: queries.Row) -> queries.Row:
    return {name: value.value if isinstance(value, Choice) else value for name, value in row.items()}


def _selection(db: Connection, filters: Mapping[str, Any]) -> queries.Selection:
    if unknown := filters.keys() - FILTERS.keys():
        raise TypeError(f"there is no filter {min(unknown)!r}, only {', '.join(FILTERS)}")
    given = {name: value for name, value in filters.items() if value is not None}
    area = given.pop("area") if isinstance(given.get("area"), shapely.Geometry) else None
    words = {name: _words(name, value) for name, value in given.items()}
    selection = parse(db, words)
    if area is not None:
        selection = replace(selection, area=area if selection.area is None else area & selection.area)
    # No site has the empty code: one of no values is true of none.
    return selection if all(words.values()) else replace(selection, codes=("",))


def _words(name: str, value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{header}={each}" for header, each in value.items()]
    if isinstance(value, dt.date):
        return [value.isoformat()[:10]]
    values = [str(value)] if isinstance(value, str) or not isinstance(value, Iterable) else list(map(str, value))
    if name == "region" and len(values) > 1:
        raise TypeError("region takes one code or name")
    return [",".join(values)] if name in ("bbox", "area", "near") else values
