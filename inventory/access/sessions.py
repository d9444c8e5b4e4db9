"""Signs accounts in and out, and throttles the guessing of passwords."""

from __future__ import annotations

import secrets
import time

from sqlalchemy import Connection

from grading.errors import GujiError
from grading.text import Text
from inventory.access import accounts
from inventory.access.accounts import TRY, Account, Right, digest
from inventory.store import Store, store_of

WINDOW_S = 15 * 60
TRIES = {"pair": 5, "name": 25, "address": 50}
"""Failures in the window: of one name from one address, of a name from anywhere, and of an address with any name."""
IDLE_S = 12 * 3600
WARDEN_IDLE_S = 60 * 24 * 3600
"""A warden comes once a month, and sees only a few sites."""

_SESSION = "session"
_RENEWED_AFTER_S = 300
_WRONG = Text("The user name or the password is wrong.", "用户名或密码不正确。")
_THROTTLED = Text("Too many failed tries. Wait 15 minutes.", "尝试失败的次数过多，请 15 分钟后再试。")


class ThrottledError(GujiError):
    """There were too many failures of this name, or from this address."""


def checked(db: Connection, name: str, password: str, address: str) -> Account:
    """The account with this password. A try counts before it is checked, so many at once get no further."""
    shelf, key, owner, source = store_of(db).shelf, secrets.token_hex(), digest(name), address.encode()
    shelf.add(TRY, key, owner, source, WINDOW_S)
    tries = [(each.owner == owner, each.value == source) for each in shelf.find(TRY)]
    counts = tries.count((True, True)), sum(named for named, _ in tries), sum(near for _, near in tries)
    if any(count > most for count, most in zip(counts, TRIES.values(), strict=True)):
        shelf.drop(TRY, key=key)
        raise ThrottledError(_THROTTLED)
    if (account := accounts.with_password(db, name, password)) is None:
        raise GujiError(_WRONG)
    for each in shelf.find(TRY, owner=owner):
        if each.value == source:
            shelf.drop(TRY, key=each.key)
    return account


def begin(store: Store, account: Account) -> str:
    """The key of a new session. Only its hash is kept."""
    key = secrets.token_urlsafe(32)
    store.shelf.add(_SESSION, digest(key), account.name, account.stamp.encode(), _idle_s(account))
    return key


def account_of(db: Connection, key: str) -> Account | None:
    """Whose session this is, unless it has ended or the password has changed since."""
    shelf = store_of(db).shelf
    session = shelf.get(_SESSION, digest(key))
    account: Account | None = session and accounts.named(db, session.owner)
    if not account or account.stamp.encode() != session.value:
        return None
    if abs(time.time() + _idle_s(account) - session.until) > _RENEWED_AFTER_S:
        shelf.renew(_SESSION, _idle_s(account), key=session.key)
    return account


def end(store: Store, key: str) -> None:
    store.shelf.drop(_SESSION, key=digest(key))


def _idle_s(account: Account) -> int:
    return WARDEN_IDLE_S if account.role is Right.WARDEN else IDLE_S
