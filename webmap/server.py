"""Runs the application on waitress."""

from __future__ import annotations

import logging
import mimetypes
import socket
from contextlib import suppress
from threading import Thread
from typing import Any

import waitress

from grading.errors import GujiError
from grading.text import Text
from inventory import queries
from inventory.access.accounts import Right, roles_in_use
from inventory.monitoring.agenda import Agenda
from inventory.monitoring.state_arrays import state_arrays
from inventory.store import Store, StoreError
from inventory.store.geopackage import GeoPackage
from webmap.app import create_app
from webmap.guard import is_loopback
from webmap.sample_app import offer_sample

_NO_ADMIN = Text(
    "Site positions are sensitive, so other machines are not served until there is an administrator. "
    "Make one with `guji user add NAME --role admin`.",
    "文物点位置属敏感信息，设立管理员之前不向其他计算机提供服务。请先运行 `guji user add 用户名 --role admin`。",
)
_NO_PORT = Text(
    "Cannot listen on {host}:{port} ({detail}). Choose another with --host or --port.",
    "无法监听 {host}:{port}（{detail}）。请用 --host 或 --port 另选。",
)


def create_server(store: Store, host: str, port: int, *, proxy: str | None = None) -> Any:
    """A server that is listening, and answers once it is `run`. `proxy` is the address of an HTTPS proxy in front."""
    with store.read() as db:
        if (proxy or not is_loopback(host)) and Right.ADMIN not in roles_in_use(db):
            raise GujiError(_NO_ADMIN)
    app = create_app(store, https=bool(proxy))
    if isinstance(store, GeoPackage) and is_loopback(host) and not proxy:
        offer_sample(app, store.path.with_name("guji-sample.gpkg"))
    # Windows takes these from its registry, which often calls a script plain text. Browsers then refuse to run it.
    for ending, kind in (("js", "text/javascript"), ("css", "text/css"), ("svg", "image/svg+xml")):
        mimetypes.add_type(kind, f".{ending}")
    settings: dict[str, Any] = {
        "threads": 8,
        "ident": "Guji",
        # A browser holds six. Windows can watch 512 at once, and idle ones are let go sooner than by default.
        "connection_limit": 500,
        "channel_timeout": 60,
        "cleanup_interval": 10,
        "asyncore_use_poll": True,
        "max_request_body_size": 2 * app.config["MAX_CONTENT_LENGTH"],
    }
    if proxy:
        settings |= {"trusted_proxy": proxy, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    try:
        server = waitress.create_server(app, sockets=_bound(host, port), **settings)
    except (OSError, ValueError) as error:
        raise GujiError(_NO_PORT.format(host=host, port=port, detail=error)) from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    Thread(target=_warm_up, args=(store,), daemon=True).start()
    return server


def is_free(host: str, port: int) -> bool:
    try:
        for each in _bound(host, port):
            each.close()
    except OSError:
        return False
    return True


def _bound(host: str, port: int) -> list[socket.socket]:
    """Waitress would bind with `SO_REUSEADDR`, which on Windows shares a port with the server that has it."""
    sockets = []
    name = None if host == "*" else host.strip("[]")
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    for family, kind, *_, address in dict.fromkeys(found):
        sockets.append(each := socket.socket(family, kind))
        each.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
        if family == socket.AF_INET6:
            each.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        each.bind(address)
    return sockets


def _warm_up(store: Store) -> None:
    """Read the sites into memory before the first visitor asks."""
    with suppress(StoreError), store.read() as db:
        queries.pick(db, queries.Selection())
        state_arrays(db)
        Agenda(db, queries.Selection()).counts()
