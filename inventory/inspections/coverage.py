"""Counts how well each region, township and warden keeps up with the patrols."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import select

from grading.text import Choice, Text
from inventory.access.wardens import by_site
from inventory.inspections.rounds import Due, Round
from inventory.inspections.visit_arrays import visits
from inventory.model import schema
from inventory.model.labels import NO_REGION
from inventory.model.regions import gazetteer
from inventory.model.terms import Division
from inventory.queries import Row, remembered
from inventory.store import one_of

FEW_SITES = 10_000
"""About the most that a prefecture has."""
NOBODY = Text("No warden known", "文保员不详")


class By(Choice):
    REGION = "regions", "Patrols by region", "各地区巡查情况"
    TOWNSHIP = "townships", "Patrols by township", "各乡镇巡查情况"
    WARDEN = "wardens", "Patrols by warden", "各文保员巡查情况"


@dataclass(frozen=True)
class Coverage:
    """A site's warden is its assigned account, else the one in its register, else whoever patrolled it last."""

    round: Round
    by: By

    def rows(self, limit: int | None = None, offset: int = 0) -> list[Row]:
        """Each group's sites by `Due`, and the share that is patrolled in time. Most patrols missed come first."""
        groups, keys = self._groups
        table = np.bincount(groups * len(Due) + self.round.standing, minlength=len(keys) * len(Due))
        missed, never, soon, done = table.reshape(-1, len(Due)).T
        sites = missed + never + soon + done
        order = np.lexsort((-sites, -never, -missed))
        return [
            {
                "key": keys[place],
                "name": self.name(keys[place]),
                "sites": int(sites[place]),
                "in_time": int(soon[place] + done[place]),
                "missed": int(missed[place]),
                "never": int(never[place]),
                "share_in_time": float((soon[place] + done[place]) / sites[place]),
            }
            for place in order[sites[order] > 0][offset:][:limit].tolist()
        ]

    def __len__(self) -> int:
        return int(np.count_nonzero(np.bincount(self._groups[0])))

    def mask(self, key: str) -> Any:
        """Which sites of the round are in a group."""
        groups, keys = self._groups
        return groups == (keys.index(key) if key in keys else -1)

    def name(self, key: str) -> Text:
        if self.by is By.WARDEN:
            return Text(key, key) if key else NOBODY
        code, _, township = key.partition(" ")
        lineage = gazetteer(self.round.db).lineage(code)
        words = " ".join(filter(None, (lineage and lineage[-1].name, township)))  # type: ignore[arg-type]
        if self.by is By.TOWNSHIP and words and not township:
            return Text("{words} (no township stated)", "{words}（未注明乡镇）").format(words=words)
        return Text(words, words) if words else NO_REGION

    @cached_property
    def _groups(self) -> tuple[Any, list[str]]:
        """Each site's place among the keys, and those."""
        db, sites = self.round.db, self.round.sites
        if self.by is By.WARDEN:
            names = dict(visits(db).inspectors)
            return self._numbered(self._stated("warden") | by_site(db), names, self.round.inspectors), list(names)
        if self.by is By.TOWNSHIP:
            names = {"": 0}
            townships = self._numbered(self._stated("township"), names, np.zeros(len(sites)))
            groups, pairs = pd.factorize(sites["region"].astype(np.int64) * len(names) + townships)
            words = list(names)
            return groups, [f"{each // len(words)} {words[each % len(words)]}".strip() for each in pairs.tolist()]
        regions, selection = gazetteer(db), self.round.selection
        below = regions.children(selection.region or selection.within)
        places, codes = pd.factorize(sites["region"])
        above = (regions.containing(str(code), below[0].division if below else Division.COUNTY) for code in codes)
        groups, keys = pd.factorize(np.array([each.code if each else "" for each in above], dtype=object))
        return groups[places], keys.tolist()

    def _stated(self, name: str) -> dict[int, str]:
        """A column of the register, by site id. For many sites, all are read once."""
        db, table, sites = self.round.db, schema.sites.c, self.round.sites
        query = select(table.id, table[name]).where(table[name].is_not(None))
        if len(sites) <= FEW_SITES:
            return dict(db.execute(query.where(one_of(db, table.id, sites["id"].tolist()))).all())
        return remembered(db, ("stated", name), lambda: dict(db.execute(query).all()))

    def _numbered(self, stated: Mapping[int, str], names: dict[str, int], otherwise: Any) -> Any:
        """Each site's place among the `names`, which gain those that are new."""
        numbers = pd.Series([names.setdefault(each, len(names)) for each in stated.values()], list(stated), dtype=float)
        found = numbers.reindex(self.round.sites["id"]).to_numpy()
        return np.where(np.isnan(found), otherwise, found).astype(np.int64)
