"""Finds which sites are due for a patrol. It counts in arrays."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sqlalchemy import Connection

from grading.terms import Level, Risk
from grading.text import Choice
from inventory.change_set import batches
from inventory.inspections.intervals import DEFAULTS, Days, own_days
from inventory.inspections.sites import first, sites_at
from inventory.inspections.visit_arrays import visits
from inventory.queries import Picked, Row, Selection, pick, remembered

NOTICE_DAYS = 7
"""How long before its day a patrol is listed as due."""

_BITS = 32
_EPOCH = np.datetime64("1900-01-01")


class Due(Choice):
    """Where a site stands in its round, the most pressing first."""

    MISSED = "missed", "Patrol missed", "逾期未巡"
    NEVER = "never", "Never patrolled", "从未巡查"
    SOON = "soon", "Patrol due", "本周应巡"
    DONE = "done", "Patrolled in time", "按期已巡"


@dataclass(frozen=True)
class Round:
    """The selected sites at the end of the selection's day, or today. Each array has an entry for each site."""

    db: Connection
    selection: Selection

    @cached_property
    def day(self) -> dt.date:
        return self.selection.as_of or dt.date.today()

    @cached_property
    def sites(self) -> Picked:
        return pick(self.db, self.selection)

    @cached_property
    def own_days(self) -> Days | None:
        return own_days(self.db)

    @cached_property
    def interval_days(self) -> Any:
        days, sites = self.own_days or DEFAULTS, self.sites
        by_level = np.array([days[each] for each in (*Level, Level.OTHER)])
        by_risk = np.array([days.get(each, by_level.max()) for each in Risk])
        return np.minimum(by_level[sites["level"]], by_risk[sites["risk"]])

    @cached_property
    def patrolled_on(self) -> Any:
        """NaT for never."""
        return np.where(self._last < 0, np.datetime64("NaT"), _EPOCH + (self._last >> _BITS).astype("m8[D]"))

    @cached_property
    def inspectors(self) -> Any:
        """Who went last, as a place in `Visits.inspectors`."""
        return np.where(self._last < 0, 0, self._last & (2**_BITS - 1))

    @cached_property
    def due_on(self) -> Any:
        return self.patrolled_on + self.interval_days.astype("m8[D]")

    @cached_property
    def standing(self) -> Any:
        """Places in `Due`."""
        day = np.datetime64(self.day)
        return np.select([self.due_on < day, self._last < 0, self.due_on < day + NOTICE_DAYS], [0, 1, 2], 3)

    def counts(self) -> dict[Due, int]:
        return dict(zip(Due, np.bincount(self.standing, minlength=len(Due)).tolist(), strict=True))

    def among(self, *standings: Due) -> Any:
        return np.isin(self.standing, [list(Due).index(each) for each in standings])

    def rows(self, mask: Any = None, *, limit: int | None = None, offset: int = 0) -> Iterator[Row]:
        """All the sites or some, by `Due`, then by risk, then the longest waiting, then by level."""
        places = np.arange(len(self.sites)) if mask is None else np.flatnonzero(mask)
        waited = np.where(self._last < 0, 0, self.due_on.astype(np.int64))[places]
        keys = (self.standing[places] * 10.0 + self.sites["risk"][places]) * 10**5 + waited
        keys = keys * 1000 + self.sites["precedence"][places]
        names = list(visits(self.db).inspectors)
        for part in batches(places[first(keys, limit, offset)], 2000):
            for place, site in zip(part.tolist(), sites_at(self.db, self.sites, part), strict=True):
                offset += 1
                yield {
                    "rank": offset,
                    **site,
                    "due": list(Due)[self.standing[place]],
                    "patrolled_on": self.patrolled_on[place].item(),
                    "inspector": names[self.inspectors[place]] or None,
                    "interval_days": int(self.interval_days[place]),
                    "due_on": self.due_on[place].item(),
                }

    @cached_property
    def _last(self) -> Any:
        """The last inspection's day and inspector as one number, or −1."""
        latest = remembered(self.db, ("last patrols", self.selection.as_of), self._latest)
        return latest[np.minimum(self.sites["id"], len(latest) - 1)]

    def _latest(self) -> Any:
        """By site id. The last entry stands for all higher ids."""
        arrays = visits(self.db).arrays
        keys = ((arrays["date"] - _EPOCH).astype(np.int64) << _BITS) + arrays["inspector"]
        if self.selection.as_of:
            keys[arrays["date"] > np.datetime64(self.selection.as_of)] = -1
        latest = np.full(int(arrays["site"].max(initial=0)) + 2, -1)
        np.maximum.at(latest, arrays["site"], keys)
        return latest
