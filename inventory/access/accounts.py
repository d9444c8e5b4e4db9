"""Keeps the accounts: who may use the web application, for what, and in which region."""

from __future__ import annotations

import hashlib
import secrets
from dataclasses import dataclass
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Connection, select, true
from werkzeug.security import check_password_hash, generate_password_hash

from grading.errors import GujiError
from grading.text import Choice, Text
from inventory.model import schema
from inventory.model.aliases import current_codes
from inventory.model.regions import gazetteer
from inventory.store import Store

SHORTEST_PASSWORD = 10
LONGEST_NAME = 60
TRY = "try"
"""The kind under which the shelf has each failed sign-in, owned by the digest of its name."""

_BAD_NAME = Text("A user name has 1 to 60 characters, and no colon.", "用户名应为 1 至 60 个字符，且不含冒号。")
_BAD_PASSWORD = Text(
    "A password has at least 10 characters, of which 5 differ, and is not the user name.",
    "密码至少 10 个字符，其中至少 5 个互不相同，且不得与用户名相同。",
)
_TAKEN = Text("There is already a user called {name}.", "已有名为“{name}”的用户。")
_UNKNOWN = Text("There is no user called {name}.", "没有名为“{name}”的用户。")
_LAST_ADMIN = Text(
    "{name} is the last administrator of all regions. Make another one first.",
    "“{name}”是最后一位不限辖区的管理员，请先设立另一位。",
)


class Right(Choice):
    """An account's role. Each may do all that the ones before it may, but only a warden and a surveyor patrol."""

    WARDEN = "warden", "Warden", "文保员"
    VIEWER = "viewer", "Viewer", "查阅员"
    SURVEYOR = "surveyor", "Surveyor", "勘查员"
    ADMIN = "admin", "Administrator", "管理员"


@dataclass(frozen=True)
class Account:
    name: str
    role: Right
    region: str | None = None
    """The only region whose sites it sees. `None` is every site, those in no region too."""
    stamp: str = ""
    """Changes with the password, which ends the sessions that the old one began."""
    has_token: bool = False
    sites: tuple[str, ...] = ()
    """The codes of the sites that are assigned to a warden."""

    def may(self, role: str) -> bool:
        return list(Right).index(self.role) >= list(Right).index(Right(role))

    def sees(self, site: str) -> bool:
        """Whether it may know of a site in its region."""
        return self.role is not Right.WARDEN or site in self.sites


def accounts(db: Connection, where: ColumnElement[bool] | None = None) -> list[Account]:
    table = schema.accounts
    return [
        Account(
            row.name,
            Right(row.role),
            row.region,
            digest(row.password_hash)[:16],
            row.token_hash is not None,
            _current(db, row.sites),
        )
        for row in db.execute(select(table).where(true() if where is None else where).order_by(table.c.name))
    ]


def roles_in_use(db: Connection) -> set[str]:
    return set(db.scalars(select(schema.accounts.c.role).distinct()))


def named(db: Connection, name: str) -> Account | None:
    return next(iter(accounts(db, schema.accounts.c.name == name)), None) if name.isprintable() else None


def with_password(db: Connection, name: str, password: str) -> Account | None:
    """An unknown name takes as long to refuse as a wrong password."""
    table, account = schema.accounts.c, named(db, name)
    stored = db.scalar(select(table.password_hash).where(table.name == name)) if account else None
    return account if check_password_hash(stored or _decoy(), password) else None


def with_token(db: Connection, token: str) -> Account | None:
    return next(iter(accounts(db, schema.accounts.c.token_hash == digest(token))), None)


def add(store: Store, name: str, password: str, role: Right, region: str | None = None) -> None:
    """`region` is a code or a name."""
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable() or ":" in name or name != name.strip():
        raise GujiError(_BAD_NAME)
    hashed = _hashed(name, password)
    with store.write(patience_s=20) as db:
        if named(db, name):
            raise GujiError(_TAKEN.format(name=name))
        region = gazetteer(db).resolve(region) if region else None
        db.execute(schema.accounts.insert().values(name=name, role=role, region=region, password_hash=hashed))


def set_rights(store: Store, name: str, role: Right, region: str | None) -> None:
    with store.write(patience_s=20) as db:
        _change(db, name, role=role, region=gazetteer(db).resolve(region) if region else None)


def set_password(store: Store, name: str, password: str) -> None:
    """It also ends the account's sessions and its token, and unlocks it."""
    hashed = _hashed(name, password)
    with store.write(patience_s=20) as db:
        _change(db, name, password_hash=hashed, token_hash=None)
    store.shelf.drop(TRY, owner=digest(name))


def new_token(store: Store, name: str) -> str:
    """A token for the API in place of any earlier one. Only its hash is kept."""
    token = secrets.token_urlsafe(32)
    with store.write(patience_s=20) as db:
        _change(db, name, token_hash=digest(token))
    return token


def revoke_token(store: Store, name: str) -> None:
    with store.write(patience_s=20) as db:
        _change(db, name, token_hash=None)


def remove(store: Store, name: str) -> None:
    with store.write(patience_s=20) as db:
        _change(db, name, role=Right.VIEWER)
        db.execute(schema.accounts.delete().where(schema.accounts.c.name == name))


def secret_key(store: Store) -> str:
    """The key that signs this installation's sessions, made when it is first asked for."""
    table = schema.secrets
    query = select(table.c.value).where(table.c.name == "session")
    with store.read() as db:
        if key := db.scalar(query):
            return str(key)
    with store.write() as db:
        if not db.scalar(query):
            db.execute(table.insert().values(name="session", value=secrets.token_hex(32)))
        return str(db.scalar(query))


def _change(db: Connection, name: str, **values: Any) -> None:
    if (account := named(db, name)) is None:
        raise GujiError(_UNKNOWN.format(name=name))
    db.execute(schema.accounts.update().where(schema.accounts.c.name == name).values(values))
    peers = accounts(db, schema.accounts.c.role == Right.ADMIN)
    if account.role is Right.ADMIN and not any(account.region or not each.region for each in peers):
        raise GujiError(_LAST_ADMIN.format(name=name))


def _current(db: Connection, codes: list[str] | None) -> tuple[str, ...]:
    """A warden keeps a site that is merged, or given another code."""
    now = current_codes(db, codes) if codes else {}
    return tuple(dict.fromkeys(now.get(code, code) for code in codes or ()))


def _hashed(name: str, password: str) -> str:
    if len(password) < SHORTEST_PASSWORD or len(set(password)) < 5 or password == name:
        raise GujiError(_BAD_PASSWORD)
    return generate_password_hash(password)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_hex())
