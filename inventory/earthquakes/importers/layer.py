"""Tells a hazard layer from a list of sites, and saves each of its features once."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import Any

import pandas as pd
import shapely
import sqlalchemy

from grading.text import Text
from inventory.files import Table, Wanted, match_headers
from inventory.imports.intake import Intake
from inventory.imports.outcome import Options

_OF_HERITAGE = Wanted(
    "heritage",
    Text("Protection level", "保护级别"),
    ("文物级别", "文物名称", "文物点名称", "文物编号", "文物点编号", "建筑编号", "site code", "site name", "structure"),
)


def fields_in(table: Table, fields: Sequence[Wanted], options: Options) -> set[str]:
    """Which of the fields a table has. None in a list of sites or buildings, which may well state their zoning."""
    found = set(match_headers(table.headers, [*fields, _OF_HERITAGE], options.columns).columns)
    return set() if _OF_HERITAGE.name in found else found


def digest(identity: str | bytes) -> str:
    """A code that follows from what a record is. The files' own numbers repeat, within them and between them."""
    return hashlib.sha256(identity.encode() if isinstance(identity, str) else identity).hexdigest()[:20]


def shape_codes(shapes: Any) -> list[str]:
    """The same for a shape saved again with fewer decimals, or drawn from its other end."""
    rounded = shapely.normalize(shapely.transform(shapes, lambda points: points.round(5) + 0.0))
    return [digest(wkb or b"") for wkb in shapely.to_wkb(rounded, byte_order=1)]


def with_kept(intake: Intake, records: pd.DataFrame) -> pd.DataFrame:
    """The chunk's sound records, with the columns that we do not know."""
    return intake.sound(records.assign(extra=intake.extra({})) if intake.matching.kept else records)


def save(intake: Intake, table: sqlalchemy.Table, records: pd.DataFrame) -> None:
    """Write a whole table's records. Of several with one code, the first stands."""
    intake.close()
    distinct = records.drop_duplicates("code") if len(records) else records
    saved, part = intake.job.change.upsert(table, distinct), intake.part
    part.added, part.changed = saved.added, saved.changed
    part.unchanged = saved.unchanged + len(records) - len(distinct)
