"""Finds the pairs of sites that may be one, and remembers those that are not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import ColumnElement, Connection, false, func, or_, select

from grading.errors import GujiError
from grading.terms import Level
from grading.text import Text
from inventory.access.region_limit import reached
from inventory.change_set import ChangeSet
from inventory.edits.merging import site_coded
from inventory.imports.matching.entries import Entry, Index, distance_km, read_entries
from inventory.imports.matching.likeness import Likeness, Reach, compare
from inventory.imports.matching.names import Alike
from inventory.imports.places import Places, places_of
from inventory.model import schema
from inventory.model.regions import gazetteer, in_region
from inventory.queries import Row, Selection
from inventory.store import one_of

Pair = frozenset[str]

DUPLICATE_LABELS = {
    "other": Text("Other code", "另一编号"),
    "other_name": Text("Other name", "另一名称"),
    "reasons": Text("Evidence", "比对情况"),
}
_ONE_SPOT_KM = 0.03
_ONE_SITE = Text("Name two different sites.", "请指定两处不同的文物点。")


def duplicates(db: Connection, selection: Selection, *, search: bool = True) -> list[Row]:
    """The pairs with a site in the selection, the likeliest first. Without `search`, only those that imports marked."""
    sites, pairs, places = schema.sites.c, schema.pairs.c, places_of(gazetteer(db))
    source, state = selection.site_source()
    chosen = select(sites.code).select_from(source).where(*selection.of_sites(db, state)).correlate(None)
    ours = reached(schema.sites, selection.within)
    marks = db.execute(
        select(*pairs["site", "other", "different"]).where(pairs.site.in_(chosen) | pairs.other.in_(chosen))
    ).all()
    if not marks and not search:
        return []
    marked = {frozenset(mark[:2]) for mark in marks}
    entries = {
        each.code: each for each in read_entries(db, places, ours & one_of(db, sites.code, set().union(*marked)))
    }
    found = {pair: compare(*(entries[code] for code in pair)) for pair in marked if pair <= entries.keys()}
    if search:
        found |= {_pair(each): each for each in _searched(db, places, chosen, ours)}
    settled = {frozenset(mark[:2]) for mark in marks if mark.different}
    settled |= set(map(frozenset, db.execute(select(sites.code, sites.parent).where(sites.parent.is_not(None)))))
    codes = set(db.scalars(chosen)) if found else set()
    left = [each for pair, each in found.items() if each and pair not in settled and pair & codes]
    left.sort(key=lambda each: sorted(_pair(each)))
    return [_row(each, _pair(each) in marked) for each in sorted(left, key=lambda each: each.strength, reverse=True)]


def evidence(db: Connection, code: str, other: str) -> list[Text]:
    """What speaks for and against two sites being one. Nothing, if they are not alike."""
    entries = read_entries(db, places_of(gazetteer(db)), schema.sites.c.code.in_([code, other]))
    return likeness.reasons() if len(entries) == 2 and (likeness := compare(*entries)) else []


def tell_apart(change: ChangeSet, code: str, other: str) -> None:
    """Record that two sites are not the same, so that they are never offered again."""
    both, pairs = [site_coded(change.db, each, change.within)["code"] for each in (code, other)], schema.pairs.c
    if both[0] == both[1]:
        raise GujiError(_ONE_SITE)
    if ids := change.db.scalars(select(pairs.id).where(pairs.site.in_(both), pairs.other.in_(both))).all():
        change.update(schema.pairs, {each: {"different": True} for each in ids})
    else:
        change.insert(schema.pairs, [{"site": both[0], "other": both[1], "different": True}])


def _searched(db: Connection, places: Places, chosen: Any, ours: ColumnElement[bool]) -> Iterator[Likeness]:
    """A prefecture at a time. Only a site of high rank, or one with no prefecture, may have its twin further off."""
    sites = schema.sites.c
    starts = set(db.scalars(chosen.with_only_columns(func.substr(func.coalesce(sites.region, ""), 1, 4)).distinct()))
    known = {code[:4] for division in places.regions.regions.values() for code in division}
    # A twin of a site that is only known by its province may be in any prefecture of that.
    vague = tuple(start[:2] for start in starts if not start[2:].strip("0"))
    prefectures = sorted(
        start for start in known | starts if start[2:].strip("0") and (start in starts or start.startswith(vague))
    )
    provinces = (
        in_region(sites.region, f"{each}0000") for each in {start[:2] for start in (*starts, *prefectures)} if each
    )
    is_wide = sites.level.in_([Level.NATIONAL, Level.PROVINCIAL]) | (func.substr(sites.region, 3) == "0000")
    wide = read_entries(db, places, ours & (sites.region.is_(None) | (is_wide & or_(false(), *provinces))))
    everywhere = Index(wide)
    yield from _among(wide, everywhere)
    is_local = ~func.coalesce(is_wide, false())
    for start in prefectures:
        local = read_entries(db, places, ours & is_local & in_region(sites.region, f"{start}00"))
        yield from _among(local, Index(local))
        yield from _compared((entry, other) for entry in local for other in everywhere.candidates(entry))


def _among(entries: list[Entry], index: Index) -> Iterator[Likeness]:
    return _compared(
        (entry, other) for entry in entries for other in index.candidates(entry) if other.code < entry.code
    )


def _compared(pairs: Iterable[tuple[Entry, Entry]]) -> Iterator[Likeness]:
    """Names and counties that one list gives side by side differ on purpose, unless on one spot."""
    for one, other in pairs:
        is_one_list = one.lists[0] in other.lists or one.lists[1] in other.lists
        is_strict = is_one_list and ((km := distance_km(one, other)) is None or km > _ONE_SPOT_KM)
        likeness = compare(one, other, least=Alike.VARIANT if is_strict else Alike.SIMILAR)
        if likeness and not (is_strict and likeness.reach < Reach.UNKNOWN and not likeness.is_on_the_spot):
            yield likeness


def _pair(likeness: Likeness) -> Pair:
    return frozenset((likeness.one.code, likeness.other.code))


def _row(likeness: Likeness, is_marked: bool) -> Row:
    """The older site comes first, as the one to keep."""
    one, other = sorted((likeness.one, likeness.other), key=lambda each: (each.lists[0], each.code))
    row: Row = {"code": one.code, "other": other.code, "reasons": likeness.reasons(), "marked": is_marked}
    row["km"] = None if likeness.km is None else round(likeness.km, 3)
    for prefix, entry in (("", one), ("other_", other)):
        row |= {prefix + name: getattr(entry, name) for name in ("name", "level", "period", "address", "lon", "lat")}
        row[f"{prefix}region_name"] = entry.places.regions.full_name(entry.region) or None
    return row
