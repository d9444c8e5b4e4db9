"""Gathers the evidence about sites, and works out their risk with `grading.risk`.

Most sites have only what their register says, and those that say the same are assessed once. So a census takes no
longer than its few hundred different cases.
"""

from __future__ import annotations

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from sqlalchemy import Connection, Double, func, select

from grading.estimate import Estimate
from grading.priority import MOST_EXTENT
from grading.risk import Appraised, Assessment, Evidence, Seen, StatedDanger, When, assess
from grading.terms import Basis, Condition, SiteClass, StructureType, Tier
from grading.vulnerability import INDICES, TELLING_NAME, Form, Vulnerability, form_named, vulnerability_of
from inventory.derived import inspected
from inventory.model import schema
from inventory.model.terms import Category
from inventory.store import one_of

if TYPE_CHECKING:
    import pandas as pd

Site = Mapping[str, Any]
Witness = Callable[[Connection, Collection[str] | None, dt.date | None], Iterable[tuple[str, Evidence]]]
"""Finds the evidence that stands about the sites with these codes, or about all, today or on a past day."""

WITNESSES: tuple[Witness, ...] = (inspected.open_dangers, inspected.conditions)
"""Every source of evidence beyond a site's own row."""

_ALIKE = ("subtype", "category", "condition", "own_vulnerability", "zone_pga_g", "site_class")
STATE = ("tier", "complete", "surveyed_on", "pass_until", "extent")
FACTS = ("code", "name", *_ALIKE, "danger", "condition_on", "lost", "lost_on", *STATE)
"""The columns of `sites` that a risk follows from."""

_FORMS = {Category.BUILDING.value: Form.ANCIENT, Category.MODERN.value: Form.MODERN}
_OF_CONDITION = re.compile("保存|现状|condition", re.IGNORECASE)


class Assessor:
    """Assesses some sites, whose rows have the `FACTS` of today or of the past day."""

    def __init__(self, db: Connection, codes: Collection[str], as_of: dt.date | None = None) -> None:
        self._db, self._as_of, self._indices = db, as_of, vulnerability_indices(db)
        self._structures: dict[str, set[StructureType | None]] = defaultdict(set)
        self._witnessed: dict[str, list[Evidence]] = defaultdict(list)
        self._noted: dict[str, When] = {}
        self._surveyed_in: dict[str, int] = {}
        if not codes:
            return
        buildings = schema.buildings.c
        for site, kind in db.execute(select(*buildings["site", "structure"]).where(one_of(db, buildings.site, codes))):
            self._structures[site].add(kind and StructureType(kind))
        for witness in WITNESSES:
            for site, evidence in witness(db, codes, as_of):
                self._witnessed[site].append(evidence)

    def cases(self, sites: pd.DataFrame) -> Any:
        """A number for each site, which those share that must come out the same."""
        import pandas as pd

        cases = np.zeros(len(sites), dtype=np.int64)
        telling = list(_telling(sites, self._as_of))
        if self._structures:
            telling.append(sites["code"].map({code: frozenset(kinds) for code, kinds in self._structures.items()}))
        if self._witnessed or "tier" in sites:
            # Where two pieces of evidence have days, each site is a case of its own.
            dated = sites.reindex(columns=["tier", "condition"]).notna().all(axis=1)
            alone = sites["code"].where(dated | sites["code"].isin(list(self._witnessed)))
            self.date(alone.dropna().tolist())
            telling.append(alone)
        for codes, distinct in map(pd.factorize, telling):
            cases = pd.factorize(cases * (len(distinct) + 1) + codes + 1)[0]
        return cases

    def date(self, codes: Collection[str]) -> None:
        """Look up when these sites' conditions and surveys were recorded, which orders what has no day or the same."""
        if not codes:
            return
        db, buildings, surveys = self._db, schema.buildings.c, schema.surveys.c
        self._noted |= conditions_noted(db, codes, self._as_of)
        query = select(buildings.site, func.max(surveys.created_in)).join(schema.surveys).group_by(buildings.site)
        query = query.where(schema.is_accepted())
        self._surveyed_in |= dict(db.execute(query.where(one_of(db, buildings.site, codes))).all())

    def __call__(self, site: Site, day: dt.date) -> Assessment | None:
        """`None` for a site that is lost. The `day` says whether its appraisal is still in date."""
        if site["lost"] and not (self._as_of and site["lost_on"] and site["lost_on"] > self._as_of):
            return None

        def estimate(condition: Condition | None) -> Estimate | None:
            found, soil = self.vulnerability(site, condition), site["site_class"]
            return Estimate(found, pga, soil and SiteClass(soil)) if found and (pga := site["zone_pga_g"]) else None

        return assess([*self._own(site, day), *self._witnessed.get(site["code"], ())], estimate)

    def vulnerability(self, site: Site, condition: Condition | None) -> Vulnerability | None:
        if site["own_vulnerability"] is not None:
            return Vulnerability(None, None, site["own_vulnerability"], condition)
        structures, category = self._structures.get(site["code"], ()), _FORMS.get(site["category"])
        return vulnerability_of(structures, site["subtype"], site["name"], category, condition, self._indices)

    def columns(self, site: Site) -> dict[str, Any]:
        """The values of `schema.RISK` that are not blank."""
        if (found := self(site, self._as_of or dt.date.min)) is None:
            return {}
        seen, values = found.condition, _stored(found)
        if vulnerability := self.vulnerability(site, seen.condition if seen else None):
            values["vulnerability"] = vulnerability.index
        if seen and seen.basis is Basis.INSPECTION:
            values["inspected_condition"] = seen.condition.value
        if site["complete"] and site["pass_until"] and (lapsed := self(site, dt.date.max)):
            values |= {schema.LAPSING[name]: value for name, value in _stored(lapsed).items()}
        return values

    def _own(self, site: Site, today: dt.date) -> Iterator[Evidence]:
        code, day, until = site["code"], site["condition_on"], site["pass_until"]
        if site["tier"]:
            when = When(site["surveyed_on"], self._surveyed_in.get(code, 0))
            lapsed = until if until and until < today else None
            yield Appraised(
                Tier(site["tier"]), when, bool(site["complete"]), lapsed, (site["extent"] or 0) / MOST_EXTENT
            )
        if site["condition"] and not (day and self._as_of and day > self._as_of):
            seen = Seen(Condition(site["condition"]), self._noted.get(code, When()), dated=bool(day))
            yield replace(seen, when=seen.when._replace(day=day)) if day else seen
        if site["danger"]:
            yield StatedDanger(site["danger"])


def rated(db: Connection, sites: pd.DataFrame, as_of: dt.date | None = None, *, new: bool = False) -> pd.DataFrame:
    """The columns `schema.RISK` of sites with any of the `FACTS`. Sites that are `new` have no other records yet."""
    import pandas as pd

    sites = sites[sites.columns.intersection(FACTS)]
    assessor = Assessor(db, () if new else sites["code"].tolist(), as_of)
    _, firsts, which = np.unique(assessor.cases(sites), return_index=True, return_inverse=True)
    typical = sites.iloc[firsts].reindex(columns=FACTS).astype(object)
    found = [assessor.columns(site) for site in typical.where(typical.notna(), None).to_dict("records")]
    kinds = {
        each.name: float if isinstance(each.type, Double) else "string[pyarrow]" for each in schema.sites.c[schema.RISK]
    }
    return pd.DataFrame(found, columns=schema.RISK).astype(kinds).take(which).set_axis(sites.index)


def vulnerability_indices(db: Connection) -> dict[Form, float]:
    """The index V of each type: the office's own, or the built-in one."""
    table = schema.settings.c
    own = db.scalar(select(table.value).where(table.code == schema.VULNERABILITY)) or {}
    return INDICES | {Form(form): index for form, index in own.items()}


def _stored(found: Assessment) -> dict[str, Any]:
    return {
        "risk": found.risk.value,
        "basis": found.basis and found.basis.value,
        "expected_damage": found.estimate and found.estimate.mean,
        "risk_extent": found.extent or None,
    }


def _telling(sites: pd.DataFrame, as_of: dt.date | None) -> Iterator[Any]:
    """All in which two rows can differ to any effect."""
    yield from (sites[name] for name in (*_ALIKE, "lost", "tier", "complete", "extent") if name in sites)
    yield from (sites[name].notna() for name in ("danger", "pass_until") if name in sites)
    if as_of:
        yield from (sites[name].fillna(dt.date.min) > as_of for name in ("condition_on", "lost_on"))
        yield sites["pass_until"].fillna(dt.date.max) < as_of
    names = sites["name"].astype("string[pyarrow]")
    forms = np.full(len(sites), None)
    telling = names.str.contains(TELLING_NAME).to_numpy(dtype=bool)
    forms[telling] = [form_named(name) for name in names[telling].tolist()]
    yield forms


def conditions_noted(db: Connection, codes: Collection[str], as_of: dt.date | None) -> dict[str, When]:
    """When each site's condition was last written."""
    sites, log, sets = schema.sites.c, schema.changes.c, schema.change_sets.c
    query = select(sites.code, sets.at, sets.id).where(sets.id == sites.created_in, one_of(db, sites.code, codes))
    noted = {code: When(local_day(at), number) for code, at, number in db.execute(query)}
    for code, when, before, after in edits(db, one_of(db, log.site, codes)):
        if _conditions(before) != _conditions(after) and (as_of is None or when.day <= as_of):
            noted[code] = when
    return noted


def _conditions(values: Site) -> Sequence[Any]:
    """Before a condition had its own column, it changed only as a kept one."""
    kept = [words for header, words in (values.get("extra") or {}).items() if _OF_CONDITION.search(header)]
    return [values.get("condition"), *kept]


def edits(db: Connection, where: Any) -> Iterator[tuple[str, When, Site, Site]]:
    """The changes to sites, oldest first: the site, when, and the values before and after."""
    log, sets = schema.changes.c, schema.change_sets.c
    query = select(log.site, sets.at, sets.id, log.before, log.after).join(schema.change_sets).order_by(log.id)
    query = query.where(where, log.table_name == "sites", log.before.is_not(None), log.after.is_not(None))
    for code, at, number, before, after in db.execute(query):
        yield code, When(local_day(at), number), before, after


def local_day(at: str) -> dt.date:
    return dt.datetime.fromisoformat(at).astimezone().date()
