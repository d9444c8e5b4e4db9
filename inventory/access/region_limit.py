"""Holds an account to its region, in what it writes and learns of. `within` is that region, and `None` no limit."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, false, select, true

from grading.errors import GujiError
from grading.text import Text
from inventory.model import schema
from inventory.model.regions import holds, in_region
from inventory.store import one_of

TAKEN = Text("this code is taken; choose another", "该编号已被占用，请另选")
"""All that is ever said of a record out of reach."""
OUTSIDE = Text("nothing places this site in your region", "该文物点不在您的辖区之内，或未注明位置")
_BEYOND = Text(
    "This would change something outside your region, so nothing was saved.", "该操作涉及辖区以外的内容，未作任何更改。"
)


class ReachError(GujiError):
    def __init__(self) -> None:
        super().__init__(_BEYOND)


def under(table: Table, sites: ColumnElement[bool]) -> ColumnElement[bool]:
    """Whether a row is one of these sites, or belongs to one. Hazard data, boundaries and settings never do."""
    if table is schema.sites:
        return sites
    codes, buildings = select(schema.sites.c.code).where(sites).correlate(None), schema.buildings.c
    if "site" in table.c:
        return table.c.site.in_(codes)
    if "building" in table.c:
        return table.c.building.in_(select(buildings.code).where(buildings.site.in_(codes)).correlate(None))
    return false()


def reached(table: Table, within: str | None) -> ColumnElement[bool]:
    if within and table in (schema.events, schema.plans):
        return in_region(table.c.region, within)
    return true() if within is None else under(table, in_region(schema.sites.c.region, within))


def beyond(db: Connection, table: Table, codes: Collection[str], within: str | None) -> set[str]:
    """Those of these codes of sites or buildings that records out of reach have."""
    if within is None:
        return set()
    known = select(table.c.code).where(one_of(db, table.c.code, codes))
    return set(db.scalars(known)) - set(db.scalars(known.where(reached(table, within))))


def check_rows(db: Connection, table: Table, rows: Sequence[Mapping[str, Any]], within: str | None) -> None:
    """Refuse to write these rows, unless each lies in the region."""
    if within is None:
        return
    if table in (schema.sites, schema.events, schema.plans):
        sound = all(holds(within, row.get("region")) for row in rows)
    elif table is schema.pairs:
        # A site that may be another county's must not be held fast by that.
        outside = beyond(
            db, schema.sites, {row.get(end) or row["site"] for row in rows for end in ("site", "other")}, within
        )
        sound = not any({row["site"], row.get("other") or row["site"]} <= outside for row in rows)
    elif link := next((name for name in ("site", "building") if name in table.c), None):
        sound = not beyond(
            db, schema.sites if link == "site" else schema.buildings, {row[link] for row in rows}, within
        )
    else:
        sound = False
    if not sound:
        raise ReachError
