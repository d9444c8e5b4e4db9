"""Checks that a catalogue is whole, and that all that is derived still follows from what was recorded."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import msgspec
import shapely
import zstandard
from sqlalchemy import Connection, exists, inspect, or_, select, true

from grading.errors import InputError
from grading.text import Text
from inventory.change_set import ChangeSet, batches
from inventory.derived.appraisals import in_force
from inventory.derived.danger_states import misstated
from inventory.derived.state import BUILDINGS_AT_ONCE, appraised, reworked, settle, site_states, stored_states
from inventory.derived.timeline import Timeline, timelines
from inventory.model import contents, schema
from inventory.store import upkeep

_EXAMPLES = 5
_RESTORE = Text(
    "Restore the last good backup with `guji restore --replace`.", "请用 `guji restore --replace` 恢复最近的完好备份。"
)
_REASSESS = Text("`guji reassess` mends it.", "运行 `guji reassess` 即可修复。")


@dataclass(frozen=True)
class Checked:
    """The outcome of one check."""

    check: str
    label: Text
    faults: int
    examples: list[str]
    remedy: Text | None


def check(db: Connection) -> Iterator[Checked]:
    """Run every check, changing nothing. If the store itself is damaged, the others would mean nothing."""
    for name, (label, find, remedy) in _CHECKS.items():
        faults = iter(find(db))
        examples = list(islice(faults, _EXAMPLES))
        yield Checked(name, label, len(examples) + sum(1 for _ in faults), examples, remedy if examples else None)
        if examples and name == "integrity":
            return


def mend(change: ChangeSet) -> None:
    """Rebuild the spatial indexes, points, hazards and current states that are wrong."""
    db, stale = change.db, change.stale
    mended = 0
    for layer in schema.LAYERS:
        if not upkeep.is_indexed(db, layer):
            upkeep.rebuild_index(db, layer)
            mended += 1
        for row in _off_position(db, layer) if "lon" in layer.c else ():
            point = None if row.lon is None else shapely.Point(row.lon, row.lat)
            db.execute(layer.update().where(layer.c.id == row.id).values(geom=point))
            mended += 1
    stale.exposed_sites.update(_wrong_hazards(db))
    stale.buildings.update(_wrong_buildings(db))
    stale.sites.update(_wrong_sites(db), (site for site, _ in _astray(db)))
    stale.ledgers.update(row.site for row, _ in misstated(db, true()))
    if mended := mended + len(stale.exposed_sites | stale.sites | stale.ledgers) + len(stale.buildings):
        change.counts[schema.appraisals.name]["changed"] += mended
    settle(change)
    stale.exposed_sites.clear()


def missing(db: Connection) -> list[str]:
    """The tables, columns and indexes that the catalogue should have, and lacks."""
    found, lacking = inspect(db), []
    for table in schema.metadata.sorted_tables:
        if not found.has_table(table.name):
            lacking.append(table.name)
            continue
        # Reflecting a geometry's type is more than is needed here.
        columns = db.exec_driver_sql(f"SELECT * FROM {table.name} LIMIT 0").keys()
        lacking += [f"{table.name}.{column.name}" for column in table.c if column.name not in columns]
        indexes = {index["name"] for index in found.get_indexes(table.name)}
        lacking += [str(index.name) for index in table.indexes if index.name not in indexes]
    return lacking


def _orphans(db: Connection) -> Iterator[str]:
    links = [(key.parent, key.column) for table in schema.metadata.sorted_tables for key in table.foreign_keys]
    for child, parent in (*links, (schema.appraisals.c.id, schema.results.c.id)):
        query = select(child).where(child.is_not(None), ~exists().where(parent == child)).distinct()
        yield from (f"{child.table.name}.{child.name} = {value}" for value in db.scalars(query).all())


def _unindexed(db: Connection) -> Iterator[str]:
    return (layer.name for layer in schema.LAYERS if not upkeep.is_indexed(db, layer))


def _moved(db: Connection) -> Iterator[str]:
    for layer in (layer for layer in schema.LAYERS if "lon" in layer.c):
        yield from (row.code for row in _off_position(db, layer))
    yield from (code for _, code in _astray(db))


def _off_position(db: Connection, layer: Any) -> Iterable[Any]:
    wrong = upkeep.off_position(db, layer)
    if layer is not schema.buildings:
        wrong |= layer.c.lon.is_(None) & layer.c.geom.is_not(None)
    return db.execute(select(*layer.c["id", "code", "lon", "lat"]).where(wrong)).all()


def _astray(db: Connection) -> Iterable[Any]:
    """The buildings that have no position of their own and are not drawn at their site's."""
    buildings, sites = schema.buildings.c, schema.sites.c
    apart = (buildings.site == sites.code, buildings.lon.is_(None), buildings.geom.is_distinct_from(sites.geom))
    return db.execute(select(buildings.site, buildings.code).where(*apart)).all()


def _spoilt_attachments(db: Connection) -> Iterator[str]:
    for files in (schema.attachments.c, schema.photos.c):
        for digest in db.scalars(select(files.sha256).distinct()).all():
            if not contents.is_whole(db, digest):
                query = select(files.site, files.name).where(files.sha256 == digest)
                yield from (f"{site} {name}" for site, name in db.execute(query).all())
    for building, number, digest in db.execute(select(*schema.reports.c["building", "code", "sha256"])).all():
        if not contents.is_whole(db, digest):
            yield f"{building} {number}"


def _wrong_hazards(db: Connection) -> Iterator[str]:
    for old, _ in reworked(db):
        yield from old["code"]


def _unreadable_surveys(db: Connection) -> Iterator[str]:
    for codes in batches(_surveyed(db), BUILDINGS_AT_ONCE):
        yield from sorted(set(codes) - _readable(db, codes).keys())


def _wrong_appraisals(db: Connection) -> Iterator[str]:
    """Every building is graded again from its surveys."""
    for codes in batches(_surveyed(db), BUILDINGS_AT_ONCE):
        stored = stored_states(db, codes)
        read = _readable(db, codes)
        due = {(code, state["date"]): state for code, each in read.items() for state in appraised(each, [])}
        wrong = {key[0] for key in due.keys() | stored.keys() if not _agree(stored.get(key), due.get(key))}
        yield from sorted(wrong & read.keys())


def _surveyed(db: Connection) -> list[str]:
    return sorted(db.scalars(select(schema.surveys.c.building).union(select(schema.appraisals.c.building))))


def _readable(db: Connection, codes: list[str]) -> dict[str, Timeline]:
    try:
        found = timelines(db, codes)
        return {code: each for code, each in found.items() if all(one.survey for one in each.surveys.values())}
    except (InputError, msgspec.DecodeError):
        half = len(codes) // 2
        return _readable(db, codes[:half]) | _readable(db, codes[half:]) if half else {}


def _agree(stored: Any, due: dict[str, Any] | None) -> bool:
    if stored is None or due is None or any(stored[name] != due[name] for name in due.keys() - {"findings"}):
        return False
    try:
        # Another release of the compressor may pack the same findings into other bytes.
        return zstandard.decompress(stored["findings"]) == zstandard.decompress(due["findings"])
    except zstandard.ZstdError:
        return False


def _wrong_buildings(db: Connection) -> Iterable[str]:
    table, due = schema.buildings, schema.appraisals
    source = table.outerjoin(due, (due.c.building == table.c.code) & in_force())
    return _differing(db, table, source, due, schema.BUILDING_STATE)


def _wrong_sites(db: Connection) -> Iterable[str]:
    table, due = schema.sites, site_states(schema.buildings).subquery()
    return _differing(db, table, table.outerjoin(due, due.c.site == table.c.code), due, schema.SITE_STATE)


def _differing(db: Connection, table: Any, source: Any, due: Any, names: Iterable[str]) -> Iterable[str]:
    differs = or_(*(table.c[name].is_distinct_from(due.c[name]) for name in names))
    return db.scalars(select(table.c.code).select_from(source).where(differs).order_by(table.c.code)).all()


_CHECKS: dict[str, tuple[Text, Callable[[Connection], Iterable[str]], Text]] = {
    "integrity": (
        Text("The store's pages, tables and indexes are whole", "存储页、数据表和索引完好"),
        lambda db: upkeep.damage(db) or missing(db),
        _RESTORE,
    ),
    "references": (Text("Every record's owner exists", "各记录的所属记录均存在"), _orphans, _RESTORE),
    "spatial_index": (Text("The spatial indexes are complete", "空间索引完整"), _unindexed, _REASSESS),
    "points": (Text("Each point is at its stated position", "各点位与所登记的坐标一致"), _moved, _REASSESS),
    "attachments": (Text("Attachments match their checksums", "附件与校验值一致"), _spoilt_attachments, _RESTORE),
    "surveys": (Text("Every survey can be read", "各勘查记录均可读取"), _unreadable_surveys, _RESTORE),
    "hazard": (
        Text("Each site's hazard and risk follow from their sources", "地震危险性、风险等级与数据源一致"),
        _wrong_hazards,
        _REASSESS,
    ),
    "appraisals": (Text("Appraisals follow from the surveys", "鉴定结果与勘查记录一致"), _wrong_appraisals, _REASSESS),
    "state": (
        Text("Current grades and dangers follow from their records", "当前等级、隐患状态与记录一致"),
        lambda db: (*_wrong_buildings(db), *_wrong_sites(db), *(row.code for row, _ in misstated(db, true()))),
        _REASSESS,
    ),
}
