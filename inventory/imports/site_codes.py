"""Gives each row of a list of sites its code: its own, that of the known site that it is, or one made for it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

import pandas as pd
from sqlalchemy import select

from grading.terms import Level
from grading.text import Text, joined
from inventory.access.region_limit import TAKEN, beyond
from inventory.edits.former_names import Alias, keep_aliases, origins
from inventory.imports.identity import made_code
from inventory.imports.intake import Intake
from inventory.imports.matching.entries import FACTS, Entry
from inventory.imports.matching.likeness import Likeness, Reach
from inventory.imports.matching.recognition import Known, Recognised, series
from inventory.imports.old_news import NEWS
from inventory.imports.places import Places
from inventory.model import schema
from inventory.model.aliases import current_codes
from inventory.model.regions import holds
from inventory.store import one_of

_MADE_FROM = ["name", "region", "address", "lon", "lat", "township", "village"]
_NOWHERE = "000000"
_RANKS = {level.value: rank for rank, level in enumerate(Level)}

_SAME_SPOT = Text(
    "an earlier row has the same name and position but differs in other columns, so both were kept",
    "前面有名称和位置都相同、但其他内容不同的行，两行均已保留",
)
_DOUBT = Text(
    "it may be {site} ({reasons}); it was added as a site of its own, for review",
    "可能与 {site} 是同一处（{reasons}）；已单独新增，待核对",
)
_MERGED = Text(
    "it was merged into {code}, which another row gives, so it was passed over",
    "已并入 {code}，而该处另有一行，故略过本行",
)
_ACROSS = Text(
    "it is the national site {code}, though the two lists put that in different counties; check its position",
    "该行即已有的全国重点文物保护单位 {code}，但两份名单所列的县不同，请核对其位置",
)
_LOWERED = Text("this lowers the level of the known site {code}", "已有的 {code} 的保护级别因此被调低")
_LOWER = Text(
    "it is the known site {code}, whose higher level stands; to lower that, give the row this code",
    "该行即已有的 {code}，其较高的保护级别保持不变；如需调低，请在该行填上此编号",
)


class SiteCodes:
    """For one table."""

    def __init__(self, intake: Intake, places: Places) -> None:
        self.intake, self.places, self.db = intake, places, intake.job.change.db
        self.known = Known(intake.job.change, places)
        self._taken: set[str] = set()
        self._given: dict[int, str] = {}
        """The code made for each row so far, by the hash of its cells."""
        self._aliases: dict[int, Alias] = {}
        self._doubts: dict[int, tuple[str, list[str]]] = {}

    def own_or_made(self, records: pd.DataFrame) -> pd.Series:
        """Every record's code, before the catalogue is asked. Rows that agree cell for cell get the same."""
        codes = records["code"].copy()
        uncoded = records[codes.isna()].reindex(columns=_MADE_FROM)
        if uncoded.empty:
            return codes
        self._taken.update(codes.dropna())
        cells = self.intake.chunk.loc[uncoded.index, self.intake.table.columns]
        whole_rows = zip(_tuples(uncoded), *(cells[name].tolist() for name in cells), strict=True)
        made, twins, counts = [], [], dict[str, Iterator[int]]()
        for row, whole in zip(uncoded.index, whole_rows, strict=True):
            if (mark := hash(whole)) not in self._given:
                _, region, _, lon, *_ = facts = whole[0]
                code = stem = f"{region or _NOWHERE}-{made_code(*facts[:5], *filter(None, facts[5:]))}"
                while code in self._taken:
                    code = f"{stem}-{next(counts.setdefault(stem, count(2)))}"
                twins += [row] if lon is not None and code != stem else []
                self._taken.add(code)
                self._given[mark] = code
            made.append(self._given[mark])
        self.intake.warn(twins, _SAME_SPOT)
        codes[uncoded.index] = made
        return codes

    def recognise(self, records: pd.DataFrame, stored: pd.DataFrame) -> tuple[pd.DataFrame, pd.Index]:
        """The records under the codes of the known sites that they are, and the rows that came from another list."""
        is_made = self.intake.texts("code")[records.index].isna()
        self.known.claimed.update(stored["code"][~is_made[stored.index]])
        open_rows = records[is_made | ~records.index.isin(stored.index)].drop(
            index=self.intake.refused, errors="ignore"
        )
        if open_rows.empty:
            return records, open_rows.index
        coded = set(open_rows.index[~is_made[open_rows.index]])
        again, same, passed = self._by_code(open_rows, stored, coded)
        rest = open_rows.drop(index=[*again, *same, *passed])
        if coded and (form := self.known.only_series):
            rest = rest[[row not in coded or series(code) != form for row, code in rest["code"].items()]]
        entries = self._entries(rest[rest["name"].notna()]) if "name" in rest else {}
        found = self.known.recognise(entries, coded) if entries else Recognised()
        same |= {row: likeness.other.code for row, likeness in found.same.items()}
        across = {
            row: each.other.code for row, each in found.same.items() if each.reach < Reach.UNKNOWN and each.km is None
        }
        self.intake.warn(sorted(across), _ACROSS, code=across)
        codes = again | found.again | same
        codes |= self._free_codes(open_rows["code"].drop(index=[*{*codes, *passed, *coded}]))
        self._note_aliases(open_rows.loc[list(same)], same, coded)
        if found.doubts:
            self._note_doubts(found.doubts, open_rows["code"].to_dict() | codes)
        records = records.drop(index=passed)
        if codes:
            records.loc[list(codes), "code"] = list(codes.values())
        return records, pd.Index(list(same), dtype="int64")

    def defer(self, records: pd.DataFrame, stored: pd.DataFrame) -> None:
        """Leave these `stored` sites their names, and all else that another list knows less of."""
        rows = stored.index
        for field in records.columns.difference(["code", "extra", "lon", "lat", "region", *NEWS]):
            new, old = records[field][rows], stored[field]
            stands = new.isna() | (field == "name")
            if field == "level":
                lower = _is_lower(new, old)
                self.intake.warn(rows[lower], _LOWER, "level", code=stored["code"])
                stands |= lower
            elif field == "address":
                stands |= self._detail(new) < self._detail(old)
            records[field] = records[field].astype(object)
            records.loc[rows[stands], field] = old[stands]

    def warn_of_lowering(self, records: pd.DataFrame, stored: pd.DataFrame) -> None:
        """A row with no code that is just as the catalogue has it may be a correction, or be from an older list."""
        if "level" in records and len(rows := stored.index[self.intake.texts("code")[stored.index].isna()]):
            lower = _is_lower(records["level"][rows], stored["level"][rows])
            self.intake.warn(rows[lower], _LOWERED, "level", code=stored["code"])

    def note_renamed(self, old_names: pd.Series, codes: pd.Series) -> None:
        sources = origins(self.db, codes[old_names.index].tolist()) if len(old_names) else {}
        for row, name in old_names.items():
            self._aliases[row] = Alias(codes[row], None, name, sources.get(codes[row]))

    def close(self) -> None:
        """Write what was noted of the rows that went in."""
        job = self.intake.job
        refused = job.refusals[id(self.intake.table)].problems if id(self.intake.table) in job.refusals else {}
        keep_aliases(job.change, (alias for row, alias in self._aliases.items() if row not in refused))
        doubts = [doubt for row, doubt in self._doubts.items() if row not in refused]
        marks = [{"site": code, "other": other, "different": False} for code, others in doubts for other in others]
        job.change.insert(schema.pairs, marks)
        self.intake.part.doubtful = len(doubts)

    def _by_code(
        self, rows: pd.DataFrame, stored: pd.DataFrame, coded: set[int]
    ) -> tuple[dict[int, str], dict[int, str], list[int]]:
        """The rows that came before: those whose sites are as they left them, those whose are not, and merged ones."""
        again, same, passed = (dict[int, str]() for _ in range(3))
        claimed = self.known.claimed
        olds = self._entries(stored.loc[stored.index.intersection(rows.index)])
        for row, new in self._entries(rows.loc[list(olds)]).items():
            regions = (new.region, olds[row].region)
            # Rows that state no place get the same code in any county's list.
            if all(regions) and not holds(*regions) and not holds(*regions[::-1]) and new.code.startswith(_NOWHERE):
                continue
            is_as_left = all(getattr(new, name) == getattr(olds[row], name) for name in _MADE_FROM if name in rows)
            # A code that was made of a name and a county would be made again for any namesake there.
            if new.code not in claimed and not (new.is_bare and new.level != olds[row].level and new.level):
                (again if is_as_left else same)[row] = new.code
                claimed.add(new.code)
        former = current_codes(self.db, rows["code"].drop(index=list(olds)).tolist())
        hidden = beyond(self.db, schema.sites, set(former.values()), self.intake.job.change.within)
        for row, code in rows["code"][rows["code"].isin(former)].map(former).items():
            if code not in hidden:
                (passed if code in claimed else same)[row] = code
                claimed.add(code)
            elif row in coded:
                self.intake.refuse({row: TAKEN}, "code")
        self.intake.warn(list(passed), _MERGED, code=passed)
        self.intake.part.skipped += len(passed)
        return again, same, list(passed)

    def _free_codes(self, made: pd.Series) -> dict[int, str]:
        """For the new sites whose made codes are in use."""
        found: dict[int, str] = {}
        wanted: dict[int, str] = made.to_dict()
        for number in count(2):
            sites = schema.sites.c
            used = {*self.db.scalars(select(sites.code).where(one_of(self.db, sites.code, wanted.values())))}
            used |= current_codes(self.db, wanted.values()).keys()
            clashing = [row for row, code in wanted.items() if code in used or (row in found and code in self._taken)]
            if not clashing:
                break
            wanted = {row: f"{made[row]}-{number}" for row in clashing}
            found |= wanted
        self._taken.update(found.values())
        return found

    def _note_aliases(self, rows: pd.DataFrame, same: dict[int, str], coded: set[int]) -> None:
        olds = self.intake.stored(schema.sites, pd.Series(same, dtype=object), "name")["name"]
        former = current_codes(self.db, rows["code"].tolist())
        for row, (code, name) in zip(rows.index, _tuples(rows.reindex(columns=["code", "name"])), strict=True):
            other_code = code if row in coded and code not in former else None
            other_name = name if name != olds[row] and code not in former else None
            self._aliases[row] = Alias(same[row], other_code, other_name, self.intake.table.file)

    def _note_doubts(self, doubts: dict[int, list[Likeness]], codes: dict[int, str]) -> None:
        self._doubts |= {row: (codes[row], [each.other.code for each in theirs]) for row, theirs in doubts.items()}
        sites = {row: f"{first.other.code} {first.other.name}" for row, (first, *_) in doubts.items()}
        reasons = {row: joined(first.reasons()) for row, (first, *_) in doubts.items()}
        self.intake.warn(list(doubts), _DOUBT, site=sites, reasons=reasons)

    def _entries(self, records: pd.DataFrame) -> dict[int, Entry]:
        values = _tuples(records.reindex(columns=["code", *FACTS]))
        return {row: Entry(self.places, *facts) for row, facts in zip(records.index.tolist(), values, strict=True)}

    def _detail(self, addresses: pd.Series) -> pd.Series:
        return addresses.astype(object).fillna("").map(lambda address: len(self.places.detail(address)))


def _is_lower(new: pd.Series, old: pd.Series) -> pd.Series:
    return new.map(_RANKS).astype(float) > old.map(_RANKS).astype(float)


def _tuples(frame: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    return zip(*(frame[name].to_numpy(dtype=object, na_value=None) for name in frame), strict=True)
