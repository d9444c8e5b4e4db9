"""Finds which record each row is: by its own code, or else by its name and place, under a code made from those."""

from __future__ import annotations

import base64
import hashlib
import math
from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd
import sqlalchemy
from sqlalchemy import func, select

from grading.text import Text, folded
from inventory.access.region_limit import reached
from inventory.files.columns import among
from inventory.files.tables import TEXT
from inventory.imports.intake import Intake
from inventory.imports.places import Places
from inventory.model import schema
from inventory.model.regions import holds
from inventory.store import one_of

_SAME_SPOT_KM = 0.2
_CORRECTION_KM = 2
"""A namesake further off than this is another site, unless its address is the same."""

_RUNNING = Text(
    "this is a running number, not a code, so records are told apart by name and place; "
    'if it is their code, add --column "{header}=code"',
    '该列是顺序号而非唯一编号，已改按名称和位置识别记录；如确为编号，请加上 --column "{header}=code"',
)
_TAKEN = Text("row {row} has the same code, for {name}", "编号与第 {row} 行（{name}）重复")
_TAKEN_ELSEWHERE = Text(
    "another table of this import gives this code to {name}", "本次导入的另一张表已将该编号用于{name}"
)
_REPEAT = Text("it repeats row {first}, which was used instead", "与第 {first} 行重复，已采用该行")
_RENAMED = Text("this renames the record that was called {old}", "该编号原有的名称“{old}”已被更改")
_NAMESAKE = Text(
    "{code} has the same name and region but another address or position, so this was added as another site",
    "{code} 与之同名且在同一行政区，但地址或位置不同，已作为另一处文物点新增",
)
_SAME_SPOT = Text(
    "an earlier row has the same name and position but differs in other columns, so both were kept",
    "前面有名称和位置都相同、但其他内容不同的行，两行均已保留",
)


def set_running_number_aside(intake: Intake, table: sqlalchemy.Table) -> None:
    """Keep a column such as 编号 as it is if it only counts the rows. Taken for codes, it would overwrite others'."""
    match = intake.matching.columns.get("code")
    names = intake.texts("name")
    codes = intake.texts("code")[names.notna()].dropna()
    if not match or match.chosen or "name" not in intake or codes.empty:
        return
    if codes.str.fullmatch(r"\d{1,5}").mean() < 0.9 or not codes.str.fullmatch("0*[01]").any():
        return
    repeats = pd.DataFrame({"code": codes, "name": names}).dropna().drop_duplicates()["code"].duplicated().any()
    known = intake.stored(table, codes, "name")["name"]
    others = known[known != names[known.index]]
    # A row put in halfway moves the names after it to other numbers.
    renumbered = len(others) > len(known) / 2 or others.isin(names).any()
    if repeats or (folded(match.header) != "code" and renumbered):
        intake.say(_RUNNING.format(header=match.header), "code")
        intake.rematch("code")
        set_running_number_aside(intake, table)


def made_code(*facts: object) -> str:
    """Eight characters that depend only on the facts."""
    return base64.b32encode(hashlib.blake2b("\0".join(map(str, facts)).encode(), digest_size=5).digest()).decode()


class Repeats:
    """Sees that a table gives each code to one record."""

    def __init__(self, intake: Intake, *telling: str) -> None:
        self.intake = intake
        self.telling = telling
        """The fields in which two rows of one code may not differ."""
        self._seen = pd.DataFrame({"code": []}, dtype=TEXT)

    def without(self, records: pd.DataFrame) -> pd.DataFrame:
        """The records, each code once. A later row is passed over if it agrees with the first, and else refused."""
        rows = records.filter(["code", *self.telling]).astype(TEXT).fillna("")
        earlier = among(self._seen["code"], rows["code"])
        both = pd.concat([self._seen[earlier], rows]) if earlier.any() else rows
        again = both["code"].duplicated()
        later = both[again]
        self._seen = pd.concat([self._seen, rows.drop(index=later.index)]) if len(self._seen) else both[~again]
        if later.empty:
            return records
        first = both[~again].assign(row=both.index[~again]).set_index("code", drop=False).loc[later["code"]]
        first = first.set_axis(later.index)
        differs = (later != first[later.columns]).any(axis=1)
        causes = {
            row: _TAKEN.format(row=entry["row"], name=entry.get("name") or entry["code"])
            for row, entry in first[differs].to_dict("index").items()
        }
        self.intake.refuse(causes, "code")
        self.intake.warn(later.index[~differs], _REPEAT, first=first["row"])
        self.intake.part.skipped += int((~differs).sum())
        return records.drop(index=later.index)

    def check_names(self, records: pd.DataFrame, stored: pd.DataFrame) -> None:
        """A known code under a new name may be a correction, or may be about to overwrite another record."""
        if "name" not in records:
            return
        old = stored["name"].dropna()
        old = old[old != records["name"][old.index]]
        ours = stored["created_in"][old.index] == self.intake.job.change.id
        self.intake.refuse({row: _TAKEN_ELSEWHERE.format(name=name) for row, name in old[ours].items()}, "code")
        self.intake.warn(old.index[~ours], _RENAMED, "name", old=old)


class _Site(NamedTuple):
    name: str
    region: str | None
    address: str | None
    lon: float | None
    lat: float | None
    code: str = ""


class SiteCodes:
    """Codes for the sites that come without one."""

    def __init__(self, intake: Intake, places: Places) -> None:
        self.intake, self.places = intake, places
        self.db = intake.job.change.db
        self._last_id = self.db.scalar(select(func.max(schema.sites.c.id)))
        self._claimed: set[str] = set()
        self._given: dict[int, str] = {}
        """The code of each row so far, by the hash of its cells."""

    def codes(self, records: pd.DataFrame) -> pd.Series:
        """Every record's code. A row that repeats another cell for cell gets the same one."""
        codes = records["code"].copy()
        uncoded = records[codes.isna()].reindex(columns=_Site._fields[:-1])
        if uncoded.empty:
            return codes
        self._claimed.update(codes.dropna())
        facts = (uncoded[name].to_numpy(dtype=object, na_value=None) for name in uncoded)
        sites = dict(zip(uncoded.index.tolist(), map(_Site, *facts), strict=True))
        cells = self.intake.chunk.loc[uncoded.index, self.intake.table.columns]
        whole_rows = zip(sites.values(), *(cells[name].tolist() for name in cells), strict=True)
        prints = dict(zip(sites, map(hash, whole_rows), strict=True))
        firsts = {mark: row for row, mark in reversed(prints.items()) if mark not in self._given}
        fresh = {row: sites[row] for row in reversed(firsts.values())}
        found = self._recognised(fresh) if self._last_id else {}
        twins = []
        for row, site in sorted(fresh.items()):
            if row not in found:
                found[row] = self._unclaimed(site)
                twins += [row] if site.lon is not None and found[row].count("-") > 1 else []
            self._given[prints[row]] = found[row]
        self.intake.warn(twins, _SAME_SPOT)
        codes[uncoded.index] = [self._given[mark] for mark in prints.values()]
        return codes

    def _unclaimed(self, site: _Site) -> str:
        code = stem = _own_code(site)
        count = 1
        while code in self._claimed:
            count += 1
            code = f"{stem}-{count}"
        self._claimed.add(code)
        return code

    def _recognised(self, sites: dict[int, _Site]) -> dict[int, str]:
        """The codes of the rows that the catalogue already has, best likenesses first."""
        namesakes = self._namesakes(sites)
        found: dict[int, str] = {}
        for row, site in sorted(sites.items()):
            if same := namesakes.get(site[:-1]):
                found[row] = same.pop(0).code
        self._claimed.update(found.values())
        likenesses, doubts = [], {}
        for row, site in sites.items():
            everywhere = [] if row in found else namesakes.get(site.name, [])
            # There are thousands of 关帝庙, so a common name is sought only in its own county.
            for known in everywhere if len(everywhere) < 30 else namesakes.get(site[:2], []):
                if (gap := self._gap(site, known, only=len(everywhere) == 1)) is not None:
                    likenesses.append((gap, row, known.code))
                elif known.region == site.region:
                    doubts[row] = known.code
        for _, row, code in sorted(likenesses):
            if row not in found and code not in self._claimed:
                found[row] = code
                self._claimed.add(code)
        doubtful = [row for row, code in doubts.items() if row not in found and code not in self._claimed]
        self.intake.warn(doubtful, _NAMESAKE, code=doubts)
        return found

    def _namesakes(self, sites: dict[int, _Site]) -> dict[object, list[_Site]]:
        """The unclaimed sites of these names: by name, by name and region, and by all their facts."""
        table = schema.sites.c
        named = one_of(self.db, table.name, {site.name for site in sites.values()})
        named &= reached(schema.sites, self.intake.job.change.within)
        query = select(*table[_Site._fields]).where(named, table.id <= self._last_id).order_by(table.id)
        namesakes: dict[object, list[_Site]] = defaultdict(list)
        for known in map(_Site._make, self.db.execute(query)):
            if known.code not in self._claimed:
                for key in (known.name, known[:2], known[:-1]):
                    namesakes[key].append(known)
        return namesakes

    def _gap(self, site: _Site, known: _Site, *, only: bool) -> float | None:
        """How unlike two sites of one name are, or None if they are two sites."""
        apart_km = distance_km(site, known)
        if apart_km is not None and apart_km <= _SAME_SPOT_KM:
            return apart_km
        related = holds(site.region, known.region) or holds(known.region, site.region)
        if site.region != known.region and not (only and related):
            return None
        shorter, longer = sorted((self.places.detail(each.address or "") for each in (site, known)), key=len)
        if shorter not in longer or (not shorter and (apart_km or 0) > _CORRECTION_KM):
            return None
        return 1 if shorter else 2 + (apart_km or 0)


def _own_code(site: _Site) -> str:
    return f"{site.region or '000000'}-{made_code(*site)}"


def distance_km(one: Any, other: Any) -> float | None:
    if one.lon is None or other.lon is None:
        return None
    return float(111.2 * math.hypot((one.lon - other.lon) * math.cos(math.radians(one.lat)), one.lat - other.lat))
