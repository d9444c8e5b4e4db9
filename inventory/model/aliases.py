"""Finds sites by the codes and names that they once had, or that other lists give them."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, Select, select

from inventory.model import schema
from inventory.store import one_of, store_of


def current_codes(db: Connection, codes: Collection[str]) -> dict[str, str]:
    """Today's code for each of these that is a former one. A code that a site has today means that site."""
    aliases, sites = schema.aliases.c, schema.sites.c
    is_free = ~select(sites.id).where(sites.code == aliases.code).exists()
    query = select(aliases.code, aliases.site).where(one_of(db, aliases.code, codes), is_free)
    return dict(db.execute(query.order_by(aliases.id)).all())


def also_called(db: Connection, word: str) -> Select[Any]:
    """The codes of the sites that have this word in another code or name."""
    aliases, contains = schema.aliases.c, store_of(db).contains
    return select(aliases.site).where(contains(aliases.name, word) | contains(aliases.code, word))


def aliases_of(db: Connection, site: str) -> list[dict[str, Any]]:
    """Each other `code` and `name` of a site with its `source`, oldest first."""
    aliases = schema.aliases.c
    query = select(*aliases["code", "name", "source"]).where(aliases.site == site).order_by(aliases.id)
    return [dict(row) for row in db.execute(query).mappings()]
