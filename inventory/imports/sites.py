"""Imports lists of sites."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial

import numpy as np
import pandas as pd
import shapely
from sqlalchemy import select

from grading.terms import SiteClass
from grading.text import Text
from inventory.access.region_limit import OUTSIDE
from inventory.edits.site_batches import add_sites, save_sites
from inventory.files import GEOMETRY, Table, cells, match_headers
from inventory.imports import fields
from inventory.imports.boundaries import look_like_boundaries
from inventory.imports.counties import Counties
from inventory.imports.exported import has_counts
from inventory.imports.identity import Repeats, set_running_number_aside
from inventory.imports.intake import Intake
from inventory.imports.job import Importer, Job
from inventory.imports.links import site_codes
from inventory.imports.local_words import LocalWords
from inventory.imports.matching.entries import FACTS
from inventory.imports.outcome import Options
from inventory.imports.positions import Positions, inside, shape_or_pair, steadied
from inventory.imports.register import REGISTER_FIELDS
from inventory.imports.register_intake import Register
from inventory.imports.site_codes import SiteCodes
from inventory.model import schema
from inventory.model.regions import holds
from inventory.model.terms import Category
from inventory.store import store_of

_CHOICES: dict[str, Callable[[str], object]] = {
    "world_heritage": cells.flag,
    "site_class": partial(cells.choice, choices=SiteClass),
}
_FIELDS = (*fields.SITE_FIELDS, *REGISTER_FIELDS)
_SHAPES = ("outline", "protection_zone", "control_zone")
_LARGE = 5_000
_CENSUS = 50_000
_NO_ROWS = pd.Index([])
_CATEGORIES = {"古遗址", *(category.label.zh for category in Category)}
_NO_NAME = Text("a site needs a name", "文物点名称必填")
_OWN_PART = Text("this would make the site a part of itself", "这会使该文物点隶属于自身")


def _recognises(table: Table, options: Options) -> bool:
    found = match_headers(table.headers, _FIELDS, options.columns).columns
    is_summary = "code" not in found and has_counts(table)
    # A code with other fields but no name can still update the sites that are known.
    is_list = "name" in found or ("code" in found and len(found) + table.has_geometry > 1)
    return is_list and bool(options.kind or not (is_summary or look_like_boundaries(table)))


class _Sites:
    def __init__(self, table: Table, job: Job) -> None:
        self.job = job
        self.intake = intake = Intake(job, table, Text("sites", "文物点"), fields.SITE_FIELDS)
        Register.claim_chosen(intake)
        intake.doubt("category", fields.category)
        for field in _SHAPES:
            # A register's 保护范围 is mostly in words: 东至围墙外 20 米.
            intake.doubt(field, shape_or_pair, even_by_label=True)
        set_running_number_aside(intake, schema.sites)
        if "level" not in intake and not job.options.level:
            intake.suspect("级别|等级|level", "level")
        self.positions = Positions(intake)
        self.counties = Counties(intake)
        self.words = LocalWords(intake, self.counties.places)
        self.codes = SiteCodes(intake, self.counties.places)
        self.repeats = Repeats(intake, "name", "level")
        self.register = Register(intake)
        self.is_first = job.change.db.scalar(select(schema.sites.c.id).limit(1)) is None

    def load(self) -> None:
        intake, db = self.intake, self.job.change.db
        is_census = self.is_first and (intake.table.size or 0) >= _CENSUS
        parts = []
        with store_of(db).filling(db, schema.sites) if is_census else nullcontext(), ThreadPoolExecutor(1) as writer:
            saving: Future[None] | None = None
            for chunk in intake:
                # A large chunk is saved while the next is parsed. Only one of the two uses the catalogue at a time.
                stated = self._stated()
                if saving:
                    saving.result()
                records, known = self._records(stated)
                if "parent" in records and (is_part := records["parent"].notna()).any():
                    parts.append((chunk.loc[records.index[is_part]], records[is_part]))
                    records = records[~is_part]
                if len(records) >= _LARGE:
                    self.counties.detach()
                    saving = writer.submit(self._save, records, known)
                else:
                    self._save(records, known)
            if saving:
                saving.result()
        # A part may come before the site that it belongs to.
        if parts:
            intake.chunk, records = map(pd.concat, zip(*parts, strict=True))
            self._save_parts(records)
        self.codes.close()
        self.words.close()
        self.counties.close()
        self.register.close()
        intake.close()

    def _save(self, records: pd.DataFrame, known: pd.Index) -> None:
        is_known = records.index.isin(known)
        self.intake.count(save_sites(self.job.change, records[is_known]))
        self.intake.count(add_sites(self.job.change, records[~is_known]))

    def _records(self, records: pd.DataFrame) -> tuple[pd.DataFrame, pd.Index]:
        """The sound records that are new or may have changed, and the rows whose sites the catalogue has."""
        intake = self.intake
        nameless = intake.texts("name").isna() & ("name" in intake or records["code"].isna())
        headings = self._headings()
        intake.refuse(dict.fromkeys(records.index[nameless & ~headings], _NO_NAME), "name")
        # A refused row must not take the identity of a sound namesake.
        records = records[~headings & ~nameless & ~(records["code"].isna() & records.index.isin(intake.refused))]
        records = self.repeats.without(records.assign(code=self.codes.own_or_made(records), **intake.extra(_NO_ROWS)))
        records, stored, matched = self._recognised(records)
        if "name" not in records:
            intake.refuse(dict.fromkeys(records.index.difference(stored.index), _NO_NAME), "code")
        self.codes.note_renamed(self.repeats.check_names(records, stored), records["code"])
        if not stored.empty:
            self._keep_place(records, stored)
            self.register.keep_known(records, stored, matched)
        records["region"] = self.counties.assume(records["region"])
        if within := self.job.change.within:
            self._refuse_beyond(records, within)
        if stored.empty:
            return intake.sound(records), stored.index
        steadied(records, stored, [field for field in _SHAPES if field in records])
        records = self._without_unchanged(intake.sound(records), stored)
        if len(records):
            records = records.assign(**intake.extra(stored.index.difference(matched), self.register.overruled))
        return records, stored.index

    def _recognised(self, records: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.Index]:
        """The records under their final codes, what is stored under those, and the rows that matching found."""
        columns = ("created_in", "condition_on", *FACTS, *self.register.needs, *records)
        given = records["code"][: 0 if self.is_first else None].copy()
        stored = self.intake.stored(schema.sites, given, *columns)
        if self.is_first:
            return records, stored, _NO_ROWS
        stated = records["region"]
        records, matched = self.codes.recognise(records.assign(region=self.counties.likely(stated)), stored)
        records = records.assign(region=stated[records.index])
        moved = records["code"][records["code"] != given[records.index]]
        stored = stored.loc[stored.index.intersection(records.index).difference(moved.index)]
        if len(moved):
            stored = pd.concat([stored, self.intake.stored(schema.sites, moved, *columns)]).sort_index()
        if len(matched):
            self.codes.defer(records, stored.loc[matched])
        self.codes.warn_of_lowering(records, stored)
        return records, stored, matched

    def _refuse_beyond(self, records: pd.DataFrame, within: str) -> None:
        """A row that lies outside says nothing more, so that a list of another region's codes learns nothing."""
        inside = records["region"].fillna("").map(partial(holds, within)).astype(bool)
        self.intake.refuse(dict.fromkeys(records.index[~inside].difference(self.intake.refused), OUTSIDE))
        self.intake.refuse_taken(schema.sites, records["code"][inside])

    def _headings(self) -> pd.Series:
        """Pass over the rows of one cell that head a group (朔州市, 古建筑), or that have only their running number."""
        chunk, places = self.intake.chunk, self.counties.places
        filled = chunk[self.intake.table.columns].ne("")
        lone = chunk[filled.columns][filled.sum(axis=1).eq(1) & (filled.shape[1] > 2) & (GEOMETRY not in chunk)]
        words = {row: "".join(values) for row, *values in lone.itertuples()}
        found = {
            row: cell
            for row, cell in words.items()
            if places.is_name(cell)
            or cell in _CATEGORIES
            or (cell.isdigit() and len(cell) < 6 and filled.iloc[:, 0][row])
        }
        self.intake.table.passed_over |= found
        return pd.Series(chunk.index.isin(found), chunk.index)

    def _without_unchanged(self, records: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
        """A list is mostly imported again with a few rows mended, and the change set compares row by row."""
        rows = stored.index.intersection(records.index)
        same = np.ones(len(rows), dtype=bool)
        for field, values in records.loc[rows].items():
            same &= values.to_numpy(dtype=object, na_value=None) == stored[field].loc[rows].to_numpy()
        self.intake.part.unchanged += int(same.sum())
        return records.drop(index=rows[same])

    def _stated(self) -> pd.DataFrame:
        """The chunk's values, in the columns that the table has."""
        intake = self.intake
        values = {"code": intake.codes("code")}
        values |= {field: intake.texts(field) for field in ("name", "period", "address") if field in intake}
        values |= {field: intake.parse(field, parser) for field, parser in _CHOICES.items() if field in intake}
        values |= self.register.read()
        if "category" in intake:
            values["category"] = self.words.categories()
        if "parent" in intake:
            values["parent"] = intake.texts("parent")
        lon, lat, outlines = self.positions.read()
        values |= {field: self.positions.shapes(field) for field in _SHAPES if field in intake}
        if not shapely.is_missing(outlines).all():
            values["outline"] = np.where(shapely.is_missing(outlines), values.get("outline"), outlines)
        if "outline" in values:
            lon, lat = inside(values["outline"], lon, lat)
        if self.positions.present or "outline" in values:
            values |= {"lon": lon, "lat": lat}
        values["region"] = self.counties.read(lon, lat)
        if "level" in intake:
            values["level"] = self.words.levels(values["region"])
        if level := self.job.options.level:
            values["level"] = values.get("level", pd.Series(None, intake.chunk.index, dtype=object)).fillna(level)
        return pd.DataFrame(values, intake.chunk.index, copy=False)

    def _keep_place(self, records: pd.DataFrame, stored: pd.DataFrame) -> None:
        """A known site keeps its position if its row has none, and its region unless the row knows better."""
        rows = stored.index
        is_unplaced = records["lon"][rows].isna() if self.positions.present else True
        if len(placed := rows[stored["lon"].notna() & is_unplaced]):
            for field in records.columns.intersection(["lon", "lat", "region"]):
                records.loc[placed, field] = stored.loc[placed, field].astype(records[field].dtype)
        regions = records["region"][rows].to_numpy(dtype=object, na_value=None)
        moved = records["lon"][rows].notna() & (records["lon"][rows] != stored["lon"]) if "lon" in records else False
        former = stored["region"].to_numpy()
        vaguer = (regions != former) & np.logical_not(np.asarray(moved))
        vaguer[vaguer] = list(map(holds, regions[vaguer], former[vaguer]))
        records.loc[rows[vaguer], "region"] = stored["region"][vaguer].astype(records["region"].dtype)

    def _save_parts(self, records: pd.DataFrame) -> None:
        """Save the sites whose parents are known, and again with those, until the rest can only be refused."""
        intake, db, table = self.intake, self.job.change.db, schema.sites.c
        parents = dict(db.execute(select(table.code, table.parent).where(table.parent.is_not(None))).all())
        while len(records):
            found, causes = site_codes(self.job.change, records["parent"])
            if found.isna().all():
                intake.refuse(causes, "parent")
                intake.sound(records)
                return
            ready = records.assign(parent=found)[found.notna()]
            for row, code, parent in zip(ready.index, ready["code"], ready["parent"], strict=True):
                above = parent
                for _ in parents:
                    if above == code or above not in parents:
                        break
                    above = parents[above]
                if above == code:
                    intake.refuse({row: _OWN_PART}, "parent")
                else:
                    parents[code] = parent
            intake.count(save_sites(self.job.change, intake.sound(ready)))
            records = records[found.isna()]


SITES = Importer("sites", Table, _FIELDS, _recognises, lambda table, job: _Sites(table, job).load())
