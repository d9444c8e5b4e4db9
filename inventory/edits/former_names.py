"""Keeps the codes and names that a site has had, with where each came from."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple

from sqlalchemy import Connection, select

from inventory.change_set import ChangeSet
from inventory.model import schema
from inventory.model.terms import Action
from inventory.store import one_of


class Alias(NamedTuple):
    site: str
    code: str | None
    name: str | None
    source: str | None
    merged: str | None = None
    """The UUID of the site that had them, and was merged into this one."""


def keep_aliases(change: ChangeSet, aliases: Iterable[Alias]) -> None:
    """Store those that are news."""
    fresh = {(*each[:3], each.merged): each for each in aliases if each.code or each.name}
    table = schema.aliases.c
    query = select(*table["site", "code", "name", "merged"]).where(
        one_of(change.db, table.site, {key[0] for key in fresh})
    )
    known = set(map(tuple, change.db.execute(query))) if fresh else set()
    change.insert(schema.aliases, [each._asdict() for key, each in fresh.items() if key not in known])


def origins(db: Connection, codes: Collection[str]) -> dict[str, str | None]:
    """The files that these sites first came from, or else who entered them."""
    sites, sets = schema.sites.c, schema.change_sets.c
    query = select(sites.code, sets.action, sets.source, sets.author).where(sets.id == sites.created_in)
    rows = db.execute(query.where(one_of(db, sites.code, codes)))
    return {code: source if action == Action.IMPORT else author for code, action, source, author in rows}
