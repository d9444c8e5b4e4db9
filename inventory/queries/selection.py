"""Says which sites and buildings a list, a map or an export is about, and puts that in SQL."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, make_dataclass, replace
from typing import TYPE_CHECKING, Any

from sqlalchemy import ColumnElement, Connection, FromClause, Text, case, func, or_, select, type_coerce

from inventory.derived.appraisals import in_force
from inventory.derived.other_hazards import exposed_to
from inventory.derived.state import past_site_states
from inventory.model import schema
from inventory.model.aliases import also_called, current_codes
from inventory.model.columns import COVERAGE, FILTERED
from inventory.model.regions import in_region
from inventory.model.terms import Coverage
from inventory.queries.past_risks import past_risks
from inventory.store import Bounds, one_of, store_of
from inventory.store.columns import to_json

Conditions = Iterator[ColumnElement[bool]]

OF_STATE = (*schema.BUILDING_STATE, COVERAGE.name)
OF_RISK = ("risk", "basis", "condition")
"""The filters on a site's risk. Like those on state, they can be asked of a past day."""

if TYPE_CHECKING:

    class _ByColumn:
        def __getattr__(self, column: str) -> tuple[Any, ...]: ...

else:
    _ByColumn = make_dataclass("_ByColumn", [(name, tuple, ()) for name in FILTERED], frozen=True, kw_only=True)


@dataclass(frozen=True, kw_only=True)
class Selection(_ByColumn):
    """Filters, all of which must hold. An empty one lets everything pass. `filter_words.parse` makes it from words.

    Each filtered column is a field too, with the values that may pass: `Selection(tier=(1, 2))`.
    In a list of buildings or members, the filters on state are asked of the building. Elsewhere, of the site.
    """

    within: str | None = None
    """The region that an account is limited to."""
    region: str | None = None
    search: str = ""
    """Words that must each be part of the name, the code or the address."""
    codes: tuple[str, ...] = ()
    """Of sites, which may be their former ones."""
    buildings: tuple[str, ...] = ()
    """Codes. It narrows only the lists of buildings and members."""
    surveyed_from: dt.date | None = None
    surveyed_to: dt.date | None = None
    unsurveyed: bool = False
    """Only sites with no survey, or with a building that has none."""
    lost: bool | None = False
    """Only the lost sites, only the living, or with `None` both. One that is named by its code is always found."""
    where: tuple[tuple[str, str], ...] = ()
    """Headers of a site's kept columns, each with a value. Of several for one header, any may hold."""
    bounds: Bounds | None = None
    area: Any = None
    """A shapely polygon."""
    as_of: dt.date | None = None
    """Take each building's state on this day, not its latest."""

    def in_any_state(self) -> Selection:
        """Without the filters on state, which would hide from a count what was never surveyed."""
        blank: dict[str, Any] = {name: () for name in FILTERED if name in (*OF_STATE, *OF_RISK)}
        return replace(self, **blank, surveyed_from=None, surveyed_to=None)

    def to_survey(self) -> Selection:
        """Those with something never surveyed. A day of survey, or full coverage, could only hide them."""
        coverage = self.coverage if Coverage.NEVER in self.coverage or Coverage.INCOMPLETE in self.coverage else ()
        blank: dict[str, Any] = {"coverage": coverage, "surveyed_from": None, "surveyed_to": None}
        return replace(self, unsurveyed=True, **blank)

    def chosen(self) -> dict[str, tuple[Any, ...]]:
        """The values that are asked for, by column."""
        return {name: values for name in FILTERED if (values := getattr(self, name))}

    @property
    def asks_lost(self) -> bool | None:
        return None if self.lost is False and (self.codes or self.buildings) else self.lost

    def site_source(self) -> tuple[FromClause, Any]:
        """The sites, and the columns that hold their state."""
        if self.as_of is None:
            return schema.sites, schema.sites.c
        states = past_site_states(self.as_of)
        return schema.sites.outerjoin(states, states.c.site == schema.sites.c.code), states.c

    def building_source(self) -> tuple[FromClause, Any]:
        """The buildings with their sites, and the columns that hold their state."""
        source, state = self._building_states()
        return source.join(schema.sites, schema.sites.c.code == schema.buildings.c.site), state

    def of_sites(self, db: Connection, state: Any) -> Conditions:
        sites = schema.sites.c
        yield from self._shared(db, state, [sites.name, sites.code, sites.address], schema.sites)
        if self.unsurveyed:
            yield state.tier.is_(None) | (state.buildings_surveyed < state.buildings)

    def of_buildings(self, db: Connection, state: Any) -> Conditions:
        sites, buildings = schema.sites.c, schema.buildings.c
        texts = [sites.name, sites.code, sites.address, buildings.name, buildings.code]
        yield from self._shared(db, state, texts, schema.buildings)
        if self.buildings:
            yield one_of(db, buildings.code, self.buildings)
        if self.unsurveyed:
            yield state.tier.is_(None)

    def _building_states(self) -> tuple[FromClause, Any]:
        buildings, appraisals = schema.buildings, schema.appraisals
        if self.as_of is None:
            return buildings, buildings.c
        theirs = (appraisals.c.building == buildings.c.code) & in_force(self.as_of)
        return buildings.outerjoin(appraisals, theirs), appraisals.c

    def _shared(self, db: Connection, state: Any, texts: list[Any], layer: Any) -> Conditions:
        store, sites = store_of(db), schema.sites.c
        yield from (in_region(sites.region, code) for code in (self.within, self.region) if code)
        for word in self.search.split():
            yield or_(*(store.contains(text, word) for text in texts), sites.code.in_(also_called(db, word)))
        yield from self._of_columns(db, state, layer)
        if self.codes:
            yield one_of(db, sites.code, [*self.codes, *current_codes(db, self.codes).values()])
        if self.surveyed_from:
            yield state.surveyed_on >= self.surveyed_from
        if self.surveyed_to:
            yield state.surveyed_on <= self.surveyed_to
        if self.bounds:
            yield store.in_bounds(layer, self.bounds)
        if self.area is not None:
            yield store.in_area(layer, self.area)

    def _of_columns(self, db: Connection, state: Any, layer: Any) -> Conditions:
        sites, buildings = schema.sites.c, schema.buildings.c
        for name, allowed in self.chosen().items():
            if name in OF_STATE:
                yield (coverage_of(state) if name == COVERAGE.name else state[name]).in_(allowed)
            elif name in OF_RISK:
                yield self._then(db, name, allowed, today_of(name).in_(allowed))
            elif name == "exposure":
                yield exposed_to(db, allowed)
            elif name in sites:
                yield sites[name].in_(allowed)
            elif layer is schema.buildings:
                yield buildings[name].in_(allowed)
            else:
                yield sites.code.in_(select(buildings.site).where(buildings[name].in_(allowed)))
        if (lost := self.asks_lost) is not None:
            yield self._then(db, "lost", (lost,), sites.risk.is_(None) if lost else sites.risk.is_not(None))
        for header in dict(self.where):
            yield or_(*(_keeps(db, header, value) for each, value in self.where if each == header))

    def _then(self, db: Connection, name: str, allowed: tuple[Any, ...], today: Any) -> Any:
        """A condition on today's risk, made true of the past day."""
        if self.as_of is None:
            return today
        past, id = past_risks(db, self.as_of).values(), schema.sites.c.id
        passing = [site["id"] for site in past if site[name] in allowed]
        return (today & ~one_of(db, id, [site["id"] for site in past])) | one_of(db, id, passing)


def _keeps(db: Connection, header: str, value: str) -> ColumnElement[bool]:
    """Kept cells are JSON text in one spelling, and a quote inside a cell is escaped, so a search finds just these."""
    text = type_coerce(schema.sites.c.extra, Text)
    within = func.instr if db.dialect.name == "sqlite" else func.strpos
    pair = str(to_json({header: value}))[1:-1]
    found = or_(*(within(text, start + pair) > 0 for start in "{,"))
    return found if value else text.is_(None) | found | (within(text, pair[:-1]) == 0)


def today_of(name: str) -> ColumnElement[Any]:
    """A column of `sites` as it stands: the latest word on a condition, and the risk that a lapsed pass leaves."""
    sites = schema.sites.c
    if name == "condition":
        return func.coalesce(sites.inspected_condition, sites.condition).label(name)
    if name not in schema.LAPSING:
        return sites[name]
    lapsed = sites.lapsed_risk.is_not(None) & (sites.pass_until < dt.date.today())
    return case((lapsed, sites[schema.LAPSING[name]]), else_=sites[name]).label(name)


def coverage_of(state: Any) -> ColumnElement[str]:
    return case(
        (state.tier.is_(None), Coverage.NEVER.value),
        (state.complete, Coverage.SURVEYED.value),
        else_=Coverage.INCOMPLETE.value,
    ).label("coverage")
