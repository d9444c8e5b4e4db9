"""Assigns sites to wardens. Like a role and a region, they are part of the account, and no undo changes them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import ColumnElement, Connection, select

from grading.errors import GujiError
from grading.text import Text, joined
from inventory.access.accounts import Account, Right, named
from inventory.access.region_limit import reached
from inventory.model import schema
from inventory.model.aliases import current_codes
from inventory.store import Store, one_of, store_of

MOST_SITES = 300
"""All of them are on one page, which a phone keeps."""

_NO_WARDEN = Text("There is no warden called {name}.", "没有名为“{name}”的文保员。")
_NO_SITE = Text(
    "The region of {name} has no standing site with the code {codes}. Nothing was changed.",
    "“{name}”的辖区内没有编号为 {codes} 的现存文物点。未作任何更改。",
)
_TOO_MANY = Text("A warden can have {most} sites, not {n}.", "每位文保员最多可分配 {most} 处文物点，而不是 {n} 处。")


def warden(db: Connection, name: str) -> Account:
    if (account := named(db, name)) is None or account.role is not Right.WARDEN:
        raise GujiError(_NO_WARDEN.format(name=name))
    return account


def assigned(db: Connection, account: Account) -> tuple[str, ...]:
    """The codes of those of its sites that still stand, and lie in its region."""
    return _standing(db, account, account.sites)


def by_site(db: Connection) -> dict[int, str]:
    """The names of each assigned site's wardens, by the site's id."""
    table, sites = schema.accounts.c, schema.sites.c
    given = db.execute(select(table.name, table.sites).where(table.role == Right.WARDEN).order_by(table.name)).all()
    now = current_codes(db, {code for _, codes in given for code in codes or ()})
    names: defaultdict[str, list[str]] = defaultdict(list)
    for name, codes in given:
        for code in {now.get(code, code) for code in codes or ()}:
            names[code].append(name)
    found = db.execute(select(sites.id, sites.code).where(one_of(db, sites.code, names)))
    return {site.id: "、".join(names[site.code]) for site in found}


def in_register(db: Connection, account: Account) -> tuple[str, ...]:
    """The codes of the sites in its region whose register names it as their warden, alone or beside others."""
    sites = schema.sites.c
    query = select(sites.code, sites.warden).where(_open_to(account), store_of(db).contains(sites.warden, account.name))
    whole_name = re.compile(rf"(?<![^\W\d]){re.escape(account.name)}(?![^\W\d]|(?<=\d)\d)")
    return tuple(row.code for row in db.execute(query.order_by(sites.code)) if whole_name.search(row.warden))


def assign(store: Store, name: str, add: Collection[str] = (), remove: Collection[str] = ()) -> tuple[str, ...]:
    """Give a warden some sites and take others away. The result is all that they then have."""
    with store.write(patience_s=20) as db:
        account = warden(db, name)
        now = current_codes(db, [code for code in {*add, *remove} if code.isprintable()])
        add, remove = ([now.get(code, code) for code in codes] for codes in (add, remove))
        known = _standing(db, account, [code for code in {*add, *remove} if code.isprintable()])
        if unknown := sorted({*add, *(set(remove) - set(account.sites))} - set(known)):
            raise GujiError(_NO_SITE.format(name=name, codes=joined(unknown[:10])))
        codes = sorted({*assigned(db, account), *add} - set(remove))
        if len(codes) > MOST_SITES:
            raise GujiError(_TOO_MANY.format(most=MOST_SITES, n=len(codes)))
        db.execute(schema.accounts.update().where(schema.accounts.c.name == name).values(sites=codes))
    return tuple(codes)


def _standing(db: Connection, account: Account, codes: Collection[str]) -> tuple[str, ...]:
    code = schema.sites.c.code
    return tuple(db.scalars(select(code).where(one_of(db, code, codes), _open_to(account)).order_by(code)))


def _open_to(account: Account) -> ColumnElement[bool]:
    return reached(schema.sites, account.region) & schema.sites.c.lost.is_not(True)
